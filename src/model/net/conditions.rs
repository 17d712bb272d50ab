//! The part of the firing rule that guards and arc formulas add.

use super::scope::{Checked, Scope};
use super::{ArcKind, Link, Net, Sort, Term, Tokens};
use crate::model::unique::OrderedMap;
use crate::runtime::error::Fault;

/// The guard of one transition, and those of its arcs that have formulas.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conditions {
    guard: Option<Term>,
    arcs: Vec<(usize, ArcKind, Term)>,
}

impl Net {
    /// For each transition, what [`Net::links`] leaves out, if anything.
    pub fn conditions(&self) -> Checked<Vec<Option<Conditions>>> {
        let scope = Scope::new(self)?;
        let mut all: OrderedMap<&str, Option<Conditions>> = OrderedMap::default();
        for transition in &self.transitions {
            let guard = transition.guard().map(|it| scope.compile(it, Sort::Bool)).transpose()?;
            let conditions = guard.is_some().then(|| Conditions { guard, arcs: Vec::new() });
            all.insert(transition.id.as_str(), conditions);
        }

        for arc in &self.arcs {
            let Some(formula) = &arc.formula else { continue };
            let entry = (scope.place(&arc.place)?, arc.kind, scope.compile(formula, Sort::Int)?);
            all[arc.transition.as_str()].get_or_insert_default().arcs.push(entry);
        }
        Ok(all.into_values().collect())
    }
}

impl Conditions {
    /// The transition's `links` as they are in one marking, for [`Link::fire`] to judge; or `None`
    /// if it is disabled there anyway.
    ///
    /// The guard is read only if the arcs with no formula allow the firing, capacities aside, and
    /// the weights only if the guard holds.
    pub fn resolve(&self, links: &[Link], tokens: Tokens<'_>) -> Result<Option<Vec<Link>>, Fault> {
        if links.iter().any(|link| link.fire(tokens(link.place), None).is_none())
            || !self.guard.as_ref().map_or(Ok(true), |guard| guard.holds(tokens))?
        {
            return Ok(None);
        }

        let mut links = links.to_vec();
        for (place, kind, term) in &self.arcs {
            let weight = term.int(tokens)?;
            let link = links.iter_mut().find(|link| link.place == *place);
            let link = link.unwrap_or_else(|| unreachable!("every arc has a link"));
            let sum = if *kind == ArcKind::Input { link.take } else { link.give };
            if weight < 0 || sum.checked_add(weight).is_none() {
                return Err(Fault::new(format!("an arc has the weight {weight}")));
            }
            if weight > 0 {
                link.add(*kind, weight);
            }
        }
        Ok(Some(links))
    }
}
