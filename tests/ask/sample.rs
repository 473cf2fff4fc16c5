//! `sample`.

use serde_json::{Value, json};
use valpd::circuits::cases::CaseReader;
use valpd::circuits::engine::Batch;
use valpd::circuits::network::{Body, Network, Variable};
use valpd::{Monitor, Sample};

use crate::run::{Folder, assert_numbers};

#[test]
fn a_seed_gives_the_same_rows_in_every_form() {
    let folder = Folder::new();
    let draw = |flags: &str| folder.run(&format!("sample sensor_node -e link=poor {flags}"));
    let text = draw("--count 50 --seed 7").text().to_owned();
    assert!(draw("--count 20000 --seed 7").text().starts_with(&text));
    assert_ne!(draw("--count 50 --seed 8").text(), text);
    assert_eq!(draw("--count 0 --observable age,link").text(), "age,link\n");

    let mut request = Sample::new("sensor_node", 50);
    request.evidence.states.push("link=poor".into());
    request.seed = 7;
    let samples = request.run(&Monitor::default()).unwrap();
    assert_eq!(samples.csv(true).unwrap(), text);
    let lines = draw("--count 50 --seed 7 --json").lines();
    assert!(lines.iter().all(|line| line["link"] == "poor"));
    assert_eq!(json!(samples), Value::from(lines));

    folder.refuses(
        "sample sensor_node -e age=old -e supply=steady -e resets=brownout",
        &["(supply=steady, resets=brownout)"],
    );
    folder.refuses(
        "sample pump --count 1000000 -e load=low",
        &["50000 steps at most"],
    );
    folder.refuses("sample figure5 --engine c", &["leave out --engine"]);
}

#[test]
fn the_other_commands_read_the_rows() {
    let folder = Folder::new();
    let draw =
        |flags: &str| folder.write("drawn.csv", folder.run(&format!("sample {flags}")).text());
    draw("figure5 --count 200000");
    let learned = folder.json("learn figure5 drawn.csv");
    assert_numbers(
        &learned["parameters"],
        &[0.3, 0.7, 0.1, 0.9, 0.8, 0.2],
        0.01,
    );
    assert_eq!(learned["cases"], 200_000);

    draw("pump --count 300 -e load=high");
    let filtered = folder.run("filter pump --cases drawn.csv");
    assert_eq!((filtered.lines().len(), &*filtered.stderr), (300, ""));
    assert_eq!(
        folder.json("learn pump drawn.csv --iterations 1")["impossible_cases"],
        0
    );
    draw("pump --count 30 --slices 3");
    assert_eq!(
        folder.json("learn pump drawn.csv --slices 3 --iterations 1")["cases"],
        30
    );

    folder
        .run("build pump --observable vibration,flow -o core")
        .text();
    draw("core --count 20 --seed 3");
    assert!(folder.read("drawn.csv").starts_with("vibration,flow\n"));
    assert_eq!(
        folder.json("verify core --cases drawn.csv")["mismatches"],
        0
    );
}

#[rustfmt::skip]
const NAMES: [&str; 60] = [
    "a", "A", " a", "a ", "a,b", "a;b", "a b", "a|b", "a\tb", "a\nb", "\"a\"", "\"", "'", "'a", "a'", "NA", "na", "?", "*",
    "None", "nan", "0", "1", "2", "1.0", "01", "1,000", "1.000", "1000", "-1", "1e3", "(0, 1]", "(1, 2]", "(2, inf)", "0-1",
    "=1+1", "'=1+1", "=a'", "@a", "-a(1)", "-", "+", "=", "id", "NumCases", "IDnum", "sep=;", "#0", "{a, b}", "// a",
    "\u{feff}a", "BZh91AY", "PK\u{3}\u{4}", "<?xml encoding='koi8-r' ж", "é", "e\u{301}", "\u{1b}[2J", "true", "TRUE", "x",
];

fn even(variables: Vec<Variable>) -> Network {
    Network::new("names".into(), variables, Body::Markov(Vec::new())).unwrap()
}

#[test]
fn any_names_are_read_back() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let mut some = |most: usize| {
            let (start, count) = (rng.usize(..NAMES.len() - most), rng.usize(1..=most));
            let names = match rng.bool() {
                true => NAMES[start..][..count].to_vec(),
                false => rng.choose_multiple(NAMES, count),
            };
            Vec::from_iter(names.into_iter().map(String::from))
        };
        let variables = some(3).into_iter().map(|name| Variable {
            name,
            states: some(4),
        });
        let network = even(variables.collect());
        let samples = Sample::new(network.clone(), 12)
            .run(&Monitor::default())
            .unwrap();
        let text = samples.csv(true).unwrap();
        let (mut batch, mut rows) = (Batch::new(&network), Vec::new());
        let reader =
            CaseReader::from_reader("drawn.csv", std::io::Cursor::new(text.clone()), &network);
        let read = reader.and_then(|mut reader| reader.read_batch(99, &mut batch, &mut rows));
        assert!(read.is_ok() && batch.len() == 12, "{read:?} for {text}");
        for (case, row) in batch.cases().zip(samples.rows()) {
            for (id, &drawn) in network.ids().zip(row) {
                let mut weights = (0..).zip(&case[network.indicator_range(id)]);
                assert!(
                    weights.all(|(state, &weight)| weight == f64::from(state == drawn)),
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn a_formula_stays_text_and_a_blank_name_is_refused() {
    let csv = |state: &str| {
        let (name, states) = ("v".into(), vec![state.into()]);
        let request = Sample::new(even(vec![Variable { name, states }]), 1);
        request.run(&Monitor::default()).unwrap().csv(false)
    };
    assert_eq!(csv("=SUM(A1)").unwrap(), "\"'=SUM(A1)\"\n");
    assert_eq!(csv("-5").unwrap(), "-5\n");
    assert_eq!(csv(" ").unwrap_err().code(), "not-writable");
}

#[test]
fn a_terminal_node_changes_no_step() {
    let folder = Folder::new();
    let model = r#"<smile version="1.0" id="t"><nodes>
        <cpt id="x" dynamic="plate"><state id="a"/><state id="b"/><probabilities>1 0</probabilities></cpt>
        <cpt id="end" dynamic="terminal"><state id="p"/><state id="q"/><parents>x</parents>
        <probabilities>0 1 0 1</probabilities></cpt></nodes><dynamic numslices="3">
        <cpt id="x" order="1"><parents>x</parents><probabilities>1 0 0 1</probabilities></cpt></dynamic></smile>"#;
    folder.write("still.xdsl", model);
    assert_eq!(
        folder.run("sample still.xdsl --count 5").text(),
        "x\na\na\na\na\na\n"
    );
}
