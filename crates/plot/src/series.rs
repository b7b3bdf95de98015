//! What panels draw: series and notes. `P` is `[f64; 2]` in a plot and `Point3<f64>` in a scene.

use nalgebra::Vector2;

use crate::canvas::{Anchor, Canvas, Font, LABEL_SIZE, Pen, Pixel, Rect, is_finite};
use crate::{Colour, Text};

/// The symbol at each point of a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Marker {
    /// A filled circle.
    Dot,
    /// An open circle.
    Ring,
    /// A filled square.
    Square,
    /// A diagonal cross.
    Cross,
}

/// A line, a set of points, an arrow or a row of bars.
#[derive(Clone, Debug)]
pub struct Series<P> {
    pub(crate) points: Vec<P>,
    pub(crate) style: Style,
    pub(crate) tips: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Line,
    Points,
    Arrow,
    Bars,
}

#[derive(Clone, Debug)]
pub(crate) struct Style {
    pub form: Form,
    pub label: Text,
    pub colour: Option<Colour>,
    pub width: f64,
    pub dashed: bool,
    pub marker: Option<Marker>,
    pub arrows: usize,
    pub arrow_colour: Option<Colour>,
}

impl<P: Copy> Series<P> {
    /// A line through `points`.
    pub fn line(points: impl IntoIterator<Item = P>) -> Self {
        Self::new(Form::Line, points)
    }

    /// A line through `points` and back to the first.
    pub fn closed(points: impl IntoIterator<Item = P>) -> Self {
        let mut series = Self::line(points);
        series.points.extend(series.points.first().copied());
        series
    }

    /// A dot at each of `points`.
    pub fn points(points: impl IntoIterator<Item = P>) -> Self {
        Self::new(Form::Points, points).marker(Marker::Dot)
    }

    /// A straight arrow.
    pub fn arrow(from: P, to: P) -> Self {
        Self::new(Form::Arrow, [from, to]).width(1.2).colour(Colour::BLACK)
    }

    fn new(form: Form, points: impl IntoIterator<Item = P>) -> Self {
        let style = Style {
            form,
            label: Text::default(),
            colour: None,
            width: 1.6,
            dashed: false,
            marker: None,
            arrows: 0,
            arrow_colour: None,
        };
        Self { points: points.into_iter().collect(), style, tips: Vec::new() }
    }

    /// Names it in the legend, where each name stands once.
    pub fn label(mut self, label: impl Into<Text>) -> Self {
        self.style.label = label.into();
        self
    }

    /// Sets the colour.
    pub fn colour(mut self, colour: Colour) -> Self {
        self.style.colour = Some(colour);
        self
    }

    /// Sets the line's width in pixels (1.6 otherwise). Markers and arrowheads grow with it.
    pub fn width(mut self, width: f64) -> Self {
        self.style.width = width;
        self
    }

    /// Dashes the line.
    pub fn dashed(mut self) -> Self {
        self.style.dashed = true;
        self
    }

    /// Marks each point.
    pub fn marker(mut self, marker: Marker) -> Self {
        self.style.marker = Some(marker);
        self
    }

    /// Shows the line's direction with `count` evenly spaced arrowheads.
    pub fn arrows(mut self, count: usize) -> Self {
        self.style.arrows = count;
        self
    }

    /// Gives the arrowheads a colour of their own.
    pub fn arrow_colour(mut self, colour: Colour) -> Self {
        self.style.arrow_colour = Some(colour);
        self
    }

    /// Gives each marker or bar, in order, text that a browser shows under the pointer.
    pub fn tips(mut self, tips: impl IntoIterator<Item = String>) -> Self {
        self.tips = tips.into_iter().collect();
        self
    }

    /// Takes the next colour of the cycle, unless it has its own.
    pub(crate) fn after(mut self, earlier: &[Self]) -> Self {
        let unused =
            |colour: &Colour| earlier.iter().all(|other| other.style.colour != Some(*colour));
        let next = || (0..8).map(Colour::nth).find(unused).unwrap_or(Colour::nth(earlier.len()));
        self.style.colour.get_or_insert_with(next);
        self
    }
}

impl Series<[f64; 2]> {
    /// Bars of these heights at 0, 1, 2 …. Several series of bars stand side by side.
    pub fn bars(heights: impl IntoIterator<Item = f64>) -> Self {
        Self::new(Form::Bars, (0..).zip(heights).map(|(index, height)| [f64::from(index), height]))
    }
}

impl Style {
    pub fn pen(&self) -> Pen {
        Pen { colour: self.colour.unwrap_or(Colour::BLACK), width: self.width, dashed: self.dashed }
    }

