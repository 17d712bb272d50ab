//! Partial evaluation of rules, for known values of the finite variables.

use std::collections::HashSet;

use crate::model::devs::Enum;
use crate::model::expr::{BinaryOp, Expr, ExprKind, Stmt};
use crate::transform::uml::code::{
    Uses, all, any, boolean, enclosed, equal, expressions, not, operands, truth, variant,
};

/// The most ways through one rule in one state.
const MOST_PATHS: usize = 64;

/// A variable whose values are spelled out as states.
#[derive(Clone)]
pub(super) struct Finite<'a> {
    pub name: &'a str,
    /// None for a boolean.
    pub of: Option<&'a Enum>,
}

impl Finite<'_> {
    fn constant(&self, value: usize) -> Expr {
        self.of.map_or(boolean(value == 1), |of| {
            variant(of.name.as_str(), of.variants[value].as_str())
        })
    }
}

/// A value for each finite variable: the number of a variant, or 1 for true.
pub(super) type Values = Vec<usize>;

/// A finite variable that has to stay an attribute, and why.
pub(super) struct Obstacle(pub usize, pub &'static str);

/// One way through a rule.
pub(super) struct Path {
    /// What must hold at the start for this way to be taken.
    pub conditions: Vec<Expr>,
    pub effect: Vec<Stmt>,
    pub end: PathEnd,
}

pub(super) enum PathEnd {
    State(Values),
    /// A condition that depends on the effect so far, and the ways on if it holds and if not.
    Choice(Expr, Box<[Path; 2]>),
}

pub(super) struct Specialiser<'a> {
    pub finite: &'a [Finite<'a>],
    /// The variables that could hide a variant of the same name.
    pub hiding: &'a HashSet<String>,
}

/// How far a walk through a rule has come.
#[derive(Clone)]
struct Walk {
    values: Values,
    conditions: Vec<Expr>,
    effect: Vec<Stmt>,
    /// The statements still to run, the next one last.
    rest: Vec<Stmt>,
    is_past_choice: bool,
}

