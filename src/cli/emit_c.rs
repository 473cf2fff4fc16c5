//! `valpd emit-c`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::flags::SourceArgs;
use super::print;
use super::progress::shown;
use crate::spec::flags::{RAW, SOURCE};
use crate::text::safe;
use crate::{CFilter, CForm, CMemory, CPrecision, EmitC, EmittedC, Result};

const POSTERIORS: &str = "Taken as `build` takes it; the C always has a function for posteriors";

/// `--precision`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum PrecisionFlag {
    /// f32 if range analysis proves it safe, else f64.
    Auto,
    /// float; where that is not proved safe, unlikely evidence gets no answer.
    F32,
    /// double.
    F64,
    /// Integers alone, for a microcontroller: findings in, and posteriors in units of 2^-16 out.
    Int,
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
#[command(mut_arg("posteriors", |arg| arg.help(POSTERIORS).help_heading("Circuit")))]
pub struct EmitArgs {
    #[command(flatten)]
    source: SourceArgs<{ SOURCE | RAW }>,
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
}

fn describe_filter(filter: &CFilter) -> String {
    let over_time = match (filter.error_bound_for_ever, filter.steps_within_one_percent) {
        (Some(bound), _) => format!("within a relative {bound:.1e} for all time"),
        (None, steps) => format!("within 1% for {} steps at least", steps.unwrap_or(u64::MAX)),
    };
    format!(
        "belief     {} joint states in {} bytes, with a floor of {:.1e}\n\
         over time  {over_time}\n",
        filter.belief_states, filter.belief_bytes, filter.floor
    )
}

fn describe_memory(memory: &CMemory) -> String {
    format!(
        "flash      {} bytes of tables; with the code, an estimated {} at most\n\
         RAM        {} bytes with the arguments, and an estimated {} of stack at most\n",
        memory.table_bytes, memory.flash_bytes, memory.ram_bytes, memory.stack_bytes
    )
}

fn describe(emitted: &EmittedC) -> String {
    let EmittedC {
        ops,
        error_bound,
        work_bytes,
        ..
    } = emitted;
    let precision = match emitted.precision {
        CPrecision::F32 => "f32",
        CPrecision::F64 => "f64",
        CPrecision::Int => "int",
    };
    let form = match emitted.form {
        CForm::Code => "code",
        CForm::Tables => "tables",
    };
    let range = if emitted.range_proved {
        "proved in range for all hard evidence"
    } else {
        "range checked in each query"
    };
    let (span, unit, filter) = match &emitted.filter {
        Some(filter) => (" in one step", "step", describe_filter(filter)),
        None => ("", "query", String::new()),
    };
    let action = emitted.action_margin.map_or(String::new(), |margin| {
        format!("action     worth at most {margin:.1e} less than the best{span}\n")
    });
    let (rounding, memory) = match &emitted.memory {
        Some(memory) => (", and 2^-16 more for a posterior", describe_memory(memory)),
        None => ("", String::new()),
    };
    format!(
        "wrote {} and {}\n\
         circuit    {ops} multiply-adds, as {form}\n\
         numbers    {precision}, {range}\n\
         error      within a relative {error_bound:.1e}{span}{rounding}\n\
         workspace  {work_bytes} bytes for one {unit}\n{memory}{action}{filter}",
        safe(&emitted.header.to_string_lossy()),
        safe(&emitted.source.to_string_lossy()),
    )
}

impl EmitArgs {
    /// The result for people.
    pub fn describe(&self, result: &EmittedC) -> String {
        describe(result)
    }

    /// What the flags ask for.
    pub fn request(&self) -> EmitC {
        EmitC {
            network: self.source.network.clone().into(),
            circuit: self.source.flags.circuit(),
            readings: self.source.flags.asked.readings.clone(),
            output: self.output.clone(),
            name: self.name.clone(),
            precision: match self.precision {
                PrecisionFlag::Auto => None,
                PrecisionFlag::F32 => Some(CPrecision::F32),
                PrecisionFlag::F64 => Some(CPrecision::F64),
                PrecisionFlag::Int => Some(CPrecision::Int),
            },
            form: match self.form {
                FormFlag::Auto => None,
                FormFlag::Code => Some(CForm::Code),
                FormFlag::Tables => Some(CForm::Tables),
            },
        }
    }

    pub(super) fn run(&self, json: bool) -> Result<()> {
        let request = self.request();
        print::result(&shown(|monitor| request.run(monitor))?, json, describe)
    }
}
