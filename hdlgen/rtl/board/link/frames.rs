//! Frames on a UART: flags around them, and escapes inside. A flag ends a frame whatever came
//! before, so recovery needs no timer.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::{dff::DFF, dff_setup};

use super::symbols::{ESCAPE, FLAG, FLIP};
use super::uart::{Receiver, Transmitter};

pub(super) fn byte(value: u8) -> Constant<Bits<8>> {
    Constant::new(value.to_bits())
}

/// Pulses `got_data` for each byte of a frame, and `got_flag` for each flag.
#[derive(LogicBlock)]
pub(super) struct Reader {
    pub clock: Signal<In, Clock>,
    pub period: Signal<In, Bits<8>>,
    pub line: Signal<In, Bit>,
    /// Holds until the next byte.
    pub data: Signal<Out, Bits<8>>,
    pub got_data: Signal<Out, Bit>,
    pub got_flag: Signal<Out, Bit>,
    /// A byte had no stop bit.
    pub broken: Signal<Out, Bit>,
    flag: Constant<Bits<8>>,
    escape: Constant<Bits<8>>,
    flip: Constant<Bits<8>>,
    uart: Receiver,
    escaped: DFF<Bit>,
    plain: DFF<Bits<8>>,
    is_data: DFF<Bit>,
    is_flag: DFF<Bit>,
}

impl Default for Reader {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            period: Signal::default(),
            line: Signal::default(),
            data: Signal::default(),
            got_data: Signal::default(),
            got_flag: Signal::default(),
            broken: Signal::default(),
            flag: byte(FLAG),
            escape: byte(ESCAPE),
            flip: byte(FLIP),
            uart: Receiver::default(),
            escaped: DFF::default(),
            plain: DFF::default(),
            is_data: DFF::default(),
            is_flag: DFF::default(),
        }
    }
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, escaped, plain, is_data, is_flag);
        clock!(self, clock, uart);
        self.uart.period.next = self.period.val();
        self.uart.line.next = self.line.val();
        self.data.next = self.plain.q.val();
        self.got_data.next = self.is_data.q.val();
        self.got_flag.next = self.is_flag.q.val();
        self.broken.next = self.uart.broken.val();
        self.is_data.d.next = false;
        self.is_flag.d.next = false;

        if self.uart.valid.val() {
            self.escaped.d.next = false;
            self.plain.d.next = self.uart.data.val();
            if self.escaped.q.val() {
                self.plain.d.next = self.uart.data.val() ^ self.flip.val();
            }
            if self.uart.data.val() == self.flag.val() {
                self.is_flag.d.next = true;
            } else if self.uart.data.val() == self.escape.val() {
                self.escaped.d.next = !self.escaped.q.val();
            } else {
                self.is_data.d.next = true;
            }
        }
    }
}

/// Sends `data`, or a flag, while `valid` is high, and pulses `sent` when the next may follow.
/// `data` may be two cycles behind `valid`.
#[derive(LogicBlock)]
pub(super) struct Writer {
    pub clock: Signal<In, Clock>,
    pub period: Signal<In, Bits<8>>,
    pub data: Signal<In, Bits<8>>,
    pub as_flag: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub sent: Signal<Out, Bit>,
    pub line: Signal<Out, Bit>,
    flag: Constant<Bits<8>>,
    escape: Constant<Bits<8>>,
    flip: Constant<Bits<8>>,
    uart: Transmitter,
    /// Fills with ones while a byte waits at an idle UART.
    waited: DFF<Bits<4>>,
    special: DFF<Bit>,
    escaped: DFF<Bit>,
    done: DFF<Bit>,
}

impl Default for Writer {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            period: Signal::default(),
            data: Signal::default(),
            as_flag: Signal::default(),
            valid: Signal::default(),
            sent: Signal::default(),
            line: Signal::default(),
            flag: byte(FLAG),
            escape: byte(ESCAPE),
            flip: byte(FLIP),
            uart: Transmitter::default(),
            waited: DFF::default(),
            special: DFF::default(),
            escaped: DFF::default(),
            done: DFF::default(),
        }
    }
}

impl Logic for Writer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, waited, special, escaped, done);
        clock!(self, clock, uart);
        self.uart.period.next = self.period.val();
        self.uart.start.next = self.waited.q.val().get_bit(3);
        self.line.next = self.uart.line.val();
        self.sent.next = self.done.q.val();
        self.special.d.next =
            (self.data.val() == self.flag.val()) || (self.data.val() == self.escape.val());

        if self.as_flag.val() {
            self.uart.data.next = self.flag.val();
        } else if self.escaped.q.val() {
            self.uart.data.next = self.data.val() ^ self.flip.val();
        } else if self.special.q.val() {
            self.uart.data.next = self.escape.val();
        } else {
            self.uart.data.next = self.data.val();
        }

        self.waited.d.next = 0.into();
        self.done.d.next = false;
        if self.waited.q.val().get_bit(3) {
            self.escaped.d.next =
                self.special.q.val() && !self.escaped.q.val() && !self.as_flag.val();
            self.done.d.next = !self.special.q.val() || self.escaped.q.val() || self.as_flag.val();
        } else if self.valid.val() && self.uart.idle.val() {
            self.waited.d.next = (self.waited.q.val() << 1) | 1;
        }
    }
}
