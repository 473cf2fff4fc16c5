//! What a design hands to its named ports.

use valpd_circuits::engine::Outputs;

use super::Design;
use crate::named::{Alarm, CoreFacts, Named, Sensor, Signature, why_too_many};

impl Design {
    /// The observable variables with their ports, even if it has no named ports.
    #[doc(hidden)]
    pub fn sensors(&self) -> Vec<Sensor> {
        self.signature(&[]).sensors
    }

    pub(crate) fn signature<'a>(&'a self, alarms: &'a [Alarm]) -> Signature<'a> {
        Signature::new(
            self.name().as_str(),
            self.network(),
            self.features(),
            alarms,
        )
    }

    /// The named ports, or why this design cannot have them.
    ///
    /// # Errors
    /// The reason, with what would change that.
    #[doc(hidden)]
    pub fn named(&self) -> Result<Named<'_>, String> {
        let (network, features) = (self.network(), self.features());
        if self.interface().loadable {
            return Err("a loadable core's variables change with its program; build without --loadable or --core".into());
        }
        if !self.interface().program_memory.is_block() {
            return Err(
                "they need a core whose program is in block RAM; build without --program-memory"
                    .into(),
            );
        }
        if features.outputs == Outputs::Val || !network.ids().any(|id| features.targets(id)) {
            return Err("a core that gives val alone has no target to decide on; build with --outputs indicators".into());
        }
        let alarms = self
            .alarms()
            .ok_or("the folder is from a release without them; build it again")?;
        if let Some(why) = why_too_many(network, features, alarms.len()) {
            return Err(why);
        }
        let figures = self.figures();
        Ok(Named {
            signature: self.signature(alarms),
            core: CoreFacts {
                interface: self.interface(),
                layout: self.layout(),
                latency_cycles: figures.latency_cycles,
                cycles_per_query: figures.cycles_per_query,
                error_bound: figures.error_bound,
                has_lut_ram: !self.device().family.record().queues_take_blocks,
            },
            adapter: self.core().adapter(),
        })
    }
}
