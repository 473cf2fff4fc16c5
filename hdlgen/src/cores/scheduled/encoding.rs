//! The instruction set and its encoding.
//!
//! The two `fields!` below are the one definition of a step's layout: the encoder, the decoder, the
//! widths and the Verilog all follow from them. A step is the head, and then one slot for each PE.

use valpd_circuits::circuit::Input;
use valpd_circuits::files::{Value, context};

use super::image::Image;
use crate::machine::{MIN_DEPTH, Machine};

/// What a step writes to a bank from outside the PEs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Incoming {
    /// Nothing.
    #[default]
    None,
    /// The next beat of the evidence packet.
    Take,
    /// The first beat of a packet, if one is there.
    Open,
    /// The reciprocal unit's result.
    Quotient,
}

/// Where a step sends the word on one bank's port A.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Outgoing {
    /// Nowhere.
    #[default]
    None,
    /// To the result port.
    Emit,
    /// To the result port, as the last beat of its packet.
    EmitLast,
    /// To the reciprocal unit.
    Divide,
}

/// The part of a step that all PEs share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Transfer {
    /// What comes in.
    pub incoming: Incoming,
    /// The bank that it goes to, at that bank's write address. A beat's further words go to the next banks.
    pub in_bank: u8,
    /// What goes out.
    pub outgoing: Outgoing,
    /// The bank that it comes from.
    pub out_bank: u8,
}

impl Transfer {
    /// The banks that are written from outside, if a beat has so many words.
    pub fn in_banks(self, evidence_words: usize) -> std::ops::Range<usize> {
        let count = match self.incoming {
            Incoming::None => 0,
            Incoming::Quotient => 1,
            Incoming::Take | Incoming::Open => evidence_words,
        };
        self.in_bank.into()..usize::from(self.in_bank) + count
    }
}

/// The part of a step for one PE and its own bank. With no factor the PE is idle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operation {
    /// The bank whose port A gives a factor.
    pub a_bank: Option<u8>,
    /// The bank whose port B gives a factor.
    pub b_bank: Option<u8>,
    /// The word of the PE's constants that is a factor, in place of its [`constant_port`].
    pub constant: Option<u32>,
    /// Whether the product starts a sum, or else joins that of four steps ago.
    pub first: bool,
    /// Whether the sum is written.
    pub write: bool,
    /// What port A of this PE's bank reads.
    pub a_address: u32,
    /// What port B reads.
    pub b_address: u32,
    /// Where this bank is written.
    pub write_address: u32,
}

/// Stands for a word that fills up a packet's last beat, and that nothing reads.
pub(super) const SPARE_INPUT: Input = Input::Indicator(u32::MAX);

/// The two read ports of a bank.
pub const A: usize = 0;
/// See [`A`].
pub const B: usize = 1;

/// The port whose factor a PE's constant replaces.
pub fn constant_port(pe: usize) -> usize {
    [B, A][pe % 2]
}

/// Steps, not yet packed into bits.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// One for each step.
    pub transfers: Vec<Transfer>,
    /// One for each PE of each step.
    pub operations: Vec<Operation>,
}

/// How wide a field is.
#[derive(Clone, Copy, PartialEq)]
enum Width {
    Bits(u32),
    /// It names a bank.
    Bank,
    /// It names a word in a bank.
    Address,
    /// It is an address on port B. A single PE's constant leaves that port idle, and takes its field.
    AddressOrConstant,
    /// It is one bit if there are memories of constants.
    ConstantFlag,
    /// It names a constant.
    Constant,
    /// It is one bit in a protected core, and gives the step an odd number of ones.
    Parity,
}

/// The widths that depend on the machine.
#[derive(Clone, Copy)]
struct Sizes {
    bank: u32,
    address: u32,
    /// 0 without memories of constants.
    constant: u32,
    is_single_pe: bool,
    protects: bool,
}

