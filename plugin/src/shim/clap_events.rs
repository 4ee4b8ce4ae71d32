//! The host's events without those of the transport. The wrapper would add such an event's offset
//! to a position that has it already, and the position at the block's start is all that is needed.

use std::cell::Cell;
use std::ptr::null;

use clap_sys::events::{
    CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_TRANSPORT, clap_event_header, clap_input_events,
};

struct Filter {
    all: *const clap_input_events,
    /// Of `all`, and of those that pass.
    counts: (u32, u32),
    /// An index among each, up to which both have been counted. Events are asked for in order.
    cursor: Cell<(u32, u32)>,
}

/// # Safety
///
/// `all` is null or the host's list, for as long as `work` runs.
pub unsafe fn without_transport<T>(
    all: *const clap_input_events,
    work: impl FnOnce(*const clap_input_events) -> T,
) -> T {
    // SAFETY: the caller's promise.
    let count = unsafe { all.as_ref().and_then(|list| Some(list.size?(all))) }.unwrap_or(0);
    // SAFETY: the caller's promise, and indices within the list.
    let passing = (0..count)
        .filter(|&index| !unsafe { passed(all, index) }.is_null())
        .count() as u32;
    if passing == count {
        return work(all);
    }
    let filter = Filter {
        all,
        counts: (count, passing),
        cursor: Cell::default(),
    };
    work(&clap_input_events {
        ctx: (&raw const filter).cast_mut().cast(),
        size: Some(size),
        get: Some(get),
    })
}

/// Null for a transport event.
///
/// # Safety
///
/// `all` is the host's list, and has this index.
unsafe fn passed(all: *const clap_input_events, index: u32) -> *const clap_event_header {
    let is_transport = |event: &clap_event_header| {
        (event.space_id, event.type_) == (CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_TRANSPORT)
    };
    // SAFETY: the caller's promise.
    unsafe {
        let event = (*all).get.map_or(null(), |get| get(all, index));
        if event.as_ref().is_some_and(is_transport) {
            null()
        } else {
            event
        }
    }
}

unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
    // SAFETY: `without_transport` made this list.
    unsafe { &*(*list).ctx.cast::<Filter>() }.counts.1
}

unsafe extern "C" fn get(list: *const clap_input_events, wanted: u32) -> *const clap_event_header {
    // SAFETY: `without_transport` made this list.
    let filter = unsafe { &*(*list).ctx.cast::<Filter>() };
    let (first, mut passing) = Some(filter.cursor.get())
        .filter(|it| it.1 <= wanted)
        .unwrap_or_default();
    for index in first..filter.counts.0 {
        // SAFETY: the host's list, and an index within it.
        let event = unsafe { passed(filter.all, index) };
        if !event.is_null() && passing == wanted {
            filter.cursor.set((index, passing));
            return event;
        }
        passing += u32::from(!event.is_null());
    }
    null()
}
