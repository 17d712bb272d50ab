//! The search that works for any model: it goes back to states that were new, and tries more there.
//!
//! Two tactics take turns. A *sweep* tries each input once in a state, and solves for values and
//! times that turn the comparisons which it meets. A *walk* makes many random moves in a row.

mod sweep;

use indexmap::IndexMap;

use super::coverage::{Coverage, Novelty};
use super::dictionary::{Dice, NUDGE};
use super::machine::Machine;
use super::scenario::{Counterexample, Scenario};
use super::system::{Checkpoint, Halt, Stimulus, System};
use super::{Budget, Plan};
use crate::program::watch::Observation;
use crate::runtime::error::Error;
use crate::runtime::values::time;

/// The most instants that pass while one input is waited for.
const LONGEST_WAIT: usize = 1000;

/// A state worth coming back to.
struct Landmark {
    /// How it is reached.
    route: Scenario,
    is_start: bool,
    /// Without one, the route is run again.
    checkpoint: Option<Checkpoint>,
    visits: u32,
}

/// A bag of inputs, some time after the latest instant.
#[derive(Clone)]
struct Move {
    delay: f64,
    bag: Vec<Stimulus>,
}

/// Why a line of moves has ended.
enum End {
    /// A limit, or a fault that both models share. The search goes on elsewhere.
    Here,
    Found(Counterexample),
}

pub(super) struct Guided<'s, 'a> {
    system: &'s mut System<'a>,
    coverage: &'s mut Coverage,
    plan: &'s Plan<'s>,
    budget: &'s Budget<'s>,
    /// The inputs that the search may make values for.
    open_inputs: Vec<usize>,
    dice: Dice,
    /// How the present state was reached.
    route: Scenario,
    landmarks: Vec<Landmark>,
    /// The landmarks that brought more than a new combination.
    notable: Vec<usize>,
    /// Those of them that await their sweep.
    unswept: Vec<usize>,
    /// Inputs that have led somewhere new, and may again in another state.
    fruitful: Vec<Stimulus>,
    work_at_last_news: u64,
    /// The faults that both of two models have, one for each place in the source.
    pub faults: IndexMap<Option<usize>, Error>,
    /// Whether one of those is a failed `assert`.
    pub violates_assertion: bool,
    /// Runs that between them reach all the code that was reached.
    pub suite: Vec<Scenario>,
}

impl<'s, 'a> Guided<'s, 'a> {
    pub fn new(
        system: &'s mut System<'a>,
        coverage: &'s mut Coverage,
        open_inputs: Vec<usize>,
        plan: &'s Plan<'s>,
        budget: &'s Budget<'s>,
    ) -> Self {
        Self {
            system,
            coverage,
            plan,
            budget,
            open_inputs,
            dice: Dice::new(plan.seed),
            route: Scenario::default(),
            landmarks: Vec::new(),
            notable: Vec::new(),
            unswept: Vec::new(),
            fruitful: Vec::new(),
            work_at_last_news: 0,
            faults: IndexMap::new(),
            violates_assertion: false,
            suite: Vec::new(),
        }
    }

    /// Searches until the budget is spent, or `is_covered` and nothing new has come for long.
    /// `given` are the user's own events.
    pub fn run(
        &mut self,
        given: &[(f64, Stimulus)],
        is_covered: &dyn Fn(&Coverage) -> bool,
    ) -> Result<(), Counterexample> {
        let mut seeds = 1;
        let first = self.begin(self.plan.seed).and_then(|()| self.follow(given));
        self.conclude(first)?;

        let mut work_of_sweeps = 0;
        while !self.budget.is_spent(self.system.work) && !self.has_stalled(is_covered) {
            let work_before = self.system.work;
            let is_closed = self.open_inputs.is_empty();

            let line = if self.may_draw() && (is_closed || self.dice.one_in(40)) {
                seeds += 1;
                let seed = self.plan.seed.wrapping_add(seeds - 1);
                self.begin(seed).and_then(|()| self.follow(given))
            } else if is_closed || self.landmarks.is_empty() {
                // With no draws and no inputs there is one run, and it has been made.
                break;
            } else if work_of_sweeps <= work_before / 2 && !self.unswept.is_empty() {
                // The newest first, so that a long chain of steps is followed to its end.
                let newest = self.unswept.len() - 1;
                let turn = if self.dice.one_in(4) { self.dice.below(newest + 1) } else { newest };
                let landmark = self.unswept.remove(turn);
                let swept = self.sweep(landmark);
                work_of_sweeps += self.system.work - work_before;
                swept
            } else {
                self.walk()
            };
            self.conclude(line)?;
            self.system.work += 1;
        }
        Ok(())
    }

