//! The editor's colours, type and spacing. Lengths are in points.

use egui::{Color32, Context, CornerRadius, Stroke, TextStyle, Theme, vec2};
use untutti_engine::Part;

pub const BACKDROP: Color32 = Color32::from_rgb(0x11, 0x13, 0x18);
pub const PANEL: Color32 = Color32::from_rgb(0x1c, 0x1f, 0x27);
/// Sunken surfaces: the picture, and the tracks of switches and meters.
pub const WELL: Color32 = Color32::from_rgb(0x09, 0x0a, 0x0d);
pub const RAISED: Color32 = Color32::from_rgb(0x2b, 0x30, 0x3b);
pub const HOVERED: Color32 = Color32::from_rgb(0x3a, 0x41, 0x4f);
pub const TEXT: Color32 = Color32::from_rgb(0xf2, 0xf4, 0xf7);
pub const DIM_TEXT: Color32 = Color32::from_rgb(0xa6, 0xae, 0xbc);
pub const GOOD: Color32 = Color32::from_rgb(0x7f, 0xd8, 0x8f);
pub const WARNING: Color32 = Color32::from_rgb(0xff, 0xc8, 0x4a);
pub const FAULT: Color32 = Color32::from_rgb(0xff, 0x7a, 0x6b);

/// Each leans to blue or to yellow, as a pure green or pink looks grey without red-green vision.
/// Colour never stands alone: a part's number goes wherever its colour does.
const PART_COLOURS: [Color32; 8] = [
    Color32::from_rgb(0x4d, 0xb8, 0xff),
    Color32::from_rgb(0xff, 0xa6, 0x21),
    Color32::from_rgb(0x74, 0xdc, 0x52),
    Color32::from_rgb(0xee, 0x8c, 0xff),
    Color32::from_rgb(0xf0, 0xe4, 0x42),
    Color32::from_rgb(0x7d, 0x93, 0xff),
    Color32::from_rgb(0xff, 0x74, 0x3d),
    Color32::from_rgb(0x4a, 0xe8, 0xf5),
];

pub const SMALL_TYPE: f32 = 11.0;
pub const BODY_TYPE: f32 = 13.0;
pub const LARGE_TYPE: f32 = 18.0;

/// Between panels.
pub const GAP: f32 = 8.0;
/// Between a panel's edge and what it holds.
pub const PADDING: f32 = 10.0;
pub const ROUNDING: f32 = 5.0;
/// The height of a caption above a control.
pub const CAPTION_HEIGHT: f32 = 16.0;
/// Plainly fainter, and still legible.
pub const UNUSED_OPACITY: f32 = 0.45;

pub fn part_colour(part: Part) -> Color32 {
    PART_COLOURS[part.index() % PART_COLOURS.len()]
}

/// Styles the few stock widgets: text fields, menus, tooltips and scroll bars.
pub fn install(context: &Context) {
    context.set_theme(Theme::Dark);
    // The Zoom menu is the one way to zoom, as it also keeps the window's size in step.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.style_mut_of(Theme::Dark, |style| {
        for text_style in [TextStyle::Body, TextStyle::Button] {
            style
                .text_styles
                .insert(text_style, egui::FontId::proportional(BODY_TYPE));
        }
        style.interaction.selectable_labels = false;
        style.spacing.tooltip_width = 320.0;
        style.spacing.button_padding = vec2(GAP, GAP / 2.0);
        style.spacing.menu_margin = GAP.into();
        let visuals = &mut style.visuals;
        visuals.override_text_color = Some(TEXT);
        visuals.weak_text_color = Some(DIM_TEXT);
        visuals.window_fill = PANEL;
        visuals.window_stroke = Stroke::new(1.0, HOVERED);
        visuals.menu_corner_radius = CornerRadius::from(ROUNDING);
        visuals.selection.bg_fill = Color32::from_rgb(0x3d, 0x55, 0x7a);
        visuals.selection.stroke = Stroke::new(1.0, TEXT);
        visuals.widgets.inactive.weak_bg_fill = RAISED;
        visuals.widgets.hovered.weak_bg_fill = HOVERED;
    });
}
