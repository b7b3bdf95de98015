//! `cargo xtask bench`: our speed as ratios beside a peer's, from one run.

mod inductance;
mod kernels;
mod pycoilgen;
mod simsopt;
mod solver;

use std::time::Instant;

use clap::builder::PossibleValuesParser;
use coilshape_magnetostatics::SimdPath;

use crate::Result;

/// A comparison that can be run alone. It fails if the two sides' answers disagree; a missed
/// goal is only reported, since timings depend on the machine.
struct Section {
    name: &'static str,
    run: fn() -> Result,
}

const SECTIONS: &[Section] = &[
    Section { name: "kernels", run: kernels::run },
    Section { name: "inductance", run: inductance::run },
    Section { name: "solver", run: solver::run },
    Section { name: "pycoilgen", run: pycoilgen::run },
];

#[derive(clap::Args)]
pub struct Args {
    /// The sections to run [default: all]
    #[arg(value_parser = PossibleValuesParser::new(SECTIONS.iter().map(|section| section.name)))]
    sections: Vec<String>,
}

pub fn run(args: &Args) -> Result {
    let cores = std::thread::available_parallelism()?;
    println!("{cores} cores, {} instructions", SimdPath::from_env()?);
    for section in SECTIONS {
        if args.sections.is_empty() || args.sections.iter().any(|name| name == section.name) {
            println!("\n== {} ==", section.name);
            (section.run)()?;
        }
    }
    Ok(())
}

/// The seconds that `work` takes, and its result.
fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

/// The least seconds of each side. They take turns, so that a busy spell slows both.
fn race(
    rounds: usize,
    mut ours: impl FnMut() -> Result<f64>,
    mut theirs: impl FnMut() -> Result<f64>,
) -> Result<(f64, f64)> {
    (0..rounds).try_fold(UNTIMED, |best, _| Ok(least(best, (ours()?, theirs()?))))
}

const UNTIMED: (f64, f64) = (f64::INFINITY, f64::INFINITY);

fn least(a: (f64, f64), b: (f64, f64)) -> (f64, f64) {
    (a.0.min(b.0), a.1.min(b.1))
}

fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?)
}

/// A speed-up beside its goal, such as `2.1× (goal 1.5×: met)`.
fn verdict(ratio: f64, goal: f64) -> String {
    format!("{ratio:.2}× (goal {goal}×: {})", if ratio >= goal { "met" } else { "MISSED" })
}

/// The largest difference over the largest value, which must not exceed `tolerance`.
fn agreement(what: &str, ours: &[f64], theirs: &[f64], tolerance: f64) -> Result<f64> {
    let size = theirs.iter().fold(0.0_f64, |size, value| size.max(value.abs()));
    let differences = ours.iter().zip(theirs).map(|(a, b)| ((a - b) / size).abs());
    match differences.max_by(f64::total_cmp) {
        Some(worst) if worst <= tolerance && ours.len() == theirs.len() => Ok(worst),
        worst => Err(format!(
            "{what}: our {} values differ from the peer's {} by {:.1e}",
            ours.len(),
            theirs.len(),
            worst.unwrap_or(f64::NAN)
        )
        .into()),
    }
}

#[test]
fn agreement_refuses_a_wrong_a_missing_or_an_undefined_value() {
    assert!(agreement("", &[1.0, 2.0], &[1.0, 2.001], 1e-3).is_ok());
    for ours in [&[1.0, 2.01][..], &[1.0], &[f64::NAN, 2.0], &[]] {
        assert!(agreement("", ours, &[1.0, 2.0], 1e-3).is_err());
    }
}
