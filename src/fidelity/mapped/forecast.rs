//! What a net does first in a marking, by its delays, priorities, weights and policy.
//!
//! Given the streams that a mapped model draws from, it says exactly what that must do. Given others,
//! it is a sample of the same law.

use std::collections::{BTreeSet, HashMap};

use super::clocks::Clocks;
use super::harness::Round;
use crate::analysis::{FiringRule, Precedence};
use crate::model::Delay;
use crate::model::net::{ArcKind, Checked, Choice, Count, Link, Loops, Net, Priority};
use crate::runtime::error::Fault;
use crate::runtime::values::random::Random;

/// The stream of a transition, or with `None` that of the arbiter, from its start.
pub(super) type Streams<'a> = &'a dyn Fn(Option<usize>) -> Random;

pub(super) struct Forecast {
    pub clocks: Vec<Clocks>,
    precedence: Precedence,
    pub choice: Choice,
    loops: Loops,
    is_ordered: bool,
    /// A net with no timing has the interval from 0 on, whatever delay it is run with.
    is_timed: bool,
    /// Whether one atomic draws all ranks.
    has_arbiter: bool,
    /// For each transition, the places over which it must be chosen before its delay.
    contests: Vec<Vec<usize>>,
}

impl Forecast {
    /// `net` is bound, and `delay` is for one with no timing.
    pub fn new(net: &Net, delay: Delay, has_arbiter: bool) -> Checked<Self> {
        Ok(Self {
            clocks: Clocks::all(net, delay)?,
            precedence: Precedence::new(net),
            choice: net.policy.choice,
            loops: net.policy.loops,
            is_ordered: matches!(net.policy.priority, Priority::Order(_)),
            is_timed: net.is_timed(),
            has_arbiter,
            contests: contests(net),
        })
    }

    /// What comes of starting the clocks of the `enabled` transitions, which are in order.
    pub fn first_round(
        &self,
        rule: &FiringRule,
        marking: &[Count],
        enabled: &[usize],
        streams: Streams<'_>,
    ) -> Result<Round, Fault> {
        let running = self.start_clocks(rule, marking, enabled, streams)?;
        let delay = running.iter().fold(f64::INFINITY, |first, it| first.min(it.1));
        let due = running.iter().filter(|it| it.1 == delay && delay.is_finite());
        let mut candidates: Vec<_> = due.map(|it| it.0).collect();

        // One that could fire does so early, if one below it is due.
        let outranks = |higher, lower| self.precedence.outranks(higher, lower);
        if self.is_ordered {
            let can_fire = |&it: &usize| {
                let is_open = !self.is_timed || self.clocks[it].is_open(marking, delay);
                candidates.contains(&it)
                    || is_open && candidates.iter().any(|&due| outranks(it, due))
            };
            let able: Vec<_> = running.iter().map(|it| it.0).filter(can_fire).collect();
            let is_highest = |&it: &usize| !able.iter().any(|&other| outranks(other, it));
            candidates = able.iter().copied().filter(is_highest).collect();
        }
        if candidates.len() < 2 {
            return Ok(Round { fired: candidates, delay });
        }

        let ranked = self.ranks(&candidates, marking, streams)?;
        let beats = |one: &(f64, usize), other: &(f64, usize)| {
            let is_luckier = one < other && self.precedence.compete(one.1, other.1);
            outranks(one.1, other.1) || is_luckier && !outranks(other.1, one.1)
        };
        let winners = ranked.iter().filter(|it| !ranked.iter().any(|other| beats(other, it)));
        Ok(Round { fired: winners.map(|it| it.1).collect(), delay })
    }

    /// The transitions whose clocks run, in order, each with its delay.
    fn start_clocks(
        &self,
        rule: &FiringRule,
        marking: &[Count],
        enabled: &[usize],
        streams: Streams<'_>,
    ) -> Result<Vec<(usize, f64)>, Fault> {
        let start = |transition: usize| {
            let links = rule.links_in(transition, &|place| marking[place])?.unwrap_or_default();
            let clocks = &self.clocks[transition];
            let running = clocks.running(&links, |place| marking[place]);
            Ok((transition, clocks.draw(running, marking, &streams(Some(transition)))?))
        };

        let mut running = Vec::with_capacity(enabled.len());
        let mut unchosen = Vec::new();
        for &transition in enabled {
            if self.contests[transition].is_empty() {
                running.push(start(transition)?);
            } else if self.clocks[transition].rate(marking) != Some(0.0) {
                unchosen.push(transition);
            }
        }

        // Choices are made one by one, for as long as nothing is due.
        while running.iter().all(|it: &(usize, f64)| it.1 > 0.0) {
            let ranked = self.ranks(&unchosen, marking, streams)?.into_iter();
            let Some((_, chosen)) = ranked.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            let is_taken = |place: &usize| self.contests[chosen].contains(place);
            unchosen.retain(|&other| !self.contests[other].iter().any(is_taken));
            running.insert(running.partition_point(|it| it.0 < chosen), start(chosen)?);
        }
        Ok(running)
    }

    /// Each transition after its rank. The least of exponentials over the weights falls to each in
    /// proportion to its weight.
    fn ranks(
        &self,
        transitions: &[usize],
        marking: &[Count],
        streams: Streams<'_>,
    ) -> Result<Vec<(f64, usize)>, Fault> {
        let shared = (self.has_arbiter && !transitions.is_empty()).then(|| streams(None));
        let rank = |&transition: &usize| {
            let draw = match &shared {
                Some(random) => random.exponential(1.0)?,
                None => streams(Some(transition)).exponential(1.0)?,
            };
            Ok((draw / self.precedence.weight(transition, marking)?, transition))
        };
        transitions.iter().map(rank).collect()
    }

    /// Whether a clock of `watched` outlasts a firing of `fired` in the marking `before`, if that
    /// leaves it enabled. They may be one transition.
    pub fn keeps_a_clock(
        &self,
        rule: &FiringRule,
        [fired, watched]: [usize; 2],
        before: &[Count],
    ) -> bool {
        let tokens = |place: usize| before[place];
        let links =
            |transition| rule.links_in(transition, &tokens).ok().flatten().unwrap_or_default();
        if fired == watched && self.clocks[watched].running(&links(watched), tokens) == 1 {
            return false;
        }
        if self.loops == Loops::Keep {
            return true;
        }

        let taken = links(fired);
        let between = |place: usize| match taken.iter().find(|link| link.place == place) {
            Some(Link { reset: true, .. }) => 0,
            link => before[place] - link.map_or(0, |link| link.take),
        };
        let is_there = |link: &Link| between(link.place) >= link.take.max(link.read);
        links(watched).iter().all(is_there)
    }
}

fn contests(net: &Net) -> Vec<Vec<usize>> {
    let mut contests = vec![Vec::new(); net.transitions.len()];
    match net.policy.choice {
        Choice::Race => {}
        Choice::Weight => contests.fill(vec![0]),
        Choice::Routing => {
            let places: HashMap<_, usize> =
                net.places.iter().map(|it| &it.id.text).zip(0..).collect();
            let mut takers = vec![BTreeSet::new(); places.len()];
            let numbers: HashMap<_, usize> =
                net.transitions.iter().map(|it| &it.id.text).zip(0..).collect();
            for arc in net.arcs.iter().filter(|arc| arc.kind == ArcKind::Input) {
                takers[places[&arc.place.text]].insert(numbers[&arc.transition.text]);
            }

            for (place, takers) in takers.iter().enumerate().filter(|it| it.1.len() > 1) {
                takers.iter().for_each(|&taker| contests[taker].push(place));
            }
        }
    }
    contests
}
