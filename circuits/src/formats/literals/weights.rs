//! Weights of literals, in the syntax of the model counting competition.

use std::path::Path;

use super::formula::{indicator, variable, variable_count};
use crate::formats::Loaded;
use crate::formats::line::Line;
use crate::formats::source::Source;
use crate::formats::tokens::Token;
use crate::network::PolynomialNode::{Constant, Indicator, Product, Sum};
use crate::network::{Body, Network};
use crate::spelling::counted;
use crate::{Error, Result};

const REMEDY: &str = "write each weight as `c p weight LITERAL WEIGHT 0`";
const OTHER_FORMULA: &str = "use this circuit's weights; for a file of d4's, which does not state its variables, start them with `p cnf VARIABLES 0`";

/// The circuit in which each literal has the weight that a file gives it, or else 1.
///
/// # Errors
/// The network is no circuit of literals, or the file is malformed or is for another.
pub fn read_literal_weights(network: &Network, path: &Path) -> Result<Loaded> {
    weighted(network, &Source::open(path)?)
}

/// The same, from a file's content.
///
/// # Errors
/// The same.
pub fn parse_literal_weights(network: &Network, bytes: &[u8]) -> Result<Loaded> {
    weighted(network, &Source::read("the weights", Box::new(bytes))?)
}

/// A number, or a fraction such as `1/3`.
fn weight(line: &mut Line<'_>) -> Result<f64> {
    let (word, source) = (line.word("the weight")?, line.source);
    let Some((over, under)) = word.text.split_once('/') else {
        return word.weight(source);
    };
    let [over, under] =
        [over, under].map(|part| Token::new(part, word.span.clone()).weight(source));
    let (over, under) = (over?, under?);
    match over / under {
        quotient if quotient.is_normal() || (over == 0.0 && under > 0.0) => Ok(quotient),
        _ => Err(line.fault(format!(
            "{} is no finite number that a 64-bit float holds",
            word.quoted()
        ))),
    }
}

/// What a file says. It may be the formula's own CNF.
struct Weights {
    by_indicator: Vec<Option<f64>>,
    warnings: Vec<Error>,
}

impl Weights {
    fn warn(&mut self, cause: String, remedy: &str) {
        (self.warnings).push(Error::new("literal-weights", cause, remedy).into_warning());
    }

    fn take_header(&mut self, line: &mut Line<'_>) -> Result<()> {
        let stated = line.count("the number of variables")?;
        let (stated, known) = (
            variable_count(line, stated as u64)?,
            self.by_indicator.len() / 2,
        );
        let cause = format!(
            "the CNF has {}, and the circuit {known}",
            counted(stated, "variable")
        );
        if stated < known {
            return Err(line
                .source
                .error("unknown-variable", &line.span, cause, OTHER_FORMULA));
        }
        if stated > known {
            let remedy =
                "that is right for a file of d4's; otherwise check that the two belong together";
            self.warn(format!("{cause}; the further ones count as free"), remedy);
            self.by_indicator.resize(2 * stated, None);
        }
        Ok(())
    }

    fn take_weight(&mut self, line: &mut Line<'_>) -> Result<()> {
        let (own, weight) = (indicator(line)? as usize, weight(line)?);
        if !line.words().eq(["0"]) {
            return Err(line.fault("the weight is not followed by 0 alone".into()));
        }
        let variables = counted(self.by_indicator.len() / 2, "variable");
        let Some(place) = self.by_indicator.get_mut(own) else {
            let cause = format!(
                "a weight is for variable {}, and the circuit has {variables}",
                own / 2 + 1
            );
            return Err(line
                .source
                .error("unknown-variable", &line.span, cause, OTHER_FORMULA));
        };
        if place
            .replace(weight)
            .is_some_and(|earlier| earlier != weight)
        {
            let cause = "this literal has another weight already";
            return Err(line
                .source
                .error("repeated-name", &line.span, cause, "give it one"));
        }
        Ok(())
    }

    fn read(source: &Source, variables: usize) -> Result<Self> {
        let (by_indicator, warnings) = (vec![None; 2 * variables], Vec::new());
        let mut weights = Self {
            by_indicator,
            warnings,
        };
        let (is_integer, mut projects) = (|word: &str| word.parse::<i64>().is_ok(), false);
        for mut line in source.word_lines(REMEDY) {
            let start = Vec::from_iter(line.words().take(3));
            let mut skip = |count| (0..count).try_for_each(|_| line.word("").map(drop));
            match start[..] {
                ["c", "p", "weight"] => skip(3).and_then(|()| weights.take_weight(&mut line))?,
                ["p", "cnf", _] => skip(2).and_then(|()| weights.take_header(&mut line))?,
                ["c", "p", "show"] => projects = true,
                ["c", "p", ..] => return Err(line.fault("this `c p` line is no weight".into())),
                ["c", "weight", next] if is_integer(next) => {
                    return Err(line.fault("this weight lacks its `p`".into()));
                }
                ["c", ..] => {}
                _ if line.words().all(is_integer) => {}
                _ => return Err(line.fault("this line is no weight, comment or clause".into())),
            }
        }
        if weights.by_indicator.iter().all(Option::is_none) {
            let cause = format!("{} holds no weights", source.name);
            return Err(Error::new("bad-circuit", cause, REMEDY));
        }
        if projects {
            let cause = "`c p show` is ignored, so the count is over all variables".into();
            weights.warn(cause, "remove that line, if this is meant");
        }
        // Some counters take the other weight as what is left of 1.
        let mut pairs = weights.by_indicator.chunks(2);
        if let Some(index) = pairs.position(|pair| pair[0].is_some() != pair[1].is_some()) {
            let cause = format!(
                "only one literal of variable {} has a weight, so the other weighs 1",
                index + 1
            );
            weights.warn(cause, "give both a weight");
        }
        Ok(weights)
    }
}

fn weighted(network: &Network, source: &Source) -> Result<Loaded> {
    let known = network.variables().len();
    let are_literals = network
        .variables()
        .iter()
        .cloned()
        .eq((0..known).map(variable));
    let (Body::Compiled(nodes), true) = (network.body(), are_literals) else {
        let cause = "--literal-weights is for a PSDD, an SDD or an NNF, and this is none";
        return Err(Error::new(
            "needs-literals",
            cause,
            "weigh the states with --likelihood",
        ));
    };
    let Weights {
        by_indicator,
        warnings,
    } = Weights::read(source, known)?;
    // Each indicator's weighted form comes first, and takes the place of its leaves.
    let (mut all, weighed) = (Vec::new(), |indicator: u32| 3 * indicator + 2);
    for (own, weight) in (0..).zip(&by_indicator) {
        all.extend([
            Indicator(own),
            Constant(weight.unwrap_or(1.0)),
            Product(vec![3 * own, 3 * own + 1]),
        ]);
    }
    let shift = all.len() as u32;
    let moved = |children: &[u32]| children.iter().map(|child| child + shift).collect();
    all.extend(nodes.iter().map(|node| match node {
        Indicator(own) => Product(vec![weighed(*own)]),
        Sum(children) => Sum(moved(children)),
        Product(children) => Product(moved(children)),
        constant => constant.clone(),
    }));
    let (root, count) = (all.len() as u32 - 1, by_indicator.len() / 2);
    let free = known as u32..count as u32;
    all.extend(free.map(|at| Sum(vec![weighed(2 * at), weighed(2 * at + 1)])));
    all.push(Product((root..all.len() as u32).collect()));
    let variables = (0..count).map(variable).collect();
    let network = Network::new(network.name().into(), variables, Body::Compiled(all))?;
    Ok(Loaded::new(network, warnings))
}
