//! A network with its evidence and posteriors, as SVG.

mod caption;
mod card;
mod label;
mod layout;
mod links;
mod timeline;

use valpd_circuits::Wide;
use valpd_circuits::decisions::Solution;
use valpd_circuits::evidence::Evidence;
use valpd_circuits::files::{Value, context, render_html};
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::queries::Explanation;

use caption::Caption;
use card::{Card, Shape};
use layout::{Spot, Stretch};
pub use timeline::Timeline;

const MARGIN: f64 = 14.0;
const ARROW_LENGTH: f64 = 8.0;
/// A picture shrinks to fit its page, but only so far that it can still be read.
const LEAST_SCALE: f64 = 0.7;

/// What a picture shows.
pub struct Picture<'a> {
    pub network: &'a Network,
    pub evidence: &'a Evidence,
    /// The probability of the evidence, which must not be 0.
    pub val: Option<Wide>,
    /// The variables that have a posterior, in rising order.
    pub targets: &'a [VariableId],
    /// A posterior for each indicator.
    pub marginals: &'a [Wide],
    pub explanation: Option<&'a Explanation>,
    pub solution: Option<&'a Solution>,
}

/// Path data. `short` is what it leaves for the head of an arrow.
fn line(stretch: &Stretch, short: f64) -> String {
    let (Spot { x, y }, bend) = (stretch.start, stretch.bend_y);
    let (end_x, end_y) = (stretch.end.x, stretch.end.y - short);
    let middle = (bend + end_y) / 2.0;
    format!("M{x} {y}V{bend}C{x} {middle} {end_x} {middle} {end_x} {end_y}")
}

fn arrowhead(Spot { x, y }: Spot) -> String {
    format!("M{x} {y}l-4 -{ARROW_LENGTH}h8z")
}

impl Picture<'_> {
    /// One `<svg>` element, which serves as a file and inside HTML.
    pub fn svg(&self) -> String {
        let variables = self.network.user_ids().map(|id| Card::new(self, id));
        let utilities = self.network.utilities().iter();
        let cards = Vec::from_iter(variables.chain(utilities.map(Card::of_utility)));
        let sizes: Vec<_> = cards.iter().map(Card::size).collect();
        let are_decisions = Vec::from_iter(cards.iter().map(|card| card.shape == Shape::Square));
        let layout = layout::lay_out(&sizes, &links::links(self.network), &are_decisions);
        let caption = Caption::new(self, &cards, &layout);

        let [mut lines, mut dashed_lines, mut arrowheads] = [const { String::new() }; 3];
        for mut stretch in layout.stretches.iter().copied() {
            let lines = if stretch.is_dashed {
                &mut dashed_lines
            } else {
                &mut lines
            };
            match stretch.to_box.filter(|_| self.network.is_bayesian()) {
                Some(at) => {
                    stretch.end.y += cards[at].depth_at(stretch.end.x - layout.corners[at].x);
                    *lines += &line(&stretch, ARROW_LENGTH);
                    arrowheads += &arrowhead(stretch.end);
                }
                None => *lines += &line(&stretch, 0.0),
            }
        }
        let width = layout.size.width.max(caption.width) + 2.0 * MARGIN;
        let top = caption.height + 2.0 * MARGIN;
        let corners = layout.corners.iter().map(|corner| [corner.x, corner.y]);
        let values = context! {
            width,
            height => top + layout.size.height + MARGIN,
            least_width => LEAST_SCALE * width,
            margin => MARGIN,
            left => (width - layout.size.width) / 2.0,
            top,
            caption => Value::from_serialize(&caption),
            cards => Value::from_serialize(Vec::from_iter(corners.zip(&cards))),
            lines,
            dashed_lines,
            arrowheads,
        };
        render_html(include_str!("picture.svg.in"), values)
    }
}
