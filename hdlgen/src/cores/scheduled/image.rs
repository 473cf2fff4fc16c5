//! The program image: all that makes a machine answer for one network.

use std::borrow::Cow;

use crate::ProgramMemory;
use crate::cores::wrappers::{hex_text, with_parity};
use crate::interface::Load;
use crate::machine::Machine;

/// The steps in the prefetch queue.
const RING_STEPS: usize = 256;

/// What a load address names; `rtl/valpd_loader.v` is the other half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Target {
    Bank { bank: usize, slot: usize },
    Program { step: usize, column: usize },
    Setting(usize),
}

impl Target {
    /// The load address.
    pub fn address(self) -> u32 {
        match self {
            Self::Bank { bank, slot } => (bank << 26 | slot) as u32,
            Self::Program { step, column } => (1 << 30 | step << 6 | column) as u32,
            Self::Setting(index) => (1 << 31 | index) as u32,
        }
    }

    /// What `address` would name on a machine that has it.
    pub fn named(address: u32) -> Option<Self> {
        let offset = address as usize & ((1 << 30) - 1);
        let (bank, slot) = (offset >> 26, offset & ((1 << 26) - 1));
        let (step, column) = (offset >> 6, offset & 63);
        match address >> 30 {
            0 => Some(Self::Bank { bank, slot }),
            1 => Some(Self::Program { step, column }),
            2 => Some(Self::Setting(offset)),
            _ => None,
        }
    }

    /// What `address` names on `machine`, if anything.
    pub fn at(address: u32, machine: &Machine) -> Option<Self> {
        Self::named(address).filter(|target| match *target {
            Self::Bank { bank, slot } => bank < machine.pes && slot < machine.bank_depth,
            Self::Program { step, column } => {
                machine.loadable && step < machine.program_depth && column < machine.step_columns()
            }
            Self::Setting(index) => machine.loadable && index < 2,
        })
    }
}

/// The content of a machine's memories. Each is zero beyond what is given here.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    /// [`Machine::step_columns`] columns for each step, lowest first.
    pub program: Vec<u32>,
    /// The first words of each bank: its constants, parameters and sums.
    pub banks: Vec<Vec<u64>>,
    /// The first words of each PE's memory of constants, if the machine has those.
    pub constants: Vec<Vec<u64>>,
    /// The evidence packet's length less one.
    pub last_beat: u32,
    /// The step that follows the last if the next batch has begun by then.
    pub loop_step: u32,
}

const SETTINGS_FILE: &str = "settings.hex";

impl Machine {
    /// Those of a number in a memory, with its parity if it has one.
    pub(super) fn stored_word_bits(&self) -> usize {
        self.format.widths().word_bits() as usize + usize::from(self.protects)
    }

    fn setting_bits(&self) -> usize {
        self.program_depth.next_power_of_two().ilog2() as usize
    }
}

/// Which of a machine's memories one is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Bank(usize),
    Program,
    Constants(usize),
    /// The queue of steps that come over AXI4. It starts as zeros.
    Ring,
}

impl Part {
    pub fn all(machine: &Machine) -> impl Iterator<Item = Self> + use<> {
        let with_constants = machine.pes * usize::from(machine.constant_depth() > 0);
        ((0..machine.pes).map(Self::Bank))
            .chain([Self::Program])
            .chain((0..with_constants).map(Self::Constants))
            .chain((machine.program_memory() == ProgramMemory::Axi).then_some(Self::Ring))
    }

    /// Those that are block RAM.
    pub fn in_blocks(machine: &Machine) -> impl Iterator<Item = Self> {
        Self::all(machine).filter(|part| match part {
            Self::Program => machine.outside().is_none(),
            Self::Constants(_) => !machine.inlines_constants(),
            Self::Bank(_) | Self::Ring => true,
        })
    }

    /// The name of its file, between the core's prefix and `.hex`.
    pub fn name(self) -> String {
        match self {
            Self::Bank(pe) => format!("bank{pe:x}"),
            Self::Program => "program".to_owned(),
            Self::Constants(pe) => format!("constants{pe:x}"),
            Self::Ring => "ring".to_owned(),
        }
    }

    pub fn file(self) -> String {
        self.name() + ".hex"
    }

    /// The bits in a line of that file. A bank's has its word once for each lane of a group.
    pub fn width(self, machine: &Machine) -> usize {
        let word = machine.stored_word_bits();
        match self {
            Self::Bank(_) => word * machine.group_lanes(),
            Self::Program => machine.step_bits(),
            Self::Constants(_) => word,
            Self::Ring => machine.fetched_step_bits(),
        }
    }

    pub fn depth(self, machine: &Machine) -> usize {
        match self {
            Self::Bank(_) => machine.bank_depth,
            Self::Program => machine.program_depth,
            Self::Constants(_) => machine.constant_depth(),
            Self::Ring => RING_STEPS,
        }
    }
}

/// The columns of `depth` lines of `bits` bits, or the number of the first line that is not one.
fn parse_hex(text: &str, bits: usize, depth: usize) -> Result<Vec<u32>, usize> {
    let width = bits.div_ceil(32);
    let mut words = Vec::new();
    let mut lines = text.lines().map(str::trim);
    for number in 1..=depth {
        let line = lines
            .next()
            .filter(|line| !line.is_empty() && line.len() <= bits.div_ceil(4));
        let start = words.len();
        words.resize(start + width, 0);
        for (digit, character) in line.ok_or(number)?.chars().rev().enumerate() {
            words[start + digit / 8] |= character.to_digit(16).ok_or(number)? << (digit % 8 * 4);
        }
        words[start + width - 1] &= u32::MAX >> (32 * width - bits);
    }
    if lines.all(str::is_empty) {
        Ok(words)
    } else {
        Err(depth + 1)
    }
}

