//! Which of several designs serves a goal best.

use crate::design::Figures;
use crate::goal::Goal;
use crate::targets::{Device, Room};

/// A design this much slower than the fastest is taken in its place if it is smaller. The estimates
/// cannot tell the two apart.
const NEARLY_AS_FAST: f64 = 1.03;
/// But only with at most this share of the LUTs, since their estimate is good to a tenth.
const CLEARLY_SMALLER: f64 = 0.9;

impl Goal {
    pub(super) fn cost(self, figures: &Figures) -> f64 {
        match self {
            Self::Latency => figures.latency_us(figures.estimate.mhz),
            Self::Throughput => figures.queries_per_second(figures.estimate.mhz).recip(),
            Self::Area => figures.estimate.luts as f64,
        }
    }

    /// The position of the best of some designs of one shape, which are about as large.
    pub(super) fn fastest(self, device: Device, designs: &[&Figures]) -> usize {
        let rank = |at: usize| (device.room(&designs[at].estimate), self.cost(designs[at]));
        let better = |best, at| if rank(at) < rank(best) { at } else { best };
        (1..designs.len()).fold(0, better)
    }

    /// The position of the best of some designs for a device, by their estimates; `None` if none
    /// can fit. It prefers those that leave the router room, and the smaller of two that are nearly
    /// as fast.
    pub fn best(self, device: Device, designs: &[&Figures]) -> Option<usize> {
        let judge = if self == Self::Throughput {
            device.bounded()
        } else {
            device
        };
        let room = |figures: &Figures| judge.room(&figures.estimate);
        let most_room = designs.iter().map(|figures| room(figures)).min()?;
        if most_room == Room::Lacking && device.limits.is_some() {
            return None;
        }
        let candidates = || (0..designs.len()).filter(|&at| room(designs[at]) == most_room);
        let cost = |at: usize| self.cost(designs[at]);
        let size = |at: usize| {
            let Figures {
                estimate,
                interleave,
                ..
            } = designs[at];
            (estimate.luts, estimate.brams, *interleave)
        };
        let best = candidates()
            .min_by(|&a, &b| cost(a).total_cmp(&cost(b)).then(size(a).cmp(&size(b))))?;
        let smaller = candidates().filter(|&at| {
            cost(at) <= cost(best) * NEARLY_AS_FAST
                && size(at).0 as f64 <= size(best).0 as f64 * CLEARLY_SMALLER
        });
        smaller.min_by_key(|&at| size(at)).or(Some(best))
    }
}
