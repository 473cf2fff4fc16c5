//! Rewrites a circuit into sums and products of two. It only reorders and regroups, so that factors
//! and terms of the same few findings meet and can be one table, and the rest form shallow trees.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use valpd_circuits::circuit::{Circuit, Input, Node, NodeId, Term};
use valpd_circuits::compile::count_uses;

use crate::cores::unrolled::arithmetic::Numbers;
use crate::cores::unrolled::pipeline::{Operator, Sensor, WireId, address_bits};
use crate::cores::unrolled::timing::SUM_CYCLES;

/// The sensors of a circuit.
#[derive(Clone, Debug)]
pub struct Sensors {
    pub list: Vec<Sensor>,
    /// Each indicator's sensor and state.
    pub owners: HashMap<Input, (usize, usize)>,
}

impl Sensors {
    pub fn address_bits(&self, sensors: &[usize]) -> u32 {
        address_bits(&self.list, sensors)
    }
}

/// A circuit in which each dot product is one product of two, or the sum of two nodes.
#[derive(Debug)]
pub struct Regrouped {
    pub circuit: Circuit,
    /// The sensors that each node depends on, in rising order, if they are few enough for a table.
    pub supports: Vec<Option<Vec<usize>>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Product,
    Sum,
}

/// A node of the source. One that is read once stays open, so that its reader can take in its parts.
#[derive(Clone)]
enum Form {
    Open(Operation, Vec<NodeId>),
    Closed(NodeId),
}

struct Regrouper<'a> {
    sensors: &'a Sensors,
    table_bits: u32,
    product_cycles: u32,
    result: Regrouped,
    /// About when each node is ready.
    ready: Vec<u32>,
    known: HashMap<(Operation, NodeId, NodeId), NodeId>,
}

