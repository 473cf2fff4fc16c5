//! A protected unrolled core is harmed beside a sound twin, on Icarus, at each of its three sets of ports.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use tempfile::TempDir;
use valpd_circuits::engine::Features;
use valpd_circuits::files::{Template, context};
use valpd_circuits::formats;
use valpd_hdlgen::named::Port;
use valpd_hdlgen::{Alarm, Architecture, Design, Options, Planner};
use valpd_testbenches::verify::verify;

/// What a trial prints: flagged, wrong, silently wrong, flagged after a reset.
const HARMLESS: &str = "0000";
const CAUGHT: &str = "1100";

/// It has tables in RAM, and delays in RAM.
fn monitor(protects: bool) -> Design {
    let network = formats::load("sensor_node".as_ref(), &Default::default())
        .unwrap()
        .network;
    let named = |names: &str| {
        let find = |name| network.find_variable(name).unwrap();
        Some(names.split(' ').map(find).collect())
    };
    let (mut features, mut options) = (Features::default(), Options::default());
    features.observable =
        named("battery idle_voltage resets humidity_alarm rssi packet_loss readings self_test");
    features.targets = named("battery probe");
    (options.architecture, options.protects) = (Architecture::Unrolled, protects);
    options.alarms = vec![Alarm::parse(&network, "probe=drifting:0.1").unwrap()];
    let planner = Planner::new(network, features, Default::default()).unwrap();
    planner.build(&options).unwrap()
}

static MONITOR: LazyLock<Design> = LazyLock::new(|| monitor(true));

