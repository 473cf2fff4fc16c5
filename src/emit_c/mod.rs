//! `valpd emit-c`.

mod sealed;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::json;
use valpd_circuits::Result;
use valpd_circuits::c::{Emitted, Emitter, Form, Options, Precision, check_name};

use crate::flags::{CircuitArgs, NetworkArgs};
use crate::print;

/// `--precision`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum PrecisionFlag {
    /// f32 if range analysis proves it safe, else f64.
    Auto,
    /// float; where that is not proved safe, unlikely evidence gets no answer.
    F32,
    /// double.
    F64,
}

/// `--form`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum FormFlag {
    /// Code for a small circuit, tables for a large one.
    Auto,
    /// A statement for each sum: faster to run, slower to compile.
    Code,
    /// Tables and a short loop.
    Tables,
}

/// The arguments of `emit-c`.
#[derive(Args, Debug)]
pub struct EmitArgs {
    #[command(flatten)]
    network: NetworkArgs,
    /// The folder for NAME.h and NAME.c.
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The prefix of the files, functions and constants [default: after the network].
    #[arg(long)]
    name: Option<String>,
    /// The type of the numbers.
    #[arg(long, value_enum, default_value = "auto")]
    precision: PrecisionFlag,
    /// How the circuit is written.
    #[arg(long, value_enum, default_value = "auto")]
    form: FormFlag,
    #[command(flatten)]
    circuit: CircuitArgs,
    /// Taken as `build` takes it; the C always has a function for posteriors.
    #[arg(long, help_heading = "Circuit")]
    posteriors: bool,
}

impl EmitArgs {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.name = self.name.clone();
        options.precision = match self.precision {
            PrecisionFlag::Auto => None,
            PrecisionFlag::F32 => Some(Precision::F32),
            PrecisionFlag::F64 => Some(Precision::F64),
        };
        options.form = match self.form {
            FormFlag::Auto => None,
            FormFlag::Code => Some(Form::Code),
            FormFlag::Tables => Some(Form::Tables),
        };
        options
    }

    /// Writes the files, and tells what they hold.
    pub fn run(&self, json: bool) -> Result<()> {
        self.name.as_deref().map_or(Ok(()), check_name)?;
        let network = self.network.load()?;
        let (features, search) = (
            self.circuit.features(&network)?,
            self.circuit.search(&network)?,
        );
        let writable = features.is_writable();
        let emitter = Emitter::new(network, features, &search)?;
        let emitted = emitter.emit(&self.options())?;
        let Emitted {
            name,
            numbers,
            work_bytes,
            ..
        } = &emitted;
        let files = [("h", &emitted.header), ("c", &emitted.source)]
            .map(|(ending, text)| (self.output.join(format!("{name}.{ending}")), text));
        sealed::write(&self.output, &files)?;

        let is_single = numbers.precision == Precision::F32;
        if !numbers.range_proved {
            let why = match (writable, is_single) {
                (true, _) => "no type is proved safe for parameters that can change",
                (false, true) => "f32 is not proved safe for all evidence",
                (false, false) => "neither f32 nor f64 is proved safe for all evidence",
            };
            print::warn(format!(
                "{why}; the C checks every number, and can return {}_OUT_OF_RANGE",
                name.to_ascii_uppercase()
            ));
        }
        let [header, source] = files.map(|(path, _)| path.display().to_string());
        let precision = if is_single { "f32" } else { "f64" };
        let form = if emitted.form == Form::Code {
            "code"
        } else {
            "tables"
        };
        let ops = emitter.circuit().ops();
        if json {
            return print::json(&json!({
                "name": name,
                "header": header,
                "source": source,
                "ops": ops,
                "form": form,
                "precision": precision,
                "range_proved": numbers.range_proved,
                "error_bound": numbers.error_bound,
                "batch": emitted.batch,
                "work_bytes": work_bytes,
            }));
        }
        let range = if numbers.range_proved {
            "proved in range for all hard evidence"
        } else {
            "range checked in each query"
        };
        print::out(format!(
            "wrote {} and {}\n\
             circuit    {ops} multiply-adds, as {form}\n\
             numbers    {precision}, {range}\n\
             error      within a relative {:.1e}\n\
             workspace  {work_bytes} bytes for one query\n",
            print::safe(&header),
            print::safe(&source),
            numbers.error_bound
        ))
    }
}
