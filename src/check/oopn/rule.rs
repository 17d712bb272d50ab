//! One transition, port or initial marking, as a row of steps over numbered slots.

use indexmap::IndexSet;

use super::table::{constant, number, optional, row};
use super::{ClassCompiler, QUERIES, RuleSite};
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

/// A step: its operation, its origin and line, and then its operands.
type Instruction = Vec<Operand>;

/// Builds one rule. Each of its public methods adds the rule to the table, and gives its number.
pub(super) struct RuleBuilder<'r, 'c> {
    compiler: &'r mut ClassCompiler<'c>,
    site: RuleSite<'r>,
    /// What messages call it: "transition", "port" or "place".
    kind: &'static str,
    name: &'r Name,
    variables: IndexSet<String>,
    /// How many messages have been given a slot for their result.
    results: usize,
    steps: Vec<Instruction>,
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
        compiler: &'r mut ClassCompiler<'c>,
        site: RuleSite<'r>,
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
        for item in &place.marking {
            self.flow("put", &place.name, item);
        }
        let action = std::mem::take(&mut self.steps);
        self.finish(Vec::new(), action)
    }

    fn finish(self, search: Vec<Instruction>, action: Vec<Instruction>) -> usize {
        let named = self.variables.len();
        let steps = |steps: Vec<Instruction>| {
            Operand::List(steps.into_iter().map(Operand::List).collect()).into_data(named)
        };

        let cells = [
            Data::text(self.name.as_str()),
            Data::Text(format!("{}, {} `{}`", self.site.title, self.kind, self.name)),
            optional(self.site.superclass),
            Data::List(self.variables.into_iter().map(Data::Text).collect()),
            number(named + self.results),
            steps(search),
            steps(action),
        ];
        self.compiler.rules.push(row("rule", cells));
        self.compiler.rules.len() - 1
    }

    fn emit(&mut self, op: &str, at: &Name, operands: impl IntoIterator<Item = Operand>) {
        let line = at.span.location().map_or(0, |location| location.line);
        let head = [Data::text(op), number(self.compiler.origins.len()), number(line)];
        self.compiler.origins.push(at.span.clone());
        self.steps.push(head.into_iter().map(Operand::Data).chain(operands).collect());
    }

    /// The steps that search for a binding: the input arcs, and then the guard.
    fn conditions(&mut self, clauses: &Clauses) {
        let mut items = Vec::new();
        for (op, arcs) in [("read", &clauses.cond), ("take", &clauses.precond)] {
            for arc in arcs {
                items.extend(arc.items.iter().map(|item| (op, &arc.place, item)));
            }
        }

        // A count may be bound by an arc that is written after it.
        items.sort_by_key(|(.., item)| matches!(item.count, Some(Term::Variable(_))));
        for (op, place, item) in items {
            self.flow(op, place, item);
        }

        // Test arcs let go of their tokens before a port can ask for them.
        if (!clauses.cond.is_empty() && !clauses.guard.is_empty()) || self.kind == "port" {
            self.emit("release", self.name, []);
        }

        self.in_guard = true;
        for condition in &clauses.guard {
            self.require(condition);
        }
        self.in_guard = false;
    }

    fn outputs(&mut self, arcs: &[Arc]) {
        for arc in arcs {
            for item in &arc.items {
                self.flow("put", &arc.place, item);
            }
        }
    }

    /// The step that reads, takes or puts the tokens of one item.
    fn flow(&mut self, op: &str, place: &Name, CountedToken { count, token }: &CountedToken) {
        let (is_local, position) = self.find_place(place);
        if !matches!(count, None | Some(Term::Int(0..) | Term::Variable(_))) {
            let message = "a count of tokens is a whole number from 0 up, or a variable";
            self.compiler.error(MALFORMED_CLASS, place, message);
        }

        let binds = op != "put";
        let operands = [
            Operand::Data(Data::Bool(is_local)),
            Operand::Data(number(position)),
            self.term(count.as_ref().unwrap_or(&Term::Int(1)), binds),
            self.term(token, binds),
        ];
        self.emit(op, place, operands);
    }

    /// Whether a place is the method's own, which hides the object's, and its position there.
    fn find_place(&mut self, place: &Name) -> (bool, usize) {
        let RuleSite { object, method, .. } = self.site;
        if let Some(position) = method.and_then(|net| net.places.get_index_of(place.as_str())) {
            return (true, position);
        }
        if let Some(position) = object.places.get_index_of(place.as_str()) {
            return (false, position);
        }

        let known = method.into_iter().chain([object]).flat_map(|net| net.places.keys().copied());
        let error = Diagnostic::new(NO_SUCH_PLACE, format!("there is no place `{place}`"));
        self.compiler.report.error(error.at(&place.span).suggest(place.as_str(), known));
        (false, 0)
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
                let known = self.compiler.classes.iter().copied();
                self.compiler.report.warn(warning.suggest(name.as_str(), known));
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
            // An assignment binds its variable, and its value need not be true.
            Expr::Assign { .. } => {
                self.expr(condition);
                return;
            }
            Expr::Term(_) | Expr::Block { .. } => self.name,
        };

        let value = self.expr(condition);
        self.emit("require", at, [value]);
    }

    /// Gives the value of the last.
    fn statements(&mut self, body: &[Expr]) -> Operand {
        let mut value = text("nil");
        for statement in body {
            value = self.expr(statement);
        }
        value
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
                    let message = format!("`{variable}` is not a variable, and cannot be assigned");
                    self.compiler.error(MALFORMED_CLASS, variable, message);
                }
                self.emit("assign", variable, [target.clone(), value]);
                target
            }
            Expr::Send { receiver, messages } => {
                let receiver = self.expr(receiver);
                let mut value = text("nil");
                for message in messages {
                    value = self.send(&receiver, message);
                }
                value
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

    fn send(&mut self, receiver: &Operand, message: &MessageSend) -> Operand {
        let MessageSend { selector, arguments } = message;
        match selector.as_str() {
            "ifTrue:" | "ifTrue:ifFalse:" => {
                return self.conditional(receiver, message, false, "nil");
            }
            "ifFalse:" | "ifFalse:ifTrue:" => {
                return self.conditional(receiver, message, true, "nil");
            }
            "and:" => return self.conditional(receiver, message, false, "false"),
            "or:" => return self.conditional(receiver, message, true, "true"),
            _ => {}
        }

        if !self.compiler.selectors.contains(selector.as_str()) {
            let cause = format!("nothing understands the message `{selector}`");
            let known = self.compiler.selectors.iter().copied();
            self.compiler.report.warn(will_fail(selector, cause).suggest(selector.as_str(), known));
        }

        // A message in a guard may call a port, which binds the arguments that are unbound.
        let binds = self.in_guard && !QUERIES.contains(&selector.as_str());
        let result = self.result();
        let arguments = arguments.iter().map(|argument| match argument {
            Expr::Term(term) => self.term(term, binds),
            _ => self.expr(argument),
        });
        let arguments = Operand::List(arguments.collect());

        let operands = [result.clone(), receiver.clone(), text(selector.as_str()), arguments];
        self.emit("send", selector, operands);
        result
    }

    /// A message that is compiled to jumps. Its first argument is passed over if the receiver is
    /// `skips_on`, and the value is then the second argument, or `default` if there is none.
    fn conditional(
        &mut self,
        receiver: &Operand,
        MessageSend { selector, arguments }: &MessageSend,
        skips_on: bool,
        default: &str,
    ) -> Operand {
        let result = self.result();

        let skip = self.branch(selector, receiver.clone(), skips_on);
        let value = self.arm(&arguments[0]);
        self.emit("assign", selector, [result.clone(), value]);
        let leave = self.branch(selector, text("true"), true);

        self.land(skip);
        let value = arguments.get(1).map_or(text(default), |other| self.arm(other));
        self.emit("assign", selector, [result.clone(), value]);

        self.land(leave);
        result
    }

    /// A branch of a conditional message. A block there is run in place.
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
