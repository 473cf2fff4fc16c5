//! The UART link, in rust-hdl. This is the crate's build script, and writes the link's Verilog.
//!
//! The link moves bytes; `valpd_link_record.v` gathers them into
//! records of the machine's width. Requests and replies take turns, and share one checksum unit.
//!
//! rust-hdl's simulator and its Verilog can differ, so only the Verilog is ever run.
// These idioms are those that rust-hdl can translate.
#![allow(clippy::field_reassign_with_default, clippy::vec_init_then_push)]

mod checksum;
mod codes;
mod frames;
mod rate;
mod replies;
mod requests;
#[path = "../../../src/board/symbols.rs"]
mod symbols;
mod uart;

use std::path::Path;
use std::{env, fs, io};

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::{dff::DFF, dff_setup};

use codes::{Fault, Request};

/// The sizes and the description are inputs, which synthesis folds away, so that every design has
/// the same link. An `_end` is the position of a record's last byte.
#[derive(LogicBlock, Default)]
struct Link {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub period: Signal<In, Bits<8>>,
    pub description: Signal<In, Bits<64>>,
    pub beat_end: Signal<In, Bits<10>>,
    pub load_end: Signal<In, Bits<10>>,
    pub writable: Signal<In, Bit>,
    pub rx: Signal<In, Bit>,
    pub tx: Signal<Out, Bit>,
    /// The last request had a fault.
    pub faulted: Signal<Out, Bit>,
    pub core_reset: Signal<Out, Bit>,
    pub byte_in: Signal<Out, Bits<8>>,
    pub byte_out: Signal<In, Bits<8>>,
    pub shift: Signal<Out, Bit>,
    pub evidence_valid: Signal<Out, Bit>,
    pub evidence_ready: Signal<In, Bit>,
    pub load_valid: Signal<Out, Bit>,
    pub load_ready: Signal<In, Bit>,
    pub result_valid: Signal<In, Bit>,
    pub result_last: Signal<In, Bit>,
    pub result_ready: Signal<Out, Bit>,
    reader: frames::Reader,
    writer: frames::Writer,
    checksum: checksum::Checksum,
    rate: rate::Rate,
    requests: requests::Requests,
    replies: replies::Replies,
    shifting: DFF<Bit>,
    resetting: DFF<Bit>,
    clearing: DFF<Bit>,
    had_fault: DFF<Bit>,
}

impl Logic for Link {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, shifting, resetting, clearing, had_fault);
        clock!(
            self, clock, reader, writer, checksum, rate, requests, replies
        );

        self.rate.starting_period.next = self.period.val();
        self.rate.data.next = self.reader.data.val();
        self.rate.propose.next = self.requests.propose_rate.val();
        self.rate.adopt.next = self.replies.finished.val()
            && (self.requests.request.val() == Request::Rate)
            && !self.resetting.q.val();
        self.rate.fall_back.next = self.reset.val() || self.reader.broken.val();

        self.reader.period.next = self.rate.period.val();
        self.reader.line.next = self.rx.val();

        self.requests.restart.next = self.reset.val() || self.replies.finished.val();
        self.requests.interrupted.next = self.replies.interruptible.val()
            && (self.reader.got_data.val() || self.reader.got_flag.val());
        self.requests.data.next = self.reader.data.val();
        self.requests.got_data.next = self.reader.got_data.val();
        self.requests.got_flag.next = self.reader.got_flag.val();
        self.requests.checksum_byte.next = self.checksum.low_byte.val();
        self.requests.beat_end.next = self.beat_end.val();
        self.requests.load_end.next = self.load_end.val();
        self.requests.writable.next = self.writable.val();
        self.requests.rate_asked.next = self.rate.asked.val();
        self.requests.rate_unsuitable.next = self.rate.unsuitable.val();
        self.requests.beat_ready.next = self.evidence_ready.val();
        self.requests.load_ready.next = self.load_ready.val();

        self.replies.reset.next = self.reset.val();
        self.replies.start.next = self.requests.done.val();
        self.replies.request.next = self.requests.request.val();
        self.replies.number.next = self.requests.number.val();
        self.replies.outcome.next = self.requests.outcome.val();
        self.replies.description.next = self.description.val();
        self.replies.beat_end.next = self.beat_end.val();
        self.replies.beat_valid.next = self.result_valid.val();
        self.replies.beat_last.next = self.result_last.val();
        self.replies.beat_byte.next = self.byte_out.val();
        self.replies.load_valid.next = self.requests.load_valid.val();
        self.replies.checksum_byte.next = self.checksum.low_byte.val();
        self.replies.sent.next = self.writer.sent.val();

        self.writer.period.next = self.rate.period.val();
        self.writer.data.next = self.replies.data.val();
        self.writer.as_flag.next = self.replies.as_flag.val();
        self.writer.valid.next = self.replies.valid.val();

        // A reply's two flags are also the borders between the checksum's two users.
        self.clearing.d.next = self.reset.val() || self.replies.as_flag.val();
        self.checksum.clear.next = self.clearing.q.val();
        self.checksum.add.next = self.requests.add.val() || self.replies.add.val();
        self.checksum.turn.next = self.requests.turn.val() || self.replies.turn.val();
        self.checksum.data.next = self.reader.data.val();
        if self.requests.done.val() {
            self.checksum.data.next = self.replies.data.val();
            self.had_fault.d.next = self.resetting.q.val();
        }

        self.shifting.d.next = self.requests.shift.val() || self.replies.shift.val();
        self.resetting.d.next = self.reset.val() || (self.requests.outcome.val() != Fault::None);
        self.tx.next = self.writer.line.val();
        self.faulted.next = self.had_fault.q.val();
        self.core_reset.next = self.resetting.q.val();
        self.byte_in.next = self.reader.data.val();
        self.shift.next = self.shifting.q.val();
        self.evidence_valid.next = self.requests.beat_valid.val();
        self.load_valid.next = self.requests.load_valid.val();
        self.result_ready.next = self.replies.capture.val();
    }
}

/// The module `valpd_link` and those inside it.
fn verilog(link: &Link) -> String {
    let mut modules = ModuleDefines::default();
    link.accept("valpd_link", &mut modules);
    // A comment that starts with the module's name, which is the user's, could be a tool's directive.
    let lines: Vec<String> = modules
        .defines()
        .lines()
        .map(|line| line.trim_end().replace("// valpd_", "// of valpd_"))
        .collect();
    // rust-hdl sizes no literal, and writes all of a module's logic as one block.
    let waivers = |switch: &str| {
        ["WIDTH", "DECLFILENAME", "UNUSED", "UNOPTFLAT"]
            .map(|rule| format!("/* verilator lint_{switch} {rule} */\n"))
            .concat()
    };
    format!(
        "// The UART link, which valpd generates from its rust-hdl source.\n\
         // Its flip-flop modules are rust-hdl's: Copyright (c) 2021 Smiths Digital Forge, MIT License.\n{}{}\n{}",
        waivers("off"),
        lines.join("\n").trim(),
        waivers("on")
    )
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=rtl/board/link");
    let mut link = Link::default();
    link.connect_all();
    check_all(&link)
        .map_err(|error| io::Error::other(format!("the link is miswired: {error:?}")))?;
    let folder = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&folder).join("valpd_link.v"), verilog(&link))
}
