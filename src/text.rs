//! Names and numbers for people.

use std::borrow::Cow;

use valpd_circuits::Wide;
use valpd_circuits::network::{Network, VariableId};

const MOST_NAMES_IN_A_NOTE: usize = 5;

/// Whether a character could move the cursor, start an escape sequence or reorder a line.
fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with whatever a terminal would obey written as an escape.
pub fn safe(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let mut escaped = String::new();
    for character in text.chars() {
        if is_unsafe(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}

/// The first few of some variables, quoted.
pub fn some_names(network: &Network, ids: &[VariableId]) -> String {
    let shown = ids.iter().take(MOST_NAMES_IN_A_NOTE);
    let names: Vec<_> = shown
        .map(|&id| format!("{:?}", network.variable(id).name))
        .collect();
    names.join(", ") + if ids.len() > names.len() { ", ..." } else { "" }
}

/// Seven significant digits, since sums of money often differ only in their last.
pub fn utility(worth: Option<f64>) -> String {
    let rounded = worth.and_then(|worth| format!("{worth:.6e}").parse::<f64>().ok());
    rounded.map_or("forbidden".into(), |worth| {
        format!("{worth:?}").trim_end_matches(".0").to_owned()
    })
}

/// Five significant digits, at any magnitude.
pub fn number(value: impl Into<Wide>) -> String {
    let value: Wide = value.into();
    let trimmed = |digits: &str| {
        digits
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned()
    };
    let size = value.abs().to_f64();
    if value.is_zero() {
        "0".into()
    } else if (1e-3..1e4).contains(&size) {
        let decimals = (4.0 - size.log10().floor()) as usize;
        trimmed(&format!("{:.decimals$}", value.to_f64()))
    } else {
        let text = format!("{value:.4}");
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        format!("{}e{exponent}", trimmed(digits))
    }
}

/// Four decimals, unless they would show a small probability as 0.
pub fn probability(value: Wide) -> String {
    if value.is_zero() || value.to_f64() >= 1e-4 {
        format!("{:.4}", value.to_f64())
    } else {
        format!("{value:.1}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_five_digits_at_any_size() {
        let texts = [0.0, 0.3, 3.0 / 7.0, -1200.0, 0.99999999, 1e4, 1.25e-7].map(number);
        assert_eq!(
            texts,
            ["0", "0.3", "0.42857", "-1200", "1", "1e4", "1.25e-7"]
        );
        let tiny = Wide::from(2e-300) * Wide::from(1e-300);
        assert_eq!([number(tiny), probability(tiny)], ["2e-600", "2.0e-600"]);
    }

    #[test]
    fn a_terminal_obeys_nothing_in_a_name() {
        assert_eq!(safe("é\n\u{1b}[2J\u{202e}"), r"é\n\u{1b}[2J\u{202e}");
    }
}
