//! Every kind of design passes Verilator's lint, whatever the user's names.

use crate::contents;
use crate::run::Folder;
use crate::tools::attempt;

const DIRECTIVES: [&str; 4] = ["verilator", "synopsys", "synthesis", "pragma"];

/// Each name is the first word of some tool's directive.
fn network() -> String {
    let variable = |name| {
        format!(
            "variable {name} {{ type discrete [2] {{ \"synthesis translate_off\", verilator }}; }}\n\
             probability ({name}) {{ table 0.25, 0.75; }}\n"
        )
    };
    "network verilator {}\n".to_owned() + &DIRECTIVES.map(variable).concat()
}

fn starts_a_directive(line: &str) -> bool {
    let comments = ["//", "/*"]
        .iter()
        .flat_map(|mark| line.split(mark).skip(1));
    comments.map(str::trim_start).any(|comment| {
        let comment = comment.to_ascii_lowercase();
        !comment.starts_with("verilator lint_")
            && DIRECTIVES.iter().any(|word| comment.starts_with(word))
    })
}

/// Verilator 5.052 warns of these, and 5.006 knows neither the warning nor its waiver. A clock that
/// only an `initial` drives is no matter.
fn initialises_in_a_declaration(line: &str) -> bool {
    let code = line.split("//").next().unwrap().replace("clk = ", "");
    let code = code.rsplit("*)").next().unwrap();
    let mut words = code.split_whitespace().skip_while(|&word| word == "output");
    matches!(words.next(), Some("reg" | "integer")) && words.any(|word| word == "=")
}

#[test]
fn every_kind_of_design_lints_clean_and_no_name_becomes_a_directive() {
    for kind in [
        "--pes 2 --lanes 2 --interleave 2 --outputs all --posteriors --alarm pragma=verilator:0.5",
        "--pes 1 --mpe",
        "--pes 1 --loadable",
        "--pes 1 --program-memory axi",
        "--pes 1 --program-memory spram --board icebreaker",
        "--architecture unrolled --posteriors",
        "--architecture unrolled --posteriors --protect",
    ] {
        let folder = Folder::new();
        folder.write("n.bif", network());
        folder.json(&format!("build n.bif -o d {kind}"));
        let mut tops = Vec::new();
        for (path, bytes) in contents(&folder.path("d")) {
            let (path, text) = (path.to_str().unwrap(), String::from_utf8(bytes).unwrap());
            let is_verilog = path.ends_with(".v") || path.ends_with(".vh");
            for line in text.lines().filter(|_| is_verilog) {
                assert!(!starts_a_directive(line), "{path}: {line}");
                assert!(!initialises_in_a_declaration(line), "{path}: {line}");
            }
            let endings = ["_axil.v", "_named.v", "_bench.v", "_system.v", "_timing.v"];
            if endings.iter().any(|ending| path.ends_with(ending)) {
                tops.push(path.to_owned());
            }
        }
        assert!(tops.len() >= 3, "{tops:?}");
        for top in tops {
            let line = format!("--lint-only -Wall --timing -y . -y axil -y board -y synth {top}");
            let flags: Vec<_> = line.split(' ').collect();
            let (passed, printed) = attempt(&folder.path("d"), "verilator", &flags);
            assert!(passed, "{kind}: {printed}");
        }
    }
}