    /// Whether another seed could give another run. An OOPN does not tell when it draws.
    fn may_draw(&self) -> bool {
        self.coverage.has_drawn() || !self.system.machines.iter().all(Machine::is_transparent)
    }

    fn has_stalled(&self, is_covered: &dyn Fn(&Coverage) -> bool) -> bool {
        let patience = (self.budget.work / 4).max(2 * self.work_at_last_news);
        self.system.work - self.work_at_last_news > patience && is_covered(self.coverage)
    }

    fn conclude(&self, line: Result<(), End>) -> Result<(), Counterexample> {
        match line {
            Ok(()) | Err(End::Here) => Ok(()),
            Err(End::Found(counterexample)) => Err(counterexample),
        }
    }

    /// Starts the models anew.
    fn begin(&mut self, seed: u64) -> Result<(), End> {
        self.route = Scenario { seed, ..Scenario::default() };
        self.system.restart(seed).map_err(|halt| self.halted(halt))?;
        self.coverage.observe(self.system);
        self.mark(Novelty::Progress);
        Ok(())
    }

    /// Runs the user's events, and then lets the models go on by themselves.
    fn follow(&mut self, given: &[(f64, Stimulus)]) -> Result<(), End> {
        for instant in given.chunk_by(|a, b| a.0 == b.0) {
            let bag: Vec<_> = instant.iter().map(|(_, stimulus)| stimulus.clone()).collect();
            self.wait(instant[0].0, usize::MAX)?;
            self.instant(instant[0].0, &bag)?;
            self.fruitful.extend(bag);
        }

        // A closed model has only this run for each seed, and later seeds get shorter ones.
        let is_first = self.route.seed == self.plan.seed;
        let share = match (self.open_inputs.is_empty(), is_first) {
            (true, true) if !self.may_draw() => 1,
            (true, true) => 4,
            (true, false) => 16,
            (false, true) => 20,
            (false, false) => 200,
        };
        let end = self.system.work + self.budget.work / share;
        while self.system.work < end {
            // A first draw may come late, and then other seeds deserve their turn.
            if share == 1 && self.may_draw() && self.system.work > self.budget.work / 4 {
                break;
            }
            self.pass_time(1)?;
        }
        Ok(())
    }

    /// Runs one instant, and keeps the state if it is new.
    fn instant(&mut self, time: f64, bag: &[Stimulus]) -> Result<Novelty, End> {
        let is_late = time > self.plan.until.unwrap_or(f64::MAX);
        if is_late || self.budget.is_spent(self.system.work) {
            return Err(End::Here);
        }
        self.route.until = time;
        self.route.events.extend(bag.iter().map(|stimulus| (time, stimulus.clone())));

        if let Err(halt) = self.system.instant(time, bag) {
            return Err(self.halted(halt));
        }

        let novelty = self.coverage.observe(self.system);
        if novelty >= Novelty::Progress {
            self.fruitful.extend_from_slice(bag);
        }
        self.mark(novelty);
        Ok(novelty)
    }

    fn halted(&mut self, halt: Halt) -> End {
        match halt {
            Halt::Fault(error) if self.system.machines.len() > 1 => {
                let last = self.system.machines[0].seen.entries.last();
                self.violates_assertion |= matches!(last, Some((_, Observation::Violation)));
                self.faults.entry(error.origin).or_insert(error);
                End::Here
            }
            _ => {
                self.coverage.observe_rules(self.system);
                End::Found((self.route.clone(), halt))
            }
        }
    }

    fn mark(&mut self, novelty: Novelty) {
        if novelty == Novelty::Code {
            self.suite.push(self.route.clone());
        }
        if novelty >= Novelty::Progress {
            self.work_at_last_news = self.system.work;
        }
        if novelty == Novelty::Nothing || self.open_inputs.is_empty() {
            return;
        }

        if novelty >= Novelty::Progress {
            self.notable.push(self.landmarks.len());
            self.unswept.push(self.landmarks.len());
        }
        self.system.work += self.route.events.len() as u64 / 2;
        self.landmarks.push(Landmark {
            route: self.route.clone(),
            is_start: self.system.now.is_none(),
            checkpoint: self.system.save(),
            visits: 0,
        });
    }

    fn go_to(&mut self, landmark: usize) -> Result<(), End> {
        let Landmark { route, is_start, checkpoint, .. } = &self.landmarks[landmark];
        self.route.clone_from(route);
        self.system.work += route.events.len() as u64 / 8;

        let arrived = match checkpoint {
            Some(checkpoint) => {
                self.system.restore(checkpoint);
                Ok(())
            }
            None if *is_start => self.system.restart(route.seed),
            None => route.replay(self.system, u64::MAX, &mut |_| {}),
        };
        arrived.map_err(|halt| self.halted(halt))
    }

