//! The core's Verilog: the pipeline, its operators, and the two sets of ports round it. No timing is
//! decided here.

mod logic;
mod wires;

use valpd_circuits::files::{Template, Value, context};
use valpd_circuits::names;

use super::core::UnrolledCore;
use super::logs::{self, Corrections};
use super::pipeline::{Operator, Wire};
use super::protection::{self, LEVELS};
use super::roms::CORRECTIONS;
use super::timing::{LEAST_RAM_WIDTH, least_ram_delay};
use crate::cores::seam::{Core, Files, Memory, Pipelined, Subject};
use crate::cores::wrappers::{self, Content};
use crate::named::Sensor;
use crate::targets::record::HardBlocks;
use crate::verilog::declarations;

macro_rules! module {
    ($name:literal) => {
        ($name, include_str!(concat!("../rtl/valpd_", $name, ".v")))
    };
}

const SUM_IN_RAM: &str = "log_sum_in_ram";

/// Each module below the top that the pipeline needs: its name after the prefix, and its template.
fn modules(core: &UnrolledCore) -> Vec<(&'static str, &'static str)> {
    let (pipeline, logs) = (&core.pipeline, core.pipeline.has_logs);
    let has = |is: &dyn Fn(&Wire) -> bool| pipeline.wires.iter().any(is);
    let products = has(&|one| matches!(one.operator, Operator::Product(..)));
    let maxima = has(&|one| matches!(one.operator, Operator::Max(..)));
    let reciprocals = has(&|one| matches!(one.operator, Operator::Reciprocal(_)));
    let sums = has(&|one| matches!(one.operator, Operator::Sum(..)) && one.ram.is_none());
    let scalings = has(&|one| {
        matches!(one.operator, Operator::Scale { .. })
            && one.operator.cycles(pipeline.numbers()) > 0
    });
    let sums_in_ram = has(&|one| one.ram.is_some());
    let modules = [
        ((CORRECTIONS, wrappers::MEMORY.1), sums_in_ram),
        (module!("delay"), true),
        (wrappers::DSP, products && !logs),
        (module!("log_maximum"), maxima && logs),
        (module!("log_product"), products && logs),
        (module!("log_reciprocal"), reciprocals && logs),
        (module!("log_sum"), sums && logs),
        ((SUM_IN_RAM, module!("log_sum").1), sums_in_ram),
        (wrappers::MEMORY, !pipeline.roms().is_empty()),
        (module!("maximum"), maxima && !logs),
        (module!("normalise"), products && !logs || scalings),
        (module!("pipeline"), true),
        (module!("power"), logs),
        (module!("product"), products && !logs),
        (module!("reciprocal"), reciprocals && !logs),
        (module!("scale"), scalings),
        (module!("streams"), true),
        (module!("sum"), sums && !logs),
        (module!("tester"), core.pipeline.protects),
        (module!("word"), true),
    ];
    (modules.into_iter().filter(|module| module.1))
        .map(|module| module.0)
        .chain(
            wrappers::PROTECTION
                .into_iter()
                .filter(|_| core.pipeline.protects),
        )
        .collect()
}

/// Each sensor, with its bits of an evidence packet and the state that those stand for.
fn sensors(sensors: &[Sensor]) -> Vec<Value> {
    let mut beats = 0;
    let describe = |(at, sensor): (usize, &Sensor)| {
        let (allowed, bits) = (format!("allowed_{at}"), sensor.bits);
        let term = |state| format!("{{{bits}{{{allowed}[{state}]}}}} & {bits}'d{state}");
        let state = (1..sensor.states)
            .map(term)
            .reduce(|sum, term| sum + " | " + &term);
        beats += sensor.states;
        context! {
            port => sensor.port,
            states => sensor.states,
            always => sensor.always,
            no_state => sensor.no_state(&sensor.port, &sensor.known()),
            first_beat => beats - sensor.states,
            state => state.unwrap_or_else(|| "1'b0".to_owned()),
            allowed,
        }
    };
    sensors.iter().enumerate().map(describe).collect()
}

