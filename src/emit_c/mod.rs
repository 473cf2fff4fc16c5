//! A network becomes C.

mod sealed;

use std::path::PathBuf;

use serde::Serialize;
pub use valpd_circuits::c::Memory as CMemory;
use valpd_circuits::c::{Emitter, Form, Options, Precision, check_name};
use valpd_circuits::reading::Reading;
use valpd_circuits::time::Filtering;
use valpd_circuits::{Error, Result, cancel};

use crate::circuit::CircuitOptions;
use crate::json::lossy_path;
use crate::monitor::Monitor;
use crate::source::Source;
use crate::spec::{Asked, Spec};

/// The type of the emitted C's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CPrecision {
    /// `float`.
    F32,
    /// `double`.
    F64,
    /// Logarithms in 32-bit integers, for a microcontroller.
    Int,
}

/// How a circuit is written in C.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CForm {
    /// A statement for each sum: faster to run, slower to compile.
    Code,
    /// Tables and a short loop.
    Tables,
}

/// `valpd emit-c`: writes a network's circuit as C99.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EmitC {
    /// The network.
    pub network: Source,
    /// What its circuit takes and gives.
    pub circuit: CircuitOptions,
    /// Sensors that give raw words, each as `X=BITS[s][:SCALE[:OFFSET]]`.
    pub readings: Vec<String>,
    /// The folder for `NAME.h` and `NAME.c`.
    pub output: PathBuf,
    /// The prefix of the files, functions and constants; by default after the network.
    pub name: Option<String>,
    /// By default `float` if range analysis proves it safe.
    pub precision: Option<CPrecision>,
    /// By default code for a small circuit, and tables for a large one.
    pub form: Option<CForm>,
}

/// The result of [`EmitC`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct EmittedC {
    /// The prefix of the files, functions and constants.
    pub name: String,
    /// The path of `NAME.h`.
    #[serde(serialize_with = "lossy_path")]
    pub header: PathBuf,
    /// The path of `NAME.c`.
    #[serde(serialize_with = "lossy_path")]
    pub source: PathBuf,
    /// The multiply-adds of a query.
    pub ops: usize,
    /// How the circuit is written.
    pub form: CForm,
    /// The type of the numbers.
    pub precision: CPrecision,
    /// Whether no hard evidence can leave that type's range.
    pub range_proved: bool,
    /// Relative, on every result; for a filter, in one step. In integers a posterior can be off by
    /// 2^-16 more.
    pub error_bound: f64,
    /// The queries in one batch.
    pub batch: usize,
    /// The size of the workspace for one query.
    pub work_bytes: usize,
    /// How much less than the best its action can be worth, if it gives one; for a filter, from one
    /// step's rounding.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub action_margin: Option<f64>,
    /// What holds over time, if the C is a filter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub filter: Option<CFilter>,
    /// Its flash, RAM and stack, if the C is in integers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub memory: Option<CMemory>,
}

/// The belief of a filter in C, and its error over time.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CFilter {
    /// The belief's joint states.
    pub belief_states: usize,
    /// The size of one belief.
    pub belief_bytes: usize,
    /// The least share of a joint state that is possible.
    pub floor: f64,
    /// The relative error for all time, if one is proved.
    pub error_bound_for_ever: Option<f64>,
    /// The steps for which the error is proved to be within 1%, unless it always is.
    pub steps_within_one_percent: Option<u64>,
}

impl CFilter {
    fn new(filtering: &Filtering, number_bytes: usize) -> Self {
        Self {
            belief_states: filtering.size,
            belief_bytes: filtering.size * number_bytes,
            floor: filtering.floor,
            error_bound_for_ever: filtering.bound_for_ever,
            steps_within_one_percent: filtering.steps_within_one_percent,
        }
    }
}

impl EmitC {
    /// With the command's defaults.
    pub fn new(network: impl Into<Source>, output: impl Into<PathBuf>) -> Self {
        Self {
            network: network.into(),
            circuit: CircuitOptions::default(),
            readings: Vec::new(),
            output: output.into(),
            name: None,
            precision: None,
            form: None,
        }
    }

    fn options(&self, readings: Vec<Reading>) -> Options {
        let mut options = Options::default();
        options.readings = readings;
        options.name = self.name.clone();
        options.precision = self.precision.and_then(|precision| match precision {
            CPrecision::F32 => Some(Precision::F32),
            CPrecision::F64 => Some(Precision::F64),
            CPrecision::Int => None,
        });
        options.form = self.form.map(|form| match form {
            CForm::Code => Form::Code,
            CForm::Tables => Form::Tables,
        });
        options
    }

