//! Parameters from cases with gaps.

use std::fs::File;
use std::io;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};
use valpd_circuits::cases::CaseOptions;
use valpd_circuits::files::PendingFile;
use valpd_circuits::learning::{
    self, CaseFile, Method, Options, Progress, Sequences, learn, learn_from_sequences,
};
use valpd_circuits::network::Network;
use valpd_circuits::time::Dynamic;
use valpd_circuits::{Error, Result, Wide};

use super::cases::{Cases, Pieces};
use super::names;
use super::needs::table_features;
use super::open_decisions;
use super::saving::Saved;
use crate::gates::Purpose;
use crate::json::Json;
use crate::model::{EngineKind, EngineOptions, Model};
use crate::monitor::{Event, Monitor};
use crate::named::variable_set;
use crate::source::Source;
use crate::text::some_names;
use crate::time;

const MOST_ROWS_IN_A_WARNING: usize = 20;

/// `valpd learn`: estimates the parameters, starting from the model's own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Learn {
    /// A network or a design.
    pub model: Source,
    /// What runs it.
    pub engine: EngineOptions,
    /// The cases. For a dynamic network each is a step, unless the engine's options give slices.
    pub cases: Cases,
    /// How to read them, if they are in a file.
    pub case_options: CaseOptions,
    /// How the parameters move.
    pub method: Method,
    /// Take this many steps; by default until convergence, and 100 at most.
    pub iterations: Option<usize>,
    /// Stop once a step changes the log-likelihood by at most this share of itself; by default
    /// 1e-6, and no test if `iterations` is given.
    pub tolerance: Option<f64>,
    /// A pseudo-count for every entry of each row that the cases reach.
    pub prior: f64,
    /// Each row of the model's own tables counts as this many cases.
    pub experience: f64,
    /// This many cases are spread evenly over each table.
    pub bdeu: f64,
    /// The variables whose tables stay as they are. In a dynamic network they have their plain names.
    pub fixed: Vec<String>,
    /// Also try this many random starts, the same in every run, and keep the best result.
    pub restarts: usize,
    /// Where to write the learned network: as BIF, or as XDSL if it has noisy-MAX gates or is an
    /// influence diagram. A dynamic one keeps its form.
    pub output: Option<PathBuf>,
}

/// The result of [`Learn`]. It has the fields of [`learning::Learned`].
#[derive(Clone, Debug)]
pub struct Learned(learning::Learned);

impl Deref for Learned {
    type Target = learning::Learned;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Learned {
    pub(crate) fn what_cases_are(&self) -> &'static str {
        self.network.dynamic().map_or("cases", |_| "sequences")
    }
}

impl Serialize for Learned {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        to_json(self).serialize(serializer)
    }
}

impl Learn {
    /// With the command's defaults.
    pub fn new(model: impl Into<Source>, cases: impl Into<Cases>) -> Self {
        Self {
            model: model.into(),
            engine: EngineOptions::default(),
            cases: cases.into(),
            case_options: CaseOptions::default(),
            method: Method::default(),
            iterations: None,
            tolerance: None,
            prior: 0.0,
            experience: 0.0,
            bdeu: 0.0,
            fixed: Vec::new(),
            restarts: 0,
            output: None,
        }
    }

    fn options(&self, network: &Network) -> Result<Options> {
        let mut options = Options::default();
        options.method = self.method;
        if let Some(iterations) = self.iterations {
            (options.iterations, options.tolerance) = (iterations, None);
        }
        options.tolerance = self.tolerance.or(options.tolerance);
        (options.prior, options.restarts) = (self.prior, self.restarts);
        (options.experience, options.bdeu) = (self.experience, self.bdeu);
        let plain = network.dynamic().map(Dynamic::plain).transpose()?;
        options.fixed =
            variable_set(plain.as_ref().unwrap_or(network), &self.fixed)?.unwrap_or_default();
        Ok(options)
    }

