//! PNML: the standard's place/transition nets, with an annotation for what they cannot say.

mod annotation;
mod text;

use hashbrown::HashMap;
use serde::Serialize;

use self::annotation::Annotation;
use super::template::Template;
use super::xml::{Within, escape};
use crate::diagnostic::{Outcome, Report};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::net::{Arc, ArcKind, Count, Net, Place, Point, Scalar, Scope, Sort, Transition};
use crate::model::unique::Namespace;

const NETS: Template = Template("pnml/nets.pnml.j2");

/// Writes one file that holds `nets`, the main one first. Each must have passed `check::net`.
pub(crate) fn write(nets: &[&Net], report: &mut Report) -> Outcome<String> {
    // XML ids are unique in the whole file. Nodes choose first, since users refer to them.
    let mut ids = Namespace::default();
    let node_ids: Vec<_> =
        nets.iter().map(|net| ids.claim_all(&node_names(net), text::xml_name)).collect();

    let nets =
        nets.iter().zip(&node_ids).map(|(net, nodes)| net_view(net, nodes, &mut ids)).collect();
    NETS.render(&PnmlFile { nets }, report)
}

#[derive(Serialize)]
struct PnmlFile<'a> {
    nets: Vec<NetView<'a>>,
}

#[derive(Serialize)]
struct NetView<'a> {
    id: String,
    name: String,
    version: u8,
    annotation: String,
    page: String,
    nodes: Vec<NodeView<'a>>,
    arcs: Vec<ArcView<'a>>,
    final_markings: Vec<Vec<(&'a str, Count)>>,
}

/// A place or a transition.
#[derive(Serialize)]
struct NodeView<'a> {
    tag: &'static str,
    id: &'a str,
    name: String,
    position: Option<[String; 2]>,
    tokens: Count,
    silent: bool,
    version: u8,
    annotation: String,
}

#[derive(Serialize)]
struct ArcView<'a> {
    id: String,
    source: &'a str,
    target: &'a str,
    weight: Count,
    kind: Option<&'static str>,
    bends: Vec<[String; 2]>,
}

fn node_names(net: &Net) -> Vec<&str> {
    let places = net.places.iter().map(|place| place.id.as_str());
    places.chain(net.transitions.iter().map(|transition| transition.id.as_str())).collect()
}

fn net_view<'a>(net: &'a Net, node_ids: &'a [String], ids: &mut Namespace) -> NetView<'a> {
    let xml_ids: HashMap<&str, &str> =
        node_names(net).into_iter().zip(node_ids.iter().map(String::as_str)).collect();
    let xml_id = |node: &Name| xml_ids[node.as_str()];

    let id = ids.claim(&text::xml_name(net.name.as_str()));
    let page = ids.claim("page");
    let (name, mut annotation) = naming(&net.name, &id, net.label.as_deref());
    annotation.text("doc", net.doc.as_deref());

    net.parameters.iter().for_each(|parameter| annotation.parameter(parameter));
    annotation.policy(&net.policy);

    // Other tools skip the formulas, so they are given the values that those have by default.
    let scope = net.has_formulas().then(|| Scope::new(net).ok()).flatten();
    let count = |formula: Option<&Expr>| match scope.as_ref()?.constant(formula?, Sort::Int) {
        Ok(Scalar::Int(count @ 1..)) => Some(count),
        _ => None,
    };

    let mut arcs = Vec::with_capacity(net.arcs.len());
    let mut inscriptions: HashMap<&str, Vec<_>> = HashMap::new();
    for (at, arc) in net.arcs.iter().enumerate() {
        let mut view = arc_view(arc, ids.claim(&format!("arc{}", at + 1)), &xml_ids);
        if let Some(formula) = arc.formula.as_deref() {
            view.weight = count(Some(formula)).unwrap_or(1);
            inscriptions
                .entry(arc.transition.as_str())
                .or_default()
                .push((view.id.clone(), formula));
        }
        arcs.push(view);
    }

    let places = net.places.iter().map(|place| {
        let tokens = count(place.tokens_formula()).unwrap_or(place.tokens);
        place_view(place, xml_id(&place.id), tokens)
    });
    let transitions = net.transitions.iter().map(|transition| {
        let own = inscriptions.get(transition.id.as_str()).map_or(&[][..], Vec::as_slice);
        transition_view(transition, xml_id(&transition.id), own)
    });
    let final_markings = (net.final_markings.iter())
        .map(|marking| marking.iter().map(|(place, tokens)| (xml_id(place), *tokens)).collect());

    NetView {
        id,
        name,
        version: annotation.version(),
        annotation: annotation.xml,
        page,
        nodes: places.chain(transitions).collect(),
        arcs,
        final_markings: final_markings.collect(),
    }
}

