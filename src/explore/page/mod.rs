//! HTML pages that need no other file and no network. The plots are SVG that shows without
//! scripts; the script adds details on hover and sorting.

pub mod chart;
pub mod document;
pub mod sweep;
