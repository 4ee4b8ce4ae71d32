//! The CLAP shim: a copy of the wrapper's table of functions, with five of them replaced.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicPtr, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency, clap_plugin_latency};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state, clap_plugin_state};
use clap_sys::ext::state_context::*;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::stream::{clap_istream, clap_ostream};
use nice_plug::wrapper::clap::Wrapper;

use super::HostLink;
use super::buffers::{Bus, HostBus, HostBuses, Scratch, capacity_samples, slice_or_empty};
use super::clap_events::without_transport;
use super::clap_factory::names;
use crate::buses::{INPUT_BUSES, OUTPUT_BUSES};
use crate::modified::Watch;
use crate::plugin::Untutti;

/// The host's pointer to `table` is one to the shim as well. The functions that are not replaced
/// find the wrapper through the table's `plugin_data`.
#[repr(C)]
struct Shim {
    table: clap_plugin,
    original: clap_plugin,
    host: *const clap_host,
    link: HostLink,
    /// Fixed from one activation to the next.
    latency_samples: AtomicU32,
    /// The audio thread only ever tries the lock.
    scratch: Mutex<Scratch>,
    /// Before the wrapper, so that the host hears nothing of the plugin's end.
    _watch: Option<Watch>,
    _wrapper: Arc<Wrapper<Untutti>>,
}

impl Shim {
    /// # Safety
    ///
    /// `Table` is the host's side of the extension `id`.
    unsafe fn host_extension<Table>(&self, id: &CStr) -> Option<&Table> {
        // SAFETY: the host outlives the plugin, and the caller's promise.
        unsafe {
            (*self.host).get_extension?(self.host, id.as_ptr())
                .cast::<Table>()
                .as_ref()
        }
    }

    /// Only during `activate`. The wrapper would ask for a restart instead, and tell the host then.
    fn follow_latency(&self) {
        let samples = self.link.latency_samples().unwrap_or_default();
        if self.latency_samples.swap(samples, Relaxed) != samples {
            // SAFETY: the right table, and the host that it is for.
            unsafe {
                let table = self.host_extension::<clap_host_latency>(CLAP_EXT_LATENCY);
                if let Some(changed) = table.and_then(|table| table.changed) {
                    changed(self.host);
                }
            }
        }
    }

    /// Only on the main thread.
    fn tell_of_modification(&self) {
        if (self.link.inside()).is_some_and(|inside| inside.params.modified.take()) {
            // SAFETY: the right table, and the host that it is for.
            unsafe {
                let table = self.host_extension::<clap_host_state>(CLAP_EXT_STATE);
                if let Some(mark_dirty) = table.and_then(|table| table.mark_dirty) {
                    mark_dirty(self.host);
                }
            }
        }
    }
}

/// # Safety
///
/// `host` is valid until the plugin is destroyed.
pub unsafe fn create(host: *const clap_host) -> *const clap_plugin {
    // SAFETY: the caller's promise.
    let (link, wrapper) = HostLink::around(|| unsafe { Wrapper::<Untutti>::new(host) });
    let original = *wrapper.clap_plugin.borrow();
    let shared_host = AtomicPtr::new(host.cast_mut());
    // SAFETY: the watch ends with the plugin, and CLAP allows this call from any thread.
    let request_callback = move || unsafe {
        let host = shared_host.load(Relaxed);
        (*host).request_callback.inspect(|request| request(host));
    };
    let watch = (link.inside()).map(|inside| inside.params.modified.watch(request_callback));
    let shim = Shim {
        table: clap_plugin {
            destroy: Some(destroy),
            activate: Some(activate),
            process: Some(process),
            get_extension: Some(get_extension),
            on_main_thread: Some(on_main_thread),
            ..original
        },
        original,
        host,
        link,
        latency_samples: AtomicU32::new(0),
        scratch: Mutex::default(),
        _watch: watch,
        _wrapper: wrapper,
    };
    Box::into_raw(Box::new(shim)).cast()
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: `create` made this box, and the host destroys it once.
    drop(unsafe { Box::from_raw(plugin.cast::<Shim>().cast_mut()) });
}

unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    sample_rate_hz: f64,
    shortest_samples: u32,
    longest_samples: u32,
) -> bool {
    // SAFETY: `create` made this pointer.
    let shim = unsafe { &*plugin.cast::<Shim>() };
    let capacity = capacity_samples(longest_samples as usize);
    if let Ok(mut scratch) = shim.scratch.lock() {
        *scratch = Scratch::new(capacity);
    }
    // SAFETY: the host's own call, with room for longer blocks.
    let is_active = shim.original.activate.is_some_and(|activate| unsafe {
        activate(plugin, sample_rate_hz, shortest_samples, capacity as u32)
    });
    shim.follow_latency();
    is_active
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: `create` made the first pointer, and the host gives null or a valid block.
    let (shim, block) = unsafe { (&*plugin.cast::<Shim>(), block.as_ref()) };
    let (Some(&block), Some(process), Ok(mut scratch)) =
        (block, shim.original.process, shim.scratch.try_lock())
    else {
        return CLAP_PROCESS_ERROR;
    };
    let (has_audio, channels @ 1..) = (block.frames_count > 0, shim.link.channels()) else {
        return CLAP_PROCESS_ERROR;
    };
    shim.link.set_events_only(!has_audio);
    let samples = block.frames_count.max(1);
    // SAFETY: the host's buses hold `frames_count` samples, and so do the complete ones, which
    // outlive the call.
    unsafe {
        let host = if has_audio {
            host_buses(&block)
        } else {
            HostBuses::default()
        };
        scratch.complete(&host, channels, samples as usize, |buses| {
            let inputs = buses.inputs.each_mut().map(|bus| describe(bus, channels));
            let mut outputs = buses.outputs.each_mut().map(|bus| describe(bus, channels));
            without_transport(block.in_events, |in_events| {
                let complete = clap_process {
                    in_events,
                    frames_count: samples,
                    audio_inputs: inputs.as_ptr(),
                    audio_outputs: outputs.as_mut_ptr(),
                    audio_inputs_count: INPUT_BUSES as u32,
                    audio_outputs_count: OUTPUT_BUSES as u32,
                    ..block
                };
                process(plugin, &complete)
            })
        })
    }
}

/// # Safety
///
/// `block` is the host's.
unsafe fn host_buses<'a>(block: &clap_process) -> HostBuses<'a> {
    // SAFETY: the caller's promise.
    let given = |buses: *const clap_audio_buffer, count: u32, index: usize| unsafe {
        let bus = slice_or_empty(buses, count as usize).get(index);
        bus.map(|bus| HostBus::new(bus.data32, bus.channel_count as usize))
            .unwrap_or_default()
    };
    HostBuses {
        inputs: std::array::from_fn(|at| given(block.audio_inputs, block.audio_inputs_count, at)),
        outputs: std::array::from_fn(|at| {
            given(block.audio_outputs, block.audio_outputs_count, at)
        }),
    }
}

fn describe(bus: &mut Bus, channels: usize) -> clap_audio_buffer {
    clap_audio_buffer {
        data32: bus.as_mut_ptr(),
        data64: null_mut(),
        channel_count: channels as u32,
        latency: 0,
        constant_mask: 0,
    }
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
    static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
    static STATE_CONTEXT: clap_plugin_state_context = clap_plugin_state_context {
        save: Some(save),
        load: Some(load),
    };
    // SAFETY: `create` made the first pointer, and the host gives null or a C string.
    unsafe {
        let shim = &*plugin.cast::<Shim>();
        if names(id, CLAP_EXT_TAIL) {
            (&raw const TAIL).cast()
        } else if names(id, CLAP_EXT_LATENCY) {
            (&raw const LATENCY).cast()
        } else if names(id, CLAP_EXT_STATE_CONTEXT) {
            (&raw const STATE_CONTEXT).cast()
        } else if names(id, CLAP_EXT_GUI)
            && shim.host_extension::<clap_host_gui>(CLAP_EXT_GUI).is_none()
        {
            // The wrapper would abort on opening the editor.
            null()
        } else {
            let original = shim.original.get_extension;
            original.map_or(null(), |get_extension| get_extension(plugin, id))
        }
    }
}

/// # Safety
///
/// `create` made this pointer.
unsafe fn state_table<'a>(plugin: *const clap_plugin) -> Option<&'a clap_plugin_state> {
    // SAFETY: the caller's promise, and the table of that extension.
    unsafe {
        get_extension(plugin, CLAP_EXT_STATE.as_ptr())
            .cast::<clap_plugin_state>()
            .as_ref()
    }
}

unsafe extern "C" fn save(
    plugin: *const clap_plugin,
    stream: *const clap_ostream,
    _: clap_plugin_state_context_type,
) -> bool {
    // SAFETY: the host's own call.
    unsafe {
        (state_table(plugin).and_then(|table| table.save)).is_some_and(|save| save(plugin, stream))
    }
}

unsafe extern "C" fn load(
    plugin: *const clap_plugin,
    stream: *const clap_istream,
    context: clap_plugin_state_context_type,
) -> bool {
    // SAFETY: the host's own call.
    let load = || unsafe {
        (state_table(plugin).and_then(|table| table.load)).is_some_and(|load| load(plugin, stream))
    };
    // SAFETY: `create` made this pointer.
    match unsafe { &*plugin.cast::<Shim>() }.link.inside() {
        Some(inside) if context == CLAP_STATE_CONTEXT_FOR_PRESET => {
            inside.params.score.during_preset(load)
        }
        _ => load(),
    }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: `create` made this pointer.
    let shim = unsafe { &*plugin.cast::<Shim>() };
    // SAFETY: the host's own call.
    (shim.original.on_main_thread).inspect(|callback| unsafe { callback(plugin) });
    shim.tell_of_modification();
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: `create` made this pointer.
    unsafe { &*plugin.cast::<Shim>() }
        .latency_samples
        .load(Relaxed)
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: `create` made this pointer.
    unsafe { &*plugin.cast::<Shim>() }.link.tail_samples()
}
