//! Fills in the C sources: the prefixes `valpd_` and `VALPD_`, and each `@KEY@`.

use super::names::Constants;

/// Gives the prefixes their names. `source` must hold none of the user's text.
pub(super) fn prefixed(source: &str, constants: &Constants) -> String {
    let model = format!("{}_", constants.model);
    let pieces = source.split("VALPD_");
    let pieces: Vec<_> = pieces
        .map(|piece| piece.replace("valpd_", &model))
        .collect();
    pieces.join(&format!("{}_", constants.prefix))
}

/// No value is searched for keys, so it can hold any text.
pub(super) fn fill(source: &str, values: &[(&str, String)]) -> String {
    let piece = |(index, piece): (usize, _)| {
        if index % 2 == 0 {
            return piece;
        }
        let value = values.iter().find(|(key, _)| *key == piece);
        value.expect("each key of a source has a value").1.as_str()
    };
    source.split('@').enumerate().map(piece).collect()
}
