//! PSDD, SDD and NNF files, against the sums over their models.

use std::path::Path;

use fastrand::Rng;
use valpd_circuits::formats::{self, Loaded, parse_literal_weights, parse_with_vtree};
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::{Error, Result};

use crate::corpus::solve;
use crate::support::{gzip, network, parse, render};

/// A fixture of the formula "if X1 then X2 else X3", or a PSDD.
pub fn choice(extension: &str) -> String {
    let name = format!("tests/formats/fixtures/choice.{extension}");
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap()
}

pub fn with_vtree(circuit: impl AsRef<[u8]>) -> Result<Loaded> {
    parse_with_vtree("c", circuit.as_ref(), choice("vtree").as_bytes())
}

/// The total, and the probability that each variable is 1.
#[track_caller]
fn assert_counts(network: &Network, total: f64, ones: &[f64]) {
    let (val, posteriors) = solve(network, &[]);
    let found = posteriors.iter().skip(1).step_by(2);
    let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-12 * b;
    let agrees = found.len() == ones.len() && found.zip(ones).all(|(&a, &b)| is_near(a, b));
    assert!(
        is_near(val.to_f64(), total) && agrees,
        "{val} {posteriors:?} for {total} {ones:?}"
    );
}

#[test]
fn each_grammar_gives_the_same_counts_with_and_without_weights() {
    for loaded in [
        with_vtree(choice("sdd")),
        parse(choice("c2d")),
        parse(choice("d4")),
    ] {
        let Loaded {
            network, warnings, ..
        } = loaded.unwrap();
        assert!(warnings.is_empty(), "{warnings:?}");
        let last = network.variable(VariableId(3));
        assert!(last.name == "X4" && last.states == ["0", "1"]);
        assert_counts(&network, 8.0, &[0.5, 0.75, 0.75, 0.5]);
        let weighted = parse_literal_weights(&network, choice("weights").as_bytes());
        let weighted = weighted.unwrap();
        assert!(weighted.warnings.is_empty(), "{:?}", weighted.warnings);
        assert_counts(&weighted.network, 8.0, &[0.25, 0.625, 0.875, 0.75]);
    }
}

#[test]
fn a_psdd_is_read_as_each_tool_writes_it() {
    let (text, half) = (choice("psdd"), "-0.6931471805599453");
    let with_false = "F 1 2\nD 40 1 3 7 1 -Infinity";
    for loaded in [
        parse(text.replace('\n', "\r\n")),
        parse(text.replace("D 40 1 2", with_false)),
        parse(text.replace(half, &format!("{half} {half}"))),
        with_vtree(text.replace("T 5 2 2", "T 5 2")),
    ] {
        let loaded = loaded.unwrap();
        assert!(loaded.warnings.is_empty(), "{:?}", loaded.warnings);
        assert_counts(&loaded.network, 1.0, &[0.25, 0.625]);
    }
    // The first of two weights is that of the state 0.
    assert_counts(&network("psdd 1\nT 0 0 1 0 -inf"), 1.0, &[0.0]);
    let (_, nearly_sure) = solve(&network("psdd 1\nT 0 0 1 -1e-20"), &[]);
    assert!((nearly_sure[0] / 1e-20 - 1.0).abs() < 1e-12);
}

#[test]
fn the_vtree_is_found_beside_its_circuit_and_an_nnf_is_aces_only_with_a_map() {
    let folder = tempfile::tempdir().unwrap();
    let load = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        formats::load(&folder.path().join(name), &Default::default())
    };
    let says = |error: Error, words: &str| assert!(error.to_string().contains(words), "{error}");
    let packed = gzip(choice("sdd").as_bytes());
    says(load("a.sdd.gz", &packed).unwrap_err(), "a.vtree is missing");
    says(
        load("a.vtree", choice("vtree").as_bytes()).unwrap_err(),
        "holds no circuit",
    );
    assert_eq!(load("a.sdd.gz", &packed).unwrap().network.name(), "a");

    let nnf = choice("c2d");
    assert!(load("b.nnf", nnf.as_bytes()).is_ok());
    says(
        load("b.ac", nnf.as_bytes()).unwrap_err(),
        "b.lmap is missing",
    );
    load("b.lmap", crate::support::fixture("lmap").as_bytes()).unwrap_err();
    let ace = load("b.nnf", crate::support::fixture("ac").as_bytes()).unwrap();
    assert_ne!(ace.network.variables()[0].name, "X1");
}

