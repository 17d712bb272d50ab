//! Where nodes, lines and labels go: as saved, by the layered layout, or in plain columns.

use std::collections::{HashSet, VecDeque};

use super::panels::panels;
use super::{Diagram, Edge, Node, Notation, Shape};
use crate::model::net::Point;

/// The largest diagram that gets the layered layout, whose time grows fast.
pub(super) const MOST_NODES: usize = 150;
pub(super) const MOST_EDGES: usize = 300;

pub(super) const NAME_SIZE: f64 = 13.0;
pub(super) const DETAIL_SIZE: f64 = 11.0;
/// The distance between lines of text, and between ports.
pub(super) const LINE: f64 = 14.0;
pub(super) const PORT_PITCH: f64 = 20.0;

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub centre: Point,
    pub width: f64,
    pub height: f64,
}

pub(super) struct Route {
    pub points: Vec<Point>,
    pub label: Option<Point>,
}

pub(super) struct Layout {
    pub frames: Vec<Frame>,
    pub routes: Vec<Route>,
    /// Why it is in plain columns, if it is.
    pub fallback: Option<Fallback>,
}

/// A reason to do without the layered layout.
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
        return panels(diagram);
    }
    saved(diagram).unwrap_or_else(|| automatic(diagram))
}

fn automatic(diagram: &Diagram) -> Layout {
    if diagram.nodes.len() > MOST_NODES || diagram.edges.len() > MOST_EDGES {
        return columns(diagram, Fallback::TooLarge);
    }

    #[cfg(feature = "layout")]
    return super::layered::layered(diagram)
        .unwrap_or_else(|| columns(diagram, Fallback::TooLarge));
    #[cfg(not(feature = "layout"))]
    columns(diagram, Fallback::FeatureOff)
}

/// The width of text in Helvetica, near enough.
pub(super) fn text_width(text: &str, size: f64) -> f64 {
    let share = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'I' | ' ' | '.' | ',' | ':' | ';' | '!' | '|' | '[' | ']'
        | '/' => 0.28,
        'r' | '(' | ')' | '-' | '{' | '}' => 0.34,
        'm' | 'w' | 'M' | 'W' => 0.84,
        'A'..='Z' | '&' => 0.69,
        '\u{2000}'.. => 1.0,
        _ => 0.56,
    };
    text.chars().map(share).sum::<f64>() * size
}

pub(super) fn widest(lines: &[String]) -> f64 {
    lines.iter().map(|line| text_width(line, DETAIL_SIZE)).fold(0.0, f64::max)
}

impl Node {
    /// The width and height of its name and details.
    pub(super) fn text_size(&self) -> (f64, f64) {
        (
            text_width(&self.name, NAME_SIZE).max(widest(&self.details)),
            self.lines().count() as f64 * LINE,
        )
    }

    pub(super) fn has_text_below(&self) -> bool {
        matches!(self.shape, Shape::Place { .. } | Shape::Transition { .. })
    }

    pub(super) fn size(&self) -> (f64, f64) {
        let (width, height) = self.text_size();
        match self.shape {
            Shape::Place { .. } => (32.0, 32.0),
            Shape::Transition { .. } => (14.0, 34.0),
            Shape::Initial => (14.0, 14.0),
            Shape::Final => (20.0, 20.0),
            Shape::Bar => (64.0, 6.0),
            Shape::Choice | Shape::Mark => (24.0, 24.0),
            Shape::Terminal => (width + 26.0, 22.0),
            Shape::State | Shape::Region => (
                (width * 1.06 + 28.0).max(80.0),
                height + if self.details.is_empty() { 22.0 } else { 28.0 },
            ),
            Shape::Inscribed { .. } => (
                (width * 1.06 + 18.0).max(36.0),
                height + if self.details.is_empty() { 16.0 } else { 22.0 },
            ),
            Shape::Block => {
                let [left, right] = &self.ports;
                let rows = left.len().max(right.len()) as f64;
                (
                    (width * 1.06).max(widest(left) + widest(right) + 16.0) + 24.0,
                    height + 20.0 + rows * PORT_PITCH,
                )
            }
        }
    }

    /// How far below the centre a block's port lies.
    pub(super) fn port_offset(&self, port: usize) -> f64 {
        self.text_size().1 + 14.0 + (port as f64 + 0.5) * PORT_PITCH - self.size().1 / 2.0
    }
}

/// Where an edge starts (0) or ends (1), if that is at a port.
pub(super) fn port_point(
    diagram: &Diagram,
    frames: &[Frame],
    edge: &Edge,
    end: usize,
) -> Option<Point> {
    let node = [edge.from, edge.to][end];
    let Frame { centre, width, .. } = frames[node];
    Some(Point(
        centre.0 + [width, -width][end] / 2.0,
        centre.1 + diagram.nodes[node].port_offset(edge.ports[end]?),
    ))
}

