//! The layered layout, by the graphlay crate.

use graphlay::{
    Direction, EdgeId, Effort, GraphBuilder, LayoutOptions, NodeId, PortHint, RankConstraint,
    RoutingStyle, Side, Size,
};

use super::tidy::{redraw_loop, tidy};
use super::{Layout, MOST_EDGES, Route};
use crate::model::net::Point;
use crate::write::diagram::geometry::Frame;
use crate::write::diagram::metrics::{LINE, widest};
use crate::write::diagram::{Diagram, DiagramNode, Edge, Notation, Shape};

/// None if graphlay fails.
pub(super) fn layered(diagram: &Diagram) -> Option<Layout> {
    let (merged, merged_as) = merge_loops(diagram);
    let mut layout = arrange(diagram, &merged, None)?;

    // The labels of transitions are wide. Laid out as nodes, they keep clear of everything else.
    // That needs the direction of each edge, which the first layout has found.
    if diagram.notation == Notation::States {
        let level = |node: usize| layout.frames[node].centre.1;
        let upward: Vec<_> = merged.iter().map(|edge| level(edge.to) < level(edge.from)).collect();
        layout = arrange(diagram, &merged, Some(&upward))?;
    }

    // Each edge gets a route of its own again, with its own lines of a piled label.
    let mut lines_above = vec![0.0; merged.len()];
    let mut routes = Vec::new();
    for (edge, at) in diagram.edges.iter().zip(merged_as) {
        let mut route = layout.routes[at].clone();
        if let Some(Point(_, y)) = &mut route.label {
            let lines = edge.label.len() as f64;
            *y += (lines_above[at] + (lines - merged[at].label.len() as f64) / 2.0) * LINE;
            lines_above[at] += lines;
        }
        if edge.from == edge.to {
            redraw_loop(diagram, &layout.frames, edge, &mut route);
        }
        routes.push(route);
    }

    layout.routes = routes;
    tidy(diagram, &mut layout);
    Some(layout)
}

/// The edges to lay out, and which of them each edge is. A node's loops share one, with their
/// labels in a pile.
fn merge_loops(diagram: &Diagram) -> (Vec<Edge>, Vec<usize>) {
    let mut merged: Vec<Edge> = Vec::new();
    let mut merged_as = Vec::new();
    for edge in &diagram.edges {
        let is_same_loop = |known: &Edge| edge.from == edge.to && known.is_loop_at(edge.from);
        if let Some(at) = merged.iter().position(is_same_loop) {
            merged[at].label.extend_from_slice(&edge.label);
            merged_as.push(at);
        } else {
            merged_as.push(merged.len());
            merged.push(edge.clone());
        }
    }
    (merged, merged_as)
}

impl Edge {
    fn is_loop_at(&self, node: usize) -> bool {
        self.from == node && self.to == node
    }
}

/// What one edge is in graphlay's graph.
enum Link {
    Whole(EdgeId),
    /// Two halves, with the label as a node between them.
    Split([EdgeId; 2], NodeId),
}

/// Given which edges run `upward`, each label becomes a node halfway along its edge.
fn arrange(diagram: &Diagram, edges: &[Edge], upward: Option<&[bool]>) -> Option<Layout> {
    let mut graph = GraphBuilder::new();
    for at in 0..diagram.nodes.len() {
        graph.add_node(graph_node(diagram, edges, at));
    }

    let mut links = Vec::new();
    for (at, edge) in edges.iter().enumerate() {
        let whole = graph_edge(diagram, edge, upward.is_some_and(|upward| upward[at]));
        links.push(match label_size(diagram.notation, &edge.label) {
            Some(size) if upward.is_some() && edge.from != edge.to => {
                let parent = common_cluster(diagram, edge).map(node_id);
                split(&mut graph, whole, graphlay::Node { size, parent, ..Default::default() })
            }
            label_size => Link::Whole(graph.add_edge(graphlay::Edge { label_size, ..whole })),
        });
    }

    let found = graphlay::layout(&graph.build(), &options(diagram)).ok()?;
    let point = |point: &graphlay::Point| Point(point.x, point.y);
    let points = |edge: &EdgeId| found.edges[edge.index()].points.iter().map(point);
    let frame = |node: &graphlay::Placement| Frame {
        centre: point(&node.center),
        width: node.size.width,
        height: node.size.height,
    };
    let route = |link: &Link| match link {
        Link::Whole(edge) => Route {
            points: points(edge).collect(),
            label: found.edges[edge.index()].label_anchor.as_ref().map(point),
        },
        Link::Split(halves, label) => Route {
            points: halves.iter().flat_map(points).collect(),
            label: Some(point(&found.nodes[label.index()].center)),
        },
    };

    Some(Layout {
        frames: found.nodes[..diagram.nodes.len()].iter().map(frame).collect(),
        routes: links.iter().map(route).collect(),
        fallback: None,
    })
}

fn node_id(node: usize) -> NodeId {
    NodeId(node as u32)
}

