//! `verify --netlist`.

use crate::SMALL;
use crate::run::Folder;

#[test]
fn the_netlists_of_ice40_and_ecp5_match() {
    for build in [
        SMALL,
        // Between them: constants, both kinds of DSP registers, and memories of several rows.
        "build figure5 --device ecp5-25k --pes 1 --lanes 2 --format e5m5 -o d",
        "build figure5 --device ecp5-25k --pes 1 --format e8m9 --loadable --max-steps 1100 --max-bank-words 2100 -o d",
        "build sensor_node --architecture unrolled --device ecp5-25k --format e6m7 --observable idle_voltage,resets,humidity_alarm,readings,self_test --targets battery -o d",
    ] {
        let folder = Folder::new();
        folder.json(build);
        let report = folder.json("verify d --netlist --random 20");
        assert!(
            report["mismatches"] == 0 && report["cases"].as_u64().unwrap() >= 20,
            "{report}"
        );
    }
}

/// Yosys maps that core's memories and products itself, so this holds our models to its idea of the blocks.
#[test]
fn the_netlist_of_a_first_core_matches_on_the_same_models() {
    let stored = valpd_frozen::stored("v1-writable");
    let folder = Folder::new();
    std::os::unix::fs::symlink(stored, folder.path("d")).unwrap();
    let report = folder.json("verify d --netlist --random 5");
    assert!(
        report["mismatches"] == 0 && report["compared"] != 0,
        "{report}"
    );
}

#[test]
fn a_fault_that_only_synthesis_sees_fails_it() {
    let folder = Folder::new();
    folder.json(SMALL);
    let (sound, faulty) = (
        "  assign word = word_q2;\n",
        "`ifdef SYNTHESIS\n  assign word = word_q2 ^ 1;\n`else\n  assign word = word_q2;\n`endif\n",
    );
    let memory = folder.read("d/figure5_memory.v");
    assert!(memory.contains(sound));
    folder.write("d/figure5_memory.v", memory.replace(sound, faulty));
    assert_eq!(folder.json("verify d --random 5")["mismatches"], 0);
    let run = folder.run("verify d --random 5 --netlist");
    assert!(
        run.status == 1 && run.stderr.contains("mismatch"),
        "{run:?}"
    );
}
