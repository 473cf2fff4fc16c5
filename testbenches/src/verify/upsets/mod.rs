//! Flips single bits in the running Verilog, and holds its answers against those of a run without a
//! flip. `harness/upsets.cpp` is the other half.

mod outcomes;
mod state;
mod traffic;

use std::collections::BTreeMap;
use std::fmt::Write;

use fastrand::Rng;
use valpd_circuits::files::{Template, context};
use valpd_circuits::{Error, Fault, Result};
use valpd_hdlgen::Design;
use valpd_hdlgen::flow::Flow;

use super::lockstep::spram_loads;
use super::pins::LEAST_WORDS;
use super::report::{Mismatch, Report};
use super::{Options, Trials};
use crate::verilate::{Sources, verilate};
pub use outcomes::{MemoryUpsets, ModuleUpsets, Outcomes, Upsets};
use state::Store;
use traffic::Traffic;

/// A core counts as hung after so many of its hosts' time-outs, which its watchdog must not outlast.
const TIME_OUTS: usize = 8;
/// A flip that waits for a change of its word follows within 2 to this power of cycles.
const DELAY_BITS: u32 = 6;
const MOST_UPSETS: usize = 10_000_000;

/// Refuses a campaign that cannot be run, before any work.
pub(super) fn admit(design: &Design, options: &Options) -> Result<()> {
    let (cause, remedy) = if options.upsets == 0 {
        return Ok(());
    } else if options.netlist {
        (
            "--upsets finds the memories and registers in the Verilog, and a netlist has cells in their place",
            "run --upsets and --netlist one after the other",
        )
    } else if design.interface().fetches() {
        (
            "--upsets cannot run a core that reads its program over AXI4",
            "verify without --upsets, which still spoils beats of that memory; or build with the program on the chip",
        )
    } else if options.upsets > MOST_UPSETS {
        (
            "--upsets takes 10000000 at most",
            "ask for fewer, and run again with another --seed",
        )
    } else {
        return Ok(());
    };
    Err(Error::new("no-upsets", cause, remedy))
}

#[derive(Clone, Copy)]
struct Flip {
    /// In 2^-32 of the traffic's time.
    moment: u32,
    store: usize,
    word: usize,
    bit: usize,
    /// It waits for the word's next change, and comes in this cycle after that; with 0 it does not.
    after_change: usize,
}

/// One set of ports, with all that lies behind it.
struct Module {
    sources: Sources,
    stores: Vec<Store>,
    traffic: Traffic,
}

impl Module {
    fn new(trials: Trials<'_>, flow: Flow<'_>, traffic: Traffic) -> Result<Self> {
        let sources = trials.sources(flow)?;
        Ok(Self {
            stores: state::stores(&sources)?,
            sources,
            traffic,
        })
    }

    fn flip_flops(&self) -> usize {
        let registers = self.stores.iter().filter(|store| !store.is_memory());
        registers.map(|store| store.bits).sum()
    }

    /// The families of memories take turns, and so do their members, so that small ones are hit as
    /// often as large ones. Every flip-flop is as likely as any other.
    fn choose(&self, [in_memories, in_registers]: [usize; 2], rng: &mut Rng) -> Vec<Flip> {
        let (mut families, mut flip_flops) = (BTreeMap::<_, Vec<usize>>::new(), Vec::new());
        for (at, store) in self.stores.iter().enumerate() {
            match store.is_memory() {
                true => families.entry(store.family()).or_default().push(at),
                false => flip_flops.extend(std::iter::repeat_n(at, store.bits)),
            }
        }
        let mut families = Vec::from_iter(families.into_values());
        rng.shuffle(&mut families);
        families.iter_mut().for_each(|family| rng.shuffle(family));
        let member =
            |(family, count): (&Vec<usize>, usize)| family[count / families.len() % family.len()];
        let mut hit = Vec::from_iter(families.iter().cycle().zip(0..in_memories).map(member));
        hit.extend((0..in_registers).filter_map(|_| rng.choice(&flip_flops)));
        let mut flips = Vec::from_iter(hit.into_iter().map(|at| {
            let store = &self.stores[at];
            // A blind flip seldom meets a word that matters only just after its write, or the few
            // words at the start of a large memory that a small program uses.
            let is_aimed = store.is_memory() && rng.bool();
            let low_words =
                store.words() >> rng.u32(..=store.words().ilog2() * u32::from(is_aimed));
            let longest = 1 << rng.u32(..=DELAY_BITS);
            Flip {
                moment: rng.u32(..),
                store: at,
                word: rng.usize(..low_words),
                bit: rng.usize(..store.bits),
                after_change: usize::from(is_aimed && store.is_written) * rng.usize(1..=longest),
            }
        }));
        flips.sort_by_key(|flip| flip.moment);
        flips
    }

