//! Entry points for fuzzing the parsers that this crate has of its own. None may panic or hang.

use std::io::Cursor;

use untutti_engine::Instrument;
use untutti_score::{Dealing, Guide, Score, Sequence};

use crate::audio::{Decoder, mp4, pcm::PcmDecoder, wav};

/// Reads `bytes` as a MIDI or MusicXML file or as a packed score, deals it into parts both ways,
/// writes and packs it and reads those back. Returns the number of its pitched notes.
pub fn midi(bytes: &[u8]) -> anyhow::Result<usize> {
    let score = match Score::is_archive(bytes) {
        true => Score::from_archive(bytes)?,
        false => Score::parse(bytes)?,
    };
    let mut dealing = Dealing::default();
    dealing.settings.instrument = Instrument::Piano;
    let notes = Guide::new(&score, &dealing)?.notes.len();
    dealing.by_track = true;
    Sequence::new(&Score::from_archive(&score.to_archive())?, &dealing)?;
    Guide::new(&Score::parse(&score.to_midi()?)?, &dealing)?;
    Ok(notes)
}

/// Reads `bytes` as a WAV file, and returns its length in samples.
pub fn wav(bytes: &[u8]) -> anyhow::Result<usize> {
    let (mut file, mut piece, mut samples) = (Cursor::new(bytes), Vec::new(), 0);
    let warnings = &mut Vec::new();
    if let Some(header) = wav::read_header(&mut file, warnings)?
        && let wav::Content::Pcm(encoding) = header.content
    {
        let mut decoder = PcmDecoder::new(file, encoding, header.data)?;
        while decoder.decode(&mut piece, warnings)? {
            samples += piece[0].len();
        }
    }
    Ok(samples)
}

/// Reads `bytes` as an MP4 file, and returns its encoder delay in seconds.
pub fn mp4(bytes: &[u8]) -> anyhow::Result<Option<f64>> {
    let movie = mp4::read_movie(&mut Cursor::new(bytes), &mut Vec::new())?;
    Ok(movie
        .hints
        .timeline
        .edits
        .first()
        .map(|edit| edit.start_seconds))
}
