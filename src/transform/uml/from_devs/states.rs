//! The state machine of an atomic model: a state for each reachable value of its finite variables.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::fold::{FiniteVariable, Specialiser, Valuation};
use super::paths::{Obstacle, Path, PathEnd, paths};
use crate::diagnostic::Remarks;
use crate::diagnostic::codes::uml::KEPT_ATTRIBUTE;
use crate::model::Name;
use crate::model::devs::{
    AfterRule, Atomic, Component, Confluent, Direction, Enum, OnRule, Variable,
};
use crate::model::expr::{Expr, ExprKind, Stmt, Type};
use crate::model::uml::{
    Event, Guard, Machine, Opaque, Region, TimeKind, Transition, TransitionKind, Vertex, VertexKind,
};
use crate::model::unique::Namespace;
use crate::model::visit::Visitor;
use crate::transform::uml::binders::Binders;
use crate::transform::uml::code::{
    all, boolean, conjuncts, exclude_each_other, from_now, never, not, truth, unless_true,
};
use crate::transform::uml::uses::Uses;

const MOST_STATES: usize = 64;
const TOO_MANY_STATES: &str = "there would be more than 64 states";

/// The machine, whose triggers name ports only, and the variables that stay attributes.
/// Every enum must have a name.
pub(crate) fn state_machine(
    component: &Component,
    atomic: &Atomic,
    enums: &[Enum],
    remarks: &mut Remarks,
) -> (Machine, Vec<Variable>) {
    let enum_of = |ty: &Type| match ty {
        Type::Named(name) => enums.iter().find(|known| known.name == *name),
        _ => None,
    };
    let mut keep_as_attribute = |name: &str, cause: &str| {
        let cause = format!("a variable stays an attribute, as {cause}");
        let subject = format!("{}.{name}", component.name);
        remarks.add(KEPT_ATTRIBUTE, &cause, &subject, &component.name.span);
    };

    // Folding goes by names alone, so a finite variable must be the only thing with its name.
    let locals = local_names(atomic);
    let mut finite = Vec::new();
    for Variable { name, ty, .. } in &atomic.state {
        let of = enum_of(ty);
        if of.is_none() && *ty != Type::named("bool") {
            continue;
        }
        if locals.contains(name.as_str()) || enums.iter().any(|of| of.variants.contains(name)) {
            keep_as_attribute(name.as_str(), "a variant or a local variable has its name");
        } else {
            finite.push(FiniteVariable { name: name.as_str(), of });
        }
    }

    let variables = component.parameters.iter().chain(&atomic.state);
    let of_enums = variables.filter(|variable| enum_of(&variable.ty).is_some());
    let mut hiding = locals;
    hiding.extend(of_enums.map(|variable| variable.name.to_string()));

    // Each failure gives up one variable, and with none left nothing can fail.
    loop {
        let is_finite = |name: &Name| finite.iter().any(|variable| variable.name == name.text);
        let attributes: Vec<_> =
            atomic.state.iter().filter(|variable| !is_finite(&variable.name)).cloned().collect();
        let binders = Binders::new(&component.parameters, &attributes, enums);
        let mut hiding = hiding.clone();
        hiding.extend([binders.index.to_string(), binders.value.to_string()]);

        let explorer = Explorer {
            component,
            atomic,
            specialiser: Specialiser { finite: &finite, hiding: &hiding },
            binders,
            machine: Machine::default(),
            states: IndexMap::new(),
            names: Namespace::default(),
        };
        match explorer.explore(attributes) {
            Ok(found) => return found,
            Err(Obstacle { variable, cause }) => {
                keep_as_attribute(finite.remove(variable).name, cause)
            }
        }
    }
}

/// The names that the rules declare or bind.
fn local_names(atomic: &Atomic) -> HashSet<String> {
    let mut uses = Uses::default();
    uses.walk_atomic(atomic);
    for rule in atomic.on.iter().chain(confluent_rules(atomic)) {
        uses.declared.extend(rule.index.iter().chain(&rule.value).map(Name::to_string));
    }
    uses.declared
}

