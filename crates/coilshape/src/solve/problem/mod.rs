//! A design as a function of its variables.

mod evaluation;

use std::ops::Range;

use coilshape_magnetostatics::Polylines;
use coilshape_optim::{self as optim, Evaluation, Role, Term, Variable};
use coilshape_shape::{self as shape, Coil, Geometry, Rule, Variables};
use nalgebra::{Point3, Vector3};

use super::import::fit_files;
use super::local::{Local, tangle};
use super::outcome::with_prefix;
use super::parts::{Map, Part};
use super::{LimitCheck, Winding};
use crate::{Design, Result};
use evaluation::Geometries;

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
    objectives: Vec<Box<Objective>>,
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
        let largest_current =
            coil.wires().iter().map(|wire| wire.current().abs()).fold(0.0, f64::max);
        let mut variables = Vec::new();
        let mut start = Vec::new();
        for unknown in shape.unknowns() {
            let range = unknown.upper - unknown.lower;
            let scale = match unknown.is_current {
                true if largest_current > 0.0 => largest_current.min(range),
                true => range,
                false => local.step,
            };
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
        let at = self.at(self.checked(x)?, false)?;
        let (mut value, mut weights) = (0.0, Vec::new());
        for (role, rows) in optim::split(&self.terms) {
            let values = &at.values()[rows.clone()];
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
        Ok(self.objective_and_all_limits(x)?.1)
    }

    pub(super) fn objective_and_all_limits(&self, x: &[f64]) -> Result<(f64, Vec<LimitCheck>)> {
        let (objective, mut checks) = self.objective_and_limits(x)?;
        checks.extend(self.local.checks(&self.shape.coil(x)));
        Ok((objective, checks))
    }

    /// The objective, and the limits on the whole coil.
    pub(super) fn objective_and_limits(&self, x: &[f64]) -> Result<(f64, Vec<LimitCheck>)> {
        let at = self.at(self.checked(x)?, false)?;
        let parts = self.parts.iter().zip(&self.rows);
        let checks = parts.filter_map(|(part, rows)| part.check(&at.values()[rows.clone()]));
        Ok((optim::Record::of(self, &at).objective, checks.collect()))
    }

    /// Adds a function of x, which returns its value and its gradient, to the objective.
    /// A value that is not finite, or a gradient of the wrong length, sends the solver back.
    pub fn add_objective(&mut self, f: impl Fn(&[f64]) -> (f64, Vec<f64>) + Send + Sync + 'static) {
        self.objectives.push(Box::new(f));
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
        let copies = if coil.images().len() > 1 { " or their symmetric copies" } else { "" };
        Err(design.error_at("coils", format!("the wires{copies} cross at {}", in_words(place))))
    }

    /// Refuses a point inside the starting conductor, where a centre line's field is not the wire's.
    pub(super) fn check_points_outside_wire(&self) -> Result<()> {
        let design = &self.winding.design;
        let Some(diameter) = design.wire.diameter else { return Ok(()) };
        let mut wires = Polylines::new();
        self.winding.polylines().iter().for_each(|wire| wires.push_closed(&wire.points, 1.0));
        for part in &self.parts {
            if let Some((index, nearest)) = wires.nearest_of(&part.points)
                && nearest.distance < diameter / 2.0
            {
                let (at, diameter) = (in_words(part.points[index]), with_prefix(diameter, "m"));
                let cause =
                    format!("the point {at} lies inside the wire, which is {diameter} thick");
                return Err(design.error_at(&part.key, cause));
            }
        }
        Ok(())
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

/// A point's coordinates with their units, to the nanometre.
fn in_words(point: Point3<f64>) -> String {
    let [x, y, z] =
        [point.x, point.y, point.z].map(|at| with_prefix((at * 1e9).round() / 1e9, "m"));
    format!("({x}, {y}, {z})")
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
