//! The experiments that are made on a mapped net in each marking.

mod footprint;
mod memory;
mod samples;

use std::borrow::Cow;

use hashbrown::HashSet;

use self::footprint::{Footprint, PastRun};
use self::samples::SIZES;
use super::clocks::is_same_delay;
use super::evidence::Doubts;
use super::forecast::Forecast;
use super::graph::ids;
use super::harness::{Harness, Misbehaviour, Round};
use super::memo::{Draws, stream};
use super::orders::{Order, Script};
use crate::analysis::{Firing, FiringRule};
use crate::model::net::{Count, Net};
use crate::runtime::error::Fault;
use crate::runtime::values::random::Random;

/// The markings take turns with this many seeds.
const USUAL_SEEDS: u32 = 4;
/// The first so many sets of enabled transitions are also released together under further seeds.
const THOROUGH_SETS: usize = 16;
const THOROUGH_SEEDS: u32 = 16;
/// The most experiments that are repeated in a new state that they have left.
const MOST_SEQUELS: usize = 200;
/// The most runs that footprints keep.
const MOST_KEPT_RUNS: usize = 300_000;
/// The most experiments whose law is sampled.
const MOST_SAMPLINGS: usize = 60;

/// A translation side by side with its net.
pub(super) struct Trial<'a> {
    net: &'a Net,
    rule: &'a FiringRule,
    harness: Harness<'a>,
    /// With none, time, priorities and weights are not judged.
    forecast: Option<&'a Forecast>,
    first_seed: u32,
    seed: u32,
    /// The orders of the latest experiment.
    pub script: Script,
    pub doubts: Doubts,

    has_fired: Vec<bool>,
    sequels: usize,
    thorough: HashSet<Vec<usize>>,
    sampled: HashSet<(Release, Vec<u64>)>,
    /// For each transition, a bit for each role and result with which its clock was tried.
    roles: Vec<u8>,
    footprints: Vec<Footprint>,
    kept_runs: usize,
    changes: Vec<(usize, Count)>,
}

/// The transitions that an experiment sets free.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Release {
    Disabled,
    Alone(usize),
    All,
}

/// A marking, with the transitions that it enables.
#[derive(Clone, Copy)]
pub(super) struct Position<'a> {
    pub marking: &'a [Count],
    pub enabled: &'a [usize],
}

impl<'a> Trial<'a> {
    pub fn new(
        net: &'a Net,
        rule: &'a FiringRule,
        harness: Harness<'a>,
        forecast: Option<&'a Forecast>,
        seed: u64,
    ) -> Result<Self, Misbehaviour> {
        let trial = Self {
            net,
            rule,
            harness,
            forecast,
            first_seed: u32::from(seed as u16) * THOROUGH_SEEDS,
            seed: 0,
            script: Script::new(),
            doubts: Doubts::default(),
            has_fired: vec![false; net.transitions.len()],
            sequels: 0,
            thorough: HashSet::new(),
            sampled: HashSet::new(),
            roles: vec![0; net.transitions.len()],
            footprints: vec![Footprint::default(); net.transitions.len()],
            kept_runs: 0,
            changes: Vec::new(),
        };
        let initial: Vec<_> = net.places.iter().map(|place| place.tokens).collect();
        trial.expect(&initial, "at the start")?;
        Ok(trial)
    }

    /// Makes every experiment in the marking with the number `state`.
    pub fn visit(&mut self, state: usize, at: Position<'_>) -> Result<(), Misbehaviour> {
        self.script.clear();
        self.take_marking(at.marking)?;

        self.seed = self.first_seed + state as u32 % USUAL_SEEDS;
        self.experiment(at, Release::Disabled)?;
        for &transition in at.enabled {
            self.experiment(at, Release::Alone(transition))?;
        }
        if at.enabled.is_empty() {
            return Ok(());
        }

        self.experiment(at, Release::All)?;
        let has_room = self.thorough.len() < THOROUGH_SETS;
        if has_room && self.thorough.insert(at.enabled.to_vec()) {
            for seed in USUAL_SEEDS..THOROUGH_SEEDS {
                self.seed = self.first_seed + seed;
                self.experiment(at, Release::All)?;
            }
        }
        self.memories(at)
    }

