//! The `valpd` command.

mod ask;
mod build;
mod emit_c;
mod explore;
mod flags;
mod machine_flags;
mod model;
mod native;
mod print;
mod serial;
mod synth;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use valpd_circuits::Result;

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
    Verify(verify::VerifyArgs),
    /// Take a design through Yosys and nextpnr to a bitstream.
    Synth(synth::SynthArgs),
    /// Write a network's circuit as C99, with no dependencies and no allocation.
    EmitC(Box<emit_c::EmitArgs>),
    #[command(flatten)]
    Explore(Box<explore::Command>),
    #[command(flatten)]
    Ask(Box<ask::Command>),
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

fn main() -> ExitCode {
    let Cli { json, command } = Cli::parse();
    let result = match command {
        Command::Build(args) => args.run(json),
        Command::Verify(args) => args.run(json),
        Command::Synth(args) => args.run(json),
        Command::EmitC(args) => args.run(json),
        Command::Explore(command) => command.run(json),
        Command::Ask(command) => command.run(json),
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
