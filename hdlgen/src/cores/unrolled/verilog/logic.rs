//! A table as logic. A `case` of so many entries would take Yosys far longer, in each of its instances.

/// A line holds the choices among at most so many entries.
const ENTRIES_A_LINE: usize = 16;

fn choices(bits: &[bool]) -> String {
    if !bits.contains(&!bits[0]) {
        return format!("1'b{}", u8::from(bits[0]));
    }
    let ((low, high), bit) = (bits.split_at(bits.len() / 2), bits.len().ilog2() - 1);
    if low == high {
        return choices(low);
    }
    let [low, high] = [low, high].map(choices);
    let gap = if bits.len() > ENTRIES_A_LINE && high.len() > 20 {
        "\n    "
    } else {
        " "
    };
    match (&*high, &*low) {
        ("1'b1", "1'b0") => format!("x[{bit}]"),
        ("1'b0", "1'b1") => format!("!x[{bit}]"),
        _ => format!("(x[{bit}] ? {high} :{gap}{low})"),
    }
}

/// Each of the entries' bits, as an expression in their address `x`.
pub fn expressions(entries: &[u64], bits: u32) -> Vec<String> {
    let column = |bit| Vec::from_iter(entries.iter().map(|entry| entry >> bit & 1 == 1));
    (0..bits).map(|bit| choices(&column(bit))).collect()
}
