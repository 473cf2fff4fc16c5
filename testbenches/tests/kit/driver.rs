//! The C drivers of two cores, in one program, against both wrappers in one Verilated design.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::process::Command;

use fastrand::Rng;
use valpd_circuits::Wide;
use valpd_circuits::circuit::Output;
use valpd_circuits::engine::{Answers, Batch, Engine, Features, Outputs};
use valpd_circuits::reference::Reference;
use valpd_circuits::testing::corpus;
use valpd_hdlgen::Design;
use valpd_hdlgen::plan::Capacity;
use valpd_testbenches::verilate::{Sources, verilate};

use crate::support::*;

const ROUNDS: usize = 4;

fn doubles(values: &[f64]) -> String {
    let values: Vec<_> = values.iter().map(|value| format!("{value:e}")).collect();
    format!("(const double[]){{{}}}", values.join(", "))
}

/// Case 0 has every first state, case 1 is impossible, and the others are random.
fn evidence(design: &Design, number: usize, rng: &mut Rng) -> Batch {
    let network = design.network();
    let mut batch = Batch::new(network);
    let indicators = batch.push_unobserved();
    for id in network.ids().filter(|&id| design.features().observes(id)) {
        let weights = &mut indicators[network.indicator_range(id)];
        let size = [1e-310, 0.01, 1.0, 1e300][rng.usize(..4)];
        match (number, rng.usize(..4)) {
            (0, _) | (2.., 0) => weights[1..].fill(0.0),
            (1, _) => weights.fill(0.0),
            (_, 1) => weights.fill_with(|| size * (0.1 + rng.f64())),
            _ => {}
        }
    }
    batch
}

/// The numbers that `host/cases.h` expects.
fn exact(design: &Design, weights: &[f64], answers: &Answers) -> String {
    let (network, val) = (design.network(), answers.get(0, Output::Val));
    let number = |output| {
        let is_built = design.layout().outputs.contains(&output);
        if is_built {
            answers.get(0, output)
        } else {
            -Wide::ONE
        }
    };
    let mut numbers = vec![val];
    for (indicator, &weight) in (0..).zip(weights) {
        let pd = number(Output::PdIndicator(indicator));
        let divisor = if val.is_zero() { Wide::ONE } else { val };
        numbers.extend([pd, pd * weight.into() / divisor]);
    }
    numbers.extend((0..network.parameter_count() as u32).map(|i| number(Output::PdParameter(i))));
    let numbers = numbers.iter().map(|number| number.parts());
    let numbers: String = numbers.map(|(s, e)| format!("{{{s:e}, {e}}}, ")).collect();
    format!("(const {}_number[]){{{numbers}}}", design.name())
}

/// C statements that open a model and check its answers; in the last round with new parameters.
fn steps(design: &Design, model: &str, least_val: &mut Wide) -> String {
    let (core, lanes) = (design.name(), design.machine().lanes);
    let (network, features) = (design.network(), design.features());
    let mut reference = Reference::new(network.clone(), features.clone(), design.search()).unwrap();
    let rng = &mut Rng::with_seed(1);
    let words = format!("{}_QUERY_WORDS", model.to_uppercase());
    let mut text = format!("{core}_start({core}_the_bus, &{model}_network, {words});\n");
    let mut number = 0;
    for round in 0..ROUNDS {
        if round + 1 == ROUNDS && features.is_writable() {
            let parameters: Vec<f64> = (0..network.parameter_count()).map(|_| rng.f64()).collect();
            reference.set_parameters(&parameters).unwrap();
            for table in 0..network.factors().len() {
                let values = &parameters[network.parameter_range(table)];
                let _ = writeln!(
                    text,
                    "CHECK(!{core}_set_parameters(&{core}_the_device, \
                     {model}_network.table_starts[{table}], {}, {}));",
                    doubles(values),
                    values.len()
                );
            }
        }
        let (count, mut checks, mut error) = (lanes - round % lanes, String::new(), "NONE");
        for lane in 0..count {
            let batch = evidence(design, number, rng);
            let (weights, answers) = (
                batch.cases().next().unwrap(),
                reference.run(&batch).unwrap(),
            );
            let val = answers.get(0, Output::Val);
            if val.is_zero() {
                error = "IMPOSSIBLE";
            } else if number == 0 && val < *least_val {
                *least_val = val;
            }
            let _ = writeln!(text, "{core}_tell({lane}, {});", doubles(weights));
            let _ = writeln!(
                checks,
                "{core}_expect({lane}, {});",
                exact(design, weights, &answers)
            );
            number += 1;
        }
        let error = format!("{}_ERROR_{error}", core.as_str().to_uppercase());
        let _ = write!(
            text,
            "CHECK({core}_run(&{core}_the_device, {core}_queries, {count}, 0) == {error});\n{checks}"
        );
    }
    text
}

