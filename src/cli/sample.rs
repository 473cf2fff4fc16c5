//! `valpd sample`.

use std::io::{self, IsTerminal};

use clap::Args;

use super::model_flags::{EvidenceArgs, ModelArgs};
use super::print;
use super::progress::shown;
use crate::text::safe;
use crate::{Result, Sample, SearchOptions};

/// The arguments of `sample`.
#[derive(Args)]
#[command(
    mut_arg("seed", |flag| flag.help("The same seed gives the same rows").help_heading(None)),
    mut_arg("slices", |flag| flag.help("Make each row a whole sequence of so many steps")),
    mut_arg("engine", |flag| flag.hide(true)),
    mut_arg("port", |flag| flag.hide(true))
)]
pub struct SampleArgs {
    /// How many rows to draw. For a dynamic network they are the steps of one sequence.
    #[arg(long, value_name = "N", default_value_t = 1)]
    count: usize,
    /// Give these variables only [default: all, or those that a design can observe].
    #[arg(long, value_name = "A,B")]
    observable: Vec<String>,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    evidence: EvidenceArgs,
}

impl SampleArgs {
    /// What the flags ask for.
    pub fn request(&self) -> Sample {
        let mut engine = self.model.options();
        let seed = std::mem::replace(&mut engine.search.seed, SearchOptions::default().seed);
        Sample {
            model: self.model.source(),
            engine,
            evidence: self.evidence.findings(),
            observable: self.observable.clone(),
            count: self.count,
            seed,
        }
    }

    pub(super) fn run(&self, json: bool) -> Result<()> {
        let mut is_first = true;
        shown(|monitor| {
            self.request().each_batch(monitor, |samples| {
                if json {
                    return print::lines(&Vec::from_iter(samples.named_rows()));
                }
                let mut text = samples.csv(std::mem::take(&mut is_first))?;
                // A file must have the names as they are.
                if io::stdout().is_terminal() {
                    text = text
                        .lines()
                        .map(|line| safe(line).into_owned() + "\n")
                        .collect();
                }
                print::out(text).map(|()| print::flow())
            })
        })
    }
}
