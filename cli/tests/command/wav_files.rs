//! Every kind of WAV file gives the right samples, or an error that says why not.

use untutti::Audio;

use crate::support::{Folder, assert_says};

const SEPARATE: &str = "separate mix.wav --auto 1 --out out";
/// Three 16-bit samples, and what they mean.
const DATA: [u8; 6] = [0, 0x40, 0, 0x80, 0, 0xe0];
const SAMPLES: [f32; 3] = [0.5, -1.0, -0.25];

fn sized_chunk(name: &[u8], size: u32, body: &[u8]) -> Vec<u8> {
    [name, &size.to_le_bytes(), body].concat()
}

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [
        sized_chunk(name, body.len() as u32, body),
        vec![0; body.len() % 2],
    ]
    .concat()
}

fn description(tag: u16, channels: u16, rate_hz: u32, bits: u16) -> Vec<u8> {
    let frame_bytes = channels * bits.div_ceil(8);
    let rates = [rate_hz, rate_hz * u32::from(frame_bytes)].map(u32::to_le_bytes);
    let [before, after] =
        [[tag, channels], [frame_bytes, bits]].map(|pair| pair.map(u16::to_le_bytes).concat());
    [&before, rates.as_flattened(), &after].concat()
}

fn format(tag: u16, bits: u16) -> Vec<u8> {
    chunk(b"fmt ", &description(tag, 1, 8_000, bits))
}

fn wav(chunks: &[&[u8]]) -> Vec<u8> {
    let body = [b"WAVE", &chunks.concat()[..]].concat();
    sized_chunk(b"RIFF", body.len() as u32, &body)
}

fn folder_with(bytes: &[u8]) -> Folder {
    let folder = Folder::new();
    folder.write("mix.wav", bytes);
    folder
}

fn samples(bytes: &[u8]) -> Vec<f32> {
    let audio = Audio::read(&folder_with(bytes).path("mix.wav")).unwrap();
    assert_eq!(audio.sample_rate_hz, 8_000);
    audio.channels.concat()
}

#[test]
fn integers_of_any_depth_and_floats_have_the_same_scale() {
    let read = |tag, bits, data: &[u8]| samples(&wav(&[&format(tag, bits), &chunk(b"data", data)]));
    assert_eq!(read(1, 8, &[0xc0, 0, 0x60]), SAMPLES);
    for bits in [12u16, 16, 20, 24, 32, 64] {
        let widened = DATA
            .chunks(2)
            .flat_map(|top| [&vec![0; usize::from(bits.div_ceil(8)) - 2], top].concat());
        assert_eq!(
            read(1, bits, &widened.collect::<Vec<_>>()),
            SAMPLES,
            "{bits} bits"
        );
    }
    assert_eq!(read(1, 24, &[1, 0, 0]), [1.0 / 8_388_608.0]);
    assert_eq!(
        read(3, 32, SAMPLES.map(f32::to_le_bytes).as_flattened()),
        SAMPLES
    );
    assert_eq!(
        read(
            3,
            64,
            SAMPLES.map(f64::from).map(f64::to_le_bytes).as_flattened()
        ),
        SAMPLES
    );
    assert_eq!(
        read(6, 8, &[0xaa, 0x55]),
        [32_256.0 / 32_768.0, -8.0 / 32_768.0]
    );
    assert_eq!(read(7, 8, &[0x80, 0xff]), [32_124.0 / 32_768.0, 0.0]);
}

#[test]
fn twenty_four_bits_are_found_at_either_end_of_a_longer_word() {
    let mut description = description(1, 1, 8_000, 24);
    description[12] = 4;
    let file = |words: [u32; 3]| {
        // The silence in front fits either end.
        let data = [&[0; 100_000], words.map(u32::to_le_bytes).as_flattened()].concat();
        wav(&[&chunk(b"fmt ", &description), &chunk(b"data", &data)])
    };
    for words in [
        [0x4000_0000, 0x8000_0000, 0xffff_ff00],
        [0x0040_0000, 0xff80_0000, 0xffff_ffff],
        [0x0040_0000, 0x0080_0000, 0x00ff_ffff],
    ] {
        assert_eq!(
            samples(&file(words))[25_000..],
            [0.5, -1.0, -1.0 / 8_388_608.0],
            "{words:x?}"
        );
    }
    folder_with(&file([0x1234_5678; 3])).refuse(SEPARATE, &["contradicts its samples"]);
}

#[test]
fn an_extensible_header_is_read_with_its_channels_apart() {
    let extension = b"\x16\0\x10\0\x03\0\0\0\x01\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
    let format = chunk(
        b"fmt ",
        &[&description(0xfffe, 2, 8_000, 16)[..], extension].concat(),
    );
    let read = samples(&wav(&[&format, &chunk(b"data", &DATA.repeat(2))]));
    assert_eq!(read, [0.5, -0.25, -1.0, -1.0, 0.5, -0.25]);
}

#[test]
fn other_chunks_are_skipped_whatever_their_size_and_place() {
    let (format, data) = (format(1, 16), chunk(b"data", &DATA));
    let (broadcast, odd) = (chunk(b"bext", &[b'x'; 603]), chunk(b"what", b"odd"));
    let unpadded = sized_chunk(b"iXML", 3, b"odd");
    assert_eq!(
        samples(&wav(&[&broadcast, &format, &odd, &data, &odd])),
        SAMPLES
    );
    assert_eq!(samples(&wav(&[&format, &unpadded, &data])), SAMPLES);
    assert_eq!(samples(&wav(&[&data, &format])), SAMPLES);
    assert_eq!(
        samples(&[&wav(&[&format, &data])[..], b"ID3\x04\0\0\0\0\0\0"].concat()),
        SAMPLES
    );
}

