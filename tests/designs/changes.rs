//! `--do` and `--literal-weights`, in queries, cores and C; and cores that take wide beats.

use std::fs;

use crate::in_checkout;
use crate::run::{Folder, assert_numbers, numbers};

/// In figure5, A is the parent of B, and is true with the probability 0.3.
#[test]
fn a_variable_that_is_set_says_nothing_of_its_parents() {
    let folder = Folder::new();
    folder.json("build figure5 --do B=true --parameters writable -o core");
    folder.json("update core figure5 --do B=false -o other");
    folder.json("update core figure5 -o same");
    for (line, b) in [
        ("figure5 --do B=true", 1.0),
        ("figure5 --do B=true --engine c", 1.0),
        ("core", 1.0),
        ("core --program same", 1.0),
        ("core --program other", 0.0),
    ] {
        let found = folder.json(&format!("query {line}"));
        assert_numbers(&found["marginals"], &[0.3, 0.7, b, 1.0 - b], 1e-4);
    }
    assert!(folder.read("core/datasheet.md").contains("true is set"));
    // An update keeps the design's other interventions.
    folder.json("update core figure5 --do A=false -o both");
    let found = folder.json("query core --program both");
    assert_numbers(&found["marginals"], &[0.0, 1.0, 1.0, 0.0], 1e-4);
    let drawn = folder.run("sample figure5 --do B=false --observable B --count 3");
    assert_eq!(drawn.text(), "B\nfalse\nfalse\nfalse\n");
    let tuned = folder.run("tune figure5 --do B=true --target A=false --below A=true -o t.bif");
    assert!(tuned.stderr.contains("without the arcs"), "{tuned:?}");
    folder.write("cases.csv", "A,B\ntrue,true\n");
    folder.write("markov.uai", "MARKOV 1 2 1 1 0 2 1 3");
    for (line, words) in [
        ("query core --do A=true", "give --do to `valpd build`"),
        ("query figure5 --do A=true --do A=false", "two states"),
        ("query figure5 --do A=maybe", "no state"),
        ("query markov.uai --do 0=1", "Markov network"),
        ("learn figure5 cases.csv --do B=true", "--fixed"),
    ] {
        folder.refuses(line, &[words]);
    }
}

#[test]
fn in_a_filter_it_is_set_in_every_step() {
    let folder = Folder::new();
    let model = r#"node was { states = ("on" "off"); } node is { states = ("on" "off"); }
        node lamp { states = ("lit" "dark"); } potential (was) { data = (0.5 0.5); }
        potential (is | was) { data = ((0.9 0.1) (0.2 0.8)); }
        potential (lamp | is) { data = ((0.7 0.3) (0.05 0.95)); }"#;
    folder.write("m.net", model);
    folder.write("steps.csv", "lamp\nlit\nlit\n");
    let cut = "m.net --previous is=was --do lamp=lit";
    folder.json(&format!("build {cut} -o core"));
    for model in [cut, "core"] {
        let steps = folder
            .run(&format!("filter {model} --cases steps.csv"))
            .lines();
        assert_numbers(
            &steps[1]["marginals"]["is"]["on"],
            &[0.55 * 0.9 + 0.45 * 0.2],
            1e-3,
        );
    }
    let drawn = folder.run(&format!("sample {cut} --observable lamp --count 40"));
    assert_eq!(drawn.text().matches("lit").count(), 40);
    let decided = folder.run("decide fridge --slices 2 --do temperature=warm");
    assert_eq!((decided.status, &*decided.stderr), (0, ""));
    // Unrolled, a name is that of one slice.
    let found = folder.json("query m.net --previous is=was --slices 3 --do is_1=on");
    let slices = ["is", "is_1", "is_2"].map(|name| found["marginals"][name]["on"].clone());
    assert_numbers(&slices.into(), &[0.55, 1.0, 0.9], 1e-12);
}

#[test]
fn a_weighted_circuit_works_in_every_engine_and_in_a_sweep() {
    let folder = Folder::new();
    for ending in ["sdd", "vtree", "weights"] {
        let fixture = in_checkout(&format!("circuits/tests/formats/fixtures/choice.{ending}"));
        fs::copy(fixture, folder.path(&format!("c.{ending}"))).unwrap();
    }
    let circuit = "c.sdd --literal-weights c.weights";
    let built = folder.json(&format!(
        "build {circuit} --pes 4 --evidence-words 4 -o core"
    ));
    assert_eq!(built["input_beats"], 2);
    folder.json("verify core");
    for model in [circuit, &format!("{circuit} --engine c"), "core"] {
        let found = folder.json(&format!("query {model} -e X3=1 --likelihood X4=1,0.5"));
        assert_numbers(&found["pr_evidence"], &[1.75 * 2.5], 1e-3);
        assert_numbers(&found["marginals"]["X4"], &[0.4, 0.6], 1e-3);
    }
    folder.json(&format!("build {circuit} --loadable -o loadable"));
    folder.refuses("update loadable c.sdd -o new", &["give --literal-weights"]);
    folder.json(&format!("update loadable {circuit} -o new"));
    let sweep = folder.json(&format!("explore {circuit} --pes 1 --lanes 1 -o sweep"));
    assert!(sweep.to_string().contains("--literal-weights"), "{sweep}");
    folder.refuses(
        "query core --literal-weights c.weights",
        &["compiled already"],
    );
}

#[test]
fn wide_beats_shorten_a_query_that_waits_on_its_evidence() {
    let folder = Folder::new();
    // 101 variables that are independent, so that the last beat has words to spare.
    let leaves = (1..=101).map(|at| format!("T {at} 0 {at} -0.{at}\n"));
    let products = (2..=101).map(|at| format!("D {} 0 1 {at} {} 0\n", at + 200, at + 199));
    let text = String::from_iter(leaves.chain(products)).replace("1 2 201 0", "1 2 1 0");
    folder.write("wide.psdd", format!("psdd 0\n{text}"));
    let mut answers = Vec::new();
    let cycles = [1, 4].map(|words| {
        let flags = format!("--outputs val --pes 8 --evidence-words {words} -o w{words}");
        let built = folder.json(&format!("build wide.psdd {flags}"));
        let found = folder.json(&format!("query w{words} -e X1=1 -e X101=1"));
        answers.extend(numbers(&found["ln_pr_evidence"]));
        built["latency_cycles"].as_u64().unwrap()
    });
    assert!(cycles[1] + 100 < cycles[0], "{cycles:?}");
    assert_numbers(&answers.into(), &[-0.201; 2], 1e-2);
    let constants = folder.read("w4/wide.vh");
    for constant in [
        "EVIDENCE_BEATS = 51;",
        "EVIDENCE_WORDS = 4;",
        "WIDE_WORD_IN_X101_IS_1",
    ] {
        assert!(constants.contains(constant), "{constant}");
    }
    let listing = folder.run("inspect w4 --listing");
    assert_eq!(listing.text().matches(" in ").count(), 202);
}
