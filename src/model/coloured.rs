//! Coloured nets over finite sorts, which `transform::unfold` turns into plain ones.

use std::collections::BTreeMap;

use super::expr::{Expr, ExprKind};
use super::net::formula::apply;
use super::net::{Count, Net};
use super::visit::{EachExpr, Visitor};

/// A net as a file gives it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AnyNet {
    /// With colours, this gives the graph and the timing, and its counts are not used. Its
    /// formulas may read a [`Slot`], and `tokens(p)` counts all the colours of `p`. Only a place of
    /// one colour may have formulas, for itself or on its arcs.
    pub net: Net,
    pub colours: Option<Colours>,
}

/// The colours of a net, listed in the order of its places and arcs.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Colours {
    pub sorts: Vec<Sort>,
    pub variables: Vec<Variable>,
    /// For each place, the colours that it can hold.
    pub domains: Vec<Domain>,
    /// For each place, the multiset that it starts with.
    pub markings: Vec<Term>,
    pub inscriptions: Vec<Inscription>,
    /// By the index of the transition.
    pub guards: BTreeMap<usize, Term>,
}

/// What an arc moves or tests.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Inscription {
    /// A multiset, which applies colour by colour.
    Tokens(Term),
    /// The weight of an inhibitor arc that counts the tokens of all colours together.
    Total(Count),
    /// Of each colour, as many as the place with this index holds. The two have one domain.
    Marking(usize),
}

/// An index into [`Colours::sorts`].
pub(crate) type SortId = usize;

/// A product of one or more sorts. Nested products are flattened.
pub(crate) type Domain = Vec<SortId>;

/// A finite, ordered set of colours, which is never empty.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sort {
    Dot,
    Bool,
    /// Both ends are included.
    Range {
        start: i64,
        end: i64,
    },
    Enumeration(Vec<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variable {
    /// Orders variables as they were declared.
    pub rank: usize,
    pub domain: Domain,
}

/// A colour, a multiset, a number or a truth value. A colour also serves as a multiset of one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Constant {
        sort: SortId,
        index: usize,
    },
    Integer(i64),
    /// An index into [`Colours::variables`].
    Variable(usize),
    /// One of each colour.
    All(Domain),
    Apply(Operator, Vec<Term>),
    /// A number or a truth value, from literals and slots alone.
    Formula(Box<Expr>),
}

/// A colour as a formula reads it: as its index in its sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    /// An index into [`Colours::variables`].
    Variable(usize),
    /// A position in the tuple that an [`Operator::Filter`] is testing.
    Component(usize),
}

impl Slot {
    pub fn formula(self) -> Expr {
        let (function, index) = match self {
            Self::Variable(index) => ("variable", index),
            Self::Component(index) => ("component", index),
        };
        apply(function, [Expr::int(index as i64)])
    }

    /// The inverse of [`formula`](Self::formula).
    pub fn of(formula: &Expr) -> Option<Self> {
        let ExprKind::Call { function, arguments } = &formula.kind else { return None };
        match (function.as_str(), &arguments.first()?.value.kind) {
            ("variable", &ExprKind::Int(index)) => Some(Self::Variable(index as usize)),
            ("component", &ExprKind::Int(index)) => Some(Self::Component(index as usize)),
            _ => None,
        }
    }

    /// The variables that a formula reads, with repeats.
    pub fn variables(formula: &Expr) -> Vec<usize> {
        let mut found = Vec::new();
        let mut note = |part: &Expr| {
            if let Some(Self::Variable(index)) = Self::of(part) {
                found.push(index);
            }
        };
        EachExpr(&mut note).visit_expr(formula);
        found
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    /// Of multisets, this is their product.
    Tuple,
    /// Wraps around, as does `Previous`.
    Next(SortId),
    Previous(SortId),
    /// The colour of this sort whose index is that of the first later operand to hold the first.
    PartOf(SortId),
    /// The colour of this sort that has the operand as its index.
    ColourAt(SortId),
    /// The tuples of the first operand for which the second holds.
    Filter,
    Add,
    /// Stops at zero.
    Subtract,
    /// A number times the sum of the other operands.
    Scale,
    Cardinality,
    /// How often the first operand holds the second.
    CardinalityOf,
    /// Whether the first operand holds all of the second.
    Contains,
    And,
    Or,
    Not,
    Imply,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Quotient,
    Remainder,
}

impl Sort {
    /// The number of colours, or `usize::MAX` if there are more.
    pub fn size(&self) -> usize {
        match self {
            Sort::Dot => 1,
            Sort::Bool => 2,
            Sort::Range { start, end } if start > end => 0,
            Sort::Range { start, end } => usize::try_from(end.abs_diff(*start))
                .map_or(usize::MAX, |gap| gap.saturating_add(1)),
            Sort::Enumeration(names) => names.len(),
        }
    }
}

impl Colours {
    /// The number of colours, or `usize::MAX` if there are more.
    pub fn size(&self, domain: &[SortId]) -> usize {
        domain.iter().fold(1, |size, &sort| size.saturating_mul(self.sorts[sort].size()))
    }
}

impl Term {
    /// The deepest that a term may nest.
    pub const MOST_DEPTH: usize = 500;

    /// A formula as a term, in the form that is quickest to evaluate.
    pub fn of_formula(formula: Expr) -> Term {
        match formula.kind {
            ExprKind::Int(value) => Term::Integer(value),
            _ => Term::Formula(Box::new(formula)),
        }
    }

    pub fn times(self, count: Count) -> Term {
        Term::Apply(Operator::Scale, vec![Term::Integer(count), self])
    }
}
