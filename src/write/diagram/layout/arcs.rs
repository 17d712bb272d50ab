//! Finishing touches to the inscribed arcs of a small net.

use super::{Layout, Route};
use crate::model::net::Point;
use crate::write::diagram::geometry::{Frame, between, distance};
use crate::write::diagram::{Diagram, Edge, Shape};

/// The room that nodes take, with the text below them.
pub(super) fn occupied(net: &Diagram, layout: &Layout) -> Vec<Frame> {
    let mut frames = layout.frames.clone();
    for (node, frame) in net.nodes.iter().zip(&layout.frames) {
        if node.has_text_below() {
            let (width, height) = node.text_size();
            let below = frame.centre.1 + (frame.height + height) / 2.0 + 3.0;
            frames.push(Frame { centre: Point(frame.centre.0, below), width, height });
        }
    }
    frames
}

/// Moves each label that covers something along its arc, to where it covers least.
pub(super) fn clear_labels(net: &Diagram, layout: &mut Layout) {
    const SHARES: [f64; 5] = [0.5, 0.4, 0.6, 0.3, 0.7];
    let mut taken = occupied(net, layout);

    for (edge, route) in net.edges.iter().zip(&mut layout.routes) {
        let Some(given) = route.label.filter(|_| !edge.label.is_empty()) else { continue };
        let covered = |centre: Point| -> f64 {
            taken.iter().map(|&other| overlap(edge.label_frame(centre), other)).sum()
        };

        // Of equal spots the first wins, so a label that covers nothing stays.
        let legs = route.points.windows(2);
        let others = legs.flat_map(|leg| SHARES.map(|share| between(leg[0], leg[1], share)));
        let spots = std::iter::once(given).chain(others).map(|spot| (covered(spot), spot));
        let best = spots.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(given, |(_, spot)| spot);

        route.label = Some(best);
        taken.push(edge.label_frame(best));
    }
}

/// The area that two frames share.
fn overlap(a: Frame, b: Frame) -> f64 {
    let across = (a.width + b.width) / 2.0 - (a.centre.0 - b.centre.0).abs();
    let down = (a.height + b.height) / 2.0 - (a.centre.1 - b.centre.1).abs();
    across.max(0.0) * down.max(0.0)
}

/// Where a box takes from a place beside it and gives back, the layered layout tends to cross the
/// two arcs. This makes them parallel, each with its label on its outer side.
pub(super) fn pair_up(net: &Diagram, layout: &mut Layout) {
    for (taking, edge) in net.edges.iter().enumerate() {
        let Some(giving) = only_arc_back(net, edge) else { continue };
        let (Some((_, arrival)), Some((departure, _))) =
            (ends_if_direct(&layout.routes[taking]), ends_if_direct(&layout.routes[giving]))
        else {
            continue;
        };

        // Both must meet the same upright side of the box.
        if (arrival.0 - departure.0).abs() > 0.5 {
            continue;
        }
        let side = Point(arrival.0, (arrival.1 + departure.1) / 2.0);
        let place = layout.frames[edge.from];

        layout.routes[taking] = parallel(place, side, edge, -1.0);
        layout.routes[giving] = parallel(place, side, &net.edges[giving], 1.0);
        layout.routes[giving].points.reverse();
    }
}

/// For an arc from a place, the arc that runs back, if the two are all that join their nodes.
fn only_arc_back(net: &Diagram, arc: &Edge) -> Option<usize> {
    let joining = |from: usize, to: usize| -> Vec<usize> {
        let joins = |&at: &usize| net.edges[at].from == from && net.edges[at].to == to;
        (0..net.edges.len()).filter(joins).collect()
    };
    let shape = net.nodes[arc.from].shape;
    match (shape, &joining(arc.from, arc.to)[..], &joining(arc.to, arc.from)[..]) {
        (Shape::Place { .. }, [_], &[back]) => Some(back),
        _ => None,
    }
}

/// The ends of a route that is all but straight.
fn ends_if_direct(route: &Route) -> Option<(Point, Point)> {
    let [first, .., last] = route.points[..] else { return None };
    let length: f64 = route.points.windows(2).map(|leg| distance(leg[0], leg[1])).sum();
    (length < distance(first, last) + 4.0).then_some((first, last))
}

/// A route from a place to the point `side` of a box, but shifted up (`sign` is -1) or down (1).
fn parallel(place: Frame, side: Point, arc: &Edge, sign: f64) -> Route {
    const HALF_GAP: f64 = 6.0;
    let centre = place.centre;

    // Unit vectors towards the box, and at a right angle to that.
    let length = distance(centre, side);
    let ahead = Point((side.0 - centre.0) / length, (side.1 - centre.1) / length);
    let across = Point(-ahead.1 * sign * ahead.0.signum(), ahead.0.abs() * sign);

    let rim = (place.width * place.width / 4.0 - HALF_GAP * HALF_GAP).sqrt();
    let near = Point(
        centre.0 + ahead.0 * rim + across.0 * HALF_GAP,
        centre.1 + ahead.1 * rim + across.1 * HALF_GAP,
    );
    let far = Point(side.0, side.1 + sign * HALF_GAP / ahead.0.abs().max(0.6));

    let Frame { width, height, .. } = arc.label_frame(near);
    let clearance = (width * across.0.abs() + height * across.1.abs()) / 2.0 + 4.0;
    let label = Point(
        (near.0 + far.0) / 2.0 + across.0 * clearance,
        (near.1 + far.1) / 2.0 + across.1 * clearance,
    );
    Route { points: vec![near, far], label: Some(label) }
}
