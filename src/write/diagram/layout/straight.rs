//! The layouts whose lines run straight: from saved positions, and in plain columns.

use std::collections::{HashSet, VecDeque};

use super::{Fallback, Layout, Route, port_points};
use crate::model::net::Point;
use crate::write::diagram::geometry::{Frame, beside, distance};
use crate::write::diagram::{Diagram, DiagramNode, Edge, Shape};

/// The saved positions, if they tell most nodes apart, scaled so that a usual arc has room.
pub(super) fn saved(diagram: &Diagram) -> Option<Layout> {
    const FARTHEST: f64 = 1e9;
    let is_sane = |point: &Point| point.0.abs() < FARTHEST && point.1.abs() < FARTHEST;
    let positions = diagram.nodes.iter().map(|node| node.position.filter(is_sane));
    let positions = positions.collect::<Option<Vec<_>>>()?;

    let distinct: HashSet<_> =
        positions.iter().map(|at| (at.0.to_bits(), at.1.to_bits())).collect();
    if distinct.len() * 10 < positions.len() * 9 {
        return None;
    }

    let scale = scale(diagram, &positions);
    let scaled = |point: &Point| Point(point.0 * scale, point.1 * scale);
    let bends = |edge: &Edge| edge.bends.iter().filter(|bend| is_sane(bend)).map(scaled).collect();
    Some(straight(diagram, positions.iter().map(scaled).collect(), &bends))
}

/// The factor that makes a short arc, one at the lower quartile, about as long as the widest name.
fn scale(diagram: &Diagram, positions: &[Point]) -> f64 {
    let length = |edge: &Edge| distance(positions[edge.from], positions[edge.to]);
    let mut lengths: Vec<_> = diagram.edges.iter().map(length).collect();
    lengths.sort_by(f64::total_cmp);
    let quartile = lengths.get(lengths.len() / 4).copied();
    let short = quartile.filter(|length| *length > 1e-3).unwrap_or(80.0);

    let widest = diagram.nodes.iter().map(|node| node.text_size().0).fold(0.0, f64::max);
    short.clamp(widest.clamp(72.0, 120.0), 140.0) / short
}

/// Nodes in the order of a breadth-first search, filling column after column.
pub(super) fn columns(diagram: &Diagram, cause: Fallback) -> Layout {
    let count = diagram.nodes.len();
    let (width, height) = cell_size(diagram);
    // So many rows make the whole about square.
    let rows = (count as f64 * width / height).sqrt().ceil().max(1.0) as usize;

    let mut successors = vec![Vec::new(); count];
    for edge in &diagram.edges {
        successors[edge.from].push(edge.to);
    }

    let mut centres = vec![None; count];
    let mut placed = 0;
    for root in 0..count {
        let mut pending = VecDeque::from([root]);
        while let Some(node) = pending.pop_front() {
            if centres[node].is_none() {
                let centre = Point((placed / rows) as f64 * width, (placed % rows) as f64 * height);
                centres[node] = Some(centre);
                placed += 1;
                pending.extend(&successors[node]);
            }
        }
    }

    let layout = straight(diagram, centres.into_iter().flatten().collect(), &|_| Vec::new());
    Layout { fallback: Some(cause), ..layout }
}

/// Room for any node with its text, and a gap.
fn cell_size(diagram: &Diagram) -> (f64, f64) {
    let mut widest = 0.0;
    let mut tallest = 0.0;
    for node in &diagram.nodes {
        let (width, height) = node.size();
        let (text_width, text_height) = node.text_size();
        widest = width.max(text_width).max(widest);
        tallest = (height + text_height).max(tallest);
    }
    (widest + 60.0, tallest + 20.0)
}

/// Straight lines from border to border, through the `bends` of each edge.
fn straight(diagram: &Diagram, centres: Vec<Point>, bends: &dyn Fn(&Edge) -> Vec<Point>) -> Layout {
    let frame = |(node, centre): (&DiagramNode, Point)| {
        let (width, height) = node.size();
        Frame { centre, width, height }
    };
    let frames: Vec<_> = diagram.nodes.iter().zip(centres).map(frame).collect();

    let unbent = diagram.edges.iter().filter(|edge| edge.bends.is_empty());
    let unbent: HashSet<_> = unbent.map(|edge| (edge.from, edge.to)).collect();
    let mut routes = Vec::new();
    for edge in &diagram.edges {
        let has_opposite = unbent.contains(&(edge.to, edge.from));
        let corners = corners(edge, &frames, bends(edge), has_opposite);
        routes.push(route(diagram, &frames, edge, &corners));
    }
    Layout { frames, routes, fallback: None }
}

/// `has_opposite` tells whether a straight edge runs the other direction.
fn corners(edge: &Edge, frames: &[Frame], mut bends: Vec<Point>, has_opposite: bool) -> Vec<Point> {
    let from = frames[edge.from].centre;
    let to = frames[edge.to].centre;
    if edge.from == edge.to {
        let above = frames[edge.from].top() - 18.0;
        return vec![Point(from.0 + 14.0, above), Point(from.0 - 14.0, above)];
    }

    // Some editors save the ends of an arc among its corners.
    bends.retain(|&bend| distance(bend, from).min(distance(bend, to)) > 24.0);
    // Two lines that would lie on each other are bent apart.
    if bends.is_empty() && has_opposite {
        bends.push(beside(from, to, 10.0));
    }
    bends
}

fn route(diagram: &Diagram, frames: &[Frame], edge: &Edge, corners: &[Point]) -> Route {
    let border = |node: usize, towards: Point| border(&diagram.nodes[node], frames[node], towards);
    let second = corners.first().copied().unwrap_or(frames[edge.to].centre);
    let last_but_one = corners.last().copied().unwrap_or(frames[edge.from].centre);

    let [start, end] = port_points(diagram, frames, edge);
    let start = start.unwrap_or_else(|| border(edge.from, second));
    let end = end.unwrap_or_else(|| border(edge.to, last_but_one));

    let points = [&[start], corners, &[end]].concat();
    let middle = points.len() / 2;
    Route { label: Some(beside(points[middle - 1], points[middle], 9.0)), points }
}

/// Where the line from a node's centre to `towards` leaves the node.
fn border(node: &DiagramNode, Frame { centre, width, height }: Frame, towards: Point) -> Point {
    let x = towards.0 - centre.0;
    let y = towards.1 - centre.1;

    // How far off `towards` is, where the border is at 1.
    let across = x.abs() * 2.0 / width;
    let down = y.abs() * 2.0 / height;
    let reach = match node.shape {
        Shape::Place { .. } => (across * across + down * down).sqrt(),
        _ => across.max(down),
    };
    Point(centre.0 + x / reach.max(1.0), centre.1 + y / reach.max(1.0))
}
