//! The experiments on whether a clock outlasts a firing.

use super::{Position, Trial};
use crate::analysis::Firing;
use crate::fidelity::mapped::clocks::is_same_delay;
use crate::fidelity::mapped::graph::ids;
use crate::fidelity::mapped::harness::Misbehaviour;
use crate::fidelity::mapped::memo::Draws;
use crate::fidelity::mapped::orders::Order;
use crate::model::net::Choice;
use crate::runtime::values::data::Real;
use crate::runtime::values::time;

/// A transition's part in [`Trial::memory`].
#[derive(Clone, Copy)]
enum Role {
    Fires,
    Waits,
    Both,
}

impl Trial<'_> {
    /// Tries what a firing does to the clock of each transition that shares a place with it. Only
    /// pairs that show a transition in a new role, or with a new result, are tried.
    pub(super) fn memories(&mut self, at: Position<'_>) -> Result<(), Misbehaviour> {
        let Some(forecast) = self.forecast.filter(|it| it.choice == Choice::Race) else {
            return Ok(());
        };
        let delay = |it: usize, marking| forecast.clocks[it].fixed(marking);
        let timed = at.enabled.iter().filter_map(|&it| Some((it, delay(it, at.marking)?)));
        let timed: Vec<_> = timed.collect();

        for &(fired, first_delay) in &timed {
            for &(watched, old_delay) in &timed {
                if old_delay == 0.0 || !self.rule.meet(fired, watched) {
                    continue;
                }

                let is_kept = forecast.keeps_a_clock(self.rule, [fired, watched], at.marking);
                let roles =
                    if fired == watched { [Role::Both; 2] } else { [Role::Fires, Role::Waits] };
                let [firing, waiting] = roles.map(|role| 1 << (2 * role as u8 + u8::from(is_kept)));
                if self.roles[fired] & firing != 0 && self.roles[watched] & waiting != 0 {
                    continue;
                }
                let Firing::Gives(after) = self.rule.fire(fired, at.marking) else { continue };
                if !self.rule.is_enabled(watched, &after) {
                    continue;
                }
                self.roles[fired] |= firing;
                self.roles[watched] |= waiting;

                // The other is released so that its clock is half run at the firing.
                let spent = if fired == watched { old_delay } else { old_delay / 2.0 };
                let left = if is_kept {
                    Some(old_delay - spent)
                } else {
                    forecast.clocks[watched].fixed(&after)
                };
                let Some(left) = left else { continue };
                self.memory([fired, watched], [first_delay, spent], left).map_err(|cause| {
                    let fate = if is_kept { "keeps its clock" } else { "starts a new clock" };
                    let [fired, watched] = [fired, watched].map(|it| ids(self.net, &[it]));
                    format!("{watched} {fate} when {fired} fires, {cause}")
                })?;
            }
        }
        Ok(())
    }

    /// Releases two transitions so long before the first fires, and expects the second after `left`.
    fn memory(&mut self, pair: [usize; 2], leads: [f64; 2], left: f64) -> Result<(), Misbehaviour> {
        let [fired, watched] = pair;
        let end = leads[0].max(leads[1]);
        self.script =
            (0..2).map(|it| (time::subtract(end, leads[it]), Order::release(pair[it]))).collect();
        self.script.sort_by(|a, b| a.0.total_cmp(&b.0));

        let checkpoint = self.harness.checkpoint(Draws::Repeated(self.seed));
        // One with an interval may fire early, for its priority.
        if self.harness.run(&self.script)?.fired == [fired] {
            let pause = [(0.0, Order::pause(fired))];
            let second = self.harness.run(&pause[..usize::from(fired != watched)])?;
            if second.fired.is_empty() {
                return Err("but then it never fires".to_owned());
            }
            if !is_same_delay(second.delay, left, self.harness.kernel.now) {
                let [seen, left] = [second.delay, left].map(Real);
                return Err(format!("so it should fire {left} later, and not {seen}"));
            }
        }
        self.harness.restore(checkpoint);
        Ok(())
    }
}
