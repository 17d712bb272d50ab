//! GreatSPN's projects, with one page for each net.

mod formulas;
mod names;

use serde::Serialize;

use self::formulas::{Spelled, Speller, real};
use self::names::Names;
use super::template::Template;
use super::xml::{Within, escape};
use crate::diagnostic::codes::net::INEXPRESSIBLE;
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report};
use crate::model::Name;
use crate::model::devs::Variable;
use crate::model::expr::Type;
use crate::model::gspn::{self, Figure};
use crate::model::net::{
    Arc, ArcKind, Checked, Net, Place, Point, Scope, Servers, Sort, Transition,
};

const PROJECT: Template = Template("pnpro/project.pnpro.j2");

/// Writes one project that holds `nets`, the main one first. Each comes from `transform::gspn`.
pub(crate) fn write(nets: &[Net], report: &mut Report) -> Outcome<String> {
    let mut remarks = Remarks::default();
    let pages: Checked<Vec<_>> = nets.iter().map(|net| page_view(net, &mut remarks)).collect();
    let nets = pages.map_err(|error| report.error(*error))?;

    remarks.report(report);
    PROJECT.render(&ProjectView { name: nets[0].name.clone(), nets }, report)
}

#[derive(Serialize)]
struct ProjectView {
    name: String,
    nets: Vec<PageView>,
}

#[derive(Serialize)]
struct PageView {
    name: String,
    attributes: Attributes,
    nodes: Vec<NodeView>,
    arcs: Vec<ArcView>,
}

/// A constant, a template, a place or a transition.
#[derive(Serialize)]
struct NodeView {
    tag: &'static str,
    name: String,
    attributes: Attributes,
    position: [String; 2],
}

#[derive(Serialize)]
struct ArcView {
    tail: String,
    head: String,
    kind: &'static str,
    attributes: Attributes,
    bends: Vec<[String; 2]>,
}

