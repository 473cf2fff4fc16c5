//! The datasheet: what an integrator must know of one design.

use std::fmt::Write;

use valpd_circuits::circuit::Input;
use valpd_circuits::files::{Template, Value, context};
use valpd_circuits::reading::Run;
use valpd_circuits::time::Drift;

use super::c_names::Constants;
use super::c_network::Beats;
use super::sources::{Sources, source};
use super::text::{lines, markdown};
use super::{c_update, protection, time};
use crate::flow::Flow;
use crate::named::{Raw, Sensor};
use crate::verilog::Port;
use crate::{Alarm, Arithmetic, Design, ProgramMemory};

/// The table of beats ends here; `program.json` has them all.
const MAX_ROWS: usize = 500;

/// The rows on what the core is made of, and on its cycles.
fn machine(design: &Design) -> String {
    let (figures, streams) = (design.figures(), design.stream_figures());
    let makeup = if design.capabilities().has_knobs {
        format!(
            "PEs, lanes, interleave | {}, {}, {}",
            figures.pes, figures.lanes, figures.interleave
        )
    } else {
        let operators = figures.operators.unwrap_or_default();
        format!(
            "The {} core's operators | {operators}",
            design.architecture()
        )
    };
    if design.capabilities().has_pipeline {
        return format!(
            "| {makeup} |\n\
             | Latency at the ports of `{}` | {} cycles from a query to its answer, both counted, for any evidence. A query can come in every cycle |\n\
             | At the stream ports | {} cycles from the first evidence beat to the last result beat, one packet at a time |",
            design.named().map_or_else(
                |_| Flow::of_pipeline(design).module(),
                |named| named.module()
            ),
            figures.latency_cycles,
            streams.latency_cycles,
        );
    }
    format!(
        "| {makeup} |\n\
         | Latency at the core's ports | {} cycles from the first evidence beat to the last result beat of a query alone, for any evidence |\n\
         | The same with packets back to back | Up to {} cycles, since a packet waits in the core for earlier ones |\n\
         | Throughput at the core's ports | A query every {:.1} cycles, while neither stream stalls |\n\
         | The evidence queue | {} beats (`queued_beats`) |",
        figures.latency_cycles,
        figures.loaded_latency_cycles.unwrap_or_default(),
        figures.cycles_per_query,
        design.interface().queued_beats,
    )
}

/// The section on the module `NAME_pipeline`.
fn pipeline(design: &Design, sources: &Sources) -> String {
    let Some((core, (ports, _))) = design.pipelined().zip(design.pipeline_ports()) else {
        return String::new();
    };
    let values = context! { ports, cycles => core.cycles(), architecture => design.architecture(), acts => design.network().choice().is_some() };
    sources.file(source!("pipeline.md.in"), values).1
}

/// The margin keeps the printed figure from being rounded down.
fn bound(value: f64) -> String {
    format!("{:.2e}", (value * 1.005).min(f64::MAX))
}

fn figures(design: &Design) -> String {
    let figures = design.figures();
    let estimate = &figures.estimate;
    let loading = if let Some(capacity) = design.capacity() {
        format!("any program of up to {capacity}")
    } else if figures.program_memory == ProgramMemory::Spram {
        ["the program", "the program and the parameters"]
            [usize::from(design.features().is_writable())]
        .to_owned()
    } else if design.interface().writable {
        "the parameters".to_owned()
    } else {
        "nothing".to_owned()
    };
    let link = design.board().zip(design.serial_queries_per_second());
    let link = link.map(|(board, rate)| {
        format!(
            "| Over the {board}'s serial link | {rate:.0} queries a second at the host, with the core at {} MHz (`serial_queries_per_second`) |\n",
            board.mhz()
        )
    });
    let program = figures.describe_program(estimate.mhz);
    let program = program.map(|program| format!("| The program | {program} |\n"));
    // Named ports have it among their own margins.
    let action = design.network().choice().filter(|_| design.named().is_err()).map(|choice| {
        let margin = bound(choice.margin(figures.error_bound));
        format!("| The action | In one query it is worth at most {margin} less than the best, in the utilities' own units |\n")
    });
    link.unwrap_or_default()
        + &action.unwrap_or_default()
        + &program.unwrap_or_default()
        + &format!(
            "| Identity | `0x{:08x}` |\n\
         {}\n\
         | Number format | {}{} |\n\
         | Error bound | {:.3e}, relative, on each {} that the core gives{} |\n\
         | Written at run time | {loading} |\n\
         | Estimate for {} | {} LUTs, {} block RAMs, {} DSP blocks, {:.0} MHz |",
            design.identity(),
            machine(design),
            figures.format,
            match figures.arithmetic {
                Arithmetic::Float => "",
                Arithmetic::Log => " at the ports, and logarithms inside",
            },
            // The margin keeps the printed bound from being rounded down.
            (figures.error_bound * 1.0005).min(f64::MAX),
            if design.features().mpe {
                "val and pd"
            } else {
                "val, pd and posterior"
            },
            design
                .network()
                .step()
                .map_or("", |_| ", in one step; see [Time](#time)"),
            design.device(),
            estimate.luts,
            estimate.brams,
            estimate.dsps,
            estimate.mhz,
        )
}

