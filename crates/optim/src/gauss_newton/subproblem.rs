//! The convex model that gives each step, solved by Mehrotra's interior-point method.

use super::cost::{Aim, Cost, Dual};
use super::forms::{Forms, NormalEquations};

const MAX_ITERATIONS: usize = 40;
/// A step need only be this near the best, as a share of what it gains.
const ACCURACY: f64 = 0.03;

/// Minimise `slope` · d + ½ Σ `diagonal` · d² + Σ cost(offset + A d).
pub struct Subproblem {
    pub forms: Forms,
    pub offsets: Vec<f64>,
    pub costs: Vec<Cost>,
    pub slope: Vec<f64>,
    pub diagonal: Vec<f64>,
}

/// A solved subproblem, which keeps its last factors for corrections.
pub struct Solved<'a> {
    pub step: Vec<f64>,
    pub duals: Vec<Dual>,
    weights: Vec<f64>,
    equations: NormalEquations<'a>,
}

/// Newton's change of the step, of each row's value, and of its dual.
struct Direction {
    step: Vec<f64>,
    values: Vec<f64>,
    duals: Vec<Dual>,
    /// The longest move along it that stays inside.
    reach: f64,
}

impl Subproblem {
    fn value(&self, step: &[f64], values: &[f64]) -> f64 {
        let own = step.iter().zip(&self.slope).zip(&self.diagonal);
        own.map(|((d, g), h)| d * (g + h * d / 2.0)).sum::<f64>()
            + self.costs.iter().zip(values).map(|(cost, &e)| cost.at(e)).sum::<f64>()
    }

    /// Solves from a duality gap of `expected_gain`, for a merit of about this `size`.
    /// Gains below `negligible` are not sought.
    pub fn solve(&self, size: f64, expected_gain: f64, negligible: f64) -> Solved<'_> {
        let products = (self.costs.iter())
            .map(|cost| match cost {
                Cost::Square { .. } => 0.0,
                Cost::Wall => 1.0,
                Cost::Hinge { .. } => 2.0,
            })
            .sum::<f64>();
        let mut values = self.offsets.clone();
        let mu = expected_gain.min(size) / products;
        // A wall that is touched starts with a multiplier of a likely size: they grow only slowly.
        let room = mu / (0.03 * size);
        let central = |(&cost, &e)| Dual::central(cost, e, mu, room.min(0.05));
        let mut state = Solved {
            step: vec![0.0; self.forms.size()],
            duals: self.costs.iter().zip(&values).map(central).collect(),
            weights: Vec::new(),
            equations: NormalEquations::analyse(&self.forms),
        };
        let first_value = self.value(&state.step, &values);
        // Every residual falls in proportion to the length of each move.
        let mut residual = 1.0;
        for _ in 0..MAX_ITERATIONS {
            let rows = || state.duals.iter().zip(&self.costs);
            state.weights = rows().map(|(dual, &cost)| dual.weight(cost)).collect();
            state.equations.factor(&self.diagonal, &state.weights);

            let gap: f64 = rows().map(|(dual, &cost)| dual.gap(cost)).sum();
            let Some(trial) = self.direction(&state, &values, |_| (0.0, 0.0)) else { break };
            let length = trial.reach.min(1.0);
            let trial_gap: f64 = (rows().zip(&trial.duals))
                .map(|((dual, &cost), change)| dual.moved(change, length).gap(cost))
                .sum();
            let mu = (trial_gap / gap).powi(3).min(1.0) * gap / products;
            // After a short prediction its second-order term is mostly noise.
            let aim = |row: usize| Dual::default().moved(&trial.duals[row], length.sqrt());
            let corrected = self.direction(&state, &values, |row| aim(row).corrected_aim(mu));
            let Some(direction) = corrected else { break };

            let length = (0.99 * direction.reach).min(1.0);
            state.step.iter_mut().zip(direction.step).for_each(|(d, by)| *d += length * by);
            values.iter_mut().zip(direction.values).for_each(|(e, by)| *e += length * by);
            let mut gap = 0.0;
            for ((dual, by), &cost) in state.duals.iter_mut().zip(direction.duals).zip(&self.costs)
            {
                *dual = dual.moved(&by, length);
                gap += dual.gap(cost);
            }
            residual *= 1.0 - length;
            let gain = first_value - self.value(&state.step, &values);
            if residual < 1e-3 && gap < negligible.max(ACCURACY * gain) {
                break;
            }
        }
        state
    }

    fn direction(
        &self,
        state: &Solved<'_>,
        values: &[f64],
        aim: impl Fn(usize) -> Aim,
    ) -> Option<Direction> {
        let Solved { duals, weights, .. } = state;
        let rows = 0..duals.len();
        let drifts: Vec<f64> = (rows.clone())
            .map(|i| duals[i].drift(self.costs[i], values[i], weights[i], aim(i)))
            .collect();
        let forces: Vec<f64> = rows.clone().map(|i| -duals[i].multiplier - drifts[i]).collect();
        let own = state.step.iter().zip(&self.slope).zip(&self.diagonal);
        let step = state.equations.solve(own.map(|((d, g), h)| -g - h * d).collect(), &forces)?;
        let values = self.forms.times(&step);
        let changes: Vec<Dual> = (rows.clone())
            .map(|i| duals[i].change(self.costs[i], drifts[i] + weights[i] * values[i], aim(i)))
            .collect();
        let strain = rows.map(|i| duals[i].strain(self.costs[i], &changes[i])).fold(0.0, f64::max);
        Some(Direction { step, values, duals: changes, reach: strain.recip() })
    }
}

impl Solved<'_> {
    /// How the step changes, to first order, when the rows' offsets change by `errors`.
    pub fn correction(&self, errors: &[f64]) -> Option<Vec<f64>> {
        let forces: Vec<f64> = errors.iter().zip(&self.weights).map(|(e, w)| -w * e).collect();
        self.equations.solve(vec![0.0; self.step.len()], &forces)
    }
}
