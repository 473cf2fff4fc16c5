//! `--engine serial`.

use valpd_circuits::Result;
use valpd_circuits::engine::Engine;
use valpd_fpga::board::{Options, Serial};
use valpd_hdlgen::Design;
use valpd_simulator::Host;

use crate::print;

/// An engine for `design` on the board at `port`, which must hold `core`.
pub fn open(port: &str, core: &Design, design: Design) -> Result<Box<dyn Engine>> {
    let serial = Serial::open(port, core, &Options::default())?
        .on_retry(|cause| print::warn(format_args!("{cause}; sending again")));
    Ok(Box::new(Host::new(serial, design)?))
}
