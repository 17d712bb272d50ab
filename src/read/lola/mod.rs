//! LoLA's place/transition nets (`.lola`).

use std::sync::Arc;

use hashbrown::HashMap;
use pest::Parser;

use self::grammar::{Grammar, Rule};
use super::net::{bad_count, empty_net, file_stem, parse_count, separate_ids};
use super::syntax::syntax_error;
use crate::diagnostic::codes::net::{BAD_ARC, BAD_COUNT, UNMODELLED};
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report, Source, Span};
use crate::model::Name;
use crate::model::net::{self, ArcKind, Count, Net, Place, Transition};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/lola.pest"]
    pub(super) struct Grammar;
}

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// Whether the first word of `text`, comments aside, is `PLACE`.
pub(crate) fn recognise(text: &str) -> bool {
    let mut rest = text.trim_start();
    while let Some((_, after)) = [("{", "}"), ("/*", "*/")]
        .into_iter()
        .find_map(|(open, close)| rest.strip_prefix(open)?.split_once(close))
    {
        rest = after.trim_start();
    }
    Grammar::parse(Rule::place_word, rest).is_ok()
}

pub(crate) fn read(source: &Arc<Source>, report: &mut Report) -> Outcome<Net> {
    let sections = Grammar::parse(Rule::file, &source.text)
        .map_err(|error| report.error(syntax_error(&error, source, 0, describe)))?;

    let net = Net { name: Name::from(net_name(source)), ..Net::default() };
    let mut reader = LolaReader { source, net, remarks: Remarks::default(), report };
    for section in sections {
        reader.report.unless_full()?;
        match section.as_rule() {
            Rule::places => reader.places(section),
            Rule::marking => reader.marking(section)?,
            Rule::transition => reader.transition(section),
            _ => {}
        }
    }

    let LolaReader { mut net, mut remarks, .. } = reader;
    if net.places.is_empty() && net.transitions.is_empty() {
        report.error(empty_net(&source.span(0..0)));
    }
    separate_ids(&mut net, &mut remarks);
    remarks.report(report);
    report.checkpoint().map(|()| net)
}

/// The format has no place for a name, so devsmith writes it in a first comment.
fn net_name(source: &Source) -> &str {
    let comment = source.text.strip_prefix("{ net: ").and_then(|rest| rest.split_once(" }"));
    comment
        .map(|(name, _)| name)
        .filter(|name| !name.is_empty() && !name.contains('}'))
        .unwrap_or_else(|| file_stem(source))
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::places | Rule::place_word => "`PLACE`",
        Rule::marking | Rule::marking_word => "`MARKING`",
        Rule::transition | Rule::transition_word => "`TRANSITION`",
        Rule::consume_word => "`CONSUME`",
        Rule::produce_word => "`PRODUCE`",
        Rule::name | Rule::entry | Rule::entries => "a name",
        Rule::count => "a number",
        Rule::comma => "`,`",
        Rule::semicolon => "`;`",
        _ => return None,
    })
}

fn parts(pair: Pair<'_>, rule: Rule) -> impl Iterator<Item = Pair<'_>> {
    pair.into_inner().filter(move |part| part.as_rule() == rule)
}

struct LolaReader<'a> {
    source: &'a Arc<Source>,
    net: Net,
    remarks: Remarks,
    report: &'a mut Report,
}

impl LolaReader<'_> {
    /// `SAFE` is a promise that lets LoLA store markings tightly. It blocks no firing.
    fn places(&mut self, section: Pair<'_>) {
        for name in parts(section, Rule::name) {
            self.net.places.push(Place { id: self.name(&name), ..Place::default() });
        }
    }

    fn marking(&mut self, section: Pair<'_>) -> Outcome<()> {
        let places = self.net.places.iter().enumerate();
        let indices: HashMap<_, _> =
            places.map(|(at, place)| (place.id.text.clone(), at)).collect();

        for entry in parts(section, Rule::entries).flat_map(|list| parts(list, Rule::entry)) {
            self.report.unless_full()?;
            let Some((id, tokens)) = self.entry(entry, "the marking of") else { continue };
            let Some(&at) = indices.get(id.as_str()) else {
                let known = self.net.places.iter().map(|place| place.id.as_str());
                let message = format!("the net has no place `{id}`");
                let diagnostic = Diagnostic::new(BAD_ARC, message).at(&id.span);
                self.report.error(diagnostic.suggest(id.as_str(), known));
                continue;
            };

            let held = &mut self.net.places[at].tokens;
            *held = held.checked_add(tokens).ok_or_else(|| {
                let message = format!("the marking of `{id}` is above {}", Count::MAX);
                self.report.error(Diagnostic::new(BAD_COUNT, message).at(&id.span))
            })?;
        }
        Ok(())
    }

    fn transition(&mut self, section: Pair<'_>) {
        let mut id = Name::default();
        let mut kind = ArcKind::Input;
        for part in section.into_inner() {
            match part.as_rule() {
                Rule::name => id = self.name(&part),
                Rule::fairness => {
                    let span = self.span(&part);
                    self.remarks.add(UNMODELLED, "fairness is ignored", id.as_str(), &span);
                }
                Rule::produce_word => kind = ArcKind::Output,
                Rule::entries => {
                    for entry in parts(part, Rule::entry) {
                        self.arc(&id, kind, entry);
                    }
                }
                _ => {}
            }
        }
        self.net.transitions.push(Transition { id, ..Transition::default() });
    }

    fn arc(&mut self, transition: &Name, kind: ArcKind, entry: Pair<'_>) {
        if let Some((place, weight)) = self.entry(entry, "the weight of the arc at") {
            let transition = transition.clone();
            self.net.arcs.push(net::Arc::new(place, transition, kind, weight));
        }
    }

    /// A place and a count, which is 1 if left out.
    fn entry(&mut self, entry: Pair<'_>, what: &str) -> Option<(Name, Count)> {
        let mut parts = entry.into_inner();
        let place = self.name(&parts.next()?);
        let Some(count) = parts.next() else { return Some((place, 1)) };

        let Some(tokens) = parse_count(count.as_str()) else {
            let what = format!("{what} `{place}`");
            self.report.error(bad_count(&what, count.as_str(), &self.span(&count)));
            return None;
        };
        Some((place, tokens))
    }

    fn name(&self, name: &Pair<'_>) -> Name {
        Name::new(name.as_str(), self.span(name))
    }

    fn span(&self, pair: &Pair<'_>) -> Span {
        self.source.span(pair.as_span().start()..pair.as_span().end())
    }
}