    fn request_words(&self) -> usize {
        self.traffic.request_bits.div_ceil(32).max(LEAST_WORDS)
    }

    fn with_harness(&self, protects: bool) -> Sources {
        let (mut sources, request_words) = (self.sources.clone(), self.request_words());
        let Traffic {
            parts, part_words, ..
        } = self.traffic;
        let store = |store: &Store| context! { place => store.place("flip_word"), is_memory => store.is_memory() };
        let stores = Vec::from_iter(self.stores.iter().map(store));
        let values = context! { protects, request_words, parts, part_words, stores };
        let shim = Template::new(&sources.top, values).render(
            include_str!("../../../harness/upsets_shim.v.in"),
            self.traffic.wiring.clone(),
        );
        let macros = [
            ("PROTECTS", protects.into()),
            ("REQUEST_WORDS", request_words),
            ("PARTS", parts),
            ("PART_WORDS", part_words),
        ];
        let macros = macros.map(|(name, value)| format!("#define {name} {value}\n"));
        let harness = macros.concat() + include_str!("../../../harness/upsets.cpp");
        sources.top += "_shim";
        sources.files.push((format!("{}.v", sources.top), shim));
        sources.files.push(("harness.cpp".to_owned(), harness));
        sources
    }

    fn script(&self, patience: usize, flips: &[Flip]) -> String {
        let (mut script, requests) = (String::new(), &self.traffic.requests);
        let mut line = |numbers: &[usize], words: &mut dyn Iterator<Item = u32>| {
            let numbers = numbers
                .iter()
                .map(|&number| number.min(u32::MAX as usize) as u32);
            (numbers.chain(words)).for_each(|number| _ = write!(script, "{number:x} "));
            script.push('\n');
        };
        line(
            &[patience, requests.len(), flips.len()],
            &mut [].into_iter(),
        );
        for one in requests {
            let words = &mut one.row.padded(self.request_words());
            line(&[one.gap, one.stall, one.owed, one.round], words);
        }
        for flip in flips {
            let numbers = [
                flip.moment as usize,
                flip.store,
                flip.word,
                flip.bit,
                flip.after_change,
            ];
            line(&numbers, &mut [].into_iter());
        }
        script
    }

