//! The parity of a protected pipeline's memories.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::Writer;
use crate::cores::unrolled::pipeline::Pipeline;
use crate::cores::unrolled::protection::{LEVELS, Level};
use crate::cores::unrolled::timing::Readings;

/// From a word to `damaged_q` of `valpd_check`.
const CHECK_CYCLES: u32 = 2;

/// The readings that the words of each level need.
pub fn readings_by_level(pipeline: &Pipeline, levels: &[Level]) -> [Readings; 3] {
    LEVELS.map(|level| {
        let words = pipeline.outputs.iter().zip(levels);
        let words = words.filter(|word| *word.1 <= level);
        pipeline.readings_for(&Vec::from_iter(
            words.map(|word| (*word.0, pipeline.last_stage)),
        ))
    })
}

impl Writer<'_> {
    /// The least level for which a signal is read in `stage` or later.
    pub(super) fn level(&self, stage: u32, of: impl Fn(&Readings) -> &BTreeSet<u32>) -> Level {
        let mut levels = LEVELS.into_iter().zip(&self.readings_by_level);
        let needing = levels.find(|(_, readings)| of(readings).last() >= Some(&stage));
        needing.map_or(Level::All, |found| found.0)
    }

    /// The last stage in which a check still tells of a word together with its query's answer.
    pub(super) fn last_checked_stage(&self) -> u32 {
        self.pipeline.cycles() as u32 - CHECK_CYCLES
    }

    /// Checks a word of `bits` and its parity, which come in `stage`.
    pub(super) fn check(
        &mut self,
        label: &str,
        (word, bits): (&str, u32),
        stage: u32,
        level: Level,
    ) {
        let name = self.name;
        let wanted = match level {
            Level::Weights => String::new(),
            _ => format!(" && CHECKED >= {}", level as u8),
        };
        line!(self, "wire {label}_damaged;");
        line!(
            self,
            "{name}_check #(.WIDTH({})) u_{label}_check (.clk(clk), .rst(rst), .words({word}), .used(used_q[{stage}]{wanted}), .damaged_q({label}_damaged));",
            bits + 1
        );
        let alike = self.checks.entry(stage + CHECK_CYCLES).or_default();
        alike.push(format!("{label}_damaged"));
    }

    /// A delay in RAM, from stage to stage. If it ends too late for a check, its last cycle is a register.
    pub(super) fn ring(
        &mut self,
        [from, to]: [&str; 2],
        label: &str,
        bits: u32,
        [first, last]: [u32; 2],
        level: Level,
    ) {
        let (name, end) = (self.name, last.min(self.last_checked_stage()));
        let stored = format!("{label}_stored");
        line!(self, "wire [{bits}:0] {stored};");
        line!(
            self,
            "{name}_delay #(.WIDTH({}), .CYCLES({}), .HAS_PARITY(1)) u_{label}_ring (.clk(clk), .word({{~^{from}, {from}}}), .delayed({stored}));",
            bits + 1,
            end - first
        );
        self.check(label, (&stored, bits), end, level);
        self.plain_delay(
            [&format!("{stored}[{}:0]", bits - 1), to],
            label,
            (bits, last - end),
        );
    }

    /// Gathers what the checks find, by its stage.
    pub(super) fn damage(&mut self) {
        self.text.push('\n');
        for stage in 0..=self.pipeline.cycles() as u32 {
            match self.checks.get(&stage).map(|checks| checks.join(", ")) {
                Some(checks) => line!(self, "assign damaged[{stage}] = |{{{checks}}};"),
                None => line!(self, "assign damaged[{stage}] = 1'b0;"),
            }
        }
    }
}
