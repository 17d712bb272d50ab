//! Capacities, read arcs, reset arcs and parallel arcs, in terms of the arcs that GreatSPN has.
//!
//! Storm reads neither guards nor the marking, so plain arcs are used wherever they will do.

use super::{has_servers, refusal, remark, set_one_server};
use crate::diagnostic::Remarks;
use crate::diagnostic::codes::net::ENCODED;
use crate::model::Name;
use crate::model::expr::BinaryOp::{
    Add, Divide, Equal, GreaterOrEqual, Less, LessOrEqual, Multiply, Or, Subtract,
};
use crate::model::expr::{Expr, ExprKind};
use crate::model::net::formula::{apply, binary, reads_marking, tokens};
use crate::model::net::{
    Arc, ArcKind, Checked, Count, DelayFormula, Net, Place, Servers, Transition,
};
use crate::model::unique::OrderedMap;

pub(super) fn recast(net: &mut Net, remarks: &mut Remarks) -> Checked<()> {
    let drawn = std::mem::take(&mut net.arcs);
    let mut bundles: OrderedMap<&str, OrderedMap<&str, Vec<&Arc>>> = OrderedMap::default();
    for arc in &drawn {
        let own = bundles.entry(arc.transition.as_str()).or_default();
        own.entry(arc.place.as_str()).or_default().push(arc);
    }

    let places: OrderedMap<&str, &Place> =
        net.places.iter().map(|it| (it.id.as_str(), it)).collect();
    for transition in &mut net.transitions {
        let own = bundles.swap_remove(transition.id.as_str()).unwrap_or_default();
        let own: Vec<_> =
            own.into_iter().map(|(id, arcs)| Bundle { place: places[id], arcs }).collect();
        settle_servers(transition, &own, remarks)?;
        for bundle in &own {
            net.arcs.extend(bundle.recast(transition, remarks)?);
        }
    }

    for place in net.places.iter_mut().filter(|place| place.has_capacity()) {
        remark(
            remarks,
            ENCODED,
            "inhibitor arcs or guards stand in for the capacity of",
            &place.id,
        );
        place.capacity = None;
        place.formulas_mut().capacity = None;
    }
    Ok(())
}

/// Leaves a transition its servers only where GreatSPN and Storm count them as we do.
fn settle_servers(
    transition: &mut Transition,
    bundles: &[Bundle<'_>],
    remarks: &mut Remarks,
) -> Checked<()> {
    // With no input arc there is one clock. Those tools would refuse, or run all servers.
    let inputs: Vec<_> =
        bundles.iter().filter_map(|it| Some((it, it.sum(ArcKind::Input)?))).collect();
    if inputs.is_empty() {
        set_one_server(transition);
    }

    // GreatSPN ignores the servers of a rate that reads the marking, and the input arc that stands
    // in for a reset would keep the enabling degree at 1.
    let rate = transition.rate().or((!transition.has_delay()).then(|| Expr::int(1)));
    let resets = bundles.iter().any(|bundle| bundle.of(ArcKind::Reset).next().is_some());
    let Some(rate) = rate.filter(|rate| has_servers(transition) && (resets || reads_marking(rate)))
    else {
        return Ok(());
    };

    let mut bounds = match (transition.servers_formula(), transition.servers) {
        (Some(formula), _) => vec![formula.clone()],
        (None, Servers::Finite(count)) => vec![Expr::int(count)],
        (None, Servers::Infinite) => Vec::new(),
    };
    for (bundle, weight) in inputs {
        bounds.push(match literal(&weight) {
            Some(1) => bundle.marking(),
            Some(_) => binary(Divide, bundle.marking(), weight),
            None => {
                return Err(refusal("servers that count by the formula of an arc", &transition.id));
            }
        });
    }

    let busy = bounds.into_iter().reduce(|a, b| apply("min", [a, b])).unwrap_or(Expr::int(1));
    set_one_server(transition);
    transition.set_delay(DelayFormula::exponential(binary(Multiply, rate, busy)));
    remark(
        remarks,
        ENCODED,
        "the rate is multiplied by the number of busy servers of",
        &transition.id,
    );
    Ok(())
}

/// All the arcs between one transition and one place.
struct Bundle<'a> {
    place: &'a Place,
    arcs: Vec<&'a Arc>,
}

