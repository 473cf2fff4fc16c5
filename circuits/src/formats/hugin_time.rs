//! Time in Hugin's NET language: temporal clones, and the hints that the library NIP adds.

use std::collections::{HashMap, HashSet};

use super::ReadOptions;
use super::attributes::{Attribute, Attributes};
use super::draft::{Draft, DraftTime, DraftVariable, TimeForm};
use super::limits;
use super::source::Source;
use super::tokens::Token;
use crate::network::VariableId;
use crate::spelling::hint;
use crate::time::Twins;
use crate::{Error, Result};

/// What a file has said of time so far.
#[derive(Default)]
pub(super) struct Time<'a> {
    /// Each clone's position among the variables, and its master.
    clones: Vec<(usize, Token<'a>)>,
    slices: Option<Token<'a>>,
    /// Each node with `NIP_next`, and the node that it names.
    hints: Vec<(Token<'a>, Token<'a>)>,
}

impl<'a> Time<'a> {
    /// Takes an attribute of the net or the class.
    pub fn note_setting(&mut self, setting: &Attribute<'a>) {
        if setting.key.is("HR_DBN_Num_Slices") {
            self.slices = setting.word();
        }
    }

    pub fn note_node(&mut self, name: &Token<'a>, attributes: &Attributes<'a>) {
        let hints = attributes
            .0
            .iter()
            .filter(|attribute| attribute.key.is("NIP_next"));
        (self.hints).extend(hints.filter_map(|next| Some((name.clone(), next.word()?))));
    }

    /// It gets its states at the end, since its master may come later.
    pub fn declare_clone(&mut self, draft: &mut Draft<'a>, name: Token<'a>, master: Token<'a>) {
        self.clones.push((draft.variables.len(), master));
        let states = Vec::new();
        draft.variables.push(DraftVariable { name, states });
    }

    pub fn finish(
        self,
        source: &Source,
        draft: &mut Draft<'a>,
        options: &ReadOptions,
    ) -> Result<()> {
        if self.clones.is_empty() {
            (draft.warnings).extend(self.warning(source).filter(|_| !options.has_previous));
            return Ok(());
        }
        self.check_parents(source, draft)?;
        let twins = self.twins(source, draft)?;
        let mut room = limits::STATES;
        for &Twins { later, earlier } in &twins {
            let master = &draft.variables[later.index()];
            let exceeded = || source.locate(limits::too_many_states(), &master.name.span);
            room = room.checked_sub(master.states.len()).ok_or_else(exceeded)?;
            draft.variables[earlier.index()].states = master.states.clone();
        }
        draft.time = Some(DraftTime {
            form: TimeForm::Clones(twins),
            slices: self.slices,
        });
        Ok(())
    }

    fn warning(&self, source: &Source) -> Option<Error> {
        let flag = |(earlier, later): &(Token<'_>, Token<'_>)| {
            let pair = format!("{}={}", later.text, earlier.text);
            match pair
                .chars()
                .all(|c| c.is_alphanumeric() || "_=.-".contains(c))
            {
                true => format!("--previous {pair}"),
                false => format!("--previous '{}'", pair.replace('\'', r"'\''")),
            }
        };
        let flags = Vec::from_iter(self.hints.iter().map(flag)).join(" ");
        let cause = "NIP_next marks an arc through time, but the network is read as a plain one";
        let remedy = format!("to make it dynamic, pass {flags}");
        let place = &self.hints.first()?.1.span;
        Some(
            source
                .error("ignored-time", place, cause, remedy)
                .into_warning(),
        )
    }

    fn check_parents(&self, source: &Source, draft: &Draft<'_>) -> Result<()> {
        let name = |&(at, _): &(usize, _)| &*draft.variables[at].name.text;
        let clones: HashSet<&str> = self.clones.iter().map(name).collect();
        for table in draft
            .tables
            .iter()
            .filter(|t| clones.contains(&*t.child.text))
        {
            if let Some(parent) = table.parents.iter().find(|p| !clones.contains(&*p.text)) {
                let (clone, name) = (table.child.quoted(), parent.quoted());
                let cause =
                    format!("the temporal clone {clone} has the parent {name}, which is no clone");
                let remedy = "give it only clones as parents";
                return Err(source.error("bad-temporal-arc", &parent.span, cause, remedy));
            }
        }
        Ok(())
    }

    fn twins(&self, source: &Source, draft: &Draft<'_>) -> Result<Vec<Twins>> {
        let names = || draft.variables.iter().map(|variable| &*variable.name.text);
        let mut masters: HashMap<&str, u32> = names().zip(0..).collect();
        for &(at, _) in &self.clones {
            masters.remove(&*draft.variables[at].name.text);
        }
        let twins = |(at, master): &(usize, Token<'_>)| {
            let Some(&later) = masters.get(&*master.text) else {
                let clone = draft.variables[*at].name.quoted();
                let cause = format!(
                    "{clone} is a clone of {}, which is no regular node",
                    master.quoted()
                );
                let remedy = hint(
                    &master.text,
                    "nodes",
                    names().filter(|name| masters.contains_key(name)),
                );
                return Err(source.error("unknown-variable", &master.span, cause, remedy));
            };
            let (later, earlier) = (VariableId(later), VariableId(*at as u32));
            Ok(Twins { later, earlier })
        };
        self.clones.iter().map(twins).collect()
    }
}
