//! The ports of `NAME_pipeline`.

use valpd_circuits::circuit::Output;

use crate::cores::seam::Subject;
use crate::named::Port;
use crate::number::Format;

/// Each comes with the places in the layout of its words, the lowest first.
pub fn of(subject: &Subject<'_>, format: Format, protects: bool) -> Vec<(Port, Vec<usize>)> {
    let outputs = &subject.layout.outputs;
    let word_bits = format.widths().word_bits() as usize - 1;
    let port = |name: String, bits| Port::new((&name, false, bits));
    let inputs = (subject.signature.ports().into_iter())
        .filter(|port| port.is_input && port.name != "out_ready");
    let flags = ["out_valid", "out_error"].map(|name| port(name.to_owned(), 1));
    let mut ports: Vec<_> = inputs.chain(flags).map(|port| (port, Vec::new())).collect();
    ports.push((port("out_val".to_owned(), word_bits), vec![0]));
    for target in &subject.signature.targets {
        let kinds = [
            ("pd", Output::PdIndicator as fn(u32) -> Output),
            ("posterior", Output::Posterior),
        ];
        for (ending, kind) in kinds {
            let place = |index: usize| outputs.iter().position(|&one| one == kind(index as u32));
            let places: Option<Vec<_>> = subject
                .network
                .indicator_range(target.weighed)
                .map(place)
                .collect();
            let name = format!("{}_{ending}", target.port);
            ports.extend(places.map(|places| (port(name, places.len() * word_bits), places)));
        }
    }
    ports.extend(protects.then(|| (port("out_fault".to_owned(), 1), Vec::new())));
    ports
}
