//! Traffic that no reference can judge, but on which Verilator and the simulator must agree.

use fastrand::Rng;
use valpd_circuits::Result;
use valpd_circuits::circuit::Input;
use valpd_circuits::engine::Batch;
use valpd_circuits::network::VariableId;
use valpd_hdlgen::{Design, Format, Load};
use valpd_simulator::internals::{Codec, Passage};
use valpd_simulator::{Link, Packet};

use super::cores::encoding;
use super::lockstep::Lockstep;
use super::report::{Mismatch, wrong_figures};
use crate::verilator::Job;

/// Cycles that each kind of traffic may take, unless a single batch is longer.
const CYCLES: usize = 30_000;

/// A word near 1, but for a share that come from all over the range and from its edges.
fn wild_word(format: Format, wild_share: f64, rng: &mut Rng) -> u64 {
    let widths = format.widths();
    let (bits, one) = (widths.fraction_bits(), u64::from(format.bias()));
    let (ones, top) = ((1 << bits) - 1, (1 << widths.exponent_bits()) - 1);
    // Short fractions make results that fall halfway between two numbers, and runs of ones carry
    // when they are rounded.
    let (any, place) = (rng.u64(..=ones), rng.u32(..bits));
    let fractions = [
        any,
        any,
        any & !0 << (bits - 2),
        any & !0 << place,
        1 << place,
        ones - (any & 1),
        0,
    ];
    let fraction = fractions[rng.usize(..fractions.len())];
    if rng.f64() >= wild_share {
        return format.one().saturating_sub(1 << bits) | fraction;
    }
    let exponent = match rng.u8(..8) {
        0 | 1 => return rng.u64(..) >> (64 - widths.field_bits()),
        2 => rng.u64(..4),
        3 => top - rng.u64(..4),
        4 => rng.u64(..=top),
        // Every distance by which an adder aligns its operands.
        _ => one.saturating_sub(rng.u64(..=u64::from(bits) + 3)),
    };
    (exponent << bits | fraction) & format.mask()
}

/// Hard evidence, in which half the time one word is changed. Wild words would all get the same refusal.
fn make_nearly_hard(words: &mut [u64], design: &Design, rng: &mut Rng) {
    let (format, mut rest) = (design.interface().format, &mut *words);
    let (network, features) = (design.network(), design.features());
    let sensors = network.ids().filter(|&id| features.observes(id));
    for id in sensors {
        let states = network.variable(id).states.len();
        let lacks = usize::from(!design.needed_findings().contains(&id)) * states.div_ceil(2);
        let (own, found) = (rest.split_off_mut(..states), rng.usize(..states + lacks));
        for (state, word) in own.into_iter().flatten().enumerate() {
            let fraction = *word & ((1 << format.widths().fraction_bits()) - 1);
            *word = if found == state || found >= states {
                format.one()
            } else {
                fraction
            };
        }
    }
    let word = &mut words[rng.usize(..words.len())];
    match rng.u8(..6) {
        0 => *word ^= 1 << rng.u32(..format.widths().field_bits()),
        1 => *word = format.one(),
        2 => *word = 0,
        _ => {}
    }
}

