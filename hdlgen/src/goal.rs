//! What counts most in a design.

/// What decides the PEs, lanes and interleave that are not given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The shortest time for one query.
    Latency,
    /// The most queries a second.
    Throughput,
    /// The least of the device.
    Area,
}

impl Goal {
    /// Every goal.
    pub const ALL: &[Self] = &[Self::Throughput, Self::Latency, Self::Area];

    /// The value of `--goal`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Latency => "latency",
            Self::Throughput => "throughput",
            Self::Area => "area",
        }
    }
}
