//! What a user's hardware builds on: the header's beats, the VHDL package, and each file's stamp.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;

use serde_json::{Value, json};

use crate::contents;
use crate::run::Folder;
use crate::tools::attempt;

/// The header's constants with their values. No two differ only in case.
fn constants(folder: &Folder, header: &str) -> BTreeMap<String, u64> {
    let (mut constants, text) = (BTreeMap::new(), folder.read(header));
    for line in text.lines().filter(|line| line.starts_with("localparam")) {
        let (left, right) = line.split(';').next().unwrap().split_once(" = ").unwrap();
        let value = match right.split_once("'h") {
            Some((_, digits)) => u64::from_str_radix(digits, 16),
            None => right.rsplit("'d").next().unwrap().parse(),
        };
        let name = left.rsplit(' ').next().unwrap().to_ascii_uppercase();
        assert_eq!(constants.insert(name, value.unwrap()), None, "{line}");
    }
    constants
}

/// Holds the named beats against `program.json`, each of whose beats must have one name.
#[track_caller]
fn assert_beats(folder: &Folder, header: &str, prefix: &str, expected: &[(&str, Value)]) {
    let program = format!("{}/program.json", header.split('/').next().unwrap());
    let layout = &serde_json::from_str::<Value>(&folder.read(&program)).unwrap()["layout"];
    let (constants, mut named) = (constants(folder, header), HashSet::new());
    let side = |name: &str| match name.starts_with("IN_") || name == "KEEP_SUMS" {
        true => "inputs",
        false => "outputs",
    };
    for (name, &position) in &constants {
        if let Some(name) = name.strip_prefix(&format!("{prefix}_BEAT_")) {
            assert!(named.insert((side(name), position)), "{name}");
        }
    }
    for (side, length) in [("inputs", "EVIDENCE_BEATS"), ("outputs", "RESULT_BEATS")] {
        let beats = layout[side].as_array().unwrap().len() as u64;
        assert_eq!(constants[&format!("{prefix}_{length}")], beats);
        assert!((0..beats).all(|beat| named.contains(&(side, beat))));
    }
    for (name, meaning) in expected {
        let position = constants[&format!("{prefix}_BEAT_{name}")] as usize;
        assert_eq!(&layout[side(name)][position], meaning, "{name}");
    }
}

#[test]
fn the_header_names_every_beat_of_every_kind_of_design() {
    let folder = Folder::new();
    folder.json("build figure5 --outputs all --posteriors --loadable --pes 1 --name c -o core");
    let all = [
        ("IN_B_IS_FALSE", json!({"indicator": 3})),
        ("KEEP_SUMS", json!("keep_sums")),
        ("VAL", json!("val")),
        ("PD_A_IS_FALSE", json!({"pd_indicator": 1})),
        ("POSTERIOR_B_IS_TRUE", json!({"posterior": 2})),
        ("PARAMETER_1_OF_B", json!({"pd_parameter": 3})),
        ("SUM_1_OF_A", json!({"gradient_sum": 1})),
    ];
    assert_beats(&folder, "core/c.vh", "C_FIGURE5", &all);
    folder.json("build sensor_node --core core -o program");
    let of_program = [("IN_AGE_IS_OLD", json!({"indicator": 1}))];
    assert_beats(&folder, "program/c.vh", "C_SENSOR_NODE", &of_program);
    assert_package_suits(&folder, "program", "c", "c_sensor_node");

    folder.json("build pump --observable flow --targets bearing --pes 1 -o filter");
    let network: Value = serde_json::from_str(&folder.read("filter/network.json")).unwrap();
    let first = |helper: &str| -> usize {
        let before = network["step"][helper].as_u64().unwrap() as usize;
        let variables = network["variables"].as_array().unwrap()[..before].iter();
        variables
            .map(|variable| variable["states"].as_array().unwrap().len())
            .sum()
    };
    let of_belief = [
        ("IN_BELIEF_1", json!({"indicator": first("belief") + 1})),
        ("PD_NEXT_2", json!({"pd_indicator": first("next") + 2})),
    ];
    assert_beats(&folder, "filter/pump.vh", "PUMP", &of_belief);
}

#[test]
fn glue_that_asserts_the_layout_stops_once_a_beat_or_the_format_means_another_thing() {
    let folder = Folder::new();
    let build = |states: &str, table: &str, format: &str| {
        let network = format!(
            "network n {{}} variable a {{ type discrete [2] {{ {states} }}; }} probability (a) {{ table {table}; }}"
        );
        folder.write("n.bif", network);
        folder.json(&format!("build n.bif --pes 1 --format {format} -o d"));
    };
    build("on, off", "0.25, 0.75", "e8m17");
    let glue = format!(
        "module glue;\n`include \"n.vh\"\ngenerate if (N_LAYOUT != 32'h{:08x}) begin : g_stale\n\
         the_layout_has_changed u_stop ();\nend endgenerate\nendmodule\n",
        constants(&folder, "d/n.vh")["N_LAYOUT"]
    );
    folder.write("glue.v", glue);
    for (states, table, format, suits) in [
        ("on, off", "0.3, 0.7", "e8m17", true),
        ("off, on", "0.25, 0.75", "e8m17", false),
        ("on, off", "0.25, 0.75", "e8m16", false),
    ] {
        build(states, table, format);
        let (passed, printed) = attempt(&folder.path("."), "iverilog", &["-Id", "glue.v"]);
        assert_eq!(
            (passed, printed.contains("the_layout_has_changed")),
            (suits, !suits)
        );
    }
}

