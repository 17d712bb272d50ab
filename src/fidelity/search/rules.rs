//! The rules of a model, and which of them cannot run whatever its input.
//!
//! Each atomic is run by itself on what is known of its state: its parameters, and its variables of
//! finite type. Anything else may have any value, so a rule that is not reached here is never reached.

use std::collections::{BTreeMap, HashSet};

use super::machine::{Machine, pack};
use crate::model::expr::BinaryOp;
use crate::program::builtin::Builtin;
use crate::program::eval::Eval;
use crate::program::{Atomic, Body, Component, Expr, ExprKind, Origin, Program};
use crate::program::{Stmt, StmtKind, Type, Value};
use crate::runtime::kernel::flatten::{INPUT_ROUTES, Route};
use crate::runtime::kernel::structure::TOP;
use crate::runtime::values::random::Random;

/// The most statements and guards that are looked at, in all. Past it, every rule may run.
const MOST_STEPS: usize = 200_000;

pub(super) struct RuleEntry {
    /// Such as "`on power` of `Light` (light.devs:4:5)".
    pub description: String,
    pub can_run: bool,
}

/// The rules of the atomics that a model has instances of, in the order of the source.
pub(super) fn inventory(machine: &Machine) -> BTreeMap<Origin, RuleEntry> {
    let program = &*machine.program;
    let connected = connected_ports(machine);

    let mut rules = BTreeMap::new();
    let mut analysed = HashSet::new();
    let mut steps = 0;
    for (number, instance) in machine.rule_atomics() {
        let component = &program.components[instance.component()];
        let Body::Atomic(atomic) = &component.body else { continue };

        // Instances that are made and wired alike have the same rules to run.
        let ports: Vec<_> =
            (0..component.ports.len()).map(|id| connected.contains(&(number, id as u32))).collect();
        let mut arguments = Vec::new();
        instance.arguments().iter().for_each(|value| pack(value, &mut arguments));
        if !analysed.insert((instance.component(), ports.clone(), arguments)) {
            continue;
        }

        let mut analysis =
            Analysis { program, component, steps: &mut steps, reached: HashSet::new() };
        let is_complete = analysis.explore(atomic, instance.arguments(), &ports).is_some();

        let on = atomic.on.iter().map(|rule| {
            (rule.origin, format!("on {}", component.ports[rule.port].name), ports[rule.port])
        });
        let word = |is_date| if is_date { "at" } else { "after" }.to_owned();
        let timed = atomic.after.iter().map(|rule| (rule.origin, word(rule.is_date), true));
        for (origin, head, is_connected) in on.chain(timed) {
            let entry = rules.entry(origin).or_insert_with(|| {
                let place = program.origins[origin].location().map(|at| format!(" ({at})"));
                let description =
                    format!("`{head}` of `{}`{}", component.name, place.unwrap_or_default());
                RuleEntry { description, can_run: false }
            });
            entry.can_run |= is_connected && (!is_complete || analysis.reached.contains(&origin));
        }
    }
    rules
}

/// The atomics and ids of the input ports that any coupling leads to.
fn connected_ports(machine: &Machine) -> HashSet<(u32, u32)> {
    let kernel = &machine.kernel;
    let structure = kernel.structure();
    let inputs = structure.ports(TOP, true).map(|port| (INPUT_ROUTES, port));
    let outputs = (0..structure.atomics()).flat_map(|atomic| {
        let block = kernel.processors[atomic as usize].routes;
        structure.ports(structure.node_of(atomic), false).map(move |port| (block, port))
    });

    let routes = inputs.chain(outputs).filter_map(|(block, port)| kernel.routes.from(block, port));
    let target = |route: &Route| match route {
        Route::To(atomic, port) => Some((*atomic, port.id)),
        _ => None,
    };
    routes.flatten().filter_map(target).collect()
}

/// The variables of an atomic, each with its value if that is known.
type Knowledge = Vec<Option<Value>>;

