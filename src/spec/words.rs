//! What was asked for, as the words of a command and as a file's name.

use clap::Command;
use valpd_circuits::files::seal::checksum;
use valpd_hdlgen::plan::{Goal, Precision};
use valpd_hdlgen::{Arithmetic, Figures};

use super::Asked;
use super::flag::Flag;
use super::flags::{FLAGS, MACHINE, PORTS};

/// The flags that start an id, each with what stands before its value. Stored sweeps rely on them.
const SHORT: [(&str, &str); 8] = [
    ("device", ""),
    ("architecture", ""),
    ("arithmetic", ""),
    ("pes", "p"),
    ("lanes", "l"),
    ("interleave", "i"),
    ("format", ""),
    ("goal", ""),
];
const MOST_ID_BYTES: usize = 120;

/// The text if every file system takes it as a name of its own, and otherwise its checksum.
pub fn file_name(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c);
    match text.chars().all(is_plain) && (1..=MOST_ID_BYTES).contains(&text.len()) {
        true => text.to_owned(),
        false => checksum(text.as_bytes()),
    }
}

impl Asked {
    /// Each use of a flag of these groups, with its value.
    fn uses(&self, groups: u8) -> Vec<(&'static Flag, String)> {
        let mut asked = self.clone();
        let flags = FLAGS.iter().filter(|flag| flag.groups & groups != 0);
        let uses = |flag: &'static Flag| {
            let values = (flag.uses)(&mut asked);
            values.into_iter().map(move |value| (flag, value))
        };
        flags.flat_map(uses).collect()
    }

    /// The flags of these groups that ask for this.
    pub fn words(&self, groups: u8) -> Vec<String> {
        let uses = self.uses(groups).into_iter();
        uses.flat_map(|(flag, value)| flag.words(value)).collect()
    }

    /// What the words of [`Self::words`] ask for.
    pub fn parse(words: &[String]) -> Option<Self> {
        let command = Command::new("").no_binary_name(true);
        let command = command.args(FLAGS.iter().map(|flag| flag.arg.clone()));
        let (matches, mut asked) = (command.try_get_matches_from(words).ok()?, Self::default());
        FLAGS
            .iter()
            .for_each(|flag| (flag.read)(&matches, &mut asked));
        Some(asked)
    }

    /// With what was left open as the planner chose it.
    pub fn settled(mut self, figures: &Figures) -> Self {
        let machine = &mut self.machine;
        let has_knobs = machine.architecture.capabilities().has_knobs;
        [machine.pes, machine.lanes, machine.interleave] =
            [figures.pes, figures.lanes, figures.interleave].map(|n| has_knobs.then_some(n));
        // In logarithms the bound steers the search too, so the format alone would give another core.
        if !matches!(
            (machine.arithmetic, machine.precision),
            (Arithmetic::Log, Precision::MaxError(_))
        ) {
            machine.precision = Precision::Widths(figures.format);
        }
        // The other goals only turn the knobs.
        (machine.goal).take_if(|goal| has_knobs && *goal != Goal::Latency);
        self
    }

    /// A name that tells this core from every other of the same circuit, in tables and as a file.
    pub fn id(&self) -> String {
        let mut uses = self.uses(MACHINE | PORTS);
        let mut id = Vec::new();
        for (name, prefix) in SHORT {
            let own = uses.extract_if(.., |(flag, _)| flag.name == name);
            id.extend(own.map(|(_, value)| format!("{prefix}{value}")));
        }
        let others = uses.into_iter().map(|(flag, value)| match value.as_str() {
            "" => flag.name.to_owned(),
            // With a hyphen in it, a value could pass for the next flag.
            _ if value.contains('-') => format!("{}-{}", flag.name, checksum(value.as_bytes())),
            _ => format!("{}-{}", flag.name, file_name(&value)),
        });
        let (start, others) = (id.join("-"), Vec::from_iter(others).join("-"));
        match start.len() + others.len() {
            _ if others.is_empty() => start,
            ..MOST_ID_BYTES => format!("{start}-{others}"),
            _ => format!("{start}-{}", checksum(others.as_bytes())),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::spec::flags::EVERY;

    /// All that the flag makes of its listed values, or of some texts of each kind.
    fn samples(flag: &Flag) -> Vec<Asked> {
        let listed = flag.arg.get_possible_values();
        let texts = ["3", "12", "0.5", "e6m9", "x", "X", "-a/..", "icebreaker"];
        let values = listed.iter().map(|value| value.get_name()).chain(texts);
        let parsed = values.filter_map(|value| {
            let words = flag.words(value.to_owned());
            Asked::parse(&words)
                .or_else(|| Asked::parse(&[words, vec!["--loadable".into()]].concat()))
        });
        parsed.filter(|asked| *asked != Asked::default()).collect()
    }

    #[test]
    fn every_flag_is_written_as_it_was_read_and_changes_the_id_of_a_core() {
        let mut cores: Vec<Asked> = vec![Asked::default()];
        for flag in FLAGS.iter() {
            let samples = samples(flag);
            assert!(!samples.is_empty(), "--{} takes no sample", flag.name);
            for mut asked in samples {
                asked.machine.device = asked.machine.target();
                let words = asked.words(EVERY);
                assert_eq!(Asked::parse(&words).as_ref(), Some(&asked), "{words:?}");
                let is_named = |word: &String| word.starts_with(&format!("--{}", flag.name));
                assert!(words.iter().any(is_named), "--{}: {words:?}", flag.name);
                if flag.groups & (MACHINE | PORTS) != 0 && !cores.contains(&asked) {
                    cores.push(asked);
                }
            }
        }
        let ids = BTreeSet::from_iter(cores.iter().map(Asked::id));
        assert_eq!(ids.len(), cores.len(), "{ids:?}");
        assert!(ids.iter().all(|id| file_name(id) == *id), "{ids:?}");
    }

    #[test]
    fn a_long_id_is_still_a_name_of_its_own() {
        let id = |count| {
            let words = vec!["--alarm=a".to_owned(); count];
            Asked::parse(&words).unwrap().id()
        };
        assert_eq!(id(1), "generic-alarm-a");
        assert!(id(100) != id(101) && file_name(&id(100)) == id(100));
    }
}