/// The known queries, and the order in which their words go into a signature.
fn self_test(core: &UnrolledCore, subject: &Subject<'_>) -> Value {
    let (pipeline, levels) = (&core.pipeline, protection::levels(subject));
    let mut order = Vec::from_iter(0..levels.len());
    order.sort_by_key(|&place| levels[place]);
    let counts = LEVELS.map(|level| levels.iter().filter(|&&own| own <= level).count());
    let signature_bits = protection::signature_bits(core.format.widths().word_bits() as usize - 1);
    let literals = |codes: Vec<usize>| {
        let words = core.words(&codes);
        let signatures = counts.map(|count| {
            let signed = order[..count].iter().map(|&place| words[place]);
            format!(
                "{signature_bits}'h{:x}",
                protection::signature(signed, core.format)
            )
        });
        let codes = pipeline.sensors.iter().zip(codes);
        let codes =
            codes.map(|(sensor, code)| format!("{}'d{}", sensor.code_bits(), sensor.digit(code)));
        Vec::from_iter(signatures.into_iter().chain(codes).rev())
    };
    context! {
        queries => Vec::from_iter(pipeline.known_queries().into_iter().map(literals)),
        code_bits => pipeline.code_bits(),
        rest => pipeline.rest_cycles(),
        signature_bits,
        counts,
        order,
    }
}

/// The tables that the operators on logarithms have as logic.
fn log_tables(bits: u32) -> Value {
    let (in_logic, in_ram) = (Corrections::of(bits, false), Corrections::of(bits, true));
    let powers = Vec::from_iter((0..1 << bits).map(|fraction| logs::power(fraction, bits)));
    context! {
        bits,
        reach => logs::REACH_BITS + bits,
        near_bits => in_ram.near_bits(),
        dropped => in_ram.dropped,
        far => logic::expressions(&in_ram.split().1, bits + 1),
        corrections => logic::expressions(&in_logic.entries, bits + 1),
        powers => logic::expressions(&powers, bits + 1),
    }
}

/// The keys that all templates share.
fn values(core: &UnrolledCore, subject: &Subject<'_>) -> Value {
    let (pipeline, widths) = (&core.pipeline, core.format.widths());
    let word_bits = widths.word_bits() as usize - 1;
    let ports = core.ports(subject);
    let mut words = vec![Value::UNDEFINED; pipeline.outputs.len()];
    for (port, places) in &ports {
        for (&place, state) in places.iter().zip(0usize..) {
            let (id, output) = (pipeline.outputs[place], subject.layout.outputs[place]);
            let own = match pipeline.has_logs {
                true => wires::log_word(pipeline, place, core.format),
                false => context! {
                    wire => wires::signal(pipeline, id, pipeline.last_stage),
                    e => pipeline.exponent_bits(id),
                    offset => pipeline[id].range.base() + i64::from(core.format.bias()),
                },
            };
            words[place] = context! {
                signal => format!("{}[{} +: {word_bits}]", port.name, state * word_bits),
                comment => valpd_circuits::c::text::c_comment(&names::output(subject.network, output)),
                ..own
            };
        }
    }
    let ports = Vec::from_iter(ports.into_iter().map(|port| port.0));
    // The stream ports' module has these already.
    let wired = (ports.iter())
        .filter(|port| !["clk", "rst", "in_valid", "out_fault"].contains(&&*port.name));
    let (name, family) = (subject.name, core.family);
    let products = wrappers::for_products(family, pipeline.fraction_bits);
    context! {
        e => widths.exponent_bits(),
        m => widths.fraction_bits(),
        bias => core.format.bias(),
        field_bits => widths.field_bits(),
        cycles => pipeline.cycles(),
        early_cycles => pipeline.early_stage.map(|_| pipeline.named_cycles()),
        padded_word => match widths.field_bits() - widths.word_bits() {
            0 => "word_q".to_owned(),
            padding => format!("{{{padding}'d0, word_q}}"),
        },
        sensors => sensors(&subject.signature.sensors),
        pipeline_declarations => declarations(&ports),
        pipeline_wires => Vec::from_iter(wired.map(|port| port.range() + &port.name)),
        pipeline_ports => ports,
        words,
        has_always => pipeline.sensors.iter().any(|sensor| sensor.always),
        logs => pipeline.has_logs.then(|| log_tables(pipeline.fraction_bits)),
        protects => pipeline.protects,
        test => pipeline.protects.then(|| self_test(core, subject)),
        watchdog_cycles => core.interface().watchdog_cycles(),
        least_ram_width => LEAST_RAM_WIDTH,
        least_ram_delay => least_ram_delay(family),
        ring_style => if family.record().queues_take_blocks { "block" } else { "distributed" },
        ..wrappers::values(name, products, core.hard_memories())
    }
}

