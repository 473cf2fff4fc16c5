//! The C identifiers of a network, its variables and their states.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::iter::once;

use super::signs::spelled_out;
use super::text::c_comment;
use crate::network::{Network, VariableId};

/// The most of a name that goes into an identifier.
const MAX_LENGTH: usize = 40;
/// The most constants that a warning names.
const MAX_TOLD: usize = 3;

/// The identifiers of one variable or state.
pub struct Constant {
    /// It lacks some signs, such as that of `-1`. Users' programs have it, so it never changes.
    pub plain: String,
    /// The one with all signs, where that is another.
    signed: Option<String>,
}

impl Constant {
    /// The one to show.
    pub fn best(&self) -> &str {
        self.signed.as_ref().unwrap_or(&self.plain)
    }

    /// All that a header defines, the best first.
    pub fn identifiers(&self) -> impl Iterator<Item = &String> {
        self.signed.iter().chain([&self.plain])
    }
}

/// Identifiers that differ from each other, whatever the names.
pub struct Constants {
    /// The prefix of files, types and functions.
    pub model: String,
    /// The same in capitals, for constants.
    pub prefix: String,
    /// One for each variable that users know.
    pub variables: Vec<Constant>,
    /// One for each of their states.
    pub states: Vec<Constant>,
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

fn with_signs(name: &str, position: usize) -> String {
    cleaned(&spelled_out(name), position)
}

/// Whether the name has a sign that its plain identifier lacks.
pub fn loses_sign(name: &str) -> bool {
    spelled_out(name) != name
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

/// An identifier for each variable and then for each state, with its position.
fn identifiers(
    prefix: &str,
    network: &Network,
    spell: fn(&str, usize) -> String,
) -> Vec<(String, usize)> {
    let variables = network
        .user_ids()
        .map(|id| network.variable(id))
        .enumerate();
    let variables: Vec<_> = variables
        .map(|(position, variable)| (spell(&variable.name, position), position))
        .collect();
    let variables = distinct(&variables);
    let mut wanted: Vec<_> = (variables.iter().zip(0..))
        .map(|(name, position)| (format!("{prefix}_VAR_{name}"), position))
        .collect();
    for (variable, owner) in network.variables().iter().zip(&variables) {
        wanted.extend(variable.states.iter().enumerate().map(|(position, state)| {
            let state = spell(state, position);
            (format!("{prefix}_VAR_{owner}_IS_{state}"), position)
        }));
    }
    // A variable's identifier can be spelled like a state's.
    let positions = wanted.iter().map(|entry| entry.1);
    distinct(&wanted).into_iter().zip(positions).collect()
}

impl Constants {
    /// The identifiers of `network`, under the prefix `model`.
    pub fn new(model: String, network: &Network) -> Self {
        let prefix = model.to_ascii_uppercase();
        let [plain, signed] =
            [cleaned, with_signs].map(|spell| identifiers(&prefix, network, spell));
        let mut taken: HashSet<_> = plain.iter().map(|entry| entry.0.clone()).collect();
        let pair = |((plain, _), (mut signed, position)): ((String, _), (String, usize))| {
            let signed = (signed != plain).then(|| {
                while !taken.insert(signed.clone()) {
                    signed = format!("{signed}_N{position}");
                }
                signed
            });
            Constant { plain, signed }
        };
        let mut variables: Vec<_> = plain.into_iter().zip(signed).map(pair).collect();
        Self {
            states: variables.split_off(network.user_ids().count()),
            variables,
            model,
            prefix,
        }
    }

    /// A `#define` for each identifier of each variable and of its states.
    pub fn defines(&self, network: &Network) -> String {
        let mut names = String::new();
        for id in network.user_ids() {
            names.push('\n');
            for (constant, value, name) in self.of_variable(network, id) {
                for identifier in constant.identifiers() {
                    let _ = writeln!(names, "#define {identifier} {value}u {}", c_comment(name));
                }
            }
        }
        names
    }

    /// The constant, the value and the name of a variable, and then of each of its states.
    fn of_variable<'a>(
        &'a self,
        network: &'a Network,
        id: VariableId,
    ) -> impl Iterator<Item = (&'a Constant, usize, &'a str)> {
        let variable = network.variable(id);
        let states = self.states[network.indicator_range(id)].iter();
        let states = states.zip(&variable.states).enumerate();
        once((&self.variables[id.index()], id.index(), &*variable.name))
            .chain(states.map(|(value, (constant, name))| (constant, value, &**name)))
    }

    /// The warning, if a plain identifier reads as another name than its own.
    pub fn warning(&self, network: &Network) -> Option<String> {
        let all = network
            .user_ids()
            .flat_map(|id| self.of_variable(network, id));
        let mut misleading =
            all.filter(|&(constant, _, name)| constant.signed.is_some() && loses_sign(name));
        let told = misleading
            .by_ref()
            .take(MAX_TOLD)
            .map(|(constant, _, name)| {
                format!(
                    "{} means {name:?}, so use {}",
                    constant.plain,
                    constant.best()
                )
            });
        let told = told.collect::<Vec<_>>().join("; ");
        let more = match misleading.count() {
            0 => String::new(),
            count => format!("; the headers have {count} more such pairs"),
        };
        (!told.is_empty()).then(|| format!("a constant drops its name's sign: {told}{more}"))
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

    #[test]
    fn a_sign_becomes_a_word_and_a_hyphen_does_not() {
        for (name, identifier) in [
            ("-2.5", "MINUS_2_5"),
            ("\u{2212}3", "MINUS_3"),
            ("AB-", "AB_MINUS"),
            ("ER-/PR+", "ER_MINUS_PR_PLUS"),
            ("<=-4", "LT_EQ_MINUS_4"),
            ("-9--2", "MINUS_9_MINUS_2"),
            ("-9to-2", "MINUS_9TO_MINUS_2"),
            ("below_-5", "BELOW_MINUS_5"),
            ("1e-3", "1E_MINUS_3"),
            (".5", "POINT_5"),
            ("!up", "NOT_UP"),
            ("x!=0", "X_NOT_EQ_0"),
            ("~up", "TILDE_UP"),
            ("≥7", "GT_EQ_7"),
            ("-", "MINUS"),
        ] {
            assert_eq!(with_signs(name, 0), identifier);
        }
        for name in [
            "x-ray", "stage-2", "5-12", "5 - 12", "5%-9%", "5~9", "1..5", "7.5", "stop!", "<=3",
            "+1",
        ] {
            assert!(!loses_sign(name), "{name}");
        }
    }
}
