//! A core on Verilator, in a process of its own; `harness/core.cpp` is the other half.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use valpd_circuits::{Error, Fault, Result};
use valpd_hdlgen::{Design, Load};
use valpd_simulator::internals::{
    Beat, Inputs, MemoryPins, Outputs, Replies, check_beats, silence,
};
use valpd_simulator::{Flags, Link, Packet, Reply};

use crate::verilate::{Executable, Sources, verilate};
use valpd_fpga::tools;
use valpd_hdlgen::flow::Flow;
use valpd_hdlgen::internals::{IMAGE_FILE, Interface};

/// Cycles that a run of the host's own pauses will not exceed.
const PAUSE_ALLOWANCE: usize = 4096;
/// In a cycle of the trace, the beats that the core asks its memory for lie above the single pins.
const BURST_BIT: usize = 14;
const FAULT: u32 = 1 << 31;

/// What the harness does in one go: first the loads, then the packets.
#[derive(Clone, Copy, Default)]
pub(crate) struct Job<'a> {
    pub loads: &'a [Load],
    pub packets: &'a [Packet],
    /// Seeds gaps and stalls; with 0 there are none.
    pub pause_seed: u64,
    /// Ends the job with a reset in this cycle, counted from 1; with 0 there is none.
    pub reset_cycle: u64,
    pub bad_beat: Option<BadBeat>,
}

/// A beat that the program's memory gets wrong.
#[derive(Clone, Copy)]
pub(crate) struct BadBeat {
    /// Counted from 1, in the job.
    pub number: usize,
    /// Whether the memory reports an error. Else a bit is flipped.
    pub is_error: bool,
}

/// The pins in every cycle of a job.
pub(crate) struct Trace {
    lanes: usize,
    beat_words: usize,
    cycles: Vec<u32>,
    words: Vec<u64>,
    flags: Vec<Flags>,
    /// What the cycles took in the harness.
    pub time: Duration,
}

/// Each beat of each packet, between its `tuser` and its `tlast`. Only a first beat's `tuser` may count,
/// so the others get the opposite.
fn beats(packets: &[Packet], words: usize) -> impl Iterator<Item = (bool, &[u64], bool)> {
    packets.iter().flat_map(move |packet| {
        packet
            .words
            .chunks_exact(words)
            .zip(1..)
            .map(move |(beat, count)| {
                (
                    packet.val_alone == (count == 1),
                    beat,
                    count == packet.words.len() / words,
                )
            })
    })
}

impl Trace {
    pub fn len(&self) -> usize {
        self.cycles.len()
    }

    /// The pins, cycle by cycle, of the job that gave this trace.
    pub fn pins<'a>(&'a self, job: Job<'a>) -> impl Iterator<Item = (Inputs<'a>, Outputs<'a>)> {
        let (mut loads, mut beats) = (
            job.loads.iter().peekable(),
            beats(job.packets, self.beat_words).peekable(),
        );
        let mut results = self.words.chunks(self.lanes).zip(&self.flags);
        self.cycles.iter().map(move |&bits| {
            let [
                reset,
                load_valid,
                beat_valid,
                result_ready,
                load_ready,
                evidence_ready,
                result_valid,
                last,
                program_fault,
                address_ready,
                memory_valid,
                memory_last,
                is_error,
                is_wrong,
            ] = std::array::from_fn(|bit| bits >> bit & 1 == 1);
            let load = if load_valid {
                loads.next_if(|_| load_ready).or(loads.peek().copied())
            } else {
                None
            };
            let beat = if beat_valid {
                beats.next_if(|_| evidence_ready).or(beats.peek().copied())
            } else {
                None
            };
            let result = if result_valid { results.next() } else { None };
            let inputs = Inputs {
                reset,
                beat: beat.map(|beat| beat.1),
                val_alone: beat.is_some_and(|beat| beat.0),
                last: beat.is_some_and(|beat| beat.2),
                result_ready,
                load: load.copied(),
                memory: Some(MemoryPins {
                    address_ready,
                    beat: memory_valid.then_some(match (is_error, is_wrong) {
                        (true, _) => Beat::Error,
                        (_, true) => Beat::Wrong,
                        _ => Beat::Sound,
                    }),
                    last: memory_last,
                }),
            };
            let flags = result.map(|result| *result.1).unwrap_or_default();
            (
                inputs,
                Outputs {
                    evidence_ready,
                    beat: result.map(|result| result.0),
                    flags,
                    last,
                    load_ready,
                    program_fault,
                    fault: bits & FAULT != 0,
                    burst: Some((bits & !FAULT) as usize >> BURST_BIT).filter(|&beats| beats > 0),
                },
            )
        })
    }

    /// The replies, if the job came to its end.
    pub fn replies(&self, job: Job<'_>) -> Option<Vec<Reply>> {
        let (mut replies, mut loaded) = (Replies::default(), 0);
        for (inputs, outputs) in self.pins(job) {
            loaded += usize::from(inputs.load.is_some() && outputs.load_ready);
            if inputs.result_ready {
                replies.accept(&outputs);
            }
        }
        let whole = replies.complete.len() == job.packets.len() && replies.words.is_empty();
        (whole && loaded == job.loads.len()).then_some(replies.complete)
    }
}

