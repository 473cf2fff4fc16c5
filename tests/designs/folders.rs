use std::fs;

use crate::contents;
use crate::run::{Folder, assert_numbers};

#[test]
fn a_design_needs_neither_its_place_nor_its_network_file() {
    let folder = Folder::new();
    folder.write(
        "net.bif",
        valpd_circuits::examples::source("figure5").unwrap(),
    );
    folder.json("build net.bif -o deep/er/first");
    fs::remove_file(folder.path("net.bif")).unwrap();
    fs::rename(folder.path("deep/er/first"), folder.path("moved")).unwrap();
    for engine in ["reference", "simulator", "verilator"] {
        assert_numbers(
            &folder.json(&format!("query moved --engine {engine}"))["marginals"]["B"],
            &[0.59, 0.41],
            1e-4,
        );
    }
}

#[test]
fn building_again_replaces_the_old_design_and_nothing_else() {
    let folder = Folder::new();
    folder.json("build sensor_node --pes 4 -o d");
    folder.write("d/notes.txt", "mine");
    folder.json("build figure5 -o d");
    folder.json("build figure5 -o fresh");
    folder.write("fresh/notes.txt", "mine");
    assert!(contents(&folder.path("d")) == contents(&folder.path("fresh")));
}

#[test]
fn files_of_the_user_are_never_overwritten() {
    let folder = Folder::new();
    for (name, why) in [
        ("figure5.v", "not written by valpd"),
        ("design.json", "not written by valpd"),
        ("figure5_adder.v", "edited"),
    ] {
        fs::create_dir(folder.path("d")).unwrap();
        if why == "edited" {
            folder.json("build figure5 -o d");
        }
        folder.write(&format!("d/{name}"), "mine");
        let before = contents(&folder.path(""));
        folder.refuses("build figure5 --pes 3 -o d", &[name, why]);
        assert!(contents(&folder.path("")) == before);
        fs::remove_dir_all(folder.path("d")).unwrap();
    }
}

#[test]
fn a_write_that_fails_halfway_leaves_the_folder_as_it_was() {
    let folder = Folder::new();
    folder.json("build figure5 -o d");
    let manifest: serde_json::Value = serde_json::from_str(&folder.read("d/design.json")).unwrap();
    let subfolder = manifest["files"]
        .as_object()
        .unwrap()
        .keys()
        .filter_map(|path| path.split_once('/'))
        .next_back()
        .unwrap()
        .0;
    fs::remove_dir_all(folder.path("d").join(subfolder)).unwrap();
    folder.write(&format!("d/{subfolder}"), "a file where a folder must go");
    let before = contents(&folder.path(""));
    folder.refuses("build figure5 --lanes 2 -o d", &["cannot write"]);
    assert!(contents(&folder.path("")) == before);
}

#[test]
fn a_list_of_files_cannot_reach_outside_its_folder() {
    let folder = Folder::new();
    folder.json("build figure5 -o d");
    folder.write("outside.v", folder.read("d/figure5.v"));
    folder.write(
        "d/design.json",
        folder
            .read("d/design.json")
            .replace("\"figure5.v\"", "\"../outside.v\""),
    );
    fs::remove_file(folder.path("d/figure5.v")).unwrap();
    fs::remove_file(folder.path("d/design.files.json")).unwrap();
    folder.json("build figure5 --pes 3 -o d");
    assert!(folder.path("outside.v").exists());
}

#[test]
fn a_damaged_design_is_refused_by_file() {
    let folder = Folder::new();
    folder.json("build figure5 -o d");
    for name in [
        "design.json",
        "network.json",
        "program.json",
        "figure5_program.hex",
        "figure5_bank0.hex",
        "figure5_settings.hex",
    ] {
        let (path, text) = (format!("d/{name}"), folder.read(&format!("d/{name}")));
        for damaged in [
            String::new(),
            text[..text.len() / 2].to_owned(),
            format!("1{text}"),
        ] {
            folder.write(&path, damaged);
            folder.refuses("query d", &[name, "damaged"]);
        }
        folder.write(&path, text.replace('\n', "\r\n"));
        folder.json("query d");
    }
    folder.refuses("verify d --vcd d/network.json", &["no waveform"]);
    folder.write(
        "d/design.json",
        folder
            .read("d/design.json")
            .replace("\"latency_cycles\": ", "\"latency_cycles\": 1"),
    );
    folder.refuses("verify d", &["design.json", "damaged"]);
    folder.refuses("verify .", &["not a design folder"]);
}

#[test]
fn what_a_rebuild_or_a_report_would_spoil_is_named() {
    let folder = Folder::new();
    folder.json("build figure5 -o d");
    fs::create_dir(folder.path("d/out")).unwrap();
    folder.write("d/out/figure5.bit", "bits");
    assert_eq!(folder.run("build figure5 -o d").stderr, "");
    assert!(
        folder
            .run("build figure5 --pes 3 -o d")
            .stderr
            .contains("figure5.bit still holds")
    );
    folder.write("d/report.html", "mine");
    folder.refuses("report d", &["report.html"]);
}

#[test]
fn a_report_leaves_with_its_design_unless_it_was_edited() {
    let folder = Folder::new();
    folder.json("build figure5 -o d");
    folder.json("report d");
    let page = folder.read("d/report.html");
    folder.json("build figure5 -o d");
    assert_eq!(folder.read("d/report.html"), page);
    folder.json("build figure5 --pes 3 -o d");
    assert!(!folder.path("d/report.html").exists());

    let edited = page.replace("<h1>", "<h1>My notes on ");
    folder.write("d/report.html", &edited);
    let run = folder.run("build figure5 -o d");
    assert!(run.stderr.contains("report.html still"), "{run:?}");
    folder.refuses("report d", &["edited"]);
    assert_eq!(folder.read("d/report.html"), edited);
}
