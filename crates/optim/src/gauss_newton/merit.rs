//! One number that says whether a step was worth taking: the objective plus the price of the limits.

use super::cost::Cost;
use crate::{Term, split};

/// How far inside a limit of a term a run may end.
const MARGIN: f64 = 1e-3;
/// The greatest penalty, over the greatest objective seen. A limit that needs more cannot be met.
const CEILING: f64 = 1e4;

/// The price of breaking one kind of limit, kept a little above its multipliers.
#[derive(Clone, Copy, Debug)]
pub struct Penalty {
    price: f64,
    /// The least price, over the objective.
    floor: f64,
}

/// What a subproblem found for one kind of limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pressure {
    pub largest_multiplier: f64,
    /// The sum of the violations now, and after the step by the model.
    pub violation: (f64, f64),
}

impl Penalty {
    pub fn hinge(&self, margin: f64) -> Cost {
        Cost::Hinge { margin, penalty: self.price }
    }

    /// Follows the multipliers, and says whether the price had to rise.
    pub fn follow(&mut self, pressure: Pressure, size: f64, greatest_size: f64) -> bool {
        let Pressure { largest_multiplier, violation: (now, then) } = pressure;
        let old = self.price;
        let wanted = if largest_multiplier < 0.8 * old {
            (3.0 * largest_multiplier).clamp(old / 4.0, old)
        } else if then > 0.7 * now {
            4.0 * old
        } else {
            1.5 * old
        };
        self.price = wanted.max(self.floor * size).min(CEILING * greatest_size);
        largest_multiplier >= 0.8 * old && self.price > old
    }
}

/// The penalties on the terms' limits, and on the local ones.
#[derive(Clone, Copy, Debug)]
pub struct Merit {
    pub global: Penalty,
    pub local: Penalty,
}

impl Merit {
    /// For an objective of this size.
    pub fn new(size: f64) -> Self {
        Self {
            global: Penalty { price: 10.0 * size, floor: 1.0 },
            local: Penalty { price: 0.3 * size, floor: 0.01 },
        }
    }

    pub fn global_cost(&self) -> Cost {
        self.global.hinge(MARGIN)
    }

    /// The merit of the terms' `values`, and of `local` limits with their `margins`.
    pub fn of(&self, terms: &[Term], values: &[f64], local: &[f64], margins: &[f64]) -> f64 {
        let of_terms = split(terms).map(|(role, rows)| {
            let limits = role.limits(&values[rows.clone()]).into_iter();
            role.objective(&values[rows]) + limits.map(|e| self.global_cost().at(e)).sum::<f64>()
        });
        let of_local = local.iter().zip(margins).map(|(&e, &m)| self.local.hinge(m).at(e));
        of_terms.chain(of_local).sum()
    }
}
