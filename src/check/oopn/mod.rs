//! Checks an OOPN, and compiles it to the table that `runtime::oopn::load` loads.
//!
//! PNtalk is typed at run time, and published models have faults in parts that never run. So what
//! would only stop a run that reaches it is a warning here.

mod inheritance;
mod ports;
mod rule;
mod spelling;
mod table;

use std::collections::HashSet;

use indexmap::IndexMap;

pub(super) use self::ports::OpenPorts;
use self::rule::RuleBuilder;
use self::table::{constant, number, numbers, optional, row};
use super::{Checker, unique};
use crate::diagnostic::codes::oopn::{MALFORMED_CLASS, NO_PARAMETER_PLACE, PORT_ACTION};
use crate::diagnostic::{Code, Diagnostic, Outcome, Report, Span};
use crate::model::Name;
use crate::model::oopn::{Class, Method, Net, Oopn, Place, RETURN_PLACE, SyncPort, Term};
use crate::runtime::oopn::primitive::{CLASSES, COMMANDS, QUERIES};
use crate::runtime::values::data::Data;

/// A net with what it inherits. Rules are given by their rows.
#[derive(Clone, Default)]
struct NetLayout<'a> {
    /// Each with the rule that marks it, if its marking is not constant.
    places: IndexMap<&'a str, (&'a Place, Option<usize>)>,
    transitions: IndexMap<&'a str, usize>,
}

/// The rows of the rules of a net's own places and transitions, in the net's order.
struct NetRules {
    initialisers: Vec<Option<usize>>,
    transitions: Vec<usize>,
}

/// Where a rule stands.
#[derive(Clone, Copy)]
struct RuleSite<'s> {
    /// Such as "class `C`, method `m`".
    title: &'s str,
    superclass: Option<usize>,
    object: &'s NetLayout<'s>,
    method: Option<&'s NetLayout<'s>>,
}

struct ClassCompiler<'a> {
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
        if !spelling::is_writable(oopn) {
            let Name { text, span } = &oopn.name;
            let message =
                format!("`{text}` has a name, a message or a nesting that PNtalk cannot write");
            return Err(self.report.error(Diagnostic::new(MALFORMED_CLASS, message).at(span)));
        }
        let ordered = inheritance::parents_first(oopn, self.report)?;

        let classes = oopn.classes.iter().map(|class| class.name.as_str());
        let selectors = oopn.classes.iter().flat_map(selectors).map(Name::as_str);
        let mut compiler = ClassCompiler {
            report: self.report,
            origins: &mut self.program.origins,
            classes: classes.chain(CLASSES.iter().copied()).collect(),
            selectors: selectors.chain(QUERIES.iter().chain(COMMANDS).copied()).collect(),
            rules: Vec::new(),
            nets: Vec::new(),
        };

        // A class's position in `layouts` is its number in the table.
        let mut layouts: IndexMap<&str, NetLayout<'_>> = IndexMap::new();
        let mut rows = Vec::new();
        for class in ordered {
            compiler.report.unless_full()?;
            let superclass = layouts.get_index_of(class.superclass.as_str());
            let mut layout = superclass.map(|at| layouts[at].clone()).unwrap_or_default();
            rows.push(compiler.class(class, superclass, &mut layout));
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
    let methods = class.methods.iter().map(|method| &method.selector);
    methods.chain(class.ports.iter().map(|port| &port.selector))
}

/// Whether a place's marking can stand in the table as it is, with no rule to compute it.
fn has_constant_marking(place: &Place) -> bool {
    place.init.is_empty()
        && place.marking.iter().all(|item| {
            item.token.is_constant() && matches!(item.count, None | Some(Term::Int(0..)))
        })
}

impl<'a> NetLayout<'a> {
    /// Gives the places their positions, which the rules need. One that replaces an inherited
    /// place keeps its position, so inherited rules stay right.
    fn add_places(&mut self, net: &'a Net) {
        self.places.extend(net.places.iter().map(|place| (place.name.as_str(), (place, None))));
    }

    fn add_rules(&mut self, net: &'a Net, rules: NetRules) {
        for (place, rule) in net.places.iter().zip(rules.initialisers) {
            self.places.insert(place.name.as_str(), (place, rule));
        }
        for (transition, rule) in net.transitions.iter().zip(rules.transitions) {
            self.transitions.insert(transition.name.as_str(), rule);
        }
    }
}