/// The saved positions, if they tell most nodes apart, scaled so that a usual arc has room.
fn saved(diagram: &Diagram) -> Option<Layout> {
    const FARTHEST: f64 = 1e9;
    let is_sane = |point: &Point| point.0.abs() < FARTHEST && point.1.abs() < FARTHEST;
    let positions: Vec<Point> =
        diagram.nodes.iter().map(|node| node.position.filter(is_sane)).collect::<Option<_>>()?;
    let distinct: HashSet<(u64, u64)> =
        positions.iter().map(|point| (point.0.to_bits(), point.1.to_bits())).collect();
    if distinct.len() * 10 < positions.len() * 9 {
        return None;
    }
    let mut lengths: Vec<f64> = diagram
        .edges
        .iter()
        .map(|edge| distance(positions[edge.from], positions[edge.to]))
        .collect();
    lengths.sort_by(f64::total_cmp);
    let short =
        lengths.get(lengths.len() / 4).copied().filter(|length| *length > 1e-3).unwrap_or(80.0);
    let longest = diagram.nodes.iter().map(|node| node.text_size().0).fold(0.0, f64::max);
    let scale = short.clamp(longest.clamp(72.0, 120.0), 140.0) / short;
    let scaled = |point: &Point| Point(point.0 * scale, point.1 * scale);
    let bends = |edge: &Edge| edge.bends.iter().filter(|bend| is_sane(bend)).map(scaled).collect();
    Some(straight(diagram, positions.iter().map(scaled).collect(), bends))
}

/// Nodes in the order of a breadth-first search, filling column after column.
fn columns(diagram: &Diagram, cause: Fallback) -> Layout {
    let count = diagram.nodes.len();
    let mut next = vec![Vec::new(); count];
    diagram.edges.iter().for_each(|edge| next[edge.from].push(edge.to));
    let extent =
        |node: &Node| (node.size().0.max(node.text_size().0), node.size().1 + node.text_size().1);
    let (width, height) = diagram
        .nodes
        .iter()
        .map(extent)
        .fold((0.0, 0.0), |most, size| (size.0.max(most.0), size.1.max(most.1)));
    let (width, height) = (width + 60.0, height + 20.0);
    let rows = (count as f64 * width / height).sqrt().ceil().max(1.0) as usize;
    let mut centres = vec![None; count];
    let mut placed = 0;
    for root in 0..count {
        let mut pending = VecDeque::from([root]);
        while let Some(node) = pending.pop_front() {
            if centres[node].is_none() {
                centres[node] =
                    Some(Point((placed / rows) as f64 * width, (placed % rows) as f64 * height));
                placed += 1;
                pending.extend(&next[node]);
            }
        }
    }
    Layout {
        fallback: Some(cause),
        ..straight(diagram, centres.into_iter().flatten().collect(), |_| Vec::new())
    }
}

/// Straight lines from border to border. Two that would lie on each other are bent apart.
fn straight(diagram: &Diagram, centres: Vec<Point>, bends: impl Fn(&Edge) -> Vec<Point>) -> Layout {
    let frame = |(node, centre): (&Node, Point)| Frame {
        centre,
        width: node.size().0,
        height: node.size().1,
    };
    let frames: Vec<Frame> = diagram.nodes.iter().zip(centres).map(frame).collect();
    let direct: HashSet<(usize, usize)> = diagram
        .edges
        .iter()
        .filter(|edge| edge.bends.is_empty())
        .map(|edge| (edge.from, edge.to))
        .collect();
    let route = |edge: &Edge| {
        let (from, to) = (frames[edge.from], frames[edge.to]);
        let mut points = bends(edge);
        // Some editors save the ends of an arc among its corners.
        points.retain(|bend| distance(*bend, from.centre).min(distance(*bend, to.centre)) > 24.0);
        if edge.from == edge.to {
            let Point(x, y) = from.centre;
            points = vec![
                Point(x + 14.0, y - from.height / 2.0 - 18.0),
                Point(x - 14.0, y - from.height / 2.0 - 18.0),
            ];
        } else if points.is_empty() && direct.contains(&(edge.to, edge.from)) {
            points.push(beside(from.centre, to.centre, 10.0));
        }
        let start = port_point(diagram, &frames, edge, 0).unwrap_or_else(|| {
            border(&diagram.nodes[edge.from], from, points.first().copied().unwrap_or(to.centre))
        });
        let end = port_point(diagram, &frames, edge, 1).unwrap_or_else(|| {
            border(&diagram.nodes[edge.to], to, points.last().copied().unwrap_or(from.centre))
        });
        let points = [&[start], &points[..], &[end]].concat();
        let middle = points.len() / 2;
        Route { label: Some(beside(points[middle - 1], points[middle], 9.0)), points }
    };
    Layout { routes: diagram.edges.iter().map(route).collect(), frames, fallback: None }
}

/// Where the line from a node's centre to `towards` leaves the node.
fn border(node: &Node, Frame { centre, width, height }: Frame, towards: Point) -> Point {
    let (x, y) = (towards.0 - centre.0, towards.1 - centre.1);
    let (across, down) = (x.abs() * 2.0 / width, y.abs() * 2.0 / height);
    let reach = if matches!(node.shape, Shape::Place { .. }) {
        (across * across + down * down).sqrt()
    } else {
        across.max(down)
    };
    Point(centre.0 + x / reach.max(1.0), centre.1 + y / reach.max(1.0))
}

/// The point `gap` to the left of the middle of a line.
fn beside(from: Point, to: Point, gap: f64) -> Point {
    let share = gap / distance(from, to).max(1.0);
    Point(
        (from.0 + to.0) / 2.0 + (to.1 - from.1) * share,
        (from.1 + to.1) / 2.0 - (to.0 - from.0) * share,
    )
}

/// A square root is rounded alike everywhere, which `hypot` is not.
pub(super) fn distance(from: Point, to: Point) -> f64 {
    ((to.0 - from.0) * (to.0 - from.0) + (to.1 - from.1) * (to.1 - from.1)).sqrt()
}