    fn output(&self, network: &Network, monitor: &Monitor) -> Result<Option<(PendingFile, Saved)>> {
        let Some(path) = &self.output else {
            return Ok(None);
        };
        // Learning may go on from a network and replace it, but the cases must survive.
        let file = match &self.cases {
            Cases::File(cases) => PendingFile::new(path, &[cases])?,
            Cases::Batch(_) | Cases::Table(_) => PendingFile::new(path, &[])?,
        };
        let format = Saved::choose(network, path, "learned", monitor)?;
        Ok(Some((file, format)))
    }

    /// The dynamic network whose steps the rows are, unless each row is a case.
    fn by_steps<'a>(&self, model: &'a Model) -> Result<Option<&'a Dynamic>> {
        let has_sequences = self.case_options.sequence.is_some();
        match (model.network.dynamic(), self.engine.slices) {
            (None, _) if has_sequences => Err(time::needs_dynamic("--sequence")),
            (Some(_), Some(_)) if has_sequences => Err(Error::new(
                "bad-sequence",
                "with --slices a row is a whole sequence, and with --sequence it is one step",
                "leave out --slices if the columns have the plain names, and else --sequence",
            )),
            (Some(_), None) if model.kind != EngineKind::Reference => Err(Error::new(
                "needs-reference",
                "learning from steps goes back in time, which only the reference engine does",
                "use --engine reference; or give --slices, and a row for each sequence",
            )),
            (Some(dynamic), None) => time::refuse_order(&model.search).map(|()| Some(dynamic)),
            _ => Ok(None),
        }
    }

    fn with_cases(
        &self,
        network: &Network,
        monitor: &Monitor,
        learn_from: impl Fn(&mut dyn learning::Cases) -> Result<learning::Learned>,
    ) -> Result<learning::Learned> {
        match &self.cases {
            Cases::File(path) => {
                let file = seekable(path).map_err(|error| Error::io("read", path, &error))?;
                let name = path.to_string_lossy();
                let mut cases = CaseFile::with_options(&name, file, network, &self.case_options)?;
                let learned = learn_from(&mut cases);
                monitor.diagnose(cases.warnings());
                learned
            }
            Cases::Batch(batch) => learn_from(&mut Pieces::new(network, batch)?),
            Cases::Table(table) => {
                let mut cases = table.read_to_learn(network, &self.case_options)?;
                monitor.diagnose(&cases.warnings);
                learn_from(&mut cases)
            }
        }
    }

    /// Learns.
    ///
    /// # Errors
    /// The model has no pd of conditional tables, the cases are bad, or the engine fails.
    pub fn run(&self, monitor: &Monitor) -> Result<Learned> {
        monitor.during(|| {
            let engine = EngineOptions {
                is_start: true,
                ..self.engine.clone()
            };
            let model = engine.load(&self.model, Purpose::Parameters, monitor)?;
            let needs = table_features(&model.network, "learning")?;
            let by_steps = self.by_steps(&model)?;
            let (output, options) = (
                self.output(&model.network, monitor)?,
                self.options(&model.network)?,
            );
            let learned = Learned(match by_steps {
                Some(dynamic) => {
                    let plain = dynamic.plain()?;
                    let steps = self.cases.steps(&plain, &self.case_options);
                    let steps = steps.map_err(|error| match error.code() {
                        "unknown-variable" => {
                            error.prefaced("without --slices a row is one step, in which ")
                        }
                        _ => error,
                    })?;
                    let sequences =
                        Sequences::read(dynamic, steps, &mut |found| monitor.diagnose(found))?;
                    let (network, search) = (&model.network, &model.search);
                    learn_from_sequences(
                        network,
                        search,
                        &sequences,
                        &options,
                        &mut teller(monitor),
                    )?
                }
                None => self.with_cases(&model.network, monitor, |cases| {
                    learn(
                        &mut *model.open(&needs)?,
                        cases,
                        &options,
                        &mut teller(monitor),
                    )
                })?,
            });
            let (network, has_val) = (&*model.network, true);
            let about = &Vec::from_iter(network.ids());
            open_decisions::warn(network, about, has_val, None, monitor);
            warn(&learned, &options, monitor);
            if let Some((file, format)) = output {
                model.warn_if_cut("learned");
                let text = format.text(&learned.network, monitor)?;
                file.write(|out| out.write_all(text.as_bytes()))?;
            }
            Ok(learned)
        })
    }
}