fn confluent_rules(atomic: &Atomic) -> &[OnRule] {
    match &atomic.confluent {
        Confluent::Rules(rules) => rules,
        Confluent::InternalFirst | Confluent::ExternalFirst => &[],
    }
}

/// A breadth-first search of the valuations, which builds the machine as it goes.
struct Explorer<'a> {
    component: &'a Component,
    atomic: &'a Atomic,
    specialiser: Specialiser<'a>,
    binders: Binders,
    machine: Machine,
    /// The vertex of each state, in the order found.
    states: IndexMap<Valuation, usize>,
    names: Namespace,
}

/// An `after` rule that can be the first to match in the state at hand.
struct Timeout<'a> {
    doc: &'a Option<String>,
    body: &'a [Stmt],
    time: Expr,
    is_date: bool,
    guard: Expr,
    /// The guard, with the denials of those before it.
    terms: Vec<Expr>,
}

impl<'a> Explorer<'a> {
    fn explore(
        mut self,
        mut attributes: Vec<Variable>,
    ) -> Result<(Machine, Vec<Variable>), Obstacle> {
        let start = self.first_values()?;
        for attribute in &mut attributes {
            attribute.value =
                attribute.value.take().map(|value| self.specialiser.fold(value, &start));
        }

        self.machine.regions.push(Region { name: "main".into(), state: None });
        let source = self.vertex("initial", VertexKind::Initial);
        let target = self.state(start)?;
        self.machine.transitions.push(Transition { source, target, ..Transition::default() });

        let mut next = 0;
        while let Some((values, &source)) = self.states.get_index(next) {
            let values = values.clone();
            let first = self.machine.transitions.len();
            self.inputs(&self.atomic.on, false, source, &values)?;
            self.inputs(confluent_rules(self.atomic), true, source, &values)?;
            self.timeouts(first, source, &values)?;
            next += 1;
        }
        Ok((self.machine, attributes))
    }

    /// The initial valuation. A variable's first value may mention the variables before it.
    fn first_values(&self) -> Result<Valuation, Obstacle> {
        let specialiser = &self.specialiser;
        let mut values = Valuation::new();
        for (variable, finite) in specialiser.finite.iter().enumerate() {
            let declared = self.atomic.state.iter().find(|known| known.name.text == finite.name);
            let value = declared.and_then(|declared| declared.value.clone()).and_then(|value| {
                specialiser.value_of(variable, &specialiser.fold(value, &values))
            });
            let cause = "its first value is not a constant";
            values.push(value.ok_or(Obstacle { variable, cause })?);
        }
        Ok(values)
    }

    fn vertex(&mut self, name: &str, kind: VertexKind) -> usize {
        let name = self.names.claim(name).as_str().into();
        self.machine.vertices.push(Vertex { name, kind, ..Vertex::default() });
        self.machine.vertices.len() - 1
    }

    /// The vertex of a valuation. A new one joins the search.
    fn state(&mut self, values: Valuation) -> Result<usize, Obstacle> {
        if let Some(known) = self.states.get(&values) {
            return Ok(*known);
        }
        if self.states.len() == MOST_STATES {
            return Err(Obstacle { variable: values.len() - 1, cause: TOO_MANY_STATES });
        }

        let word = |(variable, &value): (&FiniteVariable<'_>, &usize)| match variable.of {
            Some(of) => of.variants[value].to_string(),
            None if value == 1 => variable.name.to_owned(),
            None => format!("not {}", variable.name),
        };
        let words: Vec<_> = self.specialiser.finite.iter().zip(&values).map(word).collect();
        let name = if words.is_empty() { "running".to_owned() } else { words.join(", ") };

        let vertex = self.vertex(&name, VertexKind::State);
        self.states.insert(values, vertex);
        Ok(vertex)
    }

    fn guard(&self, guard: Option<&Expr>, values: &Valuation) -> Expr {
        guard.map_or(boolean(true), |guard| self.specialiser.fold(guard.clone(), values))
    }