impl Bundle<'_> {
    /// The arcs that stand in for these. What they cannot say is added to the transition's guard.
    fn recast(&self, transition: &mut Transition, remarks: &mut Remarks) -> Checked<Vec<Arc>> {
        let (mut take, mut give) = (self.sum(ArcKind::Input), self.sum(ArcKind::Output));
        let mut bars: Vec<_> = self.of(ArcKind::Inhibitor).map(weight).collect();
        let at_least = |count| binary(GreaterOrEqual, self.marking(), count);
        let id = &transition.id.clone();

        if let Some(reset) = self.of(ArcKind::Reset).next() {
            if reset.formula.is_some() {
                return Err(refusal("a reset arc with a formula", id));
            }
            remark(
                remarks,
                ENCODED,
                "an arc that takes the whole marking stands in for a reset arc of",
                id,
            );
            if let Some(needed) = take.replace(self.marking()) {
                transition.add_guard(at_least(needed));
            }
        }
        self.keep_capacity(take.as_ref(), give.as_ref(), &mut bars, transition);

        for needed in self.of(ArcKind::Read).map(weight) {
            remark(remarks, ENCODED, "a loop or a guard stands in for a read arc of", id);
            // A loop would count towards the enabling degree.
            let counts =
                [Some(&needed), take.as_ref(), give.as_ref()].map(|it| it.map_or(Some(0), literal));
            match counts {
                [Some(needed), Some(taken), _] if needed <= taken => {}
                [Some(needed), Some(taken), Some(given)]
                    if !has_servers(transition) && given.checked_add(needed).is_some() =>
                {
                    (take, give) =
                        (Some(Expr::int(needed)), Some(Expr::int(given + needed - taken)));
                }
                _ => transition.add_guard(at_least(needed)),
            }
        }

        let strictest = bars.iter().filter_map(literal).min().map(Expr::int);
        bars.retain(|bar| literal(bar).is_none());
        let bar = strictest.or_else(|| bars.pop());
        for other in bars {
            let is_off = binary(Equal, other.clone(), Expr::int(0));
            transition.add_guard(binary(Or, is_off, binary(Less, self.marking(), other)));
        }

        let weights = [(ArcKind::Input, take), (ArcKind::Inhibitor, bar), (ArcKind::Output, give)];
        Ok(weights
            .into_iter()
            .filter_map(|(kind, weight)| Some(self.arc(id, kind, weight?)))
            .collect())
    }

    /// Bars the firings that would leave more tokens than the place may hold.
    fn keep_capacity(
        &self,
        take: Option<&Expr>,
        give: Option<&Expr>,
        bars: &mut Vec<Expr>,
        transition: &mut Transition,
    ) {
        let capacity =
            self.place.capacity_formula().cloned().or(self.place.capacity.map(Expr::int));
        let (Some(capacity), Some(give)) = (capacity, give) else { return };

        match (literal(&capacity), take.map_or(Some(0), literal), literal(give)) {
            (_, Some(taken), Some(given)) if given <= taken => {}
            (Some(most), Some(taken), Some(given)) if given - taken <= most => {
                bars.push(Expr::int(most - (given - taken) + 1));
            }
            _ => {
                let left = take
                    .into_iter()
                    .fold(self.marking(), |all, it| binary(Subtract, all, it.clone()));
                transition.add_guard(binary(
                    LessOrEqual,
                    binary(Add, left, give.clone()),
                    capacity,
                ));
            }
        }
    }

    fn of(&self, kind: ArcKind) -> impl Iterator<Item = &Arc> {
        self.arcs.iter().copied().filter(move |arc| arc.kind == kind)
    }

    fn sum(&self, kind: ArcKind) -> Option<Expr> {
        self.of(kind).map(weight).reduce(|a, b| match (literal(&a), literal(&b)) {
            (Some(a), Some(b)) => Expr::int(a + b),
            _ => binary(Add, a, b),
        })
    }

    fn marking(&self) -> Expr {
        tokens(self.place.id.clone())
    }

    fn arc(&self, transition: &Name, kind: ArcKind, weight: Expr) -> Arc {
        Arc {
            place: self.place.id.clone(),
            transition: transition.clone(),
            kind,
            weight: literal(&weight).unwrap_or(1),
            formula: literal(&weight).is_none().then(|| Box::new(weight)),
            bends: self.of(kind).next().map(|arc| arc.bends.clone()).unwrap_or_default(),
        }
    }
}

fn weight(arc: &Arc) -> Expr {
    arc.formula.as_deref().cloned().unwrap_or(Expr::int(arc.weight))
}

/// A weight that is a plain number. One of 0 or less stays a formula, as no arc can have it.
fn literal(weight: &Expr) -> Option<Count> {
    if let ExprKind::Int(count @ 1..) = weight.kind { Some(count) } else { None }
}
