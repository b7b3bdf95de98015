//! Snapshots of numbers, in insta's files. Each line states how far its numbers may move:
//!
//! ```text
//! K at the end: 4.79158260e-3 ± 1e-6 relative
//! lower 1: 0.82824180 -0.10850380 -0.80000000 ± 1e-6
//! ```

use std::fs;
use std::path::PathBuf;

use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tolerance {
    Absolute(f64),
    Relative(f64),
    Exact,
}

/// A line of a snapshot. It has two digits more than the tolerance, so rounding decides nothing.
pub fn line(name: &str, values: impl IntoIterator<Item = f64>, tolerance: Tolerance) -> String {
    let digits = |limit: f64| (2.0 - limit.log10().floor()).max(0.0) as usize;
    let print = |value: f64| match tolerance {
        Tolerance::Exact => format!(" {value}"),
        Tolerance::Relative(limit) => format!(" {value:.*e}", digits(limit)),
        Tolerance::Absolute(limit) => {
            let unsigned_zero = if value.abs() < 0.01 * limit { 0.0 } else { value };
            format!(" {unsigned_zero:.*}", digits(limit))
        }
    };
    let values: String = values.into_iter().map(print).collect();
    match tolerance {
        Tolerance::Exact => format!("{name}:{values}\n"),
        Tolerance::Absolute(limit) => format!("{name}:{values} ± {limit:e}\n"),
        Tolerance::Relative(limit) => format!("{name}:{values} ± {limit:e} relative\n"),
    }
}

struct Line<'a> {
    name: &'a str,
    values: Vec<f64>,
    tolerance: &'a str,
}

impl<'a> Line<'a> {
    /// What cannot be read becomes NaN, which matches nothing.
    fn parse(text: &'a str) -> Self {
        let (name, rest) = text.split_once(':').unwrap_or((text, ""));
        let (values, tolerance) = rest.split_once('±').unwrap_or((rest, "0"));
        let values = values.split_whitespace().map(|word| word.parse().unwrap_or(f64::NAN));
        Self { name, values: values.collect(), tolerance: tolerance.trim() }
    }

    fn allowance(&self, value: f64) -> f64 {
        let (limit, scale) = match self.tolerance.strip_suffix(" relative") {
            Some(limit) => (limit, value.abs()),
            None => (self.tolerance, 1.0),
        };
        limit.parse().unwrap_or(f64::NAN) * scale
    }

    /// How `new` departs from this line, if it does: by the number that moved furthest.
    fn change(&self, new: &Line) -> Option<String> {
        let Self { name, values, tolerance } = self;
        if values.len() != new.values.len() {
            return Some(format!("{name}: {} numbers → {}", values.len(), new.values.len()));
        }
        let moves = values.iter().zip(&new.values).map(|(&old, &new)| (old, new, new - old));
        let moved: Vec<_> = moves
            .filter(|&(old, _, by)| {
                by.abs().partial_cmp(&self.allowance(old)).is_none_or(|o| o.is_gt())
            })
            .collect();
        let Some((old, now, by)) = moved.iter().max_by(|a, b| a.2.abs().total_cmp(&b.2.abs()))
        else {
            let changed = *tolerance != new.tolerance;
            return changed.then(|| format!("{name}: ± {tolerance} → ± {}", new.tolerance));
        };
        let share =
            if *old == 0.0 { String::new() } else { format!(" or {:+.1e} of it", by / old.abs()) };
        let others = match moved.len() - 1 {
            0 => String::new(),
            count => format!(", and {count} more"),
        };
        Some(format!("{name}: {old:e} → {now:e}, by {by:+.1e}{share} (± {tolerance}){others}"))
    }
}

/// Each way in which `new` departs from the snapshot `old`.
pub fn changes(old: &str, new: &str) -> Vec<String> {
    let [old, new] = [old, new].map(|text| text.lines().map(Line::parse).collect::<Vec<_>>());
    let changed =
        new.iter().filter_map(|line| match old.iter().find(|old| old.name == line.name) {
            Some(old) => old.change(line),
            None => Some(format!("{}: new", line.name)),
        });
    let gone = old.iter().filter(|line| new.iter().all(|new| new.name != line.name));
    changed.chain(gone.map(|line| format!("{}: gone", line.name))).collect()
}

fn path(name: &str) -> PathBuf {
    crate::root().join(format!("xtask/src/reproduce/snapshots/{name}.snap"))
}

pub fn text(snapshot: &insta::Snapshot) -> String {
    snapshot.as_text().map(ToString::to_string).unwrap_or_default()
}

/// The stored numbers, or none if there is no such snapshot yet.
pub fn load(name: &str) -> Result<String> {
    let path = path(name);
    if !path.exists() {
        return Ok(String::new());
    }
    let snapshot = insta::Snapshot::from_file(&path);
    Ok(text(&snapshot.map_err(|error| format!("{}: {error}", path.display()))?))
}

pub fn save(name: &str, numbers: &str) -> Result {
    let path = path(name);
    fs::write(&path, format!("---\nsource: xtask/src/reproduce/tests.rs\n---\n{numbers}"))?;
    // What a failed test left for `cargo insta review` is now out of date.
    let _ = fs::remove_file(path.with_extension("snap.new"));
    Ok(())
}