/// The Verilog of a design folder, running.
pub struct Verilator {
    interface: Interface,
    process: Child,
    cycles: usize,
    log: PathBuf,
    _tether: tools::Tether,
    executable: Executable,
}

/// The Verilog of a flow's module, as it now is in a design folder.
pub(crate) fn folder_sources(folder: &Path, flow: &Flow<'_>) -> Result<Sources> {
    let read = |name: String| {
        let bytes = fs::read(folder.join(&name))
            .map_err(|error| Error::io("read", &folder.join(&name), &error))?;
        let plain = name.rsplit('/').next().unwrap_or_default().to_owned();
        Ok((plain, String::from_utf8_lossy(&bytes).into_owned()))
    };
    let files = flow
        .module_files()
        .into_iter()
        .map(read)
        .collect::<Result<_>>()?;
    Ok(Sources {
        top: flow.module(),
        files,
        flags: Vec::new(),
    })
}

impl Verilator {
    /// Verilates the files that are in `folder`, which holds `design`, and resets the core.
    ///
    /// # Errors
    /// A tool is missing, or the Verilog does not compile.
    pub fn start(folder: &Path, design: &Design) -> Result<Self> {
        Self::with_sources(
            folder,
            design,
            folder_sources(folder, &Flow::of_streams(design))?,
        )
    }

    pub(crate) fn with_sources(
        folder: &Path,
        design: &Design,
        mut sources: Sources,
    ) -> Result<Self> {
        let interface = design.interface();
        let macros = [
            ("LANES", interface.lanes),
            ("BEAT_WORDS", interface.beat_words()),
            (
                "FIELD_BITS",
                interface.format.widths().field_bits() as usize,
            ),
            ("WRITABLE", interface.writable.into()),
            ("GUARDED", (!interface.program_memory.is_block()).into()),
            ("PROTECTS", interface.protects.into()),
            ("FETCHES", interface.fetches().into()),
            ("BUS_BITS", interface.bus_bits),
            ("IMAGE_BEATS", interface.image_beats),
        ];
        let mut harness =
            (macros.map(|(name, value)| format!("#define {name} {value}\n"))).concat();
        if interface.fetches() {
            harness += &format!("#define IMAGE_FILE \"{}_{IMAGE_FILE}\"\n", design.name());
            let memory = include_str!("../harness/memory.h");
            (sources.files).push(("memory.h".to_owned(), memory.to_owned()));
        }
        harness += include_str!("../harness/core.cpp");
        sources.files.push(("harness.cpp".to_owned(), harness));
        let executable = verilate(&sources)?;
        let log = executable.path.with_extension("log");
        let errors = File::create(&log).map_err(|error| Error::io("write", &log, &error))?;
        let (process, tether) = tools::spawn(
            Command::new(&executable.path)
                .current_dir(folder)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(errors),
        )?;
        Ok(Self {
            interface,
            process,
            cycles: 0,
            log,
            _tether: tether,
            executable,
        })
    }

    /// The compiler that built it, which for a program from the cache may not be today's.
    pub(crate) fn compiler(&self, folder: &Path) -> Result<String> {
        let mut command = Command::new(&self.executable.path);
        tools::run(
            command.current_dir(folder).arg("--compiler"),
            "run the command again",
        )
    }

