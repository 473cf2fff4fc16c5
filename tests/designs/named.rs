//! The named ports, as a user's Verilog meets them.

use std::collections::HashSet;
use std::fs;

use crate::run::{Folder, numbers};
use crate::tools::{attempt, compile};

const BUILD: &str = "build sensor_node --observable resets,supply,readings --targets battery,probe,supply \
                     --alarm battery=weak:0.3 --alarm probe=dead:0.1 --max-error 1e-5";
const SENSORS: [(&str, &[&str]); 3] = [
    ("resets", &["none", "brownout", "watchdog"]),
    ("supply", &["steady", "sagging"]),
    ("readings", &["plausible", "offset", "stuck"]),
];

/// A row of `named_bench.v`, whose comments give the order.
type Case = [usize; 16];
const ERROR: usize = 3;
const IMPOSSIBLE: usize = 4;
const ALARMS: usize = 5;
const STATES: usize = 6;
const POSTERIORS: usize = 9;

/// The exact answer, from software, to findings that are 0 for unknown or else a code + 1.
fn case(folder: &Folder, findings: [usize; 3]) -> Case {
    let mut case = Case::default();
    case[..3].copy_from_slice(&findings);
    let mut line = "query sensor_node --json".to_owned();
    for ((name, states), finding) in SENSORS.into_iter().zip(findings) {
        if finding > states.len() {
            case[ERROR] = 1;
            return case;
        } else if finding > 0 {
            line += &format!(" -e {name}={}", states[finding - 1]);
        }
    }
    let run = folder.run(&line);
    if run.stderr.contains("impossible-evidence") {
        case[IMPOSSIBLE] = 1;
        return case;
    }
    let answer = run.json();
    let targets = ["battery", "probe", "supply"].map(|name| numbers(&answer["marginals"][name]));
    case[ALARMS] = usize::from(targets[0][1] > 0.3) + 2 * usize::from(targets[1][2] > 0.1);
    for (word, own) in case[STATES..].iter_mut().zip(&targets) {
        *word = (0..own.len())
            .max_by(|&a, &b| own[a].total_cmp(&own[b]))
            .unwrap();
    }
    for (word, posterior) in case[POSTERIORS..].iter_mut().zip(targets.concat()) {
        *word = ((posterior * 65536.0).round() as usize).min(65535);
    }
    case
}

/// Every input that the ports can be given.
fn all_cases(folder: &Folder) -> Vec<Case> {
    let findings = (0..5 * 3 * 5).map(|number| [number % 5, number / 5 % 3, number / 15]);
    let cases: Vec<Case> = findings.map(|findings| case(folder, findings)).collect();
    let kinds: HashSet<_> = cases.iter().map(|case| &case[ERROR..=ALARMS]).collect();
    assert_eq!(kinds.len(), 6, "both flags and all pairs of alarms occur");
    cases
}

fn run_bench(folder: &Folder, design: &str, posteriors: bool, cases: &[Case]) -> (bool, String) {
    let path = folder.path(design);
    let words: Vec<_> = cases
        .concat()
        .iter()
        .map(|word| format!("{word:x}\n"))
        .collect();
    fs::write(path.join("cases.hex"), words.concat()).unwrap();
    fs::write(path.join("bench.v"), include_str!("named_bench.v")).unwrap();
    let count = format!("-Pbench.CASES={}", cases.len());
    let mut flags = vec!["-s", "bench", "-o", "bench.vvp", &count];
    flags.extend(posteriors.then_some("-DPOSTERIORS"));
    compile(&path, "iverilog", &flags);
    attempt(&path, "vvp", &["-n", "bench.vvp"])
}

