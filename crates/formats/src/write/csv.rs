//! Wires as a `wire,x,y,z,current` table.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, Write};

use nalgebra::Point3;

use crate::polyline::{gap, is_loop, ordinary_step, steps};
use crate::{Number, Polyline};

/// Writes `wire,x,y,z,current` in metres and amperes, with no loss of digits.
///
/// A closed wire does not repeat its first point. If its closing segment is so long that it would
/// be read back as a gap, one more point is written on that segment. Every cell is a number, so wires
/// that have words for names are numbered from 0.
pub fn write_csv(mut out: impl Write, wires: &[Polyline]) -> io::Result<()> {
    super::check(wires)?;
    writeln!(out, "wire,x,y,z,current")?;
    for (wire, number) in wires.iter().zip(numbers(wires)) {
        let current = Number(wire.current);
        for p in rows(wire) {
            writeln!(out, "{number},{},{},{},{current}", Number(p.x), Number(p.y), Number(p.z))?;
        }
    }
    Ok(())
}

/// The points of a wire, such that a table of them reads back closed if the wire is.
pub(super) fn rows(wire: &Polyline) -> impl Iterator<Item = Point3<f64>> + '_ {
    let points = &wire.points[..];
    let closing = (wire.closed && gap(points) > 0.0 && !is_loop(points)).then(|| {
        let share = (ordinary_step(steps(points)) / gap(points)).min(1.0) / 2.0;
        points[0] + share * (points[points.len() - 1] - points[0])
    });
    points.iter().copied().chain(closing)
}

/// The numbers that the wires are named by, if they all are and no two alike; else 0, 1, 2 …
fn numbers(wires: &[Polyline]) -> Vec<i64> {
    let mut seen = HashSet::new();
    let own = wires.iter().map(|wire| wire.name.parse().ok().filter(|&number| seen.insert(number)));
    own.collect::<Option<_>>().unwrap_or_else(|| (0..).take(wires.len()).collect())
}

/// A user's text as one CSV cell that a spreadsheet shows and never runs as a formula.
///
/// ```
/// use coilshape_formats::csv_text;
/// assert_eq!(csv_text("inner"), "inner");
/// assert_eq!(csv_text("=1+1"), "'=1+1");
/// assert_eq!(csv_text("left, \"top\""), "\"left, \"\"top\"\"\"");
/// ```
pub fn csv_text(text: &str) -> Cow<'_, str> {
    let mut cell = Cow::Borrowed(text);
    if text.contains(char::is_control) {
        cell = text.replace(char::is_control, " ").into();
    }
    let is_number = cell.parse::<f64>().is_ok_and(f64::is_finite);
    if cell.trim_start().starts_with(['=', '+', '-', '@']) && !is_number {
        cell = format!("'{cell}").into();
    }
    // Other separators and comment marks are quoted too, for readers that guess the dialect.
    if cell.contains([',', '"', ';', '|', '#', '%', '!', '/']) {
        cell = format!("\"{}\"", cell.replace('"', "\"\"")).into();
    }
    cell
}
