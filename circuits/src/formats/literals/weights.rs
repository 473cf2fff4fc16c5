//! Weights of literals, in the syntax of the model counting competition.

use std::path::Path;

use super::formula::{indicator, variable};
use crate::formats::line::Line;
use crate::formats::source::Source;
use crate::formats::tokens::Token;
use crate::network::{Body, Network, PolynomialNode};
use crate::spelling::counted;
use crate::{Error, Result};

const REMEDY: &str = "write each weight as `c p weight LITERAL WEIGHT 0`";

/// The circuit in which each literal has the weight that a file gives it, or else 1.
///
/// # Errors
/// The network is no circuit of literals, or the file is malformed or is for another.
pub fn read_literal_weights(network: &Network, path: &Path) -> Result<Network> {
    weighted(network, &Source::open(path)?)
}

/// The same, from a file's content.
///
/// # Errors
/// The same.
pub fn parse_literal_weights(network: &Network, bytes: &[u8]) -> Result<Network> {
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

/// By indicator. The file may be the formula's own CNF, whose other lines are passed over.
fn read(source: &Source, variables: usize) -> Result<Vec<Option<f64>>> {
    let mut weights = vec![None; 2 * variables];
    for mut line in source.word_lines(REMEDY) {
        match Vec::from_iter(line.words().take(3))[..] {
            ["c", "p", "weight"] => (0..3).try_for_each(|_| line.word("").map(drop))?,
            ["c", "p", "show"] | ["p", ..] => continue,
            ["c", second, ..] if second != "p" && second != "weight" => continue,
            ["c"] => continue,
            _ if line.words().all(|word| word.parse::<i64>().is_ok())
                && line.words().last() == Some("0") =>
            {
                continue;
            }
            _ => return Err(line.fault("this line is no weight, comment or clause".into())),
        }
        let (own, weight) = (indicator(&mut line)? as usize, weight(&mut line)?);
        if !matches!(Vec::from_iter(line.words().take(2))[..], [] | ["0"]) {
            return Err(line.fault("something else than 0 follows the weight".into()));
        }
        let Some(place) = weights.get_mut(own) else {
            let cause = format!(
                "a weight is for variable {}, and the circuit has {}",
                own / 2 + 1,
                counted(variables, "variable")
            );
            let remedy = "use this circuit's weights; a file of d4's has no variables beyond its greatest literal";
            return Err(source.error("unknown-variable", &line.span, cause, remedy));
        };
        if place
            .replace(weight)
            .is_some_and(|earlier| earlier != weight)
        {
            let cause = "this literal has another weight already";
            return Err(source.error("repeated-name", &line.span, cause, "give it one"));
        }
    }
    match weights.iter().any(Option::is_some) {
        true => Ok(weights),
        false => Err(Error::new(
            "bad-circuit",
            format!("{} holds no weights", source.name),
            REMEDY,
        )),
    }
}

fn weighted(network: &Network, source: &Source) -> Result<Network> {
    let variables = network.variables();
    let are_literals = (variables.iter().enumerate()).all(|(index, own)| *own == variable(index));
    let (Body::Compiled(nodes), true) = (network.body(), are_literals) else {
        let cause = "--literal-weights is for a PSDD, an SDD or an NNF, and this is none";
        return Err(Error::new(
            "needs-literals",
            cause,
            "weigh the states with --likelihood",
        ));
    };
    // Each indicator's weighted form comes first, and takes the place of its leaves.
    let mut all = Vec::new();
    for (indicator, weight) in (0..).zip(read(source, variables.len())?) {
        all.push(PolynomialNode::Indicator(indicator));
        all.push(PolynomialNode::Constant(weight.unwrap_or(1.0)));
    }
    let shift = all.len() as u32;
    let moved = |children: &[u32]| children.iter().map(|child| child + shift).collect();
    all.extend(nodes.iter().map(|node| match node {
        PolynomialNode::Indicator(own) => PolynomialNode::Product(vec![2 * own, 2 * own + 1]),
        PolynomialNode::Sum(children) => PolynomialNode::Sum(moved(children)),
        PolynomialNode::Product(children) => PolynomialNode::Product(moved(children)),
        constant => constant.clone(),
    }));
    Network::new(
        network.name().into(),
        variables.to_vec(),
        Body::Compiled(all),
    )
}
