//! Reads Hugin's NET language, as Hugin, SamIam, GeNIe, bnlearn, aGrUM and UnBBayes write it.

use super::ReadOptions;
use super::attributes::{Attribute, Attributes, PUNCTUATION, intervals};
use super::diagram::{Undefined, signed};
use super::draft::{Draft, DraftTable, DraftVariable, Part, Unsupported};
use super::hugin_time::Time;
use super::source::Source;
use super::spaced_names::rejoin_parents;
use super::tokens::{Comments, Cursor, Token};
use crate::Result;
use crate::text::is_blank;

fn start(source: &Source) -> Cursor<'_> {
    Cursor::new(source, Comments::Line('%'), PUNCTUATION)
}

pub(super) fn recognises(source: &Source) -> bool {
    let openers = [
        "net",
        "class",
        "node",
        "discrete",
        "continuous",
        "decision",
        "utility",
    ];
    openers.contains(&start(source).peek_word())
}

pub(super) fn read<'a>(source: &'a Source, options: &ReadOptions) -> Result<Draft<'a>> {
    let mut cursor = start(source);
    let mut draft = Draft {
        rows_are_weights: true,
        ..Draft::default()
    };
    let (mut classes, mut in_class) = (Vec::new(), false);
    let (mut time, mut undefined) = (Time::default(), Undefined::default());
    while in_class || cursor.peek().is_some() {
        if in_class && cursor.eat('}') {
            in_class = false;
            continue;
        }
        let (before, expected) = (cursor.clone(), "`node` or `potential`");
        let word = cursor.word(expected)?;
        match &*word.text {
            _ if in_class && cursor.peek() == Some('=') => {
                time.note_setting(&Attribute::read(&mut cursor, word)?);
            }
            "net" => {
                let settings = block(&mut cursor)?;
                settings
                    .0
                    .iter()
                    .for_each(|setting| time.note_setting(setting));
                if let Some(name) = settings.word("name")? {
                    draft.set_name(&name.text);
                }
            }
            "class" if !in_class => {
                let name = cursor.name("the name of a class")?;
                draft.set_name(&name.text);
                classes.push(name);
                cursor.expect('{')?;
                in_class = true;
            }
            "discrete" => {}
            kind @ ("node" | "decision") => {
                let variable = node(&mut cursor, &mut draft, &mut time)?;
                if kind == "decision" {
                    undefined.declare_decision(&variable);
                }
                draft.variables.push(variable);
            }
            "utility" => {
                undefined.declare_utility(node_name(&mut cursor)?);
                block(&mut cursor)?;
            }
            "temporal" => {
                let (clone, master) = clone_and_master(&mut cursor)?;
                block(&mut cursor)?;
                time.declare_clone(&mut draft, clone, master);
            }
            "potential" => potential(&mut cursor, &mut draft, &mut undefined)?,
            other => {
                let kind = Unsupported::named(other).ok_or_else(|| before.unexpected(expected))?;
                if cursor.peek_word() == "node" {
                    cursor.next_word();
                }
                return Err(kind.refuse(source, &cursor.name("the name of a node")?));
            }
        }
    }
    // Checked last, because an instance node is the clearer cause where there is one.
    if let Some(second) = classes.get(1) {
        return Err(Unsupported::Class.refuse(source, second));
    }
    undefined.finish(&mut draft);
    rejoin_parents(source, &mut draft)?;
    time.finish(source, &mut draft, options).map(|()| draft)
}

/// `CLONE : MASTER`. A colon ends no word elsewhere in the language, since names may hold one.
fn clone_and_master<'a>(cursor: &mut Cursor<'a>) -> Result<(Token<'a>, Token<'a>)> {
    let bare = cursor
        .peek_word()
        .find(':')
        .and_then(|end| cursor.take(end));
    let clone = bare.map_or_else(|| cursor.name("the name of a clone"), Ok)?;
    cursor.expect(':')?;
    Ok((clone, cursor.name("the name of its master")?))
}

/// A node's name. pgmpy writes one with spaces as it is, without quotes.
fn node_name<'a>(cursor: &mut Cursor<'a>) -> Result<Token<'a>> {
    let source = cursor.source;
    let mut name = cursor.name("the name of a node")?;
    while !source.text[name.span.start..].starts_with('"') {
        let mut ahead = cursor.clone();
        match ahead.next_word() {
            Some(word)
                if source.text[name.span.end..word.span.start]
                    .chars()
                    .all(|c| c != '\n' && is_blank(c)) =>
            {
                name = source.token(name.span.start..word.span.end);
                *cursor = ahead;
            }
            _ => break,
        }
    }
    Ok(name)
}

fn block<'a>(cursor: &mut Cursor<'a>) -> Result<Attributes<'a>> {
    let mut attributes = Attributes::default();
    cursor.expect('{')?;
    while !cursor.eat('}') {
        if !cursor.eat(';') {
            let key = cursor.word("an attribute or `}`")?;
            attributes.0.push(Attribute::read(cursor, key)?);
        }
    }
    Ok(attributes)
}

fn node<'a>(
    cursor: &mut Cursor<'a>,
    draft: &mut Draft<'a>,
    time: &mut Time<'a>,
) -> Result<DraftVariable<'a>> {
    let name = node_name(cursor)?;
    let attributes = block(cursor)?;
    time.note_node(&name, &attributes);
    let mut states = attributes.names("states")?;
    let subtype = attributes.word("subtype")?;
    let is_of = |kind| subtype.as_ref().is_some_and(|subtype| subtype.is(kind));
    if is_of("interval") {
        draft.set_edges(&name, &attributes.names("state_values")?);
    }
    // Numbered and interval nodes leave their labels empty.
    if states.iter().all(|state| state.text.is_empty()) {
        let values = attributes.names("state_values")?;
        if values.len() == states.len() {
            states = values;
        } else if values.len() == states.len() + 1 {
            states = intervals(&values);
        } else if let (true, [no, yes]) = (is_of("boolean"), &mut states[..]) {
            (no.text, yes.text) = ("false".into(), "true".into());
        }
    }
    for (index, state) in states.iter_mut().enumerate() {
        if state.text.is_empty() {
            state.text = index.to_string().into();
        }
    }
    Ok(DraftVariable { name, states })
}

fn potential<'a>(
    cursor: &mut Cursor<'a>,
    draft: &mut Draft<'a>,
    undefined: &mut Undefined<'a>,
) -> Result<()> {
    cursor.expect('(')?;
    let child = node_name(cursor)?;
    let mut parents: Vec<Token<'a>> = Vec::new();
    if cursor.eat('|') {
        while cursor.peek() != Some(')') {
            parents.push(cursor.name("a parent or `)`")?);
            cursor.eat(',');
        }
    }
    if !cursor.eat(')') {
        return Err(cursor.unexpected("`|` or `)`"));
    }
    let attributes = block(cursor)?;
    if attributes.get("model_data")?.is_some() {
        draft.expressions.push(child.clone());
    }
    let utilities = || {
        attributes
            .names("data")?
            .iter()
            .map(|word| signed(cursor.source, word))
            .collect()
    };
    if let Some((child, parents)) = undefined.define(draft, (child, parents), utilities)? {
        let data = attributes
            .get("data")?
            .map(Attribute::numbers)
            .transpose()?;
        let parts = data.into_iter().map(Part::ChildFastest).collect();
        draft.tables.push(DraftTable {
            child,
            parents,
            parts,
        });
    }
    Ok(())
}
