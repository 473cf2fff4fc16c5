//! What every Verilog file of a design has: the directives round its module, and its ports.

use serde::Serialize;

/// A port of a module.
#[derive(Clone, Debug, Serialize)]
pub struct Port {
    /// Its name.
    pub name: String,
    /// Its direction.
    pub is_input: bool,
    /// Its width.
    pub bits: usize,
    /// Whether it is in two's complement.
    pub is_signed: bool,
    /// A Verilog comment, or nothing.
    pub comment: String,
}

impl Port {
    #[doc(hidden)]
    pub fn new((name, is_input, bits): (&str, bool, usize)) -> Self {
        Self {
            name: name.to_owned(),
            is_input,
            bits,
            is_signed: false,
            comment: String::new(),
        }
    }

    /// What stands before its name in a declaration.
    pub(crate) fn range(&self) -> String {
        let sign = if self.is_signed { "signed " } else { "" };
        match self.bits {
            1 => sign.to_owned(),
            bits => format!("{sign}[{}:0] ", bits - 1),
        }
    }
}

/// The lines of a module's list of ports.
pub(crate) fn declarations(ports: &[Port]) -> Vec<String> {
    let line = |(port, count): (&Port, usize)| {
        let direction = if port.is_input { "input " } else { "output" };
        let comma = if count == ports.len() { "" } else { "," };
        let (range, name, comment) = (port.range(), &port.name, &port.comment);
        let line = format!("{direction} wire {range:9}{name}{comma}  {comment}");
        line.trim_end().to_owned()
    };
    ports.iter().zip(1..).map(line).collect()
}

/// A whole file. Simulators warn where only some files have a timescale, so ours have one unless
/// the user turns it off. Verilator would refuse a user's file without one, so it is told that ours
/// need none.
pub(crate) fn with_directives(source: &str) -> String {
    format!(
        "`ifndef VERILATOR\n`ifndef VALPD_NO_TIMESCALE\n`timescale 1ns / 1ps\n`endif\n`endif\n\
         /* verilator lint_off TIMESCALEMOD */\n`default_nettype none\n\n\
         {}\n\n`default_nettype wire\n",
        source.trim_end()
    )
}

/// A parameter's default.
pub(crate) enum Parameter {
    Text(String),
    Integer(u32),
    /// Of 32 bits.
    Word(u32),
}

/// What a module shows to the outside.
pub(crate) struct Heading {
    pub parameters: Vec<(String, Parameter)>,
    pub ports: Vec<Port>,
}

impl Heading {
    /// Reads it as our top modules have it: a declaration in each line, with plain numbers. `None` if
    /// the source lacks the module, or was edited into another form.
    pub fn read(source: &str, module: &str) -> Option<Self> {
        let mut lines = source.lines().map(str::trim);
        lines.find(|line| line.split(' ').take(2).eq(["module", module]))?;
        let (mut parameters, mut ports) = (Vec::new(), Vec::new());
        for line in lines.take_while(|&line| line != ");") {
            let starts = ["//", "/*"].into_iter().filter_map(|mark| line.find(mark));
            let (code, comment) = line.split_at(starts.min().unwrap_or(line.len()));
            let words = Vec::from_iter(code.trim_end().trim_end_matches(',').split_whitespace());
            match words[..] {
                [] | [")", "("] => {}
                ["parameter", .., name, "=", value] => {
                    parameters.push((name.to_owned(), Parameter::read(value)?));
                }
                [
                    direction @ ("input" | "output"),
                    "wire" | "reg",
                    ref kind @ ..,
                    name,
                ] => {
                    let bits = match kind {
                        [] | ["signed"] => 1,
                        [.., range] => {
                            let top = range.strip_prefix('[')?.strip_suffix(":0]")?;
                            top.parse::<u32>().ok()? as usize + 1
                        }
                    };
                    ports.push(Port {
                        is_signed: kind.contains(&"signed"),
                        comment: if comment.starts_with("/*") {
                            comment
                        } else {
                            ""
                        }
                        .to_owned(),
                        ..Port::new((name, direction == "input", bits))
                    });
                }
                _ => return None,
            }
        }
        Some(Self { parameters, ports })
    }
}

impl Parameter {
    fn read(value: &str) -> Option<Self> {
        if let Some(text) = value.strip_prefix('"') {
            return Some(Self::Text(text.strip_suffix('"')?.to_owned()));
        }
        match value.strip_prefix("32'd") {
            Some(digits) => digits.parse().ok().map(Self::Word),
            None => value.parse().ok().map(Self::Integer),
        }
    }
}
