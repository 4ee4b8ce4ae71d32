//! A small reverb, after Schroeder: echoes that repeat side by side, and then are smeared.

/// For the left and the right. They share no beat, so their echoes do not pile up.
const ECHO_SECONDS: [[f32; 4]; 2] = [
    [0.0293, 0.0347, 0.0389, 0.0443],
    [0.0311, 0.0359, 0.0409, 0.0431],
];
const SMEAR_SECONDS: [f32; 2] = [0.0047, 0.0019];
const SMEAR_GAIN: f32 = 0.7;
/// The time to fall by 60 dB, which is a thousandth.
const REVERB_SECONDS: f32 = 1.1;
const REVERB_FALL: f32 = 1e-3;

/// Adds the reverb of `dry` to each channel.
pub fn add_reverb(dry: &[f32], gain: f32, sample_rate_hz: u32, channels: &mut [Vec<f32>]) {
    let samples = |seconds: f32| (seconds * sample_rate_hz as f32) as usize;
    for (channel, echoes) in channels.iter_mut().zip(ECHO_SECONDS) {
        let mut wet = vec![0.0; dry.len()];
        for seconds in echoes {
            let mut delay = vec![0.0; samples(seconds)];
            let feedback = REVERB_FALL.powf(seconds / REVERB_SECONDS);
            for (index, (sum, sample)) in wet.iter_mut().zip(dry).enumerate() {
                let place = index % delay.len();
                *sum += delay[place];
                delay[place] = sample + feedback * delay[place];
            }
        }
        for seconds in SMEAR_SECONDS {
            smear(&mut wet, samples(seconds));
        }
        channel
            .iter_mut()
            .zip(wet)
            .for_each(|(sum, sample)| *sum += gain * sample);
    }
}

/// An all-pass filter.
fn smear(sound: &mut [f32], delay_samples: usize) {
    let mut delay = vec![0.0; delay_samples];
    for (index, sample) in sound.iter_mut().enumerate() {
        let held = &mut delay[index % delay_samples];
        let fed = *sample + SMEAR_GAIN * *held;
        *sample = *held - SMEAR_GAIN * fed;
        *held = fed;
    }
}
