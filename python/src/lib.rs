//! `shoptune._native`: passes text between Python and [`shoptune::embedding`], without the GIL while it waits.

mod chains;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use shoptune::embedding::{self, Asked, Fault, FaultKind, Level, Message, SolveArguments, Source, Told};

fn raise(Fault { kind, text }: Fault) -> PyErr {
    match kind {
        FaultKind::Input => PyValueError::new_err(text),
        FaultKind::Failure => PyRuntimeError::new_err(text),
        FaultKind::Interrupted => PyKeyboardInterrupt::new_err(text),
    }
}

fn log(python: Python, messages: Vec<Message>) -> PyResult<()> {
    for Message { level, text } in messages {
        let logger = python.import("logging")?.call_method1("getLogger", ("shoptune",))?;
        let method = match level {
            Level::Status => "info",
            Level::Warning => "warning",
        };
        logger.call_method1(method, ("%s", text))?;
    }
    Ok(())
}

/// Repeats `step`, which waits for a moment, until it gives something. Ctrl-C is noticed between the steps.
fn wait_for<T: Send>(
    python: Python,
    step: impl Fn() -> Option<T> + Sync,
    messages: impl Fn() -> Vec<Message>,
) -> PyResult<T> {
    loop {
        let found = python.detach(&step);
        log(python, messages())?;
        match found {
            Some(found) => return Ok(found),
            None => python.check_signals()?,
        }
    }
}

#[pyclass(frozen)]
struct Session(embedding::Session);

#[pymethods]
impl Session {
    #[new]
    fn new(python: Python, definition: &str) -> PyResult<Self> {
        let session = python.detach(|| embedding::Session::start(definition)).map_err(raise)?;
        let session = Self(session);
        session.is_over(python)?;
        session.0.fault().map_err(raise)?;
        Ok(session)
    }

    #[staticmethod]
    fn check(python: Python, definition: &str) -> PyResult<()> {
        python.detach(|| embedding::Session::check(definition)).map_err(raise)
    }

    #[getter]
    fn folder(&self) -> PathBuf {
        self.0.folder().to_owned()
    }

    fn ask(&self, python: Python, wait: bool) -> PyResult<Option<String>> {
        match wait_for(python, || self.0.ask(wait), || self.0.messages())? {
            Asked::Run(run) => Ok(Some(run)),
            Asked::NeedsAnswers => Ok(None),
            Asked::Over => self.0.fault().map(|()| None).map_err(raise),
        }
    }

    fn tell(&self, number: u64, measures: Vec<(String, f64)>, curve: Vec<f64>) {
        self.0.tell(number, Told::Measures { measures, curve });
    }

    fn fail(&self, number: u64, cause: String) {
        self.0.tell(number, Told::Failed(cause));
    }

    fn is_over(&self, python: Python) -> PyResult<bool> {
        wait_for(python, || self.0.is_over(), || self.0.messages())
    }

    fn stop(&self, python: Python) -> PyResult<()> {
        self.0.stop();
        self.is_over(python).map(drop)
    }

    fn summary(&self, python: Python) -> PyResult<String> {
        self.0.save();
        self.is_over(python)?;
        python.detach(|| self.0.summary()).map_err(raise)
    }
}

#[pyfunction]
fn runs(python: Python, folder: PathBuf) -> PyResult<String> {
    python.detach(|| embedding::runs(&folder)).map_err(raise)
}

#[pyfunction]
fn stored_parts(python: Python, folder: PathBuf) -> Option<String> {
    python.detach(|| embedding::stored_parts(&folder))
}

#[pyfunction]
fn summary(python: Python, folder: PathBuf) -> PyResult<String> {
    python.detach(|| embedding::summary(&folder)).map_err(raise)
}

#[pyfunction]
fn pick_member(python: Python, folder: PathBuf, limits: Vec<String>) -> PyResult<usize> {
    python.detach(|| embedding::pick_member(&folder, &limits)).map_err(raise)
}

#[pyfunction]
fn settings_for(
    python: Python,
    folder: PathBuf,
    instance: Option<PathBuf>,
    table: Option<PathBuf>,
    features: Vec<(String, f64)>,
) -> PyResult<String> {
    python
        .detach(|| embedding::settings_for(&folder, instance.as_deref(), table.as_deref(), features))
        .map_err(raise)
}

#[pyfunction]
fn from_config_space(space: &str) -> PyResult<String> {
    embedding::from_config_space(space).map_err(raise)
}

#[pyclass(frozen)]
struct Predictor(embedding::Predictor);

#[pymethods]
impl Predictor {
    #[new]
    fn new(python: Python, folder: PathBuf, measure: Option<String>) -> PyResult<Self> {
        python.detach(|| embedding::Predictor::new(&folder, measure.as_deref())).map(Self).map_err(raise)
    }

    fn predict(&self, settings: &str) -> PyResult<[f64; 3]> {
        self.0.predict(settings).map_err(raise)
    }
}

/// The JSON of a dict, or a path.
#[derive(FromPyObject)]
enum Given<'py> {
    Json(Bound<'py, PyBytes>),
    File(PathBuf),
}

impl From<Given<'_>> for Source {
    fn from(given: Given) -> Self {
        match given {
            Given::Json(json) => Self::Json(json.as_bytes().to_vec()),
            Given::File(path) => Self::File(path),
        }
    }
}

#[pyfunction]
#[pyo3(signature = (instance, *, time, work, seed, solver, config, parameters, threads, reading, plant, start, earlier, now, freeze, move_price, down, extra_shifts, out, question))]
#[expect(clippy::too_many_arguments, reason = "they are those of `shoptune.solve`")]
fn solve(
    python: Python,
    instance: Given,
    time: Option<String>,
    work: Option<String>,
    seed: Option<String>,
    solver: Option<String>,
    config: Option<PathBuf>,
    parameters: Vec<(String, String)>,
    threads: Option<String>,
    reading: Option<String>,
    plant: Option<PathBuf>,
    start: Option<String>,
    earlier: Option<Given>,
    now: Option<String>,
    freeze: Option<String>,
    move_price: Option<String>,
    down: Vec<String>,
    extra_shifts: Vec<String>,
    out: Option<PathBuf>,
    question: Option<String>,
) -> PyResult<String> {
    let (instance, earlier) = (instance.into(), earlier.map(Source::from));
    let arguments = SolveArguments {
        instance,
        time,
        work,
        seed,
        solver,
        config,
        parameters,
        threads,
        reading,
        plant,
        start,
        earlier,
        now,
        freeze,
        move_price,
        down,
        extra_shifts,
        out,
        question,
    };
    let solving = embedding::Solving::start(arguments).map_err(raise)?;
    wait_for(python, || solving.schedule(), || solving.messages())?.map_err(raise)
}

#[pyfunction]
fn main(python: Python, arguments: Vec<OsString>, own_command: Vec<String>) -> u8 {
    python.detach(|| embedding::main(arguments, own_command))
}

#[pyfunction]
fn usable_cores() -> usize {
    embedding::default_threads()
}

#[pyfunction]
fn adopt_descendants() -> PyResult<()> {
    Ok(embedding::adopt_descendants()?)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        Predictor, Session, adopt_descendants, from_config_space, main, pick_member, runs, settings_for,
        solve, stored_parts, summary, usable_cores,
    };

    #[pymodule_export]
    use super::chains::{chain_of, read_chain, seconds};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &pyo3::Bound<pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        shoptune::embedding::spell_arguments_for_python();
        Ok(())
    }
}