fn port_row(port: &Port) -> String {
    let meaning = match port.name.as_str() {
        "clk" => "The one clock",
        "rst" => {
            "Synchronous, active high, needed from the first edge. The memories keep their content"
        }
        "s_axis_tdata" => "Evidence, on AXI4-Stream",
        "s_axis_tuser" => "In a packet's first beat: answer with val alone",
        "m_axis_tdata" => "Results, on AXI4-Stream",
        "m_axis_tuser" => {
            "`{wrong length, impossible evidence, out of range}`, the last two with a bit for each lane"
        }
        "s_axis_tlast" | "m_axis_tlast" => "A packet's last beat",
        "load_address" => "Where a word goes, in every lane",
        "load_data" => "The word",
        "load_ready" => "High while the core holds no packet",
        "program_fault" => "High while the core has no sound program",
        "out_fault" => "High once the core has found itself [damaged or stuck](#protection)",
        "program_address" => {
            "Where the image starts, a multiple of 4096. Read whenever a query begins"
        }
        "m_axi_aresetn" => {
            "The bus's reset: synchronous, active low, needed once. It resets the core too"
        }
        "m_axi_araddr" | "m_axi_arlen" | "m_axi_arsize" | "m_axi_arburst" => "A burst, on AXI4",
        "m_axi_rdata" | "m_axi_rresp" | "m_axi_rlast" => "A beat of the program, on AXI4",
        _ => "Handshake",
    };
    let direction = if port.is_input { "in" } else { "out" };
    format!(
        "| `{}` | {direction} | {} | {meaning} |",
        port.name, port.bits
    )
}

/// The sections on the named ports and on the integer registers.
fn named_ports(design: &Design) -> String {
    let named = match design.named() {
        Ok(named) => named,
        Err(why) => {
            return format!(
                "## Named ports\n\nThis design has none, nor integer registers: {why}.\n"
            );
        }
    };
    let network = design.network();
    let row = |id, place: usize| {
        let variable = network.variable(id);
        let states: Vec<_> = variable
            .states
            .iter()
            .map(|state| markdown(state))
            .collect();
        context! { name => markdown(&variable.name), states, place }
    };
    let alarm = |(alarm, constants): (&Alarm, [String; 2])| context! { constants, text => markdown(&alarm.describe(network)) };
    let reading = |(number, (_, sensor, raw)): (usize, (_, &Sensor, &Raw))| {
        let (variable, reading) = (network.variable(sensor.id), raw.reading);
        let run = |run: &Run| {
            let state = run.state.map(|state| markdown(&variable.states[state]));
            let means = format!(
                "{} to {}",
                reading.value(run.first),
                reading.value(run.last)
            );
            context! { first => run.first, last => run.last, means, state }
        };
        context! {
            name => markdown(&variable.name),
            address => format!("{:#05x}", 0x800 + 4 * number),
            scale => reading.scale.to_string(),
            offset => reading.offset.to_string(),
            runs => Vec::from_iter(raw.runs.iter().map(run)),
        }
    };
    let action = network.choice().map(|choice| {
        let margin = |error: f64| bound(choice.margin(error));
        let over_time = Drift::of(network, design.figures().error_bound).map(|drift| match drift.for_ever() {
            Some(error) => format!("at most {}, for all time", margin(error)),
            None if drift.steps_within(0.01) == 0 => "not bounded: the format is too coarse to prove a bound".to_owned(),
            None => format!(
                "at most {} for the first {} steps after a restart, in which the error over time is within 1%. No bound is proved for all time",
                margin(0.01),
                drift.steps_within(0.01)
            ),
        });
        context! { name => markdown(&network.variable(choice.decision).name), margin => named.action_margin().map(bound), over_time }
    });
    let values = context! {
        action,
        sensor_rows => named.sensors.iter().zip(0..).map(|(sensor, at)| row(sensor.id, at * named.code_bits())).collect::<Vec<_>>(),
        target_rows => named.targets.iter().zip(0..).map(|(target, at)| row(target.id, at * named.state_bits())).collect::<Vec<_>>(),
        alarm_rows => named.alarms.iter().zip(named.alarm_constants()).map(alarm).collect::<Vec<_>>(),
        reading_rows => Vec::from_iter(named.readings().enumerate().map(reading)),
        in_one_step => network.step().map_or("", |_| ", in one step"),
        cycles_per_query => format!("{:.1}", named.cycles_per_query()),
        tie_margin => bound(named.tie_margin()),
        alarm_margin => bound(named.alarm_margin()),
    };
    let template = Template::new(design.name().as_str(), named.values());
    template.render(include_str!("../../rtl/kit/named.md.in"), values)
}

