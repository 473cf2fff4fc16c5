//! The model of `valpd_sequencer.v` and of the program memory's two registers.

use valpd_hdlgen::cores::scheduled::encoding::{Incoming, Outgoing, Transfer};

/// What the sequencer decides in one cycle.
#[derive(Clone, Copy, Default)]
pub(crate) struct Issue {
    /// The step at s0, unless the cycle is idle.
    pub step: Option<usize>,
    /// Whether that step claims a beat.
    pub take: bool,
}

/// Where a batch ends, and where the next goes on if it has begun by then.
#[derive(Clone, Copy)]
pub(crate) struct Loop {
    pub answers: usize,
    pub step: usize,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Sequencer {
    pub running: bool,
    address: usize,
    fetched: Option<usize>,
    pub current: Option<usize>,
    replay: bool,
    closed: bool,
    waiting: u32,
    pending: u32,
    answers: usize,
    past_end: bool,
    jump: bool,
}

impl Sequencer {
    /// One cycle, in which `transfer` is that of the current step.
    #[inline(always)]
    pub fn cycle(&mut self, transfer: Transfer, arrived: bool, room: bool, batch: Loop) -> Issue {
        let now = *self;
        let has_beat = now.waiting > 0;
        let opens = transfer.incoming == Incoming::Open;
        let needs_beat = (opens || transfer.incoming == Incoming::Take) && !now.closed;
        let emits = matches!(transfer.outgoing, Outgoing::Emit | Outgoing::EmitLast);
        let stall = now.current.is_some()
            && (now.past_end || (needs_beat && !opens && !has_beat) || (emits && !room));
        let step = now.current.filter(|_| !stall);
        let take = step.is_some() && needs_beat && has_beat;
        let opened = take && opens;
        let answered = step.is_some() && transfer.outgoing == Outgoing::EmitLast;
        let finish = answered && !opened && now.pending == 1;

        *self = Self {
            running: !finish && (now.running || has_beat),
            address: match (now.running, now.replay) {
                (false, _) => 0,
                _ if now.jump => batch.step,
                (true, true) => now.address.wrapping_sub(3),
                (true, false) => now.address + 1,
            },
            fetched: (now.running && !now.replay && !stall && !finish).then_some(now.address),
            current: now.fetched.filter(|_| !stall && !finish),
            replay: stall,
            answers: if !now.running || now.past_end {
                0
            } else {
                now.answers + usize::from(answered)
            },
            past_end: batch.answers > 1 && answered && now.answers + 1 == batch.answers && !finish,
            jump: now.past_end,
            closed: now.running && (now.closed || (step.is_some() && opens && !has_beat)),
            waiting: now.waiting + u32::from(arrived) - u32::from(take),
            pending: (now.pending + u32::from(opened)).saturating_sub(answered.into()),
        };
        Issue { step, take }
    }
}
