//! Finds names with spaces again in a list of parents that only spaces part, as pgmpy writes it.

use std::collections::HashMap;

use super::draft::{Draft, DraftTable, TimeForm};
use super::source::Source;
use super::tokens::Token;
use crate::Result;
use crate::text::is_blank;

/// Longer names are not looked for, which keeps the search linear.
const MOST_WORDS: usize = 32;

/// Each declared name, by its words.
type Names<'a> = HashMap<Vec<&'a str>, &'a str>;

/// Joins the words in each table's parents into declared names. A list that cannot be read so is
/// left for the validation to refuse.
pub(super) fn rejoin_parents(source: &Source, draft: &mut Draft<'_>) -> Result<()> {
    let declared = || draft.variables.iter().map(|variable| &*variable.name.text);
    if !declared().any(|name| name.contains(is_blank)) {
        return Ok(());
    }
    let mut names = Names::new();
    for name in declared() {
        let words: Vec<_> = name.split(is_blank).filter(|w| !w.is_empty()).collect();
        // Of names that differ only in their spaces, a list cannot show which it means.
        names.entry(words).and_modify(|n| *n = "").or_insert(name);
    }
    names.retain(|_, name| !name.is_empty());
    let later = match draft.time.as_mut().map(|time| &mut time.form) {
        Some(TimeForm::Plate { later, .. }) => &mut later[..],
        _ => &mut [],
    };
    let usual = draft.tables.iter_mut().map(|table| (table, false));
    for (table, is_temporal) in usual.chain(later.iter_mut().map(|table| (table, true))) {
        if let Some(parents) = rejoined(source, &names, table, is_temporal)? {
            table.parents = parents;
        }
    }
    Ok(())
}

fn rejoined<'a>(
    source: &Source,
    names: &Names<'_>,
    table: &DraftTable<'a>,
    may_name_child: bool,
) -> Result<Option<Vec<Token<'a>>>> {
    let tokens = &table.parents;
    let words: Vec<&str> = tokens.iter().map(|word| &*word.text).collect();
    // For each word, a name that starts there and lets the rest be read, and where it ends.
    let mut choices: Vec<Option<(&str, usize)>> = vec![None; words.len()];
    let mut has_rival = vec![false; words.len()];
    for start in (0..words.len()).rev() {
        for end in start + 1..=words.len().min(start + MOST_WORDS) {
            let name = names.get(&words[start..end]);
            if let Some(&name) = name.filter(|&&name| may_name_child || name != table.child.text)
                && choices.get(end).is_none_or(Option::is_some)
            {
                has_rival[start] = choices[start].replace((name, end)).is_some();
            }
        }
    }
    let (mut parents, mut start) = (Vec::new(), 0);
    while start < words.len() {
        let Some((name, end)) = choices[start] else {
            return Ok(None);
        };
        let span = tokens[start].span.start..tokens[end - 1].span.end;
        if has_rival[start] {
            let child = table.child.quoted();
            let cause = format!("the parents of {child} can be split into names in two ways");
            let remedy = "save the network as XMLBIF, or give its variables names without spaces";
            return Err(source.error("ambiguous-name", &span, cause, remedy));
        }
        parents.push(Token::new(name.to_owned(), span));
        start = end;
    }
    Ok(Some(parents))
}
