//! The search for the circuit whose pipeline is cheapest. Each trial is compiled, regrouped and
//! covered, and priced by its estimate. Work is counted, so threads do not change the result.

use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;
use valpd_circuits::circuit::Circuit;
use valpd_circuits::compile::{Orders, compile_cut, val_from_pd};
use valpd_circuits::engine::Outputs;
use valpd_circuits::network::VariableId;
use valpd_circuits::{Result, cancel};

use super::cover::Coverer;
use super::regroup::{Regrouped, Sensors, regroup};
use super::tables::Sketch;
use crate::cores::seam::{Brief, Job};
use crate::cores::unrolled::arithmetic::Numbers;
use crate::cores::unrolled::estimate::{Parts, estimate};
use crate::cores::unrolled::logs;
use crate::cores::unrolled::pipeline::Pipeline;
use crate::goal::Goal;
use crate::targets::Resources;

const TABLE_BITS: [u32; 5] = [9, 8, 7, 6, 4];
/// Logarithms are narrow, so a deeper table still fits a block.
const LOG_TABLE_BITS: [u32; 5] = [10, 9, 8, 6, 4];
/// A table with a longer address is too slow in LUTs, and one with a shorter is too small for a RAM.
const MOST_LUT_BITS: u32 = 6;
/// Up to four digits take no more cycles than a DSP block.
const MOST_DIGITS: [u32; 2] = [u32::MAX, 4];
/// The search gives up on a design that takes so many times its device: at once if every variable
/// is observable. With few sensors an order can gain far more, so it then gives up only after the
/// greedy orders, and at the square of this.
const HOPELESS: f64 = 4.0;
/// For each unit of effort: the most rounds, and the most entries of tables and operations to compile.
const ROUNDS: usize = 6;
const WORK: f64 = 60_000.0;
/// Logarithms bring larger circuits within reach, which gain from so many times the effort.
const LOG_EFFORT: u32 = 8;
/// The most effort of a rough plan.
const ROUGH_EFFORT: u32 = 3;
/// Leaves room in an error bound for the roundings of `f64`.
const SOFTWARE_SHARE: f64 = 1.0 - 1e-6;
const TRIALS_A_ROUND: usize = 8;
/// The first rounds, of every so many, start from new greedy orders.
const FRESH_ONE_IN: usize = 6;

#[derive(Clone, Copy, Debug)]
struct Settings {
    table_bits: u32,
    most_digits: u32,
    most_lut_bits: u32,
    /// Whether val is the sum of one target's pd, which makes some of the upward pass needless.
    sums_pd: bool,
}

impl Settings {
    /// The most compact come first.
    fn all(has_logs: bool) -> Vec<Self> {
        let (sizes, variants) = match has_logs {
            true => (LOG_TABLE_BITS, [4, MOST_LUT_BITS].map(|bits| (0, bits))),
            false => (TABLE_BITS, MOST_DIGITS.map(|most| (most, MOST_LUT_BITS))),
        };
        let mut all = Vec::new();
        for table_bits in sizes {
            for (most_digits, most_lut_bits) in variants {
                all.extend([true, false].map(|sums_pd| Self {
                    table_bits,
                    most_digits,
                    most_lut_bits,
                    sums_pd,
                }));
            }
        }
        all
    }
}

/// A circuit, and how it is to become a pipeline.
#[derive(Debug)]
pub struct Trial {
    order: Option<Vec<VariableId>>,
    compiled: Arc<Circuit>,
    settings: Settings,
    /// What the checker holds the pipeline against.
    pub circuit: Arc<Circuit>,
    pub regrouped: Regrouped,
    /// What it was priced with.
    pub numbers: Numbers,
    /// The greatest share of any of the device's resources.
    crowding: f64,
    price: f64,
}

/// What all trials share.
#[derive(Clone, Copy)]
pub struct Searcher<'a> {
    pub job: Job<'a>,
    pub brief: Brief,
    pub sensors: &'a Sensors,
    pub has_logs: bool,
}

