//! Stops long work at the caller's wish.
//!
//! ```
//! use valpd_circuits::{Fault, cancel};
//!
//! let stopped = cancel::Signal::new(|| true).during(cancel::check);
//! assert!(stopped.unwrap_err().is(Fault::Cancelled));
//! assert!(cancel::check().is_ok());
//! ```

use std::cell::RefCell;
use std::sync::Arc;

use crate::{Error, Fault, Result};

thread_local! {
    static CURRENT: RefCell<Signal> = RefCell::default();
}

/// A callback that tells whether to stop. The default never does.
#[derive(Clone, Default)]
pub struct Signal(Option<Arc<dyn Fn() -> bool + Send + Sync>>);

/// Puts the outer signal back, even after a panic.
struct Restore(Signal);

impl Drop for Restore {
    fn drop(&mut self) {
        CURRENT.set(std::mem::take(&mut self.0));
    }
}

impl Signal {
    /// `is_cancelled` is called often, and from any thread.
    pub fn new(is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(is_cancelled)))
    }

    /// The signal of this thread's work, to hand to other threads.
    pub fn current() -> Self {
        CURRENT.with_borrow(Self::clone)
    }

    /// Does `work` on this thread, so that each [`check`] in it asks this signal.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        let _outer = Restore(CURRENT.replace(self.clone()));
        work()
    }
}

/// Long work calls this wherever it can stop and leave nothing half done.
///
/// # Errors
/// [`Fault::Cancelled`], if this thread's signal says so.
pub fn check() -> Result<()> {
    if Signal::current()
        .0
        .is_some_and(|is_cancelled| is_cancelled())
    {
        let remedy = "start it again; what it had finished is kept";
        return Err(Error::of(
            Fault::Cancelled,
            "the work was cancelled",
            remedy,
        ));
    }
    Ok(())
}
