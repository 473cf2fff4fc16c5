//! The model of `valpd_core.v`: what happens in each stage of the pipeline in one cycle.

mod datapath;
mod fetcher;
mod guard;
mod ports;
mod sequencer;
mod spram;

use std::any::Any;

use valpd_hdlgen::cores::scheduled::ScheduledCore;
use valpd_hdlgen::cores::scheduled::encoding::{Incoming, Operation, Outgoing, Program, Transfer};
use valpd_hdlgen::cores::scheduled::image::Target;
use valpd_hdlgen::cores::scheduled::timing::Timing;
use valpd_hdlgen::internals::Word;
use valpd_hdlgen::{Design, Load, Machine};

use crate::pins::{Inputs, Model, Outputs, Portable};
use datapath::{Datapath, RING};
use guard::Guarded;
use ports::{Receiver, Transmitter};
use sequencer::{Issue, Loop, Sequencer};

/// Cycles from a step's issue until its beat joins the result queue.
const EMIT: usize = 3;
/// Cycles from a word at the load port to its write, in release 1's core. A reset can drop it.
const LOAD: usize = 2;
/// Cycles without a program running before the load port opens.
const QUIET: u32 = 16;

/// What entered the pipeline in one cycle.
#[derive(Clone, Copy, Default)]
struct Entry {
    issue: Issue,
    transfer: Transfer,
    load: Option<Load>,
}

struct Core<W> {
    machine: Machine,
    timing: Timing,
    columns: Vec<u32>,
    program: Program,
    /// The evidence packet's length less one, and the step that the program loops to.
    settings: [u32; 2],
    cycle: usize,
    quiet: u32,
    sequencer: Sequencer,
    receiver: Receiver,
    transmitter: Transmitter,
    datapath: Datapath<W>,
    /// By cycle of issue; then also by lane.
    entries: [Entry; RING],
    outgoing: Vec<W>,
    incoming: Vec<W>,
    /// The reciprocal unit's result, and the first cycle in which a step can take it.
    quotient: Vec<W>,
    quotient_ready: usize,
}

/// The model of a design's core, if that is the scheduled one.
pub(super) fn model(design: &Design) -> Option<Box<dyn Model>> {
    let core: &ScheduledCore = (design.core() as &dyn Any).downcast_ref()?;
    Some(match core.machine.format.widths().field_bits() {
        32 => boxed::<u32>(core),
        _ => boxed::<u64>(core),
    })
}

fn boxed<W: Word + Portable + 'static>(core: &ScheduledCore) -> Box<dyn Model> {
    match core.machine.outside().zip(core.stream.as_ref()) {
        Some((outside, stream)) => Box::new(Guarded::<W>::new(core, outside, &stream.words)),
        None => Box::new(Core::<W>::new(core)),
    }
}

fn operations(program: &Program, pes: usize, step: Option<usize>) -> &[Operation] {
    step.and_then(|step| program.operations.get(step * pes..(step + 1) * pes))
        .unwrap_or_default()
}

impl<W: Word> Core<W> {
    fn new(core: &ScheduledCore) -> Self {
        let (machine, image) = (core.machine, &core.image);
        let mut columns = image.program.clone();
        columns.resize(machine.program_depth * machine.step_columns(), 0);
        Self {
            machine,
            timing: machine.timing(),
            program: Program::decode(&machine, &columns),
            columns,
            settings: [image.last_beat, image.loop_step],
            cycle: 0,
            quiet: 0,
            sequencer: Sequencer::default(),
            receiver: Receiver::new(&machine),
            transmitter: Transmitter::new(&machine),
            datapath: Datapath::new(&machine, image),
            entries: Default::default(),
            outgoing: vec![W::default(); RING * machine.lanes],
            incoming: vec![W::default(); RING * machine.lanes * machine.evidence_words()],
            quotient: vec![W::default(); machine.lanes],
            quotient_ready: 0,
        }
    }

