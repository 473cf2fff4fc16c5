//! The built-in networks, which stand wherever a network file can.

/// The names of the built-in networks.
pub const NAMES: &[&str] = &["figure5", DEFAULT, "pump", "fridge"];

/// The network to use when none is named: fault diagnosis for a wireless sensor node.
pub const DEFAULT: &str = "sensor_node";

/// Telling findings for [`DEFAULT`], as variable and state: they point at water in the case.
pub const DEFAULT_EVIDENCE: &[(&str, &str)] = &[
    ("resets", "brownout"),
    ("idle_voltage", "normal"),
    ("readings", "offset"),
];

/// The text of the built-in network with this name: BIF, or XDSL for the dynamic `pump` and `fridge`.
pub fn source(name: &str) -> Option<&'static str> {
    match name {
        "figure5" => Some(include_str!("../networks/figure5.bif")),
        DEFAULT => Some(include_str!("../networks/sensor_node.bif")),
        "pump" => Some(include_str!("../networks/pump.xdsl")),
        "fridge" => Some(include_str!("../networks/fridge.xdsl")),
        _ => None,
    }
}
