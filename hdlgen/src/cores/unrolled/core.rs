//! The unrolled core, as the rest of the crate and the simulator see it.

use std::any::Any;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Map, Value, json};
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Result};

use super::check::is_sound;
use super::pipeline::{Code, Pipeline};
use super::roms::Rom;
use super::{listing, verilog};
use crate::cores::seam::{Core, Cycles, Memory, Step, Stored, Trial};
use crate::cores::wrappers;
use crate::interface::{Interface, Layout, Load};
use crate::named::{Adapter, Port};
use crate::number::Format;
use crate::targets::Family;
use crate::targets::floorplan::Blocks;
use crate::targets::record::HardBlocks;
use crate::{Design, ProgramMemory};

const PIPELINE: &str = "pipeline";

/// A pipeline, and the format of the words at its ports.
#[derive(Debug)]
pub struct UnrolledCore {
    pub(super) pipeline: Pipeline,
    pub(super) format: Format,
    pub(super) family: Family,
}

impl Design {
    /// Its core, if that is the unrolled one.
    #[doc(hidden)]
    pub fn unrolled(&self) -> Option<&UnrolledCore> {
        (self.core() as &dyn Any).downcast_ref()
    }
}

impl UnrolledCore {
    pub(super) fn new(pipeline: Pipeline, format: Format, family: Family) -> Self {
        Self {
            pipeline,
            format,
            family,
        }
    }

    pub(super) fn open(stored: &Stored<'_>) -> Result<Arc<dyn Core>> {
        let damaged = |how: &dyn std::fmt::Display| {
            let cause = format!("the pipeline in program.json is damaged: {how}");
            Error::new("damaged-design", cause, "run `valpd build` again")
        };
        let keys = stored.keys.get(PIPELINE).unwrap_or(&Value::Null);
        let pipeline = Pipeline::deserialize(keys).map_err(|error| damaged(&error))?;
        let format = stored.machine.format;
        is_sound(&pipeline, format).map_err(|violation| damaged(&violation))?;
        Ok(Arc::new(Self::new(pipeline, format, stored.device.family)))
    }

    pub(super) fn hard_memories(&self) -> Option<&'static HardBlocks> {
        let hard = self.family.record().hard_blocks.as_ref();
        hard.filter(|_| !self.pipeline.roms().is_empty())
    }

    /// The number of states of each sensor.
    pub fn states(&self) -> impl Iterator<Item = usize> + Clone {
        self.pipeline.sensors.iter().map(|sensor| sensor.states)
    }

    /// From a query at the pipeline's ports to its words.
    pub fn cycles(&self) -> usize {
        self.pipeline.cycles()
    }

    /// The ports of the module `NAME_pipeline`.
    pub fn ports(&self, design: &Design) -> Vec<Port> {
        verilog::pipeline_ports(design)
            .into_iter()
            .map(|port| port.0)
            .collect()
    }

    /// For each word at those ports, from the lowest on: its place in the layout.
    pub fn places(&self, design: &Design) -> Vec<usize> {
        verilog::pipeline_ports(design)
            .into_iter()
            .flat_map(|port| port.1)
            .collect()
    }

    /// The codes of a state or of nothing for each sensor. A number that is no state counts as nothing.
    pub fn codes(&self, findings: &[Option<usize>]) -> Vec<Code> {
        let code = |(states, finding): (usize, &Option<usize>)| {
            finding
                .filter(|&state| state < states)
                .map_or(0, |state| state + 1)
        };
        self.states().zip(findings).map(code).collect()
    }

    /// The very words for a code of each sensor, in the layout's order.
    pub fn words(&self, codes: &[Code]) -> Vec<u64> {
        let values = self.pipeline.evaluate(codes);
        let outputs = self.pipeline.outputs.iter();
        outputs.map(|id| values[id.0].word(self.format)).collect()
    }

    /// The words that answer a packet. Unless that is hard evidence, each is the range flag alone.
    pub fn answer(&self, mut packet: &[u64]) -> Vec<u64> {
        let format = self.format;
        let is_one = |word: &u64| word & format.mask() == format.one();
        let is_zero = |word: &u64| (word & format.mask()) >> format.widths().fraction_bits() == 0;
        let code = |states: usize| {
            let own = packet.split_off(..states)?;
            if own.iter().all(is_one) {
                return Some(0);
            }
            let others = own.iter().filter(|word| is_zero(word)).count();
            let state = own
                .iter()
                .position(is_one)
                .filter(|_| others + 1 == states)?;
            Some(state + 1)
        };
        match self.states().map(code).collect::<Option<Vec<Code>>>() {
            Some(codes) => self.words(&codes),
            None => vec![format.flag(); self.pipeline.outputs.len()],
        }
    }

    /// Findings that together read every entry of every table: each is some sensors with their codes.
    pub fn table_entries(&self) -> Vec<Vec<(usize, Code)>> {
        let operators = self.pipeline.wires.iter().map(|wire| &wire.operator);
        let supports: std::collections::BTreeSet<_> = operators.map(|one| one.sensors()).collect();
        let mut entries = Vec::new();
        for sensors in supports {
            let combinations = self.pipeline.combinations(sensors);
            entries.extend(combinations.map(|codes| sensors.iter().copied().zip(codes).collect()));
        }
        entries
    }

    /// At the stream ports.
    pub fn stream_cycles(&self) -> Cycles {
        self.pipeline.stream_cycles()
    }
}

