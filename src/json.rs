//! JSON whose numbers may lie outside the range of `f64`, which `serde_json::Value` cannot hold.

use std::borrow::Cow;
use std::path::Path;

use serde::ser::{Error as _, Serialize, Serializer};
use serde_json::Value;
use serde_json::value::RawValue;
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::{Error, Wide};

/// A JSON value that borrows its names.
#[derive(Clone, Debug)]
pub enum Json<'a> {
    /// A number, with its true decimal exponent.
    Number(Wide),
    /// An array.
    List(Vec<Self>),
    /// An object, in this order.
    Object(Vec<(&'a str, Self)>),
    /// `{variable: {state: number}}` for these variables, from a number for every indicator. Each line
    /// of a stream has one, so it is written from where it lies.
    ByIndicator(&'a Network, &'a [VariableId], Cow<'a, [Wide]>),
    /// `{state: number}`, likewise.
    States(&'a [String], &'a [Wide]),
    /// Anything else.
    Plain(Box<Value>),
}

impl<'a> Json<'a> {
    /// A string, a count, a flag or an `f64`.
    pub fn plain(value: impl Into<Value>) -> Self {
        Self::Plain(Box::new(value.into()))
    }

    /// `[number, ...]`.
    pub fn numbers(values: &[Wide]) -> Self {
        Self::List(values.iter().copied().map(Self::Number).collect())
    }

    /// `{variable: value}`.
    pub fn by_variable(
        network: &'a Network,
        values: impl IntoIterator<Item = (VariableId, Self)>,
    ) -> Self {
        let named = |(id, value)| (network.variable(id).name.as_str(), value);
        Self::Object(values.into_iter().map(named).collect())
    }

    /// `{state: value}` for one variable.
    pub fn over_states(
        network: &'a Network,
        id: VariableId,
        values: impl IntoIterator<Item = Self>,
    ) -> Self {
        let states = network.variable(id).states.iter().map(String::as_str);
        Self::Object(states.zip(values).collect())
    }

    /// `{state: number}` for one variable.
    pub fn states(network: &'a Network, id: VariableId, values: &[Wide]) -> Self {
        Self::over_states(network, id, values.iter().copied().map(Self::Number))
    }

    /// `{variable: [number, ...]}`, from a number for every parameter of a Bayesian network. A
    /// decision has none.
    pub fn by_parameter(network: &'a Network, values: &[Wide]) -> Self {
        let table = |id: VariableId| Self::numbers(&values[network.parameter_range(id.index())]);
        let ids = network.ids().filter(|&id| !network.is_decision(id));
        Self::by_variable(network, ids.map(|id| (id, table(id))))
    }
}

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Number(value) if value.fits_f64() => serializer.serialize_f64(value.to_f64()),
            Self::Number(value) => RawValue::from_string(value.to_string())
                .map_err(S::Error::custom)?
                .serialize(serializer),
            Self::List(values) => serializer.collect_seq(values),
            Self::Object(members) => serializer.collect_map(members.iter().map(|(k, v)| (k, v))),
            Self::ByIndicator(network, ids, values) => {
                serializer.collect_map(ids.iter().map(|&id| {
                    let variable = network.variable(id);
                    (
                        &variable.name,
                        Json::States(&variable.states, &values[network.indicator_range(id)]),
                    )
                }))
            }
            Self::States(states, values) => {
                serializer.collect_map(states.iter().zip(values.iter().copied().map(Self::Number)))
            }
            Self::Plain(value) => value.serialize(serializer),
        }
    }
}

/// One JSON value and a line end.
pub fn line(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    let mut line = Vec::with_capacity(1024);
    serde_json::to_writer(&mut line, value).map_err(|error| {
        let cause = format!("the result cannot be written as JSON: {error}");
        Error::new("json", cause, "leave out --json")
    })?;
    line.push(b'\n');
    Ok(line)
}

/// A path as text, even if it is not UTF-8.
pub fn lossy_path<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy())
}
