//! devsmith's own `toolspecific` block, as `docs/net-formats.md` defines it.

use std::str::FromStr;

use hashbrown::HashMap;

use super::drawing::Drawing;
use super::label::{tool_blocks, tool_child};
use crate::diagnostic::codes::general::{SYNTAX, VERSION};
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::devs::Variable;
use crate::model::expr::{Expr, Type};
use crate::model::net::{
    Arc, Choice, DelayFormula, Law, Loops, Net, Policy, Priority, Servers, Transition,
};
use crate::model::{Delay, Name};
use crate::read::devs::fragment;
use crate::read::xml::Element;

const TOOL: &str = "devsmith";

/// The id of a node or net whose `id` attribute had to differ from it.
pub(super) fn id(owner: Element<'_>) -> Option<String> {
    text(tool_child(owner, TOOL, "id")?, "value").ok()
}

/// Applies the blocks of the net and its nodes. They overrule the labels beside them.
///
/// `origins` has the index of each arc's edge in the drawing.
pub(super) fn read(
    drawing: &Drawing<'_>,
    origins: &[usize],
    net: &mut Net,
    report: &mut Report,
) -> Outcome<()> {
    apply(drawing, origins, net).map_err(|diagnostic| report.error(diagnostic))
}

fn apply(drawing: &Drawing<'_>, origins: &[usize], net: &mut Net) -> Result<(), Diagnostic> {
    for entry in entries(drawing.net)? {
        match entry.name() {
            "doc" => net.doc = Some(text(entry, "value")?),
            "parameter" => net.parameters.push(parameter(entry)?),
            "policy" => net.policy = policy(entry)?,
            _ => common(entry, &mut net.label)?,
        }
    }

    for (place, node) in net.places.iter_mut().zip(&drawing.places) {
        for entry in entries(node.element)? {
            match (entry.name(), entry.attribute("formula")) {
                ("capacity", None) => place.capacity = Some(parse(entry, "value")?),
                ("capacity", Some(_)) => {
                    place.capacity = None;
                    place.formulas_mut().capacity = Some(formula(entry, "formula")?);
                }
                ("tokens", _) => {
                    place.tokens = 0;
                    place.formulas_mut().tokens = Some(formula(entry, "formula")?);
                }
                _ => common(entry, &mut place.label)?,
            }
        }
    }

    let mut inscriptions = Vec::new();
    for (transition, node) in net.transitions.iter_mut().zip(&drawing.transitions) {
        for entry in entries(node.element)? {
            match entry.name() {
                "inscription" => inscriptions.push(entry),
                _ => transition_entry(entry, transition)?,
            }
        }
    }

    for edge in &drawing.edges {
        entries(edge.element)?.next().map_or(Ok(()), |entry| Err(misplaced(entry)))?;
    }
    inscribe(&inscriptions, drawing, origins, &mut net.arcs)
}

fn transition_entry(entry: Element<'_>, transition: &mut Transition) -> Result<(), Diagnostic> {
    let stated = || formula(entry, "formula").map(Some);
    match (entry.name(), entry.attribute("formula")) {
        ("delay", _) => transition.delay = Some(delay(entry)?),
        ("law" | "mixture", _) => {
            transition.delay = None;
            transition.formulas_mut().delay = Some(delay_formula(entry)?);
        }
        ("priority", _) => transition.priority = parse(entry, "value")?,
        ("weight", None) => transition.weight = Some(parse(entry, "value")?),
        ("weight", Some(_)) => {
            transition.weight = None;
            transition.formulas_mut().weight = stated()?;
        }
        ("servers", None) if entry.attribute("value") == Some("infinite") => {
            transition.servers = Servers::Infinite;
        }
        ("servers", None) => transition.servers = Servers::Finite(parse(entry, "value")?),
        ("servers", Some(_)) => {
            transition.servers = Servers::ONE;
            transition.formulas_mut().servers = stated()?;
        }
        ("guard", _) => transition.formulas_mut().guard = stated()?,
        _ => common(entry, &mut transition.label)?,
    }
    Ok(())
}

