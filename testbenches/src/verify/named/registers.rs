//! Asks the integer registers of `NAME_axil`, which must decide as the named ports do.

use std::fmt::Write;
use std::path::Path;

use valpd_circuits::Result;
use valpd_hdlgen::named::Named;
use valpd_simulator::internals::{Decision, Query};

use super::exact::Complaint;
use crate::verilate::{Executable, Sources, verilate};

// The datasheet's map, in bytes.
const COMMAND: usize = 0x040;
const VERDICT: usize = 0x044;
const ALARMS: usize = 0x080;
const FINDINGS: usize = 0x600;
const STATES: usize = 0x700;
const POSTERIORS: usize = 0x800;
const START: u32 = 1;
// The bits of VERDICT.
const ANSWERED: u32 = 0xa500_0001;
const BUSY: u32 = 2;
const IMPOSSIBLE: u32 = 4;
const OUT_OF_RANGE: u32 = 8;
const TIED: u32 = 64;

/// Fields of a width that divides 32, in words, the first lowest.
fn packed(fields: impl Iterator<Item = usize>, bits: usize) -> Vec<u32> {
    let word = |fields: &[usize]| {
        let placed = fields.iter().zip((0..).step_by(bits));
        placed.map(|(&field, low)| (field as u32) << low).sum()
    };
    Vec::from_iter(fields).chunks(32 / bits).map(word).collect()
}

/// A word that a query must leave in a register.
struct Expected {
    register: &'static str,
    address: usize,
    word: u32,
    /// The bits that mean something.
    mask: u32,
}

/// The registers that tell a decision, VERDICT first.
fn expected(named: &Named<'_>, decision: &Decision) -> Vec<Expected> {
    let flags = [
        (decision.impossible, IMPOSSIBLE),
        (decision.error, OUT_OF_RANGE),
        (decision.tied, TIED),
    ];
    let raised = flags.iter().filter(|flag| flag.0).map(|flag| flag.1);
    let mut all = vec![Expected {
        register: "VERDICT",
        address: VERDICT,
        word: ANSWERED | raised.sum::<u32>(),
        mask: if decision.error { !IMPOSSIBLE } else { !0 },
    }];
    let mut window = |register, start: usize, words: Vec<u32>| {
        let addressed = (start..).step_by(4).zip(words);
        all.extend(addressed.map(|(address, word)| Expected {
            register,
            address,
            word,
            mask: !0,
        }));
    };
    let alarms = decision.alarms.iter().map(|&alarm| alarm.into());
    window("ALARMS", ALARMS, packed(alarms, 1));
    if !decision.impossible && !decision.error {
        let states = decision.states.iter().copied();
        window("STATES", STATES, packed(states, named.state_bits()));
        let posteriors = decision.posteriors.iter().map(|&units| units.into());
        window("POSTERIORS", POSTERIORS, packed(posteriors, 16));
    }
    all
}

/// The wrapper on Verilator.
pub(super) struct Registers<'a> {
    folder: &'a Path,
    named: &'a Named<'a>,
    executable: Executable,
}

impl<'a> Registers<'a> {
    /// No answer may take more than `patience` cycles.
    pub fn new(
        folder: &'a Path,
        named: &'a Named<'a>,
        mut sources: Sources,
        patience: usize,
    ) -> Result<Self> {
        let harness = include_str!("../../../harness/registers.cpp");
        let harness = format!("#define PATIENCE {patience}ul\n{harness}");
        sources.files.push(("harness.cpp".to_owned(), harness));
        Ok(Self {
            folder,
            named,
            executable: verilate(&sources)?,
        })
    }

    /// The first of the queries, whose findings are all states, that is not decided so.
    pub fn compare<'q>(
        &self,
        queries: &'q [Query],
        decisions: &[Decision],
    ) -> Result<Option<(&'q Query, Complaint)>> {
        let all: Vec<_> = decisions
            .iter()
            .map(|decision| expected(self.named, decision))
            .collect();
        let mut script = String::new();
        for (query, expected) in queries.iter().zip(&all) {
            let codes = query.iter().map(|found| found.map_or(0, |state| state + 1));
            let findings = (FINDINGS..).step_by(4);
            let findings = findings.zip(packed(codes, self.named.code_bits()));
            for (address, word) in findings.chain([(COMMAND, START)]) {
                let _ = writeln!(script, "w {address:x} {word:x}");
            }
            for &Expected { address, .. } in expected {
                let awaited = if address == VERDICT { BUSY } else { 0 };
                let _ = writeln!(script, "r {address:x} {awaited:x}");
            }
        }
        let printed = self.executable.run_on(self.folder, &script)?;
        // The Verilog may print lines of its own.
        let word = |line: &str| u32::from_str_radix(line.strip_prefix("= ")?, 16).ok();
        let mut words = printed.lines().filter_map(word);
        let mut wrong = |expected: Expected| {
            let Expected { word, mask, .. } = expected;
            let detail = match words.next() {
                Some(found) if found & mask == word & mask => return None,
                Some(found) => {
                    format!("it reads {found:#010x}, and the named ports give {word:#010x}")
                }
                None => "no answer comes".to_owned(),
            };
            let register = format!("{} at {:#05x}", expected.register, expected.address);
            Some((register, detail))
        };
        Ok(queries.iter().zip(all).find_map(|(query, expected)| {
            let complaint = expected.into_iter().find_map(&mut wrong);
            Some((query, complaint?))
        }))
    }
}