impl Lockstep<'_> {
    /// A count of packets that is worth a run: two batches at least.
    fn affordable(&self, most: usize) -> usize {
        let interface = self.design.interface();
        let packet_cycles = self.design.stream_figures().cycles_per_query * interface.lanes as f64;
        ((CYCLES as f64 / packet_cycles) as usize)
            .min(most)
            .max(2 * interface.interleave)
    }

    /// A packet that is often too short or too long, of words from all over the range.
    fn wild_packet(&mut self, right: usize) -> Packet {
        let (interface, rng) = (self.design.interface(), &mut self.rng);
        let beats = [right, right, rng.usize(1..=right), right + rng.usize(1..20)][rng.usize(..4)];
        let wild_share = rng.f64().powi(3);
        let word = |_| wild_word(interface.format, wild_share, rng);
        let mut words: Vec<u64> = (0..beats * interface.beat_words()).map(word).collect();
        if !self.design.capabilities().takes_likelihoods {
            make_nearly_hard(&mut words, self.design, rng);
        }
        Packet {
            words,
            val_alone: rng.usize(..4) == 0,
        }
    }

    pub fn wild_packets(&mut self, design: &Design, count: usize) -> Vec<Packet> {
        let right = design.interface().evidence_beats(design.layout());
        (0..count).map(|_| self.wild_packet(right)).collect()
    }

    /// All words of one variable are `first`, those of another `second`, and the rest are 1. So val
    /// is about the product of the two.
    fn scaled_packet(&self, turn: usize, first: u64, second: u64) -> Packet {
        let (network, interface) = (self.design.network(), self.design.interface());
        let owner = |input: &Input| match *input {
            Input::Indicator(index) => Some(network.indicator_owner(index as usize).0),
            Input::KeepSums => None,
        };
        let owners: Vec<_> = self.design.layout().inputs.iter().map(owner).collect();
        let in_turn = owners.iter().cycle().skip(turn).take(owners.len());
        let mut in_turn = in_turn.flatten().copied();
        let chosen = in_turn.next();
        let other = in_turn.find(|&variable| Some(variable) != chosen);
        let word = |owner: &Option<VariableId>| match *owner {
            Some(_) if *owner == chosen => first,
            Some(_) if *owner == other => second,
            _ => interface.format.one(),
        };
        let mut words = Vec::from_iter(
            owners
                .iter()
                .flat_map(|owner| vec![word(owner); interface.lanes]),
        );
        words.resize(words.len().next_multiple_of(interface.beat_words()), first);
        Packet {
            words,
            val_alone: false,
        }
    }

    /// The exponent of val has just one bit set, or just one clear, which tries each input of the
    /// tests for zero and for overflow. Its fraction has one bit set, and then nearly all.
    fn try_exponents(mut self: &mut Self) -> Result<()> {
        let format = self.design.interface().format;
        let widths = format.widths();
        let top = (1 << widths.exponent_bits()) - 1;
        let exponents = (0..widths.exponent_bits()).flat_map(|bit| [1 << bit, top ^ 1 << bit]);
        let bits = widths.fraction_bits();
        // The last places stay clear, so that rounding cannot carry into the exponent.
        let fractions = [1 << (bits - 1), ((1 << bits) - 1) & !3];
        let words = (fractions.into_iter()).flat_map(|fraction| {
            exponents
                .clone()
                .map(move |exponent: u64| exponent << bits | fraction)
        });
        let packet = |word| self.scaled_packet(0, word, format.one());
        let packets: Vec<Packet> = words.map(packet).take(self.affordable(96)).collect();
        self.exchange(&packets).map(drop)
    }

    /// Val lies within a few last places of the greatest number, where rounding alone can overflow.
    fn try_the_greatest_number(mut self: &mut Self) -> Result<()> {
        let format = self.design.interface().format;
        let widths = format.widths();
        let greatest = (1 << (widths.exponent_bits() + widths.fraction_bits())) - 1;
        let packet = |turn: usize| {
            let (below, above) = (turn as u64 % 3, turn as u64 % 4);
            self.scaled_packet(turn, greatest - below, format.one() + above)
        };
        let packets: Vec<Packet> = (0..self.affordable(48)).map(packet).collect();
        self.exchange(&packets).map(drop)
    }

    /// Without any one of the findings that the core needs, a case must get the range flag in every word.
    pub fn try_lacking(mut self: &mut Self, case: &[f64]) -> Result<()> {
        let (design, network) = (self.design, self.design.network());
        let flag = design.interface().format.flag();
        for &id in design.needed_findings() {
            let mut lacking = case.to_vec();
            lacking[network.indicator_range(id)].fill(1.0);
            let replies = self.exchange(&[Codec::new(design).packet(&[&lacking], false)])?;
            let mut words = replies.iter().flat_map(|reply| &reply.words);
            // A variable with one state cannot lack it.
            if lacking != case && words.any(|word| word & flag == 0) {
                let (cycle, name) = (Some(self.simulator.cycles()), &network.variable(id).name);
                self.report.record(|| Mismatch {
                    case: None,
                    cycle,
                    output: "m_axis_tdata".to_owned(),
                    detail: format!("a packet with no finding of {name:?} is not refused"),
                });
            }
        }
        Ok(())
    }

    /// Bad packets, loads to nowhere, and resets in the middle of a query. It ends with a reset.
    pub fn misbehave(mut self: &mut Self) -> Result<()> {
        let packets = self.wild_packets(self.design, self.affordable(96));
        self.exchange(&packets)?;
        // With no gaps the evidence queue is full at every place in a packet.
        self.run(Job {
            packets: &packets,
            ..Job::default()
        })?;
        self.reset_before_an_answer()?;
        self.try_exponents()?;
        self.try_the_greatest_number()?;
        self.reset_at_a_packets_end()?;
        let interface = self.design.interface();
        if interface.writable {
            let stray = encoding(self.design).stray_addresses().into_iter();
            self.load(
                &stray
                    .map(|address| Load { address, data: 0 })
                    .collect::<Vec<_>>(),
            )?;
        }
        let latency = self.design.stream_figures().latency_cycles as u64;
        for turn in 0..self.affordable(48) / 2 {
            // In the first query, or when later ones have filled the queues.
            let job = Job {
                packets: &packets[self.rng.usize(..packets.len() / 2)..],
                reset_cycle: self.rng.u64(1..=[latency, 3 * latency][turn % 2]),
                ..self.paused()
            };
            self.run(job)?;
        }
        Ok(())
    }

    /// A reset in each cycle from a packet's last beat on, while its tags are on their way. Random
    /// resets seldom meet those few cycles. The packets after it show what it left behind.
    fn reset_at_a_packets_end(mut self: &mut Self) -> Result<()> {
        let whole = [self.scaled_packet(0, 0, 0)];
        let job = Job {
            packets: &whole,
            ..Job::default()
        };
        let start = self.simulator.cycles();
        self.run(job)?;
        let last_beat = self.last_beat_cycle.saturating_sub(start).max(1);
        for cycle in (last_beat..).take(self.affordable(96).div_ceil(3)) {
            self.run(Job {
                reset_cycle: cycle as u64,
                ..job
            })?;
            let packets = self.wild_packets(self.design, 2);
            self.exchange(&packets)?;
        }
        Ok(())
    }

    /// Likewise in the cycles in which an answer's first beat is on its way to the port.
    fn reset_before_an_answer(&mut self) -> Result<()> {
        let whole = [self.scaled_packet(0, 0, 0)];
        let job = Job {
            packets: &whole,
            ..Job::default()
        };
        self.reset()?;
        let start = self.simulator.cycles();
        self.run(job)?;
        let first_beat = self.beat_cycles[0].first().map_or(0, |cycle| cycle - start);
        for cycle in (1..=first_beat).rev().take(self.affordable(24).div_ceil(3)) {
            self.run(Job {
                reset_cycle: cycle as u64,
                ..job
            })?;
            self.run(job)?;
        }
        Ok(())
    }

    /// Parameters that no network has, so that both operands of a unit reach the format's edges. With
    /// many zeros, val can be zero where a parameter's pd is not, which shows the reciprocal of zero.
    pub fn try_wild_parameters(mut self: &mut Self) -> Result<()> {
        let design = self.design;
        for (wild_share, zero_share) in [(0.0, 0.0), (0.1, 0.0), (0.0, 0.4), (0.0, 0.6)] {
            let addresses = design.layout().parameter_addresses.iter().flatten();
            let load = |&address| Load {
                address,
                data: wild_word(design.interface().format, wild_share, &mut self.rng)
                    * u64::from(self.rng.f64() >= zero_share),
            };
            let loads: Vec<Load> = addresses.map(load).collect();
            self.load(&loads)?;
            let mut packets = self.wild_packets(design, self.affordable(96).div_ceil(4));
            for word in packets.iter_mut().flat_map(|packet| &mut packet.words) {
                *word *= u64::from(self.rng.f64() >= zero_share / 2.0);
            }
            self.exchange(&packets)?;
        }
        Ok(())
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
        for mismatch in wrong_figures(timing, &self.design.stream_figures()) {
            self.report.record(|| Mismatch { cycle, ..mismatch });
        }
        Ok(())
    }
}
