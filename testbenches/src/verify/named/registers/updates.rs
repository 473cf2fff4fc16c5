//! The steps of updates, as accesses to the wrapper's registers.

use std::fmt::Write;

use valpd_circuits::Result;

use super::{ANSWERED, BUSY, COMMAND, CONTROL, Exchange, RESET, Registers, START, VERDICT};
use crate::verify::Trials;
use crate::verify::named::updates::{Outcome, Script, Step};

const STATUS: usize = 0x008;
const UPDATE_FIRST: usize = 0x024;
const UPDATE_NEXT: usize = 0x028;
const UPDATE_STATUS: usize = 0x02c;
/// The bit of UPDATE_STATUS that is high while no word can be written.
const UPDATE_BUSY: u32 = 1;
/// The bits of STATUS: evidence can be written, a result waits, a load can be written; and this.
const STATUS_READY: u32 = 7;
const STATUS_UPDATING: u32 = 0x80;
const VERDICT_UPDATING: u32 = 0x100;

impl Script {
    fn write(&mut self, address: usize, word: u32) {
        let _ = writeln!(self.actions, "w {address:x} {word:x}");
    }

    /// Reads a register once its bits `awaited` are low.
    fn read(&mut self, address: usize, awaited: u32, (word, mask): (u32, u32), occasion: &str) {
        let _ = writeln!(self.actions, "r {address:x} {awaited:x}");
        let what = format!("the register at {address:#05x} after {occasion}");
        self.expected.push((word, mask, what));
    }

    fn expect(&mut self, outcome: Outcome, occasion: &str) {
        let (word, mask) = outcome.bits();
        self.read(UPDATE_STATUS, UPDATE_BUSY, (word << 1, mask << 1), occasion);
        if outcome != Outcome::Whole {
            self.write(COMMAND, START);
            let flags = VERDICT_UPDATING | BUSY | ANSWERED & 1;
            self.read(VERDICT, 0, (VERDICT_UPDATING, flags), occasion);
            self.read(
                STATUS,
                0,
                (STATUS_UPDATING, STATUS_UPDATING | STATUS_READY),
                occasion,
            );
        }
    }
}

impl Registers<'_> {
    /// What goes wrong first, if anything.
    pub fn try_updates(
        &self,
        trials: Trials<'_>,
        steps: &[(Step<'_>, String)],
    ) -> Result<Option<String>> {
        let mut script = Script::default();
        for (step, occasion) in steps {
            match *step {
                Step::Ask(samples) | Step::AskBefore(samples, _) => {
                    for sample in samples {
                        let sample = (&sample.words, sample.turn, &sample.decision);
                        let exchange = Exchange::of_sample(self.named, sample, false);
                        for (address, word) in exchange.writes {
                            script.write(address, word);
                        }
                        // A word that comes while the query runs must be refused.
                        if let Step::AskBefore(_, word) = *step {
                            script.write(UPDATE_FIRST, word);
                        }
                        for one in exchange.expected {
                            let awaited = if one.address == VERDICT { BUSY } else { 0 };
                            script.read(one.address, awaited, (one.word, one.mask), occasion);
                        }
                    }
                }
                Step::Send(ref image, outcome) => {
                    for (place, &word) in image.iter().enumerate() {
                        script.read(UPDATE_STATUS, UPDATE_BUSY, (0, 0), occasion);
                        script.write(
                            if place == 0 {
                                UPDATE_FIRST
                            } else {
                                UPDATE_NEXT
                            },
                            word,
                        );
                    }
                    script.expect(outcome, occasion);
                }
                Step::Reset(outcome) => {
                    script.write(CONTROL, RESET);
                    script.expect(outcome, occasion);
                }
            }
        }
        script.run(trials, &self.executable)
    }
}
