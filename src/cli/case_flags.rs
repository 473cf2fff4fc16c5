//! The flags for a case file.

use clap::Args;
use valpd_circuits::cases::CaseOptions;

const CASES: &str = "Case file";

/// How a case file is read. The command names its file's argument `cases`.
#[derive(Args)]
#[group(requires = "cases", multiple = true)]
pub struct CaseArgs {
    /// The column that says how often each row occurs [default: NumCases, if there is one].
    #[arg(long, help_heading = CASES, value_name = "COLUMN")]
    weight: Option<String>,
    /// Ignore the columns that name no variable.
    #[arg(long, help_heading = CASES)]
    ignore_unknown_columns: bool,
    /// Whole numbers are positions of states, and this one is the first state.
    #[arg(long, help_heading = CASES, value_name = "0|1", value_parser = clap::value_parser!(u32).range(0..=1))]
    first_code: Option<u32>,
    /// Take a value that is no state for a gap.
    #[arg(long, help_heading = CASES)]
    unknown_as_gap: bool,
}

/// How a case file whose rows can be steps is read.
#[derive(Args)]
pub struct StepArgs {
    /// For a dynamic network, the column that tells sequences apart; their rows may be mixed.
    #[arg(long, help_heading = CASES, value_name = "COLUMN")]
    sequence: Option<String>,
    #[command(flatten)]
    cases: CaseArgs,
}

impl StepArgs {
    pub fn options(&self) -> CaseOptions {
        let mut options = self.cases.options();
        options.sequence.clone_from(&self.sequence);
        options
    }
}

impl CaseArgs {
    pub fn options(&self) -> CaseOptions {
        let mut options = CaseOptions::default();
        options.weight.clone_from(&self.weight);
        options.ignore_unknown_columns = self.ignore_unknown_columns;
        options.first_code = self.first_code;
        options.unknown_as_gap = self.unknown_as_gap;
        options
    }
}
