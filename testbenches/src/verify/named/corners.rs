//! Queries that random traffic meets too seldom: impossible evidence, each code that is no state,
//! both at once, and posteriors just beside each alarm's threshold and release level.

use std::collections::BTreeSet;

use fastrand::Rng;
use valpd_circuits::Result;
use valpd_hdlgen::named::Named;
use valpd_simulator::internals::Query;

use super::exact::Exact;

/// The queries that are kept of each kind, and of each side of a threshold.
const KEPT: usize = 4;

/// Any states, of about this share of the sensors that can lack one.
pub(super) fn candidate(named: &Named<'_>, share: f64, rng: &mut Rng) -> Query {
    let sensors = named.sensors.iter();
    sensors
        .map(|sensor| (rng.f64() < share || sensor.always).then(|| rng.usize(..sensor.states)))
        .collect()
}

/// The query once for each sensor that has a code that is no state, with that code.
fn spoiled<'a>(named: &'a Named<'_>, query: &'a Query) -> impl Iterator<Item = Query> + 'a {
    let sensors = named.sensors.iter().enumerate();
    sensors
        .filter(|(_, sensor)| sensor.has_spare_numbers())
        .map(|(at, sensor)| {
            let mut query = query.clone();
            query[at] = Some(sensor.states);
            query
        })
}

/// One query that is impossible, if so many candidates hold one, and one with a code that is no state.
pub(super) fn flagged(
    named: &Named<'_>,
    exact: &mut Exact<'_>,
    rng: &mut Rng,
    tries: usize,
) -> Result<Vec<Query>> {
    let mut bad = Vec::from_iter(spoiled(named, &vec![None; named.sensors.len()]).next());
    for _ in 0..tries {
        let query = candidate(named, rng.f64(), rng);
        if exact.watched(&query)?.is_none() {
            bad.push(query);
            break;
        }
    }
    Ok(bad)
}

/// Looks for them among so many candidates, with the reference. They come in random order.
pub(super) fn find(
    named: &Named<'_>,
    exact: &mut Exact<'_>,
    rng: &mut Rng,
    tries: usize,
) -> Result<Vec<Query>> {
    let candidates: BTreeSet<Query> = (0..tries)
        .map(|_| candidate(named, rng.f64(), rng))
        .collect();
    let mut candidates = Vec::from_iter(candidates);
    rng.shuffle(&mut candidates);

    let mut impossible = Vec::new();
    // For each threshold and release level, the distances below it and those above.
    let releases =
        (named.alarms.iter().enumerate()).filter_map(|(bit, alarm)| Some((bit, alarm.release?)));
    let thresholds = named.alarms.iter().map(|alarm| alarm.threshold);
    let bars = Vec::from_iter(thresholds.enumerate().chain(releases));
    let mut sides = vec![[Vec::new(), Vec::new()]; bars.len()];
    for query in &candidates {
        let Some(watched) = exact.watched(query)? else {
            impossible.push(query);
            continue;
        };
        for (&(bit, bar), sides) in bars.iter().zip(&mut sides) {
            let distance = watched[bit] - bar;
            sides[usize::from(distance > 0.0)].push((distance.abs(), query));
        }
    }

    // Spoiling a finding may make the evidence possible, so one query should have a sensor to spare.
    let has_spare = |query: &&Query| {
        let mut findings = named.sensors.iter().zip(*query);
        findings.any(|(sensor, found)| sensor.has_spare_numbers() && found.is_none())
    };
    if let Some(at) = impossible.iter().position(has_spare) {
        impossible.swap(0, at);
    }

    let mut corners: Vec<Query> = spoiled(named, &vec![None; named.sensors.len()]).collect();
    for &query in impossible.iter().take(KEPT) {
        corners.push(query.clone());
        corners.extend(spoiled(named, query).take(KEPT));
    }
    for side in sides.iter_mut().flatten() {
        side.sort_by(|a, b| a.0.total_cmp(&b.0));
        corners.extend(side.iter().take(KEPT).map(|near| near.1.clone()));
    }
    rng.shuffle(&mut corners);
    Ok(corners)
}
