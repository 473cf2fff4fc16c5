//! Reads Netica's DNET text format.

use std::collections::{HashMap, HashSet};

use super::attributes::{self, Attribute, Attributes, PUNCTUATION, intervals};
use super::diagram::{DraftUtility, signed};
use super::draft::{Draft, DraftTable, DraftVariable, Part, Unsupported};
use super::limits;
use super::source::Source;
use super::tokens::{Comments, Cursor, Token};
use crate::Result;

fn start(source: &Source) -> Cursor<'_> {
    Cursor::new(source, Comments::Slashes, PUNCTUATION)
}

pub(super) fn recognises(source: &Source) -> bool {
    start(source).peek_word() == "bnet"
}

pub(super) fn read(source: &Source) -> Result<Draft<'_>> {
    let mut cursor = start(source);
    let mut draft = Draft::default();
    cursor.word("`bnet`")?;
    draft.set_name(&cursor.name("the name of the network")?.text);
    let (mut nodes, mut outside) = (Vec::new(), HashSet::new());
    block(&mut cursor, &mut |cursor, kind| {
        if kind.is("define") {
            let cause =
                "`define` makes classes of nodes, and object-oriented networks are not supported";
            let remedy = "open the file in Netica and save it again";
            return Err(source.error("unsupported-model", &kind.span, cause, remedy));
        }
        if kind.is("param") {
            outside.insert(cursor.name("the name of a parent")?.text);
        }
        if !kind.is("node") {
            return attributes::skip(cursor, true);
        }
        let name = cursor.name("the name of a node")?;
        let attributes = block(cursor, &mut |cursor, _| attributes::skip(cursor, true))?;
        let node = Node {
            source,
            name,
            attributes,
        };
        match node.kind()? {
            Kind::Constant => {}
            Kind::Utility => draft.diagram.utilities.push(node.utility()?),
            kind => nodes.push((node, kind)),
        }
        Ok(())
    })?;
    cursor.eat(';');
    if cursor.peek().is_some() {
        return Err(cursor.unexpected("the end of the file after one network"));
    }
    let mut room = limits::STATES;
    for (node, kind) in nodes {
        let states = node.states(room)?;
        room = room.saturating_sub(states.len());
        let mut table = node.table(&states)?;
        if let Some(parent) = table.parents.iter().find(|p| outside.contains(&p.text)) {
            let cause = format!(
                "this is a fragment of a network: the parent {} is in another file",
                parent.quoted()
            );
            let remedy =
                "join it to the network that has its parents in Netica, and save the whole";
            return Err(source.error("unsupported-model", &parent.span, cause, remedy));
        }
        if table.parts.is_empty() && node.attributes.get("equation")?.is_none() {
            table.parts.push(Part::Even);
        }
        match kind {
            // Its table is the policy that was last found.
            Kind::Decision => draft.add_decision(table.child, table.parents),
            _ => draft.tables.push(table),
        }
        for key in ["evidence", "likelihood", "value"] {
            if let Some(finding) = node.attributes.get(key)? {
                draft
                    .findings
                    .push(Token::new(node.name.text.clone(), finding.span()));
                break;
            }
        }
        if node.is_continuous()? {
            draft.set_edges(&node.name, &node.attributes.names("levels")?);
        }
        let name = node.name;
        draft.variables.push(DraftVariable { name, states });
    }
    Ok(draft)
}

/// The attributes between braces. `inner` takes each block within, after the word for its kind.
fn block<'a>(
    cursor: &mut Cursor<'a>,
    inner: &mut dyn FnMut(&mut Cursor<'a>, Token<'a>) -> Result<()>,
) -> Result<Attributes<'a>> {
    let mut attributes = Attributes::default();
    cursor.expect('{')?;
    while !cursor.eat('}') {
        if cursor.eat(';') {
            continue;
        }
        let key = cursor.word("an attribute or `}`")?;
        match cursor.peek() {
            Some('=') => attributes.0.push(Attribute::read(cursor, key)?),
            Some('(' | ';') => return Err(cursor.unexpected("`=`")),
            _ => inner(cursor, key)?,
        }
    }
    Ok(attributes)
}

enum Kind {
    Chance,
    Decision,
    Utility,
    Constant,
}

struct Node<'a> {
    source: &'a Source,
    name: Token<'a>,
    attributes: Attributes<'a>,
}

impl<'a> Node<'a> {
    fn kind(&self) -> Result<Kind> {
        let (source, name) = (self.source, &self.name);
        let is_delay = |delay: &Token<'_>| delay.text.parse() != Ok(0.0);
        if self.attributes.names("delays")?.iter().any(is_delay) {
            return Err(Unsupported::Delay.refuse(source, name));
        }
        match self.attributes.word("kind")? {
            Some(kind) if kind.is("CONSTANT") || kind.is("ASSUME") => Ok(Kind::Constant),
            Some(kind) if kind.is("DECISION") => Ok(Kind::Decision),
            Some(kind) if kind.is("UTILITY") => Ok(Kind::Utility),
            Some(kind) if !kind.is("NATURE") => {
                Err(Unsupported::refuse_kind(source, &kind.text, name))
            }
            _ => Ok(Kind::Chance),
        }
    }

