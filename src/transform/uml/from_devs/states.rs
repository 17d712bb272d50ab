//! The state machine of an atomic model: a state for each reachable value of its finite variables.

use indexmap::IndexMap;

use super::specialise::{Finite, Obstacle, Path, PathEnd, Specialiser, Values};
use crate::diagnostic::Remarks;
use crate::diagnostic::codes::uml::KEPT_ATTRIBUTE;
use crate::model::Name;
use crate::model::devs::{
    AfterRule, Atomic, Component, Confluent, Direction, Enum, OnRule, Variable,
};
use crate::model::expr::{Expr, ExprKind, Stmt, Type};
use crate::model::uml::{
    Event, Guard, Machine, Opaque, Region, Transition, TransitionKind, Vertex, VertexKind,
};
use crate::model::unique::Namespace;
use crate::transform::uml::code::{
    Binders, Uses, all, boolean, change_expr, change_statements, conjuncts, exclude_each_other,
    expressions, not, truth, unless_true,
};

const MOST_STATES: usize = 64;
const TOO_MANY: &str = "there would be more than 64 states";

/// The machine, whose triggers name ports only, and the variables that stay attributes.
/// Every enum must have a name.
pub(crate) fn state_machine(
    component: &Component,
    atomic: &Atomic,
    enums: &[Enum],
    remarks: &mut Remarks,
) -> (Machine, Vec<Variable>) {
    let enum_of = |ty: &Type| {
        enums.iter().find(|known| matches!(ty, Type::Named(name) if *name == known.name))
    };
    let confluent: &[OnRule] =
        if let Confluent::Rules(rules) = &atomic.confluent { rules } else { &[] };
    let mut uses = Uses::default();
    for rule in confluent.iter().chain(&atomic.on) {
        uses.add(&rule.body);
        uses.declared.extend(rule.index.iter().chain(&rule.value).map(Name::to_string));
    }
    atomic.after.iter().for_each(|rule| uses.add(&rule.body));
    let mut keep = |name: &str, cause: &str| {
        let cause = format!("a variable stays an attribute, as {cause}");
        remarks.add(
            KEPT_ATTRIBUTE,
            &cause,
            &format!("{}.{name}", component.name),
            &component.name.span,
        );
    };
    let mut finite = Vec::new();
    for Variable { name, ty, .. } in &atomic.state {
        let of = enum_of(ty);
        if of.is_none() && *ty != Type::named("bool") {
            continue;
        } else if uses.declared.contains(name.as_str())
            || enums.iter().any(|known| known.variants.contains(name))
        {
            keep(name.as_str(), "a variant or a local variable has its name");
        } else {
            finite.push(Finite { name: name.as_str(), of });
        }
    }
    let variables = component.parameters.iter().chain(&atomic.state);
    let mut hiding = uses.declared;
    hiding.extend(
        variables.filter(|known| enum_of(&known.ty).is_some()).map(|known| known.name.to_string()),
    );
    loop {
        let is_free =
            |known: &&Variable| finite.iter().all(|finite| finite.name != known.name.text);
        let free: Vec<Variable> = atomic.state.iter().filter(is_free).cloned().collect();
        let binders = Binders::new(&component.parameters, &free, enums);
        let mut hiding = hiding.clone();
        hiding.extend([binders.index.to_string(), binders.value.to_string()]);
        let explorer = Explorer {
            component,
            specialiser: Specialiser { finite: &finite, hiding: &hiding },
            binders,
            machine: Machine::default(),
            states: IndexMap::new(),
            names: Namespace::default(),
        };
        match explorer.explore(atomic, confluent, free) {
            Ok(found) => return found,
            Err(Obstacle(at, cause)) => keep(finite.remove(at).name, cause),
        }
    }
}

struct Explorer<'a> {
    component: &'a Component,
    specialiser: Specialiser<'a>,
    binders: Binders,
    machine: Machine,
    /// The vertex of each state, in the order found.
    states: IndexMap<Values, usize>,
    names: Namespace,
}

