//! The one error type of all `valpd` crates: a code, the cause and the remedy.

mod excerpt;

use std::fmt::{self, Display};
use std::ops::Range;
use std::path::Path;

use miette::{Diagnostic, LabeledSpan, Severity, SourceCode};

use excerpt::{Excerpt, printable};

/// The result of anything in `valpd` that can be refused.
pub type Result<T> = std::result::Result<T, Error>;

/// A refusal, a failed check or a warning. It renders as a [`miette`] diagnostic.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

/// The errors that a caller may want to treat differently from all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The evidence has probability zero.
    ImpossibleEvidence,
    /// A number left the engine's range.
    OutOfRange,
    /// A file, circuit or program exceeds a limit.
    TooLarge,
    /// A design needs more than its device has.
    DoesNotFit,
    /// An outside program failed.
    ToolFailed,
    /// A core's reply cannot be the answer to its packet.
    WrongAnswer,
    /// The Verilog and its model differ so much that their cycles cannot be matched up.
    Diverged,
    /// A design folder is of a later release.
    NewerDesign,
    /// A sweep is of a later release.
    NewerSweep,
    /// The caller asked the work to stop.
    Cancelled,
    /// A case lacks the finding of a sensor that the core takes always to have one.
    MissingFinding,
}

impl Fault {
    fn code(self) -> &'static str {
        match self {
            Self::ImpossibleEvidence => "impossible-evidence",
            Self::OutOfRange => "out-of-range",
            Self::TooLarge => "too-large",
            Self::DoesNotFit => "does-not-fit",
            Self::ToolFailed => "tool-failed",
            Self::WrongAnswer => "wrong-answer",
            Self::Diverged => "diverged",
            Self::NewerDesign => "newer-design",
            Self::NewerSweep => "newer-sweep",
            Self::Cancelled => "cancelled",
            Self::MissingFinding => "missing-finding",
        }
    }
}

#[derive(Clone, Debug)]
struct Details {
    code: &'static str,
    fault: Option<Fault>,
    cause: String,
    remedy: String,
    severity: Severity,
    place: Option<Excerpt>,
}

impl Error {
    /// `code` is a short kebab-case name for the kind of fault.
    pub fn new(code: &'static str, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self(Box::new(Details {
            code,
            fault: None,
            cause: printable(&cause.into()),
            remedy: printable(&remedy.into()),
            severity: Severity::Error,
            place: None,
        }))
    }

    /// An error that callers tell by its [`Fault`].
    pub fn of(fault: Fault, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        let mut error = Self::new(fault.code(), cause, remedy);
        error.0.fault = Some(fault);
        error
    }

    /// Whether it is this fault.
    pub fn is(&self, fault: Fault) -> bool {
        self.0.fault == Some(fault)
    }

    /// The same error, with more said before its cause.
    #[must_use]
    pub fn prefaced(mut self, preface: &str) -> Self {
        self.0.cause.insert_str(0, &printable(preface));
        self
    }

    /// The same error, with one more sentence in its remedy.
    pub(crate) fn advising(mut self, advice: &str) -> Self {
        let remedy = &mut self.0.remedy;
        *remedy += if remedy.ends_with('?') { " " } else { ". " };
        *remedy += advice;
        self
    }

    /// A failure to do `action` ("read", "write") to `path`.
    pub fn io(action: &str, path: &Path, error: &std::io::Error) -> Self {
        Self::new(
            "io",
            format!("cannot {action} {}: {error}", path.display()),
            "check the path, its permissions and the free space",
        )
    }

    /// Points at the bytes `span` of `text`, the content of `file`. Only the text nearby is kept.
    #[must_use]
    pub fn at(self, file: &str, text: &str, span: Range<usize>) -> Self {
        self.at_line(file, 1, text, span)
    }

    /// Like [`Self::at`], for a part of a file that starts on line `line`.
    pub(crate) fn at_line(mut self, file: &str, line: u64, text: &str, span: Range<usize>) -> Self {
        self.0.place = Some(Excerpt::new(file, line as usize - 1, text, span));
        self
    }

    /// The same, for input that was in no file.
    pub(crate) fn unplaced(mut self) -> Self {
        self.0.place = None;
        self
    }

    /// The same, shown as a warning.
    #[must_use]
    pub fn into_warning(mut self) -> Self {
        self.0.severity = Severity::Warning;
        self
    }

    /// `FILE:LINE:COLUMN`, if the fault is at a place in a file.
    pub fn place(&self) -> Option<String> {
        self.0.place.as_ref().map(Excerpt::to_string)
    }

    /// The kind of fault, as messages name it.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// What the user can do about it.
    pub fn remedy(&self) -> &str {
        &self.0.remedy
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.cause)
    }
}

impl std::error::Error for Error {}

impl Diagnostic for Error {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.0.code))
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(&self.0.remedy))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.0.place.as_ref()?)
    }

    fn severity(&self) -> Option<Severity> {
        Some(self.0.severity)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let span = self.0.place.as_ref()?.span();
        Some(Box::new(std::iter::once(LabeledSpan::underline(span))))
    }
}
