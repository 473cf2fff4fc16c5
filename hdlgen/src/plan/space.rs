//! The shapes that a goal chooses from, and that a sweep covers.

use valpd_circuits::Result;

use super::{Options, Plan, Planner, Shape};
use crate::machine::MAX_LANES;
use crate::targets::Room;

/// Counts of PEs that are worth a schedule.
pub(super) const PES: [usize; 8] = [1, 2, 3, 4, 6, 8, 12, 16];
const INTERLEAVES: [usize; 3] = [1, 2, 4];
/// A longer program fills the pipeline as it is, and fits no device.
const MOST_INTERLEAVED_OPS: usize = 100_000;
/// A larger circuit takes seconds to schedule, and gets fewer counts of PEs.
pub(super) const LARGE_OPS: usize = 250_000;

impl Planner {
    /// The counts of PEs that a goal tries.
    pub fn usual_pes(&self) -> Vec<usize> {
        let is_large = self.compiled().circuit.ops() > LARGE_OPS;
        PES.into_iter()
            .filter(|pes| !is_large || [1, 8, 16].contains(pes))
            .collect()
    }

    /// The interleaves that a goal tries.
    pub fn usual_interleaves(&self) -> Vec<usize> {
        let ops = self.compiled().circuit.ops();
        let pays =
            |&interleave: &usize| interleave == 1 || interleave * ops <= MOST_INTERLEAVED_OPS;
        INTERLEAVES.into_iter().filter(pays).collect()
    }

    /// The most lanes of this shape that have at least that `room`; 0 if one lane has not.
    pub(super) fn most_lanes(&self, options: &Options, shape: Shape, room: Room) -> Result<usize> {
        let device = options.target().bounded();
        let (mut enough, mut too_many) = (0, MAX_LANES + 1);
        while too_many - enough > 1 {
            // One lane comes first, since it settles the matter for a large circuit.
            let lanes = if enough == 0 {
                1
            } else {
                enough.midpoint(too_many)
            };
            let plan = self.plan(options, Shape { lanes, ..shape })?;
            if device.room(&plan.figures.estimate) <= room {
                enough = lanes;
            } else {
                too_many = lanes;
            }
        }
        Ok(enough)
    }

    /// The counts of lanes that a goal tries with these PEs and interleave: the most that fit, the
    /// most that leave the router room, and the powers of two below. The generic device counts as
    /// the largest one. A filter gets no more than its channels, and those counts that divide them.
    ///
    /// # Errors
    /// As [`Self::plan`].
    pub fn usual_lanes(
        &self,
        options: &Options,
        pes: usize,
        interleave: usize,
    ) -> Result<Vec<usize>> {
        let shape = Shape {
            pes,
            lanes: 1,
            interleave,
        };
        let ample = self.most_lanes(options, shape, Room::Ample)?.max(1);
        let tight = self.most_lanes(options, shape, Room::Tight)?.max(1);
        let channels = self.beliefs(options, 1).map(|beliefs| beliefs.channels);
        let is_usual = |&lanes: &usize| {
            let shares_evenly = channels.is_some_and(|channels| channels % lanes == 0);
            lanes.is_power_of_two() || lanes == ample || lanes == tight || shares_evenly
        };
        Ok((1..=tight.min(channels.unwrap_or(tight)))
            .filter(is_usual)
            .collect())
    }

    /// Plans these PEs and interleave with the lanes of `options`, or else with the usual ones.
    pub(super) fn plan_lanes(
        &self,
        options: &Options,
        pes: usize,
        interleave: usize,
    ) -> Result<Vec<Plan>> {
        let counts = match options.lanes {
            Some(lanes) => vec![lanes],
            None => self.usual_lanes(options, pes, interleave)?,
        };
        let plan = |lanes| {
            self.plan(
                options,
                Shape {
                    pes,
                    lanes,
                    interleave,
                },
            )
        };
        counts.into_iter().map(plan).collect()
    }
}
