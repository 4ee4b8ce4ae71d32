//! Knows the files of other programs by their content, so as to say what to export instead.

use std::fmt::{Display, Formatter, Result};

/// A text format shows what it is within so many bytes.
const HEAD_BYTES: usize = 16 << 10;

/// A kind of file that is not read. Its text calls the file "it".
#[derive(Clone, Copy, Debug)]
pub struct Foreign {
    kind: &'static str,
    remedy: &'static str,
}

const GUITAR_PRO: Foreign = exported("a Guitar Pro file");
const MUSESCORE: Foreign = exported("in MuseScore's own format");
const SIBELIUS: Foreign = exported("a Sibelius file");
const FINALE: Foreign = exported("a Finale file");
const DORICO: Foreign = exported("a Dorico project");
const TUXGUITAR: Foreign = exported("a TuxGuitar file");
const POWER_TAB: Foreign = Foreign {
    kind: "a Power Tab file",
    remedy: "export it as MIDI",
};
const ABC: Foreign = Foreign {
    kind: "in ABC notation",
    remedy: "export it as MIDI or MusicXML, with abc2midi or abc2xml for example",
};
const LILYPOND: Foreign = Foreign {
    kind: "a LilyPond file",
    remedy: "export it as MIDI, with a \\midi block",
};
const PDF: Foreign = Foreign {
    kind: "a PDF, which has only a picture of the notes",
    remedy: "export the score as MusicXML or MIDI from the program that made it",
};

/// What a file starts with, perhaps after a byte for its length.
const SIGNATURES: [(&[u8], Foreign); 11] = [
    (b"FICHIER GUITAR", GUITAR_PRO),
    (b"CLIPBOARD GUITAR PRO", GUITAR_PRO),
    (b"BCFZ", GUITAR_PRO),
    (b"BCFS", GUITAR_PRO),
    (b"SIBELIUS", SIBELIUS),
    (b"ENIGMA ", FINALE),
    (b"Finale(R)", FINALE),
    (b"\0T\0u\0x\0G\0u\0i\0t\0a\0r", TUXGUITAR),
    (b"ptab", POWER_TAB),
    (b"%abc", ABC),
    (b"%PDF", PDF),
];
/// How the name of a file in its zip archive ends.
const MEMBERS: [(&str, Foreign); 5] = [
    (".gpif", GUITAR_PRO),
    (".mscx", MUSESCORE),
    ("score.dat", FINALE),
    ("NotationMetadata.xml", FINALE),
    (".dtn", DORICO),
];
const XML_ROOTS: [(&str, Foreign); 4] = [
    ("GPIF", GUITAR_PRO),
    ("museScore", MUSESCORE),
    ("finale", FINALE),
    ("TuxGuitarFile", TUXGUITAR),
];

const fn exported(kind: &'static str) -> Foreign {
    Foreign {
        kind,
        remedy: "export it as MusicXML or MIDI",
    }
}

impl Foreign {
    pub fn of_bytes(bytes: &[u8]) -> Option<Self> {
        let starts = [bytes, bytes.get(1..)?];
        let is_signed = |mark: &[u8]| starts.iter().any(|start| start.starts_with(mark));
        let head = &bytes[..bytes.len().min(HEAD_BYTES)];
        let text = encoding_rs::UTF_8.decode(head).0;
        let has_line = |start: &str| {
            (text.split(['\n', '\r'])).any(|line| line.trim_start().starts_with(start))
        };
        let is_abc = has_line("K:") && ["X:", "T:", "M:", "L:"].into_iter().any(has_line);
        (SIGNATURES.iter().find(|it| is_signed(it.0)).map(|it| it.1))
            .or(is_abc.then_some(ABC))
            .or(has_line("\\version \"").then_some(LILYPOND))
    }

    pub fn of_zip_member(name: &str) -> Option<Self> {
        (MEMBERS.iter().find(|it| name.ends_with(it.0))).map(|it| it.1)
    }

    pub fn of_xml_root(name: &str) -> Option<Self> {
        XML_ROOTS.iter().find(|it| it.0 == name).map(|it| it.1)
    }
}

impl Display for Foreign {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        write!(out, "it is {}; {}", self.kind, self.remedy)
    }
}
