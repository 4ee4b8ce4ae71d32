//! The ways in which hosts leave a bus out.

use std::ptr::null_mut;

use super::{Block, OUTPUT_BUSES};
use crate::Channels;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Bus {
    #[default]
    Connected,
    /// The right number of channels, each a null pointer.
    NullSamples,
    /// The right number of channels, and a null pointer for their list.
    NullChannels,
    NoChannels,
    /// No entry at all, which only the last buses can have.
    Missing,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Wiring {
    pub inputs: [Bus; 2],
    pub outputs: [Bus; OUTPUT_BUSES],
}

/// A bus as both formats pass it.
pub struct RawBus {
    kind: Bus,
    channels: Vec<*mut f32>,
}

impl RawBus {
    pub fn list(&mut self) -> *mut *mut f32 {
        match self.kind {
            Bus::NullChannels => null_mut(),
            _ => self.channels.as_mut_ptr(),
        }
    }

    pub fn count(&self) -> usize {
        self.channels.len()
    }
}

/// The block's inputs and outputs, which point into it.
pub fn raw_buses(block: &mut Block) -> [Vec<RawBus>; 2] {
    [
        wire(&mut block.inputs, &block.wiring.inputs),
        wire(&mut block.outputs, &block.wiring.outputs),
    ]
}

fn wire(buses: &mut [Channels], kinds: &[Bus]) -> Vec<RawBus> {
    let given = buses
        .iter_mut()
        .zip(kinds)
        .take_while(|(_, kind)| **kind != Bus::Missing);
    let raw = given.map(|(bus, &kind)| RawBus {
        kind,
        channels: match kind {
            Bus::NoChannels => Vec::new(),
            Bus::NullSamples => vec![null_mut(); bus.len()],
            _ => bus.iter_mut().map(Vec::as_mut_ptr).collect(),
        },
    });
    raw.collect()
}
