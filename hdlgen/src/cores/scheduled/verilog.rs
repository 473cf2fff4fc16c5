//! The core's Verilog: the modules of the `rtl` folders under the design's own prefix. No timing is
//! decided here.

use valpd_circuits::files::{Template, context};

use super::encoding::layout_for_verilog;
use super::outside::Stream;
use super::{dense, first, protection};
use crate::ProgramMemory;
use crate::interface::Interface;
use crate::machine::Machine;
use crate::verilog::declarations;

const SHARED: &[(&str, &str)] = modules!["delay", "loader", "reciprocal", "round"];

/// Each module below the top: its name after the prefix, and its template.
fn modules_of(machine: &Machine) -> Vec<(&'static str, &'static str)> {
    let mut modules = SHARED.to_vec();
    match machine.dense {
        Some(_) => modules.extend(dense::modules(machine)),
        None => modules.extend(first::MODULES),
    }
    modules.extend(protection::modules(machine));
    modules.sort_unstable();
    modules
}

/// The files' names after the design's, the top module first.
pub(super) fn file_endings(machine: &Machine) -> Vec<String> {
    let modules = modules_of(machine).into_iter();
    let endings = modules.map(|module| format!("_{}.v", module.0));
    [".v".to_owned()].into_iter().chain(endings).collect()
}

/// Their texts.
pub(super) fn texts(
    name: &str,
    machine: &Machine,
    interface: &Interface,
    stream: Option<&Stream>,
) -> Vec<String> {
    let widths = machine.format.widths();
    let values = context! {
        machine,
        dense => machine.dense,
        words => machine.dense.and_then(|dense| dense.evidence_words),
        outside => machine.outside().zip(stream).map(|(outside, stream)| outside.values(machine, stream)),
        inlines_constants => machine.inlines_constants(),
        fetches => machine.program_memory() == ProgramMemory::Axi,
        e => widths.exponent_bits(),
        m => widths.fraction_bits(),
        bias => machine.format.bias(),
        field_bits => widths.field_bits(),
        ports => interface.ports(),
        declarations => declarations(&interface.ports()),
        ..context! { ..layout_for_verilog(machine), ..protection::values(machine, interface) }
    };
    let template = Template::new(name, context! { ..values, ..dense::values(name, machine) });
    let modules = modules_of(machine).into_iter().map(|module| module.1);
    ([include_str!("rtl/valpd.v")].into_iter().chain(modules))
        .map(|source| template.render(source, context! {}))
        .collect()
}
