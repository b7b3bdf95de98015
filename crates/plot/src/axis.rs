//! Axes: their ranges and ticks.

use crate::Text;

/// One axis of a [`Plot`](crate::Plot).
#[derive(Clone, Debug)]
pub struct Axis {
    pub(crate) label: Text,
    kind: Kind,
    range: Option<[f64; 2]>,
}

#[derive(Clone, Debug)]
enum Kind {
    Linear,
    Log,
    Categories(Vec<Text>),
}

impl Axis {
    /// A linear axis.
    pub fn linear(label: impl Into<Text>) -> Self {
        Self { label: label.into(), kind: Kind::Linear, range: None }
    }

    /// A logarithmic axis.
    pub fn log(label: impl Into<Text>) -> Self {
        Self { kind: Kind::Log, ..Self::linear(label) }
    }

    /// An axis with `names` at 0, 1, 2 …, for bars.
    pub fn categories(names: impl IntoIterator<Item = impl Into<Text>>) -> Self {
        let names: Vec<Text> = names.into_iter().map(Into::into).collect();
        let range = Some([-0.6, names.len() as f64 - 0.4]);
        Self { label: Text::default(), kind: Kind::Categories(names), range }
    }

    /// Shows `low` to `high` rather than all the data, if the axis can show that range.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }

    /// Fits the axis to `values`, with a `margin` (a share of their spread) at each end.
    pub(crate) fn fit(&self, values: impl Iterator<Item = f64>, margin: f64) -> Scale {
        let log = matches!(self.kind, Kind::Log);
        let stretch = |value: f64| if log { value.log10() } else { value };
        let given = self.range.map(|range| range.map(stretch));
        let [low, high] = given.filter(|&range| is_drawable(range)).unwrap_or_else(|| {
            let [low, high] = extent(values.map(stretch)).unwrap_or([0.0, 1.0]);
            let pad = match (is_drawable([low, high]), log) {
                (true, _) => margin * (high - low),
                (false, false) if low.abs() > 1e-280 => 0.1 * low.abs(),
                (false, _) => 0.5,
            };
            [low - pad, high + pad]
        });
        Scale { low, high, log }
    }

    /// Ticks for `scale`, about `count` of them with labels.
    pub(crate) fn ticks(&self, scale: Scale, count: f64) -> Vec<Tick> {
        let Scale { low, high, .. } = scale;
        match &self.kind {
            Kind::Linear => linear_ticks(low, high, count),
            Kind::Log if high - low < 0.8 => {
                linear_ticks(10_f64.powf(low), 10_f64.powf(high), count)
            }
            Kind::Log => log_ticks(low, high, count),
            Kind::Categories(names) => (0..)
                .zip(names)
                .map(|(index, name)| Tick { value: f64::from(index), label: name.clone() })
                .collect(),
        }
    }

    pub(crate) fn has_categories(&self) -> bool {
        matches!(self.kind, Kind::Categories(_))
    }
}

/// Whether a range is wide enough for its ticks to differ.
pub(crate) fn is_drawable([low, high]: [f64; 2]) -> bool {
    (high - low).is_finite() && high - low > (1e-12 * high.abs().max(low.abs())).max(1e-290)
}

/// The least and greatest of the finite `values`.
pub(crate) fn extent(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    values
        .filter(|value| value.is_finite())
        .map(|value| [value, value])
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// The range that an axis shows, in decades if it is logarithmic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub low: f64,
    pub high: f64,
    pub log: bool,
}

impl Scale {
    /// How far along the axis `value` lies, from 0 to 1.
    pub fn share(self, value: f64) -> f64 {
        (if self.log { value.log10() } else { value } - self.low) / self.span()
    }

    pub fn span(self) -> f64 {
        self.high - self.low
    }
}

/// A mark on an axis. A minor one has an empty label.
#[derive(Clone, Debug)]
pub(crate) struct Tick {
    pub value: f64,
    pub label: Text,
}

/// The step of 1, 2 or 5 times a power of ten that is nearest to `rough`.
pub(crate) fn round_step(rough: f64) -> f64 {
    let decade = 10_f64.powf(rough.log10().floor());
    let factors = [(1.42, 1.0), (3.17, 2.0), (7.08, 5.0)];
    decade * factors.iter().find(|(limit, _)| rough < limit * decade).map_or(10.0, |pair| pair.1)
}

pub(crate) fn linear_ticks(low: f64, high: f64, count: f64) -> Vec<Tick> {
    if !is_drawable([low, high]) {
        return Vec::new();
    }
    let multiples =
        |step: f64| (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    let mut step = round_step((high - low) / count.max(2.0));
    if multiples(step).count() < 2 {
        step = round_step(0.45 * step);
    }
    let decade = |value: f64| (value.log10() + 1e-9).floor() as i32;
    let largest = decade(low.abs().max(high.abs()));
    let exponent = if (-3..=5).contains(&largest) { 0 } else { largest };
    let decimals = (exponent - decade(step)).max(0) as usize;
    let tick = |multiple: i64| {
        let value = multiple as f64 * step;
        let digits = format!("{:.decimals$}", value / 10_f64.powi(exponent));
        let label = match (exponent, multiple) {
            (0, _) => digits,
            (_, 0) => "0".to_owned(),
            _ => format!("{digits}×10$^{{{exponent}}}$"),
        };
        Tick { value, label: Text::maths(&label.replace('-', "−")) }
    };
    multiples(step).map(tick).collect()
}

/// Ticks from 10^`low` to 10^`high`.
fn log_ticks(low: f64, high: f64, count: f64) -> Vec<Tick> {
    let stride = ((high - low) / (1.4 * count.max(2.0))).ceil() as i32;
    let plain = low > -3.0 && high < 5.0;
    let mut ticks = Vec::new();
    for power in low.floor() as i32..=high.ceil() as i32 {
        for digit in 1..=if stride == 1 { 9 } else { 1 } {
            let value = f64::from(digit) * 10_f64.powi(power);
            let label = match digit {
                1 if power % stride != 0 => String::new(),
                2 | 5 if high - low > 2.0 => String::new(),
                1 | 2 | 5 if plain => format!("{value:.*}", (-power).max(0) as usize),
                1 => format!("10$^{{{power}}}$"),
                2 | 5 => format!("{digit}×10$^{{{power}}}$"),
                _ => String::new(),
            };
            if (low - 1e-9..=high + 1e-9).contains(&value.log10()) {
                ticks.push(Tick { value, label: Text::maths(&label.replace('-', "−")) });
            }
        }
    }
    ticks
}
