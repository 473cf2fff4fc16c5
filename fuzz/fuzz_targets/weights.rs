#![no_main]

use valpd_circuits::formats::{parse, parse_literal_weights};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let circuit = parse("fuzzed", b"nnf 1 0 4\nL 1", &Default::default());
    let circuit = circuit.expect("the circuit is valid").network;
    if let Err(error) = parse_literal_weights(&circuit, bytes) {
        valpd_fuzz::render(&error);
    }
});
