//! A mapped net on the kernel, driven through `InitP` and `InitT` and watched through its `Out` ports.

use std::collections::HashMap;

use crate::model::net::{Count, Net};
use crate::program::Value;
use crate::runtime::kernel::atomic::Port;
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::structure::{Structure, TOP};
use crate::runtime::nets::view::Reporter;
use crate::runtime::run::inputs::Inputs;
use crate::runtime::values::data::Data;
use crate::simulate::Interpreted;
use crate::transform::reservation::out_port;

/// The steps after which a model that should fire or come to rest is taken to do neither.
const MOST_STEPS: usize = 10_000;

/// What the model did wrong.
pub(super) type Misbehaviour = String;

pub(super) struct Harness<'a> {
    net: &'a Net,
    simulation: Simulation<Interpreted>,
    init_p: Port,
    init_t: Port,
    /// By port id.
    reporters: Vec<Option<Reporter>>,
    /// What each place last reported.
    marking: Vec<Option<Count>>,
    fired: Vec<usize>,
}

impl<'a> Harness<'a> {
    /// Pauses every transition before any can fire.
    pub fn new(net: &'a Net, simulation: Simulation<Interpreted>) -> Result<Self, Misbehaviour> {
        let structure = simulation.kernel().structure();
        let reporters = reporters(net, structure)?;
        let inputs = Inputs::of(structure);
        let input = |name: &str| inputs.find(name).map_err(|error| error.message);

        let mut harness = Self {
            net,
            init_p: input("InitP")?,
            init_t: input("InitT")?,
            simulation,
            reporters,
            marking: vec![None; net.places.len()],
            fired: Vec::new(),
        };
        harness.command("pause", &[])?;
        harness.settle()?;
        Ok(harness)
    }

    /// The marking as the places report it.
    pub fn marking(&self) -> &[Option<Count>] {
        &self.marking
    }

    /// Orders the places that differ from `marking` to take it, with the next step.
    pub fn set_marking(&mut self, marking: &[Count]) -> Result<(), Misbehaviour> {
        let net = self.net;
        for (at, (place, &tokens)) in net.places.iter().zip(marking).enumerate() {
            if self.marking[at] != Some(tokens) {
                let fields =
                    [("place", Data::text(place.id.as_str())), ("tokens", Data::Int(tokens))];
                self.send(self.init_p, &Data::record(fields))?;
            }
        }
        self.settle()
    }

    /// Gives an order to these transitions, or to all if there are none.
    pub fn command(&mut self, order: &str, transitions: &[usize]) -> Result<(), Misbehaviour> {
        let id = |&at: &usize| Data::text(self.net.transitions[at].id.as_str());
        let ids = Data::List(transitions.iter().map(id).collect());
        self.send(self.init_t, &Data::record([("order", Data::text(order)), ("transitions", ids)]))
    }

    /// Runs until something fires or nothing is left to happen, pauses all, and gives the firings.
    pub fn run(&mut self) -> Result<Vec<usize>, Misbehaviour> {
        self.step_while(|harness| harness.fired.is_empty())?;
        self.command("pause", &[])?;
        self.settle()?;
        Ok(std::mem::take(&mut self.fired))
    }

    fn settle(&mut self) -> Result<(), Misbehaviour> {
        self.step_while(|_| true)
    }

    fn send(&mut self, port: Port, data: &Data) -> Result<(), Misbehaviour> {
        let name = || self.simulation.kernel().structure().port_name(TOP, port);
        let message = self
            .simulation
            .decode(port, data)
            .map_err(|cause| format!("`{}` does not take {data}: {cause}", name()))?;
        self.simulation
            .send(self.simulation.kernel().now(), port, message)
            .map_err(|error| error.message)
    }

    fn step_while(&mut self, goes_on: impl Fn(&Self) -> bool) -> Result<(), Misbehaviour> {
        self.simulation.note_progress();
        for _ in 0..MOST_STEPS {
            if self.simulation.next_time() == f64::INFINITY || !goes_on(self) {
                return Ok(());
            }
            self.simulation.step().map_err(|error| format!("the model fails {}", error.message))?;

            for (port, message) in self.simulation.kernel().outputs() {
                match (self.reporters[port.id as usize], message) {
                    (Some(Reporter::Place(place)), Value::Int(tokens)) => {
                        self.marking[place] = Some(*tokens)
                    }
                    (Some(Reporter::Transition(transition)), _) => self.fired.push(transition),
                    _ => {}
                }
            }
        }
        Err(format!("the model is still busy after {MOST_STEPS} steps"))
    }
}

/// For each port of the model, the node of `net` that reports through it.
fn reporters(net: &Net, structure: &Structure) -> Result<Vec<Option<Reporter>>, Misbehaviour> {
    let named = |port| (structure.port_name(TOP, port), port);
    let outputs: HashMap<_, _> = structure.ports(TOP, false).map(named).collect();

    let places = net.places.iter().map(|it| &it.id).zip((0..).map(Reporter::Place));
    let transitions = net.transitions.iter().map(|it| &it.id).zip((0..).map(Reporter::Transition));

    let mut reporters = vec![None; structure.model_type(TOP).ports.len()];
    for (id, reporter) in places.chain(transitions) {
        let name = out_port(id);
        let missing = || format!("the model has no output port `{name}`");
        reporters[outputs.get(&name).ok_or_else(missing)?.id as usize] = Some(reporter);
    }
    Ok(reporters)
}
