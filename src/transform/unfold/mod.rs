//! A coloured net to a plain one: a place for each colour, a transition for each binding.
//!
//! The result is first worked out as indices, so that a net which is too large is refused before
//! any of its names is made.

mod assemble;
mod evaluate;
mod specialise;

use std::collections::{BTreeSet, HashMap};

use self::evaluate::{Evaluator, TermError};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::net::BAD_COLOUR;
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report};
use crate::model::Name;
use crate::model::coloured::{AnyNet, Colours, Inscription, Operator, Slot, Term};
use crate::model::expr::{Expr, ExprKind};
use crate::model::net::{Arc, ArcKind, Count, Net, TransitionFormulas};
use crate::model::visit::{EachExpr, Visitor};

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
        unfolding: Unfolding::default(),
    };

    let unfolded = unfolder
        .plan()
        .and_then(|()| assemble::assemble(&net, &colours, &unfolder.unfolding, limit));
    unfolded.map_err(|diagnostic| report.error(diagnostic))
}

/// The unfolded net, in terms of the coloured one.
#[derive(Default)]
struct Unfolding {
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
    arcs: Vec<ModeArc>,
    formulas: Option<Box<TransitionFormulas>>,
}

/// What one coloured arc does under one binding.
struct ModeArc {
    place: usize,
    kind: ArcKind,
    tokens: Vec<(usize, Count)>,
    /// The weight of an arc that tests all colours together, and then has no `tokens`.
    total: Option<Count>,
    /// What gives the weights in place of the counts of `tokens`.
    varying: Option<Box<Varying>>,
}

enum Varying {
    Formula(Expr),
    /// The marking of the same colour in the place with this index.
    Marking(usize),
}

/// An arc of one transition, with the index of its place and its inscription.
type InscribedArc<'a> = (&'a Arc, usize, &'a Inscription);

struct Unfolder<'a> {
    net: &'a Net,
    colours: &'a Colours,
    evaluator: Evaluator<'a>,
    limit: usize,
    /// How many more nodes and arcs there may be.
    room: usize,
    unfolding: Unfolding,
}

impl<'a> Unfolder<'a> {
    fn plan(&mut self) -> Result<(), Diagnostic> {
        let Self { net, colours, .. } = *self;
        for (place, domain) in net.places.iter().zip(&colours.domains) {
            self.take_room(colours.size(domain), &place.id)?;
        }
        for (at, place) in net.places.iter().enumerate() {
            let tokens = self
                .marking(at)
                .map_err(|error| self.explain(error, "the marking of", &place.id))?;
            self.unfolding.markings.push(tokens);
        }

        let places: HashMap<_, _> =
            net.places.iter().map(|place| place.id.as_str()).zip(0..).collect();
        let mut arcs: HashMap<&str, Vec<InscribedArc<'a>>> = HashMap::new();
        for (arc, inscription) in net.arcs.iter().zip(&colours.inscriptions) {
            let place = places[arc.place.as_str()];
            arcs.entry(arc.transition.as_str()).or_default().push((arc, place, inscription));
        }

        for (index, transition) in net.transitions.iter().enumerate() {
            self.transition(index, arcs.get(transition.id.as_str()).map_or(&[], Vec::as_slice))?;
        }
        Ok(())
    }

    fn marking(&mut self, place: usize) -> Result<Vec<(usize, Count)>, TermError> {
        let marking = &self.colours.markings[place];
        if !variables([marking]).is_empty() {
            return Err(TermError::Meaningless("uses a variable"));
        }
        self.evaluator.tokens(marking, &self.colours.domains[place])
    }

