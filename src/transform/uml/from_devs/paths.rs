//! The paths through a rule in one state, found by running it on the finite variables alone.

use super::fold::{Specialiser, Valuation};
use crate::model::expr::{Expr, ExprKind, Stmt};
use crate::transform::uml::code::{boolean, equal, not, truth};
use crate::transform::uml::uses::Uses;

/// The most paths through one rule in one state.
const MOST_PATHS: usize = 64;

const TOO_MANY_BRANCHES: &str = "too many branches set it";
const NEEDS_LOCAL: &str = "its next value depends on a local variable";

/// A finite variable that has to stay an attribute, and why.
pub(super) struct Obstacle {
    pub variable: usize,
    pub cause: &'static str,
}

/// One path through a rule.
pub(super) struct Path {
    /// What must hold at the start for this path to be taken.
    pub conditions: Vec<Expr>,
    pub effect: Vec<Stmt>,
    pub end: PathEnd,
}

pub(super) enum PathEnd {
    State(Valuation),
    /// A condition that depends on the effect so far, and the paths on if it holds and if not.
    Choice(Expr, Box<[Path; 2]>),
}

/// The paths through `body`. Their conditions exclude each other and cover every case.
pub(super) fn paths(
    specialiser: &Specialiser<'_>,
    body: &[Stmt],
    values: &Valuation,
    is_timed: bool,
) -> Result<Vec<Path>, Obstacle> {
    let start = Prefix {
        values: values.clone(),
        conditions: Vec::new(),
        effect: Vec::new(),
        rest: body.iter().rev().cloned().collect(),
        is_past_choice: false,
    };
    PathFinder { specialiser, is_timed, budget: MOST_PATHS }.complete(start)
}

/// A path as far as it has come.
#[derive(Clone)]
struct Prefix {
    values: Valuation,
    conditions: Vec<Expr>,
    effect: Vec<Stmt>,
    /// The statements still to run, the next one last.
    rest: Vec<Stmt>,
    is_past_choice: bool,
}

impl Prefix {
    fn run_next(&mut self, block: Vec<Stmt>) {
        self.rest.extend(block.into_iter().rev());
    }
}

/// An `if` that sets a finite variable.
struct Branching {
    variable: usize,
    condition: Expr,
    then: Vec<Stmt>,
    otherwise: Vec<Stmt>,
}

struct PathFinder<'a> {
    specialiser: &'a Specialiser<'a>,
    /// Whether the rule is an `after` rule.
    is_timed: bool,
    /// How many more times a path may split.
    budget: usize,
}

