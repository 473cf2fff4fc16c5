//! Damaged fixtures give a result or a diagnostic that renders, and never a panic.

use fastrand::Rng;
use valpd_circuits::Result;
use valpd_circuits::formats;

use crate::literals::{choice, with_vtree};
use crate::support::*;

const ROUNDS: usize = 2000;
const SPLINTERS: [&str; 24] = [
    "\"",
    "\\",
    "(",
    ")",
    "{",
    "}",
    ";",
    ",",
    "|",
    "<",
    ">",
    "&",
    "$",
    "/*",
    "%",
    "\n",
    "\0",
    "é",
    "-",
    "0",
    "1e999",
    "18446744073709551615",
    "\u{feff}",
    "\\u",
];

fn mutate(rng: &mut Rng, text: &str) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = (start + rng.usize(..3).pow(rng.u32(1..6))).min(bytes.len());
        let other = rng.usize(..text.len());
        let replacement = match rng.u8(..9) {
            0 => {
                bytes.truncate(start);
                continue;
            }
            1 | 2 => Vec::new(),
            3 => vec![rng.u8(..)],
            4 => bytes[start..end].repeat(2),
            5 => text.bytes().skip(other).take(rng.usize(..40)).collect(),
            _ => rng.choice(SPLINTERS).unwrap().into(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

fn survives(extension: &str, read: impl Fn(&[u8]) -> Result<()>) {
    text_survives(extension, &fixture(extension), read);
}

fn text_survives(extension: &str, text: &str, read: impl Fn(&[u8]) -> Result<()>) {
    let (mut rng, mut refused) = (Rng::with_seed(5), 0);
    for _ in 0..ROUNDS {
        if let Err(error) = read(&mutate(&mut rng, text)) {
            let shown = render(&error);
            assert!(
                !error.remedy().is_empty() && !shown.contains("Failed to read"),
                "{shown}"
            );
            assert!(
                shown.chars().all(|c| !c.is_control() || "\n\t".contains(c)),
                "{shown:?}"
            );
            refused += 1;
        }
    }
    assert!(0 < refused && refused < ROUNDS, "{extension}: {refused}");
}

#[test]
fn networks() {
    for extension in NAMED {
        survives(extension, |bytes| {
            let read = parse(bytes)?.network;
            assert_eq!(network(formats::write_bif(&read).unwrap()), read);
            Ok(())
        });
    }
    survives("uai", |bytes| parse(bytes).map(drop));
}

#[test]
fn dynamic_networks() {
    text_survives("xdsl", crate::time::PLATE, |bytes| parse(bytes).map(drop));
    text_survives("oobn", crate::time::CLONES, |bytes| parse(bytes).map(drop));
}

#[test]
fn circuits() {
    let (circuit, map) = (fixture("ac"), fixture("lmap"));
    survives("ac", |bytes| {
        formats::parse_ace("a", bytes, map.as_bytes()).map(drop)
    });
    survives("lmap", |bytes| {
        formats::parse_ace("a", circuit.as_bytes(), bytes).map(drop)
    });
}

#[test]
fn circuits_of_literals() {
    for extension in ["psdd", "sdd", "c2d", "d4"] {
        text_survives(extension, &choice(extension), |bytes| {
            with_vtree(bytes).map(drop)
        });
    }
    let (sdd, circuit) = (choice("sdd"), network(choice("c2d")));
    text_survives("vtree", &choice("vtree"), |bytes| {
        formats::parse_with_vtree("a", sdd.as_bytes(), bytes).map(drop)
    });
    text_survives("weights", &choice("weights"), |bytes| {
        formats::parse_literal_weights(&circuit, bytes).map(drop)
    });
}

#[test]
fn evidence_and_cases() {
    let network = lopsided();
    survives("evid", |bytes| {
        formats::parse_evidence("a", bytes, &network).map(drop)
    });
    survives("csv", |bytes| read_cases(&network, bytes).map(drop));
}

#[test]
fn diagrams() {
    for extension in crate::diagrams::FORMATS {
        let text = crate::diagrams::picnic(extension);
        text_survives(extension, &text, |bytes| parse(bytes).map(drop));
    }
}