    /// Draws everything but bars.
    pub fn draw(&self, canvas: &mut Canvas, points: &[Pixel], tips: &[String]) {
        match (self.form, points) {
            (Form::Arrow, &[from, to]) => draw_arrow(canvas, from, to, self.pen()),
            (Form::Line, _) => canvas.stroke(points, self.pen()),
            _ => {}
        }
        for (index, share) in spread(points, self.arrows) {
            self.draw_direction(canvas, points[index], points[index + 1], share);
        }
        for (index, &point) in points.iter().enumerate() {
            self.draw_marker(canvas, point, tips.get(index));
        }
    }

    /// An arrowhead centred a `share` of the way along a segment.
    pub fn draw_direction(&self, canvas: &mut Canvas, from: Pixel, to: Pixel, share: f64) {
        let length = 4.0 + 3.6 * self.width;
        let tip = from.lerp(&to, share) + 0.5 * length * (to - from).normalize();
        canvas.arrowhead(tip, to - from, length, self.arrow_colour.unwrap_or(self.pen().colour));
    }

    pub fn draw_marker(&self, canvas: &mut Canvas, at: Pixel, tip: Option<&String>) {
        let Some(marker) = self.marker.filter(|_| is_finite(&at)) else { return };
        let (colour, radius) = (self.pen().colour, 1.5 * self.width);
        let [a, b, c, d] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
            .map(|corner| at + 1.1 * radius * Vector2::from(corner));
        canvas.with_tip(tip, |canvas| match marker {
            Marker::Dot => canvas.circle(at, radius, colour, colour),
            Marker::Ring => canvas.circle(at, 1.1 * radius, Colour::WHITE, colour),
            Marker::Square => canvas.fill(&[[a, b, c, d]], colour, 1.0),
            Marker::Cross => canvas.stroke(&[a, c, at, b, d], Pen::solid(colour, 0.8 * self.width)),
        });
    }

    /// The sample that stands for the series in a legend.
    pub fn draw_key(&self, canvas: &mut Canvas, space: Rect) {
        let ends = [space.at(0.0, 0.5), space.at(1.0, 0.5)];
        if self.form == Form::Bars {
            canvas.fill(&[space.inset(6.0, 3.0, 0.0, 3.0).corners()], self.pen().colour, 1.0);
        } else {
            Self { marker: None, arrows: self.arrows.min(1), ..self.clone() }.draw(
                canvas,
                &ends,
                &[],
            );
            self.draw_marker(canvas, space.at(0.5, 0.5), None);
        }
    }
}

pub(crate) fn draw_arrow(canvas: &mut Canvas, from: Pixel, to: Pixel, pen: Pen) {
    let length = (to - from).norm();
    let head = (2.5 + 4.0 * pen.width).min(0.6 * length);
    canvas.stroke(&[from, to.lerp(&from, 0.7 * head / length)], pen);
    canvas.arrowhead(to, to - from, head, pen.colour);
}

/// `count` places evenly spread along a line, each a segment's index and a share of that segment.
pub(crate) fn spread(points: &[Pixel], count: usize) -> Vec<(usize, f64)> {
    let length = |pair: &[Pixel]| Some((pair[1] - pair[0]).norm()).filter(|l| l.is_finite());
    let lengths = || points.windows(2).map(|pair| length(pair).unwrap_or(0.0));
    let gap = lengths().sum::<f64>() / count as f64;
    let (mut places, mut ahead) = (Vec::new(), 0.5 * gap);
    for (index, length) in lengths().enumerate() {
        while ahead < length && places.len() < count {
            places.push((index, ahead / length));
            ahead += gap;
        }
        ahead -= length;
    }
    places
}

/// Text at a point of a panel.
#[derive(Clone, Debug)]
pub struct Note<P> {
    pub(crate) at: P,
    text: Text,
    offset: Vector2<f64>,
    colour: Colour,
}

impl<P> Note<P> {
    /// `text` centred on `at`.
    pub fn new(at: P, text: impl Into<Text>) -> Self {
        Self { at, text: text.into(), offset: Vector2::zeros(), colour: Colour::BLACK }
    }

    /// Moves it by so many pixels. Moved right it starts there, and moved left it ends there.
    pub fn offset(self, right: f64, up: f64) -> Self {
        Self { offset: Vector2::new(right, -up), ..self }
    }

    /// Sets the colour.
    pub fn colour(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas, at: Pixel) {
        let anchor = match self.offset.x {
            0.0 => Anchor::Middle,
            ..0.0 => Anchor::End,
            _ => Anchor::Start,
        };
        let font = Font { colour: self.colour, ..Font::new(LABEL_SIZE, anchor) };
        canvas.text(at + self.offset, &self.text, font);
    }
}
