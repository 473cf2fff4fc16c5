//! The lines above the boxes: the network's name, what the bars mean, and a key to the looks.

use serde::Serialize;
use valpd_circuits::network::Body;

use super::Picture;
use super::card::{Card, Kind};
use super::label::{Font, Label};
use super::layout::Layout;
use crate::text::{number, utility};

const LINE_HEIGHT: f64 = 19.0;
/// The room that a key's sample takes before its text.
const SAMPLE: f64 = 22.0;
const ITEM_GAP: f64 = 14.0;
/// Above a narrower picture, the lines are still this long.
const LEAST_WIDTH: f64 = 420.0;

/// What a key shows a sample of.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
enum Sample {
    Chosen,
    Dashes,
    #[serde(untagged)]
    Box(Kind),
}

#[derive(Serialize)]
struct Item {
    x: f64,
    top: f64,
    sample: Option<Sample>,
    text: String,
}

#[derive(Serialize)]
pub struct Caption {
    name: Label,
    items: Vec<Item>,
    pub width: f64,
    pub height: f64,
}

/// The keys to the looks that occur, and remarks, which have no sample.
fn texts(picture: &Picture<'_>, cards: &[Card], layout: &Layout) -> Vec<(Option<Sample>, String)> {
    let has = |kind: Kind| cards.iter().any(|card| card.kind == kind);
    let has_evidence = has(Kind::Observed) || has(Kind::Weighed);
    let mut texts = Vec::new();
    let inferred = match has_evidence {
        true => "probability given the evidence",
        false => "probability with no evidence",
    };
    for (kind, text) in [
        (Kind::Observed, "observed"),
        (Kind::Weighed, "soft evidence"),
        (Kind::Inferred, inferred),
        (Kind::Unasked, "not computed"),
        (Kind::Decision, "decision"),
        (Kind::Utility, "utility"),
    ] {
        texts.extend(has(kind).then(|| (Some(Sample::Box(kind)), text.to_owned())));
    }
    if picture.explanation.is_some() {
        texts.push((Some(Sample::Chosen), "most probable explanation".into()));
    }
    if layout.stretches.iter().any(|stretch| stretch.is_dashed) {
        texts.push((Some(Sample::Dashes), "known when deciding".into()));
    }
    match picture.solution {
        Some(solution) => {
            let next = solution.next.iter().filter(|next| next.action.is_some());
            texts.extend(next.map(|_| {
                (
                    Some(Sample::Chosen),
                    "best action now, by expected utility".into(),
                )
            }));
            texts.push((
                None,
                format!("Greatest expected utility = {}", utility(solution.meu)),
            ));
        }
        None if has(Kind::Decision) => {
            texts.push((None, "Open actions count as equally likely.".into()))
        }
        None => {}
    }
    if let Some(val) = picture.val.filter(|_| has_evidence) {
        let mut weights = picture.evidence.indicators().iter();
        let is_probability = picture.network.is_bayesian() && weights.all(|&weight| weight <= 1.0);
        let symbol = if is_probability { "Pr" } else { "Z" };
        texts.push((None, format!("{symbol}(evidence) = {}", number(val))));
    }
    if let Body::Compiled(_) = picture.network.body() {
        texts.push((None, "A compiled circuit does not hold the arrows.".into()));
    }
    if layout.left_out > 0 {
        let count = layout.left_out;
        texts.push((None, format!("Links too long to draw: {count}.")));
    }
    texts
}

impl Caption {
    /// The items follow the name, and wrap at the layout's width.
    pub fn new(picture: &Picture<'_>, cards: &[Card], layout: &Layout) -> Self {
        let room = layout.size.width.max(LEAST_WIDTH);
        let name = Label::new(picture.network.name(), Font::BOLD, LEAST_WIDTH);
        let (mut right, mut top, mut width) = (name.width, 0.0, name.width);
        let mut items = Vec::new();
        for (sample, text) in texts(picture, cards, layout) {
            let length = sample.map_or(0.0, |_| SAMPLE) + Font::PLAIN.width(&text);
            let mut x = right + ITEM_GAP;
            if x + length > room {
                (x, top) = (0.0, top + LINE_HEIGHT);
            }
            right = x + length;
            width = width.max(right);
            items.push(Item {
                x,
                top,
                sample,
                text,
            });
        }
        Self {
            name,
            items,
            width,
            height: top + LINE_HEIGHT,
        }
    }
}
