//! A run, from a design to its outcome.

use std::time::Instant;

use coilshape_optim::{self as optim, MultiStart, Solver, Stopping};
use coilshape_shape::{Field, Functional, Geometry, Rule};

use super::aim::Aim;
use super::import::fit_files;
use super::{
    Observer, Outcome, Problem, Progress, Record, Stage, Stop, Winding, advice, chain, method,
};
use crate::{Design, Result};

/// How often the quadrature is chosen again, if the final shape needs more than the first did.
const REFINEMENTS: usize = 3;

/// Improves the coils of `design` or, if it has none, designs a winding on its formers.
///
/// A limit that cannot be met is no error: the outcome has the best design, and says what is missed.
pub fn optimise(design: &Design, observer: &mut dyn Observer) -> Result<Outcome> {
    let mut run = Run::new(design, observer)?;
    let fitted = fit_files(design, run.observer)?;
    if design.coils.is_empty() || design.winding.join {
        return chain::wind(&mut run, &fitted);
    }
    let mut problem = Problem::of(Winding::of_splines(fitted)?)?;
    let start = problem.start().to_vec();
    run.alone(&mut problem, start)
}

/// Goes on from `saved`, a [`Progress::best_design`] or a result of `original`.
///
/// The bounds on movement stay those of `original`, and so does the outcome's `start`.
pub fn resume(original: &Design, saved: &Design, observer: &mut dyn Observer) -> Result<Outcome> {
    if !original.coils.is_empty() && !original.winding.join {
        let mut problem = Problem::new(original)?;
        if let Some(x) = problem.variables_of(Winding::of(saved)?.coil()) {
            return Run::new(original, observer)?.alone(&mut problem, x);
        }
    }
    optimise(saved, observer)
}

impl Problem {
    /// Solves the problem, with its added objectives, by the design's method.
    pub fn optimise(&mut self, observer: &mut dyn Observer) -> Result<Outcome> {
        let design = self.winding.design.clone();
        let mut run = Run::new(&design, observer)?;
        run.alone(self, self.start().to_vec())
    }
}

/// What the stages of a run share.
pub(super) struct Run<'a> {
    pub design: &'a Design,
    pub observer: &'a mut dyn Observer,
    history: Vec<Record>,
    stages: Vec<Stage>,
    seconds: f64,
    pub stop: Stop,
}

impl<'a> Run<'a> {
    fn new(design: &'a Design, observer: &'a mut dyn Observer) -> Result<Self> {
        design.validate()?;
        // A method that this build lacks is refused before any work is done.
        method::solver(design, Stopping::default())?;
        advice::before_run(design, observer)?;
        let (history, stages) = (Vec::new(), Vec::new());
        Ok(Self { design, observer, history, stages, seconds: 0.0, stop: Stop::Stalled })
    }

    /// A run of one stage.
    fn alone(&mut self, problem: &mut Problem, x: Vec<f64>) -> Result<Outcome> {
        self.record("start", &problem.winding)?;
        self.observer.stage("optimising");
        let x = self.solve(problem, x, method::stopping(self.design), &|design| design)?;
        self.finish("optimised", problem.winding.design.clone(), problem, &x)
    }

    /// Runs the solver from `x`, until the quadrature is good enough for the shape that it ends on.
    /// `present` turns the problem's design into the one that the observer should see.
    pub fn solve(
        &mut self,
        problem: &mut Problem,
        mut x: Vec<f64>,
        mut stopping: Stopping,
        present: &dyn Fn(Design) -> Design,
    ) -> Result<Vec<f64>> {
        let design = problem.winding.design.clone();
        if !problem.has_objective() {
            return Err(design.error_at("targets", "there must be at least one to optimise for"));
        }
        method::check_size(&design, x.len(), self.observer)?;
        problem.check_untangled(&x)?;
        if self.history.is_empty() {
            problem.check_points_outside_wire()?;
        }
        if x.is_empty() {
            self.observer.warning("every coil is fixed, so there is nothing to optimise");
        }
        let mut starts = design.solver.starts;
        for refinement in 0.. {
            let (solver, before) = (method::solver(&design, stopping)?, self.history.len());
            let most = before.saturating_add(stopping.max_evaluations.saturating_mul(starts));
            let mut relay = |progress: &optim::Progress<'_>| {
                self.observer.evaluation(&Progress {
                    evaluations: before + progress.evaluations,
                    max_evaluations: most,
                    latest: progress.latest.into(),
                    best: progress.best.record.into(),
                    design: &|| present(problem.winding_at(&progress.best.x).design),
                })
            };
            let clock = Instant::now();
            let solution = MultiStart::new(solver.as_ref(), starts, design.solver.seed)
                .minimise(&*problem, &x, &mut relay)
                .map_err(|cause| design.error_at("solver", cause))?;
            self.seconds += clock.elapsed().as_secs_f64();
            self.history.extend(solution.history.iter().map(|&record| Record::from(record)));
            (x, self.stop) = (solution.best.x, solution.stop.into());

            let error = problem.quadrature_error(&x)?;
            if error <= design.accuracy {
                break;
            }
            if design.quadrature.is_some() || refinement == REFINEMENTS {
                self.observer.warning(&format!(
                    "on the final shape the quadrature is good to only {error:.1e}: a wire is near \
                     a target point, or `quadrature` is too low"
                ));
                break;
            }
            problem.refine_quadrature(&x)?;
            let used = solution.history.len() / starts;
            if self.stop == Stop::Interrupted || used >= stopping.max_evaluations {
                break;
            }
            (starts, stopping.max_evaluations) = (1, stopping.max_evaluations - used);
        }
        Ok(x)
    }

    /// Notes the error that `winding` has.
    pub fn record(&mut self, name: &str, winding: &Winding) -> Result<()> {
        self.record_error(name, error_of(winding)?);
        Ok(())
    }

    pub fn record_error(&mut self, name: &str, error: Option<f64>) {
        self.stages.push(Stage { name: name.to_owned(), error, evaluations: self.history.len() });
    }

    pub fn finish(
        &mut self,
        name: &str,
        start: Design,
        problem: &Problem,
        x: &[f64],
    ) -> Result<Outcome> {
        let (objective, limits) = problem.objective_and_all_limits(x)?;
        let winding = problem.winding_at(x);
        self.record(name, &winding)?;
        let outcome = Outcome {
            design: winding.design,
            start,
            objective,
            evaluations: self.history.len(),
            seconds: self.seconds,
            stop: self.stop,
            feasible: limits.iter().all(|limit| limit.met),
            limits,
            history: std::mem::take(&mut self.history),
            stages: std::mem::take(&mut self.stages),
        };
        advice::after_run(&outcome, self.observer);
        Ok(outcome)
    }
}

/// The largest relative error of the field targets, on points that the solver never saw.
pub(super) fn error_of(winding: &Winding) -> Result<Option<f64>> {
    let mut largest = None;
    for index in 0..winding.design.targets.len() {
        let Some(aim) = Aim::of(&winding.design, index, true)? else { continue };
        // One of these points may lie on a wire, which leaves no error to speak of.
        let Ok(rule) = Rule::for_accuracy(&winding.coil, &aim.points, 1e-5) else { continue };
        let field = Field::new(winding.medium(), aim.probe, aim.points.clone());
        let error = aim.relative_error(&field.values(&Geometry::new(&winding.coil, &rule))?);
        largest = largest.into_iter().chain(error).reduce(f64::max);
    }
    Ok(largest)
}
