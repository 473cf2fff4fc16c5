//! A circuit as C in integers alone, for a microcontroller. See `docs/reference/integer-c.md`.

use serde::Serialize;

use super::arrays::Arrays;
use super::ends::Ends;
use super::files::{always_comment, examples, identity, names, role};
use super::logs::{self, OCTAVE, POWERS, SUMS};
use super::lookups::{Lookups, with_inputs};
use super::names::Constants;
use super::runs::in_long_runs;
use super::tables::{Form, Layout};
use super::text::{c_comment, with_macros_undefined};
use super::{Emitter, Options, filter};
use crate::circuit::{Input, Node, Output, Semiring};
use crate::engine::Outputs;
use crate::files::{Template, Value, context, stamped};
use crate::network::Network;
use crate::range::Range;
use crate::reference::program::Program;
use crate::time::{Filtering, RareTransition};
use crate::{Error, Result, Wide};

const LOG_BYTES: usize = size_of::<i32>();
/// Added to a variable's role if the circuit reads its indicators, and not only its table.
const HAS_INDICATORS: usize = 4;
/// Covers the `f64` in which constants are folded and the errors themselves are found, in units.
const FOLDING: f64 = 0.01;

/// Allowances for what a compiler makes. The tests hold them against an AVR and a Cortex-M0.
const CODE_BYTES: usize = 1900;
const CODE_BYTES_OF_FILTER: usize = 1300;
const CODE_BYTES_OF_ACTION: usize = 500;
const CODE_BYTES_PER_TERM: usize = 100;
const CODE_BYTES_PER_INTERVAL: usize = 32;
const STACK_BYTES: usize = 192;

/// What the integer C takes of a microcontroller, without the names as text.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Memory {
    /// The constant tables, exactly.
    pub table_bytes: usize,
    /// Those and the code: an upper estimate for GCC with `-Os`.
    pub flash_bytes: usize,
    /// The workspace, the states, the answers and one belief, all of which the caller owns.
    pub ram_bytes: usize,
    /// The stack of any call: an upper estimate for GCC with `-Os`.
    pub stack_bytes: usize,
}

/// The files of the integer C. The fields mean what those of [`super::Emitted`] do.
#[doc(hidden)]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Integers {
    pub name: String,
    pub header: String,
    pub source: String,
    /// Relative. A posterior can be off by 2^-16 more.
    pub error_bound: f64,
    pub work_bytes: usize,
    pub memory: Memory,
    pub action_margin: Option<f64>,
    pub filtering: Option<Filtering>,
    pub warnings: Vec<String>,
}

/// The program, whose first slots hold 1, each variable's indicators and entries in turn, and the belief.
struct Plan {
    lookups: Lookups,
    has_indicators: Vec<bool>,
    program: Program,
    layout: Layout,
    /// The most that each of those first slots is off by, in units.
    input_errors: Vec<f64>,
}

impl Plan {
    fn new(emitter: &Emitter) -> Self {
        let (network, features) = (&emitter.network, &emitter.features);
        let lookups = Lookups::of(&emitter.circuit, network, |id| {
            let can_lack = !features.always_observes(id) || network.step().is_some();
            let rows = network.indicator_range(id).len() + usize::from(can_lack);
            usize::from(features.observes(id)) * rows
        });
        let source = with_inputs(
            &lookups.circuit,
            lookups.circuit.nodes().map(|(id, _)| id),
            |_| None,
        );
        let input = |node| match node {
            Node::Input(Input::Indicator(index)) => Some(index as usize),
            _ => None,
        };
        let mut is_read = vec![false; network.indicator_count() + lookups.count()];
        (source.nodes().filter_map(|(_, node)| input(node))).for_each(|at| is_read[at] = true);

        let (mut places, mut input_errors) = (vec![0; is_read.len()], vec![0.0]);
        let mut place = |index: usize, error: f64| {
            places[index] = input_errors.len() as u32 - 1;
            input_errors.push(error);
        };
        let (mut has_indicators, mut looked_up) = (Vec::new(), network.indicator_count());
        for (id, table) in network.user_ids().zip(&lookups.tables) {
            let own = network.indicator_range(id);
            let is_read = is_read[own.clone()].contains(&true);
            has_indicators.push(is_read);
            own.filter(|_| is_read).for_each(|index| place(index, 0.0));
            for column in &table.columns {
                let errors = column.iter().map(|&entry| logs::nearest(entry).1);
                place(looked_up, errors.fold(0.0, f64::max));
                looked_up += 1;
            }
        }
        if let Some(step) = network.step() {
            (network.indicator_range(step.belief)).for_each(|index| place(index, 0.0));
        }
        let circuit = with_inputs(&source, in_long_runs(&source), |id| {
            Some(places[input(source.node(id))?])
        });
        let program = Program::new(circuit, input_errors.len() - 1);
        Self {
            layout: Layout::of(&program, LOG_BYTES as u32),
            lookups,
            has_indicators,
            program,
            input_errors,
        }
    }

