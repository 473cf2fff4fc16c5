//! `valpd inspect`.

use std::path::PathBuf;

use clap::Args;
use valpd_circuits::decisions::Diagram;
use valpd_circuits::network::Network;
use valpd_hdlgen::Step;

use super::flags::Flags;
use super::print::{self, Table};
use super::progress::shown;
use crate::ask::inspect::parents;
use crate::spec::flags::{CIRCUIT, READ, SEARCH};
use crate::text::{number, safe};
use crate::{Inspect, Inspection, Result};

/// A listing is written in pieces of about this many bytes.
const PIECE_BYTES: usize = 1 << 16;

/// The arguments of `inspect`.
#[derive(Args)]
pub struct InspectArgs {
    /// A network file, a built-in example (figure5, sensor_node, pump, fridge), or a folder that `build` wrote.
    #[arg(value_name = "MODEL")]
    model: PathBuf,
    #[command(flatten)]
    flags: Flags<{ READ | CIRCUIT | SEARCH }>,
    /// Draw the circuit for Graphviz; with --outputs val, the upward pass alone.
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// List each variable with its states and parents.
    #[arg(long)]
    variables: bool,
    /// Print each step of a design's program, with its operands by name; with --json, one a line.
    #[arg(long, conflicts_with_all = ["dot", "variables"])]
    listing: bool,
}

impl InspectArgs {
    /// What the flags ask for.
    pub fn request(&self) -> Inspect {
        Inspect {
            model: self.model.clone().into(),
            circuit: self.flags.circuit(),
            dot: self.dot.clone(),
            variables: self.variables,
        }
    }

    pub(super) fn run(&self, json: bool) -> Result<()> {
        let request = self.request();
        if self.listing {
            return list(&request, json);
        }
        let found = shown(|monitor| request.run(monitor))?;
        print::result(&found, json, |found| self.describe(found))
    }

    /// The result for people.
    pub fn describe(&self, found: &Inspection) -> String {
        let title = format!("{} ({})", found.network.name(), found.kind());
        let mut table = Table::with_header(["network", &title]);
        for (key, count, meaning) in found.counts() {
            table.row([key.replace('_', " "), count.to_string(), meaning.into()]);
        }
        let mut tables = vec![table];
        tables.extend(
            found
                .network
                .user_diagram()
                .into_iter()
                .flat_map(|own| diagram_tables(found, own)),
        );
        tables.extend(self.variables.then(|| variable_table(&found.network)));
        Vec::from_iter(tables.iter().map(Table::to_string)).join("\n")
    }
}

/// A line for each unit at work, so that a search for a name finds its step too.
fn step_text(Step { step, actions, .. }: &Step) -> String {
    if actions.is_empty() {
        return format!("{step:>6}  idle\n");
    }
    let lines = actions
        .iter()
        .map(|action| format!("{step:>6}  {:<6}  {}\n", action.unit, safe(&action.text)));
    lines.collect()
}

fn list(request: &Inspect, json: bool) -> Result<()> {
    let mut piece = Vec::new();
    shown(|monitor| {
        request.each_step(monitor, |step| {
            piece.extend(if json {
                crate::json::line(&step)?
            } else {
                step_text(&step).into_bytes()
            });
            if piece.len() >= PIECE_BYTES {
                print::out(std::mem::take(&mut piece))?;
            }
            Ok(print::flow())
        })
    })?;
    print::out(piece)
}

fn diagram_tables(found: &Inspection, diagram: &Diagram) -> [Table; 2] {
    let mut decisions = Table::with_header(["decision", "actions", "knows"]);
    for decision in &diagram.decisions {
        let (own, knows) = (
            found.network.variable(decision.id),
            found.names(&decision.knows),
        );
        decisions.row([&own.name, &own.states.join(", "), &knows.join(", ")]);
    }
    let mut utilities = Table::with_header(["utility", "weight", "parents"]);
    for utility in &diagram.utilities {
        let parents = found.names(&utility.parents).join(", ");
        utilities.row([&utility.name, &number(utility.weight), &parents]);
    }
    [decisions, utilities]
}

fn variable_table(network: &Network) -> Table {
    let mut table = Table::with_header(["variable", "states", "parents"]);
    for id in network.user_ids() {
        let variable = network.variable(id);
        let parents = parents(network, id.index()).join(", ");
        table.row([&variable.name, &variable.states.join(", "), &parents]);
    }
    table
}
