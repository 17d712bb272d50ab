//! A coloured net to a plain one: a place for each colour, a transition for each binding.
//!
//! The result is first worked out as indices, so that a net which is too large is refused before
//! any of its names is made.

mod assemble;
mod evaluate;

use std::collections::{BTreeSet, HashMap};

use self::evaluate::{Evaluator, Fault};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::net::BAD_COLOUR;
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report};
use crate::model::Name;
use crate::model::coloured::{AnyNet, Colours, Inscription, Operator, Term};
use crate::model::net::{Arc, ArcKind, Count, Net};

/// The evaluation steps allowed for each node or arc of the limit. Without such a bound, a guard
/// that is seldom true could keep the search going for ever.
const STEPS_PER_ELEMENT: usize = 128;

/// Unfolds a net, if it has colours, into one of at most `limit` places, transitions and arcs.
pub(crate) fn unfold(any: AnyNet, limit: usize, report: &mut Report) -> Outcome<Net> {
    let AnyNet { net, colours } = any;
    let Some(colours) = colours else { return Ok(net) };
    let steps = limit.saturating_mul(STEPS_PER_ELEMENT).max(1 << 20);
    let mut unfolder = Unfolder {
        net: &net,
        colours: &colours,
        evaluator: Evaluator::new(&colours, steps),
        limit,
        room: limit,
        plan: Plan::default(),
    };
    let unfolded =
        unfolder.plan().and_then(|()| assemble::assemble(&net, &colours, &unfolder.plan, limit));
    unfolded.map_err(|diagnostic| report.error(diagnostic))
}

/// The unfolded net, in terms of the coloured one.
#[derive(Default)]
struct Plan {
    /// For each coloured place, the index and count of each colour that it starts with.
    markings: Vec<Vec<(usize, Count)>>,
    /// For each coloured transition, its variables.
    variables: Vec<Vec<usize>>,
    modes: Vec<Mode>,
    /// The coloured places whose tokens some arc counts together.
    counted: BTreeSet<usize>,
}

/// A transition under one binding.
struct Mode {
    transition: usize,
    /// The index of each variable's colour.
    binding: Vec<usize>,
    flows: Vec<Flow>,
}

/// What one coloured arc does under one binding.
struct Flow {
    place: usize,
    kind: ArcKind,
    tokens: Vec<(usize, Count)>,
    /// The weight of an arc that tests all colours together, and then has no `tokens`.
    total: Option<Count>,
}

/// An arc of one transition, with the index of its place and its inscription.
type Inscribed<'a> = (&'a Arc, usize, &'a Inscription);

struct Unfolder<'a> {
    net: &'a Net,
    colours: &'a Colours,
    evaluator: Evaluator<'a>,
    limit: usize,
    /// How many more nodes and arcs there may be.
    room: usize,
    plan: Plan,
}

impl<'a> Unfolder<'a> {
    fn plan(&mut self) -> Result<(), Diagnostic> {
        let (net, colours) = (self.net, self.colours);
        for (place, domain) in net.places.iter().zip(&colours.domains) {
            self.take_room(colours.size(domain), &place.id)?;
        }
        for ((place, domain), marking) in
            net.places.iter().zip(&colours.domains).zip(&colours.markings)
        {
            let tokens = match variables([marking]).is_empty() {
                true => self.evaluator.tokens(marking, domain),
                false => Err(Fault::Meaningless("uses a variable")),
            };
            let tokens =
                tokens.map_err(|fault| self.explain(fault, "the marking of", &place.id))?;
            self.plan.markings.push(tokens);
        }
        let places: HashMap<&str, usize> =
            net.places.iter().enumerate().map(|(at, place)| (place.id.as_str(), at)).collect();
        let mut arcs: HashMap<&str, Vec<Inscribed<'a>>> = HashMap::new();
        for (arc, inscription) in net.arcs.iter().zip(&colours.inscriptions) {
            let place = places[arc.place.as_str()];
            arcs.entry(arc.transition.as_str()).or_default().push((arc, place, inscription));
        }
        for (index, transition) in net.transitions.iter().enumerate() {
            self.transition(index, arcs.get(transition.id.as_str()).map_or(&[], Vec::as_slice))?;
        }
        Ok(())
    }

