//! The command line: it parses flags into requests, and prints their results.

mod build;
mod case_flags;
mod decide;
mod emit_c;
mod explore;
mod filter;
mod fit;
mod flags;
mod inspect;
mod learn;
mod model_flags;
mod print;
mod progress;
mod query;
mod report;
mod routes;
mod sample;
mod sensitivity;
mod setup;
mod synth;
mod tune;
mod update;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use valpd_circuits::Result;

// The Python package parses its keywords as these flags, so that the two cannot differ.
pub use {
    build::BuildArgs, decide::DecideArgs, emit_c::EmitArgs, explore::ExploreArgs,
    filter::FilterArgs, fit::FitArgs, flags::ReadArgs, inspect::InspectArgs, learn::LearnArgs,
    query::QueryArgs, report::ReportArgs, routes::MeasureArgs, sample::SampleArgs,
    sensitivity::SensitivityArgs, synth::SynthArgs, tune::TuneArgs, update::UpdateArgs,
    verify::VerifyArgs,
};

/// Compiles a Bayesian network into a verified FPGA inference core.
#[derive(Parser)]
#[command(name = "valpd", version)]
struct Cli {
    /// Print JSON on standard output, and nothing else there.
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a network's inference core as Verilog, and check it on the simulator.
    Build(Box<build::BuildArgs>),
    /// Run a design's Verilog on Verilator, against the simulator and the reference.
    Verify(Box<verify::VerifyArgs>),
    /// Take a design through Yosys and nextpnr to a bitstream.
    Synth(Box<synth::SynthArgs>),
    /// Turn a network with new tables into a checked image for a writable or loadable core.
    Update(Box<update::UpdateArgs>),
    /// Write a network's circuit as C99, with no dependencies and no allocation.
    EmitC(Box<emit_c::EmitArgs>),
    /// Sweep PEs, lanes, interleave and number format, and mark the best designs.
    Explore(Box<explore::ExploreArgs>),
    /// Tell which devices a network fits, or why not.
    Fit(Box<fit::FitArgs>),
    /// Write an HTML page on one design.
    Report(Box<report::ReportArgs>),
    /// Build and route one point of a sweep; `explore --commands` writes these commands.
    Measure(Box<routes::MeasureArgs>),
    /// Add the results of `measure` to a sweep's files.
    Merge(Box<routes::MergeArgs>),
    /// Describe the circuit of a network or a design, or list a design's program.
    Inspect(Box<inspect::InspectArgs>),
    /// Give the probability of some evidence, the posteriors, and what follows from derivatives.
    Query(Box<query::QueryArgs>),
    /// Draw cases from a network given some evidence, or a sequence from a dynamic one.
    Sample(Box<sample::SampleArgs>),
    /// Follow a dynamic network through a file of steps, and give each step's marginals.
    Filter(Box<filter::FilterArgs>),
    /// Solve an influence diagram: the best action, its expected utility, and the policy.
    Decide(Box<decide::DecideArgs>),
    /// Rank the parameters by how much they move a posterior.
    Sensitivity(Box<sensitivity::SensitivityArgs>),
    /// Find single-parameter changes that reverse the ranking of two states.
    Tune(Box<tune::TuneArgs>),
    /// Estimate the parameters from cases with gaps.
    Learn(Box<learn::LearnArgs>),
    /// Install the outside tools: Verilator, Yosys and nextpnr.
    Setup(setup::SetupArgs),
    /// Print a completion script for a shell.
    Completions {
        /// The shell.
        shell: Shell,
    },
}

fn completions(shell: Shell, json: bool) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "valpd", &mut script);
    if json {
        print::json(&serde_json::json!({ "script": String::from_utf8_lossy(&script) }))
    } else {
        print::out(script)
    }
}

/// Runs the command with these words, of which the first is its own name. Wrong usage and `--help`
/// end the process.
pub fn run(words: impl IntoIterator<Item = OsString>) -> ExitCode {
    let Cli { json, command } = Cli::parse_from(words);
    let result = match command {
        Command::Build(args) => args.run(json),
        Command::Verify(args) => args.run(json),
        Command::Synth(args) => args.run(json),
        Command::Update(args) => args.run(json),
        Command::EmitC(args) => args.run(json),
        Command::Explore(args) => args.run(json),
        Command::Fit(args) => args.run(json),
        Command::Report(args) => args.run(json),
        Command::Measure(args) => args.run(json),
        Command::Merge(args) => args.run(json),
        Command::Inspect(args) => args.run(json),
        Command::Query(args) => args.run(json),
        Command::Sample(args) => args.run(json),
        Command::Filter(args) => args.run(),
        Command::Decide(args) => args.run(json),
        Command::Sensitivity(args) => args.run(json),
        Command::Tune(args) => args.run(json),
        Command::Learn(args) => args.run(json),
        Command::Setup(args) => args.run(json),
        Command::Completions { shell } => completions(shell, json),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            print::error(&error);
            ExitCode::FAILURE
        }
    }
}
