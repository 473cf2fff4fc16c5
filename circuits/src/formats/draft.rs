//! A Bayesian network as a file states it, before any check. Each reader's job is to fill one in.

use super::diagram::DraftDiagram;
use super::limits;
use super::source::{Source, Span};
use super::tokens::Token;
use crate::network::Intervals;
use crate::spelling::Quoted;
use crate::{Error, Result, time};

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub name: Option<String>,
    pub variables: Vec<DraftVariable<'a>>,
    pub tables: Vec<DraftTable<'a>>,
    /// Whether the format lets a row sum to anything.
    pub rows_are_weights: bool,
    /// The variables with saved findings, each with the finding's place.
    pub findings: Vec<Token<'a>>,
    /// The variables whose table has an expression beside its numbers.
    pub expressions: Vec<Token<'a>>,
    /// The variables that declare intervals; `None` where those make no sense.
    pub intervals: Vec<(Token<'a>, Option<Intervals>)>,
    /// What makes the network dynamic.
    pub time: Option<DraftTime<'a>>,
    pub diagram: DraftDiagram<'a>,
    /// What the reader itself has to tell.
    pub warnings: Vec<Error>,
}

impl<'a> Draft<'a> {
    /// Names the network, unless `name` is only a tool's placeholder.
    pub fn set_name(&mut self, name: &str) {
        self.name = (!is_placeholder(name)).then(|| name.to_owned());
    }

    /// Records the edges between the states of `variable`, if there are any.
    pub fn set_edges(&mut self, variable: &Token<'a>, edges: &[Token<'_>]) {
        if !edges.is_empty() {
            let edges: Option<Vec<f64>> = edges.iter().map(|e| e.text.parse().ok()).collect();
            let intervals = edges.and_then(|edges| Intervals::between(&edges));
            self.intervals.push((variable.clone(), intervals));
        }
    }
}

pub(super) fn is_placeholder(name: &str) -> bool {
    ["", "unknown", "unnamed", "unnamedBN", "untitled", "no_name"]
        .iter()
        .any(|placeholder| name.eq_ignore_ascii_case(placeholder))
}

pub(super) struct DraftTime<'a> {
    pub form: TimeForm<'a>,
    /// The number of slices that the file states.
    pub slices: Option<Token<'a>>,
}

pub(super) enum TimeForm<'a> {
    /// GeNIe's: the draft's own tables are those of the first slice.
    Plate {
        /// For each variable.
        spans: Vec<time::Span>,
        /// The tables of later slices. They name their earlier parents only, which follow the usual ones.
        later: Vec<DraftTable<'a>>,
    },
    /// Hugin's: some variables are clones, each of which is its master one slice earlier.
    Clones(Vec<time::Twins>),
}

pub(super) struct DraftVariable<'a> {
    pub name: Token<'a>,
    pub states: Vec<Token<'a>>,
}

pub(super) struct DraftTable<'a> {
    pub child: Token<'a>,
    pub parents: Vec<Token<'a>>,
    /// Together they must give each row once.
    pub parts: Vec<Part<'a>>,
}

