//! The layered layout, by the graphlay crate.

use std::collections::HashSet;

use graphlay::{
    Direction, Effort, GraphBuilder, LayoutOptions, NodeId, PortHint, RankConstraint, RoutingStyle,
    Side, Size,
};

use super::layout::{Frame, LINE, Layout, MOST_EDGES, PORT_PITCH, Route, port_point, widest};
use super::{Diagram, Edge, Node, Notation, Shape};
use crate::model::net::Point;

pub(super) fn layered(diagram: &Diagram) -> Option<Layout> {
    let (drawn, drawn_as) = merge_loops(diagram);
    let (mut frames, mut found) = arrange(diagram, &drawn, None)?;
    // The labels of transitions are wide. Laid out as nodes, they keep clear of everything else.
    if diagram.notation == Notation::States {
        let upward: Vec<bool> = drawn
            .iter()
            .map(|edge| frames[edge.to].centre.1 < frames[edge.from].centre.1)
            .collect();
        (frames, found) = arrange(diagram, &drawn, Some(&upward))?;
    }
    let mut stacked = vec![0.0; drawn.len()];
    let route = |(edge, at): (&Edge, usize)| {
        let (mut points, mut label) = (found[at].points.clone(), found[at].label);
        if let Some(Point(_, y)) = &mut label {
            *y += (stacked[at] + (edge.label.len() as f64 - drawn[at].label.len() as f64) / 2.0)
                * LINE;
            stacked[at] += edge.label.len() as f64;
        }
        if edge.from == edge.to && edge.ports[0].is_some() {
            let depth = points.iter().map(|point| point.1).fold(f64::MIN, f64::max);
            points = port_loop(diagram, &frames, edge, depth);
        } else if let Some(Point(x, _)) = &mut label
            && edge.from == edge.to
            && diagram.notation == Notation::States
        {
            *x = points.iter().map(|point| point.0).fold(f64::MIN, f64::max)
                + 6.0
                + widest(&edge.label) / 2.0;
        }
        Route { points, label }
    };
    let mut routes: Vec<Route> = diagram.edges.iter().zip(drawn_as).map(route).collect();
    tidy(diagram, &mut frames, &mut routes);
    Some(Layout { frames, routes, fallback: None })
}

/// From a block's right-hand port round underneath it, at `depth`, to its left-hand one.
fn port_loop(diagram: &Diagram, frames: &[Frame], edge: &Edge, depth: f64) -> Vec<Point> {
    const CLEARANCE: f64 = 18.0;
    let [start, end] = [0, 1]
        .map(|end| port_point(diagram, frames, edge, end).unwrap_or(frames[edge.from].centre));
    let (right, left) = (start.0 + CLEARANCE, end.0 - CLEARANCE);
    vec![
        start,
        Point(right, start.1),
        Point(right, depth),
        Point(left, depth),
        Point(left, end.1),
        end,
    ]
}

