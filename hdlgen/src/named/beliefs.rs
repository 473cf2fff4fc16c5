//! A filter's beliefs: where each channel's lies, what they cost, and their Verilog.
//!
//! All lanes read and write a weight in the same cycle, so the channels are spread over banks, and a
//! packet takes at most one channel from each.

use valpd_circuits::circuit::{Input, Output};
use valpd_circuits::files::{Template, Value, context};
use valpd_circuits::network::{Network, VariableId};

use super::{Named, bits_for};
use crate::number::Widths;
use crate::targets::{Family, Memory};

/// Each has three flip-flops, which a reset must clear.
pub const MAX_CHANNELS: usize = 1024;
/// With several lanes, up to so many channels have a bank each.
const LEAST_SHARED_BANKS: usize = 16;
/// The deepest bank that is made of LUTs, with and without RAM in them.
const MOST_IN_LUT_RAM: usize = 64;
const MOST_IN_FLIP_FLOPS: usize = 4;

/// The beliefs behind some ports.
#[derive(Clone, Copy, Debug)]
pub struct Beliefs {
    /// Their number.
    pub channels: usize,
    /// The weights in each.
    pub size: usize,
    lanes: usize,
}

impl Beliefs {
    /// `None` unless the network is a filter's step.
    pub(crate) fn of(network: &Network, channels: Option<usize>, lanes: usize) -> Option<Self> {
        Some(Self {
            channels: channels.unwrap_or(1),
            size: network.step()?.size(network),
            lanes,
        })
    }

    /// The channels go round so many banks: a power of two.
    fn stride(self) -> usize {
        match self.lanes {
            1 => 1,
            lanes => lanes.next_power_of_two().max(LEAST_SHARED_BANKS),
        }
    }

    /// The last channels get banks of their own if they could share a packet with the first, when
    /// all take turns.
    fn spilled(self) -> usize {
        let rest = self.channels % self.stride();
        let meets_the_first = self.channels > self.stride() && rest < self.lanes;
        if meets_the_first { rest } else { 0 }
    }

    fn banks(self) -> usize {
        self.channels.min(self.stride()) + self.spilled()
    }

    /// The bank of a channel.
    pub fn bank(self, channel: usize) -> usize {
        let is_spilled = channel >= self.channels - self.spilled();
        channel % self.stride() + usize::from(is_spilled) * self.stride()
    }

    fn rows(self) -> usize {
        self.channels.div_ceil(self.stride())
    }

    fn depth(self) -> usize {
        self.rows() << bits_for(self.size)
    }

    fn is_small(self, has_lut_ram: bool) -> bool {
        self.depth() <= [MOST_IN_FLIP_FLOPS, MOST_IN_LUT_RAM][usize::from(has_lut_ram)]
    }

    /// The cycles that a beat takes from the asker to the core. Choosing among banks takes one.
    pub fn stages(self) -> usize {
        3 + usize::from(self.banks() > 1)
    }

    /// The block RAMs that hold them.
    pub(crate) fn brams(self, family: Family, widths: Widths, has_parity: bool) -> usize {
        let width =
            (widths.exponent_bits() + widths.fraction_bits()) as usize + usize::from(has_parity);
        let memory = Memory {
            width,
            depth: self.depth(),
            column: Some(width),
        };
        match self.is_small(!family.record().queues_take_blocks) {
            true => 0,
            false => self.banks() * family.map(memory).blocks,
        }
    }

    /// About the LUTs that they take, counted and not fitted.
    pub(crate) fn luts(self, family: Family, widths: Widths) -> usize {
        let width = (widths.exponent_bits() + widths.fraction_bits()) as usize;
        let (arithmetic, crossbars) = (6 * self.lanes, 3 * self.lanes * (self.banks() - 1) / 2);
        let memory = match (
            self.brams(family, widths, false),
            family.record().queues_take_blocks,
        ) {
            (0, true) => self.depth() * 3 / 2,
            (0, false) => self.depth().div_ceil(8),
            _ => 0,
        };
        width * (arithmetic + crossbars + self.banks() * memory) + 4 * self.size + 8 * self.channels
    }