fn run(folder: &Path, program: &str, arguments: &str) -> String {
    let mut command = Command::new(program);
    let output = command
        .args(arguments.split(' '))
        .current_dir(folder)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

struct Twins(TempDir);

impl Twins {
    /// `ending` is the module's, and `pipeline` the path from it to the pipeline.
    fn new(ending: &str, ports: Vec<Port>, pipeline: &str, warning: &str) -> Self {
        let (design, folder) = (&*MONITOR, tempfile::tempdir().unwrap());
        design.write(folder.path()).unwrap();
        design.write(&folder.path().join("hurt")).unwrap();
        let text = fs::read_to_string(folder.path().join("sensor_node_pipeline.v")).unwrap();
        let instances = || {
            text.split_whitespace()
                .filter(|word| word.starts_with("u_"))
        };
        let rings = instances().filter(|name| name.ends_with("_ring"));
        let mut memories =
            Vec::from_iter(rings.map(|ring| format!("{pipeline}{ring}.g_ring.words")));
        let (streams, format) = (ending.is_empty(), design.interface().format);
        if streams {
            memories.drain(..memories.len() - 2);
        }
        memories.extend((ending == "_named").then(|| "u_queue.answers".to_owned()));
        let sum = text.split("_sum #").last().unwrap().split_whitespace();
        let sum = sum.into_iter().find(|word| word.starts_with("u_")).unwrap();
        let cycles = design.pipelined().unwrap().cycles();
        let values = context! {
            module => format!("sensor_node{ending}"),
            stuck => if streams { "u_core.asking_q".to_owned() } else { format!("{pipeline}{sum}.aligned_q2") },
            beats => design.layout().inputs.len(),
            one => format.one(),
            bit => if streams { format.widths().fraction_bits() - 1 } else { 1 },
            lead => if streams { 2 * cycles } else { cycles + 8 },
            cycles => design.interface().patience().max((8 * cycles).next_power_of_two() + 2 * cycles),
            ports, memories, streams, warning,
        };
        let bench =
            Template::new("twins", values).render(include_str!("unrolled_twins.v.in"), context! {});
        fs::write(folder.path().join("twins.v"), bench).unwrap();
        run(
            folder.path(),
            "iverilog",
            "-g2012 -y . -o twins.vvp twins.v",
        );
        Self(folder)
    }

    fn of_pipeline() -> Self {
        Self::new("_pipeline", MONITOR.pipeline_ports().unwrap().0, "", "1")
    }

    fn trials(&self, flags: &str) -> Vec<String> {
        let printed = run(self.0.path(), "vvp", &format!("-n twins.vvp {flags}"));
        assert!(!printed.contains("false alarm"));
        let outcomes = printed.lines().filter(|line| line.len() == 4);
        outcomes.map(str::to_owned).collect()
    }
}

/// A sum can hide a flipped bit, but not every one.
#[track_caller]
fn assert_all_flagged(trials: &[String]) {
    let is_flagged = |trial: &String| ["1000", CAUGHT].contains(&trial.as_str());
    assert!(trials.iter().all(is_flagged), "{trials:?}");
    assert!(trials.iter().any(|trial| trial == CAUGHT), "{trials:?}");
}

#[test]
fn a_sound_core_verifies_with_the_cycles_of_an_unprotected_one() {
    let (plain, folder) = (monitor(false), tempfile::tempdir().unwrap());
    assert_eq!(
        MONITOR.figures().latency_cycles,
        plain.figures().latency_cycles
    );
    assert!(MONITOR.figures().estimate.luts > plain.figures().estimate.luts);
    assert_ne!(MONITOR.identity(), plain.identity());
    MONITOR.write(folder.path()).unwrap();
    let report = verify(folder.path(), &Default::default()).unwrap();
    assert_eq!(report.first_mismatches, []);
}

#[test]
fn a_flipped_bit_in_a_delay_or_the_queue_is_flagged_in_time_and_a_reset_mends_it() {
    let trials = Twins::of_pipeline().trials("+upsets");
    assert_all_flagged(&trials);

    let ports = MONITOR.named().unwrap().ports();
    let trials = Twins::new("_named", ports, "u_pipeline.", "hurt_out_error").trials("+upsets");
    assert!(
        trials.iter().all(|trial| trial.ends_with("00")),
        "{trials:?}"
    );
    assert_eq!(trials.last().unwrap(), CAUGHT);
}

#[test]
fn the_stream_ports_flag_a_word_that_changes_while_its_packet_leaves_and_an_answer_that_never_comes()
 {
    let port = |names: &'static str, is_input, bits| {
        names
            .split(' ')
            .map(move |name| Port::new((name, is_input, bits)))
    };
    let ports = (port(
        "clk rst s_axis_tuser s_axis_tlast s_axis_tvalid m_axis_tready",
        true,
        1,
    ))
    .chain(port(
        "s_axis_tready m_axis_tlast m_axis_tvalid out_fault",
        false,
        1,
    ))
    .chain(port("s_axis_tdata", true, 32))
    .chain(port("m_axis_tdata", false, 32))
    .chain(port("m_axis_tuser", false, 3));
    let twins = Twins::new(
        "",
        ports.collect(),
        "u_core.u_pipeline.",
        "&hurt_m_axis_tuser",
    );
    assert_all_flagged(&twins.trials("+upsets"));
    assert_eq!(twins.trials("+stuck"), ["1000"]);
}

#[test]
fn a_damaged_or_missing_table_is_flagged_and_so_is_logic_that_only_the_self_test_sees() {
    let twins = Twins::of_pipeline();
    assert_eq!(twins.trials("+idle"), [HARMLESS]);
    assert_eq!(twins.trials("+idle +stuck"), ["1001"]);

    let path = twins.0.path().join("hurt/sensor_node_rom0.hex");
    let image = fs::read_to_string(&path).unwrap();
    // The first entry is that for no findings.
    let at = image.find('\n').unwrap() - 3;
    let flipped = u8::from_str_radix(&image[at..=at], 16).unwrap() ^ 8;
    fs::write(
        &path,
        format!("{}{flipped:x}{}", &image[..at], &image[at + 1..]),
    )
    .unwrap();
    assert_eq!(twins.trials("+busy"), [CAUGHT]);
    fs::write(&path, image.replace(|digit| digit != '\n', "0")).unwrap();
    assert_eq!(twins.trials("+idle"), ["1000"]);
    fs::remove_file(&path).unwrap();
    assert_eq!(twins.trials("+busy"), [CAUGHT]);
}