    fn run(
        &self,
        trials: Trials<'_>,
        flips: &[Flip],
        report: &mut Report,
        upsets: &mut Upsets,
    ) -> Result<()> {
        let top = &self.sources.top;
        let script = self.script(TIME_OUTS * trials.design.interface().patience(), flips);
        let executable = verilate(&self.with_harness(upsets.protected))?;
        let printed = executable.run_on(trials.folder, &script)?;
        // The Verilog may print lines of its own. The run without a flip has no number.
        let ends = BTreeMap::from_iter(printed.lines().filter_map(|line| {
            let mut words = line.strip_prefix("= ")?.split(' ');
            let number = words.next()?.parse::<usize>().ok();
            Some((
                number,
                (words.next()?.parse::<usize>().ok()?, words.next()?),
            ))
        }));
        let mut complain = |cycle, output: String, detail: String| {
            report.record(|| Mismatch {
                case: None,
                cycle: Some(cycle),
                output,
                detail,
            });
        };
        if let Some(&(cycle, outcome)) = ends.get(&None).filter(|end| end.1 != "harmless") {
            let what = match outcome {
                "flagged" => "out_fault rises",
                "hung" => "the answers stop",
                _ => "two runs give different answers",
            };
            complain(cycle, top.clone(), format!("{what}, with no bit flipped"));
            return Ok(());
        }
        if ends.len() != flips.len() + 1 {
            let cause = format!("some trials of {top} ended with no outcome");
            let remedy = "mend the Verilog, or run `valpd build` again";
            return Err(Error::of(Fault::ToolFailed, cause, remedy));
        }

        let mut by_store = vec![Outcomes::default(); self.stores.len()];
        let mut module = ModuleUpsets {
            name: top.clone(),
            flip_flops: self.flip_flops(),
            memories: Outcomes::default(),
            registers: Outcomes::default(),
        };
        for (flip, &(cycle, outcome)) in flips.iter().zip(ends.values().skip(1)) {
            let store = &self.stores[flip.store];
            let (own, all) = match store.is_memory() {
                true => (&mut module.memories, &mut upsets.memories),
                false => (&mut module.registers, &mut upsets.registers),
            };
            for outcomes in [&mut by_store[flip.store], own, all] {
                outcomes.add(outcome);
            }
            let effect = match outcome {
                "silent" => "gives a wrong answer",
                "hung" => "stops the answers",
                _ => continue,
            };
            if upsets.protected && store.is_memory() {
                let (word, bit) = (flip.word, flip.bit);
                let detail =
                    format!("a flip of word {word}, bit {bit} {effect} with out_fault low");
                complain(cycle, format!("{top}.{}", store.path), detail);
            }
        }
        upsets.by_module.push(module);
        let memories = self.stores.iter().zip(by_store);
        let memories = memories.filter(|(store, _)| store.is_memory());
        upsets
            .by_memory
            .extend(memories.map(|(store, outcomes)| MemoryUpsets {
                name: format!("{top}.{}", store.path),
                words: store.words(),
                bits: store.bits,
                outcomes,
            }));
        Ok(())
    }
}

/// The main ports first. Another `program` has only the stream ports.
fn modules(trials: Trials<'_>, program: Option<&Design>, rng: &mut Rng) -> Result<Vec<Module>> {
    let (core, mut modules) = (trials.design, Vec::new());
    let named = core.named().ok().filter(|_| program.is_none());
    if let Some(named) = &named {
        let traffic = Traffic::at_named_ports(core, named, rng);
        modules.push(Module::new(trials, Flow::of_named_ports(core)?, traffic)?);
    }
    let loads = program.map_or_else(|| spram_loads(core), Design::start_loads);
    let traffic = Traffic::at_stream_ports(program.unwrap_or(core), &loads, rng);
    modules.push(Module::new(trials, Flow::of_streams(core), traffic)?);
    if let Some(named) = named.filter(|_| trials.has_wrapper()) {
        let traffic = Traffic::at_integer_registers(core, &named, rng);
        modules.push(Module::new(trials, Flow::of_registers(core), traffic)?);
    }
    Ok(modules)
}

/// Deals out `count` trials among the modules that `can` take them. The first gets two for the others' one.
fn shares(count: usize, can: &[bool]) -> Vec<usize> {
    let turns = (0..can.len()).chain([0]).filter(|&at| can[at]);
    let mut shares = vec![0; can.len()];
    turns.cycle().take(count).for_each(|at| shares[at] += 1);
    shares
}

/// Adds the campaign that the options ask for to the report.
pub(super) fn check(
    trials: Trials<'_>,
    program: Option<&Design>,
    report: &mut Report,
) -> Result<()> {
    let (count, rng) = (
        trials.options.upsets,
        &mut Rng::with_seed(trials.options.seed),
    );
    let modules = modules(trials, program, rng)?;
    let has_memory = |module: &Module| module.stores.iter().any(Store::is_memory);
    let has_memory = Vec::from_iter(modules.iter().map(has_memory));
    let in_memories = usize::from(has_memory.contains(&true)) * count.div_ceil(2);
    let in_registers = shares(count - in_memories, &vec![true; modules.len()]);
    let counts = shares(in_memories, &has_memory)
        .into_iter()
        .zip(in_registers);
    let mut upsets = Upsets {
        protected: trials.design.interface().protects,
        ..Upsets::default()
    };
    for (module, counts) in modules.iter().zip(counts) {
        let flips = module.choose(counts.into(), rng);
        if !flips.is_empty() {
            module.run(trials, &flips, report, &mut upsets)?;
        }
    }
    report.upsets = Some(upsets);
    Ok(())
}
