//! The figures of a model.

use serde::Serialize;

use super::lower::Lowered;
use super::{Model, OopnInfo};
use crate::analysis::{self, Limits, Stop, explore};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::{Diagnostic, Error};
use crate::model::net::{Net, Size};
use crate::model::{Definition, Name};
use crate::runtime::kernel::structure::Couplings;
use crate::simulate;

/// The size of a model. It serializes to the object that `devsmith info --json` prints.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Info {
    /// A Petri net.
    Net(NetInfo),
    /// A DEVS model, from any format.
    Devs(DevsInfo),
    /// An Object Oriented Petri Net.
    Oopn(OopnInfo),
}

/// The size of a Petri net. A coloured net is counted as drawn, and again in `unfolded`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct NetInfo {
    /// The net's name.
    pub name: String,
    /// Places, without reference nodes.
    pub places: usize,
    /// Transitions, without reference nodes.
    pub transitions: usize,
    /// Arcs of every kind.
    pub arcs: usize,
    /// The tokens of the initial marking.
    pub tokens: u128,
    /// For a coloured net, the place/transition net that it unfolds to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unfolded: Option<Box<NetInfo>>,
    /// For a net recognised in a CD++ model, the parts of `[top]`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub components: Option<usize>,
}

/// The size of a DEVS model.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DevsInfo {
    /// The main model's name.
    pub name: String,
    /// The parts of the main model.
    pub components: usize,
    /// The atomic instances, at all levels.
    pub atomics: usize,
    /// The external input couplings, at all levels.
    pub eic: u64,
    /// The internal couplings, at all levels.
    pub ic: u64,
    /// The external output couplings, at all levels.
    pub eoc: u64,
}

/// The figures of a net's whole reachability graph, with delays and priorities left out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct StateSpace {
    /// The reachable markings.
    pub states: usize,
    /// One for each of them and each transition that it enables.
    pub edges: u64,
    /// The markings that enable nothing.
    pub dead: usize,
    /// The ids of a shortest firing sequence to such a marking, if there is one.
    pub path_to_dead: Option<Vec<String>>,
}

impl Model {
    /// The size of the main model.
    pub fn info(&self) -> Result<Info, Error> {
        if let Some(net) = self.document.main_net() {
            return Ok(Info::Net(NetInfo::of(net)));
        }
        if let Ok(found) = self.recognised() {
            return Ok(Info::Net(NetInfo {
                components: Some(found.components),
                ..NetInfo::of(&found.net)
            }));
        }
        if let Some(Definition::Oopn(oopn)) = self.document.main_definition() {
            return Ok(Info::Oopn(OopnInfo::of(oopn)));
        }
        let counted = self.work(|report| {
            let Lowered { program, .. } = self.lower(report)?;
            let built = simulate::build(&program, 0, report)?;
            let structure = built.structure();
            let Couplings { eic, ic, eoc } = structure.couplings();
            let name = self.document.main.as_ref().map(Name::to_string).unwrap_or_default();
            Ok(DevsInfo {
                name,
                components: structure.components(),
                atomics: structure.atomics() as usize,
                eic,
                ic,
                eoc,
            })
        });
        counted.map(|(info, _)| Info::Devs(info))
    }

    /// Explores a net's reachability graph. One that is unbounded, or has more than `max_states`
    /// markings, is an error that says so.
    pub fn state_space(&self, max_states: usize) -> Result<StateSpace, Error> {
        let explored = self.work(|report| {
            let net = self.net("a state space", report)?;
            let space = explore(net, Limits { states: max_states, ..Limits::default() });
            if let Some(cause) = why_stopped(net, &space) {
                let message = format!("the state space was not explored to its end: {cause}");
                let mut diagnostic = Diagnostic::new(LIMIT, message).at(&net.name.span);
                if space.unbounded.is_none() && space.stop == Some(Stop::States) {
                    diagnostic = diagnostic.help("--max-states raises the limit");
                }
                return Err(report.error(diagnostic));
            }
            let ids = |path: &Vec<usize>| {
                path.iter().map(|&at| net.transitions[at].id.to_string()).collect()
            };
            Ok(StateSpace {
                states: space.states(),
                edges: space.edges,
                dead: space.dead,
                path_to_dead: space.path_to_dead.as_ref().map(ids),
            })
        });
        explored.map(|(space, _)| space)
    }
}

/// Why a search did not see every marking, if it did not.
pub(crate) fn why_stopped(net: &Net, space: &analysis::StateSpace) -> Option<String> {
    let states = space.states();
    Some(match (space.stop?, space.unbounded) {
        (_, Some(place)) => format!(
            "the net is unbounded, as `{}` can grow without limit; stopped after {states} markings",
            net.places[place].id
        ),
        (Stop::Overflow { place }, _) => {
            format!("`{}` can hold more tokens than a 64-bit count", net.places[place].id)
        }
        (Stop::Memory, _) => format!(
            "{states} markings fill the limit of {} MB",
            Limits::default().bytes / 1_000_000
        ),
        (Stop::States | Stop::Unbounded, _) => {
            format!("the net has more than the limit of {states} markings")
        }
    })
}

impl NetInfo {
    fn of(net: &Net) -> Self {
        let tokens: u128 = net.places.iter().map(|place| place.tokens as u128).sum();
        let sized = |Size { places, transitions, arcs }: Size, unfolded: Option<Box<Self>>| Self {
            name: net.name.to_string(),
            places,
            transitions,
            arcs,
            tokens,
            unfolded,
            components: None,
        };
        let plain = sized(net.size(), None);
        match net.unfolded_from {
            Some(drawn) => sized(drawn, Some(Box::new(plain))),
            None => plain,
        }
    }
}
