//! Object Petri nets: a diagram for each class, and in it a cluster for each net.

use std::collections::{HashMap, HashSet};

use super::{Arrowhead, Diagram, DiagramNode, Edge, Notation, Shape, abridged, shortened};
use crate::model::devs::Direction;
use crate::model::oopn::{
    Class, Clauses, CountedToken, Expr, Net, Oopn, Place, ROOT_CLASS, SyncPort, Term,
};
use crate::write::pntalk::{multiset, pattern, statements};

/// Inscriptions are wrapped at these widths: inside a box, and beside a place or an arc.
const CODE_WIDTH: usize = 44;
const LABEL_WIDTH: usize = 24;
/// The most lines shown of one guard, action, marking or arc.
const MOST_LINES: usize = 12;

/// The main class comes first.
pub(super) fn oopn(oopn: &Oopn) -> Vec<Diagram> {
    let is_main = |class: &Class| oopn.main.as_ref() == Some(&class.name);
    let mut classes: Vec<_> = oopn.classes.iter().collect();
    classes.sort_by_key(|class| !is_main(class));

    let draw = |class: &Class| {
        let mut title = format!("class {}", shortened(class.name.as_str()));
        if class.superclass.text != ROOT_CLASS {
            title += &format!(" is_a {}", shortened(class.superclass.as_str()));
        }
        if is_main(class) && class.name != oopn.name {
            title += &format!(" (main class of {})", shortened(oopn.name.as_str()));
        }
        nets(class, title)
    };
    classes.into_iter().map(draw).collect()
}

fn nets(class: &Class, title: String) -> Diagram {
    let mut diagram = Diagram::new(title, Notation::Nets);
    let shared: HashSet<_> = class.object.places.iter().map(|place| place.name.as_str()).collect();

    if class.object != Net::default() || !class.ports.is_empty() {
        NetCluster::add(&mut diagram, "object", &class.object, &class.ports, &shared);
    }
    for method in &class.methods {
        let keyword = if method.constructor { "constructor" } else { "method" };
        let name = format!("{keyword} {}", pattern(&method.selector, &method.parameters));
        NetCluster::add(&mut diagram, &name, &method.net, &[], &shared);
    }
    diagram
}

/// One net, as it is drawn.
struct NetCluster<'a> {
    diagram: &'a mut Diagram,
    node: usize,
    /// The nodes of its places.
    places: HashMap<&'a str, usize>,
    /// The places that the class's own object net declares.
    shared: &'a HashSet<&'a str>,
}

impl<'a> NetCluster<'a> {
    fn add(
        diagram: &'a mut Diagram,
        name: &str,
        net: &'a Net,
        ports: &'a [SyncPort],
        shared: &'a HashSet<&'a str>,
    ) {
        let node = diagram.add(DiagramNode::new(Shape::Region, name));
        let mut cluster = Self { diagram, node, places: HashMap::new(), shared };

        for item in &net.places {
            let at = cluster.diagram.add(DiagramNode { cluster: Some(node), ..place(item) });
            cluster.places.insert(item.name.as_str(), at);
        }
        for transition in &net.transitions {
            cluster.event(transition.name.as_str(), false, &transition.clauses);
        }
        for port in ports {
            let keyword = if port.negative { "inhibitor" } else { "sync" };
            let name = format!("{keyword} {}", pattern(&port.selector, &port.parameters));
            cluster.event(&name, true, &port.clauses);
        }
    }

    /// Adds a transition, a port or a predicate with its arcs.
    fn event(&mut self, name: &str, is_port: bool, clauses: &'a Clauses) {
        let mut details = bracketed(&clauses.guard, ['[', ']'], CODE_WIDTH);
        details.extend(action(&clauses.action));
        let node = DiagramNode::new(Shape::Inscribed { is_port }, name);
        let event = self.diagram.add(DiagramNode { details, cluster: Some(self.node), ..node });

        for (arcs, head, is_output) in [
            (&clauses.cond, Arrowhead::None, false),
            (&clauses.precond, Arrowhead::Arrow, false),
            (&clauses.postcond, Arrowhead::Arrow, true),
        ] {
            for arc in arcs {
                let place = self.place(arc.place.as_str());
                let (from, to) = if is_output { (event, place) } else { (place, event) };
                let label = match black_tokens(&arc.items) {
                    Some(1) => Vec::new(),
                    _ => wrapped([multiset(&arc.items)], LABEL_WIDTH),
                };
                self.diagram.edges.push(Edge { from, to, label, head, ..Edge::default() });
            }
        }
    }

    /// The node of a place. One that another net declares is repeated here, to save long lines.
    fn place(&mut self, name: &'a str) -> usize {
        *self.places.entry(name).or_insert_with(|| {
            let origin = if self.shared.contains(name) { "«object»" } else { "«inherited»" };
            let node = DiagramNode::new(Shape::Place { tokens: 0 }, name);
            self.diagram.add(DiagramNode {
                cluster: Some(self.node),
                details: vec![origin.to_owned()],
                ..node
            })
        })
    }
}

fn place(place: &Place) -> DiagramNode {
    let mut details = match place.direction {
        Some(Direction::In) => vec!["«input»".to_owned()],
        Some(Direction::Out) => vec!["«output»".to_owned()],
        None => Vec::new(),
    };

    let tokens = black_tokens(&place.marking);
    if tokens.is_none() {
        details.extend(wrapped([multiset(&place.marking)], LABEL_WIDTH));
    }
    details.extend(bracketed(&place.init, ['{', '}'], LABEL_WIDTH));

    let shape = Shape::Place { tokens: tokens.unwrap_or(0) };
    DiagramNode { details, ..DiagramNode::new(shape, place.name.as_str()) }
}

/// How many tokens there are, if all are `#e`.
fn black_tokens(items: &[CountedToken]) -> Option<i64> {
    items.iter().try_fold(0, |sum: i64, item| match (&item.token, &item.count) {
        (Term::Symbol(symbol), None) if symbol == "e" => sum.checked_add(1),
        (Term::Symbol(symbol), Some(Term::Int(count))) if symbol == "e" => sum.checked_add(*count),
        _ => None,
    })
}

/// Statements between brackets: on one line if they fit, and otherwise each on a new one.
fn bracketed(body: &[Expr], [open, close]: [char; 2], width: usize) -> Vec<String> {
    if body.is_empty() {
        return Vec::new();
    }
    let text = format!("{open}{}{close}", statements(body, ".\n"));
    if text.chars().count() <= width {
        wrapped([text], width)
    } else {
        wrapped(text.lines().map(str::to_owned), width)
    }
}

/// Each statement on a new line.
fn action(body: &[Expr]) -> Vec<String> {
    wrapped(statements(body, ".\n").lines().map(str::to_owned), CODE_WIDTH)
}

/// Each of `texts` on lines of its own, broken between words.
fn wrapped(texts: impl IntoIterator<Item = String>, width: usize) -> Vec<String> {
    let wrap = |text: String| {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            match lines.last_mut() {
                Some(line) if line.chars().count() + word.chars().count() < width => {
                    line.extend([" ", word]);
                }
                _ => lines.push(word.to_owned()),
            }
        }
        lines
    };
    abridged(texts.into_iter().flat_map(wrap), MOST_LINES)
}
