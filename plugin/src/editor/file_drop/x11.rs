//! The receiving side of XDND. The protocol lets a window name a proxy for its drops, and ours is
//! a hidden window on a connection of its own.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use anyhow::Result;
use raw_window_handle::RawWindowHandle;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ClientMessageEvent, ConnectionExt, EventMask, PropMode, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

const VERSION: u32 = 5;
/// In words of four bytes. Only the first path is used.
const LONGEST_LIST_WORDS: u32 = 16_384;
/// The source's first message has this flag if it offers more types than fit in it.
const HAS_TYPE_LIST: u32 = 1;
const MOST_TYPES: u32 = 256;

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        XdndAware,
        XdndProxy,
        XdndEnter,
        XdndPosition,
        XdndStatus,
        XdndDrop,
        XdndFinished,
        XdndSelection,
        XdndTypeList,
        XdndActionCopy,
        UriList: b"text/uri-list",
    }
}

pub struct FileDrop {
    display: RustConnection,
    atoms: Atoms,
    editor: u32,
    proxy: u32,
    /// The window that is dragging, and whether it offers files.
    source: (u32, bool),
}

impl FileDrop {
    pub fn attach(window: RawWindowHandle) -> Option<Self> {
        Self::new(crate::editor::x11_window::id(window)?).ok()
    }

    /// Answers all that has arrived, and gives the file that was dropped, if any.
    pub fn take(&mut self) -> Option<PathBuf> {
        let mut dropped = None;
        while let Ok(Some(event)) = self.display.poll_for_event() {
            // A source may vanish at any point, and its drop with it.
            dropped = self.answer(&event).ok().flatten().or(dropped);
        }
        dropped
    }

    fn new(editor: u32) -> Result<Self> {
        let (display, screen) = x11rb::connect(None)?;
        let atoms = Atoms::new(&display)?.reply()?;
        let (proxy, root) = (display.generate_id()?, display.setup().roots[screen].root);
        let (class, options) = (WindowClass::INPUT_ONLY, &Default::default());
        display.create_window(0, proxy, root, 0, 0, 1, 1, 0, class, 0, options)?;
        let properties = [
            (proxy, atoms.XdndAware, AtomEnum::ATOM, VERSION),
            (proxy, atoms.XdndProxy, AtomEnum::WINDOW, proxy),
            (editor, atoms.XdndProxy, AtomEnum::WINDOW, proxy),
        ];
        for (window, name, kind, value) in properties {
            (display.change_property32(PropMode::REPLACE, window, name, kind, &[value])?)
                .check()?;
        }
        Ok(Self {
            display,
            atoms,
            editor,
            proxy,
            source: (x11rb::NONE, false),
        })
    }

    fn answer(&mut self, event: &Event) -> Result<Option<PathBuf>> {
        let atoms = self.atoms;
        match event {
            Event::ClientMessage(message) => {
                self.follow(message.type_, message.data.as_data32())?
            }
            Event::SelectionNotify(_) => {
                let (name, any) = (atoms.XdndSelection, AtomEnum::ANY);
                let list =
                    (self.display).get_property(true, self.proxy, name, any, 0, LONGEST_LIST_WORDS);
                let path = first_path(&list?.reply()?.value);
                self.finish(path.is_some())?;
                return Ok(path);
            }
            _ => {}
        }
        Ok(None)
    }

    fn follow(&mut self, kind: u32, [source, flags, third, others @ ..]: [u32; 5]) -> Result<()> {
        let (atoms, has_files) = (self.atoms, self.source == (source, true));
        if kind == atoms.XdndEnter {
            let mut types = [&[third][..], &others].concat();
            if flags & HAS_TYPE_LIST != 0 {
                let (name, kind) = (atoms.XdndTypeList, AtomEnum::ATOM);
                let list = (self.display).get_property(false, source, name, kind, 0, MOST_TYPES);
                types.extend(list?.reply()?.value32().into_iter().flatten());
            }
            self.source = (source, types.contains(&atoms.UriList));
        } else if kind == atoms.XdndPosition {
            self.tell(
                atoms.XdndStatus,
                [has_files.into(), 0, 0, self.action(has_files)],
            )?;
        } else if kind == atoms.XdndDrop && has_files {
            let (selection, time) = (atoms.XdndSelection, third);
            (self.display).convert_selection(
                self.proxy,
                selection,
                atoms.UriList,
                selection,
                time,
            )?;
            self.display.flush()?;
        } else if kind == atoms.XdndDrop {
            self.finish(false)?;
        }
        Ok(())
    }

    fn finish(&self, accepted: bool) -> Result<()> {
        self.tell(
            self.atoms.XdndFinished,
            [accepted.into(), self.action(accepted), 0, 0],
        )
    }

    /// Never a move, after which the source would delete the file.
    fn action(&self, accepted: bool) -> u32 {
        if accepted {
            self.atoms.XdndActionCopy
        } else {
            x11rb::NONE
        }
    }

    fn tell(&self, kind: u32, [a, b, c, d]: [u32; 4]) -> Result<()> {
        let source = self.source.0;
        let message = ClientMessageEvent::new(32, source, kind, [self.editor, a, b, c, d]);
        (self.display).send_event(false, source, EventMask::NO_EVENT, message)?;
        Ok(self.display.flush()?)
    }
}

/// From a list of URIs, one on each line.
fn first_path(list: &[u8]) -> Option<PathBuf> {
    let mut lines = list.split(|byte| b"\r\n\0".contains(byte));
    let mut rest = lines.find_map(|line| line.strip_prefix(b"file:"))?;
    if let Some(with_host) = rest.strip_prefix(b"//") {
        rest = &with_host[with_host.iter().position(|&byte| byte == b'/')?..];
    }
    let mut path = Vec::new();
    while let Some(&byte) = rest.split_off_first() {
        let digits = rest.get(..2).filter(|_| byte == b'%');
        match digits.and_then(|it| u8::from_str_radix(str::from_utf8(it).ok()?, 16).ok()) {
            Some(escaped) => {
                path.push(escaped);
                rest = &rest[2..];
            }
            None => path.push(byte),
        }
    }
    Some(OsString::from_vec(path).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_file_of_a_list_is_decoded() {
        let cases = [
            (
                "# a comment\r\nfile:///a%20b/Fl%C3%BBte.mid\r\nfile:///c",
                Some("/a b/Flûte.mid"),
            ),
            ("file://localhost/100%.mid", Some("/100%.mid")),
            ("file:/a.mid\0", Some("/a.mid")),
            ("trash:///a.mid", None),
        ];
        for (list, path) in cases {
            assert_eq!(first_path(list.as_bytes()), path.map(PathBuf::from));
        }
    }
}