    fn take_marking(&mut self, marking: &[Count]) -> Result<(), Misbehaviour> {
        self.harness.set_marking(marking)?;
        self.expect(marking, "once the places are set")
    }

    /// Releases some transitions, judges what follows, and goes back.
    fn experiment(&mut self, at: Position<'_>, release: Release) -> Result<(), Misbehaviour> {
        self.try_experiment(at, release).map_err(|cause| match release {
            Release::Disabled => format!("with the disabled transitions released, {cause}"),
            Release::Alone(it) => format!("with {} released alone, {cause}", ids(self.net, &[it])),
            Release::All => format!("with all transitions released, {cause}"),
        })
    }

    fn try_experiment(&mut self, at: Position<'_>, release: Release) -> Result<(), Misbehaviour> {
        // Alone, a transition always has the same seed, so that its runs repeat.
        let seed = if let Release::Alone(_) = release { self.first_seed } else { self.seed };
        let Harness { atomics, arbiter, .. } = &self.harness;
        let streams =
            |of: Option<usize>| stream(seed, of.map_or(arbiter.unwrap_or(0), |it| atomics[it]));
        let meant = match self.foretell(at, release, &streams) {
            Ok(meant) => meant,
            Err(fault) => {
                self.doubts.note(format!("some markings, as there {}", fault.at(None).message));
                return Ok(());
            }
        };

        if let Release::Alone(transition) = release
            && self.was_right_before(at.marking, transition, meant.as_ref())
        {
            return Ok(());
        }

        let must_fire =
            meant.as_ref().map_or(release != Release::Disabled, |it| it.delay.is_finite());
        let states_seen = self.harness.kernel.states_seen();
        let checkpoint = self.harness.checkpoint(Draws::Repeated(seed));
        let mut seen = self.play(at, release, must_fire)?;
        let now = self.harness.kernel.now;
        let past =
            (matches!(release, Release::Alone(_)) && self.kept_runs < MOST_KEPT_RUNS).then(|| {
                let run = PastRun { round: seen.clone(), reports: self.harness.reports.clone() };
                (self.harness.kernel.active_since(&checkpoint.0), run)
            });

        // What a firing has left stuck shows only in the next one.
        if let Some(&first) = seen.fired.first() {
            let is_novel = self.harness.kernel.states_seen() > states_seen;
            let is_first = !std::mem::replace(&mut self.has_fired[first], true);
            if is_first || is_novel && self.sequels < MOST_SEQUELS {
                self.sequels += usize::from(!is_first);
                let sequel =
                    self.take_marking(at.marking).and_then(|()| self.play(at, release, true));
                sequel.map_err(|cause| format!("the second time {cause}"))?;
            }
        }
        self.harness.restore(checkpoint);
        if let (Release::Alone(it), Some((active, run))) = (release, past) {
            let is_kept = self.footprints[it].keep(&self.harness.kernel, &active, run);
            self.kept_runs += usize::from(is_kept);
        }

        seen.fired.sort_unstable();
        let differs =
            |it: &Round| it.fired != seen.fired || !is_same_delay(it.delay, seen.delay, now);
        if meant.as_ref().is_some_and(differs) { self.sample(at, release) } else { Ok(()) }
    }

    /// Whether `transition` was released alone in like states before, and then did just what it
    /// should now.
    fn was_right_before(
        &mut self,
        marking: &[Count],
        transition: usize,
        meant: Option<&Round>,
    ) -> bool {
        let Some(PastRun { round, reports }) =
            self.footprints[transition].recall(&self.harness.kernel)
        else {
            return false;
        };
        let Firing::Gives(changes) =
            self.rule.changes(transition, |it| marking[it], &mut self.changes)
        else {
            return false;
        };

        let is_true = |report: &(usize, Count)| match changes.iter().find(|it| it.0 == report.0) {
            Some(change) => change == report,
            None => marking[report.0] == report.1,
        };
        round.fired == [transition]
            && meant.is_none_or(|meant| meant == round)
            && reports.iter().all(is_true)
            && changes.iter().all(|change| reports.contains(change))
    }

