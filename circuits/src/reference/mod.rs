//! The software reference: exact inference that cannot underflow or overflow.
//!
//! A few cases are answered on dense tables, which need no circuit and so suit the largest
//! networks. Many cases go through a circuit, side by side in vector lanes. Both work in `f64`,
//! watch their range, and answer a case again in [`Wide`] if it comes near either end.

mod dense;
mod flat;
mod lanes;
pub(crate) mod program;
mod rounding;
pub(crate) mod scalar;
mod tables;
pub(crate) mod tape;

use rayon::prelude::*;

use crate::circuit::Output;
use crate::compile::search::Goal;
use crate::compile::{Search, check_request, compile_for};
use crate::engine::{Answers, Batch, Engine, Features, GradientSums, Outputs, WORK_OF_A_NUMBER};
use crate::network::{Body, Network};
use crate::{Error, Result, Wide, cancel};
use program::Program;
pub use rounding::rounding_sum;
use tables::Tables;

/// A batch of this many cases repays the compiling of a circuit.
const MIN_CIRCUIT_CASES: usize = 128;
/// No circuit is compiled for tables that take more operations than this.
const MAX_CIRCUIT_OPS: f64 = 2e7;
/// Fewer cases than this leave too many lanes empty.
const MIN_LANE_CASES: usize = 3;
const LEAST_ERROR_BOUND: f64 = 1e-12;

/// The engine that all others are checked against.
///
/// The same batch gives the same bits on any number of threads. A case's last bits may differ
/// between a small batch and a large one.
pub struct Reference {
    network: Network,
    features: Features,
    search: Search,
    parameters: Vec<f64>,
    error_bound: f64,
    /// There are always tables, a program, or both.
    tables: Option<Tables>,
    program: Option<Program>,
    may_compile: bool,
}

/// The bound that a chain of this many roundings to `f64` gives. A posterior has two such chains,
/// and folding constants can add as much again.
fn error_of(roundings: f64) -> f64 {
    2.0 * (roundings + 2.0) * f64::EPSILON
}

impl Reference {
    /// Plans inference on a network, with far less search than a circuit for hardware gets.
    ///
    /// # Errors
    /// The features or the order do not suit the network, or it is too wide.
    pub fn new(network: Network, features: Features, search: &Search) -> Result<Self> {
        check_request(&network, &features, search)?;
        let mut reference = Self {
            parameters: network.parameters(),
            network,
            features,
            search: search.clone(),
            error_bound: LEAST_ERROR_BOUND,
            tables: None,
            program: None,
            may_compile: false,
        };
        let planned = match reference.network.body() {
            Body::Compiled(_) => None,
            _ => Some(Tables::new(&reference.network, &reference.features, search)),
        };
        let roundings = match planned {
            Some(Ok(tables)) => {
                reference.may_compile = tables.ops() <= MAX_CIRCUIT_OPS;
                // Leaves room for a circuit on another tree.
                2.0 * reference.tables.insert(tables).roundings()
            }
            Some(Err(refusal)) if reference.features.is_writable() => return Err(refusal),
            refused => {
                // Zeros can make a circuit small where tables are not, and whatever can be built
                // must have a reference.
                let program = reference.compile(Goal::Hardware);
                let program =
                    program.map_err(|error| refused.and_then(Result::err).unwrap_or(error))?;
                reference.program.insert(program).roundings()
            }
        };
        reference.error_bound = error_of(roundings).max(LEAST_ERROR_BOUND);
        Ok(reference)
    }

    fn compile(&self, goal: Goal) -> Result<Program> {
        let features = Features {
            posteriors: false,
            ..self.features.clone()
        };
        let compiled = compile_for(goal, &self.network, &features, &self.search)?;
        Ok(Program::new(
            compiled.circuit,
            self.network.indicator_count(),
        ))
    }

    /// Checks a batch, and compiles the circuit if this is the first to repay it.
    fn prepare(&mut self, batch: &Batch) -> Result<()> {
        cancel::check()?;
        self.features.check_batch(&self.network, batch)?;
        if batch.len() >= MIN_CIRCUIT_CASES && self.may_compile {
            // The tables serve if there is no circuit, or none as exact as was promised.
            let program = self.compile(Goal::Software).ok();
            cancel::check()?;
            self.may_compile = false;
            self.program =
                program.filter(|program| error_of(program.roundings()) <= self.error_bound);
        }
        Ok(())
    }

    /// The program for a batch, unless the tables are to answer it.
    fn program_for(&self, batch: &Batch) -> Option<&Program> {
        self.program
            .as_ref()
            .filter(|_| self.tables.is_none() || batch.len() >= MIN_CIRCUIT_CASES)
    }

