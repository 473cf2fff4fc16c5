//! A Verilated board top behind a pseudo-terminal; `harness/board.cpp` is the other half.

use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;

use serialport::{SerialPort, TTYPort};
use valpd_circuits::{Error, Result};
use valpd_hdlgen::Design;
use valpd_hdlgen::board::protocol::{BAUD, BITS_A_BYTE};
use valpd_hdlgen::flow::Flow;

use crate::verilate::{Executable, Sources, verilate};
use valpd_fpga::tools::{self, Tether};

/// Stand-ins for the PLLs of the board tops.
pub const PLL_MODELS: &str = include_str!("../../harness/board_plls.v");

/// Which way a byte goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the host.
    ToBoard,
    /// From the board.
    ToHost,
}

/// What becomes of each byte on the line; `None` loses it.
type Noise = Box<dyn FnMut(Direction, u8) -> Option<u8> + Send>;

/// The line between host and board.
struct Wire {
    noise: Mutex<Noise>,
    /// The fastest rate that the noise spares.
    clean_baud: AtomicU32,
    /// The host's rate when it last sent.
    baud: AtomicU32,
    /// The time that the host's bytes have taken.
    nanoseconds: AtomicU64,
}

/// The first byte of each pair that the harness reads.
const SEND: u8 = 0;
const PRESS: u8 = 1;
const SET_MEGABITS: u8 = 2;

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Carries bytes one way, until either side closes or the emulator is gone.
fn carry(
    mut from: impl Read,
    host_baud: impl Fn() -> Option<u32>,
    direction: Direction,
    wire: &Weak<Wire>,
    mut to: impl FnMut(u32, &[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffer = [0; 1024];
    loop {
        let count = match from.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Err(error) if error.kind() == ErrorKind::TimedOut => 0,
            count => count?,
        };
        let Some(wire) = wire.upgrade() else {
            return Ok(());
        };
        if let Some(baud) = host_baud().filter(|_| count > 0) {
            wire.baud.store(baud, Ordering::SeqCst);
            let bits = count as u64 * u64::from(BITS_A_BYTE);
            wire.nanoseconds
                .fetch_add(bits * 1_000_000_000 / u64::from(baud), Ordering::SeqCst);
        }
        let baud = wire.baud.load(Ordering::SeqCst);
        let mut bytes = buffer[..count].to_vec();
        if baud > wire.clean_baud.load(Ordering::SeqCst) {
            let mut noise = locked(&wire.noise);
            bytes = bytes
                .into_iter()
                .filter_map(|byte| noise(direction, byte))
                .collect();
        }
        if !bytes.is_empty() {
            to(baud, &bytes)?;
        }
    }
}

/// The board top at `mhz`, or else at its slowest clock, which has the fewest cycles in a bit.
fn sources(folder: &Path, design: &Design, mhz: Option<u32>) -> Result<Sources> {
    let mhz = design
        .board()
        .and_then(|board| mhz.or(board.clocks().next()))
        .ok_or_else(|| {
            Error::new(
                "no-board",
                format!("{} has no board top", folder.display()),
                "build the design with --board",
            )
        })?;
    let flow = Flow::new(design);
    let read = |file: String| {
        let path = folder.join(&file);
        let text =
            std::fs::read_to_string(&path).map_err(|error| Error::io("read", &path, &error))?;
        Ok((file.replace('/', "-"), text))
    };
    let mut files = flow
        .verilog()
        .into_iter()
        .map(read)
        .collect::<Result<Vec<_>>>()?;
    let defines = format!(
        "#define MHZ {mhz}\n#define PATIENCE {}\n",
        design.interface().patience()
    );
    files.insert(
        0,
        (
            "the-clock.v".to_owned(),
            format!("`define BOARD_MHZ {mhz}\n"),
        ),
    );
    files.push(("the-plls.v".to_owned(), PLL_MODELS.to_owned()));
    files.push((
        "harness.cpp".to_owned(),
        defines + include_str!("../../harness/board.cpp"),
    ));
    Ok(Sources {
        top: flow.top(),
        files,
        flags: Vec::new(),
    })
}

/// A running board.
pub struct Emulator {
    process: Child,
    input: Arc<Mutex<ChildStdin>>,
    wire: Arc<Wire>,
    /// Held open, so that hosts can come and go.
    terminal: TTYPort,
    _tether: Tether,
    _executable: Executable,
}

impl Emulator {
    /// Verilates the board top that is in a design folder, and powers it up.
    ///
    /// # Errors
    /// The design has no board, a tool is missing, or the Verilog does not compile.
    pub fn start(folder: &Path) -> Result<Self> {
        Self::start_at(folder, None)
    }

    /// The same at one of the board's clocks, rather than its slowest.
    ///
    /// # Errors
    /// As [`Self::start`].
    pub fn start_at(folder: &Path, mhz: Option<u32>) -> Result<Self> {
        let executable = verilate(&sources(folder, &Design::open(folder)?, mhz)?)?;
        let mut command = Command::new(&executable.path);
        command
            .current_dir(folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let (path, (process, tether)) = (executable.path.clone(), tools::spawn(&mut command)?);
        Self::connect(process, tether, executable).map_err(|error| Error::io("run", &path, &error))
    }

    fn connect(mut process: Child, tether: Tether, executable: Executable) -> io::Result<Self> {
        let (mut near, terminal) = TTYPort::pair()?;
        let from_host = near.try_clone_native()?;
        let settings = near.try_clone_native()?;
        let (input, from_board) = process
            .stdin
            .take()
            .zip(process.stdout.take())
            .ok_or(ErrorKind::BrokenPipe)?;
        let input = Arc::new(Mutex::new(input));
        let wire = Arc::new(Wire {
            noise: Mutex::new(Box::new(|_, byte| Some(byte))),
            clean_baud: 0.into(),
            baud: BAUD.into(),
            nanoseconds: 0.into(),
        });

        let (to_board, shared) = (input.clone(), Arc::downgrade(&wire));
        thread::spawn(move || {
            // Both ends of a pseudo-terminal share the rate that the host set.
            let host_baud = || Some(settings.baud_rate().unwrap_or(BAUD).max(BAUD));
            carry(
                from_host,
                host_baud,
                Direction::ToBoard,
                &shared,
                |baud, bytes| {
                    let mut pairs = vec![SET_MEGABITS, (baud / BAUD) as u8];
                    pairs.extend(bytes.iter().flat_map(|&byte| [SEND, byte]));
                    locked(&to_board).write_all(&pairs)
                },
            )
        });
        let shared = Arc::downgrade(&wire);
        thread::spawn(move || {
            // As on a real line, what no host reads is lost.
            carry(
                from_board,
                || None,
                Direction::ToHost,
                &shared,
                |_, bytes| near.write_all(bytes).or(Ok(())),
            )
        });
        Ok(Self {
            process,
            input,
            wire,
            terminal,
            _tether: tether,
            _executable: executable,
        })
    }

    /// The path that a host opens.
    pub fn port(&self) -> String {
        self.terminal.name().unwrap_or_default()
    }

    /// From now on, `noise` says what becomes of each byte; `None` loses it.
    pub fn set_noise(&self, noise: impl FnMut(Direction, u8) -> Option<u8> + Send + 'static) {
        *locked(&self.wire.noise) = Box::new(noise);
    }

    /// From now on, the noise spares all rates up to this one.
    pub fn keep_clean_up_to(&self, baud: u32) {
        self.wire.clean_baud.store(baud, Ordering::SeqCst);
    }

    /// The bit times of all that hosts have sent so far, in seconds.
    pub fn seconds_sent(&self) -> f64 {
        self.wire.nanoseconds.load(Ordering::SeqCst) as f64 / 1e9
    }

    /// Presses the reset button.
    ///
    /// # Errors
    /// The simulation has ended.
    pub fn press_button(&self) -> io::Result<()> {
        locked(&self.input).write_all(&[PRESS, 0])
    }
}

impl Drop for Emulator {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
