use crate::in_checkout;
use crate::run::{Folder, Run, assert_numbers};

#[track_caller]
fn assert_mismatch(run: &Run, words: &[&str]) {
    assert_eq!(run.status, 1);
    assert!(run.lines()[0]["mismatches"].as_u64().unwrap() > 0);
    assert!(
        words.iter().all(|word| run.stderr.contains(word)),
        "{}",
        run.stderr
    );
}

#[test]
fn the_running_example_of_the_paper_comes_out_of_verilator() {
    let folder = Folder::new();
    folder.json("build figure5 --outputs all -o d");
    let answer = folder.json("query d --engine verilator -e A=true --derivatives");
    assert_numbers(&answer["ln_pr_evidence"], &[0.3f64.ln()], 2e-5);
    assert_numbers(&answer["pd_indicators"], &[0.3, 0.7, 0.03, 0.27], 2e-5);
    assert_numbers(
        &answer["pd_parameters"],
        &[1.0, 0.0, 0.3, 0.3, 0.0, 0.0],
        2e-5,
    );
}

#[test]
fn a_sound_design_passes_with_a_case_file_and_a_waveform() {
    let folder = Folder::new();
    folder.json("build figure5 -o d");
    folder.write("cases.csv", "A,B\ntrue,\n,false\nfalse,true\n");
    let report = folder.json("verify d --cases cases.csv --random 5 --seed 9 --vcd pins.vcd");
    assert_eq!(
        (&report["cases"], &report["mismatches"]),
        (&12.into(), &0.into())
    );
    let number = |key: &str| report[key].as_f64().unwrap();
    assert!(
        0.0 < number("max_relative_error") && number("max_relative_error") <= number("error_bound")
    );
    assert!(
        number("simulator_cycles_per_second") > 0.0 && number("verilator_cycles_per_second") > 0.0
    );
    let waveform = folder.read("pins.vcd");
    assert!(waveform.contains("m_axis_tdata $end"));
    assert_eq!(
        waveform
            .lines()
            .filter(|line| line.starts_with('#'))
            .count() as f64,
        2.0 * number("cycles")
    );
}

#[test]
fn broken_verilog_fails_with_the_case_the_cycle_and_the_output() {
    let folder = Folder::new();
    folder.json("build figure5 -o d");
    let adder = folder.read("d/figure5_adder.v");
    folder.write(
        "d/figure5_adder.v",
        adder.replace("swap ? b[E+M-1:0] : a[E+M:1]", "a[E+M:1]"),
    );
    assert_mismatch(
        &folder.run("verify d --json"),
        &["case 0, cycle ", "(m_axis_tdata)", "figure5_adder.v"],
    );
    assert!(
        folder
            .run("query d --engine verilator")
            .stderr
            .contains("edited")
    );
    folder.write("d/figure5_adder.v", "module");
    folder.refuses("verify d", &["verilator", "figure5_adder.v"]);
}

#[test]
fn a_broken_program_word_fails_whether_or_not_it_matters() {
    let folder = Folder::new();
    folder.json("build figure5 -o d");
    let program = folder.read("d/figure5_program.hex");
    let with_line = |number: usize, line: &str| {
        let lines = program
            .lines()
            .enumerate()
            .map(|(index, old)| format!("{}\n", if index == number { line } else { old }));
        folder.write("d/figure5_program.hex", lines.collect::<String>());
        folder.run("verify d --json")
    };
    let lines: Vec<&str> = program.lines().collect();
    // Bits 6 to 9 are the first PE's controls, and the four below 4 say what comes in and goes out.
    let bits = |line: &str| u32::from_str_radix(&line[line.len() - 3..], 16).unwrap();
    let only_computes = lines
        .iter()
        .position(|line| bits(line) & 15 == 0 && bits(line) >> 6 & 3 != 0)
        .unwrap();
    assert_mismatch(
        &with_line(only_computes, "0"),
        &["case ", "cycle ", "the reference"],
    );
    assert_mismatch(
        &with_line(lines.len() - 1, "0"),
        &["cycle ", "m_axis_tvalid"],
    );
    let idle = lines
        .iter()
        .position(|line| line.bytes().all(|digit| digit == b'0'))
        .unwrap();
    assert_mismatch(&with_line(idle, "10"), &["figure5_program.hex"]);
}

#[test]
fn a_missing_verilator_is_an_error_that_says_how_to_install_it() {
    let folder = Folder::new();
    assert!(
        folder
            .command("build figure5 -o d", &[])
            .env("PATH", "")
            .output()
            .unwrap()
            .status
            .success()
    );
    let output = folder
        .command("verify d", &[])
        .env("PATH", "")
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("apt-get install verilator"));
}

