//! Derivatives as a ranking.

use std::cmp::Reverse;

use valpd_circuits::network::Network;
use valpd_circuits::queries::{Bounded, Slopes};

use super::table::Table;
use crate::ask::names;
use crate::text::number;

/// The number, or `0` if rounding could account for all of it.
pub fn significant(slope: Bounded) -> String {
    if slope.is_significant() {
        number(slope.value())
    } else if slope.error().is_zero() {
        "0".into()
    } else {
        "~0".into()
    }
}

/// The positions of the numbers that are more than rounding, the largest in size first.
pub fn ranked(numbers: &[Bounded]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..numbers.len()).collect();
    order.retain(|&i| numbers[i].is_significant());
    // Rounding the sizes keeps equal ones in the network's order on any engine of full precision.
    order.sort_by_key(|&i| {
        let (significand, exponent) = numbers[i].value().abs().parts();
        Reverse((exponent, (significand * 1e9).round() as u64))
    });
    order
}

/// A line that says how much of a list `--top` hides, if any.
pub fn more(count: usize, top: usize) -> String {
    match count.saturating_sub(top) {
        0 => String::new(),
        hidden => format!("... and {hidden} more (--top {count} shows all)\n"),
    }
}

/// The `top` parameters whose co-varying derivative is largest.
pub fn ranking(network: &Network, slopes: &Slopes, top: usize) -> String {
    let mut order = ranked(&slopes.covarying);
    order.retain(|&parameter| {
        !names::is_mirror(network, parameter)
            && !network.is_off_row(parameter)
            && !network.is_of_decision(parameter)
    });
    if order.is_empty() {
        return "No parameter moves it by more than rounding could.\n".into();
    }
    let values = network.parameters();
    let mut table = Table::with_header(["parameter", "value", "covarying", "partial"]);
    for &parameter in order.iter().take(top) {
        table.row([
            names::parameter(network, parameter),
            number(values[parameter]),
            significant(slopes.covarying[parameter]),
            significant(slopes.partial[parameter]),
        ]);
    }
    format!("{table}{}", more(order.len(), top))
}
