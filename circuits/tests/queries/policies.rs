//! The solver of influence diagrams, against trying every policy.

use std::collections::HashMap;

use fastrand::Rng;
use valpd_circuits::Fault;
use valpd_circuits::cancel::Signal;
use valpd_circuits::decisions::{Agenda, Decision, Diagram, Memory, Solution, Utility};
use valpd_circuits::evidence::Evidence;
use valpd_circuits::formats::{ReadOptions, load, parse, write_xdsl};
use valpd_circuits::network::{Body, Factor, Network, Variable, VariableId};
use valpd_circuits::testing::{corpus, random_diagram, random_gates};
use valpd_circuits::time::Span;

const FORBIDDEN: f64 = f64::NEG_INFINITY;

fn solve(network: &Network, evidence: &Evidence) -> valpd_circuits::Result<Solution> {
    Agenda::new(network, evidence)?.solve(network, evidence, 1 << 16)
}

fn size(network: &Network, id: VariableId) -> usize {
    network.variable(id).states.len()
}

fn place(network: &Network, scope: &[VariableId], states: &[usize]) -> usize {
    (scope.iter()).fold(0, |at, &id| at * size(network, id) + states[id.index()])
}

/// A joint state that chance and the evidence allow, if the decisions go along.
struct World {
    states: Vec<usize>,
    weight: f64,
    worth: f64,
}

fn worlds(network: &Network, evidence: &Evidence) -> Vec<World> {
    let (diagram, tables) = (
        network.diagram().unwrap(),
        network.with_tables(|_| true).unwrap(),
    );
    let mut all = vec![(Vec::new(), 1.0)];
    for id in network.ids() {
        let is_complete = |(own, table): &(VariableId, &Factor)| {
            table.scope.iter().max() == Some(&id) && diagram.decision(*own).is_none()
        };
        let complete = Vec::from_iter(network.ids().zip(tables.factors()).filter(is_complete));
        let mut longer = Vec::new();
        for (states, weight) in all {
            for (state, likelihood) in evidence.weights(network, id).iter().enumerate() {
                let states = [&states[..], &[state]].concat();
                let shares = complete
                    .iter()
                    .map(|(_, t)| t.values[place(network, &t.scope, &states)]);
                let weight: f64 = weight * likelihood * shares.product::<f64>();
                longer.extend((weight > 0.0).then_some((states, weight)));
            }
        }
        all = longer;
    }
    let world = |(states, weight): (Vec<usize>, f64)| {
        let worth = |u: &Utility| {
            u.values[place(network, &u.parents, &states)].map_or(FORBIDDEN, |v| v * u.weight)
        };
        let worth = diagram.utilities.iter().map(worth).sum();
        World {
            states,
            weight,
            worth,
        }
    };
    all.into_iter().map(world).collect()
}

fn mean<'a>(worlds: impl Iterator<Item = &'a World>) -> f64 {
    let (gain, whole) = worlds.fold((0.0, 0.0), |(g, w), own| {
        (g + own.weight * own.worth, w + own.weight)
    });
    gain / whole
}

/// The decisions in order, each with all that it has seen or done by then.
fn memories(network: &Network) -> Vec<Decision> {
    fn is_after(network: &Network, id: VariableId, earlier: VariableId) -> bool {
        let decision = network.diagram().unwrap().decision(id);
        let parents = decision.map_or(&network.factors()[id.index()].scope, |one| &one.knows);
        (parents.iter()).any(|&p| p != id && (p == earlier || is_after(network, p, earlier)))
    }
    let (mut left, mut seen, mut order) = (
        network.diagram().unwrap().decisions.clone(),
        Vec::new(),
        Vec::new(),
    );
    while let Some(at) =
        (left.iter()).position(|one| !left.iter().any(|other| is_after(network, one.id, other.id)))
    {
        let Decision { id, knows } = left.remove(at);
        seen.extend(Vec::from_iter(
            knows.into_iter().filter(|id| !seen.contains(id)),
        ));
        order.push(Decision {
            id,
            knows: seen.clone(),
        });
        seen.push(id);
    }
    order
}

