//! The window's size and zoom, which are saved with the project.

use std::sync::PoisonError;

use egui::{Vec2, vec2};

use crate::params::UntuttiParams;

/// In points. The row of settings needs this width.
pub const SMALLEST: Vec2 = vec2(980.0, 540.0);
/// In points. It fits a laptop's 768 lines under a host's title and tool bars.
pub const DEFAULT: Vec2 = vec2(1080.0, 660.0);
/// The choices of zoom, on top of the display's own scale.
pub const ZOOMS_PERCENT: [u32; 5] = [75, 100, 125, 150, 200];

/// The size in points, before zoom.
pub fn saved(params: &UntuttiParams) -> Vec2 {
    let size = *params
        .editor_size
        .read()
        .unwrap_or_else(PoisonError::into_inner);
    size.map_or(DEFAULT, |[width, height]| {
        vec2(width as f32, height as f32).max(SMALLEST)
    })
}

pub fn save(params: &UntuttiParams, size: Vec2) {
    let size = [size.x, size.y].map(|side| side.round() as u32);
    *params
        .editor_size
        .write()
        .unwrap_or_else(PoisonError::into_inner) = Some(size);
}

/// As a factor. A saved zoom that is not one of the choices is ignored.
pub fn saved_zoom(params: &UntuttiParams) -> f32 {
    let percent = *params
        .editor_zoom_percent
        .read()
        .unwrap_or_else(PoisonError::into_inner);
    percent
        .filter(|percent| ZOOMS_PERCENT.contains(percent))
        .map_or(1.0, zoom_factor)
}

pub fn save_zoom(params: &UntuttiParams, percent: u32) {
    *params
        .editor_zoom_percent
        .write()
        .unwrap_or_else(PoisonError::into_inner) = Some(percent);
}

pub fn zoom_factor(percent: u32) -> f32 {
    percent as f32 / 100.0
}
