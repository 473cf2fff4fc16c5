//! The latency that a packet sees when its host sends packets back to back.

use crate::cores::scheduled::encoding::{Incoming, Outgoing, Transfer};
use crate::cores::scheduled::timing::{PORT_CYCLES, QUEUE_BEATS, RESTART_CYCLES, TURN};

/// Cycles from the first beat's arrival at an idle core to the issue of step 0.
const START_CYCLES: usize = 4;
/// Cycles from the step that takes a beat to the arrival of the beat that gets its place.
const REFILL_CYCLES: usize = 9;

/// The longest from a packet's first beat in to its last beat out, both counted. A beat enters as
/// soon as the queue has room, so a packet waits there while the core works on earlier ones.
pub(crate) fn loaded_latency(
    transfers: &[Transfer],
    loop_step: usize,
    packet_beats: usize,
    interleave: usize,
) -> usize {
    // The queue fills, and the stream settles, within so many packets.
    let packets = QUEUE_BEATS.div_ceil(packet_beats) + 3 * interleave;
    let (mut takes, mut answers) = (Vec::new(), Vec::new());
    let (mut cycle, mut first_step) = (START_CYCLES, 0);
    for batch in 1..=packets.div_ceil(interleave) {
        for transfer in transfers.iter().skip(first_step) {
            if matches!(transfer.incoming, Incoming::Open | Incoming::Take) {
                takes.push(cycle);
            }
            cycle += 1;
            if transfer.outgoing == Outgoing::EmitLast {
                answers.push(cycle + PORT_CYCLES - START_CYCLES);
            }
            if answers.len() == batch * interleave {
                break;
            }
        }
        let next_has_begun = takes.len() > answers.len() * packet_beats;
        (first_step, cycle) = if next_has_begun {
            (loop_step, cycle + TURN as usize)
        } else {
            (0, cycle + RESTART_CYCLES)
        };
    }
    let arrival = |beat: usize| match beat.checked_sub(QUEUE_BEATS) {
        Some(ahead) => takes.get(ahead).map_or(0, |take| take + REFILL_CYCLES),
        None => beat,
    };
    let latency =
        |(packet, end): (usize, &usize)| end.saturating_sub(arrival(packet * packet_beats));
    answers.iter().enumerate().map(latency).max().unwrap_or(0)
}
