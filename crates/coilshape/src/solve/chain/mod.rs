//! From requirements to one wire on each former: sheet, contours, loops, joins, and the joined wire.

mod guess;
mod joining;

use coilshape_shape::{Former, Functional, Geometry, Length, Rule};

use super::outcome::with_prefix;
use super::run::Run;
use super::winding::formers;
use super::{Outcome, Problem, Stop, Winding, method};
use crate::design::{Coil, Goal};
use crate::{Design, Result};

/// The loops need only be roughly right, since the joined wire is optimised again.
const LOOP_EVALUATIONS: usize = 8;
/// Between stages the field need not be better than this.
const ROUGH_ACCURACY: f64 = 1e-4;
/// With no limit on length or inductance, the wire may grow by this factor from its first guess.
const GROWTH: f64 = 1.03;

/// Fewer turns than this may be why a wire is much worse than its sheet.
const FEW_TURNS: usize = 20;

/// What the steps of the chain share.
struct Chain<'a, 'b> {
    run: &'a mut Run<'b>,
    /// The user's design with the wire's defaults filled in, which is what results are judged by.
    asked: Design,
    /// What the steps aim for. It has every strength, lowered if need be to one that is feasible.
    aimed: Design,
    formers: Vec<Former>,
}

/// Designs a winding if `design` has no coils, and joins its loops. Its files must have been fitted.
pub(super) fn wind(run: &mut Run<'_>, design: &Design) -> Result<Outcome> {
    let formers = formers(design)?;
    check(design, &formers)?;
    let asked = with_wire(design, &formers, run);
    let mut chain = Chain { run, aimed: asked.clone(), asked, formers };
    let guesses =
        if design.coils.is_empty() { chain.guesses()? } else { vec![design.coils.clone()] };

    // Joining the loops as they are shows that it can be done, and how much wire it takes.
    chain.run.observer.stage("trying the joins");
    let mut attempts = guesses.into_iter().map(|loops| Ok((chain.join(&loops)?, loops)));
    let first: Result<_> = attempts.next().unwrap_or_else(|| Err(design.error_at("", "no loops")));
    let (rough, start) = first.or_else(|error| attempts.find_map(Result::ok).ok_or(error))?;
    let name = if design.coils.is_empty() { "contours" } else { "start" };
    chain.run.record(name, &chain.winding(&start)?)?;
    let lengths = [chain.length(&start)?, chain.length(&rough)?];
    let limits = &mut chain.aimed.limits;
    if [limits.length, limits.inductance, limits.resistance, limits.power] == [None; 4] {
        limits.length = Some(GROWTH * lengths[1]);
    }

    let mut wire = rough;
    if wire.len() < start.len() {
        let loops = chain.improve_loops(&start, lengths[1] / lengths[0] - 1.0)?;
        if chain.run.stop == Stop::Interrupted {
            return chain.finish("optimised loops", &start, loops, false);
        }
        chain.run.record("optimised loops", &chain.winding(&loops)?)?;
        chain.run.observer.stage("joining");
        wire = chain.join(&loops).unwrap_or(wire);
        chain.run.record("joined", &chain.winding(&wire)?)?;
    }
    chain.run.observer.stage("optimising the wire");
    let aimed = Design::with_coils(&chain.aimed, &wire);
    let wire = chain.improve(aimed, usize::MAX, true)?;
    let outcome = chain.finish("optimised wire", &start, wire, true)?;
    if let [Some(sheet), .., Some(wire)] =
        outcome.stages.iter().map(|s| s.error).collect::<Vec<_>>()[..]
        && design.coils.is_empty()
        && start.len() < FEW_TURNS
        && wire > 2.0 * sheet + 0.005
    {
        run.observer.warning(&format!(
            "{} turns are too few to follow the current sheet, whose error is {:.2} %: \
             a lower `winding.current` or more `winding.turns` would come nearer",
            start.len(),
            100.0 * sheet
        ));
    }
    Ok(outcome)
}

