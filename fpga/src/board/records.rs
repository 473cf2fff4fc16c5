//! Beats and loads as records of bytes; `valpd_link_record.v` is the other half.

use valpd_hdlgen::Load;
use valpd_hdlgen::board::protocol::Records;
use valpd_simulator::{Flags, Reply};

/// Bit fields, each from its lowest bit on, with the top bit of all for `last`.
fn pack(bytes: usize, fields: impl Iterator<Item = (u64, usize)>, last: bool) -> Vec<u8> {
    let mut record = vec![0; bytes];
    let bits = fields.flat_map(|(value, bits)| (0..bits).map(move |bit| (value >> bit & 1) as u8));
    for (position, bit) in bits.enumerate() {
        record[position / 8] |= bit << (position % 8);
    }
    record[bytes - 1] |= u8::from(last) << 7;
    record
}

fn field(record: &[u8], start: usize, bits: usize) -> u64 {
    (start..start + bits).rfold(0, |high, position| {
        high << 1 | u64::from(record[position / 8] >> (position % 8) & 1)
    })
}

pub(super) fn beat(records: Records, words: &[u64], val_alone: bool, last: bool) -> Vec<u8> {
    let words = words.iter().map(|&word| (word, records.word_bits));
    pack(
        records.beat_bytes,
        words.chain([(val_alone.into(), 1)]),
        last,
    )
}

pub(super) fn load(records: Records, load: Load, last: bool) -> Vec<u8> {
    let fields = [
        (load.address.into(), 32),
        (load.data, records.load_data_bits),
    ];
    pack(records.load_bytes, fields.into_iter(), last)
}

/// The packet in a reply's payload, unless that is not whole beats up to a last one.
pub(super) fn reply(records: Records, lanes: usize, payload: &[u8]) -> Option<Reply> {
    let (bits, beats) = (records.word_bits, payload.chunks_exact(records.beat_bytes));
    let last = beats
        .clone()
        .next_back()
        .filter(|last| beats.remainder().is_empty() && last[last.len() - 1] >> 7 == 1)?;
    let user = lanes * bits;
    Some(Reply {
        words: beats
            .flat_map(|beat| (0..lanes).map(move |lane| field(beat, lane * bits, bits)))
            .collect(),
        flags: Flags {
            out_of_range: field(last, user, lanes),
            impossible: field(last, user + lanes, lanes),
            wrong_length: field(last, user + 2 * lanes, 1) == 1,
        },
    })
}
