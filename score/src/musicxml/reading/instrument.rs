//! What a part's entry in the part list says of its instruments.

use std::collections::{BTreeMap, BTreeSet};

use crate::musicxml::xml::Element;
use crate::score::{DRUM_CHANNEL, HIGHEST_KEY};

/// From 0: General MIDI 2's bank for drums and XG's, and SoundFont's.
const DRUM_BANKS: [u16; 3] = [120 << 7, 127 << 7, 128];
/// The kits of General MIDI 2, as programs from 0.
const KIT_PROGRAMS: [u8; 10] = [0, 8, 16, 24, 25, 32, 40, 48, 56, 127];
/// How the names of MusicXML's unpitched sounds begin.
const DRUM_SOUNDS: [&str; 5] = ["drum.", "metal.", "wood.", "rattle.", "effect."];
const DRUM_WORDS: [&str; 5] = ["drum", "perc", "kit", "batteri", "schlagzeug"];
pub const GUITAR_STRINGS: &[f32] = &[64.0, 59.0, 55.0, 50.0, 45.0, 40.0];
const BASS_STRINGS: &[f32] = &[43.0, 38.0, 33.0, 28.0];
/// A word of its name, its programs, and its open strings as they sound, from the highest.
const STRINGED: [(&str, std::ops::Range<u8>, &[f32]); 6] = [
    ("bass", 32..40, BASS_STRINGS),
    ("contrab", 43..44, BASS_STRINGS),
    ("cello", 42..43, &[57.0, 50.0, 43.0, 36.0]),
    ("violin", 40..41, &[76.0, 69.0, 62.0, 55.0]),
    ("viola", 41..42, &[69.0, 62.0, 55.0, 48.0]),
    ("guitar", 24..32, GUITAR_STRINGS),
];

#[derive(Default)]
pub struct Instrument {
    program: Option<u8>,
    /// By the ids of its instruments.
    drum_keys: BTreeMap<String, u8>,
    /// The ids of those that play on a drum channel or bank.
    kits: BTreeSet<String>,
    /// So do the notes that name no instrument.
    is_kit: bool,
    is_named_as_drums: bool,
    strings: &'static [f32],
}

impl Instrument {
    pub fn new(declaration: &Element<'_>, name: &str) -> Self {
        let name = name.to_lowercase();
        let mut own = Self {
            is_named_as_drums: DRUM_WORDS.iter().any(|word| name.contains(word)),
            ..Self::default()
        };
        let by_name = STRINGED.iter().find(|known| name.contains(known.0));
        // Some programs hand out the channels in turn, and give the tenth to any instrument.
        let mut sounds = (declaration.children("score-instrument"))
            .filter_map(|instrument| instrument.text_of("instrument-sound"));
        let is_drum_sound = |sound: &str| DRUM_SOUNDS.iter().any(|it| sound.starts_with(it));
        let may_drum = own.is_named_as_drums || by_name.is_none() && sounds.all(is_drum_sound);
        for (index, midi) in declaration.children("midi-instrument").enumerate() {
            // MusicXML counts all of these from 1.
            let number = |name| midi.text_of(name)?.parse::<u16>().ok()?.checked_sub(1);
            let byte = |name| {
                u8::try_from(number(name)?)
                    .ok()
                    .filter(|&it| it <= HIGHEST_KEY)
            };
            let (id, program) = (
                midi.attribute("id").unwrap_or_default(),
                byte("midi-program"),
            );
            own.program = own.program.or(program);
            (own.drum_keys).extend(byte("midi-unpitched").map(|key| (id.into(), key)));
            let has_drum_channel = byte("midi-channel") == Some(DRUM_CHANNEL)
                && (own.is_named_as_drums || program.is_none_or(|it| KIT_PROGRAMS.contains(&it)));
            let has_drum_bank = number("midi-bank").is_some_and(|it| DRUM_BANKS.contains(&it));
            if may_drum && (has_drum_channel || has_drum_bank) {
                own.kits.insert(id.into());
                own.is_kit |= index == 0;
            }
        }
        let by_program = (own.program)
            .and_then(|program| STRINGED.iter().find(|known| known.1.contains(&program)));
        own.strings = by_name.or(by_program).map_or(&[], |known| known.2);
        own
    }

    pub fn program(&self) -> Option<u8> {
        self.program
    }

    /// As they sound, from the highest. None are known for most instruments.
    pub fn open_strings(&self) -> &'static [f32] {
        self.strings
    }

    /// The drum that a note names.
    pub fn drum_key(&self, note: &Element<'_>) -> Option<u8> {
        self.drum_keys.get(instrument_id(note)?).copied()
    }

    /// Whether a note would be sent to a synthesiser's drums. Drums have no key signature.
    pub fn is_on_drum_channel(&self, note: &Element<'_>, has_key_signature: bool) -> bool {
        (self.is_named_as_drums || !has_key_signature)
            && instrument_id(note).map_or(self.is_kit, |id| self.kits.contains(id))
    }

    pub fn is_named_as_drums(&self) -> bool {
        self.is_named_as_drums
    }
}

fn instrument_id<'a>(note: &'a Element<'_>) -> Option<&'a str> {
    note.child("instrument")?.attribute("id")
}
