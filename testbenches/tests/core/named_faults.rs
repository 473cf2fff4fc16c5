//! Deliberate one-line faults in every module of the named ports, each of which `verify` must catch.

use std::fs;

use valpd_circuits::engine::Features;
use valpd_circuits::formats;
use valpd_hdlgen::plan::Precision;
use valpd_hdlgen::{Alarm, Architecture, Options, Planner};

use crate::planting::{Fault, first_mismatch, plant};

/// It has a tie, impossible evidence, and codes that are no state.
const NETWORK: &str = "network pump {}
variable cause { type discrete [ 3 ] { wear, dirt, leak }; }
variable noise { type discrete [ 3 ] { hum, knock, whine }; }
variable lamp { type discrete [ 2 ] { off, on }; }
probability ( cause ) { table 0.375, 0.375, 0.25; }
probability ( noise | cause ) { (wear) 0.5, 0.5, 0.0; (dirt) 0.5, 0.0, 0.5; (leak) 0.1, 0.2, 0.7; }
probability ( lamp | noise ) { (hum) 1.0, 0.0; (knock) 0.3, 0.7; (whine) 0.45, 0.55; }
";
const ALARMS: [&str; 3] = ["cause=leak:0.3", "cause=leak:0.55", "lamp=on:0.56"];

#[rustfmt::skip]
const FRONT: &[Fault] = &[
    ("= ", "in_lamp_known", "1'b1"),
    ("in_noise_known && ", "in_noise >= 2'd3", "1'b0"),
    ("no_state[0] = ", "in_cause_known", "1'b1"),
    ("allows = ", "~|found || found == code", "found == code"),
];

#[rustfmt::skip]
const VERDICT: &[Fault] = &[
    ("error      = ", "no_state", "1'b0"),
    ("impossible = ", "!no_state", "1'b1"),
    ("alarms     = ", "error", "1'b0"),
    ("out_noise = ", "answer_state_1", "answer_state_0"),
];

#[rustfmt::skip]
const RULES: &[Fault] = &[
    ("assign beats = ", "INVERTED != 0 ? overflows : (rival ^ FIRST_WINS) > (leader ^ FIRST_WINS)",
        "rival > (INVERTED != 0 ? ~leader ^ FIRST_WINS : leader)"),
    ("{above, unused_sum} = ", "{1'b0, scaled_q}", "{1'b0, scaled_q[E+15:15], 15'd0}"),
];

const CARRY: &[Fault] = &[("carry = ", "product[31]", "1'b0")];

#[rustfmt::skip]
const BATCHER: &[Fault] = &[
    ("in_ready  = ", "used_q != SLOTS[USED_BITS-1:0]", "1'b1"),
    ("taken     = ", "!out_valid", "1'b1"),
    ("leaves  = ", "out_valid && out_ready", "out_valid"),
    ("", "marks[answer_q]", "marks[judge_q]"),
    ("if (filled_q1) marks[", "mark_q", "gather_q"),
    ("", "findings[ask_q]", "findings[gather_q]"),
    ("answer_q} <= ", "{4*SLOT_BITS{1'b0}}", "{{3*SLOT_BITS{1'b0}}, answer_q}"),
];

#[rustfmt::skip]
const LANES: &[Fault] = &[
    ("|filled_q && ", "used_q < INTERLEAVE[USED_BITS-1:0]", "1'b1"),
    ("", "counts[answer_q]", "counts[judge_q]"),
    ("else if (", "leaves && lane < LAST_LANE", "1'b0"),
    ("accepts && ", "filled_q == NUMBER[LANE_BITS-1:0]", "filled_q >= NUMBER[LANE_BITS-1:0]"),
    ("impossible = ", "flags_q4[LANES +: LANES]", "{LANES{flags_q4[LANES]}}"),
    ("word_q1   <= ", "tdata[lane*32 +: E+M]", "tdata[0 +: E+M]"),
];

#[rustfmt::skip]
const ASKER: &[Fault] = &[
    ("|code_q2 && ", "allows", "found_q2 == code_q2"),
    ("asked = advance && valid_q1 && ", "last_q1", "last"),
    ("{tvalid, tlast} <= ", "{valid_q1, last_q1}", "{valid_q1, last}"),
];

