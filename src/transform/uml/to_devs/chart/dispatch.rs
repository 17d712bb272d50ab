//! The rules that hand an event to the transitions waiting for it, the innermost first.

use std::cmp::Reverse;
use std::collections::HashSet;

use indexmap::IndexSet;

use super::{Block, Branch, ChartCompiler, at_once};
use crate::model::Name;
use crate::model::devs::{AfterRule, Atomic, Direction, OnRule, Port};
use crate::model::expr::{Argument, BinaryOp, Expr, ExprKind, Sequence, Stmt, Type};
use crate::model::uml::{Event, Transition, VertexKind};
use crate::transform::uml::binders::Binders;
use crate::transform::uml::code::{
    all, assign, binary, boolean, equal, first_of, increment, item, joined, local, never, not,
    query, update, variant, when,
};
use crate::transform::uml::to_devs::Refusal;
use crate::transform::uml::to_devs::interface::Channel;
use crate::transform::uml::to_devs::names::identifier;

/// The variables of the queue of inputs.
struct EventQueue {
    events: String,
    /// How many events at its head are deferred, which is where the next one stands.
    next: String,
    /// Local to a step: how many states have taken or deferred the event.
    taken: String,
    /// Local to a step: how many of those deferred it.
    held: String,
}

/// One input, as it is offered to the active states.
struct Offer<'a> {
    input: &'a Channel,
    /// The states that take or defer it, with those around them.
    concerned: HashSet<usize>,
    queue: &'a EventQueue,
}

impl ChartCompiler<'_, '_> {
    pub(super) fn completion_rules(&mut self) -> Refusal<Vec<AfterRule>> {
        let mut rules = Vec::new();
        for (state, vertex) in self.machine.vertices.iter().enumerate() {
            let Some(flag) = self.completions.get(&state).cloned() else { continue };
            let candidates =
                self.candidates(state, &|transition| transition.triggers.is_empty())?;

            let mut body = vec![assign(&flag, boolean(false))];
            body.extend(first_of(candidates));
            let doc = format!("`{}` has completed.", vertex.name);
            rules.push(at_once(doc, Expr::name(&flag), body));
        }
        Ok(rules)
    }

    /// A branch for each wanted transition from a state, in the order written.
    fn candidates(
        &mut self,
        state: usize,
        is_wanted: &dyn Fn(&Transition) -> bool,
    ) -> Refusal<Vec<Branch>> {
        let mut outgoing = self.tree.outgoing[state].clone();
        outgoing.retain(|transition| is_wanted(transition));
        outgoing.into_iter().map(|transition| self.fire(transition)).collect()
    }

    /// Adds the rules for inputs and timers. Those of completion must be there already.
    pub(super) fn event_rules(&mut self, atomic: &mut Atomic) -> Refusal<()> {
        let inputs = self.inputs();
        if inputs.is_empty() {
            atomic.after.extend(self.timer_rule()?);
            return Ok(());
        }

        let names: Vec<_> = inputs.iter().map(|input| input.devs.name.to_string()).collect();
        let of = self.translation.enumeration(&format!("{}Event", self.class.name), &names);
        let queue = EventQueue {
            events: self.declare_list("events", Type::Named(of.name.clone())),
            next: self.declare("deferred", Type::named("int"), Expr::int(0)),
            taken: self.fresh_name("taken"),
            held: self.fresh_name("held"),
        };

        let mut steps = Vec::new();
        for (at, input) in inputs.iter().enumerate() {
            let (on, step) = self.input_rules(input, variant(&of, at), &queue)?;
            atomic.on.push(on);
            steps.push(step);
        }

        // Any step can end a deferral, so deferred events are looked at again after each.
        let mut timer = self.timer_rule()?;
        if self.defers() {
            for rule in atomic.after.iter_mut().chain(&mut timer) {
                rule.body.push(assign(&queue.next, Expr::int(0)));
            }
        }
        atomic.after.extend(steps);
        atomic.after.extend(timer);
        Ok(())
    }

    fn declare_list(&mut self, wanted: &str, item: Type) -> String {
        self.declare(wanted, Type::List(item.into()), Expr::list([]))
    }

    fn defers(&self) -> bool {
        self.machine.vertices.iter().any(|vertex| !vertex.deferred.is_empty())
    }

    /// The inputs that some trigger waits for. A signal that no port provides gets an input of its own.
    fn inputs(&mut self) -> Vec<Channel> {
        let awaited = self.awaited_messages();
        for &(signal, port) in &awaited {
            if self.interface.channels.iter().any(|channel| channel.matches(signal, port)) {
                continue;
            }
            let known = signal.map(|signal| &self.translation.model.signals[signal]);
            let name = identifier(known.map_or("any", |known| known.name.as_str())).as_str().into();
            let ty = known.and_then(|known| known.value.clone());
            let devs = Port { name, doc: None, direction: Direction::In, size: None, ty };
            self.interface.add(Channel { port, signal, devs });
        }

        let is_awaited = |channel: &&Channel| {
            awaited.iter().any(|&(signal, port)| channel.matches(signal, port))
        };
        self.interface.channels.iter().filter(is_awaited).cloned().collect()
    }

