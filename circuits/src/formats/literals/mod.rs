//! Circuits over the literals of two-state variables: PSDD, SDD, and the NNF of c2d and of d4.
//!
//! Each reader fills a [`Formula`], which is then checked and smoothed. Variable `n` of a file is
//! `Xn`, and a positive literal is its state `1`.

mod determinism;
mod formula;
mod nnf;
mod sdd;
mod smooth;
mod vtree;
mod weights;

use std::path::Path;

use formula::Formula;
pub use weights::{parse_literal_weights, read_literal_weights};

use super::Loaded;
use super::source::{Source, beside};
use crate::{Error, Result};

const REMEDY: &str = "check that the file is whole, or have its tool write it again";

/// Gives the vtree's file, once it turns out to be needed.
type VtreeFile<'a> = &'a dyn Fn() -> Result<Source>;

/// All but c2d's, which starts as Ace's does.
pub(super) fn recognises(source: &Source) -> bool {
    matches!(source.first_word(), "psdd" | "sdd" | "vtree") || nnf::is_d4(source)
}

pub(super) fn lacks_vtree(fault: &str) -> Error {
    let cause = format!("the circuit's variables are in its vtree, and {fault}");
    let remedy = "keep the two files side by side under one name, as in x.sdd and x.vtree";
    Error::new("missing-file", cause, remedy)
}

pub(super) fn vtree_beside(path: &Path) -> Result<Source> {
    let missing = |lacking: &Path| lacks_vtree(&format!("{} is missing", lacking.display()));
    Source::open(&beside(path, "vtree").map_err(|lacking| missing(&lacking))?)
}

pub(super) fn read(source: &Source, vtree: VtreeFile<'_>) -> Result<Loaded> {
    match source.first_word() {
        "psdd" => sdd::read_psdd(source, vtree)?.into_distribution(),
        "sdd" => sdd::read_sdd(source, vtree)?.into_count(),
        "nnf" => nnf::read_c2d(source)?.into_count(),
        "vtree" => {
            let cause = format!("{} is a vtree, and holds no circuit", source.name);
            let remedy = "give the .sdd or .psdd file beside it";
            Err(Error::new("missing-file", cause, remedy))
        }
        _ => nnf::read_d4(source)?.into_count(),
    }
}
