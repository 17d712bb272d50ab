//! The statements of a compound transition: exits from the inside out, effects, then entries.

use std::ops::Range;

use indexmap::IndexMap;

use super::{Block, Branch, ChartCompiler};
use crate::model::expr::{BinaryOp, Expr, Stmt};
use crate::model::uml::{Event, TimeKind, Transition, TransitionKind, Vertex, VertexKind};
use crate::transform::uml::code::{all, assign, binary, boolean, from_now, never, when};
use crate::transform::uml::to_devs::Refusal;

impl<'c> ChartCompiler<'c, '_> {
    /// When a transition from a state can be taken, and what then happens.
    pub(super) fn fire(&mut self, transition: &'c Transition) -> Refusal<Branch> {
        let enabled = self.is_enabled(transition)?;
        if transition.kind == TransitionKind::Internal {
            return Ok((enabled, self.effects(&transition.effect)));
        }

        let mut body = Vec::new();
        self.decide_ahead(transition.target, &mut body);
        body.extend(self.take(&[transition])?);
        self.decided.clear();
        Ok((enabled, body))
    }

    /// Takes one transition, or all those from a fork.
    pub(super) fn take(&mut self, transitions: &[&'c Transition]) -> Block {
        let first = transitions[0];
        if self.kind(first.target) == VertexKind::Terminate {
            return Ok([self.effects(&first.effect), self.halt()].concat());
        }

        // One transition into a join brings the others with it.
        let is_join = self.kind(first.target) == VertexKind::Join && transitions.len() == 1;
        let leaving =
            if is_join { self.tree.incoming[first.target].clone() } else { transitions.to_vec() };
        let mut body = self.exits(&leaving, is_join)?;
        for transition in &leaving {
            body.extend(self.effects(&transition.effect));
        }

        // A region is entered once, however many of the targets it holds.
        let mut by_region: IndexMap<Option<usize>, Vec<usize>> = IndexMap::new();
        for transition in transitions {
            by_region
                .entry(self.tree.reach(transition).enters)
                .or_default()
                .push(transition.target);
        }
        for (region, targets) in by_region {
            body.extend(match region {
                Some(region) => self.enter(region, &targets)?,
                None => self.pass_through(targets[0])?,
            });
        }
        Ok(body)
    }

    /// Empties each region that some of the transitions leave.
    fn exits(&mut self, transitions: &[&Transition], is_join: bool) -> Block {
        let mut body = Vec::new();
        let mut emptied = Vec::new();
        for transition in transitions {
            for region in self.tree.reach(transition).exits {
                if emptied.contains(&region) {
                    continue;
                }
                emptied.push(region);

                // A region is empty already when the step is at a pseudostate in it, or has only
                // just come to its state's border.
                match self.tree.ancestor_in(region, transition.source) {
                    Some(vertex) if !self.kind(vertex).is_state() => {}
                    None if self.kind(transition.source) == VertexKind::EntryPoint => {}
                    Some(state) if !is_join => body.extend(self.exit(state)?),
                    _ => body.extend(self.exit_region(region)?),
                }
            }
        }
        Ok(body)
    }

    /// Stops the machine, with no exit behaviour.
    pub(super) fn halt(&self) -> Vec<Stmt> {
        let regions = (0..self.regions.len()).map(|region| self.set_active(region, None));
        let events = (0..self.machine.vertices.len()).flat_map(|state| self.forget(state));
        regions.chain(events).collect()
    }

    /// Drops a state's timers and its completion event.
    fn forget(&self, state: usize) -> Vec<Stmt> {
        let timers = &self.timers[self.timers_of(state)];
        let mut body: Vec<_> = timers.iter().map(|timer| assign(&timer.due, never())).collect();
        if let Some(is_pending) = self.completions.get(&state) {
            body.push(assign(is_pending, boolean(false)));
        }
        body
    }

    fn timers_of(&self, state: usize) -> Range<usize> {
        let start = self.timers.partition_point(|timer| timer.state < state);
        let end = self.timers.partition_point(|timer| timer.state <= state);
        start..end
    }

    /// Leaves a state that is known to be active, and so empties its region.
    pub(super) fn exit(&mut self, state: usize) -> Block {
        let mut body = self.leave(state)?;
        body.push(self.set_active(self.machine.vertices[state].region, None));
        Ok(body)
    }

    /// Leaves whichever state of a region is active.
    fn exit_region(&mut self, region: usize) -> Block {
        let mut body = Vec::new();
        for state in self.tree.states[region].clone() {
            body.extend(when(self.is_active(state), self.leave(state)?));
        }
        body.push(self.set_active(region, None));
        Ok(body)
    }

    /// All of an exit but emptying the state's region.
    fn leave(&mut self, state: usize) -> Block {
        self.spend(state)?;

        // Orthogonal regions are left in the order written, as they are entered.
        let mut body = Vec::new();
        for region in self.tree.regions_of(Some(state)) {
            body.extend(self.exit_region(region)?);
        }

        body.extend(self.effects(&self.machine.vertices[state].exit));
        body.extend(self.forget(state));
        if let Some(has_left) = self.departures.get(&state) {
            body.push(assign(has_left, boolean(true)));
        }
        Ok(body)
    }

    /// Enters an empty region towards `targets`, or by default if it holds none of them.
    pub(super) fn enter(&mut self, region: usize, targets: &[usize]) -> Block {
        let ancestors: Vec<_> =
            targets.iter().filter_map(|&target| self.tree.ancestor_in(region, target)).collect();
        let Some(&vertex) = ancestors.first() else { return self.enter_by_default(region) };
        if ancestors.iter().any(|&other| other != vertex) {
            let cause =
                "a fork leads to several vertices of one region, and only the first is entered";
            self.ill_formed(cause, vertex);
        }
        if !self.kind(vertex).is_state() {
            return self.pass_through(vertex);
        }

        let mut body = self.arrive(vertex)?;
        let is_on_border =
            |target: &usize| self.machine.vertices[*target].border_of == Some(vertex);
        let point = targets.iter().copied().find(is_on_border);
        if let Some(point) = point {
            body.extend(self.pass_through(point)?);
        }

        for (at, inner) in self.tree.regions_of(Some(vertex)).into_iter().enumerate() {
            // A pseudostate passed so far may have filled the region, or left the state again.
            let is_open = if at == 0 && point.is_none() {
                boolean(true)
            } else {
                all([self.is_active(vertex), self.is_idle(inner)])
            };
            body.extend(when(is_open, self.enter(inner, targets)?));
        }
        Ok(body)
    }

    /// Enters a region by its initial transition.
    pub(super) fn enter_by_default(&mut self, region: usize) -> Block {
        let initial = self.tree.find(region, VertexKind::Initial);
        if let Some(initial) = initial.filter(|&initial| !self.tree.outgoing[initial].is_empty()) {
            if self.passing.contains(&initial) {
                return Err(self.endless(initial));
            }
            return self.pass_through(initial);
        }

        if let Some(owner) = self.machine.regions[region].state {
            let cause = "a region with no initial transition stays inactive unless a transition \
                         leads into it";
            self.ill_formed(cause, owner);
        } else if let Some(&first) = self.tree.states[region].first() {
            self.ill_formed(
                "a machine with no initial transition starts in its first state",
                first,
            );
            return self.enter(region, &[first]);
        }
        Ok(Vec::new())
    }

    /// Makes a state active, but not yet its regions.
    pub(super) fn arrive(&mut self, state: usize) -> Block {
        self.spend(state)?;
        let machine = self.machine;
        let Vertex { region, kind, ref entry, .. } = machine.vertices[state];

        let mut body = vec![self.set_active(region, Some(state))];
        if let Some(history) = self.histories.get(&region) {
            // A final state clears the history.
            let remembered = (kind == VertexKind::State).then_some(state);
            body.push(assign(history, self.value(region, remembered)));
        }
        body.extend(self.effects(entry));
        body.extend(self.start_timers(state));

        // A simple state completes on entry, and a composite one when its last region ends.
        let completing = match kind {
            VertexKind::Final => machine.regions[region].state,
            _ => self.tree.regions_of(Some(state)).is_empty().then_some(state),
        };
        if let Some(owner) = completing
            && let Some(is_pending) = self.completions.get(&owner)
        {
            body.extend(when(self.is_complete(owner), vec![assign(is_pending, boolean(true))]));
        }
        Ok(body)
    }

    fn start_timers(&mut self, state: usize) -> Vec<Stmt> {
        let mut body = Vec::new();
        for at in self.timers_of(state) {
            let Event::Time { when: time, kind } = self.timers[at].event else { continue };
            let time = self.time(time);
            let due = &self.timers[at].due;

            body.push(assign(due, if *kind == TimeKind::Relative { from_now(time) } else { time }));
            if *kind == TimeKind::Absolute {
                // A time that has passed never comes.
                let has_passed = binary(Expr::name(due), BinaryOp::Less, Expr::name("now"));
                body.extend(when(has_passed, vec![assign(due, never())]));
            }
        }
        body
    }
}
