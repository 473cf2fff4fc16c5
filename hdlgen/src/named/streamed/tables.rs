//! What each beat of the two packets means to the asker and to the judge.

use std::collections::HashMap;

use serde::Serialize;
use valpd_circuits::c::text::c_comment;
use valpd_circuits::circuit::{Input, Output};
use valpd_circuits::files::{Value, context};
use valpd_circuits::names;

use crate::named::decisions::Comparison;
use crate::named::{Named, bits_for};

/// A column of the judge's table.
#[derive(Serialize)]
struct Field {
    name: String,
    bits: usize,
    /// The last stage that reads it.
    stages: usize,
    about: &'static str,
    /// For each row.
    #[serde(skip)]
    values: Vec<u64>,
}

/// A beat that holds a state's weight.
struct Weighed {
    beat: usize,
    indicator: usize,
    target: usize,
    state: usize,
}

/// A place in the memory of leaders for each row. Targets whose beats do not overlap share one.
fn seats(named: &Named<'_>, rows: &[Weighed]) -> Vec<usize> {
    let mut left: Vec<usize> = named.targets.iter().map(|target| target.states).collect();
    let (mut seats, mut free, mut count) = (vec![None; left.len()], Vec::new(), 0);
    let mut of_rows = Vec::new();
    for row in rows {
        let seat = seats[row.target].or_else(|| free.pop()).unwrap_or(count);
        count = count.max(seat + 1);
        seats[row.target] = Some(seat);
        left[row.target] -= 1;
        if left[row.target] == 0 {
            free.push(seat);
        }
        of_rows.push(seat);
    }
    of_rows
}

/// The comparisons on each state of a target that has any. Each of them takes a comparer of its own.
fn watchers(comparisons: &[Comparison]) -> HashMap<(usize, usize), Vec<usize>> {
    let mut watchers: HashMap<_, Vec<usize>> = HashMap::new();
    for (number, one) in comparisons.iter().enumerate() {
        watchers
            .entry((one.target, one.state))
            .or_default()
            .push(number);
    }
    watchers
}

