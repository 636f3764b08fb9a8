//! Running a task on other threads, while this one shows progress and waits for Ctrl-C.

use eigenfield_core::{Error, ErrorKind, Result};
use eigenfield_linalg::{Monitor, Progress};
use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

pyo3::create_exception!(eigenfield._native, Failure, PyException, "The kind and the message of an error.");

pub(crate) fn described(error: &Error) -> (String, String) {
    (format!("{:?}", error.kind()), error.to_string())
}

pub(crate) fn failure(error: Error) -> PyErr {
    Failure::new_err(described(&error))
}

/// The number of threads, or 0 for one on each core, and what is told of the stage, the work done and all of it.
#[derive(FromPyObject)]
pub(crate) struct Control(usize, Py<PyAny>);

/// A forked process has none of its parent's threads, so each process makes pools of its own.
fn pool(threads: usize) -> Result<&'static ThreadPool> {
    static POOLS: Mutex<Vec<(u32, usize, &ThreadPool)>> = Mutex::new(Vec::new());
    let (mut pools, process) = (POOLS.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    if let Some(known) = pools.iter().find(|known| (known.0, known.1) == (process, threads)) {
        return Ok(known.2);
    }
    let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20).build();
    let pool = Box::leak(Box::new(
        pool.map_err(|error| Error::new(ErrorKind::Limit, format!("cannot start the threads: {error}")))?,
    ));
    pools.push((process, threads, pool));
    Ok(pool)
}

/// Tells the work to stop when the caller leaves, for whatever reason.
struct Abandon(Arc<AtomicBool>);

impl Drop for Abandon {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Runs `work` without the GIL. At a signal it returns at once, and the work ends when it next reports progress.
pub(crate) fn run_detached<T: Send + 'static>(
    py: Python<'_>,
    control: Control,
    work: impl FnOnce(Monitor) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (latest, abandon) = (Arc::new(Mutex::new(None::<Progress>)), Abandon(Arc::default()));
    let (heard, is_abandoned) = (Arc::clone(&latest), Arc::clone(&abandon.0));
    let monitor = Monitor::new(move |progress| {
        _ = heard.try_lock().map(|mut heard| *heard = Some(progress));
        if is_abandoned.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let (sender, mut receiver) = mpsc::channel();
    pool(control.0).map_err(failure)?.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(monitor)))));
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(Duration::from_millis(100))) {
            Ok(Ok(outcome)) => return outcome.map_err(failure),
            Err(mpsc::RecvTimeoutError::Timeout) => py.check_signals()?,
            _ => {
                return Err(PyRuntimeError::new_err("eigenfield has met an error of its own; please report the input"));
            }
        }
        let progress = *latest.lock().unwrap_or_else(PoisonError::into_inner);
        control.1.call1(
            py,
            progress.map_or(("working", 0, 0), |progress| (progress.stage, progress.done, progress.total)),
        )?;
    }
}