/// Tells each step of each start once, and the cases as they are read.
fn teller(monitor: &Monitor) -> impl FnMut(Progress<'_>) {
    let mut steps_told = 0;
    move |progress| {
        for (step, &log_likelihood) in progress.log_likelihood.iter().enumerate().skip(steps_told) {
            monitor.tell(Event::LearningStep {
                step,
                log_likelihood,
            });
        }
        steps_told = progress.log_likelihood.len();
        monitor.tell(Event::CasesRead(progress.cases));
    }
}

/// The file itself or, since a pipe can be read only once, a copy of what it gives.
fn seekable(path: &Path) -> io::Result<File> {
    let mut file = File::open(path)?;
    if file.metadata()?.is_file() {
        return Ok(file);
    }
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut file, &mut copy)?;
    Ok(copy)
}

fn warn(learned: &Learned, options: &Options, monitor: &Monitor) {
    if learned.impossible_cases > 0 {
        let rows = learned.impossible_rows.iter().take(MOST_ROWS_IN_A_WARNING);
        let mut rows: Vec<String> = rows.map(|row| format!("row {row}")).collect();
        if learned.impossible_cases > rows.len() as u64 {
            rows.push("...".into());
        }
        monitor.warn(format_args!(
            "{} of {} {} had probability zero, and were left out while they did: {}. \
             Correct them, or lift the network's zeros with --prior",
            learned.impossible_cases,
            learned.cases,
            learned.what_cases_are(),
            rows.join(", ")
        ));
    }
    if options.bdeu > 0.0 && !learned.untaught_variables.is_empty() {
        monitor.warn(format_args!(
            "no case bears on the tables of {}, so --bdeu alone moves them towards equal shares; --fixed keeps them",
            some_names(&learned.network, &learned.untaught_variables)
        ));
    }
    if !learned.symmetric_variables.is_empty() {
        let remedy = match options.restarts {
            0 => {
                "Learning cannot part them, so this is likely not the best fit; --restarts 5 also tries random starts"
            }
            _ => {
                "No random start did better, so the cases may need fewer states or variables there"
            }
        };
        monitor.warn(format_args!(
            "no case observes {:?}, and the learned tables do not tell each one's states apart, or one from another. {remedy}",
            symmetric_names(learned)
        ));
    }
    if options.tolerance.is_some() && !learned.converged {
        let steps = options.iterations;
        monitor.warn(format_args!(
            "no convergence in {steps} steps; --iterations allows more"
        ));
    }
}

fn symmetric_names(learned: &Learned) -> Vec<String> {
    let ids = learned.symmetric_variables.iter();
    ids.map(|&id| learned.network.variable(id).name.clone())
        .collect()
}

fn to_json(learned: &Learned) -> Json<'_> {
    let parameters = learned.network.parameters();
    let parameters: Vec<Wide> = parameters.into_iter().map(Wide::from).collect();
    let mut keys = vec![
        (
            "log_likelihood",
            Json::plain(learned.log_likelihood.clone()),
        ),
        ("iterations", Json::plain(learned.log_likelihood.len() - 1)),
        ("converged", Json::plain(learned.converged)),
        ("cases", Json::plain(learned.cases)),
        ("total_weight", Json::plain(learned.total_weight)),
        ("start", Json::plain(learned.start)),
        ("symmetric_variables", Json::plain(symmetric_names(learned))),
        ("impossible_cases", Json::plain(learned.impossible_cases)),
        (
            "impossible_rows",
            Json::plain(learned.impossible_rows.clone()),
        ),
        (
            "counts",
            Json::by_parameter(&learned.network, &learned.counts),
        ),
        ("unseen_rows", Json::plain(learned.unseen_rows)),
        (
            "parameters",
            Json::by_parameter(&learned.network, &parameters),
        ),
    ];
    keys.extend(names::links(&learned.network));
    Json::Object(keys)
}
