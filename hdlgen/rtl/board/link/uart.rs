//! A UART: eight data bits, no parity, one stop bit. `period` is a bit's cycles less one.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::{dff::DFF, dff_setup};

/// Samples each bit in its middle. A byte without its stop bit is dropped, and `broken` is then
/// high until the line is.
#[derive(LogicBlock, Default)]
pub(super) struct Receiver {
    pub clock: Signal<In, Clock>,
    pub period: Signal<In, Bits<8>>,
    pub line: Signal<In, Bit>,
    /// Holds for a bit's time after `valid`.
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    pub broken: Signal<Out, Bit>,
    unsettled: DFF<Bit>,
    level: DFF<Bit>,
    timer: DFF<Bits<8>>,
    bits_left: DFF<Bits<4>>,
    shifter: DFF<Bits<8>>,
    complete: DFF<Bit>,
    unstopped: DFF<Bit>,
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, unsettled, level, timer, bits_left, shifter, complete, unstopped
        );
        self.data.next = self.shifter.q.val();
        self.valid.next = self.complete.q.val();
        self.unsettled.d.next = self.line.val();
        self.level.d.next = self.unsettled.q.val();
        self.complete.d.next = false;
        self.broken.next = self.unstopped.q.val();
        self.unstopped.d.next = self.unstopped.q.val() && !self.level.q.val();

        if !self.bits_left.q.val().any() {
            self.timer.d.next = self.period.val() >> 1;
            if !self.level.q.val() && !self.unstopped.q.val() {
                self.bits_left.d.next = 10.into();
            }
        } else if self.timer.q.val().any() {
            self.timer.d.next = self.timer.q.val() - 1;
        } else {
            self.timer.d.next = self.period.val();
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            if self.bits_left.q.val() == 1 {
                self.complete.d.next = self.level.q.val();
                self.unstopped.d.next = !self.level.q.val();
            } else {
                self.shifter.d.next =
                    (self.shifter.q.val() >> 1).replace_bit(7, self.level.q.val());
            }
            // A start bit that is gone by its middle was a glitch.
            if (self.bits_left.q.val() == 10) && self.level.q.val() {
                self.bits_left.d.next = 0.into();
            }
        }
    }
}

/// Takes `data` and `period` in a cycle with `start`, which must wait for `idle`.
#[derive(LogicBlock, Default)]
pub(super) struct Transmitter {
    pub clock: Signal<In, Clock>,
    pub period: Signal<In, Bits<8>>,
    pub data: Signal<In, Bits<8>>,
    pub start: Signal<In, Bit>,
    pub idle: Signal<Out, Bit>,
    pub line: Signal<Out, Bit>,
    /// Inverted, so that the line is idle from configuration on.
    low: DFF<Bit>,
    byte_period: DFF<Bits<8>>,
    timer: DFF<Bits<8>>,
    bits_left: DFF<Bits<4>>,
    shifter: DFF<Bits<8>>,
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low, byte_period, timer, bits_left, shifter);
        self.line.next = !self.low.q.val();
        self.idle.next = !self.bits_left.q.val().any();

        if !self.bits_left.q.val().any() {
            self.timer.d.next = self.period.val();
            self.byte_period.d.next = self.period.val();
            self.shifter.d.next = self.data.val();
            if self.start.val() {
                self.low.d.next = true;
                self.bits_left.d.next = 10.into();
            }
        } else if self.timer.q.val().any() {
            self.timer.d.next = self.timer.q.val() - 1;
        } else {
            self.timer.d.next = self.byte_period.q.val();
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            self.low.d.next = !self.shifter.q.val().get_bit(0);
            self.shifter.d.next = (self.shifter.q.val() >> 1) | 0x80;
        }
    }
}
