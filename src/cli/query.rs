//! `valpd query`.

use std::path::PathBuf;

use clap::Args;

use super::case_flags::CaseArgs;
use super::model_flags::{Question, parameter};
use super::print;
use super::progress::shown;
use crate::{Extras, Named, Query, Result};

/// The arguments of `query`.
#[derive(Args)]
pub struct QueryArgs {
    /// Answer each row of a CSV, .cas or .xlsx file, as one line of JSON. Other evidence applies to every row.
    #[arg(long, value_name = "FILE.csv")]
    cases: Option<PathBuf>,
    /// Also draw the network, with the evidence and a bar for each posterior.
    #[arg(long, value_name = "FILE.svg", conflicts_with = "cases")]
    svg: Option<PathBuf>,
    /// Give the marginals of these variables only.
    #[arg(long, value_name = "X,Y")]
    targets: Vec<String>,
    /// The only variables that carry evidence; with --targets, all that cannot matter is dropped.
    #[arg(long, value_name = "A,B")]
    observable: Vec<String>,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    reading: CaseArgs,
    #[command(flatten)]
    extras: ExtrasArgs,
}

/// What to give beyond Pr(e) and the marginals.
#[derive(Args)]
#[command(next_help_heading = "Further answers")]
struct ExtrasArgs {
    /// The most probable explanation: the likeliest joint state of all variables.
    #[arg(long)]
    mpe: bool,
    /// pd of the indicators and, where the model has them, of the parameters.
    #[arg(long)]
    derivatives: bool,
    /// For each finding, its variable's posterior given the other findings alone.
    #[arg(long)]
    retract: bool,
    /// For each finding, what Pr(e) would be with each state in its place.
    #[arg(long)]
    what_if: bool,
    /// The joint posterior of each variable and its parents.
    #[arg(long)]
    families: bool,
    /// The derivative of Pr(e) by each parameter, alone and with its row co-varying.
    #[arg(long)]
    evidence_sensitivity: bool,
    /// The joint posterior of two variables.
    #[arg(long, value_name = "X,Y")]
    pair: Option<String>,
    /// The joint posterior of several variables.
    #[arg(long, value_name = "A,B,C")]
    joint: Vec<String>,
    /// The likeliest joint state of these variables, with the rest summed out.
    #[arg(long, value_name = "A,B")]
    map: Vec<String>,
    /// For each other target, the bits that it shares with this variable.
    #[arg(long, value_name = "X")]
    information: Option<String>,
    /// The joint posterior of two variables' families.
    #[arg(long, value_name = "X,Y")]
    family_pair: Option<String>,
    /// The second derivatives by this indicator and each other leaf.
    #[arg(long, value_name = "X=x", conflicts_with = "second_parameter")]
    second_indicator: Option<String>,
    /// The second derivatives by this parameter and each other leaf.
    #[arg(long, value_name = "X=x")]
    second_parameter: Option<String>,
    /// The state of a parent in --second-parameter; one for each parent.
    #[arg(long, value_name = "U=u", requires = "second_parameter")]
    given: Vec<String>,
    /// The rounding bound on Pr(e) for this evidence, beside a design's bound for all evidence.
    #[arg(long, conflicts_with = "cases")]
    rounding: bool,
}

impl ExtrasArgs {
    fn extras(&self) -> Extras {
        Extras {
            mpe: self.mpe,
            derivatives: self.derivatives,
            retract: self.retract,
            what_if: self.what_if,
            families: self.families,
            evidence_sensitivity: self.evidence_sensitivity,
            pair: self.pair.clone().map(Named::Joined),
            joint: self.joint.clone(),
            map: self.map.clone(),
            information: self.information.clone(),
            family_pair: self.family_pair.clone().map(Named::Joined),
            second_indicator: self.second_indicator.clone().map(Named::Joined),
            second_parameter: parameter(self.second_parameter.as_deref(), &self.given),
            rounding: self.rounding,
        }
    }
}

impl QueryArgs {
    /// The result for people.
    pub fn describe(&self, result: &crate::Answer) -> String {
        print::answer::describe(result, self.question.top).to_string()
    }

    /// What the flags ask for.
    pub fn request(&self) -> Query {
        let question = &self.question;
        Query {
            model: question.model.source(),
            engine: question.model.options(),
            evidence: question.evidence.findings(),
            targets: self.targets.clone(),
            observable: self.observable.clone(),
            extras: self.extras.extras(),
            case_options: self.reading.options(),
        }
    }

    pub(super) fn run(&self, json: bool) -> Result<()> {
        let request = self.request();
        let question = &self.question;
        let Some(path) = &self.cases else {
            let inputs = request.evidence.file.as_deref();
            let file = |path| {
                request
                    .engine
                    .output(&request.model, path, inputs.as_slice())
            };
            let picture = self.svg.as_deref().map(file);
            let picture = picture.transpose()?;
            let answer = shown(|monitor| request.run(monitor))?;
            if let Some(picture) = picture {
                picture.write(|file| file.write_all(answer.svg().as_bytes()))?;
            }
            return print::result(&answer, json, |answer| {
                print::answer::describe(answer, question.top)
            });
        };
        shown(|monitor| request.each_batch(path.clone(), monitor, |rows| print::lines(&rows)))
    }
}
