//! Writes edits into a score, for saving. All that was not edited stays as it was written.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::Edits;
use crate::guide::parts::Parts;
use crate::guide::{Performance, Sequence, SequencedNote, Sound};
use crate::identity::NoteTag;
use crate::score::{
    CHANNELS, DRUM_CHANNEL, Device, Entry, File, Lane, Track, distinct, lifted_key, struck_key,
};
use crate::span::note_entries;
use crate::{Dealing, Note, Score};

struct Export<'a> {
    score: Score,
    performance: &'a Performance,
    /// Where the notes for each of the engine's channels go, and those for the rest.
    lanes: BTreeMap<Option<u8>, Lane>,
    /// Every lane that has notes, drums included.
    played: Vec<Lane>,
    /// The note-ons and the note-offs that are written anew.
    entries: [Vec<Entry>; 2],
}

impl Score {
    /// The score that plays as [`Sequence::edited`] does, without the tracks that are switched off.
    /// Bends and pedals belong to channels there, so they do not follow a note that was moved.
    pub fn edited(&self, dealing: &Dealing, edits: &Edits) -> Result<Self> {
        let performance = &Performance::new(self, dealing)?;
        let parts = Parts::deal(self, performance, dealing)?;
        let plain = Sequence::of(self, performance, &parts)?;
        let heard = plain.edited(edits);
        let sound = |note: &SequencedNote| Some(&performance.sounds[note.sound? as usize]);
        // A key that is struck twice at once is one note, and both go with it.
        let stroke = |it: &Sound| {
            (
                it.strand,
                it.span.note.key,
                it.span.note.start_seconds.to_bits(),
            )
        };
        let mut gone = BTreeSet::from_iter(plain.notes().iter().filter_map(sound).map(stroke));
        let unedited = heard.notes().iter().filter(|note| !note.is_edited);
        let kept = BTreeSet::from_iter(unedited.filter_map(|note| note.sound));
        for &index in &kept {
            gone.remove(&stroke(&performance.sounds[index as usize]));
        }

        let mut export = Export::new(self, performance, &parts);
        let plain_notes = BTreeMap::from_iter(plain.notes().iter().map(|note| (note.sound, note)));
        for note in heard.notes().iter().filter(|note| note.is_edited) {
            export.write(note, plain_notes.get(&note.sound).copied().zip(sound(note)));
        }
        let played = BTreeSet::from_iter(plain_notes.keys().flatten().copied());
        let replaced = (0..).zip(&performance.sounds).filter(|(index, sound)| {
            !kept.contains(index) && (played.contains(index) || gone.contains(&stroke(sound)))
        });
        let ends = replaced.flat_map(|(_, it)| [Some(it.span.entry), it.span.end_entry]);
        Ok(export.finish(&ends.flatten().collect()))
    }
}

impl<'a> Export<'a> {
    fn new(score: &Score, performance: &'a Performance, parts: &Parts) -> Self {
        let strands = &performance.strands;
        let heard = (strands.lanes().iter().rev())
            .filter(|lane| !performance.switched_off_tracks.contains(&lane.track));
        let mut lanes = BTreeMap::from_iter(heard.map(|&it| (parts.channels[strands.of(it)], it)));
        // A note that is given to the rest is not one of a track that was merely not picked.
        lanes.remove(&None);
        let struck = (score.channel_messages()).filter_map(|it| struck_key(it.2).map(|_| it.1));
        Self {
            score: score.clone(),
            performance,
            lanes,
            played: distinct(struck.chain(strands.lanes().iter().copied())),
            entries: Default::default(),
        }
    }

