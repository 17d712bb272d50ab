//! From pages, reference nodes, subprocesses and components to one flat graph.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};
use indexmap::map::Entry;

use super::models::Model;
use super::{Context, annotation};
use crate::diagnostic::codes::general::SYNTAX;
use crate::diagnostic::codes::net::{BAD_ARC, BAD_REFERENCE, REPEATED_NODE};
use crate::diagnostic::{Diagnostic, Outcome};
use crate::model::Name;
use crate::model::unique::{Namespace, OrderedMap};
use crate::read::xml::Element;

/// The nodes and arcs of one net, whose labels are still to be read.
pub(super) struct Drawing<'a> {
    pub net: Element<'a>,
    pub places: Vec<Node<'a>>,
    pub transitions: Vec<Node<'a>>,
    pub edges: Vec<Edge<'a>>,
    /// The transitions that were replaced by the nets inside them.
    pub subprocesses: Vec<Element<'a>>,
    /// The other children of the net, its pages and its module.
    pub labels: Vec<Element<'a>>,
    /// The index of the place that each id of a final marking stands for.
    pub marked: HashMap<&'a str, usize>,
}

pub(super) struct Node<'a> {
    pub id: Name,
    /// Where its labels are.
    pub element: Element<'a>,
    /// Where it is drawn, which differs for a shared node.
    pub figure: Element<'a>,
}

pub(super) struct Edge<'a> {
    pub element: Element<'a>,
    pub place: usize,
    pub transition: usize,
    pub from_place: bool,
}

impl Drawing<'_> {
    /// Renew lists tokens, where other tools count them.
    pub fn is_renew(&self) -> bool {
        self.net.attribute("type").is_some_and(|kind| kind.ends_with("RefNet"))
    }

    /// What messages call an arc, since arc ids repeat or are missing.
    pub fn describe(&self, edge: &Edge<'_>) -> String {
        let place = &self.places[edge.place].id;
        let transition = &self.transitions[edge.transition].id;
        let (from, to) = if edge.from_place { (place, transition) } else { (transition, place) };
        format!("{from} -> {to}")
    }
}

pub(super) fn flatten<'a>(
    model: &Model<'a>,
    context: &mut Context<'a, '_>,
) -> Outcome<Drawing<'a>> {
    let fused = !model.others.is_empty();
    let components = std::iter::once(&model.first).chain(&model.others);
    let shared = model.shared.iter().filter_map(|&declaration| {
        let name = declaration.attribute("name")?;
        Some(((declaration.is("shared-place"), name), (declaration, None)))
    });
    let mut flattener = Flattener {
        drawing: Drawing {
            net: model.first,
            places: Vec::new(),
            transitions: Vec::new(),
            edges: Vec::new(),
            subprocesses: Vec::new(),
            labels: model
                .module
                .into_iter()
                .flat_map(|m| m.children_named("finalmarkings"))
                .collect(),
            marked: HashMap::new(),
        },
        shared: shared.collect(),
        pending: components.map(|&net| Scope::new(net, fused)).collect(),
        context,
    };
    let mut scopes = 0_usize;
    while let Some(scope) = flattener.pending.pop_front() {
        flattener.add(scope)?;
        scopes += 1;
    }
    let mut drawing = flattener.drawing;
    if scopes > 1 {
        let mut ids = Namespace::default();
        for node in drawing.places.iter_mut().chain(&mut drawing.transitions) {
            node.id.text = ids.claim(&node.id.text);
        }
    }
    context.report.checkpoint().map(|()| drawing)
}

/// A `net` element, within which ids are unique.
struct Scope<'a> {
    net: Element<'a>,
    /// What goes before the ids of a component's own nodes.
    prefix: String,
    /// The places around a subprocess, which its net repeats.
    boundary: HashMap<&'a str, usize>,
}

impl<'a> Scope<'a> {
    fn new(net: Element<'a>, qualified: bool) -> Self {
        let name = net.attribute("id").filter(|_| qualified);
        let prefix = name.map(|name| format!("{name}.")).unwrap_or_default();
        Self { net, prefix, boundary: HashMap::new() }
    }
}

