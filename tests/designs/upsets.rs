//! `verify --upsets`.

use serde_json::Value;

use crate::run::Folder;

const VERIFY: &str = "verify d --random 1 --upsets 60";

fn count(outcomes: &Value, keys: &[&str]) -> u64 {
    keys.iter()
        .map(|&key| outcomes[key].as_u64().unwrap())
        .sum()
}

fn trials(outcomes: &Value) -> u64 {
    count(outcomes, &["harmless", "flagged", "silent", "hung"])
}

#[test]
fn an_unprotected_design_gives_wrong_answers_at_each_set_of_ports_and_passes() {
    let folder = Folder::new();
    // Its target has the port that in a protected design tells of damage.
    let network = "network figure5 {} variable fault { type discrete [2] { no, yes }; }
        variable B { type discrete [2] { off, on }; } probability (fault) { table 0.3, 0.7; }
        probability (B | fault) { (no) 0.1, 0.9; (yes) 0.8, 0.2; }";
    folder.write("n.bif", network);
    folder.json("build n.bif --pes 1 --posteriors -o d");
    let upsets = &folder.json("verify d --random 1 --upsets 241")["upsets"];
    assert_eq!(
        [&upsets["memories"], &upsets["registers"]].map(trials),
        [121, 120]
    );
    let modules = upsets["by_module"].as_array().unwrap();
    let names = Vec::from_iter(modules.iter().map(|module| &module["name"]));
    assert_eq!(names, ["figure5_named", "figure5", "figure5_axil"]);
    assert!(
        modules
            .iter()
            .all(|module| module["memories"]["silent"] != 0)
    );
    assert!(upsets["registers"]["silent"] != 0 && upsets["registers"]["harmless"] != 0);
    let memories = upsets["by_memory"].as_array().unwrap();
    assert!(memories.iter().all(|memory| trials(memory) > 0));
    assert!(
        !upsets.to_string().contains("settings_q"),
        "it is a constant"
    );
}

/// The faults are behind a switch, so that Verilator compiles once.
#[test]
fn a_protected_design_fails_without_a_parity_check_or_with_a_false_alarm() {
    let folder = Folder::new();
    folder.json("build figure5 --pes 1 --outputs val --protect -o d");
    let (sound, core) = ("|| step_damaged ||", folder.read("d/figure5_core.v"));
    assert_eq!(core.matches(sound).count(), 1);
    // The false alarm needs an idle spell with steady data, which only the traffic for the upsets has.
    let switch = "\n);
        (* mem2reg *) reg [1:0] planted [0:0];
        initial $readmemh(\"planted.hex\", planted);
        reg [15:0] idle_q;
        reg [31:0] data_q;
        always @(posedge clk) begin
          data_q <= s_axis_tdata;
          idle_q <= rst || s_axis_tvalid || s_axis_tdata != data_q ? 0 : idle_q + 1;
        end\n";
    let faulty = "|| (step_damaged && planted[0] != 1) || (idle_q == 300 && planted[0] == 2) ||";
    let core = core.replace(sound, faulty).replacen("\n);\n", switch, 1);
    folder.write("d/figure5_core.v", core);

    folder.write("d/planted.hex", "0\n");
    let report = folder.json(VERIFY);
    let memories = &report["upsets"]["memories"];
    assert!(count(memories, &["silent", "hung"]) == 0 && memories["flagged"] != 0);
    assert_eq!(folder.json(VERIFY)["upsets"], report["upsets"]);

    let failure = |switch: &str| {
        folder.write("d/planted.hex", switch);
        let run = folder.run_with(VERIFY, &["--json"]);
        assert_eq!(run.status, 1, "{run:?}");
        run.lines()[0]["first_mismatches"][0].clone()
    };
    let silent = failure("1\n");
    assert_eq!(silent["output"], "figure5.u_core.u_program.u_memory.words");
    let detail = silent["detail"].as_str().unwrap();
    assert!(detail.starts_with("a flip of word ") && silent["cycle"].is_u64());
    assert_eq!(
        failure("2\n")["detail"],
        "out_fault rises, with no bit flipped"
    );
}

#[test]
fn what_cannot_be_flipped_is_refused_and_not_recorded() {
    let folder = Folder::new();
    folder.json("build figure5 --pes 1 --program-memory axi -o d");
    folder.refuses("verify d --upsets 2 --netlist", &["no-upsets", "netlist"]);
    folder.refuses("verify d --upsets 2", &["no-upsets", "AXI4"]);
    assert!(!folder.path("d/verification.json").exists());
}
