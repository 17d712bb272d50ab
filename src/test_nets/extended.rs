//! Random nets with policies, servers, parameters and formulas, for the formats that store them.

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::generate;
use crate::diagnostic::Span;
use crate::model::Name;
use crate::model::devs::Variable;
use crate::model::expr::{Expr, ExprKind, Type};
use crate::model::net::{
    ArcKind, Choice, DelayFormula, Law, Loops, Net, Policy, Priority, Servers, Transition,
};
use crate::model::visit::VisitorMut;
use crate::read::devs::fragment;

/// Formulas of each type over the parameters below. `p` stands for any place.
const FIXED_INTS: &[&str] = &["n + 1", "2 * n + 3", "max(n, 4)"];
const INTS: &[&str] = &["n", "tokens(p)", "if tokens(p) < n { 1 } else { tokens(p) / 2 }"];
const REALS: &[&str] = &["`a <\"rate\">`", "0.5 * real(tokens(p) + 1)", "1e-7 + sqrt(2.0)"];
const BOOLS: &[&str] = &["open", "tokens(p) <= n && !(tokens(p) == 1)"];

/// The choice of a formula, and of the place that it reads.
type Pick = Option<(Index, Index)>;

fn pick() -> impl Strategy<Value = Pick> {
    weighted(0.25, any::<(Index, Index)>())
}

fn parse(text: &str) -> Expr {
    fragment::expression(text, &Span::default()).unwrap()
}

fn formula(pick: Pick, texts: &[&str], places: &[Name]) -> Option<Expr> {
    struct Rename<'a>(&'a Name);

    impl VisitorMut for Rename<'_> {
        fn visit_expr(&mut self, expr: &mut Expr) {
            match &mut expr.kind {
                ExprKind::Name(name) if name.text == "p" => *name = self.0.clone(),
                _ => self.walk_expr(expr),
            }
        }
    }

    let (text, place) = pick?;
    let mut formula = parse(texts[text.index(texts.len())]);
    Rename(place.get(places)).visit_expr(&mut formula);
    Some(formula)
}

fn parameters() -> Vec<Variable> {
    let parameter = |name: &str, ty, value: Option<&str>, doc: Option<&str>| Variable {
        name: name.into(),
        doc: doc.map(str::to_owned),
        ty: Type::named(ty),
        value: value.map(parse),
    };
    vec![
        parameter("n", "int", Some("3"), Some("How many.\nAt least 1 & at most 9.")),
        parameter("a <\"rate\">", "real", Some("1.0 / real(n)"), None),
        parameter("open", "bool", None, None),
    ]
}

fn policy(net: &Net) -> impl Strategy<Value = Policy> + use<> {
    // Each pair runs down the list of transitions, so there is no cycle.
    let ids: Vec<_> = net.transitions.iter().map(|transition| transition.id.clone()).collect();
    let order = vec(any::<(Index, Index)>(), 1..4).prop_map(move |pairs| {
        let pairs = pairs.iter().map(|(a, b)| (a.index(ids.len()), b.index(ids.len())));
        let pairs = pairs.filter(|(higher, lower)| higher < lower);
        Priority::Order(pairs.map(|(a, b)| (ids[a].clone(), ids[b].clone())).collect())
    });

    let priority = prop_oneof![Just(Priority::Rivals), Just(Priority::Global), order];
    let choice = select(vec![Choice::Race, Choice::Weight, Choice::Routing]);
    (priority, choice, select(vec![Loops::Keep, Loops::Restart]))
        .prop_map(|(priority, choice, loops)| Policy { priority, choice, loops })
}

fn extend_transition(transition: &mut Transition, picks: [Pick; 5], kind: u8, places: &[Name]) {
    let [guard, weight, servers, delay, chance] = picks;
    if let Some(guard) = formula(guard, BOOLS, places) {
        transition.formulas_mut().guard = Some(guard);
    }
    if let Some(weight) = formula(weight, REALS, places) {
        transition.weight = None;
        transition.formulas_mut().weight = Some(weight);
    }
    match formula(servers, FIXED_INTS, places) {
        Some(servers) => transition.formulas_mut().servers = Some(servers),
        None => {
            let all = [Servers::ONE, Servers::Finite(3), Servers::Infinite];
            transition.servers = all[usize::from(kind % 3)];
        }
    }

    let Some(first) = formula(delay, REALS, places) else { return };
    let law = [Law::Exponential, Law::Constant, Law::Gamma, Law::Pareto][usize::from(kind % 4)];
    let mut delay = DelayFormula::Law { law, parameters: vec![first; law.arity()] };
    if let Some(chance) = formula(chance, REALS, places) {
        let other = DelayFormula::exponential(Expr::real(2.0));
        delay = DelayFormula::Mixture(vec![(chance, delay), (Expr::real(0.5), other)]);
    }
    transition.delay = None;
    transition.formulas_mut().delay = Some(delay);
}

/// A net of [`generate::net`], with every feature that such a net lacks.
pub(crate) fn net(kinds: &'static [ArcKind]) -> impl Strategy<Value = Net> {
    generate::net(kinds).prop_flat_map(|plain| {
        let choices = (
            policy(&plain),
            vec([pick(), pick()], plain.places.len()),
            vec(([pick(), pick(), pick(), pick(), pick()], any::<u8>()), plain.transitions.len()),
            vec(pick(), plain.arcs.len()),
        );
        choices.prop_map(move |(policy, of_places, of_transitions, of_arcs)| {
            let mut net = Net { policy, ..plain.clone() };
            let places: Vec<_> = net.places.iter().map(|place| place.id.clone()).collect();

            for (place, [tokens, capacity]) in net.places.iter_mut().zip(of_places) {
                if let Some(tokens) = formula(tokens, FIXED_INTS, &places) {
                    (place.tokens, place.capacity) = (0, None);
                    place.formulas_mut().tokens = Some(tokens);
                }
                if let Some(capacity) = formula(capacity, &["4 * n", "n + 9"], &places) {
                    place.capacity = None;
                    place.formulas_mut().capacity = Some(capacity);
                }
            }

            let has_order = matches!(net.policy.priority, Priority::Order(_));
            for (transition, (picks, kind)) in net.transitions.iter_mut().zip(of_transitions) {
                extend_transition(transition, picks, kind, &places);
                transition.priority = if has_order { 0 } else { transition.priority };
            }

            let arcs = net.arcs.iter_mut().zip(of_arcs);
            for (arc, pick) in arcs.filter(|(arc, _)| arc.kind != ArcKind::Reset) {
                if let Some(weight) = formula(pick, INTS, &places) {
                    (arc.weight, arc.formula) = (1, Some(Box::new(weight)));
                }
            }

            if net.has_formulas() {
                net.parameters = parameters();
            }
            net
        })
    })
}
