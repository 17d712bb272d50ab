//! Machines that are DEVS as they stand, where each transition is one rule.
//!
//! Such a machine has simple states and two-way choices, only `devs` code, output only on timed
//! transitions, and in each state one timer that matters at a time.

use super::interface::{Channel, Interface};
use super::{Context, identifier, variable_names};
use crate::model::Name;
use crate::model::devs::{AfterRule, Atomic, Confluent, OnRule};
use crate::model::expr::{Expr, Stmt, Type};
use crate::model::uml::{
    Class, Collision, Event, Guard, Machine, Opaque, Transition, TransitionKind, Vertex, VertexKind,
};
use crate::transform::uml::code::{
    Binders, Uses, all, assign, conjuncts, equal, exclude_each_other, unless_true, variable,
    variant,
};

/// The most choices that one transition may lead through.
const MOST_CHOICES: usize = 64;

/// What a transition does, through to the states in which it can end.
struct Step {
    effect: Vec<Stmt>,
    next: Next,
}

enum Next {
    State(usize),
    Choice(Expr, Box<[Step; 2]>),
}

enum Cause<'m> {
    Input(&'m Channel),
    Timer(&'m Expr),
}

struct Rule<'m> {
    transition: &'m Transition,
    cause: Cause<'m>,
    guard: Vec<Expr>,
    step: Step,
}

