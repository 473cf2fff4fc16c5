//! Turns cases into evidence packets, and result packets into answers.

use valpd_circuits::circuit::{Input, Output};
use valpd_circuits::engine::Answers;
use valpd_circuits::network::VariableId;
use valpd_circuits::{Error, Fault, Result, Wide};
use valpd_hdlgen::Design;

use crate::link::{Flags, Packet, Reply};

/// The packets of one design.
///
/// Only the ratios of a variable's likelihoods matter, so each variable's are scaled by a power
/// of two until the greatest is in `(1/2, 1]`, which keeps them in range. The answers are scaled back.
pub struct Codec<'a> {
    design: &'a Design,
    owners: Vec<VariableId>,
}

impl<'a> Codec<'a> {
    /// For this design's layout and format.
    pub fn new(design: &'a Design) -> Self {
        let network = design.network();
        let owners = network
            .ids()
            .flat_map(|id| network.indicator_range(id).map(move |_| id))
            .collect();
        Self { design, owners }
    }

    /// For each variable, the exponent that is taken out of its likelihoods.
    fn scales(&self, indicators: &[f64]) -> Vec<i64> {
        let network = self.design.network();
        let scale = |id| {
            let greatest = indicators[network.indicator_range(id)]
                .iter()
                .copied()
                .fold(0.0, f64::max);
            let (significand, exponent) = Wide::from(greatest).parts();
            exponent + i64::from(significand > 1.0)
        };
        network.ids().map(scale).collect()
    }

    /// A packet for up to one case a lane. The other lanes get impossible evidence, which adds
    /// nothing to gradient sums.
    pub fn packet(&self, cases: &[&[f64]], keep_sums: bool) -> Packet {
        let (format, lanes) = (
            self.design.interface().format,
            self.design.interface().lanes,
        );
        let inputs = &self.design.layout().inputs;
        let beat_words = self.design.interface().beat_words();
        let mut words = vec![0; (inputs.len() * lanes).next_multiple_of(beat_words)];
        for lane in 0..lanes {
            let case = cases.get(lane).map(|&case| (case, self.scales(case)));
            for (beat, &input) in inputs.iter().enumerate() {
                words[beat * lanes + lane] = match (input, &case) {
                    (Input::KeepSums, _) if keep_sums => format.one(),
                    (Input::Indicator(index), Some((case, scales))) => format.encode(Wide::new(
                        case[index as usize],
                        -scales[self.owners[index as usize].index()],
                    )),
                    _ => 0,
                };
            }
        }
        Packet {
            words,
            val_alone: false,
        }
    }

    /// Whether the core has answered a whole packet as it does without a sound program, or when damaged.
    pub fn is_refusal(&self, reply: &Reply) -> bool {
        let interface = self.design.interface();
        (interface.protects || !interface.program_memory.is_block())
            && reply.flags == Flags::all(interface.lanes)
    }

    /// Checks that a reply can be the answer to `packet`.
    ///
    /// # Errors
    /// Its length is wrong, or the core found that of the packet wrong.
    pub fn check(&self, packet: &Packet, reply: &Reply) -> Result<()> {
        let lanes = self.design.interface().lanes;
        let beats = if packet.val_alone {
            1
        } else {
            self.design.layout().outputs.len()
        };
        if self.is_refusal(reply) && self.design.interface().protects {
            return Err(Error::new(
                "core-fault",
                "the core has raised out_fault: it found itself damaged or stuck, or has no program",
                "reset it; if the fault comes back, configure the FPGA again, or check the design's .hex files with `valpd verify`",
            ));
        }
        if self.is_refusal(reply) {
            return Err(Error::of(
                Fault::WrongAnswer,
                "the core refuses to answer: its program is missing or damaged, or the memory reported an error",
                "put the design's image into the program's memory again, and reset the core",
            ));
        }
        let cause = if reply.flags.wrong_length {
            "the core expects evidence packets of another length".to_owned()
        } else if reply.words.len() != beats * lanes {
            format!(
                "the core answered with {} beats, not {beats}",
                reply.words.len() / lanes
            )
        } else {
            return Ok(());
        };
        Err(Error::of(
            Fault::WrongAnswer,
            cause,
            "the core does not hold this design: build or load it again",
        ))
    }

    /// What one lane of a reply holds, for the case that went into it.
    pub fn values(
        &self,
        reply: &'a Reply,
        lane: usize,
        case: &[f64],
    ) -> impl Iterator<Item = (Output, Wide)> + use<'_> {
        let interface = self.design.interface();
        let scales = self.scales(case);
        let total: i64 = scales.iter().sum();
        let words = reply.words.iter().skip(lane).step_by(interface.lanes);
        self.design
            .layout()
            .outputs
            .iter()
            .zip(words)
            .map(move |(&output, &word)| {
                let scale = match output {
                    Output::Val | Output::PdParameter(_) => total,
                    Output::PdIndicator(index) => {
                        total - scales[self.owners[index as usize].index()]
                    }
                    Output::Posterior(_) | Output::GradientSum(_) => 0,
                };
                (
                    output,
                    interface.format.decode(word) * Wide::new(1.0, scale),
                )
            })
    }

    /// Stores a whole reply as the answers to `cases`, which start at position `first`.
    pub fn store(&self, reply: &'a Reply, cases: &[&[f64]], first: usize, answers: &mut Answers) {
        for (lane, case) in cases.iter().enumerate() {
            let values = self
                .values(reply, lane, case)
                .filter(|value| !matches!(value.0, Output::GradientSum(_)));
            values.for_each(|(output, value)| answers.set(first + lane, output, value));
            if reply.flags.out_of_range >> lane & 1 == 1 {
                answers.flag_out_of_range(first + lane);
            }
        }
    }
}
