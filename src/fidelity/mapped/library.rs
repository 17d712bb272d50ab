//! A model of pnPlace and pnTrans against its net.
//!
//! It takes no orders. So its transitions are held, each is made to fire out of turn, and the
//! markings are reached by such firings.

use hashbrown::HashMap;

use super::clocks::{Clocks, is_same_delay};
use super::evidence::Evidence;
use super::graph::{Graph, ids};
use super::harness::{MOST_STEPS, Misbehaviour};
use super::memo::{Checkpoint, Draws, MemoKernel, stream};
use crate::analysis::Firing;
use crate::model::Name;
use crate::model::net::{Count, Net};
use crate::program::Value;
use crate::runtime::values::data::Real;

pub(super) struct LibraryTrial<'a> {
    graph: &'a Graph<'a>,
    kernel: MemoKernel,
    /// With none, delays are not judged.
    clocks: Option<&'a [Clocks]>,
    /// The atomic of each.
    places: Vec<u32>,
    transitions: Vec<u32>,
}

enum Move {
    Enter(usize),
    Leave(Checkpoint),
}

impl<'a> LibraryTrial<'a> {
    /// `ids` is from [`node_ids`].
    pub fn new(
        graph: &'a Graph<'a>,
        mut kernel: MemoKernel,
        ids: &[(u32, String)],
        clocks: Option<&'a [Clocks]>,
    ) -> Result<Self, Misbehaviour> {
        let Net { places, transitions, .. } = graph.net;
        let mut atomics: HashMap<_, _> =
            ids.iter().map(|(atomic, id)| (id.as_str(), *atomic)).collect();
        let mut find = |id: &Name| {
            atomics.remove(id.as_str()).ok_or_else(|| format!("the model has no part `{id}`"))
        };
        let places: Vec<_> = places.iter().map(|it| find(&it.id)).collect::<Result<_, _>>()?;
        let transitions: Vec<_> =
            transitions.iter().map(|it| find(&it.id)).collect::<Result<_, _>>()?;
        if let Some(id) = atomics.keys().min() {
            return Err(format!("the net has no node for the model's part `{id}`"));
        }

        for &atomic in &transitions {
            kernel.held[atomic as usize] = true;
        }
        Ok(Self { graph, kernel, clocks, places, transitions })
    }

    /// Whether the places answer each firing before another transition can fire.
    pub fn has_places_first(&self) -> bool {
        let rank = |&atomic: &u32| self.kernel.ranks[atomic as usize];
        self.kernel.is_classic
            && self.transitions.iter().map(rank).all(|it| it >= self.places.len())
    }

    /// Walks a tree of shortest paths to all markings, depth first.
    pub fn visit_all(&mut self, evidence: &mut Evidence) -> Result<(), Misbehaviour> {
        let space = &self.graph.space;
        let mut children = vec![Vec::new(); space.states()];
        for state in 1..space.states() {
            children[space.origin(state).0].push(state);
        }

        let mut moves = vec![Move::Enter(0)];
        while let Some(next) = moves.pop() {
            match next {
                Move::Leave(checkpoint) => self.kernel.restore(checkpoint),
                Move::Enter(state) => {
                    moves.push(Move::Leave(self.kernel.checkpoint(Draws::Repeated(0))));
                    self.visit(state, evidence)
                        .map_err(|cause| self.graph.locate(state, &cause))?;
                    moves.extend(children[state].iter().rev().map(|&child| Move::Enter(child)));
                }
            }
        }
        Ok(())
    }

