//! The operators of `NAME_pipeline` in logarithms, and the RAMs with their corrections.

use std::fmt::Write;

use valpd_circuits::files::{Value, context};

use super::{Writer, joined, signal};
use crate::cores::unrolled::pipeline::{Operator, Pipeline, WireId};
use crate::cores::unrolled::roms::CORRECTIONS;
use crate::number::Format;

/// The exponent of a wire's signal, cut or extended to so many bits.
fn exponent(pipeline: &Pipeline, id: WireId, name: &str, bits: u32) -> String {
    let (own, range) = (pipeline.exponent_bits(id), pipeline[id].range);
    let (low, more) = (pipeline.fraction_bits, bits.saturating_sub(own));
    let high = match range.straddles_one() {
        true => format!("{{{more}{{{name}[{}]}}}}", low + own - 1),
        false => format!("{more}'h{:x}", range.base() >> own & ((1 << more) - 1)),
    };
    let kept = format!("{name}[{}:{low}]", low + own.min(bits) - 1);
    joined(&[(&high, more), (&kept, 1)])
}

/// The keys of the output at `place`. `valpd_word` takes its wire with the fraction of a float.
pub fn log_word(pipeline: &Pipeline, place: usize, format: Format) -> Value {
    let (id, name) = (pipeline.outputs[place], format!("shown{place}"));
    let (top, e) = (pipeline.width(id) - 1, format.widths().exponent_bits());
    let early = |stage| signal(pipeline, id, stage);
    context! {
        top,
        early => pipeline.early_stage_of(id).map_or(format!("{}'d0", top + 1), early),
        late => signal(pipeline, id, pipeline.last_stage),
        wire => format!("{{{name}[{top}], {}, fraction{place}}}", exponent(pipeline, id, &name, e)),
        offset => format.bias(),
        e,
    }
}

impl Writer<'_> {
    /// A RAM's signals for a sum that reads it.
    fn correction_ports(&mut self, id: WireId) -> String {
        let pipeline = self.pipeline;
        let (memory, bits) = (pipeline.corrections_memory(), pipeline.fraction_bits);
        line!(self, "wire [{}:0] {id}_address;", memory.depth.ilog2() - 1);
        line!(self, "wire [{}:0] {id}_entry;", memory.width - 1);
        if pipeline.protects {
            let (stage, entry) = (pipeline[id].stage - 1, format!("{id}_entry"));
            let level = self.level(stage, |readings| &readings.wires[id.0]);
            self.check(&id.to_string(), (&entry, bits + 1), stage, level);
        }
        format!(".address({id}_address), .entry({id}_entry[{bits}:0]), ")
    }

    pub(super) fn log_operator(&mut self, id: WireId) {
        let (pipeline, name) = (self.pipeline, self.name);
        let (wire, start, bits) = (&pipeline[id], pipeline.start(id), pipeline.fraction_bits);
        let (module, gap_bits) = match wire.operator {
            Operator::Sum(a, b) if wire.ram.is_some() => {
                ("sum_in_ram", Some(pipeline.gap_bits(a, b)))
            }
            Operator::Sum(a, b) => ("sum", Some(pipeline.gap_bits(a, b))),
            Operator::Max(a, b) => ("maximum", Some(pipeline.gap_bits(a, b))),
            Operator::Reciprocal(_) => ("reciprocal", None),
            _ => ("product", None),
        };
        let all = wire.operator.operands().chain([id]);
        let all = all.map(|id| pipeline.exponent_bits(id)).chain(gap_bits);
        let widest = all.fold(0, u32::max);
        let mut ports = String::new();
        for (operand, port) in wire.operator.operands().zip(["a", "b"]) {
            let (name, top) = (
                signal(pipeline, operand, start),
                pipeline.width(operand) - 1,
            );
            let _ = match exponent(pipeline, operand, &name, widest) {
                _ if pipeline.exponent_bits(operand) == widest => {
                    write!(ports, ".{port}({name}), ")
                }
                exponent => write!(
                    ports,
                    ".{port}({{{name}[{top}], {exponent}, {name}[{}:0]}}), ",
                    bits - 1
                ),
            };
        }
        ports.extend(wire.ram.map(|_| self.correction_ports(id)));
        let (own, top) = (signal(pipeline, id, wire.stage), pipeline.width(id) - 1);
        let gap = gap_bits.map_or(String::new(), |gap| format!(", .D({})", gap + bits));
        line!(self, "wire [{top}:0] {own};");
        line!(
            self,
            "{name}_log_{module} #(.W({}), .Y({top}){gap})",
            widest + bits
        );
        line!(self, "  u_{id} (.clk(clk), {ports}.y({own}));");
    }

    pub(super) fn correction_rams(&mut self) {
        let memory = self.pipeline.corrections_memory();
        let (width, bits) = (memory.width, memory.depth.ilog2());
        for (ram, sums) in self.pipeline.correction_rams() {
            self.text.push('\n');
            let first = sums[0];
            let other = match sums.get(1) {
                Some(other) => {
                    format!(", .other_address({other}_address), .other_word({other}_entry)")
                }
                None if self.pipeline.shares_rams() => {
                    line!(self, "wire [{}:0] unused_entry{ram};", width - 1);
                    format!(", .other_address({bits}'d0), .other_word(unused_entry{ram})")
                }
                None => String::new(),
            };
            let ports = format!(".address({first}_address), .word({first}_entry){other}");
            let label = format!("ram{ram}_{CORRECTIONS}");
            self.rom_instance([CORRECTIONS, &label], CORRECTIONS, memory, &ports);
        }
    }
}
