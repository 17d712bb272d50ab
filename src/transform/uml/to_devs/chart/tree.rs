//! How the states of a machine nest.

use crate::model::uml::{Machine, Transition, TransitionKind, VertexKind};

/// A machine, with lists that lead from each element to those in and around it.
pub(super) struct StateTree<'m> {
    machine: &'m Machine,
    /// For each vertex, the transitions that leave it.
    pub outgoing: Vec<Vec<&'m Transition>>,
    /// For each vertex, the transitions that lead to it.
    pub incoming: Vec<Vec<&'m Transition>>,
    /// For each region, its states in order.
    pub states: Vec<Vec<usize>>,
    /// For each region, its pseudostates in order.
    pseudostates: Vec<Vec<usize>>,
    /// For each vertex its regions, and last the machine's.
    regions: Vec<Vec<usize>>,
}

/// The regions that a transition empties and fills. They differ only if it crosses between two
/// regions of the machine itself. A transition along the border of a state has none.
pub(super) struct Reach {
    pub exits: Vec<usize>,
    pub enters: Option<usize>,
}

impl<'m> StateTree<'m> {
    pub fn new(machine: &'m Machine) -> Self {
        let mut tree = Self {
            machine,
            outgoing: machine.outgoing(),
            incoming: vec![Vec::new(); machine.vertices.len()],
            states: vec![Vec::new(); machine.regions.len()],
            pseudostates: vec![Vec::new(); machine.regions.len()],
            regions: vec![Vec::new(); machine.vertices.len() + 1],
        };

        for transition in &machine.transitions {
            tree.incoming[transition.target].push(transition);
        }
        for (at, vertex) in machine.vertices.iter().enumerate() {
            let lists =
                if vertex.kind.is_state() { &mut tree.states } else { &mut tree.pseudostates };
            lists[vertex.region].push(at);
        }
        for (at, region) in machine.regions.iter().enumerate() {
            tree.regions[region.state.unwrap_or(machine.vertices.len())].push(at);
        }
        tree
    }

    /// The regions of a state, or of the machine.
    pub fn regions_of(&self, state: Option<usize>) -> Vec<usize> {
        self.regions[state.unwrap_or(self.machine.vertices.len())].clone()
    }

    /// The first pseudostate of a kind in a region.
    pub fn find(&self, region: usize, kind: VertexKind) -> Option<usize> {
        self.pseudostates[region].iter().copied().find(|at| self.machine.vertices[*at].kind == kind)
    }

    /// A vertex and the states around it, the innermost first. A point on a border counts as its state.
    pub fn lineage(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let machine = self.machine;
        let start = machine.vertices[vertex].border_of.unwrap_or(vertex);
        std::iter::successors(Some(start), |at| machine.regions[machine.vertices[*at].region].state)
    }

    /// The vertex of `region` that is or contains `vertex`.
    pub fn ancestor_in(&self, region: usize, vertex: usize) -> Option<usize> {
        self.lineage(vertex).find(|at| self.machine.vertices[*at].region == region)
    }

    /// The region of `state` that contains `vertex`.
    fn region_holding(&self, state: usize, vertex: usize) -> Option<usize> {
        self.regions_of(Some(state))
            .into_iter()
            .find(|region| self.ancestor_in(*region, vertex).is_some())
    }

    /// Whether a history pseudostate can ask what was last active in a region.
    pub fn has_history(&self, region: usize) -> bool {
        let has = |region: usize, kind: VertexKind| self.find(region, kind).is_some();
        if has(region, VertexKind::ShallowHistory) || has(region, VertexKind::DeepHistory) {
            return true;
        }

        let Some(owner) = self.machine.regions[region].state else { return false };
        self.regions_around(owner).any(|outer| has(outer, VertexKind::DeepHistory))
    }

    /// The regions that contain a vertex, the innermost first.
    fn regions_around(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.lineage(vertex).map(|at| self.machine.vertices[at].region)
    }

    /// The state of which `vertex` is an entry or an exit point, if it is of that `kind`.
    fn state_of_point(&self, vertex: usize, kind: VertexKind) -> Option<usize> {
        let vertex = &self.machine.vertices[vertex];
        vertex.border_of.filter(|_| vertex.kind == kind)
    }

    pub fn reach(&self, transition: &Transition) -> Reach {
        let Transition { source, target, kind, .. } = *transition;
        let entered = self.state_of_point(source, VertexKind::EntryPoint);
        let left = self.state_of_point(target, VertexKind::ExitPoint);

        // A transition to an exit point goes as far as the border. The next one leaves the state.
        if let Some(state) = left {
            if let Some(region) = self.region_holding(state, source) {
                return Reach { exits: vec![region], enters: None };
            }
            if entered == left || state == source {
                return Reach { exits: Vec::new(), enters: None };
            }
        }

        // One from an entry point, or a local one, stays inside the state at its outer end.
        let local = |vertex: usize| (kind == TransitionKind::Local).then_some(vertex);
        let inward = || self.region_holding(entered.or(local(source))?, target);
        let outward = || self.region_holding(local(target)?, source);
        let holds_target = |region: &usize| self.ancestor_in(*region, target).is_some();
        let common = || self.regions_around(source).find(holds_target);
        if let Some(region) = inward().or_else(outward).or_else(common) {
            return Reach { exits: vec![region], enters: Some(region) };
        }

        let [from, to] = [source, target].map(|end| self.regions_around(end).last());
        Reach { exits: from.into_iter().chain(to).collect(), enters: to }
    }
}
