//! Long work without the interpreter lock, which Ctrl-C can still stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{panic, thread};

use dicrotic_pipeline::Error;
use pyo3::prelude::*;

use crate::errors::raise;

const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

/// Python handles signals only on its main thread, so `work` gets another, and a flag to stop at.
pub(crate) fn wait_for<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(Arc<AtomicBool>) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let stop = Arc::new(AtomicBool::new(false));
    py.detach(|| {
        thread::scope(|scope| {
            let (working, done) = mpsc::channel::<()>();
            let worker = scope.spawn(|| {
                let _until_done = working;
                work(stop.clone())
            });
            let mut signals = Ok(());
            while signals.is_ok() && done.recv_timeout(BETWEEN_LOOKS) == Err(mpsc::RecvTimeoutError::Timeout)
            {
                signals = Python::attach(|py| py.check_signals());
            }
            stop.store(signals.is_err(), Ordering::Relaxed);
            let result = worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
            signals.and_then(|()| result.map_err(raise))
        })
    })
}
