//! What a net uses beyond a plain one.

use super::formula::reads_marking;
use super::{Choice, DelayFormula, Law, Link, Loops, Net, Policy, Priority, Servers, Transition};
use crate::model::{Delay, Name};

/// Something that a plain net lacks. A format that cannot say one must warn or refuse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Feature {
    /// Parameters, or formulas that do not read the marking. [`Net::bound`] removes them.
    Parameters,
    GlobalPriority,
    PriorityOrder,
    ChoiceByWeight,
    Routing,
    RestartingLoops,
    Servers,
    Guard,
    /// A rate, or another parameter of a delay, that reads the marking; or a rate of 0.
    VaryingDelay,
    VaryingWeight,
    VaryingArc,
    /// A mixture, or a law that [`Delay`] lacks.
    GeneralDelay,
}

impl Feature {
    /// Its name in a sentence, as the object of "has no place for".
    pub fn title(self) -> &'static str {
        match self {
            Self::Parameters => "parameters",
            Self::GlobalPriority => "priority over the whole net, with one firing at a time",
            Self::PriorityOrder => "a partial order of priority",
            Self::ChoiceByWeight => "a choice by weight among all enabled transitions",
            Self::Routing => "a choice by weight before the delay",
            Self::RestartingLoops => "loops that restart clocks",
            Self::Servers => "several servers",
            Self::Guard => "a guard",
            Self::VaryingDelay => "a delay that reads the marking",
            Self::VaryingWeight => "a choice weight that reads the marking",
            Self::VaryingArc => "an arc weight that reads the marking",
            Self::GeneralDelay => "a Pareto, truncated or mixed delay",
        }
    }
}

/// What is known of when a transition is due.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    Immediate,
    /// Restarting its clock changes nothing.
    Memoryless,
    /// It is never due at the same instant as another.
    Continuous,
    Fixed,
}

impl Pace {
    fn has_memory(self) -> bool {
        matches!(self, Self::Continuous | Self::Fixed)
    }

    fn can_tie(self) -> bool {
        matches!(self, Self::Immediate | Self::Fixed)
    }
}

impl Net {
    /// Each use of a feature, with the transition, the parameter or the net that has it. It is
    /// empty for a plain net.
    ///
    /// A policy is listed only if the structure of the net lets it differ from the default, and
    /// servers only where there can be more than one clock. The net must have passed `check::net`.
    pub fn features(&self) -> Vec<(Feature, &Name)> {
        let mut uses: Vec<_> =
            self.parameters.iter().map(|it| (Feature::Parameters, &it.name)).collect();
        let has_servers = self.transitions.iter().any(|it| it.servers != Servers::ONE);
        let Policy { priority, choice, loops } = &self.policy;
        let has_policy = *priority != Priority::Rivals
            || *choice != Choice::Race
            || (*loops == Loops::Restart && self.is_timed());
        if !has_policy && !has_servers && !self.has_formulas() {
            return uses;
        }

        let shape = Shape::of(self);
        uses.extend(shape.policy().map(|feature| (feature, &self.name)));
        for (at, transition) in self.transitions.iter().enumerate() {
            if shape.has_servers(at) {
                uses.push((Feature::Servers, &transition.id));
            }
            uses.extend(of_formulas(transition).map(|feature| (feature, &transition.id)));
        }

        let places = self.places.iter().filter(|place| place.formulas.is_some());
        uses.extend(places.map(|place| (Feature::Parameters, &place.id)));
        for arc in &self.arcs {
            let Some(formula) = &arc.formula else { continue };
            let feature =
                if reads_marking(formula) { Feature::VaryingArc } else { Feature::Parameters };
            uses.push((feature, &arc.transition));
        }
        uses
    }

    /// Whether the runs of the net would differ if its loops did, or did not, restart clocks.
    pub fn loops_matter(&self) -> bool {
        Shape::of(self).loops_matter()
    }

    /// Whether its runs under [`Priority::Global`] could differ from those under [`Priority::Rivals`].
    pub fn global_priority_matters(&self) -> bool {
        Shape::of(self).global_priority_matters()
    }
}

