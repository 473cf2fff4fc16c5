//! Checks the image of an update without any outside tool.

use valpd_circuits::{Error, Result};
use valpd_hdlgen::Design;
use valpd_simulator::{Link, Simulator};

use super::cases::{Cases, FIXED_CASES};
use super::judge::Judge;
use super::lockstep::spram_loads;
use super::{Alone, Report};

/// Makes the image's writes in the simulator of `core`, which must then answer as the reference of
/// `updated` does.
///
/// # Errors
/// It does not.
#[doc(hidden)]
pub fn check_update(core: &Design, updated: &Design, image: &[u32]) -> Result<Report> {
    let fault = |what: &dyn std::fmt::Display| {
        let cause = format!("the update fails on the simulator: {what}");
        let remedy = "this is a fault in valpd; please report it";
        Error::new("self-check", cause, remedy)
    };
    let loads = core.updater().and_then(|updater| updater.loads(image));
    let mut simulator = Simulator::new(core);
    simulator.load(&spram_loads(core))?;
    simulator.load(&loads.ok_or_else(|| fault(&"its image is refused"))?)?;
    let mut judge = Judge::new(Alone(simulator, Report::default()), updated)?;
    judge.judge(&Cases::new(updated, 1).batch(2 * FIXED_CASES))?;
    let Alone(_, report) = judge.host.into_link();
    let mismatch = report.first_mismatches.first();
    mismatch.map(|first| fault(first)).map_or(Ok(report), Err)
}
