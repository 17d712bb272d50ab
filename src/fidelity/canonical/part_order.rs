//! Where the listing order of parts can change behaviour.
//!
//! Under parallel semantics it does so in one way: values that meet in one port of a bag are in the
//! order of their senders, and that is the order of the parts in the lowest model that holds both.
//! The values may meet far from there, after leaving some coupled models and entering others.
//!
//! This works on models as they are written, so it holds for all values of their parameters. Where
//! it cannot tell, it takes values to meet.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap, HashSet};

use indexmap::IndexMap;

use crate::model::devs::{Body, Endpoint, Member, Part};
use crate::model::expr::{ExprKind, Indexed};
use crate::model::visit::{EachMember, Visitor};
use crate::model::{Document, Semantics};

/// The orders that a document's behaviour can depend on.
pub(super) struct Orders {
    /// For each coupled model, the parts whose order counts. Two listings that agree wherever the
    /// order counts give the same list.
    pub parts: HashMap<String, Vec<String>>,
    /// The models whose outputs meet one another outside. For a net, the order of its nodes counts.
    pub exposed: HashSet<String>,
}

pub(super) fn orders(document: &Document) -> Orders {
    let mut models = IndexMap::new();
    for component in document.components() {
        if let Body::Coupled(members) = &component.body {
            models.insert(component.name.as_str(), Wiring::of(members));
        }
    }

    // Each pass carries what is known one level up and down, and a model may be a part of itself.
    let mut borders = Borders::default();
    loop {
        let known = borders.size();
        for (name, wiring) in models.iter().chain(models.iter().rev()) {
            for meeting in wiring.meetings(name, &borders) {
                borders.note(name, wiring, &meeting);
            }
        }
        if borders.size() == known {
            break;
        }
    }

    let order_of = |(name, wiring): (&&str, &Wiring<'_>)| {
        let parts = match document.semantics {
            // Classic DEVS breaks every tie by it.
            Semantics::Classic => wiring.parts.iter().map(|part| part.name.as_str()).collect(),
            Semantics::Parallel => wiring.order(&wiring.meetings(name, &borders)),
        };
        (name.to_string(), parts.into_iter().map(str::to_owned).collect())
    };
    Orders {
        parts: models.iter().map(order_of).collect(),
        exposed: borders.exposed.keys().map(|name| name.to_string()).collect(),
    }
}

/// A port, with the element if it is an array and the index is a number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Pin<'a> {
    port: &'a str,
    element: Element,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Element {
    Only,
    At(i64),
    /// It may be any, and in a loop several.
    Computed,
}

impl<'a> Pin<'a> {
    fn of(Indexed { name, index }: &'a Indexed) -> Self {
        let element = match index.as_deref().map(|index| &index.kind) {
            None => Element::Only,
            Some(ExprKind::Int(index)) => Element::At(*index),
            Some(_) => Element::Computed,
        };
        Self { port: name.as_str(), element }
    }

    fn is_among(self, pins: &BTreeSet<Pin<'a>>) -> bool {
        let computed = Self { element: Element::Computed, ..self };
        let mut whole_port = pins.range(Self { element: Element::Only, ..self }..=computed);
        pins.contains(&self)
            || pins.contains(&computed)
            || self == computed && whole_port.next().is_some()
    }
}

/// Where a value comes from, as one coupled model sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source<'a> {
    Input(Pin<'a>),
    Output(&'a str, Pin<'a>),
    /// An atomic within this part, whose values stay there.
    Inside(&'a str),
}

/// Sources whose values can end up in one port of a bag.
type Meeting<'a> = BTreeSet<Source<'a>>;

/// What the two sides of each model's ports must know of each other, by the model's name.
#[derive(Default)]
struct Borders<'a> {
    /// The inputs whose values meet others within the model.
    merged: HashMap<&'a str, BTreeSet<Pin<'a>>>,
    /// The models in which some of those others are the model's own.
    adds_its_own: HashSet<&'a str>,
    /// The outputs whose values meet others from the same instance.
    exposed: HashMap<&'a str, BTreeSet<Pin<'a>>>,
    /// The models whose outputs come back in to meet their own values, so that all order counts.
    reentered: HashSet<&'a str>,
}

impl<'a> Borders<'a> {
    fn size(&self) -> usize {
        let pins = self.merged.values().chain(self.exposed.values()).map(BTreeSet::len);
        pins.sum::<usize>() + self.adds_its_own.len() + self.reentered.len()
    }

    /// Takes in what a meeting in the model `name` means for its parents and for its parts.
    fn note(&mut self, name: &'a str, wiring: &Wiring<'a>, meeting: &Meeting<'a>) {
        let mut outputs: HashMap<&str, Vec<Pin<'a>>> = HashMap::new();
        let has_own = meeting.iter().any(|source| !matches!(source, Source::Input(_)));
        for &source in meeting {
            match source {
                Source::Input(pin) if meeting.len() > 1 || pin.element == Element::Computed => {
                    self.merged.entry(name).or_default().insert(pin);
                    self.adds_its_own.extend(has_own.then_some(name));
                }
                Source::Output(part, pin) => outputs.entry(part).or_default().push(pin),
                Source::Input(_) | Source::Inside(_) => {}
            }
        }

        for (part, pins) in outputs {
            let models = &wiring.models[part];
            if meeting.contains(&Source::Inside(part)) {
                self.reentered.extend(models);
            }
            if pins.len() > 1 || pins[0].element == Element::Computed {
                for model in models {
                    self.exposed.entry(model).or_default().extend(&pins);
                }
            }
        }

        if self.reentered.contains(name) {
            for &model in wiring.models.values().flatten() {
                self.reentered.insert(model);
                self.exposed.entry(model).or_default();
            }
        }
    }
}

