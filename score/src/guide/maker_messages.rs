//! The SysEx messages of Roland's GS and Yamaha's XG. Each writes some bytes, one after another,
//! from an address on.

use crate::score::{CHANNELS, DRUM_CHANNEL};

/// The master tuning has four digits of four bits, in tenths of a cent around this.
const MIDDLE_TUNING: f32 = 1024.0;

pub enum Setting {
    Reset {
        is_xg: bool,
    },
    MasterTuning {
        semitones: f32,
    },
    MasterShift {
        semitones: f32,
    },
    /// One of the synthesiser's sixteen players, by the channel that it starts on.
    Player(usize, PlayerSetting),
}

pub enum PlayerSetting {
    /// Past the last if it listens to none.
    Channel(u8),
    Bank(u8),
    PlaysDrums(bool),
    Shift {
        semitones: f32,
    },
    BendRange {
        semitones: i8,
    },
    /// One key of each octave, from C.
    Scale {
        key: usize,
        semitones: f32,
    },
}

pub fn settings(bytes: &[u8]) -> Vec<Setting> {
    let bytes = bytes.strip_suffix(&[0xf7]).unwrap_or(bytes);
    // The first byte names the maker, and the second a device. Some end with a checksum.
    let (is_xg, body) = match bytes {
        [0x41, _, 0x42, 0x12, body @ .., _] => (false, body),
        [0x43, 0x00..0x10, 0x4c, _, _, body @ .., _] => (true, body),
        [0x43, 0x10..0x20, 0x4c, body @ ..] => (true, body),
        _ => return Vec::new(),
    };
    let [high, middle, low, ref values @ ..] = *body else {
        return Vec::new();
    };
    let setting = if is_xg { xg_setting } else { gs_setting };
    let written = (low..0x80).zip(0..values.len());
    (written.filter_map(|(low, index)| setting([high, middle, low], &values[index..]))).collect()
}

/// `values` are the one at `address`, and those after it.
fn gs_setting(address: [u8; 3], values: &[u8]) -> Option<Setting> {
    let semitones = f32::from(from_middle(values[0]));
    // GS counts the drum channel first, and then the others.
    let player = match address[1] & 0xf {
        0 => DRUM_CHANNEL,
        block @ 1..=DRUM_CHANNEL => block - 1,
        block => block,
    };
    let own = match address {
        [0x00 | 0x40, 0, 0x7f] => return Some(Setting::Reset { is_xg: false }),
        [0x40, 0, 0] => return master_tuning(values),
        [0x40, 0, 0x05] => return Some(Setting::MasterShift { semitones }),
        [0x40, 0x10..0x20, 0x02] => PlayerSetting::Channel(values[0]),
        [0x40, 0x10..0x20, 0x15] => PlayerSetting::PlaysDrums(values[0] > 0),
        [0x40, 0x10..0x20, 0x16] => PlayerSetting::Shift { semitones },
        [0x40, 0x10..0x20, key @ 0x40..0x4c] => scale(key - 0x40, values[0]),
        [0x40, 0x20..0x30, 0x10] => bend_range(values[0]),
        _ => return None,
    };
    Some(Setting::Player(player.into(), own))
}

fn xg_setting(address: [u8; 3], values: &[u8]) -> Option<Setting> {
    let semitones = f32::from(from_middle(values[0]));
    let own = match address {
        [0, 0, 0x7e | 0x7f] => return Some(Setting::Reset { is_xg: true }),
        [0, 0, 0] => return master_tuning(values),
        [0, 0, 0x06] => return Some(Setting::MasterShift { semitones }),
        [0x08, _, 0x01] => PlayerSetting::Bank(values[0]),
        [0x08, _, 0x04] => PlayerSetting::Channel(values[0]),
        [0x08, _, 0x07] => PlayerSetting::PlaysDrums(values[0] > 0),
        [0x08, _, 0x08] => PlayerSetting::Shift { semitones },
        [0x08, _, 0x23] => bend_range(values[0]),
        [0x08, _, key @ 0x41..0x4d] => scale(key - 0x41, values[0]),
        _ => return None,
    };
    let player = usize::from(address[1]);
    (player < CHANNELS).then_some(Setting::Player(player, own))
}

fn master_tuning(values: &[u8]) -> Option<Setting> {
    let digits = values.first_chunk::<4>()?.iter();
    let tenths = digits.fold(0, |sum, digit| sum << 4 | u16::from(digit & 0xf));
    let semitones = (f32::from(tenths) - MIDDLE_TUNING) / 1e3;
    Some(Setting::MasterTuning { semitones })
}

fn scale(key: u8, cents: u8) -> PlayerSetting {
    PlayerSetting::Scale {
        key: key.into(),
        semitones: f32::from(from_middle(cents)) / 100.0,
    }
}

fn bend_range(value: u8) -> PlayerSetting {
    PlayerSetting::BendRange {
        semitones: from_middle(value),
    }
}

pub fn from_middle(byte: u8) -> i8 {
    (byte & 0x7f) as i8 - 64
}
