//! Warnings for a label that is given more than once, where only one is read.

use super::PnmlFile;
use super::drawing::Drawing;
use super::label::{Label, is_read_block};
use crate::read::xml::Element;

pub(super) fn note<'a>(drawing: &Drawing<'a>, file: &mut PnmlFile<'a, '_>) {
    let cause = |name| format!("`{name}` is given more than once, and only one is read");
    let mut finder =
        RepeatFinder { is_renew: drawing.is_renew(), seen: Vec::new(), repeats: Vec::new() };

    for node in drawing.places.iter().chain(&drawing.transitions) {
        finder.search(node.element);
        for (name, label) in finder.repeats.drain(..) {
            file.unmodelled(&cause(name), node.id.as_str(), label);
        }
    }

    for edge in &drawing.edges {
        finder.search(edge.element);
        for (name, label) in finder.repeats.drain(..) {
            file.unmodelled(&cause(name), &drawing.describe(edge), label);
        }
    }
}

struct RepeatFinder<'a> {
    is_renew: bool,
    /// What the node or arc has so far: each name, with its tool if it is in a block.
    seen: Vec<(&'a str, Option<&'a str>)>,
    repeats: Vec<(&'a str, Element<'a>)>,
}

impl<'a> RepeatFinder<'a> {
    fn search(&mut self, owner: Element<'a>) {
        self.seen.clear();
        for label in owner.children() {
            match label.name() {
                "toolspecific" if is_read_block(label) => self.block(label),
                // Renew lets a place or an arc have several lists of tokens, and means them all.
                "initialMarking" | "marking" | "inscription" if self.is_renew => {}
                "initialMarking" | "marking" => {
                    self.label("initialMarking", label, Label::attribute(owner, "initialMarking"));
                }
                "inscription" => {
                    self.label("inscription", label, Label::attribute(owner, "weight"))
                }
                name @ ("capacity" | "priority" | "finalMarking") => {
                    self.label(name, label, Label::attribute(owner, name));
                }
                name @ ("name" | "type" | "hlinitialMarking" | "hlinscription" | "condition"
                | "delay" | "rate" | "timed" | "infiniteServer") => self.label(name, label, None),
                _ => {}
            }
        }
    }

    /// `attribute` is the same label, as another dialect writes it.
    fn label(&mut self, name: &'a str, label: Element<'a>, attribute: Option<Label<'a>>) {
        self.count(None, name, label);

        let differs = |one: Label<'_>| Label::of(label).is_some_and(|other| one.text != other.text);
        let has_two = |content| label.children_named(content).nth(1).is_some();
        let has_several_children = label.children().nth(1).is_some();
        if attribute.is_some_and(differs)
            || (has_several_children && ["text", "value", "structure"].into_iter().any(has_two))
        {
            self.repeats.push((name, label));
        }
    }

    fn block(&mut self, block: Element<'a>) {
        #[rustfmt::skip]
        const SETTINGS: [&str; 18] = [
            "id", "label", "capacity", "delay", "priority", "weight", "time", "timeUnit",
            "probability", "processingTime", "distributionType", "distributionParameters",
            "invisible", "tokens", "servers", "guard", "law", "mixture",
        ];

        let tool = block.attribute("tool");
        for setting in block.children() {
            let name = setting.attribute("key").unwrap_or(setting.name());
            if SETTINGS.contains(&name) {
                self.count(tool, name, setting);
            }
        }
    }

    fn count(&mut self, tool: Option<&'a str>, name: &'a str, element: Element<'a>) {
        if self.seen.contains(&(name, tool)) {
            self.repeats.push((name, element));
        } else {
            self.seen.push((name, tool));
        }
    }
}
