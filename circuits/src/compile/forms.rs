//! An imported polynomial with its constants gathered into the weights of sums, and equal nodes merged.

use rustc_hash::FxHashMap;

use crate::Wide;
use crate::network::PolynomialNode;

/// A form's position, and a number that multiplies it.
pub(super) type Multiple = (usize, Wide);

/// Its children are earlier forms.
pub(super) enum Form {
    Indicator(u32),
    /// Of no factors, or of two or more.
    Product(Vec<usize>),
    /// Of two or more terms.
    Sum(Vec<Multiple>),
}

/// The empty product.
const UNIT: usize = 0;

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Indicator(u32),
    Product(Vec<usize>),
    Sum(Vec<(usize, u64, i64)>),
}

impl Form {
    fn key(&self) -> Key {
        let bits = |&(form, weight): &Multiple| {
            let (significand, exponent) = weight.parts();
            (form, significand.to_bits(), exponent)
        };
        match self {
            Self::Indicator(indicator) => Key::Indicator(*indicator),
            Self::Product(factors) => Key::Product(factors.clone()),
            Self::Sum(terms) => Key::Sum(terms.iter().map(bits).collect()),
        }
    }
}

/// The forms, and the root.
pub(super) fn forms(nodes: &[PolynomialNode]) -> (Vec<Form>, Multiple) {
    let (mut forms, mut known) = (Vec::new(), FxHashMap::default());
    let mut intern = |form: Form| {
        *known.entry(form.key()).or_insert_with(|| {
            forms.push(form);
            forms.len() - 1
        })
    };
    intern(Form::Product(Vec::new()));
    let mut built: Vec<Multiple> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let of = |children: &[u32]| Vec::from_iter(children.iter().map(|&at| built[at as usize]));
        built.push(match node {
            PolynomialNode::Indicator(own) => (intern(Form::Indicator(*own)), Wide::ONE),
            PolynomialNode::Constant(value) => (UNIT, (*value).into()),
            PolynomialNode::Product(children) => {
                let (mut factors, weights): (Vec<_>, Vec<_>) = of(children).into_iter().unzip();
                let weight = weights.into_iter().fold(Wide::ONE, |a, b| a * b);
                factors.retain(|&factor| factor != UNIT);
                factors.sort_unstable();
                match factors[..] {
                    [only] => (only, weight),
                    _ => (intern(Form::Product(factors)), weight),
                }
            }
            PolynomialNode::Sum(children) => {
                let mut terms = of(children);
                terms.retain(|term| !term.1.is_zero());
                terms.sort_by_key(|term| term.0);
                terms.dedup_by(|next, kept| {
                    let is_same = next.0 == kept.0;
                    kept.1 = if is_same { kept.1 + next.1 } else { kept.1 };
                    is_same
                });
                match terms[..] {
                    [] => (UNIT, Wide::ZERO),
                    [only] => only,
                    _ => (intern(Form::Sum(terms)), Wide::ONE),
                }
            }
        });
    }
    (forms, built.last().copied().unwrap_or((UNIT, Wide::ONE)))
}

/// For each form, the most sums in any product that holds it, directly or through other products.
pub(super) fn fellows(forms: &[Form]) -> Vec<u32> {
    let mut counts: Vec<u32> = Vec::with_capacity(forms.len());
    for form in forms {
        counts.push(match form {
            Form::Indicator(_) => 0,
            Form::Sum(_) => 1,
            Form::Product(all) => all
                .iter()
                .fold(0, |sum, &at| counts[at].saturating_add(sum)),
        });
    }
    for (at, form) in forms.iter().enumerate().rev() {
        if let Form::Product(factors) = form {
            factors
                .iter()
                .for_each(|&factor| counts[factor] = counts[factor].max(counts[at]));
        }
    }
    counts
}