    /// Answers some of a batch's cases one by one, and hands over their outputs in order.
    fn run_singly(
        &self,
        batch: &Batch,
        cases: &[usize],
        mut take: impl FnMut(usize, &[(Output, Wide)]),
    ) -> Result<()> {
        let program = self.program_for(batch);
        let answer = |&case: &usize| match (program, &self.tables) {
            (Some(program), _) => Ok(scalar::outputs(
                program.circuit(),
                &self.parameters,
                batch.case(case),
            )),
            (None, Some(tables)) => tables.answer(&self.parameters, batch.case(case)),
            (None, None) => unreachable!("without tables, the program answers every batch"),
        };
        if let &[case] = cases {
            // It starts no threads.
            return answer(&case).map(|outputs| take(case, &outputs));
        }
        let room = self
            .tables
            .as_ref()
            .map_or(usize::MAX, Tables::cases_in_memory);
        let signal = cancel::Signal::current();
        for wave in cases.chunks(room.min(8 * rayon::current_num_threads())) {
            cancel::check()?;
            let answered: Vec<_> = (wave.par_iter())
                .map(|case| signal.during(|| answer(case)))
                .collect::<Result<_>>()?;
            wave.iter()
                .zip(answered)
                .for_each(|(&case, outputs)| take(case, &outputs));
        }
        Ok(())
    }

    /// The indicators of one most probable joint state, if it takes maxima and observes every variable.
    pub(crate) fn best_indicators(&self, indicators: &[f64]) -> Result<Vec<u32>> {
        match (&self.tables, &self.program) {
            (Some(tables), _) => tables.best_indicators(&self.parameters, indicators),
            (None, Some(program)) => Ok(scalar::best_indicators(
                program.circuit(),
                &self.parameters,
                indicators,
            )),
            (None, None) => unreachable!("there are tables, a program, or both"),
        }
    }

    fn lanes_for(&self, batch: &Batch) -> Option<lanes::Lanes<'_>> {
        let program = self
            .program_for(batch)
            .filter(|_| batch.len() >= MIN_LANE_CASES)?;
        lanes::Lanes::new(program, &self.parameters)
    }
}

fn fill_posteriors(answers: &mut Answers, batch: &Batch) {
    for (case, indicators) in batch.cases().enumerate() {
        let reciprocal = scalar::reciprocal(answers.get(case, Output::Val));
        for (indicator, &weight) in (0..).zip(indicators) {
            let pd = answers.get(case, Output::PdIndicator(indicator));
            answers.set(
                case,
                Output::Posterior(indicator),
                Wide::from(weight) * pd * reciprocal,
            );
        }
    }
}

impl Engine for Reference {
    fn network(&self) -> &Network {
        &self.network
    }

    fn features(&self) -> &Features {
        &self.features
    }

    fn error_bound(&self) -> f64 {
        self.error_bound
    }

    fn work(&self) -> f64 {
        let of_program = || self.program.as_ref().map_or(0, |own| own.circuit().ops()) as f64;
        let ops = self.tables.as_ref().map_or_else(of_program, Tables::ops);
        ops + WORK_OF_A_NUMBER * self.network.indicator_count() as f64
    }

    fn set_parameters(&mut self, parameters: &[f64]) -> Result<()> {
        self.features.check_parameters(&self.network, parameters)?;
        self.parameters.copy_from_slice(parameters);
        Ok(())
    }

    fn run(&mut self, batch: &Batch) -> Result<Answers> {
        self.prepare(batch)?;
        let mut answers = Answers::new(&self.network, &self.features, batch.len());
        let left_over = match self.lanes_for(batch) {
            Some(lanes) => lanes.run(batch, &mut answers),
            None => (0..batch.len()).collect(),
        };
        self.run_singly(batch, &left_over, |case, outputs| {
            outputs
                .iter()
                .for_each(|&(output, value)| answers.set(case, output, value));
        })?;
        if self.features.posteriors {
            fill_posteriors(&mut answers, batch);
        }
        Ok(answers)
    }

    fn sum_gradients(&mut self, batch: &Batch) -> Result<GradientSums> {
        if self.features.outputs != Outputs::All {
            return Err(Error::new(
                "no-parameter-derivatives",
                "gradients need the derivatives by the parameters, and this model has none",
                "use --outputs all",
            ));
        }
        self.prepare(batch)?;
        let mut sums = GradientSums {
            vals: vec![Wide::ZERO; batch.len()],
            gradients: vec![Wide::ZERO; self.parameters.len()],
            out_of_range: false,
        };
        let left_over = match self.lanes_for(batch) {
            Some(lanes) => lanes.sum_gradients(batch, &mut sums),
            None => (0..batch.len()).collect(),
        };
        self.run_singly(batch, &left_over, |case, outputs| {
            sums.vals[case] = outputs[0].1;
            let reciprocal = scalar::reciprocal(outputs[0].1);
            for &(output, pd) in outputs {
                if let Output::PdParameter(parameter) = output {
                    sums.gradients[parameter as usize] += pd * reciprocal;
                }
            }
        })?;
        Ok(sums)
    }
}
