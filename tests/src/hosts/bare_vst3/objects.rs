//! The objects that the bare VST3 host lends the plugin for one call.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use vst3::Steinberg::IBStream_::IStreamSeekMode_::{kIBSeekEnd, kIBSeekSet};
use vst3::Steinberg::Vst::IAttributeList_::AttrID;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{IBStream, IBStreamTrait, kResultFalse, kResultOk, tresult};
use vst3::{Class, ComWrapper};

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

#[derive(Default)]
pub struct Changes(Vec<ComWrapper<Queue>>);

impl Changes {
    pub fn add(&mut self, id: ParamID, offset: usize, value: f64) {
        let point = (offset as i32, value);
        match self.0.iter().find(|queue| queue.id == id) {
            Some(queue) => queue.points.borrow_mut().push(point),
            None => self.0.push(ComWrapper::new(Queue {
                id,
                points: vec![point].into(),
            })),
        }
    }
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        self.0[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut i32) -> *mut IParamValueQueue {
        std::ptr::null_mut()
    }
}

struct Queue {
    id: ParamID,
    points: RefCell<Vec<(i32, f64)>>,
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.points.borrow().len() as i32
    }

    unsafe fn getPoint(&self, index: i32, offset: *mut i32, value: *mut f64) -> tresult {
        // SAFETY: the plugin's pointers for the answer.
        unsafe { (*offset, *value) = self.points.borrow()[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: i32, _: f64, _: *mut i32) -> tresult {
        kResultFalse
    }
}

/// Only a preset has attributes.
pub struct Stream(RefCell<Cursor<Vec<u8>>>, Option<ComWrapper<Attributes>>);

impl Stream {
    pub fn new(bytes: &[u8]) -> Self {
        Self(Cursor::new(bytes.to_vec()).into(), None)
    }

    pub fn preset(bytes: &[u8]) -> Self {
        Self(Self::new(bytes).0, Some(ComWrapper::new(Attributes)))
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.0.borrow().get_ref().clone()
    }
}

impl Class for Stream {
    type Interfaces = (IBStream, IStreamAttributes);
}

impl IStreamAttributesTrait for Stream {
    unsafe fn getFileName(&self, _: *mut String128) -> tresult {
        kResultFalse
    }

    unsafe fn getAttributes(&self) -> *mut IAttributeList {
        let list = self.1.as_ref().and_then(ComWrapper::as_com_ref);
        list.map_or(std::ptr::null_mut(), |list| list.as_ptr())
    }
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

    unsafe fn write(&self, buffer: *mut c_void, count: i32, taken: *mut i32) -> tresult {
        // SAFETY: the plugin has that many bytes, and room for the count.
        unsafe {
            let bytes = std::slice::from_raw_parts(buffer.cast(), count as usize);
            self.0.borrow_mut().write_all(bytes).unwrap();
            taken.write(count);
        }
        kResultOk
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

/// A list that does not say that its stream is a project.
struct Attributes;

impl Class for Attributes {
    type Interfaces = (IAttributeList,);
}

impl IAttributeListTrait for Attributes {
    unsafe fn setInt(&self, _: AttrID, _: i64) -> tresult {
        kResultFalse
    }

    unsafe fn getInt(&self, _: AttrID, _: *mut i64) -> tresult {
        kResultFalse
    }

    unsafe fn setFloat(&self, _: AttrID, _: f64) -> tresult {
        kResultFalse
    }

    unsafe fn getFloat(&self, _: AttrID, _: *mut f64) -> tresult {
        kResultFalse
    }

    unsafe fn setString(&self, _: AttrID, _: *const TChar) -> tresult {
        kResultFalse
    }

    unsafe fn getString(&self, _: AttrID, _: *mut TChar, _: u32) -> tresult {
        kResultFalse
    }

    unsafe fn setBinary(&self, _: AttrID, _: *const c_void, _: u32) -> tresult {
        kResultFalse
    }

    unsafe fn getBinary(&self, _: AttrID, _: *mut *const c_void, _: *mut u32) -> tresult {
        kResultFalse
    }
}
