//! From the sections of a `.ma` file to DEVS models.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use indexmap::IndexMap;

use super::links::{self, Address, Ports};
use super::stock::{self, PLACE, TRANSITION};
use super::{endpoint, part};
use crate::diagnostic::codes::cdpp::{BAD_COMPONENT, BAD_LINK, ODDITY, OWN_CLASS};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::{Diagnostic, Limit, Outcome, Remarks, Report};
use crate::model::cdpp::{CELL, CLASS, SECTIONS, Section, Sheet, folded, seconds};
use crate::model::devs::{Body, Component, Direction, Member, Variable};
use crate::model::expr::{Argument, Expr, Type};
use crate::model::unique::Namespace;
use crate::model::{Definition, Document, Name, Semantics};
use crate::program::builtin;

/// Reads the DEVS graph in a file into an atomic of the given name.
pub(crate) type ReadGraph<'a> = dyn FnMut(&Name, Name, &mut Report) -> Outcome<Component> + 'a;

const TOP: &str = "top";

/// What the instances of one model type have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    /// A coupled model or a cell space.
    Section(String),
    Class(String),
    /// A DEVS graph, by its file.
    Graph(String),
}

#[derive(Default)]
struct Kind {
    /// What its definition is called.
    name: Name,
    ports: Ports,
    instances: Vec<Name>,
    /// The definition of a stock class or a graph.
    given: Option<Component>,
    parts: IndexMap<String, (Address, Key)>,
    links: Vec<[Address; 2]>,
}

struct Import<'a> {
    sheet: &'a Sheet,
    /// What stands in for a section that the file lacks.
    blank: &'a Section,
    kinds: IndexMap<Key, Kind>,
    /// The number that CD++ gives each instance, which a place sends with its marking.
    ids: HashMap<String, i64>,
    remarks: Remarks,
}

/// The models of `sheet`. `library` is [`stock::LIBRARY`] read.
pub(crate) fn import(
    sheet: &Sheet,
    library: Document,
    read_graph: &mut ReadGraph<'_>,
    report: &mut Report,
) -> Outcome<Document> {
    let blank = Section::default();
    let mut import = Import {
        sheet,
        blank: &blank,
        kinds: IndexMap::new(),
        ids: HashMap::new(),
        remarks: Remarks::default(),
    };
    if sheet.sections.contains_key(TOP) {
        import.visit(&TOP.into(), &mut Vec::new(), report)?;
    } else {
        let message =
            "the file has no `[top]` section, so its model is empty and CD++ will not load it";
        report.warn(Diagnostic::new(ODDITY, message).at(&sheet.sections[0].name.span));
        import.kinds.insert(Key::Section(TOP.to_owned()), Kind::default());
    }
    import.name_kinds(&library, read_graph, report)?;
    import.infer_ports(report)?;
    import.choose_stock(&library, report)?;
    import.kinds.values_mut().for_each(|kind| kind.ports.separate());

    let mut document =
        Document { main: Some(TOP.into()), semantics: Semantics::Classic, ..Document::default() };
    if import.kinds.contains_key(&Key::Class(TRANSITION.to_ascii_lowercase())) {
        document
            .definitions
            .extend(library.definitions.into_iter().filter(|helper| !helper.is_model()));
    }
    for (key, kind) in import.kinds.iter().rev() {
        document.definitions.push(Definition::Component(import.component(key, kind, report)?));
    }
    import.remarks.report(report);
    report.checkpoint().map(|()| document)
}

