//! The yardstick: a bare STFT round trip, which any spectral effect must pay for.

use std::f32::consts::PI;
use std::hint::black_box;
use std::time::Instant;

use untutti_engine::Framing;

/// For each frame in turn: the time to window, transform, transform back, window and overlap-add
/// all its channels.
pub fn round_trip_seconds(channels: &[Vec<f32>], framing: Framing) -> impl Iterator<Item = f64> {
    let (size, hop) = (framing.window_samples, framing.hop_samples);
    let (forward, inverse) = (untutti_fft::forward(size), untutti_fft::inverse(size));
    let window: Vec<f32> = (0..size)
        .map(|index| (PI * index as f32 / size as f32).sin().powi(2))
        .collect();
    let (mut time, mut bins) = (forward.make_input_vec(), forward.make_output_vec());
    let (mut forward_scratch, mut inverse_scratch) =
        (forward.make_scratch_vec(), inverse.make_scratch_vec());
    let mut overlap = vec![0.0; size];

    (size..=channels[0].len()).step_by(hop).map(move |end| {
        let began = Instant::now();
        for channel in channels {
            for ((time, sample), weight) in time.iter_mut().zip(&channel[end - size..]).zip(&window)
            {
                *time = sample * weight;
            }
            // Neither can fail: the plans made the buffers, and the bins are a real signal's.
            let _ = forward.process_with_scratch(&mut time, &mut bins, &mut forward_scratch);
            let _ = inverse.process_with_scratch(&mut bins, &mut time, &mut inverse_scratch);
            for ((sum, sample), weight) in overlap.iter_mut().zip(&time).zip(&window) {
                *sum += sample * weight;
            }
            black_box(&overlap[..hop]);
            overlap.copy_within(hop.., 0);
            overlap[size - hop..].fill(0.0);
        }
        began.elapsed().as_secs_f64()
    })
}
