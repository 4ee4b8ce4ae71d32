//! The jumps and signs that a direction prints.

use crate::musicxml::xml::Element;

/// A longer text is a remark, whatever it mentions.
const MOST_WORDS: usize = 10;
/// With one of these, the text says what to do around a jump, as in "tacet on D.S.".
const CONDITIONS: [&str; 20] = [
    "after", "at", "before", "bei", "beim", "dopo", "during", "for", "in", "la", "nel", "no",
    "nur", "on", "only", "play", "senza", "solo", "tacet", "until",
];
/// After one of these, the rest of the text only says how far to play, and how.
const CONTINUATIONS: [&str; 7] = ["al", "alla", "con", "e", "senza", "sin", "with"];
/// Longer phrases first. Each is replaced by one word, between spaces.
const ABBREVIATIONS: [(&str, &str); 9] = [
    (" d s s ", " ds "),
    (" dss ", " ds "),
    (" d s ", " ds "),
    (" dal segno ", " ds "),
    (" del segno ", " ds "),
    (" dalsegno ", " ds "),
    (" d c ", " dc "),
    (" da capo ", " dc "),
    (" dacapo ", " dc "),
];

#[derive(Clone, Copy)]
pub enum Instruction {
    Back {
        is_to_segno: bool,
        keeps_repeats: bool,
    },
    ToCoda,
    Fine,
    Segno,
    Coda,
}

pub fn instructions(direction: &Element<'_>) -> Vec<Instruction> {
    let printed = direction.grandchildren("direction-type");
    let texts = printed.filter_map(|element| match element.name {
        "words" | "symbol" => Some(element.text()),
        sign @ ("segno" | "coda") => Some(sign),
        _ => None,
    });
    let texts = Vec::from_iter(texts.take(MOST_WORDS));
    // A sign within a sentence, as in "D.S. al" and a coda sign, is one of its words.
    match instruction(&texts.join(" ")) {
        Some(whole) => vec![whole],
        None => texts.into_iter().filter_map(instruction).collect(),
    }
}

fn instruction(text: &str) -> Option<Instruction> {
    let text = normalised(text);
    let words = Vec::from_iter(text.split_whitespace());
    match words[..] {
        ["fine" | "fin"] => return Some(Instruction::Fine),
        ["segno"] => return Some(Instruction::Segno),
        ["coda"] | ["coda", "coda"] => return Some(Instruction::Coda),
        ["tocoda"] | ["to" | "al" | "alla", "coda", ..] | ["to", "the", "coda", ..] => {
            return Some(Instruction::ToCoda);
        }
        _ => {}
    }
    let position = words.iter().position(|word| matches!(*word, "dc" | "ds"))?;
    let (before, after) = (&words[..position], &words[position + 1..]);
    let is_conditional = |words: &[&str]| words.iter().any(|word| CONDITIONS.contains(word));
    let goes_on = after.iter().any(|word| CONTINUATIONS.contains(word));
    let is_about_repeats = after.iter().any(|word| word.starts_with("rep"));
    let is_jump = words.len() <= MOST_WORDS
        && !is_conditional(before)
        && (goes_on || is_about_repeats || !is_conditional(after));
    let asks_for_repeats = |pair: &[&str]| {
        matches!(pair[0], "con" | "with" | "w")
            && (pair[1].starts_with("rep") || pair[1].starts_with("rip"))
    };
    is_jump.then(|| Instruction::Back {
        is_to_segno: words[position] == "ds",
        keeps_repeats: after.windows(2).any(asks_for_repeats),
    })
}

/// Its words in lower case, each between single spaces.
fn normalised(text: &str) -> String {
    // The signs as Unicode and as music fonts have them. "D/C" is a chord.
    let text = (text.to_lowercase().replace("d/c", "chord"))
        .replace(['\u{1d10b}', '\u{e047}'], " segno ")
        .replace(['\u{1d10c}', '\u{e048}'], " coda ")
        .replace(['\u{1d109}', '\u{e045}'], " ds ")
        .replace(['\u{1d10a}', '\u{e046}'], " dc ");
    let words = text.split(|character: char| !character.is_alphabetic());
    let words = Vec::from_iter(words.filter(|word| !word.is_empty()));
    let spaced = format!(" {} ", words.join(" "));
    (ABBREVIATIONS.iter()).fold(spaced, |text, (long, short)| text.replace(long, short))
}
