//! `untutti separate`: a recording and its guides in, the parts and the rest out.

use anyhow::Result;
use untutti_engine::{Block, Observer, Part};

use super::stream::Stream;
use crate::arguments::Separate;
use crate::midi::Score;
use crate::output::{Staging, StemWriter, stem_file_names};
use crate::player::Sink;

impl Observer for StemWriter {}

impl Sink for StemWriter {
    fn write(&mut self, block: &Block, first_sample: usize) -> Result<()> {
        self.write(block, first_sample)
    }
}

pub fn run(arguments: &Separate) -> Result<()> {
    let settings = arguments.settings();
    let (midi, sidechain) = (arguments.midi.as_deref(), arguments.sidechain.as_deref());
    let stream = Stream::open(&arguments.mix, sidechain, arguments.sound.mode, settings)?;
    let score = midi.map(|path| Score::read(path, &settings, arguments.guiding.all_channels));
    let score = score.transpose()?.unwrap_or_default();
    let inputs: Vec<_> = [Some(&*arguments.mix), midi, sidechain]
        .into_iter()
        .flatten()
        .collect();
    let names = stem_file_names().into_iter().map(Into::into).collect();
    let staging = Staging::new(&arguments.out, names, &inputs, arguments.force)?;
    let mut stems = StemWriter::create(staging.path(), stream.format())?;
    stems.add(Part::FIRST)?;
    let events = score.timed_events(stream.format().sample_rate_hz);
    stream.play(&events, &mut stems)?;
    stems.finish()?;
    staging.commit()
}
