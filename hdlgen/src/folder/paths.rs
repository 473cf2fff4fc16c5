//! The files that every design folder has.

/// The file with a design's keys and the checksums of its other files.
pub(super) const MANIFEST: &str = "design.json";
/// A second copy of those checksums, by which `build` knows its files if the first is damaged.
pub(super) const FILE_LIST: &str = "design.files.json";
/// The page that `valpd report` adds to a design folder.
pub const REPORT: &str = "report.html";
/// The runs that `valpd verify` adds to it.
pub const RECORD: &str = "verification.json";

/// The network.
pub(super) const NETWORK: &str = "network.json";
/// The machine, and what the packets mean.
pub(super) const PROGRAM: &str = "program.json";

/// Whether a file is the same for every program of a loadable core: its Verilog, pins and driver.
pub(super) fn is_hardware(path: &str, name: &str) -> bool {
    (path.ends_with(".v") && !path.starts_with("bench/"))
        || path.starts_with("board/")
        || path.starts_with(&format!("host/{name}_driver."))
}
