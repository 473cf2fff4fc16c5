//! `update`: new tables for a core that exists.

use std::fs;

use crate::run::{Folder, assert_numbers, numbers};
use crate::{contents, copy_stored, in_checkout};

const MONITOR: &str = "--observable temperature,current --targets action,compressor --posteriors \
    --reading temperature=8s:0.5 --alarm compressor=failed:0.9:0.1 --pes 1";

fn edited(text: &str, changes: &[(&str, &str)]) -> String {
    changes.iter().fold(text.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    })
}

/// The fridge with a door that is left ajar more often, and a dearer backup.
fn new_fridge() -> String {
    let text = fs::read_to_string(in_checkout("circuits/networks/fridge.xdsl")).unwrap();
    edited(&text, &[("0.998 0.002 ", "0.9 0.1 "), ("-45", "-90")])
}

#[test]
fn no_cut_and_no_flipped_bit_lets_a_query_through_and_a_good_image_then_does() {
    let folder = Folder::new();
    folder.json("build figure5 --parameters writable --posteriors -o d");
    let words = folder.json("update d figure5 -o u")["words"]
        .as_u64()
        .unwrap();
    let report = folder.json("verify d --exhaustive --random 4");
    assert_eq!(report["mismatches"], 0);
    assert_eq!(report["bad_updates"], (words - 1) + 32 * words + 3);
}

#[test]
fn a_protected_filter_with_an_action_takes_new_tables() {
    let folder = Folder::new();
    let built = folder.json(&format!(
        "build fridge {MONITOR} --parameters writable --protect -o d"
    ));
    assert_eq!(built["named_ports"]["updatable_module"], "fridge_updatable");
    assert_eq!(folder.json("verify d --random 8")["mismatches"], 0);

    folder.write("new.xdsl", new_fridge());
    let update = folder.json("update d new.xdsl -o u");
    assert_ne!(
        update["action_margin"],
        built["named_ports"]["action_margin"]
    );
    folder.write(
        "steps.csv",
        "temperature,current\nwarm,idle\nhot,idle\nwarm,running\n",
    );
    let steps = |model: &str| {
        folder
            .run(&format!("filter {model} --cases steps.csv"))
            .lines()
    };
    let failed = |steps: &[serde_json::Value]| numbers(&steps[2]["marginals"]["compressor"]);
    let (exact, found) = (steps("new.xdsl"), steps("d --program u"));
    assert_numbers(&found[2]["marginals"]["compressor"], &failed(&exact), 1e-3);
    assert_numbers(
        &found[2]["expected_utility"],
        &numbers(&exact[2]["expected_utility"]),
        1e-2,
    );
    assert!((failed(&exact)[1] - failed(&steps("d --engine reference"))[1]).abs() > 0.01);
}

#[test]
fn another_order_in_the_file_gives_the_same_image() {
    let folder = Folder::new();
    let text = new_fridge();
    let door = &text[text.find("<cpt id=\"door\"").unwrap()..text.find("<cpt id=\"temp").unwrap()];
    let first = "<cpt id=\"compressor\" dynamic";
    // The door comes first, also as a parent of the current, whose states fall; and two actions swap.
    let shuffled = [
        (door, ""),
        (first, &format!("{door}{first}")),
        (
            r#""idle"/><state id="running"/><state id="straining""#,
            r#""straining"/><state id="running"/><state id="idle""#,
        ),
        (
            "0 0.2 1.5 2.56</intervals>\n      <parents>compressor door",
            "2.56 1.5 0.2 0</intervals><parents>door compressor",
        ),
        (
            "0.55 0.43 0.02   0.10 0.60 0.30",
            "0.02 0.43 0.55   0.08 0.02 0.90",
        ),
        (
            "0.90 0.02 0.08   0.90 0.02 0.08",
            "0.30 0.60 0.10   0.08 0.02 0.90",
        ),
        (
            r#""carry_on"/><state id="buzz""#,
            r#""buzz"/><state id="carry_on""#,
        ),
        ("0   -5 -40     -20   -6", "-5 0 -40  -6 -20"),
        ("-200 -150 -42    -220 -150", "-150 -200 -42  -150 -220"),
    ];
    folder.write("new.xdsl", &text);
    folder.write("shuffled.xdsl", edited(&text, &shuffled));
    for flags in ["--reading current=8:0.01", "--slices 1"] {
        folder.json(&format!(
            "build fridge {MONITOR} {flags} --parameters writable -o d"
        ));
        let files = ["fridge", "new.xdsl", "shuffled.xdsl"].map(|network| {
            folder.json(&format!("update d {network} -o u"));
            contents(&folder.path("u"))
        });
        assert!(files[0] != files[1] && files[1] == files[2], "{flags}");
    }
    folder.refuses(
        "sensitivity d --parameter door=ajar",
        &["utilities", "--engine reference"],
    );
}