struct Analysis<'a> {
    program: &'a Program,
    component: &'a Component,
    steps: &'a mut usize,
    reached: HashSet<Origin>,
}

impl Analysis<'_> {
    /// Finds the rules that may run. `None` if that takes too long.
    fn explore(&mut self, atomic: &Atomic, arguments: &[Value], ports: &[bool]) -> Option<()> {
        let mut start: Knowledge = arguments.iter().cloned().map(Some).collect();
        start.resize(self.component.variables.len(), None);
        for (slot, initial) in &atomic.state {
            start[*slot] = self.value(initial, &start);
        }

        let mut visited = HashSet::new();
        let mut pending = vec![start];
        while let Some(mut known) = pending.pop() {
            if !visited.insert(self.forget(atomic, &mut known)) {
                continue;
            }

            for port in (0..ports.len()).filter(|&port| ports[port]) {
                for rule in atomic.on.iter().filter(|rule| rule.port == port) {
                    let is_sure =
                        self.try_rule(rule.origin, &rule.guard, &rule.body, &known, &mut pending)?;
                    // A confluent rule hides the others only in a collision.
                    if is_sure && !rule.is_confluent {
                        break;
                    }
                }
            }
            for rule in &atomic.after {
                if self.try_rule(rule.origin, &rule.guard, &rule.body, &known, &mut pending)? {
                    break;
                }
            }
        }
        Some(())
    }

    /// Keeps only the parameters and the state of finite type, and gives a key for that.
    fn forget(&self, atomic: &Atomic, known: &mut Knowledge) -> Vec<u8> {
        let mut key = Vec::new();
        for (slot, value) in known.iter_mut().enumerate().skip(self.component.parameters.len()) {
            let is_state = atomic.state.iter().any(|(state, _)| *state == slot);
            if !is_state || !matches!(self.component.variables[slot].ty, Type::Bool | Type::Enum(_))
            {
                *value = None;
            }
            key.push(u8::from(value.is_some()));
            value.iter().for_each(|value| pack(value, &mut key));
        }
        key
    }

    /// Adds the states that a rule may lead to, and gives whether it is sure to be taken.
    fn try_rule(
        &mut self,
        origin: Origin,
        guard: &Option<Expr>,
        body: &[Stmt],
        known: &Knowledge,
        pending: &mut Vec<Knowledge>,
    ) -> Option<bool> {
        self.spend()?;
        let holds = guard.as_ref().map_or(Some(true), |guard| self.truth(guard, known));
        if holds != Some(false) {
            self.reached.insert(origin);
            pending.extend(self.run(body, known.clone())?);
        }
        Some(holds == Some(true))
    }

    fn spend(&mut self) -> Option<()> {
        *self.steps += 1;
        (*self.steps < MOST_STEPS).then_some(())
    }

    /// What may be known after a block.
    fn run(&mut self, block: &[Stmt], known: Knowledge) -> Option<Vec<Knowledge>> {
        let mut outcomes = vec![known];
        for Stmt { kind, .. } in block {
            for mut known in std::mem::take(&mut outcomes) {
                self.spend()?;
                match kind {
                    StmtKind::Let(slot, value)
                    | StmtKind::Assign(Expr { kind: ExprKind::Variable(slot), .. }, None, value) => {
                        known[*slot] = self.value(value, &known);
                    }
                    StmtKind::If(condition, then, otherwise) => {
                        let holds = self.truth(condition, &known);
                        for (branch, excluded) in [(then, false), (otherwise, true)] {
                            if holds != Some(excluded) {
                                outcomes.extend(self.run(branch, known.clone())?);
                            }
                        }
                        continue;
                    }
                    _ => forget_changed(kind, &mut known),
                }
                outcomes.push(known);
            }
            outcomes.dedup();
        }
        Some(outcomes)
    }

    fn truth(&self, condition: &Expr, known: &Knowledge) -> Option<bool> {
        self.value(condition, known).map(|value| value.bool())
    }

    fn value(&self, expr: &Expr, known: &Knowledge) -> Option<Value> {
        match &expr.kind {
            // One side can settle these whatever the other is.
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let decisive = *op == BinaryOp::Or;
                let sides = [self.truth(left, known), self.truth(right, known)];
                let settled = sides.contains(&Some(decisive)).then_some(decisive);
                settled.or(sides[0].and(sides[1])).map(Value::Bool)
            }
            ExprKind::Builtin(Builtin::Not, operand) => {
                self.truth(&operand[0], known).map(|holds| Value::Bool(!holds))
            }
            ExprKind::If(condition, then, otherwise) => {
                self.value(if self.truth(condition, known)? { then } else { otherwise }, known)
            }
            _ => {
                let is_unknown = |inner: &Expr| match inner.kind {
                    ExprKind::Variable(slot) => known[slot].is_none(),
                    ExprKind::Now | ExprKind::Elapsed | ExprKind::Remaining => true,
                    _ => false,
                };
                if expr.any(is_unknown) || expr.draws() {
                    return None;
                }

                let variables: Vec<_> =
                    known.iter().map(|it| it.clone().unwrap_or(Value::Unit)).collect();
                Eval::new(self.program, &Random::new(0)).value(expr, &variables).ok()
            }
        }
    }
}

