//! `net` blocks.

use super::expr::{argument, name};
use crate::model::Delay;
use crate::model::expr::{Argument, Expr, ExprKind};
use crate::model::net::{Arc, ArcKind, Net, Place, Point, Transition};
use crate::write::lines::{Lines, commas};

pub(super) fn write(net: &Net, out: &mut Lines) {
    out.doc(net.doc.as_deref());
    out.open(format_args!("net {}{} {{", name(&net.name), attributes([label(&net.label)])));
    net.places.iter().for_each(|item| out.line(place(item)));
    out.gap();
    net.transitions.iter().for_each(|item| out.line(transition(item)));
    out.gap();
    net.arcs.iter().for_each(|item| out.line(arc(item)));
    out.gap();
    for marking in &net.final_markings {
        let entries = marking.iter().map(|(place, tokens)| format!("{} = {tokens}", name(place)));
        out.line(format_args!("final({})", commas(entries)));
    }
    out.close("}");
}

/// An attribute, with no value if it is to be left out.
type Attribute = (&'static str, Option<Expr>);

fn attributes(all: impl IntoIterator<Item = Attribute>) -> String {
    let given = all.into_iter().filter_map(|(name, value)| Some(Argument::named(name, value?)));
    let list = commas(given.map(|given| argument(&given)));
    if list.is_empty() { list } else { format!("({list})") }
}

fn label(label: &Option<String>) -> Attribute {
    ("label", label.as_deref().map(Expr::string))
}

fn unless(default: i64, value: i64) -> Option<Expr> {
    (value != default).then(|| Expr::int(value))
}

fn if_set(flag: bool) -> Option<Expr> {
    flag.then(|| ExprKind::Bool(true).into())
}

fn point(Point(x, y): Point) -> Expr {
    Expr::list([Expr::real(x), Expr::real(y)])
}

fn place(place: &Place) -> String {
    let attributes = attributes([
        ("tokens", unless(0, place.tokens)),
        ("capacity", place.capacity.map(Expr::int)),
        label(&place.label),
        ("at", place.position.map(point)),
    ]);
    format!("place {}{attributes}", name(&place.id))
}

fn transition(transition: &Transition) -> String {
    let attributes = attributes([
        ("delay", transition.delay.map(delay)),
        ("priority", unless(0, transition.priority)),
        ("weight", transition.weight.map(Expr::real)),
        ("silent", if_set(transition.silent)),
        label(&transition.label),
        ("at", transition.position.map(point)),
    ]);
    format!("transition {}{attributes}", name(&transition.id))
}

fn delay(delay: Delay) -> Expr {
    let ends = match delay {
        Delay::Constant(time) => return Expr::real(time),
        Delay::Interval { open_start, open_end, .. } => {
            vec![("open_start", if_set(open_start)), ("open_end", if_set(open_end))]
        }
        _ => Vec::new(),
    };
    let (law, parameters) = delay.law();
    let parameters = parameters.into_iter().map(Expr::real).map(Argument::positional);
    let ends = ends.into_iter().filter_map(|(name, value)| Some(Argument::named(name, value?)));
    Expr::call(law, parameters.chain(ends))
}

fn arc(arc: &Arc) -> String {
    let kind = match arc.kind {
        ArcKind::Input | ArcKind::Output => None,
        ArcKind::Read => Some("read"),
        ArcKind::Inhibitor => Some("inhibitor"),
        ArcKind::Reset => Some("reset"),
    };
    let attributes = attributes([
        ("kind", kind.map(Expr::name)),
        ("weight", unless(1, arc.weight)),
        ("via", (!arc.bends.is_empty()).then(|| Expr::list(arc.bends.iter().copied().map(point)))),
    ]);
    let (place, transition) = (name(&arc.place), name(&arc.transition));
    let (source, target) =
        if arc.kind == ArcKind::Output { (transition, place) } else { (place, transition) };
    let gap = if attributes.is_empty() { "" } else { " " };
    format!("{source} -> {target}{gap}{attributes}")
}
