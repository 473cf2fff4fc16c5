//! `valpd learn`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use valpd_circuits::learning::Method;

use super::case_flags::StepArgs;
use super::model_flags::ModelArgs;
use super::print::{self, Table};
use super::progress::shown;
use crate::ask::saving::Saved;
use crate::{Learn, Learned, Result};

#[derive(Clone, Copy, ValueEnum)]
enum MethodFlag {
    /// Expectation maximisation.
    Em,
    /// Projected gradient ascent.
    Apn,
}

/// The arguments of `learn`.
#[derive(Args)]
pub struct LearnArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// The cases, as CSV, .cas or .xlsx: the header names variables, and an empty cell is unobserved.
    /// For a dynamic network a row is a step, or with --slices a whole sequence.
    #[arg(value_name = "DATA.csv")]
    cases: PathBuf,
    #[command(flatten)]
    reading: StepArgs,
    /// How the parameters move.
    #[arg(long, value_enum, default_value = "em")]
    method: MethodFlag,
    /// Take this many steps [default: until convergence, and 100 at most].
    #[arg(long, value_name = "N")]
    iterations: Option<usize>,
    /// Stop once a step changes the log-likelihood by at most this share of itself
    /// [default: 1e-6, and no test if --iterations is given].
    #[arg(long, value_name = "R")]
    tolerance: Option<f64>,
    /// Add this pseudo-count to every entry of each row that the cases reach.
    #[arg(long, value_name = "COUNT", default_value_t = 0.0)]
    prior: f64,
    /// Count each row of the model's own tables as this many cases.
    #[arg(long, value_name = "N", default_value_t = 0.0)]
    experience: f64,
    /// Spread this many cases evenly over each table: the BDeu prior.
    #[arg(long, value_name = "N", default_value_t = 0.0)]
    bdeu: f64,
    /// Keep the tables of these variables as they are.
    #[arg(long, value_name = "A,B")]
    fixed: Vec<String>,
    /// Also try this many random starts, the same in every run, and keep the best result.
    #[arg(long, value_name = "N", default_value_t = 0)]
    restarts: usize,
    /// Write the learned network.
    #[arg(short, long, value_name = "OUT.bif")]
    output: Option<PathBuf>,
}

impl LearnArgs {
    /// What the flags ask for.
    pub fn request(&self) -> Learn {
        Learn {
            model: self.model.source(),
            engine: self.model.options(),
            cases: self.cases.clone().into(),
            case_options: self.reading.options(),
            method: match self.method {
                MethodFlag::Em => Method::Em,
                MethodFlag::Apn => Method::Apn,
            },
            iterations: self.iterations,
            tolerance: self.tolerance,
            prior: self.prior,
            experience: self.experience,
            bdeu: self.bdeu,
            fixed: self.fixed.clone(),
            restarts: self.restarts,
            output: self.output.clone(),
        }
    }

    pub(super) fn run(&self, json: bool) -> Result<()> {
        let request = self.request();
        let learned = shown(|monitor| request.run(monitor))?;
        print::result(&learned, json, |learned| {
            let mut table = self.table(learned);
            if self.output.is_none() {
                let ending = Saved::ending(&learned.network);
                table.row([
                    "not saved",
                    &format!("-o OUT.{ending} writes the learned network"),
                ]);
            }
            table
        })
    }

    /// The result for people.
    pub fn describe(&self, learned: &Learned) -> String {
        self.table(learned).to_string()
    }

    fn table(&self, learned: &Learned) -> Table {
        let history = &learned.log_likelihood;
        let steps = history.len() - 1;
        let ending = if learned.converged {
            " (converged)"
        } else {
            ""
        };
        let mut table = Table::with_header([learned.what_cases_are(), &learned.cases.to_string()]);
        if learned.total_weight != learned.cases as f64 {
            table.row(["with their counts", &learned.total_weight.to_string()]);
        }
        match learned.start {
            0 if self.restarts == 0 => {}
            0 => table.row(["best start", "the model's own"]),
            start => table.row([
                "best start",
                &format!("random, {start} of {}", self.restarts),
            ]),
        }
        table.row(["steps", &format!("{steps}{ending}")]);
        table.row([
            "log-likelihood",
            &format!("{:.4} to {:.4}", history[0], history[steps]),
        ]);
        let fate = match self.bdeu > 0.0 {
            true => "set by the prior alone",
            false => "kept as they were",
        };
        table.row(["unseen rows", &format!("{}, {fate}", learned.unseen_rows)]);
        if let Some(path) = &self.output {
            table.row(["written to", &path.to_string_lossy()]);
        }
        table
    }
}
