//! Designs of each format version, as the release that introduced it wrote them. Never rebuild them.

use std::path::PathBuf;

use serde_json::json;
use valpd_hdlgen::{Design, FORMAT_VERSION};

use crate::files::{contents, copy, frozen, read_json};
use crate::pattern::compare;
use crate::run::{Folder, assert_numbers};

/// pd of the indicators given A=true, from the tables of figure5 and of `other.bif`.
const FIGURE5: [f64; 4] = [0.3, 0.7, 0.03, 0.27];
const OTHER: [f64; 4] = [0.6, 0.4, 0.15, 0.45];

/// For each format version, a folder with copies of that kind in `d` and of the loadable in `core`.
fn stored(kind: &str) -> impl Iterator<Item = Folder> {
    stored_since(1, kind)
}

fn stored_since(first: u32, kind: &str) -> impl Iterator<Item = Folder> {
    (first..=FORMAT_VERSION).map(move |version| {
        let folder = Folder::new();
        copy(&frozen(version, kind), &folder.path("d"));
        copy(&frozen(version, ""), &folder.path("core"));
        copy(&valpd_frozen::recorded(1, "inputs"), &folder.path("."));
        folder
    })
}

#[track_caller]
fn assert_answers(folder: &Folder, model: &str, key: &str, expected: &[f64]) {
    for engine in ["reference", "simulator", "verilator"] {
        let query = format!("query {model} -e A=true --derivatives --engine {engine}");
        assert_numbers(&folder.json(&query)[key], expected, 5e-5);
    }
}

#[track_caller]
fn assert_verifies(folder: &Folder, model: &str) {
    let report = folder.json(&format!("verify {model} --random 20"));
    let passed = json!({"mismatches": 0, "edited_files": []});
    assert_eq!(compare(&passed, &report, 0.0), Ok(()));
    assert!(report["cases"].as_u64().unwrap() >= 20, "{report}");
}

/// The design in `d` is what its manifest says, answers, verifies and reports, and stays as it is.
fn assert_whole(folder: &Folder, pd_indicators: &[f64]) {
    let before = contents(&folder.path("d"));
    let mut manifest = read_json(folder, "d/design.json");
    let design = Design::open(&folder.path("d")).unwrap();
    assert_eq!(manifest["identity"], format!("{:08x}", design.identity()));
    // A migration raises the version, and a better model changes the estimate.
    for key in ["files", "checksum", "format_version", "estimate"] {
        manifest.as_object_mut().unwrap().remove(key);
    }
    let summary = serde_json::to_value(design.summary()).unwrap();
    assert_eq!(compare(&manifest, &summary, 1e-12), Ok(()));

    assert_answers(folder, "d", "pd_indicators", pd_indicators);
    assert_verifies(folder, "d");
    let report = folder.json("report d -o page.html");
    assert!(!report["errors"].as_array().unwrap().is_empty());
    let page = folder.read("page.html");
    assert!(page.contains("<svg") && page.contains(manifest["format"].as_str().unwrap()));
    assert!(contents(&folder.path("d")) == before, "the folder changed");
}

/// What today's code makes of the design in `d` is what its bitstream was made of.
fn assert_keeps_its_image(folder: &Folder, more_files: &[&str]) {
    let design = Design::open(&folder.path("d")).unwrap();
    design.write(&folder.path("copy")).unwrap();
    let files = design.image_files();
    for file in files
        .iter()
        .map(String::as_str)
        .chain(more_files.iter().copied())
    {
        let [old, new] = ["d", "copy"].map(|name| folder.read(&format!("{name}/{file}")));
        assert!(old == new, "{file}");
    }
}

#[test]
fn a_plain_design_with_lanes_and_interleave_is_whole() {
    stored("-plain").for_each(|folder| assert_whole(&folder, &FIGURE5));
}

#[test]
fn a_board_design_is_whole() {
    stored("-board").for_each(|folder| assert_whole(&folder, &FIGURE5));
}

#[test]
fn an_unrolled_design_is_whole() {
    for folder in stored_since(2, "-unrolled") {
        assert_verifies(&folder, "d --exhaustive");
        folder.json("report d -o page.html");
        assert_keeps_its_image(&folder, &[]);
    }
}

#[test]
fn a_program_outside_block_ram_keeps_the_image_that_its_core_checks() {
    for folder in stored_since(2, "-axi").chain(stored_since(2, "-spram")) {
        assert_whole(&folder, &FIGURE5);
        assert_keeps_its_image(&folder, &["figure5_image.hex"]);
    }
}

