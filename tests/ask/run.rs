//! Runs `valpd` in a folder of its own.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command for the words of `line`, and then for `more`, which may hold blanks.
    pub fn command(&self, line: &str, more: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_valpd"));
        command
            .current_dir(self.0.path())
            .args(line.split_whitespace())
            .args(more);
        command
    }

    pub fn run_with(&self, line: &str, more: &[&str]) -> Run {
        Run::of(self.command(line, more))
    }

    pub fn run(&self, line: &str) -> Run {
        self.run_with(line, &[])
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        self.run_with(line, &["--json"]).json()
    }

    /// Checks that the command is refused, with nothing on standard output and these words.
    #[track_caller]
    pub fn refuses(&self, line: &str, words: &[&str]) {
        let run = self.run_with(line, &["--json"]);
        let says_all = words.iter().all(|word| run.stderr.contains(word));
        assert!(
            run.status == 1 && run.stdout.is_empty() && says_all,
            "{line}: {run:?}"
        );
    }
}

impl Run {
    pub fn of(mut command: Command) -> Self {
        let output = command.output().unwrap();
        Self {
            status: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub fn text(&self) -> &str {
        assert_eq!(self.status, 0, "{}", self.stderr);
        &self.stdout
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(self.text()).unwrap()
    }

    pub fn lines(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }
}

/// Every number in a value, in the order printed.
pub fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        Value::Object(members) => members.values().flat_map(numbers).collect(),
        _ => value.as_f64().into_iter().collect(),
    }
}

/// Checks the numbers in a value: each within `tolerance` of the expected one's size, or of 1.
#[track_caller]
pub fn assert_numbers(value: &Value, expected: &[f64], tolerance: f64) {
    let found = numbers(value);
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs().max(1.0);
    let agree = found.len() == expected.len() && found.iter().zip(expected).all(close);
    assert!(agree, "{value} for {expected:?}");
}
