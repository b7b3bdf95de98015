//! SVG elements. Lengths are in pixels, with y downwards.

use std::fmt::{self, Write};

use nalgebra::{Point2, Vector2};

use crate::{Colour, Text, escape};

pub(crate) type Pixel = Point2<f64>;

pub(crate) const TICK_SIZE: f64 = 11.0;
pub(crate) const LABEL_SIZE: f64 = 12.5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rect {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }

    /// The point at these shares of the width and height, from the bottom left.
    pub fn at(self, across: f64, up: f64) -> Pixel {
        Pixel::new(self.left + across * self.width, self.bottom() - up * self.height)
    }

    pub fn corners(self) -> [Pixel; 4] {
        [self.at(0.0, 0.0), self.at(1.0, 0.0), self.at(1.0, 1.0), self.at(0.0, 1.0)]
    }

    pub fn inset(self, left: f64, top: f64, right: f64, bottom: f64) -> Self {
        Self {
            left: self.left + left,
            top: self.top + top,
            width: (self.width - left - right).max(1.0),
            height: (self.height - top - bottom).max(1.0),
        }
    }

    /// The largest rectangle in the middle of this one whose width is `ratio` times its height.
    pub fn with_aspect(self, ratio: f64) -> Self {
        let spare_width = (self.width - self.height * ratio).max(0.0) / 2.0;
        let spare_height = (self.height - self.width / ratio).max(0.0) / 2.0;
        self.inset(spare_width, spare_height, spare_width, spare_height)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dashed: bool,
}

impl Pen {
    pub const AXIS: Self = Self::solid(Colour::BLACK, 0.8);
    pub const GRID: Self = Self::solid(Colour::GRID, 0.7);

    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashed: false }
    }
}

/// How text is set about its point, which is level with the middle of its digits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Font {
    pub size: f64,
    pub colour: Colour,
    pub anchor: Anchor,
    /// Anticlockwise, in degrees.
    pub angle: f64,
    pub bold: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

impl Font {
    pub fn new(size: f64, anchor: Anchor) -> Self {
        Self { size, colour: Colour::BLACK, anchor, angle: 0.0, bold: false }
    }
}

/// A length in tenths of a pixel, written with no needless digits.
#[derive(Clone, Copy)]
struct Tenths(i64);

fn tenths(length: f64) -> Tenths {
    Tenths((10.0 * length.clamp(-1e7, 1e7)).round() as i64)
}

impl fmt::Display for Tenths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0 as f64 / 10.0)
    }
}

pub(crate) fn is_finite(point: &Pixel) -> bool {
    point.x.is_finite() && point.y.is_finite()
}

/// Path data through `points`, with a gap at each that is not finite.
fn path_data(points: &[Pixel]) -> String {
    let mut data = String::new();
    for stretch in points.split(|point| !is_finite(point)) {
        let mut rounded: Vec<_> = stretch.iter().map(|p| [tenths(p.x).0, tenths(p.y).0]).collect();
        rounded.dedup();
        if let [[x, y], _, ..] = rounded[..] {
            let _ = write!(data, "M{} {}l", Tenths(x), Tenths(y));
            for pair in rounded.windows(2) {
                let [dx, dy] = [0, 1].map(|axis| Tenths(pair[1][axis] - pair[0][axis]));
                let _ = write!(data, "{dx} {dy} ");
            }
            data.pop();
        }
    }
    data
}

pub(crate) struct Canvas(String);

