//! A serial port on which no call waits for ever.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use serialport::SerialPort;
use valpd_circuits::{Error, Result};
use valpd_hdlgen::board::protocol::{BAUD, BITS_A_BYTE, FLAG};

/// A longer write could block in spite of its time-out.
const CHUNK: usize = 128;

pub(super) struct Line {
    pub path: String,
    port: Box<dyn SerialPort>,
    baud: u32,
    received: VecDeque<u8>,
    /// What came since the last flag.
    partial: Vec<u8>,
    /// Whether any byte has come since this was cleared.
    pub heard: bool,
}

impl Line {
    pub fn open(path: &str) -> Result<Self> {
        let port = serialport::new(path, BAUD).open().map_err(|error| {
            let remedy = "check the path and the cable, that no other program has the port, and that you may \
                          use it (on Linux, as a member of the group dialout)";
            Error::new("port", format!("cannot open the serial port {path}: {error}"), remedy)
        })?;
        Ok(Self {
            path: path.to_owned(),
            port,
            baud: BAUD,
            received: VecDeque::new(),
            partial: Vec::new(),
            heard: false,
        })
    }

    fn lost(&self, error: &io::Error) -> Error {
        Error::new(
            "port",
            format!("the serial port {} failed: {error}", self.path),
            "check the cable, and try again",
        )
    }

    pub fn baud(&self) -> u32 {
        self.baud
    }

    pub fn set_baud(&mut self, baud: u32) -> Result<()> {
        if baud != self.baud {
            let set = self.port.set_baud_rate(baud);
            set.map_err(|error| self.lost(&error.into()))?;
            self.baud = baud;
        }
        Ok(())
    }

    /// Whether the port takes this rate. A driver may refuse it, or quietly set another.
    pub fn offers(&mut self, baud: u32) -> Result<bool> {
        let taken = self.port.set_baud_rate(baud).is_ok()
            && self.port.baud_rate().is_ok_and(|set| set == baud);
        let restored = self.port.set_baud_rate(self.baud);
        restored.map_err(|error| self.lost(&error.into()))?;
        Ok(taken)
    }

    /// The time that bytes take on the line.
    pub fn time(&self, bytes: usize) -> Duration {
        Duration::from_secs_f64(bytes as f64 * f64::from(BITS_A_BYTE) / f64::from(self.baud))
    }

    /// Whether a frame has begun to arrive, and has not ended.
    pub fn is_in_frame(&self) -> bool {
        !self.partial.is_empty()
    }

    fn read(&mut self) -> io::Result<()> {
        let mut buffer = [0; 4096];
        match self.port.read(&mut buffer) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(count) => {
                self.heard = true;
                self.received.extend(&buffer[..count]);
            }
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Also keeps what arrives meanwhile, which might not fit the system's buffer.
    pub fn send(&mut self, bytes: &[u8], timeout: Duration) -> Result<()> {
        let mut send = || -> io::Result<()> {
            self.port.set_timeout(timeout)?;
            for chunk in bytes.chunks(CHUNK) {
                self.port.write_all(chunk)?;
                if self.port.bytes_to_read()? > 0 {
                    self.read()?;
                }
            }
            Ok(())
        };
        send().map_err(|error| self.lost(&error))
    }

    /// What stands before the next flag that ends a frame, or `None` if the time is up first.
    pub fn receive(&mut self, deadline: Instant) -> Result<Option<Vec<u8>>> {
        loop {
            while let Some(byte) = self.received.pop_front() {
                match byte {
                    FLAG if self.partial.is_empty() => {}
                    FLAG => return Ok(Some(std::mem::take(&mut self.partial))),
                    _ => self.partial.push(byte),
                }
            }
            let Some(left) = deadline.checked_duration_since(Instant::now()) else {
                return Ok(None);
            };
            let timed = self.port.set_timeout(left).map_err(io::Error::from);
            timed
                .and_then(|()| self.read())
                .map_err(|error| self.lost(&error))?;
        }
    }
}
