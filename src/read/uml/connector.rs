//! The inside of a class: parts, and the connectors between their ports.

use std::collections::{HashMap, HashSet};

use super::UmlReader;
use super::code::{Body, body_of};
use super::xmi::{annotation, doc, has, metaclass, name_or, value};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::{DROPPED, SYNTAX};
use crate::model::Name;
use crate::model::devs::Member;
use crate::model::expr::{Argument, Expr, ExprKind};
use crate::model::uml::{Connector, Enclosure, End, Part};
use crate::read::devs::fragment;
use crate::read::xml::Element;

impl<'a> UmlReader<'a> {
    pub(super) fn structure(&mut self, class: usize, element: Element<'a>) {
        let written = self.members(element, "Connector");
        let (parts, positions) = self.parts(element, &written);

        let mut connectors = Vec::new();
        for connector in written {
            let ends =
                connector.children_named("end").map(|end| self.end(end, class, &parts, &positions));
            let Some(ends) = ends.collect::<Option<Vec<_>>>() else {
                let cause = "a connector that does not join ports is left out";
                self.xmi.remark(DROPPED, cause, connector);
                continue;
            };
            if ends.len() < 2 {
                self.xmi.broken(connector, "has fewer than two ends");
            }

            // A connector with more than two ends joins each pair of them.
            let name = name_or(connector, "connector");
            for (at, first) in ends.iter().enumerate() {
                for second in &ends[at + 1..] {
                    connectors.push(Connector {
                        name: name.clone(),
                        ends: [first.clone(), second.clone()],
                        enclosures: self.enclosures(connector),
                    });
                }
            }
        }

        self.model.classes[class].parts = parts;
        self.model.classes[class].connectors = connectors;
    }

    /// The parts of a class, and the position among them of each property's index.
    fn parts(
        &self,
        class: Element<'a>,
        connectors: &[Element<'a>],
    ) -> (Vec<Part>, HashMap<usize, usize>) {
        let ends = connectors.iter().flat_map(|connector| connector.children_named("end"));
        let connected: HashSet<_> = ends
            .flat_map(|end| self.xmi.known_targets(end, "partWithPort"))
            .map(Element::index)
            .collect();

        let mut parts = Vec::new();
        let mut positions = HashMap::new();
        for property in self.members(class, "Property") {
            let Some(of) = self.class_of(property) else { continue };
            let is_composite = value(property, "aggregation") == Some("composite");
            if is_composite || connected.contains(&property.index()) {
                positions.insert(property.index(), parts.len());
                parts.push(self.part(property, of));
            } else {
                let cause = "an attribute that only refers to another object is left out";
                self.xmi.remark(DROPPED, cause, property);
            }
        }
        (parts, positions)
    }

    fn part(&self, element: Element<'a>, class: usize) -> Part {
        let fallback = self.model.classes[class].name.as_str();
        Part {
            name: annotation(element, "name").unwrap_or_else(|| name_or(element, fallback)),
            doc: doc(element),
            class,
            size: self.size(element),
            index: annotation(element, "index"),
            arguments: self.arguments(element).unwrap_or_default(),
            enclosures: self.enclosures(element),
        }
    }

    fn arguments(&self, part: Element<'a>) -> Option<Vec<Argument>> {
        let default = part.child("defaultValue")?;
        let Some(Body::Devs(code)) = body_of(default) else {
            self.xmi.remark(DROPPED, "the default value of a part is left out", part);
            return None;
        };

        match self.xmi.parsed(default, fragment::expression(code.as_str(), &code.span))?.kind {
            ExprKind::Call { arguments, .. } => Some(arguments),
            _ => {
                let what = "the part's type with arguments, as in `Server(service = 1.0)`";
                self.expected(default, &code, what)
            }
        }
    }

    /// One end of a connector of `class`, unless it is at no port.
    fn end(
        &self,
        element: Element<'a>,
        class: usize,
        parts: &[Part],
        positions: &HashMap<usize, usize>,
    ) -> Option<End> {
        if !has(element, "role") {
            self.xmi.broken(element, "has no role");
        }
        let role =
            self.xmi.target(element, "role").filter(|role| metaclass(*role) == "Port")?.index();

        let part = if has(element, "partWithPort") {
            Some(*positions.get(&self.xmi.target(element, "partWithPort")?.index())?)
        } else if self.ports[class].contains_key(&role) {
            None
        } else {
            // Enterprise Architect leaves the part out, which is clear if only one has the port.
            let mut owners =
                (0..parts.len()).filter(|at| self.ports[parts[*at].class].contains_key(&role));
            Some(owners.next().filter(|_| owners.next().is_none())?)
        };
        let port = *self.ports[part.map_or(class, |part| parts[part].class)].get(&role)?;

        // Constraints on the end pick one element of a part array or a port array.
        let mut end = End { part, port, ..End::default() };
        for code in self.rules(element) {
            let parsed =
                self.xmi.parsed(element, fragment::expression(code.as_str(), &code.span))?;
            match parsed.kind {
                ExprKind::Index { list, index } if *list == Expr::name("part") => {
                    end.part_index = Some(*index)
                }
                ExprKind::Index { list, index } if *list == Expr::name("port") => {
                    end.port_index = Some(*index)
                }
                _ => return self.expected(element, &code, "`part[…]` or `port[…]`"),
            }
        }
        Some(end)
    }

    /// The `if` and `for` blocks that a part or a connector stands in, which its constraints state.
    fn enclosures(&self, element: Element<'a>) -> Vec<Enclosure> {
        let enclosure = |code: Name| -> Option<Enclosure> {
            let expression =
                |text: &str| self.xmi.parsed(element, fragment::expression(text, &code.span));
            match code.text.split_once(' ') {
                Some(("if", condition)) => expression(condition).map(Enclosure::If),
                Some(("unless", condition)) => expression(condition).map(Enclosure::Unless),
                _ => {
                    // With an empty body, the head of a `for` parses as a member.
                    let members = fragment::members(&format!("{code} {{}}"), &code.span);
                    match self.xmi.parsed(element, members)?.pop() {
                        Some(Member::For { variable, over, .. }) => {
                            Some(Enclosure::For(variable, over))
                        }
                        _ => self.expected(element, &code, "`if`, `unless` or `for`"),
                    }
                }
            }
        };
        self.rules(element).filter_map(enclosure).collect()
    }

    /// The `devs` code of the constraints on an element.
    fn rules(&self, element: Element<'a>) -> impl Iterator<Item = Name> {
        let constraints = self.constraints.get(&element.index()).into_iter().flatten();
        constraints.filter_map(|constraint| match body_of(constraint.child("specification")?)? {
            Body::Devs(code) => Some(code),
            Body::Foreign(_) => None,
        })
    }

    fn expected<T>(&self, element: Element<'a>, code: &Name, what: &str) -> Option<T> {
        self.xmi.fault(element, Diagnostic::new(SYNTAX, format!("expected {what}")).at(&code.span));
        None
    }
}
