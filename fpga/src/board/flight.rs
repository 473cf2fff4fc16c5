//! Packets in flight. Each request is followed by a pause as long as its reply, so the next one needs
//! no round trip over USB, and still finds the link free.

use std::collections::VecDeque;

use valpd_circuits::Result;
use valpd_hdlgen::Design;
use valpd_hdlgen::board::pace::{BYTES_AN_ESCAPE, reply_room};
use valpd_hdlgen::board::protocol::{Records, Request};
use valpd_simulator::{Packet, Reply};

use super::frame::{INTERRUPTED, pause};
use super::records;
use super::session::{Attempt, Session};
use valpd_hdlgen::internals::Interface;

/// At 6 Mbit/s these last longer than the 16 ms for which an FTDI bridge may hold a reply back.
const BYTES_IN_FLIGHT: usize = 16_384;
/// Well below the 256 numbers that tell replies apart.
const PACKETS_IN_FLIGHT: usize = 128;
/// No fault of the line: the host left too little room, and now leaves more.
pub(super) const CROWDED: &str = "a reply had more escapes than there was room for";

/// A request whose reply has not come.
struct Pending {
    number: u8,
    /// With its pause.
    line_bytes: usize,
    /// The longest reply that the pause has room for, if there was a pause.
    room: Option<usize>,
}

pub(super) struct Flight {
    interface: Interface,
    records: Records,
    /// The length of a full answer. A loadable core's is known only once it has given one.
    answer_beats: Option<usize>,
    /// Replies get room for one escape in so many bytes.
    bytes_an_escape: usize,
}

impl Flight {
    pub fn new(core: &Design) -> Self {
        let interface = core.interface();
        Self {
            interface,
            records: Records::of(&interface),
            answer_beats: (!interface.loadable).then(|| core.layout().outputs.len()),
            bytes_an_escape: BYTES_AN_ESCAPE,
        }
    }

    /// A load may bring another program.
    pub fn forget_program(&mut self) {
        self.answer_beats.take_if(|_| self.interface.loadable);
    }

    fn launch(&self, session: &mut Session, packet: &Packet, followed: bool) -> Result<Pending> {
        let (interface, pace) = (&self.interface, session.pace);
        let (mut frame, number) = session.frame(Request::Evidence);
        let beats = packet.words.len() / interface.lanes;
        for (words, count) in packet.words.chunks(interface.lanes).zip(1..) {
            frame.push(&records::beat(
                self.records,
                words,
                packet.val_alone,
                count == beats,
            ));
            frame.pause(pace.beat_pause(interface, beats));
        }
        frame.check();
        let mut bytes = frame.finish();
        // After val alone the core runs on, so that pause is needed even if nothing follows yet.
        let reply_beats = if packet.val_alone {
            Some(1)
        } else {
            self.answer_beats.filter(|_| followed)
        };
        let room = reply_beats.map(|beats| reply_room(self.records, beats, self.bytes_an_escape));
        bytes.extend(pause(
            room.map_or(0, |room| pace.reply_pause(interface, room)),
        ));
        session.send(&bytes)?;
        Ok(Pending {
            number,
            line_bytes: bytes.len(),
            room,
        })
    }

    /// Sends the packets that `replies` has no reply to yet, and adds theirs until one fails. Nothing
    /// after a fault is kept, since the fault may have reset the core.
    pub fn exchange(
        &mut self,
        session: &mut Session,
        packets: &[Packet],
        replies: &mut Vec<Reply>,
        one_at_a_time: bool,
    ) -> Result<Attempt<()>> {
        let mut pending = VecDeque::<Pending>::new();
        // Whether the last reply outlasted its pause, and so may have hidden the next request's start.
        let mut overran = false;
        loop {
            let line_bytes: usize = pending.iter().map(|request| request.line_bytes).sum();
            let may_follow = pending.back().is_none_or(|last| {
                last.room.is_some()
                    && !one_at_a_time
                    && pending.len() < PACKETS_IN_FLIGHT
                    && line_bytes - pending[0].line_bytes < BYTES_IN_FLIGHT
            });
            let next = replies.len() + pending.len();
            if may_follow && next < packets.len() {
                let followed = next + 1 < packets.len() && !one_at_a_time;
                pending.push_back(self.launch(session, &packets[next], followed)?);
                continue;
            }
            let Some(request) = pending.pop_front() else {
                return Ok(Ok(()));
            };
            // No step emits more than one beat, and escapes can double a reply.
            let longest = reply_room(self.records, self.interface.run_cycles, 1);
            let due = line_bytes + session.pace.reply_pause(&self.interface, longest);
            let received = match session.reply(request.number, due)? {
                Ok(received) => received,
                Err(trouble) => {
                    let crowded = overran || (trouble == INTERRUPTED && !pending.is_empty());
                    if crowded && self.bytes_an_escape > 1 {
                        self.bytes_an_escape /= 2;
                        return Ok(Err(CROWDED));
                    }
                    return Ok(Err(trouble));
                }
            };
            overran = request.room.is_some_and(|room| received.line_bytes > room);
            let Some(reply) = records::reply(self.records, self.interface.lanes, &received.payload)
            else {
                return Ok(Err("the board's reply was no packet"));
            };
            if !packets[replies.len()].val_alone {
                self.answer_beats = Some(received.payload.len() / self.records.beat_bytes);
            }
            replies.push(reply);
        }
    }
}
