//! `valpd build`.

use std::path::PathBuf;

use clap::Args;
use valpd_circuits::examples;
use valpd_circuits::time::Filtering;
use valpd_hdlgen::flow::Flow;
use valpd_hdlgen::{Arithmetic, Design, Figures};
use valpd_testbenches::verify::Report;

use super::flags::Flags;
use super::print::{self, Table};
use super::progress::shown;
use crate::clock::borrowed_clock;
use crate::spec::flags::EVERY;
use crate::{Build, Built, Monitor, Query, Result, Source};

/// The datasheet has a reading's thresholds if they are more.
const MOST_EDGES: usize = 12;

/// The arguments of `build`.
#[derive(Args, Debug)]
pub struct BuildArgs {
    /// A network file (gzip too), or a built-in example: figure5, pump or sensor_node, the default.
    #[arg(value_name = "NETWORK")]
    network: Option<PathBuf>,
    /// The design folder [default: rtl-out/NAME].
    #[arg(short, long = "output", value_name = "DIR")]
    output: Option<PathBuf>,
    /// Compile a program for the loadable core in this folder, in place of the machine flags.
    #[arg(long, value_name = "DIR", conflicts_with = "machine")]
    core: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags<EVERY>,
}

/// The rows on the cycles at each set of ports.
fn describe_cycles(design: &Design, table: &mut Table) {
    let figures = design.stream_figures();
    let named = design.named().map(|named| {
        if let (Some(beliefs), Some(cycles)) = (named.beliefs(), named.cycles_per_step()) {
            let in_turn = match beliefs.channels {
                1 => String::new(),
                channels => format!(", at most {:.1} a sample with {channels} channels in turn", named.cycles_per_query()),
            };
            return format!(
                "module {}; cycles at its ports: {} for a sample alone, {cycles} a sample of one channel{in_turn}",
                named.module(),
                named.latency_cycles()
            );
        }
        format!(
            "module {}; cycles at its ports: {} for a query alone, {:.1} a query sustained",
            named.module(),
            named.latency_cycles(),
            named.cycles_per_query()
        )
    });
    let named = named.unwrap_or_else(|why| format!("none: {why}"));
    if let Some(core) = design.pipelined() {
        let words = format!(
            "module {}, {} cycles after each query; or the stream ports, with a query in {} cycles",
            Flow::of_pipeline(design).module(),
            core.cycles(),
            figures.latency_cycles
        );
        table.row(["named ports", &named]);
        table.row(["val and pd", &words]);
        return;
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
    table.row(["named ports", &named]);
}

/// The rows on what it takes and gives beside states.
fn describe_ends(design: &Design, table: &mut Table) {
    let named = design.named();
    for (_, _, raw) in named.iter().flat_map(|named| named.readings()) {
        let (least, most) = raw.reading.range().into_inner();
        let edges = Vec::from_iter(raw.runs[1..].iter().map(|run| run.first.to_string()));
        let edges = match edges.len() {
            1..=MOST_EDGES => format!("thresholds at {}", edges.join(", ")),
            count => format!("{count} thresholds"),
        };
        let strays = raw.runs.iter().filter(|run| run.state.is_none());
        let strays = match strays.map(|run| run.last - run.first + 1).sum() {
            0i64 => String::new(),
            count => format!(
                "; {count} of the {} words are no state, and raise out_error",
                most - least + 1
            ),
        };
        let [low, high] = [least, most].map(|word| raw.reading.value(word));
        let text = format!(
            "{}, from {least} to {most}, which mean {low} to {high}, with {edges}{strays}",
            raw.port
        );
        table.row(["reading", &text]);
    }
    describe_action(design, table);
}

pub(super) fn describe_action(design: &Design, table: &mut Table) {
    if let Some(choice) = design.network().choice() {
        let step = design.network().step().map_or("", |_| ", in one step");
        // So that the printed figure is not rounded down.
        let margin = 1.005 * choice.margin(design.figures().error_bound);
        let text =
            format!("worth at most {margin:.2e} less than the best, in the utilities' units{step}");
        table.row(["action", &text]);
    }
}

/// The rows on its error, which for a filter depends on the tables.
pub(super) fn describe_errors(design: &Design, check: &Report, table: &mut Table) {
    let figures = design.figures();
    let measured = match check.out_of_range {
        0 => format!("the simulator's worst was {:.1e}", check.max_relative_error),
        flagged => format!(
            "{flagged} of {} simulated cases left the range",
            check.cases
        ),
    };
    table.row([
        "error bound",
        &format!("{:.1e}, relative; {measured}", figures.error_bound),
    ]);
    if let Some((step, filtering)) =
        (design.network().step()).zip(Filtering::of(design.network(), figures.error_bound))
    {
        let over_time = filtering.describe_error().join(" ");
        table.row([
            "over time",
            &format!("That bound is for one step. {over_time}"),
        ]);
        let belief = step.describe(design.network());
        table.row([
            "belief",
            &format!("{belief}; floor {:.1e}", filtering.floor),
        ]);
    }
}

fn describe_estimate(figures: &Figures) -> String {
    let estimate = figures.estimate;
    format!(
        "{} LUTs, {} block RAMs, {} DSPs, {:.0} MHz, {:.2e} queries a second",
        estimate.luts,
        estimate.brams,
        estimate.dsps,
        estimate.mhz,
        figures.queries_per_second(estimate.mhz)
    )
}

fn describe(
    Built {
        design,
        folder,
        check,
        unrolled,
    }: &Built,
) -> Table {
    let figures = design.figures();
    let mut table = Table::with_header([
        "design",
        &format!("{}, module {}", folder.display(), design.name()),
    ]);
    if let Some((board, rate)) = design.board().zip(design.serial_queries_per_second()) {
        let at_ports = design
            .stream_figures()
            .queries_per_second(board.mhz().into());
        table.row([
            "over the UART",
            &format!(
                "{rate:.0} queries a second at the host; the core's ports could take {at_ports:.0} at the board's {} MHz",
                board.mhz()
            ),
        ]);
    }
    table.row([
        "machine",
        &format!(
            "{}, format {}, device {}",
            figures.shape(),
            figures.format,
            design.device()
        ),
    ]);
    if let Some(capacity) = design.capacity() {
        table.row(["capacity", &capacity]);
    }
    if let Some(program) = figures.describe_program(figures.estimate.mhz) {
        table.row(["program", &program]);
    }
    describe_cycles(design, &mut table);
    if design.updater().is_some() {
        let name = design.name();
        let updatable = design.named().ok().and_then(|named| named.updatable());
        let module = updatable.map_or(format!("{name}_updater"), |module| {
            format!("{module}, which is {name}_named with an update port,")
        });
        let text =
            format!("`valpd update` makes an image for the module {module} or for {name}_axil");
        table.row(["updates", &text]);
    }
    if figures.protected {
        let checks = match design.interface().tests_itself {
            true => "parity, a watchdog and a self-test",
            false => "parity and a watchdog, but no self-test",
        };
        let text =
            format!("{checks}; watch out_fault, and see datasheet.md for what is not covered");
        table.row(["protection", &text]);
    }
    describe_ends(design, &mut table);
    describe_errors(design, check, &mut table);
    let ports = match (
        design.capabilities().has_pipeline,
        design.board(),
        design.named(),
    ) {
        (true, None, Ok(_)) => "the named ports",
        (true, None, Err(_)) => "the pipeline's ports",
        _ => "the core's ports",
    };
    let estimate = describe_estimate(&Flow::new(design).figures());
    table.row(["estimate", &format!("{estimate} at {ports}")]);
    if let Some(sentence) = borrowed_clock(design.device()) {
        table.row(["", &sentence]);
    }
    if let Some(rival) = unrolled {
        let (flag, bound) = match rival.arithmetic {
            Arithmetic::Float => Default::default(),
            other => (
                format!(" --arithmetic {other}"),
                format!(" and an error bound of {:.1e}", rival.error_bound),
            ),
        };
        let hint = format!(
            "for hard evidence, --architecture {}{flag} would take about {} cycles, with {}{bound}",
            rival.architecture(),
            rival.latency_cycles,
            describe_estimate(rival)
        );
        table.row([format!("or {}", rival.architecture()), hint]);
    }
    table
}

/// A diagnosis on the built-in example, from the simulator.
fn demonstrate(Built { design, .. }: &Built) -> Result<String> {
    let mut query = Query::new(design.clone());
    for (variable, state) in examples::DEFAULT_EVIDENCE {
        if design
            .features()
            .observes(design.network().find_variable(variable)?)
        {
            query
                .evidence
                .states
                .push((variable.to_string(), state.to_string()).into());
        }
    }
    for &id in design.needed_findings() {
        let variable = design.network().variable(id);
        if (examples::DEFAULT_EVIDENCE.iter()).all(|finding| finding.0 != variable.name) {
            let finding = (variable.name.clone(), variable.states[0].clone());
            query.evidence.states.push(finding.into());
        }
    }
    // The build has given every warning on this design.
    let answer = query.run(&Monitor::default())?;
    Ok(format!(
        "\nOn the simulated core:\n{}",
        print::answer::describe(&answer, 0)
    ))
}

impl BuildArgs {
    /// The result for people.
    pub fn describe(&self, result: &Built) -> String {
        describe(result).to_string()
    }

    /// What the flags ask for.
    pub fn request(&self) -> Result<Build> {
        Ok(Build {
            network: self
                .network
                .clone()
                .map_or_else(|| examples::DEFAULT.into(), Source::from),
            circuit: self.flags.circuit(),
            machine: self.flags.machine()?,
            alarms: self.flags.asked.alarms.clone(),
            readings: self.flags.asked.readings.clone(),
            core: self.core.clone().map(Source::from),
            output: self.output.clone(),
        })
    }

    pub(super) fn run(&self, json: bool) -> Result<()> {
        let request = self.request()?;
        let built = shown(|monitor| request.run(monitor))?;
        print::result(&built, json, describe)?;
        if self.network.is_none() && !json {
            match demonstrate(&built) {
                Ok(text) => print::out(text)?,
                Err(error) => print::warn(error),
            }
        }
        Ok(())
    }
}