    /// A value is a number or `@imposs`. A discrete node's may also be a state, by name or as
    /// `#INDEX`, which stands for its level.
    fn utility(&self) -> Result<DraftUtility<'a>> {
        let states = self.attributes.names("states")?;
        let places: HashMap<&str, usize> =
            states.iter().map(|state| &*state.text).zip(0..).collect();
        let levels = match self.is_continuous()? {
            true => Vec::new(),
            false => self.attributes.names("levels")?,
        };
        let value = |word: &Token<'a>| {
            let index = word
                .text
                .strip_prefix('#')
                .and_then(|index| index.parse().ok());
            let level = (index.or(places.get(&*word.text).copied())).and_then(|at| levels.get(at));
            (!word.is("@imposs"))
                .then(|| signed(self.source, level.unwrap_or(word)))
                .transpose()
        };
        let values: Result<_> = self
            .attributes
            .names("functable")?
            .iter()
            .map(value)
            .collect();
        Ok(DraftUtility::new(
            self.name.clone(),
            self.attributes.names("parents")?,
            values?,
        ))
    }

    fn is_continuous(&self) -> Result<bool> {
        Ok(self
            .attributes
            .word("discrete")?
            .is_some_and(|word| word.is("FALSE")))
    }

    /// States go by their names or, lacking those, their intervals, titles, levels or positions.
    fn states(&self, room: usize) -> Result<Vec<Token<'a>>> {
        let is_continuous = self.is_continuous()?;
        let levels = self.attributes.names("levels")?;
        let titles = self.attributes.names("statetitles")?;
        let [second, third] = if is_continuous {
            [intervals(&levels), titles]
        } else {
            [titles, levels]
        };
        for states in [self.attributes.names("states")?, second, third] {
            if !states.is_empty() && states.iter().all(|state| !state.text.is_empty()) {
                return Ok(states);
            }
        }
        if is_continuous {
            return Err(Unsupported::Continuous.refuse(self.source, &self.name));
        }
        let Some(word) = self.attributes.word("numstates")? else {
            return Ok(Vec::new());
        };
        let count = word.count(self.source, "the number of states")?;
        if count > room {
            return Err(self.source.locate(limits::too_many_states(), &word.span));
        }
        Ok(Token::numbered(count, &word.span))
    }

    fn table(&self, states: &[Token<'a>]) -> Result<DraftTable<'a>> {
        let mut parts = Vec::new();
        if let Some(probs) = self.attributes.get("probs")? {
            parts.push(Part::LastStateOptional(probs.numbers_or_marks()?));
        } else if let Some(function) = self.attributes.get("functable")? {
            let mut results = function.names()?;
            self.name_results(&mut results, states)?;
            parts.push(Part::Function(results, function.span()));
        }
        Ok(DraftTable {
            child: self.name.clone(),
            parents: self.attributes.names("parents")?,
            parts,
        })
    }

    /// A function's result may also be `#INDEX`, or a value among the node's levels.
    fn name_results(&self, results: &mut [Token<'a>], states: &[Token<'a>]) -> Result<()> {
        let value = |token: &Token<'_>| token.text.parse::<f64>().ok();
        let levels: Option<Vec<f64>> = self.attributes.names("levels")?.iter().map(value).collect();
        let levels = Levels::new(levels.unwrap_or_default(), self.is_continuous()?);
        for result in results {
            let index = match result.text.strip_prefix('#') {
                Some(index) => index.parse().ok(),
                None => value(result).and_then(|value| levels.state(value)),
            };
            if let Some(state) = index.and_then(|index: usize| states.get(index)) {
                result.text = state.text.clone();
            }
        }
        Ok(())
    }
}

/// The values of a node's states, or the bounds between them.
struct Levels {
    /// In rising order, each with its position in the file.
    sorted: Vec<(f64, usize)>,
    are_bounds: bool,
}

impl Levels {
    fn new(levels: Vec<f64>, are_bounds: bool) -> Self {
        let mut sorted: Vec<_> = levels.into_iter().zip(0..).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { sorted, are_bounds }
    }

    /// An interval holds its lower bound; the highest holds its upper bound too.
    fn state(&self, value: f64) -> Option<usize> {
        let first_equal = self.sorted.partition_point(|level| level.0 < value);
        let &(level, position) = self.sorted.get(first_equal)?;
        if !self.are_bounds {
            return (level == value).then_some(position);
        }
        let upper = (first_equal + usize::from(level == value)).min(self.sorted.len() - 1);
        Some(
            self.sorted[upper.checked_sub(1)?]
                .1
                .min(self.sorted[upper].1),
        )
    }
}
