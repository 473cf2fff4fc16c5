//! The line's rate: the starting one, or a faster one that the host asked for.
//!
//! A byte without a stop bit brings the starting rate back. That is how a slow host's first request
//! looks at any faster rate, so no host is locked out, and no timer is needed.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::{dff::DFF, dff_setup};

use super::frames::byte;
use super::symbols::{FEWEST_CYCLES_A_BIT, RATE};

/// A period is a bit's cycles less one.
#[derive(LogicBlock)]
pub(super) struct Rate {
    pub clock: Signal<In, Clock>,
    pub starting_period: Signal<In, Bits<8>>,
    /// The latest byte of a request, which lasts for many cycles.
    pub data: Signal<In, Bits<8>>,
    /// `data` is the period that the host wants.
    pub propose: Signal<In, Bit>,
    /// The request was sound, and its reply is on the line.
    pub adopt: Signal<In, Bit>,
    pub fall_back: Signal<In, Bit>,
    /// `data`, as a request's kind, asks for a rate.
    pub asked: Signal<Out, Bit>,
    /// The proposal is too fast, or too slow to fall back from.
    pub unsuitable: Signal<Out, Bit>,
    pub period: Signal<Out, Bits<8>>,
    kind: Constant<Bits<8>>,
    shortest: Constant<Bits<8>>,
    proposed: DFF<Bits<8>>,
    out_of_range: DFF<Bit>,
    adopted: DFF<Bits<8>>,
    fast: DFF<Bit>,
}

impl Default for Rate {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            starting_period: Signal::default(),
            data: Signal::default(),
            propose: Signal::default(),
            adopt: Signal::default(),
            fall_back: Signal::default(),
            asked: Signal::default(),
            unsuitable: Signal::default(),
            period: Signal::default(),
            kind: byte(RATE),
            shortest: byte(FEWEST_CYCLES_A_BIT - 1),
            proposed: DFF::default(),
            out_of_range: DFF::default(),
            adopted: DFF::default(),
            fast: DFF::default(),
        }
    }
}

impl Logic for Rate {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, proposed, out_of_range, adopted, fast);
        self.asked.next = self.data.val() == self.kind.val();
        self.unsuitable.next = self.out_of_range.q.val();
        self.out_of_range.d.next = (self.proposed.q.val() < self.shortest.val())
            || (self.proposed.q.val() > (self.starting_period.val() >> 1));
        self.period.next = self.starting_period.val();
        if self.fast.q.val() {
            self.period.next = self.adopted.q.val();
        }
        if self.propose.val() {
            self.proposed.d.next = self.data.val();
        }
        if self.adopt.val() {
            self.adopted.d.next = self.proposed.q.val();
            self.fast.d.next = true;
        }
        if self.fall_back.val() {
            self.fast.d.next = false;
        }
    }
}