    /// A channel's bank and row, as Verilog.
    fn place(self) -> (String, String) {
        let (top, low) = (bits_for(self.channels) - 1, self.stride().ilog2());
        let first_spilled = self.channels - self.spilled();
        let bank = match self.banks() {
            1 => "1'b0".to_owned(),
            _ if self.rows() == 1 => "channel_q".to_owned(),
            _ if self.spilled() == 0 => format!("channel_q[{}:0]", low - 1),
            _ => format!(
                "{{channel_q >= {}'d{first_spilled}, channel_q[{}:0]}}",
                top + 1,
                low - 1
            ),
        };
        let row = match self.rows() {
            1 => "1'b0".to_owned(),
            _ => format!("channel_q[{top}:{low}]"),
        };
        (bank, row)
    }

    /// The widths of `valpd_channels`' ports, for the module that holds it.
    pub(super) fn widths(self, named: &Named<'_>) -> Value {
        let channel_bits = bits_for(self.channels);
        let (bank_bits, row_bits) = (bits_for(self.banks()), bits_for(self.rows()));
        context! {
            channel_bits, bank_bits, row_bits,
            tag_bits => 2 + bank_bits + row_bits,
            mark_bits => 2 + usize::from(!named.releases().is_empty()) + channel_bits,
        }
    }
}

impl Named<'_> {
    /// Those behind the named ports, if the design is a filter.
    pub fn beliefs(&self) -> Option<Beliefs> {
        self.core.beliefs
    }

    /// Those behind ports that use so many lanes.
    pub(super) fn beliefs_for(&self, lanes: usize) -> Option<Beliefs> {
        Beliefs::of(self.network, self.channels, lanes)
    }

    /// `valpd_channels`, and `valpd_beliefs` with its parts. None, unless the design is a filter.
    pub(super) fn belief_modules(&self, template: &Template, lanes: usize) -> Vec<String> {
        let (Some(step), Some(beliefs)) = (self.network.step(), self.beliefs_for(lanes)) else {
            return Vec::new();
        };
        let row = |id: VariableId, beat: usize, index: u32| {
            let (owner, joint) = self.network.indicator_owner(index as usize);
            (owner == id).then(|| context! { beat, joint })
        };
        let (inputs, outputs) = (&self.core.layout.inputs, &self.core.layout.outputs);
        let recalled = (inputs.iter().enumerate()).filter_map(|(beat, input)| match *input {
            Input::Indicator(index) => row(step.belief, beat, index),
            _ => None,
        });
        let stored = (outputs.iter().enumerate()).filter_map(|(beat, output)| match *output {
            Output::PdIndicator(index) => row(step.next, beat, index),
            _ => None,
        });
        let (bank, row) = beliefs.place();
        let values = context! {
            lanes, bank, row,
            channels => beliefs.channels,
            size => beliefs.size,
            banks => beliefs.banks(),
            rows => beliefs.rows(),
            stages => beliefs.stages(),
            depth => beliefs.depth(),
            is_small => beliefs.is_small(self.core.has_lut_ram),
            joint_bits => bits_for(beliefs.size),
            address_bits => bits_for(beliefs.depth()),
            floor_binades => step.floor.map(|floor| -floor.log2().round() as u32),
            one => format!("{:x}", self.core.interface.format.one()),
            in_bits => bits_for(inputs.len()),
            out_bits => bits_for(outputs.len()),
            recalled => recalled.collect::<Vec<_>>(),
            stored => stored.collect::<Vec<_>>(),
            ..beliefs.widths(self)
        };
        let sources = [
            include_str!("../../rtl/named/filter/valpd_channels.v.in"),
            include_str!("../../rtl/named/filter/valpd_beliefs.v.in"),
        ];
        Vec::from(sources.map(|source| template.render(source, values.clone())))
    }
}
