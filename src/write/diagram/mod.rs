//! Pictures. A figure becomes [`Diagram`]s, which know nothing of models, and those become text.

mod coupled;
pub(crate) mod dot;
mod geometry;
mod layout;
mod machine;
mod metrics;
mod net;
mod oopn;
pub(crate) mod plantuml;
pub(crate) mod svg;

use super::lines::is_unprintable;
use super::xml::is_xml_char;
use crate::model::figure::Figure;
use crate::model::net::Point;

/// One diagram, or for an OOPN one for each class.
pub(crate) fn draw(figure: &Figure) -> Vec<Diagram> {
    match figure {
        Figure::Net(net) => vec![net::net(net)],
        Figure::Oopn(oopn) => oopn::oopn(oopn),
        Figure::Blocks { name, ports, members } => vec![coupled::coupled(name, ports, members)],
        Figure::Machine { name, chart } => vec![machine::machine(name, chart)],
    }
}

/// One titled graph. A picture shows several, one below the other.
#[derive(Debug, Default)]
pub(crate) struct Diagram {
    pub title: String,
    pub notation: Notation,
    /// A cluster comes before the nodes in it.
    pub nodes: Vec<DiagramNode>,
    pub edges: Vec<Edge>,
}

/// The kind of a diagram, which decides how it is laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Notation {
    /// Left to right, with straight lines.
    #[default]
    Net,
    /// Several nets, each in a cluster that no line leaves.
    Nets,
    /// Left to right, with right angles.
    Blocks,
    /// Top to bottom.
    States,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DiagramNode {
    pub shape: Shape,
    /// It stands inside a shape that has room, and below any other.
    pub name: String,
    /// Smaller lines under the name.
    pub details: Vec<String>,
    /// The ports on a block's left side and on its right.
    pub ports: [Vec<String>; 2],
    /// The node that it is drawn inside.
    pub cluster: Option<usize>,
    /// Where it was saved. Positions count only if every node has one.
    pub position: Option<Point>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    Place {
        tokens: i64,
    },
    Transition {
        is_filled: bool,
    },
    /// A transition with its code inside. A port or a predicate has round corners.
    Inscribed {
        is_port: bool,
    },
    #[default]
    Block,
    /// A port of the whole diagram.
    Terminal,
    State,
    /// A cluster with a dashed border.
    Region,
    Initial,
    Final,
    Choice,
    /// A fork or a join.
    Bar,
    /// A small circle around a sign.
    Mark,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    /// Which right-hand port of `from` it leaves, and which left-hand port of `to` it enters.
    pub ports: [Option<usize>; 2],
    pub label: Vec<String>,
    pub head: Arrowhead,
    pub is_dashed: bool,
    /// Its saved corners.
    pub bends: Vec<Point>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Arrowhead {
    #[default]
    Arrow,
    DoubleArrow,
    Circle,
    None,
}

impl Diagram {
    fn new(title: String, notation: Notation) -> Self {
        Self { title, notation, ..Self::default() }
    }

    /// Adds a node, and gives its number.
    pub fn add(&mut self, node: DiagramNode) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// For each node the nodes inside it, and last those inside none.
    fn members(&self) -> Vec<Vec<usize>> {
        let mut members = vec![Vec::new(); self.nodes.len() + 1];
        for (at, node) in self.nodes.iter().enumerate() {
            members[node.cluster.unwrap_or(self.nodes.len())].push(at);
        }
        members
    }
}

impl DiagramNode {
    pub fn new(shape: Shape, name: &str) -> Self {
        Self { shape, name: shortened(name), ..Self::default() }
    }

    /// Its name and its details.
    fn lines(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&self.name)
            .chain(&self.details)
            .map(String::as_str)
            .filter(|line| !line.is_empty())
    }
}

/// Text on one line of a length that a picture can bear.
fn shortened(text: &str) -> String {
    const LONGEST: usize = 48;
    let text = text.replace(|c| is_unprintable(c) || !is_xml_char(c), " ");
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    if line.chars().count() <= LONGEST {
        line
    } else {
        line.chars().take(LONGEST - 1).chain(['…']).collect()
    }
}

/// The first `most` lines, shortened, with a mark if there are more.
fn abridged(lines: impl IntoIterator<Item = String>, most: usize) -> Vec<String> {
    let mut lines: Vec<_> = lines.into_iter().take(most + 1).map(|line| shortened(&line)).collect();
    if lines.len() > most {
        lines[most] = "…".to_owned();
    }
    lines
}
