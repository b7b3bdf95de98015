//! What an item yields: a picture, its data, the claims checked, and numbers for the snapshot.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use coilshape_formats::Number;
use coilshape_plot::Figure;
use nalgebra::Point3;

use super::snapshot::{self, Tolerance};
use crate::Result;

#[derive(Default)]
pub struct Findings {
    pub svg: Option<String>,
    /// A table, as its headings and then its rows.
    pub table: Vec<Vec<String>>,
    pub claims: Vec<Claim>,
    /// The text of the snapshot.
    pub numbers: String,
    /// Ends the snapshot's name, when an item has several.
    pub variant: &'static str,
    /// Rows of `series,x,y,z,value`.
    data: String,
}

/// A statement, and our measurement of it. No snapshot has any say in whether it holds.
pub struct Claim {
    pub source: Source,
    pub says: String,
    pub ours: String,
    pub holds: bool,
}

#[derive(Clone, Copy)]
pub enum Source {
    /// The paper's text or tables.
    Paper,
    /// A separate implementation, in NumPy with NLopt 2.11.
    Reference,
    /// What this project sets out to reach.
    Goal,
}

impl Findings {
    pub fn of(figure: &Figure) -> Self {
        Self { svg: Some(figure.to_svg()), ..Self::default() }
    }

    pub fn failure(error: &str) -> Self {
        let mut findings = Self::default();
        findings.goal("it can be computed", error.to_owned(), false);
        findings
    }

    pub fn paper(&mut self, says: &str, ours: String, holds: bool) {
        self.claims.push(Claim { source: Source::Paper, says: says.to_owned(), ours, holds });
    }

    pub fn goal(&mut self, says: &str, ours: String, holds: bool) {
        self.claims.push(Claim { source: Source::Goal, says: says.to_owned(), ours, holds });
    }

    /// Checks `ours` against a reference value, to within a unit of the last digit of `printed`.
    pub fn reference(&mut self, name: &str, printed: &str, ours: f64) {
        let value: f64 = printed.parse().expect("a reference value is a number");
        let digits = printed.split('e').next().unwrap_or("").matches(char::is_numeric).count();
        let unit = 10_f64.powf(value.abs().log10().floor() + 1.0 - digits as f64);
        self.claims.push(Claim {
            source: Source::Reference,
            says: format!("{name} = {printed}"),
            ours: match printed.split_once('.') {
                _ if printed.contains('e') => format!("{name} = {ours:.digits$e}"),
                Some((_, decimals)) => format!("{name} = {ours:.*}", decimals.len() + 1),
                None => format!("{name} = {ours}"),
            },
            holds: (ours - value).abs() <= unit,
        });
    }

    /// Adds a line to the snapshot.
    pub fn record(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = f64>,
        tolerance: Tolerance,
    ) {
        self.numbers += &snapshot::line(name, values, tolerance);
    }

    /// Adds the points of a graph to the data.
    pub fn graph(&mut self, series: &str, points: &[[f64; 2]]) {
        for &[x, value] in points {
            let _ = writeln!(self.data, "{series},{},,,{}", Number(x), Number(value));
        }
    }

    /// Adds points in space to the data, with as many `values` as there are.
    pub fn spatial(&mut self, series: &str, points: &[Point3<f64>], values: &[f64]) {
        for (index, point) in points.iter().enumerate() {
            let [x, y, z] = [point.x, point.y, point.z].map(Number);
            let value = values.get(index).map_or(String::new(), |&value| Number(value).to_string());
            let _ = writeln!(self.data, "{series},{x},{y},{z},{value}");
        }
    }

    /// How the numbers differ from the snapshot, or nothing if they replace it (`accept`).
    pub fn compare(&self, item: &str, accept: bool) -> Result<Vec<String>> {
        if self.numbers.is_empty() {
            return Ok(Vec::new());
        }
        let name = format!("{item}{}", self.variant);
        let changes = snapshot::changes(&snapshot::load(&name)?, &self.numbers);
        if accept && !changes.is_empty() {
            snapshot::save(&name, &self.numbers)?;
            changes.iter().for_each(|change| println!("accepted in {name}: {change}"));
            return Ok(Vec::new());
        }
        Ok(changes)
    }

    pub fn write(&self, directory: &Path, item: &str) -> Result {
        if let Some(svg) = &self.svg {
            fs::write(directory.join(format!("{item}.svg")), svg)?;
        }
        let csv = match self.svg {
            Some(_) => format!("series,x,y,z,value\n{}", self.data),
            None => self.table.iter().map(|row| row.join(",") + "\n").collect(),
        };
        Ok(fs::write(directory.join(format!("{item}.csv")), csv)?)
    }
}

/// The largest magnitude, or NaN if there is one or there are no values, so that checks fail.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}