fn place_view<'a>(place: &Place, id: &'a str, tokens: Count) -> NodeView<'a> {
    let (name, mut annotation) = naming(&place.id, id, place.label.as_deref());
    annotation.value("capacity", place.capacity);
    annotation.formula("capacity", place.capacity_formula());
    annotation.formula("tokens", place.tokens_formula());

    NodeView {
        tag: "place",
        id,
        name,
        position: place.position.map(coordinates),
        tokens,
        silent: false,
        version: annotation.version(),
        annotation: annotation.xml,
    }
}

/// `inscriptions` are the formulas of its arcs, by the XML ids of those.
fn transition_view<'a>(
    transition: &Transition,
    id: &'a str,
    inscriptions: &[(String, &Expr)],
) -> NodeView<'a> {
    let (name, mut annotation) = naming(&transition.id, id, transition.label.as_deref());
    annotation.delay(transition.delay);
    annotation.value("priority", Some(transition.priority).filter(|priority| *priority != 0));
    annotation.value("weight", transition.weight);
    annotation.servers(transition.servers);

    if let Some(delay) = transition.delay_formula() {
        annotation.delay_formula(delay, None);
    }
    annotation.formula("weight", transition.weight_formula());
    annotation.formula("servers", transition.servers_formula());
    annotation.formula("guard", transition.guard());
    for (arc, formula) in inscriptions {
        annotation.inscription(arc, formula);
    }

    NodeView {
        tag: "transition",
        id,
        name,
        position: transition.position.map(coordinates),
        tokens: 0,
        silent: transition.silent,
        version: annotation.version(),
        annotation: annotation.xml,
    }
}

/// The text of the `name` label, and an annotation for what it and the XML id do not keep.
fn naming(id: &Name, xml_id: &str, label: Option<&str>) -> (String, Annotation) {
    let wanted = label.unwrap_or(id.as_str());
    let shown = text::printable(wanted);

    let is_lost = |label: &&str| *label != shown || label.is_empty() || *label == id.text;
    let mut annotation = Annotation::default();
    annotation.text("id", Some(id.as_str()).filter(|id| *id != xml_id));
    annotation.text("label", label.filter(is_lost));

    // A name that differs from the id would be read back as a label.
    let would_mislead = label.is_none() && shown != wanted;
    let name = if would_mislead { String::new() } else { escape(&shown, Within::Attribute) };
    (name, annotation)
}

fn arc_view<'a>(arc: &Arc, id: String, xml_ids: &HashMap<&str, &'a str>) -> ArcView<'a> {
    let (place, transition) = (xml_ids[arc.place.as_str()], xml_ids[arc.transition.as_str()]);
    let (source, target) =
        if arc.kind == ArcKind::Output { (transition, place) } else { (place, transition) };

    let kind = match arc.kind {
        ArcKind::Input | ArcKind::Output => None,
        ArcKind::Read => Some("test"),
        ArcKind::Inhibitor => Some("inhibitor"),
        ArcKind::Reset => Some("reset"),
    };

    let bends = arc.bends.iter().copied().map(coordinates).collect();
    ArcView { id, source, target, weight: arc.weight, kind, bends }
}

fn coordinates(Point(x, y): Point) -> [String; 2] {
    [x.to_string(), y.to_string()]
}

#[cfg(test)]
mod tests;
