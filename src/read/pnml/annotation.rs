//! devsmith's own `toolspecific` block, as `docs/net-formats.md` defines it.

use std::str::FromStr;

use super::drawing::Drawing;
use super::label::{tool_blocks, tool_child};
use crate::diagnostic::codes::general::{SYNTAX, VERSION};
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::Delay;
use crate::model::net::Net;
use crate::read::xml::Element;

const TOOL: &str = "devsmith";

/// The id of a node or net whose `id` attribute had to differ from it.
pub(super) fn id(owner: Element<'_>) -> Option<String> {
    text(tool_child(owner, TOOL, "id")?).ok()
}

/// Applies the blocks of the net and its nodes. They overrule the labels beside them.
pub(super) fn read(drawing: &Drawing<'_>, net: &mut Net, report: &mut Report) -> Outcome<()> {
    apply(drawing, net).map_err(|diagnostic| report.error(diagnostic))
}

fn apply(drawing: &Drawing<'_>, net: &mut Net) -> Result<(), Diagnostic> {
    for entry in entries(drawing.net)? {
        match entry.name() {
            "doc" => net.doc = Some(text(entry)?),
            _ => common(entry, &mut net.label)?,
        }
    }

    for (place, node) in net.places.iter_mut().zip(&drawing.places) {
        for entry in entries(node.element)? {
            match entry.name() {
                "capacity" => place.capacity = Some(parse(entry, "value")?),
                _ => common(entry, &mut place.label)?,
            }
        }
    }

    for (transition, node) in net.transitions.iter_mut().zip(&drawing.transitions) {
        for entry in entries(node.element)? {
            match entry.name() {
                "delay" => transition.delay = Some(delay(entry)?),
                "priority" => transition.priority = parse(entry, "value")?,
                "weight" => transition.weight = Some(parse(entry, "value")?),
                _ => common(entry, &mut transition.label)?,
            }
        }
    }
    Ok(())
}

/// The children of `owner`'s blocks, which must all be of a version that this release knows.
fn entries(owner: Element<'_>) -> Result<impl Iterator<Item = Element<'_>>, Diagnostic> {
    let mut blocks = tool_blocks(owner, TOOL).peekable();
    if blocks.peek().is_some()
        && let Some(block) =
            tool_blocks(owner, TOOL).find(|block| !block.attribute_is("version", "1"))
    {
        let version = block.attribute("version").unwrap_or_default();
        let message = format!("this devsmith block has version `{version}`, not 1");
        return Err(Diagnostic::new(VERSION, message)
            .at(&block.attribute_span("version"))
            .help("use a newer release of devsmith"));
    }
    Ok(blocks.flat_map(Element::children))
}

/// An entry that a net, a place and a transition may all have.
fn common(entry: Element<'_>, label: &mut Option<String>) -> Result<(), Diagnostic> {
    match entry.name() {
        // The id has been used already, and is only checked here.
        "id" => text(entry).map(drop),
        "label" => text(entry).map(|text| *label = Some(text)),
        other => {
            let message = format!("`<{other}>` does not belong in this devsmith block");
            Err(Diagnostic::new(SYNTAX, message).at(&entry.span()))
        }
    }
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

/// The `value` attribute, in which `\u{…}` stands for a character that XML cannot hold.
fn text(entry: Element<'_>) -> Result<String, Diagnostic> {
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
    entry.attribute("value").and_then(unescape).ok_or_else(|| unreadable(entry, "value"))
}

fn unreadable(entry: Element<'_>, name: &str) -> Diagnostic {
    let message = format!("the `{name}` of this `<{}>` is missing or malformed", entry.name());
    Diagnostic::new(SYNTAX, message).at(&entry.attribute_span(name))
}
