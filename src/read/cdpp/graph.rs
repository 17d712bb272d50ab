//! DEVS graphs (`.cdd`), read into the rules of an atomic.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use pest::Parser;

use self::grammar::{Grammar, Rule};
use crate::diagnostic::codes::cdpp::{BAD_GRAPH, BAD_PARAMETER};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::{Code, Diagnostic, Failed, Outcome, Report, Source};
use crate::model::Name;
use crate::model::cdpp::{GRAPH, seconds};
use crate::model::devs::{AfterRule, Atomic, Body, Component, Direction, OnRule, Port, Variable};
use crate::model::expr::{Argument, BinaryOp, Expr, ExprKind, Indexed, Stmt, Type};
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
    let lines: Vec<Pair<'_>> = Grammar::parse(Rule::graph, &source.text)
        .map_err(|error| report.error(syntax_error(&error, source, 0, describe)))?
        .collect();
    let mut graph = Graph::declared(source, &lines, report);
    let atomic = graph.atomic(&lines)?;
    let port = |name: &String, direction: Direction| Port {
        name: name.as_str().into(),
        doc: None,
        direction,
        size: None,
        ty: Some(Type::named("real")),
    };
    let inputs = graph.inputs.iter().map(|name| port(name, Direction::In));
    let outputs = graph.outputs.iter().map(|name| port(name, Direction::Out));
    let text: String = source.text.lines().map(|line| format!("{}\n", line.trim_end())).collect();
    Ok(Component {
        name,
        doc: None,
        parameters: Vec::new(),
        ports: inputs.chain(outputs).collect(),
        annotations: BTreeMap::from([(GRAPH.to_owned(), text)]),
        body: Body::Atomic(atomic),
    })
}

fn is_too_deep(line: &str) -> bool {
    let mut depth = 0;
    line.bytes().take_while(|&byte| byte != b'%').any(|byte| {
        depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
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

fn text(pair: &Pair<'_>) -> String {
    pair.as_str().to_ascii_lowercase()
}

fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    ExprKind::Binary { op, left: Box::new(left), right: Box::new(right) }.into()
}

fn choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    ExprKind::If { condition: condition.into(), then: then.into(), otherwise: otherwise.into() }
        .into()
}

/// A condition as the 1 or 0 that a graph's functions give.
fn as_number(condition: Expr) -> Expr {
    choice(condition, Expr::real(1.0), Expr::real(0.0))
}

/// The condition of a term that `as_number` made.
fn condition_of(term: &Expr) -> Option<Expr> {
    let ExprKind::If { condition, then, otherwise } = &term.kind else { return None };
    (**then == Expr::real(1.0) && **otherwise == Expr::real(0.0)).then(|| (**condition).clone())
}

fn truth(term: &Expr) -> Expr {
    condition_of(term).unwrap_or_else(|| binary(BinaryOp::NotEqual, term.clone(), Expr::real(0.0)))
}

fn assign(variable: &str, value: Expr) -> Stmt {
    Stmt::Assign { target: Expr::name(variable), op: None, value }
}

fn in_phase(state: &str) -> Expr {
    binary(BinaryOp::Equal, Expr::name(PHASE), Expr::string(state))
}

struct Graph<'a> {
    source: &'a Arc<Source>,
    report: &'a mut Report,
    inputs: IndexSet<String>,
    outputs: IndexSet<String>,
    /// Each state with its lifetime.
    states: IndexMap<String, f64>,
    /// The graph's variables, and its inputs with their latest values: IR name and start value.
    variables: IndexMap<String, (String, f64)>,
}

