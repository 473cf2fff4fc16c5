//! Repeats the calls that were recorded with a release's binary.

use std::collections::BTreeMap;
use std::fs;
use std::process::Output;

use serde::Deserialize;
use serde_json::Value;
use valpd_frozen::recorded;

use crate::files::copy;
use crate::interfaces::{compare_c_names, compare_declarations, compare_functions, compare_ports};
use crate::pattern::compare;
use crate::run::Folder;

/// A line of `calls.jsonl`. The maps are by file.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Call {
    line: String,
    status: i32,
    code: Option<String>,
    /// A pattern for the list of lines, if the call prints JSON.
    prints: Option<Value>,
    tolerance: f64,
    writes: Vec<String>,
    headers: BTreeMap<String, String>,
    ports: BTreeMap<String, Vec<String>>,
    functions: BTreeMap<String, Vec<String>>,
    declarations: BTreeMap<String, Vec<String>>,
    c_names: BTreeMap<String, BTreeMap<String, Value>>,
}

impl Call {
    fn repeat(&self, release: u32, folder: &Folder) -> Result<(), String> {
        let tools = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/releases/tools");
        let path = std::env::var("PATH").unwrap();
        let mut command = folder.command(&self.line, &[]);
        command
            .env("PATH", format!("{tools}:{path}"))
            .env("NETLISTS", folder.path("."));
        self.compare_output(release, &command.output().unwrap())?;
        self.compare_files(folder)
    }

    fn compare_output(&self, release: u32, output: &Output) -> Result<(), String> {
        let stderr = String::from_utf8_lossy(&output.stderr);
        if output.status.code() != Some(self.status) {
            return Err(format!(
                "{}, and was {}\n{stderr}",
                output.status, self.status
            ));
        }
        let code = stderr.lines().find_map(|line| line.strip_prefix("error: "));
        if self.code.is_some() && code != self.code.as_deref() {
            return Err(format!("the code is {code:?}, and was {:?}", self.code));
        }
        let Some(patterns) = &self.prints else {
            return Ok(());
        };
        let stdout = String::from_utf8_lossy(&output.stdout);
        let printed: Result<Vec<Value>, _> = stdout.lines().map(serde_json::from_str).collect();
        let mut printed = printed.map_err(|error| format!("a line is not JSON: {error}"))?;
        // Release 1 stopped at a bad case. The lines before it must hold, and more may follow.
        if release == 1 && self.status != 0 && self.line.contains("--cases") {
            printed.truncate(patterns.as_array().unwrap().len());
        }
        compare(patterns, &printed.into(), self.tolerance).map_err(|fault| format!("output{fault}"))
    }

    fn compare_files(&self, folder: &Folder) -> Result<(), String> {
        if let Some(name) = self.writes.iter().find(|name| !folder.path(name).exists()) {
            return Err(format!("{name} was not written"));
        }
        let check = |name: &str, compare: &dyn Fn(&str) -> Result<(), String>| {
            let text = fs::read_to_string(folder.path(name)).map_err(|error| error.to_string());
            text.and_then(|text| compare(&text))
                .map_err(|fault| format!("{name}: {fault}"))
        };
        for (name, header) in &self.headers {
            check(name, &|text| compare_header(header, text))?;
        }
        for (name, ports) in &self.ports {
            check(name, &|text| compare_ports(ports, text))?;
        }
        for (name, functions) in &self.functions {
            check(name, &|text| compare_functions(functions, text))?;
        }
        for (name, declarations) in &self.declarations {
            check(name, &|text| compare_declarations(declarations, text))?;
        }
        for (name, names) in &self.c_names {
            check(name, &|_| compare_c_names(names, &folder.path(name)))?;
        }
        Ok(())
    }
}

/// New columns go last, since a reader may count them.
fn compare_header(recorded: &str, table: &str) -> Result<(), String> {
    let header = table.lines().next().unwrap_or_default();
    if format!("{header},").starts_with(&format!("{recorded},")) {
        Ok(())
    } else {
        Err(format!("the header is {header}, and was {recorded}"))
    }
}

fn repeat_all(release: u32) {
    let folder = Folder::new();
    copy(&recorded(release, "inputs"), &folder.path("."));
    let calls = fs::read_to_string(recorded(release, "calls.jsonl")).unwrap();
    assert!(!calls.is_empty());
    let mut faults = Vec::new();
    for line in calls.lines() {
        let call: Call = serde_json::from_str(line).unwrap();
        if let Err(fault) = call.repeat(release, &folder) {
            faults.push(format!("valpd {}\n  {fault}", call.line));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_calls_of_release_1_give_what_they_gave() {
    repeat_all(1);
}

#[test]
fn the_calls_of_release_2_give_what_they_gave() {
    repeat_all(2);
}
