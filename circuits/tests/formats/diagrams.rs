//! Influence diagrams.

use valpd_circuits::decisions::Memory;
use valpd_circuits::examples;
use valpd_circuits::network::{Network, VariableId};

use crate::diagnostics::of_network;
use crate::support::*;

pub const FORMATS: [&str; 4] = ["xdsl", "net", "dne", "xmlbif"];

pub fn picnic(extension: &str) -> String {
    std::fs::read_to_string(fixture_path(extension).with_file_name(format!("picnic.{extension}")))
        .unwrap()
}

/// Each utility as its name, its parents' names and its values.
pub fn utilities(network: &Network) -> Vec<(String, Vec<&str>, Vec<f64>)> {
    let name = |&id: &VariableId| &*network.variable(id).name;
    let all = network.diagram().unwrap().utilities.iter();
    all.map(|u| {
        (
            u.name.clone(),
            u.parents.iter().map(name).collect(),
            u.weighted().collect(),
        )
    })
    .collect()
}

#[test]
fn every_format_gives_the_same_diagram() {
    for extension in FORMATS {
        let read = parse(picnic(extension)).unwrap();
        let (network, diagram) = (&read.network, read.network.diagram().unwrap());
        assert!(read.warnings.is_empty(), "{extension}");
        assert_eq!(
            network.parameters(),
            [
                &[0.75, 0.25][..],
                &[1.0 / 3.0; 3],
                &[0.5, 0.5, 0.875, 0.125, 1.0, 0.0]
            ]
            .concat()
        );
        let decisions =
            Vec::from_iter(diagram.decisions.iter().map(|one| (one.id, &one.knows[..])));
        assert_eq!(decisions, [(VariableId(1), &[VariableId(0)][..])]);
        let fun = (
            "fun".into(),
            vec!["sky", "go"],
            vec![10.0, 4.0, 1.0, -5.0, 3.0, 2.0],
        );
        assert_eq!(
            utilities(network),
            [fun, ("cold".into(), vec!["wet"], vec![0.0, -7.5])]
        );
        assert_eq!(
            diagram.memory == Memory::Limited,
            ["net", "xmlbif"].contains(&extension)
        );
        let stored = serde_json::to_string(network).unwrap();
        assert_eq!(&serde_json::from_str::<Network>(&stored).unwrap(), network);
    }
}

#[test]
fn neticas_mark_forbids_a_choice() {
    let network = network(picnic("dne").replace("-5, 3", "@imposs, 3"));
    assert_eq!(
        network.diagram().unwrap().utilities[0].values[2..5],
        [Some(1.0), None, Some(3.0)]
    );
}

#[test]
fn each_slice_has_its_own_decision_and_utility() {
    let network = network(examples::source("fridge").unwrap());
    let last = &network.diagram().unwrap().decisions[2];
    let names = [last.id, last.knows[0]].map(|id| &*network.variable(id).name);
    assert_eq!(names, ["action_2", "temperature_2"]);
    let (name, parents, _) = &utilities(&network)[1];
    assert_eq!(
        (&**name, &parents[..]),
        ("worth_1", &["compressor_1", "door_1", "action_1"][..])
    );
}

#[test]
fn refusals() {
    let fridge = examples::source("fridge").unwrap();
    let edits = [
        (picnic("xdsl"), "20 8 2", "20 8"),
        (picnic("xdsl"), "20 8 2", "20 inf 2"),
        (picnic("xdsl"), "20 8 2", "20 1e300 2"),
        (picnic("xdsl"), "<parents>sky</", "<parents>wet</"),
        (picnic("xdsl"), "sky go<", "go go<"),
        (picnic("xdsl"), "id=\"cold\"", "id=\"fun\""),
        (picnic("xdsl"), "mood cold", "mood go"),
        (picnic("xdsl"), "0.5 -1", "0.5"),
        (
            picnic("xdsl"),
            "<weights>0.5 -1</weights>",
            "<expressions>mood*cold</expressions>",
        ),
        (
            picnic("net"),
            "potential (cold | wet) { data = (0 -7.5); }",
            "",
        ),
        (picnic("net"), "(wet | go)", "(wet | fun)"),
        (picnic("dne"), "-5, 3", "@undef, 3"),
        (picnic("dne"), "#1", "#2"),
        (picnic("xmlbif"), "<FOR>cold", "<FOR>fun"),
        (
            fridge.into(),
            "<cpt id=\"door\" order",
            "<cpt id=\"action\" order",
        ),
        (fridge.into(), "\"worth\" dynamic=\"plate\"", "\"worth\""),
        (picnic("xdsl"), "id=\"day\"", "id=\"day\" dynamic=\"plate\""),
        (fixture("bif"), "type discrete", "type decision"),
    ];
    let report = |(text, from, to): &(String, &str, &str)| of_network(text.replacen(from, to, 1));
    snapshot("diagrams", edits.iter().map(report).collect());
}

#[test]
fn the_manual_shows_the_fridge_that_is_built_in() {
    let page = include_str!("../../../docs/guide/howto-fridge.md");
    assert!(page.contains(examples::source("fridge").unwrap()));
}