impl Specialiser<'_> {
    /// The ways through `body`. Their conditions exclude each other and cover every case.
    pub fn paths(
        &self,
        body: &[Stmt],
        values: &Values,
        is_timed: bool,
    ) -> Result<Vec<Path>, Obstacle> {
        let rest: Vec<Stmt> = body.iter().rev().cloned().collect();
        let walk = Walk {
            values: values.clone(),
            conditions: Vec::new(),
            effect: Vec::new(),
            rest,
            is_past_choice: false,
        };
        self.walk(walk, is_timed, &mut { MOST_PATHS })
    }

    fn walk(
        &self,
        mut walk: Walk,
        is_timed: bool,
        budget: &mut usize,
    ) -> Result<Vec<Path>, Obstacle> {
        while let Some(statement) = walk.rest.pop() {
            let uses = Uses::of(std::slice::from_ref(&statement));
            let Some(changed) =
                self.finite.iter().position(|finite| uses.changed.contains(finite.name))
            else {
                walk.effect.extend(self.fold_block(vec![statement], &walk.values));
                continue;
            };
            let (condition, then, otherwise) = match statement {
                Stmt::If { condition, then, otherwise } => (condition, then, otherwise),
                Stmt::Assign { target, op: None, value } => {
                    let value = self.fold(value, &walk.values);
                    if let Some(known) = self.value_of(changed, &value) {
                        walk.values[changed] = known;
                        continue;
                    }
                    self.by_cases(changed, &target, value)?
                }
                _ => return Err(Obstacle(changed, "it is set in a loop")),
            };
            // The branch and the rest become one block, or the effects of several transitions.
            let later = Uses::of(&walk.rest);
            let in_the_way = Obstacle(changed, "its next value depends on a local variable");
            if declares(&then, &later) || declares(&otherwise, &later) {
                return Err(in_the_way);
            }
            let condition = self.fold(condition, &walk.values);
            if let Some(holds) = truth(&condition) {
                walk.rest.extend(if holds { then } else { otherwise }.into_iter().rev());
                continue;
            }
            *budget = budget.checked_sub(1).ok_or(Obstacle(changed, "too many branches set it"))?;
            let (read, done) = (Uses::of_expr(&condition), Uses::of(&walk.effect));
            if declares(&walk.effect, &read) {
                return Err(in_the_way);
            }
            let is_guard = !walk.is_past_choice
                && read.mentioned.is_disjoint(&done.changed)
                && !read.draws()
                && (!is_timed || read.is_timeless());
            if !is_guard && (declares(&walk.effect, &later) || declares(&walk.effect, &uses)) {
                return Err(in_the_way);
            }
            let mut paths = Vec::new();
            for (term, block) in [(condition.clone(), then), (not(condition.clone()), otherwise)] {
                let mut branch = walk.clone();
                branch.rest.extend(block.into_iter().rev());
                if is_guard {
                    branch.conditions.push(term);
                } else {
                    (branch.effect, branch.is_past_choice) = (Vec::new(), true);
                }
                paths.extend(self.walk(branch, is_timed, budget)?);
            }
            if !is_guard && let (Some(second), Some(first)) = (paths.pop(), paths.pop()) {
                let end = PathEnd::Choice(condition, Box::new([first, second]));
                paths.push(Path { conditions: walk.conditions, effect: walk.effect, end });
            }
            return Ok(paths);
        }
        Ok(vec![Path {
            conditions: walk.conditions,
            effect: walk.effect,
            end: PathEnd::State(walk.values),
        }])
    }

    /// The assignment of an unknown value, as the condition and the branches of an `if`.
    fn by_cases(
        &self,
        at: usize,
        target: &Expr,
        value: Expr,
    ) -> Result<(Expr, Vec<Stmt>, Vec<Stmt>), Obstacle> {
        let finite = &self.finite[at];
        let set = |value: Expr| vec![Stmt::Assign { target: target.clone(), op: None, value }];
        match (value.kind.clone(), finite.of) {
            (ExprKind::If { condition, then, otherwise }, _) => {
                Ok((*condition, set(*then), set(*otherwise)))
            }
            (_, None) => Ok((value, set(boolean(true)), set(boolean(false)))),
            (_, Some(of)) if of.variants.len() <= MOST_PATHS && !Uses::of_expr(&value).draws() => {
                let is = |case: usize| {
                    let is_plain =
                        matches!(&value.kind, ExprKind::Name(name) if !of.variants.contains(name));
                    if is_plain {
                        equal(value.clone(), finite.constant(case))
                    } else {
                        equal(finite.constant(case), value.clone())
                    }
                };
                let last = of.variants.len() - 1;
                let others = (1..last).rfold(set(finite.constant(last)), |otherwise, case| {
                    vec![Stmt::If {
                        condition: is(case),
                        then: set(finite.constant(case)),
                        otherwise,
                    }]
                });
                Ok((is(0), set(finite.constant(0)), others))
            }
            _ => Err(Obstacle(at, "too many branches set it")),
        }
    }

    /// The value that a folded expression gives to a finite variable, if that is known.
    pub fn value_of(&self, at: usize, expr: &Expr) -> Option<usize> {
        let Some(of) = self.finite[at].of else { return truth(expr).map(usize::from) };
        match &expr.kind {
            ExprKind::Name(name) if self.hiding.contains(name.as_str()) => None,
            ExprKind::Name(name) | ExprKind::Variant { variant: name, .. } => {
                of.variants.iter().position(|known| known == name)
            }
            _ => None,
        }
    }

    /// Puts in the values that are known, which are those of the first variables, and simplifies.
    pub fn fold(&self, mut expr: Expr, values: &[usize]) -> Expr {
        for operand in operands(&mut expr) {
            *operand = self.fold(std::mem::replace(operand, boolean(false)), values);
        }
        let simpler = match &expr.kind {
            ExprKind::Name(name) => (self.finite.iter().zip(values))
                .find(|(finite, _)| finite.name == name.text)
                .map(|(finite, value)| finite.constant(*value)),
            ExprKind::Not(inner) => truth(inner).map(|value| boolean(!value)),
            // With a number in it, the branch that is not taken still decides between int and real.
            ExprKind::If { condition, then, otherwise } => (truth(condition))
                .map(|holds| if holds { (then, otherwise) } else { (otherwise, then) })
                .filter(|(taken, other)| self.keeps_type(taken, other))
                .map(|(taken, _)| Expr::clone(taken)),
            ExprKind::Binary { op, left, right } => self.fold_binary(*op, left, right),
            _ => None,
        };
        simpler.unwrap_or(expr)
    }

    fn keeps_type(&self, taken: &Expr, other: &Expr) -> bool {
        matches!(
            taken.kind,
            ExprKind::Real(_) | ExprKind::Bool(_) | ExprKind::String(_) | ExprKind::Variant { .. }
        ) || matches!(other.kind, ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::String(_))
    }

    fn fold_binary(&self, op: BinaryOp, left: &Expr, right: &Expr) -> Option<Expr> {
        let both = || [left.clone(), right.clone()];
        // A draw on the left is made whatever stands on the right.
        let may_fold =
            truth(left).is_some() || truth(right).is_some() && !Uses::of_expr(left).draws();
        match op {
            BinaryOp::And if may_fold => Some(all(both())),
            BinaryOp::Or if may_fold => Some(any(both())),
            BinaryOp::Equal | BinaryOp::NotEqual => {
                let are_equal = match (&left.kind, &right.kind) {
                    (ExprKind::Bool(first), ExprKind::Bool(second)) => first == second,
                    (
                        ExprKind::Variant { variant: first, .. },
                        ExprKind::Variant { variant: second, .. },
                    ) => first == second,
                    (ExprKind::Variant { variant, .. }, ExprKind::Name(name))
                    | (ExprKind::Name(name), ExprKind::Variant { variant, .. })
                        if !self.hiding.contains(name.as_str()) =>
                    {
                        variant == name
                    }
                    _ => return None,
                };
                Some(boolean(are_equal == (op == BinaryOp::Equal)))
            }
            _ => None,
        }
    }

    /// Folds statements that set no finite variable.
    fn fold_block(&self, block: Vec<Stmt>, values: &[usize]) -> Vec<Stmt> {
        let fold_one = |mut statement: Stmt| {
            for expr in expressions(&mut statement) {
                *expr = self.fold(expr.clone(), values);
            }
            match statement {
                Stmt::If { condition, then, otherwise } => {
                    let (then, otherwise) =
                        (self.fold_block(then, values), self.fold_block(otherwise, values));
                    match truth(&condition) {
                        Some(holds) => enclosed(if holds { then } else { otherwise }),
                        None => vec![Stmt::If { condition, then, otherwise }],
                    }
                }
                Stmt::For { variable, over, body } => {
                    vec![Stmt::For { variable, over, body: self.fold_block(body, values) }]
                }
                other => vec![other],
            }
        };
        block.into_iter().flat_map(fold_one).collect()
    }
}

/// Whether `block` itself declares a variable that other code mentions.
fn declares(block: &[Stmt], other: &Uses) -> bool {
    block.iter().any(|statement| matches!(statement, Stmt::Let { name, .. } if other.mentioned.contains(name.as_str())))
}
