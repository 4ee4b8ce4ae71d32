//! Turns what plays into the columns of the song's spectrogram.

use untutti_score::{Analyser, Features};

use crate::score::bridge::Chunk;
use crate::score::{SongSpectrogram, Tile};

/// Features only grow, so they are begun anew after this long. That blurs a column or two.
const LONGEST_RUN_SECONDS: f64 = 60.0;

/// What has played without a break.
struct Run {
    analyser: Analyser,
    features: Features,
    /// The timeline's column at which the features begin.
    zero_column: i64,
    /// Counted from there.
    next_column: i64,
    next_sample: i64,
    format: (u32, usize),
}

#[derive(Default)]
pub struct Columns(Option<Run>);

impl Columns {
    pub fn hear(&mut self, chunk: &Chunk, spectrogram: &SongSpectrogram) {
        self.0.take_if(|run| {
            !chunk.goes_on_from(run.format, run.next_sample)
                || run.features.seconds() > LONGEST_RUN_SECONDS
        });
        let run = self.0.get_or_insert_with(|| Run::new(chunk));
        run.analyser.hear(&chunk.channels(), &mut run.features);
        run.next_sample += chunk.samples as i64;
        let last_column = (run.features.seconds() / Tile::COLUMN_SECONDS).round() as i64;
        while run.next_column <= last_column {
            let seconds = run.next_column as f64 * Tile::COLUMN_SECONDS;
            let amplitudes = run.features.spectrum(seconds..seconds);
            spectrogram.set(run.zero_column + run.next_column, &amplitudes);
            run.next_column += 1;
        }
    }
}

impl Run {
    fn new(chunk: &Chunk) -> Self {
        let column_samples = Tile::COLUMN_SECONDS * f64::from(chunk.sample_rate_hz);
        let columns = chunk.start_sample as f64 / column_samples;
        let into_samples = ((columns - columns.floor()) * column_samples) as u64;
        Self {
            analyser: Analyser::new(chunk.sample_rate_hz, chunk.channels, into_samples),
            features: Features::default(),
            zero_column: columns.floor() as i64,
            next_column: 1,
            next_sample: chunk.start_sample,
            format: chunk.format(),
        }
    }
}
