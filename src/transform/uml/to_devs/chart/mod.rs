//! Any state machine as an atomic model that runs to completion.
//!
//! Each region has a variable for its active state. Inputs join a queue, and every step of the
//! machine is an `after` rule, so that it can give output. Completion goes first, then the queue,
//! then timers.

mod dispatch;
mod foreign;
mod guards;
mod pace;
mod pseudostates;
mod steps;
mod tree;

use std::collections::HashMap;

use heck::ToUpperCamelCase;

use self::tree::StateTree;
use super::interface::Interface;
use super::names::identifier;
use super::{Refusal, Translation};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::{DROPPED, LIMIT};
use crate::diagnostic::codes::uml::ILL_FORMED;
use crate::model::Name;
use crate::model::devs::{AfterRule, Atomic, Enum, Variable};
use crate::model::expr::{Expr, Stmt, Type};
use crate::model::uml::{Class, Collision, Event, Machine, Transition, VertexKind};
use crate::transform::uml::code::{assign, boolean, equal, never, not, variable, variant};

/// The most entries, exits and passes through pseudostates that one machine's rules may spell out.
const MOST_ACTIONS: usize = 200_000;

/// Some statements, unless making them met a fault.
type Block = Refusal<Vec<Stmt>>;

/// A condition, and what happens if it holds.
type Branch = (Expr, Vec<Stmt>);

pub(super) fn rules(
    translation: &mut Translation<'_>,
    class: &Class,
    machine: &Machine,
    interface: &mut Interface,
) -> Refusal<Atomic> {
    if class.collision != Collision::InternalFirst {
        let cause =
            "the collision policy is left out, as the machine is more than a set of DEVS rules";
        translation.remarks.add(DROPPED, cause, class.name.as_str(), &class.name.span);
    }

    let machine = pace::paced(class, machine, interface, &mut translation.remarks);
    let mut compiler = ChartCompiler::new(translation, class, &machine, interface);
    for region in 0..machine.regions.len() {
        compiler.declare_region(region);
    }
    for vertex in 0..machine.vertices.len() {
        compiler.declare_vertex(vertex);
    }

    // The first `after` rule whose guard holds is the one that runs, so their order is their priority.
    let mut atomic = Atomic::default();
    atomic.after.push(compiler.start_rule()?);
    atomic.after.extend(compiler.completion_rules()?);
    compiler.event_rules(&mut atomic)?;
    // Only now are all the foreign actions known.
    if let Some(rule) = compiler.action_rule() {
        atomic.after.insert(0, rule);
    }
    Ok(Atomic { state: compiler.state, ..atomic })
}

/// Makes the variables and the rules of one machine.
struct ChartCompiler<'c, 'm> {
    translation: &'c mut Translation<'m>,
    class: &'c Class,
    interface: &'c mut Interface,
    machine: &'c Machine,
    tree: StateTree<'c>,

    /// The state variables so far.
    state: Vec<Variable>,
    regions: Vec<RegionVariable>,
    /// For each region that has a history, the variable that holds it.
    histories: HashMap<usize, String>,
    /// For each state with completion transitions, the flag that its completion event is pending.
    completions: HashMap<usize, String>,
    /// For each state with several regions, the flag that this step has left it.
    departures: HashMap<usize, String>,
    /// In the order of their states.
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

/// The variable that holds a region's active state.
struct RegionVariable {
    name: String,
    /// Its first variant means inactive, and the others are the region's states in order.
    of: Enum,
}

/// A time event of one state.
struct Timer<'m> {
    state: usize,
    event: &'m Event,
    /// The variable that holds when it runs out.
    due: String,
}

impl<'c, 'm> ChartCompiler<'c, 'm> {
    fn new(
        translation: &'c mut Translation<'m>,
        class: &'c Class,
        machine: &'c Machine,
        interface: &'c mut Interface,
    ) -> Self {
        Self {
            actions: interface.variables.claim("actions"),
            translation,
            class,
            interface,
            machine,
            tree: StateTree::new(machine),
            state: class.attributes.clone(),
            regions: Vec::new(),
            histories: HashMap::new(),
            completions: HashMap::new(),
            departures: HashMap::new(),
            timers: Vec::new(),
            stand_ins: HashMap::new(),
            decided: HashMap::new(),
            passing: Vec::new(),
            budget: MOST_ACTIONS,
        }
    }

    /// Adds a state variable, and gives the name that it got.
    fn declare(&mut self, wanted: &str, ty: Type, value: Expr) -> String {
        let name = self.fresh_name(&identifier(wanted));
        self.state.push(variable(&name, ty, value));
        name
    }

    fn declare_flag(&mut self, wanted: &str) -> String {
        self.declare(wanted, Type::named("bool"), boolean(false))
    }

    /// A name that no other variable has, local or not.
    fn fresh_name(&mut self, wanted: &str) -> String {
        self.interface.variables.claim(wanted)
    }

