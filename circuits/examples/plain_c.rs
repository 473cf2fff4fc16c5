//! Prints a circuit as the plainest C: one statement for each sum, and no checks. The benchmark
//! measures `valpd emit-c` against it.
//!
//! `cargo run -p valpd-circuits --example plain_c -- NETWORK`
//!
//! The text is a function's body. It needs the type `real`, and the macros `VALUE`, `IN` and `OUT`.

use std::error::Error;
use std::path::Path;

use valpd_circuits::circuit::{Input, Node, Term};
use valpd_circuits::compile::{Search, compile};
use valpd_circuits::engine::Features;
use valpd_circuits::formats::{self, ReadOptions};

fn product(term: &Term) -> String {
    let factors: Vec<_> = term
        .factors()
        .map(|id| format!("v{}", id.index()))
        .collect();
    factors.join(" * ")
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: plain_c NETWORK")?;
    let network = formats::load(Path::new(&path), &ReadOptions::default())?.network;
    let circuit = compile(&network, &Features::default(), &Search::default())?.circuit;
    for (id, node) in circuit.nodes() {
        let value = match node {
            Node::Input(Input::Indicator(index)) => format!("IN({index})"),
            Node::Constant(value) => format!("(real){:e}", value.to_f64()),
            Node::Dot(terms) => terms.iter().map(product).collect::<Vec<_>>().join(" + "),
            other => return Err(format!("{other:?} is not in a circuit of this kind").into()),
        };
        let kind = if matches!(node, Node::Constant(_)) {
            "real"
        } else {
            "VALUE"
        };
        println!("const {kind} v{} = {value};", id.index());
    }
    for (position, (_, id)) in circuit.outputs().iter().enumerate() {
        println!("OUT({position}) = v{};", id.index());
    }
    Ok(())
}
