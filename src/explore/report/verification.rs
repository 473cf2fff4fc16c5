//! The record of `verify`, held against the folder as it is now.

use std::path::Path;

use serde::Serialize;
use serde_json::{Value, json};
use valpd_hdlgen::internals::record;

use crate::record::{Input, Run, changed_files};

/// The files that a sentence names; the others are counted.
const FILES_NAMED: usize = 12;

/// What the record of `verify` says of a design's files as they are now.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verified {
    /// No run is recorded.
    NoRecord,
    /// The record is damaged, or of a newer format.
    Unreadable,
    /// Every run was on other files.
    OutOfDate,
    /// A run on these files failed, whatever others did.
    Failed,
    /// The runs passed, but none compiled the named ports, or some Verilog that was edited.
    Incomplete,
    /// Every run on these files passed.
    Passed,
}

pub struct Section {
    pub state: Verified,
    /// That, for people.
    pub verdict: String,
    /// For the page, the latest first.
    pub current: Vec<Value>,
    pub earlier: Vec<Value>,
}

fn listed(files: &[String]) -> String {
    let mut names = files[..files.len().min(FILES_NAMED)].join(", ");
    if files.len() > FILES_NAMED {
        names += &format!(" and {} more", files.len() - FILES_NAMED);
    }
    names
}

fn what_changed(files: &[String]) -> String {
    let names = listed(files);
    match files.iter().any(|file| record::tells_of_a_build(file)) {
        true => format!("the design was built again, which changed {names}"),
        false => format!("{names} changed"),
    }
}

/// The flags that repeat a run.
fn flags(run: &Run) -> String {
    let options = &run.options;
    let input = |flag: &str, Input { name, checksum }: &Input| {
        let checksum = checksum.as_deref().unwrap_or("unknown");
        format!(" --{flag} {name} (checksum {checksum})")
    };
    let mut line = format!("--random {} --seed {}", options.random, options.seed);
    line.extend(options.cases.as_ref().map(|cases| input("cases", cases)));
    line.extend(
        options
            .program
            .as_ref()
            .map(|program| input("program", program)),
    );
    line.extend(options.exhaustive.then_some(" --exhaustive"));
    line.extend(options.netlist.then_some(" --netlist"));
    line.extend((options.upsets > 0).then(|| format!(" --upsets {}", options.upsets)));
    line
}

/// A run's heading, and its facts by name.
fn describe(run: &Run, changed: &[String]) -> Value {
    let mut facts = Vec::new();
    if !changed.is_empty() {
        facts.push(("out of date", what_changed(changed)));
    }
    facts.extend(run.failures.iter().map(|why| ("failure", why.clone())));
    if let Some(counts) = &run.counts {
        let mut cases = format!(
            "{} in {} cycles, {} of them compared with the reference and {} out of range; {} more at the named ports",
            counts.cases, counts.cycles, counts.compared, counts.out_of_range, counts.named_cases
        );
        cases.extend(
            (counts.combinations).map(|all| format!("; all {all} combinations of findings")),
        );
        let error = format!(
            "{:.1e} at most; the bound is {:.1e}",
            counts.max_relative_error, counts.error_bound
        );
        let mismatches = counts.mismatches.to_string();
        facts.extend([
            ("cases", cases),
            ("mismatches", mismatches),
            ("relative error", error),
        ]);
    }
    if let Some(upsets) = &run.upsets {
        let note = if upsets.protected {
            ""
        } else {
            "; the design is not protected"
        };
        facts.push(("upsets in memories", format!("{}{note}", upsets.memories)));
        facts.push(("upsets in registers", upsets.registers.to_string()));
    }
    if !run.edited_files.is_empty() {
        facts.push(("edited since the build", run.edited_files.join(", ")));
    }
    facts.push(("modules", Vec::from_iter(run.modules.clone()).join(", ")));
    let tools = run
        .tools
        .iter()
        .map(|(tool, version)| format!("{tool}: {version}"));
    facts.push(("tools", Vec::from_iter(tools).join("; ")));
    let files = run.files.iter();
    let files = files.map(|(file, checksum)| [file, checksum.as_deref().unwrap_or("missing")]);
    let outcome = if run.passed { "Passed" } else { "FAILED" };
    json!({
        "heading": format!("{outcome} at {}: verify {}", run.ended, flags(run)),
        "facts": facts,
        "files": Vec::from_iter(files),
    })
}

/// The verdict on runs that all passed, on the same files. It names the Verilog that none of them compiled.
fn passed(runs: &[&Run]) -> (Verified, String) {
    let mut verdict = format!(
        "`valpd verify` passed on these files (runs: {})",
        runs.len()
    );
    let is_left_out = |(file, checksum): &(&String, &Option<String>)| {
        let is_compiled = runs.iter().any(|run| run.compiled_files.contains(*file));
        file.ends_with(".v") && checksum.is_some() && !is_compiled
    };
    let left_out = runs[0].files.iter().filter(is_left_out);
    let left_out = Vec::from_iter(left_out.map(|file| file.0.clone()));
    if !left_out.is_empty() {
        verdict += &format!(", but no run compiled {}", listed(&left_out));
    }
    let matters = |file: &String| !record::is_optional(file) || runs[0].edited_files.contains(file);
    match left_out.iter().any(matters) {
        true => (Verified::Incomplete, verdict),
        false => (Verified::Passed, verdict),
    }
}

/// A design in memory has no folder, and so no record.
pub fn section(folder: Option<&Path>) -> Section {
    let without_runs = |state, verdict: String| Section {
        state,
        verdict,
        current: Vec::new(),
        earlier: Vec::new(),
    };
    let runs: Vec<Run> = match folder.map_or(Ok(Vec::new()), record::read) {
        Ok(runs) => runs,
        Err(error) => {
            let verdict = format!(
                "the record of `valpd verify` cannot be shown: {error}; {}",
                error.remedy()
            );
            return without_runs(Verified::Unreadable, verdict);
        }
    };
    let Some(folder) = folder.filter(|_| !runs.is_empty()) else {
        let mut verdict = "there is no record that this design was verified".to_owned();
        verdict += match folder.is_none_or(record::keeps_record) {
            true => "; `valpd verify DIR` leaves one",
            false => "; `valpd verify` leaves none in a folder that an earlier release built",
        };
        return without_runs(Verified::NoRecord, verdict);
    };
    let runs = runs
        .iter()
        .rev()
        .map(|run| (run, changed_files(folder, &run.files)));
    let (current, earlier): (Vec<_>, Vec<_>) = runs.partition(|(_, changed)| changed.is_empty());
    let (count, failed) = (
        current.len(),
        current.iter().filter(|(run, _)| !run.passed).count(),
    );
    let (state, verdict) = if count == 0 {
        let what = what_changed(&earlier[0].1);
        let verdict =
            format!("the record of `valpd verify` is out of date: since its last run, {what}");
        (Verified::OutOfDate, verdict)
    } else if failed > 0 {
        let verdict =
            format!("`valpd verify` FAILED on these files (runs: {count}, failed: {failed})");
        (Verified::Failed, verdict)
    } else {
        passed(&Vec::from_iter(current.iter().map(|(run, _)| *run)))
    };
    let [current, earlier] = [current, earlier]
        .map(|runs| Vec::from_iter(runs.iter().map(|(run, changed)| describe(run, changed))));
    Section {
        state,
        verdict,
        current,
        earlier,
    }
}