/// Gives each arc the formula of the entry that names it.
fn inscribe(
    entries: &[Element<'_>],
    drawing: &Drawing<'_>,
    origins: &[usize],
    arcs: &mut [Arc],
) -> Result<(), Diagnostic> {
    if entries.is_empty() {
        return Ok(());
    }

    let ids = origins.iter().map(|&origin| drawing.edges[origin].element.attribute("id"));
    let mut unclaimed: HashMap<_, _> = ids.zip(arcs).collect();
    for &entry in entries {
        let arc = entry.attribute("arc").and_then(|id| unclaimed.remove(&Some(id)));
        let arc = arc.ok_or_else(|| unreadable(entry, "arc"))?;
        arc.weight = 1;
        arc.formula = Some(Box::new(formula(entry, "formula")?));
    }
    Ok(())
}

/// The children of `owner`'s blocks, which must all be of a version that this release knows.
fn entries(owner: Element<'_>) -> Result<impl Iterator<Item = Element<'_>>, Diagnostic> {
    let is_known = |block: &Element<'_>| matches!(block.attribute("version"), Some("1" | "2"));
    match tool_blocks(owner, TOOL).find(|block| !is_known(block)) {
        None => Ok(tool_blocks(owner, TOOL).flat_map(Element::children)),
        Some(block) => {
            let version = block.attribute("version").unwrap_or_default();
            let message = format!("this devsmith block has version `{version}`, not 1 or 2");
            Err(Diagnostic::new(VERSION, message)
                .at(&block.attribute_span("version"))
                .help("use a newer release of devsmith"))
        }
    }
}

/// An entry that a net, a place and a transition may all have.
fn common(entry: Element<'_>, label: &mut Option<String>) -> Result<(), Diagnostic> {
    match entry.name() {
        // The id has been used already, and is only checked here.
        "id" => text(entry, "value").map(drop),
        "label" => text(entry, "value").map(|text| *label = Some(text)),
        _ => Err(misplaced(entry)),
    }
}

fn parameter(entry: Element<'_>) -> Result<Variable, Diagnostic> {
    Ok(Variable {
        name: name(entry, "name")?,
        doc: entry.attribute("doc").map(|_| text(entry, "doc")).transpose()?,
        ty: Type::Named(name(entry, "type")?),
        value: entry.attribute("formula").map(|_| formula(entry, "formula")).transpose()?,
    })
}

fn policy(entry: Element<'_>) -> Result<Policy, Diagnostic> {
    let pair = |pair: Element<'_>| match pair.name() {
        "pair" => Ok((name(pair, "higher")?, name(pair, "lower")?)),
        _ => Err(misplaced(pair)),
    };
    let priority = match (entry.attribute("priority"), entry.children().next()) {
        (Some("order"), _) => {
            Priority::Order(entry.children().map(pair).collect::<Result<_, _>>()?)
        }
        (_, Some(child)) => return Err(misplaced(child)),
        (None | Some("rivals"), _) => Priority::Rivals,
        (Some("global"), _) => Priority::Global,
        _ => return Err(unreadable(entry, "priority")),
    };
    let choice = match entry.attribute("choice") {
        None | Some("race") => Choice::Race,
        Some("weight") => Choice::Weight,
        Some("routing") => Choice::Routing,
        _ => return Err(unreadable(entry, "choice")),
    };
    let loops = match entry.attribute("loops") {
        None | Some("keep") => Loops::Keep,
        Some("restart") => Loops::Restart,
        _ => return Err(unreadable(entry, "loops")),
    };
    Ok(Policy { priority, choice, loops })
}

fn delay_formula(entry: Element<'_>) -> Result<DelayFormula, Diagnostic> {
    if !entry.is("mixture") {
        return law(entry);
    }
    let parts = entry.children().map(|part| Ok((formula(part, "chance")?, law(part)?)));
    parts.collect::<Result<_, _>>().map(DelayFormula::Mixture)
}

fn law(entry: Element<'_>) -> Result<DelayFormula, Diagnostic> {
    let law =
        entry.attribute("name").and_then(Law::named).ok_or_else(|| unreadable(entry, "name"))?;
    let parameters = entry.children().map(|argument| formula(argument, "formula"));
    Ok(DelayFormula::Law { law, parameters: parameters.collect::<Result<_, _>>()? })
}

fn delay(entry: Element<'_>) -> Result<Delay, Diagnostic> {
    let get = |name: &str| parse(entry, name);
    let flag = |name: &str| entry.attribute(name).map_or(Ok(false), |_| parse(entry, name));

    Ok(match entry.attribute("law").unwrap_or_default() {
        "constant" => Delay::Constant(get("time")?),
        "interval" => Delay::Interval {
            earliest: get("earliest")?,
            latest: entry.attribute("latest").map(|_| get("latest")).transpose()?,
            open_start: flag("openStart")?,
            open_end: flag("openEnd")?,
        },
        "uniform" => Delay::Uniform { low: get("low")?, high: get("high")? },
        "exponential" => Delay::Exponential { rate: get("rate")? },
        "normal" => Delay::Normal { mean: get("mean")?, deviation: get("deviation")? },
        "lognormal" => Delay::Lognormal { mu: get("mu")?, sigma: get("sigma")? },
        "gamma" => Delay::Gamma { shape: get("shape")?, scale: get("scale")? },
        "weibull" => Delay::Weibull { shape: get("shape")?, scale: get("scale")? },
        "triangular" => {
            Delay::Triangular { low: get("low")?, mode: get("mode")?, high: get("high")? }
        }
        _ => return Err(unreadable(entry, "law")),
    })
}

fn parse<T: FromStr>(entry: Element<'_>, name: &str) -> Result<T, Diagnostic> {
    entry.attribute(name).and_then(|text| text.parse().ok()).ok_or_else(|| unreadable(entry, name))
}

fn formula(entry: Element<'_>, attribute: &str) -> Result<Expr, Diagnostic> {
    let at = entry.attribute_span(attribute);
    fragment::expression(&text(entry, attribute)?, &at).map_err(|error| *error)
}

fn name(entry: Element<'_>, attribute: &str) -> Result<Name, Diagnostic> {
    Ok(Name::new(text(entry, attribute)?, entry.attribute_span(attribute)))
}

/// An attribute in which `\u{…}` stands for a character that XML cannot hold.
fn text(entry: Element<'_>, attribute: &str) -> Result<String, Diagnostic> {
    let unescape = |written: &str| -> Option<String> {
        let mut pieces = written.split("\\u{");
        let mut text = pieces.next()?.to_owned();
        for piece in pieces {
            let (code, rest) = piece.split_once('}')?;
            text.push(char::from_u32(u32::from_str_radix(code, 16).ok()?)?);
            text.push_str(rest);
        }
        Some(text)
    };
    entry.attribute(attribute).and_then(unescape).ok_or_else(|| unreadable(entry, attribute))
}

fn misplaced(entry: Element<'_>) -> Diagnostic {
    let message = format!("`<{}>` does not belong in this devsmith block", entry.name());
    Diagnostic::new(SYNTAX, message).at(&entry.span())
}

fn unreadable(entry: Element<'_>, name: &str) -> Diagnostic {
    let message = format!("the `{name}` of this `<{}>` is missing or malformed", entry.name());
    Diagnostic::new(SYNTAX, message).at(&entry.attribute_span(name))
}
