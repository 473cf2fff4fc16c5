//! A circuit as a table and a loop that walks it, for circuits too large to compile as code.

use std::collections::{BTreeSet, HashMap};

use super::arrays::Arrays;
use super::body::{Body, Results, total};
use super::numbers::Numbers;
use crate::circuit::{Circuit, Semiring};
use crate::files::{Template, Value, context};
use crate::network::Network;
use crate::reference::program::{Program, Scalar};

/// The `case` for sums of so many products of two slots, and so many of a slot and a scalar.
fn form_case(
    number: usize,
    (products, multiples): (usize, usize),
    semiring: Semiring,
    watched: bool,
) -> String {
    let term = |index: usize| {
        let second = if index < products { "slots" } else { "scalars" };
        format!(
            "slots[at[{}]] * {second}[at[{}]]",
            2 * index + 1,
            2 * index + 2
        )
    };
    let terms: Vec<_> = (0..products + multiples).map(term).collect();
    let watch = if watched { " WATCH(sum);" } else { "" };
    format!(
        "        case {number}:
            for (; count != 0; count--, at += {}) {{
                const value_KIND sum = {};
                slots[at[0]] = sum;{watch}
            }}
            break;\n",
        1 + 2 * terms.len(),
        total(semiring, terms.clone(), "\n                    + ")
    )
}

/// The distinct constants, and the position of each scalar among them and the parameters after.
fn place_scalars(program: &Program) -> (Vec<f64>, Vec<u32>) {
    let (mut constants, mut places) = (Vec::new(), HashMap::new());
    for scalar in &program.scalars {
        if let Scalar::Constant(value) = scalar {
            places.entry(value.to_f64().to_bits()).or_insert_with(|| {
                constants.push(value.to_f64());
                constants.len() as u32 - 1
            });
        }
    }
    let place = |scalar: &Scalar| match *scalar {
        Scalar::Constant(value) => places[&value.to_f64().to_bits()],
        Scalar::Parameter(index) => constants.len() as u32 + index,
    };
    let places = program.scalars.iter().map(place).collect();
    (constants, places)
}

/// The runs, each behind its form and its count, and then a run of no sums.
fn encode(program: &Program, forms: &[(usize, usize)], scalar_places: &[u32]) -> Vec<u32> {
    let (mut words, mut rest) = (Vec::new(), &program.words[..]);
    for run in &program.runs {
        let (products, multiples) = run.form;
        let length = 1 + 2 * (products + multiples);
        let form = forms.partition_point(|&form| form < run.form);
        words.extend([form as u32, (run.words / length) as u32]);
        for sum in rest[..run.words].chunks_exact(length) {
            let (slots, multiples) = sum.split_at(1 + 2 * products);
            words.extend(slots);
            for pair in multiples.chunks_exact(2) {
                words.extend([pair[0], scalar_places[pair[1] as usize]]);
            }
        }
        rest = &rest[run.words..];
    }
    words.extend([0, 0]);
    words
}

pub(super) fn write(
    network: &Network,
    circuit: &Circuit,
    numbers: &Numbers,
    results: Results,
    writable: bool,
) -> Body {
    let program = Program::new(circuit.clone(), network.indicator_count());
    let forms: BTreeSet<_> = program.runs.iter().map(|run| run.form).collect();
    let forms = Vec::from_iter(forms);
    let (constants, scalar_places) = place_scalars(&program);
    let words = encode(&program, &forms, &scalar_places);
    let is_short = words.iter().all(|&word| word <= u16::MAX.into());
    let word = if is_short { "uint16_t" } else { "uint32_t" };
    let mut result_slots = vec![u32::MAX; results.count()];
    for &(output, slot) in &program.outputs {
        result_slots[results.position(output)] = slot;
    }

    let mut arrays = Arrays::new("valpd");
    let literals = constants.iter().map(|&c| numbers.precision.literal(c));
    arrays.push("real", "constants", literals);
    arrays.push(word, "program", words.iter().map(u32::to_string));
    arrays.numbers("result_slots", &result_slots);
    let cases = forms.iter().enumerate();
    let cases = cases
        .map(|(number, &form)| form_case(number, form, circuit.semiring(), !numbers.range_proved));
    // A filter's header counts only the user's states.
    let weights = network.step().map_or("VALPD_STATES", |_| "WEIGHTS");
    let values = [
        ("weights", weights.to_owned()),
        ("slots", program.slot_count.to_string()),
        ("constants", constants.len().to_string()),
        ("word", word.to_owned()),
        ("forms", cases.collect()),
    ];
    Body {
        code: Template::new("", context! {})
            .render_unprefixed(include_str!("tables.c.in"), Value::from_iter(values)),
        arrays: arrays.text,
        slots: program.slot_count as usize,
        scalars: usize::from(writable) * (constants.len() + network.parameter_count()),
    }
}
