//! Problems, runs and their outcomes.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use coilshape::output::{Folder, Summary};
use coilshape::{Observer, Progress};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::convert::{Result, bug, json, refusal};
use crate::design::{as_json, spelt};
use crate::threads::{detached, pool, wait};

type Vector<'py> = Bound<'py, PyArray1<f64>>;

/// The first exception that a callback, an objective or a signal's handler raised. It ends the run.
type Raised = Arc<OnceLock<PyErr>>;

/// Calls into Python, unless an exception is already ending the run.
fn call<T>(raised: &Raised, call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
    let result = raised.get().is_none().then(|| Python::attach(call))?;
    result.map_err(|error| raised.set(error)).ok()
}

/// Tells Python of a run.
struct Relay {
    /// Takes "note" or "warning", and the text.
    listener: Py<PyAny>,
    /// Takes the fields of a `Progress`.
    callback: Option<Py<PyAny>>,
    stage: String,
    raised: Raised,
}

impl Observer for Relay {
    fn stage(&mut self, name: &str) {
        name.clone_into(&mut self.stage);
    }

    fn note(&mut self, text: &str) {
        call(&self.raised, |py| self.listener.call1(py, ("note", text)).map(drop));
    }

    fn warning(&mut self, text: &str) {
        call(&self.raised, |py| self.listener.call1(py, ("warning", text)).map(drop));
    }

    fn evaluation(&mut self, progress: &Progress<'_>) -> ControlFlow<()> {
        let Progress { evaluations, max_evaluations, latest, best, .. } = *progress;
        let fields = (
            &self.stage,
            evaluations,
            max_evaluations,
            latest.objective,
            best.objective,
            best.violation,
        );
        if let Some(callback) = &self.callback {
            call(&self.raised, |py| callback.call1(py, fields).map(drop));
        }
        match self.raised.get().is_some() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }
}

/// Optimises `design`. Gives the outcome, and the exception that cut the run short, if one did.
#[pyfunction]
pub(crate) fn optimise(
    py: Python<'_>,
    design: String,
    objectives: Vec<Py<PyAny>>,
    folder: Option<PathBuf>,
    threads: Option<usize>,
    listener: Py<PyAny>,
    callback: Option<Py<PyAny>>,
) -> Result<(Outcome, Option<PyErr>)> {
    let raised = Raised::default();
    let mut relay = Relay { listener, callback, stage: String::new(), raised: raised.clone() };
    let work = move || {
        let design = spelt(&design)?;
        if let Some(folder) = folder {
            let mut folder = Folder::open(folder, &design)?;
            let outcome = folder.optimise(&mut relay)?;
            return write(&mut folder, &outcome).map(|()| outcome);
        }
        if objectives.is_empty() {
            return Ok(coilshape::optimise(&design, &mut relay)?);
        }
        let mut problem = coilshape::Problem::new(&design)?;
        for objective in objectives {
            let raised = relay.raised.clone();
            problem.add_objective(move |x| {
                let ask = |py: Python<'_>| {
                    objective.call1(py, (PyArray1::from_slice(py, x),))?.extract(py)
                };
                // Asked even once the run is ending, since the outcome needs its value.
                let answer = Python::try_attach(ask)
                    .and_then(|it| it.map_err(|error| raised.set(error)).ok());
                answer.unwrap_or((f64::NAN, vec![0.0; x.len()]))
            });
        }
        Ok(problem.optimise(&mut relay)?)
    };
    // The first Ctrl-C waits for the best design; a second does not.
    let outcome = wait(py, &pool(threads)?, work, |error| raised.set(error));
    match (outcome, raised.get().map(|error| error.clone_ref(py))) {
        (Ok(outcome), raised) => Ok((Outcome(Arc::new(outcome)), raised)),
        (Err(failure), raised) => Err(raised.map_or(failure, Into::into)),
    }
}

fn write(folder: &mut Folder, outcome: &coilshape::Outcome) -> Result<()> {
    folder.write(outcome)?;
    Ok(folder.write_report(&coilshape_report::of_outcome(TITLE, outcome)?)?)
}

const TITLE: &str = "An optimised coil";

#[pyclass(frozen, module = "coilshape._core")]
pub(crate) struct Outcome(pub Arc<coilshape::Outcome>);

impl Outcome {
    fn detached<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&coilshape::Outcome) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let outcome = self.0.clone();
        detached(py, move || work(&outcome))
    }
}

#[pymethods]
impl Outcome {
    /// From its pickled state, which is RON since JSON has no infinity.
    #[new]
    fn new(state: &str) -> Result<Self> {
        Ok(Self(Arc::new(ron::from_str(state).map_err(refusal)?)))
    }

    fn __getnewargs__(&self) -> Result<(String,)> {
        Ok((ron::to_string(&*self.0).map_err(bug)?,))
    }

    fn design(&self) -> Result<String> {
        as_json(&self.0.design)
    }

    fn start(&self) -> Result<String> {
        as_json(&self.0.start)
    }

    /// The objective, evaluations, seconds, stop and feasibility.
    fn verdict(&self) -> (f64, usize, f64, String, bool) {
        let outcome = &self.0;
        (
            outcome.objective,
            outcome.evaluations,
            outcome.seconds,
            outcome.stop.to_string(),
            outcome.feasible,
        )
    }

    fn history<'py>(&self, py: Python<'py>) -> Vector<'py> {
        PyArray1::from_iter(py, self.0.history.iter().flat_map(|it| [it.objective, it.violation]))
    }

    fn summary(&self, py: Python<'_>) -> Result<String> {
        self.detached(py, |outcome| json(&Summary::new(outcome)))
    }

    fn report(&self, py: Python<'_>) -> Result<String> {
        self.detached(py, |outcome| Ok(coilshape_report::of_outcome(TITLE, outcome)?))
    }

    fn save(&self, py: Python<'_>, folder: PathBuf) -> Result<()> {
        self.detached(py, |outcome| write(&mut Folder::open(folder, &outcome.design)?, outcome))
    }
}

#[pyclass(frozen, module = "coilshape._core")]
pub(crate) struct Problem(Arc<coilshape::Problem>);

impl Problem {
    fn at<T: Send + 'static>(
        &self,
        x: PyReadonlyArray1<'_, f64>,
        work: fn(&coilshape::Problem, &[f64]) -> Result<T>,
    ) -> Result<T> {
        let (problem, values) = (self.0.clone(), x.as_array().to_vec());
        detached(x.py(), move || work(&problem, &values))
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new(py: Python<'_>, design: String) -> Result<Self> {
        detached(py, move || Ok(Self(Arc::new(coilshape::Problem::new(&spelt(&design)?)?))))
    }

    fn start<'py>(&self, py: Python<'py>) -> Vector<'py> {
        PyArray1::from_slice(py, self.0.start())
    }

    fn bounds(&self) -> Vec<(f64, f64)> {
        self.0.bounds()
    }

    fn value_and_gradient<'py>(&self, x: PyReadonlyArray1<'py, f64>) -> Result<(f64, Vector<'py>)> {
        let py = x.py();
        let (value, gradient) = self.at(x, |problem, x| Ok(problem.value_and_gradient(x)?))?;
        Ok((value, PyArray1::from_vec(py, gradient)))
    }

    fn design_at(&self, x: PyReadonlyArray1<'_, f64>) -> Result<String> {
        self.at(x, |problem, x| as_json(&problem.design_at(x)?))
    }

    fn limits_at(&self, x: PyReadonlyArray1<'_, f64>) -> Result<String> {
        self.at(x, |problem, x| json(&problem.limits_at(x)?))
    }
}
