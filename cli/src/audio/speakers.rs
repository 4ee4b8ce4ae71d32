//! Which loudspeaker each channel is for, in the ways that files have of saying so.

use Speaker::{
    BackCentre as Cs, Centre as C, Left as L, LeftSurround as Ls, LowFrequency as Lfe, Right as R,
    RightSurround as Rs,
};

use super::bytes::ByteOrder;

/// Only as many kinds as a fold to stereo tells apart. Side and height speakers count as surround.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Speaker {
    Left,
    Right,
    Centre,
    LowFrequency,
    LeftSurround,
    RightSurround,
    BackCentre,
}

/// One for each channel.
pub type Speakers = Vec<Speaker>;

/// The bits of a WAV file's channel mask, from the lowest.
const MASK_ORDER: [Speaker; 18] = [
    L, R, C, Lfe, Ls, Rs, L, R, Cs, Ls, Rs, Cs, Ls, Cs, Rs, Ls, Cs, Rs,
];
/// Core Audio's tags for a layout that is given by a list of labels, and by a mask.
const LABELS_TAG: u64 = 0;
const MASK_TAG: u64 = 1;
/// A label, flags and three coordinates.
const LABEL_BYTES: usize = 20;

pub fn from_mask(mask: u64) -> Speakers {
    let bits = MASK_ORDER.into_iter().enumerate();
    bits.filter_map(|(bit, speaker)| (mask >> bit & 1 == 1).then_some(speaker))
        .collect()
}

/// The order that WAV and FLAC files have unless they say otherwise.
pub fn in_usual_order(channels: usize) -> Option<Speakers> {
    Some(match channels {
        3 => vec![L, R, C],
        4 => vec![L, R, Ls, Rs],
        5 => vec![L, R, C, Ls, Rs],
        6 => vec![L, R, C, Lfe, Ls, Rs],
        7 => vec![L, R, C, Lfe, Cs, Ls, Rs],
        8 => vec![L, R, C, Lfe, Ls, Rs, Ls, Rs],
        _ => return None,
    })
}

/// The order of Vorbis, which Opus has too.
pub fn in_vorbis_order(channels: usize) -> Option<Speakers> {
    Some(match channels {
        3 => vec![L, C, R],
        4 => vec![L, R, Ls, Rs],
        5 => vec![L, C, R, Ls, Rs],
        6 => vec![L, C, R, Ls, Rs, Lfe],
        7 => vec![L, C, R, Ls, Rs, Cs, Lfe],
        8 => vec![L, C, R, Ls, Rs, Ls, Rs, Lfe],
        _ => return None,
    })
}

/// From the layout in a CAF, AIFF or MOV file: a tag, a mask, a count and then labels.
pub fn from_core_audio(layout: &[u8]) -> Option<Speakers> {
    match ByteOrder::Big.field(layout, 0..2)? {
        LABELS_TAG => {
            let labels = layout.get(12..)?.chunks_exact(LABEL_BYTES);
            labels
                .map(|label| labelled(ByteOrder::Big.number(&label[..4])))
                .collect()
        }
        MASK_TAG => ByteOrder::Big.field(layout, 4..8).map(from_mask),
        tag => tagged(tag),
    }
}

fn labelled(label: u64) -> Option<Speaker> {
    match label {
        1..=18 => Some(MASK_ORDER[label as usize - 1]),
        33 => Some(Ls),
        34 => Some(Rs),
        35 | 38 => Some(L),
        36 | 39 => Some(R),
        37 => Some(Lfe),
        _ => None,
    }
}

fn tagged(tag: u64) -> Option<Speakers> {
    Some(match tag {
        108 | 132 => vec![L, R, Ls, Rs],
        109 | 118 => vec![L, R, Ls, Rs, C],
        110 | 139 => vec![L, R, Ls, Rs, C, Cs],
        111 => vec![L, R, Ls, Rs, C, Cs, L, R],
        113 => vec![L, R, C],
        114 => vec![C, L, R],
        115 => vec![L, R, C, Cs],
        116 => vec![C, L, R, Cs],
        117 => vec![L, R, C, Ls, Rs],
        119 => vec![L, C, R, Ls, Rs],
        120 => vec![C, L, R, Ls, Rs],
        121 => vec![L, R, C, Lfe, Ls, Rs],
        122 => vec![L, R, Ls, Rs, C, Lfe],
        123 => vec![L, C, R, Ls, Rs, Lfe],
        124 => vec![C, L, R, Ls, Rs, Lfe],
        125 => vec![L, R, C, Lfe, Ls, Rs, Cs],
        126 => vec![L, R, C, Lfe, Ls, Rs, L, R],
        127 => vec![C, L, R, L, R, Ls, Rs, Lfe],
        128 => vec![L, R, C, Lfe, Ls, Rs, Ls, Rs],
        129 => vec![L, R, Ls, Rs, C, Lfe, L, R],
        131 => vec![L, R, Cs],
        133 => vec![L, R, Lfe],
        134 => vec![L, R, Lfe, Cs],
        135 => vec![L, R, Lfe, Ls, Rs],
        136 => vec![L, R, C, Lfe],
        137 => vec![L, R, C, Lfe, Cs],
        138 => vec![L, R, Ls, Rs, Lfe],
        140 => vec![L, R, Ls, Rs, C, Ls, Rs],
        141 => vec![C, L, R, Ls, Rs, Cs],
        142 => vec![C, L, R, Ls, Rs, Cs, Lfe],
        143 => vec![C, L, R, Ls, Rs, Ls, Rs],
        144 => vec![C, L, R, Ls, Rs, Ls, Rs, Cs],
        _ => return None,
    })
}
