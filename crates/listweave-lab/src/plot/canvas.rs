//! Drawing in one set of units for both formats.

use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters_bitmap::BitMapBackend;

use super::{Figure, Kind};
use crate::error::{Error, Result};

/// The first is embedded, and measures the text. A viewer of the SVG may fall back on the others.
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
/// Pixels of a PNG for each unit. It is drawn at twice that and averaged, for smooth edges.
const DENSITY: u32 = 2;

pub(super) const WIDTH: u32 = 800;
pub(super) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub(super) const GREY: RGBColor = RGBColor(0x66, 0x66, 0x66);
/// After Okabe and Ito: people who are colour-blind can tell these apart.
pub(super) const COLOURS: [RGBColor; 6] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
];

pub(super) type Drawn<B> =
    std::result::Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

pub(super) struct Canvas<B: DrawingBackend> {
    pub area: DrawingArea<B, Shift>,
    /// The backend's pixels for each unit.
    pub scale: i32,
}

impl<B: DrawingBackend> Canvas<B> {
    pub fn font(&self, size: i32, colour: RGBColor) -> TextStyle<'static> {
        (FONT, size * self.scale).into_font().color(&colour)
    }

    /// Text that starts at x and is centred on y.
    pub fn write(&self, text: &str, (x, y): (i32, i32), size: i32, colour: RGBColor) -> Drawn<B> {
        let style = self.font(size, colour).pos(Pos::new(HPos::Left, VPos::Center));
        self.area.draw_text(text, &style, (x * self.scale, y * self.scale))
    }

    pub fn heading(&self, title: &str, note: &str) -> Drawn<B> {
        self.write(title, (20, 24), 22, INK)?;
        self.write(note, (20, 48), 15, GREY)
    }
}

/// The width of some text, in units.
pub(super) fn measure(text: &str, size: i32) -> i32 {
    register_font();
    (FONT, size).into_font().box_size(text).map_or(0, |(width, _)| width as i32 * 27 / 25)
}

fn register_font() {
    static ONCE: Once = Once::new();
    // A font that failed to register makes drawing text fail, which is reported.
    ONCE.call_once(|| {
        drop(plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()))
    });
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("cannot draw the figure: {error}"))
}

impl Figure {
    /// The picture as an SVG document.
    pub fn to_svg(&self) -> Result<String> {
        let mut svg = String::new();
        self.draw(SVGBackend::with_string(&mut svg, (WIDTH, self.height())), 1)?;
        Ok(svg)
    }

    /// The picture as a PNG file, 1600 pixels wide.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        let (width, height) = (DENSITY * WIDTH, DENSITY * self.height());
        let row = 3 * 2 * width as usize;
        let mut fine = vec![0; row * 2 * height as usize];
        self.draw(
            BitMapBackend::with_buffer(&mut fine, (2 * width, 2 * height)),
            2 * DENSITY as i32,
        )?;
        let mut pixels = Vec::with_capacity(fine.len() / 4);
        for rows in fine.chunks(2 * row) {
            for i in (0..row).step_by(6).flat_map(|pixel| pixel..pixel + 3) {
                let corners = [i, i + 3, row + i, row + i + 3].map(|i| u16::from(rows[i]));
                pixels.push((corners.iter().sum::<u16>() / 4) as u8);
            }
        }
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&pixels))
            .map_err(failed)?;
        Ok(file)
    }

    fn height(&self) -> u32 {
        match &self.0 {
            Kind::Chart(chart) => chart.height(),
            Kind::Mending(mending) => mending.height(),
        }
    }

    fn draw(&self, backend: impl DrawingBackend, scale: i32) -> Result<()> {
        register_font();
        let canvas = Canvas { area: backend.into_drawing_area(), scale };
        canvas.area.fill(&WHITE).map_err(failed)?;
        match &self.0 {
            Kind::Chart(chart) => chart.draw(&canvas),
            Kind::Mending(mending) => mending.draw(&canvas),
        }
        .and_then(|()| canvas.area.present())
        .map_err(failed)
    }
}
