//! Runs Verilator, and replays its input pins on the simulator to compare the outputs in every cycle.

use std::time::Instant;

use fastrand::Rng;
use valpd_circuits::{Error, Fault, Result, cancel};
use valpd_hdlgen::{Design, Load, ProgramMemory};
use valpd_simulator::internals::{Outputs, Waveform};
use valpd_simulator::{Link, Packet, Reply, Simulator};

use super::judge::Observed;
use super::report::{Mismatch, Report, describe};
use crate::verilator::{Job, Trace, Verilator};

pub(super) struct Lockstep<'a> {
    pub design: &'a Design,
    pub verilator: Verilator,
    pub simulator: Simulator,
    pub waveform: Option<Waveform>,
    pub rng: Rng,
    pub report: Report,
    /// Whether the packets hold the cases that the report counts next.
    pub in_cases: bool,
    /// For each reply of the last job, the cycle of each beat.
    pub beat_cycles: Vec<Vec<usize>>,
    /// For each packet of the last job, the cycle of its first beat.
    pub start_cycles: Vec<usize>,
    /// When the latest beat went in.
    pub last_beat_cycle: usize,
}

/// What a core needs before it answers at all.
pub(super) fn spram_loads(design: &Design) -> Vec<Load> {
    match design.interface().program_memory {
        ProgramMemory::Spram => design.program_loads(),
        _ => Vec::new(),
    }
}

fn handshake(outputs: &Outputs<'_>) -> [(&'static str, bool); 7] {
    [
        ("m_axis_tvalid", outputs.beat.is_some()),
        ("m_axis_tlast", outputs.last),
        ("s_axis_tready", outputs.evidence_ready),
        ("load_ready", outputs.load_ready),
        ("program_fault", outputs.program_fault),
        ("out_fault", outputs.fault),
        ("m_axi_arvalid", outputs.burst.is_some()),
    ]
}

