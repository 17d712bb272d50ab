//! `net` blocks. Their attributes are written as named arguments with literal values.

use std::collections::HashSet;

use super::Rule;
use super::expr::arguments;
use super::tree::{Children, Parsed, SyntaxNode};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::language::{ARGUMENTS, MISMATCH};
use crate::diagnostic::codes::net::{BAD_ARC, BAD_TIMING};
use crate::model::expr::{Argument, Expr, ExprKind};
use crate::model::net::{Arc, ArcKind, Count, Net, Place, Point, Transition};
use crate::model::{Delay, Name};

/// Reads the `children` that follow the net's name.
pub(super) fn net(name: Name, doc: Option<String>, mut children: Children<'_>) -> Parsed<Net> {
    let attributes = NetAttributes::read(&mut children, &["label"])?;
    let mut net = Net { name, doc, label: attributes.get("label", text)?, ..Net::default() };

    // An arc may be written above its ends, and its direction depends on what they are.
    let mut arcs = Vec::new();
    for node in children {
        match node.rule() {
            Rule::place => net.places.push(place(node.children())?),
            Rule::transition => net.transitions.push(transition(node.children())?),
            Rule::final_marking => net.final_markings.push(marking(&node.inner())?),
            _ => arcs.push(node),
        }
    }

    // If the source is unknown the target decides, so that only the unknown end gets an error.
    let places: HashSet<_> = net.places.iter().map(|place| place.id.as_str()).collect();
    let transitions: HashSet<_> = net.transitions.iter().map(|t| t.id.as_str()).collect();
    let is_output = |source: &Name, target: &Name| {
        transitions.contains(source.as_str())
            || (!places.contains(source.as_str()) && places.contains(target.as_str()))
    };
    net.arcs = arcs.iter().map(|node| arc(node, is_output)).collect::<Parsed<_>>()?;
    Ok(net)
}

fn place(mut children: Children<'_>) -> Parsed<Place> {
    let id = children.name()?;
    let attributes = NetAttributes::read(&mut children, &["tokens", "capacity", "label", "at"])?;
    Ok(Place {
        id,
        label: attributes.get("label", text)?,
        tokens: attributes.get("tokens", int)?.unwrap_or(0),
        capacity: attributes.get("capacity", int)?,
        position: attributes.get("at", point)?,
        ..Default::default()
    })
}

fn transition(mut children: Children<'_>) -> Parsed<Transition> {
    let id = children.name()?;
    let known = ["delay", "priority", "weight", "silent", "label", "at"];
    let attributes = NetAttributes::read(&mut children, &known)?;
    Ok(Transition {
        id,
        label: attributes.get("label", text)?,
        delay: attributes.get("delay", delay)?,
        priority: attributes.get("priority", int)?.unwrap_or(0),
        weight: attributes.get("weight", real)?,
        silent: attributes.get("silent", boolean)?.unwrap_or(false),
        position: attributes.get("at", point)?,
        ..Default::default()
    })
}

fn arc(node: &SyntaxNode<'_>, is_output: impl Fn(&Name, &Name) -> bool) -> Parsed<Arc> {
    let mut children = node.children();
    let source = children.name()?;
    let target = children.name()?;
    let attributes = NetAttributes::read(&mut children, &["weight", "kind", "via"])?;

    let kind = attributes.get("kind", arc_kind)?;
    let (place, transition, kind) = if !is_output(&source, &target) {
        (source, target, kind.unwrap_or(ArcKind::Input))
    } else if kind.is_none() {
        (target, source, ArcKind::Output)
    } else {
        let message = "a read, inhibitor or reset arc runs from a place to a transition";
        return Err(Diagnostic::new(BAD_ARC, message).at(&node.span()).into());
    };

    let weight = attributes.get("weight", int)?.unwrap_or(1);
    let bends = attributes.get("via", |list| items(list)?.iter().map(point).collect())?;
    Ok(Arc { place, transition, kind, weight, formula: None, bends: bends.unwrap_or_default() })
}

fn marking(node: &SyntaxNode<'_>) -> Parsed<Vec<(Name, Count)>> {
    let entry = |Argument { name, value }: Argument| {
        Ok((name.ok_or_else(|| expected("`place = tokens`", &value))?, int(&value)?))
    };
    arguments(node)?.into_iter().map(entry).collect()
}

/// The `name = value` pairs after a net, a node or an arc.
struct NetAttributes(Vec<(Name, Expr)>);

impl NetAttributes {
    fn read(children: &mut Children<'_>, known: &[&str]) -> Parsed<Self> {
        Self::new(children.read(Rule::arguments, arguments)?.unwrap_or_default(), known)
    }

