//! The body of `NAME_pipeline`: a paragraph for each wire.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::cores::seam::Subject;
use crate::cores::unrolled::listing::{Names, formula};
use crate::cores::unrolled::multiple::{Partial, growth, levels};
use crate::cores::unrolled::pipeline::{Operator, Pipeline, WireId};
use crate::cores::unrolled::protection::{self, Level};
use crate::cores::unrolled::roms::Rom;
use crate::cores::unrolled::timing::{CODE_STAGE, LEAST_RAM_WIDTH, Readings, delays};
use crate::named::Sensor;

/// Adds a line of the module's body.
macro_rules! line {
    ($writer:ident, $($text:tt)*) => {{
        let text = format!($($text)*);
        let _ = writeln!($writer.text, "  {text}");
    }};
}

// After the macro, which they use.
mod checks;
mod logs;
mod tables;

pub use logs::log_word;

/// The name of a wire in a stage. A constant is the same in all.
pub fn signal(pipeline: &Pipeline, id: WireId, stage: u32) -> String {
    if pipeline[id].operator.is_constant() {
        return id.to_string();
    }
    format!("{id}_s{stage}")
}

/// The parts side by side, each with its width; one of no bits is left out, and one of no name is zero.
fn joined(parts: &[(&str, u32)]) -> String {
    let part = |&(name, bits): &(&str, u32)| match name {
        "" => format!("{bits}'d0"),
        _ => name.to_owned(),
    };
    let parts: Vec<_> = parts.iter().filter(|part| part.1 > 0).map(part).collect();
    match &parts[..] {
        [alone] => alone.clone(),
        _ => format!("{{{}}}", parts.join(", ")),
    }
}

struct Writer<'a> {
    pipeline: &'a Pipeline,
    /// The prefix of the modules.
    name: &'a str,
    sensors: &'a [Sensor],
    readings: Readings,
    readings_by_level: [Readings; 3],
    least_ram_delay: u32,
    /// The signals that tell of damage, by their stage.
    checks: BTreeMap<u32, Vec<String>>,
    text: String,
}

