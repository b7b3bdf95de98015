//! First guesses: the best current sheet, cut into loops in several ways.

use coilshape_magnetostatics::{Background, Medium};
use coilshape_shape::{Axis, Probe};
use coilshape_winding::{self as winding, Limits, Sheet, SheetProblem, SheetSetup};
use rayon::prelude::*;

use super::super::aim::{Aim, Wanted};
use super::super::outcome::with_prefix;
use super::super::{Problem, Winding};
use super::Chain;
use crate::Result;
use crate::design::{Coil, Goal, Norm};

/// The shares of the limits on inductance, length and stray field that a sheet may use. The first
/// shows what a sheet can do. The second leaves some to the joins, and has smoother contours.
const BUDGETS: [f64; 2] = [1.0, 0.96];
/// Where the levels of the contours lie, between whole multiples of the current.
const OFFSETS: [f64; 3] = [0.5, 0.3, 0.7];
/// Turns are cut this much further apart than their limit, to leave room for the joins.
const ROOM: f64 = 1.15;
/// When a strength is out of reach, this share of the greatest is aimed for, which leaves some accuracy.
const RETREAT: f64 = 0.9;
/// Discrete wires may well make up a sheet's shortfall down to this share of the strength.
const NEARLY: f64 = 0.97;
/// More turns than this would take hours.
const MOST_TURNS: usize = 2000;

impl Chain<'_, '_> {
    /// Sets of loops, the most promising first.
    pub(super) fn guesses(&mut self) -> Result<Vec<Vec<Coil>>> {
        self.run.observer.stage("stream function");
        let problem = self.sheet_problem()?;
        let sheets = self.sheets(&problem)?;
        let errors = sheets[0].figures().max_errors.iter().copied();
        self.run.record_error("continuous sheet", errors.reduce(f64::max));

        self.run.observer.stage("contours");
        let cuts: Vec<_> = sheets.iter().flat_map(|sheet| OFFSETS.map(|at| (sheet, at))).collect();
        let mut guesses = Vec::new();
        for (sheet, offset) in cuts {
            let loops = self.cut(sheet, offset)?;
            if !loops.is_empty() {
                let missing =
                    self.asked.winding.turns.map_or(0, |turns| turns.abs_diff(loops.len()));
                guesses.push((missing, self.badness(&loops)?, loops));
            }
        }
        guesses.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let Some((missing, _, best)) = guesses.first() else {
            let cause = format!(
                "at {} A not one turn is needed that is large enough to bend: lower `winding.current`, \
                 or ask for a stronger field",
                self.asked.winding.current
            );
            return Err(self.asked.error_at("targets", cause));
        };
        if *missing > 0 {
            let nearest = best.len();
            self.run
                .observer
                .warning(&format!("this field's lobes allow {nearest} turns, not those asked for"));
        }
        Ok(guesses.into_iter().map(|(.., loops)| loops).collect())
    }

    fn sheet_problem(&self) -> Result<SheetProblem> {
        let design = &self.asked;
        let mut targets = Vec::new();
        for (index, given) in design.targets.iter().enumerate() {
            let Some(aim) = Aim::of(design, index, false)? else { continue };
            if let Wanted::Pattern(pattern) = &aim.wanted
                && pattern.strength.is_none()
                && design.winding.turns.is_none()
            {
                let cause = format!("give its `{}`, or else `winding: (turns: …)`", pattern.name);
                return Err(design.error_at(format!("targets[{index}]"), cause));
            }
            let norm = match given.norm {
                Norm::Minimax => winding::Norm::Minimax,
                Norm::LeastSquares => winding::Norm::LeastSquares,
            };
            targets.push(sheet_target(aim).norm(norm).weight(given.weight));
        }
        let stray =
            design.limits.stray.as_ref().map_or(Ok(Vec::new()), |stray| stray.at.points())?;
        let (magnet, inside) = (design.background.clone().unwrap_or_default(), self.kept_out());
        let mut setup =
            SheetSetup::new(&self.formers, &targets, design.wire.diameter.unwrap_or_default())
                .current(design.winding.current.abs())
                .medium(Medium::new(design.permeability))
                .stray_points(&stray)
                .background(Background::new(magnet.field, magnet.gradient));
        if !design.limits.keep_out.is_empty() {
            setup = setup.keep_out(&inside);
        }
        setup.prepare().map_err(|cause| design.error_at("targets", cause))
    }

    fn sheet_limits(&self, budget: f64) -> Limits {
        let (given, wire) = (&self.asked.limits, &self.asked.wire);
        let area = std::f64::consts::FRAC_PI_4 * wire.diameter.unwrap_or_default().powi(2);
        let of_power = given.power.map(|power| power / self.asked.winding.current.powi(2));
        let resistances = [given.resistance, of_power].into_iter().flatten();
        let lengths = resistances.map(|ohms| ohms * area / wire.resistivity).chain(given.length);
        let mut limits = Limits::default();
        limits.inductance = given.inductance.map(|limit| budget * limit);
        limits.length = lengths.reduce(f64::min).map(|limit| budget * limit);
        limits.stray = given.stray.as_ref().map(|stray| budget.powi(3) * stray.rms);
        limits.spacing = Some(ROOM * self.wire_sizes()[0]);
        (limits.force, limits.torque) = (given.force, given.torque);
        limits
    }

