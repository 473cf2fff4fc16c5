//! Joins the three parts into the file of `NAME_named`, and writes its header.

use valpd_circuits::c::names::Constants;
use valpd_circuits::c::text::c_comment;
use valpd_circuits::files::{Template, Value, context};
use valpd_circuits::names;

use super::{Named, bits_for, decisions, front};
use crate::verilog::declarations;

impl Named<'_> {
    /// The keys that all the sources share, and the kit too.
    pub(crate) fn values(&self) -> Value {
        let (format, ports) = (self.core.interface.format, self.ports());
        let widths = format.widths();
        // A user has the clock and the reset already.
        let wires = ports[2..].iter().map(|port| port.range() + &port.name);
        context! {
            core => self.name,
            e => widths.exponent_bits(),
            m => widths.fraction_bits(),
            bias => format.bias(),
            field_bits => widths.field_bits(),
            ram_style => if self.core.has_lut_ram { "distributed" } else { "logic" },
            wires => wires.collect::<Vec<_>>(),
            ports,
            sensors => self.sensors,
            findings => self.findings(),
            readings => self.reading_values(),
            held_ports => self.held_ports(),
            query => self.query_prefix(),
            code_bits => self.code_bits(),
            finding_bits => self.finding_bits(),
            finding_words => self.finding_bits().div_ceil(32),
            decisions => self.targets,
            targets => self.targets.len(),
            state_bits => self.state_bits(),
            alarms => self.alarms.len(),
            comparisons => self.comparisons(),
            reads_val => self.reads_val(),
            posteriors => self.posteriors,
            positions => if self.posteriors { self.positions() } else { 0 },
            position_bits => bits_for(self.positions()),
            mpe => usize::from(self.mpe),
            filters => self.filters(),
            has_channels => self.channels.is_some(),
            tie_places => self.tie_places(),
            flags_range => self.adapter.flags_range(),
            latency => self.latency_cycles(),
            packing => format!("{:08x}", self.packing()),
        }
    }

    /// The module and its parts, all under its prefix. So their file needs no other but the core's.
    fn verilog(&self) -> String {
        let (template, ports) = (Template::new(&self.module(), self.values()), self.ports());
        let print = |source| template.render(source, context! {});
        let adapter = self.adapter.verilog(self, &template);
        let parts = context! {
            declarations => declarations(&ports),
            front => print(front::BODY),
            adapter => adapter.body,
            verdict => print(decisions::BODY),
        };
        let mut modules = vec![template.render(include_str!("../../rtl/named/valpd.v.in"), parts)];
        modules.extend(self.reading_modules(&template));
        modules.extend(adapter.modules);
        modules.push(print(decisions::RULES));
        modules.join("\n")
    }

    /// The constant for an alarm's bit.
    pub(crate) fn alarm_constant(&self, number: usize) -> String {
        format!("{}_ALARM_{number}", self.name.to_ascii_uppercase())
    }

    pub(super) fn constants(&self) -> Constants {
        Constants::new(self.name.to_string(), self.network)
    }

    /// The module's file, which holds its parts too.
    pub fn file(&self) -> String {
        format!("{}.v", self.module())
    }

    pub(crate) fn header_file(&self) -> String {
        format!("{}.vh", self.name)
    }

    fn header(&self) -> String {
        let network = self.network;
        let mut constants = Vec::new();
        let indicators = network
            .user_ids()
            .flat_map(|id| network.indicator_range(id));
        for (indicator, constant) in indicators.zip(&self.constants().states) {
            let (id, value) = network.indicator_owner(indicator);
            let bits = bits_for(network.variable(id).states.len());
            let comment = c_comment(&names::state(network, (id, value)));
            let identifiers = constant.identifiers();
            constants.extend(identifiers.map(|name| {
                let declared = format!("[{}:0] {name}", bits - 1);
                context! { declared, value => format!("{bits}'d{value}"), comment }
            }));
        }
        for (value, alarm) in self.alarms.iter().enumerate() {
            let (declared, comment) = (
                self.alarm_constant(value),
                c_comment(&alarm.describe(network)),
            );
            constants.push(context! { declared, value, comment });
        }
        Template::new(&self.module(), context! { constants })
            .render(include_str!("../../rtl/named/valpd.vh.in"), context! {})
    }

    /// The paths and texts that this adds to a design folder.
    pub(crate) fn files(&self) -> [(String, String); 2] {
        [
            (self.file(), self.verilog()),
            (self.header_file(), self.header()),
        ]
    }
}