fn without_trailing_zeros<T: Default + PartialEq>(mut words: Vec<T>, unit: usize) -> Vec<T> {
    let used = words
        .iter()
        .rposition(|word| *word != T::default())
        .map_or(0, |last| last + 1);
    words.truncate(used.next_multiple_of(unit));
    words
}

impl Image {
    pub(crate) fn new(
        machine: &Machine,
        program: Vec<u32>,
        [banks, constants]: [Vec<Vec<u64>>; 2],
        [last_beat, loop_step]: [u32; 2],
    ) -> Self {
        let trimmed = |memories: Vec<Vec<u64>>| {
            let memories = memories.into_iter();
            memories
                .map(|words| without_trailing_zeros(words, 1))
                .collect()
        };
        Self {
            program: without_trailing_zeros(program, machine.step_columns()),
            banks: trimmed(banks),
            constants: trimmed(constants),
            last_beat,
            loop_step,
        }
    }

    /// The `.hex` files that the Verilog reads, by their names after the core's prefix.
    pub(crate) fn file_names(machine: &Machine) -> impl Iterator<Item = String> {
        let memories = Part::all(machine).map(Part::file);
        memories.chain([SETTINGS_FILE.to_owned()])
    }

    /// A memory's first lines, each in columns of 32 bits, lowest first.
    pub(super) fn columns(&self, machine: &Machine, part: Part) -> Cow<'_, [u32]> {
        let words = match part {
            Part::Bank(pe) => &self.banks[pe],
            Part::Program => return Cow::Borrowed(&self.program),
            Part::Constants(pe) => &self.constants[pe],
            Part::Ring => return Cow::Borrowed(&[]),
        };
        let word_bits = machine.format.widths().word_bits() as usize;
        let (width, stored_bits) = (part.width(machine), machine.stored_word_bits());
        // With its parity, not even a zero is all zeros.
        let lines = [words.len(), part.depth(machine)][usize::from(machine.protects)];
        let mut columns = vec![0; lines * width.div_ceil(32)];
        for (at, line) in columns.chunks_mut(width.div_ceil(32)).enumerate() {
            let word = with_parity(words.get(at).copied().unwrap_or(0), word_bits);
            for bit in 0..width {
                line[bit / 32] |= ((word >> (bit % stored_bits)) as u32 & 1) << (bit % 32);
            }
        }
        Cow::Owned(columns)
    }

    /// The text of each of [`Self::file_names`].
    pub(crate) fn to_texts(&self, machine: &Machine) -> Vec<String> {
        let text = |part: Part| {
            let (columns, width) = (self.columns(machine, part), part.width(machine));
            hex_text(&columns, width, part.depth(machine))
        };
        let setting = |value: u32| match machine.protects {
            true => format!("{:x}\n", with_parity(value.into(), machine.setting_bits())),
            false => format!("{value:x}\n"),
        };
        let settings = [self.last_beat, self.loop_step].map(setting).concat();
        Part::all(machine).map(text).chain([settings]).collect()
    }

    /// Reads what [`Self::to_texts`] wrote. `bad_line` makes the error for a file and a line.
    pub(crate) fn from_files<'a, E>(
        machine: &Machine,
        read: impl Fn(&str) -> Result<&'a str, E>,
        bad_line: impl Fn(&str, usize) -> E,
    ) -> Result<Self, E> {
        let parse = |name: &str, bits, depth| {
            parse_hex(read(name)?, bits, depth).map_err(|line| bad_line(name, line))
        };
        let (mut program, mut banks, mut constants) = (Vec::new(), Vec::new(), Vec::new());
        for part in Part::all(machine) {
            let width = part.width(machine);
            let columns = parse(&part.file(), width, part.depth(machine))?;
            let first_word = |line: &[u32]| {
                let halves = line.iter().take(2).rev();
                halves.fold(0, |high, &low| high << 32 | u64::from(low)) & machine.format.mask()
            };
            let words = || columns.chunks(width.div_ceil(32)).map(first_word).collect();
            match part {
                Part::Bank(_) => banks.push(words()),
                Part::Constants(_) => constants.push(words()),
                Part::Program => program = columns,
                Part::Ring => {}
            }
        }
        let settings = parse(SETTINGS_FILE, 32, 2)?;
        let parity = u32::from(machine.protects) << machine.setting_bits();
        let settings = [settings[0] & !parity, settings[1] & !parity];
        Ok(Self::new(machine, program, [banks, constants], settings))
    }

    /// A word of a PE's constants.
    pub fn constant(&self, pe: usize, index: u32) -> u64 {
        let word = self
            .constants
            .get(pe)
            .and_then(|words| words.get(index as usize));
        word.copied().unwrap_or(0)
    }

    /// The writes that put this image into a loadable core, whatever it held before.
    pub fn loads(&self, machine: &Machine, resident_slots: usize) -> Vec<Load> {
        let load = |target: Target, data: u64| Load {
            address: target.address(),
            data,
        };
        let mut loads = vec![
            load(Target::Setting(0), self.last_beat.into()),
            load(Target::Setting(1), self.loop_step.into()),
        ];
        for (bank, words) in self.banks.iter().enumerate() {
            let word = |slot: usize| words.get(slot).copied().unwrap_or(0);
            loads.extend(
                (0..resident_slots).map(|slot| load(Target::Bank { bank, slot }, word(slot))),
            );
        }
        for (step, columns) in self.program.chunks(machine.step_columns()).enumerate() {
            let columns = columns.iter().enumerate();
            loads.extend(
                columns.map(|(column, &bits)| load(Target::Program { step, column }, bits.into())),
            );
        }
        loads
    }
}
