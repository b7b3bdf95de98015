//! A sweep's folder, read as one table.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use coilshape_formats::{Number, csv_text, write_atomically};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Figure;
use crate::output::Summary;
use crate::{Error, Result};

pub(super) const PLAN: &str = "sweep.json";
pub(super) const ROW: &str = "row.json";
const CSV: &str = "sweep.csv";
const PAGE: &str = "sweep.html";
pub(super) const NAMES: [&str; 3] = [PLAN, CSV, PAGE];

/// What `sweep.json` holds: enough to make the table without the design.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Plan {
    pub version: u32,
    pub keys: Vec<String>,
    pub runs: Vec<Run>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Run {
    pub id: String,
    pub values: Vec<String>,
}

impl Plan {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(PLAN);
        let read = || {
            let plan: Self = serde_json::from_slice(&fs::read(&path)?)?;
            // An id becomes part of a path.
            let is_sound = |run: &Run| {
                run.id.bytes().all(|byte| byte.is_ascii_hexdigit())
                    && run.values.len() == plan.keys.len()
            };
            match plan.version {
                1 if plan.runs.iter().all(is_sound) => Ok(plan),
                1 => Err(io::Error::other("its list of runs is damaged")),
                _ => Err(io::Error::other("a newer coilshape wrote this sweep")),
            }
        };
        read().map_err(Error::io(&path))
    }
}

impl Run {
    pub fn folder(&self) -> String {
        format!("runs/{}", self.id)
    }

    /// A row that cannot be read is run again.
    pub fn read_row(&self, sweep: &Path) -> Option<Row> {
        let bytes = fs::read(sweep.join(self.folder()).join(ROW)).ok()?;
        let row: Row = serde_json::from_slice(&bytes).ok()?;
        (row.values.len() == self.values.len()).then(|| Row { folder: self.folder(), ..row })
    }

    pub fn missing_row(&self) -> Row {
        Row {
            values: self.values.iter().map(|text| text.as_str().into()).collect(),
            status: Status::Missing,
            figures: BTreeMap::new(),
            message: String::new(),
            folder: self.folder(),
            efficiency_unit: String::new(),
        }
    }
}

/// One design of a sweep.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// Of the varied keys, in SI units; or as they were spelt, if they are faulty or not yet run.
    pub values: Vec<Value>,
    /// How it ended.
    pub status: Status,
    /// By the names of [`Figure::ALL`]. One that has no meaning here is left out.
    pub figures: BTreeMap<String, f64>,
    /// Why it failed, or which limits it missed.
    pub message: String,
    /// The folder of its files, within the sweep's.
    pub folder: String,
    /// Such as T/m/A for a gradient, and T/m^2/A for a second-order shim.
    efficiency_unit: String,
}

/// How a run of a sweep ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// With every limit met.
    Done,
    /// With a design that misses a limit.
    LimitMissed,
    /// With no design.
    Failed,
    /// It has not ended yet.
    Missing,
}

/// Prints the word that `sweep.csv` has, such as `limit_missed`.
impl Display for Status {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

impl Row {
    pub(super) fn finish(&mut self, summary: &Summary) {
        self.status = if summary.feasible { Status::Done } else { Status::LimitMissed };
        let figures = Figure::ALL.iter().filter_map(|figure| {
            let value = (figure.read)(summary, summary.after.as_ref())?;
            value.is_finite().then(|| (figure.name.to_owned(), value))
        });
        self.figures = figures.collect();
        let aim = summary.after.as_ref().and_then(|merit| merit.aim.as_ref());
        self.efficiency_unit = match aim.and_then(|aim| aim.degree) {
            None => String::new(),
            Some(0) => "T/A".to_owned(),
            Some(1) => "T/m/A".to_owned(),
            Some(degree) => format!("T/m^{degree}/A"),
        };
        let missed = summary.limits.iter().filter(|limit| !limit.met).map(ToString::to_string);
        self.message = missed.chain(summary.warnings.clone()).collect::<Vec<_>>().join("; ");
    }

    /// One of its figures.
    pub fn figure(&self, figure: Figure) -> Option<f64> {
        self.figures.get(figure.name).copied()
    }

    /// The varied values as plain text.
    pub fn value_texts(&self) -> impl Iterator<Item = String> {
        self.values.iter().map(|value| match value {
            Value::String(text) => text.clone(),
            Value::Number(number) if number.is_f64() => {
                Number(number.as_f64().unwrap_or(f64::NAN)).to_string()
            }
            other => other.to_string(),
        })
    }
}

/// The state of a whole sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// The varied keys.
    pub keys: Vec<String>,
    /// One for each run, in order.
    pub rows: Vec<Row>,
    /// The two figures of the front. By default, the one that the first varied key pulls on (or
    /// else the inductance), and the largest error (or else the objective).
    pub trade_off: [Figure; 2],
}

