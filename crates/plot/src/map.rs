//! A quantity over a rectangle, as filled contours with a colour bar.

use crate::axis::{extent, is_drawable, linear_ticks, round_step};
use crate::canvas::{Anchor, Canvas, Font, LABEL_SIZE, Pen, Pixel, Rect, TICK_SIZE};
use crate::{Colour, Error, Palette, Text, contour};

const BAR_GAP: f64 = 12.0;
const BAR_WIDTH: f64 = 11.0;

/// Values on an even grid, for [`Plot::map`](crate::Plot::map).
#[derive(Clone, Debug)]
pub struct Map {
    pub(crate) corners: [[f64; 2]; 2],
    columns: usize,
    values: Vec<f64>,
    label: Text,
    palette: Palette,
    range: Option<[f64; 2]>,
}

impl Map {
    /// `values` row by row, the first at the point `from` and the last at `to`.
    ///
    /// A NaN is left blank.
    pub fn new(
        from: [f64; 2],
        to: [f64; 2],
        columns: usize,
        values: Vec<f64>,
    ) -> Result<Self, Error> {
        if columns < 2 || values.len() / columns < 2 || !values.len().is_multiple_of(columns) {
            return Err(Error::NotAGrid { values: values.len(), columns });
        }
        let (label, palette) = (Text::default(), Palette::Diverging);
        Ok(Self { corners: [from, to], columns, values, label, palette, range: None })
    }

    /// Labels the colour bar.
    pub fn label(self, label: impl Into<Text>) -> Self {
        Self { label: label.into(), ..self }
    }

    /// Sets the colour scale, which is otherwise [`Palette::Diverging`].
    pub fn palette(self, palette: Palette) -> Self {
        Self { palette, ..self }
    }

    /// Spreads the colours from `low` to `high`, each moved outwards to a round number.
    ///
    /// Values beyond take the end colours, and the colour bar ends in a point there.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }

    /// The edges of the bands of colour: round numbers, evenly spaced.
    fn levels(&self) -> Vec<f64> {
        let of_values = extent(self.values.iter().copied()).map(|[low, high]| {
            let reach = high.max(-low);
            match self.palette {
                Palette::Sequential if is_drawable([low, high]) => [low, high],
                _ => [-reach, reach],
            }
        });
        let mut ranges = self.range.into_iter().chain(of_values);
        let [low, high] = ranges.find(|&range| is_drawable(range)).unwrap_or([-1.0, 1.0]);
        let step = round_step((high - low) / 22.0);
        let multiples = (low / step + 1e-9).floor() as i64..=(high / step - 1e-9).ceil() as i64;
        multiples.map(|multiple| multiple as f64 * step).collect()
    }

    fn colour(&self, band: usize, bands: usize) -> Colour {
        // The two bands that meet in the middle are alike, so that noise about zero does not show.
        let is_neutral = self.palette == Palette::Diverging && (2 * band + 1).abs_diff(bands) <= 1;
        self.palette.at(if is_neutral { 0.5 } else { (band as f64 + 0.5) / bands as f64 })
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas, place: impl Fn([f64; 2]) -> Pixel) {
        let [from, to] = self.corners;
        let steps = [self.columns - 1, self.values.len() / self.columns - 1];
        let place_node = |node: [f64; 2]| {
            place([0, 1].map(|i| from[i] + (to[i] - from[i]) * node[i] / steps[i] as f64))
        };
        let levels = self.levels();
        let bands = levels.len() - 1;
        // Each band is painted over the ones below it, so no seam shows between them.
        for (band, &level) in levels[..bands].iter().enumerate() {
            let level = if band == 0 { f64::NEG_INFINITY } else { level };
            let rings: Vec<Vec<Pixel>> = contour::outlines(&self.values, self.columns, level)
                .into_iter()
                .map(|ring| ring.into_iter().map(place_node).collect())
                .collect();
            canvas.fill(&rings, self.colour(band, bands), 1.0);
        }
    }

    /// The room that the colour bar and its labels need.
    pub(crate) fn bar_width(&self) -> f64 {
        let levels = self.levels();
        let ticks = linear_ticks(levels[0], levels[levels.len() - 1], 5.0);
        let widest = ticks.iter().map(|tick| tick.label.width(TICK_SIZE)).fold(26.0, f64::max);
        BAR_GAP + BAR_WIDTH + widest + 26.0
    }

    /// Draws the colour bar to the right of `frame`.
    pub(crate) fn draw_bar(&self, canvas: &mut Canvas, frame: Rect) {
        let levels = self.levels();
        let (bands, low, high) = (levels.len() - 1, levels[0], levels[levels.len() - 1]);
        let [least, greatest] = extent(self.values.iter().copied()).unwrap_or([low, high]);
        let [under, over] = [least < low, greatest > high].map(|past| if past { 8.0 } else { 0.0 });
        let whole = Rect { left: frame.right() + BAR_GAP, width: BAR_WIDTH, ..frame };
        let bar = whole.inset(0.0, over, 0.0, under);
        let [a, b, c, d] = bar.corners();
        let (foot, peak) = (whole.at(0.5, 0.0), whole.at(0.5, 1.0));
        for band in 0..bands {
            let [left, right] = [0.0, 1.0].map(|side| bar.at(side, band as f64 / bands as f64));
            let base = if band == 0 { foot } else { left };
            let colour = self.colour(band, bands);
            canvas.fill(&[[left, base, right, c, peak, d]], colour, 1.0);
        }
        canvas.outline(&[a, foot, b, c, peak, d], Pen::AXIS);
        for tick in linear_ticks(low, high, 5.0) {
            let at = bar.at(1.0, (tick.value - low) / (high - low));
            canvas.stroke(&[at, Pixel::new(at.x + 3.0, at.y)], Pen::AXIS);
            canvas.text(
                Pixel::new(at.x + 5.0, at.y),
                &tick.label,
                Font::new(TICK_SIZE, Anchor::Start),
            );
        }
        let at = Pixel::new(frame.right() + self.bar_width() - 12.0, bar.at(0.0, 0.5).y);
        canvas.text(at, &self.label, Font { angle: 90.0, ..Font::new(LABEL_SIZE, Anchor::Middle) });
    }
}
