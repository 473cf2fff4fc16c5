//! The core's pins in one cycle.

use std::panic::{RefUnwindSafe, UnwindSafe};

use valpd_hdlgen::Load;

use crate::link::Flags;

/// What a host drives.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inputs<'a> {
    /// `rst`.
    pub reset: bool,
    /// `s_axis_tdata`, a word for each lane, while `s_axis_tvalid` is high.
    pub beat: Option<&'a [u64]>,
    /// `s_axis_tuser`.
    pub val_alone: bool,
    /// `s_axis_tlast`.
    pub last: bool,
    /// `m_axis_tready`.
    pub result_ready: bool,
    /// `load_address` and `load_data`, while `load_valid` is high.
    pub load: Option<Load>,
    /// What the program's memory drives on AXI4. Without it the simulator has a memory of its own.
    pub memory: Option<MemoryPins>,
}

/// A beat from the program's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beat {
    /// The image's.
    Sound,
    /// With other bits.
    Wrong,
    /// With an error in `m_axi_rresp`.
    Error,
}

/// What that memory drives.
#[derive(Clone, Copy, Debug, Default)]
pub struct MemoryPins {
    /// `m_axi_arready`.
    pub address_ready: bool,
    /// While `m_axi_rvalid` is high.
    pub beat: Option<Beat>,
    /// `m_axi_rlast`.
    pub last: bool,
}

/// What the core drives. All of it comes from registers, so it does not depend on this cycle's inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outputs<'a> {
    /// `s_axis_tready`.
    pub evidence_ready: bool,
    /// `m_axis_tdata`, a word for each lane, while `m_axis_tvalid` is high.
    pub beat: Option<&'a [u64]>,
    /// `m_axis_tuser`.
    pub flags: Flags,
    /// `m_axis_tlast`.
    pub last: bool,
    /// `load_ready`.
    pub load_ready: bool,
    /// `program_fault`.
    pub program_fault: bool,
    /// `out_fault`. A model is never damaged, but it can lack its program.
    pub fault: bool,
    /// `m_axi_arlen` plus one, while `m_axi_arvalid` is high.
    pub burst: Option<usize>,
}

/// What the public simulator promises of all that it holds.
pub(crate) trait Portable: Send + Sync + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + UnwindSafe + RefUnwindSafe> Portable for T {}

/// A core of any kind, at its pins.
pub(crate) trait Model: Portable {
    /// The output pins in this cycle.
    fn outputs(&self) -> Outputs<'_>;

    /// The clock edge that ends this cycle.
    fn clock(&mut self, inputs: &Inputs<'_>);

    /// The cycles so far.
    fn cycles(&self) -> usize;

    /// The step of its program that it is about to issue, for a waveform.
    fn step(&self) -> Option<usize>;
}
