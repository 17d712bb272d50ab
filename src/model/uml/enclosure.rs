//! The `if` and `for` of a coupled model, which UML has as constraints on flat lists of members.

use crate::model::Name;
use crate::model::devs::Member;
use crate::model::expr::{Expr, Sequence};

/// When a part or a connector exists, and how often. Lists of them start with the outermost.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Enclosure {
    If(Expr),
    Unless(Expr),
    For(Name, Sequence),
}

impl Enclosure {
    /// Each part, coupling and `select` of `members`, with the enclosures around it.
    pub fn flatten(members: &[Member]) -> Vec<(Vec<Self>, &Member)> {
        let mut flat = Vec::new();
        Self::gather(members, &[], &mut flat);
        flat
    }

    fn gather<'m>(members: &'m [Member], outer: &[Self], flat: &mut Vec<(Vec<Self>, &'m Member)>) {
        let within = |inner: Self| [outer, &[inner]].concat();
        for member in members {
            match member {
                Member::If { condition, then, otherwise } => {
                    Self::gather(then, &within(Self::If(condition.clone())), flat);
                    Self::gather(otherwise, &within(Self::Unless(condition.clone())), flat);
                }
                Member::For { variable, over, body } => {
                    Self::gather(body, &within(Self::For(variable.clone(), over.clone())), flat);
                }
                _ => flat.push((outer.to_vec(), member)),
            }
        }
    }

    /// Adds `member` within `enclosures`, in blocks that are there already where it can.
    pub fn insert(members: &mut Vec<Member>, enclosures: &[Self], member: Member) {
        let Some((outer, inner)) = enclosures.split_first() else { return members.push(member) };

        // A coupling or a `select` may name a part of an earlier `if` on the same condition, so it
        // joins that block. Anything else keeps its place in the order.
        let may_go_back = !matches!(member, Member::Part(_)) && !matches!(outer, Self::For(..));
        let first = if may_go_back { 0 } else { members.len().saturating_sub(1) };
        let found = (first..members.len()).rfind(|&at| outer.is_block(&members[at]));
        let at = found.unwrap_or_else(|| {
            members.push(outer.empty_block());
            members.len() - 1
        });

        match (outer, &mut members[at]) {
            (Self::Unless(_), Member::If { otherwise: block, .. })
            | (_, Member::If { then: block, .. } | Member::For { body: block, .. }) => {
                Self::insert(block, inner, member);
            }
            _ => {}
        }
    }

    /// Whether `member` is the `if` or the `for` that this stands for.
    fn is_block(&self, member: &Member) -> bool {
        match (self, member) {
            (Self::If(own) | Self::Unless(own), Member::If { condition, .. }) => own == condition,
            (Self::For(name, own), Member::For { variable, over, .. }) => {
                name == variable && own == over
            }
            _ => false,
        }
    }

    fn empty_block(&self) -> Member {
        match self.clone() {
            Self::If(condition) | Self::Unless(condition) => {
                Member::If { condition, then: Vec::new(), otherwise: Vec::new() }
            }
            Self::For(variable, over) => Member::For { variable, over, body: Vec::new() },
        }
    }
}
