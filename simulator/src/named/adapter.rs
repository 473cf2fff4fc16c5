//! What lies between the front end and the decisions: the way in which a core is reached.

use super::Findings;

/// What a core made of one query.
pub(crate) struct Outcome {
    pub findings: Findings,
    /// In the layout's order.
    pub words: Vec<u64>,
    /// Whether a number left its range.
    pub is_faulty: bool,
    /// Whether no state has any weight.
    pub is_weightless: bool,
}

/// A core with all that keeps the named ports' handshakes, cycle by cycle.
pub(crate) trait Adapter {
    /// `in_ready` in this cycle.
    fn is_ready(&self) -> bool;

    /// The oldest outcome, while `out_valid` is high.
    fn outcome(&self) -> Option<&Outcome>;

    /// A checksum of the evidence beats since the last reset, if it sends any.
    fn evidence_sum(&self) -> u64 {
        0
    }

    /// The clock edge that ends this cycle, with the query that comes in it, and whether the outcome leaves.
    fn clock(&mut self, reset: bool, comes: Option<Findings>, leaves: bool);
}
