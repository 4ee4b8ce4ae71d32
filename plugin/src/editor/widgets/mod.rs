//! The editor's building blocks. Each is given its rectangle, and names itself for accessibility.

mod field;
mod gesture;
mod knob;
mod slider;
mod switch;
pub mod toolbar;

pub use field::typed_value;
pub use gesture::Gesture;
pub use knob::{KNOB_SIZE, knob, overruled_knob};
pub use slider::{SLIDER_VALUE_WIDTH, draggable, slider, track};
pub use switch::{resetting_caption, switch};

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Color32, FontId, Pos2, Rect, Response, Role, Sense, Shape, Stroke, StrokeKind, Ui,
    Vec2, WidgetInfo,
};
use untutti_engine::Part;

use super::theme::{self, BODY_TYPE, ROUNDING, SMALL_TYPE};

/// Lays out by slicing pieces off a rectangle.
pub trait Cut {
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_left(&mut self, width: f32) -> Rect {
        let piece;
        (piece, *self) = self.split_left_right_at_x(self.left() + width);
        piece
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let piece;
        (*self, piece) = self.split_left_right_at_x(self.right() - width);
        piece
    }

    fn cut_top(&mut self, height: f32) -> Rect {
        let piece;
        (piece, *self) = self.split_top_bottom_at_y(self.top() + height);
        piece
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let piece;
        (*self, piece) = self.split_top_bottom_at_y(self.bottom() - height);
        piece
    }
}

/// How a line of text is set.
#[derive(Clone, Copy)]
pub struct Pen {
    pub size: f32,
    pub colour: Color32,
    pub align: Align2,
}

impl Pen {
    pub const BODY: Self = Self {
        size: BODY_TYPE,
        colour: theme::TEXT,
        align: Align2::LEFT_CENTER,
    };
    pub const CAPTION: Self = Self::BODY.sized(SMALL_TYPE).coloured(theme::DIM_TEXT);

    pub const fn sized(self, size: f32) -> Self {
        Self { size, ..self }
    }

    pub const fn coloured(self, colour: Color32) -> Self {
        Self { colour, ..self }
    }

    pub const fn aligned(self, align: Align2) -> Self {
        Self { align, ..self }
    }

    pub const fn centred(self) -> Self {
        self.aligned(Align2::CENTER_CENTER)
    }

    /// Paints one line, shortened to fit, and returns where it went.
    pub fn write(self, ui: &Ui, rect: Rect, text: &str) -> Rect {
        let font = FontId::proportional(self.size);
        let mut job = LayoutJob::simple_singleline(text.to_owned(), font, self.colour);
        job.wrap = TextWrapping::truncate_at_width(rect.width());
        let galley = ui.painter().layout_job(job);
        let written = self.align.align_size_within_rect(galley.size(), rect);
        ui.painter().galley(written.min, galley, self.colour);
        written
    }
}

/// Makes something painted known to tooltips and to accessibility, as `name` and its `value`.
pub fn readout(ui: &Ui, rect: Rect, name: &str, value: &str) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::hover());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(value.to_owned()),
        ..WidgetInfo::labeled(Role::Status, true, name)
    });
    response
}

/// A clickable area that the caller paints. `selected` is for those that can be on.
pub fn pressable(ui: &Ui, rect: Rect, name: &str, selected: Option<bool>) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::click());
    response.widget_info(|| WidgetInfo {
        selected,
        ..WidgetInfo::labeled(Role::Button, true, name)
    });
    outline_focus(ui, &response);
    response
}

/// A raised surface to press, without a face.
pub fn blank_button(ui: &Ui, rect: Rect, name: &str) -> Response {
    let response = pressable(ui, rect, name, None);
    ui.painter()
        .rect_filled(rect, ROUNDING, button_fill(&response));
    response
}

pub fn button_fill(response: &Response) -> Color32 {
    if response.hovered() {
        theme::HOVERED
    } else {
        theme::RAISED
    }
}

