//! A mapped net, driven through `InitP` and `InitT` and watched through its `Out` ports.

use hashbrown::{HashMap, HashSet};

use super::memo::{Checkpoint, Draws, Input, MemoKernel};
use super::orders::Order;
use crate::model::net::{Count, Net};
use crate::program::Value;
use crate::runtime::kernel::structure::TOP;
use crate::runtime::nets::view::Reporter;
use crate::runtime::run::inputs::Inputs;
use crate::runtime::values::time;
use crate::transform::reservation::out_port;

/// The steps after which a model that should fire or come to rest is taken to do neither.
pub(super) const MOST_STEPS: usize = 10_000;

/// What the model did wrong.
pub(super) type Misbehaviour = String;

pub(super) struct Harness<'a> {
    net: &'a Net,
    pub kernel: MemoKernel,
    inputs: HashMap<Order, Input>,
    /// By port id.
    reporters: Vec<Option<Reporter>>,
    /// For each transition, the atomic that reports its firings.
    pub atomics: Vec<u32>,
    /// The atomic that draws all ranks, if there is one.
    pub arbiter: Option<u32>,
    /// What each place last reported.
    marking: Vec<Option<Count>>,
    fired: Vec<usize>,
    /// What the places have reported in the latest [`round`](Self::round).
    pub reports: Vec<(usize, Count)>,
}

/// The transitions that fired first, and how long after the start. With none it is infinity.
#[derive(Clone, PartialEq)]
pub(super) struct Round {
    pub fired: Vec<usize>,
    pub delay: f64,
}

impl<'a> Harness<'a> {
    /// Pauses every transition before any can fire.
    pub fn new(net: &'a Net, kernel: MemoKernel) -> Result<Self, Misbehaviour> {
        let structure = kernel.original.kernel().structure();
        let named = |port| (structure.port_name(TOP, port), port);
        let outputs: HashMap<_, _> = structure.ports(TOP, false).map(named).collect();

        // An arbiter reports nothing.
        let senders = kernel.senders();
        let reporting: HashSet<_> = senders.iter().map(|&(_, atomic)| atomic).collect();
        let arbiter = (0..structure.atomics()).find(|atomic| !reporting.contains(atomic));
        let senders: HashMap<_, _> = senders.into_iter().collect();

        let places = net.places.iter().map(|it| &it.id).zip((0..).map(Reporter::Place));
        let transitions =
            net.transitions.iter().map(|it| &it.id).zip((0..).map(Reporter::Transition));
        let mut reporters = vec![None; structure.model_type(TOP).ports.len()];
        let mut atomics = Vec::new();
        for (id, reporter) in places.chain(transitions) {
            let name = out_port(id);
            let missing = || format!("the model has no output port `{name}`");
            let port = outputs.get(&name).ok_or_else(missing)?;
            reporters[port.id as usize] = Some(reporter);
            atomics.push(senders.get(port).copied().unwrap_or_default());
        }
        if let Some(name) = outputs.iter().filter(|it| reporters[it.1.id as usize].is_none()).min()
        {
            return Err(format!("the net has no node for the model's output port `{}`", name.0));
        }

        let mut harness = Self {
            net,
            kernel,
            inputs: HashMap::new(),
            reporters,
            atomics: atomics.split_off(net.places.len()),
            arbiter,
            marking: vec![None; net.places.len()],
            fired: Vec::new(),
            reports: Vec::new(),
        };
        harness.halt(&[Order::PAUSE_ALL])?;
        Ok(harness)
    }

    /// The marking as the places report it.
    pub fn marking(&self) -> &[Option<Count>] {
        &self.marking
    }

    /// Orders the places that differ from `marking` to take it.
    pub fn set_marking(&mut self, marking: &[Count]) -> Result<(), Misbehaviour> {
        let differing = (0..marking.len()).filter(|&at| self.marking[at] != Some(marking[at]));
        let orders: Vec<_> = differing.map(|at| Order::Mark(at, marking[at])).collect();
        self.halt(&orders)
    }

    pub fn checkpoint(&mut self, draws: Draws) -> (Checkpoint, Vec<Option<Count>>) {
        (self.kernel.checkpoint(draws), self.marking.clone())
    }

    pub fn restore(&mut self, (checkpoint, marking): (Checkpoint, Vec<Option<Count>>)) {
        self.kernel.restore(checkpoint);
        self.marking = marking;
    }

    /// Gives the orders of `script`, timed from now, until something fires or nothing is left to
    /// happen.
    pub fn run(&mut self, mut script: &[(f64, Order)]) -> Result<Round, Misbehaviour> {
        let start = self.kernel.now;
        for _ in 0..MOST_STEPS {
            let due = self.kernel.next_time();
            let ordered = script.first().map_or(f64::INFINITY, |it| time::add(start, it.0));
            let now = due.min(ordered);
            if !self.fired.is_empty() || now == f64::INFINITY {
                let has_fired = !self.fired.is_empty();
                let delay = if has_fired { time::subtract(self.kernel.now, start) } else { now };
                return Ok(Round { fired: std::mem::take(&mut self.fired), delay });
            }

            let count =
                script.iter().take_while(|it| ordered == now && it.0 == script[0].0).count();
            self.step(now, script[..count].iter().map(|&(_, order)| order))?;
            script = &script[count..];
        }
        Err(format!("the model is still busy after {MOST_STEPS} steps"))
    }

    /// Runs `script` to its first firings, and then brings the model to rest with `pause`.
    pub fn round(&mut self, script: &[(f64, Order)], pause: Order) -> Result<Round, Misbehaviour> {
        self.reports.clear();
        let mut round = self.run(script)?;
        self.halt(&[pause])?;
        round.fired.append(&mut self.fired);
        Ok(round)
    }

    /// Gives these orders, and runs until nothing is left to happen.
    fn halt(&mut self, orders: &[Order]) -> Result<(), Misbehaviour> {
        self.step(self.kernel.now, orders.iter().copied())?;
        for _ in 0..MOST_STEPS {
            match self.kernel.next_time() {
                f64::INFINITY => return Ok(()),
                time => self.step(time, [].into_iter())?,
            }
        }
        Err(format!("the model is still busy after {MOST_STEPS} steps"))
    }

    fn step(&mut self, time: f64, orders: impl Iterator<Item = Order>) -> Result<(), Misbehaviour> {
        let mut inputs = Vec::new();
        for order in orders {
            inputs.push(self.input(order)?);
        }
        self.kernel.step(time, &inputs)?;

        for (port, message) in self.kernel.outputs() {
            match (self.reporters[port.id as usize], message) {
                (Some(Reporter::Place(place)), Value::Int(tokens)) => {
                    self.marking[place] = Some(*tokens);
                    self.reports.push((place, *tokens));
                }
                (Some(Reporter::Transition(transition)), _) => self.fired.push(transition),
                _ => {}
            }
        }
        Ok(())
    }

    fn input(&mut self, order: Order) -> Result<Input, Misbehaviour> {
        if let Some(input) = self.inputs.get(&order) {
            return Ok(input.clone());
        }

        let (name, data) = order.event(self.net);
        let model = &self.kernel.original;
        let port = Inputs::of(model.kernel().structure()).find(name).map_err(|it| it.message)?;
        let refusal = |cause| format!("`{name}` does not take {data}: {cause}");
        let message = model.decode(port, &data).map_err(refusal)?;

        let input = self.kernel.input(port, message);
        if self.kernel.is_remembering() {
            self.inputs.insert(order, input.clone());
        }
        Ok(input)
    }
}