    fn foretell(
        &self,
        Position { marking, enabled }: Position<'_>,
        release: Release,
        streams: &dyn Fn(Option<usize>) -> Random,
    ) -> Result<Option<Round>, Fault> {
        let released = match &release {
            Release::Disabled => return Ok(None),
            Release::Alone(transition) => std::slice::from_ref(transition),
            // Under classic semantics, listing order settles conflicts.
            Release::All if self.harness.kernel.is_classic => return Ok(None),
            Release::All => enabled,
        };
        self.forecast.map(|it| it.first_round(self.rule, marking, released, streams)).transpose()
    }

    /// Releases some transitions until the first firings, which must obey the firing rule.
    fn play(
        &mut self,
        at: Position<'_>,
        release: Release,
        must_fire: bool,
    ) -> Result<Round, Misbehaviour> {
        let (start, end) = match release {
            Release::Alone(transition) => (Order::release(transition), Order::pause(transition)),
            _ => (Order::RELEASE_ALL, Order::PAUSE_ALL),
        };
        self.script.clear();
        self.script.push((0.0, start));
        if release == Release::Disabled {
            self.script.extend(at.enabled.iter().map(|&it| (0.0, Order::pause(it))));
        }
        let round = self.harness.round(&self.script, end)?;

        let mut expected = Cow::Borrowed(at.marking);
        for (position, &transition) in round.fired.iter().enumerate() {
            let is_paused = match release {
                Release::Disabled => at.enabled.contains(&transition),
                Release::Alone(released) => transition != released,
                Release::All => false,
            };
            let earlier = &round.fired[..position];
            let fault = match self.rule.fire(transition, &expected) {
                _ if is_paused => "it is paused".to_owned(),
                _ if earlier.contains(&transition) => "it has fired already and was paused".into(),
                Firing::Gives(next) => {
                    expected = Cow::Owned(next);
                    continue;
                }
                _ if position == 0 => "it is not enabled".to_owned(),
                _ => format!("it is not enabled after {}", ids(self.net, earlier)),
            };
            return Err(format!("{} fires, though {fault}", ids(self.net, &[transition])));
        }

        match round.fired.as_slice() {
            [] if must_fire => Err("nothing fires".to_owned()),
            [] => self.expect(&expected, "with no firing"),
            fired => self
                .expect(&expected, "after the firing")
                .map_err(|cause| format!("{} fires; {cause}", ids(self.net, fired))),
        }?;
        Ok(round)
    }

    /// Judges by its law an experiment that did not go as its draws foretold. The model may only
    /// draw in another way.
    fn sample(&mut self, at: Position<'_>, release: Release) -> Result<(), Misbehaviour> {
        let random = Random::new(u64::from(self.first_seed));
        let foretell = |trial: &Self, runs: usize| -> Option<Vec<Round>> {
            let streams = |_| Random::new(random.bits());
            (0..runs).map(|_| trial.foretell(at, release, &streams).ok().flatten()).collect()
        };

        // The same draws give the same rounds wherever the net asks for the same law.
        let mut law = Vec::new();
        for Round { fired, delay } in foretell(self, 20).into_iter().flatten() {
            law.extend(fired.into_iter().map(|it| it as u64).chain([delay.to_bits()]));
        }
        if self.sampled.len() == MOST_SAMPLINGS {
            self.doubts.note("delays and choices in some markings, as the model draws otherwise");
            return Ok(());
        }
        if !self.sampled.insert((release, law)) {
            return Ok(());
        }

        self.doubts.is_sampled = true;
        for runs in SIZES {
            let Some(meant) = foretell(self, runs) else { break };
            let mut seen = Vec::with_capacity(runs);
            for _ in 0..runs {
                let checkpoint = self.harness.checkpoint(Draws::Independent);
                seen.push(self.play(at, release, false)?);
                self.harness.restore(checkpoint);
            }
            samples::compare(self.net, &seen, &meant)?;
        }
        Ok(())
    }

    /// Checks that the places report this marking.
    fn expect(&self, expected: &[Count], when: &str) -> Result<(), Misbehaviour> {
        let reported = self.harness.marking();
        let Some(place) = (0..expected.len()).find(|&it| reported[it] != Some(expected[it])) else {
            return Ok(());
        };

        let found = reported[place].map_or("nothing".to_owned(), |tokens| tokens.to_string());
        let (id, wanted) = (&self.net.places[place].id, expected[place]);
        Err(format!("{when} `{id}` should hold {wanted}, and reports {found}"))
    }
}
