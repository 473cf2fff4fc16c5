//! The C identifiers of a network, its variables and their states.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use super::text::c_comment;
use crate::network::Network;

/// The most of a name that goes into an identifier.
const MAX_LENGTH: usize = 40;

/// Identifiers that differ from each other, whatever the names.
pub struct Constants {
    /// The prefix of files, types and functions.
    pub model: String,
    /// The same in capitals, for constants.
    pub prefix: String,
    /// One for each variable.
    pub variables: Vec<String>,
    /// One for each indicator.
    pub states: Vec<String>,
}

/// Capitals, digits and single underscores. A name with none of these gives its position.
fn cleaned(name: &str, position: usize) -> String {
    let spelled = [("<", " LT "), (">", " GT "), ("=", " EQ "), ("+", " PLUS ")]
        .iter()
        .fold(name.to_ascii_uppercase(), |name, (sign, word)| {
            name.replace(sign, word)
        });
    let words = spelled.split(|c: char| !c.is_ascii_alphanumeric());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    let mut cleaned = words.join("_");
    cleaned.truncate(MAX_LENGTH);
    match cleaned.trim_end_matches('_') {
        "" => format!("N{position}"),
        cleaned => cleaned.to_owned(),
    }
}

/// Where several want one identifier, each gets its position added, so that the plain identifier
/// cannot be taken for the wrong one.
fn distinct(wanted: &[(String, usize)]) -> Vec<String> {
    let mut claims: HashMap<&str, usize> = HashMap::new();
    for (identifier, _) in wanted {
        *claims.entry(identifier).or_default() += 1;
    }
    let mut made = HashSet::new();
    let settle = |(identifier, position): &(String, usize)| {
        let mut settled = identifier.clone();
        if claims[identifier.as_str()] > 1 {
            while claims.contains_key(settled.as_str()) || !made.insert(settled.clone()) {
                settled = format!("{settled}_N{position}");
            }
        }
        settled
    };
    wanted.iter().map(settle).collect()
}

impl Constants {
    /// The identifiers of `network`, under the prefix `model`.
    pub fn new(model: String, network: &Network) -> Self {
        let prefix = model.to_ascii_uppercase();
        let variables = network.variables().iter().enumerate();
        let variables: Vec<_> = variables
            .map(|(position, variable)| (cleaned(&variable.name, position), position))
            .collect();
        let variables = distinct(&variables);
        let mut states = Vec::new();
        for (variable, owner) in network.variables().iter().zip(&variables) {
            states.extend(variable.states.iter().enumerate().map(|(position, state)| {
                let state = cleaned(state, position);
                (format!("{prefix}_VAR_{owner}_IS_{state}"), position)
            }));
        }
        // A variable's identifier can be spelled like a state's.
        let variables = variables.iter().enumerate();
        let variables =
            variables.map(|(position, name)| (format!("{prefix}_VAR_{name}"), position));
        let mut variables = distinct(&variables.chain(states).collect::<Vec<_>>());
        Self {
            states: variables.split_off(network.variables().len()),
            variables,
            model,
            prefix,
        }
    }

    /// A `#define` for each variable and for each of its states.
    pub fn defines(&self, network: &Network) -> String {
        let mut names = String::new();
        for id in network.ids() {
            let variable = network.variable(id);
            let (constant, comment) = (&self.variables[id.index()], c_comment(&variable.name));
            let _ = writeln!(names, "\n#define {constant} {}u {comment}", id.0);
            let states = self.states[network.indicator_range(id)].iter();
            for (position, (constant, state)) in states.zip(&variable.states).enumerate() {
                let _ = writeln!(names, "#define {constant} {position}u {}", c_comment(state));
            }
        }
        names
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_clean_up_alike_all_get_their_position() {
        let names = ["a b", "a-b", "a b n0", ">=7.5", "да", "int"];
        let wanted: Vec<_> = (0..).zip(names).map(|(i, n)| (cleaned(n, i), i)).collect();
        assert_eq!(
            distinct(&wanted),
            ["A_B_N0_N0", "A_B_N1", "A_B_N0", "GT_EQ_7_5", "N4", "INT"]
        );
    }
}
