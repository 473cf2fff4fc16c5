//! Verilator is slow to compile, so a design gets all its faults at once, and a file that is read as
//! the simulation starts turns one of them on.

use std::path::Path;

use valpd_hdlgen::Design;
use valpd_testbenches::verify::{Mismatch, verify};

const SWITCH: &str = "  reg [7:0] planted [0:0];\n  initial $readmemh(\"planted.hex\", planted);\n";

/// The text before an expression, that expression, and the wrong one.
pub type Fault = (&'static str, &'static str, &'static str);

/// The text with a switch in each module, and fault n on while the switch is `before` + n + 1.
pub fn plant(text: &str, faults: &[Fault], before: usize) -> String {
    let mut text = text.replace("\n);\n", &format!("\n);\n{SWITCH}"));
    for (number, (before, right, wrong)) in (before + 1..).zip(faults) {
        let sound = format!("{before}{right}");
        assert_eq!(text.matches(&sound).count(), 1, "{sound}");
        let both = format!("{before}(planted[0] == {number} ? {wrong} : {right})");
        text = text.replace(&sound, &both);
    }
    text
}

/// Of `verify` with the switch so; 0 turns no fault on.
pub fn first_mismatch(folder: &Path, switch: usize) -> Option<Mismatch> {
    std::fs::write(folder.join("planted.hex"), format!("{switch:x}\n")).unwrap();
    let report = verify(folder, &Default::default()).unwrap();
    report.first_mismatches.into_iter().next()
}

/// Plants faults in a design's modules. It must pass with none on, and fail with each.
pub fn assert_each_is_caught(design: &Design, faults: &[(&str, &[Fault])]) {
    let folder = tempfile::tempdir().unwrap();
    design.write(folder.path()).unwrap();
    let mut planted = 0;
    for (module, faults) in faults {
        let subfolder = if *module == "axil" { "axil/" } else { "" };
        let path = folder
            .path()
            .join(format!("{subfolder}{}_{module}.v", design.name()));
        let text = plant(&std::fs::read_to_string(&path).unwrap(), faults, planted);
        std::fs::write(&path, text).unwrap();
        planted += faults.len();
    }
    assert_eq!(first_mismatch(folder.path(), 0), None);
    for switch in 1..=planted {
        let found = first_mismatch(folder.path(), switch);
        assert!(found.is_some(), "fault {switch}");
    }
}
