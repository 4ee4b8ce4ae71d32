//! Folds a surround mix down to stereo, with the gains of ITU-R BS.775.

use std::f32::consts::FRAC_1_SQRT_2;

use anyhow::{Context, Result};

use super::speakers::{self, Speaker, Speakers};
use super::{Decoder, Format, Source};

pub const STEREO_CHANNELS: usize = 2;

struct Downmix {
    surround: Box<dyn Decoder>,
    speakers: Speakers,
    piece: Vec<Vec<f32>>,
}

/// Leaves mono and stereo as they are.
pub fn fold(source: Source, warnings: &mut Vec<String>) -> Result<Source> {
    let channels = source.format.channels;
    if channels <= STEREO_CHANNELS {
        return Ok(source);
    }
    let stated = source
        .speakers
        .filter(|speakers| speakers.len() == channels);
    let basis = match stated {
        Some(_) => "by their layout",
        None => "in the usual order, as no layout for them was found",
    };
    let speakers = stated.or(speakers::in_usual_order(channels)).with_context(|| {
        format!("it has {channels} channels and no layout to fold them to stereo by; mix it down first")
    })?;
    let loss = if speakers.contains(&Speaker::LowFrequency) {
        "; the LFE channel was left out"
    } else {
        ""
    };
    warnings.push(format!(
        "its {channels} channels were folded down to stereo {basis}{loss}"
    ));
    Ok(Source {
        format: Format {
            channels: STEREO_CHANNELS,
            ..source.format
        },
        speakers: None,
        decoder: Box::new(Downmix {
            surround: source.decoder,
            speakers,
            piece: Vec::new(),
        }),
    })
}

impl Decoder for Downmix {
    fn decode(&mut self, piece: &mut Vec<Vec<f32>>, warnings: &mut Vec<String>) -> Result<bool> {
        if !self.surround.decode(&mut self.piece, warnings)? {
            return Ok(false);
        }
        *piece = vec![vec![0.0; self.piece[0].len()]; STEREO_CHANNELS];
        for (samples, &speaker) in self.piece.iter().zip(&self.speakers) {
            for (side, gain) in piece
                .iter_mut()
                .zip(gains(speaker))
                .filter(|(_, gain)| *gain > 0.0)
            {
                side.iter_mut()
                    .zip(samples)
                    .for_each(|(sum, sample)| *sum += gain * sample);
            }
        }
        Ok(true)
    }
}

/// Into the left and the right.
fn gains(speaker: Speaker) -> [f32; STEREO_CHANNELS] {
    match speaker {
        Speaker::Left => [1.0, 0.0],
        Speaker::Right => [0.0, 1.0],
        Speaker::Centre => [FRAC_1_SQRT_2; 2],
        Speaker::LowFrequency => [0.0; 2],
        Speaker::LeftSurround => [FRAC_1_SQRT_2, 0.0],
        Speaker::RightSurround => [0.0, FRAC_1_SQRT_2],
        Speaker::BackCentre => [0.5; 2],
    }
}
