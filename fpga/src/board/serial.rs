//! The host's side of the link: loads and packets, each sent again until its reply is sound.

use std::time::Duration;

use valpd_circuits::{Error, Result};
use valpd_hdlgen::board::pace::FRAME_BYTES;
use valpd_hdlgen::board::protocol::{Records, Request};
use valpd_hdlgen::{Design, Load};
use valpd_simulator::internals::check_beats;
use valpd_simulator::{Link, Packet, Reply};

use super::flight::{CROWDED, Flight};
use super::records;
use super::session::{ATTEMPTS, Attempt, Session};
use valpd_hdlgen::internals::Interface;

const LOADS_A_FRAME: usize = 64;

/// How a host treats its board.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The wait for a reply, beyond the time that the request and the reply take on the line.
    pub timeout: Duration,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            timeout: Duration::from_secs(2),
        }
    }
}

/// A board at a serial port.
///
/// After a fault it sends all packets again that came after the last complete answer of the same
/// exchange. So a run of gradient sums, whose packets ask for val alone until the last, starts
/// over, and no case counts twice. Such a run must lie within one exchange.
pub struct Serial {
    session: Session,
    flight: Flight,
    interface: Interface,
    on_retry: Box<dyn FnMut(&str) + Send>,
}

impl Serial {
    /// Opens the port, checks that the board there holds `core`, and agrees on the fastest rate.
    ///
    /// # Errors
    /// The port cannot be opened, nothing there answers, or the board holds another design.
    pub fn open(port: &str, core: &Design, options: &Options) -> Result<Self> {
        Ok(Self {
            session: Session::open(port, core, options.timeout.min(Duration::from_secs(86_400)))?,
            flight: Flight::new(core),
            interface: core.interface(),
            on_retry: Box::new(|_| {}),
        })
    }

    /// Has `report` called with the cause whenever a frame is sent again.
    #[must_use]
    pub fn on_retry(mut self, report: impl FnMut(&str) + Send + 'static) -> Self {
        self.on_retry = Box::new(report);
        self
    }

    /// The line's present rate, in bits a second.
    #[doc(hidden)]
    pub fn baud(&self) -> u32 {
        self.session.line.baud()
    }

    /// Makes ready for another try of a piece of work that has now failed so many times in a row.
    fn retry(&mut self, trouble: &str, failures: usize) -> Result<()> {
        if failures == ATTEMPTS {
            let cause = format!(
                "the link to {} failed {ATTEMPTS} times in a row; the last time, {trouble}",
                self.session.line.path
            );
            return Err(Error::new(
                "bad-line",
                cause,
                "check the cable, and that no other program uses the port",
            ));
        }
        (self.on_retry)(trouble);
        self.session.blame_rate(failures);
        self.session.recover()
    }

    fn send_loads(&mut self, loads: &[Load]) -> Result<Attempt<()>> {
        let (mut frame, number) = self.session.frame(Request::Load);
        // The core may still be running the rest of a packet that it answered with val alone.
        frame.pause(self.session.pace.bytes_in(self.interface.patience()));
        for (&load, count) in loads.iter().zip(1..) {
            frame.push(&records::load(
                Records::of(&self.interface),
                load,
                count == loads.len(),
            ));
            frame.check();
        }
        let bytes = frame.finish();
        self.session.send(&bytes)?;
        Ok(self
            .session
            .reply(number, bytes.len() + 2 * FRAME_BYTES)?
            .map(drop))
    }
}

impl Link for Serial {
    fn load(&mut self, loads: &[Load]) -> Result<()> {
        if !loads.is_empty() && !self.interface.writable {
            return Err(Error::new(
                "fixed-parameters",
                "the core has no load port",
                "build the design with --parameters writable",
            ));
        }
        for loads in loads.chunks(LOADS_A_FRAME) {
            self.flight.forget_program();
            let mut failures = 0;
            while let Err(trouble) = self.send_loads(loads)? {
                failures += 1;
                self.retry(trouble, failures)?;
            }
        }
        Ok(())
    }

    fn exchange(&mut self, packets: &[Packet]) -> Result<Vec<Reply>> {
        check_beats(packets, self.interface.lanes)?;
        let (mut replies, mut failures) = (Vec::new(), 0);
        loop {
            let before = replies.len();
            let session = &mut self.session;
            let Err(trouble) =
                self.flight
                    .exchange(session, packets, &mut replies, failures > 1)?
            else {
                return Ok(replies);
            };
            // Back to the start of the run of sums, if the fault was in one.
            let complete = packets[..replies.len()]
                .iter()
                .rposition(|packet| !packet.val_alone);
            replies.truncate(complete.map_or(0, |last| last + 1));
            if replies.len() > before {
                failures = 0;
            }
            if trouble == CROWDED {
                self.session.recover()?;
            } else {
                failures += 1;
                self.retry(trouble, failures)?;
            }
        }
    }
}
