//! Where nodes, lines and labels go: as saved, by the layered layout, or in plain columns.

mod arcs;
#[cfg(feature = "layout")]
mod layered;
mod panels;
mod straight;
#[cfg(feature = "layout")]
mod tidy;

use self::straight::{columns, saved};
use super::geometry::Frame;
use super::{Diagram, Edge, Notation};
use crate::model::net::Point;

/// The largest diagram that gets the layered layout, whose time grows fast.
const MOST_NODES: usize = 150;
const MOST_EDGES: usize = 300;

pub(super) struct Layout {
    /// One for each node.
    pub frames: Vec<Frame>,
    /// One for each edge.
    pub routes: Vec<Route>,
    /// Why it is in plain columns, if it is.
    pub fallback: Option<Fallback>,
}

#[derive(Clone, Default)]
pub(super) struct Route {
    pub points: Vec<Point>,
    /// The centre of the label.
    pub label: Option<Point>,
}

/// A reason to do without the layered layout. Where there are several, the last is the one told.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fallback {
    TooLarge,
    /// This build lacks the Cargo feature `layout`.
    #[cfg(not(feature = "layout"))]
    FeatureOff,
}

impl Fallback {
    /// The text of its warning.
    pub fn cause(self) -> String {
        let subject = match self {
            Self::TooLarge => {
                format!("a diagram with more than {MOST_NODES} nodes or {MOST_EDGES} lines")
            }
            #[cfg(not(feature = "layout"))]
            Self::FeatureOff => {
                "devsmith was built without its Cargo feature `layout`, so a diagram".to_owned()
            }
        };
        format!("{subject} is set out in plain columns")
    }
}

pub(super) fn layout(diagram: &Diagram) -> Layout {
    if diagram.notation == Notation::Nets {
        return panels::panels(diagram);
    }
    saved(diagram).unwrap_or_else(|| automatic(diagram))
}

fn automatic(diagram: &Diagram) -> Layout {
    if diagram.nodes.len() > MOST_NODES || diagram.edges.len() > MOST_EDGES {
        return columns(diagram, Fallback::TooLarge);
    }

    #[cfg(feature = "layout")]
    return layered::layered(diagram).unwrap_or_else(|| columns(diagram, Fallback::TooLarge));
    #[cfg(not(feature = "layout"))]
    columns(diagram, Fallback::FeatureOff)
}

/// Where an edge starts and where it ends, for each of those that is at a port.
fn port_points(diagram: &Diagram, frames: &[Frame], edge: &Edge) -> [Option<Point>; 2] {
    let level = |node: usize, port| frames[node].centre.1 + diagram.nodes[node].port_offset(port);
    let [output, input] = edge.ports;
    [
        output.map(|port| Point(frames[edge.from].right(), level(edge.from, port))),
        input.map(|port| Point(frames[edge.to].left(), level(edge.to, port))),
    ]
}