    /// Runs the next so many internal events.
    fn pass_time(&mut self, instants: usize) -> Result<(), End> {
        for _ in 0..instants {
            self.instant(self.system.deadline(), &[])?;
        }
        Ok(())
    }

    /// Runs the internal events before `time`, unless there are more than `most`.
    fn wait(&mut self, time: f64, most: usize) -> Result<(), End> {
        for _ in 0..most {
            if self.system.deadline() >= time {
                return Ok(());
            }
            self.pass_time(1)?;
        }
        Err(End::Here)
    }

    fn make(&mut self, Move { delay, bag }: &Move) -> Result<Novelty, End> {
        let now = self.system.now;
        let deadline = self.system.deadline();

        // A drawn deadline is no decimal, and must be hit all the same.
        let time = match now.unwrap_or(0.0) {
            now if *delay == time::subtract(deadline, now) => deadline,
            now => time::add(now, *delay),
        };

        // An event file has no way to give input later in an instant that has begun.
        if time.is_nan() || time < 0.0 || now.is_some_and(|now| time <= now) {
            return Err(End::Here);
        }
        self.wait(time, LONGEST_WAIT)?;
        self.instant(time, bag)
    }

    /// A delay that ends at, just before or just after the deadline, or is one of the models' constants.
    fn choose_delay(&self) -> f64 {
        let left = time::subtract(self.system.deadline(), self.system.now.unwrap_or(0.0));
        let nudge = if left > 2.0 * NUDGE { NUDGE } else { left / 4.0 };
        let constant = self.coverage.dictionary.real(&self.dice).abs();

        let delay = match self.dice.below(12) {
            0 if self.system.now.is_none() => return 0.0,
            0..=2 => self.quiet_delay(),
            3 | 4 => left,
            5 => time::subtract(left, nudge),
            6 => time::add(left, nudge),
            7 => nudge,
            _ => constant,
        };
        if delay > 0.0 && delay < 1e12 { delay } else { self.quiet_delay() }
    }

    /// A round delay in which nothing else happens.
    fn quiet_delay(&self) -> f64 {
        let left = self.system.deadline() - self.system.now.unwrap_or(0.0);
        let round = [1.0, 0.5, 0.1, 0.01, NUDGE].into_iter().find(|&delay| delay * 2.0 <= left);
        round.unwrap_or(left / 2.0)
    }

    fn sample(&self, input: usize) -> Stimulus {
        // Either model's type will do: a value that the other does not take is a difference.
        let side = self.dice.below(self.system.machines.len());
        let program = &self.system.machines[side].program;
        let ty = self.system.input_type(input, side);
        (input, self.coverage.dictionary.sample(program, ty, &self.dice))
    }

    fn choose_move(&self, inputs: &[usize]) -> Move {
        let size = match self.dice.below(12) {
            0 => 3 + self.dice.below(3),
            1 | 2 => 2,
            _ => 1,
        };
        let stimulus = |_| match self.fruitful.is_empty() || !self.dice.one_in(3) {
            true => self.sample(*self.dice.pick(inputs)),
            false => self.dice.pick(&self.fruitful).clone(),
        };
        Move { delay: self.choose_delay(), bag: (0..size).map(stimulus).collect() }
    }

    /// Random moves from a landmark that has been visited little.
    fn walk(&mut self) -> Result<(), End> {
        let is_notable = !self.dice.one_in(3);
        let draw = |_| match is_notable {
            true => *self.dice.pick(&self.notable),
            false => self.dice.below(self.landmarks.len()),
        };
        let landmark = (0..3).map(draw).min_by_key(|&at| self.landmarks[at].visits).unwrap_or(0);
        self.landmarks[landmark].visits += 1;
        self.go_to(landmark)?;

        // Leaving some inputs out lets the others get far, where a reset would undo their work.
        let mut inputs = self.open_inputs.clone();
        let spared = *self.dice.pick(&inputs);
        if self.dice.one_in(2) {
            inputs.retain(|&input| input == spared || self.dice.one_in(2));
        }

        // Doing the same again and again is what fills a queue or runs a counter up to its bound.
        if self.dice.one_in(6) {
            let cycle: Vec<_> =
                (0..=self.dice.below(2)).map(|_| self.choose_move(&inputs)).collect();
            let rounds = self.coverage.dictionary.int(&self.dice).clamp(2, 1000) as usize + 2;
            for next in cycle.iter().cycle().take(rounds * cycle.len()) {
                self.make(next)?;
            }
        }

        for _ in 0..1 << self.dice.below(6) {
            if self.dice.one_in(4) && self.system.deadline().is_finite() {
                self.pass_time(1)?;
            } else {
                self.make(&self.choose_move(&inputs))?;
            }
        }

        // What the inputs did may show only in a later output.
        self.pass_time(1 << self.dice.below(5))
    }
}
