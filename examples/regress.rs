//! Seeded random networks on random machines, through Verilator. `scripts/regress` runs this.

use std::collections::HashSet;
use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZeroUsize;
use std::panic::catch_unwind;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant, SystemTime};

use clap::Parser;
use quick_xml::escape::escape;
use valpd_circuits::{Error, Fault, Result};
use valpd_hdlgen::testing::{random_design, random_filter, random_outside, random_unrolled};
use valpd_testbenches::verify::{Options, verify};

const MAX_VARIABLES: usize = 14;
const MAX_FILTER_NODES: usize = 6;
const MAX_UNROLLED_VARIABLES: usize = 9;

/// Verifies random designs until the time or the count is used up.
#[derive(Parser)]
#[command(name = "scripts/regress")]
struct Args {
    /// How long to go on.
    #[arg(long, default_value_t = 60)]
    seconds: u64,
    /// The most designs to try.
    #[arg(long)]
    designs: Option<usize>,
    /// Skips the seeds whose designs have more PEs in all lanes together; small cores build sooner.
    #[arg(long, value_name = "N")]
    max_pes: Option<NonZeroUsize>,
    /// Tries unrolled cores, in place of scheduled ones.
    #[arg(long)]
    unrolled: bool,
    /// Tries cores whose programs are outside block RAM.
    #[arg(long, conflicts_with = "unrolled")]
    outside: bool,
    /// Tries filters of dynamic networks.
    #[arg(long, conflicts_with_all = ["unrolled", "outside"])]
    filters: bool,
    /// The first design's seed; the next ones count up [default: from the clock].
    #[arg(long)]
    seed: Option<u64>,
    /// Where to write the results as JUnit XML.
    #[arg(long, value_name = "FILE", default_value = "target/regress/junit.xml")]
    junit: PathBuf,
    /// Where failed designs are kept, each with its waveform.
    #[arg(long, value_name = "DIR", default_value = "target/regress")]
    keep: PathBuf,
}

/// A design that passed.
struct Passed {
    description: String,
    identity: u32,
    /// A hash of the core's Verilog.
    verilog: u64,
}

fn try_design(seed: u64, args: &Args) -> Result<Option<Passed>> {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let design = match args.unrolled {
        true => random_unrolled(rng, MAX_UNROLLED_VARIABLES)?,
        false if args.outside => random_outside(rng, MAX_VARIABLES)?,
        false if args.filters => random_filter(rng, MAX_FILTER_NODES)?,
        false => random_design(rng, MAX_VARIABLES)?,
    };
    if design.figures().pes * design.figures().lanes > args.max_pes.map_or(usize::MAX, usize::from)
    {
        return Ok(None);
    }
    let folder = args.keep.join(format!("seed-{seed}"));
    design.write(&folder)?;
    let mut options = Options::default();
    (options.random, options.seed) = (40, seed);
    let report = verify(&folder, &options)?;
    // A format that is too narrow can leave no value to compare. The bits were still checked.
    let is_too_narrow = !design.holds_range()
        && report
            .verdict()
            .is_err_and(|error| error.is(Fault::OutOfRange));
    if let Some(mismatch) = report.first_mismatches.first().filter(|_| !is_too_narrow) {
        options.vcd = Some(folder.join("failure.vcd"));
        verify(&folder, &options)?;
        return Err(Error::new(
            "mismatch",
            format!("{mismatch} (kept in {})", folder.display()),
            "",
        ));
    }
    let mut verilog = DefaultHasher::new();
    for file in design.verilog_files() {
        let path = folder.join(file);
        let text =
            std::fs::read_to_string(&path).map_err(|error| Error::io("read", &path, &error))?;
        // Another name alone does not make another core.
        text.replace(&design.name().to_string(), "")
            .hash(&mut verilog);
    }
    std::fs::remove_dir_all(&folder).map_err(|error| Error::io("remove", &folder, &error))?;
    let (figures, outputs) = (design.figures(), design.features().outputs);
    let description = format!(
        "{} ops, {}, {}, {outputs:?}, {}{}, {:08x}",
        figures.ops,
        figures.shape(),
        figures.format,
        design.device(),
        if figures.forwards { " for latency" } else { "" },
        design.identity()
    );
    Ok(Some(Passed {
        description,
        identity: design.identity(),
        verilog: verilog.finish(),
    }))
}

fn main() -> std::io::Result<ExitCode> {
    let args = Args::parse();
    let first = args.seed.unwrap_or_else(|| {
        SystemTime::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_secs()
    });
    let start = Instant::now();
    let (mut cases, mut tried, mut failed) = (String::new(), 0, 0);
    let mut different = HashSet::new();
    for seed in first..=u64::MAX {
        if Some(tried) == args.designs {
            break;
        }
        let began = Instant::now();
        let outcome = catch_unwind(|| try_design(seed, &args).map_err(|error| error.to_string()));
        let outcome = outcome.unwrap_or_else(|_| Err("valpd panicked".to_owned()));
        let Some(outcome) = outcome.transpose() else {
            continue;
        };
        let seconds = began.elapsed().as_secs_f64();
        let _ = write!(
            cases,
            "  <testcase classname=\"regress\" name=\"seed {seed}\" time=\"{seconds:.2}\">"
        );
        tried += 1;
        match outcome {
            Ok(design) => {
                println!("ok     seed {seed}: {}", design.description);
                different.insert((design.identity, design.verilog));
            }
            Err(cause) => {
                failed += 1;
                let kind = match (args.unrolled, args.outside) {
                    (true, _) => " --unrolled",
                    (_, true) => " --outside",
                    _ if args.filters => " --filters",
                    _ => "",
                };
                let repeat = format!("scripts/regress{kind} --seed {seed} --designs 1");
                println!("FAILED seed {seed}: {cause}\n  repeat it with: {repeat}");
                let cause = cause.replace(char::is_control, " ");
                let _ = write!(
                    cases,
                    "<failure message=\"{}\">{repeat}</failure>",
                    escape(&cause)
                );
            }
        }
        cases += "</testcase>\n";
        // After each design, so that a run that is stopped leaves its results.
        let suite = format!(
            "name=\"regress\" tests=\"{tried}\" failures=\"{failed}\" time=\"{:.2}\"",
            start.elapsed().as_secs_f64()
        );
        args.junit
            .parent()
            .map_or(Ok(()), std::fs::create_dir_all)?;
        std::fs::write(
            &args.junit,
            format!(
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuite {suite}>\n{cases}</testsuite>\n"
            ),
        )?;
        if start.elapsed() >= Duration::from_secs(args.seconds) {
            break;
        }
    }
    let cores: HashSet<_> = different.iter().map(|(_, verilog)| verilog).collect();
    println!(
        "{} different designs passed, with {} different cores in Verilog",
        different.len(),
        cores.len()
    );
    println!("{} passed, {failed} failed", tried - failed);
    Ok(if failed == 0 {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}