    /// Writes the files.
    ///
    /// # Errors
    /// The network or an option is refused, or a file of the user's is in the way.
    pub fn run(&self, monitor: &Monitor) -> Result<EmittedC> {
        monitor.during(|| self.emit(monitor))
    }

    fn emit(&self, monitor: &Monitor) -> Result<EmittedC> {
        self.name.as_deref().map_or(Ok(()), check_name)?;
        let mut asked = Asked::of(&self.circuit);
        asked.readings.clone_from(&self.readings);
        let Spec {
            network,
            features,
            search,
            machine,
            ..
        } = asked.resolve(&self.network, monitor)?;
        Reading::check_all(&machine.readings, &network, &features)?;
        if features.mpe && (features.observable.is_some() || features.targets.is_some()) {
            monitor.warn("the C's explanation covers every variable: --observable and --targets change nothing");
        }
        let writable = features.is_writable();
        if writable && (network.step().is_some() || network.choice().is_some()) {
            let (code, what, other) = match network.step() {
                Some(_) => (
                    "not-for-filter",
                    "a filter",
                    "unroll the network with --slices N",
                ),
                None => (
                    "bad-decision",
                    "a decision among the targets",
                    "give --targets without the decision",
                ),
            };
            let cause = format!(
                "in C, {what} does not go with --parameters writable: its parameters are not the network's"
            );
            let remedy = format!("leave that out and emit the C again for new tables, or {other}");
            return Err(Error::new(code, cause, remedy));
        }
        let emitter = Emitter::new(network, features, &search)?;
        let options = self.options(machine.readings);
        match self.precision {
            Some(CPrecision::Int) => self.in_integers(&emitter, &options, monitor),
            _ => self.in_floats(&emitter, &options, writable, monitor),
        }
    }

    /// Gives the paths of the header and the source.
    fn write(
        &self,
        name: &str,
        [header, source]: [&String; 2],
        warnings: &[String],
        monitor: &Monitor,
    ) -> Result<[PathBuf; 2]> {
        let files = [("h", header), ("c", source)]
            .map(|(ending, text)| (self.output.join(format!("{name}.{ending}")), text));
        cancel::check()?;
        sealed::write(&self.output, &files)?;
        for warning in warnings {
            monitor.warn(warning);
        }
        Ok(files.map(|(path, _)| path))
    }

    fn in_integers(
        &self,
        emitter: &Emitter,
        options: &Options,
        monitor: &Monitor,
    ) -> Result<EmittedC> {
        let emitted = emitter.emit_integers(options)?;
        let texts = [&emitted.header, &emitted.source];
        let [header, source] = self.write(&emitted.name, texts, &emitted.warnings, monitor)?;
        Ok(EmittedC {
            name: emitted.name,
            header,
            source,
            ops: emitter.circuit().ops(),
            form: CForm::Tables,
            precision: CPrecision::Int,
            range_proved: true,
            error_bound: emitted.error_bound,
            batch: 1,
            work_bytes: emitted.work_bytes,
            action_margin: emitted.action_margin,
            filter: (emitted.filtering).map(|own| CFilter::new(&own, size_of::<u32>())),
            memory: Some(emitted.memory),
        })
    }

    fn in_floats(
        &self,
        emitter: &Emitter,
        options: &Options,
        writable: bool,
        monitor: &Monitor,
    ) -> Result<EmittedC> {
        let emitted = emitter.emit(options)?;
        let (name, numbers) = (&emitted.name, &emitted.numbers);
        let texts = [&emitted.header, &emitted.source];
        let [header, source] = self.write(name, texts, &emitted.warnings, monitor)?;
        let is_single = numbers.precision == Precision::F32;
        if !numbers.range_proved {
            let why = match (writable, is_single) {
                (true, _) => "no type is proved safe for parameters that can change",
                (false, true) => "f32 is not proved safe for all evidence",
                (false, false) => "neither f32 nor f64 is proved safe for all evidence",
            };
            monitor.warn(format!(
                "{why}; the C checks every number, and can return {}_OUT_OF_RANGE",
                name.to_ascii_uppercase()
            ));
        }
        Ok(EmittedC {
            name: name.clone(),
            header,
            source,
            ops: emitter.circuit().ops(),
            form: match emitted.form {
                Form::Code => CForm::Code,
                Form::Tables => CForm::Tables,
            },
            precision: if is_single {
                CPrecision::F32
            } else {
                CPrecision::F64
            },
            range_proved: numbers.range_proved,
            error_bound: numbers.error_bound,
            batch: emitted.batch,
            work_bytes: emitted.work_bytes,
            action_margin: emitted.action_margin,
            filter: (emitted.filtering.as_ref())
                .map(|own| CFilter::new(own, numbers.precision.bytes())),
            memory: None,
        })
    }
}