#[test]
fn what_would_count_wrongly_is_refused_at_its_line() {
    for (extension, from, to, words) in [
        ("c2d", "A 2 0 1", "A 2 0 0", "both hold the variable 1"),
        ("c2d", "L -1", "L 4", "not deterministic"),
        ("c2d", "nnf 7 6 4", "nnf 7 6 2", "variable 3, of 2"),
        ("c2d", "nnf 7 6 4", "nnf 7 6 2000000", "limit of 1048576"),
        ("c2d", "O 1 2 2 5", "", "announces 7 nodes, and 6 follow"),
        ("c2d", "A 2 0 1", "A 2 0 2", "used before it is defined"),
        ("c2d", "L 2", "L 0", "is no literal"),
        ("d4", "3 4 3 0", "3 4 3 -4 0", "both hold the variable 4"),
        ("d4", "4 2 -4 0", "4 2 4 0", "not deterministic"),
        ("d4", "3 4 3 0", "3 4 3 0\n4 3 0", "cycle"),
        ("d4", "3 4 3 0", "3 1 0", "leads to the root"),
        ("d4", "3 4 3 0\n", "", "cut short"),
        ("d4", "1 3 -1 0", "1 3 -1", "closing 0"),
        ("d4", "a 3 0", "a 3 7 0", "-drat"),
        ("d4", "a 3 0", "a 2 0", "defined twice"),
        ("d4", "3 4 3 0", "2 4 0", "true or false"),
        ("sdd", "L 3 4 3", "L 3 4 4", "has the variable 3, not 4"),
        ("sdd", "L 3 4 3", "L 3 5 3", "no leaf 5"),
        ("sdd", "L 9 0 -1", "L 9 0 1", "not deterministic"),
        ("sdd", "T 5\n", "", "announces 9 nodes"),
        ("psdd", "-1.3862943611198906", "0.25", "natural logarithms"),
        ("psdd", "-1.3862943611198906", "-800", "too small"),
        ("psdd", "-1.3862943611198906", "NaN", "not the logarithm"),
        ("psdd", "L 12 2 2", "L 12 2 1", "not decomposable"),
        ("psdd", "L 3 0", "L 7 0", "defined twice"),
    ] {
        let text = choice(extension);
        assert!(text.contains(from), "{from}");
        let shown = render(&with_vtree(text.replacen(from, to, 1)).expect_err(to));
        assert!(
            shown.contains(words) && shown.contains("[c:"),
            "{to}: {shown}"
        );
    }
}

#[test]
fn what_may_be_a_damaged_file_is_warned_of() {
    let without_last = choice("d4").replace("1 3 -1 0", "");
    let in_other_logs = choice("psdd").replace("-1.3862943611198906", "-2");
    for (text, words) in [
        (without_last, "not under the root"),
        ("psdd 3\nL 0 0 1\nL 1 0 -1\n".into(), "not under the root"),
        (
            choice("sdd").replace("4 6 9 3", "9 3 4 5"),
            "not under the root",
        ),
        ("nnf 1 0 1\nO 0 0\n".into(), "no model"),
        (in_other_logs, "adds up to 8.85"),
    ] {
        let warnings = with_vtree(text).unwrap().warnings;
        assert!(warnings[0].to_string().contains(words), "{warnings:?}");
    }
}

