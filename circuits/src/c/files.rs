//! The texts of the header and of the source file.

use super::arrays::Arrays;
use super::body::{Body, Results};
use super::ends::Ends;
use super::lookups::Lookups;
use super::names::Constants;
use super::numbers::{Numbers, Precision};
use super::text::{c_comment, with_macros_undefined};
use crate::Wide;
use crate::engine::{Features, Outputs};
use crate::files::{Template, Value, context};
use crate::network::{Network, VariableId};
use crate::reading::Reading;
use crate::time::Filtering;

/// A batch fills a cache line, which is also the widest vector.
const BATCH_BYTES: usize = 64;

const PROVED: &str = "\
Range analysis proves that no evidence of states leaves the range of the type. Likelihoods\n \
* that might do so give VALPD_OUT_OF_RANGE.";
const WATCHED: &str = "\
The type is NOT proved to hold every value. Each number is checked as it is computed, and a\n \
* query that comes near the end of the range gives VALPD_OUT_OF_RANGE.";
const PD: &str = "\
/* By the weight at this index. */
#define VALPD_PD(index) (1u + (index))
";
const PD_PARAMETER: &str = "\
/* By the parameter at this position. */
#define VALPD_PD_PARAMETER(position) (1u + VALPD_STATES + (position))
";
const OWN_PARAMETERS: &str = "
/* The network's own parameters. Each query takes these, or as many others. The tables follow each
 * other in the order below; within one, the last variable named changes fastest. */
const valpd_real *valpd_parameters(void);
#define VALPD_PARAMETERS ";

/// As the C has it: 0 if the variable is not observable, 1 if it is, and 3 if it always has a finding.
pub(super) fn role(features: &Features, id: VariableId) -> usize {
    usize::from(features.observes(id)) + 2 * usize::from(features.always_observes(id))
}

/// What a header says of the sensors that always have a finding, if there are any.
pub(super) fn always_comment(features: &Features, constants: &Constants) -> String {
    if features.always.is_empty() {
        return String::new();
    }
    let sensors = features.always.iter();
    let sensors = sensors.flat_map(|id| ["\n *   ", constants.variables[id.index()].best()]);
    format!(
        "/* Unless each of these is in exactly one state, the status is {}_BAD_INPUT:{} */\n\n",
        constants.prefix,
        String::from_iter(sensors)
    )
}

/// The constants in a header's example.
pub(super) fn examples(
    network: &Network,
    features: &Features,
    constants: &Constants,
) -> [(&'static str, String); 3] {
    let finding = network
        .user_ids()
        .filter(|&id| features.observes(id))
        .last();
    let target = network.user_ids().find(|&id| features.targets(id));
    let [(finding, state), (target, target_state)] = [finding, target].map(|id| {
        let id = id.unwrap_or(VariableId(0));
        let state = &constants.states[network.indicator_range(id).start];
        (constants.variables[id.index()].best(), state.best())
    });
    [
        ("example_finding", finding.to_owned()),
        ("example_state", state.to_owned()),
        ("example_target", format!("{target}, {target_state}")),
    ]
}

/// The arrays of the names as text.
pub(super) fn names(network: &Network, constants: &Constants) -> String {
    let mut arrays = Arrays::new(&constants.model);
    let variables = &network.variables()[..constants.variables.len()];
    let names: Vec<_> = variables.iter().map(|v| arrays.string(&v.name)).collect();
    arrays.push("char *const", "variable_texts", names.iter());
    let states = variables.iter().flat_map(|variable| &variable.states);
    let states: Vec<_> = states.map(|state| arrays.string(state)).collect();
    arrays.push("char *const", "state_texts", states.iter());
    arrays.text
}

/// What ties a header to its source.
pub(super) fn identity<'a>(texts: impl IntoIterator<Item = &'a String>) -> String {
    let mut identity = flate2::Crc::new();
    for text in texts {
        identity.update(text.as_bytes());
    }
    format!("{:#010x}u", identity.sum())
}

pub(super) struct Files<'a> {
    pub network: &'a Network,
    pub features: &'a Features,
    pub constants: &'a Constants,
    pub numbers: &'a Numbers,
    pub results: Results,
    pub body: &'a Body,
    pub lookups: &'a Lookups,
    pub filtering: Option<&'a Filtering>,
    pub readings: &'a [Reading],
}

