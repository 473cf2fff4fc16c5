//! How the named ports reach the pipeline: every state is weighed at once, and a queue keeps the answers.

use valpd_circuits::circuit::Output;
use valpd_circuits::files::{Template, Value, context};

use super::core::UnrolledCore;
use super::protection::Level;
use super::timing::Decisions;
use crate::cores::wrappers;
use crate::named::{Adapter, AdapterText, CoreFacts, Named, Pace, Target, bits_for, front};

/// A target's words at the pipeline's ports, and how they become its weights.
fn weighed(named: &Named<'_>, at: usize, target: &Target) -> Value {
    let kinds: &[&str] = if named.posteriors {
        &["pd", "posterior"]
    } else {
        &["pd"]
    };
    let word = |kind| context! { port => format!("{}_{kind}", target.port), wire => format!("{kind}_{at}") };
    let mask = named.masking_sensor(target).map(|sensor| {
        context! { place => sensor * named.code_bits(), bits => bits_for(target.states + 1) }
    });
    context! {
        words => kinds.iter().map(word).collect::<Vec<_>>(),
        weights => format!("{}_{at}", kinds[kinds.len() - 1]),
        mask,
        width => named.network.variable(target.weighed).states.len(),
        ..Value::from_serialize(target)
    }
}

/// The pipeline's parameter `AS_LOGARITHMS`. An alarm needs floats of val, and so of all its target's words.
fn as_logs(named: &Named<'_>) -> String {
    let is_watched = |output: &Output| {
        named.alarms.iter().any(|alarm| match *output {
            Output::PdIndicator(index) => {
                named.network.indicator_owner(index as usize).0 == alarm.variable
            }
            _ => true,
        })
    };
    let outputs = &named.core.layout.outputs;
    let bits = outputs
        .iter()
        .rev()
        .map(|output| if is_watched(output) { '0' } else { '1' });
    format!("{}'b{}", outputs.len(), String::from_iter(bits))
}

/// The signals that an error sets to zero, with their widths.
fn choices(named: &Named<'_>) -> (Vec<String>, Vec<usize>) {
    let of_target = |(at, target): (usize, &Target)| {
        let units = (named.posteriors && !target.is_action)
            .then(|| (format!("units_{at}"), 16 * target.states));
        [(format!("state_{at}"), target.bits)]
            .into_iter()
            .chain(units)
    };
    named.targets.iter().enumerate().flat_map(of_target).unzip()
}

impl Adapter for UnrolledCore {
    /// The design's own figures are those at the named ports.
    fn pace(&self, core: &CoreFacts<'_>) -> Pace {
        let latency_cycles = core.latency_cycles - core.front_cycles;
        Pace {
            cycles_per_step: None,
            latency_cycles,
            cycles_per_query: core.cycles_per_query,
            slots: latency_cycles.next_power_of_two(),
        }
    }

    fn flags_range(&self) -> bool {
        false
    }

    fn verilog(&self, named: &Named<'_>, template: &Template) -> AdapterText {
        let timing = Decisions::new(named.network, named.features, !named.alarms.is_empty());
        let (weigh_cycles, (choices, widths)) = (usize::from(timing.masks), choices(named));
        let targets = named.targets.iter().enumerate();
        let witness = named.targets.iter().position(|target| !target.is_action);
        let needs_val = named.reads_val() || witness.is_none();
        let values = context! {
            checked => if needs_val { Level::Val } else { Level::Weights } as u8,
            cycles => self.pipeline.named_cycles(),
            has_logs => self.pipeline.has_logs,
            as_logs => self.pipeline.early_stage.map(|_| as_logs(named)),
            weigh_cycles,
            decide_cycles => timing.cycles - weigh_cycles,
            weighed => targets.map(|(at, target)| weighed(named, at, target)).collect::<Vec<_>>(),
            witness,
            choices,
            choice_bits => widths.iter().sum::<usize>(),
            queue_bits => bits_for(named.slots()),
            queue_style => if named.core.has_lut_ram { "distributed" } else { "block" },
        };
        let print = |source| template.render(source, values.clone());
        let mut modules = vec![print(include_str!("rtl/valpd_named_parts.v"))];
        modules.extend(timing.masks.then(|| print(front::ALLOWS)));
        if named.reads_val() && !named.alarms.is_empty() && !self.pipeline.has_logs {
            // The core's own files have the wrapper only if the pipeline has a product. Its macro is the core's.
            let products = wrappers::for_products(self.family, self.pipeline.fraction_bits);
            let source = wrappers::DSP.1.replace("valpd_dsp", "valpd_named_dsp");
            let values = wrappers::values(named.name, products, None);
            modules.push(Template::new(named.name, values).render(&source, context! {}));
        }
        AdapterText {
            body: print(include_str!("rtl/named_adapter.v")),
            modules,
        }
    }
}
