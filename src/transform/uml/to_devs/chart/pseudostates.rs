//! How a step goes on from a pseudostate.

use super::{Block, ChartCompiler};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::uml::ENDLESS;
use crate::model::expr::{Expr, Stmt};
use crate::model::uml::{Guard, Transition, Vertex, VertexKind};
use crate::transform::uml::code::{boolean, equal, first_of, local, truth, when};
use crate::transform::uml::to_devs::Refusal;

/// The most pseudostates that one step may pass through.
const LONGEST_PASSAGE: usize = 64;

impl<'c> ChartCompiler<'c, '_> {
    /// The rest of a step that has reached a pseudostate.
    pub(super) fn pass_through(&mut self, vertex: usize) -> Block {
        self.pass(vertex)?;
        let Vertex { kind, border_of, .. } = self.machine.vertices[vertex];

        // A branch that is always enabled would hide those after it.
        let mut outgoing = self.tree.outgoing[vertex].clone();
        outgoing.sort_by_key(|branch| match branch.guard {
            Guard::When(_) => 0,
            Guard::Always => 1,
            Guard::Else => 2,
        });

        let body = match kind {
            VertexKind::Terminate => self.halt(),
            VertexKind::ShallowHistory | VertexKind::DeepHistory => {
                self.history(vertex, &outgoing)?
            }
            VertexKind::ExitPoint if outgoing.is_empty() => match border_of {
                Some(state) => self.exit(state)?,
                None => self.halt(),
            },
            VertexKind::EntryPoint if outgoing.is_empty() => Vec::new(),
            VertexKind::EntryPoint if self.is_like_fork(&outgoing) => self.take(&outgoing)?,
            VertexKind::Fork if !outgoing.is_empty() => self.take(&outgoing)?,
            _ => self.branch(vertex, &outgoing)?,
        };
        self.passing.pop();
        Ok(body)
    }

    /// Whether transitions lead into several regions side by side.
    fn is_like_fork(&self, outgoing: &[&Transition]) -> bool {
        let entered = |transition: &Transition| self.tree.reach(transition).enters;
        outgoing.iter().all(|transition| transition.guard == Guard::Always)
            && outgoing.windows(2).all(|pair| entered(pair[0]) != entered(pair[1]))
    }

    /// Takes the first of `outgoing` that is enabled.
    fn branch(&mut self, vertex: usize, outgoing: &[&'c Transition]) -> Block {
        let mut branches = Vec::new();
        for &transition in outgoing {
            let enabled = match transition.guard {
                Guard::Else => boolean(true),
                _ => self.is_enabled(transition)?,
            };
            branches.push((enabled, self.take(&[transition])?));
        }

        // By the time a choice finds that no guard holds, the step has left its state.
        let may_stick = self.kind(vertex) == VertexKind::Choice
            && outgoing.iter().any(|transition| transition.has_devs_guard())
            && branches.iter().all(|(enabled, _)| truth(enabled) != Some(true));
        if may_stick {
            let name = &self.machine.vertices[vertex].name;
            let message = Some(Expr::string(&format!("no guard holds at the choice `{name}`")));
            branches
                .push((boolean(true), vec![Stmt::Assert { condition: boolean(false), message }]));
        }
        Ok(first_of(branches))
    }

    /// A region with no history yet takes the pseudostate's own transition, or else its initial one.
    fn history(&mut self, vertex: usize, outgoing: &[&'c Transition]) -> Block {
        let Vertex { kind, region, .. } = self.machine.vertices[vertex];
        let initial = self.tree.find(region, VertexKind::Initial);

        let fallback = if !outgoing.is_empty() {
            self.branch(vertex, outgoing)?
        } else if initial.is_some_and(|initial| self.passing.contains(&initial)) {
            // The initial transition itself has led here.
            Vec::new()
        } else {
            self.enter_by_default(region)?
        };
        self.restore(region, kind == VertexKind::DeepHistory, fallback)
    }

    /// Enters what was last active in a region, or else runs `fallback`.
    fn restore(&mut self, region: usize, is_deep: bool, fallback: Vec<Stmt>) -> Block {
        // Entering a state sets the history, so the conditions test a copy of it.
        let last = self.fresh_name("last");
        let mut body = vec![local(&last, Expr::name(&self.histories[&region]))];

        for state in self.tree.states[region].clone() {
            if self.kind(state) == VertexKind::Final {
                continue;
            }
            let entry =
                if is_deep { self.restore_deeply(state)? } else { self.enter(region, &[state])? };
            body.extend(when(equal(Expr::name(&last), self.value(region, Some(state))), entry));
        }
        body.extend(when(equal(Expr::name(&last), self.value(region, None)), fallback));
        Ok(body)
    }

    fn restore_deeply(&mut self, state: usize) -> Block {
        let mut body = self.arrive(state)?;
        for region in self.tree.regions_of(Some(state)) {
            let fallback = self.enter_by_default(region)?;
            body.extend(self.restore(region, true, fallback)?);
        }
        Ok(body)
    }

    /// Notes that the step passes through a pseudostate. The caller takes it off again.
    pub(super) fn pass(&mut self, vertex: usize) -> Refusal<()> {
        self.spend(vertex)?;
        if self.passing.contains(&vertex) {
            return Err(self.endless(vertex));
        }
        if self.passing.len() == LONGEST_PASSAGE {
            let message =
                format!("one step passes through more than {LONGEST_PASSAGE} pseudostates");
            let span = &self.machine.vertices[vertex].name.span;
            return Err(Diagnostic::new(LIMIT, message).at(span).into());
        }

        self.passing.push(vertex);
        Ok(())
    }

    pub(super) fn endless(&self, vertex: usize) -> Box<Diagnostic> {
        let name = &self.machine.vertices[vertex].name;
        let message =
            format!("transitions lead from the pseudostate `{name}` back to it, through no state");
        Diagnostic::new(ENDLESS, message).at(&name.span).help("put a state in the loop").into()
    }
}
