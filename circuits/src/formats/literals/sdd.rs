//! Sentential decision diagrams, plain and probabilistic.

use super::formula::indicator;
use super::vtree::Vtree;
use super::{Formula, REMEDY, VtreeFile};
use crate::Result;
use crate::formats::line::Line;
use crate::formats::source::Source;
use crate::network::PolynomialNode::{self, Constant, Indicator, Product, Sum};

/// A logarithm that is above 0 by no more than this is 0, rounded.
const ROUNDING: f64 = 1e-9;

/// The natural logarithm of a probability.
fn logarithm(line: &mut Line<'_>) -> Result<f64> {
    let word = line.word("a weight")?;
    let (fault, remedy) = match word.text.parse::<f64>() {
        Ok(ln) if ln == f64::NEG_INFINITY => return Ok(ln),
        Ok(ln) if (f64::MIN_POSITIVE.ln()..=ROUNDING).contains(&ln) => return Ok(ln.min(0.0)),
        Ok(ln) if ln < 0.0 => (
            "stands for a probability that is too small for a 64-bit float",
            "write -inf if 0 is meant, or at least -708",
        ),
        _ => (
            "is not the logarithm of a probability",
            "write a PSDD's weights as natural logarithms, which are at most 0",
        ),
    };
    let cause = format!("{} {fault}", word.quoted());
    Err(line.source.error("bad-number", &word.span, cause, remedy))
}

/// The rest of a `D` line.
fn decision(
    formula: &mut Formula<'_>,
    line: &mut Line<'_>,
    has_weights: bool,
) -> Result<PolynomialNode> {
    line.count("the vtree node")?;
    let elements = line.counted("the number of elements", |line| {
        let mut factors = vec![formula.child(line)?, formula.child(line)?];
        if has_weights {
            let weight = Constant(logarithm(line)?.exp());
            factors.push(formula.push(&line.span, weight)?);
        }
        formula.push(&line.span, Product(factors))
    });
    elements.map(Sum)
}

pub(super) fn read_sdd<'a>(source: &'a Source, vtree: VtreeFile<'_>) -> Result<Formula<'a>> {
    let (mut formula, (_, lines)) = (Formula::new(source), source.counted_lines(REMEDY)?);
    let vtree = Vtree::read(&vtree()?)?;
    formula.stated_variables = Some(vtree.variables());
    for mut line in lines {
        let (kind, id) = (line.word("a node")?, line.count("the node's number")?);
        let node = match &*kind.text {
            "F" => Constant(0.0),
            "T" => Constant(1.0),
            "L" => {
                let (leaf, own) = (line.count("the vtree node")?, indicator(&mut line)?);
                let variable = vtree.variable_at(&line, leaf)?;
                if variable != own / 2 {
                    let cause = format!(
                        "the vtree's leaf {leaf} has the variable {}, not {}",
                        variable + 1,
                        own / 2 + 1
                    );
                    return Err(Vtree::mismatch(&line, cause));
                }
                Indicator(own)
            }
            "D" => decision(&mut formula, &mut line, false)?,
            _ => return Err(line.fault(format!("{} is no node of an SDD", kind.quoted()))),
        };
        formula.define(line, id, node)?;
    }
    Ok(formula)
}

/// The rest of a PSDD's `T` line: a variable's two literals, each with its weight.
fn terminal(
    formula: &mut Formula<'_>,
    line: &mut Line<'_>,
    variable: u32,
) -> Result<PolynomialNode> {
    let first = logarithm(line)?;
    let weights = match line.peek() {
        "" => [first.exp_m1().abs(), first.exp()],
        _ => [first.exp(), logarithm(line)?.exp()],
    };
    let terms = (2 * variable..).zip(weights).map(|(indicator, weight)| {
        let [a, b] =
            [Indicator(indicator), Constant(weight)].map(|leaf| formula.push(&line.span, leaf));
        formula.push(&line.span, Product(vec![a?, b?]))
    });
    terms.collect::<Result<_>>().map(Sum)
}

/// Its header's count is often wrong, and its comments too, so the fields of each line decide.
pub(super) fn read_psdd<'a>(source: &'a Source, vtree: VtreeFile<'_>) -> Result<Formula<'a>> {
    let mut formula = Formula::new(source);
    let lacks_variable = |line: Line<'_>| line.peek() == "T" && line.words().count() == 4;
    let vtree = match source.node_lines("").any(lacks_variable) {
        true => Some(Vtree::read(&vtree()?)?),
        false => None,
    };
    for mut line in source.node_lines(REMEDY).skip(1) {
        let (kind, id) = (line.word("a node")?, line.count("the node's number")?);
        let node = match &*kind.text {
            "D" => decision(&mut formula, &mut line, true)?,
            "F" => line.count("the vtree node").map(|_| Constant(0.0))?,
            "L" => Indicator(
                line.count("the vtree node")
                    .and_then(|_| indicator(&mut line))?,
            ),
            "T" => {
                let leaf = line.count("the vtree node")?;
                let variable = match &vtree {
                    Some(vtree) => vtree.variable_at(&line, leaf)?,
                    None if line.peek().starts_with('-') => {
                        return Err(line.fault("a variable's number is negative".into()));
                    }
                    None => indicator(&mut line)? / 2,
                };
                // A file in that form has one weight on each such line.
                if vtree.is_some() && line.words().count() > 1 {
                    return Err(
                        line.fault("some T lines name their variable, and others do not".into())
                    );
                }
                terminal(&mut formula, &mut line, variable)?
            }
            _ => return Err(line.fault(format!("{} is no node of a PSDD", kind.quoted()))),
        };
        formula.define(line, id, node)?;
    }
    Ok(formula)
}
