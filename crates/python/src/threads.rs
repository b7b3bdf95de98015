//! Work on other threads, while the calling one stays free to hear Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::{Result, bug};

const LISTEN_EVERY: Duration = Duration::from_millis(50);

/// A pool of so many threads, or one for each core.
pub(crate) fn pool(threads: Option<usize>) -> Result<ThreadPool> {
    ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build().map_err(bug)
}

/// The pool for short work. Threads do not survive a `fork`, so each process makes its own, and
/// rayon's global pool is never used.
fn shared_pool() -> Result<Arc<ThreadPool>> {
    static SHARED: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);
    let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    if let Some((_, pool)) = shared.as_ref().filter(|(owner, _)| *owner == process) {
        return Ok(pool.clone());
    }
    let own = Arc::new(pool(None)?);
    // Dropping a parent's pool would signal threads that are not there.
    std::mem::forget(shared.replace((process, own.clone())));
    Ok(own)
}

/// Does `work` without the GIL. Ctrl-C raises at once, and leaves the work to end unheard.
pub(crate) fn detached<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    wait(py, &*shared_pool()?, work, Err)
}

/// Does `work` in `pool`. An exception from a signal's handler goes to `on_signal`, which may
/// raise it, or keep waiting.
pub(crate) fn wait<T: Send + 'static>(
    py: Python<'_>,
    pool: &ThreadPool,
    work: impl FnOnce() -> Result<T> + Send + 'static,
    on_signal: impl Fn(PyErr) -> PyResult<()>,
) -> Result<T> {
    let (sender, mut receiver) = channel();
    pool.spawn(move || _ = catch_unwind(AssertUnwindSafe(|| sender.send(work()))));
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(LISTEN_EVERY)) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) => py.check_signals().or_else(&on_signal)?,
            Err(RecvTimeoutError::Disconnected) => return Err(bug("coilshape itself failed")),
        }
    }
}
