//! TINA's textual time Petri nets (`.net`).
//!
//! A node exists once it is mentioned, and the declarations of one node add up.

mod priority;

use std::sync::Arc;

use pest::Parser;

use self::grammar::{Grammar, Rule};
use self::priority::PriorityOrder;
use super::net::{
    adopt_policy, bad_count, complete_intervals, empty_net, file_stem, interval, parse_count,
    separate_ids,
};
use super::syntax::syntax_error;
use crate::diagnostic::codes::general::SYNTAX;
use crate::diagnostic::codes::net::{BAD_ARC, BAD_TIMING, REPEATED_NODE, UNMODELLED};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Remarks, Report, Source, Span};
use crate::model::net::{self, ArcKind, Count, Loops, Net, Place, Policy, Priority, Transition};
use crate::model::unique::OrderedMap;
use crate::model::{Delay, Name};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/tina.pest"]
    pub(super) struct Grammar;
}

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// Whether the first lines of `text` are TINA's declarations, one of them of a node.
pub(crate) fn recognise(text: &str) -> bool {
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let mut keywords = lines.map(|line| line.split([' ', '\t', '{']).next().unwrap_or_default());
    matches!(keywords.find(|word| !matches!(*word, "net" | "nt" | "lb" | "pr")), Some("tr" | "pl"))
}

pub(crate) fn read(source: &Arc<Source>, report: &mut Report) -> Outcome<Net> {
    let declarations = Grammar::parse(Rule::file, &source.text)
        .map_err(|error| report.error(syntax_error(&error, source, 0, describe)))?;
    let mut reader = TinaReader {
        source,
        net: Net::default(),
        places: OrderedMap::default(),
        transitions: OrderedMap::default(),
        labels: Vec::new(),
        order: PriorityOrder::default(),
        remarks: Remarks::default(),
    };

    for declaration in declarations {
        report.unless_full()?;
        if let Err(diagnostic) = reader.declaration(declaration) {
            report.error(diagnostic);
        }
    }
    report.checkpoint()?;
    reader.finish(report)
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::net | Rule::net_word | Rule::tr_word | Rule::pl_word | Rule::EOI => {
            "a declaration such as `tr` or `pl`"
        }
        Rule::name | Rule::arc => "a name",
        Rule::count | Rule::time => "a number",
        Rule::infinity => "`w`",
        Rule::closing_bracket => "`]` or `[`",
        Rule::closing_parenthesis => "`)`",
        Rule::comma => "`,`",
        Rule::arrow => "`->`",
        Rule::order => "`<` or `>`",
        _ => return None,
    })
}

/// The times that lie in both of two firing intervals, if there are any.
fn intersection(first: Delay, second: Delay) -> Option<Delay> {
    // Each bound is paired with a flag that orders it beside another bound at the same time.
    let bounds = |delay| match delay {
        Delay::Interval { earliest, latest, open_start, open_end } => {
            Some(((earliest, open_start), (latest.unwrap_or(f64::INFINITY), !open_end)))
        }
        Delay::Constant(time) => Some(((time, false), (time, true))),
        _ => None,
    };
    let (first, second) = (bounds(first)?, bounds(second)?);
    let (earliest, open_start) = if first.0 > second.0 { first.0 } else { second.0 };
    let (latest, closed_end) = if first.1 < second.1 { first.1 } else { second.1 };

    let is_inhabited = earliest < latest || (earliest == latest && !open_start && closed_end);
    let latest = latest.is_finite().then_some(latest);
    is_inhabited.then(|| interval(earliest, latest, open_start, !closed_end))
}

struct TinaReader<'a> {
    source: &'a Arc<Source>,
    net: Net,
    places: OrderedMap<String, Place>,
    transitions: OrderedMap<String, Transition>,
    /// The nodes and labels of `lb` declarations, which may come before those of their nodes.
    labels: Vec<(Name, Option<String>)>,
    order: PriorityOrder,
    remarks: Remarks,
}

