//! From pages, reference nodes, subprocesses and components to one flat graph.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};
use indexmap::map::Entry;

use super::groups::NetGroup;
use super::{PnmlFile, annotation};
use crate::diagnostic::codes::general::SYNTAX;
use crate::diagnostic::codes::net::{BAD_ARC, BAD_REFERENCE, REPEATED_NODE};
use crate::diagnostic::{Diagnostic, Outcome};
use crate::model::Name;
use crate::model::unique::{Namespace, OrderedMap};
use crate::read::xml::Element;

/// The nodes and arcs of one net, whose labels are still to be read.
pub(super) struct Drawing<'a> {
    pub net: Element<'a>,
    pub places: Vec<DrawnNode<'a>>,
    pub transitions: Vec<DrawnNode<'a>>,
    pub edges: Vec<Edge<'a>>,
    /// The transitions that were replaced by the nets inside them.
    pub subprocesses: Vec<Element<'a>>,
    /// The reference nodes, which have been followed.
    pub references: Vec<Element<'a>>,
    /// The other children of the net, its pages and its module.
    pub labels: Vec<Element<'a>>,
    /// The index of the place that each id of a final marking stands for.
    pub marked: HashMap<&'a str, usize>,
}

/// A place or a transition.
pub(super) struct DrawnNode<'a> {
    pub id: Name,
    /// Where its labels are.
    pub element: Element<'a>,
    /// Where it is drawn, which differs for a shared node.
    pub figure: Element<'a>,
}

/// An arc as it is drawn. Its ends are indices of the drawing's places and transitions.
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
    group: &NetGroup<'a>,
    file: &mut PnmlFile<'a, '_>,
) -> Outcome<Drawing<'a>> {
    let beside_net = group.module.iter().flat_map(|module| module.children_named("finalmarkings"));
    let drawing = Drawing {
        net: group.first,
        places: Vec::new(),
        transitions: Vec::new(),
        edges: Vec::new(),
        subprocesses: Vec::new(),
        references: Vec::new(),
        labels: beside_net.collect(),
        marked: HashMap::new(),
    };

    let shared = group.shared.iter().filter_map(|&declaration| {
        let name = declaration.attribute("name")?;
        Some(((declaration.is("shared-place"), name), (declaration, None)))
    });
    let is_fused = !group.others.is_empty();
    let components = std::iter::once(&group.first).chain(&group.others);
    let pending = components.map(|&net| IdScope::new(net, is_fused)).collect();
    let mut flattener = Flattener { drawing, shared: shared.collect(), pending, file };

    let mut scopes = 0_usize;
    while let Some(scope) = flattener.pending.pop_front() {
        flattener.add(scope)?;
        scopes += 1;
    }

    // Ids that were unique in their own scopes can clash in the flat net.
    let mut drawing = flattener.drawing;
    if scopes > 1 {
        let mut ids = Namespace::default();
        for node in drawing.places.iter_mut().chain(&mut drawing.transitions) {
            node.id.text = ids.claim(&node.id.text);
        }
    }
    file.report.checkpoint().map(|()| drawing)
}

/// A `net` element, within which ids are unique.
struct IdScope<'a> {
    net: Element<'a>,
    /// What goes before the ids of a component's own nodes.
    prefix: String,
    /// The places around a subprocess, which its net repeats.
    boundary: HashMap<&'a str, usize>,
}

impl<'a> IdScope<'a> {
    fn new(net: Element<'a>, qualified: bool) -> Self {
        let name = net.attribute("id").filter(|_| qualified);
        let prefix = name.map(|name| format!("{name}.")).unwrap_or_default();
        Self { net, prefix, boundary: HashMap::new() }
    }
}

/// What an id stands for.
#[derive(Clone, Copy)]
enum Referent {
    Place(usize),
    Transition(usize),
    /// A transition that gives way to the scope at this index of [`Flattener::pending`].
    Subprocess(usize),
    /// A reference node that has not been followed yet.
    Reference,
    /// A reference node that has been reported.
    Broken,
}

/// What the pages of one scope hold.
#[derive(Default)]
struct PageContents<'a> {
    nodes: Vec<Element<'a>>,
    arcs: Vec<Element<'a>>,
    /// For the id of each subprocess, its index in [`Flattener::pending`].
    subprocesses: HashMap<&'a str, usize>,
}

/// The element that has each id of a scope, and what it stands for.
type Referents<'i, 'a> = OrderedMap<&'i str, (Element<'a>, Referent)>;

