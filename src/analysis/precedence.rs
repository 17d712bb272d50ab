//! Which of several transitions may fire first, by the net's policy.

use std::collections::{HashMap, HashSet};

use super::rule::{checked, places_in_conditions};
use crate::model::net::formula::places_read;
use crate::model::net::{Count, Link, Net, Priority, Scope, Sort, Term, Transition};
use crate::runtime::error::Fault;

/// The priorities and choice weights of one bound net.
pub(crate) struct Precedence {
    priority: Reach,
    /// Whether it is immediate, where that counts, and then its priority. The greater goes first.
    levels: Vec<(bool, i64)>,
    weights: Vec<Weight>,
}

/// Among which transitions a priority holds.
enum Reach {
    /// For each transition, the places that it competes for, in order.
    Rivals(Vec<Vec<usize>>),
    Global,
    /// For each transition, those directly below it.
    Order(Vec<Vec<usize>>),
}

enum Weight {
    Fixed(f64),
    Varying(Term),
}

impl Precedence {
    pub fn new(net: &Net) -> Self {
        let priority = match &net.policy.priority {
            Priority::Rivals => Reach::Rivals(contested_places(net)),
            Priority::Global => Reach::Global,
            Priority::Order(pairs) => {
                let numbers: HashMap<_, usize> =
                    net.transitions.iter().map(|it| it.id.as_str()).zip(0..).collect();
                let mut below = vec![Vec::new(); net.transitions.len()];
                for (higher, lower) in pairs {
                    below[numbers[higher.as_str()]].push(numbers[lower.as_str()]);
                }
                Reach::Order(below)
            }
        };

        let immediates_lead = matches!(priority, Reach::Global);
        let is_timed = net.is_timed();
        let levels = net.transitions.iter();
        let levels = levels.map(|it| (immediates_lead && it.is_immediate(is_timed), it.priority));

        let scope = checked(Scope::new(net));
        let weights = net.transitions.iter().map(|it| match it.weight_formula() {
            Some(formula) => Weight::Varying(checked(scope.compile(formula, Sort::Real))),
            None => Weight::Fixed(it.weight.unwrap_or(1.0)),
        });
        Self { priority, levels: levels.collect(), weights: weights.collect() }
    }

    pub fn weight(&self, transition: usize, marking: &[Count]) -> Result<f64, Fault> {
        match &self.weights[transition] {
            Weight::Fixed(weight) => Ok(*weight),
            Weight::Varying(term) => match term.real(&|place| marking[place])? {
                weight @ 0.0..f64::INFINITY => Ok(weight),
                weight => Err(Fault::new(format!("a choice weight is {weight}"))),
            },
        }
    }

    /// Whether only one of the two fires at first, if both are due.
    pub fn compete(&self, one: usize, other: usize) -> bool {
        let Reach::Rivals(places) = &self.priority else { return true };
        places[one].iter().any(|place| places[other].binary_search(place).is_ok())
    }

    /// Whether `higher` has priority over `lower`.
    pub fn outranks(&self, higher: usize, lower: usize) -> bool {
        let Reach::Order(below) = &self.priority else {
            return self.levels[higher] > self.levels[lower] && self.compete(higher, lower);
        };

        let mut pending = below[higher].clone();
        let mut seen = HashSet::new();
        while let Some(next) = pending.pop().filter(|_| !seen.contains(&lower)) {
            if seen.insert(next) {
                pending.extend(&below[next]);
            }
        }
        seen.contains(&lower)
    }

    /// Those of `due` that have a chance to fire first.
    pub fn contenders(&self, due: &[usize], marking: &[Count]) -> Result<Vec<usize>, Fault> {
        let mut highest = Vec::new();
        for &transition in due {
            if !due.iter().any(|&other| self.outranks(other, transition)) {
                highest.push((transition, self.weight(transition, marking)?));
            }
        }

        // A weight of 0 loses to any other, and to an earlier one of 0.
        let has_a_chance = |&&(transition, weight): &&(usize, f64)| {
            let beats_it = |&(other, others_weight): &(usize, f64)| {
                (others_weight > 0.0 || other < transition) && self.compete(other, transition)
            };
            weight > 0.0 || !highest.iter().any(beats_it)
        };
        Ok(highest.iter().filter(has_a_chance).map(|&(transition, _)| transition).collect())
    }
}

/// For each transition, the places at which another's firing can spoil its own, or the reverse.
fn contested_places(net: &Net) -> Vec<Vec<usize>> {
    let links = net.links();
    let mut can_block: Vec<_> = net.places.iter().map(|place| place.capacity.is_some()).collect();
    for link in links.iter().flatten() {
        can_block[link.place] |= link.inhibit.is_some() || link.reset;
    }
    let read = places_in_conditions(net);
    for &place in read.iter().flatten() {
        can_block[place] = true;
    }

    let is_contested = |link: &&Link| can_block[link.place] || link.take.max(link.read) > 0;
    let scope = checked(Scope::new(net));
    let own = |((transition, links), mut places): ((&Transition, &Vec<Link>), Vec<usize>)| {
        let mut formulas = transition.delay_formula().map(|it| it.formulas()).unwrap_or_default();
        formulas.extend(transition.weight_formula());
        let watched = formulas.into_iter().flat_map(places_read).map(|it| checked(scope.place(it)));
        places.extend(watched.filter(|&place| can_block[place]));
        places.extend(links.iter().filter(is_contested).map(|link| link.place));
        places.sort_unstable();
        places
    };
    net.transitions.iter().zip(&links).zip(read).map(own).collect()
}
