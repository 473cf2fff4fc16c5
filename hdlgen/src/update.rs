//! The image of an update, and `rtl/update/valpd_updater.v.in`, which checks it on its way to the load port.
//!
//! An image is four words of head, and then runs. A run is an address, a count, a check and that
//! many fields; the last has none. A check is the CRC-32 of all earlier words but the checks. So
//! nothing is written to an address that has not been checked, and no run can follow another image's.

use crc32fast::Hasher;
use valpd_circuits::files::{Template, context};

use crate::interface::Load;

/// An image's first word. Its last digit is the version of the format.
const MARK: u32 = 0x7670_7531;
/// The mark, the identity and the meaning. The length follows them.
const KEY_WORDS: usize = 3;
const COUNT_BITS: u32 = 10;
/// The address bits that count up within a run.
const RISING_BITS: u32 = 16;
/// In the program, which has this address bit, a run is one column of successive steps.
const PROGRAM_BIT: u32 = 30;
const STEP_STRIDE: u32 = 64;

/// What an image must suit.
#[derive(Clone, Copy, Debug)]
pub struct Updater {
    pub(crate) identity: u32,
    /// A hash of what the identity does not cover: names, and the named ports' packing.
    pub(crate) meaning: u32,
    pub(crate) field_bits: u32,
    /// The bits that some address of an image has.
    pub(crate) address_mask: u32,
}

fn stride(address: u32) -> u32 {
    match address >> PROGRAM_BIT & 1 {
        0 => 1,
        _ => STEP_STRIDE,
    }
}

fn mix(crc: &mut Hasher, words: &[u32]) {
    words
        .iter()
        .for_each(|word| crc.update(&word.to_le_bytes()));
}

impl Updater {
    fn key(self) -> [u32; KEY_WORDS] {
        [MARK, self.identity, self.meaning]
    }

    /// An image's first words, in hexadecimal.
    pub(crate) fn key_digits(self) -> [String; KEY_WORDS] {
        self.key().map(|word| format!("{word:08x}"))
    }

    fn halves(self) -> usize {
        self.field_bits as usize / 32
    }

    /// The image that makes these writes, no two of which have one address.
    pub fn image(self, loads: &[Load]) -> Vec<u32> {
        let mut loads = loads.to_vec();
        loads.sort_by_key(|Load { address, .. }| {
            (address >> PROGRAM_BIT, address % stride(*address), *address)
        });
        let follows = |a: &Load, b: &Load| {
            b.address == a.address + stride(a.address)
                && a.address >> RISING_BITS == b.address >> RISING_BITS
        };
        let runs = loads.chunk_by(follows);
        let runs = runs.flat_map(|run| run.chunks((1 << COUNT_BITS) - 1));
        let runs = Vec::from_iter(runs.chain([&[][..]]));
        let length = KEY_WORDS + 1 + 3 * runs.len() + self.halves() * loads.len();
        let mut words = [&self.key()[..], &[length as u32]].concat();
        let (mut crc, mut mixed) = (Hasher::new(), 0);
        for run in runs {
            words.extend([run.first().map_or(0, |load| load.address), run.len() as u32]);
            mix(&mut crc, &words[mixed..]);
            words.push(crc.clone().finalize());
            mixed = words.len();
            for load in run {
                words.extend((0..self.halves()).map(|half| (load.data >> (32 * half)) as u32));
            }
        }
        words
    }

    /// The writes that the Verilog makes of an image, if it passes.
    pub fn loads(self, image: &[u32]) -> Option<Vec<Load>> {
        let (head, mut rest) = image.split_at_checked(KEY_WORDS + 1)?;
        let (mut crc, mut loads) = (Hasher::new(), Vec::new());
        head.starts_with(&self.key()).then(|| mix(&mut crc, head))?;
        loop {
            let (&[first, count, check], after) = rest.split_first_chunk()?;
            mix(&mut crc, &[first, count]);
            (check == crc.clone().finalize()).then_some(())?;
            if count == 0 {
                return after.is_empty().then_some(loads);
            }
            let fields;
            (fields, rest) = after.split_at_checked(count as usize * self.halves())?;
            mix(&mut crc, fields);
            for (field, place) in fields.chunks(self.halves()).zip(0..) {
                let halves = field.iter().rev();
                loads.push(Load {
                    address: first + place * stride(first),
                    data: halves.fold(0, |high, &low| high << 32 | u64::from(low)),
                });
            }
        }
    }

    /// The writes of one of its images, in a sound image for a core with another identity.
    pub fn foreign(self, image: &[u32]) -> Vec<u32> {
        let identity = !self.identity;
        Self { identity, ..self }.image(&self.loads(image).unwrap_or_default())
    }

    /// The module `PREFIX_updater`.
    pub(crate) fn verilog(self, prefix: &str) -> String {
        let mut crc = Hasher::new();
        mix(&mut crc, &self.key());
        let values = context! {
            key => self.key_digits(),
            keyed => format!("{:08x}", !crc.finalize()),
            field_bits => self.field_bits,
            address_mask => format!("{:08x}", self.address_mask),
            count_bits => COUNT_BITS,
            rising_bits => RISING_BITS,
            program_bit => PROGRAM_BIT,
            step_stride => STEP_STRIDE,
        };
        let source = include_str!("../rtl/update/valpd_updater.v.in");
        Template::new(prefix, values).render(source, context! {})
    }
}
