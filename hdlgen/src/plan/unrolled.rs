//! The planner's public function that names a core.

use valpd_circuits::Result;

use super::{Options, Plan, Planner};
use crate::Architecture;

impl Planner {
    /// Plans the unrolled core, whatever architecture `options` has. It may not fit its device.
    ///
    /// # Errors
    /// The options or the features are not for that core, or the circuit is far too large.
    pub fn plan_unrolled(&self, options: &Options) -> Result<Plan> {
        self.plan_knobless(&Options {
            architecture: Architecture::Unrolled,
            ..options.clone()
        })
    }
}
