//! The sorts, guards and inscriptions of symmetric nets.

mod sorts;
mod terms;

use std::collections::{HashMap, HashSet};

use super::PnmlFile;
use super::drawing::{Drawing, DrawnNode, Edge};
use super::label::Label;
use crate::diagnostic::codes::net::BAD_COLOUR;
use crate::diagnostic::{Diagnostic, Outcome};
use crate::model::coloured::{Colours, Domain, Inscription, Operator, Sort, SortId, Term};
use crate::model::net::{Arc, ArcKind, Count, Net};
use crate::read::xml::Element;

type Parsed<T> = Result<T, Diagnostic>;

/// Whether the net has high-level labels, whatever its `type` says.
pub(super) fn applies(drawing: &Drawing<'_>) -> bool {
    let is_typed = |node: &DrawnNode<'_>| {
        node.element.children().any(|label| {
            label.is("hlinitialMarking") || (label.is("type") && label.child("structure").is_some())
        })
    };
    drawing.places.iter().any(is_typed)
        || drawing.transitions.iter().any(|node| node.element.child("condition").is_some())
        || drawing.edges.iter().any(|edge| edge.element.child("hlinscription").is_some())
}

/// `net` has the plain counts, which stand where a place of one colour has no high-level label.
pub(super) fn read<'a>(
    drawing: &Drawing<'a>,
    origins: &[usize],
    net: &Net,
    file: &mut PnmlFile<'a, '_>,
) -> Outcome<Colours> {
    let mut reader = ColourReader::default();
    let own = drawing.labels.iter().filter(|label| label.is("declaration"));
    for &label in own.chain(&file.declarations) {
        reader.declare(label);
    }
    reader.note_partition_sorts(drawing.net);

    reader.net(drawing, origins, net).map_err(|diagnostic| file.report.error(diagnostic))?;
    Ok(reader.colours)
}

/// Declarations are read when first used, so their order is free and unused ones cannot fail.
#[derive(Default)]
struct ColourReader<'a> {
    colours: Colours,
    /// Sorts, partitions, variables and operators, by id.
    declarations: HashMap<(DeclarationKind, &'a str), Element<'a>>,
    /// For each constant, the enumeration or partition that lists it, and its index there.
    constants: HashMap<&'a str, (Element<'a>, usize)>,
    /// The partitions whose elements serve as colours, and not as sets of colours.
    partition_sorts: HashSet<&'a str>,
    /// The sorts already read, by [`Element::index`].
    domains: HashMap<usize, Domain>,
    variables: HashMap<&'a str, usize>,
    depth: usize,
    /// The number of terms made by expanding named operators.
    expanded: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum DeclarationKind {
    Sort,
    Variable,
    Operator,
}

impl<'a> ColourReader<'a> {
    /// Indexes what a `declaration` label declares, without reading any of it.
    fn declare(&mut self, label: Element<'a>) {
        for element in label.descendants() {
            let kind = match element.name() {
                "namedsort" | "partition" | "arbitrarysort" => Some(DeclarationKind::Sort),
                "variabledecl" => Some(DeclarationKind::Variable),
                "namedoperator" | "arbitraryoperator" => Some(DeclarationKind::Operator),
                _ => None,
            };
            if let Some(key) = kind.zip(element.attribute("id")) {
                self.declarations.insert(key, element);
            }

            for (index, constant) in sorts::constants(element).enumerate() {
                if let Some(id) = constant.attribute("id") {
                    self.constants.insert(id, (element, index));
                }
            }
        }
    }

    /// A partition serves as a sort if the net names it as one, maps to it, or orders its elements.
    fn note_partition_sorts(&mut self, net: Element<'a>) {
        for element in net.descendants() {
            match element.name() {
                "usersort" => self.partition_sorts.extend(element.attribute("declaration")),
                "partitionelementof" => {
                    self.partition_sorts.extend(element.attribute("refpartition"))
                }
                "ltp" | "gtp" => {
                    let operands = element.children().flat_map(Element::children);
                    let ids = operands.filter_map(|operand| operand.attribute("declaration"));
                    let partitions = ids.filter_map(|id| self.constants.get(id)?.0.attribute("id"));
                    self.partition_sorts.extend(partitions);
                }
                _ => {}
            }
        }
    }

    fn net(&mut self, drawing: &Drawing<'a>, origins: &[usize], net: &Net) -> Parsed<()> {
        for (index, (node, place)) in drawing.places.iter().zip(&net.places).enumerate() {
            let domain = match structure(node.element, "type")? {
                Some(sort) => self.domain(sort)?,
                None => vec![self.add_sort(Sort::Dot)],
            };
            self.colours.domains.push(domain);
            let marking = self.tokens(node.element, "hlinitialMarking", place.tokens, index)?;
            self.colours.markings.push(marking);
        }

        for (index, node) in drawing.transitions.iter().enumerate() {
            if let Some(condition) = structure(node.element, "condition")? {
                let guard = self.term(condition, None)?;
                self.colours.guards.insert(index, guard);
            }
        }

        for (arc, edge) in net.arcs.iter().zip(origins.iter().map(|&at| &drawing.edges[at])) {
            let inscription = self.inscription(arc, edge)?;
            self.colours.inscriptions.push(inscription);
        }
        Ok(())
    }

