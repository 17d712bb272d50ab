//! One transition, port or initial marking, as a row of steps over numbered slots.

use indexmap::IndexSet;

use super::{Compiler, Site, constant, number, optional, row};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::oopn::{MALFORMED_CLASS, NO_SUCH_PLACE, WILL_FAIL};
use crate::model::Name;
use crate::model::oopn::{Arc, Clauses, CountedToken, Expr, MessageSend, Place, SyncPort, Term};
use crate::runtime::values::data::Data;

/// What a step works on. Slots are numbered at the end, when all variables are known.
#[derive(Clone)]
enum Operand {
    Data(Data),
    Variable(usize),
    Result(usize),
    List(Vec<Operand>),
}

pub(super) struct RuleBuilder<'r, 'c> {
    compiler: &'r mut Compiler<'c>,
    site: Site<'r>,
    kind: &'static str,
    name: &'r Name,
    variables: IndexSet<String>,
    results: usize,
    steps: Vec<Vec<Operand>>,
    in_guard: bool,
}

fn text(text: &str) -> Operand {
    Operand::Data(Data::text(text))
}

fn will_fail(at: &Name, message: String) -> Diagnostic {
    Diagnostic::new(WILL_FAIL, message)
        .at(&at.span)
        .help("the run stops with an error if it gets here")
}

impl<'r, 'c> RuleBuilder<'r, 'c> {
    pub fn new(
        compiler: &'r mut Compiler<'c>,
        site: Site<'r>,
        kind: &'static str,
        name: &'r Name,
    ) -> Self {
        Self {
            compiler,
            site,
            kind,
            name,
            variables: IndexSet::new(),
            results: 0,
            steps: Vec::new(),
            in_guard: false,
        }
    }

    pub fn transition(mut self, clauses: &Clauses) -> usize {
        self.conditions(clauses);
        let search = std::mem::take(&mut self.steps);
        self.statements(&clauses.action);
        self.outputs(&clauses.postcond);
        let action = std::mem::take(&mut self.steps);
        self.finish(search, action)
    }

    pub fn port(mut self, port: &SyncPort) -> usize {
        self.variables.extend(port.parameters.iter().map(Name::to_string));
        self.conditions(&port.clauses);
        if !port.negative {
            self.outputs(&port.clauses.postcond);
        }
        let search = std::mem::take(&mut self.steps);
        self.finish(search, Vec::new())
    }

    pub fn initialiser(mut self, place: &Place) -> usize {
        self.statements(&place.init);
        place.marking.iter().for_each(|item| self.flow("put", &place.name, item));
        let action = std::mem::take(&mut self.steps);
        self.finish(Vec::new(), action)
    }

    fn finish(self, search: Vec<Vec<Operand>>, action: Vec<Vec<Operand>>) -> usize {
        let named = self.variables.len();
        let steps = |steps: Vec<Vec<Operand>>| {
            Operand::List(steps.into_iter().map(Operand::List).collect()).into_data(named)
        };
        self.compiler.rules.push(row(
            "rule",
            [
                Data::text(self.name.as_str()),
                Data::Text(format!("{}, {} `{}`", self.site.title, self.kind, self.name)),
                optional(self.site.parent),
                Data::List(self.variables.into_iter().map(Data::Text).collect()),
                number(named + self.results),
                steps(search),
                steps(action),
            ],
        ));
        self.compiler.rules.len() - 1
    }

    fn emit(&mut self, op: &str, at: &Name, operands: impl IntoIterator<Item = Operand>) {
        let line = at.span.location().map_or(0, |location| location.line);
        let head = [Data::text(op), number(self.compiler.origins.len()), number(line)];
        self.compiler.origins.push(at.span.clone());
        self.steps.push(head.into_iter().map(Operand::Data).chain(operands).collect());
    }

