//! Atomic models that run their rules straight from the checked program.

mod inspect;

use std::sync::Arc;

use crate::program::eval::Eval;
use crate::program::watch::{Observation, Watch, lock};
use crate::program::{AfterRule, Atomic, Program, Value, Variable};
use crate::runtime::error::Fault;
use crate::runtime::kernel::atomic::{self, Clock, Port};
use crate::runtime::kernel::messages::{Bag, Outbox};
use crate::runtime::kernel::rules::{Collision, Reaction, Rules, Timer};
use crate::runtime::kernel::simulation::Codec;
use crate::runtime::oopn::wrapper::Oopn;
use crate::runtime::values::data::Data;
use crate::runtime::values::random::Random;

/// What all instances of one model type share.
#[derive(Debug)]
pub(super) struct Behaviour {
    pub program: Arc<Program>,
    pub component: usize,
    pub rules: Arc<Atomic>,
}

/// Any atomic of a program.
pub(crate) enum Interpreted {
    Rules(RuleAtomic),
    Oopn(Box<Oopn<Value>>),
}

impl Interpreted {
    pub fn as_rules(&self) -> Option<&RuleAtomic> {
        if let Self::Rules(atomic) = self { Some(atomic) } else { None }
    }

    /// How many transitions have fired, if it is an OOPN.
    pub fn firings(&self) -> Option<u64> {
        if let Self::Oopn(oopn) = self { Some(oopn.firings()) } else { None }
    }
}

macro_rules! dispatch {
    ($self:ident.$method:ident($($argument:expr),*)) => {
        match $self {
            Self::Rules(model) => model.$method($($argument),*),
            Self::Oopn(model) => model.$method($($argument),*),
        }
    };
}

impl atomic::Atomic for Interpreted {
    type Message = Value;

    fn start(&mut self, clock: &mut Clock) -> Result<(), Fault> {
        dispatch!(self.start(clock))
    }

    #[inline]
    fn output(&mut self, clock: &Clock, out: &mut Outbox<Value>) -> Result<(), Fault> {
        dispatch!(self.output(clock, out))
    }

    #[inline]
    fn transition(
        &mut self,
        clock: &mut Clock,
        imminent: bool,
        bag: Bag<'_, Value>,
    ) -> Result<(), Fault> {
        dispatch!(self.transition(clock, imminent, bag))
    }

    fn state(&self) -> Data {
        dispatch!(self.state())
    }
}

/// An atomic that is written as rules.
#[derive(Clone, Debug)]
pub(crate) struct RuleAtomic {
    behaviour: Arc<Behaviour>,
    variables: Box<[Value]>,
    random: Random,
    /// Only a search watches.
    watch: Option<Arc<Watch>>,
}

impl RuleAtomic {
    /// An instance in its initial state. `variables` starts with the parameters.
    pub(super) fn new(
        behaviour: &Arc<Behaviour>,
        mut variables: Vec<Value>,
        random: Random,
        watch: Option<Arc<Watch>>,
    ) -> Result<Self, Fault> {
        let eval = Eval::new(&behaviour.program, &random).watched(watch.as_deref());
        for (slot, initial) in &behaviour.rules.state {
            variables[*slot] = eval.value(initial, &variables)?;
        }
        Ok(Self { behaviour: Arc::clone(behaviour), variables: variables.into(), random, watch })
    }

    /// The position of its type among the program's components.
    pub fn component(&self) -> usize {
        self.behaviour.component
    }

    /// The values of its parameters.
    pub fn arguments(&self) -> &[Value] {
        &self.variables[..self.behaviour.program.components[self.component()].parameters.len()]
    }