fn beat_rows(design: &Design, input_beats: &[Option<usize>], beats: &Beats) -> Vec<String> {
    let network = design.network();
    let row = |indicator: usize| {
        let output = |table: &[u32]| Some(*table.get(indicator)? as usize).filter(|&beat| beat > 0);
        let cells = [
            input_beats[indicator],
            output(&beats.pd_indicators),
            output(&beats.posteriors),
        ];
        cells.iter().any(Option::is_some).then(|| {
            let (id, state) = network.indicator_owner(indicator);
            let variable = network.variable(id);
            let cells = cells.map(|beat| beat.map_or(String::new(), |beat| beat.to_string()));
            format!(
                "| {} | {} | {} |",
                markdown(&variable.name),
                markdown(&variable.states[state]),
                cells.join(" | ")
            )
        })
    };
    let rows = (0..network.indicator_count()).filter_map(row);
    rows.take(MAX_ROWS + 1).collect()
}

pub(super) fn file(design: &Design, sources: &Sources, constants: &Constants) -> (String, String) {
    let network = design.network();
    let beats = Beats::new(design);
    let mut input_beats = vec![None; network.indicator_count()];
    let mut more_beats = String::new();
    let unit = ["beat", "word"][usize::from(design.interface().evidence_words > 1)];
    for (beat, &input) in design.layout().inputs.iter().enumerate() {
        match input {
            Input::Indicator(index) => input_beats[index as usize] = Some(beat),
            Input::KeepSums => {
                let _ = writeln!(
                    more_beats,
                    "Evidence {unit} {beat} is 1 to add the query to its lane's gradient sums, and 0 to \
                     start them afresh. Read them at least once in {} queries, since each addition rounds.",
                    design.interface().summed_cases
                );
            }
        }
    }
    if !beats.pd_parameters.is_empty() {
        more_beats += "The other result beats belong to the parameters.\n";
    }
    if let Some(choice) = network.choice() {
        let _ = writeln!(
            more_beats,
            "{} stands for the decision {}. Of its states but the last three, that with the least pd marks the best action.",
            markdown(&network.variable(choice.regrets).name),
            markdown(&network.variable(choice.decision).name)
        );
    }
    let rows = beat_rows(design, &input_beats, &beats);
    if rows.len() > MAX_ROWS {
        let _ = writeln!(more_beats, "The table stops after {MAX_ROWS} states.");
    }
    let observed = input_beats.iter().position(Option::is_some).unwrap_or(0);
    let needed = design.needed_findings();
    let mut examples = Vec::from_iter(needed.iter().map(|&id| network.indicator_range(id).start));
    examples.extend(needed.is_empty().then_some(observed));
    let finding = |state: usize| {
        let variable = &constants.variables[network.indicator_owner(state).0.index()];
        format!("{}, {}", variable.best(), constants.states[state].best())
    };
    let example_findings = Vec::from_iter(examples.into_iter().map(finding));
    let needed = needed
        .iter()
        .map(|&id| markdown(&network.variable(id).name));
    let in_logarithms = design.figures().arithmetic == Arithmetic::Log;
    let range = if design.holds_range() {
        "With the parameters as built, no hard evidence can raise it."
    } else {
        "This format is too narrow for some hard evidence."
    };
    let (variables, ops) = (constants.variables.len(), design.figures().ops);
    let mut summary = match network.step() {
        Some(_) => format!(
            "The network is dynamic and has {variables} variables, and a step of its filter takes {ops} multiply-adds."
        ),
        None => format!(
            "The network has {variables} variables and {} parameters, and a query takes {ops} multiply-adds.",
            network.parameter_count()
        ),
    };
    for setting in design.interventions().map(markdown) {
        let _ = write!(summary, " {setting} is set, and so cut from its parents.");
    }
    let ports = design.interface().ports();
    let values = [
        ("network_name", markdown(network.name())),
        ("summary", summary),
        ("figures", figures(design)),
        ("one", format!("{:x}", design.interface().format.one())),
        ("time", time::section(design, sources).unwrap_or_default()),
        (
            "update",
            c_update::section(design, sources).unwrap_or_default(),
        ),
        (
            "protection",
            protection::section(design, sources).unwrap_or_default(),
        ),
        ("named_ports", named_ports(design)),
        ("pipeline", pipeline(design, sources)),
        ("range", range.to_owned()),
        (
            "family_notes",
            design.device().family.record().notes.to_owned(),
        ),
        (
            "hard_blocks",
            Flow::new(design).hard_blocks_macro().unwrap_or_default(),
        ),
        ("ports", lines(ports.iter().map(port_row))),
        ("beats", lines(rows.into_iter().take(MAX_ROWS))),
        ("more_beats", more_beats),
        ("model", constants.model.clone()),
        ("model_constant", constants.prefix.clone()),
        ("needed", Vec::from_iter(needed).join(", ")),
    ];
    let can = Value::from_serialize(design.capabilities());
    sources.file(
        source!("datasheet.md.in"),
        context! { ..Value::from_iter(values), ..context! { example_findings, in_logarithms, ..can } },
    )
}
