//! Raw words in, and alarms with levels and an action out: faults that `verify` must catch, and the
//! action against brute force.

use fastrand::Rng;
use valpd_circuits::engine::Features;
use valpd_circuits::formats;
use valpd_circuits::network::VariableId;
use valpd_circuits::reading::Reading;
use valpd_circuits::testing::{expected_utilities, random_diagram};
use valpd_hdlgen::{Alarm, Architecture, Design, Options, Planner};
use valpd_simulator::internals::{Turn, named_model};

use crate::filters::answer;
use crate::planting::{Fault, assert_each_is_caught};

/// A hiss while it is level is impossible. Neither side of the edge at 3 changes any decision.
const NETWORK: &str = r#"<smile version="1.0" id="tank"><nodes>
<cpt id="wall" dynamic="plate"><state id="sound"/><state id="leak"/><probabilities>0.7 0.3</probabilities></cpt>
<cpt id="tilt" dynamic="plate"><state id="left"/><state id="level"/><state id="right"/><parents>wall</parents>
<probabilities>0.1 0.6 0.3 0.7 0.2 0.1</probabilities><intervals>-20 -2.1 3 20</intervals></cpt>
<cpt id="noise" dynamic="plate"><state id="hum"/><state id="hiss"/><parents>tilt</parents>
<probabilities>0.5 0.5 1 0 0.5 0.5</probabilities></cpt>
<decision id="valve" dynamic="plate"><state id="open"/><state id="half"/><state id="shut"/></decision>
<utility id="worth" dynamic="plate"><parents>wall valve</parents><utilities>0 -2 -10 -30 -12 -8</utilities></utility>
</nodes><dynamic numslices="1">
<cpt id="wall" order="1"><parents>wall</parents><probabilities>0.95 0.05 0.1 0.9</probabilities></cpt>
</dynamic></smile>"#;

#[rustfmt::skip]
const READING: &[Fault] = &[
    ("at_least(raw, ", "7'sd5", "7'sd6"),
    ("at_least(raw, ", "-7'sd28", "-7'sd29"),
    ("no_less = ", "(word ^ SIGN) | ~(least ^ SIGN)", "word | ~least"),
    ("no_state = ", "|(run & 5'b10001)", "run[0]"),
];

#[rustfmt::skip]
const LEVELS: &[Fault] = &[
    ("above[0] || ", "held[0]", "1'b0"),
    (" && ", "above[1]", "1'b1"),
    (" || ", "out_impossible", "1'b0"),
];

#[rustfmt::skip]
const FILTER: &[Fault] = &[
    (".first(", "answer_first", "1'b0"),
    (".channel(", "out_channel", "1'b0"),
    ("word_q1 ^ ", "{E+M{regrets_q1}}", "{E+M{1'b0}}"),
    ("weighs_s3 && ", "!regrets_q3", "1'b1"),
];

#[rustfmt::skip]
const REGISTERS: &[Fault] = &[
    ("at_least(raw, ", "7'sd5", "7'sd4"),
    ("stray_q[0] <= ", "outside_0", "1'b0"),
    ("fits_0_q <= ", "&write_data[31:6]", "write_data[6]"),
    (".first(", "is_first", "1'b0"),
    (".flagged(", "|faults_q", "1'b0"),
];

const UNROLLED: &[Fault] = &[
    (".flagged(", "out_error", "1'b0"),
    (".word(", "~pd_1[0 +: 3*WORD]", "pd_1[0 +: 3*WORD]"),
    ("u_levels (\n    .clk(clk), .rst(", "rst", "1'b0"),
];

/// A filter, or else one slice.
fn tank(mut options: Options) -> Design {
    let loaded = formats::parse("tank.xdsl", NETWORK.as_bytes(), &Default::default());
    let (network, mut features) = (loaded.unwrap().network, Features::default());
    features.observable = Some(vec![VariableId(1), VariableId(2)]);
    features.targets = Some(vec![VariableId(0), VariableId(3)]);
    features.posteriors = options.channels.is_some();
    options.readings = vec![Reading::parse(&network, "tilt=7s:0.7").unwrap()];
    // In the filter no one sample can raise it.
    let alarm = options
        .channels
        .map_or("wall=leak:0.6:0.4", |_| "wall=leak:0.97:0.2");
    options.alarms = vec![Alarm::parse(&network, alarm).unwrap()];
    let deciding = match options.channels {
        Some(_) => (network.dynamic().unwrap()).deciding_step(&features, Some(0.5f64.powi(20))),
        None => network.without_time().deciding(&features),
    };
    let (network, features) = deciding.unwrap();
    let planner = Planner::new(network, features, Default::default()).unwrap();
    planner.build(&options).unwrap()
}

#[test]
fn verify_catches_faults_in_a_filters_readings_levels_and_action() {
    let mut options = Options::default();
    (options.pes, options.channels) = (Some(1), Some(2));
    let named = [READING, LEVELS, FILTER].concat();
    assert_each_is_caught(&tank(options), &[("named", &named), ("axil", REGISTERS)]);
}

#[test]
fn and_in_those_of_the_unrolled_core() {
    let mut options = Options::default();
    options.architecture = Architecture::Unrolled;
    let named = [READING, LEVELS, UNROLLED].concat();
    assert_each_is_caught(&tank(options), &[("named", &named)]);
}

#[test]
fn the_action_of_random_diagrams_is_within_the_stated_margin_of_the_best() {
    let mut compared = 0;
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let diagram = random_diagram(rng, 5, 1);
        let (mut features, mut options) = (Features::default(), Options::default());
        features.posteriors = rng.bool();
        options.architecture = [Architecture::Scheduled, Architecture::Unrolled][rng.usize(..2)];
        let (network, features) = diagram.clone().deciding(&features).unwrap();
        if features.observable.as_ref().is_some_and(Vec::is_empty) {
            continue;
        }
        let planner = Planner::new(network, features, Default::default()).unwrap();
        let design = planner.build(&options).unwrap();
        let (named, mut ports) = (design.named().unwrap(), named_model(&design).unwrap());
        let at = (named.targets.iter().position(|target| target.is_action)).unwrap();
        for _ in 0..8 {
            let (mut query, mut weights) = (Vec::new(), vec![1.0; diagram.indicator_count()]);
            for sensor in &named.sensors {
                let found = rng.bool().then(|| rng.usize(..sensor.states));
                for (state, place) in diagram.indicator_range(sensor.id).enumerate() {
                    weights[place] = f64::from(found.is_none_or(|found| found == state));
                }
                query.push(found);
            }
            let worth = expected_utilities(&diagram, named.targets[at].id, &weights);
            let decision = answer(&mut ports, &query, Turn::default()).0;
            assert_eq!(decision.impossible, worth[0].is_nan(), "seed {seed}");
            if !decision.impossible {
                let least_best = worth[decision.states[at]] + named.action_margin().unwrap();
                // The brute force rounds too.
                assert!(
                    worth.iter().all(|&other| other <= least_best + 1e-9),
                    "seed {seed}"
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 100, "{compared}");
}
