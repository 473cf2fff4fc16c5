//! Loads that no host would send. Only one who knows a core's encoding can make them.

mod scheduled;

use std::any::Any;

use valpd_hdlgen::{Design, Load};

pub(super) trait Encoding {
    /// Load addresses just beyond what exists, which the core must ignore.
    fn stray_addresses(&self) -> Vec<u32>;

    /// A variant of its program that restarts the divider as soon as the timing allows, which no
    /// schedule does. It is empty if the program never divides.
    fn hasty_program(&self) -> Vec<Load>;

    /// Its program behind idle steps, in variants that loop to a step with each bit set.
    fn late_programs(&self) -> Vec<Vec<Load>>;
}

/// That of a core with the load port.
pub(super) fn encoding(design: &Design) -> &dyn Encoding {
    scheduled::encoding(design.core() as &dyn Any)
        .unwrap_or_else(|| unreachable!("every kind with a load port is listed"))
}
