//! Writes the simulator's pins as a VCD file, with the Verilog's outputs beside them.

use std::fs::File;
use std::io::{self, BufWriter, Read};
use std::path::{Path, PathBuf};

use valpd_circuits::{Error, Result};
use valpd_hdlgen::Design;
use vcd::{IdCode, TimescaleUnit, Value, Writer};

use crate::link::Flags;
use crate::pins::{Inputs, Outputs};
use crate::simulator::Simulator;
use valpd_hdlgen::internals::Interface;

/// Half a period of 100 MHz, in nanoseconds.
const HALF_PERIOD: u64 = 5;

/// Each signal's name and bits, the highest first.
type Signals = Vec<(&'static str, Vec<bool>)>;

/// A VCD file under way.
pub struct Waveform {
    path: PathBuf,
    writer: Writer<BufWriter<File>>,
    clock: IdCode,
    /// The simulator's signals and then the Verilog's, each with its last value.
    codes: Vec<(IdCode, Vec<bool>)>,
    time: u64,
}

fn bits(value: u64, width: usize) -> impl Iterator<Item = bool> {
    (0..width).rev().map(move |bit| value >> bit & 1 == 1)
}

/// The words of a beat, or zeros.
fn data(interface: &Interface, words: usize, beat: Option<&[u64]>) -> Vec<bool> {
    let field = interface.format.widths().field_bits() as usize;
    (0..words)
        .rev()
        .flat_map(|lane| bits(beat.map_or(0, |words| words[lane]), field))
        .collect()
}

fn output_signals(interface: &Interface, outputs: &Outputs<'_>) -> Signals {
    let Flags {
        wrong_length,
        impossible,
        out_of_range,
    } = outputs.flags;
    let user = bits(wrong_length.into(), 1)
        .chain(bits(impossible, interface.lanes))
        .chain(bits(out_of_range, interface.lanes));
    let mut signals = vec![
        ("s_axis_tready", vec![outputs.evidence_ready]),
        (
            "m_axis_tdata",
            data(interface, interface.lanes, outputs.beat),
        ),
        ("m_axis_tuser", user.collect()),
        ("m_axis_tlast", vec![outputs.last]),
        ("m_axis_tvalid", vec![outputs.beat.is_some()]),
    ];
    signals.extend(
        interface
            .writable
            .then(|| ("load_ready", vec![outputs.load_ready])),
    );
    signals
}

fn simulator_signals(simulator: &Simulator, inputs: &Inputs<'_>) -> Signals {
    let interface = &simulator.interface;
    let field = interface.format.widths().field_bits() as usize;
    let mut signals = vec![
        ("rst", vec![inputs.reset]),
        (
            "s_axis_tdata",
            data(interface, interface.beat_words(), inputs.beat),
        ),
        ("s_axis_tuser", vec![inputs.val_alone]),
        ("s_axis_tlast", vec![inputs.last]),
        ("s_axis_tvalid", vec![inputs.beat.is_some()]),
        ("m_axis_tready", vec![inputs.result_ready]),
        ("valid_s0", vec![simulator.model.step().is_some()]),
        (
            "step_number_s0",
            bits(simulator.model.step().unwrap_or(0) as u64, 32).collect(),
        ),
    ];
    signals.extend(output_signals(interface, &simulator.outputs()));
    if interface.writable {
        signals.extend([
            (
                "load_address",
                bits(inputs.load.map_or(0, |load| load.address.into()), 32).collect(),
            ),
            (
                "load_data",
                bits(inputs.load.map_or(0, |load| load.data), field).collect(),
            ),
            ("load_valid", vec![inputs.load.is_some()]),
        ]);
    }
    signals
}

impl Waveform {
    /// Creates the file and writes its header.
    ///
    /// # Errors
    /// It cannot be written, or a file of another kind is there.
    pub fn create(path: &Path, design: &Design, simulator: &Simulator) -> Result<Self> {
        let first_byte = path
            .is_file()
            .then(|| {
                io::BufReader::new(File::open(path).ok()?)
                    .bytes()
                    .next()?
                    .ok()
            })
            .flatten();
        if first_byte.is_some_and(|byte| byte != b'$') {
            let cause = format!("{} is there already, and is no waveform", path.display());
            return Err(Error::new("in-the-way", cause, "name another file"));
        }
        let start = || -> io::Result<Self> {
            let mut writer = Writer::new(BufWriter::new(File::create(path)?));
            writer.timescale(1, TimescaleUnit::NS)?;
            writer.add_module(design.name().as_str())?;
            let clock = writer.add_wire(1, "clk")?;
            let mut codes = Vec::new();
            for (name, bits) in simulator_signals(simulator, &Inputs::default()) {
                codes.push((writer.add_wire(bits.len() as u32, name)?, Vec::new()));
            }
            writer.add_module("verilog")?;
            for (name, bits) in output_signals(&simulator.interface, &Outputs::default()) {
                codes.push((writer.add_wire(bits.len() as u32, name)?, Vec::new()));
            }
            writer.upscope()?;
            writer.upscope()?;
            writer.enddefinitions()?;
            Ok(Self {
                path: path.to_owned(),
                writer,
                clock,
                codes,
                time: 0,
            })
        };
        start().map_err(|error| Error::io("write", path, &error))
    }

    /// Records one cycle, before its closing clock edge.
    ///
    /// # Errors
    /// The file cannot be written.
    pub fn record(
        &mut self,
        simulator: &Simulator,
        inputs: &Inputs<'_>,
        verilog: &Outputs<'_>,
    ) -> Result<()> {
        let signals = simulator_signals(simulator, inputs)
            .into_iter()
            .chain(output_signals(&simulator.interface, verilog));
        let write = || -> io::Result<()> {
            self.writer.timestamp(self.time)?;
            self.writer.change_scalar(self.clock, true)?;
            for ((code, last), (_, bits)) in self.codes.iter_mut().zip(signals) {
                match bits[..] {
                    _ if bits == *last => continue,
                    [bit] => self.writer.change_scalar(*code, bit)?,
                    _ => self
                        .writer
                        .change_vector(*code, bits.iter().map(|&bit| Value::from(bit)))?,
                }
                *last = bits;
            }
            self.writer.timestamp(self.time + HALF_PERIOD)?;
            self.time += 2 * HALF_PERIOD;
            self.writer.change_scalar(self.clock, false)
        };
        write().map_err(|error| Error::io("write", &self.path, &error))
    }

    /// Writes out what is buffered.
    ///
    /// # Errors
    /// The file cannot be written.
    pub fn finish(mut self) -> Result<()> {
        self.writer
            .flush()
            .map_err(|error| Error::io("write", &self.path, &error))
    }
}