    fn is_load_ready(&self) -> bool {
        self.machine.writable && self.quiet == QUIET && self.receiver.is_empty()
    }

    /// The place in the rings of what is now in `stage`.
    fn ring(&self, stage: usize) -> usize {
        (self.cycle + RING - stage) % RING
    }

    fn lanes_at(&self, stage: usize) -> std::ops::Range<usize> {
        let start = self.ring(stage) * self.machine.lanes;
        start..start + self.machine.lanes
    }

    /// Likewise for `incoming`, which has the lanes of each word of a beat.
    fn beat_at(&self, stage: usize) -> std::ops::Range<usize> {
        let (lanes, words) = (self.lanes_at(stage), self.timing.evidence_words);
        lanes.start * words..lanes.end * words
    }

    #[inline(always)]
    fn issue(&mut self, arrived: bool, has_step: bool, load: Option<Load>) {
        let transfer = self
            .sequencer
            .current()
            .and_then(|step| self.program.transfers.get(step));
        let transfer = transfer.copied().unwrap_or_default();
        let batch = Loop {
            answers: self.machine.interleave,
            step: self.settings[1] as usize,
        };
        let issue = self.sequencer.cycle(
            transfer,
            arrived,
            has_step && (self.transmitter.has_room() || !transfer.outgoing.emits()),
            batch,
            &self.timing,
        );
        let transfer = issue.step.map(|_| transfer).unwrap_or_default();
        self.entries[self.ring(0)] = Entry {
            issue,
            transfer,
            load,
        };

        let operations = operations(&self.program, self.machine.pes, issue.step);
        self.datapath.issue(self.cycle, operations);
        let (format, lanes) = (self.machine.format, self.lanes_at(0));
        if transfer.incoming == Incoming::Quotient {
            // Taken too early, the hardware gives bits of an unfinished division.
            let spoilt = if self.cycle < self.quotient_ready {
                format.flag()
            } else {
                0
            };
            let beat = self.beat_at(0);
            let words = self.incoming[beat].iter_mut().zip(&self.quotient);
            words.for_each(|(word, &quotient)| *word = W::truncate(quotient.into() | spoilt));
        }
        match transfer.outgoing {
            Outgoing::None => {}
            Outgoing::Divide => {
                let words = self
                    .quotient
                    .iter_mut()
                    .zip(self.datapath.outgoing(operations, transfer.out_bank));
                words.for_each(|(quotient, &word)| {
                    *quotient = W::truncate(format.reciprocal(word.into()))
                });
                self.quotient_ready = self.cycle + self.timing.divide as usize;
            }
            _ => self.outgoing[lanes]
                .copy_from_slice(self.datapath.outgoing(operations, transfer.out_bank)),
        }
    }

    #[inline(always)]
    fn emit(&mut self) {
        let outgoing = self.entries[self.ring(EMIT)].transfer.outgoing;
        if outgoing.emits() {
            let words = &self.outgoing[self.lanes_at(EMIT)];
            self.transmitter
                .emit(self.machine.format, words, outgoing == Outgoing::EmitLast);
        }
    }

    #[inline(always)]
    fn take_beat(&mut self) {
        let stage = self.timing.write as usize - 2;
        if self.entries[self.ring(stage)].issue.take {
            let (lanes, mask) = (self.beat_at(stage), self.machine.format.mask());
            let (beat, tag) = self.receiver.pop();
            self.incoming[lanes]
                .iter_mut()
                .zip(beat)
                .for_each(|(word, &bits)| *word = W::truncate(bits & mask));
            self.transmitter.tags.extend(tag);
        }
    }

    #[inline(always)]
    fn write(&mut self, stage: usize) {
        let Entry {
            issue, transfer, ..
        } = self.entries[self.ring(stage)];
        let operations = operations(&self.program, self.machine.pes, issue.step);
        if issue.take || transfer.incoming == Incoming::Quotient {
            let words = self.incoming[self.beat_at(stage)].chunks(self.machine.lanes);
            for (bank, words) in transfer.in_banks(self.timing.evidence_words).zip(words) {
                if let Some(operation) = operations.get(bank) {
                    self.datapath.write(bank, operation.write_address, words);
                }
            }
        }
        self.datapath.retire(self.ring(stage), operations);
    }

