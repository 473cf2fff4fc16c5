//! The scheduled core with its image, as the rest of the crate sees it.

use std::sync::Arc;

use serde_json::{Map, Value, json};
use valpd_circuits::Result;
use valpd_circuits::network::Network;

use super::encoding::Program;
use super::execute::{Run, execute};
use super::image::{Image, Target};
use super::outside::{Stream, issue_cycles};
use super::schedule::loaded_latency;
use super::sizes::check_sizes;
use super::{dense, diagram, first, listing, protection, verilog};
use crate::cores::seam::{
    Core, Described, Evaluated, Files, Memory, Programmed, Step, Stored, Subject, Trial,
};
use crate::cores::wrappers;
use crate::interface::{Interface, Layout, Load};
use crate::machine::Machine;
use crate::program_memory::IMAGE_FILE;
use crate::targets::floorplan::Blocks;

const RESIDENT_SLOTS: &str = "resident_slots";

/// A machine and its image.
#[derive(Debug)]
pub struct ScheduledCore {
    /// The machine.
    pub machine: Machine,
    /// The content of its memories.
    pub image: Image,
    /// The slots of each bank that a load must write.
    pub resident_slots: usize,
    /// The program as a memory outside block RAM holds it.
    pub stream: Option<Stream>,
}

impl ScheduledCore {
    pub(super) fn new(machine: Machine, image: Image, resident_slots: usize) -> Self {
        Self {
            stream: (machine.outside()).map(|outside| Stream::new(outside, &machine, &image)),
            machine,
            image,
            resident_slots,
        }
    }

    pub(super) fn open(stored: &Stored<'_>) -> Result<Arc<dyn Core>> {
        let machine = stored.machine;
        check_sizes(&machine)?;
        let read = |file: &str| (stored.read)(&format!("_{file}"));
        let bad_line = |file: &str, line| {
            let how = format!("line {line} is not a word of this memory");
            (stored.damaged)(&format!("_{file}"), how)
        };
        let resident_slots = stored.keys.get(RESIDENT_SLOTS).and_then(Value::as_u64);
        Ok(Arc::new(Self::new(
            machine,
            Image::from_files(&machine, read, bad_line)?,
            resident_slots.map_or(machine.bank_depth, |slots| slots as usize),
        )))
    }
}

impl Core for ScheduledCore {
    fn interface(&self) -> Interface {
        let Machine {
            lanes,
            interleave,
            format,
            writable,
            loadable,
            ..
        } = self.machine;
        let outside = self.machine.outside();
        Interface {
            lanes,
            evidence_words: self.machine.evidence_words(),
            interleave,
            format,
            writable,
            loadable,
            protects: self.machine.protects,
            tests_itself: self.machine.tests_itself,
            takes_whole_packets: false,
            queued_beats: self.machine.timing().queue_beats,
            run_cycles: self.machine.program_depth,
            summed_cases: self.machine.summed_cases(),
            program_memory: self.machine.program_memory(),
            bus_bits: outside.map_or(0, |outside| outside.bus_bits),
            image_beats: outside.map_or(0, |outside| outside.image_beats(&self.machine)),
        }
    }

    fn stored_keys(&self) -> Map<String, Value> {
        Map::from_iter([(RESIDENT_SLOTS.to_owned(), self.resident_slots.into())])
    }

    /// The keys are spelt out, so that a new field of a type changes no identity.
    fn identify(&self, layout: &Layout, take: &mut dyn FnMut(&[u8])) {
        let (machine, image) = (&self.machine, &self.image);
        let sizes = json!({
            "pes": machine.pes,
            "lanes": machine.lanes,
            "interleave": machine.interleave,
            "format": { "widths": machine.format.widths(), "bias": machine.format.bias() },
            "bank_depth": machine.bank_depth,
            "program_depth": machine.program_depth,
            "reciprocal": machine.reciprocal,
            "writable": machine.writable,
            "loadable": machine.loadable,
        });
        take(format!("{sizes}\n").as_bytes());
        if let Some(dense) = machine.dense {
            let sizes = json!({
                "constant_depth": dense.constant_depth,
                "product_cycles": dense.product_cycles,
                "forwards": dense.forwards,
                "queue_beats": dense.queue_beats,
            });
            take(format!("{sizes}\n").as_bytes());
        }
        if let Some(outside) = machine.outside() {
            let sizes = json!({
                "program_memory": outside.memory.name(),
                "bus_bits": outside.bus_bits,
                "inlines_constants": outside.inlines_constants,
            });
            take(format!("{sizes}\n").as_bytes());
        }
        if machine.maximises {
            take(b"maximises\n");
        }
        if machine.protects {
            take(b"protects\n");
        }
        if let words @ 2.. = machine.evidence_words() {
            take(format!("{words} words\n").as_bytes());
        }
        if machine.loadable {
            return;
        }
        let beats = json!({
            "inputs": layout.inputs,
            "outputs": layout.outputs,
            "parameter_addresses": layout.parameter_addresses,
        });
        take(format!("{beats}\n").as_bytes());
        take(&image.loop_step.to_le_bytes());
        image
            .program
            .iter()
            .for_each(|column| take(&column.to_le_bytes()));
        image
            .banks
            .iter()
            .chain(&image.constants)
            .flatten()
            .for_each(|word| take(&word.to_le_bytes()));
    }

