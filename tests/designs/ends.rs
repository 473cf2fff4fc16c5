//! Readings, release levels and the action, as a user meets them.

use std::fmt::Write;
use std::fs;

use serde_json::{Value, json};
use valpd_circuits::testing::corpus;

use crate::contents;
use crate::run::Folder;
use crate::tools::{attempt, compile};

const TANK: &str = r#"<smile version="1.0" id="tank"><nodes>
<cpt id="wall"><state id="sound"/><state id="leak"/><state id="leak:0.5"/><probabilities>0.6 0.3 0.1</probabilities></cpt>
<cpt id="tilt"><state id="left"/><state id="level"/><state id="right"/><parents>wall</parents>
<probabilities>0.1 0.8 0.1 0.5 0.3 0.2 0.2 0.2 0.6</probabilities><intervals>-20 -2.1 3 20</intervals></cpt>
<cpt id="tilt_raw"><state id="a"/><state id="b"/><probabilities>0.6 0.4</probabilities></cpt>
<decision id="valve"><state id="open"/><state id="shut"/></decision>
<utility id="worth"><parents>wall valve</parents><utilities>0 -10 -30 -8 -1 -1</utilities></utility>
</nodes></smile>"#;

fn with_tank() -> Folder {
    let folder = Folder::new();
    folder.write("tank.xdsl", TANK);
    folder
}

#[test]
fn the_design_tells_its_thresholds_levels_and_action() {
    let folder = with_tank();
    let flags = "--reading tilt=7s:0.7 --posteriors --targets wall,valve \
        --alarm wall=leak:0.6:0.2 --alarm wall=leak:0.9 --alarm wall=leak:0.5:0.25";
    let design = folder.json(&format!("build tank.xdsl -o d {flags}"));
    let named = &design["named_ports"];
    let (tilt, valve) = (&named["variables"]["tilt"], &named["variables"]["valve"]);
    assert_eq!(tilt["in"], "in_tilt_raw");
    assert_eq!(named["variables"]["tilt_raw"]["in"], "in_tilt_raw_N2");
    // -3 x 0.7 is the very edge, which the upper interval holds.
    assert_eq!(
        tilt["reading"]["runs"][2],
        json!({"first": -3, "last": 4, "state": "level"})
    );
    assert_eq!(
        (&valve["out"], &valve["posteriors"]),
        (&json!("out_valve"), &Value::Null)
    );
    let margin = named["action_margin"].as_f64().unwrap();
    assert!(0.0 < margin && margin < 0.01, "{margin}");
    assert_eq!(named["alarms"][0]["release"], 0.2);
    assert_eq!(
        named["alarms"][2],
        json!({"variable": "wall", "state": "leak:0.5", "threshold": 0.25})
    );

    assert!(
        folder
            .read("d/tank_named.v")
            .contains("signed [6:0] in_tilt_raw")
    );
    assert!(
        folder
            .read("d/datasheet.md")
            .contains("| -3 to 4 | -2.1 to 2.8 | level |")
    );
    for (bit, name) in ["LEAK_N0", "LEAK_N1", "LEAK_0_5"].iter().enumerate() {
        let name = format!("TANK_ALARM_WALL_IS_{name}");
        assert!(
            folder
                .read("d/tank.vh")
                .contains(&format!("{name} = {bit};"))
        );
        assert!(
            folder
                .read("d/host/tank_decide.h")
                .contains(&format!("{name} {bit}u"))
        );
    }
    assert!(
        folder
            .read("d/tank.vh")
            .contains(" TANK_BEAT_REGRET_POSTERIOR_VALVE_IS_SHUT = ")
    );
    for (path, bytes) in contents(&folder.path("d")) {
        let is_for_users =
            path.starts_with("host") || path.ends_with("tank.vh") || path.ends_with("design.json");
        assert!(
            !is_for_users || !String::from_utf8_lossy(&bytes).contains("regret of"),
            "{path:?}"
        );
    }
    compile(&folder.path("d"), "iverilog", &["-g2005", "-tnull"]);

    let opened = valpd::hdlgen::Design::open(&folder.path("d")).unwrap();
    assert_eq!(json!(opened.summary())["named_ports"], *named);
    let narrow = folder.run("build tank.xdsl -o d --reading tilt=2");
    assert!(
        narrow.stderr.contains("no raw value of \"tilt\""),
        "{narrow:?}"
    );
}

#[test]
fn a_wrong_level_and_an_alarm_on_a_decision_are_refused() {
    let folder = with_tank();
    for (alarm, words) in [
        ("wall=leak:0.6:0.7", "at most its threshold, 0.6"),
        ("wall=leak:0.6:0", "release level 0"),
        ("wall=leak:0.6:nan", "release level NaN"),
        ("wall=lake:0.6:0.2", "no state \"lake\""),
        ("valve=shut:0.5", "is on a decision"),
        ("valve=shut:0.5 --targets wall", "is on a decision"),
    ] {
        folder.refuses(&format!("build tank.xdsl --alarm {alarm}"), &[words]);
    }
}

