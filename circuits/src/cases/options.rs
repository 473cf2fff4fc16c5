//! What a case file's user says about it.

/// How to read a case file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CaseOptions {
    /// The heading of the column that says how often each row occurs; by default Netica's
    /// `NumCases`, if there is one.
    pub weight: Option<String>,
    /// Whether a column that names no variable is ignored instead of refused.
    pub ignore_unknown_columns: bool,
    /// Whole numbers are positions of states, and this one is the first state.
    pub first_code: Option<u32>,
    /// Whether a value that is no state is a gap instead of an error.
    pub unknown_as_gap: bool,
    /// Where rows are steps, the heading of the column that tells sequences apart.
    pub sequence: Option<String>,
    /// Whether rows are steps.
    pub(crate) are_steps: bool,
    /// Whether a lost column of counts would change the result.
    pub(crate) counts_matter: bool,
    /// Whether the options came as Python's keywords.
    pub(crate) are_keywords: bool,
}

impl CaseOptions {
    /// How the user asks for this first code, or for none.
    pub(super) fn asking_first_code(&self, first: Option<u32>) -> String {
        match (first, self.are_keywords) {
            (Some(first), false) => format!("pass --first-code {first}"),
            (Some(first), true) => format!("pass first_code={first}"),
            (None, false) => "drop --first-code".to_owned(),
            (None, true) => "pass first_code=None".to_owned(),
        }
    }

    pub(super) fn asking_gaps(&self) -> &'static str {
        match self.are_keywords {
            true => "unknown_as_gap=True",
            false => "--unknown-as-gap",
        }
    }
}