    fn declare_region(&mut self, at: usize) {
        let machine = self.machine;
        let region = &machine.regions[at];
        let owner = region.state.map_or("", |state| machine.vertices[state].name.as_str());
        let title = match self.tree.regions_of(region.state).len() {
            1 => owner.to_owned(),
            _ => format!("{owner} {}", region.name),
        };

        let states = self.tree.states[at].iter().map(|&state| &machine.vertices[state]);
        let mut variants = vec!["inactive".to_owned()];
        variants.extend(states.map(|state| identifier(state.name.as_str())));
        let type_name = identifier(&format!("{} {title} state", self.class.name));
        let of = self.translation.enumeration(&type_name.to_upper_camel_case(), &variants);

        let wanted = if title.is_empty() { "current".to_owned() } else { format!("in {title}") };
        let ty = Type::Named(of.name.clone());
        let name = self.declare(&wanted, ty.clone(), variant(&of, 0));
        if self.tree.has_history(at) {
            let history = self.declare(&format!("last {name}"), ty, variant(&of, 0));
            self.histories.insert(at, history);
        }
        self.regions.push(RegionVariable { name, of });
    }

    fn declare_vertex(&mut self, vertex: usize) {
        let outgoing = &self.tree.outgoing[vertex];
        match self.kind(vertex) {
            VertexKind::State => self.declare_state(vertex),
            VertexKind::Final if !outgoing.is_empty() => {
                self.ill_formed("a transition from a final state is left out", vertex);
            }
            _ if outgoing.iter().any(|transition| !transition.triggers.is_empty()) => {
                self.ill_formed("a trigger on a transition from a pseudostate is left out", vertex);
            }
            _ => {}
        }
    }

    fn declare_state(&mut self, state: usize) {
        let name = &self.machine.vertices[state].name;
        let outgoing = self.tree.outgoing[state].clone();

        if outgoing.iter().any(|transition| transition.triggers.is_empty()) {
            let flag = self.declare_flag(&format!("{name} completed"));
            self.completions.insert(state, flag);
        }
        if self.tree.regions_of(Some(state)).len() > 1 {
            let flag = self.declare_flag(&format!("{name} left"));
            self.departures.insert(state, flag);
        }

        // Transitions that wait for the same time share a timer.
        let first = self.timers.len();
        for event in outgoing.iter().flat_map(|transition| &transition.triggers) {
            let is_time = matches!(event, Event::Time { .. });
            if is_time && self.timers[first..].iter().all(|timer| timer.event != event) {
                let due = self.declare(&format!("{name} due"), Type::named("real"), never());
                self.timers.push(Timer { state, event, due });
            }
        }
    }

    fn start_rule(&mut self) -> Refusal<AfterRule> {
        let started = self.declare_flag("started");
        let mut body = vec![assign(&started, boolean(true))];
        for region in self.tree.regions_of(None) {
            body.extend(self.enter_by_default(region)?);
        }
        Ok(at_once("The initial transition.".to_owned(), not(Expr::name(&started)), body))
    }

    fn kind(&self, vertex: usize) -> VertexKind {
        self.machine.vertices[vertex].kind
    }

    /// The variant of a region's enum for a state, or for none.
    fn value(&self, region: usize, state: Option<usize>) -> Expr {
        let states = &self.tree.states[region];
        let at = state.map_or(0, |state| states.partition_point(|&known| known <= state));
        variant(&self.regions[region].of, at)
    }

    /// The statement that makes a state, or none, the active one of a region.
    fn set_active(&self, region: usize, state: Option<usize>) -> Stmt {
        assign(&self.regions[region].name, self.value(region, state))
    }

    fn is_active(&self, state: usize) -> Expr {
        let region = self.machine.vertices[state].region;
        equal(Expr::name(&self.regions[region].name), self.value(region, Some(state)))
    }

    fn is_idle(&self, region: usize) -> Expr {
        equal(Expr::name(&self.regions[region].name), self.value(region, None))
    }

    /// Counts one entry, exit or pass at `vertex` against the limit on the size of the rules.
    fn spend(&mut self, vertex: usize) -> Refusal<()> {
        self.budget = self.budget.checked_sub(1).ok_or_else(|| {
            let message = format!(
                "the rules of `{}` would spell out more than {MOST_ACTIONS} entries and exits",
                self.class.name
            );
            Diagnostic::new(LIMIT, message).at(&self.machine.vertices[vertex].name.span)
        })?;
        Ok(())
    }

    fn ill_formed(&mut self, cause: &str, vertex: usize) {
        let name = &self.machine.vertices[vertex].name;
        let subject = format!("{}.{name}", self.class.name);
        self.translation.remarks.add(ILL_FORMED, cause, &subject, &name.span);
    }
}

/// A step that takes no time.
fn at_once(doc: String, guard: Expr, body: Vec<Stmt>) -> AfterRule {
    AfterRule { doc: Some(doc), time: Expr::real(0.0), is_date: false, guard: Some(guard), body }
}