/// What an id stands for.
#[derive(Clone, Copy)]
enum Target {
    Place(usize),
    Transition(usize),
    /// A transition that gives way to the scope at this index of [`Flattener::pending`].
    Subprocess(usize),
    /// A reference node that has not been followed yet.
    Reference,
    /// A reference node that has been reported.
    Broken,
}

type Targets<'a> = OrderedMap<&'a str, (Element<'a>, Target)>;

struct Flattener<'a, 'c, 'r> {
    drawing: Drawing<'a>,
    /// TAPAAL's shared nodes by (is a place, name), with their targets once a component uses them.
    shared: HashMap<(bool, &'a str), (Element<'a>, Option<Target>)>,
    pending: VecDeque<Scope<'a>>,
    context: &'c mut Context<'a, 'r>,
}

impl<'a> Flattener<'a, '_, '_> {
    fn add(&mut self, scope: Scope<'a>) -> Outcome<()> {
        let (mut nodes, mut arcs) = (Vec::new(), Vec::new());
        let mut subprocesses = HashMap::new();
        let mut walk = vec![scope.net.children()];
        while let Some(siblings) = walk.last_mut() {
            let Some(element) = siblings.next() else {
                walk.pop();
                continue;
            };
            match element.name() {
                "place" | "transition" | "referencePlace" | "referenceTransition" => {
                    nodes.push(element);
                }
                "arc" | "inputArc" | "outputArc" | "inhibitorArc" | "transportArc" => {
                    arcs.push(element);
                }
                "page" => {
                    // WoPeD gives a subprocess that was never drawn a net of two places.
                    let drawn = |net: &Element<'_>| net.child("transition").is_some();
                    if let Some(net) = element.children_named("net").find(drawn) {
                        subprocesses.extend(element.attribute("id").zip(Some(self.pending.len())));
                        self.pending.push_back(Scope::new(net, false));
                    }
                    walk.push(element.children());
                }
                _ => self.drawing.labels.push(element),
            }
        }
        let mut targets = Targets::default();
        targets.reserve(nodes.len());
        self.drawing.edges.reserve(arcs.len());
        for &element in &nodes {
            self.context.report.unless_full()?;
            self.add_node(element, &scope, &subprocesses, &mut targets);
        }
        for element in nodes.iter().filter(|node| node.name().starts_with("reference")) {
            self.context.report.unless_full()?;
            self.follow(element.attribute("id").unwrap_or_default(), &mut targets);
        }
        for arc in arcs {
            self.context.report.unless_full()?;
            if arc.is("transportArc") && arc.attribute("transition").is_some() {
                self.add_arc(arc, "source", "transition", &targets);
                self.add_arc(arc, "transition", "target", &targets);
            } else {
                self.add_arc(arc, "source", "target", &targets);
            }
        }
        if scope.net.index() == self.drawing.net.index()
            && self.drawing.labels.iter().any(|label| label.is("finalmarkings"))
        {
            self.drawing.marked.extend(targets.iter().filter_map(|(id, entry)| match entry {
                (_, Target::Place(place)) => Some((*id, *place)),
                _ => None,
            }));
        }
        Ok(())
    }

    fn add_node(
        &mut self,
        element: Element<'a>,
        scope: &Scope<'a>,
        subprocesses: &HashMap<&'a str, usize>,
        targets: &mut Targets<'a>,
    ) {
        let Some(id) = element.attribute("id").filter(|id| !id.is_empty()) else {
            let message = format!("this `<{}>` has no `id`", element.name());
            return self.error(Diagnostic::new(SYNTAX, message).at(&element.span()));
        };
        let slot = match targets.entry(id) {
            Entry::Vacant(slot) => slot,
            Entry::Occupied(first) => {
                return self.error(
                    Diagnostic::new(REPEATED_NODE, format!("two nodes have the id `{id}`"))
                        .at(&element.attribute_span("id"))
                        .related(&first.get().0.attribute_span("id"), "the other one"),
                );
            }
        };
        let target = match (element.name(), scope.boundary.get(id), subprocesses.get(id)) {
            ("place", Some(&outer), _) => Target::Place(outer),
            ("transition", _, Some(&inner)) => {
                self.drawing.subprocesses.push(element);
                Target::Subprocess(inner)
            }
            ("place" | "transition", ..) => self.create(element, id, &scope.prefix),
            _ => Target::Reference,
        };
        slot.insert((element, target));
    }

