//! Others ask a core what it can do, and never which one it is.

use valpd_hdlgen::Architecture;

use crate::sources;

const FOLDERS: [&str; 6] = [
    "fpga/src",
    "hdlgen/src",
    "python/src",
    "simulator/src",
    "src",
    "testbenches/src",
];

/// The lists of kinds, a public function that names one, and the random designs of the tests.
const MAY_NAME_ANY: [&str; 5] = [
    "hdlgen/src/cores/mod.rs",
    "simulator/src/cores/mod.rs",
    "testbenches/src/verify/cores/mod.rs",
    "hdlgen/src/plan/unrolled.rs",
    "hdlgen/src/testing.rs",
];

/// What tells a core from the others without its name.
const DETOURS: [&str; 5] = [
    "downcast",
    ".operators {",
    "operators.is_some()",
    "operators.is_none()",
    "pes == 0",
];

fn is_in_folder_of(path: &str, core: Architecture) -> bool {
    path.contains(&format!("/cores/{core}"))
}

/// The ways in which code can name a core. A message to the user may.
fn names(core: Architecture) -> [String; 8] {
    [
        format!("Architecture::{core:?}"),
        format!("{core:?}Core"),
        format!("{core}::"),
        format!("::{core}"),
        format!(".{core}()"),
        format!("interface().{core}"),
        format!("plan_{core}"),
        format!("== \"{core}\""),
    ]
}

fn breaches(path: &str, code: &str) -> Vec<String> {
    let cores = || Architecture::ALL.iter().copied();
    let others = cores().filter(|&core| !is_in_folder_of(path, core));
    let mut signs = Vec::from_iter(others.flat_map(names));
    if !cores().any(|core| is_in_folder_of(path, core)) {
        signs.extend(DETOURS.map(String::from));
    }
    signs.retain(|sign| code.contains(sign) && !MAY_NAME_ANY.contains(&path));
    Vec::from_iter(signs.iter().map(|sign| format!("{path} has `{sign}`")))
}

#[test]
fn nothing_outside_a_cores_folders_tests_for_it() {
    let files = FOLDERS.into_iter().flat_map(sources);
    let found = Vec::from_iter(files.flat_map(|(path, code)| breaches(&path, &code)));
    assert!(
        found.is_empty(),
        "ask for a capability:\n{}",
        found.join("\n")
    );
}

#[test]
fn a_core_may_name_itself_alone() {
    let code = "core.downcast_ref::<UnrolledCore>()";
    assert_eq!(breaches("simulator/src/cores/unrolled.rs", code).len(), 0);
    assert_eq!(
        breaches("simulator/src/cores/scheduled/mod.rs", code).len(),
        1
    );
    assert_eq!(breaches("src/build.rs", code).len(), 2);
}
