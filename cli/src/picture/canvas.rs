//! Pixels to draw boxes and text on.

use std::ops::Range;

use ab_glyph::{Font, FontRef, ScaleFont, point};
use anyhow::Result;

pub type Colour = [u8; 3];

pub const TEXT_PIXELS: i32 = 16;

pub struct Canvas {
    width: i32,
    height: i32,
    pixels: Vec<Colour>,
}

impl Canvas {
    pub fn new(width: i32, height: i32, colour: Colour) -> Self {
        Self {
            width,
            height,
            pixels: vec![colour; (width * height) as usize],
        }
    }

    /// What lies outside the canvas is left out.
    pub fn fill(&mut self, columns: Range<i32>, rows: Range<i32>, colour: Colour, opacity: f32) {
        for row in rows.start.max(0)..rows.end.min(self.height) {
            for column in columns.start.max(0)..columns.end.min(self.width) {
                let pixel = &mut self.pixels[(row * self.width + column) as usize];
                for (old, new) in pixel.iter_mut().zip(colour) {
                    *old = (f32::from(*old) + opacity * (f32::from(new) - f32::from(*old))).round()
                        as u8;
                }
            }
        }
    }

    pub fn write(&mut self, text: &Text, left: i32, middle_row: i32, colour: Colour) {
        for &(column, row, coverage) in &text.dots {
            let (column, row) = (left + column, middle_row + row);
            // The typeface is light, and would look faint on a dark ground.
            self.fill(
                column..column + 1,
                row..row + 1,
                colour,
                coverage.min(1.0).sqrt(),
            );
        }
    }

    pub fn to_png(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}

/// One line of text, set from its left end and its middle.
pub struct Text {
    pub width: i32,
    dots: Vec<(i32, i32, f32)>,
}

impl Text {
    pub fn new(text: &str) -> Result<Self> {
        let font = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT)?;
        let font = font.as_scaled(TEXT_PIXELS as f32);
        let (mut pen, mut dots) = (
            point(0.0, font.ascent().midpoint(font.descent()).round()),
            Vec::new(),
        );
        for character in text.chars() {
            let mut glyph = font.scaled_glyph(character);
            glyph.position = pen;
            pen.x += font.h_advance(glyph.id);
            if let Some(outline) = font.outline_glyph(glyph) {
                let corner = outline.px_bounds().min;
                outline.draw(|column, row, coverage| {
                    dots.push((
                        corner.x as i32 + column as i32,
                        corner.y as i32 + row as i32,
                        coverage,
                    ));
                });
            }
        }
        Ok(Self {
            width: pen.x.ceil() as i32,
            dots,
        })
    }
}