/// Makes unknown whatever a statement may change.
fn forget_changed(statement: &StmtKind, known: &mut Knowledge) {
    let mut inner = |block: &[Stmt]| block.iter().for_each(|it| forget_changed(&it.kind, known));
    match statement {
        StmtKind::If(_, then, otherwise) => [then, otherwise].into_iter().for_each(|it| inner(it)),
        StmtKind::For(_, _, body) => inner(body),
        StmtKind::Let(slot, _) => known[*slot] = None,
        StmtKind::Assign(target, ..) | StmtKind::Update(target, ..) => {
            target.root().into_iter().for_each(|slot| known[slot] = None);
        }
        StmtKind::Emit(..) | StmtKind::Assert(..) | StmtKind::Return(_) => {}
    }
}

/// The constants in a program's rules and functions.
pub(super) fn constants(program: &Program) -> Vec<Value> {
    let found = std::cell::RefCell::new(Vec::new());
    let note = |expr: &Expr| {
        if let ExprKind::Constant(value) = &expr.kind {
            found.borrow_mut().push(value.clone());
        }
        false
    };

    let mut blocks: Vec<&[Stmt]> = program.functions.iter().map(|it| &it.body[..]).collect();
    let mut exprs = Vec::new();
    for component in &program.components {
        let Body::Atomic(atomic) = &component.body else { continue };
        exprs.extend(atomic.state.iter().map(|(_, initial)| initial));
        for rule in &atomic.on {
            exprs.extend(&rule.guard);
            blocks.push(&rule.body);
        }
        for rule in &atomic.after {
            exprs.extend(rule.guard.iter().chain([&rule.time]));
            blocks.push(&rule.body);
        }
    }

    // Messages and outputs are left out: no input is compared with those.
    while let Some(block) = blocks.pop() {
        for Stmt { kind, .. } in block {
            match kind {
                StmtKind::Let(_, value)
                | StmtKind::Assign(_, _, value)
                | StmtKind::Assert(value, _)
                | StmtKind::Return(value) => exprs.push(value),
                StmtKind::Update(_, _, arguments) => exprs.extend(arguments),
                StmtKind::If(condition, then, otherwise) => {
                    exprs.push(condition);
                    blocks.extend([&then[..], otherwise]);
                }
                StmtKind::For(_, _, body) => blocks.push(body),
                StmtKind::Emit(..) => {}
            }
        }
    }

    for expr in exprs {
        expr.any(note);
    }
    found.into_inner()
}
