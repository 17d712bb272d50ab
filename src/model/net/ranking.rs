//! A partial order of priority, by the indices of its transitions.

use super::{Checked, Net, Priority};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::net::BAD_POLICY;
use crate::model::Name;
use crate::model::unique::OrderedMap;

impl Net {
    /// The pairs of [`Priority::Order`], if the net has one. Each comes after all that lead down to
    /// its higher transition, so one pass follows every chain.
    pub fn ranking(&self) -> Checked<Option<Vec<(usize, usize)>>> {
        let Priority::Order(pairs) = &self.policy.priority else { return Ok(None) };
        let indices: OrderedMap<&str, usize> =
            self.transitions.iter().map(|it| it.id.as_str()).zip(0..).collect();
        let index = |id: &Name| -> Checked<usize> {
            indices.get(id.as_str()).copied().ok_or_else(|| {
                let error =
                    Diagnostic::new(BAD_POLICY, format!("the net has no transition `{id}`"));
                error.at(&id.span).suggest(id.as_str(), indices.keys().copied()).into()
            })
        };

        let mut below = vec![Vec::new(); self.transitions.len()];
        let mut above = vec![0_usize; self.transitions.len()];
        for (higher, lower) in pairs {
            let lower = index(lower)?;
            below[index(higher)?].push(lower);
            above[lower] += 1;
        }

        let mut sorted = Vec::with_capacity(pairs.len());
        let mut free: Vec<_> = (0..above.len()).rev().filter(|&at| above[at] == 0).collect();
        while let Some(higher) = free.pop() {
            for &lower in &below[higher] {
                sorted.push((higher, lower));
                above[lower] -= 1;
                if above[lower] == 0 {
                    free.push(lower);
                }
            }
        }

        match pairs.iter().find(|(higher, _)| above[indices[higher.as_str()]] > 0) {
            None => Ok(Some(sorted)),
            Some((id, _)) => {
                let message = format!("the order of priority has a cycle, at or above `{id}`");
                Err(Diagnostic::new(BAD_POLICY, message).at(&id.span).into())
            }
        }
    }
}
