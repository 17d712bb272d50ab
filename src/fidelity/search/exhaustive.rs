//! The search that proves: every reachable state, with every bag of input at every time.
//!
//! Time is taken relative to now, and made finite by [regions](super::regions). Each instant is run
//! on the kernel itself, as if it were at time 0.

use std::collections::{HashSet, VecDeque};

use super::Budget;
use super::bags::Alphabet;
use super::coverage::Coverage;
use super::machine::pack;
use super::regions::{Dates, Region, Unit};
use super::scenario::{Counterexample, Scenario};
use super::system::{Checkpoint, Halt, Stimulus, System};
use crate::program::watch::Observation;
use crate::runtime::kernel::atomic::Clock;

/// How an exploration ended.
pub(super) enum Exploration {
    /// Nothing goes wrong in any of so many states.
    Complete(usize),
    Found(Counterexample),
    /// Why it proves nothing.
    Abandoned(String),
}

enum Stop {
    /// The unit of time or a horizon has changed, so the regions so far were too coarse.
    Refined,
    Halted(Halt),
    Abandoned(String),
}

/// The models at a moment when input can come.
#[derive(Clone)]
struct State {
    checkpoint: Checkpoint,
    region: Region,
}

/// What leads from one state to the next: time alone, or an instant with these stimuli.
type Edge = Option<Vec<usize>>;

struct Explorer<'s, 'a> {
    system: &'s mut System<'a>,
    coverage: &'s mut Coverage,
    alphabet: Alphabet,
    /// None until a delay or a bound has been met.
    unit: Option<Unit>,
    /// For each atomic of each model, the largest bound that it compares `elapsed` with.
    bounds: Vec<Option<f64>>,
    /// For each state, the one before it and the edge between them.
    trail: Vec<(usize, Edge)>,
}

pub(super) fn explore(
    system: &mut System<'_>,
    coverage: &mut Coverage,
    seed: u64,
    budget: &Budget<'_>,
) -> Exploration {
    let alphabet = match Alphabet::of(system) {
        Ok(alphabet) => alphabet,
        Err(reason) => return Exploration::Abandoned(reason),
    };
    let bounds = vec![None; system.size() as usize];
    let mut explorer =
        Explorer { system, coverage, alphabet, unit: None, bounds, trail: Vec::new() };

    let ending = loop {
        match explorer.search(seed, budget) {
            Ok(states) => break Exploration::Complete(states),
            Err(Stop::Refined) => {}
            Err(Stop::Abandoned(reason)) => break Exploration::Abandoned(reason),
            Err(Stop::Halted(halt)) => match explorer.scenario(seed) {
                Some(scenario) => break Exploration::Found((scenario, halt)),
                None => {
                    break Exploration::Abandoned("a failure needs times too fine to write".into());
                }
            },
        }
    };
    system.machines.iter_mut().for_each(|machine| machine.note_receptions(false));
    ending
}

impl Explorer<'_, '_> {
    /// Breadth first, so that a failure is found by the fewest steps. After one, the last entry of
    /// the trail is its edge.
    fn search(&mut self, seed: u64, budget: &Budget<'_>) -> Result<usize, Stop> {
        self.trail = vec![(0, None)];
        let start = self.start(seed)?;
        let mut visited = HashSet::from([key(&start)]);
        let mut frontier = VecDeque::from([(0, start)]);

        while let Some((number, state)) = frontier.pop_front() {
            for (edge, mut next) in self.successors(number, &state, budget)? {
                next.region.normalise();
                let key = key(&next);
                self.system.work += key.len() as u64 / 16;
                if visited.insert(key) {
                    frontier.push_back((self.trail.len(), next));
                    self.trail.push((number, edge));
                }
            }

            if visited.len() > budget.states {
                let most = budget.states;
                return Err(Stop::Abandoned(format!(
                    "it has more than the limit of {most} states"
                )));
            }
        }
        Ok(visited.len())
    }

    fn start(&mut self, seed: u64) -> Result<State, Stop> {
        self.system.restart(seed).map_err(Stop::Halted)?;
        self.system.machines.iter_mut().for_each(|machine| machine.note_receptions(true));
        let region = Region(vec![Dates { next: None, last: None }; self.bounds.len()]);
        self.read_back(region, None)
    }