#[test]
fn weights_that_could_be_misread_are_refused() {
    let circuit = network(choice("c2d"));
    for (text, words) in [
        ("c p weight 5 0.5 0", "variable 5, and the circuit has 4"),
        ("c p weight 1 -0.5 0", "is negative"),
        ("c p weight 1 1/0 0", "no finite number"),
        ("c p weight 1 0.5 0.5", "0 alone"),
        ("c p weight 1 0.", "0 alone"),
        ("c weight 1 0.5 0", "lacks its"),
        ("p cnf 3 1", "3 variables, and the circuit 4"),
        ("c p weight 1 0.5 0\nc p weight 1 0.6 0", "another weight"),
        ("c p weight 1 0.5 0\nc p wieght 2 0.6 0", "is no weight"),
        ("w 1 0.5", "no weight, comment or clause"),
        ("p cnf 4 1\n1 2 0", "holds no weights"),
    ] {
        let error = parse_literal_weights(&circuit, text.as_bytes()).expect_err(text);
        assert!(error.to_string().contains(words), "{error}");
    }
    let other = parse_literal_weights(&crate::support::lopsided(), b"c p weight 1 2 0");
    assert_eq!(other.unwrap_err().code(), "needs-literals");
}

#[test]
fn a_cnf_tells_the_variables_that_d4_leaves_out() {
    let text = "p cnf 3 1\nc weight is below\nc p show 1 0\nc p weight 3 4 0\n1 0";
    let loaded = parse_literal_weights(&network("o 1 0\nt 2 0\n1 2 1 0"), text.as_bytes()).unwrap();
    assert_counts(&loaded.network, 10.0, &[1.0, 0.5, 0.8]);
    let expected = [
        "count as free",
        "is ignored",
        "only one literal of variable 3",
    ];
    for (words, at) in expected.into_iter().zip(0..) {
        assert!(
            loaded.warnings[at].to_string().contains(words),
            "{:?}",
            loaded.warnings
        );
    }
}

#[test]
fn long_chains_and_wide_gaps_take_little_room_and_no_stack() {
    // X1, or else X2, or else X3, ...: each branch lacks all later variables.
    let count = 20_000;
    let mut text = String::from_iter((1..=count).map(|at| format!("o {at} 0\n")));
    text += &format!("f {} 0\nt 0 0\n", count + 1);
    text.extend((1..=count).map(|at| format!("{at} 0 {at} 0\n{at} {} -{at} 0\n", at + 1)));
    let (val, posteriors) = solve(&network(text), &[(VariableId(0), 0)]);
    assert!((val.ln() / 2f64.ln() - f64::from(count - 1)).abs() < 1e-6);
    assert!((posteriors[3] - 0.5).abs() < 1e-9);
}

/// A node of a random circuit, with its value for each joint state.
#[derive(Clone)]
struct Made {
    id: usize,
    variables: u32,
    values: Vec<f64>,
}

/// Writes PSDDs, or with weights of 1 SDDs, whose nodes are shared and need not be smooth.
struct Maker {
    rng: Rng,
    count: usize,
    has_weights: bool,
    lines: Vec<String>,
    made: Vec<Made>,
}

impl Maker {
    fn add(
        &mut self,
        kind: char,
        rest: String,
        variables: u32,
        value: impl Fn(usize) -> f64,
    ) -> Made {
        let id = self.lines.len();
        self.lines.push(format!("{kind} {id} {rest}"));
        let values = (0..1 << self.count).map(value).collect();
        self.made.push(Made {
            id,
            variables,
            values,
        });
        self.made[id].clone()
    }

    fn literal(&mut self, variable: usize, state: usize) -> Made {
        let rest = format!("{variable} {}{}", ["-", ""][state], variable + 1);
        self.add('L', rest, 1 << variable, |joint| {
            f64::from(joint >> variable & 1 == state)
        })
    }

    fn decision(&mut self, elements: &[(Made, Made)]) -> Made {
        let mut rest = format!("0 {}", elements.len());
        let mut weights = vec![1.0; elements.len()];
        for ((prime, sub), weight) in elements.iter().zip(&mut weights) {
            rest += &format!(" {} {}", prime.id, sub.id);
            if self.has_weights {
                *weight = [1.0, 0.5, 0.5, 1e-5, self.rng.f64()][self.rng.usize(..5)];
                rest += &format!(" {}", f64::ln(*weight));
            }
        }
        let variables = (elements.iter()).fold(0, |all, (a, b)| all | a.variables | b.variables);
        self.add('D', rest, variables, |joint| {
            let terms = elements.iter().zip(&weights);
            terms
                .map(|((a, b), weight)| a.values[joint] * b.values[joint] * weight)
                .sum()
        })
    }

