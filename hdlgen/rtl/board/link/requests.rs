//! Takes a request apart, and hands its records to the core.
//!
//! Beats go to the core as they come, so the link needs no memory; a fault then resets the core,
//! which drops the packet. A write cannot be undone, so each load waits for a checksum of its own.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::{dff::DFF, dff_setup};

use super::codes::{Fault, Request};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Reading {
    Kind,
    Sequence,
    Period,
    Record,
    Check,
    Flag,
    /// The reply has the line.
    Done,
}

#[derive(LogicBlock, Default)]
pub(super) struct Requests {
    pub clock: Signal<In, Clock>,
    /// Ends the reply's turn, and forgets the request.
    pub restart: Signal<In, Bit>,
    pub interrupted: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub got_data: Signal<In, Bit>,
    pub got_flag: Signal<In, Bit>,
    pub checksum_byte: Signal<In, Bits<8>>,
    pub beat_end: Signal<In, Bits<10>>,
    pub load_end: Signal<In, Bits<10>>,
    pub writable: Signal<In, Bit>,
    pub beat_ready: Signal<In, Bit>,
    pub load_ready: Signal<In, Bit>,
    pub rate_asked: Signal<In, Bit>,
    pub rate_unsuitable: Signal<In, Bit>,
    pub propose_rate: Signal<Out, Bit>,
    pub beat_valid: Signal<Out, Bit>,
    pub load_valid: Signal<Out, Bit>,
    pub shift: Signal<Out, Bit>,
    pub add: Signal<Out, Bit>,
    pub turn: Signal<Out, Bit>,
    /// The frame has ended; `request`, `number` and `outcome` describe it.
    pub done: Signal<Out, Bit>,
    pub request: Signal<Out, Request>,
    pub number: Signal<Out, Bits<8>>,
    pub outcome: Signal<Out, Fault>,
    state: DFF<Reading>,
    kind: DFF<Request>,
    numbered: DFF<Bits<8>>,
    fault: DFF<Fault>,
    position: DFF<Bits<10>>,
    /// Whether the next byte ends its record or checksum.
    at_end: DFF<Bit>,
    is_last: DFF<Bit>,
    /// Whether the record that is shifted in by the next cycle is a whole beat.
    beat_complete: DFF<Bit>,
    offering_beat: DFF<Bit>,
    offering_load: DFF<Bit>,
}

impl Logic for Requests {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, state, kind, numbered, fault, position, at_end, is_last
        );
        dff_setup!(self, clock, beat_complete, offering_beat, offering_load);
        self.beat_valid.next = self.offering_beat.q.val();
        self.load_valid.next = self.offering_load.q.val();
        self.done.next = self.state.q.val() == Reading::Done;
        self.request.next = self.kind.q.val();
        self.number.next = self.numbered.q.val();
        self.outcome.next = self.fault.q.val();
        self.shift.next = false;
        self.add.next = false;
        self.turn.next = false;
        self.propose_rate.next = false;

        if self.state.q.val() == Reading::Check {
            self.at_end.d.next = self.position.q.val().get_bits::<2>(0).all();
        } else if self.kind.q.val() == Request::Load {
            self.at_end.d.next = self.position.q.val() == self.load_end.val();
        } else {
            self.at_end.d.next = self.position.q.val() == self.beat_end.val();
        }
        self.beat_complete.d.next = false;
        self.offering_beat.d.next =
            self.beat_complete.q.val() || (self.offering_beat.q.val() && !self.beat_ready.val());
        self.offering_load.d.next = self.offering_load.q.val() && !self.load_ready.val();

        if self.got_data.val() && (self.fault.q.val() == Fault::None) {
            self.position.d.next = self.position.q.val() + 1;
            if self.at_end.q.val() {
                self.position.d.next = 0.into();
            }
            match self.state.q.val() {
                Reading::Kind => {
                    self.add.next = true;
                    self.state.d.next = Reading::Sequence;
                    match self.data.val().index() {
                        0 => self.kind.d.next = Request::Identify,
                        1 => self.kind.d.next = Request::Open,
                        2 => self.kind.d.next = Request::Evidence,
                        _ => self.kind.d.next = Request::Load,
                    }
                    if self.rate_asked.val() {
                        self.kind.d.next = Request::Rate;
                    } else if self.data.val().get_bits::<6>(2).any()
                        || ((self.data.val() == 3) && !self.writable.val())
                    {
                        self.fault.d.next = Fault::Malformed;
                    }
                }
                Reading::Sequence => {
                    self.add.next = true;
                    self.numbered.d.next = self.data.val();
                    self.position.d.next = 0.into();
                    self.is_last.d.next = true;
                    self.state.d.next = Reading::Check;
                    if (self.kind.q.val() == Request::Evidence)
                        || (self.kind.q.val() == Request::Load)
                    {
                        self.state.d.next = Reading::Record;
                    } else if self.kind.q.val() == Request::Rate {
                        self.state.d.next = Reading::Period;
                    }
                }
                Reading::Period => {
                    self.add.next = true;
                    self.propose_rate.next = true;
                    self.position.d.next = 0.into();
                    self.state.d.next = Reading::Check;
                }
                Reading::Record => {
                    self.add.next = true;
                    self.is_last.d.next = self.data.val().get_bit(7);
                    if self.offering_beat.q.val() || self.offering_load.q.val() {
                        self.fault.d.next = Fault::Overrun;
                    } else {
                        self.shift.next = true;
                    }
                    if self.at_end.q.val() {
                        self.beat_complete.d.next = self.kind.q.val() == Request::Evidence;
                        if self.data.val().get_bit(7) || (self.kind.q.val() == Request::Load) {
                            self.state.d.next = Reading::Check;
                        }
                    }
                }
                Reading::Check => {
                    self.turn.next = true;
                    if self.data.val() != self.checksum_byte.val() {
                        self.fault.d.next = Fault::Corrupt;
                    } else if self.at_end.q.val() {
                        self.offering_load.d.next = self.kind.q.val() == Request::Load;
                        if (self.kind.q.val() == Request::Rate) && self.rate_unsuitable.val() {
                            self.fault.d.next = Fault::Malformed;
                        }
                        self.state.d.next = Reading::Record;
                        if self.is_last.q.val() {
                            self.state.d.next = Reading::Flag;
                        }
                    }
                }
                Reading::Flag => self.fault.d.next = Fault::Malformed,
                _ => {}
            }
        }
        if self.got_flag.val()
            && (self.state.q.val() != Reading::Kind)
            && (self.state.q.val() != Reading::Done)
        {
            self.state.d.next = Reading::Done;
            if (self.state.q.val() != Reading::Flag) && (self.fault.q.val() == Fault::None) {
                self.fault.d.next = Fault::Cut;
            }
        }

        if self.fault.q.val() != Fault::None {
            self.offering_beat.d.next = false;
            self.offering_load.d.next = false;
        } else if self.interrupted.val() {
            self.fault.d.next = Fault::Interrupted;
        }
        if self.restart.val() {
            self.state.d.next = Reading::Kind;
            self.fault.d.next = Fault::None;
            self.offering_beat.d.next = false;
            self.offering_load.d.next = false;
        }
    }
}
