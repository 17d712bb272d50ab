//! `net` blocks.

use super::expr::{argument, name};
use super::{WIDTH, variable, variables};
use crate::model::expr::{Argument, BinaryOp, Expr, ExprKind};
use crate::model::net::{
    Arc, ArcKind, Choice, DelayFormula, Law, Loops, Net, Place, Point, Policy, Priority, Servers,
    Transition,
};
use crate::model::{Delay, Name};
use crate::write::lines::{Lines, commas};

pub(super) fn write(net: &Net, out: &mut Lines) {
    out.doc(net.doc.as_deref());
    head(net, out);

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

/// Opens the block, with the parameters and then the attributes.
fn head(net: &Net, out: &mut Lines) {
    let [priority, choice, loops] = policy(&net.policy);
    let attributes = Argument::given([label(&net.label), priority, choice, loops]);
    let list = commas(net.parameters.iter().map(variable).chain(attributes.iter().map(argument)));
    let list = if list.is_empty() { list } else { format!("({list})") };
    let line = format!("net {}{list} {{", name(&net.name));

    let fits = line.len() <= WIDTH && net.parameters.iter().all(|item| item.doc.is_none());
    if fits || (net.parameters.is_empty() && attributes.len() < 2) {
        return out.open(line);
    }
    out.open(format_args!("net {}(", name(&net.name)));
    variables(&net.parameters, "", ",", out);
    for attribute in &attributes {
        out.line(format_args!("{},", argument(attribute)));
    }
    out.reopen(") {");
}

fn policy(policy: &Policy) -> [Attribute; 3] {
    let side = |id: &Name| Box::new(Expr::name(id.as_str()));
    let pair = |(higher, lower): &(Name, Name)| {
        ExprKind::Binary { op: BinaryOp::Greater, left: side(higher), right: side(lower) }.into()
    };
    let priority = match &policy.priority {
        Priority::Rivals => None,
        Priority::Global => Some(Expr::name("global")),
        Priority::Order(pairs) => Some(Expr::list(pairs.iter().map(pair))),
    };
    let choice = match policy.choice {
        Choice::Race => None,
        Choice::Weight => Some(Expr::name("weight")),
        Choice::Routing => Some(Expr::name("routing")),
    };
    let loops = (policy.loops == Loops::Restart).then(|| Expr::name("restart"));
    [("priority", priority), ("choice", choice), ("loops", loops)]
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
        ("tokens", place.tokens_formula().cloned().or(unless(0, place.tokens))),
        ("capacity", place.capacity_formula().cloned().or(place.capacity.map(Expr::int))),
        label(&place.label),
        ("at", place.position.map(point)),
    ]);
    format!("place {}{attributes}", name(&place.id))
}

fn transition(transition: &Transition) -> String {
    let servers = match transition.servers {
        Servers::Finite(count) => unless(1, count),
        Servers::Infinite => Some(Expr::name("inf")),
    };
    let attributes = attributes([
        ("delay", transition.delay_formula().map(delay_formula).or(transition.delay.map(delay))),
        ("priority", unless(0, transition.priority)),
        ("weight", transition.weight_formula().cloned().or(transition.weight.map(Expr::real))),
        ("servers", transition.servers_formula().cloned().or(servers)),
        ("guard", transition.guard().cloned()),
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

fn delay_formula(delay: &DelayFormula) -> Expr {
    let (function, arguments) = match delay {
        DelayFormula::Law { law: Law::Constant, parameters } => return parameters[0].clone(),
        // A literal rate of 0 is a mistake, whereas a formula may give one.
        DelayFormula::Law { .. } if delay.to_delay() == Some(Delay::Exponential { rate: 0.0 }) => {
            ("exponential", vec![Expr::call("real", [Argument::positional(Expr::int(0))])])
        }
        DelayFormula::Law { law, parameters } => (law.name(), parameters.clone()),
        DelayFormula::Mixture(parts) => {
            let parts = parts.iter().flat_map(|(share, part)| [share.clone(), delay_formula(part)]);
            ("mixture", parts.collect())
        }
    };
    Expr::call(function, arguments.into_iter().map(Argument::positional))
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
        ("weight", arc.formula.as_deref().cloned().or(unless(1, arc.weight))),
        ("via", (!arc.bends.is_empty()).then(|| Expr::list(arc.bends.iter().copied().map(point)))),
    ]);

    let (source, target) = match arc.kind {
        ArcKind::Output => (&arc.transition, &arc.place),
        _ => (&arc.place, &arc.transition),
    };
    let gap = if attributes.is_empty() { "" } else { " " };
    format!("{} -> {}{gap}{attributes}", name(source), name(target))
}
