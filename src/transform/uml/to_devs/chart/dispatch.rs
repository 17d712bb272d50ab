//! The rules that hand an event to the transitions waiting for it, the innermost first.

use std::collections::HashSet;

use super::{Chart, at_once};
use crate::model::devs::{AfterRule, Atomic, Direction, OnRule, Port};
use crate::model::expr::{Argument, BinaryOp, Expr, ExprKind, Sequence, Stmt, Type};
use crate::model::uml::{Event, Transition};
use crate::transform::uml::code::{
    Binders, all, assign, binary, boolean, equal, first_of, increment, item, joined, local, not,
    query, update, variant, when,
};
use crate::transform::uml::to_devs::interface::Channel;
use crate::transform::uml::to_devs::{Refusal, identifier};

/// The variables of the queue of inputs.
struct Queue {
    events: String,
    /// How many events at its head are deferred.
    next: String,
    /// Local to a step: how many states have taken or deferred the event, and how many deferred it.
    taken: String,
    held: String,
}

impl<'c> Chart<'c, '_> {
    pub(super) fn completion_rules(&mut self) -> Refusal<Vec<AfterRule>> {
        let mut rules = Vec::new();
        for (state, vertex) in self.machine.vertices.iter().enumerate() {
            let Some(flag) = self.completions.get(&state).cloned() else { continue };
            let mut body = vec![assign(&flag, boolean(false))];
            body.extend(first_of(
                self.candidates(state, |transition| transition.triggers.is_empty())?,
            ));
            rules.push(at_once(
                format!("`{}` has completed.", vertex.name),
                Expr::name(&flag),
                body,
            ));
        }
        Ok(rules)
    }

    fn candidates(
        &mut self,
        state: usize,
        is_wanted: impl Fn(&Transition) -> bool,
    ) -> Refusal<Vec<(Expr, Vec<Stmt>)>> {
        let outgoing = self.tree.outgoing[state].clone();
        outgoing
            .into_iter()
            .filter(|transition| is_wanted(transition))
            .map(|transition| self.fire(transition))
            .collect()
    }

    /// Adds the rules for inputs and timers. Those of completion must be there already.
    pub(super) fn event_rules(&mut self, atomic: &mut Atomic) -> Refusal<()> {
        let inputs = self.inputs();
        if inputs.is_empty() {
            atomic.after.extend(self.timer_rule()?);
            return Ok(());
        }
        let of = self.context.enumeration(
            &format!("{}Event", self.class.name),
            inputs.iter().map(|input| input.devs.name.as_str()),
        );
        let queue = Queue {
            events: self.declare(
                "events",
                Type::List(Type::Named(of.name.clone()).into()),
                Expr::list([]),
            ),
            next: self.declare("deferred", Type::named("int"), Expr::int(0)),
            taken: self.interface.variables.claim("taken"),
            held: self.interface.variables.claim("held"),
        };
        let mut steps = Vec::new();
        for (input, event) in inputs.iter().zip(&of.variants) {
            let (on, step) =
                self.input_rules(input, variant(of.name.as_str(), event.as_str()), &queue)?;
            atomic.on.push(on);
            steps.push(step);
        }
        let mut timer = self.timer_rule()?;
        // Any step can end a deferral, so deferred events are looked at again after each.
        if self.defers() {
            atomic
                .after
                .iter_mut()
                .chain(&mut timer)
                .for_each(|rule| rule.body.push(assign(&queue.next, Expr::int(0))));
        }
        atomic.after.extend(steps.into_iter().chain(timer));
        Ok(())
    }

    fn defers(&self) -> bool {
        self.machine.vertices.iter().any(|vertex| !vertex.deferred.is_empty())
    }

    /// The inputs that some trigger waits for. A signal that no port provides gets an input of its own.
    fn inputs(&mut self) -> Vec<Channel> {
        let machine = self.machine;
        let triggers = machine
            .transitions
            .iter()
            .filter(|transition| machine.vertices[transition.source].kind.is_state())
            .flat_map(|transition| &transition.triggers);
        let awaited: indexmap::IndexSet<(Option<usize>, Option<usize>)> = (triggers
            .chain(machine.vertices.iter().flat_map(|vertex| &vertex.deferred)))
        .filter_map(|event| {
            if let Event::Message { signal, port } = event { Some((*signal, *port)) } else { None }
        })
        .collect();
        for &(signal, port) in &awaited {
            if self.interface.channels.iter().all(|channel| !channel.matches(signal, port)) {
                let known = signal.map(|signal| &self.context.model.signals[signal]);
                let name = identifier(known.map_or("any", |known| known.name.as_str()));
                let ty = known.and_then(|known| known.value.clone());
                let devs = Port {
                    name: name.as_str().into(),
                    doc: None,
                    direction: Direction::In,
                    size: None,
                    ty,
                };
                self.interface.add(Channel { port, signal, devs });
            }
        }
        let is_awaited = |channel: &&Channel| {
            awaited.iter().any(|(signal, port)| channel.matches(*signal, *port))
        };
        self.interface.channels.iter().filter(is_awaited).cloned().collect()
    }

    /// The rule that queues an input, and the step that handles it.
    fn input_rules(
        &mut self,
        input: &Channel,
        event: Expr,
        queue: &Queue,
    ) -> Refusal<(OnRule, AfterRule)> {
        let port = &input.devs;
        let binders = Binders::new(
            &self.class.parameters,
            &self.class.attributes,
            &self.context.model.enumerations,
        );
        let (index, value) =
            (port.size.as_ref().map(|_| binders.index), port.ty.as_ref().map(|_| binders.value));
        let (next, taken, held) =
            (Expr::name(&queue.next), Expr::name(&queue.taken), Expr::name(&queue.held));
        let mut queued = vec![update(&queue.events, "push", event.clone())];
        let mut consumed = vec![update(&queue.events, "remove", next.clone())];
        let mut body = vec![local(&queue.taken, Expr::int(0))];
        let mut position = Expr::int(0);
        if self.defers() {
            body.push(local(&queue.held, Expr::int(0)));
            consumed.extend(when(
                binary(taken.clone(), BinaryOp::Greater, Expr::int(0)),
                vec![assign(&queue.next, Expr::int(0))],
            ));
        }
        if self.defers() && (index.is_some() || value.is_some()) {
            let [count, each] =
                ["position", "each"].map(|word| self.interface.variables.claim(word));
            let counted = when(
                equal(item(&queue.events, Expr::name(&each)), event.clone()),
                vec![increment(&count)],
            );
            let over = Sequence::Range(Expr::int(0), next.clone());
            body.extend([
                local(&count, Expr::int(0)),
                Stmt::For { variable: each.as_str().into(), over, body: counted },
            ]);
            position = Expr::name(&count);
        }
        for (name, ty) in
            index.iter().zip([Type::named("int")]).chain(value.iter().zip(port.ty.clone()))
        {
            let list = self.declare(
                &format!("{} {name} queue", port.name),
                Type::List(ty.into()),
                Expr::list([]),
            );
            queued.push(update(&list, "push", Expr::name(name.as_str())));
            consumed.insert(0, update(&list, "remove", position.clone()));
            body.push(local(name.as_str(), item(&list, position.clone())));
        }
        let concerned = self.concerned(input);
        for region in self.tree.regions_of(None) {
            body.extend(self.offer(region, input, &concerned, queue)?);
        }
        let is_deferred = all([
            boolean(self.defers()),
            binary(held.clone(), BinaryOp::Greater, Expr::int(0)),
            equal(held, taken),
        ]);
        body.extend(first_of(vec![
            (is_deferred, vec![increment(&queue.next)]),
            (boolean(true), consumed),
        ]));
        let length = query(&queue.events, "len");
        let is_next = all([
            binary(next.clone(), BinaryOp::Less, length),
            equal(item(&queue.events, next), event),
        ]);
        let on = OnRule {
            doc: None,
            port: port.name.clone(),
            index,
            value,
            guard: None,
            body: queued,
            resume: false,
        };
        Ok((on, at_once(format!("`{}` is the next event.", port.name), is_next, body)))
    }

    /// The states that take or defer an input, with those around them.
    fn concerned(&self, input: &Channel) -> HashSet<usize> {
        let takers = self
            .machine
            .transitions
            .iter()
            .filter(|transition| awaits(&transition.triggers, input))
            .map(|transition| transition.source);
        let holders = (0..self.machine.vertices.len())
            .filter(|state| awaits(&self.machine.vertices[*state].deferred, input));
        let states = takers.chain(holders).filter(|state| {
            self.machine.vertices[*state].kind == crate::model::uml::VertexKind::State
        });
        states.flat_map(|state| self.tree.lineage(state)).collect()
    }

    /// Offers an input to the active state of a region: first to its own regions, then to itself.
    fn offer(
        &mut self,
        region: usize,
        input: &Channel,
        concerned: &HashSet<usize>,
        queue: &Queue,
    ) -> Refusal<Vec<Stmt>> {
        let mut branches = Vec::new();
        for state in
            self.tree.states[region].clone().into_iter().filter(|state| concerned.contains(state))
        {
            let departure = self.departures.get(&state).cloned();
            let mut body = Vec::new();
            for inner in self.tree.regions_of(Some(state)) {
                let is_there = departure
                    .as_deref()
                    .filter(|_| !body.is_empty())
                    .map_or(boolean(true), |flag| not(Expr::name(flag)));
                body.extend(when(is_there, self.offer(inner, input, concerned, queue)?));
            }
            // A trigger for any signal gives way to one that names it.
            let names_it = |transition: &Transition| {
                transition.triggers.iter().any(|event| matches!(event, Event::Message { signal: signal @ Some(_), port } if input.matches(*signal, *port)))
            };
            let is_named = self.tree.outgoing[state].iter().any(|transition| names_it(transition));
            let mut own = self.candidates(state, |transition| {
                if is_named { names_it(transition) } else { awaits(&transition.triggers, input) }
            })?;
            if awaits(&self.machine.vertices[state].deferred, input) {
                own.push((boolean(true), vec![increment(&queue.held)]));
            }
            own.iter_mut().for_each(|branch| branch.1.push(increment(&queue.taken)));
            let mut is_free = boolean(true);
            if !body.is_empty() {
                body.splice(0..0, departure.map(|flag| assign(&flag, boolean(false))));
            }
            if !body.is_empty() && !own.is_empty() {
                let before = self.interface.variables.claim("before");
                body.insert(0, local(&before, Expr::name(&queue.taken)));
                is_free = equal(Expr::name(&queue.taken), Expr::name(&before));
            }
            body.extend(when(is_free, first_of(own)));
            branches.push((self.is_active(state), body));
        }
        Ok(self.one_of(region, branches))
    }

    /// Branches on the active state of a region. Many are set side by side, to keep nesting shallow.
    fn one_of(&mut self, region: usize, branches: Vec<(Expr, Vec<Stmt>)>) -> Vec<Stmt> {
        const LONGEST_CHAIN: usize = 8;
        if branches.len() <= LONGEST_CHAIN {
            return first_of(branches);
        }
        let was = self.interface.variables.claim("was");
        let mut body = vec![local(&was, Expr::name(&self.regions[region].0))];
        for (mut condition, block) in branches {
            if let ExprKind::Binary { left, .. } = &mut condition.kind {
                **left = Expr::name(&was);
            }
            body.extend(when(condition, block));
        }
        body
    }

    /// One rule for all timers. Of those due at one instant the innermost goes first.
    fn timer_rule(&mut self) -> Refusal<Option<AfterRule>> {
        let call = |function: &str, left: Expr, right: Expr| {
            Expr::call(function, [left, right].map(Argument::positional))
        };
        let dues: Vec<Expr> = self.timers.iter().map(|timer| Expr::name(&timer.due)).collect();
        let Some(first) = joined(dues, &|left, right| call("min", left, right)) else {
            return Ok(None);
        };
        let (earliest, never) =
            (self.interface.variables.claim("earliest"), Expr::real(f64::INFINITY));
        let mut body = vec![local(&earliest, first.clone())];
        let mut order: Vec<usize> = (0..self.timers.len()).collect();
        order
            .sort_by_key(|at| std::cmp::Reverse(self.tree.lineage(self.timers[*at].state).count()));
        for at in order {
            let (state, event, due) =
                (self.timers[at].state, self.timers[at].event, self.timers[at].due.clone());
            let mut step = vec![assign(&earliest, Expr::real(-1.0)), assign(&due, never.clone())];
            step.extend(first_of(
                self.candidates(state, |transition| transition.triggers.contains(event))?,
            ));
            body.extend(when(equal(Expr::name(&due), Expr::name(&earliest)), step));
        }
        let time = call(
            "max",
            binary(first.clone(), BinaryOp::Subtract, Expr::name("now")),
            Expr::real(0.0),
        );
        let guard = Some(binary(first, BinaryOp::Less, never));
        Ok(Some(AfterRule {
            doc: Some("The earliest timer runs out.".to_owned()),
            time,
            guard,
            body,
        }))
    }
}

fn awaits(events: &[Event], input: &Channel) -> bool {
    events.iter().any(
        |event| matches!(event, Event::Message { signal, port } if input.matches(*signal, *port)),
    )
}