/// Given which edges run `upward`, each label becomes a node halfway along its edge.
fn arrange(
    diagram: &Diagram,
    edges: &[Edge],
    upward: Option<&[bool]>,
) -> Option<(Vec<Frame>, Vec<Route>)> {
    let mut graph = GraphBuilder::new();
    add_nodes(diagram, edges, &mut graph);
    let mut pieces = Vec::new();
    for (at, edge) in edges.iter().enumerate() {
        let hint = |node: usize, port: Option<usize>, side: Side| {
            let node = &diagram.nodes[node];
            let offset = port
                .map(|port| node.port_offset(port))
                .or((node.shape == Shape::Terminal).then_some(0.0));
            offset
                .filter(|_| edge.from != edge.to)
                .map(|offset| PortHint::Offset { side, t: offset * 2.0 / node.size().1 })
        };
        let label = (!edge.label.is_empty()).then(|| label_size(diagram.notation, &edge.label));
        let whole = graphlay::Edge {
            source_port: hint(edge.from, edge.ports[0], Side::Right)
                .or_else(|| corner(diagram, edge, upward?[at])),
            target_port: hint(edge.to, edge.ports[1], Side::Left),
            thickness: 1.0,
            reverse_for_ranking: upward.is_some_and(|upward| upward[at]),
            ..graphlay::Edge::new(NodeId(edge.from as u32), NodeId(edge.to as u32))
        };
        pieces.push(match label.filter(|_| upward.is_some() && edge.from != edge.to) {
            None => (graph.add_edge(graphlay::Edge { label_size: label, ..whole }), None),
            Some(size) => {
                let around = |node: usize| {
                    std::iter::successors(Some(node), |node| diagram.nodes[*node].cluster)
                };
                let parent =
                    around(edge.from).find(|outer| around(edge.to).any(|other| other == *outer));
                let middle = graph.add_node(graphlay::Node {
                    size,
                    parent: parent.map(|parent| NodeId(parent as u32)),
                    ..graphlay::Node::default()
                });
                let [into, out_of] = if whole.reverse_for_ranking {
                    [Side::Bottom, Side::Top]
                } else {
                    [Side::Top, Side::Bottom]
                }
                .map(|side| Some(PortHint::Offset { side, t: 0.0 }));
                let first = graph.add_edge(graphlay::Edge {
                    target: middle,
                    target_port: into,
                    ..whole.clone()
                });
                (
                    first,
                    Some((
                        middle,
                        graph.add_edge(graphlay::Edge {
                            source: middle,
                            source_port: out_of,
                            ..whole
                        }),
                    )),
                )
            }
        });
    }
    let found = graphlay::layout(&graph.build(), &options(diagram)).ok()?;
    let point = |point: &graphlay::Point| Point(point.x, point.y);
    let frame = |node: &graphlay::Placement| Frame {
        centre: point(&node.center),
        width: node.size.width,
        height: node.size.height,
    };
    let route = |(first, rest): (graphlay::EdgeId, Option<(NodeId, graphlay::EdgeId)>)| {
        let halves = std::iter::once(first).chain(rest.map(|rest| rest.1));
        let label = rest
            .map(|rest| found.nodes[rest.0.index()].center)
            .or(found.edges[first.index()].label_anchor);
        Route {
            points: halves.flat_map(|half| &found.edges[half.index()].points).map(point).collect(),
            label: label.as_ref().map(point),
        }
    };
    Some((
        found.nodes[..diagram.nodes.len()].iter().map(frame).collect(),
        pieces.into_iter().map(route).collect(),
    ))
}

/// The edges that go back up from a diamond leave by its right-hand corner.
fn corner(diagram: &Diagram, edge: &Edge, is_upward: bool) -> Option<PortHint> {
    (diagram.nodes[edge.from].shape == Shape::Choice && is_upward)
        .then_some(PortHint::Offset { side: Side::Right, t: 0.0 })
}

fn add_nodes(diagram: &Diagram, edges: &[Edge], graph: &mut GraphBuilder) {
    let sources: HashSet<usize> = edges.iter().map(|edge| edge.from).collect();
    let targets: HashSet<usize> = edges.iter().map(|edge| edge.to).collect();
    for (at, node) in diagram.nodes.iter().enumerate() {
        let (width, height) = node.size();
        let mut placed =
            graphlay::Node { size: Size::new(width, height), ..graphlay::Node::default() };
        placed.parent = node.cluster.map(|cluster| NodeId(cluster as u32));
        match node.shape {
            Shape::Place { .. } | Shape::Initial | Shape::Final | Shape::Choice | Shape::Mark => {
                placed.shape = graphlay::Shape::Ellipse
            }
            Shape::Terminal if sources.contains(&at) => placed.rank = RankConstraint::First,
            Shape::Terminal if targets.contains(&at) => placed.rank = RankConstraint::Last,
            _ => {}
        }
        if node.has_text_below() {
            let (text_width, text_height) = node.text_size();
            let overhang = ((text_width - width) / 2.0 - 14.0).max(0.0);
            (placed.margin.along_neg, placed.margin.along_pos, placed.margin.cross_pos) =
                (overhang, overhang, text_height);
        } else if let Some(own) =
            edges.iter().find(|edge| node.shape == Shape::State && (edge.from, edge.to) == (at, at))
        {
            let overhang = ((own.label.len() as f64 * LINE - height) / 2.0).max(0.0);
            (placed.margin.along_neg, placed.margin.along_pos, placed.margin.cross_pos) =
                (overhang, overhang, widest(&own.label) + 6.0);
        }
        graph.add_node(placed);
    }
}

/// The room for a label, with some of its line left in sight on either side.
fn label_size(notation: Notation, label: &[String]) -> Size {
    let (across, down) = match notation {
        Notation::Net | Notation::Nets => (6.0, 0.0),
        Notation::Blocks => (36.0, 0.0),
        Notation::States => (4.0, 0.0),
    };
    Size::new(widest(label) + across, label.len() as f64 * LINE + down)
}