impl ClassCompiler<'_> {
    fn error(&mut self, code: Code, at: &Name, message: impl Into<String>) {
        self.report.error(Diagnostic::new(code, message).at(&at.span));
    }

    fn warn(&mut self, code: Code, at: &Name, message: impl Into<String>) {
        self.report.warn(Diagnostic::new(code, message).at(&at.span));
    }

    /// `layout` comes as that of the superclass, and leaves as that of `class`.
    fn class<'c>(
        &mut self,
        class: &'c Class,
        superclass: Option<usize>,
        layout: &mut NetLayout<'c>,
    ) -> Data {
        unique(selectors(class), "methods or ports", self.report);
        layout.add_places(&class.object);

        let title = format!("class `{}`", class.name);
        let site = RuleSite { title: &title, superclass, object: layout, method: None };
        let mut members: Vec<_> =
            class.methods.iter().map(|method| self.method(method, site)).collect();
        members.extend(class.ports.iter().map(|port| self.port(port, site)));

        let rules = self.rules_of(&class.object, site);
        layout.add_rules(&class.object, rules);
        let net = self.add_net(layout, &[], None);

        let name = Data::text(class.name.as_str());
        row("class", [name, optional(superclass), net, Data::List(members)])
    }

    fn method(&mut self, method: &Method, site: RuleSite<'_>) -> Data {
        let Method { selector, parameters, constructor, net } = method;
        unique(parameters, "parameters", self.report);
        for place in net.places.iter().filter(|place| place.direction.is_some()) {
            let message = "only a place of an object net can be an input or an output";
            self.error(MALFORMED_CLASS, &place.name, message);
        }

        let empty_place = |name: &Name| Place { name: name.clone(), ..Place::default() };
        let assumed: Vec<_> = parameters.iter().map(empty_place).collect();
        let mut layout = NetLayout::default();
        layout.add_places(net);
        for place @ Place { name, .. } in &assumed {
            if !layout.places.contains_key(name.as_str()) {
                let message = format!(
                    "method `{selector}` has no place `{name}` for its parameter; one is assumed"
                );
                let warning = Diagnostic::new(NO_PARAMETER_PLACE, message).at(&name.span);
                self.report.warn(warning.help(format!("add `place {name}()`")));
                layout.places.insert(name.as_str(), (place, None));
            }
        }

        let result = layout.places.get_index_of(RETURN_PLACE);
        if result.is_none() {
            let message =
                format!("method `{selector}` has no place `return`, so its callers wait for ever");
            self.warn(NO_PARAMETER_PLACE, selector, message);
        }

        let title = format!("{}, method `{selector}`", site.title);
        let rules = self.rules_of(net, RuleSite { title: &title, method: Some(&layout), ..site });
        layout.add_rules(net, rules);
        let net = self.add_net(&layout, parameters, result);

        let tag = if *constructor { "constructor" } else { "method" };
        row(tag, [Data::text(selector.as_str()), net])
    }

    fn port(&mut self, port: &SyncPort, site: RuleSite<'_>) -> Data {
        let SyncPort { selector, parameters, negative, clauses } = port;
        unique(parameters, "parameters", self.report);
        if !clauses.action.is_empty() {
            self.warn(PORT_ACTION, selector, "a port's action is never run");
        }
        if *negative && !clauses.postcond.is_empty() {
            self.warn(PORT_ACTION, selector, "a negative predicate's `postcond` is never run");
        }

        let rule = RuleBuilder::new(self, site, "port", selector).port(port);
        let tag = if *negative { "inhibitor" } else { "sync" };
        row(tag, [Data::text(selector.as_str()), number(rule)])
    }

    fn rules_of(&mut self, net: &Net, site: RuleSite<'_>) -> NetRules {
        let mut rules = NetRules { initialisers: Vec::new(), transitions: Vec::new() };
        for place in &net.places {
            let rule = (!has_constant_marking(place))
                .then(|| RuleBuilder::new(self, site, "place", &place.name).initialiser(place));
            rules.initialisers.push(rule);
        }
        for transition in &net.transitions {
            let builder = RuleBuilder::new(self, site, "transition", &transition.name);
            rules.transitions.push(builder.transition(&transition.clauses));
        }
        rules
    }

    /// Adds the row of a net, and gives its number.
    fn add_net(&mut self, net: &NetLayout<'_>, parameters: &[Name], result: Option<usize>) -> Data {
        let place_row = |&(place, initialiser): &(&Place, Option<usize>)| {
            let marking = if initialiser.is_none() { place.marking.as_slice() } else { &[] };
            let cells = marking.iter().flat_map(|item| {
                let count = if let Some(Term::Int(count)) = item.count { count } else { 1 };
                [Data::Int(count), constant(&item.token)]
            });
            row(place.name.as_str(), cells)
        };

        let cells = [
            Data::List(net.places.values().map(place_row).collect()),
            numbers(net.transitions.values().copied()),
            numbers(net.places.values().filter_map(|&(_, initialiser)| initialiser)),
            numbers(parameters.iter().filter_map(|name| net.places.get_index_of(name.as_str()))),
            optional(result),
        ];
        self.nets.push(row("net", cells));
        number(self.nets.len() - 1)
    }
}
