//! Checks the links. A `.ma` declares no port of an atomic class, so they also give it its ports.

use super::clauses::Address;
use super::{Importer, TypeKey};
use crate::diagnostic::codes::cdpp::{BAD_LINK, ODDITY};
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::Name;
use crate::model::cdpp::TOP;
use crate::model::devs::Direction;

/// A port that a link needs a model type to have.
struct PortUse<'a> {
    /// A position in [`Importer::types`].
    model: usize,
    name: &'a Name,
    direction: Direction,
}

/// Whose port one end of a link names.
enum Owner {
    Model(usize),
    /// Something that the link cannot reach, with the words that say why.
    OutOfReach(&'static str),
}

impl Importer<'_> {
    /// Gives the classes the ports that links name, and drops the links that can carry nothing.
    pub(super) fn infer_ports(&mut self, report: &mut Report) -> Outcome<()> {
        for parent in 0..self.types.len() {
            let mut links = std::mem::take(&mut self.types[parent].links);
            links.retain(|link| self.admit(parent, link, report).unwrap_or(false));
            self.types[parent].links = links;
            report.unless_full()?;
        }
        report.checkpoint()
    }

    /// Whether a link of `parent` is kept. If so, the ports at its ends now exist.
    fn admit(&mut self, parent: usize, link: &[Address; 2], report: &mut Report) -> Outcome<bool> {
        let [source, target] = link;

        // Of several flaws, the last one found is reported.
        let mut flaw = None;
        if source.at.is_none() && target.at.is_none() {
            flaw = Some("join two ports of one coupled model");
        }

        let mut uses = Vec::new();
        for (end, direction) in link.iter().zip(Address::directions(link)) {
            match self.owner(parent, end, report)? {
                Owner::Model(model) => uses.push(PortUse { model, name: &end.name, direction }),
                Owner::OutOfReach(why) => flaw = Some(why),
            }
        }

        let undeclared: Vec<_> = uses.iter().filter(|port| self.is_undeclared(port)).collect();
        if undeclared.iter().any(|port| self.types[port.model].ports.has(port.name)) {
            flaw = Some("run against the direction of a port");
        }

        if let Some(flaw) = flaw {
            let cause = format!("these links {flaw}, and are left out");
            self.remarks.add(ODDITY, &cause, &format!("{source} {target}"), &source.name.span);
            return Ok(false);
        }

        for PortUse { name, .. } in undeclared {
            let cause =
                "links name ports that are not declared, which CD++ refuses; they were added";
            self.remarks.add(ODDITY, cause, name.as_str(), &name.span);
        }
        for PortUse { model, name, direction } in uses {
            self.types[model].ports.add(name, direction);
        }
        Ok(true)
    }

    fn owner(&self, parent: usize, end: &Address, report: &mut Report) -> Outcome<Owner> {
        let Some(name) = &end.at else { return Ok(Owner::Model(parent)) };
        let parts = &self.types[parent].parts;
        let model = parts.get(name.as_str()).and_then(|part| self.types.get_index_of(&part.model));

        if let Some(model) = model {
            Ok(Owner::Model(model))
        } else if self.ids.contains_key(name.as_str()) || name.text == TOP {
            Ok(Owner::OutOfReach("reach into another level"))
        } else if self.sections.has(name.as_str()) {
            Ok(Owner::OutOfReach("name a section that is no component"))
        } else {
            let message = format!("the link names `{name}`, and there is no such component");
            let unknown = Diagnostic::new(BAD_LINK, message).at(&name.span);
            Err(report.error(unknown.suggest(name.as_str(), parts.keys().map(String::as_str))))
        }
    }

    /// Whether the port is missing from a model that lists its ports, as only sections do.
    fn is_undeclared(&self, port: &PortUse<'_>) -> bool {
        match self.types.get_index(port.model) {
            Some((TypeKey::Section(_), model)) => {
                !model.ports.side(port.direction).contains_key(port.name.as_str())
            }
            _ => false,
        }
    }
}