/// The greatest expected utility among all policies, if there are few enough to try each.
fn best_policy(network: &Network, worlds: &[World], open: &[Decision]) -> Option<f64> {
    let (mut slots, mut widths) = (HashMap::new(), Vec::new());
    let mut needs = Vec::new();
    for world in worlds {
        let need = |one: &Decision| {
            let slot = slots.entry((one.id, place(network, &one.knows, &world.states)));
            let slot = *slot.or_insert_with(|| {
                widths.push(size(network, one.id));
                widths.len() - 1
            });
            (slot, world.states[one.id.index()])
        };
        needs.push(Vec::from_iter(open.iter().map(need)));
    }
    let count = widths
        .iter()
        .try_fold(1usize, |count, &width| count.checked_mul(width));
    let worth = |mut number: usize| {
        let digit = |width: &usize| (number % width, number /= width).0;
        let policy = Vec::from_iter(widths.iter().map(digit));
        let follows =
            |needs: &[(usize, usize)]| needs.iter().all(|&(slot, action)| policy[slot] == action);
        mean(
            worlds
                .iter()
                .zip(&needs)
                .filter(|pair| follows(pair.1))
                .map(|pair| pair.0),
        )
    };
    (0..count.filter(|&count| count <= 1 << 14)?)
        .map(worth)
        .reduce(f64::max)
}

#[track_caller]
fn assert_worth(found: Option<f64>, expected: f64) {
    match found {
        Some(found) => assert!(
            (found - expected).abs() <= 1e-9 * expected.abs().max(1.0) && expected.is_finite(),
            "{found} for {expected}"
        ),
        None => assert_eq!(expected, FORBIDDEN),
    }
}

/// What following the solution's rules is worth. Each possible situation must have one.
fn worth_of_rules(solution: &Solution, worlds: &[World]) -> f64 {
    let follows = |world: &&World| {
        solution.policies.iter().fold(true, |follows, policy| {
            let situation = Vec::from_iter(policy.given.iter().map(|id| world.states[id.index()]));
            let rule = policy
                .rules
                .iter()
                .flatten()
                .find(|rule| rule.when == situation);
            follows & (rule.unwrap().action.unwrap_or(0) == world.states[policy.decision.index()])
        })
    };
    mean(worlds.iter().filter(follows))
}

fn random_case(rng: &mut Rng) -> (Network, Evidence) {
    let decisions = rng.usize(1..=3);
    let network = random_diagram(rng, 7, decisions);
    let mut diagram = network.diagram().unwrap().clone();
    if rng.u8(..3) == 0 {
        let values = diagram
            .utilities
            .iter_mut()
            .flat_map(|utility| &mut utility.values);
        values
            .filter(|_| rng.u8(..10) == 0)
            .for_each(|value| *value = None);
    }
    let network = network.with_diagram(Some(diagram)).unwrap();
    let mut evidence = Evidence::none(&network);
    for id in network.ids() {
        let count = size(&network, id);
        match rng.u8(..10) {
            0 | 1 => evidence.observe(&network, id, rng.usize(..count)).unwrap(),
            2 if !network.is_decision(id) => {
                let weights = Vec::from_iter((0..count).map(|_| 0.1 + 2.0 * rng.f64()));
                evidence.weigh(&network, id, &weights).unwrap();
            }
            _ => {}
        }
    }
    (network, evidence)
}