    /// The signal and the port of each message that a state takes or defers.
    fn awaited_messages(&self) -> IndexSet<(Option<usize>, Option<usize>)> {
        let transitions = self.machine.transitions.iter();
        let from_states = transitions.filter(|transition| self.kind(transition.source).is_state());
        let triggers = from_states.flat_map(|transition| &transition.triggers);
        let deferred = self.machine.vertices.iter().flat_map(|vertex| &vertex.deferred);

        let message = |event: &Event| match *event {
            Event::Message { signal, port } => Some((signal, port)),
            Event::Time { .. } => None,
        };
        triggers.chain(deferred).filter_map(message).collect()
    }

    /// The rule that queues an input, and the step that handles it. `event` stands for it in the queue.
    fn input_rules(
        &mut self,
        input: &Channel,
        event: Expr,
        queue: &EventQueue,
    ) -> Refusal<(OnRule, AfterRule)> {
        let port = &input.devs;
        let (index, value) = self.bound_names(port);
        let next = Expr::name(&queue.next);
        let taken = Expr::name(&queue.taken);
        let held = Expr::name(&queue.held);

        let mut enqueue = vec![update(&queue.events, "push", event.clone())];
        let mut dequeue = vec![update(&queue.events, "remove", next.clone())];
        let mut body = vec![local(&queue.taken, Expr::int(0))];
        if self.defers() {
            body.push(local(&queue.held, Expr::int(0)));
            // Taking an event can end a deferral.
            dequeue.extend(when(is_positive(&taken), vec![assign(&queue.next, Expr::int(0))]));
        }

        // The index and the value wait in lists of their own, which hold this input's only.
        let position = if self.defers() && (index.is_some() || value.is_some()) {
            self.count_deferred(&event, queue, &mut body)
        } else {
            Expr::int(0)
        };
        let carried =
            [index.clone().zip(Some(Type::named("int"))), value.clone().zip(port.ty.clone())];
        for (name, ty) in carried.into_iter().flatten() {
            let list = self.declare_list(&format!("{} {name} queue", port.name), ty);
            enqueue.push(update(&list, "push", Expr::name(name.as_str())));
            dequeue.insert(0, update(&list, "remove", position.clone()));
            body.push(local(name.as_str(), item(&list, position.clone())));
        }

        let offer = Offer { input, concerned: self.concerned(input), queue };
        for region in self.tree.regions_of(None) {
            body.extend(self.offer_to_region(region, &offer)?);
        }

        // The event stays in the queue if some state deferred it and none took it.
        let is_deferred = all([boolean(self.defers()), is_positive(&held), equal(held, taken)]);
        let skip = vec![increment(&queue.next)];
        body.extend(first_of(vec![(is_deferred, skip), (boolean(true), dequeue)]));

        let is_next = all([
            binary(next.clone(), BinaryOp::Less, query(&queue.events, "len")),
            equal(item(&queue.events, next), event),
        ]);
        let step = at_once(format!("`{}` is the next event.", port.name), is_next, body);
        let port = port.name.clone();
        Ok((
            OnRule { doc: None, port, index, value, guard: None, body: enqueue, resume: false },
            step,
        ))
    }

    /// What code calls the index and the value at a port, where it has them.
    fn bound_names(&self, port: &Port) -> (Option<Name>, Option<Name>) {
        let enums = &self.translation.model.enumerations;
        let binders = Binders::new(&self.class.parameters, &self.class.attributes, enums);
        (port.size.is_some().then_some(binders.index), port.ty.is_some().then_some(binders.value))
    }

    /// Adds code that counts the deferred events which are `event` too, and gives that count.
    fn count_deferred(&mut self, event: &Expr, queue: &EventQueue, body: &mut Vec<Stmt>) -> Expr {
        let count = self.fresh_name("position");
        let each = self.fresh_name("each");
        let is_same = equal(item(&queue.events, Expr::name(&each)), event.clone());

        body.push(local(&count, Expr::int(0)));
        body.push(Stmt::For {
            variable: each.as_str().into(),
            over: Sequence::Range(Expr::int(0), Expr::name(&queue.next)),
            body: when(is_same, vec![increment(&count)]),
        });
        Expr::name(&count)
    }

    /// The states that take or defer an input, with those around them.
    fn concerned(&self, input: &Channel) -> HashSet<usize> {
        let is_concerned = |state: usize| {
            awaits(&self.machine.vertices[state].deferred, input)
                || self.tree.outgoing[state].iter().any(|out| awaits(&out.triggers, input))
        };
        (0..self.machine.vertices.len())
            .filter(|&vertex| self.kind(vertex) == VertexKind::State && is_concerned(vertex))
            .flat_map(|state| self.tree.lineage(state))
            .collect()
    }

