//! The answers for one case.

use std::sync::Arc;

use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::queries::{Explanation, Leaf, Likeliest, Pass, Retraction, Slopes};
use valpd_circuits::{Result, Wide};

use super::extras::Extras;
use crate::picture::Picture;

/// What all the answers of one query share.
#[derive(Debug)]
pub struct Scope {
    pub network: Arc<Network>,
    pub extras: Extras,
    pub targets: Vec<VariableId>,
}

/// A joint posterior over two variables or their families.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Joint {
    /// The two variables.
    pub ids: [VariableId; 2],
    /// A row for each state or table entry of the first, over those of the second.
    pub rows: Vec<Vec<Wide>>,
}

/// A joint posterior over any number of variables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JointTable {
    /// The variables, in the order asked.
    pub ids: Vec<VariableId>,
    /// One for each joint state. The last variable's state changes fastest.
    pub posteriors: Vec<Wide>,
}

/// The paper's bound on the rounding error of one query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rounding {
    /// The sum of pd times val over all that is rounded, over Pr(e).
    pub roundings: f64,
    /// The relative error of one rounding.
    pub unit_roundoff: f64,
    /// A design's bound for every output and all evidence.
    pub design_bound: Option<f64>,
    /// Whether the core holds logarithms, whose roundings are not those of `unit_roundoff`.
    pub(crate) in_logarithms: bool,
}

/// The result of [`Query`](crate::Query). What was not asked for is empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    pub(crate) scope: Arc<Scope>,
    /// The evidence, its probability, and the derivatives of that.
    pub pass: Pass,
    /// A posterior for each indicator. Only those of [`Self::targets`] are answers.
    pub marginals: Vec<Wide>,
    /// The most probable explanation.
    pub mpe: Option<Explanation>,
    /// For each variable with a finding, what holds without that finding.
    pub retractions: Vec<(VariableId, Retraction)>,
    /// The posterior of each parameter's family.
    pub families: Option<Vec<Wide>>,
    /// The derivatives of Pr(e) by the parameters.
    pub evidence_slopes: Option<Slopes>,
    /// The joint posterior of two variables.
    pub pair: Option<Joint>,
    /// The joint posterior of several variables.
    pub joint: Option<JointTable>,
    /// The likeliest joint state of some variables, with the rest summed out.
    pub map: Option<Likeliest>,
    /// Each other target, with the bits that it shares with [`Extras::information`].
    pub mutual_information: Option<Vec<(VariableId, Wide)>>,
    /// The joint posterior of two families.
    pub family_pair: Option<Joint>,
    /// A leaf, and the derivative by it as val, with the second derivatives as pd.
    pub second: Option<(Leaf, Pass)>,
    /// The rounding bound.
    pub rounding: Option<Rounding>,
}

impl Answer {
    /// The network that was asked.
    pub fn network(&self) -> &Network {
        &self.scope.network
    }

    /// The variables that have a marginal.
    pub fn targets(&self) -> &[VariableId] {
        &self.scope.targets
    }

    /// The posterior of each state of a variable; `None` unless it is one of [`Self::targets`].
    pub fn marginal(&self, variable: &str) -> Option<&[Wide]> {
        let id = self.network().find_variable(variable).ok()?;
        self.targets()
            .contains(&id)
            .then(|| &self.marginals[self.network().indicator_range(id)])
    }

    /// A picture of the network, with the evidence, a bar for each posterior, and the most probable
    /// explanation if there is one. It is one `<svg>` element that needs nothing else, and serves
    /// both as a file and inside HTML.
    pub fn svg(&self) -> String {
        let picture = Picture {
            network: self.network(),
            evidence: self.pass.evidence(),
            val: Some(self.pass.val()),
            targets: self.targets(),
            marginals: &self.marginals,
            explanation: self.mpe.as_ref(),
            solution: None,
        };
        picture.svg()
    }
}

/// One of many cases.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CaseAnswer {
    /// Its row among the cases.
    pub row: u64,
    /// Its answer, or why it has none.
    pub answer: Result<Answer>,
}
