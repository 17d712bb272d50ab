//! Checks an OOPN, and compiles it to the table that `runtime::oopn::code` loads.
//!
//! PNtalk is typed at run time, and published models have faults in parts that never run. So what
//! would only stop a run that reaches it is a warning here.

mod ports;
mod rule;

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

pub(super) use self::ports::OpenPorts;
use self::rule::RuleBuilder;
use super::{Checker, unique};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::oopn::{
    BAD_SUPERCLASS, MALFORMED_CLASS, NO_PARAMETER_PLACE, PORT_ACTION,
};
use crate::diagnostic::{Code, Diagnostic, Outcome, Report, Source, Span};
use crate::model::Name;
use crate::model::oopn::{
    Class, Method, Net, Oopn, Place, RETURN_PLACE, ROOT_CLASS, SyncPort, Term,
};
use crate::read::pntalk;
use crate::runtime::oopn::primitive::{CLASSES, COMMANDS, QUERIES};
use crate::runtime::values::data::Data;
use crate::write;

const DEEPEST_INHERITANCE: usize = 100;

fn row(tag: &str, cells: impl IntoIterator<Item = Data>) -> Data {
    Data::List([Data::text(tag)].into_iter().chain(cells).collect())
}

fn number(value: usize) -> Data {
    Data::Int(value as i64)
}

fn optional(value: Option<usize>) -> Data {
    value.map_or(Data::Unit, number)
}

fn numbers(values: impl IntoIterator<Item = usize>) -> Data {
    Data::List(values.into_iter().map(number).collect())
}

/// A net with what it inherits. Rules are given by their rows.
#[derive(Clone, Default)]
struct Layout<'a> {
    /// Each with the rule that marks it, if its marking is not constant.
    places: IndexMap<&'a str, (&'a Place, Option<usize>)>,
    transitions: IndexMap<&'a str, usize>,
}

/// Where a rule stands.
#[derive(Clone, Copy)]
struct Site<'s> {
    /// Such as "class `C`, method `m`".
    title: &'s str,
    parent: Option<usize>,
    object: &'s Layout<'s>,
    method: Option<&'s Layout<'s>>,
}

struct Compiler<'a> {
    report: &'a mut Report,
    origins: &'a mut Vec<Span>,
    /// The names of all classes and all selectors, the built-in ones too.
    classes: HashSet<&'a str>,
    selectors: HashSet<&'a str>,
    rules: Vec<Data>,
    nets: Vec<Data>,
}

impl Checker<'_> {
    /// The rows of all but the ports, whose types are not known yet.
    pub(super) fn oopn(&mut self, oopn: &Oopn) -> Outcome<Vec<Data>> {
        unique(oopn.classes.iter().map(|class| &class.name), "classes", self.report);
        check_spelling(oopn, self.report)?;
        let ordered = parents_first(oopn, self.report)?;
        let selectors = oopn.classes.iter().flat_map(|class| selectors(class).map(Name::as_str));
        let mut compiler = Compiler {
            report: self.report,
            origins: &mut self.program.origins,
            classes: ordered
                .iter()
                .map(|class| class.name.as_str())
                .chain(CLASSES.iter().copied())
                .collect(),
            selectors: selectors.chain(QUERIES.iter().chain(COMMANDS).copied()).collect(),
            rules: Vec::new(),
            nets: Vec::new(),
        };
        let mut layouts: IndexMap<&str, Layout<'_>> = IndexMap::new();
        let mut rows = Vec::new();
        for class in ordered {
            compiler.report.unless_full()?;
            let parent = layouts.get_index_of(class.superclass.as_str());
            let mut layout = parent.map(|at| layouts[at].clone()).unwrap_or_default();
            rows.push(compiler.class(class, parent, &mut layout));
            layouts.insert(class.name.as_str(), layout);
        }
        let main = oopn.main.as_ref().and_then(|main| layouts.get_index_of(main.as_str()));
        if let (Some(name), None) = (&oopn.main, main) {
            compiler.error(MALFORMED_CLASS, name, format!("there is no main class `{name}`"));
        }
        rows.push(row("main", [optional(main)]));
        Ok([compiler.rules, compiler.nets, rows].into_iter().flatten().collect())
    }
}

fn selectors(class: &Class) -> impl Iterator<Item = &Name> {
    class
        .methods
        .iter()
        .map(|method| &method.selector)
        .chain(class.ports.iter().map(|port| &port.selector))
}