    fn programmed(&self) -> Option<&dyn Programmed> {
        Some(self)
    }
}

impl Files for ScheduledCore {
    fn verilog_endings(&self) -> Vec<String> {
        verilog::file_endings(&self.machine)
    }

    fn verilog(&self, subject: &Subject<'_>) -> Vec<String> {
        verilog::texts(
            subject.name,
            &self.machine,
            &self.interface(),
            self.stream.as_ref(),
        )
    }

    fn has_hard_blocks(&self) -> bool {
        dense::blocks::of(&self.machine).is_some()
    }

    fn placed_blocks(&self) -> Option<Blocks> {
        Some(dense::ties::of(&self.machine))
    }

    fn image_endings(&self) -> Vec<String> {
        Image::file_names(&self.machine)
            .chain(dense::blocks::for_memories(&self.machine).map(|_| wrappers::BLOCKS_FILE.into()))
            .chain(self.stream.iter().map(|_| IMAGE_FILE.into()))
            .chain((self.machine.tests_itself).then(|| protection::SIGNATURES_FILE.into()))
            .map(|file| format!("_{file}"))
            .collect()
    }

    fn image_texts(&self) -> Vec<String> {
        let mut texts = self.image.to_texts(&self.machine);
        texts.extend(dense::blocks::text(&self.machine, &self.image));
        texts
            .extend((self.outside_image()).map(|words| wrappers::hex_text(words, 32, words.len())));
        let signatures = || protection::signatures(&self.machine, &self.image);
        texts.extend(self.machine.tests_itself.then(signatures));
        texts
    }

    fn memories(&self) -> Vec<Memory> {
        match self.machine.dense {
            Some(_) => dense::memories(&self.machine),
            None => first::memories(&self.machine),
        }
    }
}

impl Evaluated for ScheduledCore {
    fn work(&self) -> usize {
        self.image.program.len() / self.machine.step_columns() * self.machine.pes
    }

    fn execute(&self, trials: &[Trial<'_>]) -> Vec<Vec<u64>> {
        let (machine, image) = (&self.machine, &self.image);
        let runs = trials
            .iter()
            .map(|trial| Run::new(machine, image, trial.loads, trial.evidence));
        let mut runs: Vec<_> = runs.collect();
        execute(machine, image, &mut runs);
        runs.into_iter().map(|run| run.results).collect()
    }
}

impl Programmed for ScheduledCore {
    fn loads(&self) -> Vec<Load> {
        match &self.stream {
            Some(stream) => stream.loads(),
            None => self.image.loads(&self.machine, self.resident_slots),
        }
    }

    fn outside_image(&self) -> Option<&[u32]> {
        self.stream.as_ref().map(|stream| &stream.words[..])
    }

    fn constants(&self) -> Vec<Load> {
        let mut loads = Vec::new();
        for (bank, words) in self.image.banks.iter().enumerate() {
            loads.extend(words.iter().enumerate().map(|(slot, &data)| Load {
                address: Target::Bank { bank, slot }.address(),
                data,
            }));
        }
        loads
    }

    fn with_loads(&self, loads: &[Load]) -> Arc<dyn Core> {
        let mut image = self.image.clone();
        for load in loads {
            if let Some(Target::Bank { bank, slot }) = Target::at(load.address, &self.machine) {
                let words = &mut image.banks[bank];
                words.resize(words.len().max(slot + 1), 0);
                words[slot] = load.data;
            }
        }
        Arc::new(Self::new(self.machine, image, self.resident_slots))
    }

    fn loaded_latency(&self, layout: &Layout) -> usize {
        loaded_latency(
            &Program::decode(&self.machine, &self.image.program).transfers,
            self.image.loop_step as usize,
            self.interface().evidence_beats(layout),
            self.machine.interleave,
            self.machine.timing(),
            &Vec::from_iter(issue_cycles(&self.machine).take(self.machine.program_depth)),
        )
    }

    fn value_words(&self) -> usize {
        self.machine.pes * self.machine.bank_depth
    }

    fn capacity(&self) -> Option<String> {
        let Machine {
            program_depth,
            bank_depth,
            loadable,
            ..
        } = self.machine;
        loadable.then(|| format!("{program_depth} steps and {bank_depth} words in a bank"))
    }
}

impl Described for ScheduledCore {
    fn diagram(&self, layout: &Layout) -> String {
        diagram::svg(&self.machine, layout)
    }

    fn listing<'a>(
        &'a self,
        network: &'a Network,
        layout: &'a Layout,
    ) -> Box<dyn Iterator<Item = Step> + 'a> {
        Box::new(listing::steps(&self.machine, &self.image, network, layout))
    }
}
