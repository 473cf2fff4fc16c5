//! `valpd filter`.

use std::path::PathBuf;

use clap::Args;

use super::case_flags::StepArgs;
use super::model_flags::{EvidenceArgs, ModelArgs};
use super::print;
use super::progress::shown;
use crate::spec::values::positive;
use crate::{Filter, Result};

/// The arguments of `filter`.
#[derive(Args)]
#[command(mut_arg("slices", |flag| flag.help("Not for a filter, which takes a step for each row")))]
pub struct FilterArgs {
    /// A CSV, .cas or .xlsx file with a row for each step; each gets one line of JSON. Other evidence applies to every row.
    #[arg(long, value_name = "FILE.csv")]
    cases: PathBuf,
    /// Give the marginals of these variables only, and the best action of a decision among them.
    #[arg(long, value_name = "X,Y")]
    targets: Vec<String>,
    /// The only variables that carry evidence [default: those that have a column].
    #[arg(long, value_name = "A,B")]
    observable: Vec<String>,
    /// Give the marginals of N steps later.
    #[arg(long, value_name = "N", default_value_t = 0)]
    ahead: u64,
    /// Give each step's marginals given its whole sequence, the later steps too.
    #[arg(long)]
    smooth: bool,
    /// The least probability of a joint state that is possible [default: none in the reference, a design's own, or 2^-100 in C].
    #[arg(long, value_name = "P", value_parser = positive)]
    floor: Option<f64>,
    /// Also draw the marginals over time.
    #[arg(long, value_name = "FILE.svg")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    evidence: EvidenceArgs,
    #[command(flatten)]
    reading: StepArgs,
}

impl FilterArgs {
    /// What the flags ask for.
    pub fn request(&self) -> Filter {
        Filter {
            model: self.model.source(),
            engine: self.model.options(),
            evidence: self.evidence.findings(),
            targets: self.targets.clone(),
            observable: self.observable.clone(),
            floor: self.floor,
            ahead: self.ahead,
            smooth: self.smooth,
            case_options: self.reading.options(),
            svg: self.svg.clone(),
        }
    }

    pub(super) fn run(&self) -> Result<()> {
        let request = self.request();
        shown(|monitor| request.each_batch(self.cases.clone(), monitor, |rows| print::lines(&rows)))
    }
}