impl TinaReader<'_> {
    fn declaration(&mut self, declaration: Pair<'_>) -> Result<(), Diagnostic> {
        let rule = declaration.as_rule();
        let mut parts = declaration.into_inner().skip(1);
        let Some(name) = parts.next().map(|name| self.name(&name)) else { return Ok(()) };
        match rule {
            Rule::net => self.net.name = name,
            Rule::place | Rule::transition => self.node(&name, rule == Rule::place, parts)?,
            Rule::labelling => self.labels.push((name, self.label(parts.next()))),
            Rule::priority => self.priority(name, parts),
            _ => {}
        }
        Ok(())
    }

    fn node<'p>(
        &mut self,
        name: &Name,
        is_place: bool,
        parts: impl Iterator<Item = Pair<'p>>,
    ) -> Result<(), Diagnostic> {
        self.mention(name, is_place);

        let mut incoming = true;
        for part in parts {
            match part.as_rule() {
                Rule::label => {
                    *self.label_of(name, is_place) = self.label(part.into_inner().next())
                }
                Rule::interval => self.interval(name, part)?,
                Rule::marking => self.marking(name, part)?,
                Rule::arrow => incoming = false,
                _ => {
                    // An arc leaves a place if it comes into a transition or goes out of a place.
                    let from_place = is_place != incoming;
                    self.arc(name, is_place, from_place, part)?;
                }
            }
        }
        Ok(())
    }

    fn place(&mut self, id: &Name) -> &mut Place {
        self.places
            .entry(id.text.clone())
            .or_insert_with(|| Place { id: id.clone(), ..Place::default() })
    }

    fn transition(&mut self, id: &Name) -> &mut Transition {
        self.transitions
            .entry(id.text.clone())
            .or_insert_with(|| Transition { id: id.clone(), ..Transition::default() })
    }

    fn mention(&mut self, id: &Name, is_place: bool) {
        self.label_of(id, is_place);
    }

    /// The label of a node, which this creates if need be.
    fn label_of(&mut self, id: &Name, is_place: bool) -> &mut Option<String> {
        if is_place { &mut self.place(id).label } else { &mut self.transition(id).label }
    }

    fn marking(&mut self, id: &Name, marking: Pair<'_>) -> Result<(), Diagnostic> {
        let tokens =
            self.count(marking.into_inner().next(), || format!("the marking of `{id}`"))?;
        if std::mem::replace(&mut self.place(id).tokens, tokens) == 0 {
            return Ok(());
        }
        Err(Diagnostic::new(REPEATED_NODE, format!("place `{id}` is given a second marking"))
            .at(&id.span))
    }

    fn interval(&mut self, id: &Name, written: Pair<'_>) -> Result<(), Diagnostic> {
        let span = self.span(&written);
        let parts: Vec<_> = written.into_inner().map(|part| part.as_str()).collect();
        let [start, earliest, _, latest, end] = parts[..] else { return Ok(()) };

        // `w`, for no upper bound, is the one bound that is no number.
        let earliest = earliest.parse().unwrap_or(f64::NAN);
        let mut delay = interval(earliest, latest.parse().ok(), start == "]", end == "[");

        if let Some(earlier) = self.transition(id).delay {
            delay = intersection(earlier, delay).ok_or_else(|| {
                let message = format!("the intervals of transition `{id}` have no time in common");
                Diagnostic::new(BAD_TIMING, message).at(&span)
            })?;
        }
        self.transition(id).delay = Some(delay);
        Ok(())
    }

    fn arc(
        &mut self,
        node: &Name,
        is_place: bool,
        from_place: bool,
        arc: Pair<'_>,
    ) -> Result<(), Diagnostic> {
        let span = self.span(&arc);
        let mut parts = arc.into_inner();
        let other = parts.next().map(|name| self.name(&name)).unwrap_or_default();
        self.mention(&other, !is_place);
        let (place, transition) =
            if is_place { (node.clone(), other) } else { (other, node.clone()) };

        let subject = || {
            if from_place {
                format!("{place} -> {transition}")
            } else {
                format!("{transition} -> {place}")
            }
        };
        let kind = match (parts.next().map_or("*", |kind| kind.as_str()), from_place) {
            ("*", true) => ArcKind::Input,
            ("*", false) => ArcKind::Output,
            ("?", true) => ArcKind::Read,
            ("?-", true) => ArcKind::Inhibitor,
            (_, true) => {
                self.remarks.add(UNMODELLED, "stopwatch arcs are ignored", &subject(), &span);
                return Ok(());
            }
            (kind, false) => {
                let message = format!("`{kind}` cannot mark the output arc `{}`", subject());
                return Err(Diagnostic::new(BAD_ARC, message).at(&span));
            }
        };

        let weight = self.count(parts.next(), || format!("the weight of `{}`", subject()))?;
        self.net.arcs.push(net::Arc::new(place, transition, kind, weight));
        Ok(())
    }

    fn priority<'p>(&mut self, first: Name, rest: impl Iterator<Item = Pair<'p>>) {
        let mut sides = [vec![first], Vec::new()];
        let mut sign = None;
        for part in rest {
            match part.as_rule() {
                Rule::order => sign = Some(part.as_str()),
                _ => sides[usize::from(sign.is_some())].push(self.name(&part)),
            }
        }

        // The order takes the lower side first.
        if sign == Some(">") {
            sides.reverse();
        }
        self.order.add(sides);
    }

    fn finish(mut self, report: &mut Report) -> Outcome<Net> {
        for (id, label) in std::mem::take(&mut self.labels) {
            let is_place = !self.transitions.contains_key(id.as_str());
            if is_place && !self.places.contains_key(id.as_str()) {
                let message = format!("the net has no node `{id}` to label");
                return Err(report.error(Diagnostic::new(SYNTAX, message).at(&id.span)));
            }
            *self.label_of(&id, is_place) = label;
        }

        if self.places.is_empty() && self.transitions.is_empty() {
            return Err(report.error(empty_net(&self.source.span(0..0))));
        }
        let most = report.limit(Limit::Unfolding);
        let pairs =
            self.order.pairs(&self.transitions, most).map_err(|error| report.error(error))?;

        let mut net = self.net;
        net.places = self.places.into_values().collect();
        net.transitions = self.transitions.into_values().collect();
        if net.name.text.is_empty() {
            net.name = Name::from(file_stem(self.source));
        }

        complete_intervals(&mut net.transitions, !pairs.is_empty());
        if !pairs.is_empty() {
            net.policy.priority = Priority::Order(pairs);
        }
        separate_ids(&mut net, &mut self.remarks);
        let policy = Policy { loops: Loops::Restart, ..std::mem::take(&mut net.policy) };
        adopt_policy(&mut net, policy);

        self.remarks.report(report);
        Ok(net)
    }

    /// A count that is left out is 1.
    fn count(
        &self,
        count: Option<Pair<'_>>,
        what: impl Fn() -> String,
    ) -> Result<Count, Diagnostic> {
        const SUFFIXES: [char; 6] = ['K', 'M', 'G', 'T', 'P', 'E'];

        let Some(count) = count else { return Ok(1) };
        let digits = count.as_str().trim_end_matches(char::is_alphabetic);
        let suffix = SUFFIXES.iter().position(|&suffix| count.as_str().ends_with(suffix));
        let thousands = suffix.map_or(0, |index| index + 1);

        let factor = Count::pow(1000, thousands as u32);
        parse_count(digits).and_then(|number| number.checked_mul(factor)).ok_or_else(|| {
            let in_full = format!("{digits}{}", "000".repeat(thousands));
            bad_count(&what(), &in_full, &self.span(&count))
        })
    }

    fn label(&self, name: Option<Pair<'_>>) -> Option<String> {
        name.map(|name| self.name(&name).text).filter(|text| !text.is_empty())
    }

    /// A name, which braces may quote. Inside them, a backslash escapes a brace or a backslash.
    fn name(&self, name: &Pair<'_>) -> Name {
        let written = name.as_str();
        let Some(quoted) = written.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) else {
            return Name::new(written, self.span(name));
        };

        let mut characters = quoted.chars().peekable();
        let mut text = String::new();
        while let Some(c) = characters.next() {
            let escaped = characters.next_if(|next| c == '\\' && matches!(next, '{' | '}' | '\\'));
            text.push(escaped.unwrap_or(c));
        }
        Name::new(text, self.span(name))
    }

    fn span(&self, pair: &Pair<'_>) -> Span {
        self.source.span(pair.as_span().start()..pair.as_span().end())
    }
}
