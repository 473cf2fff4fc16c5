//! All the C that valpd writes, for microcontrollers, as C++, and in one translation unit.

use crate::program::{WARNINGS, shell};
use crate::run::Folder;

/// Its `int` has 16 bits, and its `double` 32.
const AVR: &str = "avr-gcc -mmcu=atmega2560 -std=c99";
const AVR_CXX: &str = "avr-gcc -mmcu=atmega2560 -xc++ -std=c++11";
const ARM: &str = "arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb -std=c99";
const CXX: &str = "c++ -xc++ -std=c++11";
const CLANG_CXX: &str = "clang -xc++ -std=c++20";

/// Compiles the files as one unit, and checks each alone.
fn compile(folder: &Folder, compilers: &[&str], files: &str) {
    shell(
        folder,
        &format!(r#"printf '#include "%s"\n' {files} > unit.c"#),
    );
    for compiler in compilers {
        let line = format!("{compiler} {WARNINGS} -pedantic-errors");
        shell(
            folder,
            &format!("{line} -c unit.c && {line} -fsyntax-only {files}"),
        );
    }
}

/// A chain of `count` variables with two states.
fn chain(count: usize) -> String {
    let link = |at: usize| {
        let table = match at.checked_sub(1) {
            None => "(x0) { table 0.25, 0.75; }".to_owned(),
            Some(last) => format!("(x{at} | x{last}) {{ (a) 0.5, 0.5; (b) 0.25, 0.75; }}"),
        };
        format!("variable x{at} {{ type discrete [2] {{ a, b }}; }}\nprobability {table}\n")
    };
    "network chain {}\n".to_owned() + &String::from_iter((0..count).map(link))
}

#[test]
fn every_kind_of_emitted_source_compiles_everywhere() {
    let folder = Folder::new();
    folder.write("part.xdsl", crate::filter::part(0.1, 0.2));
    let kinds = [
        "figure5",
        "figure5 --outputs val",
        "figure5 --outputs all",
        "figure5 --mpe",
        "part.xdsl",
    ];
    for precision in ["f32", "f64"] {
        for form in ["code", "tables"] {
            for (number, kind) in kinds.iter().enumerate() {
                folder.json(&format!(
                    "emit-c {kind} -o {precision} --name {form}{number}_{precision} \
                     --precision {precision} --form {form}"
                ));
            }
        }
    }
    compile(&folder, &[AVR, AVR_CXX], "f32/*.c");
    compile(&folder, &[ARM, CXX, CLANG_CXX], "f32/*.c f64/*.c");
    shell(
        &folder,
        "avr-gcc -mmcu=atmega328p -xc++ -std=gnu++98 -fsyntax-only f32/*.h",
    );
    let refusal = shell(&folder, &format!("! {AVR} -c f64/code0_f64.c 2>&1"));
    assert!(refusal.contains("--precision f32"), "{refusal}");
}

#[test]
fn every_kind_of_designs_host_code_compiles_everywhere() {
    let folder = Folder::new();
    let kinds = [
        "--pes 1 --posteriors --alarm A=true:0.5",
        "--pes 1 --lanes 2 --outputs all --posteriors --format e11m30",
        "--pes 1 --mpe",
        "--pes 1 --loadable",
        "--pes 1 --program-memory axi",
        "--pes 1 --program-memory spram --device ice40-up5k",
        "--architecture unrolled",
    ];
    for (number, kind) in kinds.iter().enumerate() {
        folder.json(&format!(
            "build figure5 -o d{number} --name core{number} {kind}"
        ));
    }
    compile(&folder, &[AVR, AVR_CXX, ARM, CXX, CLANG_CXX], "d?/host/*.c");

    // The core's 30 fraction bits are more than the AVR's double holds.
    folder.write(
        "bound.c",
        "#include \"d1/host/core1_network.c\"\nvoid is_tight(void), is_wide(void);\n\
         void tell(void) { core1_network.error_bound < 1.8e-7 ? is_tight() : is_wide(); }\n",
    );
    for (compiler, call) in [(ARM, "is_tight"), (AVR, "is_wide")] {
        let assembly = shell(
            &folder,
            &format!("{compiler} -O2 -S bound.c && cat bound.s"),
        );
        let calls: Vec<_> = assembly.lines().filter(|l| l.contains("is_")).collect();
        assert!(calls.len() == 1 && calls[0].contains(call), "{calls:?}");
    }
}

#[test]
fn two_sources_in_one_unit_each_give_their_own_answer() {
    let folder = Folder::new();
    folder.write("chain.bif", chain(2));
    folder.json("emit-c chain.bif -o . --precision f64 --form tables");
    folder.json("emit-c figure5 -o . --precision f32");
    folder.write(
        "main.c",
        r#"#include <stdio.h>
#include "chain.c"
#include "figure5.c"
int main(void) {
    static chain_work first;
    static figure5_work second;
    const uint32_t states[] = {CHAIN_UNKNOWN, 0};
    double real;
    float ONE;
    chain_infer(&first, states, &real, NULL);
    figure5_infer(&second, states, &ONE, NULL);
    printf("%.4f %.4f", real, (double)ONE);
}
"#,
    );
    let line = format!("cc -std=c99 {WARNINGS} main.c && ./a.out");
    assert_eq!(shell(&folder, &line), "0.3125 0.5900");
}

#[test]
fn what_a_small_processor_cannot_address_is_left_out_or_refused() {
    let folder = Folder::new();
    folder.write("chain.bif", chain(150));
    folder.json("emit-c chain.bif -o . --precision f32 --form tables");
    for (compiler, has_batches) in [(AVR, false), (ARM, true)] {
        let line = format!("{compiler} {WARNINGS} -S chain.c && cat chain.s");
        let assembly = shell(&folder, &line);
        assert!(assembly.contains("chain_infer:"));
        assert_eq!(assembly.contains("chain_infer_batch:"), has_batches);
    }

    folder.write("wide.uai", "MARKOV\n1\n5000\n0\n");
    folder.json("emit-c wide.uai -o . --precision f32");
    let refusal = shell(&folder, &format!("! {AVR} -fsyntax-only wide.c 2>&1"));
    assert!(refusal.contains("workspace is too large"), "{refusal}");

    folder.json("build chain.bif -o d --pes 8 --effort 1 --program-memory axi");
    compile(&folder, &[AVR], "d/host/chain_driver.c");
    let refusal = shell(&folder, &format!("! {AVR} -c d/host/chain_image.c 2>&1"));
    assert!(refusal.contains("image is too large"), "{refusal}");
}
