//! Greedy elimination orders, from which the search starts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::model::Model;
use super::tree::MAX_WIDTH;

// In the units of the pricer's work; a leaf's share includes growing and pricing the tree.
const WORK_PER_LEAF: usize = 700;
const WORK_PER_SCORE: usize = 60;

/// How the next variable is chosen: the one with the least weighted sum of these.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rule {
    /// The number of edges that its elimination adds.
    pub fill: f64,
    /// The same, with each edge counted by its ends' numbers of states.
    pub weighted_fill: f64,
    /// The bits that index the table that its elimination leaves.
    pub size: f64,
    /// The longest run of eliminations that it must wait for.
    pub height: f64,
    /// The most by which chance scales the sum up.
    pub noise: f64,
}

impl Rule {
    const MIN_FILL: Self = Self {
        fill: 1.0,
        weighted_fill: 0.0,
        size: 0.01,
        height: 0.001,
        noise: 0.0,
    };

    /// Min-fill, and a rule that folds a long chain up from all of its links at once.
    pub const FIRST: [Self; 2] = [
        Self::MIN_FILL,
        Self {
            height: 1.5,
            ..Self::MIN_FILL
        },
    ];

    pub fn random(rng: &mut Rng) -> Self {
        let mut pick = |choices: &[f64]| choices[rng.u32(..choices.len() as u32) as usize];
        let fill = pick(&[0.0, 1.0]);
        Self {
            fill,
            weighted_fill: (1.0 - fill) / 8.0,
            size: pick(&[0.01, 0.1, 1.0, 10.0]),
            height: pick(&[0.0, 0.0, 0.02, 0.2]),
            noise: pick(&[0.02, 0.1, 0.3, 1.0]),
        }
    }
}

struct Graph<'a> {
    states: &'a [usize],
    neighbours: Vec<FxHashSet<u32>>,
    heights: Vec<u32>,
    around: Vec<u32>,
    work: usize,
}

impl Graph<'_> {
    /// Non-negative floats order as their bits do.
    fn score(&mut self, variable: u32, rule: Rule, rng: &mut Rng) -> u64 {
        let neighbours = &self.neighbours[variable as usize];
        // A hub cannot go yet, and counting its fill at every step would take cubic time.
        if neighbours.len() > MAX_WIDTH {
            return u64::MAX;
        }
        self.work += WORK_PER_SCORE + 3 * neighbours.len().pow(2);
        self.around.clear();
        self.around.extend(neighbours);
        let mut score = rule.height * f64::from(self.heights[variable as usize]);
        let mut size = 1.0;
        for (index, &a) in self.around.iter().enumerate() {
            let (known, states) = (&self.neighbours[a as usize], self.states[a as usize] as f64);
            size *= states;
            for &b in self.around[..index].iter().filter(|b| !known.contains(b)) {
                score += rule.fill + rule.weighted_fill * states * self.states[b as usize] as f64;
            }
        }
        ((score + rule.size * rough_log2(size)) * (1.0 + rule.noise * rng.f64())).to_bits()
    }

    /// Removes a variable and joins its neighbours; lists the variables whose score changes.
    fn eliminate(&mut self, variable: u32, changed: &mut Vec<u32>) {
        changed.clear();
        changed.extend(std::mem::take(&mut self.neighbours[variable as usize]));
        let height = self.heights[variable as usize] + 1;
        for &a in changed.iter() {
            self.neighbours[a as usize].remove(&variable);
            self.heights[a as usize] = self.heights[a as usize].max(height);
        }
        let mut common = Vec::new();
        for (index, &a) in changed.iter().enumerate() {
            for &b in &changed[..index] {
                if self.neighbours[a as usize].insert(b) {
                    self.neighbours[b as usize].insert(a);
                    let (a, b) = (&self.neighbours[a as usize], &self.neighbours[b as usize]);
                    if a.len().min(b.len()) <= MAX_WIDTH {
                        common.extend(a.intersection(b));
                    }
                }
            }
        }
        changed.append(&mut common);
        changed.sort_unstable();
        changed.dedup();
    }
}

/// Within 0.09 of the binary logarithm and, unlike the system's, the same on every platform.
pub(super) fn rough_log2(value: f64) -> f64 {
    (value.to_bits() as i64 - 1f64.to_bits() as i64) as f64 / (1u64 << 52) as f64
}

/// An order of all variables and the work that it took, or `None` if its width would pass [`MAX_WIDTH`].
pub(super) fn greedy(model: &Model, rule: Rule, rng: &mut Rng) -> Option<(Vec<u32>, f64)> {
    let states = Vec::from_iter((0..model.states.len() as u32).map(|v| model.domain(v)));
    let scopes = model.leaves.iter().map(|leaf| &leaf.scope[..]);
    order_beyond(&states, scopes, 0, rule, rng)
}

/// Such orders for any tables, by one rule after another. The first `kept` variables stay.
pub(crate) fn orders_keeping(
    states: &[usize],
    scopes: &[Vec<u32>],
    kept: usize,
) -> impl Iterator<Item = Option<Vec<u32>>> {
    let (mut rng, mut first) = (Rng::with_seed(0), Some(Rule::MIN_FILL));
    std::iter::repeat_with(move || {
        let rule = first.take().unwrap_or_else(|| Rule::random(&mut rng));
        let scopes = scopes.iter().map(Vec::as_slice);
        Some(order_beyond(states, scopes, kept, rule, &mut rng)?.0)
    })
}

fn order_beyond<'a>(
    states: &[usize],
    scopes: impl ExactSizeIterator<Item = &'a [u32]>,
    kept: usize,
    rule: Rule,
    rng: &mut Rng,
) -> Option<(Vec<u32>, f64)> {
    let count = states.len();
    let mut graph = Graph {
        states,
        neighbours: vec![FxHashSet::default(); count],
        heights: vec![0; count],
        around: Vec::new(),
        work: WORK_PER_LEAF * scopes.len(),
    };
    for scope in scopes {
        for &a in scope {
            graph.neighbours[a as usize].extend(scope.iter().filter(|&&b| b != a));
        }
    }
    let mut scores = vec![None; count];
    let mut heap = BinaryHeap::new();
    let mut order = Vec::with_capacity(count);
    let mut changed: Vec<u32> = (0..count as u32).collect();
    while order.len() + kept < count {
        for &variable in changed.iter().filter(|&&v| v as usize >= kept) {
            let score = graph.score(variable, rule, rng);
            if scores[variable as usize].replace(score) != Some(score) {
                heap.push(Reverse((score, variable)));
            }
        }
        let Reverse((score, variable)) = std::iter::from_fn(|| heap.pop())
            .find(|&Reverse((score, variable))| scores[variable as usize] == Some(score))?;
        if score == u64::MAX {
            return None;
        }
        scores[variable as usize] = None;
        order.push(variable);
        graph.eliminate(variable, &mut changed);
    }
    Some((order, graph.work as f64))
}
