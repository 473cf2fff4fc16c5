//! What follows from val and pd: the queries of the paper's section 3, on any
//! [`Engine`](crate::engine::Engine).
//!
//! Every function expects the engine to hold its network's own parameters, and leaves it so.
//! None returns a number from a run whose range flag was raised.

mod bounded;
pub(crate) mod clamp;
mod first;
mod information;
mod joint;
mod map;
mod mpe;
pub(crate) mod needs;
mod pass;
mod sample;
mod second;
mod sensitivity;
pub(crate) mod tables;
mod tune;

pub use bounded::Bounded;
pub use first::{Retraction, evidence_sensitivity, family_marginals, marginals, retraction};
#[doc(hidden)]
pub use information::mutual_information;
#[doc(hidden)]
pub use joint::{joint, joint_size};
pub use map::Likeliest;
#[doc(hidden)]
pub use map::likeliest;
pub use mpe::{Explainer, Explanation};
#[doc(hidden)]
pub use needs::{no_decision, require_sums};
pub use needs::{require_outputs, require_tables, require_target};
pub(crate) use pass::impossible;
pub use pass::{Pass, evaluate, evaluate_each};
#[doc(hidden)]
pub use sample::{Sampler, SequenceSampler};
pub use second::{Leaf, family_pair, pair, second_derivatives};
pub use sensitivity::{Direction, Sensitivity, Slopes, sensitivity, sensitivity_of_targets};
pub use tables::{Entry, Row, joint_states};
pub use tune::{Change, Ranking, Tuning, tune};
