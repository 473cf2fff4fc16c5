//! The model of `valpd_guard.v`, round a core whose program is outside block RAM.

use valpd_hdlgen::cores::scheduled::ScheduledCore;
use valpd_hdlgen::cores::scheduled::outside::Outside;
use valpd_hdlgen::internals::Word;
use valpd_hdlgen::{Machine, ProgramMemory};

use super::Core;
use super::fetcher::Fetcher;
use super::spram::Spram;
use crate::link::Flags;
use crate::pins::{Inputs, Model, Outputs, Portable};

const MOST_OWED: usize = 64;

enum Supply {
    Axi(Fetcher),
    Spram(Spram),
}

pub(super) struct Guarded<W> {
    core: Core<W>,
    supply: Supply,
    refusal: Vec<u64>,
    refusing: bool,
    in_packet: bool,
    owed: usize,
}

impl<W: Word> Guarded<W> {
    pub fn new(core: &ScheduledCore, outside: Outside, image: &[u32]) -> Self {
        let Machine { lanes, format, .. } = core.machine;
        Self {
            core: Core::new(core),
            supply: match outside.memory {
                ProgramMemory::Axi => Supply::Axi(Fetcher::new(outside, &core.machine)),
                _ => Supply::Spram(Spram::new(image)),
            },
            refusal: vec![format.flag(); lanes],
            refusing: outside.memory != ProgramMemory::Axi,
            in_packet: false,
            owed: 0,
        }
    }
}

impl<W: Word + Portable> Model for Guarded<W> {
    fn cycles(&self) -> usize {
        self.core.cycles()
    }

    fn step(&self) -> Option<usize> {
        self.core.step()
    }

    fn outputs(&self) -> Outputs<'_> {
        let mut outputs = self.core.outputs();
        match &self.supply {
            Supply::Axi(fetcher) => outputs.burst = fetcher.request,
            Supply::Spram(_) => outputs.load_ready &= self.owed == 0,
        }
        if self.refusing {
            let (owes, lanes) = (self.owed > 0, self.refusal.len());
            (outputs.program_fault, outputs.fault) = (true, self.core.machine.protects);
            outputs.evidence_ready = self.owed < MOST_OWED;
            (outputs.beat, outputs.last) = (owes.then_some(&self.refusal[..]), owes);
            outputs.flags = if owes {
                Flags::all(lanes)
            } else {
                Flags::default()
            };
        }
        outputs
    }

    fn clock(&mut self, inputs: &Inputs<'_>) {
        let outputs = self.outputs();
        let moves = inputs.beat.is_some() && outputs.evidence_ready;
        let (closes, waits) = (
            outputs.last && inputs.result_ready,
            outputs.beat.is_some() && !inputs.result_ready,
        );
        let load = inputs.load.filter(|_| outputs.load_ready && !inputs.reset);
        let (running, halts) = (self.core.sequencer.running, self.refusing);
        let fault = match &mut self.supply {
            Supply::Axi(fetcher) => {
                let fault = fetcher.fault && !inputs.reset;
                let issued = self.core.cycle(inputs, halts, fetcher.has_step());
                let pins = inputs.memory.unwrap_or_default();
                fetcher.cycle(pins, inputs.reset, running, issued);
                fault
            }
            Supply::Spram(spram) => {
                let fault = !spram.loaded;
                self.core.cycle(&Inputs { load, ..*inputs }, halts, true);
                spram.cycle(load);
                fault
            }
        };
        self.refusing = match self.refusing {
            true => fault || self.owed > 0 || self.in_packet || inputs.beat.is_some(),
            false => fault && !waits,
        };
        self.owed = self.owed + usize::from(moves && !self.in_packet) - usize::from(closes);
        if moves {
            self.in_packet = !inputs.last;
        }
        if inputs.reset {
            (self.refusing, self.owed, self.in_packet) = (fault, 0, false);
        }
    }
}
