//! The paper's designs, solved through the public API, each at most once.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::OnceLock;

use coilshape::design::{Method, Shape, Solver};
use coilshape::merit::{Merit, Options};
use coilshape::{Design, Problem, Stop, Winding};
use coilshape_bspline::ClosedCurve;
use nalgebra::{Point3, Vector3};

use crate::Result;

/// The steps of SLSQP on the 4-turn coils without `--full`. The whole run takes minutes.
const FIRST_STEPS: usize = 20;

/// The spacing asked of the 4-turn coils, whose turns start 0.1875 apart.
pub const SPACING: f64 = 0.1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Case {
    Schematic,
    One,
    Two,
    Cobyla,
    Squares,
    FourTurn,
    // The rest use our own solver.
    OneBest,
    TwoBest,
    FourTurnOurs,
    FourTurnSpaced,
}

const FILES: [(Case, &str); 10] = [
    (Case::Schematic, "schematic.ron"),
    (Case::One, "case1.ron"),
    (Case::Two, "case2.ron"),
    (Case::Cobyla, "cobyla.ron"),
    (Case::Squares, "squares.ron"),
    (Case::FourTurn, "four-turn.ron"),
    (Case::OneBest, "case1.ron"),
    (Case::TwoBest, "case2.ron"),
    (Case::FourTurnOurs, "four-turn.ron"),
    (Case::FourTurnSpaced, "four-turn.ron"),
];

pub fn fixture(file: &str) -> PathBuf {
    crate::root().join("fixtures/paper").join(file)
}

pub struct Runs {
    pub full: bool,
    /// Multiplies every field, as a fault in the kernels would.
    field_scale: f64,
    cases: HashMap<Case, (&'static str, OnceLock<Result<Run>>)>,
}

impl Runs {
    pub fn new(full: bool) -> Self {
        let cases = FILES.map(|(case, file)| (case, (file, OnceLock::new())));
        Self { full, field_scale: 1.0, cases: cases.into() }
    }

    #[cfg(test)]
    pub fn with_field_scaled(field_scale: f64) -> Self {
        Self { field_scale, ..Self::new(false) }
    }

    fn load(&self, file: &str) -> Result<Design> {
        let mut design = Design::load(fixture(file))?;
        design.permeability *= self.field_scale;
        Ok(design)
    }

    fn design(&self, case: Case) -> Result<Design> {
        let mut design = self.load(self.cases[&case].0)?;
        match case {
            Case::FourTurn if !self.full => design.solver.max_evaluations = Some(FIRST_STEPS),
            Case::OneBest | Case::TwoBest => {
                design.solver = Solver::default();
                design.solver.starts = 64;
            }
            Case::FourTurnOurs | Case::FourTurnSpaced => {
                design.solver.method = Method::default();
                design.wire.min_spacing = (case == Case::FourTurnSpaced).then_some(SPACING);
            }
            _ => {}
        }
        Ok(design)
    }

    /// The coils before any step.
    pub fn start(&self, case: Case) -> Result<Coils> {
        Coils::new(self.design(case)?)
    }

    pub fn get(&self, case: Case) -> Result<&Run> {
        let run = self.cases[&case].1.get_or_init(|| Run::new(&self.design(case)?));
        run.as_ref().map_err(|error| error.to_string().into())
    }

    /// K and Σ eₙ·Pₙ for the single ring, with `count` control points at this `radius`.
    pub fn ring(&self, radius: f64, count: usize) -> Result<(f64, f64)> {
        let mut design = self.load("ring.ron")?;
        let Shape::Circle(circle) = &mut design.coils[0].shape else {
            return Err("ring.ron must hold a circle".into());
        };
        (circle.radius, circle.control_points) = (radius, count);
        let problem = Problem::new(&design)?;
        let (objective, sensitivities) = problem.value_and_gradient(problem.start())?;
        Ok((objective, sensitivities.iter().zip(problem.start()).map(|(e, p)| e * p).sum()))
    }
}

pub struct Run {
    pub start: Coils,
    pub end: Coils,
    pub objective: f64,
    /// K at each step.
    pub history: Vec<f64>,
    pub stop: Stop,
}

impl Run {
    fn new(design: &Design) -> Result<Self> {
        let outcome = coilshape::optimise(design, &mut ())?;
        Ok(Self {
            start: Coils::new(outcome.start)?,
            end: Coils::new(outcome.design)?,
            objective: outcome.objective,
            history: outcome.history.iter().map(|record| record.objective).collect(),
            stop: outcome.stop,
        })
    }

    pub fn graph(&self) -> Vec<[f64; 2]> {
        (1..).zip(&self.history).map(|(step, &value)| [f64::from(step), value]).collect()
    }

    /// The least K so far, at each step.
    pub fn descent(&self) -> Vec<[f64; 2]> {
        (1..=self.history.len()).map(|step| [step as f64, self.best_by(step)]).collect()
    }

    /// K at these steps, counted from 1; NaN past the last.
    pub fn at<const N: usize>(&self, steps: [usize; N]) -> [f64; N] {
        steps.map(|step| self.history.get(step - 1).copied().unwrap_or(f64::NAN))
    }

    /// The least K in the first `steps`.
    pub fn best_by(&self, steps: usize) -> f64 {
        self.history.iter().take(steps).copied().fold(f64::INFINITY, f64::min)
    }
}

/// The coils of a design, the lower first.
pub struct Coils {
    design: Design,
    winding: Winding,
    curves: Vec<ClosedCurve>,
}

impl Coils {
    fn new(design: Design) -> Result<Self> {
        let splines = design.coils.iter().filter_map(|coil| coil.shape.spline());
        let curves = splines.map(|spline| Ok(spline.curve()?)).collect::<Result<_>>()?;
        Ok(Self { winding: Winding::of(&design)?, curves, design })
    }

    pub fn curves(&self) -> &[ClosedCurve] {
        &self.curves
    }

    pub fn control_points(&self) -> Vec<Point3<f64>> {
        self.winding.control_points().concat()
    }

    /// Each wire as a polygon, along its current.
    pub fn wires(&self) -> Vec<Vec<Point3<f64>>> {
        self.winding.polylines().into_iter().map(|wire| wire.points).collect()
    }

    pub fn target_points(&self) -> Result<Vec<Point3<f64>>> {
        let sets = self.design.targets.iter().filter_map(|target| target.goal.points());
        Ok(sets.map(|set| set.points()).collect::<coilshape::Result<Vec<_>>>()?.concat())
    }

    pub fn objective(&self) -> Result<f64> {
        let problem = Problem::new(&self.design)?;
        Ok(problem.value_and_gradient(problem.start())?.0)
    }

    /// The least distance between two passes of wire, as `evaluate` measures it: on polygons, and
    /// so apart from the solver's own search.
    pub fn spacing(&self) -> Result<f64> {
        let mut design = self.design.clone();
        design.wire.min_spacing = Some(SPACING);
        let merit = Merit::new(&self.winding.polylines(), &design, &Options::default())?;
        Ok(merit.spacing.ok_or("the wires have no spacing")?)
    }

    pub fn field(&self, points: &[Point3<f64>]) -> Result<Vec<Vector3<f64>>> {
        Ok(self.winding.field(points)?)
    }

    /// ∂Bz/∂z.
    pub fn gradient(&self, points: &[Point3<f64>]) -> Result<Vec<f64>> {
        Ok(self.winding.field_gradient(points)?.iter().map(|gradient| gradient[(2, 2)]).collect())
    }
}
