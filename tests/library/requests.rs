use std::ops::ControlFlow;

use serde_json::to_value;
use valpd::circuits::{engine::Batch, formats, network::Network};
use valpd::{Build, Explore, Learn, Monitor, Query, Report, Sensitivity, Synth};

use crate::run::Folder;

fn figure5() -> Network {
    formats::load("figure5".as_ref(), &Default::default())
        .unwrap()
        .network
}

#[test]
fn what_is_in_memory_gives_the_commands_json() {
    let (folder, monitor) = (Folder::new(), Monitor::default());
    let mut build = Build::new(figure5());
    build.output = Some(folder.path("design"));
    let built = build.run(&monitor).unwrap();
    assert_eq!(to_value(&built).unwrap(), folder.json("build figure5"));

    let mut query = Query::new(built.design.clone());
    query.evidence.states.push(("B", "true").into());
    let answer = query.run(&monitor).unwrap();
    assert_eq!(
        to_value(&answer).unwrap(),
        folder.json("query design -e B=true")
    );
    assert!((answer.marginal("A").unwrap()[0].to_f64() - 0.03 / 0.59).abs() < 1e-4);

    let table = Sensitivity::new(figure5()).run(&monitor).unwrap();
    assert_eq!(
        to_value(table).unwrap(),
        folder.json("sensitivity figure5 --all")
    );

    assert_eq!(
        Synth::new(built.design.clone())
            .run(&monitor)
            .unwrap_err()
            .code(),
        "needs-output"
    );
    assert_eq!(
        Report::new(figure5()).run(&monitor).unwrap_err().code(),
        "needs-design"
    );
}

#[test]
fn a_design_that_was_opened_is_verified_as_it_stands() {
    let folder = Folder::new();
    folder.json("build figure5 -o d");
    folder.write("d/figure5_adder.v", "not Verilog");
    let design = valpd::hdlgen::Design::open(&folder.path("d")).unwrap();
    let error = valpd::Verify::new(design)
        .run(&Monitor::default())
        .unwrap_err();
    assert!(error.to_string().contains("figure5_adder.v"), "{error}");
}

#[test]
fn a_program_cannot_choose_the_machine_of_its_core() {
    let folder = Folder::new();
    folder.json("build figure5 --loadable --pes 2 -o core");
    let mut build = Build::new(figure5());
    (build.core, build.output) = (Some(folder.path("core").into()), Some(folder.path("d")));
    build.machine.pes = Some(7);
    let error = build.run(&Monitor::default()).unwrap_err();
    assert_eq!(error.code(), "core-and-machine");
}

#[test]
fn cases_in_memory_are_streamed_and_learned_from() {
    let (network, monitor) = (figure5(), Monitor::default());
    let mut batch = Batch::new(&network);
    for case in 0..4000 {
        batch.push(if case % 4 == 0 {
            &[1.0, 0.0, 1.0, 1.0]
        } else {
            &[0.0, 1.0, 1.0, 1.0]
        });
    }
    let mut batches = Vec::new();
    let streamed = Query::new("figure5").each_batch(batch.clone(), &monitor, |answers| {
        batches.push(answers);
        Ok(ControlFlow::Continue(()))
    });
    streamed.unwrap();
    assert!(batches.len() > 1);
    assert!(batches.iter().flatten().map(|case| case.row).eq(1..=4000));
    let learned = Learn::new(network, batch).run(&monitor).unwrap();
    assert!((learned.network.parameters()[0] - 0.25).abs() < 1e-9);
}

#[test]
fn the_commands_of_a_sweep_build_a_network_that_was_in_memory() {
    let folder = Folder::new();
    let mut explore = Explore::new(figure5());
    (explore.grid.pes, explore.grid.lanes) = (vec![2], vec![1]);
    explore.output = Some(folder.path("sweep"));
    let explored = explore.run(&Monitor::default()).unwrap();
    let point = &explored.sweep.points[0];
    let words: Vec<_> = point.arguments.iter().map(String::as_str).collect();
    let built = folder.run_with("--json", &words).json();
    assert_eq!(built["latency_cycles"], point.figures.latency_cycles);
}