/// Some rows of a table. In every order, the last parent changes faster than the first.
pub(super) enum Part<'a> {
    /// All rows, one after another.
    ChildFastest(Numbers),
    /// The same, but each row may leave out its last entry.
    LastStateOptional(Numbers),
    /// All rows, one state of the child after another.
    ChildSlowest(Numbers),
    /// The row for these states of the parents.
    Row(Vec<Token<'a>>, Numbers),
    /// Every row that nothing else gives.
    Default(Numbers),
    /// For each row, the state that is certain.
    Function(Vec<Token<'a>>, Span),
    /// Every row is even, as the format's own tool has it for a node with no table.
    Even,
    /// Likewise, for a decision.
    Chosen,
    /// GeNIe's noisy-MAX.
    NoisyMax {
        strengths: Vec<Token<'a>>,
        parameters: Numbers,
    },
}

/// Stands for an entry that Netica marks as impossible or undefined.
pub(super) const MARKED: f64 = f64::INFINITY;

pub(super) fn is_mark(token: &Token<'_>) -> bool {
    token.is("@imposs") || token.is("@undef")
}

/// Finite, non-negative numbers and where they stand, but for [`MARKED`]. A placeholder is NaN.
pub(super) struct Numbers {
    pub values: Vec<f64>,
    /// Half the size of a [`Span`], which the limit on a file's size allows.
    places: Vec<[u32; 2]>,
    introduction: Span,
}

impl Numbers {
    /// None yet; `introduction` is the text that announces them.
    pub fn new(introduction: Span) -> Self {
        Self {
            values: Vec::new(),
            places: Vec::new(),
            introduction,
        }
    }

    pub fn push(&mut self, source: &Source, token: &Token<'_>) -> Result<()> {
        let is_placeholder = token.text.starts_with('-') && token.text.parse() == Ok(-1.0);
        let value = if is_placeholder {
            f64::NAN
        } else {
            token.weight(source)?
        };
        self.push_value(source, token, value)
    }

    pub fn push_value(&mut self, source: &Source, token: &Token<'_>, value: f64) -> Result<()> {
        if self.values.len() == limits::TABLE_ENTRIES {
            return Err(source.locate(limits::too_many_entries(), &token.span));
        }
        self.values.push(value);
        self.places
            .push([token.span.start as u32, token.span.end as u32]);
        Ok(())
    }

    /// From the number at `first` to that at `last`.
    pub fn span_of(&self, first: usize, last: usize) -> Span {
        match (self.places.get(first), self.places.get(last)) {
            (Some(first), Some(last)) => first[0] as usize..last[1] as usize,
            _ => self.introduction.clone(),
        }
    }

    pub fn span(&self) -> Span {
        self.span_of(0, self.values.len().saturating_sub(1))
    }
}

/// The kinds of model that are not read.
#[derive(Clone, Copy)]
pub(super) enum Unsupported {
    Decision,
    Utility,
    UtilityExpression,
    TemporalDiagram,
    Continuous,
    Equation,
    Function,
    Delay,
    Anchor,
    HigherOrder,
    Instance,
    Class,
}

impl Unsupported {
    /// The kind of node that formats call `keyword`.
    pub fn named(keyword: &str) -> Option<Self> {
        Some(match keyword.to_ascii_lowercase().as_str() {
            "decision" => Self::Decision,
            "utility" | "mau" => Self::Utility,
            "continuous" => Self::Continuous,
            "equation" => Self::Equation,
            "function" => Self::Function,
            "instance" => Self::Instance,
            _ => return None,
        })
    }

    /// The refusal of a node whose kind, known to us or not, the file calls `keyword`.
    pub fn refuse_kind(source: &Source, keyword: &str, name: &Token<'_>) -> Error {
        if let Some(kind) = Self::named(keyword) {
            return kind.refuse(source, name);
        }
        let (node, kind) = (name.quoted(), Quoted(keyword));
        let cause = format!("{node} is a node of the kind {kind}, which is not supported");
        let remedy = "make it a chance node with a table, or remove it";
        source.error("unsupported-model", &name.span, cause, remedy)
    }

    /// The refusal of the node or class `name`.
    pub fn refuse(self, source: &Source, name: &Token<'_>) -> Error {
        const DIAGRAM: &str = "save the diagram as XDSL, XMLBIF, or for Hugin or Netica";
        const IN_FORMAT: &str = "influence diagrams in this format";
        const DISCRETISE: &str = "discretise it in the tool that made the file, and save its table";
        const UNROLL: &str = "unroll the network in the tool that made it, and save the result";
        const EXPAND: &str = "expand the time in Netica and save the result; or give the earlier node a variable of its own, and name it with --previous";
        const FLATTEN: &str = "flatten the network in the tool that made it, and save the result";
        let (what, models, remedy) = match self {
            Self::Decision => ("a decision node", IN_FORMAT, DIAGRAM),
            Self::Utility => ("a utility node", IN_FORMAT, DIAGRAM),
            Self::UtilityExpression => (
                "an expression over utilities",
                "functions other than weighted sums",
                "give it weights, or make it one utility with a table",
            ),
            Self::TemporalDiagram => (
                "a decision or a utility with a parent in the slice before",
                "such arcs",
                "let a chance node of the slice copy that parent",
            ),
            Self::Continuous => ("a continuous node", "continuous models", DISCRETISE),
            Self::Equation => ("an equation node", "continuous models", DISCRETISE),
            Self::Function => ("a function node", "computed values", "remove the node"),
            Self::Delay => ("a node with a delayed link", "Netica's delays", EXPAND),
            Self::Anchor => ("an anchor node", "anchors", UNROLL),
            Self::HigherOrder => (
                "the child of an arc over several slices",
                "higher orders",
                UNROLL,
            ),
            Self::Instance => ("an instance node", "object-oriented networks", FLATTEN),
            Self::Class => ("a second class", "object-oriented networks", FLATTEN),
        };
        let cause = format!(
            "{} is {what}, and {models} are not supported",
            name.quoted()
        );
        source.error("unsupported-model", &name.span, cause, remedy)
    }
}
