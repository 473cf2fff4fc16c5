//! Deliberate faults in the unrolled core's tables, delays, operators and ports, each of which `verify`
//! must catch.

use std::fs;

use tempfile::TempDir;
use valpd_circuits::engine::Features;
use valpd_circuits::formats;
use valpd_hdlgen::{Alarm, Architecture, Arithmetic, Options, Planner};
use valpd_testbenches::verify::verify;

use crate::planting::{Fault, first_mismatch, plant};

#[rustfmt::skip]
const OPERATORS: &[(&str, &[Fault])] = &[
    ("sum", &[
        ("b_leads = ", "!a[A_E+M]", "1'b0"),
        ("(", "b[B_E+M] && difference[D]", "difference[D]"),
        ("b_leads ? ", "{2'b01, a[M-1:1]}", "{2'b01, a[M-1:2], 1'b0}"),
        ("aligned_q2 <= ", "both_q1", "any_q1"),
        ("{any_q2, ", "exponent_q2 + 1'b1", "exponent_q2"),
    ]),
    ("product", &[(".nonzero(", "a[A_E+M] && b[B_E+M]", "a[A_E+M]"), (".b({1'b1, ", "b[M-1:0]", "{b[M-1:1], 1'b0}")]),
    ("normalise", &[("", "whole[M +: M]", "{whole[M+1 +: M-1], whole[M-1]}")]),
    ("word", &[("word_q <= ", "a[A_E+M]", "1'b1")]),
    ("delay", &[("read_q  <= ", "write_q - LAG[BITS-1:0]", "write_q - LAG[BITS-1:0] - 1'b1")]),
    ("streams", &[
        ("is_zero = ", "~|s_axis_tdata[E+M:M]", "~|s_axis_tdata[E+M:0]"),
        ("is_one  = ", "s_axis_tdata[E+M:0] == ONE", "s_axis_tdata[E+M:M] == ONE[E+M:M]"),
        ("(weighted_q && ", "!opens", "1'b1"),
        ("if (takes && ", "opens", "1'b1"),
        ("weighted_q || ", "~&is_hard", "1'b0"),
    ]),
    ("pipeline", &[("valid_q <= ", "rst", "1'b0"), (".word(", "|no_state_s1", "no_state_s1[0]")]),
];

#[rustfmt::skip]
const NAMED: &[Fault] = &[
    ("in_ready = ", "!owed_q[BITS]", "1'b1"),
    ("read_q && ", "(!out_valid || out_ready)", "1'b1"),
    ("HAS_RIVAL && ", "beats", "rival[KEY-1 -: 7] > first[KEY-1 -: 7]"),
    ("valid_q <= ", "rst", "1'b0"),
    ("{above, unused_sum} = ", "{1'b0, scaled_q}", "{1'b0, scaled_q[E+15:15], 15'd0}"),
];

/// It has tables in LUTs, delays of both kinds, and every operator but the reciprocal.
fn monitor(posteriors: bool) -> TempDir {
    monitor_of("battery antenna probe", posteriors)
}

fn monitor_of(targets: &str, posteriors: bool) -> TempDir {
    changed_monitor(targets, |features, _| features.posteriors = posteriors)
}

