//! Traffic that no reference can judge, but on which Verilator and the simulator must agree.

use valpd_circuits::engine::{Batch, Features, Outputs};
use valpd_circuits::network::VariableId;
use valpd_circuits::{Fault, Result, examples, formats};
use valpd_hdlgen::{Load, Planner};
use valpd_simulator::internals::{Codec, Passage};
use valpd_simulator::{Link, Packet};

use super::lockstep::Lockstep;
use super::report::{Mismatch, wrong_figures};
use crate::verilator::Job;

/// Cycles that each kind of traffic may take, unless a single batch is longer.
const CYCLES: usize = 30_000;

impl Lockstep<'_> {
    /// A count of packets that is worth a run: two batches at least.
    fn affordable(&self, most: usize) -> usize {
        let interface = self.design.interface();
        let packet_cycles = self.design.figures().cycles_per_query * interface.lanes as f64;
        ((CYCLES as f64 / packet_cycles) as usize)
            .min(most)
            .max(2 * interface.interleave)
    }

    /// A packet that is often too short or too long, of words from all over the range.
    fn wild_packet(&mut self, right: usize) -> Packet {
        let (interface, rng) = (self.design.interface(), &mut self.rng);
        let format = interface.format;
        let beats = [right, right, rng.usize(1..=right), right + rng.usize(1..20)][rng.usize(..4)];
        let wild_share = rng.f64().powi(3);
        let word = |_| match rng.f64() < wild_share {
            true => rng.u64(..) >> (64 - format.widths().field_bits()),
            // Short fractions make products that fall halfway between two numbers.
            false => {
                let bits = format.widths().fraction_bits();
                format.one() - (rng.u64(..1 << bits) & !0 << [0, bits - 2][rng.usize(..2)])
            }
        };
        Packet {
            words: (0..beats * interface.lanes).map(word).collect(),
            val_alone: rng.usize(..4) == 0,
        }
    }

    /// Bad packets, loads to nowhere, and resets in the middle of a query.
    pub fn misbehave(mut self: &mut Self) -> Result<()> {
        let packets: Vec<Packet> = (0..self.affordable(24))
            .map(|_| self.wild_packet(self.design.layout().inputs.len()))
            .collect();
        self.exchange(&packets)?;
        let interface = self.design.interface();
        if interface.writable {
            let stray = self.design.core().stray_addresses().into_iter();
            self.load(
                &stray
                    .map(|address| Load { address, data: 0 })
                    .collect::<Vec<_>>(),
            )?;
        }
        for _ in 0..self.affordable(8) / 2 {
            let reset_cycle = self
                .rng
                .u64(1..=self.design.figures().latency_cycles as u64);
            let job = Job {
                packets: &packets[..2],
                reset_cycle,
                ..self.paused()
            };
            self.run(job)?;
        }
        Ok(())
    }

    /// Runs other networks on a loadable core: loading only its own image would prove nothing.
    pub fn try_other_programs(mut self: &mut Self) -> Result<()> {
        let design = self.design;
        let mut least = Features::new(Outputs::Val);
        least.observable = Some(vec![VariableId(0)]);
        for (name, features) in [("sensor_node", Features::default()), ("figure5", least)] {
            let source = examples::source(name).unwrap_or_default();
            let network = formats::parse(name, source.as_bytes(), &Default::default())?.network;
            let other = match Planner::new(network, features, Default::default())?.build_for(design)
            {
                Err(error) if error.is(Fault::TooLarge) => continue,
                other => other?,
            };
            self.load(&other.start_loads())?;
            let beats = other.layout().inputs.len();
            let packets: Vec<Packet> = (0..4 * design.interface().interleave)
                .map(|_| self.wild_packet(beats))
                .collect();
            self.exchange(&packets)?;
        }
        self.load(&design.start_loads())
    }

    fn passage(&mut self, packets: &[Packet]) -> Result<Passage> {
        self.run(Job {
            packets,
            ..Job::default()
        })?;
        let last_beats = self.beat_cycles.iter().filter_map(|beats| beats.last());
        Ok(Passage {
            starts: self.start_cycles.clone(),
            ends: last_beats.map(|cycle| cycle + 1).collect(),
        })
    }

    /// Checks the design's latencies and rate at the ports, with a host that never pauses.
    pub fn stream(&mut self, batch: &Batch) -> Result<()> {
        let interface = self.design.interface();
        let cases: Vec<&[f64]> = batch.cases().cycle().take(interface.lanes).collect();
        let packet = Codec::new(self.design).packet(&cases, false);
        let count =
            Passage::packets_to_settle(&interface, &packet).max(self.affordable(usize::MAX));
        let packets = vec![packet; count];
        let (alone, stream) = (self.passage(&packets[..1])?, self.passage(&packets)?);
        let timing = Passage::timing(&interface, &alone, &stream);
        let cycle = Some(self.simulator.cycles());
        for mismatch in wrong_figures(timing, self.design.figures()) {
            self.report.record(|| Mismatch { cycle, ..mismatch });
        }
        Ok(())
    }
}
