//! No modules with one parent import each other in a circle, at any depth. A module's own file and
//! its children may share names, and a name that a parent hands on counts as its origin's.

use std::collections::BTreeMap;

use crate::sources;

/// From the crate's root.
type Path = Vec<String>;
/// For each module, the siblings that it imports, each with a file that does.
type Imports = BTreeMap<Path, BTreeMap<Path, String>>;

fn module_of(file: &str) -> Path {
    let parts = file.trim_end_matches(".rs").split('/').skip(2);
    let parts = parts.filter(|part| !["mod", "lib"].contains(part));
    parts.map(String::from).collect()
}

/// Takes `a::{b, c::d}` from the start of `text`, and gives `a::b` and `a::c::d`.
fn take_paths(text: &mut &str, mut path: Path) -> Vec<Path> {
    if let Some(rest) = text.strip_prefix('{') {
        *text = rest.trim_start();
        let mut paths = Vec::new();
        while !text.starts_with('}') {
            paths.extend(take_paths(text, path.clone()));
            *text = text[text.find([',', '}']).unwrap()..].trim_start_matches([',', ' ', '\n']);
        }
        *text = &text[1..];
        return paths;
    }
    let length = text.find(|c: char| !c.is_alphanumeric() && c != '_');
    let (name, rest) = text.split_at(length.unwrap_or(text.len()));
    match name {
        "crate" => path.clear(),
        "super" => drop(path.pop()),
        "self" | "" => {}
        _ => path.push(name.to_owned()),
    }
    *text = rest.strip_prefix("::").unwrap_or(rest);
    match rest.starts_with("::") {
        true => take_paths(text, path),
        false => vec![path],
    }
}

/// The paths that begin at each `mark` in the code of `module`.
fn paths_at(code: &str, mark: &str, module: &Path) -> Vec<Path> {
    let starts = code.match_indices(mark).map(|(at, _)| at);
    let starts = starts.filter(|&at| !code[..at].ends_with("::") && !code[..at].ends_with("(in "));
    let paths = |at: usize| take_paths(&mut code[at..].trim_start_matches("use "), module.clone());
    starts.flat_map(paths).collect()
}

fn imports(files: &[(String, String)]) -> Imports {
    let mut origins = BTreeMap::new();
    for (file, code) in files {
        let module = module_of(file);
        for origin in paths_at(code, "use ", &module) {
            let alias = [&module[..], &origin[origin.len().saturating_sub(1)..]].concat();
            origins.insert(alias, origin);
        }
    }
    let mut imports = Imports::new();
    for (file, code) in files {
        let module = module_of(file);
        let marks = ["crate::", "super::"].into_iter();
        for mut path in marks.flat_map(|mark| paths_at(code, mark, &module)) {
            let shared = |path: &Path| module.iter().zip(path).take_while(|(a, b)| a == b).count();
            while let Some((start, rest)) = path.split_at_checked(shared(&path) + 1) {
                match origins.get(start).filter(|&origin| origin != start) {
                    Some(origin) => path = [origin, rest].concat(),
                    None => break,
                }
            }
            let depth = shared(&path) + 1;
            if let Some((from, to)) = module.get(..depth).zip(path.get(..depth)) {
                let siblings = imports.entry(from.to_vec()).or_default();
                siblings.insert(to.to_vec(), file.clone());
            }
        }
    }
    imports
}

fn leads_to(imports: &Imports, from: &Path, goal: &Path) -> bool {
    let (mut seen, mut next) = (vec![from], 0);
    while let Some(&module) = seen.get(next) {
        for sibling in imports.get(module).into_iter().flat_map(BTreeMap::keys) {
            seen.extend((!seen.contains(&sibling)).then_some(sibling));
        }
        next += 1;
    }
    seen.contains(&goal)
}

/// Each import that is part of a circle.
fn circles(files: &[(String, String)]) -> Vec<String> {
    let (imports, mut found) = (imports(files), Vec::new());
    for (from, siblings) in &imports {
        let circling = siblings
            .iter()
            .filter(|(to, _)| leads_to(&imports, to, from));
        found.extend(circling.map(|(to, file)| format!("{file} imports {}", to.join("::"))));
    }
    found
}

#[test]
fn the_imports_have_no_circle() {
    let found = circles(&sources("hdlgen/src"));
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_planted_circle_is_found() {
    for (file, import, module) in [
        (
            "cores/unrolled/core.rs",
            "use crate::{Load, Design};",
            "design",
        ),
        (
            "cores/seam/built.rs",
            "use super::super::unrolled;",
            "cores::unrolled",
        ),
        (
            "cores/scheduled/image.rs",
            "crate::cores::scheduled::ScheduledCore::open",
            "cores::scheduled::core",
        ),
    ] {
        let (mut files, file) = (sources("hdlgen/src"), format!("hdlgen/src/{file}"));
        files.push((file.clone(), import.to_owned()));
        let expected = format!("{file} imports {module}");
        assert!(circles(&files).contains(&expected), "{expected}");
    }
}
