//! From a design's `solver` to a solver.

use coilshape_optim::{GaussNewton, Solver, Stopping};

use super::Observer;
use crate::design::{Goal, Method, Norm, Target};
use crate::{Design, Result};

/// No workshop places wire well enough for a smaller relative error than this.
const NEGLIGIBLE_ERROR: f64 = 2e-4;
/// With more variables than this, a dense method takes seconds a step.
const SLOW: usize = 600;
/// With more than this, its matrices alone take over 4 GB.
const HOPELESS: usize = 8000;

/// The design's rules for stopping, with the defaults of its method.
pub(super) fn stopping(design: &Design) -> Stopping {
    let (given, mut stopping) = (&design.solver, Stopping::default());
    if given.method == Method::GaussNewton && !design.formers.is_empty() {
        // A winding's steps are dear, and its relative error is quoted to two or three digits.
        let is_pattern = |t: &Target| matches!(t.goal, Goal::Linear { .. } | Goal::Harmonic { .. });
        let tolerance = if design.targets.iter().any(is_pattern) { 2e-3 } else { 1e-4 };
        (stopping.tolerance, stopping.max_evaluations) = (tolerance, 100);
        if design.targets.iter().all(|target| is_pattern(target) && target.norm == Norm::Minimax) {
            let least = design.targets.iter().map(|target| target.weight).reduce(f64::min);
            stopping.absolute_tolerance = least.map(|weight| weight * NEGLIGIBLE_ERROR);
        }
    }
    stopping.tolerance = given.tolerance.unwrap_or(stopping.tolerance);
    stopping.absolute_tolerance = given.absolute_tolerance.or(stopping.absolute_tolerance);
    stopping.max_evaluations = given.max_evaluations.unwrap_or(stopping.max_evaluations);
    stopping
}

/// Warns if the method is too slow for this many variables, and refuses what would not fit in memory.
pub(super) fn check_size(design: &Design, count: usize, observer: &mut dyn Observer) -> Result<()> {
    let method = design.solver.method;
    if !matches!(method, Method::Slsqp | Method::Cobyla) || count <= SLOW {
        return Ok(());
    }
    // 414 variables take about a second a step, and the time grows as their cube.
    let seconds = (count as f64 / 414.0).powi(3);
    let cause = format!(
        "{method:?} works on dense matrices: with {count} variables a step takes some {seconds:.0} s, \
         so it may never finish. Leave `method` out for the default solver, which is made for this size"
    );
    if count > HOPELESS {
        return Err(design.error_at("solver.method", cause));
    }
    observer.warning(&cause);
    Ok(())
}

pub(super) fn solver(design: &Design, stopping: Stopping) -> Result<Box<dyn Solver>> {
    match design.solver.method {
        Method::GaussNewton => Ok(Box::new(GaussNewton::new(stopping))),
        #[cfg(feature = "nlopt")]
        method => {
            use coilshape_nlopt::{Algorithm, Nlopt};
            let algorithm = match method {
                Method::Cobyla => Algorithm::Cobyla,
                Method::Lbfgs => Algorithm::Lbfgs,
                Method::Mma => Algorithm::Mma,
                Method::Slsqp | Method::GaussNewton => Algorithm::Slsqp,
            };
            Ok(Box::new(Nlopt::new(algorithm, stopping)))
        }
        #[cfg(not(feature = "nlopt"))]
        method => Err(design.error_at(
            "solver.method",
            format!(
                "{method:?} is NLopt's, and this build has no NLopt. Leave `method` out for the default \
                 solver, or install again with the `nlopt` feature (without `--no-default-features`), \
                 which needs CMake and a C++ compiler"
            ),
        )),
    }
}