    fn inscription(&mut self, arc: &Arc, edge: &Edge<'a>) -> Parsed<Inscription> {
        let Edge { element, place, .. } = *edge;
        let term = structure(element, "hlinscription")?;

        // TAPAAL's inhibitor arcs are blind to colour, whichever one their inscription names.
        let is_tapaal =
            element.is("inhibitorArc") || element.attribute("type") == Some("tapnInhibitor");
        if arc.kind == ArcKind::Inhibitor && (is_tapaal || term.is_none()) {
            let number =
                term.and_then(|term| term.descendants().find(|part| part.is("numberconstant")));
            return number
                .map_or(Ok(arc.weight), |number| integer(number, "value"))
                .map(Inscription::Total);
        }

        let weight = if arc.kind == ArcKind::Reset { 0 } else { arc.weight };
        self.tokens(element, "hlinscription", weight, place).map(Inscription::Tokens)
    }

    /// The multiset in a label of `owner`, or else `plain` tokens of the only colour of `place`.
    fn tokens(
        &mut self,
        owner: Element<'a>,
        label: &str,
        plain: Count,
        place: usize,
    ) -> Parsed<Term> {
        if let Some(term) = structure(owner, label)? {
            return self.term(term, None);
        }

        let domain = &self.colours.domains[place];
        match plain {
            0 => Ok(Term::Apply(Operator::Add, Vec::new())),
            _ if self.colours.size(domain) == 1 => Ok(Term::All(domain.clone()).times(plain)),
            _ => {
                let name = owner.name();
                Err(bad(owner, format!("this `<{name}>` needs `<{label}>` to say which colours")))
            }
        }
    }

    fn add_sort(&mut self, sort: Sort) -> SortId {
        self.colours.sorts.push(sort);
        self.colours.sorts.len() - 1
    }

    /// The declaration that an attribute of `user` names.
    fn declaration(
        &self,
        kind: DeclarationKind,
        user: Element<'a>,
        attribute: &str,
    ) -> Parsed<Element<'a>> {
        let id = user.attribute(attribute).unwrap_or_default();
        let cause = match self.declarations.get(&(kind, id)) {
            None => "is not declared",
            Some(found) if found.is("arbitrarysort") => {
                "is an arbitrary sort, which lists no colours and cannot be unfolded"
            }
            Some(found) if found.is("arbitraryoperator") => {
                "is an arbitrary operator, which has no definition and cannot be unfolded"
            }
            Some(&found) => return Ok(found),
        };
        let diagnostic = Diagnostic::new(BAD_COLOUR, format!("`{id}` {cause}"));
        Err(diagnostic.at(&user.attribute_span(attribute)))
    }

    /// Runs one level of a recursive descent, which a declaration that uses itself would not end.
    fn nested<T>(
        &mut self,
        at: Element<'a>,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.depth == Term::MOST_DEPTH {
            let cause = "this is defined in terms of itself, or nests deeper than";
            return Err(bad(at, format!("{cause} {}", Term::MOST_DEPTH)));
        }

        self.depth += 1;
        let result = stacker::maybe_grow(64 << 10, 1 << 20, || read(self));
        self.depth -= 1;
        result
    }
}

/// What the label `name` means. Its text is only a comment, and cannot stand in for that.
fn structure<'a>(owner: Element<'a>, name: &str) -> Parsed<Option<Element<'a>>> {
    let Some(label) = owner.child(name) else { return Ok(None) };
    let meaning = label.child("structure").and_then(|structure| structure.children().next());
    let is_opaque = |child: Element<'_>| {
        !matches!(child.name(), "structure" | "text" | "value" | "graphics" | "toolspecific")
    };
    match Label::of(label) {
        Some(Label { text, .. }) if meaning.is_none() && text != "true" => {
            Err(bad(label, format!("`<{name}>` has the text `{text}`, but no `<structure>`")))
        }
        None if meaning.is_none() && label.children().any(is_opaque) => {
            Err(bad(label, format!("`<{name}>` is not empty, but has no `<structure>`")))
        }
        _ => Ok(meaning),
    }
}

fn first_child(element: Element<'_>) -> Parsed<Element<'_>> {
    element
        .children()
        .next()
        .ok_or_else(|| bad(element, format!("`<{}>` is empty", element.name())))
}

fn integer(element: Element<'_>, attribute: &str) -> Parsed<i64> {
    let value = element.attribute(attribute).and_then(|text| text.trim().parse().ok());
    value.ok_or_else(|| bad(element, format!("`{attribute}` must be a whole number here")))
}

fn bad(at: Element<'_>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(BAD_COLOUR, message).at(&at.span())
}
