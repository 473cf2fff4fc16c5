//! `explore`, `fit`, `report`, `measure` and `merge`, as a user runs them.

#[allow(dead_code, reason = "it also serves the tests of the other commands")]
#[path = "../ask/run.rs"]
mod run;

mod killed;
mod pages;
mod recommended;
mod routes;
mod sweeps;

use serde_json::Value;

fn points(sweep: &Value) -> &[Value] {
    sweep["points"].as_array().unwrap()
}

fn read_stored(name: &str) -> String {
    std::fs::read_to_string(valpd_frozen::stored(name)).unwrap()
}

/// A network whose names try to be markup and shell code.
const HOSTILE: &str = r#"network "</title><script>document.title='taken'</script>" {}
variable "-a $(b)" { type discrete [2] { yes, no }; }
variable c { type discrete [2] { yes, no }; }
probability ("-a $(b)") { table 0.3, 0.7; }
probability (c | "-a $(b)") { (yes) 0.1, 0.9; (no) 0.8, 0.2; }
"#;
const HOSTILE_FILE: &str = "it's <img src=x> $(touch taken).bif";
