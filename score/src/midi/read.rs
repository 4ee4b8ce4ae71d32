//! Reads a Standard MIDI File, and gives each message its time in seconds.

use anyhow::{Context, Result, bail, ensure};

use super::bars::Signatures;
use super::chunks::{Bytes, CutShort, TrackChunk, unwrap_riff};
use super::track::{Item, TrackReader};
use super::{DEFAULT_BEAT_MICROSECONDS, bend_ranges, game};
use crate::score::{Entry, File, Message, Track, check_event_count};
use crate::tempo_map::TempoMap;
use crate::text::guessed_encoding;
use crate::{Score, Warning};

/// A symphony takes about one megabyte.
const LARGEST_MEGABYTES: usize = 32;
/// In a file of this type the tracks are played one after another.
const SEQUENTIAL_TYPE: u16 = 2;
/// As many as a header can state.
const MOST_TRACKS: usize = u16::MAX as usize;
/// As many as a port message can tell apart.
const MOST_PORTS: usize = 128;
/// With this in its division, a file counts frames and not beats.
const SMPTE_BIT: u16 = 0x8000;

/// The tracks that have been read so far. Until all tempos are known, the entries' times are ticks.
#[derive(Default)]
struct Reading<'a> {
    entries: Vec<Entry>,
    /// Ticks, and the microseconds of a beat from there on.
    tempos: Vec<(f64, u32)>,
    signatures: Signatures,
    names: Vec<&'a [u8]>,
    device_names: Vec<&'a [u8]>,
    end_tick: f64,
    lined_up_tuning_hz: Option<f32>,
    values_above_127: usize,
    wrong_lengths: usize,
    is_cut_short: bool,
}

pub fn is_midi(bytes: &[u8]) -> bool {
    unwrap_riff(bytes).unwrap_or(bytes).starts_with(b"MThd")
}

pub fn read(bytes: &[u8]) -> Result<Score> {
    ensure!(
        bytes.len() <= LARGEST_MEGABYTES << 20,
        "it is larger than {LARGEST_MEGABYTES} MB, the limit for a MIDI file"
    );
    let mut file = Bytes(unwrap_riff(bytes).unwrap_or(bytes));
    let mut header = file.chunk().context("its header is damaged")?;
    let mut field = || {
        header
            .number(2)
            .map(|field| field as u16)
            .context("its header is damaged")
    };
    let (file_type, stated, division) = (field()?, usize::from(field()?), field()?);
    ensure!(
        file_type <= SEQUENTIAL_TYPE,
        "there is no MIDI file type {file_type}"
    );
    let mut reading = Reading::default();
    while let Some(chunk) = file.next_track() {
        let number = reading.names.len() + 1;
        ensure!(
            number <= MOST_TRACKS,
            "it has more than {MOST_TRACKS} tracks"
        );
        let tick = if file_type == SEQUENTIAL_TYPE {
            reading.end_tick
        } else {
            0.0
        };
        reading
            .read_track(chunk, tick, file.0.is_empty())
            .with_context(|| format!("track {number} is damaged"))?;
    }
    let is_lost = reading.is_cut_short || reading.names.len() < stated;
    ensure!(!is_lost || !reading.entries.is_empty(), CutShort);
    let (tempo_map, tracks) = (reading.set_times(division)?, tracks(&reading.names));
    let markers = game::mark_unpitched(&tracks, &mut reading.entries);
    let mut file = File {
        end_seconds: tempo_map.seconds_at(reading.end_tick),
        lined_up_tuning_hz: reading.lined_up_tuning_hz,
        faults: reading.faults(stated, markers),
        ..File::default()
    };
    if division & SMPTE_BIT == 0 {
        file.beats = (reading.signatures).beats(division.into(), reading.end_tick, &tempo_map);
    }
    let mut score = Score::of_one_file(file, tracks, reading.entries);
    bend_ranges::restate(&mut score)?;
    Ok(score)
}

