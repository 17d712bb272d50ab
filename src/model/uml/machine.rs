//! State machines, with their submachines copied in.

use crate::diagnostic::Span;
use crate::model::Name;
use crate::model::expr::{Expr, Stmt};

/// A region comes after the state that owns it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Machine {
    pub regions: Vec<Region>,
    pub vertices: Vec<Vertex>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Region {
    pub name: Name,
    /// The composite state that owns it, unless the machine does.
    pub state: Option<usize>,
}

/// A state or a pseudostate.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Vertex {
    pub name: Name,
    pub kind: VertexKind,
    /// For an entry or exit point of a state, that state's region.
    pub region: usize,
    /// The state on whose border an entry or exit point lies.
    pub border_of: Option<usize>,
    /// The entry behaviour, and after it the do-activity.
    pub entry: Vec<Effect>,
    pub exit: Vec<Effect>,
    pub deferred: Vec<Event>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum VertexKind {
    #[default]
    State,
    Final,
    Initial,
    Choice,
    Junction,
    Fork,
    Join,
    ShallowHistory,
    DeepHistory,
    EntryPoint,
    ExitPoint,
    Terminate,
}

impl VertexKind {
    /// The kinds of pseudostate, by their names in UML.
    pub const PSEUDOSTATES: [(&'static str, Self); 10] = [
        ("initial", Self::Initial),
        ("choice", Self::Choice),
        ("junction", Self::Junction),
        ("fork", Self::Fork),
        ("join", Self::Join),
        ("shallowHistory", Self::ShallowHistory),
        ("deepHistory", Self::DeepHistory),
        ("entryPoint", Self::EntryPoint),
        ("exitPoint", Self::ExitPoint),
        ("terminate", Self::Terminate),
    ];

    /// Whether a machine can rest in it.
    pub fn is_state(self) -> bool {
        matches!(self, Self::State | Self::Final)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Transition {
    pub span: Span,
    pub doc: Option<String>,
    pub source: usize,
    pub target: usize,
    pub kind: TransitionKind,
    /// With none, a transition from a state is taken when the state completes.
    pub triggers: Vec<Event>,
    pub guard: Guard,
    pub effect: Vec<Effect>,
    /// Whether it applies only when its signal collides with a timer.
    pub is_confluent: bool,
}

impl Transition {
    /// Whether its guard is `devs` code, and so can depend on the variables.
    pub fn has_devs_guard(&self) -> bool {
        matches!(self.guard, Guard::When(Opaque::Devs(_)))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum TransitionKind {
    #[default]
    External,
    /// It does not leave the composite state at its outer end.
    Local,
    /// It neither leaves nor enters a state, so timers run on.
    Internal,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Event {
    /// A signal, or with none any signal, at one port or at any.
    Message {
        signal: Option<usize>,
        port: Option<usize>,
    },
    Time {
        when: Opaque<Expr>,
        kind: TimeKind,
    },
}

/// What the time of a time event counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeKind {
    /// The entry to the state.
    Relative,
    /// Time 0. If it has passed on entry, it never comes.
    Absolute,
    /// Time 0. If it has passed on entry, it comes at once, as the date of an `at` rule does.
    Deadline,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Guard {
    #[default]
    Always,
    Else,
    When(Opaque<Expr>),
}

pub(crate) type Effect = Opaque<Vec<Stmt>>;

/// The body of a guard, a time or an effect, which UML itself does not look into.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Opaque<T> {
    Devs(T),
    /// Text in some other language, with what its owner is called.
    Foreign {
        text: Name,
        owner: String,
    },
}

impl Machine {
    /// For each vertex, the transitions that leave it.
    pub fn outgoing(&self) -> Vec<Vec<&Transition>> {
        let mut outgoing = vec![Vec::new(); self.vertices.len()];
        for transition in &self.transitions {
            outgoing[transition.source].push(transition);
        }
        outgoing
    }
}