#[test]
fn a_network_or_a_core_that_does_not_suit_is_refused() {
    let folder = Folder::new();
    folder.json(&format!(
        "build fridge {MONITOR} --parameters writable --format e9m17 -o d"
    ));
    let refuses = |changes: &[(&str, &str)], words: &[&str]| {
        folder.write("n.xdsl", edited(&new_fridge(), changes));
        folder.refuses("update d n.xdsl -o u", words);
    };
    refuses(
        &[("door", "lid")],
        &["another structure", "\"door\" is missing"],
    );
    refuses(&[("\"ajar\"", "\"open\"")], &["\"ajar\" of \"door\""]);
    let arc = [("<parents>door</parents>", "<parents>compressor</parents>")];
    refuses(&arc, &["\"door\" has the parents", "\"compressor\" before"]);
    refuses(&[("-40 2 8", "-40 3 8")], &["other intervals", "--reading"]);
    refuses(
        &[("<intervals>-40 2 8 15 60</intervals>", "")],
        &["other intervals"],
    );
    refuses(
        &[("0.9998 0.0002", "1 1e-120")],
        &["e9m17", "lose its belief"],
    );
    folder.refuses("update d figure5 -o u", &["is a filter"]);

    folder.json("build figure5 -o fixed");
    folder.refuses("update fixed figure5 -o u", &["--parameters writable"]);
    folder.json("build figure5 --loadable --pes 2 --max-steps 100 -o short");
    folder.refuses(
        "update short sensor_node -o u",
        &["holds 100", "--max-steps"],
    );
    copy_stored("v2-writable", &folder.path("old"));
    folder.refuses("update old figure5 -o u", &["without checked updates"]);
    assert!(!folder.path("u").exists());

    folder.json("update d fridge -o u");
    folder.json(&format!(
        "build fridge {MONITOR} --parameters writable --format e10m17 -o wider"
    ));
    folder.write("steps.csv", "current\nidle\n");
    folder.refuses(
        "filter wider --program u --cases steps.csv",
        &["another core"],
    );
}

#[test]
fn no_file_of_the_users_is_replaced() {
    let folder = Folder::new();
    folder.json("build fridge --parameters writable -o d");
    folder.write("new.xdsl", new_fridge());
    folder.json("update d fridge -o u");
    folder.write("u/notes.txt", "mine");
    folder.write("u/host/fridge_update.c", "edited");
    let before = contents(&folder.path("u"));
    folder.refuses(
        "update d new.xdsl -o u",
        &["fridge_update.c", "move or delete"],
    );
    assert!(contents(&folder.path("u")) == before);
    folder.refuses("update d new.xdsl -o d", &["design folder"]);
    fs::remove_file(folder.path("u/host/fridge_update.c")).unwrap();
    folder.json("update d new.xdsl -o u");
    assert_eq!(folder.read("u/notes.txt"), "mine");
}

#[test]
fn cores_that_differ_only_in_their_names_take_no_image_of_each_other() {
    let folder = Folder::new();
    let keys = ["ok, bad", "bad, ok"].map(|states| {
        let variable = format!("variable A {{ type discrete [2] {{ {states} }}; }}");
        let text = format!("network m {{}} {variable} probability (A) {{ table 0.5, 0.5; }}");
        folder.write("m.bif", text);
        folder.json("build m.bif --parameters writable -o d");
        folder.json("update d m.bif -o u");
        folder.read("u/m_update.hex")[..3 * 9].to_owned()
    });
    assert_ne!(keys[0], keys[1]);
}

#[test]
fn a_loadable_core_takes_a_program_with_other_flags() {
    let folder = Folder::new();
    folder.json("build sensor_node --loadable --pes 2 --targets battery -o d");
    folder.refuses("update d figure5 -o u", &["battery", "--core"]);
    folder.json("build figure5 --core d --targets A -o program");
    assert_eq!(folder.json("update d program -o u")["network"], "figure5");
    assert!(
        folder
            .read("u/host/sensor_node_update.c")
            .contains("Written by valpd")
    );
}