impl Sizes {
    const LEAST: Self = Self {
        bank: 0,
        address: MIN_DEPTH.ilog2(),
        constant: 0,
        is_single_pe: true,
        protects: false,
    };

    fn of(machine: &Machine) -> Self {
        let bits_to_name = |count: usize| count.next_power_of_two().ilog2();
        Self {
            bank: bits_to_name(machine.pes).max(1),
            address: bits_to_name(machine.bank_depth),
            constant: bits_to_name(machine.constant_depth()),
            is_single_pe: machine.pes == 1,
            protects: machine.protects,
        }
    }

    /// As the decoder gets a step, which may hold the very constants in place of their numbers.
    fn fetched(machine: &Machine) -> Self {
        let mut sizes = Self::of(machine);
        if machine.inlines_constants() {
            sizes.constant = machine.format.widths().word_bits();
        }
        sizes
    }

    fn step_bits(self, pes: usize) -> usize {
        self.total(Head::LAYOUT) + pes * self.total(Slot::LAYOUT)
    }

    fn bits(self, width: Width) -> u32 {
        match width {
            Width::Bits(bits) => bits,
            Width::Bank => self.bank,
            Width::AddressOrConstant if self.is_single_pe => self.address.max(self.constant),
            Width::Address | Width::AddressOrConstant => self.address,
            Width::ConstantFlag => self.constant.min(1),
            Width::Constant if self.is_single_pe => 0,
            Width::Constant => self.constant,
            Width::Parity => self.protects.into(),
        }
    }

    /// The Verilog parameter that a field is as wide as, unless that is a plain number.
    fn parameter(self, width: Width) -> Option<&'static str> {
        match width {
            Width::Bits(_) | Width::ConstantFlag | Width::Parity => None,
            Width::Bank => Some("BANK_BITS"),
            Width::AddressOrConstant if self.bits(width) > self.address => Some("CONSTANT_BITS"),
            Width::Address | Width::AddressOrConstant => Some("ADDRESS_BITS"),
            Width::Constant => Some("CONSTANT_BITS"),
        }
    }

    /// The bits of some fields, as a Verilog expression.
    fn expression(self, layout: &[(&str, Width)]) -> String {
        let widths = || layout.iter().map(|field| field.1);
        let plain = widths().filter(|&width| self.parameter(width).is_none());
        let mut text = plain.map(|width| self.bits(width)).sum::<u32>().to_string();
        for name in ["BANK_BITS", "ADDRESS_BITS", "CONSTANT_BITS"] {
            let is_it =
                |&width: &Width| self.bits(width) > 0 && self.parameter(width) == Some(name);
            if let count @ 1.. = widths().filter(is_it).count() {
                text += &format!(" + {count} * {name}");
            }
        }
        text
    }

    fn total(self, layout: &[(&str, Width)]) -> usize {
        layout.iter().map(|field| self.bits(field.1) as usize).sum()
    }
}

/// A struct of fields, from the lowest bit on.
macro_rules! fields {
    ($name:ident { $($field:ident: $width:expr,)* }) => {
        struct $name {
            $($field: u64,)*
        }

        impl $name {
            const LAYOUT: &[(&str, Width)] = &[$((stringify!($field), $width)),*];

            fn put(self, sizes: Sizes, step: &mut Fields<&mut [u32]>) {
                $(step.put(sizes.bits($width), self.$field);)*
            }

            fn get(sizes: Sizes, step: &mut Fields<&[u32]>) -> Self {
                Self { $($field: step.get(sizes.bits($width)).into(),)* }
            }
        }
    };
}

fields!(Head {
    unused_parity: Width::Parity,
    incoming: Width::Bits(2),
    outgoing: Width::Bits(2),
    in_bank: Width::Bank,
    out_bank: Width::Bank,
});

