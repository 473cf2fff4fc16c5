//! The protocol's codes, each numbered by its position unless it says otherwise.

use rust_hdl_core::prelude::*;

/// The first byte of a request.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(super) enum Request {
    Identify,
    Open,
    Evidence,
    Load,
    /// On the line, this is `symbols::RATE`.
    Rate,
}

/// The low bits of a reply's status.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(super) enum Fault {
    /// The request was carried out.
    None,
    /// A checksum was wrong.
    Corrupt,
    /// The frame ended early.
    Cut,
    /// The request is unknown, or went on after its end.
    Malformed,
    /// A byte came before the core had taken the last record.
    Overrun,
    /// The host spoke during the reply.
    Interrupted,
}
