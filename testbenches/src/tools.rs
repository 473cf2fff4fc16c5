//! Finds and runs outside programs, none of which outlives its caller.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use valpd_circuits::{Error, Result};

/// The lines of a failed tool's output that an error shows.
const LINES_SHOWN: usize = 20;

/// The path of a program on `PATH`.
///
/// # Errors
/// It is not there; the remedy names `package`, as Debian calls it.
pub fn find(program: &str, package: &str) -> Result<PathBuf> {
    which::which(program).map_err(|_| {
        let remedy = format!(
            "install it: `sudo apt-get install {package}` on Debian or Ubuntu, the same package \
             from your system's package manager elsewhere, or run scripts/setup in valpd's source"
        );
        Error::new(
            "missing-tool",
            format!("{program} is not installed, or not on PATH"),
            remedy,
        )
    })
}

/// The end of a tool's output.
pub fn tail(output: &[u8]) -> String {
    let text = String::from_utf8_lossy(output);
    let lines: Vec<&str> = text.lines().collect();
    lines[lines.len().saturating_sub(LINES_SHOWN)..].join("\n")
}

/// Ends a tool and all that the tool started, once it is dropped or this process dies.
///
/// It is a shell that leads the tool's process group and waits on a pipe from us. The system closes
/// that pipe however we end, so no signal handler is needed.
pub struct Tether(Option<Child>);

impl Tether {
    #[cfg(unix)]
    fn tie(command: &mut Command) -> Option<Child> {
        use std::os::unix::process::CommandExt;
        let leader = Command::new("/bin/sh")
            .args(["-c", "read line; kill -s KILL 0"])
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .ok()?;
        command.process_group(leader.id() as i32);
        Some(leader)
    }

    #[cfg(not(unix))]
    fn tie(_: &mut Command) -> Option<Child> {
        None
    }
}

impl Drop for Tether {
    fn drop(&mut self) {
        // Waiting closes the pipe first.
        let _ = self.0.as_mut().map(Child::wait);
    }
}

fn cannot_run(command: &Command) -> impl Fn(io::Error) -> Error + use<> {
    let program = PathBuf::from(command.get_program());
    move |error| Error::io("run", &program, &error)
}

/// Starts a command, which must not read from the terminal.
///
/// # Errors
/// It cannot start.
pub fn spawn(command: &mut Command) -> Result<(Child, Tether)> {
    let tether = Tether(Tether::tie(command));
    Ok((command.spawn().map_err(cannot_run(command))?, tether))
}

fn failure(
    program: &std::path::Path,
    how: impl std::fmt::Display,
    printed: &str,
    remedy: &str,
) -> Error {
    let cause = format!("{} failed ({how}):\n{printed}", program.display());
    Error::new("tool-failed", cause, remedy)
}

/// Runs a command to its end, and gives its standard output.
///
/// # Errors
/// It cannot start, or it fails; the error then shows what it printed, with `remedy`.
pub fn run(command: &mut Command, remedy: &str) -> Result<String> {
    command.stdin(Stdio::null());
    let (child, _tether) = spawn(command.stdout(Stdio::piped()).stderr(Stdio::piped()))?;
    let output = child.wait_with_output().map_err(cannot_run(command))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let printed = tail(&[output.stdout, output.stderr].concat());
    Err(failure(
        command.get_program().as_ref(),
        output.status,
        &printed,
        remedy,
    ))
}

/// Runs a command, and shows `watcher` each line that it prints on either stream.
///
/// # Errors
/// As [`run`]; or that of `watcher`, which ends the tool.
pub fn watch(
    mut command: Command,
    remedy: &str,
    watcher: &mut dyn FnMut(&str) -> Result<()>,
) -> Result<()> {
    let (program, failed) = (PathBuf::from(command.get_program()), cannot_run(&command));
    let (reader, writer) = io::pipe().map_err(&failed)?;
    command.stdin(Stdio::null());
    command.stdout(writer.try_clone().map_err(&failed)?);
    let (mut child, _tether) = spawn(command.stderr(writer))?;
    // The command holds the pipe open.
    drop(command);
    let mut last = VecDeque::new();
    let watched = BufReader::new(reader).split(b'\n').try_for_each(|line| {
        let line = String::from_utf8_lossy(&line.map_err(&failed)?).into_owned();
        watcher(&line)?;
        if last.len() == LINES_SHOWN {
            last.pop_front();
        }
        last.push_back(line);
        Ok(())
    });
    if watched.is_err() {
        // It may have ended already.
        let _ = child.kill();
    }
    let status = child.wait().map_err(&failed)?;
    watched?;
    if status.success() {
        return Ok(());
    }
    Err(failure(
        &program,
        status,
        &Vec::from(last).join("\n"),
        remedy,
    ))
}