fn of_formulas(transition: &Transition) -> impl Iterator<Item = Feature> {
    let or_parameters = |varies, feature| if varies { feature } else { Feature::Parameters };
    let delay = transition.delay_formula();
    let varying_delay = delay.and_then(|delay| {
        let varies = delay.formulas().into_iter().any(reads_marking)
            || delay.to_delay() == Some(Delay::Exponential { rate: 0.0 });
        (varies || !delay.is_general()).then(|| or_parameters(varies, Feature::VaryingDelay))
    });

    [
        transition.guard().map(|_| Feature::Guard),
        varying_delay,
        delay.filter(|delay| delay.is_general()).map(|_| Feature::GeneralDelay),
        transition
            .weight_formula()
            .map(|it| or_parameters(reads_marking(it), Feature::VaryingWeight)),
        transition.servers_formula().map(|_| Feature::Parameters),
    ]
    .into_iter()
    .flatten()
}

/// The structure of a net, as far as it decides whether a policy matters.
struct Shape<'a> {
    net: &'a Net,
    links: Vec<Vec<Link>>,
    paces: Vec<Pace>,
    /// For each place, the transitions that have a link to it, with that link.
    users: Vec<Vec<(usize, Link)>>,
    /// Guards and arc formulas hide the structure, so with them every policy counts.
    is_opaque: bool,
}

impl<'a> Shape<'a> {
    fn of(net: &'a Net) -> Self {
        let links = net.links();
        let mut users = vec![Vec::new(); net.places.len()];
        for (transition, links) in links.iter().enumerate() {
            links.iter().for_each(|link| users[link.place].push((transition, *link)));
        }

        let is_timed = net.is_timed();
        let paces = net.transitions.iter().map(|it| pace(it, is_timed)).collect();
        let is_opaque = net.arcs.iter().any(|arc| arc.formula.is_some())
            || net.transitions.iter().any(|transition| transition.guard().is_some());
        Self { net, links, paces, users, is_opaque }
    }

    fn policy(&self) -> impl Iterator<Item = Feature> {
        let policy = &self.net.policy;
        let priority = match &policy.priority {
            Priority::Rivals => None,
            Priority::Global => self.global_priority_matters().then_some(Feature::GlobalPriority),
            Priority::Order(_) => Some(Feature::PriorityOrder),
        };
        let choice = match policy.choice {
            Choice::Race => None,
            Choice::Weight => Some(Feature::ChoiceByWeight),
            Choice::Routing => self.routing_matters().then_some(Feature::Routing),
        };
        let restarts = policy.loops == Loops::Restart && self.loops_matter();
        [priority, choice, restarts.then_some(Feature::RestartingLoops)].into_iter().flatten()
    }

    fn has_servers(&self, at: usize) -> bool {
        let transition = &self.net.transitions[at];
        (transition.servers != Servers::ONE || transition.servers_formula().is_some())
            && self.paces[at] != Pace::Immediate
            && (self.is_opaque || self.links[at].iter().any(|link| link.take > 0))
    }

    fn loops_matter(&self) -> bool {
        let has_memory = |at: usize| self.paces[at].has_memory();
        if self.is_opaque {
            return (0..self.paces.len()).any(has_memory);
        }

        self.users.iter().any(|users| {
            let loops = users.iter().filter(|(_, it)| it.give > 0 && (it.take > 0 || it.reset));
            let loops: Vec<_> = loops.map(|(at, _)| *at).take(2).collect();
            users.iter().any(|&(at, link)| {
                let is_exposed = loops.iter().any(|&other| other != at || self.has_servers(at));
                is_exposed && has_memory(at) && link.take.max(link.read) > 0
            })
        })
    }

    /// Immediates with the same inputs and priority are chosen by weight in a race too.
    fn routing_matters(&self) -> bool {
        let rank = |at: usize| (self.net.transitions[at].priority, inputs(&self.links[at]));
        self.is_opaque
            || self.users.iter().any(|users| {
                let takers: Vec<_> = users.iter().filter(|(_, link)| link.take > 0).collect();
                takers.len() > 1
                    && takers.iter().any(|(at, _)| {
                        self.paces[*at] != Pace::Immediate || rank(*at) != rank(takers[0].0)
                    })
            })
    }