impl Files<'_> {
    pub fn batch(&self) -> usize {
        match self.filtering {
            Some(_) => 1,
            None => BATCH_BYTES / self.numbers.precision.bytes(),
        }
    }

    /// C has no empty array.
    fn scratch(&self) -> usize {
        (self.body.slots + self.body.scalars).max(1)
    }

    /// The weights in a workspace. Only a filter gives any to helpers.
    fn weights(&self) -> usize {
        match self.filtering {
            Some(_) => self.network.indicator_count(),
            None => self.constants.states.len(),
        }
    }

    pub fn work_bytes(&self) -> usize {
        let numbers = self.weights() + self.results.count() + self.scratch();
        numbers * self.numbers.precision.bytes()
    }

    pub fn template(&self) -> Template {
        let (filters, acts) = (self.filtering.is_some(), self.network.choice().is_some());
        let always = always_comment(self.features, self.constants);
        Template::new(&self.constants.model, context! { filters, acts, always })
    }

    /// Each sensor that always has a finding, with the places of its weights, its entries and their slots.
    fn sure_sensors(&self) -> Vec<Value> {
        let (mut entries, mut slots) = (0, 0);
        let describe = |&id: &VariableId| {
            let (own, columns) = (
                self.network.indicator_range(id),
                &self.lookups.tables[id.index()].columns,
            );
            let (width, rows) = (columns.len(), columns.first().map_or(0, Vec::len));
            let (entry, slot) = (entries, slots);
            (entries, slots) = (entry + width * rows, slot + width);
            context! { first => own.start, states => own.len(), width, rows, entry, slot }
        };
        self.features.always.iter().map(describe).collect()
    }

    pub fn ends(&self) -> Ends<'_> {
        Ends {
            network: self.network,
            constants: self.constants,
            readings: self.readings,
            error_bound: self.numbers.error_bound,
        }
    }

    /// A piece of our own text, if it is wanted.
    fn text_if(&self, wanted: bool, text: &str) -> String {
        self.template().prefixed(if wanted { text } else { "" })
    }

    fn derivatives(&self) -> String {
        let (network, features) = (self.network, self.features);
        let mut text = self.text_if(features.outputs >= Outputs::Indicators, PD)
            + &self.text_if(features.outputs == Outputs::All, PD_PARAMETER);
        if features.is_writable() {
            text += &self.template().prefixed(OWN_PARAMETERS);
            text += &format!("{}u\n", network.parameter_count());
            for (index, factor) in network.factors().iter().enumerate() {
                let scope = factor.scope.iter();
                let scope: Vec<_> = scope
                    .map(|id| self.constants.variables[id.index()].best())
                    .collect();
                let layout = match network.is_gate(VariableId(index as u32)) {
                    true => {
                        ": a noisy-MAX gate, with a row for each state of each parent and then the leak"
                    }
                    false => "",
                };
                text += &format!(
                    "#define {}_TABLE_{index} {}u /* over {}{layout} */\n",
                    self.constants.prefix,
                    network.parameter_range(index).start,
                    scope.join(", ")
                );
            }
        }
        text
    }

    fn header_values(&self) -> Vec<(&'static str, String)> {
        let (network, features, constants) = (self.network, self.features, self.constants);
        let range = if self.numbers.range_proved {
            PROVED
        } else {
            WATCHED
        };
        let batch_scratch = (self.body.slots + 1) * self.batch() + self.body.scalars;
        let batch_numbers = (self.weights() + self.results.count()) * self.batch() + batch_scratch;
        let batch_bytes = batch_numbers * self.numbers.precision.bytes();
        let mut values = examples(network, features, constants).to_vec();
        values.extend([
            (
                "example_parameters",
                self.text_if(features.is_writable(), "valpd_parameters(), "),
            ),
            ("range", self.template().prefixed(range)),
            ("network", c_comment(network.name())),
            ("variables", constants.variables.len().to_string()),
            ("states", constants.states.len().to_string()),
            ("results", self.results.count().to_string()),
            ("error_bound", format!("{:e}", self.numbers.error_bound)),
            ("derivatives", self.derivatives()),
            ("scratch", self.scratch().to_string()),
            ("batch", self.batch().to_string()),
            ("batch_scratch", batch_scratch.to_string()),
            ("work_bytes", self.work_bytes().to_string()),
            ("batch_bytes", batch_bytes.to_string()),
            ("constants", constants.defines(network)),
        ]);
        values
    }

    fn arrays(&self) -> String {
        let (network, features) = (self.network, self.features);
        let flag = |is_set: bool| if is_set { "1" } else { "0" };
        let owners = || {
            network
                .user_ids()
                .flat_map(|id| network.indicator_range(id).map(move |_| id))
        };
        let mut arrays = Arrays::new(&self.constants.model);
        let starts = network
            .user_ids()
            .map(|id| network.indicator_range(id).start);
        let starts = starts.chain([self.constants.states.len()]);
        arrays.push(
            "uint32_t",
            "first_states",
            starts.map(|start| start.to_string()),
        );
        arrays.push(
            "real",
            "ruled_out",
            owners().map(|id| flag(!features.observes(id))),
        );
        let observable = network.user_ids().map(|id| role(features, id).to_string());
        arrays.push("unsigned char", "observable", observable);
        if self.lookups.count() > 0 {
            let literal = |entry: Wide| self.numbers.precision.literal(entry.to_f64());
            arrays.push("real", "entries", self.lookups.entries().map(literal));
        }
        if features.outputs != Outputs::Val && !features.mpe {
            let targets = owners().map(|id| flag(features.targets(id)));
            arrays.push("unsigned char", "is_target", targets);
        }
        if features.is_writable() {
            let parameters = network.parameters().into_iter();
            let literals = parameters.map(|value| self.numbers.precision.literal(value));
            arrays.push("real", "own_scalars", literals);
        }
        arrays.text + &self.template().prefixed(&self.body.arrays) + "\n"
    }

    fn source_values(&self) -> Vec<(&'static str, String)> {
        let (numbers, precision) = (self.numbers, self.numbers.precision);
        let flag = |is_set: bool| u8::from(is_set).to_string();
        // The circuit's code holds no text of the user's, and is written for either kind.
        let (template, circuit) = (self.template(), &self.body.code);
        let (looks_up, first_lookup) = (self.lookups.count() > 0, self.body.first_lookup);
        let sensors = self.sure_sensors();
        let kernel = |kind| {
            let values = context! { circuit, kind, looks_up, first_lookup, sensors, mpe => flag(self.features.mpe) };
            let kernel = template.render_unprefixed(include_str!("kernel.c.in"), values);
            template.prefixed(&kernel.replace("_KIND", kind))
        };
        let float_h = if precision == Precision::F32 {
            "FLT"
        } else {
            "DBL"
        };
        vec![
            ("name", self.constants.model.clone()),
            ("float_h", float_h.to_owned()),
            ("precision_bits", precision.digits().to_string()),
            ("writable", flag(self.features.is_writable())),
            (
                "has_derivatives",
                flag(self.features.outputs != Outputs::Val),
            ),
            ("mpe", flag(self.features.mpe)),
            ("watched", flag(!numbers.range_proved)),
            ("least", precision.literal(numbers.least)),
            ("most", precision.literal(numbers.most)),
            ("arrays", self.arrays()),
            ("names", names(self.network, self.constants)),
            ("kernel_one", kernel("_one")),
            ("kernel_many", kernel("_many")),
        ]
    }

    fn filter_values(&self) -> Vec<(&'static str, String)> {
        let (network, precision) = (self.network, self.numbers.precision);
        let Some((step, filtering)) = network.step().zip(self.filtering) else {
            return Vec::new();
        };
        let first = |id| network.indicator_range(id).start.to_string();
        vec![
            ("weights", self.weights().to_string()),
            ("first_belief", first(step.belief)),
            ("first_next", first(step.next)),
            ("belief_states", filtering.size.to_string()),
            (
                "belief",
                c_comment(&step.describe(network).replace('"', "'")),
            ),
            ("floor", precision.literal(filtering.floor)),
            ("over_time", filtering.describe_error().join("\n *   ")),
        ]
    }

    /// The header and the source.
    pub fn texts(&self) -> [String; 2] {
        let parameters = "const valpd_real *parameters, ";
        let mut values = self.header_values();
        values.extend(self.source_values());
        values.extend(self.filter_values());
        values.push(("real", self.numbers.precision.c_type().to_owned()));
        values.push((
            "parameters",
            self.text_if(self.features.is_writable(), parameters),
        ));
        values.extend(
            ["end_declarations", "end_definitions"].into_iter().zip(
                self.ends()
                    .texts(&self.template(), Some(self.numbers.precision)),
            ),
        );
        values.push(("identity", identity(values.iter().map(|(_, value)| value))));
        let mut values = Value::from_iter(values);
        if self.filtering.is_some() {
            let taken = self
                .network
                .step_decisions()
                .map(|id| self.network.indicator_range(id));
            let taken = Vec::from_iter(taken.map(|own| [own.start, own.len()]));
            values = context! { taken, ..values };
            let [declarations, definitions] =
                [include_str!("filter.h.in"), include_str!("filter.c.in")]
                    .map(|source| self.template().render(source, values.clone()));
            values = context! { declarations, definitions, ..values };
        }
        let [header, source] = [include_str!("header.h.in"), include_str!("source.c.in")]
            .map(|source| self.template().render(source, values.clone()));
        [header, with_macros_undefined(source)]
    }
}
