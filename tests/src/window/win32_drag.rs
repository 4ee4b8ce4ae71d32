//! OLE's side of a drop on Windows, with the shell's own data for a file.

use std::path::Path;

use windows::Win32::Foundation::POINTL;
use windows::Win32::System::Com::IDataObject;
use windows::Win32::System::Ole::{DROPEFFECT_COPY, DROPEFFECT_MOVE, IDropTarget};
use windows::Win32::System::SystemServices::MK_LBUTTON;
use windows::Win32::UI::Shell::{BHID_DataObject, IShellItem, SHCreateItemFromParsingName};
use windows::core::{HSTRING, Interface};
use windows_sys::Win32::UI::WindowsAndMessaging::GetPropW;
use windows_sys::w;

use super::Window;

impl Window {
    /// Drops a file, which the editor must take as a copy. It answers at once, so nothing waits.
    pub fn drop_on_editor(&self, path: &Path, _wait: impl FnMut()) {
        let offered = DROPEFFECT_COPY | DROPEFFECT_MOVE;
        let (place, mut effects) = (POINTL::default(), [offered; 3]);
        // SAFETY: the editor has initialised OLE on this thread, which keeps a window's target in
        // this property for as long as it is registered.
        unsafe {
            let target = GetPropW(self.editor().unwrap(), w!("OleDropTargetInterface"));
            let target = IDropTarget::from_raw_borrowed(&target).unwrap();
            let file: IShellItem = SHCreateItemFromParsingName(&HSTRING::from(path), None).unwrap();
            let data: IDataObject = file.BindToHandler(None, &BHID_DataObject).unwrap();
            (target.DragEnter(&data, MK_LBUTTON, place, &mut effects[0])).unwrap();
            target.DragOver(MK_LBUTTON, place, &mut effects[1]).unwrap();
            (target.Drop(&data, MK_LBUTTON, place, &mut effects[2])).unwrap();
        }
        assert_eq!(effects, [DROPEFFECT_COPY; 3]);
    }
}
