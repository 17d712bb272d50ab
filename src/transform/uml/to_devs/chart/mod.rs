//! Any state machine as an atomic model that runs to completion.
//!
//! Each region has a variable for its active state. Inputs join a queue, and every step of the
//! machine is an `after` rule, so that it can give output. Completion goes first, then the queue,
//! then timers.

mod dispatch;
mod foreign;
mod pace;
mod steps;
mod tree;

use std::collections::HashMap;

use self::tree::Tree;
use super::interface::Interface;
use super::{Context, Refusal, identifier};
use crate::diagnostic::codes::general::DROPPED;
use crate::diagnostic::codes::uml::ILL_FORMED;
use crate::model::Name;
use crate::model::devs::{AfterRule, Atomic, Enum, Variable};
use crate::model::expr::{BinaryOp, Expr, Stmt, Type};
use crate::model::uml::{Class, Collision, Event, Machine, Transition, VertexKind};
use crate::transform::uml::code::{assign, binary, boolean, equal, not, variable, variant};

/// A time event of one state.
struct Timer<'m> {
    state: usize,
    event: &'m Event,
    /// The variable that holds when it runs out.
    due: String,
}

struct Chart<'c, 'm> {
    context: &'c mut Context<'m>,
    class: &'c Class,
    interface: &'c mut Interface,
    machine: &'c Machine,
    tree: Tree<'c>,
    state: Vec<Variable>,
    /// For each region, its variable and its enum, whose first variant means inactive.
    regions: Vec<(String, Enum)>,
    /// For each region that has a history, the variable that holds it.
    histories: HashMap<usize, String>,
    /// For each state with completion transitions, the flag that its completion event is pending.
    completions: HashMap<usize, String>,
    /// For each state with several regions, the flag that this step has left it.
    departures: HashMap<usize, String>,
    timers: Vec<Timer<'c>>,
    /// The variable that holds the foreign actions which are yet to be output.
    actions: String,
    /// The parameter or port for each sort and text of foreign code.
    stand_ins: HashMap<(&'static str, String), Name>,
    /// The guards after junctions that the step at hand has evaluated ahead, by their addresses.
    decided: HashMap<*const Transition, Expr>,
    /// The pseudostates that the step at hand is passing through.
    passing: Vec<usize>,
    /// How much more code may be made.
    budget: usize,
}

pub(super) fn rules(
    context: &mut Context<'_>,
    class: &Class,
    machine: &Machine,
    interface: &mut Interface,
) -> Refusal<Atomic> {
    if class.collision != Collision::InternalFirst {
        let cause =
            "the collision policy is left out, as the machine is more than a set of DEVS rules";
        context.remarks.add(DROPPED, cause, class.name.as_str(), &class.name.span);
    }
    let machine = &pace::paced(class, machine, interface, &mut context.remarks);
    let mut chart = Chart {
        actions: interface.variables.claim("actions"),
        context,
        class,
        interface,
        machine,
        tree: Tree::new(machine),
        state: class.attributes.clone(),
        regions: Vec::new(),
        histories: HashMap::new(),
        completions: HashMap::new(),
        departures: HashMap::new(),
        timers: Vec::new(),
        stand_ins: HashMap::new(),
        decided: HashMap::new(),
        passing: Vec::new(),
        budget: steps::MOST_ACTIONS,
    };
    chart.declare_regions();
    chart.declare_states();
    let mut atomic = Atomic::default();
    atomic.after.push(chart.start()?);
    atomic.after.extend(chart.completion_rules()?);
    chart.event_rules(&mut atomic)?;
    atomic.after.splice(0..0, chart.action_rule());
    Ok(Atomic { state: chart.state, ..atomic })
}

impl Chart<'_, '_> {
    fn declare(&mut self, wanted: &str, ty: Type, value: Expr) -> String {
        let name = self.interface.variables.claim(&identifier(wanted));
        self.state.push(variable(&name, ty, value));
        name
    }

