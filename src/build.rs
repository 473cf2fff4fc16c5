//! `valpd build`.

use std::path::{Path, PathBuf};

use clap::Args;
use valpd_circuits::engine::Outputs;
use valpd_circuits::evidence::Evidence;
use valpd_circuits::{Result, examples, queries};
use valpd_hdlgen::plan::Goal;
use valpd_hdlgen::{Design, ModuleName, Planner};
use valpd_simulator::{Host, Simulator};
use valpd_testbenches::verify::{Report, check_on_simulator};

use crate::flags::{CircuitArgs, ReadArgs};
use crate::machine_flags::MachineArgs;
use crate::print::{self, Table};

/// The arguments of `build`.
#[derive(Args, Debug)]
pub struct BuildArgs {
    /// A network file (gzip too), or a built-in example: figure5 or sensor_node, the default.
    #[arg(value_name = "NETWORK")]
    network: Option<PathBuf>,
    /// The design folder [default: rtl-out/NAME].
    #[arg(short, long = "output", value_name = "DIR")]
    output: Option<PathBuf>,
    /// Compile a program for the loadable core in this folder, in place of the machine flags.
    #[arg(long, value_name = "DIR", conflicts_with = "machine")]
    core: Option<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    circuit: CircuitArgs,
    /// Divide on the chip, so that it gives posteriors and, with --outputs all, sums for learning.
    #[arg(long)]
    posteriors: bool,
    #[command(flatten)]
    machine: MachineArgs,
}

fn warn_of_limits(design: &Design) {
    let figures = design.figures();
    if !design.holds_range() {
        print::warn(format!(
            "some evidence may leave the range of {}, which raises the range flag; a --format with more exponent bits avoids that",
            figures.format
        ));
    }
    for shortfall in design.device().shortfalls(&figures.estimate) {
        print::warn(format!(
            "it may not fit: the estimate is {} {}, and {} has {}",
            shortfall.needed,
            shortfall.resource,
            design.device(),
            shortfall.available
        ));
    }
    if let Some(board) = design
        .board()
        .filter(|board| figures.estimate.mhz < board.mhz().into())
    {
        print::warn(format!(
            "it may miss the board's {} MHz: the estimate is {:.0}; use a lower `synth --mhz`, or fewer fraction bits",
            board.mhz(),
            figures.estimate.mhz
        ));
    }
    crate::model::warn_if_coarse(design);
}

fn describe(design: &Design, folder: &Path, report: &Report) -> Table {
    let figures = design.figures();
    let estimate = figures.estimate;
    let mut table = Table::with_header([
        "design",
        &format!("{}, module {}", folder.display(), design.name()),
    ]);
    if let Some((board, rate)) = design.board().zip(design.serial_queries_per_second()) {
        let at_ports = figures.queries_per_second(board.mhz().into());
        table.row([
            "over the UART",
            &format!(
                "{rate:.0} queries a second at the host; the core's ports could take {at_ports:.0} at the board's {} MHz",
                board.mhz()
            ),
        ]);
    }
    let shape = format!(
        "PEs {}, lanes {}, interleave {}",
        figures.pes, figures.lanes, figures.interleave
    );
    table.row([
        "machine",
        &format!(
            "{shape}, format {}, device {}",
            figures.format,
            design.device()
        ),
    ]);
    if let Some(capacity) = design.core().capacity() {
        table.row(["capacity", &capacity]);
    }
    table.row([
        "work",
        &format!(
            "{} multiply-adds a query, utilization {:.0}%",
            figures.ops,
            100.0 * figures.utilization
        ),
    ]);
    table.row([
        "cycles",
        &format!(
            "at the core's ports: {} for a query alone, up to {} with packets back to back, {:.1} a query sustained",
            figures.latency_cycles,
            figures.loaded_latency_cycles.unwrap_or_default(),
            figures.cycles_per_query
        ),
    ]);
    let measured = match report.out_of_range {
        0 => format!(
            "the simulator's worst was {:.1e}",
            report.max_relative_error
        ),
        flagged => format!(
            "{flagged} of {} simulated cases left the range",
            report.cases
        ),
    };
    table.row([
        "error bound",
        &format!("{:.1e}, relative; {measured}", figures.error_bound),
    ]);
    table.row([
        "estimate",
        &format!(
            "{} LUTs, {} block RAMs, {} DSPs, {:.0} MHz, {:.2e} queries a second at the core's ports",
            estimate.luts,
            estimate.brams,
            estimate.dsps,
            estimate.mhz,
            figures.queries_per_second(estimate.mhz)
        ),
    ]);
    table
}

