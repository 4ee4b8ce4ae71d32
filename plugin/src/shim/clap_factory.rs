//! The CLAP entry point, and a factory whose one plugin is the shim.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::LazyLock;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::PluginDescriptor;

use crate::plugin::Untutti;

#[unsafe(export_name = "clap_entry")]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(enter),
    deinit: Some(exit),
    get_factory: Some(factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

static DESCRIPTOR: LazyLock<PluginDescriptor> =
    LazyLock::new(PluginDescriptor::for_plugin::<Untutti>);

extern "C" fn enter(_path: *const c_char) -> bool {
    true
}

extern "C" fn exit() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host gives null or a C string.
    let wanted = unsafe { names(id, CLAP_PLUGIN_FACTORY_ID) };
    if wanted {
        (&raw const FACTORY).cast()
    } else {
        null()
    }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    match index {
        0 => DESCRIPTOR.clap_plugin_descriptor(),
        _ => null(),
    }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host gives null or a C string, and outlives the plugin.
    unsafe {
        let wanted = !host.is_null() && names(id, DESCRIPTOR.clap_id());
        if wanted {
            super::clap::create(host)
        } else {
            null()
        }
    }
}

/// # Safety
///
/// `id` is null or a C string.
pub unsafe fn names(id: *const c_char, name: &CStr) -> bool {
    // SAFETY: the caller's promise.
    !id.is_null() && unsafe { CStr::from_ptr(id) } == name
}