impl<'a> Graph<'a> {
    fn declared(source: &'a Arc<Source>, lines: &[Pair<'_>], report: &'a mut Report) -> Self {
        let listed = |heading: &str| {
            let lists = lines.iter().filter(|line| line.as_rule() == Rule::list);
            let mut names = IndexSet::new();
            for mut words in lists.map(|list| list.clone().into_inner().map(|word| text(&word))) {
                if words.next().as_deref() == Some(heading) {
                    names.extend(words);
                }
            }
            names
        };
        let mut names = Namespace::default();
        [PHASE, RECEIVED, "now", "elapsed", "inf", "pi"]
            .into_iter()
            .for_each(|name| names.reserve(name));
        let variables = listed("var").into_iter().chain(listed("in"));
        // The initial state comes first.
        let states = listed("initial").into_iter().chain(listed("state"));
        Self {
            source,
            report,
            inputs: listed("in"),
            outputs: listed("out"),
            states: states.map(|state| (state, f64::INFINITY)).collect(),
            variables: variables.map(|name| (name.clone(), (names.claim(&name), 0.0))).collect(),
        }
    }

    fn error(&mut self, code: Code, at: &Pair<'_>, message: String) -> Failed {
        let span = self.source.span(at.as_span().start()..at.as_span().end());
        self.report.error(Diagnostic::new(code, message).at(&span))
    }

    fn unknown(&mut self, what: &str, name: &Pair<'_>) -> Failed {
        self.error(BAD_GRAPH, name, format!("the graph has no {what} `{}`", name.as_str()))
    }

    fn atomic(&mut self, lines: &[Pair<'_>]) -> Outcome<Atomic> {
        let of = |rule: Rule| {
            let lines = lines.iter().filter(move |line| line.as_rule() == rule);
            lines.map(|line| line.clone().into_inner().collect::<Vec<Pair<'_>>>())
        };
        let Some(initial) = self.states.keys().next().cloned() else {
            let message = "the graph has no state";
            return Err(self
                .report
                .error(Diagnostic::new(BAD_GRAPH, message).at(&self.source.span(0..0))));
        };
        of(Rule::setting).try_for_each(|parts| self.setting(&parts[0], &parts[1]))?;
        let variable = |name: &str, ty: &str, value: Expr| Variable {
            name: name.into(),
            doc: None,
            ty: Type::named(ty),
            value: Some(value),
        };
        let mut atomic = Atomic::default();
        atomic.state.push(variable(PHASE, "string", Expr::string(&initial)));
        atomic.state.extend(
            self.variables.values().map(|(name, start)| variable(name, "real", Expr::real(*start))),
        );
        for parts in of(Rule::external) {
            atomic.on.extend(self.external(&parts)?);
        }
        atomic.on.extend(self.inputs.iter().map(|port| self.receiving(port, None, Vec::new())));
        atomic.after =
            of(Rule::internal).map(|parts| self.internal(&parts)).collect::<Outcome<_>>()?;
        Ok(atomic)
    }

    fn setting(&mut self, name: &Pair<'_>, value: &Pair<'_>) -> Outcome<()> {
        let (key, written) = (text(name), text(value));
        let number = written.parse().ok().filter(|number: &f64| number.is_finite());
        let lifetime = match written.as_str() {
            "infinite" | "infinity" | "inf" => Some(f64::INFINITY),
            time => seconds(time),
        };
        match (self.variables.get_mut(&key), number, self.states.get_mut(&key), lifetime) {
            (Some((_, start)), Some(number), ..) => *start = number,
            (.., Some(known), Some(lifetime)) => *known = lifetime,
            (None, _, None, _) => return Err(self.unknown("state or variable", name)),
            (_, _, state, _) => {
                let wanted = if state.is_some() { "a time as h:m:s:ms" } else { "a number" };
                return Err(self.error(
                    BAD_PARAMETER,
                    value,
                    format!("expected {wanted}, found `{written}`"),
                ));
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
    fn receiving(&self, port: &str, guard: Option<Expr>, rest: Vec<Stmt>) -> OnRule {
        let note = assign(&self.variables[port].0, Expr::name(RECEIVED));
        OnRule {
            doc: None,
            port: port.into(),
            index: None,
            value: Some(RECEIVED.into()),
            resume: guard.is_none(),
            guard,
            body: [note].into_iter().chain(rest).collect(),
        }
    }

    /// One rule for each input that the transition's condition names.
    fn external(&mut self, parts: &[Pair<'_>]) -> Outcome<Vec<OnRule>> {
        let from = self.state(&parts[0])?;
        let named =
            parts[2].clone().into_inner().flatten().filter(|pair| pair.as_rule() == Rule::name);
        let ports: IndexSet<String> =
            named.map(|name| text(&name)).filter(|name| self.inputs.contains(name)).collect();
        if ports.is_empty() {
            return Err(self.error(
                BAD_GRAPH,
                &parts[2],
                "this condition names no input".to_owned(),
            ));
        }
        let rule = |port: &String| -> Outcome<OnRule> {
            let (term, wanted) = (self.term(&parts[2], port)?, self.term(&parts[3], port)?);
            let holds = (condition_of(&term).filter(|_| wanted == Expr::real(1.0)))
                .unwrap_or_else(|| binary(BinaryOp::Equal, term, wanted));
            let body = self.effects(&parts[4], &parts[1])?;
            Ok(self.receiving(port, Some(binary(BinaryOp::And, in_phase(&from), holds)), body))
        };
        ports.iter().map(rule).collect()
    }

    fn internal(&mut self, parts: &[Pair<'_>]) -> Outcome<AfterRule> {
        let from = self.state(&parts[0])?;
        let mut body = Vec::new();
        for output in &parts[2..parts.len() - 1] {
            let sides: Vec<Pair<'_>> = output.clone().into_inner().collect();
            if !self.outputs.contains(&text(&sides[0])) {
                return Err(self.unknown("output", &sides[0]));
            }
            let port = Indexed { name: text(&sides[0]).as_str().into(), index: None };
            body.push(Stmt::Emit { port, value: Some(self.term(&sides[1], "")?) });
        }
        body.extend(self.effects(&parts[parts.len() - 1], &parts[1])?);
        Ok(AfterRule {
            doc: None,
            time: Expr::real(self.states[&from]),
            guard: Some(in_phase(&from)),
            body,
        })
    }

    /// A transition's actions, and then its change of state.
    fn effects(&mut self, actions: &Pair<'_>, to: &Pair<'_>) -> Outcome<Vec<Stmt>> {
        let mut body = Vec::new();
        for action in actions.clone().into_inner() {
            let sides: Vec<Pair<'_>> = action.into_inner().collect();
            body.push(assign(&self.variable(&sides[0])?, self.term(&sides[1], "")?));
        }
        body.push(assign(PHASE, Expr::string(&self.state(to)?)));
        Ok(body)
    }

    fn variable(&mut self, name: &Pair<'_>) -> Outcome<String> {
        let known = self.variables.get(&text(name)).map(|(name, _)| name.clone());
        known.ok_or_else(|| self.unknown("variable or input", name))
    }

    /// `arriving` is the input whose value is being received and not yet noted.
    fn term(&mut self, term: &Pair<'_>, arriving: &str) -> Outcome<Expr> {
        use BinaryOp::*;
        let mut inner = term.clone().into_inner();
        let Some(name) = inner.next() else {
            return Ok(Expr::real(term.as_str().parse().unwrap_or(f64::NAN)));
        };
        let operands: Vec<Expr> =
            inner.map(|operand| self.term(&operand, arriving)).collect::<Outcome<_>>()?;
        let apply =
            |op: BinaryOp, left: &Expr, right: &Expr| binary(op, left.clone(), right.clone());
        Ok(match (text(&name).as_str(), operands.as_slice()) {
            (port, []) if port == arriving => Expr::name(RECEIVED),
            (_, []) => Expr::name(&self.variable(&name)?),
            ("value", [only]) => only.clone(),
            ("any", [_]) => Expr::real(1.0),
            ("not", [only]) => as_number(ExprKind::Not(Box::new(truth(only))).into()),
            ("equal", [a, b]) => as_number(apply(Equal, a, b)),
            ("notequal", [a, b]) => as_number(apply(NotEqual, a, b)),
            ("less", [a, b]) => as_number(apply(Less, a, b)),
            ("greater", [a, b]) => as_number(apply(Greater, a, b)),
            ("and", [a, b]) => as_number(binary(And, truth(a), truth(b))),
            ("or", [a, b]) => as_number(binary(Or, truth(a), truth(b))),
            ("add", [a, b]) => apply(Add, a, b),
            ("minus", [a, b]) => apply(Subtract, a, b),
            ("multiply", [a, b]) => apply(Multiply, a, b),
            ("divide", [a, b]) => apply(Divide, a, b),
            ("pow", [_, _]) => Expr::call("pow", operands.into_iter().map(Argument::positional)),
            ("between", [a, low, high]) => {
                as_number(binary(And, apply(LessOrEqual, low, a), apply(LessOrEqual, a, high)))
            }
            ("compare", [a, b, less, equal, greater]) => choice(
                apply(Less, a, b),
                less.clone(),
                choice(apply(Equal, a, b), equal.clone(), greater.clone()),
            ),
            (_, all) => {
                return Err(self.unknown(&format!("{}-argument function", all.len()), &name));
            }
        })
    }
}
