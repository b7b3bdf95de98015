use std::panic::catch_unwind;
use std::sync::LazyLock;

use super::snapshot::Tolerance::{Absolute, Exact, Relative};
use super::snapshot::{changes, line, text};
use super::{Findings, ITEMS, Item, Runs, compute};

fn findings(
    items: impl Iterator<Item = &'static Item>,
    runs: &Runs,
) -> Vec<(&'static str, Findings)> {
    let mut all = Vec::new();
    compute(&items.collect::<Vec<_>>(), runs, |item, findings| {
        all.push((item.name, findings.map_err(|error| format!("{}: {error}", item.name))?));
        Ok(())
    })
    .unwrap();
    all
}

static ALL: LazyLock<Vec<(&str, Findings)>> =
    LazyLock::new(|| findings(ITEMS.iter(), &Runs::new(false)));

#[derive(Clone)]
struct WithinTolerance;

impl insta::Comparator for WithinTolerance {
    fn matches(&self, reference: &insta::Snapshot, test: &insta::Snapshot) -> bool {
        let changes = changes(&text(reference), &text(test));
        changes.iter().for_each(|change| println!("{change}"));
        changes.is_empty()
    }

    fn dyn_clone(&self) -> Box<dyn insta::Comparator> {
        Box::new(Self)
    }
}

#[test]
fn every_claim_holds() {
    for (name, findings) in ALL.iter() {
        assert!(!findings.claims.is_empty(), "{name} checks nothing");
        for claim in &findings.claims {
            assert!(claim.holds, "{name}: expected {}; but {}", claim.says, claim.ours);
        }
    }
}

#[test]
fn the_numbers_match_their_snapshots() {
    let matches = |name: &str, numbers: &str| {
        catch_unwind(|| {
            let mut settings = insta::Settings::new();
            settings.set_comparator(Box::new(WithinTolerance));
            settings.set_prepend_module_to_snapshot(false);
            settings.set_omit_expression(true);
            settings.bind(|| insta::assert_snapshot!(name, numbers));
        })
    };
    // Go on after a failure, so that one review sees every change.
    let moved = ALL.iter().filter(|(name, findings)| matches(name, &findings.numbers).is_err());
    let moved: Vec<_> = moved.map(|(name, _)| name).collect();
    assert!(moved.is_empty(), "{moved:?} moved; see `cargo xtask reproduce`");
}

#[test]
fn a_field_too_strong_by_a_thousandth_is_caught() {
    let names =
        ["figure-04", "figure-07", "figure-10", "figure-11", "figure-13", "figure-14", "table-1"];
    let items = ITEMS.iter().filter(|item| names.contains(&item.name));
    let all = findings(items, &Runs::with_field_scaled(1.001));
    assert_eq!(all.len(), names.len());
    for (name, findings) in all {
        assert!(!findings.compare(name, false).unwrap().is_empty(), "{name}'s snapshot missed it");
        let claims_hold = findings.claims.iter().all(|claim| claim.holds);
        assert!(
            !claims_hold || ["figure-10", "figure-11"].contains(&name),
            "{name}'s checks missed it"
        );
    }
}

/// Stands in for the rounding of processors that this one is not.
#[test]
fn a_field_off_by_rounding_is_not_caught() {
    let names =
        ["figure-07", "figure-09", "figure-10", "figure-11", "figure-13", "table-1", "table-2"];
    for ulps in 1..=4 {
        let runs = Runs::with_field_scaled(1.0 + f64::from(ulps) * f64::EPSILON);
        for (name, findings) in
            findings(ITEMS.iter().filter(|item| names.contains(&item.name)), &runs)
        {
            assert_eq!(findings.compare(name, false).unwrap(), [""; 0], "{name}, {ulps} ulps");
            assert!(findings.claims.iter().all(|claim| claim.holds), "{name}, {ulps} ulps");
        }
    }
}

#[test]
fn numbers_may_move_only_within_their_tolerance() {
    let moved = |old: f64, new: f64, tolerance| {
        !changes(&line("K", [old], tolerance), &line("K", [new], tolerance)).is_empty()
    };
    assert!(!moved(0.46449, 0.46451, Absolute(1e-3)) && moved(0.4645, 0.4656, Absolute(1e-3)));
    assert!(!moved(1e-9, 1.0009e-9, Relative(1e-3)) && moved(1e-9, 1.0011e-9, Relative(1e-3)));
    assert!(!moved(68.0, 68.0, Exact) && moved(68.0, 69.0, Exact));
    assert!(moved(1.0, f64::NAN, Absolute(1.0)) && moved(f64::NAN, f64::NAN, Exact));
}

#[test]
fn changes_say_what_moved_and_by_how_much() {
    let old = "a: 1 2 4 ± 1e-3\nb: 1 ± 1e-3\nc: 1 2\nd: 1";
    let new = "a: 1.01 2.5 4 ± 1e-3\nb: 1 ± 1e-1\nc: 1\ne: 1";
    let expected = [
        "a: 2e0 → 2.5e0, by +5.0e-1 or +2.5e-1 of it (± 1e-3), and 1 more",
        "b: ± 1e-3 → ± 1e-1",
        "c: 2 numbers → 1",
        "e: new",
        "d: gone",
    ];
    assert_eq!(changes(old, new), expected);
}
