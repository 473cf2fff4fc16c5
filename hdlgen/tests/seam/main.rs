//! Reads the sources: the crate's modules are layers, and only a few places know which core they have.

mod identity;
mod layers;

use std::fs;
use std::path::Path;

/// The Rust files under `folder` of the workspace, by their paths from there. Comments and unit
/// tests are left out.
fn sources(folder: &str) -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut found = Vec::new();
    for entry in fs::read_dir(root.join(folder)).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let path = format!("{folder}/{name}");
        if root.join(&path).is_dir() {
            found.extend(sources(&path));
        } else if name.ends_with(".rs") && name != "tests.rs" {
            let text = fs::read_to_string(root.join(&path)).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let lines = code.lines().filter(|line| !line.trim().starts_with("//"));
            found.push((path, Vec::from_iter(lines).join("\n")));
        }
    }
    found.sort();
    found
}
