//! A circuit as a table and a loop that walks it, for circuits too large to compile as code.

use std::collections::{BTreeSet, HashMap};

use super::arrays::Arrays;
use super::body::{Body, Results, total};
use super::lookups::Lookups;
use super::numbers::Numbers;
use crate::Wide;
use crate::circuit::Semiring;
use crate::files::{Template, Value, context};
use crate::network::Network;
use crate::reference::program::{Program, Scalar};

/// The `case` for sums of so many products of two slots, and so many of a slot and a scalar.
fn form_case(
    number: usize,
    (products, multiples): Form,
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

/// How many products of two slots a sum has, and how many of a slot and a scalar.
pub(super) type Form = (usize, usize);

/// A program as the C reads it.
pub(super) struct Layout {
    pub forms: Vec<Form>,
    /// Each is there once.
    pub constants: Vec<Wide>,
    /// The position of each scalar among them and the parameters after.
    pub scalar_places: Vec<u32>,
    /// The runs, each behind its form and its count, and then a run of no sums.
    pub words: Vec<u32>,
}

impl Layout {
    /// In the words, each position of a slot or a scalar is times `unit`.
    pub fn of(program: &Program, unit: u32) -> Self {
        let forms: BTreeSet<_> = program.runs.iter().map(|run| run.form).collect();
        let forms = Vec::from_iter(forms);
        let (constants, scalar_places) = place_scalars(program);
        let (mut words, mut sums) = (Vec::new(), program.sums());
        for run in &program.runs {
            let (products, multiples) = run.form;
            let count = run.words / (1 + 2 * (products + multiples));
            let form = forms.partition_point(|&form| form < run.form);
            words.extend([form as u32, count as u32]);
            for (_, sum) in sums.by_ref().take(count) {
                let (slots, multiples) = sum.split_at(1 + 2 * products);
                let multiples = (multiples.chunks_exact(2))
                    .flat_map(|pair| [pair[0], scalar_places[pair[1] as usize]]);
                words.extend(slots.iter().copied().chain(multiples).map(|at| at * unit));
            }
        }
        words.extend([0, 0]);
        Self {
            forms,
            constants,
            scalar_places,
            words,
        }
    }
}

fn place_scalars(program: &Program) -> (Vec<Wide>, Vec<u32>) {
    let (mut constants, mut places) = (Vec::new(), HashMap::new());
    let key = |value: Wide| (value.parts().0.to_bits(), value.parts().1);
    for scalar in &program.scalars {
        if let Scalar::Constant(value) = *scalar {
            places.entry(key(value)).or_insert_with(|| {
                constants.push(value);
                constants.len() as u32 - 1
            });
        }
    }
    let place = |scalar: &Scalar| match *scalar {
        Scalar::Constant(value) => places[&key(value)],
        Scalar::Parameter(index) => constants.len() as u32 + index,
    };
    let places = program.scalars.iter().map(place).collect();
    (constants, places)
}

pub(super) fn write(
    network: &Network,
    lookups: &Lookups,
    numbers: &Numbers,
    results: Results,
    writable: bool,
) -> Body {
    let circuit = &lookups.circuit;
    let program = Program::new(circuit.clone(), network.indicator_count() + lookups.count());
    let Layout {
        forms,
        constants,
        words,
        ..
    } = Layout::of(&program, 1);
    let is_short = words.iter().all(|&word| word <= u16::MAX.into());
    let word = if is_short { "uint16_t" } else { "uint32_t" };
    let mut result_slots = vec![u32::MAX; results.count()];
    for &(output, slot) in &program.outputs {
        result_slots[results.position(output)] = slot;
    }

    let mut arrays = Arrays::new("valpd");
    let literals = constants
        .iter()
        .map(|&c| numbers.precision.literal(c.to_f64()));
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
        code: Template::new("", context! { looks_up => lookups.count() > 0 })
            .render_unprefixed(include_str!("tables.c.in"), Value::from_iter(values)),
        arrays: arrays.text,
        first_lookup: 1 + network.indicator_count(),
        slots: program.slot_count as usize,
        scalars: usize::from(writable) * (constants.len() + network.parameter_count()),
    }
}
