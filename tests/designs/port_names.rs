//! Odd names of variables and states stay text in the named ports, and never clash.

use std::collections::HashSet;

use serde_json::Value;
use valpd_circuits::formats::write_bif;
use valpd_circuits::network::{Body, Factor, Network, Variable, VariableId};

use crate::run::Folder;
use crate::tools::{attempt, compile};

#[rustfmt::skip]
const NAMES: [&str; 29] = [
    "x", "x_known", "x_p", "X", "valid", "ready", "alarm", "error", "impossible", "module",
    "a b", "a_b", "a-b", "9", "温度", "湿度", "*/ oops /*", "`undefined", "two\nlines", "back\\",
    "verilator lint_off", "synthesis translate_off", "{{ 1 }} @{x} {% if %}", "```",
    "x_", "_x", "a__b", "VALID", "\u{b}\u{c}\r\u{85}é",
];
const STATES: [&str; 5] = ["on", "ON", "*/ `o:n\n", "是", "否"];

/// A design in `d` with those names, all observable and all targets.
fn build() -> Folder {
    let variable = |name: &str| Variable {
        name: name.into(),
        states: STATES.map(String::from).into(),
    };
    let table = |index| Factor {
        scope: vec![VariableId(index as u32)],
        values: vec![0.1, 0.15, 0.2, 0.25, 0.3],
    };
    let tables = Body::Bayesian((0..NAMES.len()).map(table).collect());
    let network = Network::new("odd".into(), NAMES.map(variable).into(), tables).unwrap();
    let folder = Folder::new();
    folder.write("odd.bif", write_bif(&network).unwrap());
    let alarm = format!("{}={}:0.5", NAMES[16], STATES[2]);
    let line = "build odd.bif --posteriors --pes 1 --effort 1 -o d --alarm";
    folder.run_with(line, &[&alarm]).text();
    folder
}

#[test]
fn design_json_maps_odd_names_to_ports_and_constants_that_the_datasheet_can_use() {
    let folder = build();
    let design: Value = serde_json::from_str(&folder.read("d/design.json")).unwrap();
    let named = &design["named_ports"];
    assert_eq!(named["alarms"][0]["variable"], NAMES[16]);
    assert_eq!(named["alarms"][0]["state"], STATES[2]);
    for plain in ["x", "X", "a_b", "module"] {
        assert_eq!(named["variables"][plain]["in"], format!("in_{plain}"));
    }

    crate::glue::assert_package_suits(&folder, "d", "odd", "odd");

    // A bench that uses every identifier of design.json, and prints each constant.
    let (mut identifiers, mut uses, mut expected) = (HashSet::new(), String::new(), String::new());
    for name in NAMES {
        let keys = &named["variables"][name];
        assert_eq!(keys["states"], Value::from(STATES.to_vec()), "{name}");
        let mut show = |identifier: &Value, function: &str, value: usize| {
            let identifier = identifier.as_str().unwrap().to_owned();
            uses += &format!("$display(\"%0d\", {function}({identifier}));\n");
            expected += &format!("{value}\n");
            assert!(identifiers.insert(identifier), "{name}");
        };
        for (key, bits) in [("in", 3), ("known", 1), ("out", 3), ("posteriors", 80)] {
            show(&keys[key], "$bits", bits);
        }
        for state in 0..STATES.len() {
            show(&keys["constants"][state], "", state);
        }
    }

    let datasheet = folder.read("d/datasheet.md");
    let section = datasheet.split("## Named ports").nth(1).unwrap();
    let block = section.split("```verilog\n").nth(1).unwrap();
    let pasted = block.split("\n```\n").next().unwrap();
    let user = |more: &str| {
        format!("module user(input wire clk, input wire rst);\n{pasted}\n{more}endmodule\n")
    };
    let path = folder.path("d");
    folder.write("d/user.v", user(&format!("initial begin\n{uses}end\n")));
    compile(
        &path,
        "iverilog",
        &["-g2012", "-s", "user", "-o", "user.vvp"],
    );
    assert_eq!(attempt(&path, "vvp", &["-n", "user.vvp"]), (true, expected));

    // The pasted wires are the user's to drive and to read; all else must be clean.
    let waived = "/* verilator lint_off UNDRIVEN */\n/* verilator lint_off UNUSED */\n";
    folder.write(
        "d/user.v",
        format!(
            "/* verilator lint_save */\n{waived}{}/* verilator lint_restore */\n",
            user("")
        ),
    );
    compile(
        &path,
        "verilator",
        &["--lint-only", "-Wall", "--top-module", "user"],
    );
}