    fn visit(&mut self, state: usize, evidence: &mut Evidence) -> Result<(), Misbehaviour> {
        let Graph { net, rule, space } = self.graph;
        let marking = space.marking(state);
        self.fire((state > 0).then(|| space.origin(state).1), &marking)?;

        let Some(enabled) = self.graph.enabled(&marking) else { return Ok(()) };
        for (transition, &atomic) in self.transitions.iter().enumerate() {
            let id = || ids(net, &[transition]);
            match (enabled.contains(&transition), self.kernel.deadline(atomic).is_finite()) {
                (true, false) => return Err(format!("{} is enabled, and never fires", id())),
                (false, true) => return Err(format!("{} fires, though it is not enabled", id())),
                _ => {}
            }
        }

        for &transition in &enabled {
            self.judge_delay(transition, &marking, evidence)?;
            let Firing::Gives(next) = rule.fire(transition, &marking) else { continue };
            let checkpoint = self.kernel.checkpoint(Draws::Repeated(0));
            self.fire(Some(transition), &next)
                .map_err(|cause| format!("{} fires; {cause}", ids(net, &[transition])))?;
            self.kernel.restore(checkpoint);
        }
        evidence.count(&enabled);
        Ok(())
    }

    /// No time passes here, so a deadline is a delay.
    fn judge_delay(
        &self,
        transition: usize,
        marking: &[Count],
        evidence: &mut Evidence,
    ) -> Result<(), Misbehaviour> {
        let Some(clocks) = self.clocks.map(|all| &all[transition]) else { return Ok(()) };
        let atomic = self.transitions[transition];
        let seen = self.kernel.deadline(atomic);
        let id = || ids(self.graph.net, &[transition]);

        let variables = || self.kernel.model(atomic).state_variables();
        let is_first = variables().any(|it| it == ("draws", &Value::Int(0)));
        match (clocks.draw(1, marking, &stream(0, atomic)), clocks.fixed(marking)) {
            (Ok(meant), _) if is_same_delay(seen, meant, seen) => {}
            (_, Some(meant)) => {
                let [seen, meant] = [seen, meant].map(Real);
                return Err(format!("the delay of {} is {seen}, and should be {meant}", id()));
            }
            // That one was drawn as the model was built, from another stream.
            _ if is_first => {}
            _ => evidence.doubts.note(format!("the delay of {}, which is drawn otherwise", id())),
        }
        Ok(())
    }

    /// Fires a transition, if one is given, and lets the places come to rest in `marking`.
    fn fire(&mut self, transition: Option<usize>, marking: &[Count]) -> Result<(), Misbehaviour> {
        if let Some(transition) = transition {
            self.kernel.step_of(&[self.transitions[transition]], &[])?;
        }

        // Each place reports at the start, and under classic semantics in a step of its own.
        let mut steps = 0..MOST_STEPS + self.places.len();
        while self.kernel.next_time() == 0.0 && steps.next().is_some() {
            self.kernel.step(0.0, &[])?;
        }
        if self.kernel.next_time().is_finite() {
            return Err("the places do not come to rest at once".to_owned());
        }

        for ((place, &atomic), &wanted) in
            self.graph.net.places.iter().zip(&self.places).zip(marking)
        {
            let mut variables = self.kernel.model(atomic).state_variables();
            let found = match variables.find(|it| it.0 == "count") {
                Some((_, &Value::Int(count))) if count == wanted => continue,
                Some((_, Value::Int(count))) => count.to_string(),
                _ => "no count".to_owned(),
            };
            return Err(format!("`{}` should hold {wanted}, and holds {found}", place.id));
        }
        Ok(())
    }
}

/// Each atomic with the id of its node: that in the net which the model is known to stand for, or
/// else its path.
pub(super) fn node_ids(kernel: &MemoKernel, own: Option<&Net>) -> Vec<(u32, String)> {
    let structure = kernel.original.kernel().structure();
    let mut atomics: Vec<_> = (0..structure.atomics()).collect();
    atomics.sort_by_key(|&atomic| kernel.ranks[atomic as usize]);

    // Such a net lists its nodes in the order that breaks ties. A place has two ports.
    let mut places = own.into_iter().flat_map(|net| &net.places).map(|it| it.id.to_string());
    let mut others = own.into_iter().flat_map(|net| &net.transitions).map(|it| it.id.to_string());
    let id = |atomic: u32| {
        let node = structure.node_of(atomic);
        let is_place = structure.model_type(node).ports.len() == 2;
        let known = if is_place { places.next() } else { others.next() };
        (atomic, known.unwrap_or_else(|| structure.path(node)))
    };
    atomics.into_iter().map(id).collect()
}
