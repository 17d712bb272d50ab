//! The statements of a compound transition: exits from the inside out, effects, then entries.

use super::Chart;
use super::tree::Reach;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::uml::ENDLESS;
use crate::model::expr::{BinaryOp, Expr, ExprKind, Stmt};
use crate::model::uml::{Event, Guard, Opaque, Transition, TransitionKind, Vertex, VertexKind};
use crate::transform::uml::code::{
    all, any, assign, binary, boolean, equal, first_of, local, not, truth, when,
};
use crate::transform::uml::to_devs::Refusal;

/// The most entries, exits and passes through pseudostates that one machine's rules may spell out.
pub(super) const MOST_ACTIONS: usize = 200_000;
/// The most pseudostates that one step may pass through.
const LONGEST_PASSAGE: usize = 64;

type Block = Refusal<Vec<Stmt>>;

impl<'c> Chart<'c, '_> {
    /// When a transition from a state can be taken, and what then happens.
    pub(super) fn fire(&mut self, transition: &'c Transition) -> Refusal<(Expr, Vec<Stmt>)> {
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

    /// The guards after a junction see the variables as they were before the step.
    fn decide_ahead(&mut self, vertex: usize, body: &mut Vec<Stmt>) {
        if !matches!(
            self.machine.vertices[vertex].kind,
            VertexKind::Junction | VertexKind::EntryPoint | VertexKind::ExitPoint
        ) {
            return;
        }
        for transition in self.tree.outgoing[vertex].clone() {
            if let Guard::When(Opaque::Devs(guard)) = &transition.guard
                && !self.decided.contains_key(&std::ptr::from_ref(transition))
            {
                let name = self.interface.variables.claim("way");
                body.push(local(&name, guard.clone()));
                self.decided.insert(transition, Expr::name(&name));
            }
            self.decide_ahead(transition.target, body);
        }
    }

    fn guard(&mut self, transition: &Transition) -> Expr {
        match &transition.guard {
            Guard::Always => boolean(true),
            Guard::When(code) => self
                .decided
                .get(&std::ptr::from_ref(transition))
                .cloned()
                .unwrap_or_else(|| self.condition(code)),
            Guard::Else => {
                let mut rivals = self.tree.outgoing[transition.source].clone();
                rivals.retain(|rival| {
                    rival.guard != Guard::Else && rival.triggers == transition.triggers
                });
                not(any(rivals.into_iter().map(|rival| self.guard(rival)).collect::<Vec<Expr>>()))
            }
        }
    }

    /// Whether the guard holds, and there is a way on from the target as far as can be told ahead.
    fn is_enabled(&mut self, transition: &'c Transition) -> Refusal<Expr> {
        let target = transition.target;
        let outgoing = self.tree.outgoing[target].clone();
        let mut terms = vec![self.guard(transition)];
        let kind = self.machine.vertices[target].kind;
        if kind == VertexKind::Join {
            for other in self.tree.incoming[target]
                .clone()
                .into_iter()
                .filter(|other| !std::ptr::eq(*other, transition))
            {
                if self.machine.vertices[other.source].kind.is_state() {
                    terms.extend([
                        self.is_active(other.source),
                        self.is_complete(other.source),
                        self.guard(other),
                    ]);
                }
            }
        }
        // No effect can change a parameter, so a choice among parameters is known ahead as well.
        let is_known_ahead = match kind {
            VertexKind::Junction | VertexKind::Join => true,
            VertexKind::EntryPoint | VertexKind::ExitPoint => !outgoing.is_empty(),
            VertexKind::Choice => {
                outgoing.iter().all(|way| !matches!(way.guard, Guard::When(Opaque::Devs(_))))
            }
            _ => false,
        };
        if is_known_ahead {
            self.pass(target)?;
            let has_default = outgoing.iter().any(|way| way.guard == Guard::Else)
                && outgoing.iter().all(|way| self.machine.vertices[way.target].kind.is_state());
            let ways: Vec<Expr> =
                outgoing.into_iter().map(|way| self.is_enabled(way)).collect::<Refusal<_>>()?;
            terms.extend((!has_default).then(|| any(ways)));
            self.passing.pop();
        }
        Ok(all(terms))
    }

    /// Whether every region of a state is in a final state.
    fn is_complete(&self, state: usize) -> Expr {
        let is_final = |state: &&usize| self.machine.vertices[**state].kind == VertexKind::Final;
        let is_done = |region: usize| {
            any(self.tree.states[region]
                .iter()
                .filter(is_final)
                .map(|state| self.is_active(*state)))
        };
        all(self.tree.regions_of(Some(state)).into_iter().map(is_done))
    }

    /// Takes one transition, or all those from a fork.
    fn take(&mut self, transitions: &[&'c Transition]) -> Block {
        let machine = self.machine;
        let target = transitions[0].target;
        let is_join = machine.vertices[target].kind == VertexKind::Join && transitions.len() == 1;
        let leaving =
            if is_join { self.tree.incoming[target].clone() } else { transitions.to_vec() };
        if machine.vertices[target].kind == VertexKind::Terminate {
            return Ok([self.effects(&transitions[0].effect), self.halt()].concat());
        }
        let mut body = Vec::new();
        let mut emptied = Vec::new();
        for transition in &leaving {
            for region in self.tree.reach(transition).exits {
                if emptied.contains(&region) {
                    continue;
                }
                emptied.push(region);
                let source = &machine.vertices[transition.source];
                body.extend(match self.tree.ancestor_in(region, transition.source) {
                    Some(state) if !machine.vertices[state].kind.is_state() => Vec::new(),
                    Some(state) if !is_join => self.exit(state)?,
                    None if source.kind == VertexKind::EntryPoint => Vec::new(),
                    _ => self.exit_region(region)?,
                });
            }
        }
        leaving.iter().for_each(|transition| body.extend(self.effects(&transition.effect)));
        let mut groups: indexmap::IndexMap<Option<usize>, Vec<usize>> = indexmap::IndexMap::new();
        for transition in transitions {
            let Reach { enters, .. } = self.tree.reach(transition);
            groups.entry(enters).or_default().push(transition.target);
        }
        for (region, targets) in groups {
            body.extend(match region {
                Some(region) => self.enter(region, &targets)?,
                None => self.go_on(targets[0])?,
            });
        }
        Ok(body)
    }

    /// Stops the machine, with no exit behaviour.
    fn halt(&self) -> Vec<Stmt> {
        let regions = (0..self.regions.len())
            .map(|region| assign(&self.regions[region].0, self.value(region, None)));
        regions
            .chain((0..self.machine.vertices.len()).flat_map(|state| self.forget(state)))
            .collect()
    }

    /// Drops a state's timers and its completion event.
    fn forget(&self, state: usize) -> Vec<Stmt> {
        let timers =
            self.timers_of(state).map(|at| assign(&self.timers[at].due, Expr::real(f64::INFINITY)));
        timers
            .chain(self.completions.get(&state).map(|flag| assign(flag, boolean(false))))
            .collect()
    }

    fn timers_of(&self, state: usize) -> std::ops::Range<usize> {
        self.timers.partition_point(|timer| timer.state < state)
            ..self.timers.partition_point(|timer| timer.state <= state)
    }

    /// Orthogonal regions are left in the order written, as they are entered.
    fn exit(&mut self, state: usize) -> Block {
        self.spend(state)?;
        let vertex = &self.machine.vertices[state];
        let mut body = Vec::new();
        for region in self.tree.regions_of(Some(state)) {
            body.extend(self.exit_region(region)?);
        }
        body.extend(self.effects(&vertex.exit));
        body.extend(self.forget(state));
        body.extend(self.departures.get(&state).map(|flag| assign(flag, boolean(true))));
        body.push(assign(&self.regions[vertex.region].0, self.value(vertex.region, None)));
        Ok(body)
    }

    fn exit_region(&mut self, region: usize) -> Block {
        let mut body = Vec::new();
        for state in self.tree.states[region].clone() {
            let mut exit = self.exit(state)?;
            exit.pop();
            body.extend(when(self.is_active(state), exit));
        }
        body.push(assign(&self.regions[region].0, self.value(region, None)));
        Ok(body)
    }

    /// Enters an empty region on the way to `targets`, or by default if it holds none of them.
    fn enter(&mut self, region: usize, targets: &[usize]) -> Block {
        let ancestors: Vec<usize> =
            targets.iter().filter_map(|target| self.tree.ancestor_in(region, *target)).collect();
        let Some(&vertex) = ancestors.first() else { return self.enter_by_default(region) };
        if ancestors.iter().any(|other| *other != vertex) {
            self.ill_formed(
                "a fork leads to several vertices of one region, and only the first is entered",
                vertex,
            );
        }
        if !self.machine.vertices[vertex].kind.is_state() {
            return self.go_on(vertex);
        }
        let mut body = self.arrive(vertex)?;
        let point = targets
            .iter()
            .copied()
            .find(|target| self.machine.vertices[*target].border_of == Some(vertex));
        if let Some(point) = point {
            body.extend(self.go_on(point)?);
        }
        for (at, inner) in self.tree.regions_of(Some(vertex)).into_iter().enumerate() {
            // A pseudostate on the way may have filled the region, or left the state again.
            let is_open = if at == 0 && point.is_none() {
                boolean(true)
            } else {
                all([self.is_active(vertex), self.is_idle(inner)])
            };
            body.extend(when(is_open, self.enter(inner, targets)?));
        }
        Ok(body)
    }

    pub(super) fn enter_by_default(&mut self, region: usize) -> Block {
        let initial = self
            .tree
            .find(region, VertexKind::Initial)
            .filter(|initial| !self.tree.outgoing[*initial].is_empty());
        match (
            initial,
            self.machine.regions[region].state,
            self.tree.states[region].first().copied(),
        ) {
            (Some(initial), ..) if !self.passing.contains(&initial) => self.go_on(initial),
            (Some(initial), ..) => Err(self.endless(initial)),
            (None, None, Some(first)) => {
                self.ill_formed(
                    "a machine with no initial transition starts in its first state",
                    first,
                );
                self.enter(region, &[first])
            }
            (None, Some(state), _) => {
                self.ill_formed("a region with no initial transition stays inactive unless a transition leads into it", state);
                Ok(Vec::new())
            }
            (None, None, None) => Ok(Vec::new()),
        }
    }

    /// Makes a state active, but not yet its regions.
    fn arrive(&mut self, state: usize) -> Block {
        self.spend(state)?;
        let machine = self.machine;
        let Vertex { region, kind, ref entry, .. } = machine.vertices[state];
        let mut body = vec![assign(&self.regions[region].0, self.value(region, Some(state)))];
        let remembered = (kind == VertexKind::State).then_some(state);
        body.extend(
            self.histories
                .get(&region)
                .map(|history| assign(history, self.value(region, remembered))),
        );
        body.extend(self.effects(entry));
        for at in self.timers_of(state) {
            let Event::Time { when: time, is_relative } = self.timers[at].event else { continue };
            let (time, now, due) =
                (self.time(time), Expr::name("now"), self.timers[at].due.clone());
            if *is_relative {
                body.push(assign(&due, binary(now, BinaryOp::Add, time)));
            } else {
                body.push(assign(&due, time));
                body.extend(when(
                    binary(Expr::name(&due), BinaryOp::Less, now),
                    vec![assign(&due, Expr::real(f64::INFINITY))],
                ));
            }
        }
        let completed =
            if kind == VertexKind::Final { machine.regions[region].state } else { Some(state) };
        let completed = completed
            .filter(|owner| *owner != state || self.tree.regions_of(Some(state)).is_empty());
        if let Some((owner, flag)) =
            completed.and_then(|owner| Some((owner, self.completions.get(&owner)?)))
        {
            body.extend(when(self.is_complete(owner), vec![assign(flag, boolean(true))]));
        }
        Ok(body)
    }

    /// Goes on from a pseudostate.
    fn go_on(&mut self, vertex: usize) -> Block {
        self.pass(vertex)?;
        let Vertex { kind, region, border_of, .. } = self.machine.vertices[vertex];
        let mut ways = self.tree.outgoing[vertex].clone();
        ways.sort_by_key(|way| match way.guard {
            Guard::When(_) => 0,
            Guard::Always => 1,
            Guard::Else => 2,
        });
        let is_fork =
            kind == VertexKind::Fork || kind == VertexKind::EntryPoint && self.spreads(&ways);
        let body = match kind {
            VertexKind::Terminate => self.halt(),
            VertexKind::ShallowHistory | VertexKind::DeepHistory => {
                let fallback = match self.tree.find(region, VertexKind::Initial) {
                    _ if !ways.is_empty() => self.branch(vertex, &ways)?,
                    // The initial transition itself can lead to the history.
                    Some(initial) if self.passing.contains(&initial) => Vec::new(),
                    _ => self.enter_by_default(region)?,
                };
                self.restore(region, kind == VertexKind::DeepHistory, fallback)?
            }
            VertexKind::ExitPoint if ways.is_empty() => match border_of {
                Some(state) => self.exit(state)?,
                None => self.halt(),
            },
            VertexKind::EntryPoint if ways.is_empty() => Vec::new(),
            _ if is_fork && !ways.is_empty() => self.take(&ways)?,
            _ => self.branch(vertex, &ways)?,
        };
        self.passing.pop();
        Ok(body)
    }

    /// Whether transitions lead into several regions side by side.
    fn spreads(&self, ways: &[&Transition]) -> bool {
        ways.iter().all(|way| way.guard == Guard::Always)
            && ways
                .windows(2)
                .all(|pair| self.tree.reach(pair[0]).enters != self.tree.reach(pair[1]).enters)
    }

    fn branch(&mut self, vertex: usize, ways: &[&'c Transition]) -> Block {
        let mut branches = Vec::new();
        for way in ways {
            let enabled =
                if way.guard == Guard::Else { boolean(true) } else { self.is_enabled(way)? };
            branches.push((enabled, self.take(&[way])?));
        }
        let is_dynamic = |way: &&Transition| matches!(way.guard, Guard::When(Opaque::Devs(_)));
        let Vertex { kind, name, .. } = &self.machine.vertices[vertex];
        if *kind == VertexKind::Choice
            && ways.iter().any(is_dynamic)
            && branches.iter().all(|branch| truth(&branch.0) != Some(true))
        {
            let message: Expr =
                ExprKind::String(format!("no guard holds at the choice `{name}`")).into();
            branches.push((
                boolean(true),
                vec![Stmt::Assert { condition: boolean(false), message: Some(message) }],
            ));
        }
        Ok(first_of(branches))
    }

    /// Enters what was last active in a region, or else runs `fallback`.
    fn restore(&mut self, region: usize, is_deep: bool, fallback: Vec<Stmt>) -> Block {
        let last = self.interface.variables.claim("last");
        let mut body = vec![local(&last, Expr::name(&self.histories[&region]))];
        for state in self.tree.states[region].clone() {
            if self.machine.vertices[state].kind == VertexKind::Final {
                continue;
            }
            let mut entry =
                if is_deep { self.arrive(state)? } else { self.enter(region, &[state])? };
            for inner in self.tree.regions_of(Some(state)).into_iter().filter(|_| is_deep) {
                let default = self.enter_by_default(inner)?;
                entry.extend(self.restore(inner, true, default)?);
            }
            body.extend(when(equal(Expr::name(&last), self.value(region, Some(state))), entry));
        }
        body.extend(when(equal(Expr::name(&last), self.value(region, None)), fallback));
        Ok(body)
    }

    /// Notes that the step passes through a pseudostate. The caller takes it off again.
    fn pass(&mut self, vertex: usize) -> Refusal<()> {
        self.spend(vertex)?;
        if self.passing.contains(&vertex) {
            return Err(self.endless(vertex));
        } else if self.passing.len() == LONGEST_PASSAGE {
            let message =
                format!("one step passes through more than {LONGEST_PASSAGE} pseudostates");
            return Err(Diagnostic::new(LIMIT, message)
                .at(&self.machine.vertices[vertex].name.span)
                .into());
        }
        self.passing.push(vertex);
        Ok(())
    }

    fn endless(&self, vertex: usize) -> Box<Diagnostic> {
        let name = &self.machine.vertices[vertex].name;
        let message =
            format!("transitions lead from the pseudostate `{name}` back to it, through no state");
        Diagnostic::new(ENDLESS, message).at(&name.span).help("put a state in the loop").into()
    }

    pub(super) fn spend(&mut self, vertex: usize) -> Refusal<()> {
        self.budget = self.budget.checked_sub(1).ok_or_else(|| {
            let message = format!(
                "the rules of `{}` would spell out more than {MOST_ACTIONS} entries and exits",
                self.class.name
            );
            Diagnostic::new(LIMIT, message).at(&self.machine.vertices[vertex].name.span)
        })?;
        Ok(())
    }
}
