//! The figures of a model.

use std::borrow::Cow;

use serde::Serialize;

use super::Model;
use crate::analysis::{self, GspnRule, Limits, Stop, explore, explore_gspn};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::language::FAULT;
use crate::diagnostic::{Diagnostic, Error, Outcome, Report};
use crate::model::Name;
use crate::model::net::{Net, Priority, Size};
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

/// The size of an Object Oriented Petri Net.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct OopnInfo {
    /// The model's name: that of its main class, unless an import gave it another.
    pub name: String,
    /// The number of classes, not counting `PN`.
    pub classes: usize,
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
    /// What the net has and these figures ignore: `time`, `priorities`, both or neither.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<String>,
    /// What [`Model::gspn_markings`] gives.
    #[serde(flatten)]
    pub gspn: Option<GspnMarkings>,
}

/// The markings that a generalised stochastic Petri net reaches when immediates pre-empt timed
/// transitions, and fire one at a time by priority.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct GspnMarkings {
    /// Those in which time passes.
    pub tangible: usize,
    /// Those that enable an immediate.
    pub vanishing: usize,
}

impl Model {
    /// The size of the main model.
    pub fn info(&self) -> Result<Info, Error> {
        self.answer(|report| {
            // It changes no figure, but a bad option is an error wherever it is given.
            self.loaded.choices.parse_delay(report)?;

            if let Some(net) = self.loaded.as_net() {
                let components = self.loaded.recognised().map(|found| found.components);
                let marking = net.initial_marking().map_err(|error| report.error(*error))?;
                Ok(Info::Net(NetInfo { components, ..NetInfo::of(net, &marking) }))
            } else if let Some(oopn) = self.loaded.document.main_oopn() {
                let name = oopn.name.to_string();
                Ok(Info::Oopn(OopnInfo { name, classes: oopn.classes.len() }))
            } else {
                self.count_instances(report).map(Info::Devs)
            }
        })
    }

    fn count_instances(&self, report: &mut Report) -> Outcome<DevsInfo> {
        let built = simulate::build(&self.lower(report)?.program, 0, report)?;
        let structure = built.structure();
        let Couplings { eic, ic, eoc } = structure.couplings();

        Ok(DevsInfo {
            name: self.loaded.document.main.as_ref().map(Name::to_string).unwrap_or_default(),
            components: structure.components(),
            atomics: structure.atomics() as usize,
            eic,
            ic,
            eoc,
        })
    }

    /// Explores a net's reachability graph. One that is unbounded, or has more than `max_states`
    /// markings, is an error that says so.
    pub fn state_space(&self, max_states: usize) -> Result<StateSpace, Error> {
        self.answer(|report| {
            let net = &self.bound_net(report)?;
            let space = explore(net, Limits { states: max_states, ..Limits::default() });

            let left_out = left_out(net);
            let subject = match left_out.join(" and ").as_str() {
                "" => "the state space".to_owned(),
                ignored => format!("with {ignored} left out, the state space"),
            };
            require_whole(&space, net, &subject, report)?;

            let gspn = match GspnRule::of(net) {
                None => None,
                Some(rule) if rule.is_trivial() => Some(GspnMarkings::of(&space)),
                Some(rule) => Some(GspnMarkings::count(net, &rule, max_states, report)?),
            };

            let id = |&transition: &usize| net.transitions[transition].id.to_string();
            Ok(StateSpace {
                states: space.states(),
                edges: space.edges,
                dead: space.dead,
                path_to_dead: space.path_to_dead.as_ref().map(|path| path.iter().map(id).collect()),
                left_out,
                gspn,
            })
        })
    }

    /// Counts the markings of a net whose transitions are all exponential or immediate, and gives
    /// `None` for any other net. It fails as [`state_space`](Self::state_space) does, but may
    /// succeed where that does not, since time and priorities can keep a net bounded.
    pub fn gspn_markings(&self, max_states: usize) -> Result<Option<GspnMarkings>, Error> {
        self.answer(|report| {
            let net = &self.bound_net(report)?;
            GspnRule::of(net)
                .map(|rule| GspnMarkings::count(net, &rule, max_states, report))
                .transpose()
        })
    }

    /// The net that the main model is or stands for, with its parameters replaced by their values.
    fn bound_net(&self, report: &mut Report) -> Outcome<Cow<'_, Net>> {
        self.loaded
            .require_net("a state space", report)?
            .bound()
            .map_err(|error| report.error(*error))
    }
}

impl GspnMarkings {
    fn count(net: &Net, rule: &GspnRule, max_states: usize, report: &mut Report) -> Outcome<Self> {
        let space = explore_gspn(net, rule, Limits { states: max_states, ..Limits::default() });
        require_whole(&space, net, "as a GSPN, the state space", report)?;
        Ok(Self::of(&space))
    }

    fn of(space: &analysis::StateSpace) -> Self {
        Self { tangible: space.states() - space.vanishing, vanishing: space.vanishing }
    }
}

/// What bears on the firings of a net, and has no part in its reachability graph.
fn left_out(net: &Net) -> Vec<String> {
    let mut priorities = net.transitions.iter().map(|transition| transition.priority);
    let first = priorities.next();
    let has_priorities = match &net.policy.priority {
        Priority::Order(pairs) => !pairs.is_empty(),
        _ => priorities.any(|priority| Some(priority) != first),
    };

    let aspects = [(net.is_timed(), "time"), (has_priorities, "priorities")];
    aspects.into_iter().filter(|(has, _)| *has).map(|(_, aspect)| aspect.to_owned()).collect()
}

/// Fails, and says why, if the search of `subject` did not see every marking.
fn require_whole(
    space: &analysis::StateSpace,
    net: &Net,
    subject: &str,
    report: &mut Report,
) -> Outcome<()> {
    let Some(cause) = space.why_stopped(net) else { return Ok(()) };

    let message = format!("{subject} was not explored to its end: {cause}");
    let code = if space.stop == Some(Stop::Undefined) { FAULT } else { LIMIT };
    let mut error = Diagnostic::new(code, message).at(&net.name.span);
    if space.unbounded.is_none() && space.stop == Some(Stop::States) {
        error = error.help("--max-states raises the limit");
    }
    Err(report.error(error))
}

impl NetInfo {
    fn of(net: &Net, marking: &[i64]) -> Self {
        let tokens = marking.iter().map(|&tokens| tokens as u128).sum();
        let sized = |Size { places, transitions, arcs }, unfolded| Self {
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
