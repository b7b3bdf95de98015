//! NLopt's solvers behind the [`coilshape_optim::Solver`] trait.
//!
//! Building this crate compiles NLopt, which needs CMake and a C++ compiler. NLopt is under the MIT
//! licence, but its L-BFGS and some other parts, by Ladislav Lukšan, are under the LGPL 2.1.
//!
//! ```
//! use coilshape_nlopt::{Algorithm, Nlopt};
//! use coilshape_optim::{Evaluation, Problem, Role, Solver, Stopping, Term, Variable};
//!
//! /// ½ (x² − 2)².
//! struct Root([Variable; 1], [Term; 1]);
//! struct At(f64, [f64; 1]);
//!
//! impl Problem for Root {
//!     fn variables(&self) -> &[Variable] { &self.0 }
//!     fn terms(&self) -> &[Term] { &self.1 }
//!     fn evaluate(&self, x: &[f64]) -> Box<dyn Evaluation + '_> {
//!         Box::new(At(x[0], [x[0] * x[0] - 2.0]))
//!     }
//! }
//!
//! impl Evaluation for At {
//!     fn values(&self) -> &[f64] { &self.1 }
//!     fn pull_back(&self, weights: &[(usize, f64)], gradient: &mut [f64]) {
//!         gradient[0] += weights.iter().map(|(_, weight)| weight * 2.0 * self.0).sum::<f64>();
//!     }
//! }
//!
//! let root = Root([Variable::new(1.0).within(0.0, 3.0)], [Term::new(Role::Squares(1.0), 1)]);
//! let slsqp = Nlopt::new(Algorithm::Slsqp, Stopping::default());
//! let solution = slsqp.minimise(&root, &[1.0], &mut ())?;
//! assert!((solution.best.x[0] - 2f64.sqrt()).abs() < 1e-6);
//! # Ok::<(), coilshape_optim::Error>(())
//! ```

mod smooth;

use std::cell::RefCell;

use coilshape_optim::{Error, Observer, Problem, Solution, Solver, Stop, Stopping, Tracker};
use nlopt::{FailState, SuccessState, Target};
use smooth::Smooth;

/// Returned as the objective to stop NLopt, which offers no other way from inside a callback.
const HALT: f64 = -1e300;

/// One of NLopt's algorithms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Sequential least-squares quadratic programming: O(n³) time a step, and 8.5 n² numbers.
    Slsqp,
    /// Powell's linear approximations, which use no gradient.
    Cobyla,
    /// Limited-memory BFGS. It takes bounds, but no other limits.
    Lbfgs,
    /// The method of moving asymptotes.
    Mma,
}

/// A solver from NLopt.
///
/// These solvers need smooth functions and a fixed number of limits. So a minimax term is given
/// to them as a 32-norm, and all the local limits as one soft maximum. The objective and the
/// variables are scaled by powers of 128 to be near 1, which leaves a well-scaled problem alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Nlopt {
    algorithm: Algorithm,
    stopping: Stopping,
}

impl Nlopt {
    /// The solver, with its rules for stopping.
    pub fn new(algorithm: Algorithm, stopping: Stopping) -> Self {
        Self { algorithm, stopping }
    }

    fn run(&self, smooth: &RefCell<Smooth<'_>>) -> Result<SuccessState, FailState> {
        let algorithm = match self.algorithm {
            Algorithm::Slsqp => nlopt::Algorithm::Slsqp,
            Algorithm::Cobyla => nlopt::Algorithm::Cobyla,
            Algorithm::Lbfgs => nlopt::Algorithm::Lbfgs,
            Algorithm::Mma => nlopt::Algorithm::Mma,
        };
        let [mut x, lower, upper] = smooth.borrow().start_and_bounds();
        let objective = |x: &[f64], gradient: Option<&mut [f64]>, _: &mut ()| {
            smooth.borrow_mut().objective(x, gradient).unwrap_or(HALT)
        };
        let mut solver = nlopt::Nlopt::new(algorithm, x.len(), objective, Target::Minimize, ());
        solver.set_lower_bounds(&lower)?;
        solver.set_upper_bounds(&upper)?;
        solver.set_ftol_rel(self.stopping.tolerance)?;
        solver.set_stopval(HALT / 2.0)?;
        // The tracker counts too; this is for a solver that would not heed `HALT`.
        let evaluations = self.stopping.max_evaluations.saturating_add(1);
        solver.set_maxeval(evaluations.min(i32::MAX as usize) as u32)?;
        let count = smooth.borrow().limit_count();
        if count > 0 {
            let limits = |values: &mut [f64], x: &[f64], rows: Option<&mut [f64]>, _: &mut ()| {
                smooth.borrow_mut().limits(x, values, rows);
            };
            solver.add_inequality_mconstraint(count, limits, (), &vec![1e-6; count])?;
        }
        solver.optimize(&mut x).map(|(state, _)| state).map_err(|(state, _)| state)
    }
}

impl Solver for Nlopt {
    fn minimise(
        &self,
        problem: &dyn Problem,
        start: &[f64],
        observer: &mut dyn Observer,
    ) -> Result<Solution, Error> {
        let smooth = Smooth::new(problem, Tracker::new(problem, start, self.stopping, observer)?);
        if self.algorithm == Algorithm::Lbfgs && smooth.limit_count() > 0 {
            return Err(Error::Backend("L-BFGS takes no limits but bounds".into()));
        }
        let smooth = RefCell::new(smooth);
        let state = if start.is_empty() { Ok(SuccessState::Success) } else { self.run(&smooth) };
        let reason = match state {
            Ok(SuccessState::MaxEvalReached) => Stop::MaxEvaluations,
            Ok(SuccessState::FtolReached) => Stop::Tolerance,
            // A line search that fails has still found the tracker's best point.
            Ok(_) | Err(FailState::RoundoffLimited | FailState::Failure) => Stop::Stalled,
            Err(state) => return Err(Error::Backend(format!("NLopt reported {state:?}"))),
        };
        smooth.into_inner().tracker.finish(reason)
    }
}