/// The rules of a machine, if it is of this kind.
pub(super) fn rules(
    context: &mut Context<'_>,
    class: &Class,
    machine: &Machine,
    interface: &Interface,
) -> Option<Atomic> {
    let (start, rules) = Analysis { machine, outgoing: machine.outgoing(), interface }.rules()?;
    let states: Vec<usize> =
        (0..machine.vertices.len()).filter(|at| machine.vertices[*at].kind.is_state()).collect();
    let words: Vec<String> =
        states.iter().map(|at| identifier(machine.vertices[*at].name.as_str())).collect();
    let of = (states.len() > 1).then(|| {
        context.enumeration(&format!("{}State", class.name), words.iter().map(String::as_str))
    });
    let name = variable_names(class, context.model).0.claim("current");
    let value = |state: usize| {
        of.as_ref().map(|of| {
            variant(
                of.name.as_str(),
                of.variants[states.partition_point(|at| *at < state)].as_str(),
            )
        })
    };
    let mut atomic = Atomic::default();
    atomic.state.extend(
        of.as_ref()
            .zip(value(start))
            .map(|(of, start)| variable(&name, Type::Named(of.name.clone()), start)),
    );
    atomic.state.extend(class.attributes.iter().cloned());
    let binders = Binders::new(&class.parameters, &class.attributes, &context.model.enumerations);
    let mut confluent = Vec::new();
    for Rule { transition, cause, guard, step } in rules {
        let is_there = value(transition.source).map(|state| equal(Expr::name(&name), state));
        let guard = unless_true(all(is_there.into_iter().chain(guard)));
        let go = |state: usize| {
            value(state).filter(|_| state != transition.source).map(|state| assign(&name, state))
        };
        let (doc, body) = (transition.doc.clone(), step.statements(&go));
        match cause {
            Cause::Timer(time) => {
                atomic.after.push(AfterRule { doc, time: time.clone(), guard, body })
            }
            Cause::Input(Channel { devs: port, .. }) => {
                let mut uses = Uses::of(&body);
                guard.iter().for_each(|guard| uses.add_expr(guard));
                let bound = |name: &Name, exists: bool| {
                    (exists && uses.mentioned.contains(name.as_str())).then(|| name.clone())
                };
                let (index, value) = (
                    bound(&binders.index, port.size.is_some()),
                    bound(&binders.value, port.ty.is_some()),
                );
                let resume = transition.kind == TransitionKind::Internal;
                let rule =
                    OnRule { doc, port: port.name.clone(), index, value, guard, body, resume };
                if transition.is_confluent { &mut confluent } else { &mut atomic.on }.push(rule);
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

impl Step {
    fn statements(self, go: &dyn Fn(usize) -> Option<Stmt>) -> Vec<Stmt> {
        let mut statements = self.effect;
        statements.extend(match self.next {
            Next::State(state) => go(state),
            Next::Choice(condition, branches) => {
                let [then, otherwise] = branches.map(|branch| branch.statements(go));
                Some(Stmt::If { condition, then, otherwise })
            }
        });
        statements
    }

    fn emits(&self) -> bool {
        Uses::of(&self.effect).emits
            || matches!(&self.next, Next::Choice(_, branches) if branches.iter().any(Self::emits))
    }
}

struct Analysis<'m> {
    machine: &'m Machine,
    outgoing: Vec<Vec<&'m Transition>>,
    interface: &'m Interface,
}

impl<'m> Analysis<'m> {
    /// The first state and the rules.
    fn rules(&self) -> Option<(usize, Vec<Rule<'m>>)> {
        let is_bare = |vertex: &Vertex| {
            vertex.entry.is_empty() && vertex.exit.is_empty() && vertex.deferred.is_empty()
        };
        if self.machine.regions.len() != 1 || !self.machine.vertices.iter().all(is_bare) {
            return None;
        }
        let mut start = None;
        let mut rules = Vec::new();
        for (vertex, outgoing) in self.machine.vertices.iter().zip(&self.outgoing) {
            match (vertex.kind, &outgoing[..]) {
                (VertexKind::Initial, [only])
                    if start.is_none()
                        && only.effect.is_empty()
                        && only.guard == Guard::Always
                        && only.triggers.is_empty() =>
                {
                    start = Some(only.target)
                        .filter(|target| self.machine.vertices[*target].kind.is_state());
                }
                (VertexKind::State, _) => {
                    let own: Vec<Rule<'m>> = outgoing
                        .iter()
                        .map(|transition| self.rule(transition))
                        .collect::<Option<_>>()?;
                    rules.extend(has_one_timer(&own).then_some(own)?);
                }
                (VertexKind::Final, []) | (VertexKind::Choice, _) => {}
                _ => return None,
            }
        }
        Some((start?, rules))
    }

    fn rule(&self, transition: &'m Transition) -> Option<Rule<'m>> {
        let step = self.step(transition, &mut { MOST_CHOICES })?;
        let guard = match &transition.guard {
            Guard::Always => Vec::new(),
            Guard::When(Opaque::Devs(guard)) => conjuncts(guard),
            _ => return None,
        };
        let cause = match &transition.triggers[..] {
            [Event::Message { signal: signal @ Some(_), port }] if !step.emits() => {
                let mut channels = self
                    .interface
                    .channels
                    .iter()
                    .filter(|channel| channel.matches(*signal, *port));
                Cause::Input(channels.next().filter(|_| channels.next().is_none())?)
            }
            [Event::Time { when: Opaque::Devs(time), is_relative: true }]
                if transition.kind != TransitionKind::Internal =>
            {
                Cause::Timer(time)
            }
            _ => return None,
        };
        let fits = |term: &Expr| {
            let uses = Uses::of_expr(term);
            !uses.draws() && (matches!(cause, Cause::Input(_)) || uses.is_timeless())
        };
        guard.iter().all(fits).then_some(Rule { transition, cause, guard, step })
    }

    fn step(&self, transition: &Transition, budget: &mut usize) -> Option<Step> {
        let effect = match &transition.effect[..] {
            [] => Vec::new(),
            [Opaque::Devs(effect)] => effect.clone(),
            _ => return None,
        };
        if self.machine.vertices[transition.target].kind.is_state() {
            return Some(Step { effect, next: Next::State(transition.target) });
        }
        *budget = budget.checked_sub(1)?;
        let [first, second] = self.outgoing[transition.target][..].try_into().ok()?;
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
fn has_one_timer(rules: &[Rule<'_>]) -> bool {
    let timed: Vec<(&Expr, &[Expr])> = rules
        .iter()
        .filter_map(|rule| {
            if let Cause::Timer(time) = rule.cause { Some((time, &rule.guard[..])) } else { None }
        })
        .collect();
    let agree = |first: &(&Expr, &[Expr]), second: &(&Expr, &[Expr])| {
        first.0 == second.0 || exclude_each_other(first.1, second.1)
    };
    timed
        .iter()
        .enumerate()
        .all(|(at, first)| timed[..at].iter().all(|second| agree(first, second)))
}