    /// UML has no order among transitions, so each guard denies those of the rules before it.
    fn inputs(
        &mut self,
        rules: &[OnRule],
        is_confluent: bool,
        source: usize,
        values: &Valuation,
    ) -> Result<(), Obstacle> {
        let ports = self.component.ports.iter().enumerate();
        for (port, input) in ports.filter(|(_, port)| port.direction == Direction::In) {
            let mut denials = Vec::new();
            for rule in rules.iter().filter(|rule| rule.port == input.name) {
                let rule = self.binders.rebind(rule);
                let guard = self.guard(rule.guard.as_ref(), values);
                let Some(terms) = after_denials(&mut denials, guard) else { continue };

                let kind =
                    if rule.resume { TransitionKind::Internal } else { TransitionKind::External };
                let pattern = Transition {
                    doc: rule.doc,
                    source,
                    kind,
                    triggers: vec![Event::Message { signal: None, port: Some(port) }],
                    is_confluent,
                    ..Transition::default()
                };
                for path in paths(&self.specialiser, &rule.body, values, false)? {
                    if rule.resume {
                        self.must_stay(&path, &rule.body, values)?;
                    }
                    self.add(&pattern, &terms, path)?;
                }
            }
        }
        Ok(())
    }

    /// Leaving a state would stop its timer, which `resume` keeps running.
    fn must_stay(&self, path: &Path, body: &[Stmt], values: &Valuation) -> Result<(), Obstacle> {
        let moved = match &path.end {
            PathEnd::State(next) => next.iter().zip(values).position(|(new, old)| new != old),
            PathEnd::Choice(..) => {
                let changed = Uses::of(body).changed;
                self.specialiser.finite.iter().position(|finite| changed.contains(finite.name))
            }
        };
        match moved {
            Some(variable) => Err(Obstacle { variable, cause: "a rule that resumes changes it" }),
            None => Ok(()),
        }
    }

    /// The state's other transitions start at `first`.
    fn timeouts(
        &mut self,
        first: usize,
        source: usize,
        values: &Valuation,
    ) -> Result<(), Obstacle> {
        let live = self.live_timeouts(values);

        // If an internal transition can change which rule is due, the rules must share one timer.
        let others = &self.machine.transitions[first..];
        let is_unsettled = others.iter().any(|transition| unsettles(transition, &live));
        let shared = is_unsettled.then(|| shared_time(&live));

        for timeout in live {
            let (when, is_date) = shared.clone().unwrap_or((timeout.time, timeout.is_date));
            if when == never() {
                continue;
            }
            let kind = if is_date { TimeKind::Deadline } else { TimeKind::Relative };
            let pattern = Transition {
                doc: timeout.doc.clone(),
                source,
                triggers: vec![Event::Time { when: Opaque::Devs(when), kind }],
                ..Transition::default()
            };
            for path in paths(&self.specialiser, timeout.body, values, true)? {
                self.add(&pattern, &timeout.terms, path)?;
            }
        }
        Ok(())
    }

