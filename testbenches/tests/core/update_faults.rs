//! `verify` finds faults in what checks an update, and in what keeps queries away from one.

use valpd_circuits::engine::Features;
use valpd_circuits::formats;
use valpd_hdlgen::{Options, Planner};

use crate::planting::assert_each_is_caught;

#[test]
fn each_planted_fault_fails_verify() {
    let network = formats::load("figure5".as_ref(), &Default::default());
    let mut features = Features::default();
    (features.writable, features.posteriors) = (true, true);
    let planner = Planner::new(network.unwrap().network, features, Default::default());
    let design = planner.unwrap().build(&Options::default()).unwrap();
    let ports = [
        ("is_last_q} <= {", "crc_q == KEYED", "1'b1"),
        (", ", "word_q == ~crc_q", "1'b1"),
        ("if (takes && !rst) unfinished_q <= ", "1'b1", "1'b0"),
        ("!entered_q && ", "under_way_q == 3'd0", "1'b1"),
        ("admitted_valid = in_valid && ", "!holds_q", "1'b1"),
    ];
    let wrapper = [("s_axis_tready && !integer_busy && ", "!updating", "1'b1")];
    assert_each_is_caught(&design, &[("updatable", &ports), ("axil", &wrapper)]);
}
