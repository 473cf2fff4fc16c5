//! Other programs for a loadable core, on which Verilator and the simulator must agree.

use fastrand::Rng;
use valpd_circuits::engine::{Features, Outputs};
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::{Fault, Result, examples, formats};
use valpd_hdlgen::cores::seam::Programmed;
use valpd_hdlgen::{Design, Planner};
use valpd_simulator::{Link, Packet};

use super::cores::encoding;
use super::lockstep::Lockstep;
use crate::verilator::Job;

/// The largest table that is compiled to fill a loadable core.
const MOST_ENTRIES: usize = 16_384;
/// Up to so many rows, its program divides too if the core can.
const MOST_DIVIDING_ROWS: usize = 128;

/// One table of entries that nearly all differ. Its first variable has `rows` states.
fn one_table(rows: usize, columns: usize, rng: &mut Rng) -> Result<Network> {
    let entries = rows * columns;
    let values = (0..entries).map(|_| format!(" {}", (0.5 + rng.f64()) / entries as f64));
    let values: String = values.collect();
    let text = format!("MARKOV\n2\n{rows} {columns}\n1\n2 0 1\n{entries}{values}\n");
    Ok(formats::parse("one_table.uai", text.as_bytes(), &Default::default())?.network)
}

impl Lockstep<'_> {
    /// Loads another network and runs so many batches. Gives its design, if it fitted.
    fn try_program(
        mut self: &mut Self,
        network: Network,
        mut features: Features,
        batches: usize,
    ) -> Result<Option<Design>> {
        features.mpe = self.design.machine().maximises;
        let other =
            match Planner::new(network, features, Default::default())?.build_for(self.design) {
                Err(error) if error.is(Fault::TooLarge) => return Ok(None),
                other => other?,
            };
        // In any order, so that no later write mends what a faulty one has spoiled.
        let mut loads = other.start_loads();
        self.rng.shuffle(&mut loads);
        self.load(&loads)?;
        let mut packets = self.wild_packets(&other, batches * other.interface().interleave);
        // A range flag or a short answer could hide all that the program computes.
        let format = other.interface().format;
        packets.push(Packet {
            words: vec![format.one(); other.layout().inputs.len() * other.interface().lanes],
            val_alone: false,
        });
        self.exchange(&packets)?;
        self.run_without_gaps(&packets).map(|()| Some(other))
    }

    /// The evidence queue then stays full, and the program loops after every batch.
    fn run_without_gaps(&mut self, packets: &[Packet]) -> Result<()> {
        let job = Job {
            packets,
            ..Job::default()
        };
        self.run(job)?;
        self.run(job)?;
        // One cycle more, so that the program has run from both an even and an odd one.
        self.reset()?;
        self.run(job).map(drop)
    }

    /// A program behind idle steps, so that it loops to a step with each bit set.
    fn try_late_loops(mut self: &mut Self, design: &Design) -> Result<()> {
        let packets = self.wild_packets(design, 3 * design.interface().interleave);
        for loads in encoding(design).late_programs() {
            self.load(&loads)?;
            self.run_without_gaps(&packets)?;
        }
        Ok(())
    }

    /// Only a long packet, a long program and many constants use the high bits of the addresses.
    /// Results lie above the constants, so programs of many sizes are needed to give each bit of
    /// their addresses, and of the step that a program loops to, both values.
    fn try_programs_of_all_sizes(&mut self, core: &dyn Programmed) -> Result<()> {
        let interface = self.design.interface();
        let values = core.value_words().min(MOST_ENTRIES);
        let beats = values.min(interface.run_cycles / interface.interleave);
        let (mut rows, columns) = (beats * 2 / 3, values / beats.max(1));
        while rows >= 2 && self.report.mismatches == 0 {
            let network = one_table(rows, columns, &mut self.rng)?;
            // With pd a program loops to a later step, but may not fit.
            let mut features = Features::default();
            features.posteriors = self.design.machine().reciprocal && rows <= MOST_DIVIDING_ROWS;
            if self.try_program(network.clone(), features, 2)?.is_none() {
                self.try_program(network, Features::new(Outputs::Val), 1)?;
            }
            rows = rows * 3 / 4;
        }
        Ok(())
    }

    /// A quotient must outlast the start of the next division.
    fn try_hasty_divisions(mut self: &mut Self) -> Result<()> {
        let design = self.design;
        let loads = encoding(design).hasty_program();
        if loads.is_empty() {
            return Ok(());
        }
        self.load(&loads)?;
        let packets = self.wild_packets(design, 8 * design.interface().interleave);
        self.run_without_gaps(&packets)
    }

    /// Runs other networks on a loadable core: loading only its own image would prove nothing.
    pub fn try_other_programs(mut self: &mut Self, core: &dyn Programmed) -> Result<()> {
        let design = self.design;
        let mut least = Features::new(Outputs::Val);
        least.observable = Some(vec![VariableId(0)]);
        for (name, features) in [("sensor_node", Features::default()), ("figure5", least)] {
            let source = examples::source(name).unwrap_or_default();
            let network = formats::parse(name, source.as_bytes(), &Default::default())?.network;
            let other = self.try_program(network, features, 4)?;
            if let Some(other) = other.filter(|_| design.interface().interleave > 1) {
                self.try_late_loops(&other)?;
            }
        }
        self.try_programs_of_all_sizes(core)?;
        // With packets of one beat, a full queue has tags that count in every place.
        let mut one_beat = Features::new(Outputs::Val);
        one_beat.observable = Some(vec![VariableId(0)]);
        let network = one_table(1, 2, &mut self.rng)?;
        self.try_program(network, one_beat, 4 * design.interface().queued_beats)?;
        self.try_hasty_divisions()?;
        self.load(&design.start_loads())
    }
}