    fn live_timeouts(&self, values: &Valuation) -> Vec<Timeout<'a>> {
        let mut denials = Vec::new();
        let mut live = Vec::new();
        for rule in &self.atomic.after {
            let guard = self.guard(rule.guard.as_ref(), values);
            if let Some(terms) = after_denials(&mut denials, guard.clone()) {
                let time = self.time(rule.time.clone(), values);
                let AfterRule { doc, body, is_date, .. } = rule;
                live.push(Timeout { doc, body, time, is_date: *is_date, guard, terms });
            }
        }
        live
    }

    /// Folds further than elsewhere: a time is a real whichever branch gives it.
    fn time(&self, time: Expr, values: &Valuation) -> Expr {
        let mut time = self.specialiser.fold(time, values);
        while let ExprKind::If { condition, then, otherwise } = &time.kind
            && let Some(holds) = truth(condition)
        {
            time = Expr::clone(if holds { then } else { otherwise });
        }
        time
    }

    /// Adds a transition like `pattern` for a path, unless its conditions contradict `terms`.
    fn add(&mut self, pattern: &Transition, terms: &[Expr], path: Path) -> Result<(), Obstacle> {
        let mut terms = terms.to_vec();
        for condition in &path.conditions {
            if !strengthen(&mut terms, condition) {
                return Ok(());
            }
        }

        let guard = match unless_true(all(terms)) {
            Some(guard) => Guard::When(Opaque::Devs(guard)),
            None => Guard::Always,
        };
        self.follow(Transition { guard, ..pattern.clone() }, path)
    }

    /// Completes a transition with the effect and the end of a path.
    fn follow(&mut self, mut transition: Transition, path: Path) -> Result<(), Obstacle> {
        if !path.effect.is_empty() {
            transition.effect.push(Opaque::Devs(path.effect));
        }

        match path.end {
            PathEnd::State(values) => {
                let target = self.state(values)?;
                self.machine.transitions.push(Transition { target, ..transition });
            }
            PathEnd::Choice(condition, branches) => {
                let name = format!("{} choice", self.machine.vertices[transition.source].name);
                let choice = self.vertex(&name, VertexKind::Choice);
                self.machine.transitions.push(Transition { target: choice, ..transition });

                let guards = [Guard::When(Opaque::Devs(condition)), Guard::Else];
                for (guard, branch) in guards.into_iter().zip(*branches) {
                    let onward = Transition { source: choice, guard, ..Transition::default() };
                    self.follow(onward, branch)?;
                }
            }
        }
        Ok(())
    }
}

/// Whether a transition keeps the timer running and may change which timeout applies.
fn unsettles(transition: &Transition, live: &[Timeout<'_>]) -> bool {
    if transition.kind != TransitionKind::Internal || transition.effect.is_empty() {
        return false;
    }

    // If there is one timeout and the guard implies that it applied, its timer is running already.
    let held = match &transition.guard {
        Guard::When(Opaque::Devs(guard)) => conjuncts(guard),
        _ => Vec::new(),
    };
    !matches!(live, [only] if only.terms.iter().all(|term| held.contains(term)))
}

/// The time of the first timeout whose guard holds, as one expression, and whether that is a date.
/// It is if any of them is.
fn shared_time(live: &[Timeout<'_>]) -> (Expr, bool) {
    let has_date = live.iter().any(|timeout| timeout.is_date);
    let mut shared = never();
    for Timeout { guard, time, is_date, .. } in live.iter().rev() {
        let time = if has_date && !is_date { as_date(time.clone()) } else { time.clone() };
        shared = match truth(guard) {
            // A guard that is always false has no live timeout.
            Some(_) => time,
            None => {
                let condition = guard.clone().into();
                ExprKind::If { condition, then: time.into(), otherwise: shared.into() }.into()
            }
        };
    }
    (shared, has_date)
}

/// Each branch is added to `now` by itself, as a drawn one adds otherwise than a decimal.
fn as_date(delay: Expr) -> Expr {
    let ExprKind::If { condition, then, otherwise } = delay.kind else { return from_now(delay) };
    let [then, otherwise] = [*then, *otherwise].map(as_date);
    ExprKind::If { condition, then: then.into(), otherwise: otherwise.into() }.into()
}

/// The terms under which a rule is the first to match, unless it never is. Adds its own denial.
fn after_denials(denials: &mut Vec<Expr>, guard: Expr) -> Option<Vec<Expr>> {
    let mut terms = denials.clone();
    let is_hidden = denials.iter().any(|denial| truth(denial) == Some(false));
    if is_hidden || !strengthen(&mut terms, &guard) {
        return None;
    }
    denials.extend(conjuncts(&not(guard)));
    Some(terms)
}

/// Adds a condition to a conjunction, and tells whether that can still hold.
fn strengthen(terms: &mut Vec<Expr>, condition: &Expr) -> bool {
    let mut added = conjuncts(condition);
    let is_possible = truth(condition) != Some(false) && !exclude_each_other(terms, &added);
    added.retain(|term| !terms.contains(term));
    terms.extend(added);
    is_possible
}
