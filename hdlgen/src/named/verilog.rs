//! Joins the three parts into the file of `NAME_named`.

use std::collections::HashSet;

use valpd_circuits::c::names::Constants;
use valpd_circuits::files::{Template, Value, context};

use super::{Alarm, Named, bits_for, decisions, front};
use crate::update::Updater;
use crate::verilog::{Port, declarations};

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
            needs_findings => !self.core.needed_findings.is_empty(),
            readings => self.reading_values(),
            held_ports => self.held_ports(),
            query => self.query_prefix(),
            code_bits => self.code_bits(),
            finding_bits => self.finding_bits(),
            finding_words => self.finding_bits().div_ceil(32),
            decisions => self.targets,
            targets => self.targets.len(),
            acts => self.network.choice().is_some(),
            state_bits => self.state_bits(),
            alarms => self.alarms.len(),
            comparisons => self.comparisons(),
            releases => self.releases(),
            channel_bits => self.channel_bits().unwrap_or(1),
            reads_val => self.reads_val(),
            posteriors => self.posteriors,
            positions => if self.posteriors { self.positions() } else { 0 },
            position_bits => bits_for(self.positions()),
            mpe => usize::from(self.mpe),
            filters => self.filters(),
            has_channels => self.channels.is_some(),
            protects => self.protects,
            watchdog_cycles => self.watchdog_cycles(),
            owed_bits => bits_for((self.slots() + 1) * self.core.interface.lanes + 3),
            tie_places => self.tie_places(),
            flags_range => self.adapter.flags_range(),
            latency => self.latency_cycles(),
            packing => format!("{:08x}", self.packing()),
        }
    }

    /// The module, with or without the update port, and its parts, all under its prefix. So their
    /// file needs no other but the core's.
    fn verilog(&self, updates: bool) -> String {
        let (module, ports, entry) = match updates {
            true => (self.updatable_module(), self.updatable_ports(), "admitted"),
            false => (self.module(), self.ports(), "in"),
        };
        let handshake = [entry, self.query_prefix()][self.front_cycles()];
        let values = context! { updates, entry, handshake, ..self.values() };
        let template = Template::new(&module, values);
        let print = |source| template.render(source, context! {});
        let adapter = self.adapter.verilog(self, &template);
        let update = updates.then(|| print(include_str!("../../rtl/named/update.v.in")));
        let parts = context! {
            declarations => declarations(&ports),
            update => update.unwrap_or_default(),
            front => print(front::BODY),
            adapter => adapter.body,
            verdict => print(decisions::BODY),
        };
        let mut modules = vec![template.render(include_str!("../../rtl/named/valpd.v.in"), parts)];
        let updater = self.updater().filter(|_| updates);
        modules.extend(updater.map(|updater| updater.verilog(&module)));
        modules.extend(self.reading_modules(&template));
        modules.extend(adapter.modules);
        modules.extend(self.decision_modules(&template));
        modules.join("\n")
    }

    /// The module that has the update port too, if the design has that.
    pub fn updatable(&self) -> Option<String> {
        self.core.updater.map(|_| self.updatable_module())
    }

    /// What checks the core's updates, which must also suit these ports.
    pub(crate) fn updater(&self) -> Option<Updater> {
        let core = self.core.updater?;
        let meaning = core.meaning ^ self.packing();
        Some(Updater { meaning, ..core })
    }

    fn updatable_module(&self) -> String {
        format!("{}_updatable", self.name)
    }

    /// Its ports, in order.
    pub fn updatable_ports(&self) -> Vec<Port> {
        let own = [
            ("update_valid", true, 1),
            ("update_ready", false, 1),
            ("update_first", true, 1),
            ("update_data", true, 32),
            ("update_refused", false, 1),
            ("updating", false, 1),
        ];
        [self.ports(), own.map(Port::new).into()].concat()
    }

    /// For each alarm, the constants for its bit: by its position, and by its state. Alarms on one
    /// state get their positions added, as states that are spelled alike do.
    pub(crate) fn alarm_constants(&self) -> Vec<[String; 2]> {
        let Constants { prefix, states, .. } = self.constants();
        let of_state = |alarm: &Alarm| {
            let state = &states[self.network.indicator_range(alarm.variable).start + alarm.state];
            format!(
                "{prefix}_ALARM{}",
                &state.best()[prefix.len() + "_VAR".len()..]
            )
        };
        let wanted = Vec::from_iter(self.alarms.iter().map(of_state));
        let mut taken: HashSet<String> = wanted.iter().cloned().collect();
        let constants = wanted.iter().enumerate().map(|(bit, name)| {
            let mut own = name.clone();
            if wanted.iter().filter(|other| *other == name).count() > 1 {
                while !taken.insert(own.clone()) {
                    own += &format!("_N{bit}");
                }
            }
            [format!("{prefix}_ALARM_{bit}"), own]
        });
        constants.collect()
    }

    pub(super) fn constants(&self) -> Constants {
        Constants::new(self.name.to_string(), self.network)
    }

    /// The module's file, which holds its parts too.
    pub fn file(&self) -> String {
        format!("{}.v", self.module())
    }

    /// The paths and texts that this adds to a design folder.
    pub(crate) fn files(&self) -> Vec<(String, String)> {
        let mut files = vec![(self.file(), self.verilog(false))];
        files.extend((self.updatable()).map(|module| (module + ".v", self.verilog(true))));
        files
    }
}
