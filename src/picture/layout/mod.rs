//! Lays out boxes, and the links between them, in layers from top to bottom.
//!
//! Invariant: a layer is a band that no other layer reaches into. Lines bend only between bands,
//! and cross a band straight down, in a place of their own. So no line meets a box.

mod graph;
mod layers;
mod order;
mod place;

use graph::Graph;
use place::{STRAIGHT, Wish, spread};

/// The least room between two bands. It grows with the distance that lines must go sideways.
const BAND_GAP: f64 = 34.0;
const LARGEST_BAND_GAP: f64 = 160.0;
/// Between the ends of two lines on one side of a box, if there is room.
const END_GAP: f64 = 12.0;

/// In pixels, as all lengths here.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

/// From the top left corner.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub x: f64,
    pub y: f64,
}

/// Joins two boxes, by their positions in the list. `from` will lie above `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub from: usize,
    pub to: usize,
}

/// A link's way from one band to the next: straight down to `bend_y`, and then in a curve.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub start: Spot,
    pub bend_y: f64,
    pub end: Spot,
    pub to_box: Option<usize>,
    pub is_dashed: bool,
}

/// Where everything goes.
#[derive(Debug)]
pub struct Layout {
    pub size: Size,
    /// The top left corner of each box.
    pub corners: Vec<Spot>,
    pub stretches: Vec<Stretch>,
    /// The number of links that were too long to draw.
    pub left_out: usize,
}

/// Where lines to `others`, in their order, meet a side of `node`. Each leans toward its far end.
fn line_ends(graph: &Graph, centres: &[f64], node: usize, others: &[usize]) -> Vec<f64> {
    let (centre, width) = (centres[node], graph.nodes[node].size.width);
    let reach = 0.4 * width;
    let gap = END_GAP.min(2.0 * reach / others.len() as f64);
    let wish = |&other: &usize| {
        let distance = centres[other] - centre;
        Wish {
            x: centre + reach * distance / (distance.abs() + width).max(1.0),
            weight: 1.0,
            room: gap,
        }
    };
    let wishes: Vec<Wish> = others.iter().map(wish).collect();
    spread(&wishes, centre - reach, centre + reach)
}

/// The links must differ, and form no cycle. A line is dashed where it leads only to boxes that want that.
pub fn lay_out(boxes: &[Size], links: &[Link], wants_dashes: &[bool]) -> Layout {
    let mut graph = Graph::new(boxes, links, &layers::assign(boxes.len(), links));
    order::untangle(&mut graph);
    let (centres, width) = place::centres(&graph);
    let mut layout = Layout {
        size: Size { width, height: 0.0 },
        corners: vec![Spot { x: 0.0, y: 0.0 }; boxes.len()],
        stretches: Vec::new(),
        left_out: graph.left_out,
    };
    let mut is_dashed = wants_dashes.to_vec();
    is_dashed.resize(graph.nodes.len(), false);
    // A waypoint comes before those below it.
    for waypoint in (boxes.len()..graph.nodes.len()).rev() {
        is_dashed[waypoint] = graph.nodes[waypoint]
            .below
            .iter()
            .all(|&below| is_dashed[below]);
    }
    let mut top = 0.0;
    for layer in &graph.layers {
        let heights = layer.iter().map(|&node| graph.nodes[node].size.height);
        let bottom = top + heights.fold(0.0, f64::max);
        let mut sideways: f64 = 0.0;
        for &node in layer {
            for &below in &graph.nodes[node].below {
                sideways = sideways.max((centres[below] - centres[node]).abs());
            }
        }
        let next_top = bottom + (BAND_GAP + sideways / 14.0).min(LARGEST_BAND_GAP).round();

        for &node in layer {
            let (size, belows) = (graph.nodes[node].size, &graph.nodes[node].below);
            if let Some(corner) = layout.corners.get_mut(node) {
                (corner.x, corner.y) = ((centres[node] - size.width / 2.0).round(), top);
            }
            for (&below, x) in belows.iter().zip(line_ends(&graph, &centres, node, belows)) {
                let aboves = &graph.nodes[below].above;
                let ends = line_ends(&graph, &centres, below, aboves);
                let own = aboves.iter().take_while(|&&above| above != node).count();
                let (mut x, mut end_x) = (x.round(), ends[own].round());
                // An end on a box can give way to a line that is nearly straight.
                if (end_x - x).abs() <= STRAIGHT && below < boxes.len() {
                    end_x = x;
                } else if (end_x - x).abs() <= STRAIGHT && node < boxes.len() {
                    x = end_x;
                }
                layout.stretches.push(Stretch {
                    start: Spot {
                        x,
                        y: top + size.height,
                    },
                    bend_y: bottom,
                    end: Spot {
                        x: end_x,
                        y: next_top,
                    },
                    to_box: (below < boxes.len()).then_some(below),
                    is_dashed: is_dashed[below],
                });
            }
        }
        (layout.size.height, top) = (bottom, next_top);
    }
    layout
}
