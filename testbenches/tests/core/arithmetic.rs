//! The multiplier, the adder and the reciprocal unit against their Rust model.

use std::fmt::Write;
use std::process::Command;

use valpd_hdlgen::cores::scheduled::verilog::MODULES;
use valpd_hdlgen::internals::Word;
use valpd_hdlgen::{Format, Widths};
use valpd_testbenches::verilate::{Sources, verilate};

fn top(formats: &[Format]) -> String {
    let mut text = "module top(input clk, start, input [2:0] format, input [63:0] a, b, output [63:0] product, sum, reciprocal);
        wire [63:0] p [0:7], s [0:7], r [0:7];
        assign {product, sum, reciprocal} = {p[format], s[format], r[format]};\n"
        .to_owned();
    for (n, format) in formats.iter().enumerate() {
        let (e, m, bias) = (
            format.widths().exponent_bits(),
            format.widths().fraction_bits(),
            format.bias(),
        );
        let top = e + m;
        writeln!(
            text,
            "wire [{top}:0] p{n}, s{n}, r{n}; assign p[{n}] = p{n}, s[{n}] = s{n}, r[{n}] = r{n};
            valpd_multiplier #({e}, {m}, {bias}) m{n}(clk, a[{top}:0], b[{top}:0], 1'b0, p{n});
            valpd_adder #({e}, {m}) a{n}(clk, a[{top}:0], b[{top}:0], 1'b0, s{n});
            valpd_reciprocal #({e}, {m}, {bias}) d{n}(clk, start, a[{top}:0], r{n});"
        )
        .unwrap();
    }
    text + "endmodule\n"
}

#[test]
fn the_verilog_equals_the_model_on_every_small_pair_and_on_random_wide_ones() {
    let formats = [
        (4, 3, 9),
        (3, 4, 7),
        (9, 17, 400),
        (8, 15, 127),
        (3, 28, 2),
        (11, 52, 1023),
    ]
    .map(|(e, m, bias)| Format::new(Widths::new(e, m).unwrap(), bias));
    let mut rng = fastrand::Rng::with_seed(1);
    let mut pairs = Vec::new();
    for (index, format) in formats.iter().enumerate() {
        let m = format.widths().fraction_bits();
        if format.widths().word_bits() == 8 {
            pairs.extend((0..1 << 16).map(|bits| (index, bits >> 8, bits & 255)));
            continue;
        }
        for _ in 0..25_000 {
            // Near exponents, and runs of equal bits, reach the ties and the carries.
            let a = rng.u64(..);
            let b = if rng.bool() {
                rng.u64(..)
            } else {
                a.wrapping_add(rng.u64(..u64::from(m + 4) << m))
            };
            let [a, b] = [a, b].map(|word| {
                let run = (1 << rng.u32(..=m)) - 1;
                [word, word | run, word & !run][rng.usize(..3)] & format.mask()
            });
            pairs.push((index, a, b));
        }
    }

    let mut files: Vec<_> = MODULES
        .iter()
        .filter(|(name, _)| ["adder", "multiplier", "reciprocal", "round"].contains(name))
        .map(|(name, text)| (format!("{name}.v"), text.to_string()))
        .collect();
    files.push(("top.v".into(), top(&formats)));
    files.push(("harness.cpp".into(), include_str!("arithmetic.cpp").into()));
    let executable = verilate(&Sources {
        top: "top".into(),
        files,
        flags: Vec::new(),
    })
    .unwrap();
    let job = |&(index, a, b): &(usize, u64, u64)| {
        [
            index as u64,
            u64::from(formats[index].widths().fraction_bits() + 3),
            a,
            b,
        ]
    };
    let input = executable.path.with_extension("pairs");
    std::fs::write(
        &input,
        pairs
            .iter()
            .flat_map(job)
            .flat_map(u64::to_ne_bytes)
            .collect::<Vec<_>>(),
    )
    .unwrap();
    let output = Command::new(&executable.path)
        .arg(input)
        .output()
        .unwrap()
        .stdout;

    let words: Vec<u64> = output
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| u64::from_ne_bytes(bytes))
        .collect();
    assert_eq!(words.len(), 3 * pairs.len());
    for (&(index, a, b), found) in pairs.iter().zip(words.chunks(3)) {
        let format = formats[index];
        let model = [
            u64::multiply(format, a, b),
            u64::add(format, a, b),
            format.reciprocal(a),
        ];
        assert_eq!(found, model, "{format:?}: {a:#x}, {b:#x}");
        if format.widths().word_bits() <= 32 {
            let narrow = [
                u32::multiply(format, a as u32, b as u32),
                u32::add(format, a as u32, b as u32),
            ];
            assert_eq!(
                found[..2],
                narrow.map(u64::from),
                "{format:?}: {a:#x}, {b:#x}"
            );
        }
    }
}