#[test]
fn random_diagrams_agree_with_trying_every_policy() {
    let (mut rng, mut tally) = (Rng::with_seed(1), HashMap::<&str, usize>::new());
    for _ in 0..2000 {
        let (network, evidence) = random_case(&mut rng);
        let mut count =
            |what, happened: bool| *tally.entry(what).or_default() += usize::from(happened);
        let (worlds, mut open) = (worlds(&network, &evidence), memories(&network));
        let is_free = |id| {
            evidence
                .weights(&network, id)
                .iter()
                .filter(|&&w| w > 0.0)
                .count()
                > 1
        };
        open.retain(|one| is_free(one.id));
        let solution = match solve(&network, &evidence) {
            Err(error) if error.code() == "bad-decision" => continue,
            Err(error) => {
                assert!(
                    error.is(Fault::ImpossibleEvidence) && worlds.is_empty(),
                    "{error}"
                );
                count("impossible", true);
                continue;
            }
            Ok(solution) => solution,
        };
        assert_worth(solution.meu, worth_of_rules(&solution, &worlds));
        assert!(
            solution
                .policies
                .iter()
                .map(|p| p.decision)
                .eq(open.iter().map(|one| one.id))
        );
        for (policy, one) in solution.policies.iter().zip(&open) {
            assert!(policy.given.iter().all(|id| one.knows.contains(id)));
            for rule in policy.rules.iter().flatten() {
                let fits = |world: &World| {
                    (policy.given.iter().zip(&rule.when))
                        .all(|(id, &s)| world.states[id.index()] == s)
                };
                assert!(worlds.iter().any(fits));
            }
        }
        let (Some(best), Some(next)) = (best_policy(&network, &worlds, &open), solution.next)
        else {
            continue;
        };
        assert_worth(solution.meu, best);
        assert!(
            next.awaited
                .iter()
                .eq(open[0].knows.iter().filter(|&&id| is_free(id)))
        );
        for (action, &found) in next.expected_utility.iter().enumerate() {
            let mut taken = evidence.clone();
            taken.observe(&network, next.decision, action).unwrap();
            assert_worth(
                found,
                best_policy(&network, &self::worlds(&network, &taken), &open[1..]).unwrap(),
            );
        }
        let worths = || {
            next.expected_utility
                .iter()
                .map(|worth| worth.unwrap_or(FORBIDDEN))
        };
        let top = worths().fold(FORBIDDEN, f64::max);
        assert_eq!(next.action, worths().position(|worth| top - worth < 1e-9));
        count(["one", "two", "three"][open.len() - 1], true);
        count("findings", !evidence.variables(&network).is_empty());
        count("awaited", !next.awaited.is_empty());
        count(
            "forbidden",
            next.expected_utility.contains(&None) && next.action.is_some(),
        );
        count("no way out", solution.meu.is_none());
    }
    println!("{tally:?}");
    assert!(tally.len() == 8 && tally.values().all(|&count| count >= 10));
    assert!(tally["one"] + tally["two"] + tally["three"] >= 200);
}

fn utility(name: &str, parents: Vec<VariableId>, values: impl IntoIterator<Item = f64>) -> Utility {
    Utility {
        name: name.into(),
        parents,
        values: values.into_iter().map(Some).collect(),
        weight: 1.0,
        span: Span::Once,
    }
}

fn binary(name: String) -> Variable {
    Variable {
        name,
        states: vec!["a".into(), "b".into()],
    }
}

/// With one more variable: a decision of two actions, which gains 1 for naming the state of `guessed`.
fn guessing(
    mut variables: Vec<Variable>,
    mut factors: Vec<Factor>,
    gates: &[VariableId],
    guessed: VariableId,
    knows: Vec<VariableId>,
) -> Network {
    let id = VariableId(variables.len() as u32);
    let hits =
        (0..2 * variables[guessed.index()].states.len()).map(|at| f64::from(at % 2 == at / 2 % 2));
    let diagram = Diagram {
        decisions: vec![Decision { id, knows }],
        utilities: vec![utility("hit", vec![guessed, id], hits)],
        memory: Memory::NoForgetting,
    };
    variables.push(binary("guess".into()));
    factors.push(Factor {
        scope: vec![id],
        values: vec![0.5; 2],
    });
    let network = Network::new(
        "guessing".into(),
        variables,
        Body::with_gates(factors, gates.to_vec()),
    );
    network.unwrap().with_diagram(Some(diagram)).unwrap()
}

