//! The table of what does not go together. None of it needs a circuit, so a request is held against
//! it before any compiling, and a planner for callers that bring their own options.

use std::fmt::Display;

use valpd_circuits::compile::check_features;
use valpd_circuits::engine::{Features, Outputs};
use valpd_circuits::network::Network;
use valpd_circuits::reading::Reading;
use valpd_circuits::{Error, Result};

use super::filter::require_room;
use super::{Goal, Options};
use crate::Architecture;
use crate::cores::seam::Capabilities;
use crate::design::{Design, why_no_named_ports};
use crate::interface::{fault_port, memory_ports};
use crate::machine::{Shape, check_limit};
use crate::name::ModuleName;
use crate::named::{MAX_CHANNELS, MOST_READINGS};
use crate::program_memory::{ProgramMemory, SPRAM_DEVICE, check_bus, has_spram};

/// What was asked for.
#[derive(Clone, Copy, Debug)]
pub struct Choices<'a> {
    /// The network.
    pub network: &'a Network,
    /// What its circuit takes and gives.
    pub features: &'a Features,
    /// What the core is made of.
    pub machine: &'a Options,
    /// The loadable core that is to run it, if there is one already.
    pub core: Option<&'a Design>,
}

/// What a conflict is about. A command that chooses some of this itself checks the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum About {
    /// The circuit alone.
    Circuit,
    /// A program for an existing core.
    Program,
    /// Where the program lies, and what else holds on any device.
    Memory,
    /// What this kind of core can do on this device.
    Core,
    /// PEs, lanes and interleave.
    Knobs,
    /// The ports, and their names.
    Ports,
}

impl About {
    /// Everything.
    pub const ALL: &[Self] = &[
        Self::Circuit,
        Self::Program,
        Self::Memory,
        Self::Core,
        Self::Knobs,
        Self::Ports,
    ];
}

/// A row of the table.
#[derive(Clone, Copy, Debug)]
pub struct Conflict {
    /// What it is about.
    pub about: About,
    /// Flags of `build` that run into it, for a network with the variables `A` and `B`, whose states
    /// include `true`. `loadable` and `fixed` are cores, built with and without `--loadable`.
    pub examples: &'static [&'static str],
    /// Gives the refusal, if it applies.
    pub check: fn(Choices<'_>) -> Result<()>,
}

