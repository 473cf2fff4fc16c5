//! What is asked for is checked before any compiling, kept with the design, and names its files.

use std::fmt::Write;

use clap::{Args, Command, FromArgMatches};
use valpd::circuits::engine::Features;
use valpd::circuits::formats;
use valpd::circuits::reading::Reading;
use valpd::cli::BuildArgs;
use valpd::hdlgen::plan::conflicts::{About, CONFLICTS, Choices};
use valpd::hdlgen::{Alarm, Design, Planner};
use valpd::{Build, Monitor};

use crate::run::Folder;

/// A folder with `wide.bif`, which cannot be compiled: each pair of its 12 roots has a child.
fn with_wide_network() -> Folder {
    let roots = Vec::from_iter('A'..='L');
    let mut text = String::new();
    for (at, root) in roots.iter().enumerate() {
        let (states, prior) = ("true, b, c, d, e, f, g, h, i, j", ["0.1"; 10].join(", "));
        writeln!(
            text,
            "variable {root} {{ type discrete [10] {{ {states} }}; }}"
        )
        .unwrap();
        writeln!(text, "probability ({root}) {{ table {prior}; }}").unwrap();
        for other in &roots[..at] {
            let child = format!("{other}{root}");
            writeln!(text, "variable {child} {{ type discrete [2] {{ y, n }}; }}").unwrap();
            let rows = "(true, true) 0.9, 0.1; default 0.2, 0.8;";
            writeln!(text, "probability ({child} | {other}, {root}) {{ {rows} }}").unwrap();
        }
    }
    let folder = Folder::new();
    folder.write("wide.bif", format!("network wide {{}}\n{text}"));
    folder.refuses("build wide.bif", &["too wide"]);
    folder
}

fn request(folder: &Folder, flags: &str) -> Build {
    let words = flags.split(' ').map(|word| match word {
        "loadable" | "fixed" => folder.path(word),
        _ => word.into(),
    });
    let command = BuildArgs::augment_args(Command::new("").no_binary_name(true));
    let flags = BuildArgs::from_arg_matches(&command.get_matches_from(words));
    let mut request = flags.unwrap().request().unwrap();
    request.network = folder.path("wide.bif").into();
    request
}

#[test]
fn each_example_runs_into_its_own_conflict_before_compiling_and_in_a_planner() {
    let folder = with_wide_network();
    folder.json("build figure5 -o fixed");
    folder.json("build figure5 -o loadable --loadable");
    let network = formats::load("figure5".as_ref(), &Default::default());
    let network = network.unwrap().network;
    for conflict in CONFLICTS {
        for example in conflict.examples {
            let request = request(&folder, example);
            let (circuit, mut machine) = (&request.circuit, request.machine.clone());
            let mut features = Features::new(circuit.outputs);
            (features.posteriors, features.mpe) = (circuit.posteriors, circuit.mpe);
            features.writable |= circuit.writable == Some(true);
            let target = |name: &String| vec![network.find_variable(name).unwrap()];
            features.targets = circuit.targets.first().map(target);
            let alarm = |text: &String| Alarm::parse(&network, text).unwrap();
            machine.alarms.extend(request.alarms.iter().map(alarm));
            let reading = |text: &String| Reading::parse(&network, text).unwrap();
            machine
                .readings
                .extend(request.readings.iter().map(reading));
            let core = example
                .strip_prefix("--core ")
                .map(|rest| Design::open(&folder.path(rest.split(' ').next().unwrap())).unwrap());
            let refusal = (conflict.check)(Choices {
                network: &network,
                features: &features,
                machine: &machine,
                core: core.as_ref(),
            });
            let refusal = refusal.expect_err(example).to_string();

            let error = request.run(&Monitor::default()).unwrap_err();
            assert_eq!(error.to_string(), refusal, "{example}");
            if conflict.about == About::Circuit || (core.is_some() && machine != Default::default())
            {
                continue;
            }
            let planner = Planner::new(network.clone(), features, Default::default()).unwrap();
            let built =
                core.map_or_else(|| planner.build(&machine), |core| planner.build_for(&core));
            assert_eq!(built.unwrap_err().to_string(), refusal, "{example}");
        }
    }
}

#[test]
fn every_command_refuses_wrong_names_and_conflicts_before_compiling() {
    let folder = with_wide_network();
    for (line, words) in [
        ("build --alarm Z=true:0.5", "\"Z\""),
        ("build --alarm A=ture:0.5", "\"ture\""),
        ("build --observable A,Z", "\"Z\""),
        ("build --order A,B", "leaves out"),
        ("emit-c -o c --targets Z", "\"Z\""),
        ("inspect --mpe --outputs val", "only val"),
        ("fit --axi-width 64", "--program-memory axi"),
        ("measure -o s --architecture unrolled --pes 2", "no --pes"),
        ("measure -o s --device xc7a35t", "does not route"),
        ("explore --architecture unrolled --lanes 1,2", "no --lanes"),
        ("explore --architecture unrolled --outputs all", "built in"),
        ("explore --device xc7a35t --commands 1", "does not route"),
        // These conflicts cost only some of the answer.
        ("fit --architecture unrolled --outputs all", "too wide"),
        ("fit --program-memory spram", "too wide"),
        (
            "explore --architecture unrolled,scheduled --pes 2",
            "too wide",
        ),
        ("explore --device xc7a35t,generic --commands 1", "too wide"),
    ] {
        folder.refuses(&format!("{line} wide.bif"), &[words]);
    }
}

