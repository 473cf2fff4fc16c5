//! The limits on a workbook, which is held in memory whole. `docs/reference/formats.md` states them.

use crate::{Error, Fault, Result};

pub(super) struct Limit {
    pub most: u64,
    what: &'static str,
}

pub(super) const PACKED_BYTES: Limit = Limit::new(64 << 20, "bytes");
pub(super) const UNPACKED_BYTES: Limit = Limit::new(256 << 20, "bytes once unpacked");
/// One stored string may fill many cells.
pub(super) const TEXT_BYTES: Limit = Limit::new(256 << 20, "bytes of text in its cells");
pub(super) const CELLS: Limit = Limit::new(1 << 24, "cells");
pub(super) const SHEETS: Limit = Limit::new(256, "sheets");
/// Each style costs far more memory than its text, and gets its own copy of a font's name.
pub(super) const STYLE_ITEMS: Limit = Limit::new(1 << 19, "XML items in its styles");
pub(super) const STYLE_ITEM_BYTES: Limit = Limit::new(2 << 10, "bytes in one item of its styles");

impl Limit {
    const fn new(most: u64, what: &'static str) -> Self {
        Self { most, what }
    }

    pub fn check(&self, file: &str, count: u64) -> Result<()> {
        if count <= self.most {
            return Ok(());
        }
        let cause = format!(
            "{file} has more than the limit of {} {}",
            self.most, self.what
        );
        let remedy = "save the cases as CSV, whose length has no limit";
        Err(Error::of(Fault::TooLarge, cause, remedy))
    }
}
