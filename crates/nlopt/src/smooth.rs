//! A problem as NLopt sees it: one smooth objective and a fixed number of limits, all near 1.

use coilshape_optim::{Evaluation, LocalLimits, Problem, Role, Tracker, split};

/// The norm that stands in for a largest value.
const POWER: i32 = 32;
/// The steepness of the soft maximum of the local limits.
const STEEPNESS: f64 = 200.0;
/// NLopt ends on its limits to within a tolerance, so it is given them this much tighter.
const MARGIN: f64 = 1e-4;

pub struct Smooth<'a> {
    pub tracker: Tracker<'a>,
    problem: &'a dyn Problem,
    /// The latest point, in NLopt's units, and its evaluation.
    x: Vec<f64>,
    at: Box<dyn Evaluation + 'a>,
    units: Vec<f64>,
    objective_unit: f64,
    has_local_limits: bool,
    /// Whether NLopt has had the objective of the latest evaluation.
    is_reported: bool,
}

/// The power of 128 nearest to `size`: dividing by it loses no digits.
fn unit_for(size: f64) -> f64 {
    if size.is_normal() { 128f64.powi(size.abs().log(128.0).round() as i32) } else { 1.0 }
}

impl<'a> Smooth<'a> {
    pub fn new(problem: &'a dyn Problem, mut tracker: Tracker<'a>) -> Self {
        let start = tracker.best().x.clone();
        let (at, record) = tracker.evaluate(&start);
        let units: Vec<f64> = problem.variables().iter().map(|v| unit_for(v.scale)).collect();
        Self {
            x: start.iter().zip(&units).map(|(x, unit)| x / unit).collect(),
            objective_unit: unit_for(record.objective),
            has_local_limits: problem.has_local_limits(),
            is_reported: false,
            tracker,
            problem,
            at,
            units,
        }
    }

    pub fn start_and_bounds(&self) -> [Vec<f64>; 3] {
        let variables = self.problem.variables().iter().zip(&self.units);
        let (lower, upper) = variables.map(|(v, unit)| (v.lower / unit, v.upper / unit)).unzip();
        [self.x.clone(), lower, upper]
    }

    pub fn limit_count(&self) -> usize {
        let of_terms = split(self.problem.terms())
            .map(|(role, rows)| role.limits(&self.at.values()[rows]).len());
        of_terms.sum::<usize>() + usize::from(self.has_local_limits)
    }

    /// Evaluates at `x` if that is new, or if asked `again`; none once the run must stop.
    fn visit(&mut self, x: &[f64], again: bool) -> Option<()> {
        if self.tracker.must_stop() {
            return None;
        }
        if again || x != self.x {
            self.x.copy_from_slice(x);
            let x: Vec<f64> = x.iter().zip(&self.units).map(|(x, unit)| x * unit).collect();
            (self.at, self.is_reported) = (self.tracker.evaluate(&x).0, false);
        }
        Some(())
    }

    fn pull_back(&self, weights: &[(usize, f64)], gradient: &mut [f64]) {
        gradient.fill(0.0);
        self.at.pull_back(weights, gradient);
        gradient.iter_mut().zip(&self.units).for_each(|(entry, unit)| *entry *= unit);
    }

    pub fn objective(&mut self, x: &[f64], gradient: Option<&mut [f64]>) -> Option<f64> {
        // Each call counts, as it does in NLopt and in the paper, even at the same point.
        self.visit(x, self.is_reported)?;
        self.is_reported = true;
        let (mut objective, mut weights) = (0.0, Vec::new());
        for (role, rows) in split(self.problem.terms()) {
            let (value, slopes) = smoothed(role, &self.at.values()[rows.clone()]);
            objective += value / self.objective_unit;
            let slopes = slopes.into_iter().map(|slope| slope / self.objective_unit);
            weights.extend(rows.zip(slopes).filter(|&(_, slope)| slope != 0.0));
        }
        if let Some(gradient) = gradient {
            self.pull_back(&weights, gradient);
        }
        Some(if objective.is_finite() { objective } else { f64::INFINITY })
    }

    /// The limits, and their gradients row by row. They all hold once the run must stop, since
    /// NLopt stops for its objective only at a feasible point.
    pub fn limits(&mut self, x: &[f64], values: &mut [f64], rows: Option<&mut [f64]>) {
        if self.visit(x, false).is_none() {
            return values.fill(-1.0);
        }
        let mut rows = rows.into_iter().flat_map(|rows| rows.chunks_mut(x.len()));
        let mut found = Vec::with_capacity(values.len());
        for (role, range) in split(self.problem.terms()) {
            let of_term = &self.at.values()[range.clone()];
            for (row, limit) in range.clone().zip(role.limits(of_term)) {
                found.push(limit + MARGIN);
                let weights: Vec<_> = match role {
                    Role::AtMostZero => vec![(row, 1.0)],
                    _ => range.clone().zip(Role::Norm(1.0).slopes(of_term)).collect(),
                };
                if let Some(gradient) = rows.next() {
                    self.pull_back(&weights, gradient);
                }
            }
        }
        if self.has_local_limits {
            found.push(self.soft_maximum(self.at.local_limits(), rows.next()) + MARGIN);
        }
        values.copy_from_slice(&found);
    }

    /// ln(e^(−k) + Σ e^(k c)) / k, which is never below the largest limit c.
    fn soft_maximum(&self, limits: &LocalLimits, gradient: Option<&mut [f64]>) -> f64 {
        let largest = limits.values().iter().copied().fold(-1.0, f64::max);
        let share = |value: f64| (STEEPNESS * (value - largest)).exp();
        let total = share(-1.0) + limits.values().iter().map(|&value| share(value)).sum::<f64>();
        if let Some(gradient) = gradient {
            gradient.fill(0.0);
            for (row, &value) in limits.gradients().iter().zip(limits.values()) {
                for &(j, slope) in row {
                    gradient[j] += share(value) / total * slope * self.units[j];
                }
            }
        }
        largest + total.ln() / STEEPNESS
    }
}

/// A term's part of the objective, and its derivative by each value.
fn smoothed(role: Role, values: &[f64]) -> (f64, Vec<f64>) {
    let largest = Role::Largest(1.0).objective(values);
    match role {
        Role::Largest(weight) if largest > 0.0 => {
            let sum: f64 = values.iter().map(|r| (r / largest).powi(POWER)).sum();
            let norm = largest * sum.powf(f64::from(POWER).recip());
            (weight * norm, values.iter().map(|r| weight * (r / norm).powi(POWER - 1)).collect())
        }
        _ => (role.objective(values), role.slopes(values)),
    }
}
