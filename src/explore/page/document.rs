//! Fills in a page's template. All markup is in the templates, which escape what they are given.

use serde_json::Value;
use valpd_circuits::files::{self, context, render_html};

use crate::text::safe;

/// What marks a page as ours.
pub const GENERATOR: &str = r#"<meta name="generator" content="valpd">"#;

/// Escaping for HTML would let control characters pass.
fn neutralise(value: &mut Value) {
    match value {
        Value::String(text) => *text = safe(text).into_owned(),
        Value::Array(items) => items.iter_mut().for_each(neutralise),
        Value::Object(members) => members.values_mut().for_each(neutralise),
        _ => {}
    }
}

/// A whole page. `template` can use the macros of `parts.html`, the keys of `texts`, and those of
/// `markup`, in which any text of the user's must be escaped already.
pub fn document(template: &str, mut texts: Value, markup: files::Value) -> String {
    neutralise(&mut texts);
    let own = context! {
        generator => GENERATOR,
        stamp => valpd_circuits::files::STAMP,
        style => include_str!("page.css"),
        script => include_str!("page.js"),
    };
    let texts = files::Value::from_serialize(&texts);
    let source = [include_str!("parts.html"), template].concat();
    render_html(&source, context! { ..own, ..markup, ..texts })
}
