//! The Verilog of the named ports and of the integer registers, from `rtl/named`.

use valpd_circuits::c::names::Constants;
use valpd_circuits::c::text::c_comment;
use valpd_circuits::files::seal::checksum;
use valpd_circuits::files::{Template, Value, context};
use valpd_circuits::names;

use super::plan::{Named, bits_for};

macro_rules! source {
    ($name:literal) => {
        include_str!(concat!("../../rtl/named/", $name))
    };
}

impl Named<'_> {
    /// A hash of all that says where things are in the integer registers, and what the alarms mean.
    /// The core's identity does not cover the alarms.
    pub fn packing(&self) -> u32 {
        let sensors: Vec<_> = self
            .sensors
            .iter()
            .map(|sensor| (sensor.id.0, sensor.states))
            .collect();
        let targets: Vec<_> = self
            .targets
            .iter()
            .map(|target| (target.id.0, target.states))
            .collect();
        let alarms = self
            .alarms
            .iter()
            .map(|alarm| (alarm.variable.0, alarm.state, alarm.threshold.to_bits()));
        let all = serde_json::json!([
            sensors,
            targets,
            alarms.collect::<Vec<_>>(),
            self.posteriors
        ]);
        let hash = u32::from_str_radix(&checksum(all.to_string().as_bytes())[..8], 16);
        // A refused read gives all zeros or all ones.
        hash.unwrap_or_default() & !2 | 1
    }

    /// The keys that all the sources share, and the kit too.
    pub(crate) fn values(&self) -> Value {
        let (core, family) = (
            self.design.interface(),
            self.design.device().family.record(),
        );
        let widths = core.format.widths();
        context! {
            core => self.design.name().as_str(),
            lanes => core.lanes,
            interleave => core.interleave,
            writable => core.writable,
            e => widths.exponent_bits(),
            m => widths.fraction_bits(),
            bias => core.format.bias(),
            field_bits => widths.field_bits(),
            one => format!("{:x}", core.format.one()),
            ram_style => if family.queues_take_blocks { "logic" } else { "distributed" },
            ports => self.ports(),
            sensors => self.sensors,
            decisions => self.targets,
            targets => self.targets.len(),
            alarms => self.alarms.len(),
            posteriors => self.posteriors,
            mpe => usize::from(self.mpe),
            tie_places => self.tie_places(),
            count_bits => bits_for(self.positions() + 2),
            positions => if self.posteriors { self.positions() } else { 0 },
            pair_bits => bits_for(self.positions().div_ceil(2)),
            code_bits => self.code_bits(),
            finding_bits => self.finding_bits(),
            finding_words => self.finding_bits().div_ceil(32),
            state_bits => self.state_bits(),
            slots => self.slots(),
            latency => self.latency_cycles(),
            packing => format!("{:08x}", self.packing()),
        }
    }

    /// The sources, followed by the asker and the judge, all under one prefix. So the file that
    /// they go into needs no other but the core's.
    fn with_parts(&self, prefix: &str, sources: &[&str]) -> String {
        let tables = context! { ..self.evidence_table(), ..self.result_table() };
        let template = Template::new(prefix, self.values());
        let all = sources
            .iter()
            .chain(&[source!("valpd_asker.v.in"), source!("valpd_judge.v.in")]);
        let texts: Vec<_> = all
            .map(|source| template.render(source, tables.clone()))
            .collect();
        texts.join("\n")
    }

    /// The modules that the AXI4-Lite wrapper's file ends with.
    pub(crate) fn integer_registers(&self) -> String {
        self.with_parts(
            &format!("{}_axil", self.design.name()),
            &[source!("valpd_integers.v.in")],
        )
    }

    /// The constant for an alarm's bit.
    pub(crate) fn alarm_constant(&self, number: usize) -> String {
        format!(
            "{}_ALARM_{number}",
            self.design.name().as_str().to_ascii_uppercase()
        )
    }

    pub(super) fn constants(&self) -> Constants {
        Constants::new(self.design.name().to_string(), self.design.network())
    }

    pub(crate) fn header_file(&self) -> String {
        format!("{}.vh", self.design.name())
    }

    fn header(&self) -> String {
        let network = self.design.network();
        let mut constants = Vec::new();
        for (indicator, constant) in self.constants().states.iter().enumerate() {
            let (id, value) = network.indicator_owner(indicator);
            let bits = bits_for(network.variable(id).states.len());
            let comment = c_comment(&names::state(network, (id, value)));
            let identifiers = constant.identifiers();
            constants.extend(identifiers.map(|name| context! { name, bits, value, comment }));
        }
        for (value, alarm) in self.alarms.iter().enumerate() {
            let (name, comment) = (
                self.alarm_constant(value),
                c_comment(&alarm.describe(network)),
            );
            constants.push(context! { name, bits => 0, value, comment });
        }
        Template::new(&self.module(), context! { constants })
            .render(source!("valpd.vh.in"), context! {})
    }

    /// The paths and texts that this adds to a design folder.
    pub(crate) fn files(&self) -> [(String, String); 2] {
        let sources = [source!("valpd.v.in"), source!("valpd_batcher.v.in")];
        let text = match self.design.unrolled() {
            Some(core) => crate::cores::unrolled::named_verilog(
                core,
                &self.design.subject(),
                self.design.features(),
                self,
            ),
            None => self.with_parts(&self.module(), &sources),
        };
        [(self.file(), text), (self.header_file(), self.header())]
    }
}
