//! The core's Verilog: the pipeline, its operators, and the two sets of ports round it. No timing is
//! decided here.

mod wires;

use valpd_circuits::files::{Template, Value, context};
use valpd_circuits::names;

use super::core::UnrolledCore;
use super::pipeline::Operator;
use super::protection::{self, LEVELS};
use super::roms::Rom;
use super::timing::{LEAST_RAM_WIDTH, least_ram_delay};
use crate::cores::seam::{Core, Files, Memory, Pipelined, Subject};
use crate::cores::wrappers;
use crate::named::Sensor;
use crate::targets::record::HardBlocks;
use crate::verilog::declarations;

macro_rules! module {
    ($name:literal) => {
        ($name, include_str!(concat!("../rtl/valpd_", $name, ".v")))
    };
}

/// Each module below the top that the pipeline needs: its name after the prefix, and its template.
fn modules(core: &UnrolledCore) -> Vec<(&'static str, &'static str)> {
    let (wires, bits) = (&core.pipeline.wires, core.pipeline.fraction_bits);
    let has = |is: &dyn Fn(&Operator) -> bool| wires.iter().any(|wire| is(&wire.operator));
    let products = has(&|one| matches!(one, Operator::Product(..)));
    let scalings = has(&|one| matches!(one, Operator::Scale { .. }) && one.cycles(bits) > 0);
    let modules = [
        (module!("delay"), true),
        (wrappers::DSP, products),
        (wrappers::MEMORY, !core.pipeline.roms().is_empty()),
        (
            module!("maximum"),
            has(&|one| matches!(one, Operator::Max(..))),
        ),
        (module!("normalise"), products || scalings),
        (module!("pipeline"), true),
        (module!("product"), products),
        (
            module!("reciprocal"),
            has(&|one| matches!(one, Operator::Reciprocal(_))),
        ),
        (module!("scale"), scalings),
        (module!("streams"), true),
        (module!("sum"), has(&|one| matches!(one, Operator::Sum(..)))),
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
            no_state => sensor.no_state(&sensor.port, &format!("{}_known", sensor.port)),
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
        let codes = codes.map(|(sensor, code)| format!("{}'d{code}", sensor.code_bits()));
        Vec::from_iter(signatures.into_iter().chain(codes).rev())
    };
    context! {
        queries => Vec::from_iter(pipeline.known_queries().into_iter().map(literals)),
        code_bits => pipeline.sensors.iter().map(|sensor| sensor.code_bits()).sum::<u32>(),
        rest => pipeline.rest_cycles(),
        signature_bits,
        counts,
        order,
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
            words[place] = context! {
                signal => format!("{}[{} +: {word_bits}]", port.name, state * word_bits),
                wire => wires::signal(pipeline, id, pipeline.last_stage),
                e => pipeline[id].range.exponent_bits(),
                offset => pipeline[id].range.base() + i64::from(core.format.bias()),
                comment => valpd_circuits::c::text::c_comment(&names::output(subject.network, output)),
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
        padded_word => match widths.field_bits() - widths.word_bits() {
            0 => "word_q".to_owned(),
            padding => format!("{{{padding}'d0, word_q}}"),
        },
        sensors => sensors(&subject.signature.sensors),
        pipeline_declarations => declarations(&ports),
        pipeline_wires => Vec::from_iter(wired.map(|port| port.range() + &port.name)),
        pipeline_ports => ports,
        words,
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
        hard.filter(|_| !self.pipeline.roms().is_empty())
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
        let modules = modules(self).into_iter().map(|module| module.1);
        ([include_str!("../rtl/valpd.v")].into_iter().chain(modules))
            .map(|source| template.render(source, context! {}))
            .collect()
    }

    fn has_hard_blocks(&self) -> bool {
        self.family.record().hard_blocks.is_some()
    }

    fn image_endings(&self) -> Vec<String> {
        let files = self
            .pipeline
            .roms()
            .into_iter()
            .map(|rom| rom.name + ".hex");
        let blocks = self
            .hard_memories()
            .map(|_| wrappers::BLOCKS_FILE.to_owned());
        files.chain(blocks).map(|file| format!("_{file}")).collect()
    }

    fn image_texts(&self) -> Vec<String> {
        let roms = self.pipeline.roms();
        let contents = || roms.iter().map(|rom| rom.content(&self.pipeline));
        let texts = contents()
            .map(|rom| wrappers::hex_text(&rom.columns, rom.memory.width, rom.memory.depth));
        let blocks =
            (self.hard_memories()).map(|hard| wrappers::blocks_text(self.family, hard, contents()));
        texts.chain(blocks).collect()
    }

    fn memories(&self) -> Vec<Memory> {
        let describe = |Rom { name, memory, .. }| {
            wrappers::described(
                format!(".u_{name}."),
                &format!("{name}.hex"),
                memory.width,
                true,
            )
        };
        self.pipeline.roms().into_iter().map(describe).collect()
    }
}