impl Writer<'_> {
    fn label(&self, sensor: usize) -> &str {
        &self.sensors[sensor].port["in_".len()..]
    }

    fn code(&self, sensor: usize, stage: u32) -> String {
        format!("code_{}_s{stage}", self.label(sensor))
    }

    fn delay(
        &mut self,
        signals: [&str; 2],
        instance: &str,
        bits: u32,
        stages: [u32; 2],
        level: Level,
    ) {
        let cycles = stages[1] - stages[0];
        if self.pipeline.protects && cycles >= self.least_ram_delay && bits >= LEAST_RAM_WIDTH {
            self.ring(signals, instance, bits, stages, level);
        } else {
            self.plain_delay(signals, instance, (bits, cycles));
        }
    }

    fn plain_delay(&mut self, [from, to]: [&str; 2], instance: &str, (bits, cycles): (u32, u32)) {
        let name = self.name;
        line!(
            self,
            "{name}_delay #(.WIDTH({bits}), .CYCLES({cycles})) u_{instance} (.clk(clk), .word({from}), .delayed({to}));"
        );
    }

    fn finding(&mut self, at: usize) {
        let Sensor {
            port,
            bits,
            states,
            always,
            ..
        } = self.sensors[at].clone();
        let (code_bits, first) = (
            self.pipeline.sensors[at].code_bits(),
            self.code(at, CODE_STAGE),
        );
        let known = self.sensors[at].known();
        if self.readings.codes[at].is_empty() {
            line!(
                self,
                "wire unused_{port} = &{{{port}, {known}}};  // no output depends on it"
            );
            return;
        }
        let state = joined(&[("", code_bits - bits as u32), (&port, 1)]);
        let is_state = match states < 1 << bits {
            true => format!(" && {port} < {bits}'d{states}"),
            false => String::new(),
        };
        let tested = match self.pipeline.protects {
            true => {
                let low = self.pipeline.address_bits(&Vec::from_iter(0..at));
                format!("tests ? test_codes[{low} +: {code_bits}] : ")
            }
            false => String::new(),
        };
        let code = match always {
            true => state,
            false => format!("{state} + {code_bits}'d1"),
        };
        line!(self, "reg [{}:0] {first};", code_bits - 1);
        line!(
            self,
            "always @(posedge clk) {first} <= {tested}{known}{is_state} ? {code} : {code_bits}'d0;"
        );
        for (from, to) in Vec::from_iter(delays(CODE_STAGE, &self.readings.codes[at])) {
            let (early, late) = (self.code(at, from), self.code(at, to));
            line!(self, "wire [{}:0] {late};", code_bits - 1);
            let level = self.level(to, |readings| &readings.codes[at]);
            self.delay([&early, &late], &late, code_bits, [from, to], level);
        }
    }

    /// The registers that multiply `operand`'s significand by a constant. Gives their product.
    fn multiple(&mut self, id: WireId, operand: &str, factor: u64) -> String {
        let (bits, start) = (self.pipeline.fraction_bits, self.pipeline.start(id));
        let name = |times: u64, stage: u32| format!("{id}_x{times}_s{stage}");
        line!(
            self,
            "wire [{bits}:0] {} = {{1'b1, {operand}[{}:0]}};",
            name(1, start),
            bits - 1
        );
        let mut stage = start;
        for level in levels(factor) {
            for Partial {
                times,
                high,
                gap,
                low,
            } in level
            {
                let (own, size) = (name(times, stage + 1), growth(times));
                let mut value = joined(&[
                    ("", size - growth(high) - gap),
                    (&name(high, stage), 1),
                    ("", gap),
                ]);
                if low != 0 {
                    let (sign, low) = (if low < 0 { '-' } else { '+' }, low.unsigned_abs());
                    let _ = write!(
                        value,
                        " {sign} {}",
                        joined(&[("", size - growth(low)), (&name(low, stage), 1)])
                    );
                }
                line!(self, "reg  [{}:0] {own};", bits + size);
                line!(self, "always @(posedge clk) {own} <= {value};");
            }
            stage += 1;
        }
        let zeros = factor.trailing_zeros();
        joined(&[(&name(factor >> zeros, stage), 1), ("", zeros)])
    }

    /// An operator's module. `more` are its own parameters, and `extra` its own ports.
    fn instance(&mut self, id: WireId, module: &str, more: &str, extra: &str) {
        let (pipeline, name) = (self.pipeline, self.name);
        let (own, start) = (signal(pipeline, id, pipeline[id].stage), pipeline.start(id));
        let (mut widths, mut ports) = (String::new(), String::new());
        for (operand, (port, parameter)) in pipeline[id]
            .operator
            .operands()
            .zip([("a", "A_E"), ("b", "B_E")])
        {
            let _ = write!(
                widths,
                ".{parameter}({}), ",
                pipeline.exponent_bits(operand)
            );
            let _ = write!(ports, ".{port}({}), ", signal(pipeline, operand, start));
        }
        line!(self, "wire [{}:0] {own};", pipeline.width(id) - 1);
        line!(
            self,
            "{name}_{module} #(.M({}), {widths}.E({}), {more})",
            pipeline.fraction_bits,
            pipeline.exponent_bits(id)
        );
        line!(self, "  u_{id} (.clk(clk), {ports}{extra}.y({own}));");
    }

    fn operator(&mut self, id: WireId, roms: &[Rom]) {
        let (pipeline, bits) = (self.pipeline, self.pipeline.fraction_bits);
        let (own, start) = (signal(pipeline, id, pipeline[id].stage), pipeline.start(id));
        let (operator, top) = (&pipeline[id].operator, pipeline.width(id) - 1);
        let (base, cycles) = (
            |id: WireId| pipeline[id].range.base(),
            operator.cycles(pipeline.numbers()),
        );
        let offset = |exponent: i64| format!(".OFFSET({})", exponent - base(id));
        let value = match *operator {
            Operator::Table(ref table) if table.sensors.is_empty() => {
                self.literal(id, table.entries[0])
            }
            Operator::Table(ref table) if table.in_ram => self.table_in_ram(id, roms),
            Operator::Table(ref table) => return self.table_in_luts(id, table, &own),
            Operator::Gate {
                value,
                sensor,
                state,
            } => {
                let (code, value) = (self.code(sensor, start), signal(pipeline, value, start));
                let own = pipeline.sensors[sensor];
                let is = |of| format!("{code} == {}'d{}", own.code_bits(), own.digit(of));
                let allows = match own.always {
                    true => is(state + 1),
                    false => format!("{} || {}", is(0), is(state + 1)),
                };
                format!("{{{value}[{top}] && ({allows}), {value}[{}:0]}}", top - 1)
            }
            _ if pipeline.has_logs => return self.log_operator(id),
            Operator::Scale { value, .. } if cycles == 0 => signal(pipeline, value, start),
            Operator::Scale { value, factor } => {
                let multiple = self.multiple(
                    id,
                    &signal(pipeline, value, start),
                    factor.significand(bits),
                );
                let more = format!(
                    "{}, .CYCLES({cycles})",
                    offset(base(value) + factor.exponent)
                );
                return self.instance(id, "scale", &more, &format!(".multiple({multiple}), "));
            }
            Operator::Product(a, b) => {
                return self.instance(id, "product", &offset(base(a) + base(b)), "");
            }
            Operator::Sum(a, b) | Operator::Max(a, b) => {
                let is_sum = matches!(operator, Operator::Sum(..));
                let more = format!(
                    ".A_OFFSET({}), .B_OFFSET({})",
                    base(a) - base(id),
                    base(b) - base(id)
                );
                return self.instance(id, if is_sum { "sum" } else { "maximum" }, &more, "");
            }
            Operator::Reciprocal(value) => {
                return self.instance(id, "reciprocal", &offset(-1 - base(value)), "");
            }
        };
        line!(self, "wire [{top}:0] {own} = {value};");
    }

    fn delays(&mut self, id: WireId) {
        let pipeline = self.pipeline;
        let (top, stored) = (pipeline.width(id) - 1, pipeline.stored_width(id));
        for (from, to) in Vec::from_iter(delays(pipeline[id].stage, &self.readings.wires[id.0])) {
            let [early, late] = [from, to].map(|stage| signal(pipeline, id, stage));
            line!(self, "wire [{top}:0] {late};");
            let mut bits = String::new();
            if stored == top {
                line!(
                    self,
                    "assign {late}[{top}] = {early}[{top}];  // never zero"
                );
                bits = format!("[{}:0]", top - 1);
            }
            self.delay(
                [&(early + &bits), &format!("{late}{bits}")],
                &late,
                stored,
                [from, to],
                self.level(to, |readings| &readings.wires[id.0]),
            );
        }
    }

    fn comment(&mut self, id: WireId, in_val: bool) {
        let names = Names {
            sensor: &|at| self.label(at).to_owned(),
            indicator: &|at, state| format!("indicator({} is {state})", self.label(at)),
        };
        let (formula, range) = (
            formula(self.pipeline, id, &names).1,
            self.pipeline[id].range,
        );
        let numbers = self.pipeline.numbers();
        let values = match range.ends {
            None => "always 0".to_owned(),
            Some([least, greatest]) => format!(
                "{}{:.2} to {:.2}{}",
                if range.has_zero { "0, or " } else { "" },
                numbers.value(least),
                numbers.value(greatest),
                if numbers.are_logs {
                    String::new()
                } else {
                    format!(", base {}", range.base())
                }
            ),
        };
        self.text.push('\n');
        line!(
            self,
            "// {id} = {formula}, for {}: {values}.",
            if in_val { "val" } else { "pd" }
        );
    }
}

pub fn text(pipeline: &Pipeline, subject: &Subject<'_>, least_ram_delay: u32) -> String {
    let mut writer = Writer {
        pipeline,
        name: subject.name,
        sensors: &subject.signature.sensors,
        readings: pipeline.readings(),
        readings_by_level: checks::readings_by_level(pipeline, &protection::levels(subject)),
        least_ram_delay,
        checks: BTreeMap::new(),
        text: String::new(),
    };
    (0..pipeline.sensors.len()).for_each(|at| writer.finding(at));
    let roms = pipeline.roms();
    roms.iter().for_each(|rom| writer.rom(rom));
    let in_val = pipeline.leading_to([pipeline.outputs[0]]);
    for (id, _) in pipeline.wires() {
        writer.comment(id, in_val[id.0]);
        writer.operator(id, &roms);
        writer.delays(id);
    }
    if pipeline.has_logs {
        writer.correction_rams();
    }
    if pipeline.protects {
        writer.damage();
    }
    writer.text
}
