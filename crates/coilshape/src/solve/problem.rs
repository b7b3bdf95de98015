//! A design as a function of its variables.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use coilshape_optim::{self as optim, LocalLimits, Role, SparseRows, Term, Variable};
use coilshape_shape::{self as shape, Coil, Geometry, Rule, Variables};
use nalgebra::Vector3;

use super::import::fit_files;
use super::local::{Local, tangle};
use super::outcome::with_prefix;
use super::parts::{Map, Part};
use super::{LimitCheck, Winding};
use crate::{Design, Result};

/// Steps are smoothed over this share of the coil's size.
const SMOOTHING: f64 = 0.1;

type Objective = dyn Fn(&[f64]) -> (f64, Vec<f64>) + Send + Sync;

/// The objective and limits of a design, as functions of a vector x of its variables.
///
/// x lists, for each coil in turn, the free coordinates (m) of each control point, or the slide of a
/// rigid coil, and then its current (A) if that may vary. A clearance to maximise comes last.
pub struct Problem {
    pub(super) winding: Winding,
    shape: Variables,
    variables: Vec<Variable>,
    start: Vec<f64>,
    parts: Vec<Part>,
    /// Where each part's values stand.
    rows: Vec<Range<usize>>,
    terms: Vec<Term>,
    local: Local,
    objectives: Vec<Arc<Objective>>,
    gauss: Rule,
    midpoints: Option<Rule>,
}

impl Problem {
    /// The problem of a design that has coils and targets.
    pub fn new(design: &Design) -> Result<Self> {
        design.validate()?;
        Self::of(Winding::of_splines(fit_files(design, &mut ())?)?)
    }

    pub(super) fn of(winding: Winding) -> Result<Self> {
        let Winding { design, coil } = &winding;
        let shape = Variables::new(coil.clone(), |index| freedom(design, index));
        let local = Local::new(design, &shape);
        let mut variables = Vec::new();
        let mut start = Vec::new();
        for unknown in shape.unknowns() {
            let range = (unknown.upper - unknown.lower)
                .min(unknown.start.abs().max(1e-3 * unknown.upper.abs()) * 4.0);
            let scale = if unknown.is_current && range > 0.0 { range / 4.0 } else { local.step };
            let variable = Variable::new(scale).within(unknown.lower, unknown.upper);
            start.push(variable.clamp(unknown.start));
            variables.push(variable);
        }
        variables.extend(local.rewards.iter().map(|reward| reward.variable));
        start.extend(local.rewards.iter().map(|reward| reward.start));

        let mut parts = Part::all(design)?;
        parts.extend(Part::for_crossovers(design, coil)?);
        let spacing = design.wire.diameter.map_or(coil.size() / 50.0, |diameter| 6.0 * diameter);
        let midpoints =
            parts.iter().any(|part| part.on_midpoints).then(|| Rule::midpoint(coil, spacing));
        let accurate = accurate_rule(design, coil, &parts, design.accuracy)?;
        let gauss = design.quadrature.map_or(Ok(accurate), |order| Rule::gauss(coil, order))?;
        let (rows, terms, objectives) = (Vec::new(), Vec::new(), Vec::new());
        let mut problem = Self {
            winding,
            shape,
            variables,
            start,
            parts,
            rows,
            terms,
            local,
            objectives,
            gauss,
            midpoints,
        };
        problem.lay_out_terms()?;
        Ok(problem)
    }

    /// Evaluates each part once, to count its values and to find the strengths that were left out.
    fn lay_out_terms(&mut self) -> Result<()> {
        let design = &self.winding.design;
        let geometries = Geometries::new(self.shape.start(), &self.gauss, self.midpoints.as_ref());
        for part in &mut self.parts {
            let values = part.functional.values(geometries.of(part));
            let values = values.map_err(|cause| design.error_at(&part.key, cause))?;
            if let Map::Pattern(pattern) = &mut part.map {
                let fitted = pattern.fit(&values);
                let largest = Role::Largest(1.0).objective(&values);
                if pattern.strength.is_none() && (fitted * pattern.peak).abs() <= 1e-9 * largest {
                    let cause =
                        format!("the coils make none of this field: give its {}", pattern.name);
                    return Err(design.error_at(&part.key, cause));
                }
                pattern.strength.get_or_insert(fitted);
            }
            let first = self.rows.last().map_or(0, |rows| rows.end);
            self.rows
                .push(first..first + part.terms(values.len()).map(|term| term.len).sum::<usize>());
            self.terms.extend(part.terms(values.len()));
        }
        let rewards = self.local.rewards.iter();
        self.terms.extend(rewards.map(|reward| Term::new(Role::Sum(-reward.weight), 1)));
        Ok(())
    }

