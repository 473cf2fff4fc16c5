//! Commands as lines for a shell.

use std::path::Path;

use valpd_circuits::{Error, Result};

use crate::text::safe;

/// A path as an argument that no command takes for a flag.
pub fn path_word(path: &Path) -> Result<String> {
    let text = path.to_str().ok_or_else(|| {
        let cause = format!(
            "the path {} is not UTF-8, so no command can be written with it",
            path.display()
        );
        Error::new("path", cause, "rename it")
    })?;
    Ok(if text.starts_with('-') {
        format!("./{text}")
    } else {
        text.to_owned()
    })
}

fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "%+,-./:=@_".contains(c);
    if !word.is_empty() && !word.starts_with('=') && word.chars().all(is_plain) {
        word.to_owned()
    } else if safe(word) == word {
        format!("'{}'", word.replace('\'', r"'\''"))
    } else {
        // Escapes keep the command on one line, and control characters off the terminal.
        let escape = |byte: u8| match char::from(byte) {
            plain if is_plain(plain) => plain.to_string(),
            _ => format!("\\{byte:03o}"),
        };
        format!("$'{}'", word.bytes().map(escape).collect::<String>())
    }
}

/// `valpd` with these arguments, on one line.
pub fn command(words: &[String]) -> String {
    words
        .iter()
        .fold("valpd".to_owned(), |line, word| line + " " + &quoted(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_reads_back_every_word() {
        let words = [
            "plain.bif",
            "",
            "a b",
            "it's",
            "$(id) `id` *;~!",
            "é\n1\u{1b}'\\",
        ]
        .map(String::from);
        let line = command(&words);
        assert_eq!(safe(&line), line);
        let script = format!("valpd() {{ printf '%s\\0' \"$@\"; }}; {line}");
        let output = std::process::Command::new("bash")
            .args(["-c", &script])
            .output()
            .unwrap();
        assert_eq!(
            String::from_utf8(output.stdout).unwrap(),
            words.join("\0") + "\0"
        );
    }
}
