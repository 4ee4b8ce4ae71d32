//! The VST3 shim's buses and blocks.

use std::ptr::null_mut;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nice_assert_no_alloc::assert_no_alloc;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{TBool, kInvalidArgument, kNotInitialized, kResultFalse, tresult};

use super::{Shim, count};
use crate::buses::{INPUT_BUSES, OUTPUT_BUSES};
use crate::shim::Message;
use crate::shim::buffers::{Bus, HostBus, HostBuses, Scratch, capacity_samples, slice_or_empty};

const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
const INPUT: BusDirection = BusDirections_::kInput as BusDirection;
const SINGLE_PRECISION: i32 = SymbolicSampleSizes_::kSample32 as i32;

#[derive(Default)]
pub struct Audio {
    /// The audio thread only ever tries the lock.
    scratch: Mutex<Scratch>,
    /// A bus that the host has switched off may hold anything, dangling pointers included.
    inputs_off: [AtomicBool; INPUT_BUSES],
    outputs_off: [AtomicBool; OUTPUT_BUSES],
}

impl Shim {
    /// The main bus decides the layout. If another bus differs, the answer is "not as asked", on
    /// which a host reads back what it got.
    pub unsafe fn set_bus_arrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: i32,
        outputs: *mut SpeakerArrangement,
        output_count: i32,
    ) -> tresult {
        // SAFETY: the host gives arrays of these lengths, and ours are as long as we say.
        unsafe {
            let inputs = slice_or_empty(inputs, count(input_count));
            let outputs = slice_or_empty(outputs, count(output_count));
            let Some(&main) = outputs.first() else {
                return kResultFalse;
            };
            let result = self.wrapper.setBusArrangements(
                [main; INPUT_BUSES].as_mut_ptr(),
                INPUT_BUSES as i32,
                [main; OUTPUT_BUSES].as_mut_ptr(),
                OUTPUT_BUSES as i32,
            );
            let mut widths = inputs.iter().chain(outputs).map(|bus| bus.count_ones());
            let as_asked = widths.all(|width| width == 0 || width == main.count_ones());
            if as_asked { result } else { kResultFalse }
        }
    }

    pub unsafe fn activate_bus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
        state: TBool,
    ) -> tresult {
        let buses: &[AtomicBool] = match direction {
            INPUT => &self.audio.inputs_off,
            _ => &self.audio.outputs_off,
        };
        // The main buses are used whenever they are given, so that the plugin cannot go mute.
        if let Some(off) = buses
            .get(count(index))
            .filter(|_| media == AUDIO && index > 0)
        {
            off.store(state == 0, Relaxed);
        }
        // SAFETY: the host's own call.
        unsafe { self.wrapper.activateBus(media, direction, index, state) }
    }

    pub unsafe fn setup_processing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host gives null or a valid setup.
        let Some(mut setup) = (unsafe { setup.as_ref().copied() }) else {
            return kInvalidArgument;
        };
        if setup.symbolicSampleSize != SINGLE_PRECISION {
            return kResultFalse;
        }
        let capacity = capacity_samples(count(setup.maxSamplesPerBlock));
        setup.maxSamplesPerBlock = capacity as i32;
        if let Ok(mut scratch) = self.audio.scratch.lock() {
            *scratch = Scratch::new(capacity);
        }
        // SAFETY: a valid setup.
        unsafe { self.wrapper.setupProcessing(&mut setup) }
    }

    /// Plays a block with its notes and automation.
    ///
    /// # Safety
    ///
    /// `data` is the host's.
    pub unsafe fn play(&self, data: &ProcessData) -> tresult {
        if let Some(mut timeline) = self.link.timeline() {
            // SAFETY: the caller's promise.
            assert_no_alloc(|| unsafe { self.read_input(data, &mut timeline) });
        }
        // SAFETY: the caller's promise.
        let result = unsafe { self.play_audio(*data) };
        // A block that could not be played still changes the settings.
        if let Some(mut timeline) = self.link.timeline() {
            for (_, message) in timeline.drain() {
                if let Message::Setting(change) = message {
                    change.apply();
                }
            }
        }
        result
    }

    /// # Safety
    ///
    /// `data` is the host's.
    unsafe fn play_audio(&self, data: ProcessData) -> tresult {
        let (Ok(mut scratch), channels @ 1..) =
            (self.audio.scratch.try_lock(), self.link.channels())
        else {
            return kNotInitialized;
        };
        let has_audio = data.numSamples > 0 && data.numOutputs > 0 && !data.outputs.is_null();
        if has_audio && data.symbolicSampleSize != SINGLE_PRECISION {
            return kInvalidArgument;
        }
        self.link.set_events_only(!has_audio);
        let samples = if has_audio { data.numSamples } else { 1 };
        // SAFETY: the host's buses hold `numSamples` samples of single precision, and so do the
        // complete ones, which outlive the call.
        unsafe {
            let host = if has_audio {
                self.host_buses(&data)
            } else {
                HostBuses::default()
            };
            scratch.complete(&host, channels, count(samples), |buses| {
                let mut inputs = buses.inputs.each_mut().map(|bus| describe(bus, channels));
                let mut outputs = buses.outputs.each_mut().map(|bus| describe(bus, channels));
                self.wrapper.process(&mut ProcessData {
                    numSamples: samples,
                    symbolicSampleSize: SINGLE_PRECISION,
                    numInputs: INPUT_BUSES as i32,
                    numOutputs: OUTPUT_BUSES as i32,
                    inputs: inputs.as_mut_ptr(),
                    outputs: outputs.as_mut_ptr(),
                    inputParameterChanges: null_mut(),
                    inputEvents: null_mut(),
                    ..data
                })
            })
        }
    }

    /// # Safety
    ///
    /// `data` is the host's, in single precision, and has outputs.
    unsafe fn host_buses(&self, data: &ProcessData) -> HostBuses<'_> {
        // SAFETY: the caller's promise.
        unsafe {
            // Hosts reuse these structs, and would take a flag left by another plugin for ours.
            (0..count(data.numOutputs)).for_each(|at| (*data.outputs.add(at)).silenceFlags = 0);
            HostBuses {
                inputs: given(data.inputs, data.numInputs, &self.audio.inputs_off),
                outputs: given(data.outputs, data.numOutputs, &self.audio.outputs_off),
            }
        }
    }
}

/// # Safety
///
/// `buses` is null or points to `bus_count` of the host's buses, in single precision.
unsafe fn given<'a, const BUSES: usize>(
    buses: *const AudioBusBuffers,
    bus_count: i32,
    off: &[AtomicBool; BUSES],
) -> [HostBus<'a>; BUSES] {
    // SAFETY: the caller's promise.
    std::array::from_fn(|index| unsafe {
        match slice_or_empty(buses, count(bus_count)).get(index) {
            Some(bus) if !off[index].load(Relaxed) => {
                HostBus::new(bus.__field0.channelBuffers32, count(bus.numChannels))
            }
            _ => HostBus::default(),
        }
    })
}

fn describe(bus: &mut Bus, channels: usize) -> AudioBusBuffers {
    AudioBusBuffers {
        numChannels: channels as i32,
        silenceFlags: 0,
        __field0: AudioBusBuffers__type0 {
            channelBuffers32: bus.as_mut_ptr(),
        },
    }
}