    fn send(&mut self, job: Job<'_>) -> io::Result<()> {
        let beat_words = self.interface.beat_words();
        let counts = [
            self.interface.patience() + PAUSE_ALLOWANCE,
            job.loads.len(),
            beats(job.packets, beat_words).count(),
            job.packets.len(),
            job.packets.len() * self.interface.run_cycles,
            job.bad_beat.map_or(0, |beat| beat.number),
            job.bad_beat.is_some_and(|beat| beat.is_error).into(),
        ];
        let mut words = vec![job.pause_seed, job.reset_cycle];
        words.extend(counts.map(|count| count as u64));
        words.extend(
            job.loads
                .iter()
                .flat_map(|load| [load.address.into(), load.data]),
        );
        for (user, beat, last) in beats(job.packets, beat_words) {
            words.push(u64::from(last) | u64::from(user) << 1);
            words.extend(beat);
        }
        let bytes: Vec<u8> = words.into_iter().flat_map(u64::to_ne_bytes).collect();
        self.process
            .stdin
            .as_mut()
            .ok_or(io::ErrorKind::BrokenPipe)?
            .write_all(&bytes)
    }

    fn receive(&mut self) -> io::Result<Trace> {
        let pipe = self
            .process
            .stdout
            .as_mut()
            .ok_or(io::ErrorKind::BrokenPipe)?;
        let mut read = |count: u64| {
            let mut bytes = vec![0; count as usize];
            pipe.read_exact(&mut bytes).map(|()| bytes)
        };
        let header = read(24)?;
        let [cycles, columns, nanoseconds] =
            [0, 1, 2].map(|index| u64::from_ne_bytes(header.as_chunks().0[index]));
        let mut read_words = |count: u64| {
            let word = |&bytes: &[u8; 4]| u32::from_ne_bytes(bytes);
            read(4 * count).map(|bytes| Vec::from_iter(bytes.as_chunks().0.iter().map(word)))
        };
        let (cycles, columns) = (read_words(cycles)?, read_words(columns)?);

        let (lanes, field) = (
            self.interface.lanes,
            self.interface.format.widths().field_bits() as usize / 32,
        );
        let (mut words, mut flags) = (Vec::new(), Vec::new());
        for beat in columns.chunks(lanes * field + (2 * lanes + 1).div_ceil(32)) {
            let (data, user) = beat.split_at(lanes * field);
            words.extend(data.chunks(field).map(|word| {
                word.iter()
                    .rev()
                    .fold(0, |high, &low| high << 32 | u64::from(low))
            }));
            let bits = |from: usize, count: usize| {
                (from..from + count).rev().fold(0, |mask, bit| {
                    mask << 1 | u64::from(user[bit / 32] >> (bit % 32) & 1)
                })
            };
            flags.push(Flags {
                out_of_range: bits(0, lanes),
                impossible: bits(lanes, lanes),
                wrong_length: bits(2 * lanes, 1) == 1,
            });
        }
        Ok(Trace {
            lanes,
            beat_words: self.interface.beat_words(),
            cycles,
            words,
            flags,
            time: Duration::from_nanos(nanoseconds),
        })
    }

    pub(crate) fn run(&mut self, job: Job<'_>) -> Result<Trace> {
        let trace = self
            .send(job)
            .and_then(|()| self.receive())
            .map_err(|error| {
                let printed = tools::tail(&fs::read(&self.log).unwrap_or_default());
                let cause = format!("the Verilated core stopped ({error}):\n{printed}");
                Error::of(
                    Fault::ToolFailed,
                    cause,
                    "mend the Verilog, or run `valpd build` again",
                )
            })?;
        self.cycles += trace.len();
        Ok(trace)
    }

    fn finish(&mut self, job: Job<'_>) -> Result<Vec<Reply>> {
        self.run(job)?
            .replies(job)
            .ok_or_else(|| silence(self.cycles))
    }
}

impl Link for Verilator {
    fn load(&mut self, loads: &[Load]) -> Result<()> {
        self.finish(Job {
            loads,
            ..Job::default()
        })
        .map(drop)
    }

    fn exchange(&mut self, packets: &[Packet]) -> Result<Vec<Reply>> {
        check_beats(packets, self.interface.beat_words())?;
        self.finish(Job {
            packets,
            ..Job::default()
        })
    }
}

impl Drop for Verilator {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
