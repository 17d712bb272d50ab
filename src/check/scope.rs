//! The variables in sight, and what the code at hand may do.

use std::collections::{BTreeSet, HashMap};

use crate::model::Name;
use crate::program::{Role, Slot, Type, Variable};

/// Where an expression or a statement stands.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum ExprContext {
    /// The default of a parameter or a field.
    #[default]
    Default,
    /// A coupled model, or the size of a port array.
    Structure,
    /// A function with this result.
    Function(Type),
    InitialValue,
    OnGuard,
    OnBody,
    /// It is evaluated when the event is scheduled and again when it is due, and must not differ
    /// for the mere passing of time.
    AfterGuard,
    AfterTime,
    AfterBody,
}

impl ExprContext {
    pub fn may_draw(&self) -> bool {
        matches!(self, Self::InitialValue | Self::OnBody | Self::AfterTime | Self::AfterBody)
    }

    pub fn has_now(&self) -> bool {
        *self == Self::AfterTime || self.has_elapsed()
    }

    pub fn has_elapsed(&self) -> bool {
        matches!(self, Self::OnGuard | Self::OnBody | Self::AfterBody)
    }

    pub fn has_remaining(&self) -> bool {
        matches!(self, Self::OnGuard | Self::OnBody)
    }

    /// What messages call it.
    pub fn describe(&self) -> &'static str {
        match self {
            Self::Default => "a default value",
            Self::Structure => "the structure of a model",
            Self::Function(_) => "a function",
            Self::InitialValue => "an initial value",
            Self::OnGuard => "a guard",
            Self::OnBody => "an `on` rule",
            Self::AfterGuard => "the guard of an `after` rule",
            Self::AfterTime => "a time advance",
            Self::AfterBody => "an `after` rule",
        }
    }
}

/// The variables of one function or component, and which of them each name stands for here.
#[derive(Debug, Default)]
pub(super) struct Scope {
    pub context: ExprContext,
    /// The component at hand; of no use elsewhere.
    pub component: usize,
    pub variables: Vec<Variable>,
    /// The port of the `on` rule at hand.
    pub port: Option<usize>,
    /// The ports whose rules have read `remaining`.
    pub looks_ahead: BTreeSet<usize>,
    visible: HashMap<String, Slot>,
    /// Each variable in sight, with the one that it hides.
    declared: Vec<(Slot, Option<Slot>)>,
}

impl Scope {
    pub fn of_component(component: usize, parameters: Vec<Variable>) -> Self {
        let visible = parameters.iter().map(|variable| variable.name.clone()).zip(0..).collect();
        Self { component, variables: parameters, visible, ..Self::default() }
    }

    pub fn declare(&mut self, name: &Name, ty: Type, role: Role) -> Slot {
        let slot = self.variables.len();
        let name = name.to_string();
        let hidden = self.visible.insert(name.clone(), slot);
        self.declared.push((slot, hidden));

        self.variables.push(Variable {
            name,
            doc: None,
            ty,
            role,
            is_read: false,
            is_changed: false,
        });
        slot
    }

    pub fn find(&self, name: &Name) -> Option<Slot> {
        self.visible.get(name.as_str()).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.visible.keys().map(String::as_str)
    }

    /// The start of a block, to be given to [`Scope::leave`] at its end.
    pub fn enter(&self) -> usize {
        self.declared.len()
    }

    /// Takes the block's variables out of sight. They keep their slots.
    pub fn leave(&mut self, start: usize) {
        for (slot, hidden) in self.declared.drain(start..).rev() {
            let name = &self.variables[slot].name;
            match hidden {
                Some(hidden) => self.visible.insert(name.clone(), hidden),
                None => self.visible.remove(name),
            };
        }
    }
}
