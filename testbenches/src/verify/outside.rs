//! A core whose program is outside block RAM must refuse to answer unless that program is sound.

use valpd_circuits::Result;
use valpd_hdlgen::Load;
use valpd_hdlgen::internals::BLOCK_STEPS;
use valpd_simulator::internals::Codec;
use valpd_simulator::{Flags, Link, Packet, Reply};

use super::lockstep::Lockstep;
use super::report::Mismatch;
use crate::verilator::{BadBeat, Job};

/// Enough to meet a long stall, in which the guard owes all that it can and holds the rest back.
const REFUSED_PACKETS: usize = 8000;
/// The beats that all runs with a bad beat may read together, unless two runs need more.
const BEATS: usize = 100_000;
const MOST_BAD_BEATS: usize = 24;

impl Lockstep<'_> {
    fn packet(&self) -> Packet {
        Codec::new(self.design).packet(&[], false)
    }

    fn expect(&mut self, refusal: bool, reply: Option<&Reply>, when: &str) {
        let all = Flags::all(self.design.interface().lanes);
        if reply.is_some_and(|reply| (reply.flags == all) == refusal) {
            return;
        }
        let (cycle, does) = (self.simulator.cycles(), ["refuses", "answers"]);
        self.report.record(|| Mismatch {
            case: None,
            cycle: Some(cycle),
            output: "program_fault".to_owned(),
            detail: format!("the core {} {when}", does[usize::from(refusal)]),
        });
    }

    fn expect_after(&mut self, loads: &[Load], refusal: bool, when: &str) -> Result<()> {
        // With no pause, so that the packet follows the last load at once.
        let replies = self.run(Job {
            loads,
            packets: &[self.packet()],
            ..Job::default()
        })?;
        self.expect(refusal, replies.last(), when);
        Ok(())
    }

    /// Tries wrong ways to load the SPRAMs, and then the right one.
    pub fn load_sprams(mut self: &mut Self) -> Result<()> {
        let beat = Packet {
            words: vec![0; self.design.interface().lanes],
            val_alone: false,
        };
        let replies = self.exchange(&vec![beat; REFUSED_PACKETS])?;
        self.expect(true, replies.first(), "before it is loaded");

        let right = self.design.program_loads();
        let words = self.design.program_image().map_or(0, <[u32]>::len);
        let place = self.rng.usize(1..words);
        let mut wrong = right.clone();
        wrong[place].data ^= 1 << self.rng.u8(..32);
        self.expect_after(&wrong, true, "from a wrong word")?;
        let gapped = [&right[..place], &right[place + 1..]].concat();
        self.expect_after(&gapped, true, "with a word left out")?;
        // As a host does that has missed a reply.
        let repeated = [&right[..place], &right[place.div_ceil(2)..]].concat();
        self.expect_after(&repeated, false, "after some words came twice")?;
        self.expect_after(&right[..1], true, "once a new load has begun")?;
        self.load(&self.design.start_loads())
    }

    /// Spoils one beat of a run, or answers it with an error. The core must refuse until a reset.
    pub fn try_bad_beats(mut self: &mut Self) -> Result<()> {
        let interface = self.design.interface();
        let beats = interface.image_beats;
        let block_beats = beats / interface.run_cycles.div_ceil(BLOCK_STEPS);
        let packets = vec![self.packet(); 4];
        for turn in 0..(BEATS / beats / 2).clamp(2, MOST_BAD_BEATS) {
            // This also uses up the bursts that a reset left open.
            let replies = self.exchange(&packets[..1])?;
            self.expect(false, replies.last(), "after a reset");
            let number = match turn / 2 {
                1 => beats,
                2 => block_beats,
                _ => self.rng.usize(1..=(2 * beats).min(BEATS)),
            };
            let job = Job {
                packets: &packets,
                bad_beat: Some(BadBeat {
                    number,
                    is_error: turn % 2 == 1,
                }),
                ..self.paused()
            };
            for reply in &self.run(job)?[(number - 1) / beats..] {
                self.expect(true, Some(reply), "after a bad beat");
            }
            self.reset()?;
        }
        self.exchange(&packets[..1]).map(drop)
    }
}
