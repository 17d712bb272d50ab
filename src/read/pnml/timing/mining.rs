//! The stochastic nets of ProM and pm4py, which share a format but not its meaning.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::net::ASSUMED_DIALECT;
use crate::model::net::{Choice, Dialect, Policy, Priority, Transition};
use crate::read::pnml::PnmlFile;
use crate::read::pnml::drawing::{Drawing, DrawnNode};
use crate::read::pnml::label::{property, tool_blocks};
use crate::read::xml::Element;

const TOOL: &str = "StochasticPetriNet";

/// Which tool a net is read for, and on what ground.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Producer {
    /// The user has said, or the file has what only ProM writes.
    Known(Dialect),
    /// It has all that pm4py writes, and no more.
    LikelyPm4py,
    Unknown,
}

impl Producer {
    /// Only ProM writes a block on the net, or training data. Both write `invisible`.
    pub fn of(drawing: &Drawing<'_>, chosen: Option<Dialect>) -> Self {
        let has = |key: &str| {
            let blocks = drawing.transitions.iter().flat_map(|it| tool_blocks(it.element, TOOL));
            blocks.flat_map(Element::children).any(|property| property.attribute_is("key", key))
        };
        if let Some(dialect @ (Dialect::Prom | Dialect::Pm4py)) = chosen {
            Self::Known(dialect)
        } else if tool_blocks(drawing.net, TOOL).next().is_some() || has("trainingData") {
            Self::Known(Dialect::Prom)
        } else if has("invisible") {
            Self::LikelyPm4py
        } else {
            Self::Unknown
        }
    }

    pub fn is_pm4py(self) -> bool {
        matches!(self, Self::Known(Dialect::Pm4py) | Self::LikelyPm4py)
    }
}

/// The policy of the producer, with a warning if that was a guess.
pub(super) fn policy<'a>(
    producer: Producer,
    drawing: &Drawing<'a>,
    transitions: &[Transition],
    file: &mut PnmlFile<'a, '_>,
) -> Policy {
    let assumed = match producer {
        Producer::Known(_) => None,
        Producer::LikelyPm4py => Some("pm4py, which picks one transition by weight and then waits"),
        Producer::Unknown => Some("ProM, whose transitions race"),
    };
    if let Some(tool) = assumed {
        let message = format!("ProM and pm4py run this file differently; it is run as by {tool}");
        let block = drawing.transitions.iter().find_map(|it| tool_blocks(it.element, TOOL).next());
        let warning =
            Diagnostic::new(ASSUMED_DIALECT, message).at(&block.unwrap_or(drawing.net).span());
        file.report.warn(warning.help("choose with --dialect prom or --dialect pm4py"));
    }

    if producer.is_pm4py() {
        return Policy { choice: Choice::Weight, ..Policy::default() };
    }
    let choice = prom_choice(drawing.net, transitions, file);
    note_priorities(&drawing.transitions, transitions, choice, file);
    Policy { priority: Priority::Global, choice, ..Policy::default() }
}

fn prom_choice<'a>(
    net: Element<'a>,
    transitions: &[Transition],
    file: &mut PnmlFile<'a, '_>,
) -> Choice {
    let Some(policy) = property(net, "executionPolicy") else {
        // Without delays there is no race, and only the weights can be meant.
        let is_timed = transitions.iter().any(Transition::has_delay);
        return if is_timed { Choice::Race } else { Choice::Routing };
    };

    let words = policy.text.to_ascii_lowercase();
    if words.contains("preselection") {
        return Choice::Weight;
    }
    if !(words.contains("race") && words.contains("enabling")) {
        let cause = "transitions race with enabling memory, in place of the policy";
        file.unmodelled(cause, policy.text, policy.element);
    }
    Choice::Race
}

/// In ProM an enabled transition bars all of a lower priority, even while it waits. That is the rule
/// of GSPNs as long as the timed ones share the lowest priority.
fn note_priorities<'a>(
    nodes: &[DrawnNode<'a>],
    transitions: &[Transition],
    choice: Choice,
    file: &mut PnmlFile<'a, '_>,
) {
    let lowest = transitions.iter().map(|transition| transition.priority).min().unwrap_or(0);
    for (node, transition) in nodes.iter().zip(transitions).filter(|(_, it)| it.priority > lowest) {
        if choice == Choice::Weight {
            let cause = "preselection goes by weight alone, and ignores the priority of";
            file.unmodelled(cause, node.id.as_str(), node.element);
        } else if !transition.is_immediate(true) {
            let cause =
                "the priority of a timed transition counts only at the instant when it is due";
            file.unmodelled(cause, node.id.as_str(), node.element);
        }
    }
}
