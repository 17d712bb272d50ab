//! Nets that share a diagram and no line. Each is laid out alone and framed by its cluster.

use super::arcs::{clear_labels, label_frame, occupied, pair_up};
use super::layout::{Frame, Layout, Route, layout};
use super::{Diagram, Edge, Node};
use crate::model::net::Point;

/// The room inside a frame, above its net for its name, and between frames.
const PADDING: f64 = 14.0;
const HEADER: f64 = 18.0;
const GAP: f64 = 16.0;
/// Frames stand side by side up to this width, or that of the widest.
const PAGE: f64 = 760.0;

/// One cluster's net, and where its nodes and edges stand in the whole diagram.
#[derive(Default)]
struct Panel {
    net: Diagram,
    nodes: Vec<usize>,
    edges: Vec<usize>,
}

/// Every node must be a cluster or lie directly in one, and no edge may leave its cluster.
pub(super) fn panels(diagram: &Diagram) -> Layout {
    let mut panels = Vec::new();
    // For each node its panel, and its number there.
    let mut homes = Vec::new();
    for (at, node) in diagram.nodes.iter().enumerate() {
        let Some(cluster) = node.cluster else {
            homes.push((panels.len(), 0));
            panels.push((at, Panel::default()));
            continue;
        };
        let panel = &mut panels[homes[cluster].0].1;
        panel.nodes.push(at);
        homes.push((homes[cluster].0, panel.net.add(Node { cluster: None, ..node.clone() })));
    }
    for (at, edge) in diagram.edges.iter().enumerate() {
        let panel = &mut panels[homes[edge.from].0].1;
        panel.edges.push(at);
        panel.net.edges.push(Edge {
            from: homes[edge.from].1,
            to: homes[edge.to].1,
            ..edge.clone()
        });
    }
    let arrange = |(cluster, panel): &(usize, Panel)| {
        let mut inner = layout(&panel.net);
        if inner.fallback.is_none() {
            pair_up(&panel.net, &mut inner);
            clear_labels(&panel.net, &mut inner);
        }
        let frame = surround(&diagram.nodes[*cluster], &panel.net, &inner);
        (inner, frame)
    };
    let arranged: Vec<(Layout, Frame)> = panels.iter().map(arrange).collect();
    let page = arranged.iter().map(|(_, frame)| frame.width).fold(PAGE, f64::max);
    let mut whole = Layout {
        frames: vec![Frame { centre: Point(0.0, 0.0), width: 0.0, height: 0.0 }; homes.len()],
        routes: diagram.edges.iter().map(|_| Route { points: Vec::new(), label: None }).collect(),
        fallback: arranged.iter().filter_map(|(inner, _)| inner.fallback).max(),
    };
    let (mut left, mut top, mut bottom) = (0.0, 0.0, 0.0);
    for ((cluster, panel), (inner, frame)) in panels.iter().zip(arranged) {
        if left + frame.width > page {
            (left, top) = (0.0, bottom + GAP);
        }
        let moved = |Point(x, y): Point| {
            Point(
                x - frame.centre.0 + left + frame.width / 2.0,
                y - frame.centre.1 + top + frame.height / 2.0,
            )
        };
        for (at, own) in panel.nodes.iter().zip(inner.frames).chain([(cluster, frame)]) {
            whole.frames[*at] = Frame { centre: moved(own.centre), ..own };
        }
        for (at, Route { points, label }) in panel.edges.iter().zip(inner.routes) {
            whole.routes[*at] =
                Route { points: points.into_iter().map(moved).collect(), label: label.map(moved) };
        }
        (left, bottom) = (left + frame.width + GAP, bottom.max(top + frame.height));
    }
    whole
}

/// The frame around a net, its text and its cluster's name.
fn surround(cluster: &Node, net: &Diagram, layout: &Layout) -> Frame {
    let mut bounds = None;
    let mut cover = |Frame { centre: Point(x, y), width, height }: Frame| {
        let (least, most) = bounds.unwrap_or((Point(x, y), Point(x, y)));
        bounds = Some((
            Point(least.0.min(x - width / 2.0), least.1.min(y - height / 2.0)),
            Point(most.0.max(x + width / 2.0), most.1.max(y + height / 2.0)),
        ));
    };
    occupied(net, layout).into_iter().for_each(&mut cover);
    for (edge, route) in net.edges.iter().zip(&layout.routes) {
        route.points.iter().for_each(|&centre| cover(Frame { centre, width: 0.0, height: 0.0 }));
        route.label.iter().for_each(|&centre| cover(label_frame(edge, centre)));
    }
    let (least, most) = bounds.unwrap_or((Point(0.0, 0.0), Point(0.0, 0.0)));
    Frame {
        centre: Point((least.0 + most.0) / 2.0, (least.1 + most.1 - HEADER) / 2.0),
        width: (most.0 - least.0).max(cluster.text_size().0) + 2.0 * PADDING,
        height: most.1 - least.1 + HEADER + 2.0 * PADDING,
    }
}
