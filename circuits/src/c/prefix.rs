//! The name that the emitted files, types and functions start with.

use crate::{Error, Result};

const MAX_LENGTH: usize = 48;

/// The system's headers, which a file of that name would hide, and what gives `unistd.h`'s `R_OK`.
const RESERVED: &str = "alloca assert complex ctype endian errno fcntl features fenv float \
    inttypes iso646 limits locale malloc math memory pthread sched setjmp signal stdalign stdarg \
    stdatomic stdbool stddef stdint stdio stdlib string strings tgmath threads time uchar unistd \
    wchar wctype f r w x";

/// The valid name that is nearest to any text.
pub(super) fn nearest(text: &str) -> String {
    let cleaned = |text: &str| {
        let words = text.split(|c: char| !c.is_ascii_alphanumeric());
        words
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("_")
    };
    let mut name = cleaned(text);
    let is_reserved = RESERVED
        .split(' ')
        .any(|word| word.eq_ignore_ascii_case(&name));
    if is_reserved || !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name.insert_str(0, "network_");
    }
    name.truncate(MAX_LENGTH);
    cleaned(&name)
}

/// Checks a name that the user chose.
///
/// # Errors
/// It is no plain identifier, or it would clash with the C library.
pub fn check_name(name: &str) -> Result<()> {
    let nearest = nearest(name);
    if nearest == name {
        return Ok(());
    }
    let remedy = format!(
        "use a letter, then letters, digits and single underscores, {MAX_LENGTH} at most, that \
         clash with nothing in the C library; for example {nearest}"
    );
    Err(Error::new(
        "c-name",
        format!("{name:?} cannot name C files and functions"),
        remedy,
    ))
}
