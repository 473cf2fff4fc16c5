//! Proves the properties in `formal/` by induction, on the Verilog of a design folder.

use std::fs;

use valpd_circuits::engine::{Features, Outputs};
use valpd_circuits::time::USUAL_FLOOR;
use valpd_hdlgen::{Alarm, Design, Options};

use crate::support::*;

/// A module, a piece of it, what replaces that, and where to look for a counterexample.
type Fault = (&'static str, &'static str, &'static str, &'static str);

const SOON: &str = "-seq 6";
const LATER: &str = "-seq 9";
/// Time for a query to come back from a core that answers at once.
const ROUND_TRIP: &str = "-seq 17";
/// An overflow is too deep to search for: every step emits, the source never rests, and the sink
/// takes nothing.
const FLOOD: &str = "-seq 18 -set dut.step 4 -set s_tvalid 1 -set s_tlast 1 \
                     -set s_tuser 0 -set m_tready 0 -set load_valid 0";

/// Figure 5 in two lanes; the properties have its widths.
fn design(features: Features, alarm: Option<&str>) -> Design {
    let network = load("figure5");
    let mut options = options("valpd", [1, 2, 1], Some("e5m4"));
    options
        .alarms
        .extend(alarm.map(|text| Alarm::parse(&network, text).unwrap()));
    planner(network, features).build(&options).unwrap()
}

fn prove(name: &str, cut: &str, cycles: usize, faults: &[Fault]) {
    let design = design(Features::new(Outputs::All), None);
    prove_on(&design, (name, ""), cut, cycles, faults);
}

/// Proves `formal/NAME.v` with the cells `cut` made free, and reaches its cover in `cycles`. Then
/// each fault must give a counterexample that starts at the reset.
fn prove_on(
    design: &Design,
    (name, defines): (&str, &str),
    cut: &str,
    cycles: usize,
    faults: &[Fault],
) {
    let folder = write(design);
    let properties = source(&format!("formal/{name}.v"));
    let name = name.trim_start_matches("first/");
    fs::copy(properties, folder.path().join("proof.sv")).unwrap();
    // The batcher's ring has three slots, so a fourth address reads anything.
    let sat = |commands: &str| {
        let script = format!(
            "read_verilog -defer valpd*.v axil/*.v; read_verilog -formal -sv {defines} proof.sv; \
             hierarchy -top {name}_proof; proc; cutpoint {cut}; memory_collect; memory_map; \
             setundef -undriven -anyseq *_batcher*; \
             flatten; opt_clean; check -assert; opt -keepdc -fast; dffunmap; {commands}"
        );
        succeed(tool("yosys", folder.path()).args(["-p", &script]))
    };
    let induction = format!("sat -tempinduct -prove-asserts -set-assumes -maxsteps {cycles}");

    let cover = format!("sat -seq {cycles} -set-assumes -prove covered 0 -prove-skip 1 -falsify");
    let printed = sat(&format!("{induction} -verify; {cover}"));
    assert!(printed.contains("Induction step proven: SUCCESS!"));

    for &(module, sound, fault, trace) in faults {
        let subfolder = if module.starts_with("axil") {
            "axil"
        } else {
            "."
        };
        let file = folder.path().join(format!("{subfolder}/valpd_{module}.v"));
        let search = format!("sat {trace} -set rst 0 -unset-at 1 rst -set-assumes -prove-asserts");
        let printed = with_fault(&file, (sound, fault), || sat(&search));
        assert!(printed.contains("model found: FAIL!"), "{fault}");
    }
}

#[test]
fn the_queue_keeps_every_word() {
    let faults = [
        (
            "queue",
            "head_q <= words[read_address]",
            "head_q <= words[0]",
            SOON,
        ),
        (
            "queue",
            "head = words[read_address_q]",
            "head = words[read_address]",
            SOON,
        ),
    ];
    prove("queue", "t:none", 6, &faults);
}

#[test]
fn the_receiver_frames_any_packets() {
    let faults = [
        ("receiver", "!full && !filling_q;", "!full;", SOON),
        ("receiver", "(tvalid && !dropping_q)", "tvalid", SOON),
        ("receiver", "filling_q || !tlast;", "!tlast;", SOON),
    ];
    prove("receiver", "t:none", 12, &faults);
}

#[test]
fn the_core_keeps_its_handshakes_under_any_program() {
    let faults = [
        ("transmitter", "if (advance) tvalid", "tvalid", FLOOD),
        ("transmitter", "= !tvalid || tready;", "= tready;", FLOOD),
        ("transmitter", "{rst || !tvalid || tready,", "{1'b1,", FLOOD),
        ("sequencer", "(emits_s0 && !room)", "1'b0", FLOOD),
        ("receiver", "= held_q[QUEUE_BITS]", "= 1'b0", FLOOD),
        ("loader", "quiet_q[4] && empty", "1'b1", SOON),
    ];
    let design = design(Features::new(Outputs::All), None);
    let cut = "*/u_program */*u_lane */*u_bank";
    prove_on(&design, ("core", "-DSHORT_QUEUES"), cut, 20, &faults);
    prove_on(&design, ("core", ""), cut, 20, &[]);
}

