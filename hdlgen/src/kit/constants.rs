//! The constants for a user's hardware, which `NAME.vh` and the VHDL package both have.
//!
//! No two can clash, even without case. Each is in capitals, the word after the prefix tells its
//! kind, and the user's names come last, as those of [`Constants`], which differ from each other.

use serde_json::json;
use valpd_circuits::c::text::c_comment;
use valpd_circuits::circuit::{Input, Output};
use valpd_circuits::files::seal::short_checksum;
use valpd_circuits::files::{Value, context};
use valpd_circuits::names;
use valpd_circuits::network::Network;

use super::c_names::{self, Constants};
use super::sources::{Sources, source};
use crate::Design;
use crate::named::{Named, bits_for};

/// A group with more beats than this is left to `program.json`.
const MOST_BEATS: usize = 10_000;

#[derive(Clone, Copy)]
pub(super) enum Literal {
    Number(usize),
    State { bits: usize, value: usize },
    Hash(u32),
}

pub(super) struct Constant {
    pub name: String,
    pub literal: Literal,
    /// A Verilog comment, or nothing.
    pub comment: String,
}

pub(super) struct Group {
    pub about: String,
    pub constants: Vec<Constant>,
}

fn of_named_ports(named: &Named<'_>, names: &Constants) -> [Group; 2] {
    let network = named.network;
    let mut states = Vec::new();
    for (indicator, state) in names.states.iter().enumerate() {
        let (id, value) = network.indicator_owner(indicator);
        let bits = bits_for(network.variable(id).states.len());
        states.extend(state.identifiers().map(|name| Constant {
            name: name.clone(),
            literal: Literal::State { bits, value },
            comment: c_comment(&names::state(network, (id, value))),
        }));
    }
    let mut alarms = Vec::new();
    for (bit, (alarm, names)) in named.alarms.iter().zip(named.alarm_constants()).enumerate() {
        alarms.extend(names.map(|name| Constant {
            name,
            literal: Literal::Number(bit),
            comment: c_comment(&alarm.describe(network)),
        }));
    }
    [
        ("The states, at the named ports.", states),
        ("The bits of out_alarm.", alarms),
    ]
    .map(|(about, constants)| Group {
        about: about.to_owned(),
        constants,
    })
}

/// How a beat's constant goes on after `BEAT_`, and what the beat means.
struct Beat {
    name: String,
    meaning: String,
}

struct Namer<'a> {
    network: &'a Network,
    names: &'a Constants,
}

impl Namer<'_> {
    fn label<'a>(&self, identifier: &'a str) -> &'a str {
        &identifier[self.names.prefix.len() + "_VAR_".len()..]
    }

    /// The label of a user's state has `_IS_` in it, and a helper's has not.
    fn of_indicator(&self, kind: &str, indicator: u32) -> Beat {
        let (network, indicator) = (self.network, indicator as usize);
        let (id, state) = network.indicator_owner(indicator);
        let of_user = |kind: &str, indicator: usize| Beat {
            name: format!("{kind}_{}", self.label(self.names.states[indicator].best())),
            meaning: names::state(network, network.indicator_owner(indicator)),
        };
        if indicator < self.names.states.len() {
            return of_user(kind, indicator);
        }
        if let Some(choice) = network.choice()
            && choice.indicators(network).contains(&indicator)
        {
            let action = network.indicator_range(choice.decision).start + state;
            return of_user(&format!("REGRET_{kind}"), action);
        }
        let label = match network.step() {
            Some(step) if id == step.belief && state == step.size(network) => "START".to_owned(),
            Some(step) if id == step.belief => format!("BELIEF_{state}"),
            Some(step) if id == step.next => format!("NEXT_{state}"),
            _ => format!("HELPER_{state}_OF_{}", id.index()),
        };
        Beat {
            name: format!("{kind}_{label}"),
            meaning: String::new(),
        }
    }

    fn of_parameter(&self, kind: &str, parameter: u32) -> Beat {
        let (network, parameter) = (self.network, parameter as usize);
        let (table, position) = network.parameter_owner(parameter);
        let owner = (self.names.variables.get(table)).filter(|_| network.is_bayesian());
        Beat {
            name: match owner {
                Some(owner) => format!("{kind}_{position}_OF_{}", self.label(owner.best())),
                None => format!("{kind}_{position}_IN_TABLE_{table}"),
            },
            meaning: names::parameter(network, parameter),
        }
    }

    fn input(&self, input: Input) -> Beat {
        match input {
            Input::Indicator(index) => self.of_indicator("IN", index),
            Input::KeepSums => plain("KEEP_SUMS"),
        }
    }

    fn output(&self, output: Output) -> Beat {
        match output {
            Output::Val => plain("VAL"),
            Output::PdIndicator(index) => self.of_indicator("PD", index),
            Output::Posterior(index) => self.of_indicator("POSTERIOR", index),
            Output::PdParameter(index) => self.of_parameter("PARAMETER", index),
            Output::GradientSum(index) => self.of_parameter("SUM", index),
        }
    }
}

fn plain(name: &str) -> Beat {
    Beat {
        name: name.to_owned(),
        meaning: String::new(),
    }
}