    /// The most that an output's logarithm is off by, in units. A product adds its factors' errors,
    /// and a sum has the greater of its terms' and the table's own. Terms are added in pairs.
    fn error(&self, semiring: Semiring) -> f64 {
        let of_sum = if semiring == Semiring::Sum {
            SUMS.error
        } else {
            0.0
        };
        let mut errors = self.input_errors.clone();
        errors.resize(self.program.slot_count as usize, 0.0);
        let of_scalar = |scalar: u32| {
            let place = self.layout.scalar_places[scalar as usize];
            logs::nearest(self.layout.constants[place as usize]).1
        };
        for ((products, _), sum) in self.program.sums() {
            let terms = sum[1..].chunks_exact(2).enumerate().map(|(index, term)| {
                errors[term[0] as usize]
                    + match index < products {
                        true => errors[term[1] as usize],
                        false => of_scalar(term[1]),
                    }
            });
            let levels = terms.len().next_power_of_two().ilog2();
            errors[sum[0] as usize] = terms.fold(0.0, f64::max) + f64::from(levels) * of_sum;
        }
        let outputs = self.program.outputs.iter();
        let errors = outputs.map(|&(_, slot)| errors[slot as usize]);
        errors.fold(0.0, f64::max) + FOLDING
    }

    /// The slot of val, and then of each of these indicators' pd; 0 where there is none.
    fn result_slots(&self, network: &Network, wanted: impl Iterator<Item = usize>) -> Vec<usize> {
        let (mut val, mut slots) = (0, vec![0; network.indicator_count()]);
        for &(output, slot) in &self.program.outputs {
            match output {
                Output::PdIndicator(index) => slots[index as usize] = slot as usize,
                _ => val = slot as usize,
            }
        }
        let pds = wanted.map(|index| slots[index]);
        [val].into_iter().chain(pds).collect()
    }
}

/// The error bound, from the error of the circuit's outputs, if the range holds with it.
fn bound(emitter: &Emitter, error: f64) -> Result<f64> {
    let network = &emitter.network;
    // A step's Pr(e) is over the belief's total, and times the count of each given decision's actions.
    let of_step = network.step().map_or(0.0, |step| {
        let levels = (step.size(network) as f64 + 1.0).log2().ceil();
        levels * SUMS.error + 0.5 * (1 + network.step_decisions().count()) as f64
    });
    let of_utility_scale = network.choice().map_or(0.0, |_| 0.5);
    let bound = logs::relative(2.0 * error + POWERS.error + of_step + of_utility_scale);
    let (low, high) = Range::of(&emitter.circuit, network, 1).exponents(bound);
    let cause = if bound >= 1.0 {
        "in integers, the circuit has too many roundings for any error bound".to_owned()
    } else if low < -logs::REACH || high > logs::REACH {
        format!(
            "the circuit's numbers may reach from 2^{low} to 2^{high}, and the integer C holds 2^-{0} to 2^{0}",
            logs::REACH
        )
    } else {
        return Ok(bound);
    };
    let remedy = "name fewer variables with --observable and --targets, or use --precision f64";
    Err(Error::new("c-range", cause, remedy))
}

/// The arrays in flash.
struct Flash {
    arrays: Arrays,
    bytes: usize,
}

