//! Two nets of different form, compared by what they can do and by what else they say.

mod attributes;
mod firing;

use std::collections::{BTreeSet, HashMap};

use super::round_trip::Finding;
use crate::model::Name;
use crate::model::expr::{Expr, ExprKind};
use crate::model::net::formula::{as_tokens, number, tokens};
use crate::model::net::{Net, Place, Transition};
use crate::model::visit::VisitorMut;

pub(super) fn compare(ours: &Net, theirs: &Net) -> Finding {
    let (our_count, their_count) = (ours.transitions.len(), theirs.transitions.len());
    if our_count != their_count {
        return Finding::differs(format!("{our_count} transitions come back as {their_count}"));
    }

    let (our_bound, their_bound) = (ours.bound().ok(), theirs.bound().ok());
    let written = Pairing::new(ours, theirs);
    let bound = our_bound.as_deref().zip(their_bound.as_deref());
    let bound = bound.map(|(ours, theirs)| Pairing::new(ours, theirs));

    // Where the parameters survive, the nets must agree for all their values, and so as written.
    let lost_parameters = written.lost_parameters();
    let general = match &bound {
        Some(bound) if ours.parameters.is_empty() || !lost_parameters.is_empty() => bound,
        _ => &written,
    };

    let mut finding = firing::compare(bound.as_ref(), general);
    finding.losses.extend(attributes::loss("the parameter", &lost_parameters));
    finding.losses.extend(attributes::losses(general));
    finding
}

/// A net and its copy, which have as many transitions, with the partner of each of our nodes.
struct Pairing<'a> {
    ours: &'a Net,
    theirs: &'a Net,
    transitions: Vec<usize>,
    /// The copy may lack a place, or have more: a capacity can be written as a further place.
    places: Vec<Option<usize>>,
    /// What the copy calls each of our places.
    place_ids: HashMap<&'a str, &'a Name>,
}

impl<'a> Pairing<'a> {
    fn new(ours: &'a Net, theirs: &'a Net) -> Self {
        let places = |net: &'a Net| Vec::from_iter(net.places.iter().map(|it| &it.id));
        let transitions = |net: &'a Net| Vec::from_iter(net.transitions.iter().map(|it| &it.id));

        let places = partners(&places(ours), &places(theirs));
        let transitions = partners(&transitions(ours), &transitions(theirs));
        let place_ids = (ours.places.iter().zip(&places))
            .filter_map(|(place, &at)| Some((place.id.as_str(), &theirs.places[at?].id)))
            .collect();
        let transitions = transitions.into_iter().flatten().collect();
        Self { ours, theirs, transitions, places, place_ids }
    }

    fn transitions(&self) -> impl Iterator<Item = (&'a Transition, &'a Transition)> {
        let theirs = self.transitions.iter().map(|&at| &self.theirs.transitions[at]);
        self.ours.transitions.iter().zip(theirs)
    }

    fn places(&self) -> impl Iterator<Item = (&'a Place, Option<&'a Place>)> {
        let theirs = self.places.iter().map(|at| at.map(|at| &self.theirs.places[at]));
        self.ours.places.iter().zip(theirs)
    }

    /// Those that the copy lacks, or has with another type or default.
    fn lost_parameters(&self) -> Vec<&'a Name> {
        let lost = self.ours.parameters.iter().filter(|ours| {
            !self.theirs.parameters.iter().any(|theirs| {
                (&ours.name, &ours.ty) == (&theirs.name, &theirs.ty)
                    && self.same_formula(ours.value.as_ref(), theirs.value.as_ref())
            })
        });
        lost.map(|parameter| &parameter.name).collect()
    }

    /// Whether two formulas, or the want of them, differ at most in the ids of places and in the
    /// spelling of numbers.
    fn same_formula(&self, ours: Option<&Expr>, theirs: Option<&Expr>) -> bool {
        let respelt = |formula: Option<&Expr>, place_ids| {
            let mut formula = formula?.clone();
            Respelling { place_ids }.visit_expr(&mut formula);
            Some(formula)
        };
        let unchanged = HashMap::new();
        respelt(ours, &self.place_ids) == respelt(theirs, &unchanged)
    }
}

struct Respelling<'a> {
    place_ids: &'a HashMap<&'a str, &'a Name>,
}

impl VisitorMut for Respelling<'_> {
    fn visit_expr(&mut self, expr: &mut Expr) {
        if let Some(place) = as_tokens(expr) {
            *expr = tokens(self.place_ids.get(place.as_str()).copied().unwrap_or(place).clone());
        } else if let Some(value) = number(expr) {
            expr.kind = ExprKind::Real(value);
        } else {
            self.walk_expr(expr);
        }
    }
}

/// For each of our nodes, the one of theirs with the same id; those left over pair off in order.
fn partners(ours: &[&Name], theirs: &[&Name]) -> Vec<Option<usize>> {
    let mut theirs: HashMap<_, _> = theirs.iter().map(|id| id.as_str()).zip(0..).collect();
    let by_id: Vec<_> = ours.iter().map(|id| theirs.remove(id.as_str())).collect();

    let mut left_over = theirs.into_values().collect::<BTreeSet<_>>().into_iter();
    by_id.into_iter().map(|partner| partner.or_else(|| left_over.next())).collect()
}
