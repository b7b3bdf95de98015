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
/// be read back as a gap, one more point is written on that segment. The wires keep their names if
/// all differ, and are otherwise numbered from 0.
pub fn write_csv(mut out: impl Write, wires: &[Polyline]) -> io::Result<()> {
    super::check_finite(wires)?;
    writeln!(out, "wire,x,y,z,current")?;
    for (wire, name) in wires.iter().zip(distinct_names(wires)) {
        let (name, current) = (csv_text(&name), Number(wire.current));
        for p in rows(wire) {
            writeln!(out, "{name},{},{},{},{current}", Number(p.x), Number(p.y), Number(p.z))?;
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

/// The wires' names if they tell the wires apart, or else their numbers.
pub(super) fn distinct_names(wires: &[Polyline]) -> Vec<String> {
    let mut seen = HashSet::from([""]);
    let distinct = wires.iter().all(|wire| seen.insert(wire.name.trim()));
    let name = |(i, wire): (usize, &Polyline)| match distinct {
        true => wire.name.clone(),
        false => i.to_string(),
    };
    wires.iter().enumerate().map(name).collect()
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
