//! The VHDL package. Its components are read off the folder's own Verilog, so they have each of its
//! ports, even where that Verilog is an earlier release's.

use std::collections::{BTreeMap, HashMap};

use valpd_circuits::files::{Template, Value, context};

use super::c_names;
use super::constants::{self, Constant, Group, Literal};
use crate::Design;
use crate::verilog::{Heading, Parameter, Port};

/// The modules that get a component if the design has them, each by its name after the design's.
const MODULES: &[&str] = &["", "_named", "_updatable", "_updater", "_pipeline", "_axil"];

/// The reserved words of VHDL up to 2019. Then the names of libraries, and those in `standard`,
/// `std_logic_1164` and `numeric_std`, which a component would hide from the package or its user.
const TAKEN: &str = "abs access after alias all and architecture array assert assume \
    assume_guarantee attribute begin block body buffer bus case component configuration constant \
    context cover default disconnect downto else elsif end entity exit fairness file for force \
    function generate generic group guarded if impure in inertial inherit inout is label library \
    linkage literal loop map mod nand new next nor not null of on open or others out package \
    parameter port postponed private procedure process property protected pure range record \
    register reject release rem report restrict restrict_guarantee return rol ror select sequence \
    severity shared signal sla sll sra srl strong subtype then to transport type unaffected units \
    until use variable view vmode vpkg vprop vunit wait when while with xnor xor \
    ieee std work standard std_logic_1164 numeric_std \
    bit bit_vector boolean boolean_vector character delay_length error failure false \
    file_open_kind file_open_status foreign fs hr integer integer_vector maximum min minimum ms \
    natural note now ns positive ps real real_vector sec severity_level string time time_vector \
    to_hstring to_ostring to_string true us warning \
    falling_edge is_x resolved rising_edge std_logic std_logic_vector std_ulogic std_ulogic_vector \
    to_01 to_bit to_bitvector to_stdlogicvector to_stdulogic to_stdulogicvector to_ux01 to_x01 \
    to_x01z ux01 ux01z x01 x01z \
    resize rotate_left rotate_right shift_left shift_right signed std_match to_integer to_signed \
    to_unsigned unsigned";

/// A Verilog name as it stands, or else as an extended identifier, which keeps its every character.
/// Of names that differ only in case, the one in small letters stays plain, as ModelSim has it.
fn identifier(name: &str, has_namesake: bool) -> String {
    let small = name.to_ascii_lowercase();
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.split('_').all(|word| !word.is_empty())
        && !TAKEN.split(' ').any(|word| word == small)
        && (!has_namesake || name == small);
    match is_plain {
        true => name.to_owned(),
        false => format!("\\{name}\\"),
    }
}

/// A declaration with its Verilog comment. That becomes printable ASCII, since VHDL-93 takes only
/// part of Latin-1, and ends a line at more characters than Verilog does.
fn line(declared: String, comment: &str) -> Value {
    let text = comment
        .trim_start_matches("/*")
        .trim_end_matches("*/")
        .trim();
    let spelled = text.chars().map(|character| match character {
        ' '..='~' => character.to_string(),
        _ => character.escape_unicode().to_string(),
    });
    let start = if text.is_empty() { "" } else { "  -- " };
    context! { declared, comment => start.to_owned() + &String::from_iter(spelled) }
}

fn logic(bits: usize) -> String {
    match bits {
        1 => "std_logic".to_owned(),
        _ => format!("std_logic_vector({} downto 0)", bits - 1),
    }
}

fn typed(literal: Literal) -> String {
    match literal {
        Literal::Number(value) => format!("natural := {value}"),
        Literal::State { bits: 1, value } => format!("std_logic := '{value}'"),
        Literal::State { bits, value } => format!("{} := \"{value:0bits$b}\"", logic(bits)),
        Literal::Hash(value) => format!("{} := x\"{value:08x}\"", logic(32)),
    }
}

fn component(module: &str, heading: &Heading) -> Value {
    let mut spellings: HashMap<String, usize> = HashMap::new();
    for port in &heading.ports {
        *spellings.entry(port.name.to_ascii_lowercase()).or_default() += 1;
    }
    let port = |port: &Port| {
        let name = identifier(&port.name, spellings[&port.name.to_ascii_lowercase()] > 1);
        let mode = if port.is_input { "in" } else { "out" };
        line(
            format!("{name} : {mode} {}", logic(port.bits)),
            &port.comment,
        )
    };
    let generic = |(name, default): &(String, Parameter)| {
        let typed = match *default {
            Parameter::Text(ref text) => format!("string := \"{text}\""),
            Parameter::Integer(value) => format!("integer := {value}"),
            Parameter::Word(value) => typed(Literal::Hash(value)),
        };
        line(format!("{} : {typed}", identifier(name, false)), "")
    };
    context! {
        name => identifier(module, false),
        generics => Value::from_iter(heading.parameters.iter().map(generic)),
        ports => Value::from_iter(heading.ports.iter().map(port)),
    }
}

pub(super) fn path(design: &Design) -> String {
    format!("{}_pkg.vhd", design.name())
}

/// The package's path and text, for a folder with these files.
pub(crate) fn package(design: &Design, files: &BTreeMap<String, String>) -> (String, String) {
    let name = design.name().as_str();
    let components = MODULES.iter().filter_map(|ending| {
        let module = format!("{name}{ending}");
        let mut sources = files.iter().filter(|file| file.0.ends_with(".v"));
        let heading = sources.find_map(|file| Heading::read(file.1, &module))?;
        Some(component(&module, &heading))
    });
    let constant = |one: Constant| {
        line(
            format!("{} : {}", one.name, typed(one.literal)),
            &one.comment,
        )
    };
    let group = |Group { about, constants }| {
        context! { about, lines => Value::from_iter(constants.into_iter().map(constant)) }
    };
    let values = context! {
        package => format!("{}_pkg", c_names::constants(design).model),
        components => Value::from_iter(components),
        groups => Value::from_iter(constants::groups(design).into_iter().map(group)),
    };
    let source = include_str!("../../rtl/kit/valpd_pkg.vhd.in");
    (
        path(design),
        Template::new(name, values).render(source, context! {}),
    )
}