#[test]
fn a_file_of_each_format_runs_on_one_core() {
    let folder = Folder::new();
    // Small, since `verify` fills the core's memories for each file.
    folder.json("build figure5 --loadable --max-steps 400 --max-bank-words 64 -o core");
    for extension in ["bif", "net", "dne", "xdsl", "xmlbif", "xml", "uai", "ac"] {
        let file = in_checkout(&format!(
            "circuits/tests/formats/fixtures/lopsided.{extension}"
        ));
        folder.run_with("build --core core -o d", &[&file]).text();
        assert_eq!(
            folder.json("verify d --random 20")["mismatches"],
            0,
            "{extension}"
        );
    }
}

#[test]
fn evidence_far_below_the_range_of_f64_is_right_in_hardware() {
    let folder = Folder::new();
    let (mut bif, mut evidence) = ("network n {} variable c { type discrete [2] { y, n }; } probability (c) { table 0.5, 0.5; }".to_owned(), String::new());
    for n in 0..40 {
        bif += &format!(
            "variable s{n} {{ type discrete [2] {{ y, n }}; }} probability (s{n} | c) {{ (y) 1e-10, 0.9999999999; (n) 1.02e-10, 0.999999999898; }}"
        );
        evidence += &format!(" -e s{n}=y");
    }
    folder.write("rare.bif", bif);
    folder.json("build rare.bif --pes 2 -o d");
    let answer = folder.json(&format!("query d --engine verilator {evidence}"));
    let odds = 1.02f64.powi(40);
    assert_numbers(
        &answer["ln_pr_evidence"],
        &[-400.0 * 10f64.ln() + (0.5 + 0.5 * odds).ln()],
        1e-6,
    );
    assert_numbers(
        &answer["marginals"]["c"],
        &[1.0 / (1.0 + odds), odds / (1.0 + odds)],
        2e-4,
    );
}

#[test]
fn what_verilator_left_in_the_cache_is_made_again_if_it_is_damaged() {
    let folder = Folder::new();
    folder.json("build figure5 --pes 1 -o d");
    let answer = || {
        let mut command = folder.command("query d --engine verilator --json", &[]);
        let output = command.env("VALPD_CACHE", folder.path("cache")).output();
        let output = output.unwrap();
        assert!(output.status.success(), "{output:?}");
        output.stdout
    };
    let sound = answer();
    let entries = || std::fs::read_dir(folder.path("cache/verilated")).unwrap();
    // The program, and Verilator's own library.
    assert!(entries().count() > 1);
    entries().for_each(|entry| std::fs::write(entry.unwrap().path(), "").unwrap());
    assert_eq!(answer(), sound);
    assert!(entries().all(|entry| entry.unwrap().metadata().unwrap().len() > 0));
}

#[test]
fn exhaustive_finds_a_fault_that_needs_one_combination_at_each_set_of_ports() {
    let folder = Folder::new();
    let sensors = [
        "idle_voltage",
        "humidity_alarm",
        "rssi",
        "readings",
        "self_test",
    ];
    folder.json(&format!(
        "build sensor_node --pes 1 --lanes 2 --observable {} --targets battery,probe --posteriors \
         --alarm battery=weak:0.3 -o d",
        sensors.join(",")
    ));
    let report = folder.json("verify d --random 0 --exhaustive");
    let count = &report["combinations"];
    assert_eq!(
        report["combinations_at"],
        serde_json::json!({"integer_registers": count, "named_ports": count, "stream_ports": count})
    );
    let finding = |name| format!("in_{name}_known && in_{name} == 1");
    let rare = sensors.map(finding).join(" && ");
    for (file, sound, spoiled, words) in [
        (
            "d/sensor_node_named.v",
            "in_self_test_known ?".to_owned(),
            format!("in_self_test_known && !({rare}) ?"),
            ["of sensor_node_named", "self_test=fail"],
        ),
        (
            "d/axil/sensor_node_axil.v",
            ".findings(findings_q), .asked".to_owned(),
            ".findings(findings_q == 'h2aa ? 'h1aa : findings_q), .asked".to_owned(),
            ["of sensor_node_axil", "self_test=fail"],
        ),
    ] {
        let text = folder.read(file);
        assert!(text.contains(&sound), "{file}");
        folder.write(file, text.replace(&sound, &spoiled));
        assert_eq!(folder.json("verify d --random 0")["mismatches"], 0);
        assert_mismatch(
            &folder.run("verify d --random 0 --exhaustive --json"),
            &words,
        );
        folder.write(file, text);
    }
}
