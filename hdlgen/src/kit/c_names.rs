//! The C identifiers of a design's network.

pub(super) use valpd_circuits::c::names::Constants;
use valpd_circuits::c::names::loses_sign;

use crate::Design;
use crate::name::ModuleName;

/// The programs of a loadable core are linked together, so their prefix holds the network's name.
pub(super) fn constants(design: &Design) -> Constants {
    let network = design.network();
    let model = if design.interface().loadable {
        format!("{}_{}", design.name(), ModuleName::after(network.name()))
    } else {
        design.name().to_string()
    };
    Constants::new(model, network)
}

impl Design {
    /// The warnings on constants and ports that read as other names than their own.
    #[doc(hidden)]
    pub fn naming_warnings(&self) -> Vec<String> {
        let network = self.network();
        let mut warnings = Vec::from_iter(constants(self).warning(network));
        let Ok(named) = self.named() else {
            return warnings;
        };
        let sensors = (named.sensors.iter()).map(|sensor| (sensor.id, sensor.input().0));
        let targets = named
            .targets
            .iter()
            .map(|target| (target.id, &*target.port));
        let ports: Vec<_> = (sensors.chain(targets))
            .map(|(id, port)| (&network.variable(id).name, port))
            .filter(|(name, _)| loses_sign(name))
            .map(|(name, port)| format!("{port} is for {name:?}"))
            .collect();
        if !ports.is_empty() {
            warnings.push(format!(
                "a port drops its variable's sign: {}; rename the variable for a clearer port",
                ports.join(", ")
            ));
        }
        warnings
    }
}
