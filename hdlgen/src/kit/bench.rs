//! The self-checking test bench and its vectors.
//!
//! The expected words come from running the program image, which the checker has matched to the
//! circuit. That needs no second compilation, and the bench can ask for the very bits and flags,
//! which an error bound could not in a narrow format.

use std::fmt::Write;

use fastrand::Rng;
use valpd_circuits::circuit::Input;
use valpd_circuits::files::context;

use super::sources::{Sources, source};
use crate::cores::seam::{Programmed, Trial};
use crate::interface::Load;
use crate::{Design, Format};

/// The bench's last vector, which shows that its file was read.
const MARK: u64 = 0x7670_6431;
const MOST_LOADS: usize = 8;
/// About how many variables of a case have a finding. More would leave the range.
const FINDINGS: usize = 12;
/// A design gets fewer cases when they would take more operations than this.
const OPERATIONS: usize = 1_000_000;
const LEAST_CASES: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Case {
    Likelihoods,
    Findings,
    /// No state of one variable is allowed.
    Impossible,
    /// The words of one variable have their range flag.
    OutOfRange,
    NoEvidence,
}

const CASES: [Case; 6] = [
    Case::Likelihoods,
    Case::Findings,
    Case::Impossible,
    Case::OutOfRange,
    Case::NoEvidence,
    Case::Likelihoods,
];

/// For a core that refuses all but hard evidence.
const HARD_CASES: [Case; 6] = [
    Case::NoEvidence,
    Case::Findings,
    Case::Findings,
    Case::Likelihoods,
    Case::Findings,
    Case::Findings,
];

fn evidence(design: &Design, case: Case, rng: &mut Rng) -> Vec<u64> {
    let (network, format) = (design.network(), design.interface().format);
    let inputs = &design.layout().inputs;
    let indicator = |input: &Input| match *input {
        Input::Indicator(index) => Some(index as usize),
        Input::KeepSums => None,
    };
    let observable: Vec<usize> = inputs.iter().filter_map(indicator).collect();
    let mut words = vec![format.one(); network.indicator_count()];
    let findings = match case {
        Case::Likelihoods => FINDINGS,
        Case::Findings => FINDINGS.min(observable.len().div_ceil(8)),
        Case::Impossible | Case::OutOfRange => 1,
        Case::NoEvidence => 0,
    };
    for &id in design.needed_findings() {
        let own = &mut words[network.indicator_range(id)];
        own.fill(0);
        own[rng.u32(..own.len() as u32) as usize] = format.one();
    }
    for _ in 0..findings {
        let chosen = observable[rng.u32(..observable.len() as u32) as usize];
        for state in network.indicator_range(network.indicator_owner(chosen).0) {
            words[state] = match case {
                Case::Likelihoods => format.encode((1.0 - 0.875 * rng.f64()).into()),
                Case::Findings if state == chosen => format.one(),
                Case::OutOfRange => format.one() | format.flag(),
                _ => 0,
            };
        }
    }
    let word = |input| indicator(input).map_or(0, |index| words[index]);
    inputs.iter().map(word).collect()
}

/// Changes to some of the constants and parameters.
fn loads(core: &dyn Programmed, format: Format, rng: &mut Rng) -> Vec<Load> {
    let fraction_bits = format.widths().fraction_bits();
    let mut loads = core.constants();
    loads.retain(|load| load.data >> fraction_bits != 0);
    loads
        .iter_mut()
        .for_each(|load| load.data ^= 1 << (fraction_bits - 1));
    let count = loads.len().min(MOST_LOADS);
    let pick = |_| loads.swap_remove(rng.u32(..loads.len() as u32) as usize);
    (0..count).map(pick).collect()
}

pub(super) fn files(design: &Design, sources: &Sources) -> [(String, String); 2] {
    let core = design.interface();
    let mut rng = Rng::with_seed(0);
    let count = (OPERATIONS / design.core().work().max(1)).clamp(LEAST_CASES, CASES.len());
    let kinds = match design.capabilities().takes_likelihoods {
        true => CASES,
        false => HARD_CASES,
    };
    let cases = kinds[..count].iter();
    let cases: Vec<_> = cases.map(|&c| evidence(design, c, &mut rng)).collect();
    let writable = design.programmed().filter(|_| core.writable);
    let loads = writable.map_or_else(Vec::new, |program| loads(program, core.format, &mut rng));
    let reloaded = (!loads.is_empty()).then_some((&cases[0], &loads[..]));
    let trials = cases.iter().map(|case| (case, &[][..])).chain(reloaded);
    let trials: Vec<_> = trials
        .map(|(evidence, loads)| Trial { loads, evidence })
        .collect();
    let answers = design.core().execute(&trials);

    let beats = design.layout().outputs.len();
    let spread = if core.interleave > 1 { beats } else { 0 };
    let mut words = Vec::new();
    for (trial, answer) in trials.iter().zip(&answers) {
        let turns = |beat| answer.iter().copied().skip(beat).step_by(beats);
        words.extend(trial.evidence);
        words.extend((0..beats).filter_map(|beat| turns(beat).min()));
        words.extend((0..spread).filter_map(|beat| turns(beat).max()));
    }
    words.extend(loads.iter().flat_map(|l| [l.address.into(), l.data]));
    let mut vectors = String::new();
    for word in words.into_iter().chain([MARK]) {
        let _ = writeln!(vectors, "{word:x}");
    }

    let values = context! { cases => count, loads => loads.len(), spread };
    [
        sources.file(source!("bench/valpd_bench.v.in"), values),
        (format!("bench/{}_vectors.hex", design.name()), vectors),
    ]
}
