//! `--previous`, which makes a plain network dynamic.

use crate::run::{Folder, assert_numbers};

pub const HMM: &str = r#"
node site { states = ("wet" "dry"); }
node was { states = ("on" "off"); NIP_next = "is"; }
node is { states = ("on" "off"); }
node lamp { states = ("lit" "dark"); }
potential (site) { data = (0.25 0.75); }
potential (was | site) { data = ((0.5 0.5) (0.1 0.9)); }
potential (is | was) { data = ((0.9 0.1) (0.2 0.8)); }
potential (lamp | is) { data = ((0.7 0.3) (0.05 0.95)); }
"#;

#[test]
fn the_earlier_variable_is_the_start() {
    let folder = Folder::new();
    folder.write("m.net", HMM);
    let run = folder.run("query m.net --previous is=was --slices 2 --json");
    assert_eq!(run.stderr, "");
    let found = &run.json()["marginals"];
    let mut names = Vec::from_iter(found.as_object().unwrap().keys());
    names.sort();
    assert_eq!(names, ["is", "is_1", "lamp", "lamp_1", "site", "was"]);
    assert_numbers(&found["is_1"]["on"], &[0.34 * 0.9 + 0.66 * 0.2], 1e-12);
    assert!(
        folder
            .run("query m.net")
            .stderr
            .contains("--previous is=was")
    );
}

#[test]
fn names_may_hold_the_sign() {
    let folder = Folder::new();
    folder.write(
        "m.net",
        HMM.replace(" was", " \"t=0\"").replace("(was", "(\"t=0\""),
    );
    let found = folder.json("query m.net --previous is=t=0 --slices 2");
    assert!(found["marginals"]["is_1"].is_object());
}

#[test]
fn what_has_no_one_reading_is_refused() {
    let folder = Folder::new();
    folder.write(
        "m.net",
        HMM.replace("\"lit\" \"dark\"", "\"on\" \"off\"")
            .replace("\"wet\" \"dry\"", "\"on\" \"off\""),
    );
    folder.write(
        "turned.net",
        HMM.replacen("\"on\" \"off\"", "\"off\" \"on\"", 1),
    );
    folder.write("m.uai", "MARKOV 2 2 2 1 2 0 1 4 1 2 3 4");
    let twins = "node a { states = (wet dry); } node b { states = (on off); }";
    folder.write(
        "more.net",
        format!("{HMM}{twins} potential (a) {{ data = (1 1); }} potential (b) {{ data = (1 1); }}"),
    );
    for (line, cause) in [
        ("more.net --previous a=site --previous b=is", "lies between"),
        ("m.net --previous is", "not two variables"),
        ("m.net --previous is=wsa", "no variable"),
        (
            "m.net --previous is=is",
            "in this step and in the one before",
        ),
        (
            "m.net --previous is=was --previous lamp=is",
            "in this step and in the one before",
        ),
        (
            "m.net --previous is=was --previous lamp=was",
            "the past of both",
        ),
        (
            "m.net --previous is=was --previous is=site",
            "one step earlier",
        ),
        ("m.net --previous was=is", "descends from"),
        (
            "m.net --previous was=site --previous lamp=is",
            "descends from",
        ),
        ("turned.net --previous is=was", "the same order"),
        ("m.uai --previous 1=0", "Markov"),
        ("pump --previous is=was", "dynamic already"),
    ] {
        folder.refuses(&format!("query {line}"), &[cause]);
    }
}