impl Canvas {
    pub fn new(width: f64, height: f64) -> Self {
        let (width, height) = (tenths(width), tenths(height));
        Self(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" fill=\"none\" stroke-linejoin=\"round\" \
             xml:space=\"preserve\" \
             font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n"
        ))
    }

    pub fn finish(self) -> String {
        self.0 + "</svg>\n"
    }

    fn element(&mut self, element: fmt::Arguments<'_>) {
        let _ = writeln!(self.0, "{element}");
    }

    pub fn stroke(&mut self, points: &[Pixel], pen: Pen) {
        let Pen { colour, width, dashed } = pen;
        let dashes = if dashed { r#" stroke-dasharray="5 3""# } else { "" };
        let data = path_data(points);
        if !data.is_empty() {
            self.element(format_args!(
                r#"<path d="{data}" stroke="{colour}" stroke-width="{width:.1}"{dashes}/>"#
            ));
        }
    }

    pub fn outline(&mut self, corners: &[Pixel], pen: Pen) {
        self.stroke(&[corners, &corners[..corners.len().min(2)]].concat(), pen);
    }

    /// Fills what lies inside an odd number of `rings`.
    pub fn fill(&mut self, rings: &[impl AsRef<[Pixel]>], colour: Colour, opacity: f64) {
        let data: String = rings.iter().map(|ring| path_data(ring.as_ref())).collect();
        let mut style = String::new();
        if rings.len() > 1 {
            style += r#" fill-rule="evenodd""#;
        }
        if opacity < 1.0 {
            // Smoothed edges would show as seams between translucent neighbours.
            let _ = write!(style, r#" fill-opacity="{opacity:.2}" shape-rendering="crispEdges""#);
        }
        if !data.is_empty() {
            self.element(format_args!(r#"<path d="{data}" fill="{colour}"{style}/>"#));
        }
    }

    pub fn circle(&mut self, centre: Pixel, radius: f64, fill: Colour, edge: Colour) {
        let [x, y, radius] = [centre.x, centre.y, radius].map(tenths);
        self.element(format_args!(
            r#"<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}" stroke="{edge}"/>"#
        ));
    }

    /// An arrowhead of this `length` with its point at `tip`.
    pub fn arrowhead(&mut self, tip: Pixel, direction: Vector2<f64>, length: f64, colour: Colour) {
        if let Some(unit) = direction.try_normalize(1e-9) {
            let back = -length * unit;
            let side = 0.4 * Vector2::new(back.y, -back.x);
            self.fill(
                &[[tip, tip + back + side, tip + 0.8 * back, tip + back - side]],
                colour,
                1.0,
            );
        }
    }

    pub fn text(&mut self, at: Pixel, text: &Text, font: Font) {
        if text.is_empty() || !is_finite(&at) {
            return;
        }
        let Font { size, colour, anchor, angle, bold } = font;
        let [x, y, baseline] = [at.x, at.y, at.y + 0.35 * size].map(tenths);
        let mut style = String::from(match anchor {
            Anchor::Start => "",
            Anchor::Middle => r#" text-anchor="middle""#,
            Anchor::End => r#" text-anchor="end""#,
        });
        if angle != 0.0 {
            let _ = write!(style, r#" transform="rotate({} {x} {y})""#, -angle);
        }
        if bold {
            style += r#" font-weight="bold""#;
        }
        self.element(format_args!(
            r#"<text x="{x}" y="{baseline}" font-size="{size:.1}" fill="{colour}"{style}>{}</text>"#,
            text.spans(size)
        ));
    }

    /// Draws only inside `rect`. A nested viewport, unlike a clip path, needs no identifier.
    pub fn clipped(&mut self, rect: Rect, draw: impl FnOnce(&mut Self)) {
        let [x, y, w, h] = [rect.left, rect.top, rect.width, rect.height].map(tenths);
        self.element(format_args!(
            r#"<svg x="{x}" y="{y}" width="{w}" height="{h}" viewBox="{x} {y} {w} {h}">"#
        ));
        draw(self);
        self.element(format_args!("</svg>"));
    }

    /// Draws something that shows `tip`, if there is one, under the pointer.
    pub fn with_tip(&mut self, tip: Option<&String>, draw: impl FnOnce(&mut Self)) {
        let Some(tip) = tip else { return draw(self) };
        self.element(format_args!("<g><title>{}</title>", escape(tip)));
        draw(self);
        self.element(format_args!("</g>"));
    }
}
