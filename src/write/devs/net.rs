//! `net` blocks.

use super::expr::{argument, name};
use crate::model::Delay;
use crate::model::expr::{Argument, Expr};
use crate::model::net::{Arc, ArcKind, Net, Place, Point, Transition};
use crate::write::lines::{Lines, commas};

pub(super) fn write(net: &Net, out: &mut Lines) {
    out.doc(net.doc.as_deref());
    out.open(format_args!("net {}{} {{", name(&net.name), attributes([label(&net.label)])));

    for item in &net.places {
        out.line(place(item));
    }
    out.gap();

    for item in &net.transitions {
        out.line(transition(item));
    }
    out.gap();

    for item in &net.arcs {
        out.line(arc(item));
    }
    out.gap();

    for marking in &net.final_markings {
        let entries = marking.iter().map(|(place, tokens)| format!("{} = {tokens}", name(place)));
        out.line(format_args!("final({})", commas(entries)));
    }
    out.close("}");
}

/// An attribute, with no value if it is to be left out.
type Attribute = (&'static str, Option<Expr>);

/// In parentheses, or nothing if all are left out.
fn attributes<const N: usize>(all: [Attribute; N]) -> String {
    let list = commas(Argument::given(all).iter().map(argument));
    if list.is_empty() { list } else { format!("({list})") }
}

fn label(label: &Option<String>) -> Attribute {
    ("label", label.as_deref().map(Expr::string))
}

fn unless(default: i64, value: i64) -> Option<Expr> {
    (value != default).then(|| Expr::int(value))
}

fn if_set(flag: bool) -> Option<Expr> {
    flag.then(|| Expr::bool(true))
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
            Argument::given([("open_start", if_set(open_start)), ("open_end", if_set(open_end))])
        }
        _ => Vec::new(),
    };

    let (law, parameters) = delay.law();
    let parameters = parameters.into_iter().map(Expr::real).map(Argument::positional);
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

    let (source, target) = match arc.kind {
        ArcKind::Output => (&arc.transition, &arc.place),
        _ => (&arc.place, &arc.transition),
    };
    let gap = if attributes.is_empty() { "" } else { " " };
    format!("{} -> {}{gap}{attributes}", name(source), name(target))
}
