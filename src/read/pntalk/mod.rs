//! PNtalk text.

mod code;

use std::sync::Arc;

use indexmap::IndexMap;
use pest::Parser;
use pest::iterators::Pair;

use crate::diagnostic::codes::oopn::{ODD_SPELLING, REDECLARED};
use crate::diagnostic::{Diagnostic, Outcome, Report, Source, Span};
use crate::model::Name;
use crate::model::devs::Direction;
use crate::model::oopn::{
    self, Class, Clauses, CountedToken, Method, Net, Place, SyncPort, Term, Transition,
};
use crate::read::syntax::syntax_error;

#[derive(pest_derive::Parser)]
#[grammar = "grammars/pntalk.pest"]
struct PntalkParser;

type SyntaxNode<'a> = Pair<'a, Rule>;

/// What one file holds.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct ParsedFile {
    /// The name after each `main`.
    pub mains: Vec<Name>,
    pub classes: Vec<Class>,
}

/// Whether a line of `text` starts a class.
pub(crate) fn recognise(text: &str) -> bool {
    text.lines().any(|line| {
        let words: Vec<_> = line.split_whitespace().take(5).collect();
        matches!(words[..], ["class", _, "is_a", ..] | ["main", _, "class", _, "is_a"])
    })
}

pub(crate) fn read(source: &Arc<Source>, report: &mut Report) -> Outcome<ParsedFile> {
    let nodes = PntalkParser::parse(Rule::file, &source.text)
        .map_err(|error| report.error(syntax_error(&error, source, 0, describe)))?;

    let mut reader = ClassReader { source, report, depth: 0 };
    let mut file = ParsedFile::default();
    for node in nodes {
        match node.as_rule() {
            Rule::main => file.mains.extend(reader.names(&node)),
            Rule::class => file.classes.push(reader.class(node)?),
            _ => {}
        }
    }
    Ok(file)
}

/// What a syntax error calls a rule.
fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::main | Rule::kw_main | Rule::class | Rule::kw_class => "`class`",
        Rule::kw_is_a => "`is_a`",
        Rule::object | Rule::kw_object => "`object`",
        Rule::method | Rule::kw_method => "`method`",
        Rule::port | Rule::kw_sync => "`sync`",
        Rule::place | Rule::kw_place => "`place`",
        Rule::transition | Rule::kw_trans => "`trans`",
        Rule::cond | Rule::kw_cond => "`cond`",
        Rule::precond | Rule::kw_precond => "`precond`",
        Rule::guard | Rule::kw_guard => "`guard`",
        Rule::action | Rule::kw_action => "`action`",
        Rule::postcond | Rule::kw_postcond => "`postcond`",
        Rule::name | Rule::arc | Rule::pattern => "a name",
        Rule::item | Rule::number | Rule::expression | Rule::argument | Rule::operand => "a value",
        Rule::unary | Rule::keyword | Rule::operator => "a message",
        Rule::comma => "`,`",
        Rule::stop => "`.`",
        Rule::open | Rule::multiset => "`(`",
        Rule::close => "`)`",
        Rule::open_brace | Rule::code => "`{`",
        Rule::close_brace => "`}`",
        Rule::close_bracket => "`]`",
        _ => return None,
    })
}

fn children<'a>(
    node: &SyntaxNode<'a>,
    rule: Rule,
) -> impl Iterator<Item = SyntaxNode<'a>> + use<'a> {
    node.clone().into_inner().filter(move |child| child.as_rule() == rule)
}

fn has(node: &SyntaxNode<'_>, rule: Rule) -> bool {
    children(node, rule).next().is_some()
}

fn child<'a>(node: &SyntaxNode<'a>, rule: Rule) -> SyntaxNode<'a> {
    children(node, rule).next().expect("the grammar gives this child")
}

struct ClassReader<'r> {
    source: &'r Arc<Source>,
    report: &'r mut Report,
    /// How deep the term or expression at hand lies.
    depth: usize,
}