/// A hash of all that glue on the stream ports relies on. It goes by names, so that it also changes
/// where two states change places in the network's file.
fn layout_identity(design: &Design, inputs: &[Beat], outputs: &[Beat]) -> u32 {
    let (core, network) = (design.interface(), design.network());
    let [inputs, outputs] = [inputs, outputs]
        .map(|beats| Vec::from_iter(beats.iter().map(|beat| [&beat.name, &beat.meaning])));
    let carried = network.step().into_iter().flat_map(|step| &step.carried);
    let carried = Vec::from_iter(carried.map(|&id| {
        let variable = network.variable(id);
        (&variable.name, &variable.states)
    }));
    let mut numbers = json!([core.lanes, core.format.widths(), core.format.bias()]);
    if core.evidence_words > 1 {
        numbers = json!([numbers, core.evidence_words]);
    }
    let all = json!([numbers, design.features().mpe, inputs, outputs, carried]);
    short_checksum(&all)
}

fn of_stream_ports(design: &Design, names: &Constants) -> Vec<Group> {
    let (core, layout, network) = (design.interface(), design.layout(), design.network());
    let (namer, prefix, widths) = (
        Namer { network, names },
        &names.prefix,
        core.format.widths(),
    );
    let inputs = Vec::from_iter(layout.inputs.iter().map(|&input| namer.input(input)));
    let outputs = Vec::from_iter(layout.outputs.iter().map(|&output| namer.output(output)));
    let identity = layout_identity(design, &inputs, &outputs);
    let number = |value: u32| Literal::Number(value as usize);
    let packets = [
        ("LAYOUT", Literal::Hash(identity)),
        (
            "EVIDENCE_BEATS",
            Literal::Number(core.evidence_beats(layout)),
        ),
        ("RESULT_BEATS", Literal::Number(outputs.len())),
        ("LANES", Literal::Number(core.lanes)),
        ("FIELD_BITS", number(widths.field_bits())),
        ("EXPONENT_BITS", number(widths.exponent_bits())),
        ("FRACTION_BITS", number(widths.fraction_bits())),
        ("BIAS", number(core.format.bias())),
    ];
    let words = ("EVIDENCE_WORDS", Literal::Number(core.evidence_words));
    let packets = (packets.into_iter()).chain((core.evidence_words > 1).then_some(words));
    let packets = Group {
        about: "The packets of the stream ports. LAYOUT is a hash of these numbers and of what each beat means.".to_owned(),
        constants: Vec::from_iter(packets.map(|(name, literal)| Constant {
            name: format!("{prefix}_{name}"),
            literal,
            comment: String::new(),
        })),
    };

    let group = |unit: &str, what: &str, beats: Vec<(usize, Beat)>| {
        if beats.len() > MOST_BEATS {
            return Group {
                about: format!(
                    "The {} {what} are too many to name: see `layout` in program.json.",
                    beats.len()
                ),
                constants: Vec::new(),
            };
        }
        let constant = |(position, beat): (usize, Beat)| Constant {
            name: format!("{prefix}_{unit}_{}", beat.name),
            literal: Literal::Number(position),
            comment: match beat.meaning.is_empty() {
                true => String::new(),
                false => c_comment(&beat.meaning),
            },
        };
        Group {
            about: format!("The {what}, counted from 0."),
            constants: beats.into_iter().map(constant).collect(),
        }
    };
    let [mut val, mut of_states, mut of_parameters] = [const { Vec::new() }; 3];
    for (position, beat) in outputs.into_iter().enumerate() {
        let alike = match layout.outputs[position] {
            Output::Val => &mut val,
            Output::PdIndicator(_) | Output::Posterior(_) => &mut of_states,
            Output::PdParameter(_) | Output::GradientSum(_) => &mut of_parameters,
        };
        alike.push((position, beat));
    }
    // Under other names, so that no glue takes a word's position for a beat's.
    let (unit, evidence) = match core.evidence_words {
        1 => ("BEAT", "evidence beats"),
        _ => ("WORD", "evidence words, of which a beat has EVIDENCE_WORDS"),
    };
    let beats = [
        (unit, evidence, inputs.into_iter().enumerate().collect()),
        ("BEAT", "result beat with val", val),
        ("BEAT", "result beats of states", of_states),
        ("BEAT", "result beats of parameters", of_parameters),
    ];
    let beats = beats.into_iter().filter(|(.., beats)| !beats.is_empty());
    let beats = beats.map(|(unit, what, beats)| group(unit, what, beats));
    [packets].into_iter().chain(beats).collect()
}

/// All of them. They belong to the program, so a loadable core's have the network's name in them.
pub(super) fn groups(design: &Design) -> Vec<Group> {
    let names = c_names::constants(design);
    let named = design.named().into_iter();
    let named = named.flat_map(|named| of_named_ports(&named, &names));
    let mut groups = Vec::from_iter(named.filter(|group| !group.constants.is_empty()));
    groups.extend(of_stream_ports(design, &names));
    groups
}

pub(super) fn header_path(design: &Design) -> String {
    format!("{}.vh", design.name())
}

/// The path and the text of `NAME.vh`.
pub(super) fn header(design: &Design, sources: &Sources) -> (String, String) {
    let constant = |Constant {
                        name,
                        literal,
                        comment,
                    }| {
        let (range, verilog) = match literal {
            Literal::Number(value) => (String::new(), value.to_string()),
            Literal::State { bits, value } => {
                (format!("[{}:0] ", bits - 1), format!("{bits}'d{value}"))
            }
            Literal::Hash(value) => ("[31:0] ".to_owned(), format!("32'h{value:08x}")),
        };
        context! { range, name, verilog, comment }
    };
    let group = |Group { about, constants }| {
        context! { about, constants => Value::from_iter(constants.into_iter().map(constant)) }
    };
    let groups = Value::from_iter(groups(design).into_iter().map(group));
    let (_, text) = sources.file(source!("valpd.vh.in"), context! { groups });
    (header_path(design), text)
}
