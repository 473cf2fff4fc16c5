//! The user's text, written so that it stays text in C.

use std::fmt::Write;

/// A string literal in plain ASCII, with no trigraph.
pub(super) fn c_string(text: &str) -> String {
    let mut literal = String::from('"');
    for byte in text.bytes() {
        if matches!(byte, b' '..=b'~') && !b"\"\\?".contains(&byte) {
            literal.push(byte.into());
        } else {
            let _ = write!(literal, "\\{byte:03o}");
        }
    }
    literal + "\""
}

/// A comment that quotes the text. Other scripts stay readable; what is invisible is spelled out.
pub fn c_comment(text: &str) -> String {
    let quoted = format!("{text:?}")
        .replace('*', "\\x2a")
        .replace("??", "?\\x3f");
    format!("/* {quoted} */")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comment_ends_trigraphs_and_invisible_characters_are_spelled_out() {
        let text = "_a_b|`<i>\n\u{202e}да*/??/\"\\";
        assert_eq!(
            c_comment(text),
            r#"/* "_a_b|`<i>\n\u{202e}да\x2a/?\x3f/\"\\" */"#
        );
        assert_eq!(c_string("é1??/\n\""), r#""\303\2511\077\077/\012\042""#);
    }
}