/// IR JSON can hold what PNtalk cannot: a name with a space, or a selector short of arguments.
fn check_spelling(oopn: &Oopn, report: &mut Report) -> Outcome<()> {
    let reread =
        Report::collect(|quiet| pntalk::read(&Source::new("", write::pntalk::write(oopn)), quiet));
    if !oopn.classes.is_empty() && reread.is_ok_and(|(file, _)| file.classes == oopn.classes) {
        return Ok(());
    }
    let message =
        format!("`{}` has a name, a message or a nesting that PNtalk cannot write", oopn.name);
    Err(report.error(Diagnostic::new(MALFORMED_CLASS, message).at(&oopn.name.span)))
}

fn parents_first<'a>(oopn: &'a Oopn, report: &mut Report) -> Outcome<Vec<&'a Class>> {
    let by_name: HashMap<&str, &Class> =
        oopn.classes.iter().map(|class| (class.name.as_str(), class)).collect();
    let mut ranked = Vec::new();
    for class @ Class { name, superclass, .. } in &oopn.classes {
        let parent = |child: &&Class| by_name.get(child.superclass.as_str()).copied();
        let ancestors: Vec<&Class> =
            std::iter::successors(parent(&class), parent).take(DEEPEST_INHERITANCE).collect();
        let error = if name.text == ROOT_CLASS || !name.text.starts_with(char::is_uppercase) {
            Diagnostic::new(
                MALFORMED_CLASS,
                "a class's name starts with a capital, and is not `PN`",
            )
            .at(&name.span)
        } else if ancestors.is_empty() && superclass.text != ROOT_CLASS {
            Diagnostic::new(BAD_SUPERCLASS, format!("there is no class `{superclass}`"))
                .help("name the file that defines it with --with FILE")
                .suggest(superclass.as_str(), by_name.keys().copied())
        } else if ancestors.iter().any(|ancestor| ancestor.name == *name) {
            Diagnostic::new(BAD_SUPERCLASS, format!("`{name}` inherits from itself"))
        } else if ancestors.len() == DEEPEST_INHERITANCE {
            Diagnostic::new(LIMIT, format!("`{name}` has {DEEPEST_INHERITANCE} ancestors or more"))
        } else {
            ranked.push((ancestors.len(), class));
            continue;
        };
        report.error(error.or_at(&superclass.span));
    }
    ranked.sort_by_key(|&(depth, _)| depth);
    report.checkpoint().map(|()| ranked.into_iter().map(|(_, class)| class).collect())
}

impl<'a> Layout<'a> {
    fn add_places(&mut self, net: &'a Net) {
        self.places.extend(net.places.iter().map(|place| (place.name.as_str(), (place, None))));
    }

    fn add_rules(
        &mut self,
        net: &'a Net,
        (initialisers, transitions): (Vec<Option<usize>>, Vec<usize>),
    ) {
        let places = net.places.iter().zip(initialisers);
        self.places.extend(places.map(|(place, rule)| (place.name.as_str(), (place, rule))));
        self.transitions.extend(net.transitions.iter().map(|t| t.name.as_str()).zip(transitions));
    }
}

