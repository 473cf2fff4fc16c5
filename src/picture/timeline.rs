//! Marginals over time, as SVG. It keeps a fixed number of columns, however many steps come.

use std::fmt::Write;

use valpd_circuits::Wide;
use valpd_circuits::files::{Value, context, render_html};
use valpd_circuits::network::{Network, VariableId};

use super::label::{Font, Label};

const WIDTH: usize = 640;
const HEIGHT: f64 = 80.0;
const MOST_SEQUENCES: usize = 4;
const MOST_TARGETS: usize = 16;
/// Okabe and Ito's colours, which most people can tell apart.
const COLOURS: [&str; 6] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
];

/// The least and the greatest of some steps, so that no peak is lost.
type Extremes = Option<(f32, f32)>;

fn join(a: Extremes, b: Extremes) -> Extremes {
    a.into_iter()
        .chain(b)
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// One sequence.
struct Track {
    name: Option<String>,
    last_step: u64,
    steps_in_column: u64,
    /// For each state of each target, its columns.
    states: Vec<Vec<Extremes>>,
}

pub struct Timeline<'a> {
    network: &'a Network,
    targets: Vec<VariableId>,
    tracks: Vec<Track>,
    lacks_targets: bool,
    lacks_sequences: bool,
}

impl Track {
    fn add(&mut self, step: u64, marginals: impl Iterator<Item = f32>) {
        while step / self.steps_in_column >= WIDTH as u64 {
            self.steps_in_column *= 2;
            for columns in &mut self.states {
                *columns = columns
                    .chunks(2)
                    .map(|two| two.iter().copied().fold(None, join))
                    .collect();
            }
        }
        let column = (step / self.steps_in_column) as usize;
        for (columns, value) in self.states.iter_mut().zip(marginals) {
            columns.resize(column + 1, None);
            columns[column] = join(columns[column], Some((value, value)));
        }
        self.last_step = step;
    }

    /// Path data. A step with no answer leaves a gap.
    fn path(&self, columns: &[Extremes]) -> String {
        let (mut path, mut height) = (String::new(), None);
        for (column, extremes) in (0..).zip(columns) {
            let x = (column * self.steps_in_column * WIDTH as u64) as f64
                / self.last_step.max(1) as f64;
            let Some((least, most)) = extremes else {
                height = None;
                continue;
            };
            let mut ends = [least, most].map(|&value| HEIGHT * (1.0 - f64::from(value)));
            if height.is_some_and(|y: f64| (y - ends[1]).abs() < (y - ends[0]).abs()) {
                ends.reverse();
            }
            let verb = if height.is_some() { 'L' } else { 'M' };
            let _ = write!(path, "{verb}{x:.1} {:.1}V{:.1}", ends[0], ends[1]);
            height = Some(ends[1]);
        }
        path
    }

    /// The states that rise highest, as far as there are colours.
    fn lines(&self, names: &[String], states: &[Vec<Extremes>]) -> Vec<Value> {
        let peak = |&state: &usize| {
            states[state]
                .iter()
                .copied()
                .fold(None, join)
                .map_or(0.0, |e| e.1)
        };
        let mut shown = Vec::from_iter(0..states.len());
        shown.sort_by(|a, b| peak(b).total_cmp(&peak(a)));
        shown.truncate(COLOURS.len());
        shown.sort_unstable();
        let line = |(state, colour): (usize, &str)| {
            let name = Value::from_serialize(Label::new(&names[state], Font::PLAIN, 130.0));
            context! { name, colour, path => self.path(&states[state]) }
        };
        shown.into_iter().zip(COLOURS).map(line).collect()
    }
}

impl<'a> Timeline<'a> {
    pub fn new(network: &'a Network, mut targets: Vec<VariableId>) -> Self {
        let lacks_targets = targets.len() > MOST_TARGETS;
        targets.truncate(MOST_TARGETS);
        Self {
            network,
            targets,
            tracks: Vec::new(),
            lacks_targets,
            lacks_sequences: false,
        }
    }

    /// Adds a step, with a marginal for each indicator. Those of a sequence come in order.
    pub fn add(&mut self, sequence: Option<&str>, step: u64, marginals: &[Wide]) {
        let states = || {
            self.targets
                .iter()
                .flat_map(|&id| self.network.indicator_range(id))
        };
        let known = self
            .tracks
            .iter()
            .position(|track| track.name.as_deref() == sequence);
        let at = known.unwrap_or(self.tracks.len());
        if at == MOST_SEQUENCES {
            self.lacks_sequences = true;
            return;
        }
        if known.is_none() {
            self.tracks.push(Track {
                name: sequence.map(str::to_owned),
                last_step: 0,
                steps_in_column: 1,
                states: vec![Vec::new(); states().count()],
            });
        }
        self.tracks[at].add(step, states().map(|at| marginals[at].to_f64() as f32));
    }

    /// One `<svg>` element, with a panel for each target of each sequence.
    pub fn svg(&self) -> String {
        let mut panels = Vec::new();
        for track in &self.tracks {
            let mut rest = &track.states[..];
            for variable in self.targets.iter().map(|&id| self.network.variable(id)) {
                let own;
                (own, rest) = rest.split_at(variable.states.len());
                let title = match &track.name {
                    Some(name) => format!("{}, in sequence {name}", variable.name),
                    None => variable.name.clone(),
                };
                panels.push(context! {
                    title => Value::from_serialize(Label::new(&title, Font::BOLD, 420.0)),
                    lines => track.lines(&variable.states, own),
                    states => own.len(),
                    last_step => track.last_step,
                });
            }
        }
        let notes = [
            (panels.is_empty()).then(|| "No step has an answer.".to_owned()),
            (self.lacks_targets)
                .then(|| format!("Only the first {MOST_TARGETS} targets are drawn.")),
            (self.lacks_sequences)
                .then(|| format!("Only the first {MOST_SEQUENCES} sequences are drawn.")),
        ];
        let values = context! {
            panels,
            note => Vec::from_iter(notes.into_iter().flatten()).join(" "),
            width => WIDTH,
            height => HEIGHT as usize,
        };
        render_html(include_str!("timeline.svg.in"), values)
    }
}
