//! `net` blocks. Their attributes are written as named arguments.

mod delay;

use std::collections::HashSet;

use self::delay::delay;
use super::Rule;
use super::component::variable;
use super::expr::{argument, arguments};
use super::tree::{Children, Parsed, SyntaxNode};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::language::{ARGUMENTS, MISMATCH};
use crate::diagnostic::codes::net::BAD_ARC;
use crate::model::expr::{Argument, BinaryOp, Expr, ExprKind};
use crate::model::net::{
    Arc, ArcKind, Choice, Count, Loops, Net, Place, PlaceFormulas, Point, Policy, Priority,
    Servers, Transition, TransitionFormulas,
};
use crate::model::{Name, is_default};

/// Reads the `children` that follow the net's name.
pub(super) fn net(name: Name, doc: Option<String>, mut children: Children<'_>) -> Parsed<Net> {
    let head = children.optional(Rule::net_head).into_iter().flat_map(|head| head.children());
    let (parameters, attributes): (Vec<_>, Vec<_>) =
        head.partition(|it| it.rule() == Rule::variable);
    let attributes = attributes.iter().map(argument).collect::<Parsed<_>>()?;
    let attributes = NetAttributes::new(attributes, &["label", "priority", "choice", "loops"])?;
    let mut net = Net {
        name,
        doc,
        label: attributes.get("label", text)?,
        parameters: parameters.iter().map(variable).collect::<Parsed<_>>()?,
        policy: policy(&attributes)?,
        ..Net::default()
    };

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

fn policy(attributes: &NetAttributes) -> Parsed<Policy> {
    let choices =
        [("race", Choice::Race), ("weight", Choice::Weight), ("routing", Choice::Routing)];
    let choice = |value: &Expr| word(value, choices, "`race`, `weight` or `routing`");
    let loops = [("keep", Loops::Keep), ("restart", Loops::Restart)];
    let loops = |value: &Expr| word(value, loops, "`keep` or `restart`");
    Ok(Policy {
        priority: attributes.get("priority", priority)?.unwrap_or_default(),
        choice: attributes.get("choice", choice)?.unwrap_or_default(),
        loops: attributes.get("loops", loops)?.unwrap_or_default(),
    })
}

fn priority(value: &Expr) -> Parsed<Priority> {
    let ExprKind::List(pairs) = &value.kind else {
        let words = [("rivals", Priority::Rivals), ("global", Priority::Global)];
        return word(value, words, "`rivals`, `global` or a list such as `[a > b]`");
    };

    let pair = |pair: &Expr| {
        if let ExprKind::Binary { op: BinaryOp::Greater, left, right } = &pair.kind
            && let (ExprKind::Name(higher), ExprKind::Name(lower)) = (&left.kind, &right.kind)
        {
            return Ok((higher.clone(), lower.clone()));
        }
        Err(expected("`higher > lower`, with two transitions", pair))
    };
    pairs.iter().map(pair).collect::<Parsed<_>>().map(Priority::Order)
}

/// The formulas of a node, if it has any.
fn boxed<T: Default + PartialEq>(formulas: T) -> Option<Box<T>> {
    (!is_default(&formulas)).then(|| Box::new(formulas))
}

fn place(mut children: Children<'_>) -> Parsed<Place> {
    let id = children.name()?;
    let attributes = NetAttributes::read(&mut children, &["tokens", "capacity", "label", "at"])?;
    let (tokens, tokens_formula) = attributes.literal_or_formula("tokens", int)?;
    let (capacity, capacity_formula) = attributes.literal_or_formula("capacity", int)?;
    Ok(Place {
        id,
        label: attributes.get("label", text)?,
        tokens: tokens.unwrap_or(0),
        capacity,
        formulas: boxed(PlaceFormulas { tokens: tokens_formula, capacity: capacity_formula }),
        position: attributes.get("at", point)?,
    })
}

fn transition(mut children: Children<'_>) -> Parsed<Transition> {
    let id = children.name()?;
    let known = ["delay", "priority", "weight", "servers", "guard", "silent", "label", "at"];
    let attributes = NetAttributes::read(&mut children, &known)?;

    let (delay, delay_formula) = attributes.get("delay", delay)?.unwrap_or_default();
    let (weight, weight_formula) = attributes.literal_or_formula("weight", real)?;
    let (servers, servers_formula) = attributes.literal_or_formula("servers", servers)?;
    let formulas = TransitionFormulas {
        guard: attributes.value("guard").cloned(),
        delay: delay_formula,
        weight: weight_formula,
        servers: servers_formula,
    };
    Ok(Transition {
        id,
        label: attributes.get("label", text)?,
        delay,
        priority: attributes.get("priority", int)?.unwrap_or(0),
        weight,
        servers: servers.unwrap_or_default(),
        formulas: boxed(formulas),
        silent: attributes.get("silent", boolean)?.unwrap_or(false),
        position: attributes.get("at", point)?,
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

    let (weight, formula) = attributes.literal_or_formula("weight", int)?;
    let (weight, formula) = (weight.unwrap_or(1), formula.map(Box::new));
    let bends = attributes.get("via", |list| items(list)?.iter().map(point).collect())?;
    Ok(Arc { place, transition, kind, weight, formula, bends: bends.unwrap_or_default() })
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
        self.value(name).map(read).transpose()
    }

    fn value(&self, name: &str) -> Option<&Expr> {
        self.0.iter().find(|(given, _)| given.text == name).map(|(_, value)| value)
    }

    /// At most one of the two.
    fn literal_or_formula<T>(
        &self,
        name: &str,
        read: fn(&Expr) -> Parsed<T>,
    ) -> Parsed<(Option<T>, Option<Expr>)> {
        match self.value(name) {
            Some(value) if !is_literal(value) => Ok((None, Some(value.clone()))),
            _ => Ok((self.get(name, read)?, None)),
        }
    }
}

fn is_literal(value: &Expr) -> bool {
    use ExprKind::{Bool, Int, List, Real, String};
    matches!(value.kind, Bool(_) | Int(_) | Real(_) | String(_) | List(_)) || is_inf(value)
}

fn is_inf(value: &Expr) -> bool {
    matches!(&value.kind, ExprKind::Name(name) if name.text == "inf")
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

/// The meaning of one of these `words`.
fn word<T, const N: usize>(value: &Expr, words: [(&str, T); N], wanted: &str) -> Parsed<T> {
    let is_given = |word: &str| matches!(&value.kind, ExprKind::Name(name) if name.text == word);
    let found = words.into_iter().find(|(word, _)| is_given(word));
    found.map(|(_, meaning)| meaning).ok_or_else(|| expected(wanted, value))
}

fn arc_kind(value: &Expr) -> Parsed<ArcKind> {
    let kinds =
        [("read", ArcKind::Read), ("inhibitor", ArcKind::Inhibitor), ("reset", ArcKind::Reset)];
    word(value, kinds, "`read`, `inhibitor` or `reset`")
}

fn servers(value: &Expr) -> Parsed<Servers> {
    if is_inf(value) { Ok(Servers::Infinite) } else { int(value).map(Servers::Finite) }
}