#[test]
fn rf64_takes_its_length_from_the_long_sizes() {
    let sizes = chunk(
        b"ds64",
        &[[100u64, 6, 3].map(u64::to_le_bytes).concat(), vec![0; 4]].concat(),
    );
    let mut file = wav(&[
        &sizes,
        &format(1, 16),
        &sized_chunk(b"data", u32::MAX, &DATA),
        &chunk(b"LIST", b"INFO"),
    ]);
    file[..8].copy_from_slice(b"RF64\xff\xff\xff\xff");
    assert_eq!(samples(&file), SAMPLES);
}

#[test]
fn a_big_endian_file_is_read() {
    let file = b"RIFX\0\0\0\x2aWAVEfmt \0\0\0\x10\0\x01\0\x01\0\0\x1f\x40\0\0\x3e\x80\0\x02\0\x10data\0\0\0\x06\x40\0\x80\0\xe0\0";
    assert_eq!(samples(file), SAMPLES);
}

#[test]
fn a_wrong_length_field_gives_what_is_there_and_warns_unless_it_was_left_open() {
    for (claimed, warns) in [
        (0, false),
        (u32::MAX, false),
        (0x7fff_f000, false),
        (6, true),
        (1_000_000_000, true),
    ] {
        let file = wav(&[
            &format(1, 16),
            &sized_chunk(b"data", claimed, &DATA.repeat(5)),
        ]);
        assert_eq!(samples(&file), SAMPLES.repeat(5), "{claimed}");
        let said = folder_with(&file).run(SEPARATE);
        assert_eq!(
            said.contains("mix.wav: its header promises"),
            warns,
            "{said}"
        );
    }
}

#[test]
fn what_cannot_be_used_is_refused_by_name_and_cause() {
    let data = chunk(b"data", &[0; 200_000]);
    let described = |channels, rate_hz, bits| {
        wav(&[
            &chunk(b"fmt ", &description(1, channels, rate_hz, bits)),
            &data,
        ])
    };
    let mut contradictory = described(2, 8_000, 16);
    contradictory[32] = 3;
    for (file, cause) in [
        (Vec::new(), "it is empty"),
        (
            b"Some text, and no sound at all.".to_vec(),
            "it is not a WAV, FLAC",
        ),
        (wav(&[&format(1, 16)]), "no data chunk"),
        (wav(&[&data]), "no format chunk"),
        (
            wav(&[&sized_chunk(b"JUNK", u32::MAX, &[]), &format(1, 16), &data]),
            "no format chunk",
        ),
        (
            wav(&[&format(1, 16), &chunk(b"data", &[])]),
            "it holds no audio",
        ),
        (wav(&[&format(3, 16), &data]), "16 bits are not supported"),
        (contradictory, "contradicts itself"),
        (described(0, 8_000, 16), "no channels"),
        (described(12, 8_000, 16), "12 channels and no layout"),
        (described(30_000, 8_000, 16), "30000 channels"),
        (described(1, 0, 16), "0 Hz"),
        (
            described(1, 384_000, 16),
            "384000 Hz, but only 8000 to 192000 Hz",
        ),
        (described(1, 1, 16), "longer than 24 hours"),
    ] {
        let folder = folder_with(&file);
        folder.refuse(SEPARATE, &["mix.wav", cause]);
        assert!(!folder.path("out").exists());
    }
    Folder::new().refuse(SEPARATE, &["cannot read mix.wav"]);
    Folder::new().refuse("separate . --auto 1 --out out", &["it is a folder"]);
}

#[test]
fn samples_that_are_not_numbers_become_silence_with_a_warning() {
    let folder = Folder::new();
    folder.write_wav(
        "mix.wav",
        8_000,
        &[vec![0.5, f32::NAN, f32::INFINITY, -0.5]],
    );
    folder.write("guide.mid", crate::smf::file(&[&[]]));
    assert_says(
        &folder.run("separate mix.wav --midi guide.mid --out out"),
        &["not finite", "(2)"],
    );
    assert_eq!(
        folder.read_wav("out/rest.wav").channels,
        [[0.5, 0.0, 0.0, -0.5]]
    );
}

#[test]
fn no_cut_and_no_wrong_byte_makes_the_reader_panic() {
    let file = wav(&[
        &chunk(b"ds64", &[0xff; 28]),
        &format(1, 16),
        &chunk(b"data", &DATA),
    ]);
    for index in 0..file.len() {
        for changed in [&[][..], &[0], &[0xff; 4]]
            .map(|bytes| [&file[..index], bytes, &file[index + 1..]].concat())
        {
            assert!(untutti::fuzzing::wav(&changed).unwrap_or(0) < changed.len());
        }
        assert!(untutti::fuzzing::wav(&file[..index]).unwrap_or(0) < SAMPLES.len());
    }
}

#[test]
fn a_written_file_of_floats_states_its_length_in_a_fact_chunk() {
    let folder = Folder::with_one_note();
    folder.run("separate mix.wav --out out --midi guide.mid");
    let (file, fact) = (
        folder.read("out/rest.wav"),
        chunk(b"fact", &16_000u32.to_le_bytes()),
    );
    assert!(file[..200].windows(fact.len()).any(|bytes| bytes == fact));
}