    /// Searches the bindings depth first, testing each part of the guard as early as it can be.
    fn transition(&mut self, index: usize, arcs: &[Inscribed<'a>]) -> Result<(), Diagnostic> {
        let (id, colours) = (&self.net.transitions[index].id, self.colours);
        let guard = colours.guards.get(&index);
        let terms = arcs.iter().filter_map(|(_, _, inscription)| match inscription {
            Inscription::Tokens(term) => Some(term),
            Inscription::Total(_) => None,
        });
        let mut order: Vec<usize> = variables(terms.chain(guard)).into_iter().collect();
        order.sort_by_key(|&variable| colours.variables[variable].rank);
        let sizes: Vec<usize> =
            order.iter().map(|&v| colours.size(&colours.variables[v].domain)).collect();
        if guard.is_none()
            && sizes.iter().fold(1, |all: usize, n| all.saturating_mul(*n)) > self.room
        {
            return Err(self.too_large(id));
        }
        // `tests[n]` can be decided once the first `n` variables are bound.
        let depths: HashMap<usize, usize> = order.iter().copied().zip(1..).collect();
        let mut tests = vec![Vec::new(); order.len() + 1];
        for test in conjuncts(guard) {
            tests[variables([test]).iter().map(|v| depths[v]).max().unwrap_or(0)].push(test);
        }
        let mut binding = Vec::new();
        loop {
            let passed = self
                .passes(&tests[binding.len()])
                .map_err(|fault| self.explain(fault, "the guard of", id))?;
            if passed && binding.len() < order.len() {
                binding.push(0);
            } else {
                if passed {
                    self.mode(index, &binding, arcs)?;
                }
                while binding.last().is_some_and(|last| last + 1 == sizes[binding.len() - 1]) {
                    binding.pop();
                }
                let Some(last) = binding.last_mut() else { break };
                *last += 1;
            }
            self.evaluator.binding[order[binding.len() - 1]] = binding[binding.len() - 1];
        }
        self.plan.variables.push(order);
        Ok(())
    }

    fn passes(&mut self, tests: &[&Term]) -> Result<bool, Fault> {
        self.evaluator.spend(1)?;
        for test in tests {
            if !self.evaluator.holds(test)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn mode(
        &mut self,
        transition: usize,
        binding: &[usize],
        arcs: &[Inscribed<'a>],
    ) -> Result<(), Diagnostic> {
        let id = &self.net.transitions[transition].id;
        // A binding of very many variables is as large as several nodes.
        self.take_room(1 + binding.len() / 32, id)?;
        let mut flows = Vec::new();
        for &(arc, place, inscription) in arcs {
            let term = match *inscription {
                Inscription::Tokens(ref term) => term,
                Inscription::Total(weight) => {
                    self.take_room(1, id)?;
                    self.plan.counted.insert(place);
                    flows.push(Flow {
                        place,
                        kind: arc.kind,
                        tokens: Vec::new(),
                        total: Some(weight),
                    });
                    continue;
                }
            };
            let domain = &self.colours.domains[place];
            let mut tokens = self.evaluator.tokens(term, domain).map_err(|fault| {
                self.explain(fault, &format!("the arc between `{id}` and"), &arc.place)
            })?;
            if arc.kind == ArcKind::Reset {
                tokens = (0..self.colours.size(domain)).map(|colour| (colour, 1)).collect();
            }
            self.take_room(tokens.len(), id)?;
            if !tokens.is_empty() {
                flows.push(Flow { place, kind: arc.kind, tokens, total: None });
            }
        }
        self.plan.modes.push(Mode { transition, binding: binding.to_vec(), flows });
        Ok(())
    }

    fn take_room(&mut self, elements: usize, node: &Name) -> Result<(), Diagnostic> {
        self.room = self.room.checked_sub(elements).ok_or_else(|| self.too_large(node))?;
        Ok(())
    }

    fn too_large(&self, node: &Name) -> Diagnostic {
        let message = format!(
            "unfolding `{node}` takes the net past the limit of {} places, transitions and arcs",
            self.limit
        );
        Diagnostic::new(LIMIT, message).at(&node.span).help(Limit::Unfolding.hint())
    }

    fn explain(&self, fault: Fault, what: &str, node: &Name) -> Diagnostic {
        match fault {
            Fault::Meaningless(cause) => {
                Diagnostic::new(BAD_COLOUR, format!("{what} `{node}` {cause}"))
            }
            Fault::OutOfSteps => Diagnostic::new(
                LIMIT,
                format!(
                    "{what} `{node}` takes more work than the unfolding limit of {} allows",
                    self.limit
                ),
            ),
        }
        .at(&node.span)
    }
}

fn variables<'t>(terms: impl IntoIterator<Item = &'t Term>) -> BTreeSet<usize> {
    let mut pending: Vec<&Term> = terms.into_iter().collect();
    let mut found = BTreeSet::new();
    while let Some(term) = pending.pop() {
        match term {
            Term::Variable(index) => found.extend([*index]),
            Term::Apply(_, operands) => pending.extend(operands),
            Term::Constant { .. } | Term::Integer(_) | Term::All(_) => {}
        }
    }
    found
}

/// The terms that must all hold for `guard` to hold.
fn conjuncts(guard: Option<&Term>) -> Vec<&Term> {
    let mut pending = Vec::from_iter(guard);
    let mut found = Vec::new();
    while let Some(term) = pending.pop() {
        match term {
            Term::Apply(Operator::And, operands) => pending.extend(operands.iter().rev()),
            _ => found.push(term),
        }
    }
    found
}
