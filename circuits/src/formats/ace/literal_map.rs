//! Reads an `.lmap`: the variables, and what each literal of the circuit stands for.

use std::collections::HashMap;

use crate::Result;
use crate::formats::declared::Declared;
use crate::formats::draft::DraftVariable;
use crate::formats::limits;
use crate::formats::source::Source;
use crate::formats::tokens::Token;
use crate::network::{Variable, VariableId};

const PREFIX: &str = "cc$";

#[derive(Clone, Copy)]
pub(super) struct Literal {
    pub weight: f64,
    /// The variable and the state, if it is an indicator.
    pub indicator: Option<(VariableId, usize)>,
}

pub(super) struct LiteralMap {
    pub variables: Vec<Variable>,
    pub literals: HashMap<i64, Literal>,
}

pub(in crate::formats) fn is_literal_map(source: &Source) -> bool {
    entries(source).next().is_some()
}

/// Each line that counts: its kind, and the rest.
fn entries(source: &Source) -> impl Iterator<Item = (Token<'_>, Token<'_>)> {
    let lines = source.lines().filter(|line| line.text.starts_with(PREFIX));
    lines.map(|line| field(source, &field(source, &line).1))
}

/// The text before the first `$`, and the text after it.
fn field<'a>(source: &'a Source, text: &Token<'_>) -> (Token<'a>, Token<'a>) {
    split(source, text, text.text.find('$'))
}

/// The same for the last `$`, since a name may hold some.
fn last_field<'a>(source: &'a Source, text: &Token<'_>) -> (Token<'a>, Token<'a>) {
    split(source, text, text.text.rfind('$'))
}

fn split<'a>(source: &'a Source, text: &Token<'_>, at: Option<usize>) -> (Token<'a>, Token<'a>) {
    let (start, end) = (text.span.start, text.span.end);
    let (before, after) = at.map_or((end, end), |at| (start + at, start + at + 1));
    (source.token(start..before), source.token(after..end))
}

/// A literal's signed number.
pub(super) fn literal_number(source: &Source, word: &Token<'_>) -> Result<i64> {
    word.text.parse().map_err(|_| {
        let cause = format!("expected a literal, found {}", word.quoted());
        source.error(
            "syntax",
            &word.span,
            cause,
            "write a whole number, with or without a sign",
        )
    })
}

fn declarations(source: &Source) -> Result<Vec<DraftVariable<'_>>> {
    let (mut variables, mut room) = (Vec::new(), limits::STATES);
    for (kind, rest) in entries(source) {
        let (what, needed) = match &*kind.text {
            "K" => ("kind of circuit", "ALWAYS_SUM"),
            "S" => ("space of weights", "NORMAL"),
            "V" => {
                let (name, size) = last_field(source, &rest);
                let count = size.count(source, "the number of states")?;
                let exceeded = || source.locate(limits::too_many_states(), &size.span);
                room = room.checked_sub(count.max(1)).ok_or_else(exceeded)?;
                let states = Token::numbered(count, &size.span);
                variables.push(DraftVariable { name, states });
                continue;
            }
            _ => continue,
        };
        if !rest.is(needed) {
            let cause = format!(
                "the {what} is {}, and only {needed} is supported",
                rest.quoted()
            );
            let remedy = "compile the network for marginals, with plain weights";
            return Err(source.error("unsupported-model", &rest.span, cause, remedy));
        }
    }
    Ok(variables)
}

impl LiteralMap {
    pub fn read(source: &Source) -> Result<Self> {
        let declarations = declarations(source)?;
        let declared = Declared::new(source, &declarations)?;
        let mut literals = HashMap::new();
        for (kind, rest) in entries(source) {
            // A `P` is a constant that also says which table it came from.
            if !matches!(&*kind.text, "I" | "C" | "P") {
                continue;
            }
            let (number, rest) = field(source, &rest);
            let (weight, rest) = field(source, &rest);
            let mut literal = Literal {
                weight: weight.weight(source)?,
                indicator: None,
            };
            if kind.text == "I" {
                let (name, state) = last_field(source, &field(source, &rest).1);
                let id = declared.variable(&name)?;
                literal.indicator = Some((id, declared.state(id, &state)?));
            }
            if literals
                .insert(literal_number(source, &number)?, literal)
                .is_some()
            {
                let cause = format!("the literal {} is given twice", number.text);
                return Err(source.error("repeated-name", &number.span, cause, "keep only one"));
            }
        }
        let variables = declared.variables;
        Ok(Self {
            variables,
            literals,
        })
    }
}