impl UnrolledCore {
    fn hard_memories(&self) -> Option<&'static HardBlocks> {
        let hard = self.family.record().hard_blocks.as_ref();
        hard.filter(|_| {
            !(self.pipeline.roms().is_empty() && self.pipeline.correction_rams().is_empty())
        })
    }
}

impl Files for UnrolledCore {
    fn verilog_endings(&self) -> Vec<String> {
        let endings = (modules(self).into_iter()).map(|module| format!("_{}.v", module.0));
        [".v".to_owned()].into_iter().chain(endings).collect()
    }

    fn verilog(&self, subject: &Subject<'_>) -> Vec<String> {
        let own = context! {
            ports => self.interface().ports(),
            declarations => declarations(&self.interface().ports()),
            inputs => subject.layout.inputs.len(),
            body => wires::text(&self.pipeline, subject, least_ram_delay(self.family)),
        };
        let template = Template::new(subject.name, context! { ..own, ..values(self, subject) });
        let print = |(module, source)| {
            let own = match module {
                CORRECTIONS => wrappers::of_rom(
                    subject.name,
                    module,
                    self.hard_memories(),
                    self.pipeline.shares_rams(),
                ),
                _ => context! { in_ram => module == SUM_IN_RAM },
            };
            template.render(source, own)
        };
        let top = ("", include_str!("../rtl/valpd.v"));
        [top].into_iter().chain(modules(self)).map(print).collect()
    }

    fn has_hard_blocks(&self) -> bool {
        self.family.record().hard_blocks.is_some()
    }

    fn image_endings(&self) -> Vec<String> {
        let files = self
            .pipeline
            .contents()
            .into_iter()
            .map(|rom| rom.name + ".hex");
        let blocks = self
            .hard_memories()
            .map(|_| wrappers::BLOCKS_FILE.to_owned());
        files.chain(blocks).map(|file| format!("_{file}")).collect()
    }

    fn image_texts(&self) -> Vec<String> {
        let contents = || self.pipeline.contents().into_iter();
        let texts = contents()
            .map(|rom| wrappers::hex_text(&rom.columns, rom.memory.width, rom.memory.depth));
        let blocks =
            (self.hard_memories()).map(|hard| wrappers::blocks_text(self.family, hard, contents()));
        texts.chain(blocks).collect()
    }

    fn memories(&self) -> Vec<Memory> {
        let describe = |Content { name, memory, .. }| {
            let (file, is_shared) = (format!("{name}.hex"), name == CORRECTIONS);
            let instance = format!("{}{name}.", if is_shared { "_" } else { ".u_" });
            let mut described = wrappers::described(instance.clone(), &file, memory.width, true);
            described
                .signals
                .extend(is_shared.then(|| (instance + "other_word", 0)));
            described
        };
        self.pipeline.contents().into_iter().map(describe).collect()
    }
}