/// The identifiers of the package's components, each with those of its generics and ports.
fn components(package: &str) -> Vec<(&str, Vec<&str>)> {
    let components = package.split("\n  component ").skip(1);
    Vec::from_iter(components.map(|text| {
        let lines = text.split("\n  end component").next().unwrap().lines();
        let declared = lines.filter_map(|line| Some(line.split_once(" : ")?.0.trim()));
        (text.split(' ').next().unwrap(), declared.collect())
    }))
}

/// GHDL takes a user of the package, who connects each port as Yosys reads it in the Verilog, and holds
/// each constant against the header's. Gives the components.
#[track_caller]
pub fn assert_package_suits(folder: &Folder, design: &str, name: &str, model: &str) -> Vec<String> {
    let (path, file) = (folder.path(design), format!("{name}_pkg.vhd"));
    let script = "read_verilog -lib *.v axil/*.v; write_json ports.json";
    assert_eq!(
        attempt(&path, "yosys", &["-q", "-p", script]),
        (true, String::new())
    );
    let modules: Value =
        serde_json::from_str(&folder.read(&format!("{design}/ports.json"))).unwrap();
    let package = folder.read(&format!("{design}/{file}"));
    assert!(
        package
            .bytes()
            .all(|byte| matches!(byte, b'\n' | b' '..=b'~'))
    );

    let (mut signals, mut body) = (String::new(), String::new());
    for (at, (component, declared)) in components(&package).into_iter().enumerate() {
        let module = &modules["modules"][component.trim_matches('\\')];
        let defaults = module["parameter_default_values"].as_object();
        let (generics, ports) = declared.split_at(defaults.map_or(0, |defaults| defaults.len()));
        assert!(
            generics
                .iter()
                .all(|&name| !module["parameter_default_values"][name].is_null())
        );
        assert_eq!(ports.len(), module["ports"].as_object().unwrap().len());
        let mut map = Vec::new();
        for (index, port) in ports.iter().enumerate() {
            let verilog = &module["ports"][port.trim_matches('\\')];
            let (kind, zero) = match verilog["bits"].as_array().unwrap().len() {
                1 => ("std_logic".to_owned(), "'0'"),
                bits => (
                    format!("std_logic_vector({} downto 0)", bits - 1),
                    "(others => '0')",
                ),
            };
            let mode = verilog["direction"]
                .as_str()
                .unwrap()
                .trim_end_matches("put");
            assert!(
                package.contains(&format!(" {port} : {mode} {kind}")),
                "{port}"
            );
            let _ = writeln!(signals, "signal s{at}_{index} : {kind} := {zero};");
            map.push(format!("{port} => s{at}_{index}"));
        }
        let folder = defaults.map_or("", |_| "generic map (IMAGE_FOLDER => \"d\")");
        let _ = writeln!(
            body,
            "u{at} : {component} {folder} port map ({});",
            map.join(", ")
        );
    }
    for (constant, value) in constants(folder, &format!("{design}/{name}.vh")) {
        let _ = writeln!(
            body,
            "assert number({constant}) = {} severity failure;",
            value % (1 << 30)
        );
    }
    let user = format!(
        "library ieee; use ieee.std_logic_1164.all, ieee.numeric_std.all, work.{model}_pkg.all;\n\
         entity user is end;\narchitecture a of user is\n\
         function number(n : natural) return natural is begin return n; end;\n\
         function number(b : std_logic) return natural is begin return boolean'pos(b = '1'); end;\n\
         function number(v : std_logic_vector) return natural is begin return to_integer(resize(unsigned(v), 30)); end;\n\
         {signals}begin\n{body}end;\n"
    );
    folder.write(&format!("{design}/user.vhd"), user);
    for standard in ["--std=93", "--std=08"] {
        let analysed = attempt(&path, "ghdl", &["-a", standard, &file, "user.vhd"]);
        assert_eq!(analysed, (true, String::new()));
        let (passed, printed) = attempt(&path, "ghdl", &["-r", standard, "-Wno-binding", "user"]);
        assert!(passed, "{printed}");
    }
    Vec::from_iter(
        components(&package)
            .iter()
            .map(|component| component.0.to_owned()),
    )
}

#[test]
fn the_package_has_the_verilog_s_ports_under_any_name() {
    for (name, flags, more) in [
        (
            "Signal",
            "--architecture unrolled --protect",
            &["Signal_named", "Signal_pipeline", "Signal_axil"][..],
        ),
        (
            "std_logic",
            "--pes 1 --program-memory axi --protect",
            &["std_logic_axil"],
        ),
    ] {
        let folder = Folder::new();
        folder.json(&format!("build figure5 -o d --name {name} {flags}"));
        let components = assert_package_suits(&folder, "d", name, name);
        assert_eq!(components[0], format!("\\{name}\\"));
        assert_eq!(components[1..], *more);
    }
}

#[test]
fn every_file_that_can_hold_a_comment_names_the_version() {
    let folder = Folder::new();
    for target in [
        "--board icebreaker",
        "--board ulx3s-85f",
        "--device xc7a35t",
    ] {
        folder.json(&format!(
            "build figure5 --pes 1 -o {} {target}",
            &target[target.len() - 3..]
        ));
    }
    folder.json("emit-c figure5 -o c");
    folder.json("report ker");
    let stamp = format!("Written by valpd {},", env!("CARGO_PKG_VERSION"));
    for (path, bytes) in contents(&folder.path(".")) {
        let (path, text) = (path.to_str().unwrap(), String::from_utf8(bytes).unwrap());
        let is_data = [".json", ".hex", "_blocks.vh"]
            .iter()
            .any(|ending| path.ends_with(ending));
        assert_eq!(
            text.matches(&stamp).count(),
            usize::from(!is_data),
            "{path}"
        );
        assert!(!path.ends_with(".sh") || text.starts_with("#!"), "{path}");
    }
}
