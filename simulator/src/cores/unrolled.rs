//! The unrolled core's stream ports. Its pipeline never stalls, so a packet's words are ready a fixed
//! time after its last beat.

pub(super) mod adapter;

use std::any::Any;

use valpd_hdlgen::Design;
use valpd_hdlgen::cores::seam::Pipelined;
use valpd_hdlgen::cores::unrolled::UnrolledCore;

use crate::link::Flags;
use crate::pins::{Inputs, Model, Outputs};

/// A result packet on its way.
struct Answer {
    words: Vec<u64>,
    flags: Flags,
    sent: usize,
    /// The first cycle in which a beat is offered.
    due: usize,
}

struct Streams {
    design: Design,
    cycles: usize,
    packet: Vec<u64>,
    val_alone: bool,
    answer: Option<Answer>,
}

fn core(design: &Design) -> Option<&UnrolledCore> {
    (design.core() as &dyn Any).downcast_ref()
}

/// `None` for another kind of core.
pub(super) fn model(design: &Design) -> Option<Box<dyn Model>> {
    core(design)?;
    Some(Box::new(Streams {
        design: design.clone(),
        cycles: 0,
        packet: Vec::new(),
        val_alone: false,
        answer: None,
    }))
}

impl Streams {
    /// To the packet whose last beat comes in this cycle.
    fn answer(&mut self) -> Option<Answer> {
        let (core, packet) = (core(&self.design)?, std::mem::take(&mut self.packet));
        let mut words = core.answer(&packet);
        words.truncate(if self.val_alone { 1 } else { usize::MAX });
        let flags = Flags {
            out_of_range: u64::from(words[0] == self.design.interface().format.flag()),
            impossible: u64::from(words[0] == 0),
            wrong_length: packet.len() != self.design.layout().inputs.len(),
        };
        Some(Answer {
            words,
            flags,
            sent: 0,
            // One register before the pipeline, and one after it.
            due: self.cycles + core.cycles() + 2,
        })
    }
}

impl Model for Streams {
    fn outputs(&self) -> Outputs<'_> {
        match &self.answer {
            Some(answer) if answer.due <= self.cycles => Outputs {
                beat: Some(&answer.words[answer.sent..=answer.sent]),
                flags: answer.flags,
                last: answer.sent + 1 == answer.words.len(),
                ..Outputs::default()
            },
            answer => Outputs {
                evidence_ready: answer.is_none(),
                ..Outputs::default()
            },
        }
    }

    fn clock(&mut self, inputs: &Inputs<'_>) {
        match (&mut self.answer, inputs.beat) {
            (Some(answer), _) => {
                answer.sent += usize::from(answer.due <= self.cycles && inputs.result_ready);
                self.answer
                    .take_if(|answer| answer.sent == answer.words.len());
            }
            (None, Some(beat)) => {
                if self.packet.is_empty() {
                    self.val_alone = inputs.val_alone;
                }
                self.packet.extend(beat);
                if inputs.last {
                    self.answer = self.answer();
                }
            }
            (None, None) => {}
        }
        if inputs.reset {
            (self.packet, self.answer) = (Vec::new(), None);
        }
        self.cycles += 1;
    }

    fn cycles(&self) -> usize {
        self.cycles
    }

    fn step(&self) -> Option<usize> {
        None
    }
}
