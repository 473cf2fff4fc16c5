//! A module's ports as two rows of bits, and the Verilog that lies between them.

use std::fmt::Write;
use std::path::Path;

use valpd_circuits::Result;
use valpd_circuits::files::{Template, context};
use valpd_hdlgen::named::{Named, Port, Sensor};
use valpd_simulator::internals::{Decision, NamedInputs};

use super::Trials;
use crate::verilate::{Executable, Sources, verilate};

/// Verilator gives a port of so many words, or more, as an array.
pub(super) const LEAST_WORDS: usize = 3;

/// No port, but a checksum that the shim keeps of a signal inside the module. Decisions show little of
/// a filter's beliefs or of a reading's state, and this shows every bit.
#[derive(Clone, Copy)]
pub(super) struct Watch {
    pub name: &'static str,
    /// What its signals `_valid` and `_ready` start with.
    pub handshake: &'static str,
    pub signal: &'static str,
    /// The signal's parts, which are added up, and the bits of each.
    pub fields: usize,
    pub bits: usize,
}

/// The ports of one direction side by side, the first lowest.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Row {
    words: Vec<u32>,
}

/// The lowest bit of each port of one direction.
pub(super) fn places(ports: &[Port], is_input: bool) -> impl Iterator<Item = (usize, &Port)> {
    let own = ports
        .iter()
        .filter(move |port| port.is_input == is_input && port.name != "clk");
    own.scan(0, |next, port| {
        Some((std::mem::replace(next, *next + port.bits), port))
    })
}

impl Row {
    /// From values, each with its width of up to 64 bits.
    pub fn of(fields: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let (mut words, mut pending, mut used) = (Vec::new(), 0u128, 0);
        for (value, width) in fields {
            pending |= (value as u128 & ((1 << width) - 1)) << used;
            used += width;
            while used >= 32 {
                words.push(pending as u32);
                (pending, used) = (pending >> 32, used - 32);
            }
        }
        words.push(pending as u32);
        while words.pop_if(|word| *word == 0).is_some() {}
        Self { words }
    }

    /// Exactly so many words.
    pub fn padded(&self, words: usize) -> impl Iterator<Item = u32> {
        let own = self.words.iter().copied();
        own.chain(std::iter::repeat(0)).take(words)
    }

    fn bit(&self, place: usize) -> u32 {
        self.words
            .get(place / 32)
            .map_or(0, |word| word >> (place % 32) & 1)
    }

    /// `noise` goes where the ports must ignore what they are given.
    pub fn driven(
        sensors: &[Sensor],
        filter: Option<&Named<'_>>,
        inputs: &NamedInputs<'_>,
        noise: usize,
    ) -> Self {
        let mut fields = vec![(inputs.reset.into(), 1), (inputs.query.is_some().into(), 1)];
        if let Some(named) = filter {
            let (restart, channel) = match inputs.query {
                Some(_) => (inputs.turn.restart.into(), inputs.turn.channel),
                None => (noise >> 32, noise >> 33),
            };
            fields.push((restart, 1));
            fields.extend(named.channel_bits().map(|bits| (channel, bits)));
        }
        for (at, sensor) in sensors.iter().enumerate() {
            let noise = noise.rotate_right(at as u32);
            let finding = inputs.query.map(|query| query[at]);
            let known = finding.map_or(noise >> 16, |finding| finding.is_some().into());
            let word = finding.and_then(|finding| finding.or(sensor.always.then_some(0)));
            fields.push((word.unwrap_or(noise), sensor.input().1));
            fields.extend((!sensor.always).then_some((known, 1)));
        }
        fields.push((inputs.answer_ready.into(), 1));
        Self::of(fields)
    }

    /// With the value of a [`Watch`], if there is one.
    pub fn seen(
        named: &Named<'_>,
        is_ready: bool,
        answer: Option<&Decision>,
        sum: Option<u64>,
    ) -> Self {
        let mut fields = vec![(is_ready.into(), 1), (answer.is_some().into(), 1)];
        if let Some(answer) = answer {
            fields.extend(named.channel_bits().map(|bits| (answer.channel, bits)));
            for (target, &state) in named.targets.iter().zip(&answer.states) {
                fields.push((state, target.bits));
                let own = answer
                    .posteriors
                    .iter()
                    .skip(target.first_position)
                    .take(target.positions());
                fields.extend(own.map(|&posterior| (posterior.into(), 16)));
            }
            let flags = answer
                .alarms
                .iter()
                .chain(named.mpe.then_some(&answer.tied))
                .chain([&answer.impossible, &answer.error])
                .chain(named.protects.then_some(&false));
            fields.extend(flags.map(|&flag| (flag.into(), 1)));
            fields.extend(sum.map(|sum| (sum as usize, 64)));
        }
        Self::of(fields)
    }

    /// The first output on which this differs from the simulator's, and how.
    fn difference(&self, expected: &Self, ports: &[Port]) -> Option<(String, String)> {
        places(ports, false).find_map(|(low, port)| {
            let text = |row: &Self| {
                (low..low + port.bits)
                    .rev()
                    .map(|place| row.bit(place).to_string())
                    .collect::<String>()
            };
            let (found, expected) = (text(self), text(expected));
            let detail = format!("Verilator gives 0b{found}, the simulator 0b{expected}");
            (found != expected).then(|| (port.name.clone(), detail))
        })
    }
}

