//! Updates: the image as C for the firmware, and the datasheet's section.

use valpd_circuits::files::{context, stamped};

use super::c_names::Constants;
use super::sources::{Sources, source};
use super::{belief, c_network};
use crate::Design;

const WORDS_A_LINE: usize = 8;

/// The datasheet's section, unless the design takes no updates.
pub(super) fn section(design: &Design, sources: &Sources) -> Option<String> {
    let updatable = design.named().ok().and_then(|named| named.updatable());
    let text = || sources.file(source!("update.md.in"), context! { updatable });
    design.takes_updates().then(|| text().1)
}

/// The paths and texts. A new program has packets of its own, so its model comes with it. That has
/// a name of its own, so that the linker cannot take the design's old model for it.
pub(crate) fn update_files(design: &Design, image: &[u32]) -> Vec<(String, String)> {
    let constants = Constants::new(format!("{}_update", design.name()), design.network());
    let has_model = design.interface().loadable && !belief::lacks_driver(design);
    let line = |words: &[u32]| words.iter().map(|word| format!("{word:#010x},")).collect();
    let values = context! {
        lines => image.chunks(WORDS_A_LINE).map(line).collect::<Vec<String>>(),
        words => image.len(),
        decides => design.named().is_ok(),
        model => has_model.then_some(&constants.model),
    };
    let sources = Sources::new(design);
    let own = [
        source!("host/valpd_update.h.in"),
        source!("host/valpd_update.c.in"),
    ];
    let mut files = Vec::from(own.map(|source| sources.file(source, values.clone())));
    if has_model {
        files.extend(c_network::files(design, &constants));
    }
    (files.iter_mut()).for_each(|(path, text)| *text = stamped(path, text));
    files
}