/// Writes the design, and warns of what an earlier one leaves behind.
fn write(design: &Design, folder: &Path) -> Result<()> {
    let written = design.write_and_tell(folder)?;
    for path in written.old_bitstreams {
        print::warn(format!(
            "{} still holds the earlier design; run `valpd synth` again",
            path.display()
        ));
    }
    if let Some(path) = written.old_report {
        print::warn(format!(
            "{} still shows the earlier design, and stays since it may hold your edits",
            path.display()
        ));
    }
    if let Some(path) = written.copies {
        print::warn(format!(
            "{} has copies of replaced files that may hold your edits",
            path.display()
        ));
    }
    Ok(())
}

/// A diagnosis on the built-in example, from the simulator.
fn demonstrate(design: &Design) -> Result<String> {
    let (network, features) = (design.network(), design.features());
    let mut evidence = Evidence::none(network);
    for (variable, state) in examples::DEFAULT_EVIDENCE {
        let id = network.find_variable(variable)?;
        if features.observes(id) {
            evidence.observe(network, id, network.find_state(id, state)?)?;
        }
    }
    let mut engine = Host::new(Simulator::new(design), design.clone())?;
    let pass = queries::evaluate(&mut engine, &evidence)?;
    let mut text = format!(
        "\nOn the simulated core:\n{}",
        print::pr_evidence(network, &evidence, pass.val())
    );
    if features.outputs != Outputs::Val {
        let targets: Vec<_> = network.ids().filter(|&id| features.targets(id)).collect();
        text += &format!(
            "\n{}",
            print::marginals(
                network,
                &evidence,
                &targets,
                &queries::marginals(&engine, &pass)
            )
        );
    }
    Ok(text)
}

impl BuildArgs {
    /// Runs the command.
    pub fn run(&self, json: bool) -> Result<()> {
        let options = self.machine.options()?;
        let core = self.core.as_deref().map(Design::open).transpose()?;
        let network = self.read.load(
            self.network
                .as_deref()
                .unwrap_or(Path::new(examples::DEFAULT)),
        )?;
        let mut features = self.circuit.features(&network)?;
        features.posteriors = self.posteriors;
        let search = self.circuit.search(&network)?;
        let mut name = options
            .name
            .clone()
            .unwrap_or_else(|| ModuleName::after(network.name()))
            .to_string();
        let planner = Planner::new(network, features, search)?;
        let design = match &core {
            Some(core) => {
                name = format!("{name}-on-{}", core.name());
                planner.build_for(core)?
            }
            None => planner.build(&options)?,
        };
        drop(planner);
        let report = check_on_simulator(&design)?;
        let folder = self
            .output
            .clone()
            .unwrap_or_else(|| Path::new("rtl-out").join(name));
        write(&design, &folder)?;
        warn_of_limits(&design);
        if let (Some(Goal::Throughput), Some(rate)) =
            (options.goal, design.serial_queries_per_second())
        {
            print::warn(format!(
                "the board's serial link is the limit, at {rate:.0} queries a second, and --goal throughput speeds up only the core; fewer --observable and --targets shorten the packets"
            ));
        }
        if json {
            return print::json(&design.summary());
        }
        print::out(describe(&design, &folder, &report).to_string())?;
        if self.network.is_none() {
            match demonstrate(&design) {
                Ok(text) => print::out(text)?,
                Err(error) => print::warn(error),
            }
        }
        Ok(())
    }
}