struct Flattener<'a, 'c, 'r> {
    drawing: Drawing<'a>,
    /// TAPAAL's shared nodes by (is a place, name), with their referents once a component uses them.
    shared: HashMap<(bool, &'a str), (Element<'a>, Option<Referent>)>,
    pending: VecDeque<IdScope<'a>>,
    file: &'c mut PnmlFile<'a, 'r>,
}

impl<'a> Flattener<'a, '_, '_> {
    fn add(&mut self, scope: IdScope<'a>) -> Outcome<()> {
        let PageContents { nodes, arcs, subprocesses } = self.gather(scope.net);

        // Every arc looks up two ids. Side by side they stay in the cache, unlike in the source.
        let id_of = |node: &Element<'a>| node.attribute("id").unwrap_or_default();
        let written_ids: Vec<_> = nodes.iter().map(id_of).collect();
        let packed_ids = written_ids.concat();
        let mut unused_ids = packed_ids.as_str();

        // All nodes come first, since a reference or an arc may be written before what it names.
        let mut referents = Referents::default();
        referents.reserve(nodes.len());
        for (&element, written) in nodes.iter().zip(written_ids) {
            self.file.report.unless_full()?;
            let id;
            (id, unused_ids) = unused_ids.split_at(written.len());
            self.add_node(element, id, &scope, &subprocesses, &mut referents);
        }
        for element in nodes.iter().filter(|node| node.name().starts_with("reference")) {
            self.file.report.unless_full()?;
            self.follow(id_of(element), &mut referents);
            self.drawing.references.push(*element);
        }

        self.drawing.edges.reserve(arcs.len());
        for arc in arcs {
            self.file.report.unless_full()?;
            if arc.is("transportArc") && arc.attribute("transition").is_some() {
                self.add_arc(arc, "source", "transition", &referents);
                self.add_arc(arc, "transition", "target", &referents);
            } else {
                self.add_arc(arc, "source", "target", &referents);
            }
        }

        // Final markings use the ids of the outermost net.
        let is_outermost = scope.net.index() == self.drawing.net.index();
        if is_outermost && self.drawing.labels.iter().any(|label| label.is("finalmarkings")) {
            for (element, referent) in referents.values() {
                if let Referent::Place(place) = *referent {
                    self.drawing.marked.insert(id_of(element), place);
                }
            }
        }
        Ok(())
    }

    /// Walks the pages of `net` in document order, and queues the nets of its subprocesses.
    fn gather(&mut self, net: Element<'a>) -> PageContents<'a> {
        let mut contents = PageContents::default();
        let mut pages = vec![net.children()];
        while let Some(siblings) = pages.last_mut() {
            let Some(element) = siblings.next() else {
                pages.pop();
                continue;
            };

            match element.name() {
                "place" | "transition" | "referencePlace" | "referenceTransition" => {
                    contents.nodes.push(element);
                }
                "arc" | "inputArc" | "outputArc" | "inhibitorArc" | "transportArc" => {
                    contents.arcs.push(element);
                }
                "page" => {
                    // WoPeD gives a subprocess that was never drawn a net of two places.
                    let is_drawn = |net: &Element<'_>| net.child("transition").is_some();
                    if let Some(inner) = element.children_named("net").find(is_drawn) {
                        if let Some(id) = element.attribute("id") {
                            contents.subprocesses.insert(id, self.pending.len());
                        }
                        self.pending.push_back(IdScope::new(inner, false));
                    }
                    pages.push(element.children());
                }
                _ => self.drawing.labels.push(element),
            }
        }
        contents
    }

    fn add_node<'i>(
        &mut self,
        element: Element<'a>,
        id: &'i str,
        scope: &IdScope<'a>,
        subprocesses: &HashMap<&'a str, usize>,
        referents: &mut Referents<'i, 'a>,
    ) {
        if id.is_empty() {
            let message = format!("this `<{}>` has no `id`", element.name());
            return self.error(Diagnostic::new(SYNTAX, message).at(&element.span()));
        }

        let slot = match referents.entry(id) {
            Entry::Vacant(slot) => slot,
            Entry::Occupied(first) => {
                let diagnostic =
                    Diagnostic::new(REPEATED_NODE, format!("two nodes have the id `{id}`"))
                        .at(&element.attribute_span("id"))
                        .related(&first.get().0.attribute_span("id"), "the other one");
                return self.error(diagnostic);
            }
        };

        let referent = match (element.name(), scope.boundary.get(id), subprocesses.get(id)) {
            ("place", Some(&outer), _) => Referent::Place(outer),
            ("transition", _, Some(&inner)) => {
                self.drawing.subprocesses.push(element);
                Referent::Subprocess(inner)
            }
            ("place" | "transition", ..) => self.create(element, id, &scope.prefix),
            _ => Referent::Reference,
        };
        slot.insert((element, referent));
    }

