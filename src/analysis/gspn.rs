//! What time and priority leave of the firings of a generalised stochastic Petri net (GSPN).

use super::Precedence;
use super::rule::checked;
use crate::model::Delay;
use crate::model::net::formula::places_read;
use crate::model::net::{Choice, Count, DelayFormula, Law, Net, Scope, Sort, Term};
use crate::runtime::error::Fault;

/// The rule that immediates pre-empt timed transitions, and fire one at a time.
pub(crate) struct GspnRule {
    paces: Vec<Pace>,
    precedence: Precedence,
    /// For each transition, the places that its rate or its weight reads.
    pub(super) reads: Vec<Vec<usize>>,
}

enum Pace {
    Immediate,
    /// With the formula of its rate, which may be 0.
    Exponential(Option<Term>),
}

impl GspnRule {
    /// The rule of a bound net in which exponential delays race and all else is immediate.
    pub fn of(net: &Net) -> Option<Self> {
        if !net.is_timed() || net.policy.choice != Choice::Race {
            return None;
        }

        let scope = checked(Scope::new(net));
        let mut paces = Vec::new();
        let mut reads = Vec::new();
        for transition in &net.transitions {
            let (pace, formula) = match (transition.delay, transition.delay_formula()) {
                (_, Some(DelayFormula::Law { law: Law::Exponential, parameters })) => {
                    let rate = checked(scope.compile(&parameters[0], Sort::Real));
                    (Pace::Exponential(Some(rate)), parameters.first())
                }
                (Some(Delay::Exponential { .. }), _) => (Pace::Exponential(None), None),
                _ if transition.is_immediate(true) => {
                    (Pace::Immediate, transition.weight_formula())
                }
                _ => return None,
            };

            let places = formula.into_iter().flat_map(places_read);
            reads.push(places.map(|place| checked(scope.place(place))).collect());
            paces.push(pace);
        }
        Some(Self { paces, precedence: Precedence::new(net), reads })
    }

    /// Whether every enabled transition can fire, as it can with time left out.
    pub fn is_trivial(&self) -> bool {
        self.paces.iter().all(|pace| matches!(pace, Pace::Exponential(None)))
    }

    pub(super) fn is_immediate(&self, transition: usize) -> bool {
        matches!(self.paces[transition], Pace::Immediate)
    }

    /// Those of the `enabled` transitions that can be the next to fire.
    pub(super) fn next(&self, enabled: &[usize], marking: &[Count]) -> Result<Vec<usize>, Fault> {
        let mut next: Vec<_> =
            enabled.iter().copied().filter(|&it| self.is_immediate(it)).collect();
        if !next.is_empty() {
            return self.precedence.contenders(&next, marking);
        }

        for &transition in enabled {
            let rate = match &self.paces[transition] {
                Pace::Exponential(Some(rate)) => rate.real(&|place| marking[place])?,
                _ => 1.0,
            };
            if rate > 0.0 {
                next.push(transition);
            } else if rate != 0.0 {
                return Err(Fault::new(format!("a rate is {rate}")));
            }
        }
        Ok(next)
    }
}
