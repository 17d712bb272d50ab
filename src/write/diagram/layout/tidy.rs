//! Finishing touches to a layered layout, for the shapes that graphlay does not know.

use super::{Layout, Route, port_points};
use crate::model::net::Point;
use crate::write::diagram::geometry::Frame;
use crate::write::diagram::metrics::{PORT_PITCH, widest};
use crate::write::diagram::{Diagram, Edge, Notation, Shape};

/// Leads a block's loop from port to port, and moves the label of a state's loop to its right.
pub(super) fn redraw_loop(diagram: &Diagram, frames: &[Frame], edge: &Edge, route: &mut Route) {
    const CLEARANCE: f64 = 18.0;
    let rightmost = route.points.iter().map(|point| point.0).fold(f64::MIN, f64::max);
    let lowest = route.points.iter().map(|point| point.1).fold(f64::MIN, f64::max);

    if let [Some(start), end] = port_points(diagram, frames, edge) {
        let end = end.unwrap_or(frames[edge.from].centre);
        let right = start.0 + CLEARANCE;
        let left = end.0 - CLEARANCE;
        route.points = vec![
            start,
            Point(right, start.1),
            Point(right, lowest),
            Point(left, lowest),
            Point(left, end.1),
            end,
        ];
    } else if diagram.notation == Notation::States
        && let Some(Point(x, _)) = &mut route.label
    {
        *x = rightmost + 6.0 + widest(&edge.label) / 2.0;
    }
}

/// Mends the ends of lines at diamonds, composite states and terminals.
pub(super) fn tidy(diagram: &Diagram, Layout { frames, routes, .. }: &mut Layout) {
    let degree = |node: usize| {
        diagram.edges.iter().filter(|edge| edge.from == node || edge.to == node).count()
    };

    for (edge, route) in diagram.edges.iter().zip(routes) {
        if route.points.len() < 2 {
            continue;
        }

        // For each end: its node, and the places in the route of that end, the next and the other end.
        let last = route.points.len() - 1;
        for (node, near, next, far) in [(edge.from, 0, 1, last), (edge.to, last, last - 1, 0)] {
            let end = route.points[near];
            match diagram.nodes[node].shape {
                Shape::Choice => {
                    route.points[near] = on_diamond(frames[node], end, route.points[next])
                }
                Shape::State => route.points[near] = out_of_header(frames[node], end),
                Shape::Terminal if degree(node) == 1 => {
                    level_terminal(frames, node, route.points[far].1, route);
                }
                _ => {}
            }
        }
    }
}

/// graphlay takes a diamond for an ellipse. This brings an upright or level line, which ends at
/// `end` and comes from `next`, right up to the diamond.
fn on_diamond(Frame { centre, width, height }: Frame, end: Point, next: Point) -> Point {
    if (end.0 - next.0).abs() < 0.5 {
        let depth = height / 2.0 - (end.0 - centre.0).abs();
        Point(end.0, centre.1 + depth.copysign(next.1 - centre.1))
    } else if (end.1 - next.1).abs() < 0.5 {
        let depth = width / 2.0 - (end.1 - centre.1).abs();
        Point(centre.0 + depth.copysign(next.0 - centre.0), end.1)
    } else {
        end
    }
}

/// A line that ends at a cluster stops at its border, and not under its name.
fn out_of_header(frame: Frame, end: Point) -> Point {
    let Frame { centre, width, height } = frame;
    let is_inside = (end.0 - centre.0).abs() < width / 2.0 - 1.0
        && (end.1 - centre.1).abs() < height / 2.0 - 1.0;
    if is_inside && end.1 < centre.1 { Point(end.0, frame.top()) } else { end }
}

/// Moves a terminal to the level of the port at the other end of its one line, which makes that
/// line straight. It stays if that is far, or taken.
fn level_terminal(frames: &mut [Frame], terminal: usize, level: f64, route: &mut Route) {
    let Frame { centre, width, height } = frames[terminal];
    let is_near = (level - centre.1).abs() <= 2.0 * PORT_PITCH && route.points.len() <= 4;
    let is_obstacle = |(at, other): (usize, &Frame)| {
        at != terminal
            && (other.centre.0 - centre.0).abs() < (other.width + width) / 2.0
            && (other.centre.1 - level).abs() < (other.height + height) / 2.0 + 4.0
    };
    if !is_near || frames.iter().enumerate().any(is_obstacle) {
        return;
    }

    frames[terminal].centre.1 = level;
    for point in route.points.iter_mut().chain(&mut route.label) {
        point.1 = level;
    }
}
