//! Fills in the sources of `rtl/kit`.

use valpd_circuits::c::text::with_macros_undefined;
use valpd_circuits::files::{Template, Value, context};

use crate::{Design, ProgramMemory};

/// The path and the text of a file in `rtl/kit`.
macro_rules! source {
    ($path:literal) => {
        ($path, include_str!(concat!("../../rtl/kit/", $path)))
    };
}
pub(super) use source;

/// One design's values for the keys that every source can use.
pub(super) struct Sources(Template);

impl Sources {
    pub fn new(design: &Design) -> Self {
        let (core, layout, name) = (design.interface(), design.layout(), design.name().as_str());
        let widths = core.format.widths();
        let wiring = context! { ports => core.ports(), writable => core.writable };
        let instance = Template::new(name, wiring)
            .render(include_str!("../../rtl/kit/instance.v.in"), context! {});
        // The driver of a loadable core is the same for every program.
        let choice = design.network().choice().filter(|_| !core.loadable);
        let regrets = choice.map(|choice| choice.indicators(design.network()));
        let values = context! {
            lanes => core.lanes,
            field_bits => widths.field_bits(),
            exponent_bits => widths.exponent_bits(),
            fraction_bits => widths.fraction_bits(),
            bias => core.format.bias(),
            maximises => design.features().mpe,
            val => if design.features().mpe { "mpe" } else { "evidence" },
            writable => u8::from(core.writable),
            inputs => layout.inputs.len(),
            input_beats => core.evidence_beats(layout),
            words => Some(core.evidence_words).filter(|&words| words > 1),
            fields => if core.evidence_words > 1 { core.evidence_words.to_string() } else { "LANES".into() },
            outputs => layout.outputs.len(),
            loadable => core.loadable,
            update_key => design.updater().map(|updater| updater.key_digits()),
            updates => design.takes_updates(),
            summed_cases => core.summed_cases,
            fetches => core.fetches(),
            guarded => !core.program_memory.is_block(),
            protects => core.protects,
            in_spram => core.program_memory == ProgramMemory::Spram,
            bus_bits => core.bus_bits,
            image_words => core.image_beats * core.bus_bits / 32,
            image_bytes => core.image_beats * core.bus_bits / 8,
            patience => core.patience(),
            identity => format!("{:08x}", design.identity()),
            belief => super::belief::values(design),
            regrets => regrets.map(|own| context! { first => own.start, count => own.len() }),
            core => instance.trim_end(),
        };
        Self(Template::new(name, values))
    }

    /// A source's path in the design folder, and its text.
    pub fn file(&self, (path, source): (&str, &str), values: Value) -> (String, String) {
        let (path, text) = (path.trim_end_matches(".in"), self.0.render(source, values));
        let text = match path.ends_with(".c") {
            true => with_macros_undefined(text),
            false => text,
        };
        (self.0.prefixed(path), text)
    }
}