    /// x for the design's own coils.
    pub fn start(&self) -> &[f64] {
        &self.start
    }

    /// The least and greatest value of each variable; either may be infinite.
    pub fn bounds(&self) -> Vec<(f64, f64)> {
        self.variables.iter().map(|variable| (variable.lower, variable.upper)).collect()
    }

    /// The objective at `x`, and its gradient. The limits, other than bounds, are not in it.
    pub fn value_and_gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        use optim::Evaluation;
        let at = self.at(self.checked(x)?, false)?;
        let (mut value, mut weights) = (0.0, Vec::new());
        for (role, rows) in optim::split(&self.terms) {
            let values = &at.values[rows.clone()];
            value += role.objective(values);
            weights.extend(rows.zip(role.slopes(values)).filter(|&(_, slope)| slope != 0.0));
        }
        let mut gradient = vec![0.0; x.len()];
        at.pull_back(&weights, &mut gradient);
        Ok((value, gradient))
    }

    /// The design with its coils at `x`.
    pub fn design_at(&self, x: &[f64]) -> Result<Design> {
        Ok(self.winding_at(self.checked(x)?).design)
    }

    /// How the coils at `x` stand against each limit.
    pub fn limits_at(&self, x: &[f64]) -> Result<Vec<LimitCheck>> {
        let (_, mut checks) = self.objective_and_limits(x)?;
        checks.extend(self.local.checks(&self.shape.coil(x)));
        Ok(checks)
    }

    /// The objective, and the limits on the whole coil.
    pub(super) fn objective_and_limits(&self, x: &[f64]) -> Result<(f64, Vec<LimitCheck>)> {
        let at = self.at(self.checked(x)?, false)?;
        let parts = self.parts.iter().zip(&self.rows);
        let checks = parts.filter_map(|(part, rows)| part.check(&at.values[rows.clone()]));
        Ok((optim::Record::of(self, &at).objective, checks.collect()))
    }

    /// Adds a function of x, which returns its value and its gradient, to the objective.
    /// A value that is not finite, or a gradient of the wrong length, sends the solver back.
    pub fn add_objective(&mut self, f: impl Fn(&[f64]) -> (f64, Vec<f64>) + Send + Sync + 'static) {
        self.objectives.push(Arc::new(f));
        self.terms.push(Term::new(Role::Sum(1.0), 1));
    }

    pub(super) fn has_objective(&self) -> bool {
        !self.winding.design.targets.is_empty() || !self.objectives.is_empty()
    }

    pub(super) fn winding_at(&self, x: &[f64]) -> Winding {
        self.winding.moved_to(self.shape.coil(x))
    }

    /// x for `coil`, if that is this problem's coil moved.
    pub(super) fn variables_of(&self, coil: &Coil) -> Option<Vec<f64>> {
        let rewards = &self.start[self.shape.unknowns().len()..];
        Some([&self.shape.values_for(coil)?, rewards].concat())
    }

    fn checked<'a>(&self, x: &'a [f64]) -> Result<&'a [f64]> {
        let (given, expected) = (x.len(), self.variables.len());
        match x.iter().position(|x| !x.is_finite()) {
            _ if given != expected => Err(optim::Error::StartLength { given, expected }.into()),
            Some(index) => Err(optim::Error::BadVariable { index }.into()),
            None => Ok(x),
        }
    }

    /// Refuses wires that cross, or that lie on their own copies: no step could part them.
    pub(super) fn check_untangled(&self, x: &[f64]) -> Result<()> {
        let (coil, design) = (self.shape.coil(x), &self.winding.design);
        let Some(place) = self.local.spacing(x).and_then(|spacing| tangle(&coil, spacing)) else {
            return Ok(());
        };
        let [x, y, z] =
            [place.x, place.y, place.z].map(|at| with_prefix((at * 1e9).round() / 1e9, "m"));
        let copies = if coil.images().len() > 1 { " or their symmetric copies" } else { "" };
        Err(design.error_at("coils", format!("the wires{copies} cross at ({x}, {y}, {z})")))
    }

    /// How far the field at `x` is from that by a rule made for `x`, over the largest field.
    pub(super) fn quadrature_error(&self, x: &[f64]) -> Result<f64> {
        let (coil, design) = (self.shape.coil(x), &self.winding.design);
        let finer = accurate_rule(design, &coil, &self.parts, design.accuracy / 10.0)?;
        let [used, finer] = [&self.gauss, &finer].map(|rule| Geometry::new(&coil, rule));
        let (mut error, mut largest) = (0.0, f64::MIN_POSITIVE);
        for part in self.parts.iter().filter(|part| !part.points.is_empty()) {
            let exact = part.functional.values(&finer)?;
            let errors = part.functional.values(&used)?.into_iter().zip(&exact);
            error = errors.map(|(a, b)| (a - b).abs()).fold(error, f64::max);
            largest = largest.max(Role::Largest(1.0).objective(&exact));
        }
        Ok(error / largest)
    }

    /// Chooses the quadrature again, for the shape at `x`.
    pub(super) fn refine_quadrature(&mut self, x: &[f64]) -> Result<()> {
        let design = &self.winding.design;
        self.gauss =
            accurate_rule(design, &self.shape.coil(x), &self.parts, design.accuracy / 10.0)?;
        Ok(())
    }

    fn at(&self, x: &[f64], with_local: bool) -> Result<At<'_>> {
        let coil = self.shape.coil(x);
        let geometries = Geometries::new(&coil, &self.gauss, self.midpoints.as_ref());
        let mut values = Vec::new();
        for part in &self.parts {
            let found = part.functional.values(geometries.of(part));
            values.extend(
                part.residuals(found.map_err(|e| self.winding.design.error_at(&part.key, e))?),
            );
        }
        values.extend(&x[self.shape.unknowns().len()..]);
        let mut gradients = Vec::new();
        for (value, gradient) in self.objectives.iter().map(|f| f(x)) {
            let is_sound = gradient.len() == x.len() && gradient.iter().all(|g| g.is_finite());
            values.push(if is_sound { value } else { f64::NAN });
            gradients.push(gradient);
        }
        let local =
            if with_local { self.local.limits(&self.shape, &coil, x) } else { LocalLimits::new() };
        let fits = self.parts.iter().map(|_| OnceLock::new()).collect();
        Ok(At { problem: self, geometries, values, local, gradients, fits })
    }
}

