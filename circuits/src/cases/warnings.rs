//! The warnings about one case file.

use crate::Error;

/// Later warnings are dropped.
const MOST_WARNINGS: usize = 20;

pub(super) fn warn(warnings: &mut Vec<Error>, warning: impl FnOnce() -> Error) {
    if warnings.len() < MOST_WARNINGS {
        warnings.push(warning().into_warning());
    }
}
