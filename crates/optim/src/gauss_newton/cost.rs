//! What a subproblem charges for the value e of one linear form, and that row's part in the
//! interior-point iteration.

/// A convex function of e.
#[derive(Clone, Copy, Debug)]
pub enum Cost {
    /// ½ · weight · e².
    Square { weight: f64 },
    /// e must be at most 0.
    Wall,
    /// Nothing up to −margin; then a parabola that steepens to `penalty` at 0; then a line.
    /// So a limit whose multiplier is below the penalty holds at the optimum.
    Hinge { margin: f64, penalty: f64 },
}

impl Cost {
    pub fn at(self, e: f64) -> f64 {
        match self {
            Self::Square { weight } => weight * e * e / 2.0,
            Self::Wall => 0.0,
            Self::Hinge { margin, penalty } if e > 0.0 => penalty * (e + margin / 2.0),
            Self::Hinge { margin, penalty } => {
                penalty * (e + margin).max(0.0).powi(2) / (2.0 * margin)
            }
        }
    }
}

/// A row's multiplier z, the slack s of z ≥ 0, and the excess ξ of z ≤ penalty.
///
/// For a hinge, e + margin · (1 − z / penalty) + s − ξ = 0, and on the central path
/// s · z = ξ · (penalty − z) = μ. A wall has only z and s, and a square needs none of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dual {
    pub multiplier: f64,
    slack: f64,
    excess: f64,
}

/// What s · z and ξ · (penalty − z) should become.
pub type Aim = (f64, f64);

impl Dual {
    /// A point on or near the central path. A wall's slack starts at `room` or more.
    pub fn central(cost: Cost, e: f64, mu: f64, room: f64) -> Self {
        match cost {
            Cost::Square { weight } => Self { multiplier: weight * e, ..Self::default() },
            Cost::Wall => {
                let slack = (-e).max(room);
                Self { multiplier: mu / slack, slack, excess: 0.0 }
            }
            Cost::Hinge { margin, penalty } => {
                // The root of gap + μ/z = softness · z, taken from the nearer end of z's range.
                let root = |gap: f64| {
                    let spread = (gap * gap + 4.0 * mu * margin / penalty).sqrt();
                    (2.0 * mu / (spread - gap).max(f64::MIN_POSITIVE)).min(penalty / 2.0)
                };
                let multiplier =
                    if e < -margin / 2.0 { root(e + margin) } else { penalty - root(-e) };
                let multiplier = multiplier.min(penalty * (1.0 - 1e-12));
                Self { multiplier, slack: mu / multiplier, excess: mu / (penalty - multiplier) }
            }
        }
    }

    /// The sum of the complementary products.
    pub fn gap(&self, cost: Cost) -> f64 {
        match cost {
            Cost::Square { .. } => 0.0,
            Cost::Wall => self.slack * self.multiplier,
            Cost::Hinge { penalty, .. } => {
                self.slack * self.multiplier + self.excess * (penalty - self.multiplier)
            }
        }
    }

    /// The row's weight w in the normal equations.
    pub fn weight(&self, cost: Cost) -> f64 {
        let Self { multiplier: z, slack, excess } = *self;
        match cost {
            Cost::Square { weight } => weight,
            Cost::Wall => z / slack,
            Cost::Hinge { margin, penalty } => {
                (margin / penalty + slack / z + excess / (penalty - z)).recip()
            }
        }
    }

    /// The q in Newton's change of the multiplier, Δz = q + w · Δe.
    pub fn drift(&self, cost: Cost, e: f64, weight: f64, aim: Aim) -> f64 {
        let z = self.multiplier;
        match cost {
            Cost::Square { .. } => weight * e - z,
            Cost::Wall => weight * (e + aim.0 / z),
            Cost::Hinge { margin, penalty } => {
                weight * (e + margin * (1.0 - z / penalty) + aim.0 / z - aim.1 / (penalty - z))
            }
        }
    }

    /// Newton's change of all three, given that of the multiplier.
    pub fn change(&self, cost: Cost, dz: f64, aim: Aim) -> Self {
        let Self { multiplier: z, slack, excess } = *self;
        let mut change = Self { multiplier: dz, ..Self::default() };
        if !matches!(cost, Cost::Square { .. }) {
            change.slack = (aim.0 - slack * dz) / z - slack;
        }
        if let Cost::Hinge { penalty, .. } = cost {
            change.excess = (aim.1 + excess * dz) / (penalty - z) - excess;
        }
        change
    }

    /// Mehrotra's aim: μ, less the second-order error of this predicted change.
    pub fn corrected_aim(&self, mu: f64) -> Aim {
        (mu - self.slack * self.multiplier, mu + self.excess * self.multiplier)
    }

    /// The largest share of its way to a boundary that a change takes anything.
    pub fn strain(&self, cost: Cost, change: &Self) -> f64 {
        let inward = || (-change.multiplier / self.multiplier).max(-change.slack / self.slack);
        match cost {
            Cost::Square { .. } => 0.0,
            Cost::Wall => inward(),
            Cost::Hinge { penalty, .. } => inward()
                .max(change.multiplier / (penalty - self.multiplier))
                .max(-change.excess / self.excess),
        }
    }

    pub fn moved(&self, change: &Self, length: f64) -> Self {
        Self {
            multiplier: self.multiplier + length * change.multiplier,
            slack: self.slack + length * change.slack,
            excess: self.excess + length * change.excess,
        }
    }
}
