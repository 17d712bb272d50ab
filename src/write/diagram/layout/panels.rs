//! Nets that share a diagram and no line. Each is laid out alone and framed by its cluster.

use super::arcs::{clear_labels, occupied, pair_up};
use super::{Layout, Route, layout};
use crate::model::net::Point;
use crate::write::diagram::geometry::{Bounds, Frame};
use crate::write::diagram::{Diagram, DiagramNode, Edge};

/// The room inside a frame, above its net for its name, and between frames.
const PADDING: f64 = 14.0;
const HEADER: f64 = 18.0;
const GAP: f64 = 16.0;
/// Frames stand side by side up to this width, or that of the widest.
const PAGE: f64 = 760.0;

/// One cluster's net, with the numbers that the cluster, the nodes and the edges have in the whole
/// diagram.
#[derive(Default)]
struct Panel {
    net: Diagram,
    cluster: usize,
    nodes: Vec<usize>,
    edges: Vec<usize>,
}

/// Every node must be a cluster or lie directly in one, and no edge may leave its cluster.
pub(super) fn panels(diagram: &Diagram) -> Layout {
    let panels = separate(diagram);
    let arranged: Vec<_> = panels.iter().map(|panel| arrange(diagram, panel)).collect();
    let page = arranged.iter().map(|(_, frame)| frame.width).fold(PAGE, f64::max);

    let mut whole = Layout {
        frames: vec![Frame::at(Point(0.0, 0.0)); diagram.nodes.len()],
        routes: vec![Route::default(); diagram.edges.len()],
        fallback: arranged.iter().filter_map(|(inner, _)| inner.fallback).max(),
    };

    // The frames fill the page like words, row after row.
    let mut corner = Point(0.0, 0.0);
    let mut bottom = 0.0;
    for (panel, (inner, frame)) in panels.iter().zip(arranged) {
        if corner.0 + frame.width > page {
            corner = Point(0.0, bottom + GAP);
        }
        place(panel, inner, frame, corner, &mut whole);
        corner.0 = corner.0 + frame.width + GAP;
        bottom = f64::max(bottom, corner.1 + frame.height);
    }
    whole
}

fn separate(diagram: &Diagram) -> Vec<Panel> {
    let mut panels: Vec<Panel> = Vec::new();
    // For each node its panel, and its number there.
    let mut panel_of = vec![0; diagram.nodes.len()];
    let mut number_of = vec![0; diagram.nodes.len()];

    for (at, node) in diagram.nodes.iter().enumerate() {
        let Some(cluster) = node.cluster else {
            panel_of[at] = panels.len();
            panels.push(Panel { cluster: at, ..Panel::default() });
            continue;
        };
        panel_of[at] = panel_of[cluster];
        let panel = &mut panels[panel_of[at]];
        panel.nodes.push(at);
        number_of[at] = panel.net.add(DiagramNode { cluster: None, ..node.clone() });
    }

    for (at, edge) in diagram.edges.iter().enumerate() {
        let panel = &mut panels[panel_of[edge.from]];
        panel.edges.push(at);
        let own = Edge { from: number_of[edge.from], to: number_of[edge.to], ..edge.clone() };
        panel.net.edges.push(own);
    }
    panels
}

/// The layout of a panel's net by itself, and the frame around it.
fn arrange(diagram: &Diagram, panel: &Panel) -> (Layout, Frame) {
    let mut inner = layout(&panel.net);
    // These take quadratic time, which only the layered layout's limit on size makes safe.
    if inner.fallback.is_none() {
        pair_up(&panel.net, &mut inner);
        clear_labels(&panel.net, &mut inner);
    }
    let frame = surround(&diagram.nodes[panel.cluster], &panel.net, &inner);
    (inner, frame)
}

/// The frame around a net, its text and its cluster's name.
fn surround(cluster: &DiagramNode, net: &Diagram, layout: &Layout) -> Frame {
    let mut bounds = Bounds::default();
    for frame in occupied(net, layout) {
        bounds.cover(frame);
    }
    for (edge, route) in net.edges.iter().zip(&layout.routes) {
        for &point in &route.points {
            bounds.cover(Frame::at(point));
        }
        if let Some(centre) = route.label {
            bounds.cover(edge.label_frame(centre));
        }
    }

    let (least, most) = bounds.corners();
    Frame {
        centre: Point((least.0 + most.0) / 2.0, (least.1 + most.1 - HEADER) / 2.0),
        width: (most.0 - least.0).max(cluster.text_size().0) + 2.0 * PADDING,
        height: most.1 - least.1 + HEADER + 2.0 * PADDING,
    }
}

/// Copies a panel's layout into that of the whole, with the top left of its frame at `corner`.
fn place(panel: &Panel, inner: Layout, frame: Frame, corner: Point, whole: &mut Layout) {
    let moved = |Point(x, y): Point| {
        Point(
            x - frame.centre.0 + corner.0 + frame.width / 2.0,
            y - frame.centre.1 + corner.1 + frame.height / 2.0,
        )
    };

    whole.frames[panel.cluster] = Frame { centre: moved(frame.centre), ..frame };
    for (&at, own) in panel.nodes.iter().zip(inner.frames) {
        whole.frames[at] = Frame { centre: moved(own.centre), ..own };
    }
    for (&at, Route { points, label }) in panel.edges.iter().zip(inner.routes) {
        let points = points.into_iter().map(moved).collect();
        whole.routes[at] = Route { points, label: label.map(moved) };
    }
}
