//! The user's text, written so that it stays text in Markdown.

use std::fmt::Write;

pub(super) fn lines(lines: impl Iterator<Item = String>) -> String {
    lines.collect::<Vec<_>>().join("\n")
}

/// Text for a paragraph or a table's cell, with no markup in it.
pub(super) fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    let mut after_letter = false;
    for character in text.chars() {
        // An underscore inside a word opens no emphasis.
        let is_markup = character.is_ascii_punctuation()
            && !",-+=%/".contains(character)
            && !(character == '_' && after_letter);
        if is_markup {
            let _ = write!(escaped, "&#{};", u32::from(character));
        } else if character.is_alphanumeric() {
            escaped.push(character);
        } else {
            escaped.extend(character.escape_debug());
        }
        after_letter = character.is_alphanumeric();
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_invisible_characters_are_spelled_out() {
        let text = "_a_b|`<i>\n\u{202e}да*/??/\"\\";
        assert_eq!(
            markdown(text),
            r"&#95;a_b&#124;&#96;&#60;i&#62;\n\u{202e}да&#42;/&#63;&#63;/&#34;&#92;"
        );
    }
}