/// What the design lets change in one coil.
fn freedom(design: &Design, index: usize) -> shape::Freedom {
    let given = &design.coils[index].freedom;
    let mut freedom = shape::Freedom::default();
    freedom.movement = given.movement.or(design.limits.movement).unwrap_or(freedom.movement);
    given.fixed_axes.iter().for_each(|axis| freedom.movement[axis.index()] = 0.0);
    if given.fixed {
        freedom.movement = Vector3::zeros();
    }
    freedom.fixed_points.clone_from(&given.fixed_points);
    freedom.rigid = given.rigid;
    freedom.current_range = given.current_range.map(Into::into);
    freedom.ceiling = design.wire.crossover_height.unwrap_or(freedom.ceiling);
    freedom
}

/// A rule of this accuracy at all the parts' points. One that lies on a wire is named.
fn accurate_rule(design: &Design, coil: &Coil, parts: &[Part], accuracy: f64) -> Result<Rule> {
    let each = || parts.iter().flat_map(|part| part.points.iter().map(move |point| (part, *point)));
    let points: Vec<_> = each().map(|(_, point)| point).collect();
    Rule::for_accuracy(coil, &points, accuracy).map_err(|error| match error {
        shape::Error::PointOnWire { point, wire } => {
            let (key, at) = (each().nth(point).map_or("", |(part, _)| &part.key), points[point]);
            let cause = format!("the point ({}, {}, {}) lies on wire {wire}", at.x, at.y, at.z);
            design.error_at(key, format!("{cause}, where the field is infinite"))
        }
        error => error.into(),
    })
}

/// A coil on both of a problem's rules.
struct Geometries<'a> {
    gauss: Geometry<'a>,
    midpoints: Option<Geometry<'a>>,
}

impl<'a> Geometries<'a> {
    fn new(coil: &Coil, gauss: &'a Rule, midpoints: Option<&'a Rule>) -> Self {
        let midpoints = midpoints.map(|rule| Geometry::new(coil, rule));
        Self { gauss: Geometry::new(coil, gauss), midpoints }
    }