#[test]
fn a_design_keeps_the_flags_that_build_it_again() {
    let folder = Folder::new();
    let mut build = Build::new("figure5");
    build.circuit.observable.push("B".into());
    build.machine.precision = valpd::hdlgen::plan::Precision::FractionBits(9);
    build.machine.board = "icebreaker".parse().ok();
    let a = valpd::circuits::network::VariableId(0);
    build.machine.alarms.push(Alarm::new(a, 1, 0.25));
    build.alarms.push("B=true:0.5".into());
    build.output = Some(folder.path("first"));
    build.run(&Monitor::default()).unwrap();

    let stored: serde_json::Value = folder.read("first/program.json").parse().unwrap();
    let words = stored["spec"].as_array().unwrap().iter();
    let words = Vec::from_iter(words.map(|word| word.as_str().unwrap()));
    assert_eq!(words[..2], ["--alarm=A=false:0.25", "--alarm=B=true:0.5"]);
    folder.run_with("build figure5 -o second", &words).text();
    assert_eq!(
        folder.read("first/design.json"),
        folder.read("second/design.json")
    );
}

#[test]
fn two_different_points_never_share_a_folder() {
    let folder = Folder::new();
    let points = || {
        let entries = folder.path("s/points").read_dir().unwrap();
        Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()))
    };
    // With no tools, `measure` stops once it has written the design.
    let measure = |flags: &str| {
        let line = format!("measure -o s --device ice40-up5k --format e6m5 {flags}");
        let mut command = folder.command(&line, &[]);
        let output = command.env("PATH", "").env("VALPD_TOOLS", "none").output();
        assert!(String::from_utf8_lossy(&output.unwrap().stderr).contains("yosys"));
    };
    let different = [
        "figure5 --pes 1",
        "figure5 --pes 1 --program-memory spram",
        "figure5 --pes 1 --program-memory axi",
        "figure5 --pes 1 --program-memory axi --axi-width 64",
        "figure5 --pes 1 --loadable",
        "figure5 --pes 1 --board icebreaker",
        "figure5 --pes 1 --goal latency",
        "figure5 --architecture unrolled",
        "figure5 --architecture unrolled --goal area",
        "figure5 --pes 1 --posteriors",
        "figure5 --pes 1 --targets A",
        "sensor_node --pes 1",
    ];
    for (earlier, flags) in different.into_iter().enumerate() {
        measure(flags);
        assert_eq!(points().len(), earlier + 1, "{flags}: {:?}", points());
    }
    measure("figure5 --pes 1 --goal area");
    measure("figure5 --pes 1 --posteriors");
    assert_eq!(points().len(), different.len());
    // A sweep leaves them alone too, and names a point as `measure` does.
    let sweep =
        "explore figure5 -o s --device ice40-up5k --format e6m5 --pes 1 --lanes 1 --interleave 1";
    let id = |flags| folder.json(&format!("{sweep} {flags}"))["points"][0]["id"].clone();
    let is_kept = |flags| points().iter().any(|kept| id(flags) == **kept);
    assert!(id("") != id("--posteriors") && is_kept("--posteriors") && !is_kept("--mpe"));
    for id in ["p1-l1-i1-e6m5", "p1-l1-i1-e6m5-latency", "unrolled-e6m5"] {
        assert!(points().contains(&format!("ice40-up5k-{id}")), "{id}");
    }
}

#[test]
fn results_from_elsewhere_keep_their_own_files_and_are_found_under_any() {
    let folder = Folder::new();
    let point = |flags: &str| {
        let machine = "--pes 1 --lanes 1 --interleave 1 --format e6m5";
        let line = format!("explore figure5 -o s {machine} --commands 1 {flags}");
        folder.json(&line)["points"][0].take()
    };
    // As `measure` gives it in a folder of its own.
    let merge = |point: &serde_json::Value, subject: &str, failure: &str| {
        let result = serde_json::json!({
            "format_version": 1, "id": "generic-p1-l1-i1-e6m5", "fingerprint": point["fingerprint"],
            "subject": subject, "measured": null, "failure": failure
        });
        folder.write("far.json", result.to_string());
        assert_eq!(
            folder.json("merge s far.json")["points"][0]["failure"],
            failure
        );
    };
    // The second sweep is made before the first one's result is there, so both have the plain id.
    let first = point("");
    merge(&first, "0123456789abcdef", "first");
    std::fs::rename(folder.path("s/results"), folder.path("aside")).unwrap();
    let second = point("--outputs val");
    std::fs::rename(folder.path("aside"), folder.path("s/results")).unwrap();
    assert_eq!(first["id"], second["id"]);
    merge(&second, "fedcba9876543210", "second");

    folder.write("s/results/generic-p1-l1-i1-e6m5-latency.json", "no point's");
    assert_eq!(point("")["failure"], "first");
    assert_eq!(point("--outputs val")["failure"], "second");
    let third = point("--mpe");
    assert!(third["failure"].is_null() && third["id"] != first["id"]);
}