#[test]
fn a_design_for_explanations_is_whole() {
    for folder in stored_since(2, "-mpe") {
        assert_verifies(&folder, "d");
        let answer = folder.json("query d --mpe -e A=true --engine verilator");
        assert_eq!(answer["mpe"], json!({"A": "true", "B": "false"}));
        assert_numbers(&answer["pr_mpe"], &[0.27], 5e-5);
        assert_keeps_its_image(&folder, &[]);
    }
}

#[test]
fn a_writable_design_is_whole_and_takes_parameters() {
    for folder in stored("-writable") {
        assert_whole(&folder, &FIGURE5);
        let second = "d --second-parameter B=true --given A=true";
        let query = format!("query {second} -e A=true --engine verilator");
        let derivatives = &folder.json(&query)["second_derivatives"];
        assert_numbers(&derivatives["pd_indicators"], &[0.3, 0.0, 0.3, 0.0], 5e-5);
    }
}

#[test]
fn a_loadable_design_is_whole() {
    for folder in stored("") {
        assert_whole(&folder, &FIGURE5);
        let pd_parameters = [1.0, 0.0, 0.3, 0.3, 0.0, 0.0];
        assert_answers(&folder, "d", "pd_parameters", &pd_parameters);
    }
}

#[test]
fn a_program_is_whole_and_runs_on_its_core() {
    for folder in stored("-program") {
        assert_whole(&folder, &OTHER);
        assert_answers(&folder, "core --program d", "pd_indicators", &OTHER);
        assert_verifies(&folder, "core --program d");
    }
}

#[test]
fn an_old_core_takes_a_new_program_and_is_left_untouched() {
    for folder in stored("") {
        let before = contents(&folder.path("core"));
        let program = folder.json("build other.bif --core core -o program");
        let core = read_json(&folder, "core/design.json");
        assert_eq!(program["identity"], core["identity"]);
        assert_answers(&folder, "core --program program", "pd_indicators", &OTHER);
        assert_verifies(&folder, "core --program program");
        assert!(contents(&folder.path("core")) == before, "the core changed");
    }
}

#[test]
fn a_new_program_has_the_verilog_of_its_old_core() {
    for folder in stored("") {
        folder.json("build other.bif --core core -o program");
        // The test bench is left out, since it holds the program's cases.
        let verilog = |name: &str| {
            let mut files = contents(&folder.path(name));
            files.retain(|path, _| {
                path.extension() == Some("v".as_ref()) && !path.starts_with("bench")
            });
            files
        };
        let (old, new) = (verilog("core"), verilog("program"));
        assert!(!old.is_empty());
        let paths = old
            .keys()
            .chain(new.keys().filter(|path| !old.contains_key(*path)));
        let differing: Vec<&PathBuf> = paths
            .filter(|path| old.get(*path) != new.get(*path))
            .collect();
        assert!(differing.is_empty(), "{differing:?}");
    }
}

#[test]
fn an_edit_to_an_old_core_is_copied_and_told_and_changes_no_other_file() {
    for folder in stored("") {
        let edited = folder.read("core/figure5_adder.v") + "// mine\n";
        folder.write("core/figure5_adder.v", &edited);
        std::fs::remove_dir_all(folder.path("core/axil")).unwrap();
        let built = folder.run("build other.bif --core core -o program");
        assert!(built.stderr.contains("figure5_adder.v"), "{}", built.stderr);
        for file in ["figure5_adder.v", "figure5_core.v", "host/figure5_driver.c"] {
            let [old, new] = ["core", "program"].map(|name| folder.read(&format!("{name}/{file}")));
            assert!(old == new, "{file}");
        }
        let program = Design::open_edited(&folder.path("program")).unwrap();
        assert_eq!(program.1, ["figure5_adder.v"]);
    }
}

#[test]
fn a_newer_version_is_refused_and_left_alone() {
    let folder = Folder::new();
    folder.json("build figure5 -o d");
    let newer = json!({"format_version": FORMAT_VERSION + 1});
    folder.write("d/design.json", newer.to_string());
    let before = contents(&folder.path("d"));
    for command in ["query d", "verify d", "synth d", "build figure5 -o d"] {
        folder.refuses(command, &["newer", "upgrade"]);
    }
    assert!(contents(&folder.path("d")) == before, "the folder changed");
}