fn graph_node(diagram: &Diagram, edges: &[Edge], at: usize) -> graphlay::Node {
    let node = &diagram.nodes[at];
    let (width, height) = node.size();
    let mut placed = graphlay::Node {
        size: Size::new(width, height),
        parent: node.cluster.map(node_id),
        ..Default::default()
    };

    match node.shape {
        Shape::Place { .. } | Shape::Initial | Shape::Final | Shape::Choice | Shape::Mark => {
            placed.shape = graphlay::Shape::Ellipse;
        }
        Shape::Terminal if edges.iter().any(|edge| edge.from == at) => {
            placed.rank = RankConstraint::First;
        }
        Shape::Terminal if edges.iter().any(|edge| edge.to == at) => {
            placed.rank = RankConstraint::Last;
        }
        _ => {}
    }

    // Text lies below a net's node, and to the right of a state with a loop. Either is across the
    // direction of the layout, and may overhang the node along it.
    let mut make_room = |overhang: f64, across: f64| {
        placed.margin.along_neg = overhang.max(0.0);
        placed.margin.along_pos = overhang.max(0.0);
        placed.margin.cross_pos = across;
    };
    if node.has_text_below() {
        let (text_width, text_height) = node.text_size();
        make_room((text_width - width) / 2.0 - 14.0, text_height);
    } else if node.shape == Shape::State
        && let Some(Edge { label, .. }) = edges.iter().find(|edge| edge.is_loop_at(at))
    {
        make_room((label.len() as f64 * LINE - height) / 2.0, widest(label) + 6.0);
    }
    placed
}

fn graph_edge(diagram: &Diagram, edge: &Edge, is_upward: bool) -> graphlay::Edge {
    let mut whole = graphlay::Edge {
        thickness: 1.0,
        reverse_for_ranking: is_upward,
        ..graphlay::Edge::new(node_id(edge.from), node_id(edge.to))
    };

    let source = &diagram.nodes[edge.from];
    if edge.from != edge.to {
        whole.source_port = port_hint(source, edge.ports[0], Side::Right);
        whole.target_port = port_hint(&diagram.nodes[edge.to], edge.ports[1], Side::Left);
    }
    // The edges that go back up from a diamond leave by its right-hand corner.
    if is_upward && source.shape == Shape::Choice {
        whole.source_port = middle_of(Side::Right);
    }
    whole
}

/// Where on a side a line meets a block or a terminal.
fn port_hint(node: &DiagramNode, port: Option<usize>, side: Side) -> Option<PortHint> {
    match port {
        Some(port) => {
            Some(PortHint::Offset { side, t: node.port_offset(port) * 2.0 / node.size().1 })
        }
        None if node.shape == Shape::Terminal => middle_of(side),
        None => None,
    }
}

fn middle_of(side: Side) -> Option<PortHint> {
    Some(PortHint::Offset { side, t: 0.0 })
}

/// Adds an edge as two halves, which run straight through `label`.
fn split(graph: &mut GraphBuilder, whole: graphlay::Edge, label: graphlay::Node) -> Link {
    let label = graph.add_node(label);
    let (into, out_of) = if whole.reverse_for_ranking {
        (Side::Bottom, Side::Top)
    } else {
        (Side::Top, Side::Bottom)
    };

    let first = graphlay::Edge { target: label, target_port: middle_of(into), ..whole.clone() };
    let second = graphlay::Edge { source: label, source_port: middle_of(out_of), ..whole };
    Link::Split([graph.add_edge(first), graph.add_edge(second)], label)
}

/// The innermost cluster that holds or is each end of an edge.
fn common_cluster(diagram: &Diagram, edge: &Edge) -> Option<usize> {
    let around =
        |node| std::iter::successors(Some(node), |&node: &usize| diagram.nodes[node].cluster);
    around(edge.from).find(|&outer| around(edge.to).any(|other| other == outer))
}

/// The room for a label, with some of its line left in sight on either side.
fn label_size(notation: Notation, label: &[String]) -> Option<Size> {
    let margin = match notation {
        Notation::Net | Notation::Nets => 6.0,
        Notation::Blocks => 36.0,
        Notation::States => 4.0,
    };
    (!label.is_empty()).then(|| Size::new(widest(label) + margin, label.len() as f64 * LINE))
}

fn options(diagram: &Diagram) -> LayoutOptions {
    let nodes = &diagram.nodes;
    let mut options = LayoutOptions::layered_default();

    match diagram.notation {
        Notation::Net | Notation::Nets => {
            // Inscriptions need longer arcs than weights do.
            let is_inscribed =
                nodes.iter().any(|node| matches!(node.shape, Shape::Inscribed { .. }));
            let below = tallest_text(nodes.iter().filter(|node| node.has_text_below()));
            options.direction = Direction::LeftRight;
            options.routing.style = RoutingStyle::Diagonal;
            options.spacing.layer_gap = if is_inscribed { 84.0 } else { 60.0 };
            options.spacing.node_gap = 24.0 + below;
            options.labels.reservation = graphlay::LabelReservation::Always;
        }
        Notation::Blocks => {
            options.direction = Direction::LeftRight;
            options.routing.style = RoutingStyle::Orthogonal;
            options.spacing.layer_gap = 56.0;
            options.spacing.node_gap = 28.0;
            options.labels.reservation = graphlay::LabelReservation::Always;
        }
        Notation::States => {
            options.direction = Direction::TopBottom;
            options.routing.style = RoutingStyle::Orthogonal;
            options.spacing.layer_gap = 24.0;
            options.spacing.node_gap = 24.0;
        }
    }

    let clusters = nodes.iter().filter_map(|node| Some(&nodes[node.cluster?]));
    options.spacing.compound_header = tallest_text(clusters) + 12.0;
    options.spacing.port_gap = 18.0;
    options.routing.bundle_parallel = false;
    options.cycles.strategy = graphlay::CycleStrategy::FollowFlow;
    options.self_loops.side = graphlay::LoopSide::CrossPositive;
    if diagram.edges.len() > MOST_EDGES / 4 {
        options.effort = Effort::Fast;
    }
    options
}

fn tallest_text<'a>(nodes: impl Iterator<Item = &'a DiagramNode>) -> f64 {
    nodes.map(|node| node.text_size().1).fold(0.0, f64::max)
}
