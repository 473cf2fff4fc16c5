//! The box of one variable, with its name and a row for each state, or the diamond of a utility.

use serde::Serialize;
use valpd_circuits::Wide;
use valpd_circuits::decisions::{Next, Utility};
use valpd_circuits::network::VariableId;

use super::Picture;
use super::label::{Font, Label};
use super::layout::Size;
use crate::text::{number, utility};

/// With more states, the least likely share the last row.
const MOST_ROWS: usize = 16;
const HEADING_HEIGHT: f64 = 22.0;
const ROW_HEIGHT: f64 = 17.0;
/// Above the first row, and below the last.
const ROW_MARGIN: f64 = 3.0;
const PADDING: f64 = 7.0;
/// The length of a bar for probability 1. It is the same in every box, so that bars compare.
const BAR: f64 = 50.0;
/// Room for ">99.9%".
const PERCENTAGE: f64 = 52.0;
const DIAMOND_HEIGHT: f64 = 44.0;
const WIDEST_NAME: f64 = 220.0;
const WIDEST_STATE: f64 = 130.0;

/// What is known of a variable, which sets the look of its box.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// A finding leaves it one state.
    Observed,
    /// A finding weighs its states, or rules some out.
    Weighed,
    /// It has a posterior, and no finding.
    Inferred,
    /// It has neither.
    Unasked,
    /// It is a decision whose action is not given.
    Decision,
    Utility,
}

/// The outline, which tells chance, decisions and utilities apart.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    Rounded,
    Square,
    Diamond,
}

/// A posterior, as it is drawn.
#[derive(Serialize)]
struct Bar {
    length: f64,
    percentage: String,
    probability: String,
}

impl Bar {
    /// `is_certain` says that all other states are impossible, which a rounded 1 does not show.
    fn new(posterior: Wide, is_certain: bool) -> Self {
        let share = posterior.to_f64().clamp(0.0, 1.0);
        let percentage = match format!("{:.1}%", 100.0 * share) {
            _ if posterior.is_zero() => "0%".into(),
            _ if is_certain => "100%".into(),
            text if text == "0.0%" => "<0.1%".into(),
            text if text == "100.0%" => ">99.9%".into(),
            text => text,
        };
        let probability = match number(posterior) {
            text if text == "1" && !is_certain => "nearly 1".into(),
            text => text,
        };
        Self {
            length: (100.0 * BAR * share).round() / 100.0,
            percentage,
            probability,
        }
    }
}

#[derive(Serialize)]
struct Row {
    top: f64,
    state: Label,
    /// The state's weight in a likelihood, as a factor; empty if it has none to show.
    weight: String,
    bar: Option<Bar>,
    /// An action's expected utility; empty if it has none to show.
    worth: String,
    is_ruled_out: bool,
    /// Whether the most probable explanation has this state, or it is the best action.
    is_chosen: bool,
    /// Whether it stands for several states.
    is_rest: bool,
}

/// A box. Its lengths count from its top left corner.
#[derive(Serialize)]
pub struct Card {
    pub kind: Kind,
    pub shape: Shape,
    name: Label,
    width: f64,
    height: f64,
    heading_height: f64,
    padding: f64,
    bar_left: f64,
    bar_length: f64,
    rows: Vec<Row>,
}

/// One variable's part in an answer.
struct States<'a> {
    kind: Kind,
    names: &'a [String],
    weights: &'a [f64],
    posteriors: Option<Vec<Wide>>,
    chosen: Option<usize>,
    /// If it is the decision that is to be made now.
    next: Option<&'a Next>,
}

impl<'a> States<'a> {
    fn new(picture: &Picture<'a>, id: VariableId) -> Self {
        let (network, evidence) = (picture.network, picture.evidence);
        let weights = evidence.weights(network, id);
        let is_target = picture.targets.binary_search(&id).is_ok();
        let mut posteriors =
            is_target.then(|| picture.marginals[network.indicator_range(id)].to_vec());
        let kind = if evidence.observed_state(network, id).is_some() {
            // That needs no engine, so it holds for a variable that is no target too.
            posteriors = Some(
                weights
                    .iter()
                    .map(|&w| f64::from(w != 0.0).into())
                    .collect(),
            );
            Kind::Observed
        } else if weights.iter().any(|&weight| weight != 1.0) {
            Kind::Weighed
        } else if network.is_decision(id) {
            Kind::Decision
        } else if is_target {
            Kind::Inferred
        } else {
            Kind::Unasked
        };
        let next = picture.solution.and_then(|solution| solution.next.as_ref());
        let next = next.filter(|next| next.decision == id);
        Self {
            kind,
            next,
            names: &network.variable(id).states,
            weights,
            posteriors,
            chosen: picture
                .explanation
                .map(|mpe| mpe.states[id.index()])
                .or(next.and_then(|next| next.action)),
        }
    }

