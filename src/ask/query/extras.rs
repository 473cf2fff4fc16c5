//! What a query can give beyond Pr(e) and the marginals.

use valpd_circuits::network::Network;
use valpd_circuits::queries::Leaf;
use valpd_circuits::{Error, Result};

use crate::ask::findings::ParameterName;
use crate::gates::Purpose;
use crate::named::Named;

/// The further answers of a query.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extras {
    /// The most probable explanation. A design needs to be built for it, and then gives no other.
    pub mpe: bool,
    /// The JSON has pd of the indicators and, where the model has them, of the parameters.
    pub derivatives: bool,
    /// Each finding's variable, given the other findings alone.
    pub retract: bool,
    /// Pr(e) with each state in the place of a finding.
    pub what_if: bool,
    /// The joint posterior of each variable and its parents.
    pub families: bool,
    /// The derivative of Pr(e) by each parameter.
    pub evidence_sensitivity: bool,
    /// Two variables, for their joint posterior.
    pub pair: Option<Named>,
    /// Variables, for their joint posterior. An entry is a name, or names with commas between.
    pub joint: Vec<String>,
    /// Variables, for their likeliest joint state with the rest summed out.
    pub map: Vec<String>,
    /// A variable, for the bits that each other target shares with it.
    pub information: Option<String>,
    /// Two variables, for the joint posterior of their families.
    pub family_pair: Option<Named>,
    /// An indicator, for the second derivatives by it and each other leaf.
    pub second_indicator: Option<Named>,
    /// A parameter, in place of that indicator.
    pub second_parameter: Option<ParameterName>,
    /// The rounding bound on Pr(e) for this evidence.
    pub rounding: bool,
}

impl Extras {
    pub(super) fn second_leaf(&self, network: &Network) -> Result<Option<Leaf>> {
        match (&self.second_indicator, &self.second_parameter) {
            (None, None) => Ok(None),
            (Some(indicator), None) => {
                let (id, state) = indicator.state(network)?;
                Ok(Some(Leaf::Indicator(
                    network.indicator_range(id).start + state,
                )))
            }
            (None, Some(parameter)) => {
                let (row, state) = parameter.find(network)?;
                Ok(Some(Leaf::Parameter(row.parameters.start + state)))
            }
            (Some(_), Some(_)) => Err(Error::new(
                "bad-option",
                "second derivatives are asked for by both an indicator and a parameter",
                "ask for each in a query of its own",
            )),
        }
    }

    pub(super) fn purpose(&self) -> Purpose {
        let has_second = self.second_indicator.is_some() || self.second_parameter.is_some();
        let has_parameters = self.derivatives || self.evidence_sensitivity || has_second;
        let flags = [
            (self.mpe, "--mpe"),
            (self.families, "--families"),
            (self.family_pair.is_some(), "--family-pair"),
        ];
        match (flags.into_iter().find(|flag| flag.0), has_parameters) {
            (Some((_, flag)), true) => Purpose::ParametersOfTables(flag),
            (Some((_, flag)), false) => Purpose::Tables(flag),
            (None, true) => Purpose::Parameters,
            (None, false) => Purpose::Inference,
        }
    }

    /// Whether any of them needs a circuit of sums.
    pub(super) fn needs_sums(&self) -> bool {
        let flags = [self.derivatives, self.retract, self.what_if, self.rounding];
        flags.contains(&true)
            || self.needing_tables().is_some()
            || self.pair.is_some()
            || !self.joint.is_empty()
            || !self.map.is_empty()
            || self.information.is_some()
            || self.second_indicator.is_some()
            || self.second_parameter.is_some()
    }

    /// The flag, if any, that cannot do without pd of conditional tables.
    pub(super) fn needing_tables(&self) -> Option<&'static str> {
        let flags = [
            (self.families, "--families"),
            (self.evidence_sensitivity, "--evidence-sensitivity"),
            (self.family_pair.is_some(), "--family-pair"),
        ];
        flags
            .into_iter()
            .find_map(|(used, flag)| used.then_some(flag))
    }
}