impl PathFinder<'_> {
    /// All the paths that start with `prefix`.
    fn complete(&mut self, mut prefix: Prefix) -> Result<Vec<Path>, Obstacle> {
        while let Some(statement) = prefix.rest.pop() {
            let uses = Uses::of(std::slice::from_ref(&statement));
            let Some(mut branching) = self.run(statement, &uses, &mut prefix)? else { continue };

            // A branch and the rest become one block, where its locals would hide the rest's.
            let later = Uses::of(&prefix.rest);
            if declares(&branching.then, &later) || declares(&branching.otherwise, &later) {
                return Err(Obstacle { variable: branching.variable, cause: NEEDS_LOCAL });
            }

            branching.condition = self.specialiser.fold(branching.condition, &prefix.values);
            match truth(&branching.condition) {
                Some(true) => prefix.run_next(branching.then),
                Some(false) => prefix.run_next(branching.otherwise),
                None => return self.split(prefix, branching, [&uses, &later]),
            }
        }

        let Prefix { values, conditions, effect, .. } = prefix;
        Ok(vec![Path { conditions, effect, end: PathEnd::State(values) }])
    }

    /// Adds a statement to the prefix, unless the next state depends on a condition in it.
    fn run(
        &self,
        statement: Stmt,
        uses: &Uses,
        prefix: &mut Prefix,
    ) -> Result<Option<Branching>, Obstacle> {
        let specialiser = self.specialiser;
        let changed = specialiser.finite.iter().position(|known| uses.changed.contains(known.name));
        let Some(variable) = changed else {
            prefix.effect.extend(specialiser.fold_statement(statement, &prefix.values));
            return Ok(None);
        };

        match statement {
            Stmt::If { condition, then, otherwise } => {
                Ok(Some(Branching { variable, condition, then, otherwise }))
            }
            Stmt::Assign { target, op: None, value } => {
                let value = specialiser.fold(value, &prefix.values);
                let Some(known) = specialiser.value_of(variable, &value) else {
                    return self.by_cases(variable, &target, value).map(Some);
                };
                prefix.values[variable] = known;
                Ok(None)
            }
            _ => Err(Obstacle { variable, cause: "it is set in a loop" }),
        }
    }

    /// Follows both branches. `ahead` is what the `if` and the statements after it use.
    fn split(
        &mut self,
        prefix: Prefix,
        Branching { variable, condition, then, otherwise }: Branching,
        ahead: [&Uses; 2],
    ) -> Result<Vec<Path>, Obstacle> {
        let obstacle = |cause| Obstacle { variable, cause };
        self.budget = self.budget.checked_sub(1).ok_or(obstacle(TOO_MANY_BRANCHES))?;

        // The condition can be a guard if it has the same value before the effect so far.
        // Otherwise a choice has to test it.
        let tested = Uses::of_expr(&condition);
        let is_guard = !prefix.is_past_choice
            && tested.mentioned.is_disjoint(&Uses::of(&prefix.effect).changed)
            && !tested.draws
            && (!self.is_timed || tested.is_timeless());

        // The locals of one effect are seen by no guard, and by no effect after a choice.
        let needs_local = |code: &Uses| declares(&prefix.effect, code);
        if needs_local(&tested) || !is_guard && ahead.into_iter().any(needs_local) {
            return Err(obstacle(NEEDS_LOCAL));
        }

        let mut paths = Vec::new();
        for (term, block) in [(condition.clone(), then), (not(condition.clone()), otherwise)] {
            let mut branch = prefix.clone();
            branch.run_next(block);
            if is_guard {
                branch.conditions.push(term);
            } else {
                branch.effect.clear();
                branch.is_past_choice = true;
            }
            paths.extend(self.complete(branch)?);
        }

        // Past a choice nothing is a guard, so each branch has given one path.
        if !is_guard && let (Some(second), Some(first)) = (paths.pop(), paths.pop()) {
            let end = PathEnd::Choice(condition, Box::new([first, second]));
            paths.push(Path { conditions: prefix.conditions, effect: prefix.effect, end });
        }
        Ok(paths)
    }

    /// The assignment of an unknown value, as an `if` that assigns simpler ones.
    fn by_cases(&self, variable: usize, target: &Expr, value: Expr) -> Result<Branching, Obstacle> {
        let finite = &self.specialiser.finite[variable];
        let set = |value: Expr| vec![Stmt::Assign { target: target.clone(), op: None, value }];
        let branching =
            |condition, then, otherwise| Branching { variable, condition, then, otherwise };

        if let ExprKind::If { condition, then, otherwise } = value.kind {
            return Ok(branching(*condition, set(*then), set(*otherwise)));
        }
        let Some(of) = finite.of else {
            return Ok(branching(value, set(boolean(true)), set(boolean(false))));
        };

        // Each case evaluates the value again, which would repeat a draw.
        if of.variants.len() > MOST_PATHS || Uses::of_expr(&value).draws {
            return Err(Obstacle { variable, cause: TOO_MANY_BRANCHES });
        }
        let is_variable =
            matches!(&value.kind, ExprKind::Name(name) if !of.variants.contains(name));
        let is_case = |case: usize| {
            if is_variable {
                equal(value.clone(), finite.constant(case))
            } else {
                equal(finite.constant(case), value.clone())
            }
        };

        let last = of.variants.len() - 1;
        let mut otherwise = set(finite.constant(last));
        for case in (1..last).rev() {
            let then = set(finite.constant(case));
            otherwise = vec![Stmt::If { condition: is_case(case), then, otherwise }];
        }
        Ok(branching(is_case(0), set(finite.constant(0)), otherwise))
    }
}

/// Whether `block` itself declares a variable that other code mentions.
fn declares(block: &[Stmt], other: &Uses) -> bool {
    block.iter().any(|statement| match statement {
        Stmt::Let { name, .. } => other.mentioned.contains(name.as_str()),
        _ => false,
    })
}