impl Core for UnrolledCore {
    fn interface(&self) -> Interface {
        Interface {
            program_memory: ProgramMemory::Block,
            bus_bits: 0,
            image_beats: 0,
            lanes: 1,
            interleave: 1,
            format: self.format,
            writable: false,
            loadable: false,
            unrolled: true,
            queued_beats: self.states().sum(),
            run_cycles: self.stream_cycles().latency,
            summed_cases: 1,
        }
    }

    fn adapter(&self) -> &dyn Adapter {
        self
    }

    fn verilog_endings(&self) -> Vec<String> {
        verilog::file_endings(self)
    }

    fn verilog(&self, design: &Design) -> Vec<String> {
        verilog::texts(self, design)
    }

    fn hard_blocks_macro(&self) -> Option<&'static str> {
        let hard = self.family.record().hard_blocks.as_ref();
        hard.map(|_| wrappers::MACRO_ENDING)
    }

    fn hard_blocks(&self) -> Blocks {
        Blocks::default()
    }

    fn image_endings(&self) -> Vec<String> {
        let files = self
            .pipeline
            .roms()
            .into_iter()
            .map(|rom| rom.name + ".hex");
        let blocks = self
            .hard_memories()
            .map(|_| wrappers::BLOCKS_FILE.to_owned());
        files.chain(blocks).map(|file| format!("_{file}")).collect()
    }

    fn image_texts(&self) -> Vec<String> {
        let roms = self.pipeline.roms();
        let contents = || roms.iter().map(|rom| rom.content(&self.pipeline));
        let texts = contents()
            .map(|rom| wrappers::hex_text(&rom.columns, rom.memory.width, rom.memory.depth));
        let blocks =
            (self.hard_memories()).map(|hard| wrappers::blocks_text(self.family, hard, contents()));
        texts.chain(blocks).collect()
    }

    fn stored_keys(&self) -> Map<String, Value> {
        Map::from_iter([(PIPELINE.to_owned(), json!(self.pipeline))])
    }

    fn identify(&self, layout: &Layout, take: &mut dyn FnMut(&[u8])) {
        let (widths, bias) = (self.format.widths(), self.format.bias());
        let all = json!([widths, bias, layout.inputs, layout.outputs, self.pipeline]);
        take(all.to_string().as_bytes());
    }

    fn memories(&self) -> Vec<Memory> {
        let describe = |Rom { name, memory, .. }| {
            wrappers::described(
                format!(".u_{name}."),
                &format!("{name}.hex"),
                memory.width,
                true,
            )
        };
        self.pipeline.roms().into_iter().map(describe).collect()
    }

    fn program_loads(&self) -> Vec<Load> {
        Vec::new()
    }

    fn constants(&self) -> Vec<Load> {
        Vec::new()
    }

    fn stray_addresses(&self) -> Vec<u32> {
        Vec::new()
    }

    fn work(&self) -> usize {
        self.pipeline.wires.len()
    }

    fn execute(&self, trials: &[Trial<'_>]) -> Vec<Vec<u64>> {
        trials
            .iter()
            .map(|trial| self.answer(trial.evidence))
            .collect()
    }

    fn loaded_latency(&self, _layout: &Layout) -> usize {
        self.stream_cycles().loaded_latency
    }

    fn value_words(&self) -> usize {
        self.pipeline.wires.len()
    }

    fn capacity(&self) -> Option<String> {
        None
    }

    fn diagram(&self, _layout: &Layout) -> String {
        listing::svg(&self.pipeline)
    }

    fn listing<'a>(
        &'a self,
        network: &'a Network,
        layout: &'a Layout,
    ) -> Box<dyn Iterator<Item = Step> + 'a> {
        Box::new(listing::steps(&self.pipeline, network, layout))
    }
}
