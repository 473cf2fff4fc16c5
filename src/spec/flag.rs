//! A flag that is read into a field of [`Asked`], and written back from it.

use clap::builder::{IntoResettable, StyledStr};
use clap::{Arg, ArgAction, ArgMatches};

use super::Asked;
use super::values::{Value, Values};

/// Leads to a field. It serves for reading too, so that a flag names its field once.
type Field<T> = fn(&mut Asked) -> &mut T;
type Reader = dyn Fn(&ArgMatches, &mut Asked) + Send + Sync;
type Writer = dyn Fn(&mut Asked) -> Vec<String> + Send + Sync;

/// A row of the table of flags.
pub struct Flag {
    /// The groups that it belongs to, by which a command takes it.
    pub groups: u8,
    pub name: &'static str,
    pub arg: Arg,
    /// Sets its field, if it was given.
    pub read: Box<Reader>,
    /// Its value for each use, which is empty for a switch. It has no use where that is the default.
    pub uses: Box<Writer>,
}

impl Flag {
    /// The words of one use.
    pub fn words(&self, value: String) -> Vec<String> {
        let flag = format!("--{}", self.name);
        match self.arg.get_action() {
            ArgAction::SetTrue => vec![flag],
            // Joined to its flag, a user's text may start with a hyphen.
            action if matches!(action, ArgAction::Append) || value.starts_with('-') => {
                vec![format!("{flag}={value}")]
            }
            _ => vec![flag, value],
        }
    }
}

/// A flag that has no field yet.
pub struct Unbound {
    groups: u8,
    name: &'static str,
    arg: Arg,
}

/// Starts a flag from its usage, such as `pes N`.
pub fn flag(groups: u8, usage: &'static str, help: impl IntoResettable<StyledStr>) -> Unbound {
    let (name, value) = usage.split_once(' ').unzip();
    let name = name.unwrap_or(usage);
    let arg = Arg::new(name).long(name).help(help).value_names(value);
    Unbound { groups, name, arg }
}

impl Unbound {
    /// Tells the parser more.
    pub fn with(mut self, more: fn(Arg) -> Arg) -> Self {
        self.arg = more(self.arg);
        self
    }

    fn bind(self, action: ArgAction, read: Box<Reader>, uses: Box<Writer>) -> Flag {
        Flag {
            groups: self.groups,
            name: self.name,
            arg: self.arg.action(action),
            read,
            uses,
        }
    }

    /// It takes no value, and sets its field.
    pub fn switch(self, field: Field<bool>) -> Flag {
        self.switch_by(
            move |asked| *field(asked),
            move |asked| *field(asked) = true,
        )
    }

    /// It takes no value, and has no field to itself.
    pub fn switch_by(
        self,
        get: impl Fn(&mut Asked) -> bool + Send + Sync + 'static,
        set: impl Fn(&mut Asked) + Send + Sync + 'static,
    ) -> Flag {
        let name = self.name;
        let read = move |matches: &ArgMatches, asked: &mut Asked| {
            if matches.get_flag(name) {
                set(asked);
            }
        };
        let uses = move |asked: &mut Asked| Vec::from_iter(get(asked).then(String::new));
        self.bind(ArgAction::SetTrue, Box::new(read), Box::new(uses))
    }

    /// It can be repeated, and its field keeps each text.
    pub fn texts(self, field: Field<Vec<String>>) -> Flag {
        let name = self.name;
        let read = move |matches: &ArgMatches, asked: &mut Asked| {
            field(asked).extend(matches.get_many(name).into_iter().flatten().cloned());
        };
        let uses = move |asked: &mut Asked| field(asked).clone();
        self.bind(ArgAction::Append, Box::new(read), Box::new(uses))
    }

    /// It takes a value, and its field is `None` without it.
    pub fn optional<T: Value>(self, values: Values<T>, field: Field<Option<T>>) -> Flag {
        self.value_by(
            values,
            move |asked| field(asked).clone(),
            move |asked, value| *field(asked) = Some(value),
        )
    }

    /// It takes a value, and its help shows the field's default.
    pub fn defaulted<T: Value>(mut self, values: Values<T>, field: Field<T>) -> Flag {
        let usual = field(&mut Asked::default()).clone();
        // The table is made once.
        self.arg = self.arg.default_value(&*(values.word)(&usual).leak());
        self.value_by(
            values,
            move |asked| Some(field(asked).clone()).filter(|value| *value != usual),
            move |asked, value| *field(asked) = value,
        )
    }

    /// It takes a value, and has no field to itself.
    pub fn value_by<T: Value>(
        mut self,
        Values { parser, word }: Values<T>,
        get: impl Fn(&mut Asked) -> Option<T> + Send + Sync + 'static,
        set: impl Fn(&mut Asked, T) + Send + Sync + 'static,
    ) -> Flag {
        let name = self.name;
        let read = move |matches: &ArgMatches, asked: &mut Asked| {
            if let Some(value) = matches.get_one::<T>(name) {
                set(asked, value.clone());
            }
        };
        let uses = move |asked: &mut Asked| Vec::from_iter(get(asked).as_ref().map(&word));
        self.arg = self.arg.value_parser(parser);
        self.bind(ArgAction::Set, Box::new(read), Box::new(uses))
    }
}