    /// Over some of these variables, of which there is at least one.
    fn node(&mut self, open: u32) -> Made {
        let fitting = Vec::from_iter(self.made.iter().filter(|one| one.variables & !open == 0));
        if let Some(&known) = self.rng.choice(&fitting).filter(|_| self.rng.u8(..4) == 0) {
            return known.clone();
        }
        let members = Vec::from_iter((0..self.count).filter(|at| open >> at & 1 == 1));
        let variable = self.rng.choice(members).unwrap();
        let (rest, state) = (open & !(1 << variable), self.rng.usize(..2));
        let some = self.rng.u32(..) & rest;
        match self.rng.u8(..16) {
            0 => self.add(
                'F',
                ["", "0"][usize::from(self.has_weights)].into(),
                0,
                |_| 0.0,
            ),
            _ if rest == 0 => self.literal(variable, state),
            // Only a circuit with weights may count a joint state twice.
            1..8 if some != 0 => {
                let count = if self.has_weights {
                    self.rng.usize(1..5)
                } else {
                    1
                };
                let element = |_| (self.node(some), self.node(open & !some));
                let elements = Vec::from_iter((0..count).map(element));
                self.decision(&elements)
            }
            _ => {
                let elements = [0, 1].map(|state| (self.literal(variable, state), self.node(rest)));
                self.decision(&elements)
            }
        }
    }
}

#[test]
fn random_circuits_agree_with_the_sums_over_their_joint_states() {
    let mut possible = 0;
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (count, has_weights) = (rng.usize(1..=7), seed % 2 == 1);
        let (lines, made) = (Vec::new(), Vec::new());
        let mut maker = Maker {
            rng: rng.fork(),
            count,
            has_weights,
            lines,
            made,
        };
        let mut root = maker.node((1 << count) - 1);
        // Only a literal tells a PSDD's last variable.
        maker.literal(count - 1, 0);
        let root_line = maker.lines[root.id].replacen(&format!(" {} ", root.id), " 9999999 ", 1);
        maker.lines.push(root_line);
        let header = ["sdd", "psdd"][usize::from(has_weights)];
        let text = format!("{header} {}\n{}", maker.lines.len(), maker.lines.join("\n"));
        let leaves = String::from_iter((0..count).map(|at| format!("L {at} {}\n", at + 1)));
        let vtree = format!("vtree {count}\n{leaves}");
        let circuit = parse_with_vtree("c", text.as_bytes(), vtree.as_bytes())
            .unwrap()
            .network;

        let (variable, weight) = (rng.usize(..count), [0.0, 1.0, 0.3, 40.0][rng.usize(..4)]);
        let line = format!("c p weight -{} {weight} 0", variable + 1);
        let circuit = parse_literal_weights(&circuit, line.as_bytes())
            .unwrap()
            .network;
        let (seen, state) = (rng.usize(..count), rng.usize(..2));
        for (joint, value) in root.values.iter_mut().enumerate() {
            *value *= [weight, 1.0][joint >> variable & 1] * f64::from(joint >> seen & 1 == state);
        }
        let total: f64 = root.values.iter().sum();
        let (val, posteriors) = solve(&circuit, &[(VariableId(seen as u32), state)]);
        assert!(
            (val.to_f64() - total).abs() <= 1e-12 * total,
            "{seed}: {val} for {total}"
        );
        for (indicator, found) in posteriors.into_iter().enumerate() {
            let agreeing =
                (0..1 << count).filter(|joint| joint >> (indicator / 2) & 1 == indicator % 2);
            let expected = agreeing.map(|joint| root.values[joint]).sum::<f64>() / total;
            assert!(
                (found - expected).abs() <= 1e-12 * expected,
                "{seed}: {found} for {expected}"
            );
        }
        possible += usize::from(total > 0.0);
    }
    assert!(possible > 200, "{possible}");
}
