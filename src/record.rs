//! What `verify` notes of each run in the design's folder, and whether that still holds.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use valpd_circuits::files::seal::checksum;
use valpd_circuits::{Error, Fault, Result, cancel};
use valpd_hdlgen::Design;
use valpd_hdlgen::internals::record::{self, Fingerprint};
use valpd_testbenches::verify::{Options, Report, Upsets, Used};

/// The code of the one reason for no record that is no cause for a warning.
pub const OLD_DESIGN: &str = "old-design";

/// A file or folder from outside the design's, without its path.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Input {
    pub name: String,
    /// Of a folder: that of the file which lists the others'. None for a pipe.
    pub checksum: Option<String>,
}

impl Input {
    fn new(name: &str, file: &Path) -> Self {
        let bytes = file.is_file().then(|| std::fs::read(file).ok()).flatten();
        Self {
            name: name.to_owned(),
            checksum: bytes.map(|bytes| checksum(&bytes)),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Asked {
    pub random: usize,
    pub seed: u64,
    pub cases: Option<Input>,
    pub program: Option<Input>,
    pub netlist: bool,
    pub exhaustive: bool,
    pub upsets: usize,
}

/// The keys of the command's JSON that do not depend on the machine.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Counts {
    pub cases: usize,
    pub named_cases: usize,
    pub combinations: Option<usize>,
    pub compared: usize,
    pub out_of_range: usize,
    pub cycles: usize,
    pub mismatches: usize,
    pub max_relative_error: f64,
    pub error_bound: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    /// In UTC.
    pub ended: String,
    pub passed: bool,
    /// The first few reasons why not.
    pub failures: Vec<String>,
    pub options: Asked,
    /// None if a tool failed.
    pub counts: Option<Counts>,
    pub upsets: Option<Upsets>,
    /// The top modules that were run.
    pub modules: BTreeSet<String>,
    /// Their Verilog files.
    pub compiled_files: BTreeSet<String>,
    pub tools: BTreeMap<String, String>,
    /// Those of the files that are not as `build` wrote them.
    pub edited_files: Vec<String>,
    pub files: Fingerprint,
}

/// As in ISO 8601.
fn date(seconds: u64) -> String {
    let (mut days, mut year, mut month) = (seconds / 86_400, 1970u64, 1);
    loop {
        let is_leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let length = match month {
            2 => 28 + u64::from(is_leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if days < length {
            let [hour, minute, second] = [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60];
            return format!(
                "{year}-{month:02}-{:02}T{hour:02}:{minute:02}:{second:02}Z",
                days + 1
            );
        }
        (days, year, month) = (days - length, year + month / 12, month % 12 + 1);
    }
}

/// What a run is given, noted before it starts.
pub struct Start<'a> {
    folder: &'a Path,
    asked: Asked,
    edited_files: Vec<String>,
    files: Fingerprint,
}

impl<'a> Start<'a> {
    /// # Errors
    /// The design or the program cannot be read.
    pub fn new(folder: &'a Path, options: &Options) -> Result<Self> {
        let (design, mut edited_files) = Design::open_edited(folder)?;
        let files = record::verified_files(&design);
        edited_files.retain(|file| files.contains(file));
        let cases = options.cases.as_deref().map(|path| {
            Input::new(
                &path.file_name().unwrap_or_default().to_string_lossy(),
                path,
            )
        });
        let program = options.program.as_deref().map(|path| {
            let program = design.open_program(path)?;
            let list = record::list_of(path);
            Ok::<_, Error>(Input::new(program.network().name(), &list))
        });
        let asked = Asked {
            random: options.random,
            seed: options.seed,
            cases,
            program: program.transpose()?,
            netlist: options.netlist,
            exhaustive: options.exhaustive,
            upsets: options.upsets,
        };
        Ok(Self {
            folder,
            asked,
            edited_files,
            files: record::fingerprint(folder, files),
        })
    }

    /// Adds the run to the record, unless it was refused or cancelled.
    ///
    /// # Errors
    /// Why it could not.
    pub fn end(self, result: &Result<Report>, used: Used) -> Result<()> {
        let failures = match result {
            Ok(report) => Vec::from_iter(report.first_mismatches.iter().map(ToString::to_string)),
            // The tool's own words hold paths of this machine.
            Err(error) if error.is(Fault::ToolFailed) && cancel::check().is_ok() => {
                vec!["the Verilog could not be compiled or run".to_owned()]
            }
            Err(_) => return Ok(()),
        };
        if !record::keeps_record(self.folder) {
            let cause = "an earlier release built the folder, and it stays as it is";
            return Err(Error::new(OLD_DESIGN, cause, "build the design again"));
        }
        let changed = changed_files(self.folder, &self.files).join(", ");
        if !changed.is_empty() {
            let cause = format!("{changed} changed while it ran");
            return Err(Error::new("changed-design", cause, "verify again"));
        }
        let (report, mut tools) = (result.as_ref().ok(), used.tools);
        tools.insert("valpd".to_owned(), env!("CARGO_PKG_VERSION").to_owned());
        let since = SystemTime::now().duration_since(UNIX_EPOCH);
        let run = Run {
            ended: date(since.unwrap_or_default().as_secs()),
            passed: failures.is_empty(),
            failures,
            options: self.asked,
            counts: report.map(|report| Counts {
                cases: report.cases,
                named_cases: report.named_cases,
                combinations: report.combinations,
                compared: report.compared,
                out_of_range: report.out_of_range,
                cycles: report.cycles,
                mismatches: report.mismatches,
                max_relative_error: report.max_relative_error.min(f64::MAX),
                error_bound: report.error_bound.min(f64::MAX),
            }),
            upsets: report.and_then(|report| report.upsets.clone()),
            modules: used.modules,
            compiled_files: used.files,
            tools,
            edited_files: self.edited_files,
            files: self.files,
        };
        record::append(self.folder, &run)
    }
}

/// The files that are not as they were.
pub fn changed_files(folder: &Path, then: &Fingerprint) -> Vec<String> {
    let now = record::fingerprint(folder, then.keys().cloned()).into_iter();
    let changed = now.filter(|(file, checksum)| then[file] != *checksum);
    changed.map(|(file, _)| file).collect()
}

#[cfg(test)]
mod tests {
    use super::date;

    #[test]
    fn dates_follow_the_calendar() {
        assert_eq!(date(0), "1970-01-01T00:00:00Z");
        assert_eq!(date(951_868_799), "2000-02-29T23:59:59Z");
        assert_eq!(date(4_107_542_400), "2100-03-01T00:00:00Z");
    }
}