fields!(Slot {
    use_a: Width::Bits(1),
    use_b: Width::Bits(1),
    first: Width::Bits(1),
    write: Width::Bits(1),
    a_bank: Width::Bank,
    b_bank: Width::Bank,
    a_address: Width::Address,
    b_address: Width::AddressOrConstant,
    write_address: Width::Address,
    use_constant: Width::ConstantFlag,
    constant: Width::Constant,
});

impl Incoming {
    const BY_CODE: [Self; 4] = [Self::None, Self::Take, Self::Open, Self::Quotient];
}

impl Outgoing {
    const BY_CODE: [Self; 4] = [Self::None, Self::Emit, Self::EmitLast, Self::Divide];

    /// Whether the word goes to the result port.
    #[inline]
    pub fn emits(self) -> bool {
        matches!(self, Self::Emit | Self::EmitLast)
    }
}

/// The least that an operation takes of the program memory, less the banks' numbers, which Yosys
/// drops where they are constant.
pub(super) fn least_bits_an_operation() -> usize {
    Sizes::LEAST.total(Slot::LAYOUT)
}

/// The keys `head` and `slot`, each with its `bits` as an expression, its `fields` as a
/// concatenation and its `wires`; `constant`, with the `field` that names one and that field's
/// `start`; and `codes`, with the number of each transfer.
pub(super) fn layout_for_verilog(machine: &Machine) -> Value {
    let sizes = Sizes::fetched(machine);
    let part = |layout: &[(&str, Width)]| {
        let present = || layout.iter().filter(|field| sizes.bits(field.1) > 0);
        let names: Vec<&str> = present().rev().map(|field| field.0).collect();
        let wire =
            |&(name, width): &(&str, Width)| context! { name, bits => sizes.parameter(width) };
        context! {
            bits => sizes.expression(layout),
            fields => format!("{{{}}}", names.join(", ")),
            wires => present().map(wire).collect::<Vec<_>>(),
        }
    };
    let field = ["constant", "b_address"][usize::from(sizes.is_single_pe)];
    let before = Slot::LAYOUT.iter().take_while(|other| other.0 != field);
    let constant = context! { field, start => sizes.expression(&Slot::LAYOUT[..before.count()]) };
    let codes = context! {
        take => Incoming::Take as u8,
        open => Incoming::Open as u8,
        quotient => Incoming::Quotient as u8,
        emit => Outgoing::Emit as u8,
        emit_last => Outgoing::EmitLast as u8,
        divide => Outgoing::Divide as u8,
    };
    context! { head => part(Head::LAYOUT), slot => part(Slot::LAYOUT), constant, codes }
}

impl Machine {
    /// The width of the program memory.
    pub fn step_bits(&self) -> usize {
        Sizes::of(self).step_bits(self.pes)
    }

    /// The bits of a step as the decoder gets it.
    pub(super) fn fetched_step_bits(&self) -> usize {
        Sizes::fetched(self).step_bits(self.pes)
    }

    /// The 32-bit columns of one step.
    pub fn step_columns(&self) -> usize {
        self.step_bits().div_ceil(32)
    }
}

/// Walks through the fields of one step, from bit 0.
struct Fields<Columns> {
    columns: Columns,
    bit: usize,
}

impl Fields<&mut [u32]> {
    fn put(&mut self, bits: u32, value: u64) {
        if bits == 0 {
            return;
        }
        let (mut rest, mut column) = (u128::from(value) << (self.bit % 32), self.bit / 32);
        while rest != 0 {
            self.columns[column] |= rest as u32;
            (rest, column) = (rest >> 32, column + 1);
        }
        self.bit += bits as usize;
    }
}

impl Fields<&[u32]> {
    fn get(&mut self, bits: u32) -> u32 {
        let column = |index: usize| u64::from(self.columns.get(index).copied().unwrap_or(0));
        let pair = column(self.bit / 32) | column(self.bit / 32 + 1) << 32;
        let value = (pair >> (self.bit % 32)) as u32 & ((1 << bits) - 1);
        self.bit += bits as usize;
        value
    }
}