    /// A forwarded result can be read before it is written, so the model writes it that early. The
    /// dense core's reset spares the writes of this cycle and the next, and no others.
    #[inline(always)]
    fn write_or_drop(&mut self, reset: bool) {
        let visible = self.timing.write_to_read as usize - 1;
        if reset && self.machine.dense.is_some() {
            let spared = self.timing.write as usize - 1..=visible;
            spared.rev().for_each(|stage| self.write(stage));
        } else {
            self.write(visible);
        }
    }

    /// No step is under way while the load port is open, so the dense core's delay cannot be seen.
    #[inline(always)]
    fn load_bank(&mut self) {
        let stage = if self.machine.dense.is_some() {
            0
        } else {
            LOAD
        };
        if let Some(load) = self.entries[self.ring(stage)].load
            && let Some(Target::Bank { bank, slot }) = Target::at(load.address, &self.machine)
        {
            self.datapath.fill(bank, slot as u32, load.data);
        }
    }

    /// No step is fetched while the load port is open, so these writes need no delay.
    fn load_program(&mut self, load: Load) {
        let (pes, width) = (self.machine.pes, self.machine.step_columns());
        match Target::at(load.address, &self.machine) {
            Some(Target::Setting(index)) => {
                self.settings[index] =
                    load.data as u32 % self.machine.program_depth.next_power_of_two() as u32
            }
            Some(Target::Program { step, column }) => {
                self.columns[step * width + column] = load.data as u32;
                let decoded =
                    Program::decode(&self.machine, &self.columns[step * width..][..width]);
                self.program.transfers[step] = decoded.transfers[0];
                self.program.operations[step * pes..][..pes].copy_from_slice(&decoded.operations);
            }
            _ => {}
        }
    }

    /// One cycle, in which `halts` resets all but the load port. Tells whether a step issued.
    #[inline(always)]
    fn cycle(&mut self, inputs: &Inputs<'_>, halts: bool, has_step: bool) -> bool {
        let reset = inputs.reset || halts;
        let load = inputs
            .load
            .filter(|_| self.is_load_ready() && !inputs.reset);
        self.quiet = if self.sequencer.running || inputs.reset {
            0
        } else {
            QUIET.min(self.quiet + 1)
        };
        let arrived = self.receiver.cycle(inputs, self.settings[0]);
        self.issue(arrived, has_step, load);
        let issued = self.entries[self.ring(0)].issue.step.is_some();
        let claimed = self.entries[self.ring(0)].transfer.outgoing.emits();
        self.transmitter.cycle(inputs.result_ready, claimed);
        self.emit();
        self.take_beat();
        self.write_or_drop(reset);
        self.load_bank();
        if let Some(load) = load {
            self.load_program(load);
        }
        if reset {
            (self.sequencer, self.entries) = Default::default();
            self.receiver = Receiver::new(&self.machine);
            self.transmitter = Transmitter::new(&self.machine);
        }
        self.cycle += 1;
        issued
    }
}

impl<W: Word + Portable> Model for Core<W> {
    fn cycles(&self) -> usize {
        self.cycle
    }

    fn step(&self) -> Option<usize> {
        self.sequencer.current()
    }

    #[inline]
    fn outputs(&self) -> Outputs<'_> {
        let offered = self.transmitter.offered();
        Outputs {
            evidence_ready: self.receiver.is_ready(),
            beat: offered.map(|beat| beat.0),
            flags: offered.map(|beat| beat.1).unwrap_or_default(),
            last: offered.is_some_and(|beat| beat.2),
            load_ready: self.is_load_ready(),
            ..Outputs::default()
        }
    }

    fn clock(&mut self, inputs: &Inputs<'_>) {
        self.cycle(inputs, false, true);
    }
}
