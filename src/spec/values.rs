//! The values of flags: how each is read from a word, and written as one.

use std::fmt::Display;
use std::path::PathBuf;

use clap::builder::{
    NonEmptyStringValueParser, PossibleValue, PossibleValuesParser, RangedU64ValueParser,
    TypedValueParser, ValueParser,
};
use valpd_circuits::Error;
use valpd_hdlgen::device::{DEVICES, Device};

/// What a flag's value can be.
pub trait Value: Clone + PartialEq + Send + Sync + 'static {}
impl<T: Clone + PartialEq + Send + Sync + 'static> Value for T {}

/// A parser, and its inverse.
pub struct Values<T> {
    pub parser: ValueParser,
    pub word: Box<dyn Fn(&T) -> String + Send + Sync>,
}

/// Values that are written as they are displayed.
pub fn displayed<T: Value + Display>(parser: impl TypedValueParser<Value = T>) -> Values<T> {
    Values {
        parser: parser.into(),
        word: Box::new(T::to_string),
    }
}

/// Numbers that may be tiny, and so are written with an exponent.
pub fn exponential(parser: impl TypedValueParser<Value = f64>) -> Values<f64> {
    Values {
        parser: parser.into(),
        word: Box::new(|value| format!("{value:e}")),
    }
}

/// Paths that are Unicode, so that a command can name them again.
pub fn paths() -> Values<PathBuf> {
    Values {
        parser: NonEmptyStringValueParser::new().map(PathBuf::from).into(),
        word: Box::new(|path| path.display().to_string()),
    }
}

/// A word of [`choices`], with its help.
pub fn choice(word: &'static str, help: &'static str) -> PossibleValue {
    PossibleValue::new(word).help(help)
}

/// Values that each have a word.
pub fn choices<T: Value>(all: impl IntoIterator<Item = (T, PossibleValue)>) -> Values<T> {
    let all = Vec::from_iter(all);
    let parser = PossibleValuesParser::new(all.iter().map(|(_, word)| word.clone())).try_map({
        let all = all.clone();
        move |text| {
            let found = all.iter().find(|(_, word)| word.matches(&text, false));
            found.map(|(value, _)| value.clone()).ok_or("no such value")
        }
    });
    let word = move |value: &T| match all.iter().find(|(known, _)| known == value) {
        Some((_, word)) => word.get_name().to_owned(),
        None => unreachable!("every value has a word"),
    };
    Values {
        parser: parser.into(),
        word: Box::new(word),
    }
}

/// Values that know their own names.
pub fn one_of<T: Value + Copy>(all: &[T], name: fn(T) -> &'static str) -> Values<T> {
    choices(all.iter().map(|&value| (value, name(value).into())))
}

/// A count from 1 to `most`.
pub fn count_up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

/// A device's name.
pub fn device_parser() -> impl TypedValueParser<Value = Device> {
    PossibleValuesParser::new(DEVICES.iter().map(|device| device.name))
        .try_map(|name| name.parse::<Device>())
}

/// Parses a value so that clap's message has the remedy too.
pub fn with_remedy<T: std::str::FromStr<Err = Error>>(text: &str) -> Result<T, String> {
    text.parse()
        .map_err(|error: Error| format!("{error}; {}", error.remedy()))
}

/// A finite number above 0.
pub fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| *value > 0.0 && value.is_finite())
        .ok_or("give a number above 0")
}
