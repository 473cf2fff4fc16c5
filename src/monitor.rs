//! How a caller follows a request, and stops it.

use std::fmt::{self, Debug, Display};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use valpd_circuits::cancel::{self, Signal};
use valpd_circuits::{Error, Result};
use valpd_fpga::synth::Progress;
use valpd_hdlgen::Design;

/// What a request tells while it runs. Its texts hold the user's names as they are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// Something worth knowing.
    Note(String),
    /// Something that may be wrong, and does not stop the work.
    Warning(String),
    /// A warning on an input file, with its place and remedy.
    Diagnostic(Error),
    /// What the synthesis tools are doing.
    Synthesis(Progress),
    /// A sweep schedules its points.
    #[non_exhaustive]
    Scheduling {
        /// The schedules that are finished.
        done: usize,
        /// All schedules.
        total: usize,
    },
    /// Learning has read this many cases in its current step.
    CasesRead(u64),
    /// Learning has finished a step.
    #[non_exhaustive]
    LearningStep {
        /// Its number; 0 is the start.
        step: usize,
        /// The natural log-likelihood after it.
        log_likelihood: f64,
    },
}

/// The callbacks of a request. The default hears nothing and never cancels. Each callback may be
/// called from any thread.
///
/// ```
/// use valpd::{Event, Fault, Fit, Monitor};
///
/// let monitor = Monitor::default()
///     .on_event(|event| {
///         if let Event::Warning(text) = event {
///             eprintln!("{text}");
///         }
///     })
///     .cancel_when(|| true);
/// assert!(Fit::new("figure5").run(&monitor).unwrap_err().is(Fault::Cancelled));
/// ```
#[derive(Clone, Default)]
pub struct Monitor {
    listener: Option<Arc<dyn Fn(Event) + Send + Sync>>,
    is_cancelled: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").finish_non_exhaustive()
    }
}

impl Monitor {
    /// Hands each event to `listener`.
    #[must_use]
    pub fn on_event(mut self, listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        self.listener = Some(Arc::new(listener));
        self
    }

    /// Asks `is_cancelled` often. Once it has said yes, the request fails with
    /// [`Fault::Cancelled`](crate::Fault::Cancelled), and leaves no file half written.
    #[must_use]
    pub fn cancel_when(mut self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.is_cancelled = Some(Arc::new(is_cancelled));
        self
    }

    pub(crate) fn tell(&self, event: Event) {
        if let Some(listener) = &self.listener {
            listener(event);
        }
    }

    pub(crate) fn note(&self, message: impl Display) {
        self.tell(Event::Note(message.to_string()));
    }

    pub(crate) fn warn(&self, message: impl Display) {
        self.tell(Event::Warning(message.to_string()));
    }

    pub(crate) fn diagnose(&self, warnings: &[Error]) {
        for warning in warnings {
            self.tell(Event::Diagnostic(warning.clone()));
        }
    }

    pub(crate) fn warn_of_edits(&self, files: &[String]) {
        if !files.is_empty() {
            self.warn(format!("edited since `valpd build`: {}", files.join(", ")));
        }
    }

    /// For a design that is about to be written to another folder than its own.
    pub(crate) fn warn_of_copying(&self, design: &Design) {
        if !design.edited_files().is_empty() {
            self.warn(format!(
                "edited or missing since `valpd build`: {}; the copy keeps edits to the Verilog, pins and driver, and has the rest made afresh",
                design.edited_files().join(", ")
            ));
        }
    }

    /// Does one request's work, so that it can be cancelled.
    pub(crate) fn during<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let signal = self
            .is_cancelled
            .clone()
            .map_or_else(Signal::current, |ask| {
                // A callback that polls for Ctrl-C says yes only once.
                let said_yes = AtomicBool::new(false);
                Signal::new(move || {
                    if !said_yes.load(Ordering::Relaxed) && ask() {
                        said_yes.store(true, Ordering::Relaxed);
                    }
                    said_yes.load(Ordering::Relaxed)
                })
            });
        signal.during(|| {
            cancel::check()?;
            // Work that tries several ways may have taken the cancellation for the failure of one.
            work().or_else(|error| cancel::check().and(Err(error)))
        })
    }
}