impl Table {
    /// Reads a sweep's folder as it now stands.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let Plan { keys, runs, .. } = Plan::read(folder)?;
        let rows = runs.iter().map(|run| run.read_row(folder).unwrap_or_else(|| run.missing_row()));
        let rows: Vec<_> = rows.collect();
        let is_known = |figure: &Figure| rows.iter().any(|row| row.figure(*figure).is_some());
        let cost = keys.iter().filter_map(|key| Figure::pulled_by(key)).find(is_known);
        let error = Figure::named("max_error").filter(is_known);
        let trade_off =
            [cost.map_or("inductance".parse(), Ok)?, error.map_or("objective".parse(), Ok)?];
        Ok(Self { keys, rows, trade_off })
    }

    /// Reads a sweep's folder, and writes `sweep.csv` and the `page` of it, `sweep.html`.
    pub fn publish(
        folder: impl AsRef<Path>,
        trade_off: Option<[Figure; 2]>,
        page: impl FnOnce(&Self) -> String,
    ) -> Result<Self> {
        let folder = folder.as_ref();
        // Shards that end together take turns, so that the last to write has seen every row.
        let _lock = File::open(folder).inspect(|folder| _ = folder.lock());
        let mut table = Self::read(folder)?;
        table.trade_off = trade_off.unwrap_or(table.trade_off);
        write_atomically(folder.join(CSV), |out| table.write_csv(out))?;
        write_atomically(folder.join(PAGE), |out| out.write_all(page(&table).as_bytes()))?;
        Ok(table)
    }

    /// The SI unit of a figure; empty for a pure number.
    pub fn unit(&self, figure: Figure) -> &str {
        match self.rows.iter().find(|row| row.figure(figure).is_some()) {
            Some(row) if figure.name == "efficiency" => &row.efficiency_unit,
            _ => figure.unit,
        }
    }

    /// The rows that meet their limits, and that no other such row betters in one figure of the
    /// trade-off without being worse in the other. They go from the best of the first figure.
    pub fn front(&self) -> Vec<usize> {
        let costs = |row: &Row| {
            let cost =
                |figure: Figure| Some(row.figure(figure)? * if figure.rises { -1.0 } else { 1.0 });
            cost(self.trade_off[0])
                .zip(cost(self.trade_off[1]))
                .filter(|_| row.status == Status::Done)
        };
        let rows = self.rows.iter().enumerate();
        let mut ranked: Vec<_> =
            rows.filter_map(|(index, row)| Some((costs(row)?, index))).collect();
        ranked.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        ranked.dedup_by(|(later, _), (kept, _)| later.1 >= kept.1 && later != kept);
        ranked.into_iter().map(|(_, index)| index).collect()
    }

    /// Writes a row for each run: its number, values, status, whether it is on the front, figures,
    /// folder and message.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        let keys = self.keys.iter().map(|key| csv_text(key)).collect::<Vec<_>>().join(",");
        let names = Figure::ALL.iter().map(|figure| figure.name).collect::<Vec<_>>().join(",");
        writeln!(out, "run,{keys},status,front,{names},folder,message")?;
        let mut is_on_front = vec![false; self.rows.len()];
        self.front().into_iter().for_each(|index| is_on_front[index] = true);
        for (index, row) in self.rows.iter().enumerate() {
            write!(out, "{index}")?;
            row.value_texts().try_for_each(|text| write!(out, ",{}", csv_text(&text)))?;
            write!(out, ",{},{}", row.status, is_on_front[index])?;
            for &figure in Figure::ALL {
                write!(
                    out,
                    ",{}",
                    row.figure(figure).map_or(String::new(), |it| Number(it).to_string())
                )?;
            }
            writeln!(out, ",{},{}", row.folder, csv_text(&row.message))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_front_holds_what_nothing_betters() {
        use Status::{Done, LimitMissed};
        let points =
            [(3.0, 0.3, Done), (2.0, 0.4, Done), (1.0, 0.1, Done), (9.0, 0.0, LimitMissed)];
        let points =
            points.into_iter().chain([(3.0, 0.5, Done), (0.5, 0.1, Done), (3.0, 0.3, Done)]);
        let rows = points.map(|(efficiency, error, status)| Row {
            status,
            figures: [("efficiency".into(), efficiency), ("max_error".into(), error)].into(),
            ..Run { id: String::new(), values: Vec::new() }.missing_row()
        });
        let trade_off = ["efficiency", "max_error"].map(|name| name.parse().unwrap());
        assert_eq!(Table { keys: Vec::new(), rows: rows.collect(), trade_off }.front(), [0, 6, 2]);
    }
}
