//! One transition's formulas, over the `NetScope` that it keeps.

use super::{ArbitratedMapping, index};
use crate::model::expr::{Argument, Expr};
use crate::model::net::formula::as_tokens;
use crate::model::net::{Arc, ArcKind, DelayFormula, Law, Link, Sort};
use crate::model::unique::OrderedMap;
use crate::transform::reservation::formulas::rewrite;
use crate::transform::reservation::table::{FormulaTable, as_bool, as_int, in_scope};

/// Puts one transition's formulas in the table, and gathers the parameters that they read.
pub(super) struct ScopeBuilder<'a> {
    pub plan: &'a ArbitratedMapping<'a>,
    pub links: &'a OrderedMap<usize, Link>,
    pub table: &'a mut FormulaTable,
    pub ints: Vec<Expr>,
    pub reals: Vec<Expr>,
}

impl ScopeBuilder<'_> {
    /// The number under which the table has this formula.
    pub fn number(&mut self, formula: &Expr, sort: Sort) -> Expr {
        let formula = rewrite(formula, &mut |expr| {
            if let Some(id) = as_tokens(expr) {
                return Some(in_scope("tokens", self.link(self.plan.place_indices[id.as_str()])));
            }
            let (sort, value) = self.plan.formulas.parameter(expr)?.clone();
            Some(match sort {
                Sort::Bool => as_bool(in_scope("ints", intern(&mut self.ints, as_int(value)))),
                Sort::Int => in_scope("ints", intern(&mut self.ints, value)),
                Sort::Real => in_scope("reals", intern(&mut self.reals, value)),
            })
        });
        self.table.add(formula, sort)
    }

    fn link(&self, place: usize) -> usize {
        self.links.get_index_of(&place).unwrap_or_else(|| unreachable!("what is read has a link"))
    }

    /// A `NetArcFormula`.
    pub fn arc(&mut self, place: usize, arc: &Arc) -> Option<Expr> {
        let kind = match arc.kind {
            ArcKind::Input => "takes",
            ArcKind::Output => "gives",
            ArcKind::Read => "reads",
            ArcKind::Inhibitor => "inhibits",
            ArcKind::Reset => return None,
        };
        let formulas = self.plan.formulas;
        let number = self.number(arc.formula.as_ref()?, Sort::Int);
        let fields = [index(self.link(place)), formulas.variant("NetArcKind", kind), number];
        Some(formulas.library.call("NetArcFormula", fields))
    }

    /// A `NetLawFormula` for a law, or one for each part of a mixture.
    pub fn laws(&mut self, delay: &DelayFormula, share: Option<&Expr>) -> Vec<Expr> {
        let (law, parameters) = match delay {
            DelayFormula::Law { law, parameters } => (law, parameters),
            DelayFormula::Mixture(parts) => {
                return parts
                    .iter()
                    .flat_map(|(share, part)| self.laws(part, Some(share)))
                    .collect();
            }
        };

        let formulas = self.plan.formulas;
        let is_form = matches!(law, Law::Interval | Law::TruncatedExponential | Law::Pareto);
        let fields = Argument::given([
            (
                "parameters",
                Some(Expr::list(parameters.iter().map(|it| self.number(it, Sort::Real)))),
            ),
            ("law", (!is_form).then(|| formulas.variant("NetLaw", law.name()))),
            ("form", is_form.then(|| formulas.variant("NetForm", law.name()))),
            ("share", share.map(|share| self.number(share, Sort::Real))),
        ]);
        vec![Expr::call(formulas.library.name("NetLawFormula"), fields)]
    }
}

/// The position of `value` in `values`, to which it is added if need be.
fn intern(values: &mut Vec<Expr>, value: Expr) -> usize {
    values.iter().position(|known| *known == value).unwrap_or_else(|| {
        values.push(value);
        values.len() - 1
    })
}