    fn conditions(&mut self, clauses: &Clauses) {
        let reads = clauses.cond.iter().map(|arc| ("read", arc));
        let arcs = reads.chain(clauses.precond.iter().map(|arc| ("take", arc)));
        let mut items: Vec<(&str, &Name, &CountedToken)> = arcs
            .flat_map(|(op, arc)| arc.items.iter().map(move |item| (op, &arc.place, item)))
            .collect();
        // A count may be bound by an arc that is written after it.
        items.sort_by_key(|(.., item)| matches!(item.count, Some(Term::Variable(_))));
        items.into_iter().for_each(|(op, place, item)| self.flow(op, place, item));
        if !clauses.cond.is_empty() && !clauses.guard.is_empty() || self.kind == "port" {
            self.emit("release", self.name, []);
        }
        self.in_guard = true;
        clauses.guard.iter().for_each(|condition| self.require(condition));
        self.in_guard = false;
    }

    fn outputs(&mut self, arcs: &[Arc]) {
        for arc in arcs {
            arc.items.iter().for_each(|item| self.flow("put", &arc.place, item));
        }
    }

    fn flow(&mut self, op: &str, place: &Name, CountedToken { count, token }: &CountedToken) {
        let Site { object, method, .. } = self.site;
        let local = method.and_then(|net| net.places.get_index_of(place.as_str()));
        let position = local.or(object.places.get_index_of(place.as_str())).unwrap_or_else(|| {
            let known =
                method.into_iter().chain([object]).flat_map(|net| net.places.keys().copied());
            let error = Diagnostic::new(NO_SUCH_PLACE, format!("there is no place `{place}`"));
            self.compiler.report.error(error.at(&place.span).suggest(place.as_str(), known));
            0
        });
        if !matches!(count, None | Some(Term::Int(0..) | Term::Variable(_))) {
            self.compiler.error(
                MALFORMED_CLASS,
                place,
                "a count of tokens is a whole number from 0 up, or a variable",
            );
        }
        let binds = op != "put";
        let (count, token) =
            (self.term(count.as_ref().unwrap_or(&Term::Int(1)), binds), self.term(token, binds));
        self.emit(
            op,
            place,
            [
                Operand::Data(Data::Bool(local.is_some())),
                Operand::Data(number(position)),
                count,
                token,
            ],
        );
    }

    /// `binds` tells whether a variable may get its value here.
    fn term(&mut self, term: &Term, binds: bool) -> Operand {
        match term {
            Term::Variable(name) if matches!(name.as_str(), "self" | "super") => {
                text(name.as_str())
            }
            Term::Variable(name) => {
                let (slot, is_new) = self.variables.insert_full(name.to_string());
                if is_new && !binds {
                    let warning = will_fail(name, format!("the variable `{name}` is unbound here"));
                    self.compiler.report.warn(warning);
                }
                Operand::Variable(slot)
            }
            Term::Class(name) if !self.compiler.classes.contains(name.as_str()) => {
                let warning = will_fail(name, format!("there is no class `{name}`"));
                self.compiler
                    .report
                    .warn(warning.suggest(name.as_str(), self.compiler.classes.iter().copied()));
                text(name.as_str())
            }
            Term::Tuple(items) => {
                Operand::List(items.iter().map(|item| self.term(item, binds)).collect())
            }
            _ => Operand::Data(constant(term)),
        }
    }

    /// The sides of a conjunction are required in turn, so a port that fails ends the attempt.
    fn require(&mut self, condition: &Expr) {
        let at = match condition {
            Expr::Send { receiver, messages } => match &messages[..] {
                [MessageSend { selector, arguments }] if selector.text == "&" => {
                    self.require(receiver);
                    return self.require(&arguments[0]);
                }
                _ => &messages[0].selector,
            },
            Expr::Assign { .. } => return drop(self.expr(condition)),
            Expr::Term(_) | Expr::Block { .. } => self.name,
        };
        let value = self.expr(condition);
        self.emit("require", at, [value]);
    }

    /// Gives the value of the last.
    fn statements(&mut self, body: &[Expr]) -> Operand {
        body.iter().fold(text("nil"), |_, statement| self.expr(statement))
    }

