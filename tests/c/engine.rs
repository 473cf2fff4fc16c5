//! `--engine c`.

use std::fs;
use std::process::Output;

use serde_json::Value;
use valpd_circuits::formats;

use crate::answers::rare_signs;
use crate::program::shell;
use crate::run::{Folder, assert_numbers, numbers};

fn run_in_c(folder: &Folder, line: &str, compiler: &str) -> Output {
    let mut command = folder.command(line, &["--engine", "c", "--json"]);
    command
        .env("VALPD_CACHE", folder.path("cache"))
        .env("CC", compiler);
    command.output().unwrap()
}

/// Checks that C answers as the reference does, and gives its warnings.
#[track_caller]
fn agrees(folder: &Folder, line: &str) -> String {
    let output = run_in_c(folder, line, "cc");
    assert!(output.status.success(), "{output:?}");
    let values = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let found: Value = values.map(Result::unwrap).collect();
    let right = folder.run(&format!("{line} --engine reference --json"));
    let right = numbers(&right.lines().into());
    assert!(!right.is_empty(), "{line}");
    assert_numbers(&found, &right, 1e-9);
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn every_command_answers_as_the_reference_does() {
    let folder = Folder::new();
    // More than a pipe holds, and no whole number of batches.
    let rows = "true,true\ntrue,\n,false\nfalse,true\nfalse,false\n".repeat(1001);
    folder.write("cases.csv", format!("A,B\n{rows}"));
    folder.json("build figure5 -o core");
    for line in [
        "query sensor_node -e resets=brownout",
        "query core -e B=true",
        "query figure5 --likelihood B=0.2,3 --derivatives",
        "query figure5 --cases cases.csv",
        "sensitivity figure5 --target A=true -e B=true",
        "tune figure5 --target B=false --below B=true -e A=true",
        "learn figure5 cases.csv --iterations 3",
        "learn figure5 cases.csv --iterations 3 --method apn",
    ] {
        assert!(!agrees(&folder, line).contains("reference"), "{line}");
    }
}

#[test]
fn what_leaves_the_range_of_f64_is_still_answered() {
    let folder = Folder::new();
    let write = |name, rare| folder.write(name, formats::write_bif(&rare_signs(20, rare)).unwrap());
    write("rare.bif", 1e-20);
    let findings: String = (1..=20).map(|sign| format!(" -e v{sign}=a")).collect();
    assert!(!agrees(&folder, &format!("query rare.bif{findings}")).contains("reference"));
    agrees(
        &folder,
        "query figure5 --likelihood A=1e-200,3e-200 --likelihood B=1e-200,2e-200",
    );
    let emitted = folder.run("emit-c rare.bif -o out --json");
    assert!(
        emitted.stderr.contains("neither f32 nor f64") && emitted.json()["range_proved"] == false
    );

    write("rarer.bif", 1e-200);
    folder.refuses(
        "emit-c rarer.bif -o out",
        &["constant", "--engine reference"],
    );
    assert!(
        agrees(&folder, &format!("query rarer.bif{findings}")).contains("the reference answers")
    );
}

#[test]
fn a_program_is_compiled_once_for_each_compiler() {
    let folder = Folder::new();
    folder.write(
        "logged",
        "#!/bin/sh\ncase \"$*\" in *host.c*) echo >>log ;; esac\nexec cc \"$@\"\n",
    );
    shell(&folder, "chmod +x logged");
    for (compiler, compilations) in [("./logged", 1), ("./logged", 1), ("./logged -DOTHER", 2)] {
        assert!(
            run_in_c(&folder, "query figure5", compiler)
                .status
                .success()
        );
        assert_eq!(folder.read("log").len(), compilations);
    }
    assert_eq!(fs::read_dir(folder.path("cache/c")).unwrap().count(), 2);
}

#[test]
fn a_missing_or_broken_compiler_is_named_with_a_remedy() {
    for (compiler, cause) in [
        ("no-such-cc", "no-such-cc is not installed"),
        ("false", "false failed"),
    ] {
        let output = run_in_c(&Folder::new(), "query figure5", compiler);
        let errors = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(
            errors.contains(cause) && errors.contains("set CC"),
            "{errors}"
        );
    }
}