/// A core with a fixed network, then a loadable core and other programs for it; and their models.
fn designs(public: &[&str]) -> Vec<(Design, String)> {
    let (sensors, mut partial) = (load("sensor_node"), Features::default());
    partial.observable = Some(sensors.ids().skip(1).collect());
    partial.targets = Some(sensors.ids().step_by(2).collect());
    // Its beats are wide, and the other's have a word for each lane.
    let mut wide = options("fixed", [4, 1, 1], None);
    wide.evidence_words = Some(4);
    let fixed = planner(sensors, partial).build(&wide);

    let mut options = options("multi", [2, 3, 2], Some("e12m30"));
    let mut capacity = Capacity::default();
    capacity.steps = Some(8192);
    options.loadable = Some(capacity);
    let core = planner(load("figure5"), everything())
        .build(&options)
        .unwrap();

    let mut dividing = Features::default();
    dividing.posteriors = true;
    let mut programs = vec![
        (chain("faint", switches(12), 1e-30), Features::default()),
        (chain("divided", switches(12), 1e-30), dividing),
        (chain("val", switches(3), 0.4), Features::new(Outputs::Val)),
    ];
    let mut writable = Features::default();
    writable.writable = true;
    let network = |name| load(corpus().join(format!("networks/{name}.bif")));
    programs.extend(public.iter().map(|name| (network(name), writable.clone())));
    let mut designs = vec![(fixed.unwrap(), "fixed".to_owned())];
    for (network, features) in programs {
        let model = format!("multi_{}", network.name());
        designs.push((planner(network, features).build_for(&core).unwrap(), model));
    }
    designs.push((core, "multi_figure5".to_owned()));
    designs
}

#[test]
fn two_drivers_run_two_cores_and_one_of_them_many_networks() {
    run_drivers(&[]);
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn the_driver_runs_public_networks() {
    run_drivers(&["asia", "child", "alarm"]);
}

pub fn host_file(name: &str) -> String {
    fs::read_to_string(source(&format!("tests/kit/host/{name}"))).unwrap()
}

fn run_drivers(public: &[&str]) {
    let mut files = BTreeMap::new();
    let (mut includes, mut body, mut least_val) = (String::new(), String::new(), Wide::ONE);
    for (design, model) in designs(public) {
        for (path, text) in design.files().unwrap() {
            let name = path.rsplit('/').next().unwrap().to_owned();
            let is_code = path.starts_with("host/") || path.starts_with("axil/");
            if is_code || design.verilog_files().contains(&path) {
                let first = files.entry(name).or_insert_with(|| text.clone());
                assert!(
                    *first == text,
                    "{path} differs between programs of one core"
                );
            } else if design.image_files().contains(&path) {
                files.insert(name, text);
            }
        }
        let _ = writeln!(includes, "#include \"{model}_network.h\"");
        body += &steps(&design, &model, &mut least_val);
    }
    assert!(
        !least_val.fits_f64(),
        "no case has Pr(e) below a double's range"
    );

    for core in ["fixed", "multi"] {
        let cases = host_file("cases.h").replace("valpd_", &format!("{core}_"));
        includes += &cases.replace("VALPD_", &format!("{}_", core.to_uppercase()));
    }
    let program = format!(
        "{includes}\nvoid guards(Read *, Write *, Interrupt *);\n\
         void host(Read *read, Write *write, Interrupt *interrupt) {{\n\
         const fixed_bus fixed_the_bus = {{read, write, NULL}};\n\
         const multi_bus multi_the_bus = {{read, write, &multi_the_device}};\n\
         {body}guards(read, write, interrupt);\nputs(\"all is well\");\n}}\n"
    );
    files.insert("host.c".to_owned(), program);
    files.insert("guards.c".to_owned(), host_file("guards.c"));
    run_on_pair(files);
}

/// What [`run_on_pair`] needs of a design, all in one folder.
pub fn files_for_pair(design: &Design) -> BTreeMap<String, String> {
    let is_needed = |path: &String| {
        path.starts_with("host/")
            || path.starts_with("axil/")
            || design.verilog_files().contains(path)
            || design.image_files().contains(path)
    };
    let files = design.files().unwrap().into_iter();
    (files.filter(|file| is_needed(&file.0)))
        .map(|(path, text)| (path.rsplit('/').next().unwrap().to_owned(), text))
        .collect()
}

/// Runs the C among the files on a bus to the cores `fixed` and `multi`, whose files are there too.
pub fn run_on_pair(mut files: BTreeMap<String, String>) {
    for name in ["check.h", "pair.v", "bus.cpp"] {
        files
            .entry(name.to_owned())
            .or_insert_with(|| host_file(name));
    }
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in &files {
        fs::write(folder.path().join(name), text).unwrap();
    }

    let mut cc = tool("cc", folder.path());
    cc.args(["-std=c99", "-shared", "-fPIC", "-o", "host.so"])
        .args(STRICT);
    cc.args(["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]);
    succeed(
        cc.args(files.keys().filter(|name| name.ends_with(".c")))
            .arg("-lm"),
    );
    files.retain(|name, _| name.ends_with(".v") || name.ends_with(".cpp"));
    let sources = Sources {
        top: "pair".to_owned(),
        files: files.into_iter().collect(),
        flags: ["-LDFLAGS", "-ldl"].map(String::from).into(),
    };
    let bus = verilate(&sources).unwrap();
    let printed = succeed(
        Command::new(&bus.path)
            .current_dir(folder.path())
            .arg("./host.so"),
    );
    assert_eq!(printed, "all is well\n");
}
