//! Each of NLopt's solvers on problems whose answers are known.

use std::ops::ControlFlow;

use coilshape_nlopt::{Algorithm, Nlopt};
use coilshape_optim::{
    Error, Evaluation, LocalLimits, Problem, Progress, Role, Solver, Stop, Stopping, Term, Variable,
};

const ALL: [Algorithm; 4] = [Algorithm::Slsqp, Algorithm::Cobyla, Algorithm::Lbfgs, Algorithm::Mma];
const MILLIMETRE: f64 = 1e-3;
const MICROTESLA: f64 = 1e-6;

/// The point nearest to (2, 2) mm, in units far from 1, with y at most 1.5 mm.
struct Nearest {
    variables: [Variable; 2],
    terms: Vec<Term>,
    /// Whether x is at most 0.5 mm, as a local limit.
    local: bool,
}

struct At(Vec<f64>, LocalLimits);

impl Nearest {
    /// With `limit`, the point must also lie within 1 mm of the origin.
    fn new(role: Role, limit: bool, local: bool) -> Self {
        let free = Variable::new(MILLIMETRE);
        let mut terms = vec![Term::new(role, 2)];
        terms.extend(limit.then_some(Term::new(Role::NormAtMostOne, 2)));
        Self { variables: [free, free.within(-1.0, 1.5 * MILLIMETRE)], terms, local }
    }

    fn solve(&self, algorithm: Algorithm) -> Result<[f64; 2], Error> {
        let mut stopping = Stopping::default();
        stopping.tolerance = 1e-9;
        let start = [0.1 * MILLIMETRE, 0.2 * MILLIMETRE];
        let best = Nlopt::new(algorithm, stopping).minimise(self, &start, &mut ())?.best;
        assert!(best.record.is_feasible());
        Ok([0, 1].map(|j| best.x[j] / MILLIMETRE))
    }
}

impl Problem for Nearest {
    fn variables(&self) -> &[Variable] {
        &self.variables
    }

    fn terms(&self) -> &[Term] {
        &self.terms
    }

    fn has_local_limits(&self) -> bool {
        self.local
    }

    fn evaluate(&self, x: &[f64]) -> Box<dyn Evaluation + '_> {
        let [x, y] = [x[0] / MILLIMETRE, x[1] / MILLIMETRE];
        let mut local = LocalLimits::new();
        if self.local {
            local.push(x - 0.5, 1e-3, [(0, 1.0 / MILLIMETRE)]);
        }
        let values = [(x - 2.0) * MICROTESLA, (y - 2.0) * MICROTESLA, x, y];
        Box::new(At(values[..2 * self.terms.len()].to_vec(), local))
    }
}

impl Evaluation for At {
    fn values(&self) -> &[f64] {
        &self.0
    }

    fn pull_back(&self, weights: &[(usize, f64)], gradient: &mut [f64]) {
        for &(row, weight) in weights {
            gradient[row % 2] += weight * if row < 2 { MICROTESLA } else { 1.0 } / MILLIMETRE;
        }
    }

    fn local_limits(&self) -> &LocalLimits {
        &self.1
    }
}

#[track_caller]
fn assert_near(algorithm: Algorithm, found: [f64; 2], expected: [f64; 2]) {
    let distance = (found[0] - expected[0]).hypot(found[1] - expected[1]);
    assert!(distance < 5e-3, "{algorithm:?} found {found:?}");
}

#[test]
fn bounds_hold_in_small_units() {
    for algorithm in ALL {
        let found = Nearest::new(Role::Squares(1.0), false, false).solve(algorithm).unwrap();
        assert_near(algorithm, found, [2.0, 1.5]);
    }
}

#[test]
fn limits_are_constraints() {
    for algorithm in [Algorithm::Slsqp, Algorithm::Cobyla, Algorithm::Mma] {
        let solve = |role, local| Nearest::new(role, true, local).solve(algorithm).unwrap();
        assert_near(algorithm, solve(Role::Largest(1.0), false), [0.5f64.sqrt(); 2]);
        assert_near(algorithm, solve(Role::Squares(1.0), true), [0.5, 0.75f64.sqrt()]);
    }
    let refused = Nearest::new(Role::Squares(1.0), true, false).solve(Algorithm::Lbfgs);
    assert!(matches!(refused, Err(Error::Backend(_))));
}

#[test]
fn an_observer_can_stop_each_solver() {
    for algorithm in ALL {
        let problem = Nearest::new(Role::Squares(1.0), algorithm != Algorithm::Lbfgs, false);
        let mut impatient = |progress: &Progress<'_>| match progress.evaluations {
            1 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        };
        let solver = Nlopt::new(algorithm, Stopping::default());
        let solution = solver.minimise(&problem, &[-5e-3, 0.0], &mut impatient).unwrap();
        assert_eq!((solution.stop, solution.history.len()), (Stop::Interrupted, 2));
    }
}
