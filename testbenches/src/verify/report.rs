//! What a verification found.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::Serialize;
use valpd_circuits::circuit::Output;
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Fault, Result, Wide};
use valpd_hdlgen::Figures;
use valpd_simulator::Timing;

use super::upsets::Upsets;

/// The mismatches that a report spells out; the others are only counted.
const MISMATCHES_KEPT: usize = 10;
const NOTHING_COMPARED: &str =
    "every case with possible evidence left the range, so no value could be checked";

/// One difference.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mismatch {
    /// The case, counted from 0; none while the ports are tried with other traffic.
    pub case: Option<usize>,
    /// The cycle since the first reset, counted from 0.
    pub cycle: Option<usize>,
    /// The output or the pin.
    pub output: String,
    /// How it differs.
    pub detail: String,
}

impl Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.case {
            Some(case) => write!(f, "case {case}, ")?,
            None => write!(f, "between cases, ")?,
        }
        if let Some(cycle) = self.cycle {
            write!(f, "cycle {cycle}, ")?;
        }
        write!(f, "{}: {}", self.output, self.detail)
    }
}

/// The result of a verification. It passed if, and only if, there are no mismatches.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The cases that were run.
    pub cases: usize,
    /// The further queries that were run through the named ports.
    pub named_cases: usize,
    /// The torn, corrupt and foreign updates that were sent, if the named ports take updates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bad_updates: Option<usize>,
    /// With `exhaustive`: how many combinations of findings there are. Each is among the cases.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub combinations: Option<usize>,
    /// With `exhaustive`: how many of them went through each set of ports that takes findings. The
    /// keys are `stream_ports`, `pipeline`, `named_ports` and `integer_registers`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub combinations_at: BTreeMap<String, usize>,
    /// All differences, between any two of Verilator, the simulator and the reference. A run in
    /// which no value could be compared has one.
    pub mismatches: usize,
    /// The first few of them.
    pub first_mismatches: Vec<Mismatch>,
    /// The cases that raised the range flag, so that the reference could not judge them.
    pub out_of_range: usize,
    /// The other cases whose evidence is possible.
    pub compared: usize,
    /// Whether the gradient sums raised it.
    pub sums_out_of_range: bool,
    /// The greatest error of any val, pd or posterior without the flag.
    pub max_relative_error: f64,
    /// The design's bound on it.
    pub error_bound: f64,
    /// The cycles that were run.
    pub cycles: usize,
    /// On one thread, in a stream without pauses.
    pub simulator_cycles_per_second: f64,
    /// Likewise.
    pub verilator_cycles_per_second: f64,
    /// The folder's files that are not as `valpd build` wrote them.
    pub edited_files: Vec<String>,
    /// With `upsets`, unless an earlier check failed: what the flipped bits did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upsets: Option<Upsets>,
}

impl Report {
    /// The verdict, as the error that `valpd verify` ends with.
    ///
    /// # Errors
    /// There are mismatches.
    pub fn verdict(&self) -> Result<()> {
        if self.mismatches == 0 {
            return Ok(());
        }
        if self.mismatches == 1 && self.compared_nothing() {
            let remedy = "build with a --format of more exponent bits";
            return Err(Error::of(Fault::OutOfRange, NOTHING_COMPARED, remedy));
        }
        let first: Vec<String> = (self.first_mismatches.iter())
            .map(|mismatch| format!("\n{mismatch}"))
            .collect();
        let cause = format!(
            "mismatches: {}, starting with{}",
            self.mismatches,
            first.concat()
        );
        let remedy = match self.upsets {
            Some(_) => {
                "if the folder was edited, undo that or build it again; else this is a fault in valpd, so please report it. The same --upsets and --seed repeat it"
            }
            None => {
                "if the folder was edited, undo that or build it again; --vcd FILE shows the stream ports in each cycle"
            }
        };
        Err(Error::new("mismatch", cause, remedy))
    }

    fn compared_nothing(&self) -> bool {
        let first = self.first_mismatches.first();
        first.is_some_and(|mismatch| mismatch.detail == NOTHING_COMPARED)
    }

    /// A run that checked no value counts as a mismatch, so that the count alone is the verdict.
    pub(super) fn require_a_comparison(&mut self) {
        if self.mismatches == 0 && self.out_of_range > 0 && self.compared == 0 {
            self.record(|| Mismatch {
                case: None,
                cycle: None,
                output: "the range flag".to_owned(),
                detail: NOTHING_COMPARED.to_owned(),
            });
        }
    }

    /// So many more combinations went through these ports.
    pub(super) fn count_combinations(&mut self, ports: &str, count: usize) {
        *self.combinations_at.entry(ports.to_owned()).or_default() += count;
    }

    pub(super) fn record(&mut self, mismatch: impl FnOnce() -> Mismatch) {
        self.mismatches += 1;
        if self.first_mismatches.len() < MISMATCHES_KEPT {
            self.first_mismatches.push(mismatch());
        }
    }
}

/// The stated figures that are not what the ports show.
pub(super) fn wrong_figures(ports: Timing, stated: &Figures) -> impl Iterator<Item = Mismatch> {
    let loaded = stated.loaded_latency_cycles.unwrap_or(0);
    let pairs = [
        (
            "latency_cycles",
            ports.latency_cycles as f64,
            stated.latency_cycles as f64,
        ),
        (
            "loaded_latency_cycles",
            ports.loaded_latency_cycles as f64,
            loaded as f64,
        ),
        (
            "cycles_per_query",
            ports.cycles_per_query,
            stated.cycles_per_query,
        ),
    ];
    let wrong = pairs.into_iter().filter(|pair| pair.1 != pair.2);
    wrong.map(|(key, found, stated)| Mismatch {
        case: None,
        cycle: None,
        output: key.to_owned(),
        detail: format!("the ports show {found}, and design.json says {stated}"),
    })
}

/// A zero must be met exactly.
pub(super) fn relative_error(found: Wide, exact: Wide) -> f64 {
    match (exact.is_zero(), found.is_zero()) {
        (true, true) => 0.0,
        (true, false) => f64::MAX,
        _ => ((found - exact) / exact).abs().to_f64().min(f64::MAX),
    }
}

/// An output, by the network's names.
pub(super) fn describe(network: &Network, output: Output) -> String {
    let state = |indicator: u32| {
        let (id, state) = network.indicator_owner(indicator as usize);
        format!(
            "{:?} = {:?}",
            network.variable(id).name,
            network.variable(id).states[state]
        )
    };
    let entry = |parameter: u32| match network.parameter_owner(parameter as usize) {
        (table, entry) if network.is_bayesian() => {
            format!("parameter {entry} of {:?}", network.variables()[table].name)
        }
        (table, entry) => format!("parameter {entry} of factor {table}"),
    };
    match output {
        Output::Val => "val".to_owned(),
        Output::PdIndicator(index) => format!("pd of {}", state(index)),
        Output::Posterior(index) => format!("posterior of {}", state(index)),
        Output::PdParameter(index) => format!("pd of {}", entry(index)),
        Output::GradientSum(index) => format!("gradient sum of {}", entry(index)),
    }
}
