//! What each set of ports is asked while bits are flipped, and how the shim reaches those ports.

use fastrand::Rng;
use valpd_circuits::files::{Value, context};
use valpd_hdlgen::named::{Named, Port};
use valpd_hdlgen::{Design, Load};
use valpd_simulator::internals::{Codec, NamedInputs, Query, Turn};

use crate::verify::cases::{Cases, random_query};
use crate::verify::named::{accesses, words};
use crate::verify::pins::{LEAST_WORDS, Row, places};

/// Flips come in all rounds but the last.
const ROUNDS: usize = 5;
/// A round has as many queries as take so many cycles, within these limits, or else as fill every queue.
const BUSY_CYCLES: f64 = 1000.0;
const QUERIES: (usize, usize) = (4, 512);

/// One handshake's worth, as `harness/upsets.cpp` describes it.
pub(super) struct Request {
    pub gap: usize,
    pub stall: usize,
    pub owed: usize,
    pub round: usize,
    pub row: Row,
}

pub(super) struct Traffic {
    pub requests: Vec<Request>,
    pub request_bits: usize,
    /// The parts of a reply, and the words of each.
    pub parts: usize,
    pub part_words: usize,
    /// What else the shim's template needs.
    pub wiring: Value,
}

/// How fast some ports work.
struct Pace {
    latency: usize,
    idle: usize,
    cycles_per_query: f64,
    /// The queries that reach every place in the queues, and every belief.
    filling: usize,
}

/// The cycles without traffic in which the last answer leaves, and a self-test that is due runs twice.
/// It is the same without `--protect`, so that the outcomes can be compared.
fn idle(design: &Design, latency: usize) -> usize {
    latency + design.interface().patience()
}

/// After the `loads`, each round has a burst against a stall, a burst that flows, queries with pauses,
/// and an idle spell. `ask` gives the rows that are due one answer.
fn rounds(
    pace: &Pace,
    loads: Vec<Row>,
    rng: &mut Rng,
    mut ask: impl FnMut(&mut Rng) -> Vec<Row>,
) -> Vec<Request> {
    let affordable = (BUSY_CYCLES / pace.cycles_per_query) as usize;
    let burst = affordable.clamp(QUERIES.0, QUERIES.1).max(pace.filling);
    let filling_cycles = (pace.filling as f64 * pace.cycles_per_query) as usize;
    let request = |row, round, owed| Request {
        gap: 0,
        stall: 0,
        owed,
        round,
        row,
    };
    let mut requests = Vec::from_iter(loads.into_iter().map(|row| request(row, 0, 0)));
    let mut owed = 0;
    for round in 1..=ROUNDS {
        for number in 0..burst + QUERIES.0 {
            let first = requests.len();
            requests.extend(ask(rng).into_iter().map(|row| request(row, round, owed)));
            owed += 1;
            if number == 0 {
                requests[first].gap = pace.idle;
                requests[first].stall = pace.latency + filling_cycles;
            } else if number >= burst {
                // A short gap lets a query meet a self-test that has begun.
                requests[first].gap = rng.usize(..=2 * pace.latency);
                let within = rng.usize(first..requests.len());
                requests[within].gap += rng.usize(..16);
                requests[within].stall = rng.usize(..=2 * pace.latency);
            }
        }
    }
    let end = request(Row::default(), ROUNDS + 1, owed);
    requests.push(Request {
        gap: pace.idle,
        ..end
    });
    requests
}

/// Random samples, in which a filter's channels mostly take turns.
fn samples<'a>(design: &'a Design, named: &'a Named<'_>) -> impl FnMut(&mut Rng) -> (Query, Turn) {
    let (channels, mut channel) = (named.beliefs().map_or(1, |beliefs| beliefs.channels), 0);
    move |rng| {
        let query = random_query(design.network(), &named.sensors, rng);
        channel = (channel + usize::from(rng.u8(..4) != 0)) % channels;
        let restart = named.filters() && rng.u8(..24) == 0;
        (words(named, query, rng), Turn { restart, channel })
    }
}

/// Samples that reach each of a filter's channels.
fn for_all_channels(named: &Named<'_>) -> usize {
    2 * named.beliefs().map_or(0, |beliefs| beliefs.channels)
}

