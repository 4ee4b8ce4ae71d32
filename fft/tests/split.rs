//! The transforms on separate rows, against those of `realfft`.

use untutti_fft::{Complex32, SplitFft};

#[test]
fn it_agrees_with_realfft_and_comes_back() {
    for size in [16, 180, 1024] {
        let samples: Vec<f32> = (0..size)
            .map(|index| ((index * index % 31) as f32).sin())
            .collect();
        let plan = untutti_fft::forward(size);
        let mut expected = plan.make_output_vec();
        plan.process(&mut samples.clone(), &mut expected).unwrap();

        let (mut fft, mut real, mut imaginary) =
            (SplitFft::new(size), vec![0.0; size], vec![0.0; size]);
        fft.samples().copy_from_slice(&samples);
        fft.forward(&mut real, &mut imaginary);
        for (bin, expected) in expected.iter().enumerate() {
            assert!((Complex32::new(real[bin], imaginary[bin]) - expected).norm() < 1e-3);
        }
        fft.inverse(&real, &imaginary);
        for (back, sample) in fft.samples().iter().zip(&samples) {
            assert!((back / size as f32 - sample).abs() < 1e-5);
        }
    }
}
