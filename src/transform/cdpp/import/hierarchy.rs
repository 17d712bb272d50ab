//! Finds the model types, by following `components` down from `[top]`.

use super::clauses::{self, Address};
use super::ports::Ports;
use super::{Importer, ListedPart, TypeDraft, TypeKey};
use crate::diagnostic::codes::cdpp::{BAD_COMPONENT, ODDITY};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report};
use crate::model::Name;
use crate::model::cdpp::{Section, TOP};
use crate::transform::cdpp::library::FIRST_ID;
use crate::transform::cdpp::stock::{GRAPH_CLASS, GRAPH_SOURCE};

impl Importer<'_> {
    pub(super) fn find_types(&mut self, report: &mut Report) -> Outcome<()> {
        if self.sections.has(TOP) {
            return self.visit(&TOP.into(), &mut Vec::new(), report).map(drop);
        }

        let message =
            "the file has no `[top]` section, so its model is empty and CD++ will not load it";
        report.warn(Diagnostic::new(ODDITY, message).at(&self.sections.first().name.span));
        self.types.insert(TypeKey::Section(TOP.to_owned()), TypeDraft::default());
        Ok(())
    }

    /// Notes a coupled model or a cell space, with all that is in it.
    fn visit(
        &mut self,
        name: &Name,
        ancestors: &mut Vec<String>,
        report: &mut Report,
    ) -> Outcome<TypeKey> {
        self.check_descent(name, ancestors, report)?;
        let key = TypeKey::Section(name.to_string());
        if self.types.contains_key(&key) {
            return Ok(key);
        }

        let section = self.sections.of(name.as_str());
        let ports = Ports::declared(section);
        self.types.insert(key.clone(), TypeDraft { ports, ..TypeDraft::default() });
        if section.is_cell_space() {
            return Ok(key);
        }
        let cause = "CD++ ignores these keys of a coupled model, and they are left out";
        self.remark_on_other_keys(section, &["components", "in", "out", "link"], cause);

        ancestors.push(name.to_string());
        for (part_name, component) in clauses::components(section, report)? {
            let next_id = FIRST_ID + self.ids.len() as i64;
            self.ids.entry(part_name.clone()).or_insert(next_id);

            let model = self.type_of(&component, ancestors, report)?;
            let listed = component.name;
            self.types.entry(model.clone()).or_default().instances.push(listed.clone());
            self.types[&key].parts.insert(part_name, ListedPart { listed, model });
        }
        ancestors.pop();

        self.types[&key].links = clauses::links(section, report);
        Ok(key)
    }

    /// Refuses to go down into a model that is missing, contains itself, or lies too deep.
    fn check_descent(&self, name: &Name, ancestors: &[String], report: &mut Report) -> Outcome<()> {
        let deepest = report.limit(Limit::Nesting);
        let refusal = if !self.sections.has(name.as_str()) {
            Diagnostic::new(BAD_COMPONENT, format!("there is no section `[{name}]`"))
                .help("a component with no `@class` is a coupled model, defined by its section")
        } else if ancestors.contains(&name.text) {
            Diagnostic::new(BAD_COMPONENT, format!("`{name}` contains itself"))
        } else if ancestors.len() > deepest {
            Diagnostic::new(LIMIT, format!("models are nested more than {deepest} deep"))
                .help(Limit::Nesting.hint())
        } else {
            return Ok(());
        };
        Err(report.error(refusal.at(&name.span)))
    }

    fn type_of(
        &mut self,
        component: &Address,
        ancestors: &mut Vec<String>,
        report: &mut Report,
    ) -> Outcome<TypeKey> {
        let Some(class) = &component.at else {
            return self.visit(&component.name, ancestors, report);
        };

        let section = self.sections.of(component.name.as_str());
        match section.words(GRAPH_SOURCE).first() {
            Some(file) if class.text == GRAPH_CLASS => {
                let cause = "a DEVS graph takes no key but `source`, and these are left out";
                self.remark_on_other_keys(section, &[GRAPH_SOURCE], cause);
                Ok(TypeKey::Graph(file.to_string()))
            }
            _ => Ok(TypeKey::Class(class.to_string())),
        }
    }

    fn remark_on_other_keys(&mut self, section: &Section, known: &[&str], cause: &str) {
        for key in section.clauses.values().map(|clause| &clause.key) {
            if !known.contains(&key.as_str()) {
                self.remarks.add(ODDITY, cause, key.as_str(), &key.span);
            }
        }
    }
}