fn changed_monitor(targets: &str, change: impl FnOnce(&mut Features, &mut Options)) -> TempDir {
    let network = formats::load("sensor_node".as_ref(), &Default::default())
        .unwrap()
        .network;
    let named = |names: &str| {
        Some(
            names
                .split(' ')
                .map(|name| network.find_variable(name).unwrap())
                .collect(),
        )
    };
    let (mut features, mut options) = (Features::default(), Options::default());
    features.observable =
        named("battery idle_voltage resets humidity_alarm rssi packet_loss readings self_test");
    features.targets = named(targets);
    options.architecture = Architecture::Unrolled;
    options.alarms = vec![Alarm::parse(&network, "probe=drifting:0.1").unwrap()];
    change(&mut features, &mut options);
    let planner = Planner::new(network, features, Default::default()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    planner
        .build(&options)
        .unwrap()
        .write(folder.path())
        .unwrap();
    folder
}

fn edit(folder: &TempDir, module: &str, change: impl FnOnce(&str) -> String) {
    let path = folder.path().join(format!("sensor_node_{module}"));
    let text = fs::read_to_string(&path).unwrap();
    let changed = change(&text);
    assert!(changed != text, "{module}");
    fs::write(&path, changed).unwrap();
}

fn assert_caught(folder: &TempDir, modules: &[(&str, &[Fault])]) {
    let mut all = Vec::new();
    for (module, faults) in modules {
        edit(folder, &format!("{module}.v"), |text| {
            plant(text, faults, all.len())
        });
        all.extend(*faults);
    }
    assert_eq!(first_mismatch(folder.path(), 0), None);
    let missed = (1..)
        .zip(all)
        .filter(|fault| first_mismatch(folder.path(), fault.0).is_none());
    assert_eq!(missed.collect::<Vec<(usize, &Fault)>>(), []);
}

#[test]
fn verify_catches_faults_in_operators_delays_and_ports() {
    assert_caught(&monitor(false), &[OPERATORS, &[("named", NAMED)]].concat());
}

#[test]
fn verify_catches_faults_in_the_posteriors() {
    let reciprocal = [("", "{1'b0, remainder, 1'b1}", "{1'b0, remainder, 1'b0}")];
    let named = [
        ("{17'd0, ", "halves_q2[0]", "1'b0"),
        ("beyond_q2 || ", "|rounded[17:16]", "1'b0"),
    ];
    assert_caught(
        &monitor(true),
        &[("reciprocal", &reciprocal), ("named", &named)],
    );
}

#[rustfmt::skip]
const LOG_SUM: &[Fault] = &[
    ("is_reached = ", "a_q[Y] && b_q[Y]", "a_q[Y]"),
    ("b_q[Y], ", "!a_q[Y]", "1'b0"),
    ("|| (", "b_q[Y] && b_leads_q", "b_leads_q"),
    ("&& ", "~|gap_q[D+REACH:REACH]", "~|gap_q[D+REACH:REACH-2]"),
    ("? ", "found", "{found[F:1], 1'b0}"),
];

fn in_logs(device: &str, change: impl FnOnce(&mut Features, &mut Options)) -> TempDir {
    changed_monitor("battery antenna probe", |features, options| {
        (options.arithmetic, options.device) = (Arithmetic::Log, device.parse().unwrap());
        change(features, options);
    })
}

#[test]
fn verify_catches_faults_in_logarithms_with_corrections_in_ram() {
    let sum = [
        (
            "is_near_q <= is_reached && ",
            "gap_q[REACH] == gap_q[REACH-1]",
            "1'b1",
        ),
        ("is_near_q ? ", "entry", "{entry[F:1], 1'b0}"),
    ];
    let modules: [(&str, &[Fault]); 4] = [
        ("log_sum_in_ram", &[&LOG_SUM[..3], &sum].concat()),
        ("log_product", &[("+ ", "b[Y-1:0]", "{b[Y-1:1], 1'b0}")]),
        (
            "corrections",
            &[("assign other_word = ", "other_word_q2", "other_word_q1")],
        ),
        (
            "power",
            &[
                ("1'b0} : ", "found", "{x, 1'b0}"),
                ("!= 0 ? ", "{x, 1'b0}", "{x[7:6], 7'd0}"),
            ],
        ),
    ];
    assert_caught(
        &in_logs("generic", |_, options| options.alarms.clear()),
        &modules,
    );
}

#[test]
fn verify_catches_faults_in_logarithms_with_corrections_in_logic() {
    let sum = [("difference[D-1] ? ", "reverse[D-2:0]", "~difference[D-2:0]")];
    let modules: [(&str, &[Fault]); 3] = [
        ("log_product", &[("y <= {", "a[W] && b[W]", "1'b1")]),
        ("log_sum", &[LOG_SUM, &sum].concat()),
        ("log_reciprocal", &[("{a[W], ", "-a[Y-1:0]", "~a[Y-1:0]")]),
    ];
    let folder = in_logs("ice40-up5k", |features, _| {
        let some = features.observable.as_mut().unwrap();
        some.truncate(7);
        (features.always, features.posteriors) = (some[5..].to_vec(), true);
    });
    assert_caught(&folder, &modules);
}

/// The first mismatch is in the words, and not just that a file has changed.
fn assert_wrong_words(module: &str, change: impl FnOnce(&str) -> String) {
    // These targets give tables in LUTs and in RAM.
    let folder = monitor_of("battery probe", false);
    edit(&folder, module, change);
    let report = verify(folder.path(), &Default::default()).unwrap();
    assert!(
        report
            .first_mismatches
            .first()
            .is_some_and(|first| first.cycle.is_some()),
        "{report:?}"
    );
}

fn flip_digit(text: &str, at: usize, bits: u32) -> String {
    let digit = u32::from_str_radix(&text[at..=at], 16).unwrap() ^ bits;
    format!("{}{digit:x}{}", &text[..at], &text[at + 1..])
}

#[test]
fn verify_catches_one_wrong_entry_in_luts() {
    assert_wrong_words("pipeline.v", |text| {
        let last_entry = text[..text.rfind("      default:").unwrap()]
            .rfind(";  //")
            .unwrap();
        flip_digit(text, last_entry - 3, 1)
    });
}

#[test]
fn verify_catches_one_wrong_entry_in_ram() {
    assert_wrong_words("rom0.hex", |text| {
        let line = text
            .lines()
            .rfind(|line| line.contains(|digit| digit != '0'))
            .unwrap();
        flip_digit(text, text.rfind(line).unwrap() + line.len() - 3, 1)
    });
}

#[test]
fn verify_catches_a_finding_that_comes_a_cycle_late() {
    assert_wrong_words("pipeline.v", |text| {
        text.replacen("(2), .CYCLES(3)) u_code", "(2), .CYCLES(4)) u_code", 1)
    });
}
