//! `valpd update`.

use std::path::PathBuf;

use clap::Args;

use super::build::{describe_action, describe_errors};
use super::flags::Flags;
use super::print::{self, Table};
use super::progress::shown;
use crate::spec::flags::READ;
use crate::{Result, Update, Updated};

/// The arguments of `update`.
#[derive(Args, Debug)]
pub struct UpdateArgs {
    /// A folder that `build` wrote, with --parameters writable or --loadable.
    #[arg(value_name = "DESIGN")]
    design: PathBuf,
    /// A network file with the new tables. It is read with the design's flags, and those given here.
    /// For a loadable core, also a folder that `build --core` wrote.
    #[arg(value_name = "NETWORK")]
    network: PathBuf,
    /// The folder for the image, and for its C.
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    flags: Flags<READ>,
}

fn describe(updated: &Updated) -> Table {
    let Updated { design, image, .. } = updated;
    let (name, identity) = (design.name(), design.identity());
    let folder = updated.folder.display();
    let mut table = Table::with_header([
        "update",
        &format!("{folder}, for the core {name} with the identity {identity:08x}"),
    ]);
    let words = image.len();
    table.row([
        "image",
        &format!("{words} words in {name}_update.hex, {name}_update.bin and host/{name}_update.c"),
    ]);
    describe_action(design, &mut table);
    describe_errors(design, &updated.check, &mut table);
    table
}

impl UpdateArgs {
    /// The result for people.
    pub fn describe(&self, result: &Updated) -> String {
        describe(result).to_string()
    }

    /// What the flags ask for.
    pub fn request(&self) -> Update {
        let circuit = self.flags.circuit();
        Update {
            design: self.design.clone().into(),
            network: self.network.clone().into(),
            output: self.output.clone(),
            rescale_rows: circuit.rescale_rows,
            written_by: circuit.written_by,
            previous: circuit.previous,
            interventions: circuit.interventions,
            literal_weights: circuit.literal_weights,
            slices: circuit.slices,
            gates: circuit.gates,
        }
    }

    pub(super) fn run(&self, json: bool) -> Result<()> {
        let request = self.request();
        print::result(&shown(|monitor| request.run(monitor))?, json, describe)
    }
}
