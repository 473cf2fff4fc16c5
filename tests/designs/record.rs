//! The record that `verify` leaves, and what `report` makes of it.

use std::fs;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::run::Folder;

const RECORD: &str = "d/verification.json";
const VERIFY: &str = "verify d --random 1";

fn built() -> Folder {
    let folder = Folder::new();
    folder.json("build figure5 -o d");
    folder
}

fn runs(folder: &Folder) -> Vec<Value> {
    let record: Value = serde_json::from_str(&folder.read(RECORD)).unwrap();
    assert_eq!(record["format_version"], 1);
    record["runs"].as_array().unwrap().clone()
}

/// Gives the page.
#[track_caller]
fn assert_reports(folder: &Folder, state: &str, words: &str) -> String {
    let run = folder.run("report d --json");
    assert_eq!(run.json()["verified"], state);
    let page = folder.read("d/report.html");
    assert!(page.contains(words), "{page}");
    let warns = !["passed", "no_record"].contains(&state);
    assert_eq!(run.stderr.contains(words), warns, "{run:?}");
    page
}

#[test]
fn the_report_shows_each_run_until_a_file_changes() {
    let folder = built();
    assert_reports(&folder, "no_record", "there is no record");
    folder.write("<b>.csv", "A,B\ntrue,\n");
    let cases = folder.path("<b>.csv").display().to_string();
    folder
        .run_with("verify d --seed 7 --cases", &[&cases])
        .text();
    let run = &runs(&folder)[0];
    assert_eq!(run["options"]["cases"]["name"], "<b>.csv");
    assert_eq!(
        (&run["passed"], &run["counts"]["cases"]),
        (&json!(true), &json!(5))
    );
    assert_eq!(run["modules"], json!(["figure5", "figure5_named"]));
    for tool in ["valpd", "Verilator", "C++ compiler"] {
        assert!(run["tools"][tool].as_str().unwrap().contains('.'), "{run}");
    }
    assert!(
        !folder
            .read(RECORD)
            .contains(folder.path("").to_str().unwrap())
    );

    let start = |_| {
        folder
            .command(VERIFY, &[])
            .stdout(Stdio::null())
            .spawn()
            .unwrap()
    };
    for mut child in [1, 2, 3].map(start) {
        assert!(child.wait().unwrap().success());
    }
    let page = assert_reports(&folder, "passed", "(runs: 4)");
    assert!(page.contains("--seed 7 --cases &lt;b&gt;.csv"));
    folder.refuses(&format!("report d -o {RECORD}"), &["output-is-input"]);

    let adder = folder.read("d/figure5_adder.v");
    folder.write("d/figure5_adder.v", "no Verilog");
    assert_reports(&folder, "out_of_date", "figure5_adder.v changed");
    assert_eq!(folder.run(VERIFY).status, 1);
    assert_reports(&folder, "failed", "FAILED on these files");
    folder.write("d/figure5_adder.v", adder);
    folder.json("build figure5 -o d");
    assert_reports(&folder, "passed", "(runs: 4)");
    folder.json("build figure5 --pes 1 -o d");
    assert_reports(&folder, "out_of_date", "the design was built again");
    assert_eq!(runs(&folder).len(), 5);
}

#[test]
fn verilog_that_no_run_compiled_does_not_count_as_passed() {
    let folder = Folder::new();
    folder.json("build figure5 --parameters writable --pes 1 -o d");
    folder.json("update d figure5 -o u");
    folder.json("verify d --random 1 --program u");
    assert!(runs(&folder)[0]["options"]["program"]["checksum"].is_string());
    assert_reports(&folder, "incomplete", "figure5_named.v");
    folder.json(VERIFY);
    assert_reports(&folder, "passed", "but no run compiled figure5_updater.v");
    folder.write("d/figure5_updater.v", "no Verilog");
    folder.run(VERIFY).text();
    assert_reports(&folder, "incomplete", "no run compiled figure5_updater.v");
}

#[test]
fn a_record_that_cannot_be_read_is_told_of_and_left_alone() {
    let folder = built();
    folder.json(VERIFY);
    let sound = folder.read(RECORD);
    folder.write(RECORD, format!("\u{feff}{}", sound.replace('\n', "\r\n")));
    assert_reports(&folder, "passed", "(runs: 1)");
    let newer = sound.replace("\"format_version\": 1", "\"format_version\": 2");
    for (text, words) in [
        (sound.replace("\"seed\": 1", "\"seed\": 2"), "is damaged"),
        (sound[..sound.len() / 2].to_owned(), "is damaged"),
        (newer, "is newer than this valpd"),
    ] {
        folder.write(RECORD, &text);
        assert_reports(&folder, "unreadable", words);
        let run = folder.run(VERIFY);
        assert!(
            run.status == 0 && run.stderr.contains("not recorded"),
            "{run:?}"
        );
        assert_eq!(folder.read(RECORD), text);
    }

    folder.write(RECORD, &sound);
    let mut permissions = fs::metadata(folder.path(RECORD)).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path(RECORD), permissions).unwrap();
    let run = folder.run(VERIFY);
    assert!(
        run.status == 0 && run.stderr.contains("not recorded"),
        "{run:?}"
    );
    assert_eq!(folder.read(RECORD), sound);
}
