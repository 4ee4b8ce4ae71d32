//! Tags before and after a file change nothing of its sound.

use crate::sounds::{as_mix, assert_refused, fixture};

/// Larger than one step of the search, and with real frames in it, as a picture has by chance.
fn cover_art() -> Vec<u8> {
    fixture("vbr-no-header.mp3")
        .into_iter()
        .cycle()
        .take(100_000)
        .collect()
}

fn id3v1() -> Vec<u8> {
    [&b"TAGTitle"[..], &[0; 119], &[0xff]].concat()
}

fn id3v2(has_footer: bool) -> Vec<u8> {
    let body = cover_art();
    let size = [21, 14, 7, 0].map(|shift| (body.len() >> shift) as u8 & 0x7f);
    let frame = |mark: &[u8]| [mark, &[4, 0, u8::from(has_footer) << 4], &size].concat();
    let footer = if has_footer {
        frame(b"3DI")
    } else {
        Vec::new()
    };
    [frame(b"ID3"), body, footer].concat()
}

fn ape(has_header: bool) -> Vec<u8> {
    let body = cover_art();
    let words = [
        2_000,
        body.len() as u32 + 32,
        1,
        u32::from(has_header) << 31,
        0,
        0,
    ]
    .map(u32::to_le_bytes);
    let footer = [b"APETAGEX", words.as_flattened()].concat();
    [footer.repeat(has_header.into()), body, footer].concat()
}

#[test]
fn any_trailing_tags_are_passed_over() {
    let lyrics = b"LYRICSBEGINLYR00002la000021LYRICS200".to_vec();
    let enhanced = [&b"TAG+"[..], &[0; 223]].concat();
    let tails = [
        id3v1(),
        ape(true),
        ape(false),
        id3v2(true),
        id3v2(false),
        [enhanced, id3v1()].concat(),
        [id3v2(false), ape(true), lyrics, id3v1()].concat(),
    ];
    for name in [
        "chirp.flac",
        "lame.mp3",
        "vbr-no-header.mp3",
        "oggenc.ogg",
        "aac.m4a",
        "unstated/raw.aac",
    ] {
        let plain = fixture(name);
        let expected = as_mix(&plain);
        for (index, tail) in tails.iter().enumerate() {
            assert!(
                as_mix(&[&plain[..], tail].concat()) == expected,
                "{name} with tail {index}"
            );
        }
    }
}

#[test]
fn leading_tags_are_passed_over() {
    for name in ["chirp.flac", "lame.mp3", "unstated/mp3.wav"] {
        let tagged = [id3v2(true), id3v2(false), fixture(name)].concat();
        assert!(as_mix(&tagged) == as_mix(&fixture(name)), "{name}");
    }
}

#[test]
fn a_tag_does_not_hide_that_a_file_is_cut_short() {
    for name in ["chirp.flac", "lame.mp3"] {
        let whole = fixture(name);
        assert_refused(
            &[&whole[..whole.len() * 7 / 10], &ape(true)].concat(),
            "cut short",
        );
    }
}
