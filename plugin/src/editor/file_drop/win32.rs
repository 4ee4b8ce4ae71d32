//! An OLE drop target, in place of the one that the toolkit gives its window.

use std::cell::Cell;
use std::ffi::OsString;
use std::os::windows::ffi::OsStringExt;
use std::path::PathBuf;
use std::ptr::{null_mut, with_exposed_provenance_mut};
use std::sync::mpsc::{Receiver, Sender, channel};

use raw_window_handle::RawWindowHandle;
use windows::Win32::Foundation::{HWND, POINTL, S_OK};
use windows::Win32::System::Com::{DVASPECT_CONTENT, FORMATETC, IDataObject, TYMED_HGLOBAL};
use windows::Win32::System::Ole::{
    CF_HDROP, DROPEFFECT, DROPEFFECT_COPY, DROPEFFECT_NONE, IDropTarget, IDropTarget_Impl,
    RegisterDragDrop, ReleaseStgMedium, RevokeDragDrop,
};
use windows::Win32::System::SystemServices::MODIFIERKEYS_FLAGS as Keys;
use windows::Win32::UI::Shell::{DragQueryFileW, HDROP};
use windows_core::{Ref, Result, implement};

const FILE_LIST: FORMATETC = FORMATETC {
    cfFormat: CF_HDROP.0,
    ptd: null_mut(),
    dwAspect: DVASPECT_CONTENT.0,
    lindex: -1,
    tymed: TYMED_HGLOBAL.0 as u32,
};

/// The toolkit revokes its window's target, whichever it is, before the window goes.
pub struct FileDrop(Receiver<PathBuf>);

impl FileDrop {
    pub fn attach(window: RawWindowHandle) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = window else {
            return None;
        };
        let window = HWND(with_exposed_provenance_mut(
            handle.hwnd.get().cast_unsigned(),
        ));
        let (dropped, receiver) = channel();
        let target = IDropTarget::from(Target {
            has_files: Cell::default(),
            dropped,
        });
        // SAFETY: a live window of this thread, on which the toolkit has initialised OLE.
        unsafe { RevokeDragDrop(window).and_then(|()| RegisterDragDrop(window, &target)) }.ok()?;
        Some(Self(receiver))
    }

    /// The file that was dropped since the last call, if any.
    pub fn take(&mut self) -> Option<PathBuf> {
        self.0.try_iter().last()
    }
}

#[implement(IDropTarget)]
struct Target {
    has_files: Cell<bool>,
    dropped: Sender<PathBuf>,
}

impl Target {
    /// Never a move, after which the source would delete the file. Returns whether it is accepted.
    fn answer(&self, effects: *mut DROPEFFECT) -> bool {
        // SAFETY: OLE gives null, or the effects that the source allows with room for the answer.
        unsafe { effects.as_mut() }.is_some_and(|effects| {
            let accepted = self.has_files.get() && effects.contains(DROPEFFECT_COPY);
            *effects = if accepted {
                DROPEFFECT_COPY
            } else {
                DROPEFFECT_NONE
            };
            accepted
        })
    }
}

impl IDropTarget_Impl for Target_Impl {
    fn DragEnter(
        &self,
        data: Ref<IDataObject>,
        keys: Keys,
        place: &POINTL,
        effects: *mut DROPEFFECT,
    ) -> Result<()> {
        // SAFETY: a live object, and a whole format.
        let offers_files = |data: &IDataObject| unsafe { data.QueryGetData(&FILE_LIST) } == S_OK;
        self.has_files.set(data.as_ref().is_some_and(offers_files));
        self.DragOver(keys, place, effects)
    }

    fn DragOver(&self, _: Keys, _: &POINTL, effects: *mut DROPEFFECT) -> Result<()> {
        self.answer(effects);
        Ok(())
    }

    fn DragLeave(&self) -> Result<()> {
        Ok(())
    }

    fn Drop(
        &self,
        data: Ref<IDataObject>,
        _: Keys,
        _: &POINTL,
        effects: *mut DROPEFFECT,
    ) -> Result<()> {
        let path = data.as_ref().and_then(first_path);
        self.has_files.set(path.is_some());
        if self.answer(effects)
            && let Some(path) = path
        {
            // The editor may have closed.
            drop(self.dropped.send(path));
        }
        Ok(())
    }
}

fn first_path(data: &IDataObject) -> Option<PathBuf> {
    // SAFETY: a live object, whose medium for this format is a list of files that we must release.
    unsafe {
        let mut medium = data.GetData(&FILE_LIST).ok()?;
        let list = HDROP(medium.u.hGlobal.0);
        let mut units = vec![0; DragQueryFileW(list, 0, None) as usize + 1];
        let length = DragQueryFileW(list, 0, Some(&mut units)) as usize;
        ReleaseStgMedium(&mut medium);
        (length > 0).then(|| OsString::from_wide(&units[..length]).into())
    }
}
