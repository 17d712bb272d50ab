//! All the bags of input that a model can tell apart, though there is no end to their sizes.
//!
//! A receiver takes a bag one value at a time. So bags are grown at their ends, and one that leaves
//! every receiver where another has left it need not be grown any further.

use std::collections::BTreeMap;

use super::dictionary::all_values;
use super::machine::pack;
use super::system::{Stimulus, System};
use crate::program::watch::Observation;
use crate::runtime::kernel::atomic::Port;
use crate::runtime::kernel::flatten::{INPUT_ROUTES, Route};

/// The most values of one port's type that are all tried.
const MOST_VALUES: usize = 4096;

/// An atomic, by its model's position and its own number.
type Receiver = (usize, u32);

pub(super) struct Alphabet {
    /// Every value of every input, in the order of their ranks.
    pub stimuli: Vec<Stimulus>,
    /// For each input: every receiver takes those of a lower rank first, and equals as they are sent.
    ranks: Vec<usize>,
    /// For each input, the ports that it leads to.
    targets: Vec<Vec<(Receiver, Port)>>,
}

impl Alphabet {
    /// The error says why there is no finite one.
    pub fn of(system: &System<'_>) -> Result<Self, String> {
        let mut stimuli = Vec::new();
        let mut targets = vec![Vec::new(); system.inputs.len()];
        for (at, input) in system.inputs.iter().enumerate() {
            for (side, machine) in system.machines.iter().enumerate() {
                let values = all_values(&machine.program, system.input_type(at, side), MOST_VALUES)
                    .ok_or_else(|| format!("the input `{}` has too many values", input.name))?;
                let known = stimuli.len();
                for stimulus in values.into_iter().map(|value| (at, value)) {
                    if side == 0 || !stimuli[..known].contains(&stimulus) {
                        stimuli.push(stimulus);
                    }
                }

                for route in
                    machine.kernel.routes.from(INPUT_ROUTES, input.ports[side]).unwrap_or(&[])
                {
                    if let Route::To(atomic, port) = *route {
                        targets[at].push(((side, atomic), port));
                    }
                }
            }
        }

        let ranks =
            ranks(&targets).ok_or("its parts take simultaneous inputs in different orders")?;
        stimuli.sort_by_key(|(input, _)| ranks[*input]);
        Ok(Self { stimuli, ranks, targets })
    }

    /// The positions of the stimuli that can come next in a bag.
    pub fn after(&self, bag: &[usize]) -> std::ops::Range<usize> {
        let rank = |(input, _): &Stimulus| self.ranks[*input];
        let least = bag.last().map_or(0, |&last| rank(&self.stimuli[last]));
        self.stimuli.partition_point(|stimulus| rank(stimulus) < least)..self.stimuli.len()
    }

    /// What the growth of `bag` depends on, from the instant that it has just been given in: where
    /// each receiver stood after its last value.
    pub fn signature(&self, bag: &[usize], system: &System<'_>) -> Vec<u8> {
        let mut last_ports: BTreeMap<Receiver, (Port, usize)> = BTreeMap::new();
        for &(receiver, port) in bag.iter().flat_map(|&at| &self.targets[self.stimuli[at].0]) {
            let (last, count) = last_ports.entry(receiver).or_insert((port, 0));
            *count = if *last == port { *count + 1 } else { 1 };
            *last = port;
        }

        let mut bytes = self.after(bag).start.to_le_bytes().to_vec();
        for ((side, atomic), (port, count)) in last_ports {
            // On one port, the model's inputs come before what other atomics send.
            let entries = system.machines[side].seen.entries.iter().filter(|it| it.0 == atomic);
            let mut receptions = entries.filter_map(|(_, observation)| match observation {
                Observation::Reception { port: on, variables, timer }
                    if *on == (port.id, port.index) =>
                {
                    Some((variables, timer))
                }
                _ => None,
            });

            bytes.extend([side as u32, atomic, port.id, port.index].map(u32::to_le_bytes).concat());
            if let Some((variables, timer)) = receptions.nth(count - 1) {
                variables.iter().for_each(|value| pack(value, &mut bytes));
                bytes.extend(timer.map(u64::to_le_bytes).concat());
            }
        }
        bytes
    }
}

/// Ranks for the inputs that agree with every receiver's order of ports, if there are any.
fn ranks(targets: &[Vec<(Receiver, Port)>]) -> Option<Vec<usize>> {
    let mut ports: BTreeMap<Receiver, Vec<(Port, usize)>> = BTreeMap::new();
    for (input, targets) in targets.iter().enumerate() {
        for &(receiver, port) in targets {
            ports.entry(receiver).or_default().push((port, input));
        }
    }
    ports.values_mut().for_each(|ports| ports.sort_unstable());

    // Ranks are raised until all agree. With a cycle among the orders they would rise for ever.
    let mut ranks = vec![0; targets.len()];
    loop {
        let before = ranks.clone();
        for pair in ports.values().flat_map(|ports| ports.windows(2)) {
            let ((port, input), (later_port, later)) = (pair[0], pair[1]);
            ranks[later] = ranks[later].max(ranks[input] + usize::from(port < later_port));
            if port == later_port {
                ranks[input] = ranks[later];
            }
        }

        if ranks == before {
            return Some(ranks);
        }
        if ranks.iter().any(|&rank| rank > targets.len()) {
            return None;
        }
    }
}