    fn offer_to_region(&mut self, region: usize, offer: &Offer<'_>) -> Block {
        let mut branches = Vec::new();
        for state in self.tree.states[region].clone() {
            if offer.concerned.contains(&state) {
                branches.push((self.is_active(state), self.offer_to_state(state, offer)?));
            }
        }
        Ok(self.one_of(region, branches))
    }

    /// Offers an input to an active state: first to its regions, and if none takes it, to itself.
    fn offer_to_state(&mut self, state: usize, offer: &Offer<'_>) -> Block {
        // A transition in one region can leave the whole state, and the later regions with it.
        let departure = self.departures.get(&state).cloned();
        let mut body = Vec::new();
        for region in self.tree.regions_of(Some(state)) {
            let is_there = match &departure {
                Some(has_left) if !body.is_empty() => not(Expr::name(has_left)),
                _ => boolean(true),
            };
            body.extend(when(is_there, self.offer_to_region(region, offer)?));
        }

        let own = self.reactions(state, offer)?;
        if body.is_empty() {
            return Ok(first_of(own));
        }
        if let Some(has_left) = &departure {
            body.insert(0, assign(has_left, boolean(false)));
        }
        if !own.is_empty() {
            let taken = Expr::name(&offer.queue.taken);
            let before = self.fresh_name("before");
            body.insert(0, local(&before, taken.clone()));
            body.extend(when(equal(taken, Expr::name(&before)), first_of(own)));
        }
        Ok(body)
    }

    /// What a state itself can do with an input: take a transition, or else defer it.
    fn reactions(&mut self, state: usize, offer: &Offer<'_>) -> Refusal<Vec<Branch>> {
        let Offer { input, queue, .. } = *offer;

        // A trigger for any signal gives way to one that names it.
        let names_it = |transition: &Transition| {
            transition.triggers.iter().any(|event| match *event {
                Event::Message { signal, port } => signal.is_some() && input.matches(signal, port),
                Event::Time { .. } => false,
            })
        };
        let mut branches = if self.tree.outgoing[state].iter().any(|out| names_it(out)) {
            self.candidates(state, &names_it)?
        } else {
            self.candidates(state, &|transition| awaits(&transition.triggers, input))?
        };

        if awaits(&self.machine.vertices[state].deferred, input) {
            branches.push((boolean(true), vec![increment(&queue.held)]));
        }
        for (_, block) in &mut branches {
            block.push(increment(&queue.taken));
        }
        Ok(branches)
    }

    /// Branches on the active state of a region. Many are set side by side, to keep nesting shallow.
    fn one_of(&mut self, region: usize, branches: Vec<Branch>) -> Vec<Stmt> {
        const LONGEST_CHAIN: usize = 8;
        if branches.len() <= LONGEST_CHAIN {
            return first_of(branches);
        }

        // A branch can change the active state, so the conditions test a copy of it.
        let was = self.fresh_name("was");
        let mut body = vec![local(&was, Expr::name(&self.regions[region].name))];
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
        let dues = self.timers.iter().map(|timer| Expr::name(&timer.due)).collect();
        let Some(first_due) = joined(dues, &|left, right| call("min", left, right)) else {
            return Ok(None);
        };
        let earliest = self.fresh_name("earliest");
        let mut body = vec![local(&earliest, first_due.clone())];

        let mut timers: Vec<_> =
            self.timers.iter().map(|timer| (timer.state, timer.event, timer.due.clone())).collect();
        timers.sort_by_key(|&(state, ..)| Reverse(self.tree.lineage(state).count()));
        for (state, event, due) in timers {
            // No timer is due at -1, so only one runs out in a step.
            let mut step = vec![assign(&earliest, Expr::real(-1.0)), assign(&due, never())];
            step.extend(first_of(self.candidates(state, &|out| out.triggers.contains(event))?));
            body.extend(when(equal(Expr::name(&due), Expr::name(&earliest)), step));
        }

        let remaining = binary(first_due.clone(), BinaryOp::Subtract, Expr::name("now"));
        Ok(Some(AfterRule {
            doc: Some("The earliest timer runs out.".to_owned()),
            time: call("max", remaining, Expr::real(0.0)),
            is_date: false,
            guard: Some(binary(first_due, BinaryOp::Less, never())),
            body,
        }))
    }
}

fn awaits(events: &[Event], input: &Channel) -> bool {
    events.iter().any(|event| match *event {
        Event::Message { signal, port } => input.matches(signal, port),
        Event::Time { .. } => false,
    })
}

fn is_positive(count: &Expr) -> Expr {
    binary(count.clone(), BinaryOp::Greater, Expr::int(0))
}

fn call(function: &str, left: Expr, right: Expr) -> Expr {
    Expr::call(function, [left, right].map(Argument::positional))
}