#[test]
fn gates_give_what_their_full_tables_do() {
    let (mut rng, mut solved) = (Rng::with_seed(2), 0);
    for _ in 0..200 {
        let chance = random_gates(&mut rng, 5);
        let [guessed, seen] =
            [(); 2].map(|()| VariableId(rng.u32(..chance.variables().len() as u32)));
        let (variables, factors) = (chance.variables().to_vec(), chance.factors().to_vec());
        let network = guessing(variables, factors, chance.gates(), guessed, vec![seen]);
        let (mut evidence, gate) = (Evidence::none(&network), chance.gates()[0]);
        if rng.bool() {
            evidence
                .observe(&network, gate, rng.usize(..size(&network, gate)))
                .unwrap();
        }
        let worlds = worlds(&network, &evidence);
        match solve(&network, &evidence) {
            Ok(found) => assert_worth(
                found.meu,
                best_policy(&network, &worlds, &memories(&network)).unwrap(),
            ),
            Err(_) => assert!(worlds.is_empty()),
        }
        solved += usize::from(!worlds.is_empty());
    }
    assert!(solved > 100);
}

/// A fair coin, so many sensors that are right 9 times in 10, and a guess that knows some of them.
fn sensors(count: u32, known: u32) -> Network {
    let variables = (0..=count).map(|at| binary(format!("v{at}"))).collect();
    let table = |at| match at {
        0 => Factor {
            scope: vec![VariableId(0)],
            values: vec![0.5; 2],
        },
        _ => Factor {
            scope: vec![VariableId(0), VariableId(at)],
            values: vec![0.9, 0.1, 0.1, 0.9],
        },
    };
    let knows = (1..=known).map(VariableId).collect();
    guessing(
        variables,
        (0..=count).map(table).collect(),
        &[],
        VariableId(0),
        knows,
    )
}

#[test]
fn thousands_of_findings_do_not_underflow() {
    let network = sensors(3001, 3001);
    let mut evidence = Evidence::none(&network);
    (1..=3001).for_each(|at| {
        evidence
            .observe(&network, VariableId(at), at as usize % 2)
            .unwrap()
    });
    let next = solve(&network, &evidence).unwrap().next.unwrap();
    assert_worth(next.expected_utility[1], 0.9);
    assert_eq!(next.action, Some(1));
}

#[test]
fn what_is_too_large_is_refused_or_not_listed_and_work_can_be_cancelled() {
    let solved = |known| {
        let network = sensors(100, known);
        solve(&network, &Evidence::none(&network))
    };
    for (known, words) in [(30, "e9 table entries"), (100, "2^101 table entries")] {
        let error = solved(known).unwrap_err();
        assert!(
            error.is(Fault::TooLarge) && error.to_string().contains(words),
            "{error}"
        );
    }
    let found = solved(17).unwrap();
    assert_eq!(
        (found.policies[0].situations, &found.policies[0].rules),
        (1 << 17, &None)
    );
    // The majority of 17 is right.
    let ways = |right: i32| {
        (0..right)
            .map(|k| f64::from(17 - k) / f64::from(k + 1))
            .product::<f64>()
    };
    assert_worth(
        found.meu,
        (9..=17)
            .map(|k| ways(k) * 0.9f64.powi(k) * 0.1f64.powi(17 - k))
            .sum(),
    );
    assert!(
        Signal::new(|| true)
            .during(|| solved(3))
            .unwrap_err()
            .is(Fault::Cancelled)
    );
}

#[test]
fn a_part_that_no_engine_could_sum_is_dropped_where_it_cannot_matter() {
    // Each pair of 50 coins has an observed child. The guess is of another coin, and knows those too.
    let coin = |at| Factor {
        scope: vec![VariableId(at)],
        values: vec![0.7, 0.3],
    };
    let mut factors = Vec::from_iter((0..=50).map(coin));
    for (a, b) in (1..=50).flat_map(|a| (1..a).map(move |b| (a, b))) {
        let scope = [a, b, factors.len() as u32].map(VariableId).to_vec();
        factors.push(Factor {
            scope,
            values: [0.2, 0.8, 0.6, 0.4].repeat(2),
        });
    }
    let variables = (0..factors.len())
        .map(|at| binary(format!("v{at}")))
        .collect();
    let network = guessing(
        variables,
        factors,
        &[],
        VariableId(0),
        (1..=50).map(VariableId).collect(),
    );
    let mut evidence = Evidence::none(&network);
    (network
        .ids()
        .skip(51)
        .filter(|&id| !network.is_decision(id)))
    .for_each(|id| evidence.observe(&network, id, 0).unwrap());
    let found = solve(&network, &evidence).unwrap();
    assert_worth(found.meu, 0.7);
    assert!(found.policies[0].given.is_empty());
}

