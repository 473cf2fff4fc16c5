//! Gowin, Nexus and the 7-series. Yosys is real, and scripts play the routers and the packers, which
//! `scripts/setup` installs only when asked.

use serde_json::{Value, json};

use crate::run::Folder;
use crate::{add_tool, make, outcome, with_tools};

/// A design in `d`, and what Yosys makes of it. From then on a script hands out `netlist.json`.
fn synthesised(device: &str) -> (Folder, Value) {
    let folder = Folder::new();
    folder.json(&format!("build figure5 --device {device} --pes 1 -o d"));
    let made = make(&folder.path("d"), &["out/netlist.json"]).output();
    assert!(made.unwrap().status.success());
    let netlist = serde_json::from_str(&folder.read("d/out/netlist.json")).unwrap();
    let yosys = r#"[ "$1" = --help ] && echo --git-hash || cp ../netlist.json out"#;
    add_tool(&folder, "yosys", yosys);
    (folder, netlist)
}

/// The report, or else the messages.
fn synth(folder: &Folder, netlist: &Value, flags: &str) -> Result<Value, String> {
    folder.write("netlist.json", netlist.to_string());
    let mut command = folder.command(&format!("synth d --json {flags}"), &[]);
    let output = with_tools(folder, &mut command).output().unwrap();
    match output.status.success() {
        true => Ok(serde_json::from_slice(&output.stdout).unwrap()),
        false => Err(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into()),
    }
}

#[track_caller]
fn assert_make_refuses(folder: &Folder, words: &str) {
    let (succeeded, printed) = outcome(folder, make(&folder.path("d"), &[]));
    assert!(!succeeded && printed.contains(words), "{printed}");
}

fn cells(netlist: &mut Value) -> &mut serde_json::Map<String, Value> {
    let cells = netlist["modules"]["figure5_timing"]["cells"].as_object_mut();
    cells.unwrap()
}

/// One wrong bit in the parameter `first` of a block of each memory must stop `synth`.
fn assert_memories_are_checked(folder: &Folder, netlist: &Value, first: &str) {
    for (memory, file) in [("u_program", "program.hex"), ("u_bank", "bank0.hex")] {
        let mut netlist = netlist.clone();
        let own = cells(&mut netlist).iter_mut();
        let mut own = own.filter(|(name, _)| name.contains(memory));
        let content = own.find_map(|(_, cell)| cell["parameters"].get_mut(first));
        let content = content.unwrap();
        let mut digits = content.as_str().unwrap().to_owned();
        let lowest = digits.pop().unwrap().to_digit(16).unwrap();
        *content = format!("{digits}{:x}", lowest ^ 1).into();
        let error = synth(folder, &netlist, "--pack-only").unwrap_err();
        assert!(error.contains(&format!("figure5_{file}")), "{error}");
    }
}

#[test]
fn the_netlists_match() {
    // It has a DSP block's input registers, and memories of several rows.
    let machine =
        "--pes 1 --lanes 2 --format e5m5 --loadable --max-steps 1100 --max-bank-words 2100";
    for device in ["gw1n-9", "lifcl-40", "xc7a35t"] {
        let folder = Folder::new();
        folder.json(&format!("build figure5 --device {device} {machine} -o d"));
        let report = folder.json("verify d --netlist --random 10");
        assert!(
            report["mismatches"] == 0 && report["compared"] != 0,
            "{device}: {report}"
        );
    }
}

#[test]
fn gowin_counts_luts_as_packed_and_times_what_nextpnr_does_not() {
    let (folder, netlist) = synthesised("gw1n-9");
    folder.write(
        "delays",
        crate::gowin_timing::delays(&[("from/Q", "small/I3", 9400)]),
    );
    let nextpnr = r#"echo 'Info:   LUT4:   604/  8640   7%'
grep -q IO_LOC "$(echo "$*" | sed 's/.*cst=\([^ ]*\).*/\1/')" || exit
cp ../delays out/routed.sdf
echo '{"fmax": {"clk": {"achieved": 300}}, "utilization":
  {"LUT4": {"used": 795}, "BSRAM": {"used": 3}, "MULT18X18": {"used": 1}}}' > out/report.json"#;
    add_tool(&folder, "nextpnr-himbaechel-gowin", nextpnr);
    add_tool(
        &folder,
        "gowin_pack",
        r#"for last; do :; done; echo "$*" > "$last""#,
    );
    let report = synth(&folder, &netlist, "").unwrap();
    assert!(report["luts"] == 604 && report["mhz"] == 100.0, "{report}");
    assert!(report["caveats"].to_string().contains("multiplier"));
    let packed = folder.read("d/out/figure5.fs");
    assert_eq!(packed, "-d GW1N-9C out/routed.json -o out/packing\n");
    let planned = make(
        &folder.path("d"),
        &["--dry-run", "--always-make", "NEXTPNR=n", "PACKER=p"],
    )
    .output()
    .unwrap();
    let planned = String::from_utf8_lossy(&planned.stdout);
    assert!(
        planned.contains("for some seeds") && !planned.contains("--compress"),
        "{planned}"
    );
    assert_memories_are_checked(&folder, &netlist, "INIT_RAM_00");

    let mut netlist = netlist;
    let all = cells(&mut netlist);
    let lut = all.values().find(|cell| cell["type"] == "LUT4").unwrap();
    let logic = lut["connections"]["F"].clone();
    let adder = all.values_mut().find(|cell| cell["type"] == "ALU").unwrap();
    adder["connections"]["CIN"] = logic;
    let error = synth(&folder, &netlist, "").unwrap_err();
    assert!(error.contains("-noalu"), "{error}");
    assert_make_refuses(&folder, "-noalu");
}

