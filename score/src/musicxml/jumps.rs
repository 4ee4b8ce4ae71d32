//! The signs in a measure that decide what is played next.

use anyhow::{Result, ensure};

use super::xml::Element;

/// Minimal music asks for a few dozen.
const MOST_TIMES: u32 = 1_000;
/// No song numbers more verses.
const HIGHEST_PASS: u32 = 32;

#[derive(Clone, Default)]
pub struct Jumps {
    pub starts_repeat: bool,
    /// A repeat sign at its end faces the next measure.
    pub starts_repeat_after: bool,
    pub ends_repeat: Option<Repeat>,
    /// The passes on which the ending that starts here is played.
    pub starts_ending: Option<Vec<u32>>,
    pub ends_ending: bool,
    /// Signs have names, which may be empty, for pieces with more than one.
    pub segno: Option<String>,
    pub coda: Option<String>,
    pub da_capo: bool,
    pub dal_segno: Option<String>,
    pub to_coda: Option<String>,
    pub fine: bool,
    /// It has a coda sign that does not say whether it is left from or jumped to.
    pub coda_sign: bool,
}

#[derive(Clone, Copy)]
pub struct Repeat {
    /// How often the passage is played in all, if that is said.
    pub times: Option<u32>,
    /// It is also repeated after a da capo or dal segno.
    pub after_jump: bool,
}

impl Jumps {
    pub fn read_barline(&mut self, barline: &Element<'_>, is_at_end: bool) -> Result<()> {
        for repeat in barline.children("repeat") {
            if repeat.attribute("direction") == Some("forward") {
                *if is_at_end {
                    &mut self.starts_repeat_after
                } else {
                    &mut self.starts_repeat
                } = true;
            } else {
                let times = repeat
                    .attribute("times")
                    .and_then(|times| times.parse::<f64>().ok());
                ensure!(
                    times.is_none_or(|times| times <= MOST_TIMES.into()),
                    "it has a repeat that is played more than {MOST_TIMES} times"
                );
                let after_jump = repeat.attribute("after-jump") == Some("yes");
                self.ends_repeat = Some(Repeat {
                    times: times.map(|times| times as u32),
                    after_jump,
                });
            }
        }
        for ending in barline.children("ending") {
            match ending.attribute("type") {
                Some("start") => {
                    let numbers = ending
                        .attribute("number")
                        .filter(|numbers| !numbers.is_empty());
                    self.starts_ending = Some(passes(numbers.unwrap_or(ending.text())));
                }
                _ => self.ends_ending = true,
            }
        }
        self.read_signs(barline);
        self.read_names(barline);
        Ok(())
    }

    pub fn read_sound(&mut self, sound: &Element<'_>) {
        self.read_names(sound);
        let name = |attribute| sound.attribute(attribute).map(String::from);
        self.dal_segno = name("dalsegno").or(self.dal_segno.take());
        self.to_coda = name("tocoda").or(self.to_coda.take());
        self.da_capo |= sound.attribute("dacapo") == Some("yes");
        self.fine |= sound.attribute("fine").is_some();
        self.starts_repeat |= sound.attribute("forward-repeat") == Some("yes");
    }

    /// What is only printed. Many programs write no `<sound>` for it.
    pub fn read_signs(&mut self, printed: &Element<'_>) {
        if printed.child("segno").is_some() {
            self.segno.get_or_insert_default();
        }
        self.coda_sign |= printed.child("coda").is_some();
        for words in printed.children("words") {
            let text = words.text().to_lowercase();
            let letters = String::from_iter(text.chars().filter(char::is_ascii_alphabetic));
            // "D.C. al Fine" is a jump, and "D.C. only" or "tacet on D.S." is not.
            let is_jump = |names: [&str; 2]| {
                let mut rests = names.iter().filter_map(|name| letters.strip_prefix(name));
                rests.any(|rest| {
                    rest.is_empty()
                        || ["al", "senza", "con", "epoi"]
                            .iter()
                            .any(|word| rest.starts_with(word))
                })
            };
            self.da_capo |= is_jump(["dc", "dacapo"]);
            if is_jump(["ds", "dalsegno"]) {
                self.dal_segno.get_or_insert_default();
            }
            match letters.as_str() {
                "fine" => self.fine = true,
                "tocoda" | "alcoda" | "allacoda" => drop(self.to_coda.get_or_insert_default()),
                "coda" => self.coda_sign = true,
                _ => {}
            }
        }
    }

    fn read_names(&mut self, element: &Element<'_>) {
        self.segno = element
            .attribute("segno")
            .map(Into::into)
            .or(self.segno.take());
        self.coda = element
            .attribute("coda")
            .map(Into::into)
            .or(self.coda.take());
    }

    /// Adds the signs that another part has in the same measure.
    pub fn merge(&mut self, other: &Self) {
        self.starts_repeat |= other.starts_repeat;
        self.starts_repeat_after |= other.starts_repeat_after;
        self.ends_repeat = self.ends_repeat.or(other.ends_repeat);
        self.starts_ending = self
            .starts_ending
            .take()
            .or_else(|| other.starts_ending.clone());
        self.ends_ending |= other.ends_ending;
        self.da_capo |= other.da_capo;
        self.fine |= other.fine;
        self.coda_sign |= other.coda_sign;
        for (own, other) in [
            (&mut self.segno, &other.segno),
            (&mut self.coda, &other.coda),
            (&mut self.dal_segno, &other.dal_segno),
            (&mut self.to_coda, &other.to_coda),
        ] {
            *own = own.take().or_else(|| other.clone());
        }
    }
}

/// The numbers in "1, 2" or in "1.-3.", in order.
pub fn passes(text: &str) -> Vec<u32> {
    let number = |text: &str| {
        text.trim_matches(['.', ' '])
            .parse::<u32>()
            .ok()
            .filter(|&number| number <= HIGHEST_PASS)
    };
    let mut passes = Vec::new();
    for item in text.split(',').take(HIGHEST_PASS as usize) {
        match item
            .split_once(['-', '–'])
            .map(|(from, to)| number(from).zip(number(to)))
        {
            Some(Some((from, to))) => passes.extend(from..=to),
            _ => passes.extend(item.split(['.', ' ']).filter_map(number)),
        }
    }
    passes.sort_unstable();
    passes.dedup();
    passes.shrink_to_fit();
    passes
}
