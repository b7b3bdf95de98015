//! Warnings about designs that can be run, but are probably not what was meant.

use super::{Observer, Outcome, Stop};
use crate::design::{Goal, PointSet};
use crate::{Design, Result};

/// A result with a relative error above this does not resemble its target.
const HOPELESS_ERROR: f64 = 0.5;

pub(super) fn before_run(design: &Design, observer: &mut dyn Observer) -> Result<()> {
    warn_of_files(design, observer)?;
    let has_strength = |goal: &Goal| {
        matches!(
            goal,
            Goal::Linear { slope: Some(_), .. } | Goal::Harmonic { strength: Some(_), .. }
        )
    };
    if design.coils.is_empty()
        && design.winding.turns.is_some()
        && design.targets.iter().any(|target| has_strength(&target.goal))
    {
        observer.warning(
            "`winding.turns` sets the number of turns, and the target's slope or strength must \
             then be reached with those: usually only one of them is given",
        );
    }
    Ok(())
}

/// Passes on what had to be assumed about the targets' files, such as their unit.
fn warn_of_files(design: &Design, observer: &mut dyn Observer) -> Result<()> {
    for target in &design.targets {
        let (file, warnings) = match (&target.goal, target.goal.points()) {
            (Goal::Map { file, .. }, _) => (file, file.field_map()?.warnings),
            (_, Some(PointSet::File(file))) => (file, file.points()?.warnings),
            _ => continue,
        };
        for warning in warnings {
            observer.warning(&format!("{}: {warning}", file.path.display()));
        }
    }
    Ok(())
}

pub(super) fn after_run(outcome: &Outcome, observer: &mut dyn Observer) {
    if outcome.stop == Stop::Interrupted {
        return;
    }
    let mut strengths =
        outcome.limits.iter().filter(|limit| matches!(&*limit.name, "slope" | "strength"));
    if let Some(reversed) = strengths.find(|limit| limit.value < 0.0) {
        observer.warning(&format!(
            "the coils' {} has the opposite sign to the target's: reverse their currents",
            reversed.name
        ));
    } else if let Some(error) = outcome.stages.last().and_then(|stage| stage.error)
        && error > HOPELESS_ERROR
    {
        observer.warning(&format!(
            "the field misses its target by up to {:.0} %: check that each size has its unit, and \
             that the target's region lies clear of the wires and formers",
            100.0 * error
        ));
    }
}
