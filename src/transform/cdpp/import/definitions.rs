//! Writes each model type as a component of the IR.

use std::collections::BTreeSet;

use super::clauses::Address;
use super::{Importer, ListedPart, TypeDraft, TypeKey, arguments};
use crate::diagnostic::{Outcome, Report};
use crate::model::Name;
use crate::model::cdpp::{CELL, CLASS, SECTIONS, TOP};
use crate::model::devs::{Body, Component, Direction, Endpoint, Member, Variable};
use crate::model::expr::{Argument, Expr, Type};
use crate::transform::cdpp::stock::PLACE;
use crate::transform::cdpp::{endpoint, part};

impl Importer<'_> {
    pub(super) fn define(
        &self,
        key: &TypeKey,
        model: &TypeDraft,
        report: &mut Report,
    ) -> Outcome<Component> {
        if let Some(given) = &model.given {
            return Ok(given.clone());
        }

        // What the IR has no form for goes into annotations, from which it can be written back.
        let mut annotations = model.ports.annotations();
        if *key == TypeKey::Section(TOP.to_owned()) {
            annotations.insert(SECTIONS.to_owned(), self.other_sections());
        }

        let mut parameters = Vec::new();
        let body = match key {
            TypeKey::Section(name) if self.sections.of(name).is_cell_space() => {
                annotations.insert(CELL.to_owned(), self.sections.of(name).text.clone());
                Body::Extern
            }
            TypeKey::Section(_) => Body::Coupled(self.members(model, report)?),
            TypeKey::Class(class) | TypeKey::Graph(class) => {
                annotations.insert(CLASS.to_owned(), class.clone());
                parameters = self.text_parameters(model);
                Body::Extern
            }
        };

        let ports = model.ports.declarations();
        Ok(Component { name: model.name.clone(), doc: None, parameters, ports, annotations, body })
    }

    /// The text of the sections that belong to no instance.
    fn other_sections(&self) -> String {
        let sections = self.sections.file.sections.iter();
        let others = sections.filter(|(name, _)| *name != TOP && !self.ids.contains_key(*name));
        others.map(|(_, section)| format!("\n[{}]\n{}\n", section.name, section.text)).collect()
    }

    /// The parameters of someone's own class: every key that one of its instances gives a value.
    fn text_parameters(&self, model: &TypeDraft) -> Vec<Variable> {
        let sections = model.instances.iter().map(|instance| self.sections.of(instance.as_str()));
        let keys: BTreeSet<_> = sections
            .flat_map(|section| &section.clauses)
            .filter(|(_, clause)| !clause.words.is_empty())
            .map(|(key, _)| key.as_str())
            .collect();

        let parameter = |key: &str| Variable {
            name: key.into(),
            doc: None,
            ty: Type::named("string"),
            value: Some(Expr::string("")),
        };
        keys.into_iter().map(parameter).collect()
    }

    fn members(&self, model: &TypeDraft, report: &mut Report) -> Outcome<Vec<Member>> {
        let mut members = Vec::new();
        for (name, listed) in &model.parts {
            members.push(self.part(name, listed, report)?);
        }

        for link @ [source, target] in &model.links {
            let [source_side, target_side] = Address::directions(link);
            members.push(Member::Coupling {
                from: self.endpoint(model, source, source_side),
                to: self.endpoint(model, target, target_side),
            });
        }
        Ok(members)
    }

    fn part(
        &self,
        name: &str,
        ListedPart { listed, model: key }: &ListedPart,
        report: &mut Report,
    ) -> Outcome<Member> {
        let model = &self.types[key];
        let section = self.sections.of(listed.as_str());
        let mut arguments = match (key, &model.given) {
            (TypeKey::Class(_), Some(class)) => arguments::of_stock_class(class, section, report)?,
            (TypeKey::Class(_), None) => arguments::of_own_class(section, report),
            _ => Vec::new(),
        };
        if model.name.text == PLACE {
            arguments.insert(0, Argument::named("id", Expr::int(self.ids[name])));
        }

        Ok(part(Name::new(name, listed.span.clone()), model.name.clone(), arguments))
    }

    /// One end of a link of `parent`, with the port under its name in the IR.
    fn endpoint(&self, parent: &TypeDraft, end: &Address, direction: Direction) -> Endpoint {
        let owner = match &end.at {
            Some(part) => &self.types[&parent.parts[part.as_str()].model],
            None => parent,
        };
        let port = &owner.ports.side(direction)[end.name.as_str()];
        endpoint(end.at.as_ref(), Name::new(port.as_str(), end.name.span.clone()))
    }
}