    fn declare_regions(&mut self) {
        let machine = self.machine;
        for (at, region) in machine.regions.iter().enumerate() {
            let owner = region.state.map_or("", |state| machine.vertices[state].name.as_str());
            let title = match self.tree.regions_of(region.state).len() {
                1 => owner.to_owned(),
                _ => format!("{owner} {}", region.name),
            };
            let words: Vec<String> = self.tree.states[at]
                .iter()
                .map(|state| identifier(machine.vertices[*state].name.as_str()))
                .collect();
            let name = heck::ToUpperCamelCase::to_upper_camel_case(
                identifier(&format!("{} {title} state", self.class.name)).as_str(),
            );
            let of = self.context.enumeration(
                &name,
                ["inactive"].into_iter().chain(words.iter().map(String::as_str)),
            );
            let (ty, inactive) =
                (Type::Named(of.name.clone()), variant(of.name.as_str(), of.variants[0].as_str()));
            let name = self.declare(
                &if title.is_empty() { "current".to_owned() } else { format!("in {title}") },
                ty.clone(),
                inactive.clone(),
            );
            if self.tree.has_history(at) {
                let history = self.declare(&format!("last {name}"), ty, inactive);
                self.histories.insert(at, history);
            }
            self.regions.push((name, of));
        }
    }

    fn declare_states(&mut self) {
        let machine = self.machine;
        for (state, vertex) in machine.vertices.iter().enumerate() {
            let outgoing = self.tree.outgoing[state].clone();
            if vertex.kind != VertexKind::State {
                if vertex.kind == VertexKind::Final && !outgoing.is_empty() {
                    self.ill_formed("a transition from a final state is left out", state);
                } else if outgoing.iter().any(|transition| !transition.triggers.is_empty()) {
                    self.ill_formed(
                        "a trigger on a transition from a pseudostate is left out",
                        state,
                    );
                }
                continue;
            }
            if outgoing.iter().any(|transition| transition.triggers.is_empty()) {
                let flag = self.declare(
                    &format!("{} completed", vertex.name),
                    Type::named("bool"),
                    boolean(false),
                );
                self.completions.insert(state, flag);
            }
            if self.tree.regions_of(Some(state)).len() > 1 {
                let flag = self.declare(
                    &format!("{} left", vertex.name),
                    Type::named("bool"),
                    boolean(false),
                );
                self.departures.insert(state, flag);
            }
            let first = self.timers.len();
            for event in outgoing.iter().flat_map(|transition| &transition.triggers) {
                if matches!(event, Event::Time { .. })
                    && self.timers[first..].iter().all(|timer| timer.event != event)
                {
                    let due = self.declare(
                        &format!("{} due", vertex.name),
                        Type::named("real"),
                        Expr::real(f64::INFINITY),
                    );
                    self.timers.push(Timer { state, event, due });
                }
            }
        }
    }

    fn start(&mut self) -> Refusal<AfterRule> {
        let started = self.declare("started", Type::named("bool"), boolean(false));
        let mut body = vec![assign(&started, boolean(true))];
        for region in self.tree.regions_of(None) {
            body.extend(self.enter_by_default(region)?);
        }
        Ok(at_once("The initial transition.".to_owned(), not(Expr::name(&started)), body))
    }

    /// The variant of a region's enum for a state, or for none.
    fn value(&self, region: usize, state: Option<usize>) -> Expr {
        let of = &self.regions[region].1;
        let at = state
            .map_or(0, |state| self.tree.states[region].partition_point(|known| *known <= state));
        variant(of.name.as_str(), of.variants[at].as_str())
    }

    fn is_active(&self, state: usize) -> Expr {
        let region = self.machine.vertices[state].region;
        equal(Expr::name(&self.regions[region].0), self.value(region, Some(state)))
    }

    fn is_idle(&self, region: usize) -> Expr {
        binary(Expr::name(&self.regions[region].0), BinaryOp::Equal, self.value(region, None))
    }

    fn ill_formed(&mut self, cause: &str, vertex: usize) {
        let name = &self.machine.vertices[vertex].name;
        self.context.remarks.add(
            ILL_FORMED,
            cause,
            &format!("{}.{name}", self.class.name),
            &name.span,
        );
    }
}

fn at_once(doc: String, guard: Expr, body: Vec<Stmt>) -> AfterRule {
    AfterRule { doc: Some(doc), time: Expr::real(0.0), guard: Some(guard), body }
}
