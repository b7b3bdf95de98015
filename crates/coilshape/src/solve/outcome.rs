//! What a run tells its observer, and what it ends with.

use std::fmt::{self, Display, Formatter};
use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use crate::Design;

/// Follows a run, and may end it. Closures over a [`Progress`] are observers, and `()` is a deaf one.
pub trait Observer {
    /// A stage of the run begins, such as "loops" or "joined wire".
    fn stage(&mut self, _name: &str) {}

    /// Something worth knowing, such as how well a file was fitted.
    fn note(&mut self, _text: &str) {}

    /// Something that may be a mistake.
    fn warning(&mut self, _text: &str) {}

    /// The objective was evaluated. `Break` ends the run, with its best design.
    fn evaluation(&mut self, _progress: &Progress<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl Observer for () {}

impl<F: FnMut(&Progress<'_>) -> ControlFlow<()>> Observer for F {
    fn evaluation(&mut self, progress: &Progress<'_>) -> ControlFlow<()> {
        self(progress)
    }
}

/// The state of a run just after an evaluation.
#[non_exhaustive]
pub struct Progress<'a> {
    /// The evaluations so far, in all stages.
    pub evaluations: usize,
    /// The most that there can be by the end of this stage.
    pub max_evaluations: usize,
    /// The latest evaluation.
    pub latest: Record,
    /// The best evaluation of this stage.
    pub best: Record,
    pub(super) design: &'a dyn Fn() -> Design,
}

impl Progress<'_> {
    /// The best design of this stage. [`resume`](crate::resume) goes on from it.
    pub fn best_design(&self) -> Design {
        (self.design)()
    }
}

/// One evaluation of the objective.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The weighted sum of the targets. It is infinite if a wire ran through a target point.
    pub objective: f64,
    /// By what share the worst limit is broken; 0 when all hold.
    pub violation: f64,
}

impl From<coilshape_optim::Record> for Record {
    fn from(record: coilshape_optim::Record) -> Self {
        Self { objective: record.objective, violation: record.violation }
    }
}

/// The result of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The best design found. Its coils are splines, so it needs no file of wires.
    pub design: Design,
    /// The design whose wires were first moved: files are fitted, and a missing winding is guessed.
    pub start: Design,
    /// The objective of `design`.
    pub objective: f64,
    /// The number of evaluations, in all stages and starts.
    pub evaluations: usize,
    /// The time spent solving, in seconds.
    pub seconds: f64,
    /// Why the last stage ended.
    pub stop: Stop,
    /// Whether every limit is met.
    pub feasible: bool,
    /// Each limit, and how `design` stands against it.
    pub limits: Vec<LimitCheck>,
    /// Every evaluation in order; with several starts, each start's in turn.
    pub history: Vec<Record>,
    /// The error after each step from the first guess to the result.
    pub stages: Vec<Stage>,
}

/// One step on the way to a result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stage {
    /// What there was after it, such as "contours".
    pub name: String,
    /// The largest relative error of the field targets, between the points that the solver saw.
    /// There is none if no target asks for a field other than zero.
    pub error: Option<f64>,
    /// The evaluations made by its end.
    pub evaluations: usize,
}

/// How a design stands against one limit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LimitCheck {
    /// What is limited, such as "inductance".
    pub name: String,
    /// The SI unit of `value` and `bound`.
    pub unit: String,
    /// What the design has. A spacing or clearance larger than the coil is only a lower estimate.
    pub value: f64,
    /// What the limit allows.
    pub bound: f64,
    /// Whether the bound is the least value allowed, and not the greatest.
    pub at_least: bool,
    /// Whether the limit holds.
    pub met: bool,
}

impl LimitCheck {
    pub(crate) fn at_most(name: &str, unit: &str, value: f64, bound: f64) -> Self {
        let (name, unit) = (name.to_owned(), unit.to_owned());
        Self { name, unit, value, bound, at_least: false, met: value <= bound }
    }

    pub(crate) fn at_least(name: &str, unit: &str, value: f64, bound: f64) -> Self {
        Self { at_least: true, met: value >= bound, ..Self::at_most(name, unit, value, bound) }
    }
}

/// Prints, for example, `length is 28.00 m, over its limit of 26.80 m by 4.5 %`.
impl Display for LimitCheck {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let [value, bound] = [self.value, self.bound].map(|size| with_prefix(size, &self.unit));
        let side = match (self.met, self.at_least) {
            (true, true) => "no less than",
            (true, false) => "within",
            (false, true) => "under",
            (false, false) => "over",
        };
        write!(out, "{} is {value}, {side} its limit of {bound}", self.name)?;
        if !self.met && self.bound != 0.0 {
            match 100.0 * (self.value / self.bound - 1.0).abs() {
                ..0.01 => write!(out, " by less than 0.01 %")?,
                percent => write!(out, " by {percent:.2} %")?,
            }
        }
        Ok(())
    }
}

/// Four digits, and a prefix from pico up to none.
pub(super) fn with_prefix(value: f64, unit: &str) -> String {
    let decade = if value.is_normal() { value.abs().log10().floor() as i32 } else { 0 };
    let thousands = decade.div_euclid(3).clamp(-4, 0);
    let decimals = (3 - (decade - 3 * thousands)).clamp(0, 6) as usize;
    let prefix = ["", "m", "µ", "n", "p"][-thousands as usize];
    format!("{:.decimals$} {prefix}{unit}", value / 1e3f64.powi(thousands))
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// The objective changed by less than `tolerance` of itself.
    Tolerance,
    /// The objective fell to `absolute_tolerance`.
    AbsoluteTolerance,
    /// `max_evaluations` were used up.
    MaxEvaluations,
    /// No better design could be found, as at an optimum within rounding.
    Stalled,
    /// The observer asked.
    Interrupted,
}

impl From<coilshape_optim::Stop> for Stop {
    fn from(stop: coilshape_optim::Stop) -> Self {
        use coilshape_optim::Stop as Reason;
        match stop {
            Reason::Tolerance => Self::Tolerance,
            Reason::AbsoluteTolerance => Self::AbsoluteTolerance,
            Reason::MaxEvaluations => Self::MaxEvaluations,
            Reason::Interrupted => Self::Interrupted,
            _ => Self::Stalled,
        }
    }
}

/// Prints the word that `summary.json` has, such as `max_evaluations`.
impl Display for Stop {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Tolerance => "tolerance",
            Self::AbsoluteTolerance => "absolute_tolerance",
            Self::MaxEvaluations => "max_evaluations",
            Self::Stalled => "stalled",
            Self::Interrupted => "interrupted",
        })
    }
}