/// Rows, each with the cycle from which it holds.
#[derive(Default)]
pub(super) struct Changes(Vec<(usize, Row)>);

impl Changes {
    pub fn note(&mut self, cycle: usize, row: Row) {
        if self.0.last().is_none_or(|last| last.1 != row) {
            self.0.push((cycle, row));
        }
    }

    /// What holds in a cycle.
    fn at(&self, cycle: usize) -> Row {
        let later = self.0.partition_point(|change| change.0 <= cycle);
        self.0[..later]
            .last()
            .map(|change| change.1.clone())
            .unwrap_or_default()
    }
}

/// A module on Verilator, which replays recorded inputs.
pub(super) struct Replayer<'a> {
    folder: &'a Path,
    ports: Vec<Port>,
    executable: Executable,
    driven_words: usize,
    seen_words: usize,
}

/// A difference between the Verilog and its model: the cycle, the port and how.
pub(super) type Difference = (usize, (String, String));

impl<'a> Replayer<'a> {
    /// The top of `sources` has these ports, and with `watch` a checksum as its last output.
    pub fn new(
        trials: Trials<'a>,
        mut ports: Vec<Port>,
        mut sources: Sources,
        watch: Option<Watch>,
    ) -> Result<Self> {
        let real_ports = ports.len() - 1;
        ports.extend(watch.map(|watch| Port::new((watch.name, false, 64))));
        let watch = watch.map(
            |Watch {
                 handshake,
                 signal,
                 fields,
                 bits,
                 ..
             }| context! { handshake, signal, fields, bits },
        );
        let [driven_bits, seen_bits] = [true, false].map(|is_input| {
            places(&ports, is_input)
                .map(|place| place.1.bits)
                .sum::<usize>()
        });
        let [driven_words, seen_words] =
            [driven_bits, seen_bits].map(|bits| bits.div_ceil(32).max(LEAST_WORDS));
        let placed = places(&ports, true).chain(places(&ports, false));
        let placed = placed.map(|(low, port)| context! { low, name => port.name, bits => port.bits, is_input => port.is_input });
        let valid = places(&ports, false)
            .find(|place| place.1.name == "out_valid")
            .map(|place| place.0);
        // In a plain design that can be a variable's port.
        let fault = places(&ports, false)
            .find(|place| place.1.name == "out_fault" && trials.design.machine().protects)
            .map(|place| place.0);
        let values = context! { fault, ports => placed.take(real_ports).collect::<Vec<_>>(), watch, valid, driven_words, seen_words, seen_bits };
        let shim = Template::new(&sources.top, values)
            .render(include_str!("../../harness/named_shim.v.in"), context! {});
        let sizes =
            format!("#define DRIVEN_WORDS {driven_words}\n#define SEEN_WORDS {seen_words}\n");
        sources.top += "_shim";
        sources.files.push((format!("{}.v", sources.top), shim));
        sources.files.push((
            "harness.cpp".to_owned(),
            sizes + include_str!("../../harness/named.cpp"),
        ));
        Ok(Self {
            folder: trials.folder,
            executable: verilate(&sources)?,
            ports,
            driven_words,
            seen_words,
        })
    }

    /// Runs so many cycles from a reset. The Verilog cannot follow the recording beyond its first
    /// difference from what the model has `seen`, so only that one counts.
    pub fn compare(
        &self,
        driven: &Changes,
        seen: &Changes,
        cycles: usize,
    ) -> Result<Option<Difference>> {
        let found = self.replay(driven, cycles)?;
        let mut cycles = Vec::from_iter(found.0.iter().chain(&seen.0).map(|change| change.0));
        cycles.sort_unstable();
        let first = cycles
            .into_iter()
            .find(|&cycle| found.at(cycle) != seen.at(cycle));
        Ok(first.and_then(|cycle| {
            Some((
                cycle,
                found.at(cycle).difference(&seen.at(cycle), &self.ports)?,
            ))
        }))
    }

    fn replay(&self, driven: &Changes, cycles: usize) -> Result<Changes> {
        let Self {
            folder,
            executable,
            driven_words,
            seen_words,
            ..
        } = self;
        let mut recording = String::new();
        let ends = driven
            .0
            .iter()
            .skip(1)
            .map(|change| change.0)
            .chain([cycles]);
        for ((start, row), end) in driven.0.iter().zip(ends) {
            let words = row.padded(*driven_words);
            let words: String = words.map(|word| format!(" {word:x}")).collect();
            let _ = writeln!(recording, "{:x}{words}", end - start);
        }
        let printed = executable.run_on(folder, &recording)?;
        let change = |line: &str| {
            let numbers = line
                .split(' ')
                .map(|number| usize::from_str_radix(number, 16).ok());
            let numbers: Vec<usize> = numbers.collect::<Option<_>>()?;
            let (&cycle, words) = numbers
                .split_first()
                .filter(|line| line.1.len() == *seen_words)?;
            Some((cycle, Row::of(words.iter().map(|&word| (word, 32)))))
        };
        // The Verilog may print lines of its own.
        Ok(Changes(printed.lines().filter_map(change).collect()))
    }
}
