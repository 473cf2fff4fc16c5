//! Any text stays text in the C files and the datasheet.

use std::fmt::Write;
use std::fs;

use valpd_circuits::engine::Features;

use crate::support::*;

const NAMES: [&str; 17] = [
    "a b",
    "a-b",
    "A_B_N0",
    "a b is int",
    "int",
    "\"quoted\" \\",
    "two\nlines\r\t\u{1}7",
    "*/ #error /*",
    "??/",
    "??= ???!",
    "температура",
    "温度",
    "\u{202e}turned",
    "| `cell` <b>[x](y)</b> $x$ &amp;",
    "@NAME@ valpd_x VALPD_X",
    "%s\\u0041",
    "",
];

#[test]
fn any_name_reaches_c_and_the_datasheet_as_text() {
    let long = "long ".repeat(1000);
    let names: Vec<&str> = NAMES.into_iter().chain([long.as_str()]).collect();
    let mut variables: Vec<_> = names.iter().map(|n| variable(n, &["<5", ">5"])).collect();
    variables.push(variable("a b n0", &names));
    let network = chain(&NAMES.concat(), variables, 0.3);
    let planner = planner(network.clone(), Features::default());
    // The wrapper has a signal of this name, and the C library a function.
    let folder = write(&planner.build(&options("write", [1, 1, 1], None)).unwrap());
    let read = |path| fs::read_to_string(folder.path().join(path)).unwrap();

    // Prints the name of each constant in the header's order, after finding it by that name.
    let mut program = code_block(folder.path(), "c") + "int main(void) {\n  uint32_t v;\n";
    let header = read("host/write_network.h");
    let constants = header.split("\n\n#define WRITE_VAR_").skip(1);
    for group in constants.map(|group| format!("#define WRITE_VAR_{group}")) {
        let mut constants = group.lines().filter_map(|line| line.split(' ').nth(1));
        let variable = constants.next().unwrap();
        let _ = writeln!(
            program,
            "  v = write_find_variable(&write_network, write_network.variables[{variable}].name);\n  \
             puts(write_network.variables[v].name);"
        );
        for state in constants {
            let _ = writeln!(
                program,
                "  puts(write_network.variables[v].states[write_find_state(&write_network, v, \
                 write_network.variables[v].states[{state}])]);"
            );
        }
    }
    fs::write(folder.path().join("main.c"), program + "}\n").unwrap();
    let all = network.variables().iter();
    let all = all.flat_map(|variable| [&variable.name].into_iter().chain(&variable.states));
    let expected: String = all.map(|name| format!("{name}\n")).collect();
    for (compiler, standard) in [("cc", "-std=c99"), ("c++", "-std=c++11")] {
        let sources = ["main.c", "host/write_driver.c", "host/write_network.c"];
        let mut compiler = tool(compiler, folder.path());
        succeed(
            compiler
                .args([standard, "-Ihost"])
                .args(STRICT)
                .args(sources)
                .arg("-lm"),
        );
        assert_eq!(succeed(&mut tool("./a.out", folder.path())), expected);
    }

    let datasheet = read("datasheet.md");
    let table = datasheet.split("| variable |").nth(1).unwrap();
    let rows = table.lines().skip(2).take_while(|row| !row.is_empty());
    let bars: Vec<_> = rows
        .map(|row| row.replace("\\|", "").matches('|').count())
        .collect();
    assert_eq!(bars, vec![6; network.indicator_count()]);
    for markup in ["<b>", "[x]", "`cell`", "$x$", "\u{202e}", "\r", "&#"] {
        assert!(!datasheet.contains(markup), "{markup:?}");
    }
    assert!(datasheet.contains("| температура |") && datasheet.contains("valpd_x VALPD_X"));
    assert!(!read("write.core").contains("quoted"));
    let lint = [
        "--lint-only",
        "-Wall",
        "-y",
        ".",
        "-y",
        "axil",
        "axil/write_axil.v",
    ];
    succeed(tool("verilator", folder.path()).args(lint));
}

#[test]
fn the_manual_and_the_datasheet_have_one_register_map() {
    let registers = |text: &str| -> Vec<String> {
        let rows = text.lines().filter(|line| line.starts_with("| `0x"));
        rows.map(String::from).collect()
    };
    let manual = fs::read_to_string(source("../docs/reference/hardware.md")).unwrap();
    let datasheet = &plain().files().unwrap()["datasheet.md"];
    // The map of the integer registers comes before, and depends on the design.
    let datasheet = datasheet.split("## AXI4-Lite registers").nth(1).unwrap();
    assert_eq!(registers(&manual).len(), 12);
    assert_eq!(registers(&manual), registers(datasheet));
}
