//! Progress on the terminal.

use eigenfield_linalg::Monitor;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// The time between two looks at the progress: quick for the eye, and no load on the solver.
const REFRESH: Duration = Duration::from_millis(100);

/// Runs `work`. Once it has taken a second, its progress shows on standard error, if that is a terminal.
pub(crate) fn shown<T>(work: impl FnOnce(Monitor) -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work(Monitor::default());
    }
    let style =
        ProgressStyle::with_template("{spinner} {elapsed} {msg}").unwrap_or_else(|_| ProgressStyle::default_spinner());
    let bar = ProgressBar::hidden().with_style(style).with_message("working");
    let updated = bar.clone();
    let monitor = Monitor::new(move |progress| {
        updated.set_message(match progress.total {
            0 => format!("{}: {}", progress.stage, progress.done),
            total => format!("{}: {} of {total}", progress.stage, progress.done),
        });
        ControlFlow::Continue(())
    });
    let (working, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if ended.recv_timeout(Duration::from_secs(1)) == Err(RecvTimeoutError::Timeout) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                while ended.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
                    bar.tick();
                }
                bar.finish_and_clear();
            }
        });
        let _working = working;
        work(monitor)
    })
}