impl<'a> Import<'a> {
    fn section(&self, name: &str) -> &'a Section {
        self.sheet.sections.get(name).unwrap_or(self.blank)
    }

    /// Notes a coupled model or a cell space with all that is in it. `within` has its ancestors.
    fn visit(&mut self, name: &Name, within: &mut Vec<String>, report: &mut Report) -> Outcome<()> {
        let key = Key::Section(name.to_string());
        let fault = if !self.sheet.sections.contains_key(name.as_str()) {
            let missing = Diagnostic::new(BAD_COMPONENT, format!("there is no section `[{name}]`"));
            Some(
                missing.help(
                    "a component with no `@class` is a coupled model, defined by its section",
                ),
            )
        } else if within.contains(&name.text) {
            Some(Diagnostic::new(BAD_COMPONENT, format!("`{name}` contains itself")))
        } else {
            let most = report.limit(Limit::Nesting);
            (within.len() > most).then(|| {
                Diagnostic::new(LIMIT, format!("models are nested more than {most} deep"))
                    .help(Limit::Nesting.hint())
            })
        };
        if let Some(fault) = fault {
            return Err(report.error(fault.at(&name.span)));
        } else if self.kinds.contains_key(&key) {
            return Ok(());
        }
        let section = self.section(name.as_str());
        self.kinds.insert(key.clone(), Kind { ports: Ports::declared(section), ..Kind::default() });
        if section.is_cell_space() {
            return Ok(());
        }
        for entry in section.entries.values() {
            if !["components", "in", "out", "link"].contains(&entry.key.as_str()) {
                let cause = "CD++ ignores these keys of a coupled model, and they are left out";
                self.remarks.add(ODDITY, cause, entry.key.as_str(), &entry.key.span);
            }
        }
        within.push(name.to_string());
        for (own, component) in links::components(section, report)? {
            let id = self.ids.len() as i64 + 2;
            self.ids.entry(own.clone()).or_insert(id);
            let of = match (
                &component.at,
                self.section(component.name.as_str()).words("source").first(),
            ) {
                (Some(class), Some(file)) if class.text == "ggad" => Key::Graph(file.to_string()),
                (Some(class), _) => Key::Class(class.to_string()),
                (None, _) => self
                    .visit(&component.name, within, report)
                    .map(|()| Key::Section(component.name.to_string()))?,
            };
            if let Key::Graph(_) = of {
                let entries = self.section(component.name.as_str()).entries.values();
                for Name { text, span } in
                    entries.map(|entry| &entry.key).filter(|key| key.text != "source")
                {
                    let cause = "a DEVS graph takes no key but `source`, and these are left out";
                    self.remarks.add(ODDITY, cause, text, span);
                }
            }
            self.kinds.entry(of.clone()).or_default().instances.push(component.name.clone());
            self.kinds[&key].parts.insert(own, (component, of));
        }
        within.pop();
        self.kinds[&key].links = links::links(section, report);
        Ok(())
    }

    /// Gives each model type a name of its own, and reads the graphs.
    fn name_kinds(
        &mut self,
        library: &Document,
        read_graph: &mut ReadGraph<'_>,
        report: &mut Report,
    ) -> Outcome<()> {
        let mut names = Namespace::default();
        let built_in = builtin::functions()
            .map(|(name, _)| name)
            .chain(["bool", "now", "elapsed", "inf", "pi"]);
        built_in.for_each(|name| names.reserve(name));
        library.definitions.iter().for_each(|definition| names.reserve(definition.name().as_str()));
        for (key, kind) in &mut self.kinds {
            let first = kind
                .instances
                .first()
                .cloned()
                .unwrap_or_else(|| self.sheet.sections[0].name.clone());
            let wanted = match key {
                Key::Section(name) | Key::Class(name) => name.clone(),
                Key::Graph(_) => format!("{first}_graph"),
            };
            kind.name = Name::new(names.claim(&wanted), first.span);
            if let Key::Graph(_) = key {
                let file = &self.sheet.sections[&first.text].words("source")[0];
                kind.given = Some(read_graph(file, kind.name.clone(), report)?);
            }
        }
        Ok(())
    }

    /// Gives the classes the ports that links name, and drops the links that can carry nothing.
    fn infer_ports(&mut self, report: &mut Report) -> Outcome<()> {
        for parent in 0..self.kinds.len() {
            let mut links = std::mem::take(&mut self.kinds[parent].links);
            links.retain(|link| self.admit(parent, link, report));
            self.kinds[parent].links = links;
            report.unless_full()?;
        }
        report.checkpoint()
    }

    fn admit(&mut self, parent: usize, link: &[Address; 2], report: &mut Report) -> bool {
        let mut ends = Vec::new();
        let mut flaw = link
            .iter()
            .all(|end| end.at.is_none())
            .then_some("join two ports of one coupled model");
        for (Address { name, at }, outside, inside) in
            [(&link[0], Direction::Out, Direction::In), (&link[1], Direction::In, Direction::Out)]
        {
            let Some(at) = at else {
                ends.push((parent, name, inside, outside));
                continue;
            };
            let parts = &self.kinds[parent].parts;
            match parts.get(at.as_str()).and_then(|(_, key)| self.kinds.get_index_of(key)) {
                Some(kind) => ends.push((kind, name, outside, inside)),
                None if self.ids.contains_key(at.as_str()) || at.text == TOP => {
                    flaw = Some("reach into another level")
                }
                None if self.sheet.sections.contains_key(at.as_str()) => {
                    flaw = Some("name a section that is no component")
                }
                None => {
                    let message = format!("the link names `{at}`, and there is no such component");
                    report.error(
                        Diagnostic::new(BAD_LINK, message)
                            .at(&at.span)
                            .suggest(at.as_str(), parts.keys().map(String::as_str)),
                    );
                    return false;
                }
            }
        }
        let mut undeclared = Vec::new();
        for &(kind, name, direction, opposite) in &ends {
            let Some((Key::Section(_), Kind { ports, .. })) = self.kinds.get_index(kind) else {
                continue;
            };
            if !ports.side(direction).contains_key(name.as_str()) {
                if ports.side(opposite).contains_key(name.as_str()) {
                    flaw = Some("run against the direction of a port");
                }
                undeclared.push(name);
            }
        }
        if let Some(flaw) = flaw {
            let shown = |end: &Address| {
                end.at.iter().fold(end.name.to_string(), |port, at| format!("{port}@{at}"))
            };
            let cause = format!("these links {flaw}, and are left out");
            self.remarks.add(
                ODDITY,
                &cause,
                &format!("{} {}", shown(&link[0]), shown(&link[1])),
                &link[0].name.span,
            );
            return false;
        }
        for name in undeclared {
            self.remarks.add(
                ODDITY,
                "links name ports that are not declared, which CD++ refuses; they were added",
                name.as_str(),
                &name.span,
            );
        }
        ends.into_iter()
            .for_each(|(kind, name, direction, _)| self.kinds[kind].ports.add(name, direction));
        true
    }

    /// Takes a class for the stock one of its name, unless its use shows that it is someone's own.
    fn choose_stock(&mut self, library: &Document, report: &mut Report) -> Outcome<()> {
        for (key, kind) in &mut self.kinds {
            let stock = stock::components(library)
                .find(|stock| *key == Key::Class(stock.name.text.to_ascii_lowercase()));
            let Some(model) = stock.or(kind.given.as_ref()) else { continue };
            let used = kind.ports.declarations().into_iter();
            let mut strange = used.filter(|used| {
                !model
                    .ports
                    .iter()
                    .any(|port| (&port.name, port.direction) == (&used.name, used.direction))
            });
            let is_certain =
                stock.is_none_or(|stock| [PLACE, TRANSITION].contains(&stock.name.as_str()));
            let fits = |instance: &Name| {
                stock::accepts(
                    model.name.as_str(),
                    self.sheet.sections.get(instance.as_str()).unwrap_or(self.blank),
                )
            };
            match strange.next() {
                Some(port) if is_certain => {
                    let side = if port.direction == Direction::In { "input" } else { "output" };
                    let message = format!("`{}` has no {side} `{}`", model.name, port.name);
                    report.error(Diagnostic::new(BAD_LINK, message).at(&port.name.span));
                }
                None if kind.instances.iter().all(fits) => {
                    kind.name.text = model.name.to_string();
                    kind.given = Some(model.clone());
                }
                _ => {
                    let cause = "these classes lack a parameter of the stock one, or have other ports, and are read as extern";
                    self.remarks.add(OWN_CLASS, cause, model.name.as_str(), &kind.name.span);
                }
            }
        }
        report.checkpoint()
    }

    fn component(&self, key: &Key, kind: &Kind, report: &mut Report) -> Outcome<Component> {
        if let Some(given) = &kind.given {
            return Ok(given.clone());
        }
        let mut annotations = kind.ports.annotations();
        let mut parameters = Vec::new();
        let body = match key {
            Key::Section(name) if self.section(name).is_cell_space() => {
                annotations.insert(CELL.to_owned(), self.section(name).text.clone());
                Body::Extern
            }
            Key::Section(_) => Body::Coupled(self.members(kind, report)?),
            Key::Class(class) | Key::Graph(class) => {
                annotations.insert(CLASS.to_owned(), class.clone());
                let sections =
                    kind.instances.iter().map(|instance| self.section(instance.as_str()));
                let keys: BTreeSet<&String> = sections
                    .flat_map(|section| &section.entries)
                    .filter(|(_, entry)| !entry.words.is_empty())
                    .map(|(key, _)| key)
                    .collect();
                parameters.extend(keys.into_iter().map(|key| Variable {
                    name: key.as_str().into(),
                    doc: None,
                    ty: Type::named("string"),
                    value: Some(Expr::string("")),
                }));
                Body::Extern
            }
        };
        if *key == Key::Section(TOP.to_owned()) {
            annotations.insert(SECTIONS.to_owned(), self.other_sections());
        }
        Ok(Component {
            name: kind.name.clone(),
            doc: None,
            parameters,
            ports: kind.ports.declarations(),
            annotations,
            body,
        })
    }

    fn other_sections(&self) -> String {
        let own: HashSet<&str> = self.ids.keys().map(String::as_str).chain([TOP]).collect();
        let others = self.sheet.sections.iter().filter(|(name, _)| !own.contains(name.as_str()));
        others.map(|(_, section)| format!("\n[{}]\n{}\n", section.name, section.text)).collect()
    }

    fn members(&self, kind: &Kind, report: &mut Report) -> Outcome<Vec<Member>> {
        let mut members = Vec::new();
        for (name, (component, key)) in &kind.parts {
            let (of, section) = (&self.kinds[key], self.section(component.name.as_str()));
            let mut arguments = match (key, &of.given) {
                (Key::Class(_), Some(class)) => {
                    let is_default = |given: &Argument| {
                        class.parameters.iter().any(|own| {
                            given.name.as_ref() == Some(&own.name)
                                && own.value.as_ref() == Some(&given.value)
                        })
                    };
                    stock::arguments(class.name.as_str(), section, report)?
                        .into_iter()
                        .filter(|given| !is_default(given))
                        .collect()
                }
                (Key::Class(_), None) => texts(section, report),
                _ => Vec::new(),
            };
            if of.name.text == PLACE {
                arguments.insert(0, Argument::named("id", Expr::int(self.ids[name])));
            }
            members.push(part(
                Name::new(name, component.name.span.clone()),
                of.name.clone(),
                arguments,
            ));
        }
        let end = |Address { name, at }: &Address, outside: Direction, inside: Direction| {
            let side = match at {
                Some(at) => self.kinds[&kind.parts[at.as_str()].1].ports.side(outside),
                None => kind.ports.side(inside),
            };
            endpoint(at.as_ref(), Name::new(side[name.as_str()].as_str(), name.span.clone()))
        };
        members.extend(kind.links.iter().map(|[from, to]| Member::Coupling {
            from: end(from, Direction::Out, Direction::In),
            to: end(to, Direction::In, Direction::Out),
        }));
        Ok(members)
    }
}

/// The parameters of someone's own class, which only its C++ gives a meaning.
fn texts(section: &Section, report: &mut Report) -> Vec<Argument> {
    let mut arguments = BTreeMap::new();
    for (key, entry) in &section.entries {
        let Some(first) = entry.words.first().map(folded) else { continue };
        if first.text.matches(':').count() >= 2 && seconds(first.as_str()).is_none() {
            let message = format!(
                "`{first}` is no time of the form h:m:s:ms, and CD++ would misread it as one"
            );
            report.warn(Diagnostic::new(ODDITY, message).at(&first.span));
        }
        arguments.insert(key, Argument::named(key, Expr::string(&stock::joined(entry))));
    }
    arguments.into_values().collect()
}
