//! A run as data: to replay it, to make it shorter, and to write it as an event file.

use super::system::{Halt, Input, Stimulus, System};
use crate::fidelity::Witness;
use crate::runtime::values::csv;
use crate::runtime::values::data::{Data, Real};
use crate::runtime::values::time;

#[derive(Clone, Debug, Default)]
pub(super) struct Scenario {
    pub seed: u64,
    /// By time.
    pub events: Vec<(f64, Stimulus)>,
    pub until: f64,
}

/// A scenario, and how it ends at its `until`.
pub(super) type Counterexample = (Scenario, Halt);

impl Scenario {
    /// Runs it from the start, and calls `visit` after each instant. It gives up, with no halt,
    /// once the system's work reaches `most_work`.
    pub fn replay<'a>(
        &self,
        system: &mut System<'a>,
        most_work: u64,
        visit: &mut dyn FnMut(&mut System<'a>),
    ) -> Result<(), Halt> {
        system.restart(self.seed)?;

        let mut rest = &self.events[..];
        while system.work < most_work {
            let time = rest.first().map_or(f64::INFINITY, |event| event.0).min(system.deadline());
            if time > self.until || time == f64::INFINITY {
                break;
            }

            let (due, later) = rest.split_at(rest.partition_point(|event| event.0 == time));
            let bag: Vec<_> = due.iter().map(|(_, stimulus)| stimulus.clone()).collect();
            system.instant(time, &bag)?;
            visit(system);
            rest = later;
        }
        Ok(())
    }

    pub fn to_witness(&self, inputs: &[Input]) -> Witness {
        let mut events = "time,port,value\n".to_owned();
        for (time, (input, value)) in &self.events {
            let port = csv::text(&inputs[*input].name, ',');
            events += &format!("{},{port},{}\n", Real(*time), csv::value(value, ','));
        }
        Witness { events, seed: self.seed, until: self.until }
    }
}

/// Makes a counterexample as short and as plain as `effort` allows. It is replayed from the start
/// first, and `None` means that it did not fail then.
pub(super) fn shrink(
    system: &mut System<'_>,
    (scenario, halt): Counterexample,
    effort: u64,
) -> Option<Counterexample> {
    let mut shrinker = Shrinker { system, best: scenario.clone(), halt, most_work: u64::MAX };
    if !shrinker.try_instead(scenario) {
        return None;
    }
    shrinker.most_work = shrinker.system.work.saturating_add(effort);

    // Once events have moved, others may have become needless.
    loop {
        let length = shrinker.best.events.len();
        shrinker.drop_events();
        shrinker.simplify_values();
        shrinker.simplify_times();
        if shrinker.best.events.len() == length {
            return Some((shrinker.best, shrinker.halt));
        }
    }
}

struct Shrinker<'s, 'a> {
    system: &'s mut System<'a>,
    best: Scenario,
    halt: Halt,
    most_work: u64,
}

impl Shrinker<'_, '_> {
    /// Takes `scenario` for the best if it fails in the same way.
    fn try_instead(&mut self, mut scenario: Scenario) -> bool {
        if self.system.work >= self.most_work {
            return false;
        }
        let Err(halt) = scenario.replay(self.system, self.most_work, &mut |_| {}) else {
            return false;
        };

        let is_alike = match (&halt, &self.halt) {
            (Halt::Fault(new), Halt::Fault(old)) => {
                (new.kind, new.origin) == (old.kind, old.origin)
            }
            (Halt::Difference(_), Halt::Difference(_)) => true,
            _ => false,
        };
        if is_alike {
            scenario.until = self.system.now.unwrap_or(0.0);
            scenario.events.retain(|event| event.0 <= scenario.until);
            self.best = scenario;
            self.halt = halt;
        }
        is_alike
    }

    /// Drops runs of events, from half of them down to single ones.
    fn drop_events(&mut self) {
        let mut size = self.best.events.len();
        while size > 0 {
            let mut start = 0;
            while start < self.best.events.len() && self.system.work < self.most_work {
                let mut shorter = self.best.clone();
                shorter.events.drain(start..shorter.events.len().min(start + size));
                if !self.try_instead(shorter) {
                    // Short runs need not start at a multiple of their length, as a press and its
                    // release do not.
                    start += if size <= 3 { 1 } else { size };
                }
            }
            size = if size <= 4 { size - 1 } else { size.div_ceil(2) };
        }
    }

    fn simplify_values(&mut self) {
        let mut at = 0;
        while let Some((_, (_, value))) = self.best.events.get(at) {
            let is_simpler = simpler(value).into_iter().any(|value| {
                let mut plainer = self.best.clone();
                plainer.events[at].1.1 = value;
                self.try_instead(plainer)
            });
            at += usize::from(!is_simpler);
        }
    }

    /// Brings each event to 1 after the one before it, or to a rounder time. Later ones go along.
    fn simplify_times(&mut self) {
        let mut at = 0;
        while let Some(&(time, _)) = self.best.events.get(at) {
            let before = at.checked_sub(1).map(|at| self.best.events[at].0);
            let next_whole = before.unwrap_or(0.0).floor() + 1.0;
            let targets = [next_whole, time.round(), (time * 10.0).round() / 10.0];

            for target in targets.into_iter().take_while(|&target| target != time) {
                if before.is_some_and(|before| target <= before) {
                    continue;
                }
                let shift = |old: f64| time::add(target, time::subtract(old, time));
                let mut moved = self.best.clone();
                moved.events[at..].iter_mut().for_each(|event| event.0 = shift(event.0));
                moved.until = moved.until.max(shift(moved.until));
                if self.try_instead(moved) {
                    break;
                }
            }
            at += 1;
        }
    }
}

/// Values of the same type that are strictly plainer, the plainest first.
fn simpler(value: &Data) -> Vec<Data> {
    match value {
        Data::Int(number) => {
            let smaller = [0, 1, number / 2].into_iter();
            smaller.filter(|it| it.unsigned_abs() < number.unsigned_abs()).map(Data::Int).collect()
        }
        Data::Real(number) => {
            let whole = [0.0, 1.0, number.trunc()].into_iter();
            whole.filter(|it| it.abs() < number.abs()).map(Data::Real).collect()
        }
        Data::List(items) => {
            let without = |at| Data::List([&items[..at], &items[at + 1..]].concat());
            (0..items.len()).map(without).collect()
        }
        Data::Record(fields) => {
            let mut records = Vec::new();
            for (at, (_, field)) in fields.iter().enumerate() {
                for plainer in simpler(field) {
                    let mut fields = fields.clone();
                    fields[at].1 = plainer;
                    records.push(Data::Record(fields));
                }
            }
            records
        }
        Data::Unit | Data::Bool(_) | Data::Text(_) => Vec::new(),
    }
}