    fn result(&mut self) -> Operand {
        self.results += 1;
        Operand::Result(self.results - 1)
    }

    fn expr(&mut self, expr: &Expr) -> Operand {
        match expr {
            Expr::Term(term) => self.term(term, false),
            Expr::Assign { variable, value } => {
                let value = self.expr(value);
                let target = self.term(&Term::of_word(variable.clone()), true);
                if !matches!(target, Operand::Variable(_)) {
                    self.compiler.error(
                        MALFORMED_CLASS,
                        variable,
                        format!("`{variable}` is not a variable, and cannot be assigned"),
                    );
                }
                self.emit("assign", variable, [target.clone(), value]);
                target
            }
            Expr::Send { receiver, messages } => {
                let receiver = self.expr(receiver);
                messages.iter().fold(text("nil"), |_, message| self.send(&receiver, message))
            }
            Expr::Block { .. } => {
                let cause =
                    "a block can only be the argument of `ifTrue:`, `ifFalse:`, `and:` or `or:`";
                let warning = will_fail(self.name, cause.to_owned());
                self.compiler.report.warn(warning);
                self.emit("fail", self.name, [text(cause)]);
                text("nil")
            }
        }
    }

    fn send(
        &mut self,
        receiver: &Operand,
        MessageSend { selector, arguments }: &MessageSend,
    ) -> Operand {
        let result = self.result();
        // When the first argument is passed over, and the value then unless there is a second.
        let conditional = match selector.as_str() {
            "ifTrue:" | "ifTrue:ifFalse:" => Some((false, "nil")),
            "ifFalse:" | "ifFalse:ifTrue:" => Some((true, "nil")),
            "and:" => Some((false, "false")),
            "or:" => Some((true, "true")),
            _ => None,
        };
        if let Some((skips_on, default)) = conditional {
            let skip = self.branch(selector, receiver.clone(), skips_on);
            let value = self.arm(&arguments[0]);
            self.emit("assign", selector, [result.clone(), value]);
            let leave = self.branch(selector, text("true"), true);
            self.land(skip);
            let value = arguments.get(1).map_or(text(default), |other| self.arm(other));
            self.emit("assign", selector, [result.clone(), value]);
            self.land(leave);
            return result;
        }
        if !self.compiler.selectors.contains(selector.as_str()) {
            let warning =
                will_fail(selector, format!("nothing understands the message `{selector}`"));
            self.compiler
                .report
                .warn(warning.suggest(selector.as_str(), self.compiler.selectors.iter().copied()));
        }
        let argument = |argument: &Expr| {
            match argument {
                // A port binds the arguments that are unbound.
                Expr::Term(term) => {
                    self.term(term, self.in_guard && !super::QUERIES.contains(&selector.as_str()))
                }
                _ => self.expr(argument),
            }
        };
        let arguments = Operand::List(arguments.iter().map(argument).collect());
        self.emit(
            "send",
            selector,
            [result.clone(), receiver.clone(), text(selector.as_str()), arguments],
        );
        result
    }

    fn arm(&mut self, arm: &Expr) -> Operand {
        match arm {
            Expr::Block { parameters, body } if parameters.is_empty() => self.statements(body),
            _ => self.expr(arm),
        }
    }

    /// Starts a jump, which [`land`](Self::land) ends.
    fn branch(&mut self, at: &Name, test: Operand, truth: bool) -> usize {
        self.emit("branch", at, [test, Operand::Data(Data::Bool(truth))]);
        self.steps.len() - 1
    }

    fn land(&mut self, branch: usize) {
        let here = number(self.steps.len());
        self.steps[branch].push(Operand::Data(here));
    }
}

impl Operand {
    /// Results come after the `named` variables.
    fn into_data(self, named: usize) -> Data {
        match self {
            Self::Data(data) => data,
            Self::Variable(slot) => number(slot),
            Self::Result(at) => number(named + at),
            Self::List(items) => {
                Data::List(items.into_iter().map(|item| item.into_data(named)).collect())
            }
        }
    }
}