impl Program {
    /// Packs each step into [`Machine::step_columns`] columns, lowest first.
    pub fn encode(&self, machine: &Machine) -> Vec<u32> {
        let (sizes, columns) = (Sizes::of(machine), machine.step_columns());
        self.pack(machine.pes, sizes, columns, |_, number| number.into())
    }

    /// The same as the decoder gets them, in so many columns each.
    pub(super) fn encode_fetched(
        &self,
        machine: &Machine,
        image: &Image,
        columns: usize,
    ) -> Vec<u32> {
        let constant = |pe, number| match machine.inlines_constants() {
            true => image.constant(pe, number),
            false => number.into(),
        };
        self.pack(machine.pes, Sizes::fetched(machine), columns, constant)
    }

    fn pack(
        &self,
        pes: usize,
        sizes: Sizes,
        step_columns: usize,
        constant_field: impl Fn(usize, u32) -> u64,
    ) -> Vec<u32> {
        let mut words = vec![0; self.transfers.len() * step_columns];
        let steps = self.transfers.iter().zip(self.operations.chunks(pes));
        for (columns, (transfer, operations)) in words.chunks_mut(step_columns).zip(steps) {
            let mut fields = Fields { columns, bit: 0 };
            let head = Head {
                unused_parity: 0,
                incoming: transfer.incoming as u64,
                outgoing: transfer.outgoing as u64,
                in_bank: transfer.in_bank.into(),
                out_bank: transfer.out_bank.into(),
            };
            head.put(sizes, &mut fields);
            for (pe, operation) in operations.iter().enumerate() {
                let constant = operation.constant.map(|number| constant_field(pe, number));
                let slot = Slot {
                    use_a: operation.a_bank.is_some().into(),
                    use_b: operation.b_bank.is_some().into(),
                    first: operation.first.into(),
                    write: operation.write.into(),
                    a_bank: operation.a_bank.unwrap_or(0).into(),
                    b_bank: operation.b_bank.unwrap_or(0).into(),
                    a_address: operation.a_address.into(),
                    b_address: constant
                        .filter(|_| sizes.is_single_pe)
                        .unwrap_or(operation.b_address.into()),
                    write_address: operation.write_address.into(),
                    use_constant: operation.constant.is_some().into(),
                    constant: constant.unwrap_or(0),
                };
                slot.put(sizes, &mut fields);
            }
            let ones: u32 = fields.columns.iter().map(|bits| bits.count_ones()).sum();
            fields.columns[0] |= u32::from(sizes.protects && ones.is_multiple_of(2));
        }
        words
    }

    /// Unpacks whole steps of columns.
    pub fn decode(machine: &Machine, words: &[u32]) -> Self {
        let sizes = Sizes::of(machine);
        let mut program = Self::default();
        for columns in words.chunks(machine.step_columns()) {
            let mut fields = Fields { columns, bit: 0 };
            let head = Head::get(sizes, &mut fields);
            program.transfers.push(Transfer {
                incoming: Incoming::BY_CODE[head.incoming as usize],
                outgoing: Outgoing::BY_CODE[head.outgoing as usize],
                in_bank: head.in_bank as u8,
                out_bank: head.out_bank as u8,
            });
            for _ in 0..machine.pes {
                let slot = Slot::get(sizes, &mut fields);
                program.operations.push(Operation {
                    a_bank: (slot.use_a == 1).then_some(slot.a_bank as u8),
                    b_bank: (slot.use_b == 1).then_some(slot.b_bank as u8),
                    constant: (slot.use_constant == 1).then_some(if sizes.is_single_pe {
                        slot.b_address as u32
                    } else {
                        slot.constant as u32
                    }),
                    first: slot.first == 1,
                    write: slot.write == 1,
                    a_address: slot.a_address as u32,
                    b_address: slot.b_address as u32,
                    write_address: slot.write_address as u32,
                });
            }
        }
        program
    }
}
