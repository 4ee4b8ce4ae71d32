//! `untutti learn`: a recording and its guides in, a profile of its parts out.

use std::slice;

use anyhow::{Result, ensure};
use untutti_engine::Part;

use crate::arguments::{Learn, label};
use crate::guidance::{self, Needs, Sources, take_profile};
use crate::output::Staging;
use crate::player::Unheard;
use crate::terminal::{clock, say};

pub fn run(arguments: &Learn) -> Result<()> {
    let Learn {
        mix, out, guide, ..
    } = arguments;
    let sources = Sources::open(mix, guide, Needs::default())?;
    let inputs = guidance::inputs(slice::from_ref(mix), guide);
    let mut staging = Staging::new(&inputs, arguments.force);
    let file = staging.file(out, "--out", "the profile")?;

    let mut guided = sources.prepare()?;
    guided.engine().set_learning(true);
    let played = guided.play(&mut Unheard)?;
    let profile = take_profile(guided.engine());
    if !profile.is_empty() {
        file.write(&profile.to_bytes())?;
        staging.commit()?;
        say(format_args!(
            "Learned from {} of audio into {}",
            clock(played.seconds),
            out.display()
        ));
        for part in Part::all() {
            let (name, seconds) = (guided.parts().get(&part), profile.heard_seconds(part));
            let label = label(part, name.map_or("", String::as_str));
            if seconds > 0.0 {
                say(format_args!("Part {label} was heard for {seconds:.1} s"));
            } else if name.is_some() {
                say(format_args!("Part {label} was not heard, and stays cold"));
            }
        }
    }
    // Also when it fails, as the findings may say why.
    guided.report(&played);
    ensure!(
        !profile.is_empty(),
        "nothing was learned from {}, as no part was heard to play for long enough",
        mix.display()
    );
    Ok(())
}
