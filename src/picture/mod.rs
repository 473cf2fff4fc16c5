//! A network with its evidence and posteriors, as SVG.

mod caption;
mod card;
mod label;
mod layout;
mod links;
mod timeline;

use valpd_circuits::Wide;
use valpd_circuits::evidence::Evidence;
use valpd_circuits::files::{Value, context, render_html};
use valpd_circuits::network::{Network, VariableId};
use valpd_circuits::queries::Explanation;

use caption::Caption;
use card::Card;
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
    pub val: Wide,
    /// The variables that have a posterior, in rising order.
    pub targets: &'a [VariableId],
    /// A posterior for each indicator.
    pub marginals: &'a [Wide],
    pub explanation: Option<&'a Explanation>,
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
        let cards: Vec<Card> = self.network.ids().map(|id| Card::new(self, id)).collect();
        let sizes: Vec<_> = cards.iter().map(Card::size).collect();
        let layout = layout::lay_out(&sizes, &links::links(self.network));
        let caption = Caption::new(self, &cards, &layout);

        let (mut lines, mut arrowheads) = (String::new(), String::new());
        for stretch in &layout.stretches {
            if stretch.ends_at_box && self.network.is_bayesian() {
                lines += &line(stretch, ARROW_LENGTH);
                arrowheads += &arrowhead(stretch.end);
            } else {
                lines += &line(stretch, 0.0);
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
            arrowheads,
        };
        render_html(include_str!("picture.svg.in"), values)
    }
}
