//! `--engine c`: the emitted C in `f64`, compiled and run beside this program.

mod compiler;
mod process;

use rayon::prelude::*;
use tempfile::TempDir;
use valpd_circuits::c::{Emitter, Options, Precision, Results};
use valpd_circuits::circuit::Output;
use valpd_circuits::compile::Search;
use valpd_circuits::engine::{Answers, Batch, Engine, Features};
use valpd_circuits::network::Network;
use valpd_circuits::reference::Reference;
use valpd_circuits::{Result, cancel};

use crate::monitor::Monitor;
use crate::source::temporary_folder;
use compiler::Compiler;
use process::Process;

struct Native {
    emitter: Emitter,
    features: Features,
    /// Empty if they are fixed.
    parameters: Vec<f64>,
    error_bound: f64,
    results: Results,
    /// The cases that the C takes at once.
    lanes: usize,
    process: Process,
    _folder: TempDir,
}

/// Compiles the C, or takes it from the cache, and starts it.
pub fn open(
    network: &Network,
    needs: &Features,
    search: &Search,
    monitor: &Monitor,
) -> Result<Box<dyn Engine + Send>> {
    let compiler = Compiler::find()?;
    let mut features = needs.clone();
    // Every query divides for itself where the engine does not.
    features.posteriors = false;
    // An engine is asked with any evidence.
    features.always.clear();
    let mut options = Options::default();
    options.name = Some(compiler::NAME.to_owned());
    options.precision = Some(Precision::F64);
    options.stateless = true;
    let written = Emitter::new(network.clone(), features.clone(), search)
        .and_then(|emitter| Ok((emitter.emit(&options)?, emitter)));
    let (emitted, emitter) = match written {
        Ok(written) => written,
        Err(refusal) => {
            cancel::check()?;
            let reference = Reference::new(network.clone(), needs.clone(), search)?;
            monitor.warn(format!("{refusal}; the reference answers in place of C"));
            return Ok(Box::new(reference));
        }
    };
    let folder = temporary_folder()?;
    Ok(Box::new(Native {
        process: Process::start(&compiler.build(&emitted, folder.path())?)?,
        parameters: if features.is_writable() {
            network.parameters()
        } else {
            Vec::new()
        },
        error_bound: emitted.numbers.error_bound,
        results: emitted.results,
        lanes: emitted.batch,
        emitter,
        features,
        _folder: folder,
    }))
}

impl Native {
    fn request(&self, batch: &Batch) -> Vec<f64> {
        let groups = batch.len().div_ceil(self.lanes);
        let group_length = self.network().indicator_count() * self.lanes;
        let mut request = vec![groups as f64];
        request.extend(&self.parameters);
        let start = request.len();
        request.resize(start + groups * group_length, 1.0);
        for (case, weights) in batch.cases().enumerate() {
            let first = start + case / self.lanes * group_length + case % self.lanes;
            for (index, &weight) in weights.iter().enumerate() {
                request[first + index * self.lanes] = weight;
            }
        }
        request
    }

    /// Answers the cases that left the range of `f64`.
    fn answer_again(&self, batch: &Batch, cases: &[usize], answers: &mut Answers) {
        let (emitter, parameters) = (&self.emitter, &self.parameters);
        for wave in cases.chunks(8 * rayon::current_num_threads()) {
            let answer = |&case: &usize| emitter.answer_widely(parameters, batch.case(case));
            let answered: Vec<Vec<(Output, _)>> = wave.par_iter().map(answer).collect();
            for (&case, outputs) in wave.iter().zip(answered) {
                for (output, value) in outputs {
                    answers.set(case, output, value);
                }
            }
        }
    }
}

impl Engine for Native {
    fn network(&self) -> &Network {
        self.emitter.network()
    }

    fn features(&self) -> &Features {
        &self.features
    }

    fn error_bound(&self) -> f64 {
        self.error_bound
    }

    fn set_parameters(&mut self, parameters: &[f64]) -> Result<()> {
        self.features.check_parameters(self.network(), parameters)?;
        self.parameters.copy_from_slice(parameters);
        Ok(())
    }

    fn run(&mut self, batch: &Batch) -> Result<Answers> {
        cancel::check()?;
        self.features.check_batch(self.network(), batch)?;
        let (lanes, results) = (self.lanes, self.results);
        let group_length = (results.count() + 1) * lanes;
        let request = self.request(batch);
        let reply_length = batch.len().div_ceil(lanes) * group_length;
        let reply = self.process.exchange(&request, reply_length)?;
        let mut answers = Answers::new(self.network(), &self.features, batch.len());
        let mut out_of_range = Vec::new();
        for case in 0..batch.len() {
            let first = case / lanes * group_length + case % lanes;
            if reply[first + results.count() * lanes] != 0.0 {
                out_of_range.push(case);
                continue;
            }
            for &(output, _) in self.emitter.circuit().outputs() {
                let value = reply[first + results.position(output) * lanes];
                answers.set(case, output, value.into());
            }
        }
        self.answer_again(batch, &out_of_range, &mut answers);
        Ok(answers)
    }
}