impl ClassReader<'_> {
    fn span(&self, node: &SyntaxNode<'_>) -> Span {
        self.source.span(node.as_span().start()..node.as_span().end())
    }

    fn name(&self, node: &SyntaxNode<'_>) -> Name {
        Name::new(node.as_str(), self.span(node))
    }

    fn names(&self, node: &SyntaxNode<'_>) -> Vec<Name> {
        children(node, Rule::name).map(|name| self.name(&name)).collect()
    }

    /// Keeps the last of those that share a name, in the position of the first.
    fn distinct<T>(&mut self, items: Vec<T>, what: &str, name: fn(&T) -> &Name) -> Vec<T> {
        let mut kept = IndexMap::new();
        for item in items {
            let Name { text, span } = name(&item).clone();
            if let Some(earlier) = kept.insert(text.clone(), item) {
                let message = format!("the {what} `{text}` is declared twice; the last one counts");
                let warning = Diagnostic::new(REDECLARED, message).at(&span);
                self.report.warn(warning.related(&name(&earlier).span, "the earlier one"));
            }
        }
        kept.into_values().collect()
    }

    fn class(&mut self, node: SyntaxNode<'_>) -> Outcome<Class> {
        let names = self.names(&node);
        let sections: Vec<_> = children(&node, Rule::object).collect();
        let object = self.net(&sections)?;

        let mut methods = Vec::new();
        for method in children(&node, Rule::method) {
            let (selector, parameters) = self.pattern(&method);
            let constructor = has(&method, Rule::kw_constructor);
            methods.push(Method { selector, parameters, constructor, net: self.net(&[method])? });
        }

        let mut ports = Vec::new();
        for port in children(&node, Rule::port) {
            let (selector, parameters) = self.pattern(&port);
            let negative = has(&port, Rule::kw_inhibitor);
            ports.push(SyncPort { selector, parameters, negative, clauses: self.clauses(&port)? });
        }

        Ok(Class {
            name: names[0].clone(),
            superclass: names[1].clone(),
            object,
            methods: self.distinct(methods, "method", |method| &method.selector),
            ports: self.distinct(ports, "port", |port| &port.selector),
        })
    }

    /// The selector and the parameters of a method or a port.
    fn pattern(&mut self, member: &SyntaxNode<'_>) -> (Name, Vec<Name>) {
        let pattern = child(member, Rule::pattern);
        match self.selector(&pattern) {
            Some(selector) => (selector, self.names(&pattern)),
            None => (self.name(&child(&pattern, Rule::name)), Vec::new()),
        }
    }

    /// The operator or the keywords directly in a node, as one name.
    fn selector(&mut self, node: &SyntaxNode<'_>) -> Option<Name> {
        let mut parts =
            children(node, Rule::keyword).chain(children(node, Rule::operator)).peekable();
        let mut selector = Name::new("", self.span(parts.peek()?));

        for part in parts {
            let joined: String = part.as_str().split_whitespace().collect();
            if joined != part.as_str() {
                let message =
                    format!("there is a space before this colon; it was read as `{joined}`");
                self.report.warn(Diagnostic::new(ODD_SPELLING, message).at(&self.span(&part)));
            }
            selector.text += &joined;
        }
        Some(selector)
    }

    /// The one net that `sections` make together: a class may have several `object` sections.
    fn net(&mut self, sections: &[SyntaxNode<'_>]) -> Outcome<Net> {
        let mut net = Net::default();
        for node in sections.iter().flat_map(|section| section.clone().into_inner()) {
            match node.as_rule() {
                Rule::place => net.places.push(self.place(&node)?),
                Rule::transition => net.transitions.push(Transition {
                    name: self.name(&child(&node, Rule::name)),
                    clauses: self.clauses(&node)?,
                }),
                _ => {}
            }
        }

        let places = self.distinct(net.places, "place", |place| &place.name);
        let transitions = self.distinct(net.transitions, "transition", |it| &it.name);
        Ok(Net { places, transitions })
    }

    fn place(&mut self, node: &SyntaxNode<'_>) -> Outcome<Place> {
        let direction = if has(node, Rule::kw_input) {
            Some(Direction::In)
        } else if has(node, Rule::kw_output) {
            Some(Direction::Out)
        } else {
            None
        };

        Ok(Place {
            name: self.name(&child(node, Rule::name)),
            direction,
            marking: self.multiset(node)?,
            init: self.code(node)?,
        })
    }

    fn clauses(&mut self, owner: &SyntaxNode<'_>) -> Outcome<Clauses> {
        let mut clauses = Clauses::default();
        for clause in child(owner, Rule::clauses).into_inner() {
            match clause.as_rule() {
                Rule::cond => clauses.cond = self.arcs(&clause)?,
                Rule::precond => clauses.precond = self.arcs(&clause)?,
                Rule::guard => clauses.guard = self.code(&clause)?,
                Rule::action => clauses.action = self.code(&clause)?,
                _ => clauses.postcond = self.arcs(&clause)?,
            }
        }
        Ok(clauses)
    }

    fn arcs(&mut self, clause: &SyntaxNode<'_>) -> Outcome<Vec<oopn::Arc>> {
        let arc = |arc: SyntaxNode<'_>| -> Outcome<oopn::Arc> {
            Ok(oopn::Arc {
                place: self.name(&child(&arc, Rule::name)),
                items: self.multiset(&arc)?,
            })
        };
        children(clause, Rule::arc).map(arc).collect()
    }

    fn multiset(&mut self, owner: &SyntaxNode<'_>) -> Outcome<Vec<CountedToken>> {
        children(&child(owner, Rule::multiset), Rule::item).map(|item| self.item(&item)).collect()
    }

    fn item(&mut self, node: &SyntaxNode<'_>) -> Outcome<CountedToken> {
        for times in children(node, Rule::times).filter(|times| times.as_str() != "`") {
            let message = format!("the quote {} was read as a backtick", times.as_str());
            self.report.warn(Diagnostic::new(ODD_SPELLING, message).at(&self.span(&times)));
        }

        // The token is the last term, and the count, if there is one, the first.
        let mut terms = self.terms(node)?;
        Ok(CountedToken { token: terms.pop().unwrap_or(Term::Nil), count: terms.pop() })
    }
}
