//! Commands as lines for a shell.

use crate::text::safe;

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