/// It prints each answer's flags and action.
const BENCH: &str = r#"module bench;
  parameter SAMPLES = 1;
  reg clk = 0, rst = 1;
  always #1 clk = !clk;
  reg [79:0] samples [0:SAMPLES-1];
  initial $readmemh("samples.hex", samples);
  integer sent = 0, answered = 0;
  wire [79:0] sample = samples[sent];
  wire ready, valid, impossible, error;
  wire [1:0] action;
  battery_named #(.IMAGE_FOLDER("d")) dut (
    .clk(clk), .rst(rst), .in_valid(sent < SAMPLES), .in_ready(ready), .in_restart(1'b0),
    .in_throttle(sample[64 +: 2]), .in_throttle_known(sample[76]),
    .in_vpack_raw(sample[48 +: 12]), .in_vpack_known(sample[60]),
    .in_vbus_raw(sample[32 +: 12]), .in_vbus_known(sample[44]),
    .in_ibat_raw(sample[16 +: 12]), .in_ibat_known(sample[28]),
    .in_temp_raw(sample[0 +: 12]), .in_temp_known(sample[12]),
    .out_valid(valid), .out_ready(1'b1), .out_cell(), .out_connector(), .out_voltmeter(), .out_ammeter(),
    .out_action(action), .out_impossible(impossible), .out_error(error)
  );
  always @(posedge clk) begin
    rst <= 0;
    if (!rst && ready && sent < SAMPLES) sent <= sent + 1;
    if (!rst && valid) begin
      $display("= %b%b %0d", impossible, error, action);
      answered <= answered + 1;
    end
    if (answered == SAMPLES || $time > 20000 * SAMPLES) $finish;
  end
endmodule
"#;

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn a_battery_monitor_takes_the_right_action_through_a_flight() {
    let (folder, monitor) = (Folder::new(), corpus().join("monitor"));
    let line = "build -o d --json --name battery --observable throttle,vpack,vbus,ibat,temp \
        --reading vpack=12 --reading vbus=12 --reading ibat=12 --reading temp=12 \
        --targets action,cell,connector,voltmeter,ammeter --device ice40-up5k";
    let network = monitor.join("battery.xdsl");
    let design = folder.run_with(line, &[network.to_str().unwrap()]).json();
    let named = &design["named_ports"];
    let states = |name: &str| named["variables"][name]["states"].as_array().unwrap();

    let (flight, mut samples) = (
        fs::read_to_string(monitor.join("flight.csv")).unwrap(),
        String::new(),
    );
    for row in flight.lines().skip(1) {
        for cell in row.split(',') {
            let state = states("throttle").iter().position(|state| state == cell);
            let word = (!cell.is_empty()).then(|| state.unwrap_or_else(|| cell.parse().unwrap()));
            let _ = write!(samples, "{:04x}", word.map_or(0, |word| 0x1000 | word));
        }
        samples.push('\n');
    }
    folder.write("samples.hex", samples);
    folder.write("bench.v", BENCH);
    let expected = fs::read_to_string(monitor.join("flight.expected.jsonl")).unwrap();
    let count = format!("-GSAMPLES={}", expected.lines().count());
    let flags = [
        "--binary",
        "-y",
        "d",
        "bench.v",
        &count,
        "-MAKEFLAGS",
        "OPT_FAST=-O1 OPT_GLOBAL=-O0",
    ];
    let (is_built, printed) = attempt(&folder.path(""), "verilator", &flags);
    assert!(is_built, "{printed}");
    let printed = attempt(
        &folder.path(""),
        folder.path("obj_dir/Vbench").to_str().unwrap(),
        &[],
    )
    .1;

    let answers = Vec::from_iter(printed.lines().filter_map(|line| line.strip_prefix("= ")));
    assert_eq!((answers.len(), expected.lines().count()), (3000, 3000));
    let (margin, mut others) = (named["action_margin"].as_f64().unwrap(), 0);
    for (row, (answer, line)) in answers.into_iter().zip(expected.lines()).enumerate() {
        let exact: Value = serde_json::from_str(line).unwrap();
        let (flags, action) = answer.split_once(' ').unwrap();
        let (action, best) = (
            &states("action")[action.parse::<usize>().unwrap()],
            &exact["actions"]["action"],
        );
        let worth = |action: &Value| {
            exact["expected_utility"]["action"][action.as_str().unwrap()]
                .as_f64()
                .unwrap()
        };
        assert!(
            flags == "00" && worth(best) - worth(action) <= margin,
            "row {row}: {answer}"
        );
        others += usize::from(action != best);
    }
    println!("{others} actions are not the exact one; the margin is {margin}");
}