/// Fades controls that do nothing with the present settings. They still work.
pub fn faded(ui: &mut Ui, used: bool, show: impl FnOnce(&mut Ui)) {
    let opacity = ui.opacity();
    ui.multiply_opacity(if used { 1.0 } else { theme::UNUSED_OPACITY });
    show(ui);
    ui.set_opacity(opacity);
}

pub fn button(ui: &Ui, rect: Rect, text: &str) -> Response {
    let response = blank_button(ui, rect, text);
    Pen::BODY.centred().write(ui, rect, text);
    response
}

/// A button that is lit while it is on.
pub fn toggle(ui: &Ui, rect: Rect, text: &str, is_on: bool) -> Response {
    let response = pressable(ui, rect, text, Some(is_on));
    let (fill, ink) = match is_on {
        true => (theme::WARNING, theme::WELL),
        false => (button_fill(&response), theme::TEXT),
    };
    ui.painter().rect_filled(rect, ROUNDING, fill);
    Pen::BODY.coloured(ink).centred().write(ui, rect, text);
    response
}

/// Shows where the Tab key has led.
fn outline_focus(ui: &Ui, response: &Response) {
    if response.has_focus() {
        let stroke = Stroke::new(1.0, theme::TEXT);
        ui.painter()
            .rect_stroke(response.rect, ROUNDING, stroke, StrokeKind::Outside);
    }
}

/// Paints a panel and returns the space inside it.
pub fn panel(ui: &Ui, rect: Rect) -> Rect {
    ui.painter().rect_filled(rect, ROUNDING, theme::PANEL);
    rect.shrink(theme::PADDING)
}

/// A part's number in its colour: filled if the part is selected, and outlined if not.
pub fn badge(ui: &Ui, rect: Rect, part: Part, selected: bool) {
    /// The digits' height as a share of the badge's.
    const TYPE_SHARE: f32 = 0.62;
    let colour = theme::part_colour(part);
    let (fill, ink) = if selected {
        (colour, theme::WELL)
    } else {
        (theme::WELL, colour)
    };
    let rounding = rect.height() / 4.0;
    ui.painter().rect(
        rect,
        rounding,
        fill,
        Stroke::new(1.0, colour),
        StrokeKind::Inside,
    );
    let pen = Pen::BODY
        .sized((rect.height() * TYPE_SHARE).round())
        .coloured(ink);
    pen.centred()
        .write(ui, rect.expand(2.0), &part.number().to_string());
}

/// An arrowhead that points along the unit vector `towards`.
pub fn chevron(ui: &Ui, centre: Pos2, towards: Vec2) {
    let (along, across) = (2.5 * towards, 5.0 * towards.rot90());
    let points = vec![
        centre - along + across,
        centre + along,
        centre - along - across,
    ];
    ui.painter()
        .add(Shape::line(points, Stroke::new(1.5, theme::TEXT)));
}

/// A horizontal bar, filled to `share` of its length.
pub fn meter(ui: &Ui, rect: Rect, share: f32, colour: Color32) {
    let rounding = rect.height() / 2.0;
    ui.painter().rect_filled(rect, rounding, theme::WELL);
    if share > 0.0 {
        let filled = rect.with_max_x(rect.left() + rect.width() * share.min(1.0));
        ui.painter().rect_filled(filled, rounding, colour);
    }
}

/// Paints the frame of a text field, which shows only under the pointer and while typing.
pub fn field_frame(ui: &Ui, rect: Rect, id: egui::Id) {
    if ui.memory(|memory| memory.has_focus(id)) || ui.rect_contains_pointer(rect) {
        let stroke = Stroke::new(1.0, theme::HOVERED);
        ui.painter().rect(
            rect,
            ROUNDING / 2.0,
            theme::WELL,
            stroke,
            StrokeKind::Inside,
        );
    }
}