/// The first that applies is the one that is told.
pub const CONFLICTS: &[Conflict] = &[
    Conflict {
        about: About::Circuit,
        // These need a dynamic network.
        examples: &[],
        check: |Choices {
                    network, features, ..
                }| {
            let flags = [
                (features.mpe, "--mpe", "its belief is made of sums"),
                (
                    features.outputs == Outputs::Val,
                    "--outputs val",
                    "its next belief is read from pd",
                ),
                (
                    features.outputs == Outputs::All,
                    "--outputs all",
                    "one step has no derivatives of the whole sequence",
                ),
            ];
            flags.into_iter().try_for_each(|(is_given, flag, why)| {
                refuse(
                    is_given && network.step().is_some(),
                    "not-for-filter",
                    format_args!("a filter does not go with {flag}: {why}"),
                    format_args!("leave out {flag}, or unroll the network with --slices N"),
                )
            })
        },
    },
    Conflict {
        about: About::Circuit,
        // These need an influence diagram.
        examples: &[],
        check: |Choices {
                    network, features, ..
                }| {
            let flags = [
                (features.mpe, "--mpe", "an expected utility is a sum"),
                (
                    features.outputs == Outputs::Val,
                    "--outputs val",
                    "the action is read from pd",
                ),
                (
                    features.outputs == Outputs::All,
                    "--outputs all",
                    "the utilities would count as parameters",
                ),
            ];
            flags.into_iter().try_for_each(|(is_given, flag, why)| {
                refuse(
                    is_given && network.choice().is_some(),
                    "bad-decision",
                    format_args!("a decision among the targets does not go with {flag}: {why}"),
                    "leave that out, or give --targets without the decision",
                )
            })
        },
    },
    Conflict {
        about: About::Program,
        examples: &["--core loadable --reading A=12"],
        check: |choices| {
            refuse(
                choices.core.is_some() && !choices.machine.readings.is_empty(),
                "bad-reading",
                "--reading needs named ports, which a loadable core cannot have",
                "build without --core",
            )
        },
    },
    Conflict {
        about: About::Ports,
        examples: &[
            "--reading A=12 --loadable",
            "--reading A=12 --program-memory axi",
            "--reading A=12 --outputs val",
        ],
        check: |choices @ Choices { machine, .. }| {
            refuse(
                machine.readings.len() > MOST_READINGS,
                "bad-reading",
                format_args!("the integer registers hold {MOST_READINGS} readings at most"),
                "give the other sensors as states",
            )?;
            let why = (choices.why_no_named_ports()).filter(|_| !machine.readings.is_empty());
            let cause = "--reading needs named ports, which this design cannot have";
            why.map_or(Ok(()), |why| Err(Error::new("bad-reading", cause, why)))
        },
    },
    Conflict {
        about: About::Ports,
        examples: &["--reading A=12"],
        check: |choices| {
            Reading::check_all(&choices.machine.readings, choices.network, choices.features)
        },
    },
    Conflict {
        about: About::Circuit,
        examples: &["--mpe --outputs val"],
        check: |Choices { features, .. }| {
            refuse(
                features.mpe && features.outputs == Outputs::Val,
                "no-mpe",
                "an explanation's states are read from pd, and only val was asked for",
                "leave out --outputs val",
            )
        },
    },
    Conflict {
        about: About::Circuit,
        examples: &[
            "--posteriors --outputs val",
            "--mpe --posteriors",
            "--mpe --outputs all",
        ],
        check: |choices| check_features(choices.network, choices.features),
    },
    Conflict {
        about: About::Program,
        examples: &["--core loadable --alarm A=true:0.5"],
        check: |choices| {
            refuse(
                choices.core.is_some() && !choices.machine.alarms.is_empty(),
                "bad-alarm",
                "--alarm needs named ports, which a loadable core cannot have",
                "build without --core",
            )
        },
    },
    Conflict {
        about: About::Program,
        // The command's parser refuses this first.
        examples: &[],
        check: |choices| {
            refuse(
                choices.core.is_some() && *choices.machine != Options::default(),
                "core-and-machine",
                "a program for an existing core cannot choose its machine",
                "leave `machine` as it is by default, or `core` empty",
            )
        },
    },
    Conflict {
        about: About::Program,
        examples: &["--core fixed"],
        check: |choices| choices.core.map_or(Ok(()), Design::require_loadable),
    },
    Conflict {
        about: About::Program,
        examples: &["--core loadable --posteriors"],
        check: |Choices { features, core, .. }| {
            refuse(
                features.posteriors && core.is_some_and(|core| !core.machine().reciprocal),
                "no-reciprocal",
                "the core has no reciprocal unit, which --posteriors needs",
                "leave out --posteriors, or build the core with it",
            )
        },
    },
    Conflict {
        about: About::Program,
        examples: &["--core loadable --mpe"],
        check: |Choices { features, core, .. }| {
            let (cause, remedy) = match features.mpe {
                true => (
                    "the core adds, and --mpe needs maxima",
                    "leave out --mpe, or build the core with it",
                ),
                false => (
                    "the core takes maxima, and this program needs sums",
                    "add --mpe, or build a core without it",
                ),
            };
            let differs = core.is_some_and(|core| core.machine().maximises != features.mpe);
            refuse(differs, "other-machine", cause, remedy)
        },
    },
    Conflict {
        about: About::Memory,
        examples: &["--axi-width 64"],
        check: |choices| {
            refuse(
                choices.machine.axi_width.is_some() && !choices.fetches(),
                "program-memory",
                "--axi-width is for a program that is read over AXI4",
                "add --program-memory axi",
            )
        },
    },
    Conflict {
        about: About::Memory,
        examples: &["--program-memory axi --architecture unrolled"],
        check: |choices| {
            let architecture = choices.machine.architecture;
            choices.refuse_outside(
                !choices.can().has_program,
                format_args!("--architecture {architecture}"),
                format_args!("the {architecture} core has no program"),
            )
        },
    },
    Conflict {
        about: About::Memory,
        examples: &["--program-memory axi --loadable"],
        check: |choices| {
            choices.refuse_outside(
                choices.machine.loadable.is_some(),
                "--loadable",
                "such a core takes only the image that it was built for",
            )
        },
    },
    Conflict {
        about: About::Memory,
        examples: &["--program-memory axi --board ulx3s-85f"],
        check: |choices| {
            choices.refuse_outside(
                choices.fetches() && choices.machine.board.is_some(),
                "--board",
                "a board's top module has no memory bus",
            )
        },
    },
    Conflict {
        about: About::Memory,
        examples: &["--program-memory axi --interleave 2"],
        check: |choices| {
            choices.refuse_outside(
                choices.fetches() && choices.machine.interleave > Some(1),
                "--interleave",
                "queries that take turns would read no less of the memory, where --lanes share one reading",
            )
        },
    },
    Conflict {
        about: About::Memory,
        examples: &["--program-memory axi --axi-width 48"],
        check: |choices| (choices.machine.axi_width).map_or(Ok(()), check_bus),
    },
    Conflict {
        about: About::Memory,
        examples: &["--arithmetic log"],
        check: |Choices { machine, .. }| {
            let (architecture, arithmetic) = (machine.architecture, machine.arithmetic);
            refuse(
                architecture.kind_in(arithmetic).is_none(),
                "arithmetic",
                format_args!("the {architecture} core has no --arithmetic {arithmetic}"),
                "add --architecture unrolled, or leave out --arithmetic",
            )
        },
    },
    Conflict {
        about: About::Core,
        examples: &["--program-memory spram --device ecp5-25k"],
        check: |Choices { machine, .. }| {
            refuse(
                machine.program_memory == ProgramMemory::Spram && !has_spram(machine.target()),
                "program-memory",
                format_args!("the device {} has no SPRAM", machine.target()),
                format_args!(
                    "build for --device {SPRAM_DEVICE} or --board icebreaker, or use --program-memory axi and no --board"
                ),
            )
        },
    },
    Conflict {
        about: About::Core,
        examples: &[],
        check: |choices| {
            let (architecture, usual) = (choices.machine.architecture, Architecture::default());
            refuse(
                choices.network.step().is_some() && !choices.can().takes_likelihoods,
                architecture.name(),
                format_args!(
                    "the {architecture} core takes hard evidence only, so it cannot filter: a belief enters each step as likelihoods"
                ),
                format_args!(
                    "use the {usual} core (--architecture {usual}), or unroll the network with --slices N"
                ),
            )
        },
    },
    Conflict {
        about: About::Memory,
        examples: &["--channels 2"],
        check: |choices @ Choices {
                    network, machine, ..
                }| {
            let Some(channels) = machine.channels else {
                return Ok(());
            };
            check_limit("channels", channels, 1, MAX_CHANNELS)?;
            refuse(
                network.step().is_none(),
                "needs-filter",
                "--channels is for a filter, and this network is plain or unrolled",
                "leave out --channels, or give a dynamic network without --slices",
            )?;
            let cause = "--channels needs named ports, which this design cannot have";
            (choices.why_no_named_ports())
                .map_or(Ok(()), |why| Err(Error::new("bad-channels", cause, why)))
        },
    },
    Conflict {
        about: About::Core,
        examples: &[],
        check: |choices| match choices.network.step().is_some()
            && choices.why_no_named_ports().is_none()
        {
            true => require_room(choices.network, choices.machine),
            false => Ok(()),
        },
    },
    Conflict {
        about: About::Knobs,
        examples: &[
            "--architecture unrolled --pes 2",
            "--architecture unrolled --lanes 2",
            "--architecture unrolled --interleave 2",
        ],
        check: |choices @ Choices { machine, .. }| {
            let knobs = [
                ("--pes", machine.pes.is_some()),
                ("--lanes", machine.lanes > Some(1)),
                ("--interleave", machine.interleave > Some(1)),
            ];
            knobs.into_iter().try_for_each(|(flag, is_turned)| {
                choices.refuse_core(
                    is_turned && !choices.can().has_knobs,
                    format_args!("has an operator for each node, and so no {flag}"),
                    flag,
                )
            })
        },
    },
    Conflict {
        about: About::Knobs,
        examples: &[
            "--evidence-words 2 --architecture unrolled",
            "--evidence-words 2 --pes 2 --board ulx3s-85f",
            "--evidence-words 2 --pes 2 --goal area",
            "--evidence-words 2 --pes 2 --protect",
            "--evidence-words 2 --pes 2 --loadable",
            "--evidence-words 2 --pes 2 --program-memory axi",
            "--evidence-words 2 --pes 2 --lanes 2",
            "--evidence-words 2 --pes 3",
            "--evidence-words 2",
            "--evidence-words 3 --pes 3",
        ],
        check: |choices @ Choices { machine, .. }| {
            let words = machine.evidence_words.unwrap_or(1);
            let flags = [
                (!choices.can().has_knobs, "this --architecture"),
                (
                    machine.goal.is_some_and(|goal| goal != Goal::Latency),
                    "this --goal",
                ),
                (machine.board.is_some(), "--board"),
                (choices.network.step().is_some(), "a filter"),
                (machine.protects, "--protect"),
                (machine.loadable.is_some(), "--loadable"),
                (!machine.program_memory.is_block(), "--program-memory"),
            ];
            flags.into_iter().try_for_each(|(is_given, flag)| {
                refuse(
                    is_given && words != 1,
                    "evidence-words",
                    format_args!("--evidence-words does not go with {flag}, which is made for one word in a beat"),
                    "leave out one of the two",
                )
            })?;
            let shape = Shape {
                pes: machine.pes.unwrap_or(1),
                lanes: machine.lanes.unwrap_or(1),
                interleave: machine.interleave.unwrap_or(1),
            };
            shape.check_evidence_words(words)
        },
    },
    Conflict {
        about: About::Core,
        examples: &["--architecture unrolled --loadable"],
        check: |choices| {
            choices.refuse_core(
                choices.machine.loadable.is_some() && !choices.can().has_program,
                "has its parameters built in, so it cannot load another program",
                "--loadable",
            )
        },
    },
    Conflict {
        about: About::Core,
        examples: &[
            "--architecture unrolled --parameters writable",
            "--architecture unrolled --outputs all",
        ],
        check: |choices| {
            choices.refuse_core(
                choices.features.is_writable() && !choices.can().has_program,
                "has its parameters built in, so it cannot take new parameters, nor give their derivatives",
                "--parameters writable and --outputs all",
            )
        },
    },
    Conflict {
        about: About::Knobs,
        examples: &[
            "--loadable --max-steps 3",
            "--loadable --max-steps 5000000",
            "--loadable --max-bank-words 3000000 --lanes 2",
        ],
        check: |Choices { machine, .. }| {
            // A goal may go down to one PE.
            let usual = machine.target().family.record().loadable.pes;
            let pes = machine.pes.unwrap_or(machine.goal.map_or(usual, |_| 1));
            let lanes = machine.lanes.unwrap_or(1);
            (machine.loadable).map_or(Ok(()), |capacity| capacity.check(pes, lanes))
        },
    },
    Conflict {
        about: About::Ports,
        examples: &[
            "--program-memory axi --name program_fault",
            "--protect --name out_fault",
        ],
        check: |Choices {
                    network, machine, ..
                }| {
            let name = (machine.name.clone()).unwrap_or_else(|| ModuleName::after(network.name()));
            refuse(
                (memory_ports(machine.program_memory, 0).chain(fault_port(machine.protects)))
                    .any(|port| port.name == name.as_str()),
                "program-memory",
                format_args!("the module cannot be named {name}, like one of its ports"),
                "give another --name",
            )
        },
    },
    Conflict {
        about: About::Ports,
        examples: &[
            "--alarm A=true:0.5 --loadable",
            "--alarm A=true:0.5 --program-memory axi",
            "--alarm A=true:0.5 --outputs val",
        ],
        check: |choices @ Choices { machine, .. }| {
            if machine.alarms.is_empty() {
                return Ok(());
            }
            let why = choices.why_no_named_ports();
            let cause = "--alarm needs named ports, which this design cannot have";
            why.map_or(Ok(()), |why| Err(Error::new("bad-alarm", cause, why)))
        },
    },
    Conflict {
        about: About::Ports,
        examples: &["--alarm A=true:0.5 --mpe"],
        check: |choices| {
            refuse(
                choices.features.mpe && !choices.machine.alarms.is_empty(),
                "bad-alarm",
                "--alarm watches a posterior, and a core with --mpe has none",
                "leave out one of the two",
            )
        },
    },
    Conflict {
        about: About::Ports,
        examples: &["--alarm A=true:0.5 --targets B", "--alarm A=true:1"],
        check: |choices| {
            let mut alarms = choices.machine.alarms.iter();
            alarms.try_for_each(|alarm| alarm.check(choices.network, choices.features))
        },
    },
];