#[test]
fn a_nexus_netlist_has_open_carry_inputs_and_checked_memories() {
    let (folder, mut netlist) = synthesised("lifcl-40");
    let is_carry = |cell: &&Value| cell["type"] == "CCU2";
    let carries: Vec<&Value> = cells(&mut netlist).values().filter(is_carry).collect();
    let pins = |port| carries.iter().map(move |cell| &cell["connections"][port]);
    let is_chained = |input: &Value| pins("COUT").any(|output| output == input);
    assert!(pins("CIN").any(Value::is_null));
    assert!(pins("CIN").all(|input| input.is_null() || is_chained(input)));

    let nextpnr = r#"echo '{"utilization":
  {"OXIDE_COMB": {"used": 1}, "OXIDE_EBR": {"used": 3}, "MULT18_CORE": {"used": 1}}}' > out/report.json"#;
    add_tool(&folder, "nextpnr-nexus", nextpnr);
    synth(&folder, &netlist, "--pack-only").unwrap();
    assert_memories_are_checked(&folder, &netlist, "INITVAL_00");
    folder.refuses("synth d --placer static", &["--placer heap"]);
}

#[test]
fn the_7_series_gives_a_counted_netlist_and_no_clock() {
    let (folder, mut netlist) = synthesised("xc7a35t");
    let report = synth(&folder, &netlist, "").unwrap();
    assert!(report["dsps"] == 1 && report["brams"] == 3, "{report}");
    assert!((200..600).contains(&report["luts"].as_u64().unwrap()));
    for key in ["mhz", "queries_per_second", "latency_us", "bitstream"] {
        assert!(report[key].is_null(), "{report}");
    }
    for file in ["d/synth/vivado.tcl", "d/synth/vivado.xdc"] {
        let (text, stamp) = (folder.read(file), "# Written by valpd");
        let first = text.lines().find(|line| !line.starts_with(stamp));
        assert!(first.unwrap().starts_with("# NOT RUN"));
    }
    assert_memories_are_checked(&folder, &netlist, "INIT_00");

    for number in 0..90 {
        let cell = json!({"type": "DSP48E1", "parameters": {}, "connections": {}});
        cells(&mut netlist).insert(format!("further{number}"), cell);
    }
    let error = synth(&folder, &netlist, "").unwrap_err();
    assert!(error.contains("needs 91 DSPs"), "{error}");
    assert_make_refuses(&folder, "needs 91 DSPs");
    assert_eq!(synth(&folder, &netlist, "--pack-only").unwrap()["dsps"], 91);

    for line in [
        "explore figure5 --device xc7a35t --pes 1 --lanes 1 --synth 1 -o sweep",
        "explore figure5 --device xc7a35t --pes 1 --lanes 1 --commands 1 -o sweep",
        "measure figure5 --device xc7a35t -o sweep",
    ] {
        folder.refuses(line, &["does not route the xc7a35t"]);
    }
}

#[test]
fn a_missing_router_is_named_with_the_command_that_installs_it() {
    for (target, family) in [
        ("--board tang-nano-9k", "gowin"),
        ("--device lifcl-40", "nexus"),
    ] {
        let folder = Folder::new();
        folder.json(&format!("build figure5 {target} -o d"));
        let mut synth = folder.command("synth d", &[]);
        synth.env("PATH", folder.path("my tools"));
        let output = synth.env("VALPD_TOOLS", "absent").output().unwrap();
        let printed = String::from_utf8_lossy(&output.stderr);
        let command = format!("valpd setup --family {family}");
        let script = format!("scripts/setup --family {family}");
        assert!(
            printed.contains(&command) && printed.contains(&script),
            "{printed}"
        );
        assert!(folder.read("d/Makefile").contains(&command));
    }
}

#[test]
fn a_design_too_large_for_its_board_is_told_of_a_larger_board() {
    let line = "build sensor_node --board tang-nano-9k --pes 4 --lanes 5 -o d";
    Folder::new().refuses(line, &["--board tang-nano-20k"]);
}
