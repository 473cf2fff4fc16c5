//! A circuit as straight-line code, in parts that compile quickly and keep their frames small.

use std::fmt::Write;

use super::body::{Body, Results, total};
use super::lookups::Lookups;
use super::numbers::Numbers;
use crate::circuit::{Circuit, Input, Node, NodeId, Semiring, Term};
use crate::network::Network;

/// A part ends once it has this many terms.
const PART_TERMS: usize = 400;
/// Compilers recurse on an expression, so a long sum takes several statements.
const STATEMENT_TERMS: usize = 8;

const SIGNATURE: &str = "(const value_KIND *RESTRICT in, value_KIND *RESTRICT out,\n    \
    value_KIND *RESTRICT slots, const real *RESTRICT parameters) {\n    \
    const value_KIND zero = {0};\n    \
    mask_KIND lost = zero != ZERO;\n    \
    (void)in, (void)out, (void)slots, (void)parameters;\n";
const END: &str = "    return lost;\n}\n";

/// The dot products of each part.
fn parts(circuit: &Circuit) -> Vec<Vec<(NodeId, &[Term])>> {
    let (mut parts, mut part, mut size) = (Vec::new(), Vec::new(), 0);
    for (id, node) in circuit.nodes() {
        let Node::Dot(terms) = node else { continue };
        part.push((id, terms));
        size += terms.len();
        if size >= PART_TERMS {
            parts.push(std::mem::take(&mut part));
            size = 0;
        }
    }
    parts.extend((!part.is_empty()).then_some(part));
    parts
}

struct Writer<'a> {
    circuit: &'a Circuit,
    numbers: &'a Numbers,
    /// The expression that reads each node now.
    reads: Vec<String>,
    code: String,
}

impl Writer<'_> {
    fn is_scalar(&self, id: NodeId) -> bool {
        matches!(
            self.circuit.node(id),
            Node::Constant(_) | Node::Parameter(_)
        )
    }

    /// Adding a scalar to this makes a vector of it.
    fn widening(is_scalar: bool) -> &'static str {
        if is_scalar { "zero + " } else { "" }
    }

    fn dot(&mut self, id: NodeId, terms: &[Term]) {
        let (name, semiring) = (format!("v{}", id.index()), self.circuit.semiring());
        let is_scalar = |term: &Term| term.factors().all(|factor| self.is_scalar(factor));
        let product = |term: &Term| {
            let factors: Vec<&str> = term.factors().map(|f| &*self.reads[f.index()]).collect();
            let widening = Self::widening(semiring == Semiring::Max && is_scalar(term));
            widening.to_owned() + &factors.join(" * ")
        };
        let mut statements = String::new();
        for (index, terms) in terms.chunks(STATEMENT_TERMS).enumerate() {
            let so_far = (index > 0).then(|| name.clone());
            let parts = so_far.into_iter().chain(terms.iter().map(product));
            let sum = total(semiring, parts.collect(), " + ");
            let widening = Self::widening(semiring == Semiring::Sum && terms.iter().all(is_scalar));
            let _ = match index {
                0 => writeln!(statements, "    value_KIND {name} = {widening}{sum};"),
                _ => writeln!(statements, "    {name} = {sum};"),
            };
        }
        self.code += &statements;
        if !self.numbers.range_proved {
            let _ = writeln!(self.code, "    WATCH({name});");
        }
        self.reads[id.index()] = name;
    }

    fn store(&mut self, place: &str, id: NodeId) {
        let (widening, read) = (Self::widening(self.is_scalar(id)), &self.reads[id.index()]);
        let _ = writeln!(self.code, "    {place} = {widening}{read};");
    }
}

fn result(position: usize) -> String {
    format!("out[{position} * STEP]")
}

pub(super) fn write(
    network: &Network,
    lookups: &Lookups,
    numbers: &Numbers,
    results: Results,
) -> Body {
    let (circuit, indicators) = (&lookups.circuit, network.indicator_count() as u32);
    let leaf = |(_, node)| match node {
        Node::Input(Input::Indicator(index)) if index >= indicators => {
            format!("slots[{}]", index - indicators)
        }
        Node::Input(Input::Indicator(index)) => format!("in[{index} * STEP]"),
        Node::Parameter(index) => format!("parameters[{index}]"),
        Node::Constant(value) => numbers.precision.literal(value.to_f64()),
        _ => String::new(),
    };
    let mut writer = Writer {
        circuit,
        numbers,
        reads: circuit.nodes().map(leaf).collect(),
        code: String::new(),
    };
    let parts = parts(circuit);
    let mut last_reader = vec![0; circuit.node_count()];
    for (number, part) in parts.iter().enumerate() {
        for factor in part.iter().flat_map(|dot| dot.1).flat_map(|t| t.factors()) {
            last_reader[factor.index()] = number;
        }
    }
    let mut positions = vec![Vec::new(); circuit.node_count()];
    let mut sources = vec![None; results.count()];
    for &(output, id) in circuit.outputs() {
        positions[id.index()].push(results.position(output));
        sources[results.position(output)] = Some(id);
    }

    let mut slots = lookups.count();
    let (mut free, mut freed_after) = (Vec::new(), vec![Vec::new(); parts.len()]);
    for (number, part) in parts.iter().enumerate() {
        let _ = write!(
            writer.code,
            "\nstatic APART mask_KIND valpd_part{number}_KIND{SIGNATURE}"
        );
        let mut stored = Vec::new();
        for &(id, terms) in part {
            writer.dot(id, terms);
            let mut places: Vec<_> = positions[id.index()].iter().copied().map(result).collect();
            if places.is_empty() && last_reader[id.index()] > number {
                let slot = free.pop().unwrap_or(slots);
                slots = slots.max(slot + 1);
                freed_after[last_reader[id.index()]].push(slot);
                places.push(format!("slots[{slot}]"));
            }
            for place in &places {
                writer.store(place, id);
            }
            stored.extend(places.pop().map(|place| (id, place)));
        }
        writer.code += END;
        for (id, place) in stored {
            writer.reads[id.index()] = place;
        }
        free.append(&mut freed_after[number]);
    }

    let _ = write!(
        writer.code,
        "\nstatic mask_KIND valpd_circuit_KIND{SIGNATURE}"
    );
    for number in 0..parts.len() {
        let _ = writeln!(
            writer.code,
            "    lost |= valpd_part{number}_KIND(in, out, slots, parameters);"
        );
    }
    let mut position = 0;
    for run in sources.chunk_by(|a, b| a.is_none() && b.is_none()) {
        match run[0] {
            Some(id) if matches!(circuit.node(id), Node::Dot(_)) => {}
            Some(id) => writer.store(&result(position), id),
            None => {
                let _ = writeln!(
                    writer.code,
                    "    for (size_t i = {position}; i < {}; i++) out[i * STEP] = zero + VALPD_NO_ANSWER;",
                    position + run.len()
                );
            }
        }
        position += run.len();
    }
    Body {
        code: writer.code + END,
        arrays: String::new(),
        first_lookup: 0,
        slots,
        scalars: 0,
    }
}
