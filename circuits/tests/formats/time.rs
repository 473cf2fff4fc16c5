//! Dynamic networks, in GeNIe's form and in Hugin's.

use serde_json::Value;
use valpd_circuits::Result;
use valpd_circuits::formats::{self, Loaded, ReadOptions, Writer};
use valpd_circuits::network::Network;
use valpd_circuits::testing::corpus;

use crate::corpus::solve;
use crate::diagnostics::of_network;
use crate::support::*;

pub const PLATE: &str = include_str!("fixtures/pump.xdsl");
pub const CLONES: &str = include_str!("fixtures/pump.oobn");

fn with(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "{from:?} is not there");
    text.replace(from, to)
}

fn read(text: &str, change: impl Fn(&mut ReadOptions)) -> Result<Loaded> {
    let mut options = ReadOptions::default();
    options.keeps_gates = true;
    change(&mut options);
    formats::parse("pump", text.as_bytes(), &options)
}

/// Each variable, and then its parents.
fn families(network: &Network) -> Vec<String> {
    let family = |scope: &[_]| {
        let mut names = Vec::from_iter(scope.iter().map(|&id| &*network.variable(id).name));
        names.rotate_right(1);
        names.join(" ")
    };
    network.factors().iter().map(|f| family(&f.scope)).collect()
}

#[test]
fn a_plate_unrolls_with_the_usual_parents_first() {
    let network = network(PLATE);
    let expected = "make,seal make,drip seal,seal_1 make seal,drip_1 seal_1 drip,\
        seal_2 make seal_1,drip_2 seal_2 drip_1,scrap seal_2";
    assert_eq!(families(&network).join(","), expected);
    assert_eq!(network.factors()[5].values[..4], [0.875, 0.125, 0.25, 0.75]);
    // With a worn seal and a drip before, all three causes must fail.
    assert_eq!(network.factors()[6].values[1], 0.25 * 0.5 * 0.9375);
}

#[test]
fn clones_come_before_the_first_slice() {
    let clones = network(CLONES);
    let expected = "T0.seal,T0.drip T0.seal,T1.seal T0.seal,T1.drip T0.drip T1.seal,\
        T2.seal T1.seal,T2.drip T1.drip T2.seal";
    assert_eq!(families(&clones).join(","), expected);
    let worn = |before: f64| before * 0.875 + (1.0 - before) * 0.0625;
    assert_close(&solve(&clones, &[]).1[8..9], &[worn(worn(0.25))]);
    for colon in [":", ": ", " :"] {
        assert_eq!(network(with(CLONES, " : ", colon)), clones);
    }
}

#[test]
fn temporal_parents_may_have_spaces() {
    let spaced = network(with(PLATE, "seal", "main seal"));
    assert_eq!(spaced.factors(), network(PLATE).factors());
}

#[test]
fn a_file_with_nothing_on_its_plate_is_plain() {
    let text = edited("xdsl", "</nodes>", "</nodes><dynamic numslices=\"0\"/>");
    let text = with(&text, "id=\"rain\"", "id=\"rain\" dynamic=\"Contemporal\"");
    assert_eq!(network(text), network(fixture("xdsl")));
}

#[test]
fn what_stops_an_unrolling_does_not_stop_one_slice() {
    for text in [
        with(PLATE, "make", "seal_2"),
        with(PLATE, "\"3\"", "\"4000000000\""),
    ] {
        assert!(read(&text, |_| ()).is_err());
        let one = read(&text, |options| options.slices = Some(1))
            .unwrap()
            .network;
        one.dynamic()
            .unwrap()
            .step(&Default::default(), None)
            .unwrap();
    }
}

#[test]
fn one_slice_warns_of_the_tables_of_later_ones() {
    let text = with(PLATE, "0.875 0.125 0.25", "1 1e-310 0.25");
    let loaded = read(&text, |options| options.slices = Some(1)).unwrap();
    assert_eq!(codes(&loaded.warnings), ["bad-number"]);
}

#[test]
fn only_the_standard_order_is_read() {
    let marked = with(PLATE, "<smile", "<!-- created by pyAgrum 3.3.1 --><smile");
    let by = |text, writer| read(text, |options| options.written_by = writer).map(|l| l.network);
    assert_eq!(by(&marked, None).unwrap_err().code(), "table-order");
    assert_eq!(
        by(PLATE, Some(Writer::Agrum)).unwrap_err().code(),
        "table-order"
    );
    assert_eq!(
        by(&marked, Some(Writer::Standard)).unwrap(),
        by(PLATE, None).unwrap()
    );
}

