//! The upward pass of a polynomial that another tool compiled.
//!
//! A term of the machine has two factors, so weight x prime x sub would take two. One is enough where
//! several sums share the product, where several terms of a sum share a factor, or where the weight
//! is 1. A sum makes one weight 1 by leaving that factor to its readers.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, ONE, Pair};
use super::forms::{Form, Multiple, fellows, forms};
use super::upward::push_indicators;
use crate::Wide;
use crate::circuit::{Circuit, NodeId, Output, Semiring};
use crate::network::{Network, PolynomialNode};

/// The most powers of two that a sum leaves to its readers,
const SCALE_BITS: u32 = 12;
/// and that all sums of one product do. So values that were at most 1 stay within an `f32`.
const PRODUCT_SCALE_BITS: u32 = 96;
/// The most factors of a shared product that a sum looks into.
const OPENED_FACTORS: usize = 4;
/// How deep common factors are pulled out of one sum.
const NESTING: usize = 8;

/// A node of the new circuit. The lowest are multiplied first, so that products are shallow.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Factor {
    height: u32,
    node: NodeId,
}

/// A term of a sum.
struct Summand {
    weight: Wide,
    factors: Vec<Factor>,
    /// The form that is their product, if others read it too.
    shared: Option<usize>,
}

struct Importer {
    builder: Builder,
    forms: Vec<Form>,
    /// The readers of each form that may yet want its node.
    readers: Vec<u32>,
    /// Whether one of them is known to.
    is_wanted: Vec<bool>,
    /// See [`fellows`].
    fellows: Vec<u32>,
    /// Each form is its node times a number. A product with one reader has no node.
    built: Vec<Option<(Factor, Wide)>>,
    /// The sums with one reader that take up a weight at no cost.
    absorbs: FxHashSet<NodeId>,
}

impl Importer {
    /// A multiple of a form as a product of nodes. `opens` looks into a product that has a node too.
    fn spread(&self, (form, mut weight): Multiple, opens: bool) -> (Wide, Vec<Factor>) {
        let (mut factors, mut pending) = (Vec::new(), vec![form]);
        while let Some(at) = pending.pop() {
            match (&self.forms[at], self.built[at]) {
                (Form::Product(inner), built) if built.is_none() || (opens && at == form) => {
                    pending.extend(inner)
                }
                (_, built) => {
                    let (factor, scale) = built.expect("children come first");
                    factors.push(factor);
                    weight = weight * scale;
                }
            }
        }
        (weight, factors)
    }

    fn summand(&self, term: Multiple) -> Summand {
        let opens = matches!(&self.forms[term.0], Form::Product(all)
            if all.len() <= OPENED_FACTORS && all.iter().all(|&at| self.built[at].is_some()));
        let (weight, factors) = self.spread(term, opens);
        let shared = (opens && self.built[term.0].is_some()).then_some(term.0);
        Summand {
            weight,
            factors,
            shared,
        }
    }

    /// The operations saved if a term's product need not be a node.
    fn saving(&self, summand: &Summand) -> f64 {
        match summand.shared {
            _ if summand.factors.len() < 2 => 0.0,
            Some(form) if self.is_wanted[form] => 0.0,
            Some(form) => 1.0 / f64::from(self.readers[form]),
            None => 1.0,
        }
    }

    /// Multiplies the lowest factors until two are left.
    fn pair(&mut self, factors: impl IntoIterator<Item = Factor>) -> (u32, Pair) {
        let mut left: BinaryHeap<_> = factors.into_iter().map(Reverse).collect();
        loop {
            let unit = Reverse(Factor {
                height: 0,
                node: ONE,
            });
            let [Reverse(a), Reverse(b)] = [(); 2].map(|()| left.pop().unwrap_or(unit));
            let height = a.height.max(b.height) + 1;
            if left.is_empty() {
                return (height, (a.node, b.node));
            }
            let node = self.builder.product(a.node, b.node);
            left.push(Reverse(Factor { height, node }));
        }
    }

    fn dot(&mut self, pairs: &[(u32, Pair)]) -> Factor {
        Factor {
            height: pairs.iter().map(|pair| pair.0).max().unwrap_or(0),
            node: self.builder.dot(pairs.iter().map(|pair| pair.1)),
        }
    }

    fn release(&mut self, summand: &mut Summand) {
        if let Some(form) = summand.shared.take() {
            self.readers[form] -= 1;
        }
    }

    fn term(&mut self, mut summand: Summand) -> (u32, Pair) {
        let weight = Factor {
            height: 0,
            node: self.builder.constant(summand.weight),
        };
        if weight.node == ONE && self.saving(&summand) > 0.0 {
            self.release(&mut summand);
        }
        if let Some((form, Some((whole, _)))) = summand.shared.map(|form| (form, self.built[form]))
        {
            self.is_wanted[form] = true;
            return self.pair([whole, weight]);
        }
        let many = summand.factors.len() > 1;
        match (summand.factors.iter_mut())
            .find(|factor| many && self.absorbs.contains(&factor.node))
        {
            Some(taker) => taker.node = self.builder.product(taker.node, weight.node),
            None => summand
                .factors
                .extend((weight.node != ONE).then_some(weight)),
        }
        self.pair(summand.factors)
    }

