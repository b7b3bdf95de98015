//! The limits that hold at each place along the wires: spacing, bends and keep-out regions.

use coilshape_optim::{LocalLimits, Variable};
use coilshape_shape::{Coil, Measure, Region, Variables};
use nalgebra::Point3;

use super::LimitCheck;
use crate::Design;
use crate::design::{Clearance, Goal, KeepOut};

/// How far inside each kind of limit a wire may stay, as a share of it.
const SPACING_MARGIN: f64 = 0.02;
const BEND_MARGIN: f64 = 0.05;
/// Bends gentler than this share of the limit are not watched.
const GENTLE: f64 = 0.3;
/// A knot interval may shrink or grow by this factor, which keeps the quadrature sound.
const STRETCH: f64 = 2.5;
/// Wires nearer than this share of the spacing are taken to cross.
const TOUCHING: f64 = 0.02;

/// The least distance between centre lines: if none is given, wires may touch but not overlap.
pub(super) fn spacing_of(design: &Design) -> Option<f64> {
    design.wire.min_spacing.or(design.wire.diameter)
}

/// A place where two passes of wire cross.
pub(super) fn tangle(coil: &Coil, spacing: f64) -> Option<Point3<f64>> {
    let gaps = coil.gaps(spacing, spacing);
    gaps.iter().find(|gap| gap.value() < TOUCHING * spacing).map(Measure::point)
}

pub(super) fn region(keep_out: &KeepOut) -> Region {
    match *keep_out {
        KeepOut::Sphere { centre, radius } => Region::Sphere { centre, radius },
        KeepOut::Cylinder { axis, centre, radius, length } => {
            Region::Cylinder { axis, centre, radius, length: length.unwrap_or(f64::INFINITY) }
        }
        KeepOut::Box { from, to } => Region::Box { from, to },
    }
}

/// A least distance: the design's limit, or a variable above it that the objective rewards.
#[derive(Clone, Copy, Debug, Default)]
struct Threshold {
    limit: Option<f64>,
    variable: Option<usize>,
}

impl Threshold {
    fn at(&self, x: &[f64]) -> Option<f64> {
        self.variable.map(|j| x[j]).or(self.limit)
    }

    fn slope(&self, slope: f64) -> Option<(usize, f64)> {
        self.variable.map(|j| (j, slope))
    }
}

/// A clearance to maximise, as one more variable.
pub(super) struct Reward {
    pub variable: Variable,
    pub start: f64,
    pub weight: f64,
}

pub(super) struct Local {
    spacing: Threshold,
    bend_radius: Threshold,
    regions: Vec<Region>,
    wire_radius: f64,
    /// The length of each knot interval at the start.
    chords: Vec<f64>,
    /// The furthest that a control point moves in one step.
    pub step: f64,
    pub rewards: Vec<Reward>,
}

impl Local {
    /// Variables for rewards are numbered after those of the shape.
    pub fn new(design: &Design, variables: &Variables) -> Self {
        let coil = variables.start();
        let mut local = Self {
            spacing: Threshold { limit: spacing_of(design), variable: None },
            bend_radius: Threshold { limit: design.wire.min_bend_radius, variable: None },
            regions: design.limits.keep_out.iter().map(region).collect(),
            wire_radius: design.wire.diameter.unwrap_or(0.0) / 2.0,
            chords: Vec::new(),
            step: 0.04 * coil.size(),
            rewards: Vec::new(),
        };
        for clearance in [Clearance::Spacing, Clearance::BendRadius] {
            let targets = design.targets.iter().filter(|t| t.goal == Goal::Maximise(clearance));
            let Some(weight) = targets.map(|target| target.weight).reduce(|a, b| a + b) else {
                continue;
            };
            let (threshold, now) = match clearance {
                Clearance::Spacing => (&mut local.spacing, least_gap(coil)),
                Clearance::BendRadius => (&mut local.bend_radius, tightest_bend(coil)),
            };
            threshold.variable = Some(variables.unknowns().len() + local.rewards.len());
            let least = threshold.limit.unwrap_or(1e-4 * coil.size());
            let variable = Variable::new(local.step).within(least, least.max(10.0 * coil.size()));
            local.rewards.push(Reward { variable, start: variable.clamp(0.95 * now), weight });
        }
        if local.is_needed() || !design.formers.is_empty() {
            local.chords = coil.chords().iter().map(Measure::value).collect();
        } else {
            // Nothing can be run into, so steps may be long.
            local.step = 0.3 * coil.size();
        }
        local
    }

