//! The one template engine. A source has `@{key}` for a value, and Jinja's `{% %}` and `{## ##}`:
//! Jinja's usual `{{` and `{#` occur in Verilog and in shell. No value is searched for keys or
//! prefixes, so it can hold any text.

use std::sync::LazyLock;

use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value, context};

const HTML: &str = "html";

static ENGINE: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let syntax = SyntaxConfig::builder()
        .variable_delimiters("@{", "}")
        .comment_delimiters("{##", "##}")
        .build();
    let mut engine = Environment::new();
    engine.set_syntax(syntax.expect("the delimiters differ"));
    engine.set_undefined_behavior(UndefinedBehavior::Strict);
    engine.set_keep_trailing_newline(true);
    engine.set_trim_blocks(true);
    engine.set_lstrip_blocks(true);
    engine.set_auto_escape_callback(|kind| match kind {
        HTML => AutoEscape::Html,
        _ => AutoEscape::None,
    });
    engine
});

fn render(kind: &str, source: &str, values: Value) -> String {
    let text = ENGINE.render_named_str(kind, source, values);
    text.unwrap_or_else(|error| unreachable!("a built-in template is well formed: {error:#}"))
}

/// Fills in one of our HTML sources. Each value is escaped, unless the source marks it `|safe`.
pub fn render_html(source: &str, values: Value) -> String {
    render(HTML, source, values)
}

/// Fills in our sources of Verilog, C and scripts, for one name. They are written with the prefixes
/// `valpd_` and `VALPD_`, so that they read as what they become.
#[derive(Clone, Debug)]
pub struct Template {
    name: String,
    shared: Value,
}

impl Template {
    /// `name` is an identifier, and the key `name`; every source can use the keys in `shared`.
    pub fn new(name: &str, shared: Value) -> Self {
        Self {
            name: name.to_owned(),
            shared: context! { name, ..shared },
        }
    }

    /// One of our texts or paths under the name's prefixes. It must hold no text of the user's.
    pub fn prefixed(&self, source: &str) -> String {
        let lower = format!("{}_", self.name);
        let pieces = source.split("VALPD_");
        let pieces: Vec<_> = pieces
            .map(|piece| piece.replace("valpd_", &lower))
            .collect();
        pieces.join(&lower.to_ascii_uppercase())
    }

    /// A source under the prefixes, with its values.
    pub fn render(&self, source: &str, values: Value) -> String {
        self.render_unprefixed(&self.prefixed(source), values)
    }

    /// A source with its values, for one that speaks of valpd itself.
    pub fn render_unprefixed(&self, source: &str, values: Value) -> String {
        render("", source, context! { ..values, ..self.shared.clone() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_stay_text() {
        let text = "valpd_x @{name} {% if %} <b>";
        let template = Template::new("VALPD_a", context! { text });
        assert_eq!(
            template.render("valpd_b VALPD_C {{1'b0}} @(x) @{text}\n", context! {}),
            format!("VALPD_a_b VALPD_A_C {{{{1'b0}}}} @(x) {text}\n")
        );
        assert!(render_html("<p>@{text}</p>", context! { text }).ends_with("&lt;b&gt;</p>"));
    }
}