impl<'a> Reading<'a> {
    fn read_track(&mut self, chunk: TrackChunk<'a>, mut tick: f64, is_last: bool) -> Result<()> {
        let (mut reader, first_entry) = (TrackReader::new(chunk.body), self.entries.len());
        let (mut name, mut port, mut is_numbered) = (None, None, false);
        let has_end = loop {
            let (ticks, item) = match reader.next_item() {
                Ok(Some(next)) => next,
                Ok(None) => break chunk.has_true_length,
                Err(error) if error.is::<CutShort>() && !chunk.has_true_length => break false,
                Err(error) => return Err(error),
            };
            tick += f64::from(ticks);
            let new_port = match item {
                Item::Port(number) => Some(number),
                Item::DeviceName(device) if !is_numbered => Some(self.port_of(device)),
                _ => None,
            };
            if let Some(new_port) = new_port
                && port.replace(new_port).is_none()
            {
                // What sets a track up often comes just before its port.
                self.entries[first_entry..]
                    .iter_mut()
                    .for_each(|entry| entry.port = new_port);
            }
            match item {
                Item::Message(message) => self.add(tick, port.unwrap_or(0), message),
                Item::Name(bytes) => name = name.or(Some(bytes)),
                Item::Port(_) => is_numbered = true,
                Item::Tempo { beat_microseconds } => self.tempos.push((tick, beat_microseconds)),
                Item::LinedUp { tuning_hz } => self.lined_up_tuning_hz = Some(tuning_hz),
                Item::Metre(metre) => self.signatures.add_metre(tick, metre),
                Item::Key(key) => self.signatures.add_key(tick, self.names.len(), key),
                Item::End => break true,
                Item::DeviceName(_) | Item::Other => {}
            }
            check_event_count(self.entries.len() + self.tempos.len() + self.signatures.count())?;
        };
        self.is_cut_short = is_last && !has_end;
        self.wrong_lengths += usize::from(!chunk.has_true_length && !self.is_cut_short);
        self.values_above_127 += reader.values_above_127();
        self.names.push(name.unwrap_or_default());
        self.end_tick = self.end_tick.max(tick);
        Ok(())
    }

    fn add(&mut self, tick: f64, port: u8, message: Message) {
        self.entries
            .push(Entry::new(tick, self.names.len(), port, message));
    }

    fn port_of(&mut self, device: &'a [u8]) -> u8 {
        if !self.device_names.contains(&device) && self.device_names.len() < MOST_PORTS {
            self.device_names.push(device);
        }
        let known = self.device_names.iter().position(|&known| known == device);
        known.unwrap_or_default() as u8
    }

    /// `division` is ticks to the beat or, with its top bit set, SMPTE frames and ticks to the
    /// frame.
    fn set_times(&mut self, division: u16) -> Result<TempoMap> {
        let [frames, frame_ticks] = division.to_be_bytes();
        let frames_hz = match frames as i8 {
            0.. => None,
            -29 => Some(30_000.0 / 1_001.0),
            frames @ (-24 | -25 | -30) => Some(-f64::from(frames)),
            frames => bail!(
                "its header has {} SMPTE frames a second",
                frames.unsigned_abs()
            ),
        };
        let tick_seconds_at = |beat_microseconds: u32| match frames_hz {
            Some(frames_hz) => 1.0 / (frames_hz * f64::from(frame_ticks)),
            None => f64::from(beat_microseconds) * 1e-6 / f64::from(division),
        };
        let tick_seconds = tick_seconds_at(DEFAULT_BEAT_MICROSECONDS);
        ensure!(
            tick_seconds.is_finite(),
            "its header has a time division of zero"
        );
        ensure!(
            self.tempos.iter().all(|tempo| tempo.1 > 0),
            "it has a tempo at which a beat takes no time"
        );
        self.tempos.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.entries.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let mut tempo_map = TempoMap::new(tick_seconds);
        for &(tick, beat_microseconds) in &self.tempos {
            tempo_map.change(tick, tick_seconds_at(beat_microseconds));
        }
        for entry in &mut self.entries {
            entry.seconds = tempo_map.seconds_at(entry.seconds);
        }
        Ok(tempo_map)
    }

    fn faults(&self, stated: usize, markers: usize) -> Vec<Warning> {
        let (values, lengths, found) =
            (self.values_above_127, self.wrong_lengths, self.names.len());
        [
            (values > 0).then_some(Warning::ValuesAbove127 { count: values }),
            (lengths > 0).then_some(Warning::TrackLengths { count: lengths }),
            self.is_cut_short.then_some(Warning::CutShort),
            (found != stated).then_some(Warning::TrackCount { stated, found }),
            (markers > 0).then_some(Warning::GameMarkers { count: markers }),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

/// A MIDI file does not say how its text is encoded, so that is guessed from all names together.
fn tracks(names: &[&[u8]]) -> Vec<Track> {
    let given = Vec::from_iter(names.iter().copied().filter(|name| !name.is_empty()));
    let encoding = guessed_encoding(&given.join(&b' '));
    let track = |&bytes: &&[u8]| Track {
        file: 0,
        name: encoding.decode(bytes).0.trim_matches([' ', '\0']).into(),
        name_bytes: bytes.into(),
    };
    names.iter().map(track).collect()
}