#[test]
fn one_bench_passes_on_any_machine_and_seed() {
    let folder = Folder::new();
    let mut cases = all_cases(&folder);
    let builds = [
        "--posteriors --pes 1 --lanes 1 --interleave 1 --seed 0",
        "--posteriors --pes 2 --lanes 3 --interleave 1 --seed 1",
        "--posteriors --pes 4 --lanes 1 --interleave 3 --seed 2",
        "--pes 1 --lanes 2 --interleave 2 --seed 3",
        "--pes 3 --lanes 1 --interleave 1 --seed 4",
    ];
    for (number, flags) in builds.into_iter().enumerate() {
        let design = format!("d{number}");
        folder.json(&format!("{BUILD} {flags} -o {design}"));
        let (passed, printed) = run_bench(&folder, &design, flags.contains("--posteriors"), &cases);
        assert!(
            passed && printed.contains("PASS: 75 cases"),
            "{flags}: {printed}"
        );
    }

    cases[1][POSTERIORS + 1] += 5;
    let (passed, printed) = run_bench(&folder, "d0", true, &cases);
    assert!(
        !passed && printed.contains("FAIL: case 1, word 10"),
        "{printed}"
    );
}

#[test]
fn build_says_why_a_design_has_no_named_ports() {
    for (flags, reason) in [
        ("--loadable", "without --loadable"),
        ("--outputs val", "--outputs indicators"),
    ] {
        let folder = Folder::new();
        let line = format!("build figure5 {flags} -o d");
        folder.refuses(
            &format!("{line} --alarm A=true:0.5"),
            &["bad-alarm", "named ports"],
        );
        let run = folder.run(&line);
        let row = run
            .text()
            .lines()
            .find(|row| row.starts_with("named ports"))
            .unwrap();
        assert!(row.contains("none: ") && row.contains(reason), "{row}");
        assert!(
            !folder.path("d/figure5_named.v").exists()
                && !folder.read("d/figure5.vh").contains("_VAR_")
        );
    }
}

#[test]
fn an_alarm_that_may_never_be_raised_gets_a_warning() {
    let folder = Folder::new();
    for (threshold, is_warned) in [("0.999999", true), ("0.99", false)] {
        let built = folder.run(&format!("build figure5 -o d --alarm A=true:{threshold}"));
        assert_eq!(built.stderr.contains("may never be raised"), is_warned);
    }
}

#[test]
fn a_variable_never_takes_the_port_of_the_alarms() {
    let folder = Folder::new();
    let network = "network n {} variable alarm { type discrete [ 2 ] { off, on }; }
                   probability ( alarm ) { table 0.4, 0.6; }";
    folder.write("n.bif", network);
    for flag in ["", " --alarm alarm=on:0.5"] {
        let design = folder.json(&format!("build n.bif -o d{flag}"));
        let ports = &design["named_ports"]["variables"]["alarm"];
        assert_eq!(ports["out"], "out_alarm_N0");
    }
}

#[test]
fn a_bad_alarm_is_refused_with_a_remedy() {
    let folder = Folder::new();
    for (alarm, words) in [
        ("A=true", ["bad-alarm", "VARIABLE=STATE:P"]),
        ("A=true:", ["bad-alarm", "VARIABLE=STATE:P"]),
        ("A=true:30%", ["bad-alarm", "VARIABLE=STATE:P"]),
        ("A=true:1", ["bad-alarm", "below 1"]),
        ("A=true:-0.1", ["bad-alarm", "at least 0"]),
        ("A=true:NaN", ["bad-alarm", "below 1"]),
        ("A=true:inf", ["bad-alarm", "below 1"]),
        ("A:0.5", ["\"A\"", "VAR=STATE"]),
        ("C=true:0.5", ["\"C\"", "variable"]),
        ("A=maybe:0.5", ["\"maybe\"", "state"]),
        (
            "B=true:0.5 --targets A",
            ["bad-alarm", "add \"B\" to --targets"],
        ),
    ] {
        folder.refuses(&format!("build figure5 -o d --alarm {alarm}"), &words);
        assert!(!folder.path("d").exists(), "{alarm}");
    }
}