    fn create(&mut self, element: Element<'a>, id: &'a str, prefix: &str) -> Target {
        let is_place = element.is("place");
        let name = element.attribute("name").unwrap_or(id);
        let nodes = if is_place { &mut self.drawing.places } else { &mut self.drawing.transitions };
        let target =
            if is_place { Target::Place(nodes.len()) } else { Target::Transition(nodes.len()) };
        let span = element.attribute_span("id");
        match self.shared.get_mut(&(is_place, name)) {
            Some((_, Some(known))) => return *known,
            Some((declaration, unused)) => {
                *unused = Some(target);
                nodes.push(Node {
                    id: Name::new(name, span),
                    element: *declaration,
                    figure: element,
                });
            }
            None => {
                let text = annotation::id(element).unwrap_or_else(|| [prefix, id].concat());
                nodes.push(Node { id: Name::new(text, span), element, figure: element });
            }
        }
        target
    }

    /// Points the reference node `id`, and all on the way, at the node that ends their chain.
    fn follow(&mut self, mut id: &'a str, targets: &mut Targets<'a>) {
        let mut chain = HashSet::new();
        let end = loop {
            let Some(&(element, target)) = targets.get(id) else { return };
            if !matches!(target, Target::Reference) {
                break target;
            }
            chain.insert(id);
            let next = element.attribute("ref").unwrap_or_default();
            let is_place = |node: Element<'_>| node.is("place") || node.is("referencePlace");
            let cause = match targets.get(next) {
                None => "is not in this net",
                Some(_) if chain.contains(next) => "closes a cycle of references",
                Some((node, _)) if is_place(*node) != is_place(element) => {
                    "is another kind of node"
                }
                Some(_) => {
                    id = next;
                    continue;
                }
            };
            let message = format!("`{id}` refers to `{next}`, which {cause}");
            self.error(Diagnostic::new(BAD_REFERENCE, message).at(&element.attribute_span("ref")));
            break Target::Broken;
        };
        for id in chain {
            targets.entry(id).and_modify(|(_, target)| *target = end);
        }
    }

    fn add_arc(&mut self, element: Element<'a>, from: &str, to: &str, targets: &Targets<'a>) {
        let ends = [from, to].map(|end| self.end(element, end, targets));
        let [Some((source_id, source)), Some((target_id, target))] = ends else { return };
        let from_place = matches!(source, Target::Place(_));
        match (source, target) {
            (Target::Place(place), Target::Transition(transition))
            | (Target::Transition(transition), Target::Place(place)) => {
                self.drawing.edges.push(Edge { element, place, transition, from_place });
            }
            (Target::Place(place), Target::Subprocess(inner))
            | (Target::Subprocess(inner), Target::Place(place)) => {
                let id = if from_place { source_id } else { target_id };
                self.pending[inner].boundary.insert(id, place);
            }
            (Target::Broken, _) | (_, Target::Broken) => {}
            _ => {
                let nouns = if from_place { "places" } else { "transitions" };
                let message =
                    format!("the arc from `{source_id}` to `{target_id}` joins two {nouns}");
                let hint = "an arc joins one place and one transition";
                self.error(Diagnostic::new(BAD_ARC, message).at(&element.span()).help(hint));
            }
        }
    }

    fn end(
        &mut self,
        arc: Element<'a>,
        end: &str,
        targets: &Targets<'a>,
    ) -> Option<(&'a str, Target)> {
        let diagnostic = match arc.attribute(end).map(|id| (id, targets.get(id))) {
            Some((id, Some(&(_, target)))) => return Some((id, target)),
            Some((id, None)) => {
                let message = format!("the {end} of this arc, `{id}`, is not in the net");
                Diagnostic::new(BAD_ARC, message).suggest(id, targets.keys().copied())
            }
            None => Diagnostic::new(BAD_ARC, format!("this arc has no `{end}`")),
        };
        self.error(diagnostic.at(&arc.attribute_span(end)));
        None
    }

    fn error(&mut self, diagnostic: Diagnostic) {
        self.context.report.error(diagnostic);
    }
}