/// Those that differ from GreatSPN's defaults, by name, with their values escaped.
#[derive(Default, Serialize)]
struct Attributes(Vec<(&'static str, String)>);

impl Attributes {
    fn add(&mut self, name: &'static str, value: impl ToString) {
        self.0.push((name, escape(&value.to_string(), Within::Attribute)));
    }

    fn add_some(&mut self, name: &'static str, value: Option<Spelled>) -> Spelled<()> {
        value.transpose()?.into_iter().for_each(|value| self.add(name, value));
        Ok(())
    }
}

fn page_view(net: &Net, remarks: &mut Remarks) -> Checked<PageView> {
    let names = Names::of(net, remarks);
    let scope = Scope::new(net)?;
    let speller = names.speller(net, &scope);
    let is_immediate = |transition: &Transition| transition.is_immediate(false);

    // A net without time is a GSPN whose timing the editor hides.
    let mut attributes = Attributes::default();
    if !net.is_timed() {
        attributes.add("show-timed-cmd", false);
        attributes.add("view-rates", false);
    }
    let lowest = net.transitions.iter().filter(|it| is_immediate(it)).map(|it| it.priority).min();
    let shift = 1_i64.saturating_sub(lowest.unwrap_or(1)).max(0);
    if shift > 0 {
        attributes.add(gspn::PRIORITY_SHIFT, shift);
    }

    let mut grid = Grid::beside(net);
    let mut nodes = Vec::new();
    for (parameter, name) in net.parameters.iter().zip(&names.parameters) {
        let attributes = owned_by(&parameter.name, parameter_attributes(parameter, &speller))?;
        let tag = if parameter.value.is_some() { "constant" } else { "template" };
        let position = coordinates(Figure::Place.corner(grid.next_free()));
        nodes.push(NodeView { tag, name: name.clone(), attributes, position });
    }

    let mut add = |tag,
                   name: &String,
                   mut attributes: Attributes,
                   label: Option<&str>,
                   figure: Figure,
                   centre: Option<Point>| {
        if let Some(label) = label {
            attributes.add("alt-name-fn", "LATEX_TEXT");
            attributes.add("shown-as", gspn::to_latex(label));
        }
        let position = coordinates(figure.corner(centre.unwrap_or_else(|| grid.next_free())));
        nodes.push(NodeView { tag, name: name.clone(), attributes, position });
    };
    for (place, name) in net.places.iter().zip(&names.places) {
        let attributes = owned_by(&place.id, place_attributes(place, &speller))?;
        add(
            "place",
            name,
            attributes,
            shown(&place.id, &place.label, name),
            Figure::Place,
            place.position,
        );
    }
    for (it, name) in net.transitions.iter().zip(&names.transitions) {
        let attributes = owned_by(&it.id, transition_attributes(it, shift, &speller))?;
        let figure = if is_immediate(it) { Figure::Immediate } else { Figure::Timed };
        add("transition", name, attributes, shown(&it.id, &it.label, name), figure, it.position);
    }

    let transitions = names::by_id(net.transitions.iter().map(|it| &it.id), &names.transitions);
    let arcs = net.arcs.iter().map(|arc| {
        owned_by(&arc.transition, arc_view(arc, transitions[arc.transition.as_str()], &speller))
    });
    let name = escape(net.name.as_str(), Within::Attribute);
    Ok(PageView { name, attributes, nodes, arcs: arcs.collect::<Checked<_>>()? })
}

fn owned_by<T>(owner: &Name, spelled: Spelled<T>) -> Checked<T> {
    spelled.map_err(|what| {
        let message = format!("GreatSPN has no place for {what}, which `{owner}` has");
        Diagnostic::new(INEXPRESSIBLE, message).at(&owner.span).into()
    })
}

/// The name for display. A node that had to be renamed still shows its id.
fn shown<'a>(id: &'a Name, label: &'a Option<String>, name: &str) -> Option<&'a str> {
    label.as_deref().or((id.text != name).then_some(id.as_str()))
}

fn parameter_attributes(parameter: &Variable, speller: &Speller<'_>) -> Spelled<Attributes> {
    let is_int = parameter.ty == Type::named(Sort::Int.name());
    let value = parameter.value.as_ref();

    let mut attributes = Attributes::default();
    let key = if value.is_some() { "consttype" } else { "type" };
    attributes.add(key, if is_int { "INTEGER" } else { "REAL" });
    attributes.add_some(
        "value",
        value.map(|it| if is_int { speller.whole(it) } else { speller.real(it) }),
    )?;
    Ok(attributes)
}

fn place_attributes(place: &Place, speller: &Speller<'_>) -> Spelled<Attributes> {
    let count = (place.tokens != 0).then(|| Ok(place.tokens.to_string()));
    let mut attributes = Attributes::default();
    attributes.add_some("marking", place.tokens_formula().map(|it| speller.whole(it)).or(count))?;
    Ok(attributes)
}

fn transition_attributes(
    transition: &Transition,
    shift: i64,
    speller: &Speller<'_>,
) -> Spelled<Attributes> {
    let mut attributes = Attributes::default();
    let rate = transition.rate();

    if transition.is_immediate(false) {
        attributes.add("type", "IMM");
        let priority = transition.priority.checked_add(shift).ok_or("priorities so far apart")?;
        attributes.add_some("priority", (priority != 1).then(|| Ok(priority.to_string())))?;
        let weight = transition.weight_formula().map(|it| speller.real(it));
        attributes.add_some("weight", weight.or(transition.weight.map(|it| Ok(real(it)))))?;
    } else if let Some(delay) = transition.general_delay().filter(|_| rate.is_none()) {
        attributes.add("type", "GEN");
        attributes.add("delay", speller.density(&delay)?);
    } else {
        attributes.add("type", "EXP");
        attributes.add_some("delay", rate.map(|it| speller.real(&it)))?;
        match (transition.servers_formula(), transition.servers) {
            (Some(formula), _) => attributes.add("nservers", speller.whole(formula)?),
            (None, Servers::Finite(count)) => attributes.add("nservers", count),
            (None, Servers::Infinite) => attributes.add("nservers", "Infinite"),
        }
    }

    attributes.add_some("guard", transition.guard().map(|it| speller.whole(it)))?;
    Ok(attributes)
}

fn arc_view(arc: &Arc, transition: &str, speller: &Speller<'_>) -> Spelled<ArcView> {
    let place = speller.places[arc.place.as_str()];
    let (kind, tail, head) = match arc.kind {
        ArcKind::Input => ("INPUT", place, transition),
        ArcKind::Output => ("OUTPUT", transition, place),
        ArcKind::Inhibitor => ("INHIBITOR", place, transition),
        ArcKind::Read | ArcKind::Reset => unreachable!("these were recast"),
    };

    let count = (arc.weight != 1).then(|| Ok(arc.weight.to_string()));
    let mut attributes = Attributes::default();
    attributes.add_some("mult", arc.formula.as_ref().map(|it| speller.whole(it)).or(count))?;

    let bends = arc.bends.iter().map(|&bend| coordinates(Figure::Bend.corner(bend))).collect();
    Ok(ArcView { tail: tail.to_owned(), head: head.to_owned(), kind, attributes, bends })
}

fn coordinates(Point(x, y): Point) -> [String; 2] {
    [real(x), real(y)]
}

/// GreatSPN needs a position for everything, so what has none is set in rows below the drawing.
struct Grid {
    top: f64,
    columns: usize,
    used: usize,
}

impl Grid {
    const SPACING: f64 = 6.0 * Figure::UNIT;

    fn beside(net: &Net) -> Self {
        let places = net.places.iter().map(|place| place.position);
        let positions = places.chain(net.transitions.iter().map(|it| it.position));
        let top = positions.clone().flatten().map(|Point(_, y)| y.ceil()).fold(0.0, f64::max);
        Self { top, columns: positions.filter(Option::is_none).count().isqrt().max(8), used: 0 }
    }

    fn next_free(&mut self) -> Point {
        let [column, row] = [self.used % self.columns, self.used / self.columns];
        self.used += 1;
        Point((column + 1) as f64 * Self::SPACING, self.top + (row + 1) as f64 * Self::SPACING)
    }
}
