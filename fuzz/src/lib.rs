//! What the fuzz targets share: a reader gives a network or a diagnostic, and never panics.

use std::io::Cursor;
use std::sync::LazyLock;

use miette::NarratableReportHandler;
use valpd_circuits::cases::{CaseOptions, CaseReader};
use valpd_circuits::circuit::Output;
use valpd_circuits::engine::{Batch, Engine};
use valpd_circuits::formats::{self, Loaded, ReadOptions};
use valpd_circuits::network::Network;
use valpd_circuits::reference::Reference;
use valpd_circuits::{Error, Result};

/// The network that evidence and cases are read against. Two of its variables take readings.
pub static NETWORK: LazyLock<Network> = LazyLock::new(|| {
    let text = include_bytes!("../seeds/netica/intervals.dne");
    parse(text).expect("the seed is valid").network
});

fn parse(bytes: &[u8]) -> Result<Loaded> {
    formats::parse("fuzzed", bytes, &ReadOptions::default())
}

/// Panics unless the diagnostic renders, excerpt and all.
pub fn render(error: &Error) {
    let rendered = NarratableReportHandler::new().render_report(&mut String::new(), error);
    rendered.expect("a diagnostic renders");
}

/// Renders the refusal or the warnings.
pub fn accepted(outcome: Result<Loaded>) -> Option<Network> {
    let loaded = outcome.inspect_err(render).ok()?;
    loaded.warnings.iter().for_each(render);
    Some(loaded.network)
}

/// Reads a network that contains `marker`, which keeps a target on its own format. One that is
/// accepted must read back the same from BIF.
pub fn read_network(bytes: &[u8], marker: &[u8]) -> libfuzzer_sys::Corpus {
    if !bytes.windows(marker.len()).any(|window| window == marker) {
        return libfuzzer_sys::Corpus::Reject;
    }
    let network = accepted(parse(bytes));
    // UAI's rows are not scaled on reading, but would be as BIF.
    let is_scaled = !bytes.windows(5).any(|w| w.eq_ignore_ascii_case(b"BAYES"));
    if let Some(network) =
        network.filter(|network| network.is_bayesian() && network.diagram().is_none() && is_scaled)
    {
        let text = formats::write_bif(&network).expect("what was read can be written");
        let again = parse(text.as_bytes()).expect("what was written can be read");
        assert_eq!(again.network, network.without_time());
    }
    libfuzzer_sys::Corpus::Keep
}

/// Reads a circuit of literals that contains `marker`, with its vtree after a `~`. A small one that is
/// accepted must be smooth and decomposable: each variable's pd then add up to val.
pub fn read_circuit(bytes: &[u8], marker: &[u8]) -> libfuzzer_sys::Corpus {
    if !bytes.windows(marker.len()).any(|window| window == marker) {
        return libfuzzer_sys::Corpus::Reject;
    }
    let mut parts = bytes.splitn(2, |&byte| byte == b'~');
    let [circuit, vtree] = [(); 2].map(|()| parts.next().unwrap_or_default());
    let network = accepted(formats::parse_with_vtree("fuzzed", circuit, vtree));
    if let Some(network) = network.filter(|network| network.variables().len() <= 100) {
        let mut batch = Batch::new(&network);
        batch.push_unobserved();
        let engine = Reference::new(network.clone(), Default::default(), &Default::default());
        let answers = engine
            .and_then(|mut engine| engine.run(&batch))
            .expect("it compiles");
        let val = answers.get(0, Output::Val);
        for first in (0..network.indicator_count() as u32).step_by(2) {
            let [no, yes] = [first, first + 1].map(|own| answers.get(0, Output::PdIndicator(own)));
            assert!((no + yes - val).abs() <= val * 1e-9.into());
        }
    }
    libfuzzer_sys::Corpus::Keep
}

/// Reads a case file to its end, past bad rows, with no flags and then with them.
pub fn read_cases(bytes: &[u8]) {
    let mut flags = CaseOptions::default();
    flags.first_code = Some(bytes.len() as u32 % 2);
    flags.weight = bytes.len().is_multiple_of(3).then(|| "n".to_owned());
    (flags.ignore_unknown_columns, flags.unknown_as_gap) = (true, true);
    for options in [CaseOptions::default(), flags] {
        let stream = Cursor::new(bytes.to_vec());
        match CaseReader::from_reader_with("fuzzed", stream, &NETWORK, &options) {
            Ok(reader) => read_rows(reader),
            Err(error) => render(&error),
        }
    }
}

fn read_rows(mut reader: CaseReader) {
    let (mut batch, mut lines) = (Batch::new(&NETWORK), Vec::new());
    // One far cell gives a sheet a million rows, which would only slow the search.
    for _ in 0..1000 {
        if let Err(error) = reader.read_batch(3, &mut batch, &mut lines) {
            render(&error);
            match reader.skip_bad_row() {
                Some(_) => continue,
                None => break,
            }
        }
        assert!(batch.len() == lines.len() && lines.is_sorted_by(|a, b| a < b));
        if batch.is_empty() {
            break;
        }
    }
    reader.warnings().iter().for_each(render);
}
