//! The compiled circuit as a running program. `host.c` gives the protocol.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use valpd_circuits::{Error, Result};
use valpd_fpga::tools::{self, Tether};

pub struct Process {
    child: Child,
    _tether: Tether,
}

fn failure(error: &io::Error) -> Error {
    let remedy = "check that the temporary folder (TMPDIR) can run programs, and delete valpd's \
        cache folder; or use --engine reference";
    Error::new(
        "c-engine",
        format!("the compiled circuit failed: {error}"),
        remedy,
    )
}

impl Process {
    pub fn start(program: &Path) -> Result<Self> {
        let mut command = Command::new(program);
        let (child, tether) = tools::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        Ok(Self {
            child,
            _tether: tether,
        })
    }

    /// Sends a request, and gives the `count` numbers of its reply.
    pub fn exchange(&mut self, request: &[f64], count: usize) -> Result<Vec<f64>> {
        let (Some(input), Some(output)) = (&mut self.child.stdin, &mut self.child.stdout) else {
            unreachable!("both are piped");
        };
        let request: Vec<_> = request.iter().map(|number| number.to_ne_bytes()).collect();
        let mut reply = vec![[0; size_of::<f64>()]; count];
        // The program answers while it reads, so with one thread both pipes would fill.
        std::thread::scope(|scope| {
            // If the writing fails, so does the reading.
            scope.spawn(|| input.write_all(request.as_flattened()));
            output.read_exact(reply.as_flattened_mut())
        })
        .map_err(|error| failure(&error))?;
        Ok(reply.into_iter().map(f64::from_ne_bytes).collect())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // This closes the program's input, which ends it.
        let _ = self.child.wait();
    }
}