    fn of(&self, part: &Part) -> &Geometry<'a> {
        self.midpoints.as_ref().filter(|_| part.on_midpoints).unwrap_or(&self.gauss)
    }
}

/// The problem at one x.
struct At<'a> {
    problem: &'a Problem,
    geometries: Geometries<'a>,
    values: Vec<f64>,
    local: LocalLimits,
    /// Of the added objectives.
    gradients: Vec<Vec<f64>>,
    /// For each pattern, the gradient of its fitted strength, which every one of its rows needs.
    fits: Vec<OnceLock<Vec<f64>>>,
}

impl At<'_> {
    fn pull_back_part(&self, part: &Part, weights: &[(usize, f64)], gradient: &mut [f64]) {
        let geometry = self.geometries.of(part);
        let shape = &self.problem.shape;
        if shape
            .pull_back(gradient, |out| part.functional.pull_back(geometry, weights, out))
            .is_err()
        {
            gradient.fill(f64::NAN);
        }
    }

    fn fit_gradient(&self, index: usize) -> &[f64] {
        let (part, cell) = (&self.problem.parts[index], &self.fits[index]);
        cell.get().unwrap_or_else(|| {
            // Computed outside the cell: a thread that waited inside could be handed another row.
            let mut gradient = vec![0.0; self.problem.variables.len()];
            if let Map::Pattern(pattern) = &part.map {
                let weights: Vec<_> = pattern.fit_weights().enumerate().collect();
                self.pull_back_part(part, &weights, &mut gradient);
            }
            cell.get_or_init(|| gradient)
        })
    }
}

fn add_scaled(sum: &mut [f64], weight: f64, more: &[f64]) {
    sum.iter_mut().zip(more).for_each(|(sum, more)| *sum += weight * more);
}

impl optim::Evaluation for At<'_> {
    fn values(&self) -> &[f64] {
        &self.values
    }

    fn pull_back(&self, mut weights: &[(usize, f64)], gradient: &mut [f64]) {
        let Problem { parts, rows, local, shape, .. } = self.problem;
        for (index, (part, rows)) in parts.iter().zip(rows).enumerate() {
            let own;
            (own, weights) = weights.split_at(weights.partition_point(|&(row, _)| row < rows.end));
            let mut own: Vec<_> =
                own.iter().map(|&(row, weight)| (row - rows.start, weight)).collect();
            let on_fit = part.pull_back(&mut own);
            if !own.is_empty() {
                self.pull_back_part(part, &own, gradient);
            }
            if on_fit != 0.0 {
                add_scaled(gradient, on_fit, self.fit_gradient(index));
            }
        }
        for &(row, weight) in weights {
            let extra = row - rows.last().map_or(0, |rows| rows.end);
            match extra.checked_sub(local.rewards.len()) {
                None => gradient[shape.unknowns().len() + extra] += weight,
                Some(added) => add_scaled(gradient, weight, &self.gradients[added]),
            }
        }
    }

    fn local_limits(&self) -> &LocalLimits {
        &self.local
    }
}

/// An x at which a wire runs through a target point.
struct Singular(Vec<f64>);

impl optim::Evaluation for Singular {
    fn values(&self) -> &[f64] {
        &self.0
    }

    fn pull_back(&self, _: &[(usize, f64)], _: &mut [f64]) {}
}

impl optim::Problem for Problem {
    fn variables(&self) -> &[Variable] {
        &self.variables
    }

    fn terms(&self) -> &[Term] {
        &self.terms
    }

    fn evaluate(&self, x: &[f64]) -> Box<dyn optim::Evaluation + '_> {
        match self.checked(x).and_then(|x| self.at(x, true)) {
            Ok(at) => Box::new(at),
            Err(_) => Box::new(Singular(vec![f64::NAN; self.terms.iter().map(|t| t.len).sum()])),
        }
    }

    fn has_local_limits(&self) -> bool {
        self.local.is_needed()
    }

    fn roughness(&self) -> SparseRows {
        let mut rows = SparseRows::new();
        for row in self.shape.roughness(SMOOTHING * self.winding.coil.size()) {
            rows.push(row.into_iter().map(|(j, a)| (j, a / self.local.step)));
        }
        rows
    }

    fn safe_fraction(&self, from: &[f64], to: &[f64]) -> f64 {
        self.local.spacing(from).map_or(1.0, |spacing| {
            self.shape.coil(from).safe_fraction(&self.shape.coil(to), spacing / 2.0)
        })
    }
}