    /// The values of its state variables.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.behaviour.rules.state.iter().map(|&(slot, _)| &self.variables[slot])
    }

    /// What it would draw next, which tells where its random stream stands.
    pub fn next_draw(&self) -> u64 {
        self.random.clone().bits()
    }

    /// Tells a search that proves where one value of a bag has left the transition.
    #[cold]
    fn note_reception(&self, watch: &Watch, port: Port, timer: &Timer, reaction: Reaction) {
        if !lock(&watch.journal).wants_receptions {
            return;
        }

        let Clock { now, last, next } = timer.clock;
        let last = if reaction == Reaction::Ignored { last } else { now };
        let restarts = timer.restart || reaction == Reaction::Restart;
        watch.note(Observation::Reception {
            port: (port.id, port.index),
            variables: self.values().cloned().collect(),
            timer: [last.to_bits(), next.to_bits(), restarts.into()],
        });
    }

    /// Runs the first `on` rule that matches one value.
    #[inline]
    fn react(&mut self, timer: &mut Timer, port: Port, message: &Value) -> Result<Reaction, Fault> {
        if self.behaviour.rules.looks_ahead.contains(&(port.id as usize)) {
            timer.look_ahead(self)?;
        }
        let eval = Eval::new(&self.behaviour.program, &self.random)
            .watched(self.watch.as_deref())
            .at(timer.clock.now, timer.clock.last)
            .with_remaining(timer.remaining);

        for rule in &self.behaviour.rules.on {
            if rule.port != port.id as usize || rule.is_confluent && !timer.collided {
                continue;
            }

            // The guard may read what the rule binds.
            if let Some(slot) = rule.index {
                self.variables[slot] = Value::Int(i64::from(port.index));
            }
            if let Some(slot) = rule.value {
                self.variables[slot] = message.clone();
            }
            let holds = eval.holds(rule.guard.as_ref(), &self.variables);
            if !holds.map_err(|fault| fault.with_origin(rule.origin))? {
                continue;
            }

            // The deadline that is resumed is that of the state before the rule changes it.
            if rule.resume {
                timer.settle(self)?;
            }
            eval.note(|| Observation::Rule(rule.origin));
            eval.run(&rule.body, &mut self.variables, &mut Outbox::discarding())?;
            return Ok(if rule.resume { Reaction::Resume } else { Reaction::Restart });
        }

        Ok(Reaction::Ignored)
    }
}

/// The first `after` rule whose guard holds.
#[inline]
fn due_rule<'r>(
    rules: &'r Atomic,
    eval: &Eval<'_>,
    variables: &[Value],
) -> Result<Option<&'r AfterRule>, Fault> {
    for rule in &rules.after {
        let holds = eval.holds(rule.guard.as_ref(), variables);
        if holds.map_err(|fault| fault.with_origin(rule.origin))? {
            return Ok(Some(rule));
        }
    }
    Ok(None)
}

impl Rules for RuleAtomic {
    type Message = Value;

    fn collision(&self) -> Collision {
        self.behaviour.rules.collision
    }

    fn deadline(&self, now: f64) -> Result<f64, Fault> {
        let eval = Eval::new(&self.behaviour.program, &self.random)
            .watched(self.watch.as_deref())
            .at(now, now);
        let Some(rule) = due_rule(&self.behaviour.rules, &eval, &self.variables)? else {
            return Ok(f64::INFINITY);
        };

        eval.deadline(rule, &self.variables).map_err(|fault| fault.with_origin(rule.origin))
    }

    fn expire(&mut self, clock: &Clock, out: &mut Outbox<Value>) -> Result<(), Fault> {
        let eval = Eval::new(&self.behaviour.program, &self.random)
            .watched(self.watch.as_deref())
            .at(clock.now, clock.last);
        if let Some(rule) = due_rule(&self.behaviour.rules, &eval, &self.variables)? {
            eval.note(|| Observation::Rule(rule.origin));
            eval.run(&rule.body, &mut self.variables, out)?;
        }
        Ok(())
    }

    fn receive(
        &mut self,
        timer: &mut Timer,
        port: Port,
        message: &Value,
    ) -> Result<Reaction, Fault> {
        let reaction = self.react(timer, port, message)?;
        if let Some(watch) = &self.watch {
            self.note_reception(watch, port, timer, reaction);
        }
        Ok(reaction)
    }

    fn variables(&self) -> Data {
        let Behaviour { program, component, rules } = &*self.behaviour;
        Data::record(rules.state.iter().map(|&(slot, _)| {
            let Variable { name, ty, .. } = &program.components[*component].variables[slot];
            (name.as_str(), Program::encode(program, ty, &self.variables[slot]))
        }))
    }
}

impl Codec<Value> for Arc<Program> {
    fn encode(&self, type_id: usize, message: &Value) -> Data {
        Program::encode(self, &self.message_types[type_id], message)
    }

    fn decode(&self, type_id: usize, data: &Data) -> Result<Value, String> {
        Program::decode(self, &self.message_types[type_id], data)
    }
}
