//! The two objects that the bare VST3 host lends the plugin.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom};

use vst3::Class;
use vst3::Steinberg::IBStream_::IStreamSeekMode_::{kIBSeekEnd, kIBSeekSet};
use vst3::Steinberg::Vst::{Event, IEventList, IEventListTrait};
use vst3::Steinberg::{IBStream, IBStreamTrait, kResultFalse, kResultOk, tresult};

pub struct EventList(pub Vec<Event>);

impl Class for EventList {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for EventList {
    unsafe fn getEventCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getEvent(&self, index: i32, event: *mut Event) -> tresult {
        // SAFETY: the plugin's pointer for the answer.
        unsafe { event.write(self.0[index as usize]) };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kResultFalse
    }
}

/// Can only be read.
pub struct Stream(pub RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, wanted: i32, given: *mut i32) -> tresult {
        let mut bytes = vec![0; wanted as usize];
        let count = self.0.borrow_mut().read(&mut bytes).unwrap();
        // SAFETY: the plugin has room for what it wanted, and for the count.
        unsafe {
            buffer.cast::<u8>().copy_from(bytes.as_ptr(), count);
            given.write(count as i32);
        }
        kResultOk
    }

    unsafe fn write(&self, _: *mut c_void, _: i32, _: *mut i32) -> tresult {
        kResultFalse
    }

    unsafe fn seek(&self, offset: i64, origin: i32, position: *mut i64) -> tresult {
        let target = match origin {
            _ if origin == kIBSeekSet as i32 => SeekFrom::Start(offset as u64),
            _ if origin == kIBSeekEnd as i32 => SeekFrom::End(offset),
            _ => SeekFrom::Current(offset),
        };
        self.0.borrow_mut().seek(target).unwrap();
        // SAFETY: the plugin's pointer for the answer.
        unsafe { self.tell(position) }
    }

    unsafe fn tell(&self, position: *mut i64) -> tresult {
        // SAFETY: null, or the plugin's pointer for the answer.
        if let Some(position) = unsafe { position.as_mut() } {
            *position = self.0.borrow().position() as i64;
        }
        kResultOk
    }
}
