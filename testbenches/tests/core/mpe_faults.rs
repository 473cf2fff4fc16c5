//! Deliberate faults in what only a core of maxima has, each of which `verify` must catch.

use valpd_circuits::engine::Features;
use valpd_circuits::formats;
use valpd_hdlgen::{Architecture, Options, Planner};

use crate::planting::{Fault, assert_each_is_caught};

/// In the rules that both cores share.
const ALL_ARE_NEAR: Fault = (" || ", "weight > bar_q[WORD-1:0]", "1'b1");

/// With no finding, two explanations tie that share no state. Enough lamps keep it from being one table.
fn network() -> String {
    let mut text = "network pump {}
        variable cause { type discrete [ 3 ] { wear, dirt, leak }; }
        variable noise { type discrete [ 2 ] { hum, knock }; }
        probability ( cause ) { table 0.4, 0.4, 0.2; }
        probability ( noise | cause ) { (wear) 0.1, 0.9; (dirt) 0.9, 0.1; (leak) 0.3, 0.7; }"
        .to_owned();
    for lamp in 1..=5 {
        let (even, odd) = (0.5 + f64::from(lamp) / 16.0, f64::from(lamp) / 8.0);
        text += &format!(
            "variable lamp{lamp} {{ type discrete [ 2 ] {{ off, on }}; }}
            probability ( lamp{lamp} | cause ) {{ (wear) {even}, {0}; (dirt) {0}, {even}; (leak) {odd}, {1}; }}",
            1.0 - even,
            1.0 - odd
        );
    }
    text
}

fn assert_caught(architecture: Architecture, faults: &[(&str, &[Fault])]) {
    let loaded = formats::parse("pump.bif", network().as_bytes(), &Default::default());
    let (mut features, mut options) = (Features::default(), Options::default());
    (features.mpe, options.architecture) = (true, architecture);
    let planner = Planner::new(loaded.unwrap().network, features, Default::default()).unwrap();
    assert_each_is_caught(&planner.build(&options).unwrap(), faults);
}

#[test]
#[rustfmt::skip]
fn in_the_scheduled_core() {
    assert_caught(Architecture::Scheduled, &[
        ("maximum", &[
            ("{{E+M{1'b0}}, ", "a[0]", "1'b0"),
            ("b_leads_q2   <= ", "b_q1[E+M-1:0] > rounded_q1[E+M-1:0]", "b_q1[M +: E] > rounded_q1[M +: E]"),
            ("flagged_q1 || ", "b_q1[E+M]", "1'b0"),
            ("overflows_q2 <= ", "too_large_q1", "1'b0"),
        ]),
        ("named", &[
            ("valid_q3 && ", "is_val_q3", "1'b0"),
            ("advance && valid_q1 && ", "is_val_q1", "1'b1"),
            ("!impossible && ", "tie", "1'b0"),
            ALL_ARE_NEAR,
        ]),
    ]);
}

#[test]
#[rustfmt::skip]
fn in_the_unrolled_core() {
    assert_caught(Architecture::Unrolled, &[
        ("maximum", &[
            ("~|difference_q && ", "b_fraction_leads_q", "1'b0"),
            ("y <= ", "!a_q[E+M]", "1'b0"),
            ("(", "b_q[E+M] && b_is_greater", "b_is_greater"),
        ]),
        ("named", &[
            (".word(", "|(near_q2 & (near_q2 - 1'b1))", "1'b0"),
            ALL_ARE_NEAR,
        ]),
    ]);
}
