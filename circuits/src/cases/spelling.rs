//! Spells names as the cells of a case file, so that the reader finds each one again.

use super::names::{Match, Names, trimmed};
use crate::spelling::Quoted;
use crate::{Error, Result};

/// Whether a spreadsheet would do more with it than arithmetic.
fn is_formula(name: &str) -> bool {
    let name = trimmed(name);
    name.len() > 1 && name.starts_with(['=', '@'])
        || name.starts_with(['+', '-']) && name.contains(['(', '|', '!'])
}

/// The cell for each of some names, which are all variables or all states of one.
///
/// # Errors
/// A name cannot be read back.
pub fn cells<'a>(names: impl Iterator<Item = &'a String> + Clone) -> Result<Vec<String>> {
    let all = Names::new(names.clone());
    let cell = |(position, name): (usize, &String)| {
        if trimmed(name).is_empty() || name.contains(['\r', '\0']) {
            let cause = format!(
                "the name {} is blank or holds a carriage return or NUL, which a case file cannot keep",
                Quoted(name)
            );
            return Err(Error::new(
                "not-writable",
                cause,
                "use --json, or change the name",
            ));
        }
        let marks = [format!("'{name}"), format!("'{name}'")].into_iter();
        let mut marks = marks.filter(|_| is_formula(name));
        let marked = marks.find(|text| all.find(text) == Some(Match::One(position)));
        let text = marked.as_ref().unwrap_or(name);
        // The reader tries several separators, and tells other kinds of file by their first bytes.
        let is_plain = |c: char| c.is_alphanumeric() || "_-+.".contains(c);
        Ok(
            match text.chars().all(is_plain) && !text.starts_with("BZh") {
                true => text.clone(),
                false => format!("\"{}\"", text.replace('"', "\"\"")),
            },
        )
    };
    names.enumerate().map(cell).collect()
}