#[test]
fn no_forgetting_is_used_and_told_where_limited_memory_gives_less() {
    // The first decision sees the coin, and pays 1 to say "b". The second sees only the first, and gains 10
    // for naming the coin.
    let text = r#"net {} node coin { states = ("a" "b"); }
        decision tell { states = ("a" "b"); } decision guess { states = ("a" "b"); }
        utility fee {} utility prize {}
        potential (coin) { data = (0.5 0.5); } potential (tell | coin) {} potential (guess | tell) {}
        potential (fee | tell) { data = (0 -1); } potential (prize | coin guess) { data = (10 0 0 10); }"#;
    let network = parse("memory.net", text.as_bytes(), &ReadOptions::default())
        .unwrap()
        .network;
    let (evidence, own_arcs) = (
        Evidence::none(&network),
        &network.diagram().unwrap().decisions,
    );
    assert_eq!(
        best_policy(&network, &worlds(&network, &evidence), own_arcs),
        Some(9.5)
    );
    assert_eq!(solve(&network, &evidence).unwrap().meu, Some(10.0));
    let codes = |text: &str| {
        let network = parse("memory.net", text.as_bytes(), &ReadOptions::default())
            .unwrap()
            .network;
        Vec::from_iter(
            Agenda::new(&network, &evidence)
                .unwrap()
                .warnings
                .iter()
                .map(|w| w.code()),
        )
    };
    assert_eq!(codes(text), ["memory"]);
    assert!(codes(&text.replace("guess | tell", "guess | tell coin")).is_empty());
    assert_eq!(
        codes(&text.replace("guess | tell", "guess | coin")),
        ["decision-order", "memory"]
    );
}

#[test]
fn xdsl_keeps_the_decisions_their_order_the_utilities_and_their_weights() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..100 {
        let network = random_diagram(&mut rng, 7, 3);
        let text = write_xdsl(&network).unwrap();
        let again = parse("again.xdsl", text.as_bytes(), &ReadOptions::default())
            .unwrap()
            .network;
        let [before, after] = [&network, &again].map(|network| {
            let found = solve(network, &Evidence::none(network)).unwrap();
            let order = found
                .policies
                .iter()
                .map(|own| network.variable(own.decision).name.clone());
            (found.meu, Vec::from_iter(order))
        });
        assert_worth(after.0, before.0.unwrap());
        assert_eq!(after.1, before.1);
    }
}

/// Sums and maxima over the tree of all that is seen and done, for diagrams with too many policies.
fn roll_back(network: &Network, worlds: &[&World], turns: &[VariableId]) -> f64 {
    let Some((id, later)) = turns.split_first() else {
        return worlds.iter().map(|world| world.weight * world.worth).sum();
    };
    let branches = (0..size(network, *id)).map(|state| {
        let own = Vec::from_iter(
            worlds
                .iter()
                .copied()
                .filter(|w| w.states[id.index()] == state),
        );
        if own.is_empty() {
            0.0
        } else {
            roll_back(network, &own, later)
        }
    });
    match network.is_decision(*id) {
        true => branches.fold(FORBIDDEN, f64::max),
        false => branches.sum(),
    }
}

#[test]
#[ignore = "needs VALPD_CORPUS"]
fn real_diagrams_with_no_known_answer_agree_with_their_decision_trees() {
    for name in ["exam.dne", "farm.xdsl", "spoof.net"] {
        let network = load(
            &corpus().join("decisions").join(name),
            &ReadOptions::default(),
        )
        .unwrap()
        .network;
        let (evidence, last) = (Evidence::none(&network), memories(&network).pop().unwrap());
        let (worlds, turns) = (
            worlds(&network, &evidence),
            [last.knows, vec![last.id]].concat(),
        );
        let found = solve(&network, &evidence).unwrap();
        println!("{name}: {:?} from {} joint states", found.meu, worlds.len());
        assert_worth(
            found.meu,
            roll_back(&network, &Vec::from_iter(&worlds), &turns),
        );
        assert_worth(found.meu, worth_of_rules(&found, &worlds));
    }
}