impl Compiler<'_> {
    fn error(&mut self, code: Code, at: &Name, message: impl Into<String>) {
        self.report.error(Diagnostic::new(code, message).at(&at.span));
    }

    fn class<'c>(
        &mut self,
        class: &'c Class,
        parent: Option<usize>,
        layout: &mut Layout<'c>,
    ) -> Data {
        unique(selectors(class), "methods or ports", self.report);
        let title = format!("class `{}`", class.name);
        layout.add_places(&class.object);
        let site = Site { title: &title, parent, object: layout, method: None };
        let mut members: Vec<Data> =
            class.methods.iter().map(|method| self.method(method, site)).collect();
        members.extend(class.ports.iter().map(|port| self.port(port, site)));
        let rules = self.rules_of(&class.object, site);
        layout.add_rules(&class.object, rules);
        let net = self.add_net(layout, &[], None);
        row("class", [Data::text(class.name.as_str()), optional(parent), net, Data::List(members)])
    }

    fn method(
        &mut self,
        Method { selector, parameters, constructor, net }: &Method,
        site: Site<'_>,
    ) -> Data {
        unique(parameters, "parameters", self.report);
        for place in net.places.iter().filter(|place| place.direction.is_some()) {
            self.error(
                MALFORMED_CLASS,
                &place.name,
                "only a place of an object net can be an input or an output",
            );
        }
        let implied: Vec<Place> = parameters
            .iter()
            .map(|name| Place { name: name.clone(), ..Place::default() })
            .collect();
        let mut layout = Layout::default();
        layout.add_places(net);
        for place @ Place { name, .. } in &implied {
            layout.places.entry(name.as_str()).or_insert_with(|| {
                let message = format!(
                    "method `{selector}` has no place `{name}` for its parameter; one is assumed"
                );
                self.report.warn(
                    Diagnostic::new(NO_PARAMETER_PLACE, message)
                        .at(&name.span)
                        .help(format!("add `place {name}()`")),
                );
                (place, None)
            });
        }
        let result = layout.places.get_index_of(RETURN_PLACE);
        if result.is_none() {
            let message =
                format!("method `{selector}` has no place `return`, so its callers wait for ever");
            self.report.warn(Diagnostic::new(NO_PARAMETER_PLACE, message).at(&selector.span));
        }
        let title = format!("{}, method `{selector}`", site.title);
        let rules = self.rules_of(net, Site { title: &title, method: Some(&layout), ..site });
        layout.add_rules(net, rules);
        let net = self.add_net(&layout, parameters, result);
        row(
            if *constructor { "constructor" } else { "method" },
            [Data::text(selector.as_str()), net],
        )
    }

    fn port(
        &mut self,
        port @ SyncPort { selector, negative, clauses, .. }: &SyncPort,
        site: Site<'_>,
    ) -> Data {
        unique(&port.parameters, "parameters", self.report);
        let unrun = [
            (!clauses.action.is_empty(), "a port's action is never run"),
            (
                *negative && !clauses.postcond.is_empty(),
                "a negative predicate's `postcond` is never run",
            ),
        ];
        for (_, message) in unrun.into_iter().filter(|(applies, _)| *applies) {
            self.report.warn(Diagnostic::new(PORT_ACTION, message).at(&selector.span));
        }
        let rule = RuleBuilder::new(self, site, "port", selector).port(port);
        row(
            if *negative { "inhibitor" } else { "sync" },
            [Data::text(selector.as_str()), number(rule)],
        )
    }

    /// The rules of a net's own places and transitions.
    fn rules_of(&mut self, net: &Net, site: Site<'_>) -> (Vec<Option<usize>>, Vec<usize>) {
        let initialiser = |place: &Place| {
            let is_constant = place.init.is_empty()
                && place.marking.iter().all(|item| {
                    item.token.is_constant() && matches!(item.count, None | Some(Term::Int(0..)))
                });
            (!is_constant)
                .then(|| RuleBuilder::new(self, site, "place", &place.name).initialiser(place))
        };
        let initialisers: Vec<Option<usize>> = net.places.iter().map(initialiser).collect();
        let transitions = net
            .transitions
            .iter()
            .map(|t| RuleBuilder::new(self, site, "transition", &t.name).transition(&t.clauses));
        (initialisers, transitions.collect())
    }

    fn add_net(&mut self, layout: &Layout<'_>, parameters: &[Name], result: Option<usize>) -> Data {
        let place = |&(place, initialiser): &(&Place, Option<usize>)| {
            let items = place.marking.iter().filter(|_| initialiser.is_none()).flat_map(|item| {
                [
                    Data::Int(if let Some(Term::Int(count)) = item.count { count } else { 1 }),
                    constant(&item.token),
                ]
            });
            row(place.name.as_str(), items)
        };
        self.nets.push(row(
            "net",
            [
                Data::List(layout.places.values().map(place).collect()),
                numbers(layout.transitions.values().copied()),
                numbers(layout.places.values().filter_map(|&(_, initialiser)| initialiser)),
                numbers(
                    parameters.iter().filter_map(|name| layout.places.get_index_of(name.as_str())),
                ),
                optional(result),
            ],
        ));
        number(self.nets.len() - 1)
    }
}

fn constant(term: &Term) -> Data {
    match term {
        Term::Tuple(items) => Data::List(items.iter().map(constant).collect()),
        _ => Data::Text(write::pntalk::term(term)),
    }
}
