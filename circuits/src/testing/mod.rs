//! What the tests of all crates share.

mod diagram;
mod dynamic;
mod enumeration;
mod random;

use std::path::PathBuf;

pub use diagram::{expected_utilities, random_diagram};
pub use dynamic::{by_unrolling, random_dynamic, random_sequence};
pub use enumeration::{assert_most_probable, enumerate};
pub use random::{random_batch, random_features, random_gates, random_network};

use crate::circuit::{Circuit, Output};
use crate::engine::{Answers, Batch, Features};
use crate::network::Network;
use crate::reference::scalar;

/// The folder of outside networks and answers that `VALPD_CORPUS` names. A test that calls this is
/// marked `#[ignore = "needs VALPD_CORPUS"]`, and `scripts/test` runs it where the variable is set.
///
/// # Panics
/// The variable names no folder.
pub fn corpus() -> PathBuf {
    let folder = PathBuf::from(std::env::var_os("VALPD_CORPUS").unwrap_or_default());
    assert!(
        folder.is_dir(),
        "VALPD_CORPUS is not a folder: {}",
        folder.display()
    );
    folder
}

/// Walks a circuit node by node for each case, with the network's parameters.
pub fn evaluate_circuit(
    circuit: &Circuit,
    network: &Network,
    features: &Features,
    batch: &Batch,
) -> Answers {
    let parameters = network.parameters();
    let mut answers = Answers::new(network, features, batch.len());
    for (case, indicators) in batch.cases().enumerate() {
        for (output, value) in scalar::outputs(circuit, &parameters, indicators) {
            if !matches!(output, Output::GradientSum(_)) {
                answers.set(case, output, value);
            }
        }
    }
    answers
}
