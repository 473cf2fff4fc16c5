//! Checksums, by which valpd tells its own files from those that someone edited.

use sha2::{Digest, Sha256};

/// Carriage returns do not count, since version control adds them on some systems.
pub fn checksum(bytes: &[u8]) -> String {
    let mut hash = Sha256::new();
    bytes
        .split(|&byte| byte == b'\r')
        .for_each(|piece| hash.update(piece));
    hash.finalize()[..8]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// The first 32 bits of the checksum of some JSON.
pub fn short_checksum(json: &serde_json::Value) -> u32 {
    u32::from_str_radix(&checksum(json.to_string().as_bytes())[..8], 16).unwrap_or_default()
}

/// A last line for a file, with the checksum of the rest in a comment.
#[derive(Clone, Copy, Debug)]
pub struct Seal {
    start: &'static str,
    end: &'static str,
}

/// What a file's last line tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// The file is as valpd wrote it.
    Intact,
    /// It was edited.
    Broken,
    /// It has no checksum.
    Missing,
}

impl Seal {
    /// For a page.
    pub const HTML: Self = Self {
        start: "<!-- valpd checksum ",
        end: " -->\n",
    };
    /// For C.
    pub const C: Self = Self {
        start: "/* Written by valpd emit-c, which replaces no edited file. Checksum: ",
        end: " */\n",
    };

    /// The line that follows `text`.
    pub fn line(self, text: &str) -> String {
        [self.start, &checksum(text.as_bytes()), self.end].concat()
    }

    /// Checks a whole file.
    pub fn state(self, bytes: &[u8]) -> State {
        let text = String::from_utf8_lossy(bytes).replace('\r', "");
        match text.rfind(self.start).map(|at| text.split_at(at)) {
            Some((body, line)) if line == self.line(body) => State::Intact,
            Some(_) => State::Broken,
            None => State::Missing,
        }
    }
}
