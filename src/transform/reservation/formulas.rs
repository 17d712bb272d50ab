//! A net's parameters as those of its coupled model, and the arguments that are made from them.
//!
//! A model's defaults are constants. So a parameter whose default reads another is none of the
//! coupled model's, and its default is written out wherever it is read.

use super::{Library, count};
use crate::model::Delay;
use crate::model::devs::Variable;
use crate::model::expr::{Argument, Expr, ExprKind, Type};
use crate::model::net::formula::{as_tokens, reads_marking};
use crate::model::net::{DelayFormula, Law, Net, Place, Scope, Sort, Transition};
use crate::model::unique::OrderedMap;
use crate::model::visit::{EachExpr, Visitor, VisitorMut};
use crate::runtime::nets::delay::FIELDS;

pub(super) struct Formulas<'a> {
    pub library: &'a Library,
    /// The parameters that stay such, each with a literal default or none.
    free: Vec<Variable>,
    /// Every parameter, with its sort and its value over the free ones.
    values: OrderedMap<&'a str, (Sort, Expr)>,
    /// The delay of every transition, in a net with no timing.
    common_delay: Option<Delay>,
}

impl<'a> Formulas<'a> {
    /// The net must have passed `check::net`.
    pub fn new(net: &'a Net, library: &'a Library, delay: Delay) -> Self {
        let common_delay = (!net.is_timed()).then_some(delay);
        let mut formulas =
            Self { library, free: Vec::new(), values: OrderedMap::default(), common_delay };
        if !net.parameters.is_empty() {
            let scope = Scope::new(net).unwrap_or_else(|_| unreachable!("the net is checked"));
            net.parameters.iter().for_each(|parameter| formulas.declare(parameter, &scope));
        }
        formulas
    }

    fn declare(&mut self, parameter: &'a Variable, scope: &Scope<'_>) {
        let name = parameter.name.as_str();
        let sort = scope.parameter(name).unwrap_or_else(|| unreachable!("it is of this net"));
        let value = match &parameter.value {
            Some(default) if self.reads_parameter(default) => match scope.infer(default) {
                Ok((_, Sort::Int)) if sort == Sort::Real => {
                    Expr::call("real", [Argument::positional(self.fixed(default))])
                }
                _ => self.fixed(default),
            },
            default => {
                let value = default.as_ref().and_then(|it| scope.constant(it, sort).ok());
                self.free
                    .push(Variable { value: value.map(|it| it.literal()), ..parameter.clone() });
                Expr::name(name)
            }
        };
        self.values.insert(name, (sort, value));
    }

    fn reads_parameter(&self, formula: &Expr) -> bool {
        let mut reads = false;
        EachExpr(&mut |expr| reads |= self.parameter(expr).is_some()).visit_expr(formula);
        reads
    }

    /// If the whole formula is a parameter: its sort, and its value over the free ones.
    pub fn parameter(&self, formula: &Expr) -> Option<&(Sort, Expr)> {
        let ExprKind::Name(name) = &formula.kind else { return None };
        self.values.get(name.as_str())
    }

    /// The parameters of the coupled model.
    pub fn parameters(&self) -> Vec<Variable> {
        let delay = self.common_delay.filter(|_| self.takes_delay()).map(|delay| Variable {
            name: "delay".into(),
            doc: None,
            ty: Type::named(self.library.name("NetDelay")),
            value: Some(self.literal_delay(delay)),
        });
        self.free.iter().cloned().chain(delay).collect()
    }

    fn takes_delay(&self) -> bool {
        self.common_delay.is_some() && !self.values.contains_key("delay")
    }

    pub fn is_timed(&self) -> bool {
        self.common_delay.is_none()
    }

    /// A formula that does not read the marking, over the free parameters.
    pub fn fixed(&self, formula: &Expr) -> Expr {
        rewrite(formula, &mut |expr| self.parameter(expr).map(|(_, value)| value.clone()))
    }

    /// A count that is checked as the model is built, since the parameters may be set only then.
    pub fn at_least(&self, count: &Expr, least: Expr, what: String) -> Expr {
        self.library.call("net_at_least", [self.fixed(count), least, Expr::string(&what)])
    }