impl Named<'_> {
    fn comment(&self, indicator: usize) -> String {
        let network = self.network;
        c_comment(&names::state(network, network.indicator_owner(indicator)))
    }

    /// The asker's keys.
    pub(super) fn evidence_table(&self) -> Value {
        let inputs = &self.core.layout.inputs;
        let row = |(beat, input): (usize, &Input)| {
            let Input::Indicator(index) = *input else {
                return None;
            };
            let (id, state) = self.network.indicator_owner(index as usize);
            let (variable, comment) = (self.sensor_number(id)?, self.comment(index as usize));
            Some(context! { beat, variable, code => state + 1, comment })
        };
        context! {
            asked => inputs.iter().enumerate().filter_map(row).collect::<Vec<_>>(),
            one => format!("{:x}", self.core.interface.format.one()),
            inputs => inputs.len(),
            in_bits => bits_for(inputs.len()),
            variable_bits => bits_for(self.sensors.len()),
        }
    }

    fn weighed_beats(&self) -> Vec<Weighed> {
        let row = |(beat, output): (usize, &Output)| {
            let indicator = match *output {
                Output::Posterior(index) => index as usize,
                Output::PdIndicator(index) if !self.posteriors => index as usize,
                _ => return None,
            };
            let (id, state) = self.network.indicator_owner(indicator);
            let target = self
                .targets
                .binary_search_by_key(&id, |target| target.id)
                .ok()?;
            Some(Weighed {
                beat,
                indicator,
                target,
                state,
            })
        };
        self.core
            .layout
            .outputs
            .iter()
            .enumerate()
            .filter_map(row)
            .collect()
    }

    /// The judge's keys.
    pub(super) fn result_table(&self) -> Value {
        let (rows, comparisons) = (self.weighed_beats(), self.comparisons());
        let watchers = watchers(&comparisons);
        let seats = seats(self, &rows);
        let seat_count = seats.iter().max().map_or(1, |last| last + 1);
        let exponent_bits = self.core.interface.format.widths().exponent_bits();
        let sensor = |at: usize| self.masking_sensor(&self.targets[rows[at].target]);
        let masks = (0..rows.len()).any(|at| sensor(at).is_some());
        let watchers_of = |at: usize| {
            watchers
                .get(&(rows[at].target, rows[at].state))
                .map_or(&[][..], Vec::as_slice)
        };
        let comparers = watchers.values().map(Vec::len).max().unwrap_or(0);
        let (target_bits, position_bits) =
            (bits_for(self.targets.len()), bits_for(self.positions()));
        let watch_bits = bits_for(comparisons.len() + 1);

        let mut fields = Vec::new();
        let mut add = |name: &str, bits, stages, about, value: &dyn Fn(usize) -> usize| {
            let values = (0..rows.len()).map(|at| value(at) as u64).collect();
            fields.push(Field {
                name: name.to_owned(),
                bits,
                stages,
                about,
                values,
            });
        };
        let has_more_rules = self.posteriors || self.mpe || comparers > 0;
        let stages = 2 + usize::from(has_more_rules);
        add("weighs", 1, stages, "it is a state's weight", &|_| 1);
        add("target", target_bits, 3, "whose", &|at| rows[at].target);
        let rank = |at: usize| (1 << self.state_bits()) - 1 - rows[at].state;
        add("rank", self.state_bits(), 2, "which, inverted", &rank);
        add(
            "seat",
            bits_for(seat_count),
            3,
            "where the target's leader is kept",
            &|at| seats[at],
        );
        let opens = |at: usize| rows[..at].iter().all(|row| row.target != rows[at].target);
        add("opens", 1, 2, "it is the target's first", &|at| {
            opens(at).into()
        });
        if masks {
            let code = |at: usize| sensor(at).map_or(0, |_| rows[at].state + 1);
            add(
                "code",
                self.code_bits(),
                1,
                "the finding that allows it; 0 if there can be none",
                &code,
            );
        }
        if self.posteriors {
            let position =
                |at: usize| self.targets[rows[at].target].first_position + rows[at].state;
            add(
                "position",
                position_bits,
                3,
                "its place among all posteriors",
                &position,
            );
        }
        if comparers > 0 {
            let watch = |at: usize| watchers_of(at).first().map_or(0, |first| first + 1);
            add(
                "watch",
                watch_bits,
                3,
                "1 + its first threshold, or 0",
                &watch,
            );
        }
        for k in 0..comparers {
            let threshold = |at: usize| Some(&comparisons[*watchers_of(at).get(k)?]);
            let factor =
                |at: usize| threshold(at).map_or(0, |threshold| threshold.fraction as usize);
            let shift = |at: usize| threshold(at).map_or(0, |threshold| threshold.shift as usize);
            let stages = if self.posteriors { 2 } else { 1 };
            add(
                &format!("factor{k}"),
                15,
                stages,
                "a threshold's fraction",
                &factor,
            );
            add(
                &format!("shift{k}"),
                exponent_bits as usize + 1,
                2,
                "and its exponent, negated",
                &shift,
            );
        }

        let row = |(at, row): (usize, &Weighed)| {
            let values = fields
                .iter()
                .map(|field| format!("{}'d{}", field.bits, field.values[at]));
            let values = values.collect::<Vec<_>>().join(", ");
            let comment = self.comment(row.indicator);
            context! { beat => row.beat, values, variable => sensor(at), comment }
        };
        let mut watches = vec![Value::UNDEFINED; comparisons.len()];
        for numbers in watchers.values() {
            for (comparer, &at) in numbers.iter().enumerate() {
                let comment = &comparisons[at].comment;
                watches[at] = context! { number => numbers[0] + 1, comparer, comment };
            }
        }
        let field_names = Vec::from_iter(fields.iter().map(|field| field.name.as_str())).join(", ");
        context! {
            judged => rows.iter().enumerate().map(row).collect::<Vec<_>>(),
            entry_bits => fields.iter().map(|field| field.bits).sum::<usize>(),
            fields,
            field_names,
            count_bits => bits_for(self.positions() + 2),
            out_bits => bits_for(self.core.layout.outputs.len()),
            seats => seat_count,
            variable_bits => bits_for(self.sensors.len()),
            masks, comparers, watches, watch_bits, target_bits,
        }
    }
}
