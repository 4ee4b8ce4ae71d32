//! Where each da capo, dal segno and "to coda" leads. Barline `n` is the one before measure `n`.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};

use super::barline::{Barline, Jump, Name};

/// An opera has a few dozen.
const MOST_JUMPS: usize = 1_000;

/// The barlines that the jumps on one barline lead to. A jump with no sign to go to has none.
#[derive(Clone, Copy, Default)]
pub struct Targets {
    pub back: Option<usize>,
    pub coda: Option<usize>,
}

/// The latest sign of a kind that was passed, under each name and under any.
#[derive(Default)]
struct Passed {
    named: BTreeMap<Name, usize>,
    any: Option<usize>,
}

/// Of two bare coda signs, the first is left from and the second jumped to.
pub fn settle_coda_signs(barlines: &mut [Barline]) {
    let leaving = Some(Jump {
        to: Some(Name::default()),
        ..Jump::default()
    });
    let mut awaits_coda = false;
    for index in 0..barlines.len() {
        let next = barlines.get(index + 1).copied().unwrap_or_default();
        let here = &mut barlines[index];
        if here.has_coda_sign && here.coda.is_none() && here.to_coda.is_none() {
            if awaits_coda {
                here.coda = Some(Name::default());
            } else if here.back.is_none() {
                here.to_coda = leaving;
            }
        }
        awaits_coda = here.to_coda.is_some() || awaits_coda && here.coda.is_none();
        // Over a measure that ends in a jump, the sign is part of that jump's words.
        let is_explained = here.coda.is_some() || next.to_coda.or(next.back).is_some();
        if here.precedes_coda_sign && !is_explained {
            if std::mem::take(&mut awaits_coda) {
                here.coda = Some(Name::default());
            } else {
                barlines[index + 1].to_coda = leaving;
            }
        }
    }
}

pub fn targets(barlines: &[Barline]) -> Result<Vec<Targets>> {
    let jumps = barlines.iter().filter_map(|own| own.back.or(own.to_coda));
    ensure!(
        jumps.count() <= MOST_JUMPS,
        "it has more than {MOST_JUMPS} jumps"
    );
    let mut targets = vec![Targets::default(); barlines.len()];
    // A da capo goes to the start of the movement that its Fine is in.
    let (mut segnos, mut last_start, mut capo) = (Passed::default(), 0, 0);
    for (index, barline) in barlines.iter().enumerate() {
        if barline.fine.is_some() {
            capo = last_start;
        }
        targets[index].back = barline.back.and_then(|jump| match jump.to {
            Some(name) => segnos.find(name),
            None => Some(capo),
        });
        segnos.pass(barline.segno, index);
        let is_within = barline.fine.is_some() || barline.ends_repeat.is_some();
        if barline.is_final && !is_within && !barline.ends_ending && !barline.starts_repeat {
            last_start = index;
        }
    }
    let mut codas = Passed::default();
    for (index, barline) in barlines.iter().enumerate().rev() {
        targets[index].coda = barline.to_coda.and_then(|jump| codas.find(jump.to?));
        codas.pass(barline.coda, index);
    }
    Ok(targets)
}

impl Passed {
    fn pass(&mut self, sign: Option<Name>, barline: usize) {
        if let Some(name) = sign {
            self.named.insert(name, barline);
            self.any = Some(barline);
        }
    }

    fn find(&self, name: Name) -> Option<usize> {
        self.named.get(&name).copied().or(self.any)
    }
}
