//! Machines that are DEVS as they stand, where each transition is one rule.
//!
//! Such a machine has simple states and two-way choices, only `devs` code, output only on timed
//! transitions, and in each state one timer that matters at a time.

use super::Translation;
use super::interface::{Channel, Interface};
use super::names::{identifier, variable_names};
use crate::model::Name;
use crate::model::devs::{AfterRule, Atomic, Confluent, Enum, OnRule, Port};
use crate::model::expr::{Expr, Stmt, Type};
use crate::model::uml::{
    Class, Collision, Event, Guard, Machine, Opaque, TimeKind, Transition, TransitionKind, Vertex,
    VertexKind,
};
use crate::model::visit::Visitor;
use crate::transform::uml::binders::Binders;
use crate::transform::uml::code::{
    all, assign, conjuncts, equal, exclude_each_other, unless_true, variable, variant,
};
use crate::transform::uml::uses::Uses;

/// The most choices that one transition may lead through.
const MOST_CHOICES: usize = 64;

/// The rules of a machine, if it is of this kind.
pub(super) fn rules(
    translation: &mut Translation<'_>,
    class: &Class,
    machine: &Machine,
    interface: &Interface,
) -> Option<Atomic> {
    let flat = FlatMachine { machine, outgoing: machine.outgoing(), interface };
    let (start, rules) = flat.rules()?;

    let mut atomic = Atomic::default();
    let current = StateVariable::new(translation, class, machine);
    if let Some(current) = &current {
        let ty = Type::Named(current.of.name.clone());
        atomic.state.push(variable(&current.name, ty, current.value(start)));
    }
    atomic.state.extend(class.attributes.iter().cloned());

    let enums = &translation.model.enumerations;
    let binders = Binders::new(&class.parameters, &class.attributes, enums);
    let mut confluent = Vec::new();
    for FlatRule { transition, cause, mut guard, step } in rules {
        if let Some(current) = &current {
            guard.insert(0, equal(Expr::name(&current.name), current.value(transition.source)));
        }
        let guard = unless_true(all(guard));
        let body = step.statements(transition.source, current.as_ref());

        match cause {
            Cause::Timer { time, is_date } => {
                let doc = transition.doc.clone();
                atomic.after.push(AfterRule { doc, time: time.clone(), is_date, guard, body });
            }
            Cause::Input(channel) => {
                let rules = if transition.is_confluent { &mut confluent } else { &mut atomic.on };
                rules.push(on_rule(transition, &channel.devs, &binders, guard, body));
            }
        }
    }

    atomic.confluent = match class.collision {
        Collision::InternalFirst if confluent.is_empty() => Confluent::InternalFirst,
        Collision::ExternalFirst if confluent.is_empty() => Confluent::ExternalFirst,
        _ => Confluent::Rules(confluent),
    };
    Some(atomic)
}

/// The rule binds the index and the value only if its code mentions them.
fn on_rule(
    transition: &Transition,
    port: &Port,
    binders: &Binders,
    guard: Option<Expr>,
    body: Vec<Stmt>,
) -> OnRule {
    let mut uses = Uses::of(&body);
    uses.walk_optional(&guard);
    let bound = |name: &Name| uses.mentioned.contains(name.as_str()).then(|| name.clone());

    OnRule {
        doc: transition.doc.clone(),
        port: port.name.clone(),
        index: port.size.as_ref().and(bound(&binders.index)),
        value: port.ty.as_ref().and(bound(&binders.value)),
        guard,
        body,
        resume: transition.kind == TransitionKind::Internal,
    }
}

/// The variable that holds the active state.
struct StateVariable {
    name: String,
    of: Enum,
    /// The vertex of each variant, in rising order.
    states: Vec<usize>,
}

impl StateVariable {
    /// A machine with one state needs none.
    fn new(translation: &mut Translation<'_>, class: &Class, machine: &Machine) -> Option<Self> {
        let vertices = &machine.vertices;
        let states: Vec<_> =
            (0..vertices.len()).filter(|&at| vertices[at].kind.is_state()).collect();
        if states.len() <= 1 {
            return None;
        }

        let words: Vec<_> =
            states.iter().map(|&at| identifier(vertices[at].name.as_str())).collect();
        let of = translation.enumeration(&format!("{}State", class.name), &words);
        let name = variable_names(class, translation.model).claim("current");
        Some(Self { name, of, states })
    }

    fn value(&self, state: usize) -> Expr {
        variant(&self.of, self.states.partition_point(|&at| at < state))
    }
}

/// A transition from a state, in the terms of a rule.
struct FlatRule<'m> {
    transition: &'m Transition,
    cause: Cause<'m>,
    /// The terms of a conjunction.
    guard: Vec<Expr>,
    step: Step,
}

