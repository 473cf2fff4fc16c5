//! `valpd decide`.

use std::path::PathBuf;

use clap::Args;
use valpd_circuits::network::Network;

use super::case_flags::CaseArgs;
use super::model_flags::Question;
use super::print::{self, Table, posteriors, slopes};
use super::progress::shown;
use crate::text::{safe, utility};
use crate::{Decide, Decided, Next, Policy, Result};

/// The arguments of `decide`.
#[derive(Args)]
#[command(mut_arg("top", |flag| flag.help("How many rules of each policy to show to people")))]
pub struct DecideArgs {
    /// Decide for each row of a CSV, .cas or .xlsx file, as one line of JSON. Other evidence applies to every row.
    #[arg(long, value_name = "FILE.csv")]
    cases: Option<PathBuf>,
    /// Also draw the diagram, with the evidence and what each action is worth.
    #[arg(long, value_name = "FILE.svg", conflicts_with = "cases")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    reading: CaseArgs,
}

fn actions(network: &Network, next: &Next) -> String {
    let decision = network.variable(next.decision);
    let mut table = Table::with_header([&decision.name, "expected utility", ""]);
    for (action, (name, &worth)) in decision
        .states
        .iter()
        .zip(&next.expected_utility)
        .enumerate()
    {
        table.row([
            name.as_str(),
            &utility(worth),
            if next.action == Some(action) {
                "best"
            } else {
                ""
            },
        ]);
    }
    if next.awaited.is_empty() {
        return table.to_string();
    }
    let awaited = Vec::from_iter(next.awaited.iter().map(|&id| &*network.variable(id).name));
    format!(
        "{}\n{table}",
        safe(&format!(
            "Acting now, without waiting for {}:",
            awaited.join(", ")
        ))
    )
}

fn rules(network: &Network, policy: &Policy, top: usize) -> String {
    let decision = network.variable(policy.decision);
    let title = format!("The policy of {}:", safe(&decision.name));
    let action =
        |action: Option<usize>| action.map_or("(none is allowed)", |at| &decision.states[at]);
    let rules = match policy.rules.as_deref() {
        None => {
            return format!(
                "{title} {} situations, too many to list\n",
                policy.situations
            );
        }
        Some([rule]) if policy.given.is_empty() => {
            return format!("{title} {}\n", safe(action(rule.action)));
        }
        Some(rules) => rules,
    };
    let given = || policy.given.iter().map(|&id| network.variable(id));
    let mut table = Table::with_header(given().map(|own| &*own.name).chain(["->", &decision.name]));
    for rule in rules.iter().take(top) {
        let when = given()
            .zip(&rule.when)
            .map(|(own, &state)| &*own.states[state]);
        table.row(when.chain(["->", action(rule.action)]));
    }
    format!("{title}\n{table}{}", slopes::more(rules.len(), top))
}

impl DecideArgs {
    /// The result for people.
    pub fn describe(&self, decided: &Decided) -> String {
        let network = &decided.network;
        let mut head = posteriors::findings(network, &decided.evidence);
        head.row(["greatest expected utility", &utility(decided.meu)]);
        let mut sections = vec![head.to_string()];
        sections.extend(decided.next.iter().map(|next| actions(network, next)));
        // The next decision's policy says no more than its actions, unless it waits for something.
        let is_told = decided
            .policies
            .first()
            .is_some_and(|first| first.given.is_empty());
        let policies = decided.policies.iter().skip(is_told.into());
        sections.extend(policies.map(|policy| rules(network, policy, self.question.top)));
        sections.join("\n")
    }

    /// What the flags ask for.
    pub fn request(&self) -> Decide {
        let question = &self.question;
        Decide {
            model: question.model.source(),
            engine: question.model.options(),
            evidence: question.evidence.findings(),
            case_options: self.reading.options(),
        }
    }

    pub(super) fn run(&self, json: bool) -> Result<()> {
        let request = self.request();
        if let Some(path) = &self.cases {
            let print = |row| print::json(&row).map(|()| print::flow());
            return shown(|monitor| request.each_case(path.clone(), monitor, print));
        }
        let inputs = request.evidence.file.as_deref();
        let file = |path| (request.engine).output(&request.model, path, inputs.as_slice());
        let picture = self.svg.as_deref().map(file).transpose()?;
        let decided = shown(|monitor| request.run(monitor))?;
        if let Some(picture) = picture {
            picture.write(|file| file.write_all(decided.svg().as_bytes()))?;
        }
        print::result(&decided, json, |decided| self.describe(decided))
    }
}