    /// A sheet for each budget that allows one. If none does, says what would be feasible, and aims for that.
    fn sheets(&mut self, problem: &SheetProblem) -> Result<Vec<Sheet>> {
        let (turns, limits) = (self.asked.winding.turns, BUDGETS.map(|b| self.sheet_limits(b)));
        let solve = |limits: &Limits, share: f64| match turns {
            Some(turns) => {
                problem.solve_for_turns(limits, (share * turns as f64).max(1.0) as usize)
            }
            None => problem.solve_at(limits, share),
        };
        let mut sheets: Vec<_> = limits.par_iter().map(|limits| solve(limits, 1.0)).collect();
        if let Err(winding::Error::Infeasible { limit, fraction }) = sheets[0] {
            if fraction < NEARLY {
                self.retreat(&limit.to_string(), fraction)?;
            }
            sheets =
                vec![solve(&limits[0], fraction * if fraction < NEARLY { RETREAT } else { 0.98 })];
        }
        let first = sheets.remove(0).map_err(|cause| self.asked.error_at("targets", cause))?;
        Ok([first].into_iter().chain(sheets.into_iter().flatten()).collect())
    }

    /// Tells the user that only this `fraction` of the strength is feasible, and aims a little lower.
    fn retreat(&mut self, limit: &str, fraction: f64) -> Result<()> {
        let mut feasible = format!("{:.0} % of the field asked for", 100.0 * fraction);
        if let Some(turns) = self.asked.winding.turns {
            feasible = format!("{:.0} turns", (fraction * turns as f64).floor());
        } else if let Some(Aim { wanted: Wanted::Pattern(pattern), .. }) =
            Aim::of(&self.asked, 0, false)?
        {
            let strength =
                with_prefix(fraction * pattern.strength.unwrap_or_default(), &pattern.unit);
            feasible = format!("a {} of {strength} ({feasible})", pattern.name);
        }
        self.run.observer.warning(&format!(
            "the requirements cannot all be met: the limit on {limit} allows at most about {feasible}. \
             Designing for nine tenths of that"
        ));
        for target in &mut self.aimed.targets {
            match &mut target.goal {
                Goal::Linear { slope: Some(size), .. }
                | Goal::Harmonic { strength: Some(size), .. }
                | Goal::Field { value: size, .. }
                | Goal::Gradient { value: size, .. }
                | Goal::Map { scale: size, .. } => *size *= RETREAT * fraction,
                _ => {}
            }
        }
        Ok(())
    }

    fn cut(&self, sheet: &Sheet, offset: f64) -> Result<Vec<Coil>> {
        let bend_radius = self.wire_sizes()[1];
        let paths = self.formers.iter().enumerate().flat_map(|(index, former)| {
            sheet.contours(index, offset, bend_radius).into_iter().map(move |path| (former, path))
        });
        let paths: Vec<_> = paths.collect();
        if paths.len() > MOST_TURNS {
            let cause = format!(
                "{} turns are past the limit of {MOST_TURNS}: raise `winding.current`",
                paths.len()
            );
            return Err(self.asked.error_at("targets", cause));
        }
        let current = self.asked.winding.current.abs();
        paths.iter().map(|(former, path)| self.fit(former, path, current)).collect()
    }

    /// How poor a start these loops are: the logarithm of their objective, and dearer than that, the
    /// shares by which they miss the limits on the whole coil.
    fn badness(&self, loops: &[Coil]) -> Result<f64> {
        let mut design = self.aimed.with_coils(loops);
        design.accuracy = 1e-3;
        let problem = Problem::of(Winding::of_splines(design)?)?;
        let (objective, checks) = problem.objective_and_limits(problem.start())?;
        let missed = checks.iter().filter(|check| !check.met).map(|check| {
            // Inductance and power go as the square of the field, so are half as hard to win back.
            let weight = if check.at_least { 2.0 } else { 1.0 };
            weight * (check.value / check.bound).ln().abs()
        });
        Ok(objective.abs().ln() + 5.0 * missed.sum::<f64>())
    }
}

fn sheet_target(aim: Aim) -> winding::Target {
    use winding::{Quantity, Target};
    let quantity = match aim.probe {
        Probe::Component(of) => Quantity::Field(of),
        Probe::Derivative { of, along } => Quantity::Gradient { of, along },
        _ => {
            let zeros = || aim.points.iter().map(|&point| (point, 0.0));
            let [x, y, z] = Axis::ALL.map(Quantity::Field);
            return Target::values(x, zeros()).and(y, zeros()).and(z, zeros());
        }
    };
    let points = aim.points.into_iter();
    match aim.wanted {
        Wanted::Values(values) => Target::values(quantity, points.zip(values)),
        Wanted::Pattern(pattern) => {
            Target::pattern(quantity, points.zip(pattern.values), pattern.strength.unwrap_or(1.0))
        }
    }
}
