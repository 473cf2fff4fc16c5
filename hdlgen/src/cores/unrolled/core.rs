//! The unrolled core, as the rest of the crate and the simulator see it.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Map, Value, json};
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Result};

use super::check::is_sound;
use super::pipeline::{Code, Pipeline, Sensor};
use super::{listing, ports};
use crate::ProgramMemory;
use crate::cores::seam::{
    Core, Cycles, Described, Evaluated, Pipelined, Step, Stored, Subject, Trial,
};
use crate::interface::{Interface, Layout};
use crate::named::{Adapter, Port};
use crate::number::Format;
use crate::targets::Family;

const PIPELINE: &str = "pipeline";

/// A pipeline, and the format of the words at its ports.
#[derive(Debug)]
pub struct UnrolledCore {
    pub(super) pipeline: Pipeline,
    pub(super) format: Format,
    pub(super) family: Family,
}

impl UnrolledCore {
    pub(super) fn new(pipeline: Pipeline, format: Format, family: Family) -> Self {
        Self {
            pipeline,
            format,
            family,
        }
    }

    pub(super) fn open(stored: &Stored<'_>, has_logs: bool) -> Result<Arc<dyn Core>> {
        let damaged = |how: &dyn std::fmt::Display| {
            let cause = format!("the pipeline in program.json is damaged: {how}");
            Error::new("damaged-design", cause, "run `valpd build` again")
        };
        let keys = stored.keys.get(PIPELINE).unwrap_or(&Value::Null);
        let pipeline = Pipeline::deserialize(keys).map_err(|error| damaged(&error))?;
        let pipeline = Pipeline {
            has_logs,
            ..pipeline
        };
        let format = stored.machine.format;
        is_sound(&pipeline, format).map_err(|violation| damaged(&violation))?;
        Ok(Arc::new(Self::new(pipeline, format, stored.device.family)))
    }

    /// The number of states of each sensor.
    pub fn states(&self) -> impl Iterator<Item = usize> + Clone {
        self.pipeline.sensors.iter().map(|sensor| sensor.states)
    }

    /// The words that answer a packet. Unless that is evidence which it takes, each is the range flag alone.
    pub fn answer(&self, mut packet: &[u64]) -> Vec<u64> {
        let format = self.format;
        let is_one = |word: &u64| word & format.mask() == format.one();
        let is_zero = |word: &u64| (word & format.mask()) >> format.widths().fraction_bits() == 0;
        let code = |&Sensor { states, always, .. }: &Sensor| {
            let own = packet.split_off(..states)?;
            if own.iter().all(is_one) && !always {
                return Some(0);
            }
            let others = own.iter().filter(|word| is_zero(word)).count();
            let state = own
                .iter()
                .position(is_one)
                .filter(|_| others + 1 == states)?;
            Some(state + 1)
        };
        match Option::<Vec<Code>>::from_iter(self.pipeline.sensors.iter().map(code)) {
            Some(codes) => self.words(&codes),
            None => vec![format.flag(); self.pipeline.outputs.len()],
        }
    }
}

impl Core for UnrolledCore {
    fn interface(&self) -> Interface {
        Interface {
            program_memory: ProgramMemory::Block,
            bus_bits: 0,
            image_beats: 0,
            lanes: 1,
            evidence_words: 1,
            interleave: 1,
            format: self.format,
            writable: false,
            loadable: false,
            protects: self.pipeline.protects,
            tests_itself: self.pipeline.protects,
            takes_whole_packets: true,
            queued_beats: self.states().sum(),
            run_cycles: self.stream_cycles().latency,
            summed_cases: 1,
        }
    }

    fn adapter(&self) -> &dyn Adapter {
        self
    }

    fn stored_keys(&self) -> Map<String, Value> {
        Map::from_iter([(PIPELINE.to_owned(), json!(self.pipeline))])
    }

    fn identify(&self, layout: &Layout, take: &mut dyn FnMut(&[u8])) {
        let (widths, bias) = (self.format.widths(), self.format.bias());
        let all = json!([widths, bias, layout.inputs, layout.outputs, self.pipeline]);
        take(all.to_string().as_bytes());
    }

    fn pipelined(&self) -> Option<&dyn Pipelined> {
        Some(self)
    }
}

impl Pipelined for UnrolledCore {
    fn cycles(&self) -> usize {
        self.pipeline.cycles()
    }

    fn stream_cycles(&self) -> Cycles {
        self.pipeline.stream_cycles()
    }

    fn ports(&self, subject: &Subject<'_>) -> Vec<(Port, Vec<usize>)> {
        ports::of(subject, self.format, self.pipeline.protects)
    }

    fn codes(&self, findings: &[Option<usize>]) -> Vec<Code> {
        let code = |(sensor, finding): (&Sensor, &Option<usize>)| {
            finding
                .filter(|&state| state < sensor.states)
                .map_or(sensor.first_code(), |state| state + 1)
        };
        self.pipeline
            .sensors
            .iter()
            .zip(findings)
            .map(code)
            .collect()
    }

    fn words(&self, codes: &[Code]) -> Vec<u64> {
        let values = self.pipeline.evaluate(codes);
        let outputs = self.pipeline.outputs.iter();
        outputs
            .map(|id| self.pipeline.numbers().word(values[id.0], self.format))
            .collect()
    }

    fn table_entries(&self) -> Vec<Vec<(usize, Code)>> {
        let operators = self.pipeline.wires.iter().map(|wire| &wire.operator);
        let supports: std::collections::BTreeSet<_> = operators.map(|one| one.sensors()).collect();
        let mut entries = Vec::new();
        for sensors in supports {
            let combinations = self.pipeline.combinations(sensors);
            entries.extend(combinations.map(|codes| sensors.iter().copied().zip(codes).collect()));
        }
        entries
    }
}

impl Evaluated for UnrolledCore {
    fn work(&self) -> usize {
        self.pipeline.wires.len()
    }

    fn execute(&self, trials: &[Trial<'_>]) -> Vec<Vec<u64>> {
        trials
            .iter()
            .map(|trial| self.answer(trial.evidence))
            .collect()
    }
}

impl Described for UnrolledCore {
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
