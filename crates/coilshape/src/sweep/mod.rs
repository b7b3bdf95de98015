//! A family of designs that differ in a few values, run side by side.
//!
//! Each finished run is a folder of its own, named for its design and values. So a sweep that was
//! killed, widened or split among machines finds what is done, and does only the rest.
//!
//! ```
//! use coilshape::sweep::{Shard, Status, Sweep, Table};
//! use std::sync::atomic::AtomicBool;
//!
//! let design: coilshape::Design = coilshape::templates::find("maxwell").unwrap().text.parse()?;
//! let variations = ["limits.movement=1mm,2mm,-1mm".parse()?, "solver.max_evaluations=5".parse()?];
//! let folder = tempfile::tempdir()?;
//!
//! let sweep = Sweep::open(folder.path(), &design, &variations)?;
//! sweep.run(&sweep.missing(Shard::WHOLE), &AtomicBool::new(false), |_, _| ())?;
//!
//! let table = Table::read(folder.path())?;
//! assert_eq!(table.rows[1].values[0], 0.002);
//! assert_eq!(table.rows[2].status, Status::Failed);
//! assert!(sweep.missing(Shard::WHOLE).is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod figure;
mod table;
mod variation;

use std::fs;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use serde_json::Value;

pub use figure::Figure;
pub use table::{Row, Status, Table};
pub use variation::{Shard, Variation};

use crate::design::fingerprint;
use crate::output::{prepare, write_json, write_results};
use crate::{Design, Error, Outcome, Progress, Result, Stop};
use table::{PLAN, Plan, ROW, Run};

/// The most designs in one sweep.
pub const MAX_RUNS: usize = 100_000;

/// Every combination of some variations of a design, and the folder that keeps their results.
#[derive(Clone, Debug)]
pub struct Sweep {
    folder: PathBuf,
    design: Design,
    plan: Plan,
}

impl Sweep {
    /// Plans the runs, with the last variation changing fastest, and notes the plan in `folder`.
    ///
    /// An unknown key is an error, and so is a sweep with no valid design at all. Any other fault
    /// fails only the runs that have it.
    pub fn open(
        folder: impl Into<PathBuf>,
        design: &Design,
        variations: &[Variation],
    ) -> Result<Self> {
        design.validate()?;
        let plan = plan(design, variations)?;
        let sweep = Self { folder: folder.into(), design: design.clone(), plan };
        if (0..sweep.runs()).all(|index| sweep.design(index).is_err()) {
            sweep.design(0)?;
        }
        prepare(&sweep.folder, design, table::NAMES)?;
        write_json(&sweep.folder.join(PLAN), &sweep.plan)?;
        Ok(sweep)
    }

    /// The number of runs.
    pub fn runs(&self) -> usize {
        self.plan.runs.len()
    }

    /// The design of one run. Panics unless `index` is below [`runs`](Self::runs).
    pub fn design(&self, index: usize) -> Result<Design> {
        let changes = self.plan.keys.iter().zip(&self.plan.runs[index].values);
        self.design.with(changes.map(|(key, value)| (key.as_str(), value.as_str())))
    }

    /// The runs of `shard` that have neither finished nor failed yet.
    pub fn missing(&self, shard: Shard) -> Vec<usize> {
        let is_missing = |&index: &usize| self.plan.runs[index].read_row(&self.folder).is_none();
        (0..self.runs()).filter(|&index| shard.holds(index)).filter(is_missing).collect()
    }

    /// Does these runs on the threads of the current rayon pool, and tells `finished` of each.
    /// Once `stop` is set, the runs under way are dropped, and stay missing.
    pub fn run(
        &self,
        indices: &[usize],
        stop: &AtomicBool,
        finished: impl Fn(usize, &Row) + Sync,
    ) -> Result<()> {
        let threads = rayon::current_num_threads();
        let (workers, next) = (threads.min(indices.len()), AtomicUsize::new(0));
        // Each worker has a pool of its own. In a shared one, a thread that waits for a sum would
        // take up a whole other design, and hold up its first.
        let work = || -> Result<()> {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads / workers).build();
            let pool = pool.map_err(|error| Error::Input(error.to_string()))?;
            while let Some(&index) =
                indices.get(next.fetch_add(1, Relaxed)).filter(|_| !stop.load(Relaxed))
            {
                let row = pool.install(|| self.run_one(index, stop));
                // A result that cannot be saved ends the sweep, for all workers.
                if let Some(row) = row.inspect_err(|_| next.store(indices.len(), Relaxed))? {
                    finished(index, &row);
                }
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let handles: Vec<_> = (0..workers).map(|_| scope.spawn(work)).collect();
            let mut joined = handles.into_iter().map(|handle| handle.join());
            joined.try_for_each(|result| result.unwrap_or_else(|panic| resume_unwind(panic)))
        })
    }

    fn run_one(&self, index: usize, stop: &AtomicBool) -> Result<Option<Row>> {
        let mut observer = |_: &Progress<'_>| match stop.load(Relaxed) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        let optimise = || crate::optimise(&self.design(index)?, &mut observer);
        match catch_unwind(AssertUnwindSafe(optimise)) {
            Ok(Ok(outcome)) if outcome.stop == Stop::Interrupted => Ok(None),
            Ok(Ok(outcome)) => self.record(index, Ok(&outcome)).map(Some),
            Ok(Err(error)) => self.record(index, Err(&error.to_string())).map(Some),
            Err(_) => self.record(index, Err("coilshape itself failed on this design")).map(Some),
        }
    }

    /// Keeps the outcome of a run that was done elsewhere, or the reason why it failed.
    pub fn record(&self, index: usize, outcome: Result<&Outcome, &str>) -> Result<Row> {
        let run = &self.plan.runs[index];
        let folder = self.folder.join(run.folder());
        fs::create_dir_all(&folder).map_err(Error::io(&folder))?;
        let mut row = run.missing_row();
        let whole = self.design(index).ok();
        for ((key, spelt), value) in self.plan.keys.iter().zip(&run.values).zip(&mut row.values) {
            // Beside a faulty value, the others still have their numbers.
            let alone = || self.design.with([(key.as_str(), spelt.as_str())]).ok();
            if let Some(Ok(given)) = whole.clone().or_else(alone).map(|design| design.get(key)) {
                *value = as_spelt(given, spelt);
            }
        }
        match outcome {
            Ok(outcome) => row.finish(&write_results(&folder, outcome)?),
            Err(cause) => (row.status, row.message) = (Status::Failed, cause.to_owned()),
        }
        // Last, since it marks the run as done.
        write_json(&folder.join(ROW), &row)?;
        Ok(row)
    }
}

