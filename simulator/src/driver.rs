//! Drives the simulator's pins as a host would that never pauses.

use valpd_circuits::{Error, Result};
use valpd_hdlgen::Load;

use crate::link::{Link, Packet, Reply, check_beats};
use crate::pins::{Inputs, Outputs};
use crate::simulator::Simulator;
use valpd_hdlgen::internals::Interface;

/// The error for a core that has run out of time.
pub fn silence(cycle: usize) -> Error {
    let cause = format!("the core has stopped answering by cycle {cycle}");
    Error::new(
        "no-answer",
        cause,
        "its program or Verilog is damaged: run `valpd build` again",
    )
}

/// Gathers result beats into packets.
#[derive(Default)]
pub struct Replies {
    /// The packets that are complete.
    pub complete: Vec<Reply>,
    /// The words of the one under way.
    pub words: Vec<u64>,
}

impl Replies {
    /// Takes the beat that is offered, if there is one.
    pub fn accept(&mut self, outputs: &Outputs<'_>) {
        let Some(beat) = outputs.beat else { return };
        self.words.extend_from_slice(beat);
        if outputs.last {
            let next = Vec::with_capacity(self.words.len());
            self.complete.push(Reply {
                words: std::mem::replace(&mut self.words, next),
                flags: outputs.flags,
            });
        }
    }
}

/// Cycles that were counted at the ports.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// From the first input beat to the last output beat of a query alone, both counted.
    pub latency_cycles: usize,
    /// The longest of those spans with packets back to back.
    pub loaded_latency_cycles: usize,
    /// In a steady stream, over all lanes.
    pub cycles_per_query: f64,
}

/// When the packets of one stream passed the ports.
#[derive(Clone, Debug, Default)]
pub struct Passage {
    /// The cycle of each packet's first beat in.
    pub starts: Vec<usize>,
    /// The cycle after each reply's last beat.
    pub ends: Vec<usize>,
}

impl Passage {
    /// The packets that fill the evidence queue, and then show a whole batch of the steady stream.
    pub fn packets_to_settle(interface: &Interface, packet: &Packet) -> usize {
        let beats = (packet.words.len() / interface.beat_words()).max(1);
        interface.queued_beats.div_ceil(beats) + 2 * interface.interleave
    }

    fn longest(&self) -> usize {
        let spans = self.starts.iter().zip(&self.ends);
        let spans = spans.map(|(&start, end)| end.saturating_sub(start));
        spans.max().unwrap_or(0)
    }

    /// From the passages of one packet, and of a stream that has settled.
    pub fn timing(interface: &Interface, alone: &Self, stream: &Self) -> Timing {
        let Interface {
            lanes, interleave, ..
        } = *interface;
        let batch_cycles = stream.ends[2 * interleave - 1] - stream.ends[interleave - 1];
        Timing {
            latency_cycles: alone.longest(),
            loaded_latency_cycles: stream.longest(),
            cycles_per_query: batch_cycles as f64 / interleave as f64 / lanes as f64,
        }
    }
}

impl Simulator {
    /// Sends packets back to back.
    fn stream(&mut self, packets: &[Packet]) -> Result<(Vec<Reply>, Passage)> {
        let (words_in_beat, patience) = (self.interface.beat_words(), self.interface.patience());
        check_beats(packets, words_in_beat)?;
        let mut beats = packets.iter().flat_map(|packet| {
            let count = packet.words.len() / words_in_beat;
            packet
                .words
                .chunks(words_in_beat)
                .zip(1..)
                .map(move |(beat, number)| Inputs {
                    beat: Some(beat),
                    val_alone: packet.val_alone,
                    last: number == count,
                    result_ready: true,
                    ..Inputs::default()
                })
        });
        let idle = Inputs {
            result_ready: true,
            ..Inputs::default()
        };
        let mut inputs = beats.next().unwrap_or(idle);
        let (mut replies, mut ends, mut waited) = (Replies::default(), Vec::new(), 0);
        let (mut starts, mut between_packets) = (Vec::new(), true);
        while ends.len() < packets.len() || inputs.beat.is_some() {
            let outputs = self.outputs();
            let (moves, ends_reply) = (
                inputs.beat.is_some() && outputs.evidence_ready,
                outputs.last,
            );
            replies.accept(&outputs);
            if moves && between_packets {
                starts.push(self.cycles());
            }
            self.clock(&inputs);
            if moves {
                between_packets = inputs.last;
                inputs = beats.next().unwrap_or(idle);
            }
            if ends_reply {
                ends.push(self.cycles());
            }
            waited = if moves || ends_reply { 0 } else { waited + 1 };
            if waited > patience || ends.len() > packets.len() {
                return Err(silence(self.cycles()));
            }
        }
        Ok((replies.complete, Passage { starts, ends }))
    }

    /// Measures an idle core with copies of one packet.
    ///
    /// # Errors
    /// The core does not answer.
    pub fn measure(&mut self, packet: &Packet) -> Result<Timing> {
        let interface = self.interface;
        let alone = self.stream(std::slice::from_ref(packet))?.1;
        let packets = vec![packet.clone(); Passage::packets_to_settle(&interface, packet)];
        Ok(Passage::timing(
            &interface,
            &alone,
            &self.stream(&packets)?.1,
        ))
    }
}

impl Link for Simulator {
    fn load(&mut self, loads: &[Load]) -> Result<()> {
        for &load in loads {
            let deadline = self.cycles() + self.interface.patience();
            while !self.outputs().load_ready {
                if self.cycles() > deadline {
                    return Err(silence(deadline));
                }
                self.clock(&Inputs::default());
            }
            self.clock(&Inputs {
                load: Some(load),
                ..Inputs::default()
            });
        }
        Ok(())
    }

    fn exchange(&mut self, packets: &[Packet]) -> Result<Vec<Reply>> {
        Ok(self.stream(packets)?.0)
    }
}