    pub fn is_needed(&self) -> bool {
        let is_set =
            |threshold: Threshold| threshold.limit.is_some() || threshold.variable.is_some();
        is_set(self.spacing)
            || is_set(self.bend_radius)
            || !self.regions.is_empty()
            || !self.chords.is_empty()
    }

    pub fn spacing(&self, x: &[f64]) -> Option<f64> {
        self.spacing.at(x)
    }

    /// The limits that one step from `coil` could break.
    pub fn limits(&self, variables: &Variables, coil: &Coil, x: &[f64]) -> LocalLimits {
        let mut limits = LocalLimits::new();
        let mut add = |value: f64, margin, measure: &Measure, factor: f64, more: Option<_>| {
            let slopes = variables.slopes(measure).map(|(j, slope)| (j, factor * slope));
            limits.push(value, margin, slopes.chain(more));
        };
        if let Some(least) = self.spacing.at(x) {
            for gap in coil.gaps(1.2 * least, 1.2 * least + self.step) {
                let by_least = self.spacing.slope(gap.value() / (least * least));
                add(1.0 - gap.value() / least, SPACING_MARGIN, &gap, -least.recip(), by_least);
            }
        }
        if let Some(least) = self.bend_radius.at(x) {
            for bend in coil.bends(GENTLE / least) {
                let by_least = self.bend_radius.slope(bend.value());
                add(bend.value() * least - 1.0, BEND_MARGIN, &bend, least, by_least);
            }
        }
        for region in &self.regions {
            for clearance in coil.clearances(region, self.wire_radius + 2.0 * self.step) {
                let depth = (self.wire_radius - clearance.value()) / self.step;
                add(depth, 0.01, &clearance, -self.step.recip(), None);
            }
        }
        let chords = if self.chords.is_empty() { Vec::new() } else { coil.chords() };
        for (chord, &start) in chords.iter().zip(&self.chords).filter(|(_, start)| **start > 0.0) {
            let ratio = chord.value() / start;
            let (value, factor) = if ratio < 1.0 {
                (1.0 - ratio * STRETCH, -STRETCH / start)
            } else {
                (ratio / STRETCH - 1.0, (STRETCH * start).recip())
            };
            if (ratio - 1.0).abs() > 0.2 {
                add(value, 0.2, chord, factor, None);
            }
        }
        limits
    }

    /// How `coil` stands against the design's own limits.
    pub fn checks(&self, coil: &Coil) -> Vec<LimitCheck> {
        let spacing = self
            .spacing
            .limit
            .map(|least| LimitCheck::at_least("spacing", "m", least_gap(coil), least));
        let bend = (self.bend_radius.limit)
            .map(|least| LimitCheck::at_least("bend radius", "m", tightest_bend(coil), least));
        let regions = self.regions.iter().enumerate().map(|(index, region)| {
            let reach = self.wire_radius + coil.size();
            let clearance =
                coil.clearances(region, reach).iter().map(Measure::value).fold(reach, f64::min);
            let name = format!("clearance from keep_out[{index}]");
            LimitCheck::at_least(&name, "m", clearance, self.wire_radius)
        });
        spacing.into_iter().chain(bend).chain(regions).chain(former_checks(coil)).collect()
    }
}

/// A wire that may move is kept on its former by its bounds; one that may not is reported here.
fn former_checks(coil: &Coil) -> Option<LimitCheck> {
    let each = coil.wires().iter().filter_map(|wire| {
        let (former, corners) = (wire.former()?, wire.corners(1e-4 * coil.size()));
        corners.into_iter().map(|t| former.overhang(wire.place(t))).reduce(f64::max)
    });
    let overhang = each.reduce(f64::max).filter(|&overhang| overhang > 1e-9 * coil.size())?;
    Some(LimitCheck::at_most("overhang past the former's edge", "m", overhang, 0.0))
}

/// The least distance between passes, or four times the coil's size if there are none so near.
/// The search widens by stages, since a wide one of a dense winding would compare all pairs.
fn least_gap(coil: &Coil) -> f64 {
    let size = coil.size();
    let within = |reach: f64| coil.gaps(reach, reach).iter().map(Measure::value).reduce(f64::min);
    [0.06, 0.25, 1.0, 4.0].into_iter().find_map(|share| within(share * size)).unwrap_or(4.0 * size)
}

fn tightest_bend(coil: &Coil) -> f64 {
    coil.bends(0.0).iter().map(Measure::value).fold(f64::MIN_POSITIVE, f64::max).recip()
}