impl Flash {
    fn push(&mut self, element: (&str, usize), name: &str, items: &[impl ToString]) {
        let mut items = Vec::from_iter(items.iter().map(ToString::to_string));
        // C has no empty array.
        items.resize(items.len().max(1), "0".to_owned());
        self.bytes += element.1 * items.len();
        (self.arrays).push(&format!("IN_FLASH {}", element.0), name, items.iter());
    }

    /// Also gives the type of the words.
    fn of(emitter: &Emitter, plan: &Plan, name: &str) -> (Self, &'static str) {
        let (network, features) = (&emitter.network, &emitter.features);
        let states = || network.user_ids().map(|id| network.indicator_range(id));
        let next = network.step().map(|s| network.indicator_range(s.next));
        let regrets = (network.choice()).map(|choice| network.indicator_range(choice.regrets));
        let results = states().chain(next).chain(regrets).flatten();
        let (tables, raw) = (&plan.lookups.tables, &plan.has_indicators);
        let role = |id| role(features, id) + HAS_INDICATORS * usize::from(raw[id.index()]);
        let firsts = [0].into_iter().chain(states().map(|own| own.end));
        let program = plan.layout.words.iter().map(|&word| word as usize);
        let words: [(_, Vec<usize>); 5] = [
            ("first_states", firsts.collect()),
            ("roles", network.user_ids().map(role).collect()),
            (
                "widths",
                tables.iter().map(|table| table.columns.len()).collect(),
            ),
            ("program", program.collect()),
            ("result_slots", plan.result_slots(network, results)),
        ];
        let (half, log) = (("uint16_t", 2), ("int32_t", LOG_BYTES));
        let is_short = (words.iter().flat_map(|array| &array.1)).all(|&word| word <= 0xffff);
        let word = if is_short { half } else { ("uint32_t", 4) };
        let mut flash = Self {
            arrays: Arrays::new(name),
            bytes: 0,
        };
        for (name, items) in &words {
            flash.push(word, name, items);
        }
        let nearest = |value: Wide| logs::nearest(value).0;
        let constants = plan.layout.constants.iter().copied().map(nearest);
        flash.push(log, "constants", &Vec::from_iter(constants));
        let entries = plan.lookups.entries().map(nearest);
        flash.push(log, "entries", &Vec::from_iter(entries));
        if !features.mpe {
            flash.push(half, "sums", &SUMS.points);
            flash.push(half, "powers", &POWERS.points);
        }
        (flash, word.0)
    }
}

/// The C that adds these terms.
fn in_pairs(terms: std::ops::Range<usize>) -> String {
    if terms.len() == 1 {
        return format!("t{}", terms.start);
    }
    let middle = terms.start + terms.len().div_ceil(2);
    let [left, right] = [terms.start..middle, middle..terms.end].map(in_pairs);
    format!("PLUS({left}, {right})")
}

fn filter_values(network: &Network, filtering: &Filtering) -> Option<Value> {
    let taken = network.step_decisions().map(|id| {
        let actions = network.indicator_range(id).len() as f64;
        context! { variable => id.index(), log => logs::nearest(actions.into()).0 }
    });
    Some(context! {
        belief => c_comment(&network.step()?.describe(network).replace('"', "'")),
        states => filtering.size,
        floor => (filtering.floor.log2() * OCTAVE).round() as i32,
        over_time => filtering.describe_error().join("\n *   "),
        taken => Vec::from_iter(taken),
    })
}

fn filter_warnings(network: &Network, filtering: &Filtering) -> impl Iterator<Item = String> {
    let rare = RareTransition::slowest(network);
    let rare = filter::warning(
        network,
        rare.as_ref(),
        logs::relative(SUMS.error),
        "integers",
    );
    let drift = filtering.steps_within_one_percent.map(|steps| {
        format!(
            "in integers, the filter is proved to stay within 1% for only {steps} steps; \
             compare it with `valpd filter` on your own sequences, with long stretches that have no findings, or use floats"
        )
    });
    rare.into_iter().chain(drift)
}

