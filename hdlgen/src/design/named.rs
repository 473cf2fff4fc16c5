//! What a design hands to its named ports.

use valpd_circuits::engine::{Features, Outputs};
use valpd_circuits::network::{Network, VariableId};

use super::Design;
use crate::named::{Alarm, Beliefs, CoreFacts, Named, Sensor, Signature, why_too_many};
use crate::program_memory::ProgramMemory;

/// Why such a design has no named ports, with what would change that.
pub(crate) fn why_no_named_ports(
    network: &Network,
    features: &Features,
    is_loadable: bool,
    memory: ProgramMemory,
    evidence_words: usize,
    alarms: usize,
) -> Option<String> {
    let why = if is_loadable {
        "a loadable core's variables change with its program; build without --loadable or --core"
    } else if !memory.is_block() {
        "they need a core whose program is in block RAM; build without --program-memory"
    } else if evidence_words > 1 {
        "they send one word of evidence in a cycle; build without --evidence-words"
    } else if features.outputs == Outputs::Val
        || !network.user_ids().any(|id| network.decides(features, id))
    {
        "a core that gives val alone has no target to decide on; build with --outputs indicators"
    } else {
        return why_too_many(network, features, alarms);
    };
    Some(why.to_owned())
}

impl Design {
    /// The observable variables with the ports for their states, even if it has no named ports.
    #[doc(hidden)]
    pub fn sensors(&self) -> Vec<Sensor> {
        self.signature(&[]).without_readings().sensors
    }

    /// The variables without whose finding the core refuses a query. One that takes likelihoods
    /// keeps their indicators, and so needs none.
    #[doc(hidden)]
    pub fn needed_findings(&self) -> &[VariableId] {
        match self.capabilities().takes_likelihoods {
            true => &[],
            false => &self.features().always,
        }
    }

    pub(crate) fn signature<'a>(&'a self, alarms: &'a [Alarm]) -> Signature<'a> {
        Signature::new(
            self.name().as_str(),
            self.network(),
            self.features(),
            alarms,
            &self.recipe.readings,
            self.recipe.channels,
            self.machine().protects,
        )
    }

    /// The named ports, or why this design cannot have them.
    ///
    /// # Errors
    /// The reason, with what would change that.
    #[doc(hidden)]
    pub fn named(&self) -> Result<Named<'_>, String> {
        let (core, alarms) = (self.interface(), self.alarms());
        let (network, features, count) = (
            self.network(),
            self.features(),
            alarms.map_or(0, <[_]>::len),
        );
        if let Some(why) = why_no_named_ports(
            network,
            features,
            core.loadable,
            core.program_memory,
            core.evidence_words,
            count,
        ) {
            return Err(why);
        }
        let alarms = alarms.ok_or("the folder is from a release without them; build it again")?;
        let (figures, signature) = (self.figures(), self.signature(alarms));
        Ok(Named {
            core: CoreFacts {
                interface: core,
                layout: self.layout(),
                latency_cycles: figures.latency_cycles,
                cycles_per_query: figures.cycles_per_query,
                error_bound: figures.error_bound,
                has_lut_ram: !self.device().family.record().queues_take_blocks,
                front_cycles: signature.front_cycles(),
                beliefs: Beliefs::of(network, self.recipe.channels, core.lanes),
                updater: self.bare_updater(),
                needed_findings: self.needed_findings(),
            },
            signature,
            adapter: self.core().adapter(),
        })
    }
}
