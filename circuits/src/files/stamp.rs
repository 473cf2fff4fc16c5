//! The line by which a generated file names the version that wrote it.

/// It is no SPDX line, which would put the user's network under that licence too.
pub const STAMP: &str = concat!(
    "Written by valpd ",
    env!("CARGO_PKG_VERSION"),
    ", whose own code is under ",
    env!("CARGO_PKG_LICENSE"),
    "."
);

/// A file's text with the stamp, unless its kind has no comments.
pub fn stamped(path: &str, text: &str) -> String {
    let (open, close) = match path.rsplit('.').next().unwrap_or(path) {
        "v" | "vh" | "cst" => ("//", ""),
        "vhd" => ("--", ""),
        "c" | "h" => ("/*", " */"),
        "Makefile" | "py" | "sh" | "awk" | "ys" | "tcl" | "core" => ("#", ""),
        "pcf" | "lpf" | "pdc" | "xdc" => ("#", ""),
        "md" => return format!("{text}\n{STAMP}\n"),
        _ => return text.to_owned(),
    };
    // The system and FuseSoC know their files by the first line.
    let is_marked = ["#!", "CAPI="].iter().any(|mark| text.starts_with(mark));
    let end_of_mark = text.find('\n').filter(|_| is_marked);
    let (mark, rest) = text.split_at(end_of_mark.map_or(0, |at| at + 1));
    format!("{mark}{open} {STAMP}{close}\n{rest}")
}
