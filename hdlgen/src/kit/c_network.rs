//! A network for the C driver: a header of names, and the tables of its model.

use valpd_circuits::c::arrays::Arrays;
use valpd_circuits::c::text::c_comment;
use valpd_circuits::circuit::{Input, Output};

use super::c_names::Constants;
use crate::Design;

pub(super) fn files(design: &Design, constants: &Constants) -> [(String, String); 2] {
    let path = |extension| format!("host/{}_network.{extension}", constants.model);
    [
        (path("h"), header(design, constants)),
        (path("c"), tables(design, constants)),
    ]
}

fn header(design: &Design, constants: &Constants) -> String {
    let (core, network) = (design.name(), design.network());
    let Constants { model, prefix, .. } = constants;
    let names = constants.defines(network);
    let query_words =
        network.indicator_count() + constants.variables.len() + design.layout().outputs.len();
    format!(
        "/* A network for the core {core}, written by valpd. */\n\
         #ifndef {prefix}_NETWORK_H\n\
         #define {prefix}_NETWORK_H\n\n\
         #include \"{core}_driver.h\"\n\n\
         #ifdef __cplusplus\nextern \"C\" {{\n#endif\n\
         extern const {core}_model {model}_network; {}\n\
         #ifdef __cplusplus\n}}\n#endif\n\n\
         /* The memory that one query needs. */\n\
         #define {prefix}_QUERY_WORDS {query_words}u\n\n\
         /* Each variable, and its states. */\n{names}\n\
         #endif\n",
        c_comment(network.name())
    )
}

/// Where each indicator's and parameter's outputs are in a result packet; 0 where there is none.
/// A kind of output that the design lacks is empty.
#[derive(Default)]
pub(super) struct Beats {
    pub pd_indicators: Vec<u32>,
    pub posteriors: Vec<u32>,
    pub pd_parameters: Vec<u32>,
    pub gradient_sums: Vec<u32>,
}

impl Beats {
    pub fn new(design: &Design) -> Self {
        let network = design.network();
        let (indicators, parameters) = (network.indicator_count(), network.parameter_count());
        let mut beats = Self::default();
        for (beat, &output) in (0..).zip(&design.layout().outputs) {
            let (table, length, index) = match output {
                Output::Val => continue,
                Output::PdIndicator(index) => (&mut beats.pd_indicators, indicators, index),
                Output::Posterior(index) => (&mut beats.posteriors, indicators, index),
                Output::PdParameter(index) => (&mut beats.pd_parameters, parameters, index),
                Output::GradientSum(index) => (&mut beats.gradient_sums, parameters, index),
            };
            table.resize(length, 0);
            table[index as usize] = beat;
        }
        beats
    }
}

/// The start loads, as runs of consecutive addresses.
fn load_runs(design: &Design) -> Vec<u32> {
    let mut loads = design.start_loads();
    loads.sort_by_key(|load| load.address);
    let halves = design.interface().format.widths().field_bits() / 32;
    let mut words = Vec::new();
    for run in loads.chunk_by(|a, b| a.address + 1 == b.address) {
        words.extend([run[0].address, run.len() as u32]);
        for load in run {
            words.extend((0..halves).map(|half| (load.data >> (32 * half)) as u32));
        }
    }
    if !words.is_empty() {
        words.extend([0, 0]);
    }
    words
}

/// A `double` of 32 bits rounds up to three more times on the way to a posterior, which counts for
/// more than the core's own error if its fraction is long.
fn error_bound(design: &Design) -> String {
    match design.figures().error_bound {
        bound if bound < 1e38 => format!("{bound:e} + (DBL_MANT_DIG < 53 ? 2 * DBL_EPSILON : 0)"),
        _ => "DBL_MAX".to_owned(),
    }
}

fn tables(design: &Design, constants: &Constants) -> String {
    let (core, model) = (design.name(), &constants.model);
    let (network, layout) = (design.network(), design.layout());
    let mut arrays = Arrays::new(&format!("{model}_network"));

    let keep_sums = network.indicator_count() as u32;
    let input = |&input: &Input| match input {
        Input::Indicator(index) => index,
        Input::KeepSums => keep_sums,
    };
    let inputs: Vec<u32> = layout.inputs.iter().map(input).collect();
    let mut is_input = vec![false; network.indicator_count() + 1];
    inputs.iter().for_each(|&i| is_input[i as usize] = true);

    let states = (network.user_ids()).flat_map(|id| &network.variable(id).states);
    let states: Vec<_> = states.map(|state| arrays.string(state)).collect();
    let states = arrays.push("char *const", "states", states.iter());
    let variable = |id| {
        let name = arrays.string(&network.variable(id).name);
        let range = network.indicator_range(id);
        let (first, observable) = (range.start, u8::from(is_input[range.start]));
        format!(
            "{{{name}, {states} + {first}, {}, {first}, {observable}}}",
            range.len()
        )
    };
    let variables: Vec<_> = network.user_ids().map(variable).collect();
    let variables = arrays.push(&format!("{core}_variable"), "variables", variables.iter());

    let table_starts =
        (0..network.factors().len()).map(|i| network.parameter_range(i).start as u32);
    // The parameters of a step or an action are not the user's, so only an update may change them.
    let are_plain = network.step().is_none() && network.choice().is_none();
    let addresses = layout.parameter_addresses.iter().filter(|_| are_plain);
    let beats = Beats::new(design);
    let pointers = [
        ("table_starts", table_starts.collect()),
        ("inputs", inputs),
        ("pd_indicators", beats.pd_indicators),
        ("posteriors", beats.posteriors),
        ("pd_parameters", beats.pd_parameters),
        ("gradient_sums", beats.gradient_sums),
        (
            "addresses",
            addresses
                .map(|address| address.unwrap_or(u32::MAX))
                .collect(),
        ),
        ("loads", load_runs(design)),
    ]
    .map(|(name, numbers)| arrays.numbers(name, &numbers));
    let image = design.interface().loadable.then(|| design.update_image());
    let crc = image.flatten().and_then(|image| image.last().copied());
    let crc = crc.map_or(String::new(), |crc| format!(" {crc:#010x},"));
    format!(
        "/* The tables of a network for the core {core}, written by valpd. */\n\
         #include \"{model}_network.h\"\n\n\
         #include <float.h>\n\
         {}\nconst {core}_model {model}_network = {{\n    \
         {:#010x}, {},\n    {}, {}, {}, {}, {},\n    {variables}, {},{crc}\n}};\n",
        arrays.text,
        design.identity(),
        error_bound(design),
        constants.variables.len(),
        network.indicator_count(),
        network.parameter_count(),
        layout.inputs.len(),
        layout.outputs.len(),
        pointers.join(", ")
    )
}
