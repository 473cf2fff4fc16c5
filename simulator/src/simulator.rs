//! A core of any kind, cycle by cycle.

use valpd_hdlgen::internals::Interface;
use valpd_hdlgen::{Design, Machine};

use crate::cores;
use crate::pins::{Inputs, Model, Outputs};

/// A core, cycle by cycle.
pub struct Simulator {
    machine: Machine,
    pub(crate) interface: Interface,
    pub(crate) model: Box<dyn Model>,
}

impl Simulator {
    /// A core just out of reset, with the design's image in its memories.
    pub fn new(design: &Design) -> Self {
        Self {
            machine: *design.machine(),
            interface: design.interface(),
            model: cores::model(design),
        }
    }

    /// The machine.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The cycles so far.
    pub fn cycles(&self) -> usize {
        self.model.cycles()
    }

    /// The output pins in this cycle.
    #[doc(hidden)]
    #[inline]
    pub fn outputs(&self) -> Outputs<'_> {
        self.model.outputs()
    }

    /// The clock edge that ends this cycle.
    #[doc(hidden)]
    #[inline]
    pub fn clock(&mut self, inputs: &Inputs<'_>) {
        self.model.clock(inputs);
    }
}