    /// Searches the bindings depth first, testing each part of the guard as early as it can be.
    fn transition(&mut self, index: usize, arcs: &[InscribedArc<'a>]) -> Result<(), Diagnostic> {
        let colours = self.colours;
        let id = &self.net.transitions[index].id;
        let guard = colours.guards.get(&index);

        let terms = arcs.iter().filter_map(|(_, _, inscription)| match inscription {
            Inscription::Tokens(term) => Some(term),
            Inscription::Total(_) | Inscription::Marking(_) => None,
        });
        let mut used = variables(terms.chain(guard));
        let mut formulas = self.net.transitions[index].formulas.clone().unwrap_or_default();
        used.extend(formulas.varying().flat_map(|formula| Slot::variables(formula)));
        used.extend(
            arcs.iter().filter_map(|arc| arc.0.formula.as_deref()).flat_map(Slot::variables),
        );

        let mut order = Vec::from_iter(used);
        order.sort_by_key(|&variable| colours.variables[variable].rank);

        // With no guard every binding is a mode, so too many are known without a search.
        let size = |&variable: &usize| colours.size(&colours.variables[variable].domain);
        let sizes: Vec<_> = order.iter().map(size).collect();
        if guard.is_none() && sizes.iter().copied().fold(1, usize::saturating_mul) > self.room {
            return Err(self.too_large(id));
        }

        let tests = tests_by_depth(guard, &order);
        let mut binding = Vec::new();
        loop {
            let passed = self
                .passes(&tests[binding.len()])
                .map_err(|error| self.explain(error, "the guard of", id))?;
            if passed && binding.len() < order.len() {
                binding.push(0);
            } else {
                if passed {
                    self.mode(index, &binding, arcs)?;
                }
                if !advance(&mut binding, &sizes) {
                    break;
                }
            }

            // Either way, only the last variable has a new colour.
            let last = binding.len() - 1;
            self.evaluator.binding[order[last]] = binding[last];
        }

        self.unfolding.variables.push(order);
        Ok(())
    }

    fn passes(&mut self, tests: &[&Term]) -> Result<bool, TermError> {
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
        arcs: &[InscribedArc<'a>],
    ) -> Result<(), Diagnostic> {
        let id = &self.net.transitions[transition].id;
        // A binding of very many variables is as large as several nodes.
        self.take_room(1 + binding.len() / 32, id)?;

        let mut bound = Vec::new();
        for &arc in arcs {
            if let Some(arc) = self.arc(id, arc)? {
                bound.push(arc);
            }
        }

        let mut formulas = self.net.transitions[transition].formulas.clone();
        for formula in formulas.iter_mut().flat_map(|formulas| formulas.varying()) {
            self.specialise(formula, id)?;
        }
        let binding = binding.to_vec();
        self.unfolding.modes.push(Mode { transition, binding, arcs: bound, formulas });
        Ok(())
    }

    /// What is left of a formula takes room, as each mode keeps a copy.
    fn specialise(&mut self, formula: &mut Expr, id: &Name) -> Result<(), Diagnostic> {
        self.evaluator.specialise(formula).map_err(|it| self.explain(it, "a formula of", id))?;
        let mut size = 0;
        EachExpr(&mut |_| size += 1).visit_expr(formula);
        self.take_room(size / 4, id)
    }

    /// An arc of the transition `id` under the binding at hand, unless it has no tokens there.
    fn arc(
        &mut self,
        id: &Name,
        (arc, place, inscription): InscribedArc<'a>,
    ) -> Result<Option<ModeArc>, Diagnostic> {
        let kind = arc.kind;
        let domain = &self.colours.domains[place];
        let size = self.colours.size(domain);
        let every_colour = || (0..size).map(|colour| (colour, 1)).collect();

        let term = match inscription {
            Inscription::Tokens(term) => term,
            &Inscription::Total(weight) => {
                self.take_room(1, id)?;
                self.unfolding.counted.insert(place);
                let total = Some(weight);
                return Ok(Some(ModeArc { place, kind, tokens: Vec::new(), total, varying: None }));
            }
            &Inscription::Marking(source) => {
                self.take_room(size, id)?;
                let varying = Some(Box::new(Varying::Marking(source)));
                return Ok(Some(ModeArc {
                    place,
                    kind,
                    tokens: every_colour(),
                    total: None,
                    varying,
                }));
            }
        };

        let mut tokens = self.evaluator.tokens(term, domain).map_err(|error| {
            self.explain(error, &format!("the arc between `{id}` and"), &arc.place)
        })?;
        // A reset arc empties the place of every colour, whatever it is inscribed with.
        if kind == ArcKind::Reset {
            tokens = every_colour();
        }

        let mut varying = None;
        if let Some(mut formula) = arc.formula.as_deref().cloned() {
            self.specialise(&mut formula, id)?;
            match formula.kind {
                ExprKind::Int(0) => tokens.clear(),
                ExprKind::Int(weight) => tokens = vec![(0, weight)],
                _ => varying = Some(Box::new(Varying::Formula(formula))),
            }
        }

        self.take_room(tokens.len(), id)?;
        Ok((!tokens.is_empty()).then_some(ModeArc { place, kind, tokens, total: None, varying }))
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

    fn explain(&self, error: TermError, what: &str, node: &Name) -> Diagnostic {
        let limit = self.limit;
        let (code, cause) = match error {
            TermError::Meaningless(cause) => (BAD_COLOUR, cause.to_owned()),
            TermError::OutOfSteps => {
                (LIMIT, format!("takes more work than the unfolding limit of {limit} allows"))
            }
        };
        Diagnostic::new(code, format!("{what} `{node}` {cause}")).at(&node.span)
    }
}

/// The parts of a guard. Those at position `n` can be decided once the first `n` variables of
/// `order` are bound.
fn tests_by_depth<'t>(guard: Option<&'t Term>, order: &[usize]) -> Vec<Vec<&'t Term>> {
    let depths: HashMap<usize, usize> = order.iter().copied().zip(1..).collect();
    let mut tests = vec![Vec::new(); order.len() + 1];
    for test in conjuncts(guard) {
        let depth = variables([test]).iter().map(|variable| depths[variable]).max();
        tests[depth.unwrap_or(0)].push(test);
    }
    tests
}

/// Gives the next colour to the last variable that has one, and unbinds those after it. False if
/// there is no such variable.
fn advance(binding: &mut Vec<usize>, sizes: &[usize]) -> bool {
    while let Some(last) = binding.pop() {
        if last + 1 != sizes[binding.len()] {
            binding.push(last + 1);
            return true;
        }
    }
    false
}

fn variables<'t>(terms: impl IntoIterator<Item = &'t Term>) -> BTreeSet<usize> {
    let mut pending = Vec::from_iter(terms);
    let mut found = BTreeSet::new();
    while let Some(term) = pending.pop() {
        match term {
            Term::Variable(index) => {
                found.insert(*index);
            }
            Term::Apply(_, operands) => pending.extend(operands),
            Term::Formula(formula) => found.extend(Slot::variables(formula)),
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
