//! A circuit laid out for vector lanes. Values that are the same in every lane stay scalars, and
//! the others share slots, so that the work stays in the cache.

use crate::Wide;
use crate::circuit::{Circuit, Input, Node, NodeId, Output};
use crate::compile::count_uses;

/// Where a scalar comes from.
#[derive(Clone, Copy)]
pub(crate) enum Scalar {
    Constant(Wide),
    Parameter(u32),
}

/// The most terms in one instruction; a longer dot product takes several.
const MAX_TERMS: usize = 4;

/// Instructions of one form, so that the loop over them has no branch to mispredict. Each is the
/// slot for a sum, then its pairs of slots, then its pairs of a slot and a scalar.
pub(crate) struct Run {
    /// How many pairs of either kind.
    pub form: (usize, usize),
    /// The length of the run in [`Program::words`].
    pub words: usize,
}

/// The slot that holds 1 in every lane. The indicators follow it, in their order.
pub(crate) const ONES_SLOT: u32 = 0;
const ONE_SCALAR: u32 = 0;

/// Where a value is.
#[derive(Clone, Copy)]
enum Place {
    Slot(u32),
    Scalar(u32),
}

/// A circuit without a reciprocal, and its layout.
pub(crate) struct Program {
    circuit: Circuit,
    pub slot_count: u32,
    pub scalars: Vec<Scalar>,
    pub runs: Vec<Run>,
    pub words: Vec<u32>,
    /// Each output and its slot, val first.
    pub outputs: Vec<(Output, u32)>,
    free_slots: Vec<u32>,
}

impl Program {
    pub fn new(circuit: Circuit, indicators: usize) -> Self {
        let mut program = Self {
            circuit: Circuit::default(),
            slot_count: ONES_SLOT + 1 + indicators as u32,
            scalars: vec![Scalar::Constant(Wide::ONE)],
            runs: Vec::new(),
            words: Vec::new(),
            outputs: Vec::new(),
            free_slots: Vec::new(),
        };
        let mut uses = count_uses(&circuit, circuit.outputs());
        let mut places = Vec::with_capacity(uses.len());
        for (_, node) in circuit.nodes() {
            let place_of =
                |id: Option<NodeId>| id.map_or(Place::Scalar(ONE_SCALAR), |id| places[id.index()]);
            let place = match node {
                Node::Input(Input::Indicator(indicator)) => Place::Slot(ONES_SLOT + 1 + indicator),
                Node::Constant(value) => program.push_scalar(Scalar::Constant(value)),
                Node::Parameter(parameter) => program.push_scalar(Scalar::Parameter(parameter)),
                Node::Dot(terms) => Place::Slot(
                    program.push_dot(
                        terms
                            .iter()
                            .map(|term| [Some(term.left), term.right].map(place_of)),
                    ),
                ),
                _ => unreachable!("the reference divides outside its circuit"),
            };
            places.push(place);
            for operand in node.operands().map(NodeId::index) {
                uses[operand] -= 1;
                if let (0, Place::Slot(slot)) = (uses[operand], places[operand]) {
                    program.free_slots.push(slot);
                }
            }
        }
        for &(output, id) in circuit.outputs() {
            let slot = match places[id.index()] {
                Place::Slot(slot) => slot,
                Place::Scalar(scalar) => program.spread(scalar),
            };
            program.outputs.push((output, slot));
        }
        Self { circuit, ..program }
    }

    fn push_scalar(&mut self, scalar: Scalar) -> Place {
        self.scalars.push(scalar);
        Place::Scalar(self.scalars.len() as u32 - 1)
    }

    fn take_slot(&mut self) -> u32 {
        let slot = self.free_slots.pop().unwrap_or(self.slot_count);
        self.slot_count = self.slot_count.max(slot + 1);
        slot
    }

    /// Copies a scalar into every lane of a slot.
    fn spread(&mut self, scalar: u32) -> u32 {
        let slot = self.take_slot();
        self.push_instruction(slot, &[], &[[ONES_SLOT, scalar]]);
        slot
    }

    fn push_dot(&mut self, terms: impl Iterator<Item = [Place; 2]>) -> u32 {
        let sum = self.take_slot();
        let (mut products, mut multiples, mut borrowed) = (Vec::new(), Vec::new(), Vec::new());
        for term in terms {
            if products.len() + multiples.len() == MAX_TERMS {
                self.push_instruction(sum, &products, &multiples);
                self.free_slots.append(&mut borrowed);
                products.clear();
                multiples = vec![[sum, ONE_SCALAR]];
            }
            match term {
                [Place::Slot(a), Place::Slot(b)] => products.push([a, b]),
                [Place::Slot(slot), Place::Scalar(scalar)]
                | [Place::Scalar(scalar), Place::Slot(slot)] => multiples.push([slot, scalar]),
                [Place::Scalar(scalar), Place::Scalar(ONE_SCALAR)] => {
                    multiples.push([ONES_SLOT, scalar])
                }
                [Place::Scalar(a), Place::Scalar(b)] => {
                    let slot = self.spread(a);
                    borrowed.push(slot);
                    multiples.push([slot, b]);
                }
            }
        }
        self.push_instruction(sum, &products, &multiples);
        self.free_slots.append(&mut borrowed);
        sum
    }

    fn push_instruction(&mut self, sum: u32, products: &[[u32; 2]], multiples: &[[u32; 2]]) {
        let form = (products.len(), multiples.len());
        let words = 1 + 2 * (form.0 + form.1);
        match self.runs.last_mut() {
            Some(run) if run.form == form => run.words += words,
            _ => self.runs.push(Run { form, words }),
        }
        self.words.push(sum);
        self.words
            .extend(products.iter().chain(multiples).flatten());
    }

    /// Each instruction's form and words.
    pub fn sums(&self) -> impl Iterator<Item = ((usize, usize), &[u32])> {
        let mut rest = &self.words[..];
        self.runs.iter().flat_map(move |run| {
            let words;
            (words, rest) = rest.split_at(run.words);
            let sums = words.chunks_exact(1 + 2 * (run.form.0 + run.form.1));
            sums.map(|sum| (run.form, sum))
        })
    }

    pub fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    /// The most roundings that any output has been through.
    pub fn roundings(&self) -> f64 {
        self.circuit.most_roundings(0.0)
    }
}
