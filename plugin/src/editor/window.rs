//! The editor as the framework sees it: opens a window with a fresh [`View`] in it.
//!
//! The framework's own editor is built once, before any state is loaded, and never tells its app
//! that the window closed. So one is built for each window here: it then has the saved size, and
//! the view is dropped with the window, which stops the snapshots and frees the picture.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF64;
use egui::{Ui, Vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp,
    RepaintNotifier, create_egui_editor,
};
use raw_window_handle::HasWindowHandle;

use super::file_drop::FileDrop;
#[cfg(target_os = "linux")]
use super::first_frame::Prompter;
use super::keys::{self, Relay};
use super::link::Link;
use super::view::View;
use super::{size, theme};
use crate::params::UntuttiParams;
use crate::score::Job;

#[derive(Clone)]
pub struct Window {
    params: Arc<UntuttiParams>,
    link: Arc<Link>,
    /// Pixels for each point before zoom, as last seen. Hosts ask for the size at any time.
    display_scale: Arc<AtomicF64>,
}

impl Window {
    pub fn new(params: Arc<UntuttiParams>, link: Arc<Link>) -> Self {
        Self {
            params,
            link,
            display_scale: Arc::new(AtomicF64::new(1.0)),
        }
    }
}

impl Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let app = App {
            view: View::open(self.params.clone(), self.link.clone(), context.clone()),
            display_scale: self.display_scale.clone(),
            zoom: size::saved_zoom(&self.params),
            file_drop: None,
            relay: None,
            #[cfg(target_os = "linux")]
            prompter: None,
            keys_in_use: KeyCapture::CaptureKeys(Vec::new()),
        };
        let state = EguiEditorState::from_size(logical(size::saved(&self.params)), app.zoom);
        // The window's own limit cannot follow the zoom, so it is that of the least zoom.
        let smallest = size::SMALLEST * size::zoom_factor(size::ZOOMS_PERCENT[0]);
        let settings = EguiNiceSettings::new()
            .with_tile("Untutti")
            .with_resize_hint(ResizeHint::RESIZABLE.with_min_logical_size(logical(smallest)));
        let spawned = create_egui_editor(state, RepaintNotifier::new(), settings, app)
            .ok_or("the editor could not be created")?
            .spawn(
                parent,
                wait_for_parent,
                fallback_scale_factor,
                context,
                host,
            )?;
        self.display_scale
            .store(spawned.window.size().scale_factor, Relaxed);
        Ok(spawned)
    }

    fn size(&self) -> NativeSize<u32> {
        let zoomed = size::saved(&self.params) * size::saved_zoom(&self.params);
        NativeSize::from_size(logical(zoomed).into(), self.display_scale.load(Relaxed))
    }

    fn resize_hint(&self) -> ResizeHint {
        let smallest = size::SMALLEST * size::saved_zoom(&self.params);
        ResizeHint::RESIZABLE.with_min_logical_size(logical(smallest))
    }
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

struct App {
    view: View,
    display_scale: Arc<AtomicF64>,
    zoom: f32,
    file_drop: Option<FileDrop>,
    relay: Option<Relay>,
    /// Until the first frame.
    #[cfg(target_os = "linux")]
    prompter: Option<Prompter>,
    /// Until the next frame.
    keys_in_use: KeyCapture,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        theme::install(&context);
        let window = frame.baseview_window().window_handle().ok();
        self.file_drop = window.and_then(|window| FileDrop::attach(window.as_raw()));
        self.relay = window.and_then(|window| Relay::attach(window.as_raw()));
        #[cfg(target_os = "linux")]
        {
            self.prompter = window.and_then(|window| Prompter::attach(window.as_raw()));
        }
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        #[cfg(target_os = "linux")]
        drop(self.prompter.take());
        if let Some(path) = self.file_drop.as_mut().and_then(FileDrop::take) {
            self.view.params().score.order(Job::Load(path));
        }
        if let Some(relay) = &mut self.relay {
            relay.pass_on(ui, &self.keys_in_use);
        }
        keys::leave_space_alone(ui);
        self.view.show(ui);
        self.keys_in_use = keys::in_use(ui);
        frame.set_key_capture(self.keys_in_use.clone());
    }

    /// `new_size` is in zoomed points.
    fn resized(&mut self, new_size: WindowSize) {
        self.display_scale
            .store(new_size.scale_factor / f64::from(self.zoom), Relaxed);
        let LogicalSize { width, height } = new_size.logical.cast();
        size::save(self.view.params(), Vec2::new(width, height));
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.zoom = zoom;
    }
}
