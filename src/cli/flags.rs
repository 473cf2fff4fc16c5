//! The table's flags as arguments of a command.

use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgGroup, ArgMatches, Args, Command, FromArgMatches};
use valpd_circuits::formats::ReadOptions;
use valpd_circuits::network::Network;
use valpd_circuits::{Error, Result};
use valpd_hdlgen::Options;
use valpd_hdlgen::device::Device;

use crate::CircuitOptions;
use crate::spec::Asked;
use crate::spec::flag::Flag;
use crate::spec::flags::{CIRCUIT, FLAGS, MACHINE, READ, SEARCH, SOURCE};

/// The flags of some groups.
#[derive(Clone, Debug)]
pub struct Flags<const GROUPS: u8> {
    pub(super) asked: Asked,
    /// Only a command can tell `--device generic` from no device.
    device: Option<Device>,
}

/// How a network file is read.
pub type ReadArgs = Flags<READ>;

impl<const GROUPS: u8> Flags<GROUPS> {
    fn each() -> impl Iterator<Item = &'static Flag> {
        FLAGS.iter().filter(|flag| flag.groups & GROUPS != 0)
    }

    /// How they want a network file read.
    pub fn read_options(&self) -> ReadOptions {
        self.asked.circuit.read_options()
    }

    /// The network with the time that they give it.
    #[doc(hidden)]
    pub fn in_time(&self, network: Arc<Network>) -> Result<Arc<Network>> {
        crate::time::held(network, &self.asked.circuit)
    }

    pub(super) fn circuit(&self) -> CircuitOptions {
        self.asked.circuit.clone()
    }

    pub(super) fn machine(&self) -> Result<Options> {
        let target = self.asked.machine.target();
        if let Some(device) = self.device.filter(|&device| device != target) {
            let cause = format!("the board has the device {target}, not {device}");
            return Err(Error::new("board", cause, "leave out --device"));
        }
        Ok(self.asked.machine.clone())
    }
}

impl<const GROUPS: u8> Args for Flags<GROUPS> {
    fn augment_args(mut command: Command) -> Command {
        if GROUPS & MACHINE != 0 {
            command = command.group(ArgGroup::new("machine").multiple(true));
        }
        command.args(Self::each().map(|flag| {
            let arg = flag.arg.clone();
            match flag.groups & GROUPS {
                groups if groups & MACHINE != 0 => arg.help_heading("Machine").group("machine"),
                groups if groups & (CIRCUIT | SEARCH) != 0 => arg.help_heading("Circuit"),
                _ => arg,
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const GROUPS: u8> FromArgMatches for Flags<GROUPS> {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        let mut asked = Asked::default();
        Self::each().for_each(|flag| (flag.read)(matches, &mut asked));
        let has_device = GROUPS & MACHINE != 0 && matches.contains_id("device");
        let device = has_device.then_some(asked.machine.device);
        Ok(Self { asked, device })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

/// NETWORK, with the flags of some groups.
#[derive(Args, Debug)]
pub struct SourceArgs<const GROUPS: u8 = SOURCE> {
    /// A network file (gzip too), or a built-in example: figure5, sensor_node, pump or fridge.
    #[arg(value_name = "NETWORK")]
    pub network: PathBuf,
    #[command(flatten)]
    pub flags: Flags<GROUPS>,
}
