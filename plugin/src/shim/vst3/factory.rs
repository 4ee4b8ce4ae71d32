//! The VST3 entry points, and a factory whose one class is the shim.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::Mutex;

use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::{Shim, locked};
use crate::plugin::Untutti;

struct Factory {
    info: PluginInfo,
    run_loop: Mutex<Option<ComPtr<IRunLoop>>>,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory3,);
}

/// Answers a question about the class with this index.
///
/// # Safety
///
/// `answer` is null or can be written.
unsafe fn describe<T>(index: i32, answer: *mut T, description: T) -> tresult {
    if index != 0 || answer.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: the caller's promise.
    unsafe { answer.write(description) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host's pointer for the answer.
        unsafe { describe(0, info, self.info.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host's pointer for the answer.
        unsafe { describe(index, info, self.info.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        instance: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: an ID is null or 16 bytes.
        let class = unsafe { class.cast::<[u8; 16]>().as_ref() };
        if class != Some(self.info.cid) || interface.is_null() || instance.is_null() {
            return kInvalidArgument;
        }
        let shim = Shim::new(locked(&self.run_loop).clone());
        let Some(shim) = shim.and_then(|it| ComWrapper::new(it).to_com_ptr::<FUnknown>()) else {
            return kNoInterface;
        };
        let unknown = shim.as_ptr();
        // SAFETY: a live object, whose query takes a reference of its own for the host.
        unsafe { ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), instance) }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host's pointer for the answer.
        unsafe { describe(index, info, self.info.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host's pointer for the answer.
        unsafe { describe(index, info, self.info.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host gives null or a live object.
        *locked(&self.run_loop) = unsafe { ComRef::from_raw(context) }.and_then(|it| it.cast());
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory {
        info: PluginInfo::for_plugin::<Untutti>(),
        run_loop: Mutex::default(),
    });
    factory.to_com_ptr().map_or(null_mut(), ComPtr::into_raw)
}

/// Each system's hosts insist on these two, and there is nothing to set up or take down.
macro_rules! module_functions {
    ($systems:meta, $enter:ident($($handle:ident)?), $exit:ident) => {
        #[cfg($systems)]
        #[unsafe(no_mangle)]
        extern "system" fn $enter($($handle: *mut c_void)?) -> bool {
            true
        }

        #[cfg($systems)]
        #[unsafe(no_mangle)]
        extern "system" fn $exit() -> bool {
            true
        }
    };
}

module_functions!(windows, InitDll(), ExitDll);
module_functions!(target_os = "macos", bundleEntry(_bundle), bundleExit);
module_functions!(
    all(unix, not(target_os = "macos")),
    ModuleEntry(_library),
    ModuleExit
);