    fn successors(
        &mut self,
        number: usize,
        state: &State,
        budget: &Budget<'_>,
    ) -> Result<Vec<(Edge, State)>, Stop> {
        let mut successors = Vec::new();
        let mut bags = VecDeque::new();
        if state.region.deadline() == Some(0) {
            bags.push_back(Vec::new());
        } else {
            successors.push((None, self.wait(state.clone(), false)?.0));
            bags.extend(self.alphabet.after(&[]).map(|stimulus| vec![stimulus]));
        }

        let mut signatures = HashSet::new();
        while let Some(bag) = bags.pop_front() {
            if budget.is_spent(self.system.work) {
                return Err(Stop::Abandoned("its states are too many for the budget".to_owned()));
            }

            let after = self
                .instant(state, &bag)
                .inspect_err(|_| self.trail.push((number, Some(bag.clone()))))?;
            if signatures.insert(self.alphabet.signature(&bag, self.system)) {
                bags.extend(self.alphabet.after(&bag).map(|next| [&bag[..], &[next]].concat()));
                successors.push((Some(bag), self.wait(after, true)?.0));
            }
        }
        Ok(successors)
    }

    /// Lets time pass into the next region, and gives the ticks that this took.
    fn wait(&self, mut state: State, is_after_instant: bool) -> Result<(State, i128), Stop> {
        let ticks = match state.region.deadline() {
            // With no input to come, the times between deadlines are of no interest.
            Some(deadline) if self.alphabet.stimuli.is_empty() => Some(deadline),
            _ => state.region.step(is_after_instant),
        };
        let ticks = ticks.ok_or_else(too_fine)?;

        let horizon = |bound: &Option<f64>| self.ticks((*bound)?);
        state.region.pass(ticks, &self.bounds.iter().map(horizon).collect::<Vec<_>>());
        Ok((state, ticks))
    }

    fn instant(&mut self, state: &State, bag: &[usize]) -> Result<State, Stop> {
        let mut before = state.checkpoint.clone();
        let clocks = before.snapshots.iter_mut().flat_map(|snapshot| &mut snapshot.clocks);
        for (clock, Dates { next, last }) in clocks.zip(&state.region.0) {
            // Past all its bounds, `elapsed` could be anything larger.
            let last = last.map_or(-f64::MAX, |last| self.duration(last));
            let next = next.map_or(f64::INFINITY, |next| self.duration(next));
            *clock = Clock { now: 0.0, last, next };
        }

        self.system.restore(&before);
        if let Err(halt) = self.system.instant(0.0, &self.stimuli(bag)) {
            // It may have come of a clock that was not kept, since its bound was not yet known.
            self.vet()?;
            return Err(Stop::Halted(halt));
        }
        self.read_back(state.region.clone(), Some(&before))
    }

    /// The state that the system is in, given the one that it was in `before`.
    fn read_back(
        &mut self,
        mut region: Region,
        before: Option<&Checkpoint>,
    ) -> Result<State, Stop> {
        self.coverage.observe_rules(self.system);
        self.vet()?;

        let saved = self.system.save();
        let checkpoint = saved.ok_or_else(|| Stop::Abandoned("it has an OOPN in it".to_owned()))?;
        let clocks = |it: &Checkpoint| -> Vec<Clock> {
            it.snapshots.iter().flat_map(|snapshot| &snapshot.clocks).copied().collect()
        };
        let old = before.map(clocks);

        for (at, (dates, clock)) in region.0.iter_mut().zip(clocks(&checkpoint)).enumerate() {
            if clock.last == 0.0 && self.bounds[at].is_some() {
                dates.last = Some(0);
            }
            // A deadline that has changed was set just now, so it is a delay of the model's.
            if old.as_ref().is_none_or(|old| old[at].next != clock.next) {
                dates.next =
                    clock.next.is_finite().then(|| self.measure(clock.next)).transpose()?;
            }
        }
        Ok(State { checkpoint, region })
    }