/// The parts and couplings of a coupled model, at any depth of `if` and `for`.
#[derive(Default)]
struct Wiring<'a> {
    parts: Vec<&'a Part>,
    /// The models of each part. The branches of an `if` may give it different ones.
    models: HashMap<&'a str, Vec<&'a str>>,
    /// Each with its receiving part, unless it leads to an output, and its receiving pin.
    couplings: Vec<(Source<'a>, Option<&'a str>, Pin<'a>)>,
}

impl<'a> Wiring<'a> {
    fn of(members: &'a [Member]) -> Self {
        let part_of = |end: &'a Endpoint| end.part.as_ref().map(|part| part.name.as_str());

        let mut wiring = Self::default();
        EachMember(&mut |member| match member {
            Member::Part(part) => {
                wiring.parts.push(part);
                wiring.models.entry(part.name.as_str()).or_default().push(part.model.as_str());
            }
            Member::Coupling { from, to } => {
                let pin = Pin::of(&from.port);
                let source = part_of(from).map_or(Source::Input(pin), |it| Source::Output(it, pin));
                wiring.couplings.push((source, part_of(to), Pin::of(&to.port)));
            }
            Member::Select(_) | Member::If { .. } | Member::For { .. } => {}
        })
        .visit_members(members);
        wiring
    }

    /// The meetings that this model, which is called `name`, has a share in.
    fn meetings(&self, name: &str, borders: &Borders<'a>) -> Vec<Meeting<'a>> {
        // A computed index may be any element, and then the whole array counts as one port.
        let computed = self.couplings.iter().filter(|(.., to)| to.element == Element::Computed);
        let computed: HashSet<_> = computed.map(|&(_, part, to)| (part, to)).collect();

        // With no pin, a meeting is beyond the port: within a part, or outside this model.
        let mut meetings: HashMap<(Option<&str>, Option<Pin<'a>>), Meeting<'a>> = HashMap::new();
        for &(source, part, to) in &self.couplings {
            let whole = Pin { element: Element::Computed, ..to };
            let pin = if computed.contains(&(part, whole)) { whole } else { to };
            meetings.entry((part, Some(pin))).or_default().insert(source);

            let Some(part) = part else {
                if borders.exposed.get(name).is_some_and(|pins| to.is_among(pins)) {
                    meetings.entry((None, None)).or_default().insert(source);
                }
                continue;
            };
            for model in &self.models[part] {
                if borders.merged.get(model).is_some_and(|pins| to.is_among(pins)) {
                    let meeting = meetings.entry((Some(part), None)).or_default();
                    meeting.insert(source);
                    let adds_its_own = borders.adds_its_own.contains(model);
                    meeting.extend(adds_its_own.then_some(Source::Inside(part)));
                }
            }
        }

        let mut meetings: Vec<_> = meetings.into_values().collect();
        if borders.reentered.contains(name) {
            meetings.push(self.models.keys().copied().map(Source::Inside).collect());
        }
        meetings
    }

    /// The parts that meet others: as listed where they meet, and otherwise by name.
    fn order(&self, meetings: &[Meeting<'a>]) -> Vec<&'a str> {
        let name = |at: usize| self.parts[at].name.as_str();
        let mut positions: HashMap<&str, Vec<usize>> = HashMap::new();
        (0..self.parts.len()).for_each(|at| positions.entry(name(at)).or_default().push(at));

        // Each meeting chains its parts, and the chains are then sorted topologically.
        let mut followers = vec![Vec::new(); self.parts.len()];
        let mut waits_for = vec![0; self.parts.len()];
        for meeting in meetings {
            let parts = meeting.iter().filter_map(|source| match source {
                Source::Output(part, _) | Source::Inside(part) => Some(&positions[part]),
                Source::Input(_) => None,
            });
            let chain = Vec::from_iter(parts.flatten().copied().collect::<BTreeSet<_>>());
            for pair in chain.windows(2) {
                followers[pair[0]].push(pair[1]);
                waits_for[pair[1]] += 1;
            }
        }

        let heads = (0..self.parts.len()).filter(|&at| waits_for[at] == 0);
        let heads = heads.filter(|&at| !followers[at].is_empty());
        let mut ready: BinaryHeap<_> = heads.map(|at| Reverse((name(at), at))).collect();
        let mut order = Vec::new();
        while let Some(Reverse((part, at))) = ready.pop() {
            order.push(part);
            for &next in &followers[at] {
                waits_for[next] -= 1;
                ready.extend((waits_for[next] == 0).then(|| Reverse((name(next), next))));
            }
        }
        order
    }
}