    /// Adds a place or a transition, unless it is a shared one that another component has added.
    fn create(&mut self, figure: Element<'a>, id: &str, prefix: &str) -> Referent {
        let is_place = figure.is("place");
        let Drawing { places, transitions, .. } = &mut self.drawing;
        let (referent, nodes) = if is_place {
            (Referent::Place(places.len()), places)
        } else {
            (Referent::Transition(transitions.len()), transitions)
        };

        let name = figure.attribute("name").or_else(|| figure.attribute("id")).unwrap_or_default();
        let (text, element) = match self.shared.get_mut(&(is_place, name)) {
            Some((_, Some(known))) => return *known,
            Some((declaration, unused)) => {
                *unused = Some(referent);
                (name.to_owned(), *declaration)
            }
            None => (annotation::id(figure).unwrap_or_else(|| [prefix, id].concat()), figure),
        };

        nodes.push(DrawnNode { id: Name::new(text, figure.attribute_span("id")), element, figure });
        referent
    }

    /// Points the reference node `id`, and all on the way, at the node that ends their chain.
    fn follow(&mut self, mut id: &'a str, referents: &mut Referents<'_, 'a>) {
        let mut chain = HashSet::new();
        let end = loop {
            let Some(&(element, target)) = referents.get(id) else { return };
            if !matches!(target, Referent::Reference) {
                break target;
            }

            chain.insert(id);
            let next = element.attribute("ref").unwrap_or_default();
            let is_place = |node: Element<'_>| node.is("place") || node.is("referencePlace");
            let cause = match referents.get(next) {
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
            break Referent::Broken;
        };

        for id in chain {
            if let Some((_, referent)) = referents.get_mut(id) {
                *referent = end;
            }
        }
    }

    fn add_arc(
        &mut self,
        element: Element<'a>,
        from: &str,
        to: &str,
        referents: &Referents<'_, 'a>,
    ) {
        let ends = [from, to].map(|end| self.end(element, end, referents));
        let [Some((source_id, source)), Some((target_id, target))] = ends else { return };

        let from_place = matches!(source, Referent::Place(_));
        match (source, target) {
            (Referent::Place(place), Referent::Transition(transition))
            | (Referent::Transition(transition), Referent::Place(place)) => {
                self.drawing.edges.push(Edge { element, place, transition, from_place });
            }
            (Referent::Place(place), Referent::Subprocess(inner))
            | (Referent::Subprocess(inner), Referent::Place(place)) => {
                // The arc gives way too: the inner net has a copy of the place, and its own arcs.
                let id = if from_place { source_id } else { target_id };
                self.pending[inner].boundary.insert(id, place);
            }
            (Referent::Broken, _) | (_, Referent::Broken) => {}
            _ => {
                let nouns = if from_place { "places" } else { "transitions" };
                let message =
                    format!("the arc from `{source_id}` to `{target_id}` joins two {nouns}");
                let hint = "an arc joins one place and one transition";
                self.error(Diagnostic::new(BAD_ARC, message).at(&element.span()).help(hint));
            }
        }
    }

    /// The id in the attribute `end` of an arc, and what it stands for.
    fn end(
        &mut self,
        arc: Element<'a>,
        end: &str,
        referents: &Referents<'_, 'a>,
    ) -> Option<(&'a str, Referent)> {
        let diagnostic = match arc.attribute(end).map(|id| (id, referents.get(id))) {
            Some((id, Some(&(_, target)))) => return Some((id, target)),
            Some((id, None)) => {
                let message = format!("the {end} of this arc, `{id}`, is not in the net");
                Diagnostic::new(BAD_ARC, message).suggest(id, referents.keys().copied())
            }
            None => Diagnostic::new(BAD_ARC, format!("this arc has no `{end}`")),
        };
        self.error(diagnostic.at(&arc.attribute_span(end)));
        None
    }

    fn error(&mut self, diagnostic: Diagnostic) {
        self.file.report.error(diagnostic);
    }
}