    /// `before` is the note without its edit, and its sound.
    fn write(&mut self, note: &SequencedNote, before: Option<(&SequencedNote, &Sound)>) {
        let mut seconds = note.start_seconds..note.end_seconds;
        let (lane, port) = match before.filter(|(plain, _)| plain.channel == note.channel) {
            Some((plain, Sound { span, .. })) => {
                // The pedal still holds it as before.
                if seconds == (plain.start_seconds..plain.end_seconds) {
                    seconds.end = note.lifted_seconds.unwrap_or(seconds.end);
                }
                (span.lane, self.score.entries[span.entry].port)
            }
            None => {
                let lane = self.lane(note.channel);
                (lane, lane.device.port)
            }
        };
        let key = super::transposed(note.key, -self.coarse_tuning_semitones(lane, seconds.start));
        let written = Note::new(lane.channel, key, note.velocity, seconds);
        let [mut note_on, note_off] = note_entries(&written, lane.track, port);
        note_on.tag = NoteTag {
            written: None,
            gain_db: note.gain_db,
            is_muted: note.is_muted,
        };
        let file = &mut self.score.files[lane.device.file];
        file.end_seconds = file.end_seconds.max(note_off.seconds);
        self.entries[0].push(note_on);
        self.entries[1].push(note_off);
    }

    fn coarse_tuning_semitones(&self, lane: Lane, seconds: f64) -> i32 {
        let strands = &self.performance.strands;
        if strands.lanes().binary_search(&lane).is_err() {
            return 0;
        }
        let passed = (self.score.entries).partition_point(|entry| entry.seconds <= seconds);
        let controls = &self.performance.controls[strands.of(lane)];
        controls.coarse_tuning_semitones(passed.saturating_sub(1))
    }

    /// A new part, and the rest, get a track of their own.
    fn lane(&mut self, channel: Option<u8>) -> Lane {
        if let Some(&lane) = self.lanes.get(&channel) {
            return lane;
        }
        if self.score.files.is_empty() {
            self.score = Score::from_notes(&[]);
        }
        let file = self.score.files.len() - 1;
        let (device, own_channel) = self.free_channel(file, channel.unwrap_or(0));
        let name = channel.map_or("Rest".into(), |index| format!("Part {}", index + 1));
        let lane = Lane {
            device,
            channel: own_channel,
            track: self.score.tracks.len(),
        };
        self.score.tracks.push(Track {
            file,
            name_bytes: name.clone().into_bytes(),
            name,
        });
        let File { has_ports, .. } = &mut self.score.files[file];
        *has_ports |= device.port > 0;
        if let Some(cast) = &mut self.score.cast {
            cast.pitched_lanes.push(lane);
            cast.tracks_with_notes.push(lane.track);
        }
        self.played.push(lane);
        *self.lanes.entry(channel).or_insert(lane)
    }

    /// The first from `wanted` on, if need be on a further port.
    fn free_channel(&self, file: usize, wanted: u8) -> (Device, u8) {
        let pitched = self.performance.strands.lanes().iter();
        // Tracks that all share one channel are told apart only as long as they do.
        if let [first, others @ ..] =
            &Vec::from_iter(pitched.filter(|it| it.device.file == file))[..]
            && !others.is_empty()
            && others.iter().all(|lane| lane.channel == first.channel)
        {
            return (first.device, first.channel);
        }
        let channels = (wanted..CHANNELS as u8).chain(0..wanted);
        let channels = channels.filter(|&channel| channel != DRUM_CHANNEL);
        let on_port = |port| (channels.clone()).map(move |it| (Device { file, port }, it));
        let is_free = |&place: &_| (self.played.iter()).all(|it| (it.device, it.channel) != place);
        let free = (0..=u8::MAX).flat_map(on_port).find(is_free);
        free.unwrap_or((Device { file, port: 0 }, wanted))
    }

    /// `replaced` are the indices of the entries that begin and end notes which were edited.
    fn finish(mut self, replaced: &BTreeSet<usize>) -> Score {
        let [note_ons, mut entries] = self.entries;
        let (score, off) = (&mut self.score, &self.performance.switched_off_tracks);
        let lanes = self.performance.strands.lanes();
        for (index, entry) in std::mem::take(&mut score.entries).into_iter().enumerate() {
            let is_left_out = score
                .channel_message(&entry)
                .is_some_and(|(lane, message)| {
                    let is_note = struck_key(message).or(lifted_key(message)).is_some();
                    is_note && replaced.contains(&index)
                        || off.contains(&lane.track)
                            && (is_note || lanes.binary_search(&lane).is_ok())
                });
            entries.extend((!is_left_out).then_some(entry));
        }
        // At one instant the new note-offs then come first, and the new note-ons last.
        entries.extend(note_ons);
        entries.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        score.entries = entries;
        self.score
    }
}
