//! What `--protect` adds to the core, beside a parity bit in each memory: the watchdog and the self-test.

use valpd_circuits::files::{Value, context};

use super::execute::{Run, execute};
use super::image::Image;
use super::outside::GUARD;
use crate::cores::wrappers::PROTECTION;
use crate::interface::Interface;
use crate::machine::Machine;
use crate::number::Format;

/// The results that the self-test expects, after the core's prefix.
pub(super) const SIGNATURES_FILE: &str = "signatures.hex";

/// The names and the templates of its modules.
pub(super) fn modules(machine: &Machine) -> impl Iterator<Item = (&'static str, &'static str)> {
    let of_test = modules!["signature", "tester"].iter();
    let all = (modules!["watchdog"].iter().chain(&PROTECTION))
        .chain(machine.outside().is_none().then_some(&GUARD))
        .chain(of_test.filter(|_| machine.tests_itself));
    all.copied().filter(|_| machine.protects)
}

/// About 5/6, so that every bit of the multipliers has work.
fn likelihood(format: Format) -> u64 {
    let bits = format.widths().fraction_bits();
    u64::from(format.bias().max(2) - 1) << bits | 0xaaaa_aaaa_aaaa_aaaa >> (64 - bits)
}

/// What the templates know of it.
pub(super) fn values(machine: &Machine, interface: &Interface) -> Value {
    context! {
        protects => machine.protects,
        tests => machine.tests_itself,
        clears => machine.protects && machine.interleave > 1,
        watchdog_cycles => interface.watchdog_cycles(),
        test_words => [likelihood(machine.format), machine.format.one()].map(|word| format!("{word:x}")),
    }
}

/// As `valpd_signature.v`.
fn signature(words: &[u64]) -> u16 {
    words.iter().fold(u16::MAX, |sum, word| {
        let folded = word ^ word >> 16 ^ word >> 32 ^ word >> 48;
        sum << 1 ^ ((sum >> 15) * 0x1021) ^ folded as u16
    })
}

/// The text of [`SIGNATURES_FILE`], for the two runs of `valpd_tester.v`.
pub(super) fn signatures(machine: &Machine, image: &Image) -> String {
    let one = machine.format.one();
    let evidence: [&[u64]; 2] = [&[likelihood(machine.format)], &[one, one, one, 0]];
    let mut runs = evidence.map(|beats| Run::new(machine, image, &[], beats));
    execute(machine, image, &mut runs);
    (runs.map(|run| format!("{:04x}\n", signature(&run.results)))).concat()
}
