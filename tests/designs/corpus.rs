//! Public networks and files that other tools wrote.

use valpd_circuits::testing::corpus;

use crate::run::{Folder, Run, assert_numbers, numbers};

/// A longer program runs for longer than its core takes to optimise.
const LONG_CYCLES: f64 = 1500.0;

/// Builds a design, and checks that it passes with a useful bound.
fn build_and_verify(folder: &Folder, file: &str, flags: &str, random: usize) {
    let path = corpus().join(file);
    let design = folder
        .run_with(
            &format!("build -o d --json {flags}"),
            &[path.to_str().unwrap()],
        )
        .json();
    assert!(
        design["error_bound"].as_f64().unwrap() < 5e-3,
        "{file}: {design}"
    );
    let mut verify = folder.command(&format!("verify d --json --random {random}"), &[]);
    if design["cycles_per_query"].as_f64().unwrap() > LONG_CYCLES {
        verify.env("VALPD_CXXFLAGS", "-O1");
    }
    let report = Run::of(verify).json();
    assert_eq!(
        (&report["mismatches"], &report["out_of_range"]),
        (&0.into(), &0.into()),
        "{file}"
    );
}

macro_rules! on_eight_pes {
    ($($name:ident)*) => {$(
        #[test]
        #[ignore = "needs VALPD_CORPUS"]
        fn $name() {
            let file = concat!("networks/", stringify!($name), ".bif");
            build_and_verify(&Folder::new(), file, "--pes 8 --outputs all", 100);
        }
    )*};
}

on_eight_pes!(cancer earthquake survey asia sachs child alarm win95pts hepar2 hailfinder insurance);

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn a_file_of_each_format_passes() {
    let folder = Folder::new();
    folder.json("build figure5 --loadable -o usual");
    build_and_verify(&folder, "wild/ace/alarm.net.ac", "--core usual", 20);
    // Small, since `verify` fills the core's memories for each file.
    folder.json("build figure5 --loadable --max-steps 400 --max-bank-words 64 -o core");
    for file in [
        "bif/javabayes-dog-problem.bif",
        "dne/netica5-functable.dne",
        "net/hugin-chest-clinic.net",
        "uai/pascal-grid3x3.uai",
        "xdsl/genie-cancer-noisy-max.xdsl",
        "xmlbif/javabayes-0.3-car-starts.xml",
    ] {
        build_and_verify(&folder, &format!("wild/{file}"), "--core core", 20);
    }
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn the_case_that_underflows_f64_is_right_on_verilator() {
    let corpus = corpus();
    let (folder, file) = (Folder::new(), "cases/16-underflow-many-findings.bif");
    build_and_verify(&folder, file, "--pes 2", 10);
    let read = |end: &str| -> serde_json::Value {
        serde_json::from_slice(&std::fs::read(corpus.join(format!("{file}.{end}.json"))).unwrap())
            .unwrap()
    };
    let findings = read("evidence")
        .as_object()
        .unwrap()
        .iter()
        .map(|(name, state)| format!(" -e {name}={}", state.as_str().unwrap()))
        .collect::<String>();
    let (found, exact) = (
        folder.json(&format!("query d --engine verilator {findings}")),
        folder.json(&format!("query d --engine reference {findings}")),
    );
    assert!(found["ln_pr_evidence"].as_f64().unwrap() < -800.0);
    assert_numbers(
        &found["ln_pr_evidence"],
        &numbers(&exact["ln_pr_evidence"]),
        1e-6,
    );
    assert_numbers(&found["marginals"], &numbers(&exact["marginals"]), 2e-4);
}