impl Lockstep<'_> {
    /// A mismatch in the beat that is due now.
    fn mismatch(&self, lane: usize, pin: &str, detail: String) -> Mismatch {
        let (packet, beat) = (
            self.beat_cycles.len() - 1,
            self.beat_cycles.last().map_or(0, Vec::len),
        );
        let output = self
            .design
            .layout()
            .outputs
            .get(beat)
            .map(|&output| describe(self.design.network(), output));
        Mismatch {
            case: self
                .in_cases
                .then(|| self.report.cases + packet * self.design.interface().lanes + lane),
            cycle: Some(self.simulator.cycles()),
            output: format!(
                "{} ({pin})",
                output.unwrap_or_else(|| "a beat too many".to_owned())
            ),
            detail,
        }
    }

    fn give_up(&mut self, pin: &str, detail: String) -> Error {
        let mismatch = self.mismatch(0, pin, detail);
        let error = Error::of(
            Fault::Diverged,
            mismatch.to_string(),
            "run `valpd build` again",
        );
        self.report.record(|| mismatch);
        error
    }

    fn record_difference(&mut self, found: &Outputs<'_>, moves: bool) -> Result<()> {
        let expected = self.simulator.outputs();
        let pins = handshake(found).into_iter().zip(handshake(&expected));
        if let Some(((pin, level), _)) =
            pins.into_iter().find(|(found, expected)| found != expected)
        {
            return Err(self.give_up(
                pin,
                format!(
                    "Verilator gives {}, the simulator {}",
                    u8::from(level),
                    u8::from(!level)
                ),
            ));
        }
        if found.burst != expected.burst {
            let [found, expected] = [found, &expected].map(|pins| pins.burst.unwrap_or(0));
            let detail = format!("Verilator asks for {found} beats, the simulator for {expected}");
            return Err(self.give_up("m_axi_arlen", detail));
        }
        let words = found
            .beat
            .into_iter()
            .flatten()
            .zip(expected.beat.into_iter().flatten());
        let differing = words.enumerate().filter(|(_, (a, b))| a != b);
        let mut mismatches: Vec<_> = differing
            .map(|(lane, (a, b))| {
                self.mismatch(
                    lane,
                    "m_axis_tdata",
                    format!("Verilator gives {a:#x}, the simulator {b:#x}"),
                )
            })
            .collect();
        if found.flags != expected.flags {
            let detail = format!(
                "Verilator gives {:?}, the simulator {:?}",
                found.flags, expected.flags
            );
            mismatches.push(self.mismatch(0, "m_axis_tuser", detail));
        }
        // A stalled beat is there for many cycles; once the run has failed, count it once.
        if moves || self.report.mismatches == 0 {
            mismatches
                .into_iter()
                .for_each(|mismatch| self.report.record(|| mismatch));
        }
        Ok(())
    }

    fn replay(&mut self, job: Job<'_>, trace: &Trace) -> Result<()> {
        self.beat_cycles = vec![Vec::new()];
        self.start_cycles.clear();
        let mut between_packets = true;
        for (inputs, outputs) in trace.pins(job) {
            if let Some(waveform) = &mut self.waveform {
                waveform.record(&self.simulator, &inputs, &outputs)?;
            }
            if outputs != self.simulator.outputs() {
                self.record_difference(&outputs, inputs.result_ready)?;
            }
            if outputs.beat.is_some() && inputs.result_ready {
                self.beat_cycles
                    .last_mut()
                    .into_iter()
                    .for_each(|cycles| cycles.push(self.simulator.cycles()));
                self.beat_cycles.extend(outputs.last.then(Vec::new));
            }
            if inputs.beat.is_some() && outputs.evidence_ready {
                if between_packets {
                    self.start_cycles.push(self.simulator.cycles());
                }
                between_packets = inputs.last;
                self.last_beat_cycle = self.simulator.cycles();
            }
            self.simulator.clock(&inputs);
        }
        Ok(())
    }

    /// Runs a job on both. It has no replies if it ends with a reset.
    pub fn run(&mut self, job: Job<'_>) -> Result<Vec<Reply>> {
        cancel::check()?;
        let trace = self.verilator.run(job)?;
        self.replay(job, &trace)?;
        if job.pause_seed == 0 && job.reset_cycle == 0 && job.loads.is_empty() {
            self.time(job, &trace)?;
        }
        if job.reset_cycle != 0 {
            return Ok(Vec::new());
        }
        trace.replies(job).ok_or_else(|| {
            self.give_up(
                "m_axis_tvalid",
                "the core does not answer each packet once".to_owned(),
            )
        })
    }

    /// One cycle of reset.
    pub fn reset(&mut self) -> Result<()> {
        let job = Job {
            reset_cycle: 1,
            ..Job::default()
        };
        self.run(job).map(drop)
    }

    /// Times a second simulator on the same packets, with a driver that keeps the replies as the
    /// harness does.
    fn time(&mut self, job: Job<'_>, trace: &Trace) -> Result<()> {
        let mut simulator = Simulator::new(self.design);
        simulator.load(&spram_loads(self.design))?;
        let (start, before) = (Instant::now(), simulator.cycles());
        simulator.exchange(job.packets)?;
        self.report.simulator_cycles_per_second =
            (simulator.cycles() - before) as f64 / start.elapsed().as_secs_f64();
        self.report.verilator_cycles_per_second = trace.len() as f64 / trace.time.as_secs_f64();
        Ok(())
    }

    pub fn paused(&mut self) -> Job<'static> {
        Job {
            pause_seed: self.rng.u64(1..1 << 32),
            ..Job::default()
        }
    }
}

impl Link for &mut Lockstep<'_> {
    fn load(&mut self, loads: &[Load]) -> Result<()> {
        let job = Job {
            loads,
            ..self.paused()
        };
        self.run(job).map(drop)
    }

    fn exchange(&mut self, packets: &[Packet]) -> Result<Vec<Reply>> {
        let job = Job {
            packets,
            ..self.paused()
        };
        self.run(job)
    }
}

impl Observed for &mut Lockstep<'_> {
    fn report(&mut self) -> &mut Report {
        &mut self.report
    }

    fn beat_cycle(&self, packet: usize, beat: usize) -> Option<usize> {
        self.beat_cycles.get(packet)?.get(beat).copied()
    }
}
