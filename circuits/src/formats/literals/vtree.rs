//! A vtree, for the variables that it names.

use hashbrown::HashMap;

use super::formula::variable_count;
use crate::Result;
use crate::formats::line::Line;
use crate::formats::source::Source;

const REMEDY: &str = "use the vtree that was saved with this circuit";

/// The variable of each leaf, from 0, by the leaf's number. Every variable has one.
pub(super) struct Vtree(HashMap<usize, u32>);

impl Vtree {
    pub fn read(source: &Source) -> Result<Self> {
        if source.first_word() != "vtree" {
            return Err(super::lacks_vtree(&format!(
                "{} does not start with `vtree`",
                source.name
            )));
        }
        let (_, lines) = source.counted_lines(REMEDY)?;
        let count = source
            .node_lines("")
            .filter(|line| line.peek() == "L")
            .count();
        let (mut leaves, mut has_leaf) = (HashMap::new(), vec![false; count]);
        for mut line in lines {
            let (kind, id) = (line.word("a node")?, line.count("the node's number")?);
            match &*kind.text {
                "L" => {
                    let number = line.count("the variable")?;
                    let index = variable_count(&line, number as u64)?.wrapping_sub(1);
                    let is_new = has_leaf
                        .get_mut(index)
                        .is_some_and(|had| !std::mem::replace(had, true));
                    if !is_new || leaves.insert(id, index as u32).is_some() {
                        let cause =
                            format!("the leaves do not hold each variable from 1 to {count} once");
                        return Err(line.fault(cause));
                    }
                }
                "I" => {
                    _ = (
                        line.count("the left child")?,
                        line.count("the right child")?,
                    )
                }
                _ => return Err(line.fault(format!("{} is no node of a vtree", kind.quoted()))),
            }
            line.end()?;
        }
        Ok(Self(leaves))
    }

    pub fn variables(&self) -> usize {
        self.0.len()
    }

    /// The variable of the leaf that a circuit's line names.
    pub fn variable_at(&self, line: &Line<'_>, leaf: usize) -> Result<u32> {
        let found = self.0.get(&leaf).copied();
        found.ok_or_else(|| Self::mismatch(line, format!("the vtree has no leaf {leaf}")))
    }

    pub fn mismatch(line: &Line<'_>, cause: String) -> crate::Error {
        line.source.error("bad-circuit", &line.span, cause, REMEDY)
    }
}