/// Brings lines right up to diamonds, and a terminal with one line level with the port at its other end.
fn tidy(diagram: &Diagram, frames: &mut [Frame], routes: &mut [Route]) {
    for (edge, route) in
        diagram.edges.iter().zip(routes).filter(|(_, route)| route.points.len() > 1)
    {
        let last = route.points.len() - 1;
        for (node, near, next, far) in [(edge.from, 0, 1, last), (edge.to, last, last - 1, 0)] {
            let (Frame { centre, width, height }, end) = (frames[node], route.points[near]);
            match diagram.nodes[node].shape {
                Shape::Choice if (end.0 - route.points[next].0).abs() < 0.5 => {
                    route.points[near].1 = centre.1
                        + (height / 2.0 - (end.0 - centre.0).abs())
                            .copysign(route.points[next].1 - centre.1);
                }
                Shape::Choice if (end.1 - route.points[next].1).abs() < 0.5 => {
                    route.points[near].0 = centre.0
                        + (width / 2.0 - (end.1 - centre.1).abs())
                            .copysign(route.points[next].0 - centre.0);
                }
                // A line that ends at a cluster stops at its border, and not under its name.
                Shape::State
                    if (end.0 - centre.0).abs() < width / 2.0 - 1.0
                        && (end.1 - centre.1).abs() < height / 2.0 - 1.0
                        && end.1 < centre.1 =>
                {
                    route.points[near].1 = centre.1 - height / 2.0;
                }
                Shape::Terminal
                    if diagram
                        .edges
                        .iter()
                        .filter(|other| other.from == node || other.to == node)
                        .count()
                        == 1 =>
                {
                    let level = route.points[far].1;
                    let is_in_way = |(at, other): (usize, &Frame)| {
                        at != node
                            && (other.centre.0 - centre.0).abs() < (other.width + width) / 2.0
                            && (other.centre.1 - level).abs() < (other.height + height) / 2.0 + 4.0
                    };
                    if (level - centre.1).abs() <= 2.0 * PORT_PITCH
                        && last <= 3
                        && !frames.iter().enumerate().any(is_in_way)
                    {
                        frames[node].centre.1 = level;
                        route
                            .points
                            .iter_mut()
                            .chain(&mut route.label)
                            .for_each(|point| point.1 = level);
                    }
                }
                _ => {}
            }
        }
    }
}

/// The edges to lay out, and which of them each edge is. A node's loops share one, with their labels in a pile.
fn merge_loops(diagram: &Diagram) -> (Vec<Edge>, Vec<usize>) {
    let mut drawn: Vec<Edge> = Vec::new();
    let draw = |edge: &Edge| match drawn
        .iter()
        .position(|known| edge.from == edge.to && (known.from, known.to) == (edge.from, edge.to))
    {
        Some(at) => {
            drawn[at].label.extend(edge.label.iter().cloned());
            at
        }
        None => {
            drawn.push(edge.clone());
            drawn.len() - 1
        }
    };
    let drawn_as: Vec<usize> = diagram.edges.iter().map(draw).collect();
    (drawn, drawn_as)
}

fn options(diagram: &Diagram) -> LayoutOptions {
    let mut options = LayoutOptions::layered_default();
    let tallest = |nodes: &mut dyn Iterator<Item = &Node>| {
        nodes.map(|node| node.text_size().1).fold(0.0, f64::max)
    };
    let below = tallest(&mut diagram.nodes.iter().filter(|node| node.has_text_below()));
    options.spacing.compound_header =
        tallest(&mut diagram.nodes.iter().filter_map(|node| Some(&diagram.nodes[node.cluster?])))
            + 12.0;
    options.spacing.port_gap = 18.0;
    (
        options.direction,
        options.routing.style,
        options.spacing.layer_gap,
        options.spacing.node_gap,
    ) = match diagram.notation {
        Notation::Net | Notation::Nets => {
            (Direction::LeftRight, RoutingStyle::Diagonal, 60.0, 24.0 + below)
        }
        Notation::Blocks => (Direction::LeftRight, RoutingStyle::Orthogonal, 56.0, 28.0),
        Notation::States => (Direction::TopBottom, RoutingStyle::Orthogonal, 24.0, 24.0),
    };
    if diagram.nodes.iter().any(|node| matches!(node.shape, Shape::Inscribed { .. })) {
        // Inscriptions need longer arcs than weights do.
        options.spacing.layer_gap = 84.0;
    }
    options.routing.bundle_parallel = false;
    if diagram.notation != Notation::States {
        options.labels.reservation = graphlay::LabelReservation::Always;
    }
    options.cycles.strategy = graphlay::CycleStrategy::FollowFlow;
    options.self_loops.side = graphlay::LoopSide::CrossPositive;
    if diagram.edges.len() > MOST_EDGES / 4 {
        options.effort = Effort::Fast;
    }
    options
}