#[test]
fn refusals() {
    let of_edits = |text, edits: &[(&str, &str)]| -> String {
        edits
            .iter()
            .map(|(from, to)| of_network(with(text, from, to)))
            .collect()
    };
    let plate = [
        ("\"make\">", "\"make\" dynamic=\"anchor\">"),
        ("\"terminal\"", "\"final\""),
        ("\"seal\" order=\"1\"", "\"seal\" order=\"2\""),
        (" order=\"1\"", ""),
        ("\"3\"", "\"-1\""),
        ("\"3\"", "\"4000000000\""),
        ("make", "seal_2"),
        (" dynamic=\"terminal\"", ""),
        ("\"1\"><parents>seal", "\"1\"><parents>make"),
        ("\"1\"><parents>seal", "\"1\"><parents>seal seal"),
        (" 0.0625 0.9375</prob", "</prob"),
    ];
    let clones = [
        (": seal", ": sael"),
        (": drip", ": T_seal"),
        (": drip", ": seal"),
        ("T_drip | T_seal", "T_drip | seal"),
        ("\"2\"", "\"many\""),
    ];
    let hinted = edited("net", "node rain {", "node rain { NIP_next = \"crop\";");
    snapshot(
        "time",
        of_edits(PLATE, &plate) + &of_edits(CLONES, &clones) + &of_network(hinted),
    );
}

fn shared(file: &str) -> String {
    std::fs::read_to_string(corpus().join(file)).unwrap()
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn real_files_give_their_answers() {
    let hull = [("probe", "ok"), ("probe_2", "bad"), ("probe_3", "bad")];
    for (file, answers, slices, findings) in [
        (
            "time/rs-latch.xdsl",
            "time/rs-latch.expected.json",
            None,
            &[][..],
        ),
        ("time/ships.xdsl", "time/ships.expected.json", None, &[]),
        (
            "time/amidst-clones.oobn",
            "time/amidst-clones.expected.json",
            Some(3),
            &[],
        ),
        (
            "reports/43-dynamic-filtering/hull.xdsl",
            "reports/43-dynamic-filtering/expected.json",
            None,
            &hull,
        ),
    ] {
        let network = read(&shared(file), |options| options.slices = slices)
            .unwrap()
            .network;
        let find = |&(name, state): &(&str, &str)| {
            let id = network.find_variable(name).unwrap();
            (id, network.find_state(id, state).unwrap())
        };
        let found = solve(&network, &Vec::from_iter(findings.iter().map(find))).1;
        let expected: Value = serde_json::from_str(&shared(answers)).unwrap();
        for (name, states) in expected["marginals"].as_object().unwrap() {
            for (state, expected) in states.as_object().unwrap() {
                let (id, at) = find(&(name, state));
                let found = found[network.indicator_range(id).start + at];
                assert!(
                    (found - expected.as_f64().unwrap()).abs() < 1e-9,
                    "{file}: {name}"
                );
            }
        }
    }
    assert_eq!(network(shared("time/cajamar.oobn")).variables().len(), 22);
    let hinted = parse(shared("time/nip-process.net")).unwrap();
    assert!(hinted.network.dynamic().is_none());
    assert!(hinted.warnings[0].remedy().ends_with("--previous P1=P0"));
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn temporal_gates_unroll_as_in_genie() {
    for (file, twin) in [
        ("time/rover.xdsl", "time/rover-unrolled.xdsl"),
        ("time/robot.xdsl", "decisions/robot-unrolled.xdsl"),
    ] {
        let [ours, genies] = [file, twin].map(|file| read(&shared(file), |_| ()).unwrap().network);
        assert_eq!([ours.variables().len(), genies.variables().len()], [35; 2]);
        if file.contains("robot") {
            let [mut own, mut right] = [&ours, &genies].map(crate::diagrams::utilities);
            for all in [&mut own, &mut right] {
                all.sort_by(|a, b| a.0.cmp(&b.0));
            }
            assert_eq!(own, right);
        }
        assert!(ours.is_gate(ours.find_variable("Guasto_4").unwrap()));
        for id in ours.ids() {
            let twin = genies.find_variable(&ours.variable(id).name).unwrap();
            assert_eq!(families(&ours)[id.index()], families(&genies)[twin.index()]);
            assert_eq!(ours.is_gate(id), genies.is_gate(twin));
            assert_close(
                &ours.factors()[id.index()].values,
                &genies.factors()[twin.index()].values,
            );
        }
    }
}
