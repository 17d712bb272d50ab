//! A plain token game that shares no code with the product, and random nets to play it on.

use std::collections::HashMap;
use std::fmt::Write;

use proptest::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ArcKind {
    Input,
    Output,
    Read,
    Inhibitor,
    Reset,
}

/// A kind, a place and a weight.
type Arc = (ArcKind, usize, i64);

#[derive(Clone, Debug, Default)]
pub struct Game {
    pub marking: Vec<i64>,
    pub capacities: Vec<Option<i64>>,
    /// Each transition's id, and its arcs.
    pub transitions: Vec<(String, Vec<Arc>)>,
}

impl Game {
    /// The new counts of the places that a firing touches, if the transition is enabled.
    fn fire(&self, transition: usize) -> Option<HashMap<usize, i64>> {
        let arcs = &self.transitions[transition].1;
        let of = |wanted| {
            arcs.iter()
                .filter(move |arc| arc.0 == wanted)
                .map(|&(_, place, weight)| (place, weight))
        };

        let mut after: HashMap<usize, i64> =
            arcs.iter().map(|&(_, place, _)| (place, self.marking[place])).collect();
        for (place, weight) in of(ArcKind::Input) {
            *after.get_mut(&place).unwrap() -= weight;
        }
        let is_enabled = after.values().all(|&left| left >= 0)
            && of(ArcKind::Read).all(|(place, weight)| self.marking[place] >= weight)
            && of(ArcKind::Inhibitor).all(|(place, weight)| self.marking[place] < weight);

        // A reset comes before the outputs, and a capacity holds for the marking after them.
        after.extend(of(ArcKind::Reset).map(|(place, _)| (place, 0)));
        for (place, weight) in of(ArcKind::Output) {
            *after.get_mut(&place).unwrap() += weight;
        }
        let fits = after
            .iter()
            .all(|(&place, &tokens)| self.capacities[place].is_none_or(|most| tokens <= most));

        (is_enabled && fits).then_some(after)
    }

    /// Plays a `firings` trace of at most `bound` rows, and gives the final marking.
    #[track_caller]
    pub fn replay(mut self, trace: &str, bound: usize) -> Vec<i64> {
        let ids: HashMap<String, usize> =
            self.transitions.iter().map(|(id, _)| id.clone()).zip(0..).collect();
        let rows: Vec<(f64, &str)> = trace
            .lines()
            .skip(1)
            .map(|row| row.split_once(',').map(|(time, id)| (time.parse().unwrap(), id)).unwrap())
            .collect();
        assert!(rows.len() <= bound && rows.is_sorted_by_key(|row| row.0));

        for (number, (_, id)) in rows.iter().enumerate() {
            let after = self
                .fire(ids[*id])
                .unwrap_or_else(|| panic!("firing {number}: {id} is not enabled"));
            for (place, tokens) in after {
                self.marking[place] = tokens;
            }
        }

        let is_dead = (0..self.transitions.len()).all(|transition| self.fire(transition).is_none());
        assert!(
            rows.len() == bound || is_dead,
            "the run stops after {} firings in a live marking",
            rows.len()
        );
        self.marking
    }

    /// Reads the plain one-page PNML of the Model Checking Contest, by searching its text.
    pub fn from_pnml(text: &str) -> Self {
        let text = text.replace('\'', "\"");
        let elements = |tag: &str| -> Vec<String> {
            let open = format!("<{tag} ");
            let close = format!("</{tag}>");
            text.split(&open)
                .skip(1)
                .map(|rest| format!(" {}", rest.split(&close).next().unwrap()))
                .collect()
        };
        let between = |text: &str, start: &str, end: &str| {
            Some(text.split_once(start)?.1.split_once(end)?.0.trim().to_owned())
        };
        let attribute =
            |element: &str, name: &str| between(element, &format!(" {name}=\""), "\"").unwrap();
        let number = |element: &str, label: &str, default: i64| {
            element.split_once(label).map_or(default, |(_, rest)| {
                between(rest, "<text>", "</text>").unwrap().parse().unwrap()
            })
        };

        let places = elements("place");
        let transitions = elements("transition");
        let numbered = |nodes: &[String]| -> HashMap<String, usize> {
            nodes.iter().map(|node| attribute(node, "id")).zip(0..).collect()
        };
        let place_ids = numbered(&places);
        let transition_ids = numbered(&transitions);

        let mut game = Self {
            marking: places.iter().map(|place| number(place, "<initialMarking", 0)).collect(),
            capacities: vec![None; places.len()],
            transitions: transitions
                .iter()
                .map(|transition| (attribute(transition, "id"), Vec::new()))
                .collect(),
        };

        for arc in elements("arc") {
            let source = attribute(&arc, "source");
            let target = attribute(&arc, "target");
            let (kind, place, transition) = if place_ids.contains_key(&source) {
                (ArcKind::Input, source, target)
            } else {
                (ArcKind::Output, target, source)
            };
            let weight = number(&arc, "<inscription", 1);
            let (_, arcs) = &mut game.transitions[transition_ids[&transition]];
            arcs.push((kind, place_ids[&place], weight));
        }
        game
    }

    pub fn to_devs(&self) -> String {
        let mut text = "net Random {\n".to_owned();
        for (at, (tokens, capacity)) in self.marking.iter().zip(&self.capacities).enumerate() {
            let capacity = capacity.map(|most| format!(", capacity = {most}")).unwrap_or_default();
            writeln!(text, "place p{at}(tokens = {tokens}{capacity})").unwrap();
        }

        for (id, arcs) in &self.transitions {
            writeln!(text, "transition {id}").unwrap();
            for (kind, place, weight) in arcs {
                let inward = format!("p{place} -> {id}");
                let arc = match kind {
                    ArcKind::Input => format!("{inward} (weight = {weight})"),
                    ArcKind::Output => format!("{id} -> p{place} (weight = {weight})"),
                    ArcKind::Read => format!("{inward} (kind = read, weight = {weight})"),
                    ArcKind::Inhibitor => format!("{inward} (kind = inhibitor, weight = {weight})"),
                    ArcKind::Reset => format!("{inward} (kind = reset)"),
                };
                writeln!(text, "{arc}").unwrap();
            }
        }
        text + "}\n"
    }
}

/// Small nets with every kind of arc, parallel arcs, self-loops and capacities.
pub fn game() -> impl Strategy<Value = Game> {
    use ArcKind::*;
    use prop::collection::vec;
    use prop::sample::select;

    // A place is its tokens and the room above them, so it never starts over its capacity.
    let places = vec((0..4_i64, prop::option::weighted(0.3, 0..3_i64)), 1..6);
    places.prop_flat_map(|places| {
        let kind =
            select(vec![Input, Input, Input, Output, Output, Output, Read, Inhibitor, Reset]);
        let arcs = vec((kind, 0..places.len(), select(vec![1, 1, 1, 2, 3])), 0..5);

        vec(arcs, 1..7).prop_map(move |transitions| Game {
            marking: places.iter().map(|(tokens, _)| *tokens).collect(),
            capacities: places
                .iter()
                .map(|(tokens, room)| room.map(|room| tokens + room))
                .collect(),
            transitions: (0..).map(|at| format!("t{at}")).zip(transitions).collect(),
        })
    })
}