    /// Splits terms into groups that gain by a common factor, and the others.
    fn group(&self, summands: Vec<Summand>) -> (Vec<Vec<Summand>>, Vec<Summand>) {
        let mut savings: FxHashMap<Factor, f64> = FxHashMap::default();
        for summand in &summands {
            for &factor in &summand.factors {
                *savings.entry(factor).or_default() += self.saving(summand);
            }
        }
        let mut by_factor: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for summand in summands {
            let best = (summand.factors.iter().copied())
                .max_by(|a, b| savings[a].total_cmp(&savings[b]).then(a.cmp(b)));
            by_factor
                .entry(best.filter(|_| self.saving(&summand) > 0.0))
                .or_default()
                .push(summand);
        }
        let pays =
            |group: &Vec<Summand>| group.iter().map(|one| self.saving(one)).sum::<f64>() > 1.0;
        let (groups, others): (Vec<_>, Vec<_>) = by_factor.into_values().partition(pays);
        (groups, others.into_iter().flatten().collect())
    }

    /// The common factors of a group, times the sum of what is left of it.
    fn factored(&mut self, mut group: Vec<Summand>, depth: usize) -> (u32, Pair) {
        group
            .iter_mut()
            .for_each(|summand| summand.factors.sort_unstable());
        let mut common = group[0].factors.clone();
        common.dedup();
        common.retain(|factor| {
            group
                .iter()
                .all(|one| one.factors.binary_search(factor).is_ok())
        });
        for summand in &mut group {
            self.release(summand);
            let mut due = common.iter().peekable();
            summand
                .factors
                .retain(|factor| due.next_if_eq(&factor).is_none());
        }
        let (groups, others) = if depth < NESTING {
            self.group(group)
        } else {
            (Vec::new(), group)
        };
        common.push(self.add_up(groups, others, depth + 1));
        self.pair(common)
    }

    fn add_up(&mut self, groups: Vec<Vec<Summand>>, others: Vec<Summand>, depth: usize) -> Factor {
        let mut pairs = Vec::from_iter(groups.into_iter().map(|group| self.factored(group, depth)));
        pairs.extend(others.into_iter().map(|summand| self.term(summand)));
        self.dot(&pairs)
    }

    fn sum(&mut self, form: usize, terms: &[Multiple]) -> (Factor, Wide) {
        let (mut groups, mut others) =
            self.group(terms.iter().map(|&term| self.summand(term)).collect());
        let has_one_reader = self.readers[form] == 1;
        let most_scale = f64::from(1 << (PRODUCT_SCALE_BITS / self.fellows[form]).min(SCALE_BITS));
        let gain = |summand: &Summand| {
            let is_in_range = (1.0 / most_scale..=most_scale).contains(&summand.weight.to_f64());
            let is_free = summand.shared.is_none()
                && summand
                    .factors
                    .iter()
                    .any(|factor| self.absorbs.contains(&factor.node));
            if is_in_range && !is_free {
                self.saving(summand)
            } else {
                0.0
            }
        };
        // A sum that keeps its weights can take up one of its reader's for nothing.
        let least_gain = if has_one_reader && groups.is_empty() {
            0.5
        } else {
            0.0
        };
        let rank = |summand: &Summand| (gain(summand), summand.weight.to_f64());
        let best = others
            .iter()
            .map(rank)
            .filter(|rank| rank.0 > least_gain)
            .reduce(|a, b| if b > a { b } else { a });
        let scale = best.map_or(Wide::ONE, |(_, weight)| weight.into());
        let is_linear = groups.is_empty()
            && best.is_none()
            && others
                .iter()
                .all(|one| one.shared.is_some() || one.factors.len() < 2);
        for summand in groups.iter_mut().flatten().chain(&mut others) {
            summand.weight = summand.weight / scale;
        }
        let sum = self.add_up(groups, others, 0);
        self.absorbs
            .extend((has_one_reader && is_linear).then_some(sum.node));
        (sum, scale)
    }

    fn product(&mut self, form: usize) -> (Factor, Wide) {
        let (weight, factors) = self.spread((form, Wide::ONE), true);
        let pair = self.pair(factors);
        (self.dot(&[pair]), weight)
    }
}

pub(super) fn from_polynomial(network: &Network, nodes: &[PolynomialNode]) -> Circuit {
    let mut builder = Builder::new(Semiring::Sum);
    let indicators = push_indicators(&mut builder, network);
    let (forms, root) = forms(nodes);
    let (mut readers, mut is_wanted) = (vec![0; forms.len()], vec![false; forms.len()]);
    readers[root.0] = 1;
    for (at, form) in forms.iter().enumerate().rev() {
        match form {
            Form::Sum(terms) if readers[at] > 0 => {
                terms.iter().for_each(|term| readers[term.0] += 1)
            }
            Form::Product(factors) if readers[at] > 0 => factors.iter().for_each(|&factor| {
                readers[factor] += 1;
                is_wanted[factor] = true;
            }),
            _ => {}
        }
    }
    let built = vec![None; forms.len()];
    let mut importer = Importer {
        builder,
        fellows: fellows(&forms),
        forms,
        readers,
        is_wanted,
        built,
        absorbs: Default::default(),
    };
    for at in 0..importer.forms.len() {
        importer.built[at] = match (&importer.forms[at], importer.readers[at]) {
            (_, 0) | (Form::Product(_), 1) => None,
            (Form::Indicator(own), _) => Some((
                Factor {
                    height: 1,
                    node: indicators[*own as usize],
                },
                Wide::ONE,
            )),
            (Form::Product(_), _) => Some(importer.product(at)),
            (Form::Sum(terms), _) => Some(importer.sum(at, &terms.clone())),
        };
    }
    let root = importer.summand(root);
    let pair = importer.term(root);
    let val = importer.dot(&[pair]).node;
    importer.builder.finish([(Output::Val, val)])
}