    /// The two rules agree if the order of the firings at one instant decides nothing: whatever
    /// could lose its tokens then loses them only to a transition with the very same inputs.
    fn global_priority_matters(&self) -> bool {
        let tying: Vec<_> = (0..self.paces.len()).filter(|&at| self.paces[at].can_tie()).collect();
        let Some(&first) = tying.first() else { return false };
        if self.is_opaque || self.net.transitions.iter().any(|it| it.weight_formula().is_some()) {
            return true;
        }

        let inputs: Vec<_> = self.links.iter().map(|links| inputs(links)).collect();
        let priority = |at: usize| self.net.transitions[at].priority;
        let is_one_choice =
            !inputs[first].is_empty() && tying.iter().all(|&at| inputs[at] == inputs[first]);
        let fixed = tying.iter().filter(|&&at| self.paces[at] == Pace::Fixed);
        let clocks: usize = fixed.map(|&at| 1 + usize::from(self.has_servers(at))).sum();
        let has_immediate = tying.iter().any(|&at| {
            self.paces[at] == Pace::Immediate || self.net.transitions[at].delay_formula().is_some()
        });
        if (clocks > 1 && has_immediate)
            || (!is_one_choice && tying.iter().any(|&at| priority(at) != priority(first)))
        {
            return true;
        }

        self.users.iter().zip(&self.net.places).any(|(users, place)| {
            let exposed = || users.iter().filter(|(at, _)| self.paces[*at] != Pace::Memoryless);
            let can_block = place.has_capacity()
                || exposed().any(|(_, link)| link.inhibit.is_some() || link.reset);
            let mut needy = exposed().filter(|(_, link)| link.take.max(link.read) > 0);
            let leader = needy.next().map(|(at, _)| &inputs[*at]);

            // If one takes as another gives, their order decides whether a third keeps its clock.
            let ties = || exposed().filter(|(at, _)| self.paces[*at].can_tie());
            let has_gap = exposed().count() > 2
                && exposed()
                    .any(|(at, link)| self.paces[*at].has_memory() && link.take.max(link.read) > 0)
                && ties().any(|(_, link)| link.take > link.give)
                && ties().any(|(_, link)| link.give > link.take);

            ties().count() > 0
                && exposed().count() > 1
                && (can_block || has_gap || needy.any(|(at, _)| Some(&inputs[*at]) != leader))
        })
    }
}

/// What a transition needs, takes and is barred by, in the order of the places.
fn inputs(links: &[Link]) -> Vec<Link> {
    let needed = links.iter().filter(|it| it.take.max(it.read) > 0 || it.inhibit.is_some());
    let mut inputs: Vec<_> = needed.map(|link| Link { give: 0, ..*link }).collect();
    inputs.sort_by_key(|link| link.place);
    inputs
}

fn pace(transition: &Transition, is_timed: bool) -> Pace {
    match (transition.delay_formula(), transition.delay) {
        (Some(DelayFormula::Law { law: Law::Exponential, .. }), _) => Pace::Memoryless,
        (Some(_), _) => Pace::Fixed,
        (None, None) if !is_timed => Pace::Memoryless,
        (None, _) if transition.is_immediate(is_timed) => Pace::Immediate,
        (None, Some(Delay::Exponential { .. })) => Pace::Memoryless,
        (None, Some(Delay::Interval { earliest: 0.0, latest: None, .. })) => Pace::Memoryless,
        (None, Some(Delay::Interval { earliest, latest, .. })) if latest == Some(earliest) => {
            Pace::Fixed
        }
        (None, Some(Delay::Uniform { low, high } | Delay::Triangular { low, high, .. }))
            if low == high =>
        {
            Pace::Fixed
        }
        // A normal delay is 0 whenever its draw is negative.
        (
            None,
            Some(Delay::Constant(_) | Delay::Normal { .. } | Delay::Lognormal { sigma: 0.0, .. }),
        ) => Pace::Fixed,
        (None, _) => Pace::Continuous,
    }
}