#[rustfmt::skip]
const JUDGE: &[Fault] = &[
    ("advance = ", "!done || taken", "1'b1"),
    ("previous_leads = ", "wins", "1'b0"),
    ("wins = ", "&counts_q3", "1'b0"),
    ("above_q4[1] <= ", "above1", "above0"),
];

#[rustfmt::skip]
const WITHOUT_POSTERIORS: &[Fault] = &[
    ("if (", "judged", "asked"),
    ("own[", "next_variable_q1", "next_variable"),
    ("ruled_out = ", "|code_q1", "1'b0"),
    ("advance && valid_q1 && ", "is_val_q1", "1'b1"),
];

#[rustfmt::skip]
const POSTERIORS: &[Fault] = &[
    ("{17'd0, ", "halves_q2[0]", "1'b0"),
    ("beyond_q2 || ", "|rounded[17:16]", "1'b0"),
    ("posterior_position = ", "position_q3", "position_q2"),
    ("posterior_valid && ", "posterior_position == NUMBER[2:0]", "posterior_position >= NUMBER[2:0]"),
];

#[rustfmt::skip]
const RANGE: &[Fault] = &[
    ("faulty     = ", "flags_q4[0 +: LANES]", "{LANES{flags_q4[0]}}"),
    ("answer_faulty     = ", "answer[ANSWER_BITS-1]", "1'b0"),
];

/// From its PEs, lanes and interleave.
fn scheduled(shape: [usize; 3]) -> Options {
    let mut options = Options::default();
    [options.pes, options.lanes, options.interleave] = shape.map(Some);
    options
}

fn assert_caught(network: &str, posteriors: bool, mut options: Options, faults: &[&[Fault]]) {
    let parent = tempfile::tempdir().unwrap();
    let (file, folder) = (parent.path().join("pump.bif"), parent.path().join("core"));
    fs::write(&file, network).unwrap();
    let network = formats::load(&file, &Default::default()).unwrap().network;
    let mut features = Features::default();
    features.posteriors = posteriors;
    options.alarms = ALARMS
        .map(|text| Alarm::parse(&network, text).unwrap())
        .into();
    options.precision = Precision::Widths("e5m15".parse().unwrap());
    let planner = Planner::new(network, features, Default::default()).unwrap();
    planner.build(&options).unwrap().write(&folder).unwrap();

    let (path, faults) = (folder.join("pump_named.v"), faults.concat());
    fs::write(
        &path,
        plant(&fs::read_to_string(&path).unwrap(), &faults, 0),
    )
    .unwrap();
    assert_eq!(first_mismatch(&folder, 0), None);
    let is_caught = |switch| {
        first_mismatch(&folder, switch).is_some_and(|first| first.output.ends_with("of pump_named"))
    };
    let missed: Vec<_> = (1..)
        .zip(&faults)
        .filter(|fault| !is_caught(fault.0))
        .collect();
    assert!(missed.is_empty(), "verify misses {missed:#?}");
}

#[test]
fn verify_catches_faults_in_one_lane_with_posteriors() {
    let faults = [FRONT, VERDICT, RULES, BATCHER, JUDGE, POSTERIORS];
    assert_caught(NETWORK, true, scheduled([1, 1, 1]), &faults);
}

#[test]
fn verify_catches_faults_in_lanes_without_posteriors() {
    // A leak with a hum and the lamp on is now too rare for the format.
    let network = NETWORK.replace("(leak) 0.1, 0.2, 0.7", "(leak) 0.00001, 0.2, 0.79999");
    let network = network.replace("(hum) 1.0, 0.0", "(hum) 0.99999, 0.00001");
    let faults = [LANES, ASKER, JUDGE, RULES, CARRY, WITHOUT_POSTERIORS, RANGE];
    assert_caught(&network, false, scheduled([1, 2, 2]), &faults);
}

/// This schedule sends two weights of one target with one other beat between them.
#[test]
fn verify_catches_a_fault_that_needs_targets_in_turn() {
    let fault = ("leader_q2 <= ", "wins", "1'b0");
    assert_caught(NETWORK, false, scheduled([2, 1, 1]), &[&[fault]]);
}

#[test]
fn the_same_faults_in_the_front_end_and_the_decisions_fail_the_unrolled_core() {
    let mut options = Options::default();
    options.architecture = Architecture::Unrolled;
    assert_caught(NETWORK, false, options, &[FRONT, VERDICT, RULES, CARRY]);
}