enum Cause<'m> {
    Input(&'m Channel),
    Timer { time: &'m Expr, is_date: bool },
}

/// What a transition does, through to the states in which it can end.
struct Step {
    effect: Vec<Stmt>,
    next: Next,
}

enum Next {
    State(usize),
    Choice(Expr, Box<[Step; 2]>),
}

impl Step {
    fn statements(self, source: usize, current: Option<&StateVariable>) -> Vec<Stmt> {
        let mut statements = self.effect;
        match (self.next, current) {
            (Next::State(target), Some(current)) if target != source => {
                statements.push(assign(&current.name, current.value(target)));
            }
            (Next::State(_), _) => {}
            (Next::Choice(condition, branches), _) => {
                let [then, otherwise] = branches.map(|branch| branch.statements(source, current));
                statements.push(Stmt::If { condition, then, otherwise });
            }
        }
        statements
    }

    fn emits(&self) -> bool {
        Uses::of(&self.effect).emits
            || matches!(&self.next, Next::Choice(_, branches) if branches.iter().any(Self::emits))
    }
}

/// A machine that may be flat. Each method gives `None` on finding that it is not.
struct FlatMachine<'m> {
    machine: &'m Machine,
    outgoing: Vec<Vec<&'m Transition>>,
    interface: &'m Interface,
}

impl<'m> FlatMachine<'m> {
    /// The first state and the rules.
    fn rules(&self) -> Option<(usize, Vec<FlatRule<'m>>)> {
        let is_bare = |vertex: &Vertex| {
            vertex.entry.is_empty() && vertex.exit.is_empty() && vertex.deferred.is_empty()
        };
        if self.machine.regions.len() != 1 || !self.machine.vertices.iter().all(is_bare) {
            return None;
        }

        let is_plain = |transition: &Transition| {
            transition.effect.is_empty()
                && transition.guard == Guard::Always
                && transition.triggers.is_empty()
        };
        let mut start = None;
        let mut rules = Vec::new();
        for (vertex, outgoing) in self.machine.vertices.iter().zip(&self.outgoing) {
            match (vertex.kind, &outgoing[..]) {
                (VertexKind::Initial, [only]) if start.is_none() && is_plain(only) => {
                    start = Some(only.target).filter(|&target| self.is_state(target));
                }
                (VertexKind::State, _) => {
                    let own = outgoing.iter().map(|transition| self.rule(transition));
                    let own = own.collect::<Option<Vec<_>>>()?;
                    if !has_one_timer(&own) {
                        return None;
                    }
                    rules.extend(own);
                }
                // A choice is looked at from the transitions that lead to it.
                (VertexKind::Final, []) | (VertexKind::Choice, _) => {}
                _ => return None,
            }
        }
        Some((start?, rules))
    }

    fn is_state(&self, vertex: usize) -> bool {
        self.machine.vertices[vertex].kind.is_state()
    }

    fn rule(&self, transition: &'m Transition) -> Option<FlatRule<'m>> {
        let mut budget = MOST_CHOICES;
        let step = self.step(transition, &mut budget)?;
        let guard = match &transition.guard {
            Guard::Always => Vec::new(),
            Guard::When(Opaque::Devs(guard)) => conjuncts(guard),
            _ => return None,
        };

        let cause = match &transition.triggers[..] {
            // An `on` rule has one port, and gives no output.
            [Event::Message { signal: signal @ Some(_), port }] if !step.emits() => {
                let channels = self.interface.channels.iter();
                let mut awaited = channels.filter(|channel| channel.matches(*signal, *port));
                let (Some(only), None) = (awaited.next(), awaited.next()) else { return None };
                Cause::Input(only)
            }
            [Event::Time { when: Opaque::Devs(time), kind }]
                if *kind != TimeKind::Absolute && transition.kind != TransitionKind::Internal =>
            {
                Cause::Timer { time, is_date: *kind == TimeKind::Deadline }
            }
            _ => return None,
        };

        let fits_guard = |term: &Expr| {
            let uses = Uses::of_expr(term);
            !uses.draws && (matches!(cause, Cause::Input(_)) || uses.is_timeless())
        };
        guard.iter().all(fits_guard).then_some(FlatRule { transition, cause, guard, step })
    }

    /// `budget` is the number of choices left, which also ends a loop of them.
    fn step(&self, transition: &Transition, budget: &mut usize) -> Option<Step> {
        let effect = match &transition.effect[..] {
            [] => Vec::new(),
            [Opaque::Devs(effect)] => effect.clone(),
            _ => return None,
        };
        if self.is_state(transition.target) {
            return Some(Step { effect, next: Next::State(transition.target) });
        }

        *budget = budget.checked_sub(1)?;
        let [first, second] = self.outgoing[transition.target][..] else { return None };
        let (condition, then, otherwise) = match (&first.guard, &second.guard) {
            (Guard::When(Opaque::Devs(condition)), Guard::Else) => (condition, first, second),
            (Guard::Else, Guard::When(Opaque::Devs(condition))) => (condition, second, first),
            _ => return None,
        };
        let branches = [self.step(then, budget)?, self.step(otherwise, budget)?];
        Some(Step { effect, next: Next::Choice(condition.clone(), branches.into()) })
    }
}

/// Whether any two timed transitions of a state share their timer, or are never both enabled.
fn has_one_timer(rules: &[FlatRule<'_>]) -> bool {
    let timed: Vec<_> =
        rules.iter().filter(|rule| matches!(rule.cause, Cause::Timer { .. })).collect();
    timed.iter().enumerate().all(|(at, rule)| {
        timed[..at].iter().all(|earlier| {
            rule.transition.triggers == earlier.transition.triggers
                || exclude_each_other(&rule.guard, &earlier.guard)
        })
    })
}