    fn new(arguments: Vec<Argument>, known: &[&str]) -> Parsed<Self> {
        let mut attributes = Vec::new();
        for Argument { name, value } in arguments {
            let name = name.ok_or_else(|| expected("`name = value`", &value))?;
            let fault = if !known.contains(&name.as_str()) {
                "is not known here"
            } else if attributes.iter().any(|(earlier, _)| *earlier == name) {
                "is given twice"
            } else {
                attributes.push((name, value));
                continue;
            };

            return Err(Diagnostic::new(ARGUMENTS, format!("the attribute `{name}` {fault}"))
                .at(&name.span)
                .help(format!("the attributes are {}", known.join(", ")))
                .suggest(name.as_str(), known.iter().copied())
                .into());
        }
        Ok(Self(attributes))
    }

    fn get<T>(&self, name: &str, read: impl FnOnce(&Expr) -> Parsed<T>) -> Parsed<Option<T>> {
        let given = self.0.iter().find(|(given, _)| given.text == name);
        given.map(|(_, value)| read(value)).transpose()
    }
}

fn expected(what: &str, found: &Expr) -> Box<Diagnostic> {
    Diagnostic::new(MISMATCH, format!("expected {what}")).at(&found.span).into()
}

fn int(value: &Expr) -> Parsed<i64> {
    match value.kind {
        ExprKind::Int(value) => Ok(value),
        _ => Err(expected("a whole number", value)),
    }
}

fn real(value: &Expr) -> Parsed<f64> {
    match &value.kind {
        ExprKind::Int(value) => Ok(*value as f64),
        ExprKind::Real(value) => Ok(*value),
        _ => Err(expected("a number", value)),
    }
}

fn boolean(value: &Expr) -> Parsed<bool> {
    match value.kind {
        ExprKind::Bool(value) => Ok(value),
        _ => Err(expected("`true` or `false`", value)),
    }
}

fn text(value: &Expr) -> Parsed<String> {
    match &value.kind {
        ExprKind::String(text) => Ok(text.clone()),
        _ => Err(expected("a string", value)),
    }
}

fn items(value: &Expr) -> Parsed<&[Expr]> {
    if let ExprKind::List(items) = &value.kind { Ok(items) } else { Err(expected("a list", value)) }
}

fn point(value: &Expr) -> Parsed<Point> {
    match items(value)? {
        [x, y] => Ok(Point(real(x)?, real(y)?)),
        _ => Err(expected("`[x, y]`", value)),
    }
}

fn arc_kind(value: &Expr) -> Parsed<ArcKind> {
    match &value.kind {
        ExprKind::Name(name) if name.text == "read" => Ok(ArcKind::Read),
        ExprKind::Name(name) if name.text == "inhibitor" => Ok(ArcKind::Inhibitor),
        ExprKind::Name(name) if name.text == "reset" => Ok(ArcKind::Reset),
        _ => Err(expected("`read`, `inhibitor` or `reset`", value)),
    }
}

fn delay(value: &Expr) -> Parsed<Delay> {
    let ExprKind::Call { function, arguments } = &value.kind else {
        return real(value).map(Delay::Constant);
    };

    let positional = arguments.iter().take_while(|argument| argument.name.is_none()).count();
    let delay = match (function.as_str(), arguments.split_at(positional)) {
        ("interval", ([earliest, latest], ends)) => {
            Some(interval(&earliest.value, &latest.value, ends)?)
        }
        (law, (parameters, [])) => {
            let parameters: Parsed<Vec<_>> =
                parameters.iter().map(|argument| real(&argument.value)).collect();
            Delay::of_law(law, &parameters?)
        }
        _ => None,
    };

    let hint = "write a number, interval(a, b), uniform(a, b), exponential(rate), normal(mean, deviation),\n\
                lognormal(mu, sigma), gamma(shape, scale), weibull(shape, scale) or triangular(a, mode, b)";
    delay.ok_or_else(|| {
        Diagnostic::new(BAD_TIMING, "this is not a delay").at(&value.span).help(hint).into()
    })
}

fn interval(earliest: &Expr, latest: &Expr, ends: &[Argument]) -> Parsed<Delay> {
    let ends = NetAttributes::new(ends.to_vec(), &["open_start", "open_end"])?;
    Ok(Delay::Interval {
        earliest: real(earliest)?,
        latest: if *latest == Expr::name("inf") { None } else { Some(real(latest)?) },
        open_start: ends.get("open_start", boolean)?.unwrap_or(false),
        open_end: ends.get("open_end", boolean)?.unwrap_or(false),
    })
}