fn refuse(
    applies: bool,
    code: &'static str,
    cause: impl Display,
    remedy: impl Display,
) -> Result<()> {
    match applies {
        true => Err(Error::new(code, cause.to_string(), remedy.to_string())),
        false => Ok(()),
    }
}

impl Choices<'_> {
    /// Holds them against the conflicts that are about these things.
    ///
    /// # Errors
    /// One applies.
    pub fn check(self, about: &[About]) -> Result<()> {
        let mut conflicts = CONFLICTS.iter().filter(|one| about.contains(&one.about));
        conflicts.try_for_each(|conflict| (conflict.check)(self))
    }

    pub(super) fn why_no_named_ports(self) -> Option<String> {
        why_no_named_ports(
            self.network,
            self.features,
            self.machine.loadable.is_some(),
            self.machine.program_memory,
            self.machine.evidence_words.unwrap_or(1),
            self.machine.alarms.len(),
        )
    }

    fn can(self) -> Capabilities {
        self.machine.architecture.capabilities()
    }

    fn fetches(self) -> bool {
        self.machine.program_memory == ProgramMemory::Axi
    }

    /// Refuses a flag that a program outside block RAM does not go with.
    fn refuse_outside(self, applies: bool, flag: impl Display, why: impl Display) -> Result<()> {
        let memory = self.machine.program_memory;
        refuse(
            applies && !memory.is_block(),
            "program-memory",
            format_args!("--program-memory {memory} does not go with {flag}: {why}"),
            "leave out one of the two",
        )
    }

    /// Refuses flags that this kind of core does not take, and the usual one does.
    fn refuse_core(self, applies: bool, why: impl Display, flags: &str) -> Result<()> {
        let (architecture, usual) = (self.machine.architecture, Architecture::default());
        refuse(
            applies,
            architecture.name(),
            format_args!("the {architecture} core {why}"),
            format_args!("use the {usual} core (--architecture {usual}), or leave out {flags}"),
        )
    }
}