    /// Makes sure that the latest instant has done nothing that regions cannot stand for.
    fn vet(&mut self) -> Result<(), Stop> {
        let abandon = |reason: &str| Err(Stop::Abandoned(reason.to_owned()));

        let mut bounds = Vec::new();
        let mut readings = 0;
        let mut first_atomic = 0;
        for machine in &self.system.machines {
            if machine.seen.count > machine.seen.entries.len() as u64 {
                return abandon("too much happens in one instant");
            }
            for (atomic, observation) in &machine.seen.entries {
                match observation {
                    Observation::Draw => return abandon("it draws random numbers"),
                    Observation::Date => return abandon("it depends on the time since the start"),
                    Observation::Duration => readings += 1,
                    Observation::Bound(bound) => {
                        bounds.push(((first_atomic + atomic) as usize, *bound))
                    }
                    _ => {}
                }
            }
            first_atomic += machine.atomics();
        }
        if readings > bounds.len() {
            return abandon("it computes with `elapsed` or `remaining`");
        }

        for (atomic, bound) in bounds.into_iter().filter(|(_, bound)| bound.is_finite()) {
            let bound = bound.max(0.0);
            let is_larger = self.bounds[atomic].is_none_or(|known| known < bound);
            if is_larger {
                self.bounds[atomic] = Some(bound);
            }
            self.measure(bound)?;
            if is_larger {
                return Err(Stop::Refined);
            }
        }
        Ok(())
    }

    /// A duration in ticks. If it is no whole number of units, the unit is made finer.
    fn measure(&mut self, duration: f64) -> Result<i128, Stop> {
        if let Some(ticks) = self.ticks(duration) {
            return Ok(ticks);
        }

        let own = Unit::of(duration).ok_or_else(too_fine)?;
        let finer = self.unit.map_or(Some(own), |unit| unit.common(own)).ok_or_else(too_fine)?;
        let mut durations = self.bounds.iter().flatten().chain([&duration]);
        if !durations.all(|&duration| finer.ticks(duration).is_some()) {
            return Err(too_fine());
        }
        self.unit = Some(finer);
        Err(Stop::Refined)
    }

    fn ticks(&self, duration: f64) -> Option<i128> {
        if duration == 0.0 { Some(0) } else { self.unit?.ticks(duration) }
    }

    fn duration(&self, ticks: i128) -> f64 {
        // With no unit yet, no length of time is told from another.
        self.unit.unwrap_or(Unit::ONE).duration(ticks)
    }

    fn stimuli(&self, bag: &[usize]) -> Vec<Stimulus> {
        bag.iter().map(|&at| self.alphabet.stimuli[at].clone()).collect()
    }

    /// The run that ends the trail, with real times. Its states are not normalised, so that the
    /// times between them add up.
    fn scenario(&mut self, seed: u64) -> Option<Scenario> {
        let mut edges = Vec::new();
        let mut number = self.trail.len() - 1;
        while number > 0 {
            edges.push(self.trail[number].1.clone());
            number = self.trail[number].0;
        }

        let mut scenario = Scenario { seed, ..Scenario::default() };
        let mut state = self.start(seed).ok()?;
        let mut now = 0;
        while let Some(edge) = edges.pop() {
            if let Some(bag) = &edge {
                scenario.until = self.duration(now);
                scenario
                    .events
                    .extend(self.stimuli(bag).into_iter().map(|it| (scenario.until, it)));
                if edges.is_empty() {
                    break;
                }
                state = self.instant(&state, bag).ok()?;
            }

            let (later, ticks) = self.wait(state, edge.is_some()).ok()?;
            state = later;
            now += ticks;
        }
        Some(scenario)
    }
}

fn too_fine() -> Stop {
    Stop::Abandoned("its delays have no common unit of a useful size".to_owned())
}

/// Bytes that are equal for two states just if the states are.
fn key(State { checkpoint, region }: &State) -> Vec<u8> {
    let mut bytes = Vec::new();
    for atomic in checkpoint.snapshots.iter().flat_map(|snapshot| &snapshot.atomics) {
        atomic.values().for_each(|value| pack(value, &mut bytes));
    }
    region.pack(&mut bytes);
    bytes
}
