//! The core's Verilog: the pipeline, its operators, and the two sets of ports round it. No timing is
//! decided here.

mod wires;

use valpd_circuits::circuit::Output;
use valpd_circuits::files::{Template, Value, context};
use valpd_circuits::names;

use super::core::UnrolledCore;
use super::pipeline::Operator;
use super::timing::least_ram_delay;
use crate::Design;
use crate::cores::wrappers;
use crate::named::Port;

macro_rules! module {
    ($name:literal) => {
        ($name, include_str!(concat!("../rtl/valpd_", $name, ".v")))
    };
}

/// Each module below the top that the pipeline needs: its name after the prefix, and its template.
fn modules(core: &UnrolledCore) -> Vec<(&'static str, &'static str)> {
    let (wires, bits) = (&core.pipeline.wires, core.pipeline.fraction_bits);
    let has = |is: &dyn Fn(&Operator) -> bool| wires.iter().any(|wire| is(&wire.operator));
    let products = has(&|one| matches!(one, Operator::Product(..)));
    let scalings = has(&|one| matches!(one, Operator::Scale { .. }) && one.cycles(bits) > 0);
    let modules = [
        (module!("delay"), true),
        (wrappers::DSP, products),
        (wrappers::MEMORY, !core.pipeline.roms().is_empty()),
        (
            module!("maximum"),
            has(&|one| matches!(one, Operator::Max(..))),
        ),
        (module!("normalise"), products || scalings),
        (module!("pipeline"), true),
        (module!("product"), products),
        (
            module!("reciprocal"),
            has(&|one| matches!(one, Operator::Reciprocal(_))),
        ),
        (module!("scale"), scalings),
        (module!("streams"), true),
        (module!("sum"), has(&|one| matches!(one, Operator::Sum(..)))),
        (module!("word"), true),
    ];
    (modules.into_iter().filter(|module| module.1))
        .map(|module| module.0)
        .collect()
}

/// The files' names after the design's, the top module first.
pub fn file_endings(core: &UnrolledCore) -> Vec<String> {
    let endings = modules(core)
        .into_iter()
        .map(|module| format!("_{}.v", module.0));
    [".v".to_owned()].into_iter().chain(endings).collect()
}

/// The ports of `NAME_pipeline`, each with the places in the layout of its words, the lowest first.
pub fn pipeline_ports(design: &Design) -> Vec<(Port, Vec<usize>)> {
    let (named, outputs) = (design.signature(&[]), &design.layout().outputs);
    let word_bits = design.figures().format.word_bits() as usize - 1;
    let port = |name: String, bits| Port {
        name,
        is_input: false,
        bits,
        comment: String::new(),
    };
    let inputs =
        (named.ports().into_iter()).filter(|port| port.is_input && port.name != "out_ready");
    let flags = ["out_valid", "out_error"].map(|name| port(name.to_owned(), 1));
    let mut ports: Vec<_> = inputs.chain(flags).map(|port| (port, Vec::new())).collect();
    ports.push((port("out_val".to_owned(), word_bits), vec![0]));
    for target in &named.targets {
        let kinds = [
            ("pd", Output::PdIndicator as fn(u32) -> Output),
            ("posterior", Output::Posterior),
        ];
        for (ending, kind) in kinds {
            let place = |index: usize| outputs.iter().position(|&one| one == kind(index as u32));
            let places: Option<Vec<_>> = design
                .network()
                .indicator_range(target.id)
                .map(place)
                .collect();
            let port = port(
                format!("{}_{ending}", target.port),
                target.states * word_bits,
            );
            ports.extend(places.map(|places| (port, places)));
        }
    }
    ports
}

/// The keys that all templates share.
fn values(core: &UnrolledCore, design: &Design) -> Value {
    let (pipeline, widths) = (&core.pipeline, core.format.widths());
    let word_bits = widths.word_bits() as usize - 1;
    let ports = pipeline_ports(design);
    let mut words = vec![Value::UNDEFINED; pipeline.outputs.len()];
    for (port, places) in &ports {
        for (&place, state) in places.iter().zip(0usize..) {
            let (id, output) = (pipeline.outputs[place], design.layout().outputs[place]);
            words[place] = context! {
                signal => format!("{}[{} +: {word_bits}]", port.name, state * word_bits),
                wire => wires::signal(pipeline, id, pipeline.last_stage),
                e => pipeline[id].range.exponent_bits(),
                offset => pipeline[id].range.base() + i64::from(core.format.bias()),
                comment => valpd_circuits::c::text::c_comment(&names::output(design.network(), output)),
            };
        }
    }
    let (name, family) = (design.name().as_str(), core.family);
    let products = wrappers::for_products(family, pipeline.fraction_bits);
    context! {
        e => widths.exponent_bits(),
        m => widths.fraction_bits(),
        bias => core.format.bias(),
        field_bits => widths.field_bits(),
        cycles => pipeline.cycles(),
        sensors => design.sensors(),
        pipeline_ports => ports.into_iter().map(|port| port.0).collect::<Vec<_>>(),
        words,
        least_ram_delay => least_ram_delay(family),
        ring_style => if family.record().queues_take_blocks { "block" } else { "distributed" },
        ..wrappers::values(name, products, core.hard_memories())
    }
}

/// The texts of the files.
pub fn texts(core: &UnrolledCore, design: &Design) -> Vec<String> {
    let own = context! {
        ports => design.interface().ports(),
        inputs => design.layout().inputs.len(),
        body => wires::text(&core.pipeline, design),
    };
    let template = Template::new(
        design.name().as_str(),
        context! { ..own, ..values(core, design) },
    );
    let modules = modules(core).into_iter().map(|module| module.1);
    ([include_str!("../rtl/valpd.v")].into_iter().chain(modules))
        .map(|source| template.render(source, context! {}))
        .collect()
}