#[test]
fn the_first_core_keeps_its_handshakes_too() {
    let stored = Design::open(&valpd_frozen::stored("v1")).unwrap();
    let mut options = Options::like(&stored);
    options.name = "valpd".parse().ok();
    let planner = planner(load("figure5"), Features::new(Outputs::All));
    let design = planner.build(&options).unwrap();
    prove_on(&design, ("first/queue", ""), "t:none", 20, &[]);
    prove_on(&design, ("first/receiver", ""), "t:none", 12, &[]);
    prove_on(
        &design,
        ("first/core", ""),
        "*/u_program */*u_lane",
        20,
        &[],
    );
}

#[test]
fn the_wrapper_keeps_its_handshakes_with_any_manager() {
    let faults = [
        ("axil_port", "!awready && !wready", "!awready", SOON),
        ("axil_port", "(bvalid && bready)", "(bvalid)", SOON),
        ("axil_port", "(rvalid && rready)", "(rvalid)", SOON),
        ("axil_port", "arready = !rvalid", "arready = 1'b1", SOON),
        ("axil_port", "(write) {", "(write_allowed && write) {", SOON),
        ("axil_registers", "4'hf && s_axis_tready", "4'hf", SOON),
        ("axil_registers", "6'd0} && m_axis_tvalid", "6'd0}", SOON),
    ];
    prove("axil", "*/u_core", 14, &faults);
}

#[test]
fn the_integer_registers_share_the_core_with_the_others() {
    let faults = [
        (
            "axil",
            "(s_axis_tready && !integer_busy",
            "(s_axis_tready",
            LATER,
        ),
        ("axil", "= other_open_q ||", "=", LATER),
        ("axil", " || other_packets_q != 7'd0", "", "-seq 12"),
        ("axil", "whole && !busy_q &&", "whole &&", LATER),
        (
            "axil",
            "if (ask_ready) asking_q",
            "if (done) asking_q",
            "-seq 12",
        ),
    ];
    let design = design(Features::new(Outputs::All), None);
    prove_on(&design, ("axil", "-DINTEGERS"), "*/u_core", 22, &faults);
}

#[test]
fn the_asker_frames_whole_packets_under_any_stalls() {
    let faults = [
        (
            "named",
            "if (advance) {tvalid, tlast}",
            "{tvalid, tlast}",
            SOON,
        ),
        ("named", "if (advance) found_q2", "found_q2", SOON),
        (
            "named",
            "(advance && ask_valid) beat_q",
            "(ask_valid) beat_q",
            SOON,
        ),
        (
            "named",
            "ask_ready = advance && last",
            "ask_ready = last",
            LATER,
        ),
        ("named", "asked = advance && ", "asked = ", LATER),
    ];
    prove("asker", "t:none", 12, &faults);
}

#[test]
fn the_judge_holds_its_decisions_until_they_are_taken() {
    let faults = [
        ("named", "!done || taken;", "1'b1;", LATER),
        ("named", "tready = advance", "tready = 1'b1", LATER),
        (
            "named",
            "impossible = flags_q4",
            "impossible = tuser",
            LATER,
        ),
        ("named", "valid_q3 && last_q3}", "last_q3}", LATER),
    ];
    let design = design(everything(), Some("A=true:0.5"));
    prove_on(&design, ("judge", ""), "t:none", 10, &faults);
}

#[test]
fn the_named_ports_answer_each_query_once() {
    let faults = [
        ("named", "used_q != SLOTS[USED_BITS-1:0]", "1'b1", LATER),
        ("named", "out_valid && out_ready;", "out_valid;", ROUND_TRIP),
        ("named", "left_q != ONE_QUERY", "1'b1", ROUND_TRIP),
        ("named", "|filled_q && used_q <", "used_q <", SOON),
        ("named", "used_q < INTERLEAVE[USED_BITS-1:0]", "1'b0", SOON),
    ];
    let design = design(Features::new(Outputs::All), Some("A=true:0.5"));
    // The alarm's product is slow to solve, and no handshake depends on it.
    prove_on(&design, ("named", ""), "*/u_core t:$mul", 18, &faults);
}

#[test]
fn a_channel_has_one_step_under_way_at_a_time() {
    let pump = load("pump");
    let dynamic = pump.dynamic().unwrap();
    let mut features = Features::default();
    features.observable = Some(vec![
        dynamic.plain().unwrap().find_variable("vibration").unwrap(),
    ]);
    let (network, features) = dynamic.step(&features, Some(USUAL_FLOOR)).unwrap();
    let mut options = options("valpd", [1, 2, 1], None);
    options.channels = Some(3);
    let design = planner(network, features).build(&options).unwrap();
    let faults = [
        ("named", " && !busy[channel_q]", "", LATER),
        (
            "named",
            "!busy[channel_q] && !is_taken",
            "!busy[channel_q]",
            LATER,
        ),
    ];
    prove_on(&design, ("channels", ""), "t:none", 10, &faults);
}