impl Emitter {
    fn refuse_for_integers(&self, options: &Options) -> Result<()> {
        let (cause, remedy) = if self.features.is_writable() {
            (
                "the integer C keeps its parameters in flash, so they cannot be writable",
                "leave out --parameters writable and --outputs all, or use --precision f32",
            )
        } else if options.form == Some(super::Form::Code) {
            (
                "the integer C is always written as tables",
                "leave out --form code, or use --precision f32",
            )
        } else {
            return Ok(());
        };
        Err(Error::new("not-for-integers", cause, remedy))
    }

    /// Writes C that has integers alone. Of the options, the precision and `stateless` do not apply.
    ///
    /// # Errors
    /// As [`Self::emit`], or the features need floating point.
    #[doc(hidden)]
    pub fn emit_integers(&self, options: &Options) -> Result<Integers> {
        let (network, features) = (&self.network, &self.features);
        self.refuse_for_integers(options)?;
        let name = self.checked_name(options)?;
        let plan = Plan::new(self);
        let error = plan.error(features.semiring());
        let error_bound = bound(self, error)?;
        let filtering = Filtering::of(network, error_bound);
        let constants = &Constants::new(name.clone(), network);
        let (filters, acts) = (filtering.is_some(), network.choice().is_some());
        let template = Template::new(&name, context! { filters, acts });
        let ends = Ends {
            network,
            constants,
            readings: &options.readings,
            error_bound,
        };
        let (flash, word) = Flash::of(self, &plan, &name);

        let (variables, states) = (constants.variables.len(), constants.states.len());
        let results =
            (network.choice()).map_or(0, |c| 1 + network.indicator_range(c.regrets).len());
        let work_bytes = LOG_BYTES * (plan.program.slot_count as usize + results);
        let belief = filtering.as_ref().map_or(0, |filtering| filtering.size);
        let answers = if features.mpe {
            4 * variables
        } else {
            2 * states
        };
        let terms = plan.layout.forms.iter().map(|form| form.0 + form.1);
        let intervals = options.readings.iter().map(|r| r.runs(network).len() + 2);
        let memory = Memory {
            table_bytes: flash.bytes,
            flash_bytes: flash.bytes
                + CODE_BYTES
                + CODE_BYTES_OF_FILTER * usize::from(filters)
                + CODE_BYTES_OF_ACTION * usize::from(acts)
                + CODE_BYTES_PER_TERM * terms.sum::<usize>()
                + CODE_BYTES_PER_INTERVAL * intervals.sum::<usize>(),
            ram_bytes: work_bytes + 4 * variables + answers + LOG_BYTES * belief,
            stack_bytes: STACK_BYTES,
        };

        let [end_declarations, end_definitions] = ends.texts(&template, None);
        let form = |&(products, multiples): &Form| {
            let terms = products + multiples;
            context! { products, terms, sum => in_pairs(0..terms) }
        };
        let values = context! {
            variables, states, results, word, memory, work_bytes, end_declarations, end_definitions,
            network => c_comment(network.name()),
            error_bound => format!("{error_bound:e}"),
            constants => constants.defines(network),
            always => always_comment(features, constants),
            mpe => features.mpe,
            gives_val_alone => features.outputs == Outputs::Val,
            // Two results can each be off, at this choice and at a later one.
            tie => (4.0 * error).ceil() as i32,
            slots => plan.program.slot_count,
            forms => Vec::from_iter(plan.layout.forms.iter().map(form)),
            filter => filtering.as_ref().and_then(|own| filter_values(network, own)),
            arrays => flash.arrays.text,
            names => names(network, constants),
            ..Value::from_iter(examples(network, features, constants))
        };
        let sources = [include_str!("integers.h.in"), include_str!("integers.c.in")];
        let render = |identity: &str| {
            sources.map(|source| template.render(source, context! { identity, ..values.clone() }))
        };
        let [header, source] = render(&identity(&render("")));
        let mut warnings = Vec::from_iter(constants.warning(network));
        warnings.extend(
            filtering
                .iter()
                .flat_map(|own| filter_warnings(network, own)),
        );
        warnings.extend(options.readings.iter().flat_map(|r| r.warnings(network)));
        Ok(Integers {
            name,
            header: stamped(".h", &header),
            source: stamped(".c", &with_macros_undefined(source)),
            error_bound,
            work_bytes,
            memory,
            action_margin: ends.action_margin(),
            filtering,
            warnings,
        })
    }
}
