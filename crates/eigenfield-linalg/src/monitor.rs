//! Progress reports from long computations, and cancelling them.

use eigenfield_core::{Error, ErrorKind, Result};
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

/// How far a computation has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in words for people.
    pub stage: &'static str,
    /// The work of this stage that is finished, in columns, eigenvalues or bits.
    pub done: u64,
    /// All the work of this stage.
    pub total: u64,
}

type Callback = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// A callback that hears of progress and may stop the computation. The default does neither.
///
/// ```
/// use eigenfield::Monitor;
/// use std::ops::ControlFlow;
/// use std::time::{Duration, Instant};
///
/// let deadline = Instant::now() + Duration::from_secs(60);
/// let monitor = Monitor::new(move |progress| {
///     eprintln!("{}: {} of {}", progress.stage, progress.done, progress.total);
///     if Instant::now() < deadline { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
/// });
/// ```
#[derive(Clone, Default)]
pub struct Monitor(Option<Arc<Callback>>);

impl Monitor {
    /// `callback` is called often, from any thread. `Break` ends the computation with [`ErrorKind::Cancelled`].
    pub fn new(callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    #[doc(hidden)]
    #[inline]
    pub fn report(&self, stage: &'static str, done: usize, total: usize) -> Result<()> {
        match &self.0 {
            Some(callback) if callback(Progress { stage, done: done as u64, total: total as u64 }).is_break() => {
                Err(Error::new(ErrorKind::Cancelled, format!("cancelled during {stage}")))
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Monitor").field(&self.0.is_some()).finish()
    }
}
