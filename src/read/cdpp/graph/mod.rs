//! DEVS graphs (`.cdd`), read into the rules of an atomic.

mod functions;

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use pest::Parser;

use self::functions::binary;
use self::grammar::{Grammar, Rule};
use crate::diagnostic::codes::cdpp::{BAD_GRAPH, BAD_PARAMETER};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::{Code, Diagnostic, Failed, Outcome, Report, Source};
use crate::model::Name;
use crate::model::cdpp::{GRAPH, seconds};
use crate::model::devs::{AfterRule, Atomic, Body, Component, Direction, OnRule, Port, Variable};
use crate::model::expr::{BinaryOp, Expr, Indexed, Stmt, Type};
use crate::model::unique::Namespace;
use crate::read::syntax::syntax_error;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/cdd.pest"]
    pub(super) struct Grammar;
}

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// `Compare` and `Between` repeat operands, so a term's size can double with each level.
const DEEPEST: usize = 12;
/// The variable that holds the graph's state, and the one that holds the value being received.
const PHASE: &str = "phase";
const RECEIVED: &str = "received";

/// The atomic that behaves as the graph does.
pub(crate) fn read(source: &Arc<Source>, name: Name, report: &mut Report) -> Outcome<Component> {
    if let Some(line) = source.text.lines().position(is_too_deep) {
        let message = format!("functions are nested more than {DEEPEST} deep");
        return Err(report.error(Diagnostic::new(LIMIT, message).at(&source.line(line + 1))));
    }
    let lines: Vec<_> = Grammar::parse(Rule::graph, &source.text)
        .map_err(|error| report.error(syntax_error(&error, source, 0, describe)))?
        .collect();

    let mut reader = GraphReader::new(source, &lines, report);
    let atomic = reader.atomic(&lines)?;

    // The text stays with the atomic, so that it can go back to CD++ as a graph.
    let text = source.text.lines().map(|line| format!("{}\n", line.trim_end())).collect();
    Ok(Component {
        name,
        doc: None,
        parameters: Vec::new(),
        ports: reader.ports(),
        annotations: BTreeMap::from([(GRAPH.to_owned(), text)]),
        body: Body::Atomic(atomic),
    })
}

/// Checked before parsing, since the parser recurses once for each level.
fn is_too_deep(line: &str) -> bool {
    let mut depth: usize = 0;
    line.bytes().take_while(|&byte| byte != b'%').any(|byte| {
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > DEEPEST
    })
}

fn describe(rule: Rule) -> Option<&'static str> {
    match rule {
        Rule::name | Rule::reference | Rule::action | Rule::output => Some("a name"),
        Rule::number | Rule::value => Some("a value"),
        _ => None,
    }
}

/// What was written, in lower case.
fn text(pair: &Pair<'_>) -> String {
    pair.as_str().to_ascii_lowercase()
}

fn state_variable(name: &str, ty: &str, value: Expr) -> Variable {
    Variable { name: name.into(), doc: None, ty: Type::named(ty), value: Some(value) }
}

fn assign(variable: &str, value: Expr) -> Stmt {
    Stmt::Assign { target: Expr::name(variable), op: None, value }
}

fn in_phase(state: &str) -> Expr {
    binary(BinaryOp::Equal, Expr::name(PHASE), Expr::string(state))
}

/// The parts of each line of one sort.
fn lines_of<'a>(rule: Rule, lines: &[Pair<'a>]) -> impl Iterator<Item = Vec<Pair<'a>>> {
    lines.iter().filter(move |line| line.as_rule() == rule).map(parts)
}

fn parts<'a>(pair: &Pair<'a>) -> Vec<Pair<'a>> {
    pair.clone().into_inner().collect()
}

/// The names in all the lists that have this heading.
fn listed(heading: &str, lines: &[Pair<'_>]) -> IndexSet<String> {
    let lists = lines_of(Rule::list, lines).filter(|list| text(&list[0]) == heading);
    lists.flat_map(|list| list.into_iter().skip(1)).map(|name| text(&name)).collect()
}

struct GraphReader<'a> {
    source: &'a Arc<Source>,
    report: &'a mut Report,
    inputs: IndexSet<String>,
    outputs: IndexSet<String>,
    /// Each state with its lifetime, the initial one first.
    states: IndexMap<String, f64>,
    /// The graph's variables, and its inputs, which hold their latest values.
    variables: IndexMap<String, GraphVariable>,
}

