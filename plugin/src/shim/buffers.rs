//! Completes the host's buses: every channel that it left out is pointed at scratch memory.

use std::ptr::null_mut;

use nice_plug::util::permit_alloc;
use untutti_engine::MAX_CHANNELS;

use crate::buses::{INPUT_BUSES, OUTPUT_BUSES};

/// Blocks up to this length need no allocation, whatever length the host declared.
const LEAST_CAPACITY_SAMPLES: usize = 16_384;

/// The longest block to prepare for.
pub fn capacity_samples(declared_samples: usize) -> usize {
    declared_samples.max(LEAST_CAPACITY_SAMPLES)
}

/// A bus as the host gave it: any channel may be null.
#[derive(Clone, Copy, Default)]
pub struct HostBus<'a>(&'a [*mut f32]);

impl HostBus<'_> {
    /// # Safety
    ///
    /// `channels` is null or points to `count` pointers, each null or to the block's samples.
    pub unsafe fn new(channels: *const *mut f32, count: usize) -> Self {
        // SAFETY: the caller's promise.
        Self(unsafe { slice_or_empty(channels, count) })
    }

    fn channel(self, index: usize) -> Option<*mut f32> {
        let samples = self.0.get(index).copied();
        samples.filter(|samples| !samples.is_null())
    }
}

/// # Safety
///
/// `items` is null or points to `count` items that outlive the slice.
pub unsafe fn slice_or_empty<'a, T>(items: *const T, count: usize) -> &'a [T] {
    if items.is_null() {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(items, count) }
}

/// The buses of one block, as the host gave them. Those that it did not give are empty.
#[derive(Default)]
pub struct HostBuses<'a> {
    pub inputs: [HostBus<'a>; INPUT_BUSES],
    pub outputs: [HostBus<'a>; OUTPUT_BUSES],
}

/// A complete bus: as many valid channels as any layout has.
pub type Bus = [*mut f32; MAX_CHANNELS];

pub struct Buses {
    pub inputs: [Bus; INPUT_BUSES],
    pub outputs: [Bus; OUTPUT_BUSES],
}

/// Memory for every channel. What a host never leaves out is never touched, and so costs no pages.
#[derive(Default)]
pub struct Scratch {
    /// Only ever read, so all inputs share it.
    silence: Vec<f32>,
    outputs: [[Vec<f32>; MAX_CHANNELS]; OUTPUT_BUSES],
}

impl Scratch {
    pub fn new(capacity_samples: usize) -> Self {
        let channel = || vec![0.0; capacity_samples];
        Self {
            silence: channel(),
            outputs: std::array::from_fn(|_| std::array::from_fn(|_| channel())),
        }
    }

    /// Runs `process` on complete buses, of which it may use `channels` channels.
    ///
    /// # Safety
    ///
    /// Every channel of `host` that is not null holds `samples` samples.
    pub unsafe fn complete<T>(
        &mut self,
        host: &HostBuses,
        channels: usize,
        samples: usize,
        process: impl FnOnce(&mut Buses) -> T,
    ) -> T {
        let result = if samples <= self.silence.len() {
            process(&mut self.buses(host))
        } else {
            // The host is far past what it declared. Allocating is better than going mute.
            permit_alloc(|| {
                *self = Self::new(samples);
                process(&mut self.buses(host))
            })
        };
        for bus in host.outputs {
            // SAFETY: the caller's promise.
            unsafe { fill_surplus_channels(bus, channels, samples) };
        }
        result
    }

    fn buses(&mut self, host: &HostBuses) -> Buses {
        let silence = self.silence.as_mut_ptr();
        let input = |bus: HostBus| std::array::from_fn(|at| bus.channel(at).unwrap_or(silence));
        let mut outputs = [[null_mut(); MAX_CHANNELS]; OUTPUT_BUSES];
        for ((bus, given), spare) in outputs.iter_mut().zip(host.outputs).zip(&mut self.outputs) {
            *bus = std::array::from_fn(|at| given.channel(at).unwrap_or(spare[at].as_mut_ptr()));
        }
        Buses {
            inputs: host.inputs.map(input),
            outputs,
        }
    }
}

/// Some hosts keep the extra outputs stereo on a mono track. Both sides then get the one channel.
///
/// # Safety
///
/// Every channel of `bus` that is not null holds `samples` samples.
unsafe fn fill_surplus_channels(bus: HostBus, channels: usize, samples: usize) {
    let Some(first) = bus.channel(0) else { return };
    for surplus in (channels..bus.0.len()).filter_map(|index| bus.channel(index)) {
        // SAFETY: the caller's promise.
        unsafe { std::ptr::copy(first, surplus, samples) };
    }
}