    /// The bar of some states together.
    fn bar(&self, states: &[usize]) -> Option<Bar> {
        let posteriors = self.posteriors.as_ref()?;
        let is_possible = |state: &usize| !posteriors[*state].is_zero();
        let is_certain = states.iter().copied().filter(is_possible).count()
            == (0..posteriors.len()).filter(is_possible).count();
        let sum = states.iter().map(|&state| posteriors[state]).sum();
        Some(Bar::new(sum, is_certain))
    }

    /// The row of one state, or of several together.
    fn row(&self, place: usize, states: &[usize]) -> Row {
        let is_weighed = self.kind == Kind::Weighed;
        let has_factors = is_weighed && self.weights.iter().any(|&w| w != 0.0 && w != 1.0);
        let (name, weight) = match *states {
            [state] if has_factors => (
                self.names[state].clone(),
                format!(" ×{}", number(self.weights[state])),
            ),
            [state] => (self.names[state].clone(), String::new()),
            _ => (format!("{} others", states.len()), String::new()),
        };
        Row {
            top: HEADING_HEIGHT + ROW_MARGIN + ROW_HEIGHT * place as f64,
            state: Label::new(&name, Font::PLAIN, WIDEST_STATE),
            weight,
            bar: self.bar(states),
            worth: match (self.next, states) {
                (Some(next), &[action]) => utility(next.expected_utility[action]),
                _ => String::new(),
            },
            is_ruled_out: is_weighed && states.iter().all(|&state| self.weights[state] == 0.0),
            is_chosen: self.chosen.is_some_and(|chosen| states == [chosen]),
            is_rest: states.len() > 1,
        }
    }

    fn rows(&self) -> Vec<Row> {
        let mut shown: Vec<usize> = match self.kind {
            Kind::Unasked => self.chosen.into_iter().collect(),
            _ => (0..self.names.len()).collect(),
        };
        let mut rest = Vec::new();
        if shown.len() > MOST_ROWS {
            let rank = |state: usize| match &self.posteriors {
                _ if self.chosen == Some(state) => f64::INFINITY,
                Some(posteriors) => posteriors[state].to_f64(),
                None => self.next.map_or(self.weights[state], |next| {
                    next.expected_utility[state].unwrap_or(f64::MIN)
                }),
            };
            shown.sort_by(|&a, &b| rank(b).total_cmp(&rank(a)));
            rest = shown.split_off(MOST_ROWS - 1);
            shown.sort_unstable();
        }
        let groups = shown.chunks(1).chain((!rest.is_empty()).then_some(&*rest));
        let row = |(place, states)| self.row(place, states);
        groups.enumerate().map(row).collect()
    }
}

impl Card {
    pub fn new(picture: &Picture<'_>, id: VariableId) -> Self {
        let states = States::new(picture, id);
        let rows = states.rows();
        let name = Label::new(&picture.network.variable(id).name, Font::BOLD, WIDEST_NAME);
        let texts = (rows.iter()).map(|row| row.state.width + Font::PLAIN.width(&row.weight));
        let worths = rows.iter().map(|row| Font::PLAIN.width(&row.worth));
        let bars = match states.posteriors {
            Some(_) => PADDING + BAR + PERCENTAGE,
            None if states.next.is_some() => 2.0 * PADDING + worths.fold(0.0, f64::max),
            None => 0.0,
        };
        let width = name.width.max(texts.fold(0.0, f64::max) + bars) + 2.0 * PADDING;
        let bottom = |row: &Row| row.top + ROW_HEIGHT + ROW_MARGIN;
        Self {
            kind: states.kind,
            shape: if picture.network.is_decision(id) {
                Shape::Square
            } else {
                Shape::Rounded
            },
            name,
            width,
            height: rows.last().map_or(HEADING_HEIGHT, bottom),
            heading_height: HEADING_HEIGHT,
            padding: PADDING,
            bar_left: width - PADDING - PERCENTAGE - BAR,
            bar_length: BAR,
            rows,
        }
    }

    pub fn of_utility(utility: &Utility) -> Self {
        let name = match utility.weight {
            1.0 => utility.name.clone(),
            weight => format!("{} ×{}", utility.name, number(weight)),
        };
        let name = Label::new(&name, Font::BOLD, WIDEST_NAME);
        Self {
            kind: Kind::Utility,
            shape: Shape::Diamond,
            width: 2.0 * (0.7 * name.width + 2.0 * PADDING).ceil(),
            name,
            height: DIAMOND_HEIGHT,
            heading_height: DIAMOND_HEIGHT,
            padding: PADDING,
            bar_left: 0.0,
            bar_length: 0.0,
            rows: Vec::new(),
        }
    }

    /// How far below its top the outline lies, so far from its left side.
    pub fn depth_at(&self, x: f64) -> f64 {
        match self.shape {
            Shape::Diamond => (self.height * (x / self.width - 0.5).abs()).round(),
            _ => 0.0,
        }
    }

    pub fn size(&self) -> Size {
        Size {
            width: self.width,
            height: self.height,
        }
    }
}
