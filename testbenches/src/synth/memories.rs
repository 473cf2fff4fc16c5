//! Checks that a netlist's block RAMs hold the design's image.
//!
//! From each bit of the register behind a read port, it follows the wires back to the RAM pins that
//! feed it: one for each range of addresses. What such a pin reads over all its addresses must be
//! that bit of the image's words in one of those ranges.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::Path;

use valpd_circuits::{Error, Result};
use valpd_hdlgen::flow::{self, Flow, Memory};

use super::block_ram::BlockRam;
use super::cells::{Bit, Module, Pin};

/// One bit of each word of a `.hex` file.
fn image_column(words: &[&str], bit: usize) -> Vec<bool> {
    let of_word = |word: &&str| {
        let digit = word.chars().rev().nth(bit / 4).and_then(|c| c.to_digit(16));
        digit.unwrap_or(0) >> (bit % 4) & 1 == 1
    };
    words.iter().map(of_word).collect()
}

struct Checker<'a> {
    module: &'a Module,
    drivers: HashMap<u32, Pin<'a>>,
    /// The content of each block RAM that has been reached, by its cell's name.
    contents: HashMap<&'a str, Vec<bool>>,
}

impl<'a> Checker<'a> {
    /// The RAM pins from which logic alone leads to a register.
    fn sources(&self, register: Pin<'a>) -> Vec<(Pin<'a>, &'static BlockRam)> {
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        let mut open: Vec<Bit> = register.cell.inputs().collect();
        while let Some(bit) = open.pop() {
            let Bit::Net(net) = bit else { continue };
            let Some(&pin) = self.drivers.get(&net).filter(|_| seen.insert(net)) else {
                continue;
            };
            match BlockRam::of(pin.cell) {
                Some(ram) => found.push((pin, ram)),
                None if pin.cell.kind.contains("FF") => {}
                None => open.extend(pin.cell.inputs()),
            }
        }
        found
    }

    /// Says what is wrong with one bit of a read port, if anything.
    fn fault(&mut self, bit: Bit, column: &[bool]) -> Option<String> {
        let register = match bit {
            Bit::Constant(level @ ('0' | '1')) if column.contains(&(level == '0')) => {
                return Some(format!("is always {level}"));
            }
            Bit::Constant(_) => return None,
            // Nothing drives a bit that nothing uses.
            Bit::Net(net) => *self.drivers.get(&net)?,
        };
        let sources = self.sources(register);
        if sources.is_empty() {
            return Some("comes from no block RAM".to_owned());
        }
        let mut matched = HashSet::new();
        for (pin, ram) in sources {
            let content = self.contents.entry(pin.cell_name);
            let content = content.or_insert_with(|| (ram.content)(pin.cell));
            let held: Vec<bool> = (ram.column)(pin).iter().map(|&at| content[at]).collect();
            let mut ranges = column.chunks(held.len().max(1)).enumerate();
            if !ranges.any(|(range, bits)| held.starts_with(bits) && matched.insert(range)) {
                return Some(format!("has other content in {}", pin.cell_name));
            }
        }
        None
    }

    fn check(&mut self, memory: &Memory, image: &str) -> std::result::Result<(), String> {
        let words: Vec<&str> = image.split_whitespace().collect();
        let is_port = |name: &str| memory.signals.iter().any(|end| name.ends_with(end));
        let mut ports: Vec<_> = (self.module.netnames.iter())
            .filter(|signal| is_port(signal.0))
            .collect();
        ports.sort_by_key(|port| port.0);
        if ports.is_empty() && !memory.may_be_unused {
            return Err("the netlist has no such memory".to_owned());
        }
        for (index, place) in memory.bits.clone().enumerate() {
            let column = image_column(&words, index);
            for bit in ports.iter().filter_map(|port| port.1.bit(place)) {
                if let Some(fault) = self.fault(bit, &column) {
                    return Err(format!("bit {index} of its words {fault}"));
                }
            }
        }
        let unreached = self.module.cells.iter().find(|(name, cell)| {
            BlockRam::of(cell).is_some()
                && name.contains(&memory.array)
                && !self.contents.contains_key(name.as_str())
        });
        unreached.map_or(Ok(()), |(name, _)| {
            Err(format!("{name} feeds no read port that is known"))
        })
    }
}

/// Checks the netlist in a design folder's `out`.
///
/// # Errors
/// It differs from the image, or cannot be followed.
pub(super) fn check(folder: &Path, flow: &Flow<'_>) -> Result<()> {
    let module = Module::read(&folder.join(flow::NETLIST), &flow.top())?;
    let mut checker = Checker {
        module: &module,
        drivers: module.drivers(),
        contents: HashMap::new(),
    };
    for memory in flow.memories() {
        let path = folder.join(&memory.file);
        let image = fs::read_to_string(&path).map_err(|error| Error::io("read", &path, &error))?;
        checker.check(&memory, &image).map_err(|fault| {
            let cause = format!(
                "the netlist's memories do not hold {}: {fault}; so there is no bitstream",
                memory.file
            );
            let remedy = format!(
                "if {} or the Verilog was edited, undo that; else this Yosys maps memories wrongly, so use one that scripts/setup installs",
                flow::SCRIPT
            );
            Error::new("wrong-memory", cause, remedy)
        })?;
    }
    Ok(())
}
