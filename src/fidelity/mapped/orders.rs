//! What a mapped net can be told through `InitP` and `InitT`.

use crate::model::net::{Count, Net};

use crate::runtime::values::data::{Data, Real};
use crate::runtime::values::time;

/// Places and transitions go by their indices in the net.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Order {
    Mark(usize, Count),
    /// To one transition, or to all.
    Command(Command, Option<usize>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Command {
    Initialise,
    Pause,
    Release,
    Stop,
}

/// Orders with their times, earliest first.
pub(super) type Script = Vec<(f64, Order)>;

impl Order {
    pub const PAUSE_ALL: Self = Self::Command(Command::Pause, None);
    pub const RELEASE_ALL: Self = Self::Command(Command::Release, None);

    pub fn pause(transition: usize) -> Self {
        Self::Command(Command::Pause, Some(transition))
    }

    pub fn release(transition: usize) -> Self {
        Self::Command(Command::Release, Some(transition))
    }

    /// The name of its port, and its value.
    pub fn event(self, net: &Net) -> (&'static str, Data) {
        match self {
            Self::Mark(place, tokens) => {
                let id = Data::text(net.places[place].id.as_str());
                ("InitP", Data::record([("place", id), ("tokens", Data::Int(tokens))]))
            }
            Self::Command(command, transition) => {
                let order =
                    Data::text(["initialise", "pause", "release", "stop"][command as usize]);
                let ids = transition.map(|at| Data::text(net.transitions[at].id.as_str()));
                let ids = Data::List(ids.into_iter().collect());
                ("InitT", Data::record([("order", order), ("transitions", ids)]))
            }
        }
    }
}

/// When the model is at rest in the marking of [`from_marking`].
pub(super) const AT_REST: f64 = 2.0;

/// A script that pauses the net at the start, gives it `marking`, and then plays `script`.
pub(super) fn from_marking(net: &Net, marking: &[Count], script: &[(f64, Order)]) -> Script {
    let changed = (0..marking.len()).filter(|&place| marking[place] != net.places[place].tokens);

    let mut whole = vec![(0.0, Order::PAUSE_ALL)];
    whole.extend(changed.map(|place| (1.0, Order::Mark(place, marking[place]))));
    whole.extend(script.iter().map(|&(time, order)| (time::add(AT_REST, time), order)));
    whole
}

/// A script as the text of an event file.
pub(super) fn event_file(net: &Net, script: &[(f64, Order)]) -> String {
    let mut text = "time,port,value\n".to_owned();
    for &(time, order) in script {
        let (port, value) = order.event(net);
        let value = value.to_string().replace('"', "\"\"");
        text.push_str(&format!("{},{port},\"{value}\"\n", Real(time)));
    }
    text
}
