//! How the states of a machine nest.

use crate::model::uml::{Machine, Transition, TransitionKind, VertexKind};

pub(super) struct Tree<'m> {
    machine: &'m Machine,
    pub outgoing: Vec<Vec<&'m Transition>>,
    pub incoming: Vec<Vec<&'m Transition>>,
    /// For each region, its states in order.
    pub states: Vec<Vec<usize>>,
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

impl<'m> Tree<'m> {
    pub fn new(machine: &'m Machine) -> Self {
        let mut tree = Self {
            machine,
            outgoing: machine.outgoing(),
            incoming: vec![Vec::new(); machine.vertices.len()],
            states: vec![Vec::new(); machine.regions.len()],
            pseudostates: vec![Vec::new(); machine.regions.len()],
            regions: vec![Vec::new(); machine.vertices.len() + 1],
        };
        machine
            .transitions
            .iter()
            .for_each(|transition| tree.incoming[transition.target].push(transition));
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
        let outer =
            self.machine.regions[region].state.into_iter().flat_map(|state| self.lineage(state));
        let mut around = outer.map(|state| self.machine.vertices[state].region).chain([region]);
        self.find(region, VertexKind::ShallowHistory).is_some()
            || around.any(|region| self.find(region, VertexKind::DeepHistory).is_some())
    }

    pub fn reach(&self, transition: &Transition) -> Reach {
        let Transition { source, target, kind, .. } = *transition;
        let point = |vertex: usize, kind: VertexKind| {
            self.machine.vertices[vertex]
                .border_of
                .filter(|_| self.machine.vertices[vertex].kind == kind)
        };
        let (entered, left) =
            (point(source, VertexKind::EntryPoint), point(target, VertexKind::ExitPoint));
        let local = |vertex: usize| (kind == TransitionKind::Local).then_some(vertex);
        if let Some(region) = left.and_then(|state| self.region_holding(state, source)) {
            return Reach { exits: vec![region], enters: None };
        } else if left.is_some() && (left == entered || left == Some(source)) {
            return Reach { exits: Vec::new(), enters: None };
        }
        let inner =
            (entered.or(local(source)).and_then(|state| self.region_holding(state, target)))
                .or_else(|| local(target).and_then(|state| self.region_holding(state, source)));
        let regions =
            |vertex: usize| self.lineage(vertex).map(|at| self.machine.vertices[at].region);
        match inner
            .or_else(|| regions(source).find(|region| self.ancestor_in(*region, target).is_some()))
        {
            Some(region) => Reach { exits: vec![region], enters: Some(region) },
            None => Reach {
                exits: regions(source).last().into_iter().chain(regions(target).last()).collect(),
                enters: regions(target).last(),
            },
        }
    }
}