impl Searcher<'_> {
    fn limits(&self) -> Resources {
        let limits = self.brief.device.bounded().limits;
        limits.unwrap_or_else(|| unreachable!("a bounded device has limits"))
    }

    fn cover(&self, regrouped: &Regrouped, settings: Settings, numbers: Numbers) -> Sketch {
        let (features, network, brief) = (self.job.features, self.job.network, self.brief);
        // These need floats of every word.
        let only_compares = !(features.posteriors || features.mpe || brief.protects);
        // An alarm needs val. With an action, that can be all that tells of impossible evidence.
        let first_weighed = usize::from(network.choice().is_none() && brief.comparisons == 0);
        let family = brief.device.family;
        let coverer = Coverer {
            regrouped,
            sensors: self.sensors,
            parts: Parts { family, numbers },
            limits: self.limits(),
            most_digits: settings.most_digits,
            most_lut_bits: settings.most_lut_bits,
            protects: self.has_logs && brief.protects,
            first_early: (self.has_logs && only_compares && features.outputs != Outputs::Val)
                .then_some(first_weighed),
        };
        coverer.sketch()
    }

    pub fn sketch(&self, trial: &Trial, numbers: Numbers) -> Sketch {
        self.cover(&trial.regrouped, trial.settings, numbers)
    }

    /// Floats are priced with the family's usual fraction, so all formats get the same circuit. Each bit of a
    /// logarithm costs far more, so those get the shortest that keeps the error within what was asked for.
    fn priced(&self, regrouped: &Regrouped, settings: Settings) -> Pipeline {
        let with = |bits| self.cover(regrouped, settings, self.numbers(bits)).pipeline;
        let usual = with(self.usual_numbers().bits);
        let Some(most) = self.brief.max_error.filter(|_| self.has_logs) else {
            return usual;
        };
        // A bit halves the error, and other tables change it by less than that.
        let lack = (usual.error_bound().ln_1p() / most.ln_1p() / 1.5)
            .log2()
            .ceil();
        let (least, widest) = logs::FRACTION_BITS.into_inner();
        let first = ((f64::from(usual.fraction_bits) + lack) as u32).clamp(least, widest);
        let at = |bits| match bits == usual.fraction_bits {
            true => usual.clone(),
            false => with(bits),
        };
        let keeps = |pipeline: &Pipeline| pipeline.error_bound() <= most * SOFTWARE_SHARE;
        let shortest = (first..widest).map(at).find(keeps);
        shortest.unwrap_or_else(|| at(widest))
    }

    fn numbers(&self, bits: u32) -> Numbers {
        Numbers {
            are_logs: self.has_logs,
            bits,
        }
    }

    fn usual_numbers(&self) -> Numbers {
        self.numbers(match self.has_logs {
            true => logs::USUAL_FRACTION_BITS,
            false => self.brief.device.family.fraction_bits(),
        })
    }

    fn try_out(
        &self,
        order: Option<Vec<VariableId>>,
        compiled: Arc<Circuit>,
        settings: Settings,
    ) -> Trial {
        let (job, limits, family) = (self.job, self.limits(), self.brief.device.family);
        let summed = (settings.sums_pd).then(|| val_from_pd(&compiled, job.network, job.features));
        let circuit = summed.flatten().map_or_else(|| compiled.clone(), Arc::new);
        let regrouped = regroup(
            &circuit,
            self.sensors,
            settings.table_bits,
            self.usual_numbers(),
        );
        let pipeline = self.priced(&regrouped, settings);
        let numbers = pipeline.numbers();
        let outputs: Vec<_> = circuit.outputs().iter().map(|output| output.0).collect();
        let shares = |shows_all| {
            let size = estimate(&pipeline, &outputs, job, self.brief, shows_all);
            let amounts = [
                (size.luts, limits.luts),
                (size.brams, limits.brams),
                (size.dsps, limits.dsps),
            ];
            amounts.map(|(used, limit)| used as f64 / limit as f64)
        };
        // A user may take either the decisions alone, or all the words.
        let (decisions, words) = (shares(outputs.len() == 1), shares(true));
        let [luts, brams, dsps] = decisions;
        let crowding = (100.0 * luts / family.record().routable_luts as f64)
            .max(brams)
            .max(dsps);
        let cycles = pipeline.named_cycles() as f64;
        let time = match self.brief.goal {
            Some(Goal::Latency) => cycles * cycles * cycles * cycles,
            Some(Goal::Area) => 1.0,
            _ => cycles,
        };
        // Whatever has room beats all that has not, and of those the nearest wins.
        let weights = [1.0, Parts { family, numbers }.block_price(), 1.0];
        let shares = decisions.iter().chain(&words).zip(weights.iter().cycle());
        let asked = self.brief.max_error.filter(|_| self.has_logs);
        let price = match asked.map(|most| pipeline.error_bound() / most) {
            Some(excess) if excess > SOFTWARE_SHARE => 1e60 * excess,
            _ if crowding > 1.0 => 1e30 * crowding,
            // A smaller error leads towards a shorter fraction.
            used => {
                let size: f64 = shares.map(|(share, weight)| share * weight).sum();
                size * time * (1.0 + 0.1 * used.unwrap_or(0.0))
            }
        };
        Trial {
            order,
            compiled,
            settings,
            circuit,
            regrouped,
            numbers,
            crowding,
            price,
        }
    }

    fn with_best_settings(&self, trial: Trial) -> Trial {
        let with = |settings| self.try_out(trial.order.clone(), trial.compiled.clone(), settings);
        let affordable = WORK as usize / trial.compiled.ops().max(1);
        let others: Vec<_> = Settings::all(self.has_logs)
            .into_par_iter()
            .take(affordable)
            .map(with)
            .collect();
        cheapest(trial, others)
    }

    /// From the best of some greedy orders, moves one variable at a time.
    fn improve(&self, mut best: Trial, effort: usize) -> Result<Trial> {
        let (search, orders) = (
            self.job.search,
            Orders::new(self.job.network, self.job.features),
        );
        let mut rng = Rng::with_seed(search.seed);
        let (rounds, mut work) = (ROUNDS * effort, WORK * effort as f64);
        let mut climber: Option<Trial> = None;
        for round in 0..rounds {
            cancel::check()?;
            let start = climber.as_ref().filter(|_| round * FRESH_ONE_IN >= rounds);
            if start.is_some_and(|start| start.crowding > HOPELESS * HOPELESS) {
                break;
            }
            let settings = start.map_or(best.settings, |start| start.settings);
            let start = start.and_then(|start| start.order.as_ref());
            let mut proposals = Vec::new();
            for _ in 0..TRIALS_A_ROUND {
                let order = start.map(|order| moved(order, &mut rng));
                let Some(order) = order.or_else(|| orders.greedy(&mut rng)) else {
                    continue;
                };
                let entries = orders.entries(&order);
                if entries < WORK {
                    let other = rng
                        .choice(Settings::all(self.has_logs))
                        .filter(|_| rng.u8(..4) == 0);
                    proposals.push((order, other.unwrap_or(settings)));
                }
                work -= entries.min(WORK);
            }
            let try_order = |(order, settings): (Vec<VariableId>, _)| {
                let compiled = Arc::new(orders.compile(&order).ok()?);
                Some(self.try_out(Some(order), compiled, settings))
            };
            let found: Vec<Trial> = proposals.into_par_iter().filter_map(try_order).collect();
            work -= found
                .iter()
                .map(|trial| trial.compiled.ops() as f64)
                .sum::<f64>();
            // A tie goes to a newer trial, so the climb crosses level ground.
            climber = (found.into_iter().chain(climber)).min_by(|a, b| a.price.total_cmp(&b.price));
            if work < 0.0 {
                break;
            }
        }
        best = cheapest(best, climber.map(|trial| self.with_best_settings(trial)));
        Ok(best)
    }

    /// # Errors
    /// The work was cancelled.
    pub fn run(&self) -> Result<Trial> {
        let Job {
            search,
            features,
            network,
            ..
        } = self.job;
        let circuit = match features.always.is_empty() {
            true => self.job.circuit.clone(),
            false => compile_cut(network, features, search)?.circuit,
        };
        let first = self.try_out(None, Arc::new(circuit), Settings::all(self.has_logs)[0]);
        let names_sensors = features.observable.is_some();
        if first.crowding > HOPELESS && !names_sensors {
            return Ok(first);
        }
        let effort = match self.brief.is_rough {
            _ if search.order.is_some() || network.factors().is_empty() => 0,
            true => u32::from(names_sensors) * search.effort.min(ROUGH_EFFORT),
            false if self.has_logs => search.effort.saturating_mul(LOG_EFFORT),
            false => search.effort,
        };
        self.improve(self.with_best_settings(first), effort as usize)
    }
}

fn cheapest(first: Trial, others: impl IntoIterator<Item = Trial>) -> Trial {
    let cheaper = |best: Trial, next: Trial| if next.price < best.price { next } else { best };
    others.into_iter().fold(first, cheaper)
}

fn moved(order: &[VariableId], rng: &mut Rng) -> Vec<VariableId> {
    let (mut order, count) = (order.to_vec(), order.len() as u32);
    for _ in 0..rng.u8(1..=2) {
        let variable = order.remove(rng.u32(..count) as usize);
        order.insert(rng.u32(..count) as usize, variable);
    }
    order
}
