//! The integer registers, which give a CPU the same decisions through the core's stream ports.

use valpd_circuits::engine::Features;
use valpd_circuits::files::seal::short_checksum;
use valpd_circuits::files::{Template, Value, context};
use valpd_circuits::network::{Network, VariableId};

use super::front::code_bits;
use super::signature::bits_for;
use super::{Named, streamed};

/// What the windows of the integer registers hold.
const MOST_FIELD_BITS: usize = 64 * 32;
const MOST_STATES: usize = 1024;
const MOST_ALARMS: usize = 256;

/// Why the integer registers cannot hold these findings and decisions, if they cannot.
pub(crate) fn why_too_many(
    network: &Network,
    features: &Features,
    alarms: usize,
) -> Option<String> {
    let sizes = |has_role: &dyn Fn(VariableId) -> bool| -> Vec<usize> {
        let ids = network.user_ids().filter(|&id| has_role(id));
        ids.map(|id| network.variable(id).states.len()).collect()
    };
    let sensors = sizes(&|id| features.observes(id));
    let targets = sizes(&|id| network.decides(features, id));
    let most = |sizes: &[usize]| sizes.iter().copied().max().unwrap_or(1);
    let fits = sensors.len() * code_bits(most(&sensors)) <= MOST_FIELD_BITS
        && targets.len() * bits_for(most(&targets)).next_power_of_two() <= MOST_FIELD_BITS
        && targets.iter().sum::<usize>() <= MOST_STATES
        && alarms <= MOST_ALARMS;
    (!fits).then(|| {
        format!(
            "they hold {MOST_FIELD_BITS} bits of findings, as many of states, {MOST_STATES} states of targets and {MOST_ALARMS} alarms at most; name fewer with --observable and --targets"
        )
    })
}

/// The words that hold so many bits, each with its lowest and their number.
fn window(bits: usize) -> Vec<Value> {
    let word = |low: usize| context! { low, bits => (bits - low).min(32) };
    (0..bits).step_by(32).map(word).collect()
}

impl Named<'_> {
    /// A hash of all that says where things are in the integer registers, what the alarms and raw words mean,
    /// and a filter's channels and floor. The core's identity does not cover those.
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
        let mut all = serde_json::json!([
            sensors,
            targets,
            alarms.collect::<Vec<_>>(),
            self.posteriors
        ]);
        if let (Some(step), Some(beliefs)) = (self.network.step(), self.beliefs()) {
            all = serde_json::json!([all, beliefs.channels, step.floor.map(f64::to_bits)]);
        }
        for bit in self.releases() {
            all = serde_json::json!([all, bit, self.alarms[bit].release.map(f64::to_bits)]);
        }
        for (_, _, raw) in self.readings() {
            all = serde_json::json!([all, raw.reading, raw.runs]);
        }
        // A refused read gives all zeros or all ones.
        short_checksum(&all) & !2 | 1
    }

    /// The modules that the AXI4-Lite wrapper's file ends with, under its prefix. So that file needs
    /// no other but the core's.
    pub(crate) fn integer_registers(&self) -> String {
        let (positions, pairs) = (self.positions(), self.positions().div_ceil(2));
        let (position_bits, pair_bits) = (bits_for(positions), bits_for(pairs));
        let values = context! {
            no_state => self.no_state_among("findings_q", self.core.needed_findings),
            findings_window => window(self.finding_bits()),
            states_window => window(self.targets.len() * self.state_bits()),
            alarms_window => window(self.alarms.len()),
            updates => self.core.updater.is_some(),
            pairs,
            pair_bits,
            written_pair => match position_bits {
                1 => "1'b0".to_owned(),
                bits => format!("position[{}:1]", bits - 1),
            },
            has_upper => match positions % 2 {
                0 => "1'b1".to_owned(),
                _ => format!("read_pair != {pair_bits}'d{}", pairs - 1),
            },
            channels => self.channels.unwrap_or(1),
            ..self.beliefs_for(1).map_or_else(|| context! {}, |beliefs| beliefs.widths(self))
        };
        let template = Template::new(&format!("{}_axil", self.name), self.values());
        let mut modules =
            vec![template.render(include_str!("../../rtl/named/valpd_integers.v.in"), values)];
        modules.extend(self.reading_modules(&template));
        modules.extend(streamed::asker_and_judge(self, &template));
        modules.extend(self.belief_modules(&template, 1));
        modules.extend(self.decision_modules(&template));
        modules.join("\n")
    }
}
