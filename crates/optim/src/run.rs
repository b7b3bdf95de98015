//! What every solver shares: when to stop, whom to tell, and the best point so far.

use std::ops::ControlFlow;

use crate::{Error, Evaluation, Problem, split};

/// A way of minimising.
pub trait Solver: Sync {
    /// Minimises `problem` from `start`, which is first moved within the bounds.
    fn minimise(
        &self,
        problem: &dyn Problem,
        start: &[f64],
        observer: &mut dyn Observer,
    ) -> Result<Solution, Error>;
}

/// Hears of each evaluation, and may end the run. Closures are observers, and `()` is a deaf one.
pub trait Observer {
    /// Returns `Break` to end the run with [`Stop::Interrupted`].
    fn observe(&mut self, progress: &Progress<'_>) -> ControlFlow<()>;
}

impl Observer for () {
    fn observe(&mut self, _: &Progress<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl<F: FnMut(&Progress<'_>) -> ControlFlow<()>> Observer for F {
    fn observe(&mut self, progress: &Progress<'_>) -> ControlFlow<()> {
        self(progress)
    }
}

/// The state of a run just after an evaluation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The number of evaluations so far.
    pub evaluations: usize,
    /// The latest one.
    pub latest: Record,
    /// The best one.
    pub best: &'a Candidate,
}

/// The result of one evaluation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The objective.
    pub objective: f64,
    /// By how much the worst limit is broken; 0 when all hold.
    pub violation: f64,
}

impl Record {
    /// The objective and violation of an evaluation of `problem`; infinite if a value is not finite.
    pub fn of(problem: &dyn Problem, evaluation: &dyn Evaluation) -> Self {
        let (values, local) = (evaluation.values(), evaluation.local_limits().values());
        let (mut objective, mut violation) = (0.0, local.iter().copied().fold(0.0, f64::max));
        for (role, rows) in split(problem.terms()) {
            objective += role.objective(&values[rows.clone()]);
            violation = role.limits(&values[rows]).into_iter().fold(violation, f64::max);
        }
        if objective.is_finite() && values.iter().chain(local).all(|value| value.is_finite()) {
            Self { objective, violation }
        } else {
            Self { objective: f64::INFINITY, violation: f64::INFINITY }
        }
    }

    /// Whether every limit holds.
    pub fn is_feasible(&self) -> bool {
        self.violation == 0.0
    }

    /// Whether this breaks the limits less than `other`, or as little with a lower objective.
    pub fn is_better_than(&self, other: &Self) -> bool {
        (self.violation, self.objective) < (other.violation, other.objective)
    }
}

/// A point, and how good it is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// The variables.
    pub x: Vec<f64>,
    /// The objective and violation there.
    pub record: Record,
}

/// The end of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The best point evaluated, by [`Record::is_better_than`].
    pub best: Candidate,
    /// Why the run ended.
    pub stop: Stop,
    /// Every evaluation, in order.
    pub history: Vec<Record>,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// A step changed the objective by less than the relative tolerance.
    Tolerance,
    /// The objective fell below the absolute tolerance, with every limit held.
    AbsoluteTolerance,
    /// The evaluations allowed were used up.
    MaxEvaluations,
    /// No better point could be found, as at an optimum within rounding.
    Stalled,
    /// The observer asked.
    Interrupted,
}

/// When to stop.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stopping {
    /// Stop when a step changes the objective by less than this share of it.
    pub tolerance: f64,
    /// Stop when the objective is at most this, and every limit holds.
    pub absolute_tolerance: Option<f64>,
    /// Stop after this many evaluations.
    pub max_evaluations: usize,
}

impl Default for Stopping {
    /// A relative change of 1e-5, or 1000 evaluations.
    fn default() -> Self {
        Self { tolerance: 1e-5, absolute_tolerance: None, max_evaluations: 1000 }
    }
}

/// The book-keeping of a run, for those who implement [`Solver`].
pub struct Tracker<'a> {
    problem: &'a dyn Problem,
    observer: &'a mut dyn Observer,
    stopping: Stopping,
    best: Candidate,
    history: Vec<Record>,
    stop: Option<Stop>,
}

impl<'a> Tracker<'a> {
    /// Checks `start`, and moves it within the bounds.
    pub fn new(
        problem: &'a dyn Problem,
        start: &[f64],
        stopping: Stopping,
        observer: &'a mut dyn Observer,
    ) -> Result<Self, Error> {
        let x = checked_start(problem, start)?;
        let record = Record { objective: f64::INFINITY, violation: f64::INFINITY };
        let best = Candidate { x, record };
        Ok(Self { problem, observer, stopping, best, history: Vec::new(), stop: None })
    }

    /// The best point so far; at first, the start.
    pub fn best(&self) -> &Candidate {
        &self.best
    }

    /// Evaluates the problem, keeps the point if it is the best, and tells the observer.
    pub fn evaluate(&mut self, x: &[f64]) -> (Box<dyn Evaluation + 'a>, Record) {
        let evaluation = self.problem.evaluate(x);
        let latest = Record::of(self.problem, evaluation.as_ref());
        if latest.is_better_than(&self.best.record) {
            self.best = Candidate { x: x.to_vec(), record: latest };
        }
        self.history.push(latest);
        let progress = Progress { evaluations: self.history.len(), latest, best: &self.best };
        let small = self.stopping.absolute_tolerance.is_some_and(|k| latest.objective <= k);
        if self.observer.observe(&progress).is_break() {
            self.stop = Some(Stop::Interrupted);
        } else if small && latest.is_feasible() {
            self.stop.get_or_insert(Stop::AbsoluteTolerance);
        } else if self.history.len() >= self.stopping.max_evaluations {
            self.stop.get_or_insert(Stop::MaxEvaluations);
        }
        (evaluation, latest)
    }

    /// Whether the run must end now, whatever the solver would do.
    pub fn must_stop(&self) -> bool {
        self.stop.is_some()
            || (!self.history.is_empty() && self.best.record.objective.is_infinite())
    }

    /// Ends the run, for the solver's own `reason` unless it had to stop anyway.
    pub fn finish(self, reason: Stop) -> Result<Solution, Error> {
        if self.best.record.objective.is_infinite() {
            return Err(Error::NotFinite);
        }
        Ok(Solution { best: self.best, stop: self.stop.unwrap_or(reason), history: self.history })
    }
}

pub(crate) fn checked_start(problem: &dyn Problem, start: &[f64]) -> Result<Vec<f64>, Error> {
    let variables = problem.variables();
    if start.len() != variables.len() {
        return Err(Error::StartLength { given: start.len(), expected: variables.len() });
    }
    let within = variables.iter().zip(start).enumerate().map(|(index, (variable, &x))| {
        let scaled = variable.scale > 0.0 && variable.scale.is_finite();
        let usable = scaled && variable.lower <= variable.upper && x.is_finite();
        if usable { Ok(variable.clamp(x)) } else { Err(Error::BadVariable { index }) }
    });
    within.collect()
}
