//! Finishing touches to the inscribed arcs of a small net.

use super::layout::{Frame, LINE, Layout, Route, distance, widest};
use super::{Diagram, Edge, Shape};
use crate::model::net::Point;

/// The room that nodes take, with the text below them.
pub(super) fn occupied(net: &Diagram, layout: &Layout) -> Vec<Frame> {
    let mut frames = layout.frames.clone();
    for (node, frame) in
        net.nodes.iter().zip(&layout.frames).filter(|(node, _)| node.has_text_below())
    {
        let (width, height) = node.text_size();
        let centre = Point(frame.centre.0, frame.centre.1 + (frame.height + height) / 2.0 + 3.0);
        frames.push(Frame { centre, width, height });
    }
    frames
}

pub(super) fn label_frame(edge: &Edge, centre: Point) -> Frame {
    Frame { centre, width: widest(&edge.label) + 4.0, height: edge.label.len() as f64 * LINE }
}

/// Moves each label that covers something along its arc, to where it covers least.
pub(super) fn clear_labels(net: &Diagram, layout: &mut Layout) {
    let mut taken: Vec<Frame> = occupied(net, layout);
    for (edge, route) in net.edges.iter().zip(&mut layout.routes) {
        let Some(given) = route.label.filter(|_| !edge.label.is_empty()) else { continue };
        let along = route.points.windows(2).flat_map(|leg| {
            [0.5, 0.4, 0.6, 0.3, 0.7].map(|share: f64| {
                Point(
                    leg[0].0 + (leg[1].0 - leg[0].0) * share,
                    leg[0].1 + (leg[1].1 - leg[0].1) * share,
                )
            })
        });
        let covered = |centre: Point| -> f64 {
            taken.iter().map(|other| overlap(label_frame(edge, centre), *other)).sum()
        };
        let choices = std::iter::once(given).chain(along).map(|centre| (covered(centre), centre));
        let best = choices.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(given, |best| best.1);
        route.label = Some(best);
        taken.push(label_frame(edge, best));
    }
}

fn overlap(a: Frame, b: Frame) -> f64 {
    let across = (a.width + b.width) / 2.0 - (a.centre.0 - b.centre.0).abs();
    let down = (a.height + b.height) / 2.0 - (a.centre.1 - b.centre.1).abs();
    across.max(0.0) * down.max(0.0)
}

/// Where a box takes from a place beside it and gives back, the layered layout tends to cross the
/// two arcs. This makes them parallel, each with its label on its outer side.
pub(super) fn pair_up(net: &Diagram, layout: &mut Layout) {
    const HALF_GAP: f64 = 6.0;
    let is_direct = |route: &Route| {
        let [first, .., last] = route.points[..] else { return false };
        let length: f64 = route.points.windows(2).map(|leg| distance(leg[0], leg[1])).sum();
        length < distance(first, last) + 4.0
    };
    for (taking, edge) in net.edges.iter().enumerate() {
        let between = |from: usize, to: usize| -> Vec<usize> {
            (0..net.edges.len())
                .filter(|at| (net.edges[*at].from, net.edges[*at].to) == (from, to))
                .collect()
        };
        let (Shape::Place { .. }, &[_], &[giving]) = (
            net.nodes[edge.from].shape,
            &between(edge.from, edge.to)[..],
            &between(edge.to, edge.from)[..],
        ) else {
            continue;
        };
        let (into, out_of) = (&layout.routes[taking], &layout.routes[giving]);
        if !is_direct(into) || !is_direct(out_of) {
            continue;
        }
        let ends = [into.points[into.points.len() - 1], out_of.points[0]];
        if (ends[0].0 - ends[1].0).abs() > 0.5 {
            continue;
        }
        let Frame { centre, width, .. } = layout.frames[edge.from];
        let side = Point(ends[0].0, (ends[0].1 + ends[1].1) / 2.0);
        let length = distance(centre, side);
        let (x, y) = ((side.0 - centre.0) / length, (side.1 - centre.1) / length);
        let rim = (width * width / 4.0 - HALF_GAP * HALF_GAP).sqrt();
        for (at, sign) in [(taking, -1.0), (giving, 1.0)] {
            let across = Point(-y * sign * x.signum(), x.abs() * sign);
            let near = Point(
                centre.0 + x * rim + across.0 * HALF_GAP,
                centre.1 + y * rim + across.1 * HALF_GAP,
            );
            let far = Point(side.0, side.1 + sign * HALF_GAP / x.abs().max(0.6));
            let Frame { width: wide, height: high, .. } = label_frame(&net.edges[at], near);
            let clear = (wide * across.0.abs() + high * across.1.abs()) / 2.0 + 4.0;
            layout.routes[at] = Route {
                points: if at == taking { vec![near, far] } else { vec![far, near] },
                label: Some(Point(
                    (near.0 + far.0) / 2.0 + across.0 * clear,
                    (near.1 + far.1) / 2.0 + across.1 * clear,
                )),
            };
        }
    }
}