struct GraphVariable {
    /// What it is called in the IR.
    name: String,
    initial: f64,
}

impl<'a> GraphReader<'a> {
    /// Takes in the graph's lists, which may stand anywhere in it.
    fn new(source: &'a Arc<Source>, lines: &[Pair<'_>], report: &'a mut Report) -> Self {
        let mut names = Namespace::default();
        for name in [PHASE, RECEIVED, "now", "elapsed", "inf", "pi"] {
            names.reserve(name);
        }
        let mut variables = IndexMap::new();
        for written in listed("var", lines).into_iter().chain(listed("in", lines)) {
            let name = names.claim(&written);
            variables.insert(written, GraphVariable { name, initial: 0.0 });
        }

        let states = listed("initial", lines).into_iter().chain(listed("state", lines));
        Self {
            source,
            report,
            inputs: listed("in", lines),
            outputs: listed("out", lines),
            states: states.map(|state| (state, f64::INFINITY)).collect(),
            variables,
        }
    }

    fn ports(&self) -> Vec<Port> {
        let port = |name: &String, direction: Direction| Port {
            name: name.as_str().into(),
            doc: None,
            direction,
            size: None,
            ty: Some(Type::named("real")),
        };

        let inputs = self.inputs.iter().map(|name| port(name, Direction::In));
        let outputs = self.outputs.iter().map(|name| port(name, Direction::Out));
        inputs.chain(outputs).collect()
    }

    fn error(&mut self, code: Code, at: &Pair<'_>, message: String) -> Failed {
        let span = self.source.span(at.as_span().start()..at.as_span().end());
        self.report.error(Diagnostic::new(code, message).at(&span))
    }

    fn unknown(&mut self, what: &str, name: &Pair<'_>) -> Failed {
        self.error(BAD_GRAPH, name, format!("the graph has no {what} `{}`", name.as_str()))
    }

    fn atomic(&mut self, lines: &[Pair<'_>]) -> Outcome<Atomic> {
        let Some(initial) = self.states.keys().next().cloned() else {
            let stateless = Diagnostic::new(BAD_GRAPH, "the graph has no state");
            return Err(self.report.error(stateless.at(&self.source.span(0..0))));
        };
        for parts in lines_of(Rule::setting, lines) {
            self.setting(&parts[0], &parts[1])?;
        }

        let mut atomic = Atomic::default();
        atomic.state.push(state_variable(PHASE, "string", Expr::string(&initial)));
        for GraphVariable { name, initial } in self.variables.values() {
            atomic.state.push(state_variable(name, "real", Expr::real(*initial)));
        }

        for parts in lines_of(Rule::external, lines) {
            atomic.on.extend(self.external(&parts)?);
        }
        // An input that sets off no transition is still noted.
        atomic.on.extend(self.inputs.iter().map(|port| self.receiving(port, None, Vec::new())));

        for parts in lines_of(Rule::internal, lines) {
            atomic.after.push(self.internal(&parts)?);
        }
        Ok(atomic)
    }

    /// `name : value` gives a variable its first value, or a state its lifetime.
    fn setting(&mut self, name: &Pair<'_>, value: &Pair<'_>) -> Outcome<()> {
        let written = text(value);
        let number = written.parse().ok().filter(|number: &f64| number.is_finite());
        let lifetime = match written.as_str() {
            "infinite" | "infinity" | "inf" => Some(f64::INFINITY),
            time => seconds(time),
        };

        // A variable and a state may share a name, and then the value's form decides.
        let key = text(name);
        match (self.variables.get_mut(&key), number, self.states.get_mut(&key), lifetime) {
            (Some(variable), Some(number), ..) => variable.initial = number,
            (.., Some(known), Some(lifetime)) => *known = lifetime,
            (None, _, None, _) => return Err(self.unknown("state or variable", name)),
            (_, _, state, _) => {
                let wanted = if state.is_some() { "a time as h:m:s:ms" } else { "a number" };
                let message = format!("expected {wanted}, found `{written}`");
                return Err(self.error(BAD_PARAMETER, value, message));
            }
        }
        Ok(())
    }

    fn state(&mut self, name: &Pair<'_>) -> Outcome<String> {
        if self.states.contains_key(&text(name)) {
            Ok(text(name))
        } else {
            Err(self.unknown("state", name))
        }
    }

    /// A rule that notes the value received. With no guard it leaves the deadline alone.
    fn receiving(&self, port: &str, guard: Option<Expr>, mut body: Vec<Stmt>) -> OnRule {
        body.insert(0, assign(&self.variables[port].name, Expr::name(RECEIVED)));
        OnRule {
            doc: None,
            port: port.into(),
            index: None,
            value: Some(RECEIVED.into()),
            resume: guard.is_none(),
            guard,
            body,
        }
    }

    /// `ext: from to condition ? value { actions }`, as one rule for each input in the condition.
    fn external(&mut self, parts: &[Pair<'_>]) -> Outcome<Vec<OnRule>> {
        let [from, to, condition, value, actions] = parts else {
            unreachable!("the grammar gives an external transition five parts")
        };
        let from = self.state(from)?;

        let within = condition.clone().into_inner().flatten();
        let names = within.filter(|pair| pair.as_rule() == Rule::name).map(|name| text(&name));
        let ports: IndexSet<_> = names.filter(|name| self.inputs.contains(name)).collect();
        if ports.is_empty() {
            let message = "this condition names no input".to_owned();
            return Err(self.error(BAD_GRAPH, condition, message));
        }

        let mut rules = Vec::new();
        for port in &ports {
            let term = self.term(condition, Some(port))?;
            let holds = functions::has_value(term, self.term(value, Some(port))?);
            let guard = binary(BinaryOp::And, in_phase(&from), holds);
            let body = self.effects(actions, to)?;
            rules.push(self.receiving(port, Some(guard), body));
        }
        Ok(rules)
    }

    /// `int: from to port!value ... { actions }`, taken when the lifetime of `from` is over.
    fn internal(&mut self, line: &[Pair<'_>]) -> Outcome<AfterRule> {
        let [from, to, outputs @ .., actions] = line else {
            unreachable!("the grammar gives an internal transition two states and its actions")
        };
        let from = self.state(from)?;

        let mut body = Vec::new();
        for sides in outputs.iter().map(parts) {
            let port = text(&sides[0]);
            if !self.outputs.contains(&port) {
                return Err(self.unknown("output", &sides[0]));
            }
            let port = Indexed { name: port.as_str().into(), index: None };
            body.push(Stmt::Emit { port, value: Some(self.term(&sides[1], None)?) });
        }
        body.extend(self.effects(actions, to)?);

        let time = Expr::real(self.states[&from]);
        Ok(AfterRule { doc: None, time, is_date: false, guard: Some(in_phase(&from)), body })
    }

    /// A transition's actions, and then its change of state.
    fn effects(&mut self, actions: &Pair<'_>, to: &Pair<'_>) -> Outcome<Vec<Stmt>> {
        let mut body = Vec::new();
        for sides in parts(actions).iter().map(parts) {
            body.push(assign(&self.variable(&sides[0])?, self.term(&sides[1], None)?));
        }
        body.push(assign(PHASE, Expr::string(&self.state(to)?)));
        Ok(body)
    }

    fn variable(&mut self, name: &Pair<'_>) -> Outcome<String> {
        let known = self.variables.get(&text(name)).map(|variable| variable.name.clone());
        known.ok_or_else(|| self.unknown("variable or input", name))
    }

    /// `arriving` is the input whose value is being received and not yet noted.
    fn term(&mut self, term: &Pair<'_>, arriving: Option<&String>) -> Outcome<Expr> {
        let mut inner = term.clone().into_inner();
        let Some(name) = inner.next() else {
            return Ok(Expr::real(term.as_str().parse().unwrap_or(f64::NAN)));
        };
        let operands: Vec<_> =
            inner.map(|operand| self.term(&operand, arriving)).collect::<Outcome<_>>()?;

        if !operands.is_empty() {
            let what = format!("{}-argument function", operands.len());
            functions::apply(&text(&name), operands).ok_or_else(|| self.unknown(&what, &name))
        } else if arriving == Some(&text(&name)) {
            Ok(Expr::name(RECEIVED))
        } else {
            Ok(Expr::name(&self.variable(&name)?))
        }
    }
}