/// One number that stands for three equal ones, as a `movement` may, stays one.
fn as_spelt(value: Value, spelt: &str) -> Value {
    match value {
        Value::Array(items) if !spelt.contains(['(', '[']) => items.into_iter().next().into(),
        value => value,
    }
}

fn plan(design: &Design, variations: &[Variation]) -> Result<Plan> {
    let keys: Vec<_> = variations.iter().map(|variation| variation.key.clone()).collect();
    let counts = variations.iter().map(|variation| variation.values.len());
    let count = counts.fold(1, usize::saturating_mul);
    if keys.is_empty() || count == 0 {
        return Err(Error::Input("a sweep needs a key to vary, and values for each".into()));
    }
    if count > MAX_RUNS {
        return Err(Error::Input(format!("{count} runs are past the limit of {MAX_RUNS}")));
    }
    for (index, key) in keys.iter().enumerate() {
        design.get(key)?;
        if keys[..index].contains(key) {
            return Err(Error::Input(format!("`{key}` is varied twice")));
        }
    }
    let base = design.fingerprint();
    let run = |index: usize| {
        let mut stride = count;
        let values = variations.iter().map(|Variation { values, .. }| {
            stride /= values.len();
            values[index / stride % values.len()].clone()
        });
        let values: Vec<_> = values.collect();
        let changes = keys.iter().zip(&values).map(|(key, value)| format!("\n{key}={value}"));
        Run { id: fingerprint(&changes.fold(base.clone(), |all, change| all + &change)), values }
    };
    let runs = (0..count).map(run).collect();
    Ok(Plan { version: 1, keys, runs })
}

/// Copies into the folder `into` the finished runs of shards of one sweep that it lacks.
pub fn merge(shards: &[impl AsRef<Path>], into: impl AsRef<Path>) -> Result<()> {
    let into = into.as_ref();
    let mut folders: Vec<_> = shards.iter().map(AsRef::as_ref).collect();
    folders.extend(into.join(PLAN).exists().then_some(into));
    let first = *folders.first().ok_or(Error::Input("there is no shard to merge".into()))?;
    let plan = Plan::read(first)?;
    for folder in &folders {
        if Plan::read(folder)? != plan {
            let [first, other] = [first, folder].map(Path::display);
            return Err(Error::Input(format!("{first} and {other} hold different sweeps")));
        }
    }
    fs::create_dir_all(into).map_err(Error::io(into))?;
    write_json(&into.join(PLAN), &plan)?;
    for run in plan.runs.iter().filter(|run| run.read_row(into).is_none()) {
        if let Some(shard) = folders.iter().find(|shard| run.read_row(shard).is_some()) {
            copy_run(&shard.join(run.folder()), &into.join(run.folder()))?;
        }
    }
    Ok(())
}

fn copy_run(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to).map_err(Error::io(to))?;
    let names = crate::output::RESULTS.into_iter().chain([ROW]);
    for (from, to) in
        names.map(|name| (from.join(name), to.join(name))).filter(|(from, _)| from.exists())
    {
        // A design's paths lead from its folder, so one that names files is saved anew.
        let is_design = from.extension().is_some_and(|extension| extension == "ron");
        let design = is_design.then(|| Design::load(&from)).transpose()?;
        if let Some(design) = design.filter(|design| !design.named_files().is_empty()) {
            design.save(to)?;
        } else {
            let bytes = fs::read(&from).map_err(Error::io(&from))?;
            coilshape_formats::write_atomically(to, |out| out.write_all(&bytes))?;
        }
    }
    Ok(())
}