fn check(design: &Design, formers: &[Former]) -> Result<()> {
    let is_mutual = |goal: &Goal| {
        matches!(goal, Goal::Minimise(crate::design::Quantity::MutualInductance { .. }))
    };
    if formers.is_empty() {
        let (key, cause) = match design.coils.is_empty() {
            true => ("coils", "give some to start from, or `formers` to design a winding on"),
            false => ("winding.join", "loops can be joined only on `formers`"),
        };
        Err(design.error_at(key, cause))
    } else if design.targets.is_empty() {
        Err(design.error_at("targets", "there must be at least one to optimise for"))
    } else if !design.symmetry.is_empty() {
        Err(design.error_at("symmetry", "one joined wire has no exact symmetry: leave this out"))
    } else if !design.limits.mutual_inductance.is_empty()
        || design.targets.iter().any(|t| is_mutual(&t.goal))
    {
        Err(design
            .error_at("winding.join", "joining renumbers the coils that a mutual inductance names"))
    } else {
        Ok(())
    }
}

/// The design with a size for everything about the wire that it leaves out.
fn with_wire(design: &Design, formers: &[Former], run: &mut Run<'_>) -> Design {
    let mut filled = design.clone();
    let smallest =
        formers.iter().map(|former| former.half_extent().0).fold(f64::INFINITY, f64::min);
    let wire = &mut filled.wire;
    let mut fill = |name: &str, size: &mut Option<f64>, default: f64| {
        *size.get_or_insert_with(|| {
            run.observer.note(&format!("taking wire.{name} to be {}", with_prefix(default, "m")));
            default
        })
    };
    let diameter =
        fill("diameter", &mut wire.diameter, wire.min_spacing.unwrap_or(smallest / 300.0));
    let spacing = fill("min_spacing", &mut wire.min_spacing, diameter);
    fill("min_bend_radius", &mut wire.min_bend_radius, 2.0 * spacing);
    fill("crossover_height", &mut wire.crossover_height, 1.5 * spacing);
    filled
}

impl Design {
    fn with_coils(&self, coils: &[Coil]) -> Self {
        let mut design = self.clone();
        design.coils = coils.to_vec();
        design
    }
}

impl Chain<'_, '_> {
    fn winding(&self, coils: &[Coil]) -> Result<Winding> {
        Winding::of_splines(self.aimed.with_coils(coils))
    }

    fn length(&self, coils: &[Coil]) -> Result<f64> {
        let coil = self.winding(coils)?.coil;
        Ok(Length::total().values(&Geometry::new(&coil, &Rule::gauss(&coil, 3)?))?[0])
    }

    /// Optimises the loops, leaving room for joins that add this `share` to the length.
    fn improve_loops(&mut self, loops: &[Coil], share: f64) -> Result<Vec<Coil>> {
        self.run.observer.stage("optimising the loops");
        let mut design = self.aimed.with_coils(loops);
        let (limits, wire) = (&mut design.limits, &mut design.wire);
        for limit in [&mut limits.length, &mut limits.resistance, &mut limits.power] {
            *limit = limit.map(|limit| limit / (1.0 + share.max(0.0)));
        }
        // A join's two passes of wire lie close and cancel, so they add less inductance than turns do.
        limits.inductance = limits.inductance.map(|limit| limit / (1.0 + 0.2 * share.max(0.0)));
        wire.min_spacing = wire.min_spacing.map(|spacing| 1.05 * spacing);
        design.accuracy = design.accuracy.max(ROUGH_ACCURACY);
        self.improve(design, LOOP_EVALUATIONS, false)
    }

    fn improve(&mut self, design: Design, evaluations: usize, joined: bool) -> Result<Vec<Coil>> {
        let mut stopping = method::stopping(&design);
        stopping.max_evaluations = stopping.max_evaluations.min(evaluations);
        let mut problem = Problem::of(Winding::of_splines(design)?)?;
        let (asked, x) = (&self.asked, problem.start().to_vec());
        let present = |design: Design| presented(asked, &design.coils, joined);
        let x = self.run.solve(&mut problem, x, stopping, &present)?;
        Ok(problem.winding_at(&x).design.coils)
    }

    fn finish(self, name: &str, start: &[Coil], coils: Vec<Coil>, joined: bool) -> Result<Outcome> {
        let problem = Problem::of(Winding::of_splines(presented(&self.asked, &coils, joined))?)?;
        self.run.finish(name, presented(&self.asked, start, false), &problem, problem.start())
    }
}

/// The user's design with these coils, set to be joined if they are not yet.
fn presented(asked: &Design, coils: &[Coil], joined: bool) -> Design {
    let mut design = asked.with_coils(coils);
    design.winding.join = !joined;
    design
}
