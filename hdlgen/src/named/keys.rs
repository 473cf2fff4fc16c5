//! The key `named_ports` of `design.json`.

use serde_json::{Map, Value, json};

use super::{Named, Raw, Sensor, bits_for};

impl Named<'_> {
    /// Every variable with its ports and constants, the alarms, and the figures at these ports.
    pub(crate) fn keys(&self) -> Value {
        let (network, constants) = (self.network, self.constants());
        let mut variables = Map::new();
        for id in network.user_ids() {
            let variable = network.variable(id);
            let sensor = self.sensors.iter().find(|sensor| sensor.id == id);
            let target = self.targets.iter().find(|target| target.id == id);
            let weighed = target.filter(|target| self.posteriors && !target.is_action);
            let states = constants.states[network.indicator_range(id)].iter();
            let mut keys = json!({
                "in": sensor.map(|sensor| sensor.input().0),
                "known": sensor.filter(|sensor| !sensor.always).map(Sensor::known),
                "out": target.map(|target| &target.port),
                "posteriors": weighed.map(|target| format!("{}_p", target.port)),
                "bits": bits_for(variable.states.len()),
                "states": variable.states,
                "constants": states.map(|state| &state.plain).collect::<Vec<_>>(),
            });
            if let Some(Raw { reading, runs, .. }) = sensor.and_then(|sensor| sensor.raw.as_ref()) {
                let runs = runs.iter().map(|run| {
                    let state = run.state.map(|state| &variable.states[state]);
                    json!({ "first": run.first, "last": run.last, "state": state })
                });
                keys["reading"] = json!({
                    "bits": reading.bits,
                    "signed": reading.is_signed,
                    "scale": reading.scale,
                    "offset": reading.offset,
                    "runs": runs.collect::<Vec<_>>(),
                });
            }
            variables.insert(variable.name.clone(), keys);
        }
        let alarms = self.alarms.iter().map(|alarm| {
            let variable = network.variable(alarm.variable);
            let mut keys = json!({ "variable": variable.name, "state": variable.states[alarm.state], "threshold": alarm.threshold });
            if let Some(release) = alarm.release {
                keys["release"] = json!(release);
            }
            keys
        });
        let mut keys = json!({
            "module": self.module(),
            "latency_cycles": self.latency_cycles(),
            "cycles_per_query": self.cycles_per_query(),
            "tie_margin": self.tie_margin(),
            "alarm_margin": self.alarm_margin(),
            "alarms": alarms.collect::<Vec<_>>(),
            "variables": variables,
        });
        if let Some(module) = self.updatable() {
            keys["updatable_module"] = json!(module);
        }
        if let Some(choice) = network.choice() {
            keys["action"] = json!(network.variable(choice.decision).name);
            keys["action_margin"] = json!(self.action_margin());
        }
        if let (Some(step), Some(beliefs)) = (network.step(), self.beliefs()) {
            let carried = step.carried.iter().map(|&id| &network.variable(id).name);
            keys["channels"] = json!(beliefs.channels);
            keys["cycles_per_step"] = json!(self.cycles_per_step());
            keys["floor"] = json!(step.floor);
            keys["belief"] =
                json!({ "variables": carried.collect::<Vec<_>>(), "size": beliefs.size });
        }
        keys
    }
}
