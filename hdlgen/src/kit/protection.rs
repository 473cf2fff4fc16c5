//! The datasheet's section on what a protected core checks, and what it does not.

use valpd_circuits::files::{Value, context};

use super::sources::{Sources, source};
use crate::Design;

/// The idle cycles before a run of the self-test starts, and those that its first step takes.
const LEAD_CYCLES: usize = 16;

/// `None` unless the design is protected.
pub(super) fn section(design: &Design, sources: &Sources) -> Option<String> {
    let core = Some(design.interface()).filter(|core| core.protects)?;
    let at_named_ports = design.named().map(|named| named.watchdog_cycles());
    let values = context! {
        tests => core.tests_itself,
        filters => design.network().step().is_some(),
        watchdog_cycles => core.watchdog_cycles(),
        named_watchdog_cycles => at_named_ports.ok(),
        test_cycles => core.run_cycles + LEAD_CYCLES,
        ..Value::from_serialize(design.capabilities())
    };
    Some(sources.file(source!("protection.md.in"), values).1)
}