    pub fn tokens(&self, place: &Place) -> Option<Expr> {
        let Some(formula) = place.tokens_formula() else { return count(place.tokens) };
        Some(self.at_least(formula, Expr::int(0), format!("the marking of `{}`", place.id)))
    }

    pub fn capacity(&self, place: &Place) -> Option<Expr> {
        let literal = place.capacity.map(Expr::int);
        if place.formulas.is_none() {
            return literal;
        }

        let capacity = place.capacity_formula().or(literal.as_ref())?;
        let tokens = place.tokens_formula().map_or(Expr::int(place.tokens), |it| self.fixed(it));
        Some(self.at_least(capacity, tokens, format!("the capacity of `{}`", place.id)))
    }

    /// The choice weight, unless it reads the marking.
    pub fn weight(&self, transition: &Transition) -> Option<Expr> {
        match transition.weight_formula() {
            None => transition.weight.map(Expr::real),
            Some(formula) if reads_marking(formula) => None,
            Some(formula) => Some(self.library.call("net_weight", [self.fixed(formula)])),
        }
    }

    /// The transition's `NetDelay`, unless it is immediate or has a delay that no such record holds.
    pub fn delay(&self, transition: &Transition) -> Option<Expr> {
        if self.takes_delay() {
            return Some(Expr::name("delay"));
        }
        let Some(formula) = transition.delay_formula() else {
            return transition.delay.or(self.common_delay).map(|it| self.literal_delay(it));
        };

        let DelayFormula::Law { law, parameters } = formula else { return None };
        if formula.is_general() || parameters.iter().any(reads_marking) {
            return None;
        }
        let fixed = |at: usize| self.fixed(&parameters[at]);
        Some(match law {
            Law::Exponential => self.library.call("net_rate", [fixed(0)]),
            Law::Interval => self.library.call("net_interval", [fixed(0), fixed(1)]),
            _ => self.net_delay(law.name(), (0..parameters.len()).map(fixed)),
        })
    }

    /// A `NetDelay`. It has no law for an interval, which is drawn from as [`Delay`] describes.
    fn literal_delay(&self, delay: Delay) -> Expr {
        let (law, parameters) = match delay {
            Delay::Interval { earliest, latest: None, .. } => ("exponential", vec![1.0, earliest]),
            Delay::Interval { earliest, latest: Some(latest), .. } if earliest == latest => {
                ("constant", vec![earliest])
            }
            Delay::Interval { earliest, latest: Some(latest), .. } => {
                ("uniform", vec![earliest, latest])
            }
            _ => delay.law(),
        };
        self.net_delay(law, parameters.into_iter().map(Expr::real))
    }

    fn net_delay(&self, law: &str, parameters: impl ExactSizeIterator<Item = Expr>) -> Expr {
        let mut fields = vec![Argument::named("law", self.variant("NetLaw", law))];
        fields.reserve_exact(parameters.len());
        fields.extend(
            FIELDS.into_iter().zip(parameters).map(|(field, it)| Argument::named(field, it)),
        );
        Expr::call(self.library.name("NetDelay"), fields)
    }

    /// A variant of one of the library's enums, which a parameter of its name would hide.
    pub fn variant(&self, of: &str, variant: &str) -> Expr {
        if self.values.contains_key(variant) {
            ExprKind::Variant { of: self.library.name(of).into(), variant: variant.into() }.into()
        } else {
            Expr::name(variant)
        }
    }
}

/// A formula with each part replaced for which `replace` gives something. The id within
/// `tokens(id)` is no part.
pub(super) fn rewrite(formula: &Expr, replace: &mut dyn FnMut(&Expr) -> Option<Expr>) -> Expr {
    struct Rewriter<'a>(&'a mut dyn FnMut(&Expr) -> Option<Expr>);

    impl VisitorMut for Rewriter<'_> {
        fn visit_expr(&mut self, expr: &mut Expr) {
            match (self.0)(expr) {
                Some(new) => *expr = new,
                None if as_tokens(expr).is_some() => {}
                None => self.walk_expr(expr),
            }
        }
    }

    let mut formula = formula.clone();
    Rewriter(replace).visit_expr(&mut formula);
    formula
}