impl Regrouper<'_> {
    fn support(&self, id: NodeId) -> Option<&[usize]> {
        self.result.supports[id.index()].as_deref()
    }

    fn joint_support(&self, a: NodeId, b: NodeId) -> Option<Vec<usize>> {
        let mut both = [self.support(a)?, self.support(b)?].concat();
        both.sort_unstable();
        both.dedup();
        (self.sensors.address_bits(&both) <= self.table_bits).then_some(both)
    }

    fn push(&mut self, node: Node<'_>, support: Option<Vec<usize>>, ready: u32) -> NodeId {
        self.ready.push(if support.is_some() { 0 } else { ready });
        self.result.supports.push(support);
        self.result.circuit.push(node)
    }

    fn is_indicator(&self, id: NodeId) -> bool {
        matches!(self.result.circuit.node(id), Node::Input(_))
    }

    fn join(&mut self, operation: Operation, a: NodeId, b: NodeId) -> NodeId {
        let key = (operation, a.min(b), a.max(b));
        if let Some(&id) = self.known.get(&key) {
            return id;
        }
        let alone = |left| Term { left, right: None };
        let (terms, cycles) = match operation {
            Operation::Sum => (vec![alone(a), alone(b)], SUM_CYCLES),
            Operation::Product => {
                let (left, right) = (a, Some(b));
                let cycles = u32::from(!self.is_indicator(b)) * self.product_cycles;
                (vec![Term { left, right }], cycles)
            }
        };
        let ready = self.ready[a.index()].max(self.ready[b.index()]) + cycles;
        let id = self.push(Node::Dot(&terms), self.joint_support(a, b), ready);
        self.known.insert(key, id);
        id
    }

    /// Joins the parts that fit one table: the widest first, each where it adds the fewest bits.
    fn gather(&mut self, operation: Operation, mut parts: Vec<NodeId>) -> Vec<NodeId> {
        let sensors = self.sensors;
        let bits = |support: Option<&[usize]>| support.map(|some| sensors.address_bits(some));
        parts.sort_by_key(|&id| (Reverse(bits(self.support(id))), self.support(id)));
        let mut groups: Vec<NodeId> = Vec::new();
        for part in parts {
            let growth = |(at, &group): (usize, &NodeId)| {
                let joint = bits(self.joint_support(group, part).as_deref())?;
                Some((joint - bits(self.support(group))?, at))
            };
            match groups.iter().enumerate().filter_map(growth).min() {
                Some((_, at)) => groups[at] = self.join(operation, groups[at], part),
                None => groups.push(part),
            }
        }
        groups
    }

    fn close(&mut self, form: Form) -> NodeId {
        let (operation, parts) = match form {
            Form::Closed(id) => return id,
            Form::Open(operation, parts) => (operation, parts),
        };
        let (gates, parts): (Vec<_>, Vec<_>) = (parts.into_iter())
            .partition(|&id| operation == Operation::Product && self.is_indicator(id));
        let groups = self.gather(operation, parts).into_iter();
        let mut earliest: BinaryHeap<_> = groups
            .map(|id| Reverse((self.ready[id.index()], id)))
            .collect();
        let mut whole = None;
        while let Some(Reverse((_, first))) = earliest.pop() {
            let Some(Reverse((_, second))) = earliest.pop() else {
                whole = Some(first);
                break;
            };
            let joined = self.join(operation, first, second);
            earliest.push(Reverse((self.ready[joined.index()], joined)));
        }
        let gated = whole.into_iter().chain(gates);
        gated
            .reduce(|value, gate| self.join(operation, value, gate))
            .unwrap_or_else(|| unreachable!("a dot product has a term"))
    }

    fn combine(&mut self, operation: Operation, mut forms: Vec<Form>) -> Form {
        if forms.len() == 1 {
            return forms.swap_remove(0);
        }
        let mut parts = Vec::new();
        for form in forms {
            match form {
                Form::Open(inner, more) if inner == operation => parts.extend(more),
                other => parts.push(self.close(other)),
            }
        }
        Form::Open(operation, parts)
    }

    fn form(&mut self, node: Node<'_>, forms: &mut [Option<Form>]) -> Form {
        let mut take = |id: NodeId| {
            let form = &mut forms[id.index()];
            let open = form.take_if(|form| matches!(form, Form::Open(..)));
            open.or_else(|| form.clone())
                .unwrap_or_else(|| unreachable!("operands come first"))
        };
        match node {
            Node::Dot(terms) => {
                let product = |term: &Term| {
                    self.combine(Operation::Product, term.factors().map(&mut take).collect())
                };
                let products = terms.iter().map(product).collect();
                self.combine(Operation::Sum, products)
            }
            Node::Reciprocal(operand) => {
                let operand = self.close(take(operand));
                let support = self.result.supports[operand.index()].clone();
                let ready = self.ready[operand.index()] + 5 * SUM_CYCLES;
                Form::Closed(self.push(Node::Reciprocal(operand), support, ready))
            }
            Node::Input(input) => {
                let support = vec![self.sensors.owners[&input].0];
                Form::Closed(self.push(node, Some(support), 0))
            }
            constant => Form::Closed(self.push(constant, Some(Vec::new()), 0)),
        }
    }
}

/// For tables with addresses of up to `table_bits`. The circuit has fixed parameters.
pub fn regroup(
    source: &Circuit,
    sensors: &Sensors,
    table_bits: u32,
    numbers: Numbers,
) -> Regrouped {
    let mut regrouper = Regrouper {
        sensors,
        table_bits,
        product_cycles: Operator::Product(WireId(0), WireId(0)).cycles(numbers),
        result: Regrouped {
            circuit: Circuit::new(source.semiring()),
            supports: Vec::new(),
        },
        ready: Vec::new(),
        known: HashMap::new(),
    };
    let uses = count_uses(source, source.outputs());
    let mut forms = vec![None; source.node_count()];
    for (id, node) in source.nodes().filter(|(id, _)| uses[id.index()] > 0) {
        let form = regrouper.form(node, &mut forms);
        forms[id.index()] = Some(match uses[id.index()] {
            1 => form,
            _ => Form::Closed(regrouper.close(form)),
        });
    }
    for &(output, id) in source.outputs() {
        if let Some(form) = forms[id.index()].clone() {
            let id = regrouper.close(form);
            regrouper.result.circuit.push_output(output, id);
        }
    }
    regrouper.result
}