impl Traffic {
    pub fn at_named_ports(design: &Design, named: &Named<'_>, rng: &mut Rng) -> Self {
        let core = design.interface();
        let pace = Pace {
            latency: named.latency_cycles(),
            idle: idle(design, named.latency_cycles()),
            cycles_per_query: named.cycles_per_query(),
            filling: ((named.slots() + 1) * core.lanes).max(for_all_channels(named)),
        };
        let mut sample = samples(design, named);
        let requests = rounds(&pace, Vec::new(), rng, |rng| {
            let (query, turn) = sample(rng);
            let inputs = NamedInputs {
                query: Some(&query),
                turn,
                ..NamedInputs::default()
            };
            let filter = Some(named).filter(|named| named.filters());
            vec![Row::driven(&named.sensors, filter, &inputs, rng.usize(..))]
        });

        let all = named.ports();
        let mut own = vec!["rst", "in_valid", "out_valid", "out_ready"];
        own.extend(named.protects.then_some("out_fault"));
        let is_data = |port: &Port| !own.contains(&port.name.as_str());
        let is_answer = |port: &&Port| is_data(port) && port.name.starts_with("out_");
        let answer = Vec::from_iter(all.iter().filter(is_answer).cloned());
        let inputs = places(&all, true).filter(|(_, port)| is_data(port));
        let wire = |(low, port): (usize, &Port)| {
            let row = if port.is_input { "request" } else { "reply" };
            context! { low, row, name => port.name, bits => port.bits }
        };
        let ports = Vec::from_iter(inputs.chain(places(&answer, false)).map(wire));
        let error = places(&answer, false).find(|(_, port)| port.name == "out_error");
        let reply_bits: usize = answer.iter().map(|port| port.bits).sum();
        let request_bits: usize = places(&all, true).map(|(_, port)| port.bits).sum();
        Self {
            requests,
            parts: 1,
            part_words: (reply_bits / 32 + 1).max(LEAST_WORDS),
            wiring: context! { kind => "named", ports, reply_bits, error => error.map(|place| place.0) },
            request_bits,
        }
    }

    /// `design` is the program that runs once the core has taken `loads`.
    pub fn at_stream_ports(design: &Design, loads: &[Load], rng: &mut Rng) -> Self {
        let (core, figures) = (design.interface(), design.stream_figures());
        let field_bits = core.format.widths().field_bits() as usize;
        let row = |flags: [bool; 3], address: u32, words: &[u64]| {
            let flags = flags.map(|flag| (flag.into(), 1)).into_iter();
            let words = words.iter().map(|&word| (word as usize, field_bits));
            Row::of(flags.chain([(address as usize, 32)]).chain(words))
        };
        let load = |load: &Load| row([false, false, true], load.address, &[load.data]);
        let beats = core.evidence_beats(design.layout());
        let pace = Pace {
            latency: figures.latency_cycles,
            idle: idle(design, figures.latency_cycles),
            cycles_per_query: figures.cycles_per_query * core.lanes as f64,
            filling: core.queued_beats.div_ceil(beats) + 2 * core.interleave,
        };
        let (codec, mut cases) = (Codec::new(design), Cases::new(design, rng.u64(..)));
        let mut has_sums = false;
        let requests = rounds(&pace, loads.iter().map(load).collect(), rng, |rng| {
            let batch = cases.batch(core.lanes);
            let keeps_sums = std::mem::replace(&mut has_sums, true) && rng.u8(..4) != 0;
            let packet = codec.packet(&Vec::from_iter(batch.cases()), keeps_sums);
            let val_alone = rng.u8(..8) == 0;
            let beat = |(words, count)| row([count == beats, val_alone, false], 0, words);
            packet
                .words
                .chunks(core.beat_words())
                .zip(1..)
                .map(beat)
                .collect()
        });
        Self {
            requests,
            request_bits: 35 + core.beat_words() * field_bits,
            parts: core.lanes,
            part_words: LEAST_WORDS,
            wiring: context! { kind => "streams", field_bits, beat_words => core.beat_words(), writable => core.writable },
        }
    }

    pub fn at_integer_registers(design: &Design, named: &Named<'_>, rng: &mut Rng) -> Self {
        let pace = Pace {
            latency: named
                .latency_cycles()
                .max(design.stream_figures().latency_cycles),
            idle: idle(design, named.latency_cycles()),
            cycles_per_query: 2.0 * design.stream_figures().latency_cycles as f64,
            filling: for_all_channels(named),
        };
        let mut sample = samples(design, named);
        let requests = rounds(&pace, Vec::new(), rng, |rng| {
            let (query, turn) = sample(rng);
            let accesses = accesses(named, &query, turn);
            let rows = accesses.iter().zip(1..).map(|(access, count)| {
                Row::of([
                    ((count == accesses.len()).into(), 1),
                    (access.is_read.into(), 1),
                    (access.address, 12),
                    (access.word as usize, 32),
                    (access.error_bits as usize, 32),
                ])
            });
            rows.collect()
        });
        Self {
            requests,
            request_bits: 78,
            parts: 1,
            part_words: LEAST_WORDS,
            wiring: context! { kind => "registers" },
        }
    }
}
