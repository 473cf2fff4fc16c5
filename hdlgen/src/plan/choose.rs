//! The plan that a user's options lead to, or the refusal.

use valpd_circuits::{Fault, Result};

use super::conflicts::About;
use super::nearest::{nearest, room};
use super::{Options, Plan, Planner, refusal};
use crate::targets::Room;
use crate::{Design, ProgramMemory};

impl Planner {
    /// The plan that [`Self::build`] would make a design of. A circuit that is far too large for the
    /// device is refused without being scheduled.
    ///
    /// # Errors
    /// As [`Self::build`].
    pub fn choose(&self, options: &Options) -> Result<Plan> {
        self.choices(options)
            .check(&[About::Memory, About::Core, About::Knobs])?;
        if !options.architecture.capabilities().has_knobs {
            return self.choose_knobless(options);
        }
        if let Some(floor) = refusal::program_floor(self, options) {
            return Err(refusal::of_program(self, options, floor));
        }
        let plan = nearest(self, options).map_err(|error| match options.program_memory {
            ProgramMemory::Spram if error.is(Fault::DoesNotFit) => {
                refusal::of_spram(self, options, &error)
            }
            _ => error,
        })?;
        if room(options, &plan) == Room::Lacking {
            return Err(refusal::of_plan(self, options, &plan));
        }
        Ok(plan)
    }

    /// The plan of the first memory outside block RAM with which the design would fit, if it is small
    /// enough to try at all.
    #[doc(hidden)]
    pub fn choose_outside(&self, options: &Options) -> Option<Plan> {
        refusal::outside_plan(self, options)
    }

    /// Makes a design, choosing what `options` leaves open.
    ///
    /// # Errors
    /// As [`Self::plan`], or the design does not fit its device.
    pub fn build(&self, options: &Options) -> Result<Design> {
        self.design(self.choose(options)?, options)
    }
}
