//! New tables for a core that exists.

use valpd_circuits::compile::compile;
use valpd_circuits::network::{Network, other_structure};
use valpd_circuits::reading::Reading;
use valpd_circuits::{Error, Fault, Result};

use crate::Design;
use crate::number::Range;

impl Design {
    /// The refusal of tables that need a wider exponent than this core has.
    #[doc(hidden)]
    pub fn too_narrow(&self) -> Error {
        let what = match self.network().step() {
            Some(_) => "a step can leave that range, and the filter would lose its belief",
            None => "some evidence can leave that range",
        };
        let cause = format!(
            "the core's format {} does not hold the new tables: {what}",
            self.figures().format
        );
        let remedy = "raise the smallest probabilities or make them 0; or build the design again, with the new tables or a --format with more exponent bits";
        Error::of(Fault::OutOfRange, cause, remedy)
    }

    fn require_same_structure(&self, network: &Network) -> Result<()> {
        let shape = |network: &Network| {
            let tables = network.factors().iter();
            let tables = Vec::from_iter(tables.map(|one| (one.scope.clone(), one.values.len())));
            let parts = (network.gates().to_vec(), network.step().cloned());
            (network.variables().to_vec(), tables, parts)
        };
        if shape(network) != shape(self.network()) {
            return Err(other_structure(
                "its tables are split otherwise, as by other --gates",
            ));
        }
        for reading in &self.recipe.readings {
            let is_usable = Reading::check_all(&[*reading], network, self.features()).is_ok();
            if !is_usable || reading.runs(network) != reading.runs(self.network()) {
                let cause = format!(
                    "{:?} has other intervals than the design's, and the thresholds of its --reading are built in",
                    network.variable(reading.variable).name
                );
                let remedy = "keep its intervals, or build the design again";
                return Err(Error::new("other-intervals", cause, remedy));
            }
        }
        Ok(())
    }

    /// This writable core, once it has taken the tables of a network that differs from its own in
    /// nothing else. It keeps its identity.
    ///
    /// # Errors
    /// The network differs in more, or needs a range that the core held so far and would not hold now.
    #[doc(hidden)]
    pub fn with_tables(&self, network: Network) -> Result<Self> {
        self.require_same_structure(&network)?;
        let (format, parameters) = (self.machine().format, network.parameters());
        let loads = self.parameter_loads(&parameters)?;
        let circuit = compile(&network, self.features(), self.search())?.circuit;
        let fits = Range::of(&circuit, &network).fits(format, self.figures().error_bound);
        let is_flagged = loads.iter().any(|load| load.data & format.flag() != 0);
        if is_flagged || !fits && self.holds_range() {
            return Err(self.too_narrow());
        }
        let mut design = Self {
            network,
            core: (self.programmed().map(|core| core.with_loads(&loads)))
                .ok_or_else(|| self.not_loadable())?,
            ..self.clone()
        };
        // Another release may have compiled another circuit, of which this one proves nothing.
        design.recipe.holds_range = fits && circuit.ops() == self.figures().ops;
        Ok(design)
    }
}