impl Explorer<'_> {
    fn explore(
        mut self,
        atomic: &Atomic,
        confluent: &[OnRule],
        mut free: Vec<Variable>,
    ) -> Result<(Machine, Vec<Variable>), Obstacle> {
        let mut start = Values::new();
        for (at, finite) in self.specialiser.finite.iter().enumerate() {
            let declared = atomic.state.iter().find(|known| known.name.text == finite.name);
            let value = declared.and_then(|known| known.value.clone());
            let value = value.and_then(|value| {
                self.specialiser.value_of(at, &self.specialiser.fold(value, &start))
            });
            start.push(value.ok_or(Obstacle(at, "its first value is not a constant"))?);
        }
        for variable in &mut free {
            variable.value =
                variable.value.take().map(|value| self.specialiser.fold(value, &start));
        }
        self.machine.regions.push(Region { name: "main".into(), state: None });
        let source = self.vertex("initial", VertexKind::Initial);
        let target = self.state(start)?;
        self.machine.transitions.push(Transition { source, target, ..Transition::default() });
        let mut next = 0;
        while let Some((values, &source)) = self.states.get_index(next) {
            let values = values.clone();
            let first = self.machine.transitions.len();
            self.inputs(&atomic.on, false, source, &values)?;
            self.inputs(confluent, true, source, &values)?;
            self.timeouts(&atomic.after, first, source, &values)?;
            next += 1;
        }
        Ok((self.machine, free))
    }

    fn vertex(&mut self, name: &str, kind: VertexKind) -> usize {
        let name: Name = self.names.claim(name).as_str().into();
        self.machine.vertices.push(Vertex { name, kind, ..Vertex::default() });
        self.machine.vertices.len() - 1
    }

    fn state(&mut self, values: Values) -> Result<usize, Obstacle> {
        if let Some(known) = self.states.get(&values) {
            return Ok(*known);
        } else if self.states.len() == MOST_STATES {
            return Err(Obstacle(values.len() - 1, TOO_MANY));
        }
        let word = |(finite, value): (&Finite<'_>, &usize)| match finite.of {
            Some(of) => of.variants[*value].to_string(),
            None => format!("{}{}", if *value == 1 { "" } else { "not " }, finite.name),
        };
        let words: Vec<String> = self.specialiser.finite.iter().zip(&values).map(word).collect();
        let name = if words.is_empty() { "running".to_owned() } else { words.join(", ") };
        let vertex = self.vertex(&name, VertexKind::State);
        self.states.insert(values, vertex);
        Ok(vertex)
    }

    fn guard(&self, guard: Option<&Expr>, values: &Values) -> Expr {
        guard.map_or(boolean(true), |guard| self.specialiser.fold(guard.clone(), values))
    }

    /// UML has no order among transitions, so each guard denies those of the rules before it.
    fn inputs(
        &mut self,
        rules: &[OnRule],
        is_confluent: bool,
        source: usize,
        values: &Values,
    ) -> Result<(), Obstacle> {
        let component = self.component;
        for (port, declared) in
            component.ports.iter().enumerate().filter(|(_, port)| port.direction == Direction::In)
        {
            let mut denials = Vec::new();
            for rule in rules.iter().filter(|rule| rule.port == declared.name) {
                let rule = self.with_binders(rule);
                let guard = self.guard(rule.guard.as_ref(), values);
                let Some(terms) = after_denials(&mut denials, guard) else { continue };
                let pattern = Transition {
                    doc: rule.doc,
                    source,
                    kind: if rule.resume {
                        TransitionKind::Internal
                    } else {
                        TransitionKind::External
                    },
                    triggers: vec![Event::Message { signal: None, port: Some(port) }],
                    is_confluent,
                    ..Transition::default()
                };
                for path in self.specialiser.paths(&rule.body, values, false)? {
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
    fn must_stay(&self, path: &Path, body: &[Stmt], values: &Values) -> Result<(), Obstacle> {
        let moved = match &path.end {
            PathEnd::State(next) => next.iter().zip(values).position(|(new, old)| new != old),
            PathEnd::Choice(..) => {
                let changed = Uses::of(body).changed;
                self.specialiser.finite.iter().position(|finite| changed.contains(finite.name))
            }
        };
        moved.map_or(Ok(()), |at| Err(Obstacle(at, "a rule that resumes changes it")))
    }

    /// The state's other transitions start at `first`.
    fn timeouts(
        &mut self,
        rules: &[AfterRule],
        first: usize,
        source: usize,
        values: &Values,
    ) -> Result<(), Obstacle> {
        let mut denials = Vec::new();
        let mut live = Vec::new();
        for rule in rules {
            let guard = self.guard(rule.guard.as_ref(), values);
            if let Some(terms) = after_denials(&mut denials, guard.clone()) {
                live.push((rule, guard, terms, self.time(rule.time.clone(), values)));
            }
        }
        // If an internal transition can change which rule is due, the rules must share one timer.
        let unsettles = |transition: &Transition| {
            let held = if let Guard::When(Opaque::Devs(guard)) = &transition.guard {
                conjuncts(guard)
            } else {
                Vec::new()
            };
            transition.kind == TransitionKind::Internal
                && !transition.effect.is_empty()
                && !matches!(live.as_slice(), [(_, _, terms, _)] if terms.iter().all(|term| held.contains(term)))
        };
        let never = Expr::real(f64::INFINITY);
        let shared = self.machine.transitions[first..].iter().any(unsettles).then(|| {
            live.iter().rfold(never.clone(), |otherwise, (_, guard, _, time)| match truth(guard) {
                Some(_) => time.clone(),
                None => ExprKind::If {
                    condition: guard.clone().into(),
                    then: time.clone().into(),
                    otherwise: otherwise.into(),
                }
                .into(),
            })
        });
        for (rule, _, terms, time) in live {
            let when = shared.clone().unwrap_or(time);
            if when != never {
                let triggers = vec![Event::Time { when: Opaque::Devs(when), is_relative: true }];
                let pattern =
                    Transition { doc: rule.doc.clone(), source, triggers, ..Transition::default() };
                for path in self.specialiser.paths(&rule.body, values, true)? {
                    self.add(&pattern, &terms, path)?;
                }
            }
        }
        Ok(())
    }

    /// A time is a real whichever branch gives it.
    fn time(&self, time: Expr, values: &Values) -> Expr {
        let mut time = self.specialiser.fold(time, values);
        while let ExprKind::If { condition, then, otherwise } = &time.kind
            && let Some(holds) = truth(condition)
        {
            time = Expr::clone(if holds { then } else { otherwise });
        }
        time
    }

    fn add(
        &mut self,
        pattern: &Transition,
        terms: &[Expr],
        mut path: Path,
    ) -> Result<(), Obstacle> {
        let mut terms = terms.to_vec();
        for condition in std::mem::take(&mut path.conditions) {
            if !strengthen(&mut terms, &condition) {
                return Ok(());
            }
        }
        let guard =
            unless_true(all(terms)).map_or(Guard::Always, |guard| Guard::When(Opaque::Devs(guard)));
        self.follow(Transition { guard, ..pattern.clone() }, path)
    }

    fn follow(&mut self, mut transition: Transition, path: Path) -> Result<(), Obstacle> {
        transition.effect.extend((!path.effect.is_empty()).then_some(Opaque::Devs(path.effect)));
        match path.end {
            PathEnd::State(values) => {
                let target = self.state(values)?;
                self.machine.transitions.push(Transition { target, ..transition });
            }
            PathEnd::Choice(condition, branches) => {
                let name = format!("{} choice", self.machine.vertices[transition.source].name);
                let source = self.vertex(&name, VertexKind::Choice);
                self.machine.transitions.push(Transition { target: source, ..transition });
                for (guard, branch) in
                    [Guard::When(Opaque::Devs(condition)), Guard::Else].into_iter().zip(*branches)
                {
                    self.follow(Transition { source, guard, ..Transition::default() }, branch)?;
                }
            }
        }
        Ok(())
    }

    /// The rule with the standard names for index and value. Swapping names captures none.
    fn with_binders(&self, rule: &OnRule) -> OnRule {
        let mut rule = rule.clone();
        for (is_index, standard) in [(true, &self.binders.index), (false, &self.binders.value)] {
            let Some(own) = (if is_index { &rule.index } else { &rule.value }).clone() else {
                continue;
            };
            let swap = |name: &mut Name| {
                if *name == own {
                    name.clone_from(standard);
                } else if name == standard {
                    name.clone_from(&own);
                }
            };
            let mut in_expr = |expr: &mut Expr| {
                if let ExprKind::Name(name) = &mut expr.kind {
                    swap(name);
                }
            };
            rule.index.iter_mut().chain(&mut rule.value).for_each(swap);
            rule.guard.iter_mut().for_each(|guard| change_expr(guard, &mut in_expr));
            change_statements(&mut rule.body, &mut |statement| {
                if let Stmt::Let { name, .. } | Stmt::For { variable: name, .. } = statement {
                    swap(name);
                }
                expressions(statement).into_iter().for_each(|expr| change_expr(expr, &mut in_expr));
            });
        }
        rule
    }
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
