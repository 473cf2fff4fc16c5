//! Outside programs on a design folder.

use std::fs;
use std::path::Path;
use std::process::Command;

/// Whether the program succeeded in this folder, and all that it printed.
pub fn attempt(folder: &Path, program: &str, arguments: &[&str]) -> (bool, String) {
    let output = Command::new(program)
        .args(arguments)
        .current_dir(folder)
        .output();
    let output = output.unwrap_or_else(|e| panic!("{program}: {e}; run scripts/setup --tests"));
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    (output.status.success(), printed)
}

/// Runs a Verilog tool on every `.v` file in the folder itself. It must succeed without a word.
#[track_caller]
pub fn compile(folder: &Path, program: &str, flags: &[&str]) {
    let entries = fs::read_dir(folder).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let files: Vec<String> = names.filter(|name| name.ends_with(".v")).collect();
    let mut arguments = flags.to_vec();
    arguments.extend(files.iter().map(String::as_str));
    assert_eq!(attempt(folder, program, &arguments), (true, String::new()));
}
