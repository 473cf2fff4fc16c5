//! A circuit written as C99, and what all the C that valpd writes shares. See `docs/reference/c.md`.

pub mod arrays;
mod body;
mod ends;
mod files;
mod filter;
mod integers;
mod logs;
mod lookups;
pub mod names;
mod numbers;
mod prefix;
mod runs;
mod signs;
mod straight;
mod tables;
pub mod text;

use crate::circuit::{Circuit, Output};
use crate::compile::{Search, check_request, check_states, compile, compile_cut};
use crate::engine::{Features, Outputs};
use crate::files::stamped;
use crate::network::Network;
use crate::reading::Reading;
use crate::reference::scalar;
use crate::time::{Filtering, RareTransition};
use crate::{Error, Result, Wide};
pub use body::Results;
use files::Files;
pub use integers::{Integers, Memory};
use lookups::Lookups;
use names::Constants;
pub use numbers::{Numbers, Precision};
pub use prefix::check_name;

/// A larger circuit is written as tables, which compile far more quickly.
const MAX_STRAIGHT_OPS: usize = 16_000;
/// A C compiler needs gigabytes for the tables of a larger circuit.
const MAX_OPS: usize = 8_000_000;

/// How the circuit is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A statement for each sum.
    Code,
    /// Tables, and a loop that walks them.
    Tables,
}

/// What the user can choose. What is `None` is chosen to suit the circuit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The prefix of files, types and functions.
    pub name: Option<String>,
    /// The type of the numbers.
    pub precision: Option<Precision>,
    /// Code or tables.
    pub form: Option<Form>,
    /// The sensors that get a function from their raw words to their states.
    pub readings: Vec<Reading>,
    /// Whether helpers are written as plain variables, so that a filter's belief is likelihoods.
    pub stateless: bool,
}

/// The files `NAME.h` and `NAME.c`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Emitted {
    /// The prefix of files, types and functions.
    pub name: String,
    /// The text of `NAME.h`.
    pub header: String,
    /// The text of `NAME.c`.
    pub source: String,
    /// The type, its range and its error.
    pub numbers: Numbers,
    /// Code or tables.
    pub form: Form,
    /// The order of a query's results.
    pub results: Results,
    /// The queries in one batch.
    pub batch: usize,
    /// The size of the workspace for one query.
    pub work_bytes: usize,
    /// How much less than the best its action can be worth, if it gives one.
    pub action_margin: Option<f64>,
    /// What holds over time, if it is a filter.
    pub filtering: Option<Filtering>,
    /// What the user must know of the constants' names, rare transitions and readings.
    pub warnings: Vec<String>,
}

/// A network's circuit, ready to be written.
pub struct Emitter {
    network: Network,
    features: Features,
    circuit: Circuit,
}

impl Emitter {
    /// Compiles the circuit. It has no division, since the C does that apart.
    ///
    /// # Errors
    /// As [`compile`].
    pub fn new(network: Network, mut features: Features, search: &Search) -> Result<Self> {
        check_states(&network)?;
        check_request(&network, &features, search)?;
        features.posteriors = false;
        if features.mpe {
            // A tie is settled by asking again with a finding, on whichever variable has it.
            (features.observable, features.targets) = (None, None);
            features.outputs = Outputs::Indicators;
        }
        // After a bad sample a filter steps with no findings, which a cut circuit cannot do.
        let compile = if network.step().is_some() {
            compile
        } else {
            compile_cut
        };
        let circuit = compile(&network, &features, search)?.circuit;
        // C has no empty array to pass parameters in.
        if network.parameter_count() == 0 {
            features.writable = false;
            features.outputs = features.outputs.min(Outputs::Indicators);
        }
        Ok(Self {
            network,
            features,
            circuit,
        })
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The circuit. It may be right only where each of [`Features::always`] has a finding.
    pub fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    /// Answers a case within the error bound of the C in `f64`, with no limit to the range.
    pub fn answer_widely(&self, parameters: &[f64], indicators: &[f64]) -> Vec<(Output, Wide)> {
        scalar::outputs(&self.circuit, parameters, indicators)
    }

    /// The prefix, if C can be written with these options.
    fn checked_name(&self, options: &Options) -> Result<String> {
        let name = options.name.clone();
        let name = name.unwrap_or_else(|| prefix::nearest(self.network.name()));
        check_name(&name)?;
        Reading::check_all(&options.readings, &self.network, &self.features)?;
        let ops = self.circuit.ops();
        if ops > MAX_OPS {
            return Err(Error::new(
                "c-too-large",
                format!("the circuit has {ops} operations, and C is written for {MAX_OPS} at most"),
                "name fewer variables with --observable and --targets, or use --engine reference",
            ));
        }
        Ok(name)
    }

    /// Writes the C.
    ///
    /// # Errors
    /// The name is not valid, the circuit is too large, or its numbers do not fit the type.
    pub fn emit(&self, options: &Options) -> Result<Emitted> {
        let (network, features, circuit) = (&self.network, &self.features, &self.circuit);
        let name = self.checked_name(options)?;
        let (ops, writable) = (circuit.ops(), features.is_writable());
        let step = network.step().filter(|_| !options.stateless);
        let rare = step.and_then(|_| RareTransition::slowest(network));
        let numbers = match step {
            Some(_) => filter::numbers(network, circuit, rare.as_ref(), options.precision)?,
            None => Numbers::choose(network, circuit, writable, options.precision)?,
        };
        let filtering = step.and_then(|_| Filtering::of(network, numbers.error_bound));
        let (round_off, kind) = (numbers.precision.round_off(), numbers.precision.c_type());
        let rare = filter::warning(network, rare.as_ref(), round_off, kind);
        let has_helpers = network.step().is_some() || network.choice().is_some();
        let plain = (options.stateless && has_helpers).then(|| network.clone().showing_helpers());
        let network = plain.as_ref().unwrap_or(network);
        let results = Results::new(network, features);
        let usual = if ops <= MAX_STRAIGHT_OPS {
            Form::Code
        } else {
            Form::Tables
        };
        let form = options.form.unwrap_or(usual);
        // An entry of a table would escape the checks of a range that is not proved.
        let lookups = &Lookups::of(circuit, network, |id| {
            let rows = network.indicator_range(id).len() + usize::from(filtering.is_some());
            usize::from(features.always_observes(id) && numbers.range_proved) * rows
        });
        let body = match form {
            Form::Code => straight::write(network, lookups, &numbers, results),
            Form::Tables => tables::write(network, lookups, &numbers, results, writable),
        };
        let files = Files {
            network,
            features,
            constants: &Constants::new(name.clone(), network),
            numbers: &numbers,
            results,
            body: &body,
            lookups,
            filtering: filtering.as_ref(),
            readings: &options.readings,
        };
        let [header, source] = files.texts();
        let [header, source] = [stamped(".h", &header), stamped(".c", &source)];
        let mut warnings = Vec::from_iter(files.constants.warning(network).into_iter().chain(rare));
        warnings.extend(
            options
                .readings
                .iter()
                .flat_map(|reading| reading.warnings(network)),
        );
        Ok(Emitted {
            name,
            header,
            source,
            numbers,
            form,
            results,
            batch: files.batch(),
            work_bytes: files.work_bytes(),
            action_margin: files.ends().action_margin(),
            warnings,
            filtering,
        })
    }
}
