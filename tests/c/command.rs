//! `emit-c`, as a user runs it.

use std::fs;

use crate::program::{WARNINGS, shell};
use crate::run::Folder;

#[test]
fn the_manuals_example_prints_what_query_does() {
    let folder = Folder::new();
    let emitted = folder.json("emit-c sensor_node -o .");
    assert_eq!(emitted["range_proved"], true);
    let example = include_str!("../../docs/reference/c.md")
        .split("```c\n")
        .nth(1)
        .unwrap();
    folder.write("main.c", example.split("```").next().unwrap());
    let line = format!("cc -std=c99 {WARNINGS} main.c sensor_node.c && ./a.out");
    let printed: f64 = shell(&folder, &line).trim().parse().unwrap();
    let asked = folder.json("query sensor_node -e resets=brownout");
    let right = asked["marginals"]["battery"]["weak"].as_f64().unwrap();
    assert!((printed - right).abs() < 1e-5, "{printed} for {right}");
}

#[test]
fn each_part_compiles_alone_for_a_bare_risc_v() {
    let folder = Folder::new();
    let riscv = "clang --target=riscv32 -march=rv32im -ffreestanding -nostdlibinc -O1";
    for flags in [
        "--form code",
        "--form tables --outputs all",
        "--outputs val",
    ] {
        folder.json(&format!("emit-c figure5 -o . {flags}"));
        for (compiler, part) in [(riscv, "BATCH"), (riscv, "NAMES"), ("gcc", "SINGLE")] {
            let line = format!("{compiler} -std=c99 {WARNINGS} -DFIGURE5_NO_{part} -c figure5.c");
            let needed = shell(&folder, &format!("{line} && nm -u figure5.o"));
            let from_compiler = |line: &str| line.contains(" __") || line.contains(" mem");
            assert!(needed.lines().all(from_compiler), "{needed}");
        }
    }
}

#[test]
fn a_network_with_no_parameters_compiles() {
    let folder = Folder::new();
    folder.write("free.uai", "MARKOV\n1\n2\n0\n");
    folder.json("emit-c free.uai -o . --outputs all");
    assert_eq!(
        shell(&folder, &format!("cc -std=c99 {WARNINGS} -c free.c 2>&1")),
        ""
    );
}

#[test]
fn names_stay_text() {
    let names = [
        "*/ #error ??/",
        "@NAME@ valpd_x_KIND",
        "a b",
        "a-b",
        "да\\",
        &"y".repeat(5000),
    ];
    let variable = |name| {
        format!(
            "<VARIABLE><NAME>{name}</NAME><OUTCOME>{name}</OUTCOME><OUTCOME>\"</OUTCOME></VARIABLE>\
             <DEFINITION><FOR>{name}</FOR><TABLE>0.5 0.5</TABLE></DEFINITION>"
        )
    };
    let folder = Folder::new();
    let variables = names.map(variable).concat();
    folder.write(
        "float.xml",
        format!("<BIF><NETWORK><NAME>float</NAME>{variables}</NETWORK></BIF>"),
    );
    assert_eq!(
        folder.json("emit-c float.xml -o .")["name"],
        "network_float"
    );
    folder.json("emit-c float.xml -o . --name valpd --outputs all");
    folder.write(
        "main.c",
        "#include <stdio.h>\n#include \"valpd.h\"\n#include \"network_float.h\"\n\
         int main(void) {\n\
         for (uint32_t v = 0; valpd_variable_name(v); v++) puts(network_float_state_name(v, 0));\n}\n",
    );
    let line = format!("cc -std=c99 {WARNINGS} -I. *.c && ./a.out");
    assert_eq!(shell(&folder, &line), names.join("\n") + "\n");
    for name in ["../up", "9lives", "stdint"] {
        folder.refuses(
            &format!("emit-c figure5 -o . --name {name}"),
            &["cannot name", "for example"],
        );
    }
}

#[test]
fn only_its_own_unedited_files_are_replaced() {
    let folder = Folder::new();
    folder.json("emit-c figure5 -o out");
    let (header, source) = (folder.read("out/figure5.h"), folder.read("out/figure5.c"));
    let again = "emit-c figure5 -o out --precision f64";
    for (text, why) in [
        (format!("/* mine */\n{source}"), "was edited"),
        (format!("{source}int mine;\n"), "was edited"),
        ("int mine;\n".to_owned(), "was not written"),
    ] {
        folder.write("out/figure5.c", &text);
        folder.refuses(again, &["figure5.c", why]);
        assert!(folder.read("out/figure5.c") == text && folder.read("out/figure5.h") == header);
    }
    folder.write("out/figure5.c", source.replace('\n', "\r\n"));
    assert_eq!(folder.json(again)["precision"], "f64");
    assert_eq!(fs::read_dir(folder.path("out")).unwrap().count(), 2);
    assert!(shell(&folder, "! cc -ffast-math -c out/figure5.c 2>&1").contains("-fno-fast-math"));
    folder.write("out/figure5.h", header);
    assert!(shell(&folder, "! cc -c out/figure5.c 2>&1").contains("another circuit"));
}

#[test]
fn val_alone_has_no_posteriors() {
    let folder = Folder::new();
    let line = "emit-c figure5 -o . --outputs val";
    folder.refuses(
        &format!("{line} --posteriors"),
        &["posteriors-need-derivatives"],
    );
    folder.json(line);
    let header = folder.read("figure5.h");
    assert!(header.contains("use(pr_evidence)") && !header.contains("use(posteriors"));
}
