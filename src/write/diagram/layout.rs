//! Where nodes, lines and labels go: as saved, by the layered layout, or in plain columns.

use std::collections::{HashSet, VecDeque};

use graphlay::{
    Direction, Effort, GraphBuilder, LayoutOptions, NodeId, PortHint, RankConstraint, RoutingStyle,
    Side, Size,
};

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
    /// Whether it had to do without the layered layout.
    pub is_plain: bool,
}

pub(super) fn layout(diagram: &Diagram) -> Layout {
    let is_small: bool = diagram.nodes.len() <= MOST_NODES && diagram.edges.len() <= MOST_EDGES;
    saved(diagram)
        .or_else(|| is_small.then(|| layered(diagram)).flatten())
        .unwrap_or_else(|| columns(diagram))
}

/// The width of text in Helvetica, near enough.
pub(super) fn text_width(text: &str, size: f64) -> f64 {
    let share = |c: char| -> f64 {
        match c {
            'i' | 'j' | 'l' | 'f' | 't' | 'I' | ' ' | '.' | ',' | ':' | ';' | '!' | '|' | '['
            | ']' | '/' => 0.28,
            'r' | '(' | ')' | '-' | '{' | '}' => 0.34,
            'm' | 'w' | 'M' | 'W' => 0.84,
            'A'..='Z' | '&' => 0.69,
            '\u{2000}'.. => 1.0,
            _ => 0.56,
        }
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

    fn size(&self) -> (f64, f64) {
        let (width, height): (f64, f64) = self.text_size();
        match self.shape {
            Shape::Place { .. } => (32.0, 32.0),
            Shape::Transition { .. } => (14.0, 34.0),
            Shape::Initial => (14.0, 14.0),
            Shape::Choice => (24.0, 24.0),
            Shape::Terminal => (width + 26.0, 22.0),
            Shape::State => (
                (width * 1.06 + 28.0).max(80.0),
                height + if self.details.is_empty() { 22.0 } else { 28.0 },
            ),
            Shape::Block => {
                let [left, right]: &[Vec<String>; 2] = &self.ports;
                let rows: f64 = left.len().max(right.len()) as f64;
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

fn layered(diagram: &Diagram) -> Option<Layout> {
    let mut graph: GraphBuilder = GraphBuilder::new();
    let sources: HashSet<usize> = diagram.edges.iter().map(|edge| edge.from).collect();
    let targets: HashSet<usize> = diagram.edges.iter().map(|edge| edge.to).collect();
    for (at, node) in diagram.nodes.iter().enumerate() {
        let (width, height): (f64, f64) = node.size();
        let mut placed: graphlay::Node =
            graphlay::Node { size: Size::new(width, height), ..graphlay::Node::default() };
        placed.parent = node.cluster.map(|cluster| NodeId(cluster as u32));
        match node.shape {
            Shape::Place { .. } | Shape::Initial | Shape::Choice => {
                placed.shape = graphlay::Shape::Ellipse
            }
            Shape::Terminal if sources.contains(&at) => placed.rank = RankConstraint::First,
            Shape::Terminal if targets.contains(&at) => placed.rank = RankConstraint::Last,
            _ => {}
        }
        if node.has_text_below() {
            let (text_width, text_height): (f64, f64) = node.text_size();
            let overhang: f64 = ((text_width - width) / 2.0 - 14.0).max(0.0);
            (placed.margin.along_neg, placed.margin.along_pos, placed.margin.cross_pos) =
                (overhang, overhang, text_height);
        }
        graph.add_node(placed);
    }
    let (drawn, drawn_as): (Vec<Edge>, Vec<usize>) = merge_loops(diagram);
    for edge in &drawn {
        let hint = |node: usize, port: Option<usize>, side: Side| -> Option<PortHint> {
            let node: &Node = &diagram.nodes[node];
            let offset: Option<f64> = port
                .map(|port| node.port_offset(port))
                .or((node.shape == Shape::Terminal).then_some(0.0));
            offset
                .filter(|_| edge.from != edge.to)
                .map(|offset| PortHint::Offset { side, t: offset * 2.0 / node.size().1 })
        };
        graph.add_edge(graphlay::Edge {
            label_size: (!edge.label.is_empty())
                .then(|| Size::new(widest(&edge.label) + 6.0, edge.label.len() as f64 * LINE)),
            source_port: hint(edge.from, edge.ports[0], Side::Right),
            target_port: hint(edge.to, edge.ports[1], Side::Left),
            thickness: 1.0,
            ..graphlay::Edge::new(NodeId(edge.from as u32), NodeId(edge.to as u32))
        });
    }
    let found: graphlay::Layout = graphlay::layout(&graph.build(), &options(diagram)).ok()?;
    let point = |point: &graphlay::Point| -> Point { Point(point.x, point.y) };
    let frames: Vec<Frame> = found
        .nodes
        .iter()
        .map(|node| Frame {
            centre: point(&node.center),
            width: node.size.width,
            height: node.size.height,
        })
        .collect();
    let mut stacked: Vec<f64> = vec![0.0; drawn.len()];
    let route = |(edge, at): (&Edge, usize)| -> Route {
        let mut points: Vec<Point> = found.edges[at].points.iter().map(point).collect();
        let mut label: Option<Point> = found.edges[at].label_anchor.as_ref().map(point);
        if let Some(Point(_, y)) = &mut label {
            *y += (stacked[at] + (edge.label.len() as f64 - drawn[at].label.len() as f64) / 2.0)
                * LINE;
            stacked[at] += edge.label.len() as f64;
        }
        if edge.from == edge.to && edge.ports[0].is_some() {
            let depth: f64 = points.iter().map(|point| point.1).fold(f64::MIN, f64::max);
            points = port_loop(diagram, &frames, edge, depth);
        }
        Route { points, label }
    };
    let routes: Vec<Route> = diagram.edges.iter().zip(drawn_as).map(route).collect();
    Some(Layout { frames, routes, is_plain: false })
}

/// The edges to lay out, and which of them each edge is. A node's loops share one, with their labels in a pile.
fn merge_loops(diagram: &Diagram) -> (Vec<Edge>, Vec<usize>) {
    let mut drawn: Vec<Edge> = Vec::new();
    let draw = |edge: &Edge| -> usize {
        match drawn.iter().position(|known| {
            edge.from == edge.to && (known.from, known.to) == (edge.from, edge.to)
        }) {
            Some(at) => {
                drawn[at].label.extend(edge.label.iter().cloned());
                at
            }
            None => {
                drawn.push(edge.clone());
                drawn.len() - 1
            }
        }
    };
    let drawn_as: Vec<usize> = diagram.edges.iter().map(draw).collect();
    (drawn, drawn_as)
}

fn options(diagram: &Diagram) -> LayoutOptions {
    let mut options: LayoutOptions = LayoutOptions::layered_default();
    (
        options.direction,
        options.routing.style,
        options.spacing.layer_gap,
        options.spacing.node_gap,
    ) = match diagram.notation {
        Notation::Net => (Direction::LeftRight, RoutingStyle::Diagonal, 50.0, 26.0),
        Notation::Blocks => (Direction::LeftRight, RoutingStyle::Orthogonal, 56.0, 28.0),
        Notation::States => (Direction::TopBottom, RoutingStyle::Orthogonal, 40.0, 40.0),
    };
    options.routing.bundle_parallel = false;
    options.labels.reservation = graphlay::LabelReservation::Always;
    options.cycles.strategy = graphlay::CycleStrategy::FollowFlow;
    options.self_loops.side = graphlay::LoopSide::CrossPositive;
    if diagram.edges.len() > MOST_EDGES / 4 {
        options.effort = Effort::Fast;
    }
    options
}

/// From a block's right-hand port round underneath it, at `depth`, to its left-hand one.
fn port_loop(diagram: &Diagram, frames: &[Frame], edge: &Edge, depth: f64) -> Vec<Point> {
    const CLEARANCE: f64 = 18.0;
    let [start, end]: [Point; 2] = [0, 1]
        .map(|end| port_point(diagram, frames, edge, end).unwrap_or(frames[edge.from].centre));
    let (right, left): (f64, f64) = (start.0 + CLEARANCE, end.0 - CLEARANCE);
    vec![
        start,
        Point(right, start.1),
        Point(right, depth),
        Point(left, depth),
        Point(left, end.1),
        end,
    ]
}

/// Where an edge starts (0) or ends (1), if that is at a port.
fn port_point(diagram: &Diagram, frames: &[Frame], edge: &Edge, end: usize) -> Option<Point> {
    let node: usize = [edge.from, edge.to][end];
    let Frame { centre, width, .. } = frames[node];
    Some(Point(
        centre.0 + [width, -width][end] / 2.0,
        centre.1 + diagram.nodes[node].port_offset(edge.ports[end]?),
    ))
}

/// The saved positions, if they tell most nodes apart, scaled so that a usual arc has room.
fn saved(diagram: &Diagram) -> Option<Layout> {
    const FARTHEST: f64 = 1e9;
    let is_sane = |point: &Point| -> bool { point.0.abs() < FARTHEST && point.1.abs() < FARTHEST };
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
    let short: f64 =
        lengths.get(lengths.len() / 4).copied().filter(|length| *length > 1e-3).unwrap_or(80.0);
    let scale: f64 = short.clamp(72.0, 140.0) / short;
    let scaled = |point: &Point| -> Point { Point(point.0 * scale, point.1 * scale) };
    let bends = |edge: &Edge| -> Vec<Point> {
        edge.bends.iter().filter(|bend| is_sane(bend)).map(scaled).collect()
    };
    Some(straight(diagram, positions.iter().map(scaled).collect(), bends))
}

/// Nodes in the order of a breadth-first search, filling column after column.
fn columns(diagram: &Diagram) -> Layout {
    let count: usize = diagram.nodes.len();
    let mut next: Vec<Vec<usize>> = vec![Vec::new(); count];
    diagram.edges.iter().for_each(|edge| next[edge.from].push(edge.to));
    let extent = |node: &Node| -> (f64, f64) {
        (node.size().0.max(node.text_size().0), node.size().1 + node.text_size().1)
    };
    let (width, height): (f64, f64) = diagram
        .nodes
        .iter()
        .map(extent)
        .fold((0.0, 0.0), |most, size| (size.0.max(most.0), size.1.max(most.1)));
    let (width, height): (f64, f64) = (width + 60.0, height + 20.0);
    let rows: usize = (count as f64 * width / height).sqrt().ceil().max(1.0) as usize;
    let mut centres: Vec<Option<Point>> = vec![None; count];
    let mut placed: usize = 0;
    for root in 0..count {
        let mut pending: VecDeque<usize> = VecDeque::from([root]);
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
        is_plain: true,
        ..straight(diagram, centres.into_iter().flatten().collect(), |_| Vec::new())
    }
}

/// Straight lines from border to border. Two that would lie on each other are bent apart.
fn straight(diagram: &Diagram, centres: Vec<Point>, bends: impl Fn(&Edge) -> Vec<Point>) -> Layout {
    let frame = |(node, centre): (&Node, Point)| -> Frame {
        Frame { centre, width: node.size().0, height: node.size().1 }
    };
    let frames: Vec<Frame> = diagram.nodes.iter().zip(centres).map(frame).collect();
    let direct: HashSet<(usize, usize)> = diagram
        .edges
        .iter()
        .filter(|edge| edge.bends.is_empty())
        .map(|edge| (edge.from, edge.to))
        .collect();
    let route = |edge: &Edge| -> Route {
        let (from, to): (Frame, Frame) = (frames[edge.from], frames[edge.to]);
        let mut points: Vec<Point> = bends(edge);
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
        let start: Point = port_point(diagram, &frames, edge, 0).unwrap_or_else(|| {
            border(&diagram.nodes[edge.from], from, points.first().copied().unwrap_or(to.centre))
        });
        let end: Point = port_point(diagram, &frames, edge, 1).unwrap_or_else(|| {
            border(&diagram.nodes[edge.to], to, points.last().copied().unwrap_or(from.centre))
        });
        let points: Vec<Point> = [&[start], &points[..], &[end]].concat();
        let middle: usize = points.len() / 2;
        Route { label: Some(beside(points[middle - 1], points[middle], 9.0)), points }
    };
    Layout { routes: diagram.edges.iter().map(route).collect(), frames, is_plain: false }
}

/// Where the line from a node's centre to `towards` leaves the node.
fn border(node: &Node, Frame { centre, width, height }: Frame, towards: Point) -> Point {
    let (x, y): (f64, f64) = (towards.0 - centre.0, towards.1 - centre.1);
    let (across, down): (f64, f64) = (x.abs() * 2.0 / width, y.abs() * 2.0 / height);
    let reach: f64 = if matches!(node.shape, Shape::Place { .. }) {
        (across * across + down * down).sqrt()
    } else {
        across.max(down)
    };
    Point(centre.0 + x / reach.max(1.0), centre.1 + y / reach.max(1.0))
}

/// The point `gap` to the left of the middle of a line.
fn beside(from: Point, to: Point, gap: f64) -> Point {
    let share: f64 = gap / distance(from, to).max(1.0);
    Point(
        (from.0 + to.0) / 2.0 + (to.1 - from.1) * share,
        (from.1 + to.1) / 2.0 - (to.0 - from.0) * share,
    )
}

/// A square root is rounded alike everywhere, which `hypot` is not.
pub(super) fn distance(from: Point, to: Point) -> f64 {
    ((to.0 - from.0) * (to.0 - from.0) + (to.1 - from.1) * (to.1 - from.1)).sqrt()
}
