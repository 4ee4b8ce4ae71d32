//! `untutti remix`: a recording and its guides in, one file with new gains and pans out.

use std::collections::BTreeMap;
use std::slice;

use anyhow::{Context, Result};
use untutti_engine::{Block, Mix, Observer, Output, Pan, Part, Strip, Strips};

use crate::arguments::{Choice, Remix};
use crate::guidance::{self, Needs, Sources};
use crate::output::{AudioWriter, Staged, Staging, Stem};
use crate::player::Sink;
use crate::terminal::{clock, say, warn_about};

pub fn run(arguments: &Remix) -> Result<()> {
    let Remix {
        mix, out, guide, ..
    } = arguments;
    let file_format = arguments.file_format()?;
    let needs = Needs {
        stereo: arguments.pan.iter().any(|(_, pan)| *pan != Pan::CENTRE),
        ..Needs::default()
    };
    let sources = Sources::open(mix, guide, needs)?;
    let inputs = guidance::inputs(slice::from_ref(mix), guide);
    let mut staging = Staging::new(&inputs, arguments.force);
    let file = staging.file(out, "--out", "the remix")?;

    let mut guided = sources.prepare()?;
    let strips = strips(arguments, guided.parts())?;
    guided.engine().set_strips(strips);
    guided.engine().set_mix(Mix {
        output: Output::Remix,
        ..Mix::default()
    });
    let writer = AudioWriter::create(&file.path, guided.format(), file_format);
    let mut sink = MainOutput {
        writer: writer.with_context(|| file.cannot_write())?,
        file: &file,
        peak_amplitude: 0.0,
    };
    let played = guided.play(&mut sink)?;
    let (clipping, peak_amplitude) = (sink.writer.clipping(), sink.peak_amplitude);
    sink.writer.finish().with_context(|| file.cannot_write())?;
    staging.commit()?;

    say(format_args!(
        "Remixed {} of audio into {}",
        clock(played.seconds),
        out.display()
    ));
    guided.report(&played);
    if peak_amplitude > 1.0 || clipping.has_happened() {
        let over_db = 20.0 * peak_amplitude.max(1.0).log10();
        let fate = match clipping.has_happened() {
            true => "is clipped",
            false => "will clip when it is played",
        };
        warn_about(
            out,
            format_args!(
                "it peaks {over_db:.1} dB over full scale, and {fate}; lower every --gain, also the rest's, by that much"
            ),
        );
    }
    Ok(())
}

/// Of two flags for one part, the later holds.
fn strips(arguments: &Remix, parts: &BTreeMap<Part, String>) -> Result<Strips> {
    let mut strips = Strips::default();
    let mut set = |flag: &str, choice: &Choice, change: &dyn Fn(&mut Strip)| {
        for stem in choice.stems(flag, parts)? {
            change(match stem {
                Stem::Part(part) => &mut strips.parts[part.index()],
                Stem::Rest => &mut strips.rest,
            });
        }
        anyhow::Ok(())
    };
    for (choice, gain_db) in &arguments.gain {
        set("--gain", choice, &|strip| strip.gain_db = *gain_db)?;
    }
    for (choice, pan) in &arguments.pan {
        set("--pan", choice, &|strip| strip.pan = *pan)?;
    }
    Ok(strips)
}

struct MainOutput<'a> {
    writer: AudioWriter,
    file: &'a Staged,
    peak_amplitude: f32,
}

impl Observer for MainOutput<'_> {}

impl Sink for MainOutput<'_> {
    fn write(&mut self, block: &Block, first_sample: usize) -> Result<()> {
        let channel = |channel| &block.main(channel)[first_sample..];
        let samples = channel(0).iter().chain(channel(1));
        self.peak_amplitude = samples.fold(self.peak_amplitude, |peak, it| peak.max(it.abs()));
        (self.writer.write(channel)).with_context(|| self.file.cannot_write())
    }
}
