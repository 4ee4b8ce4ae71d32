//! What every panel needs to show and change the parameters.

use untutti_engine::Part;

use super::host::Host;
use crate::params::UntuttiParams;
use crate::score::ScoreSnapshot;

pub struct Controls<'a> {
    pub params: &'a UntuttiParams,
    pub host: &'a mut Host,
    pub source: Part,
    pub score: &'a ScoreSnapshot,
}

impl Controls<'_> {
    pub fn select(&mut self, part: Part) {
        if part != self.source {
            self.host.choose(&self.params.source, part.index());
        }
    }
}
