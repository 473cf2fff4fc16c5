//! The models of `valpd_receiver.v` and `valpd_transmitter.v`.

use std::collections::VecDeque;

use valpd_hdlgen::cores::scheduled::timing::QUEUE_BEATS;
use valpd_hdlgen::{Format, Machine};

use crate::link::Flags;
use crate::pins::Inputs;

/// A FIFO of beats, each with a word for every lane and a note.
struct Queue<Note> {
    lanes: usize,
    words: Vec<u64>,
    notes: [Note; QUEUE_BEATS],
    head: usize,
    held: usize,
}

impl<Note: Copy + Default> Queue<Note> {
    fn new(lanes: usize) -> Self {
        Self {
            lanes,
            words: vec![0; QUEUE_BEATS * lanes],
            notes: Default::default(),
            head: 0,
            held: 0,
        }
    }

    /// Adds a beat, whose words are then to be filled in.
    fn push(&mut self, note: Note) -> &mut [u64] {
        let tail = (self.head + self.held) % QUEUE_BEATS;
        self.held += 1;
        self.notes[tail] = note;
        &mut self.words[tail * self.lanes..][..self.lanes]
    }

    fn pop(&mut self) -> (&[u64], Note) {
        let head = self.head;
        (self.head, self.held) = ((head + 1) % QUEUE_BEATS, self.held - 1);
        (
            &self.words[head * self.lanes..][..self.lanes],
            self.notes[head],
        )
    }
}

/// What the receiver tells the transmitter about a packet.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tag {
    wrong_length: bool,
    val_alone: bool,
}

pub(crate) struct Receiver {
    /// The last beat of a packet has its tag.
    queue: Queue<Option<Tag>>,
    places: usize,
    position: u32,
    filling: bool,
    dropping: bool,
    val_alone: bool,
}

impl Receiver {
    pub fn new(machine: &Machine) -> Self {
        Self {
            queue: Queue::new(machine.lanes * machine.evidence_words()),
            places: machine.timing().queue_beats,
            position: 0,
            filling: false,
            dropping: false,
            val_alone: false,
        }
    }

    pub fn is_ready(&self) -> bool {
        self.queue.held < self.places && !self.filling
    }

    pub fn is_empty(&self) -> bool {
        self.queue.held == 0
    }

    /// Takes the beat on the pins, or fills in a missing one. Tells whether a beat arrived.
    #[inline(always)]
    pub fn cycle(&mut self, inputs: &Inputs<'_>, last_beat: u32) -> bool {
        if self.queue.held == self.places || (!self.filling && inputs.beat.is_none()) {
            return false;
        }
        if self.dropping {
            self.dropping = !inputs.last;
            return false;
        }
        if self.position == 0 {
            self.val_alone = inputs.val_alone;
        }
        let at_end = self.position == last_beat;
        let tag = Tag {
            wrong_length: self.filling || !inputs.last,
            val_alone: self.val_alone,
        };
        let words = self.queue.push(at_end.then_some(tag));
        match inputs.beat.filter(|_| !self.filling) {
            Some(beat) => words.copy_from_slice(beat),
            None => words.fill(0),
        }
        self.position = if at_end { 0 } else { self.position + 1 };
        self.dropping = at_end && !self.filling && !inputs.last;
        self.filling = !at_end && (self.filling || inputs.last);
        true
    }

    pub fn pop(&mut self) -> (&[u64], Option<Tag>) {
        self.queue.pop()
    }
}

/// Whether a step may send a beat.
enum Room {
    /// Release 1's core sends while its queue was less than half full a cycle ago.
    HalfEmpty(bool),
    /// The dense core claims each place, and has it back a cycle after its beat has moved.
    Counted { free: usize, moved: bool },
}

pub(crate) struct Transmitter {
    queue: Queue<(Flags, bool)>,
    pub tags: VecDeque<Tag>,
    /// The flags so far of a packet that is under way.
    flags: Option<Flags>,
    room: Room,
    offered_words: Vec<u64>,
    /// The flags of the beat on the pins, and whether it is last.
    offered: Option<(Flags, bool)>,
}

impl Transmitter {
    pub fn new(machine: &Machine) -> Self {
        let lanes = machine.lanes;
        Self {
            queue: Queue::new(lanes),
            tags: VecDeque::new(),
            flags: None,
            room: machine
                .dense
                .map_or(Room::HalfEmpty(true), |dense| Room::Counted {
                    free: dense.queue_beats - 1,
                    moved: false,
                }),
            offered_words: vec![0; lanes],
            offered: None,
        }
    }

    pub fn offered(&self) -> Option<(&[u64], Flags, bool)> {
        self.offered
            .map(|(flags, last)| (&self.offered_words[..], flags, last))
    }

    pub fn has_room(&self) -> bool {
        matches!(
            self.room,
            Room::HalfEmpty(true) | Room::Counted { free: 1.., .. }
        )
    }

    /// The port's side of one cycle. It comes before [`Self::emit`].
    #[inline(always)]
    pub fn cycle(&mut self, ready: bool, claimed: bool) {
        self.room = match self.room {
            Room::HalfEmpty(_) => Room::HalfEmpty(self.queue.held < QUEUE_BEATS / 2),
            Room::Counted { free, moved } => Room::Counted {
                free: free + usize::from(moved) - usize::from(claimed),
                moved: ready && self.offered.is_some(),
            },
        };
        if ready {
            self.offered = None;
        }
        if self.offered.is_none() && self.queue.held > 0 {
            let (words, note) = self.queue.pop();
            self.offered_words.copy_from_slice(words);
            self.offered = Some(note);
        }
    }

    pub fn emit<W: Copy + Into<u64>>(&mut self, format: Format, words: &[W], last: bool) {
        let lanes_where = |test: &dyn Fn(u64) -> bool| {
            words
                .iter()
                .rev()
                .fold(0, |mask, &word| mask << 1 | u64::from(test(word.into())))
        };
        let tag = self.tags.front().copied().unwrap_or_default();
        let first = self.flags.is_none();
        let mut flags = self.flags.unwrap_or_else(|| Flags {
            out_of_range: 0,
            impossible: lanes_where(&|word| word >> format.widths().fraction_bits() == 0),
            wrong_length: tag.wrong_length,
        });
        flags.out_of_range |= lanes_where(&|word| word & format.flag() != 0);
        if first || !tag.val_alone {
            let queued = self.queue.push((flags, last || tag.val_alone));
            queued
                .iter_mut()
                .zip(words)
                .for_each(|(queued, &word)| *queued = word.into());
        } else if let Room::Counted { free, .. } = &mut self.room {
            *free += 1;
        }
        self.flags = (!last).then_some(flags);
        if last {
            self.tags.pop_front();
        }
    }
}
