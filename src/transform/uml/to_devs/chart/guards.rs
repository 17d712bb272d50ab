//! When a compound transition is enabled.

use std::ptr;

use super::ChartCompiler;
use crate::model::expr::{Expr, Stmt};
use crate::model::uml::{Guard, Opaque, Transition, VertexKind};
use crate::transform::uml::code::{all, any, boolean, local, not};
use crate::transform::uml::to_devs::Refusal;

impl<'c> ChartCompiler<'c, '_> {
    /// Whether the guard holds, and a path leads on from the target as far as can be told ahead.
    pub(super) fn is_enabled(&mut self, transition: &'c Transition) -> Refusal<Expr> {
        let target = transition.target;
        let mut terms = vec![self.guard(transition)];

        if self.kind(target) == VertexKind::Join {
            for other in self.tree.incoming[target].clone() {
                if !ptr::eq(other, transition) && self.kind(other.source).is_state() {
                    terms.push(self.is_active(other.source));
                    terms.push(self.is_complete(other.source));
                    terms.push(self.guard(other));
                }
            }
        }

        if self.is_known_ahead(target) {
            terms.push(self.leads_on(target)?);
        }
        Ok(all(terms))
    }

    /// Whether the guards after a vertex have their values before the step starts.
    fn is_known_ahead(&self, vertex: usize) -> bool {
        let outgoing = &self.tree.outgoing[vertex];
        match self.kind(vertex) {
            VertexKind::Junction | VertexKind::Join => true,
            VertexKind::EntryPoint | VertexKind::ExitPoint => !outgoing.is_empty(),
            // Foreign guards are parameters, and no effect can change a parameter.
            VertexKind::Choice => !outgoing.iter().any(|branch| branch.has_devs_guard()),
            _ => false,
        }
    }

    /// Whether some transition from a pseudostate is enabled.
    fn leads_on(&mut self, pseudostate: usize) -> Refusal<Expr> {
        let outgoing = self.tree.outgoing[pseudostate].clone();
        let has_default = outgoing.iter().any(|branch| branch.guard == Guard::Else)
            && outgoing.iter().all(|branch| self.kind(branch.target).is_state());

        self.pass(pseudostate)?;
        let enabled = outgoing.into_iter().map(|branch| self.is_enabled(branch));
        let enabled = enabled.collect::<Refusal<Vec<_>>>()?;
        self.passing.pop();

        Ok(if has_default { boolean(true) } else { any(enabled) })
    }

    fn guard(&mut self, transition: &Transition) -> Expr {
        match &transition.guard {
            Guard::Always => boolean(true),
            Guard::When(code) => match self.decided.get(&ptr::from_ref(transition)) {
                Some(decided) => decided.clone(),
                None => self.condition(code),
            },
            Guard::Else => {
                let mut rivals = self.tree.outgoing[transition.source].clone();
                rivals.retain(|rival| {
                    rival.guard != Guard::Else && rival.triggers == transition.triggers
                });
                not(any(rivals.into_iter().map(|rival| self.guard(rival))))
            }
        }
    }

    /// The guards after a junction see the variables as they were before the step, so this keeps
    /// their values in locals at its start.
    pub(super) fn decide_ahead(&mut self, vertex: usize, body: &mut Vec<Stmt>) {
        use VertexKind::{EntryPoint, ExitPoint, Junction};
        if !matches!(self.kind(vertex), Junction | EntryPoint | ExitPoint) {
            return;
        }

        for transition in self.tree.outgoing[vertex].clone() {
            if let Guard::When(Opaque::Devs(guard)) = &transition.guard
                && !self.decided.contains_key(&ptr::from_ref(transition))
            {
                let name = self.fresh_name("way");
                body.push(local(&name, guard.clone()));
                self.decided.insert(transition, Expr::name(&name));
            }
            self.decide_ahead(transition.target, body);
        }
    }

    /// Whether every region of a state is in a final state.
    pub(super) fn is_complete(&self, state: usize) -> Expr {
        let is_done = |region: usize| {
            let states = self.tree.states[region].iter().copied();
            let finals = states.filter(|&state| self.kind(state) == VertexKind::Final);
            any(finals.map(|state| self.is_active(state)))
        };
        all(self.tree.regions_of(Some(state)).into_iter().map(is_done))
    }
}
