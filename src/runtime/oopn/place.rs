//! A place: a multiset of tokens, and the transitions that wait for it to change.

use std::collections::HashMap;
use std::fmt;

use super::slab::Id;
use super::token::Token;

/// Up to this many different tokens are searched in a row.
const MOST_UNINDEXED: usize = 8;

/// A token, and how many times a place holds it.
pub(super) struct TokenCount {
    pub token: Token,
    pub count: i64,
    /// How many of them the search under way has claimed.
    pub claimed: i64,
}

/// A transition that could not fire. It is out of date once the transition has woken.
#[derive(Clone, Copy)]
pub(super) struct Watch {
    pub net: Id,
    pub transition: usize,
    pub stamp: u64,
}

#[derive(Default)]
pub(super) struct Place {
    /// Each different token once, in an order that depends on the run alone.
    pub entries: Vec<TokenCount>,
    /// Boxed, as most places have none.
    #[allow(clippy::box_collection)]
    index: Option<Box<HashMap<Token, usize>>>,
    pub watches: Vec<Watch>,
}

impl Place {
    /// The position of a token's entry.
    pub fn find(&self, token: &Token) -> Option<usize> {
        match &self.index {
            Some(index) => index.get(token).copied(),
            None => self.entries.iter().position(|entry| entry.token == *token),
        }
    }

    pub fn put(&mut self, token: Token, count: i64) -> Result<(), String> {
        if let Some(at) = self.find(&token) {
            let sum = self.entries[at].count.checked_add(count);
            self.entries[at].count = sum.ok_or("a place's count does not fit in 64 bits")?;
        } else if count > 0 {
            if self.index.is_none() && self.entries.len() == MOST_UNINDEXED {
                let tokens = self.entries.iter().map(|entry| entry.token.clone());
                self.index = Some(Box::new(tokens.zip(0..).collect()));
            }
            if let Some(index) = &mut self.index {
                index.insert(token.clone(), self.entries.len());
            }

            // A first push would make room for four entries.
            self.entries.reserve_exact(usize::from(self.entries.is_empty()));
            self.entries.push(TokenCount { token, count, claimed: 0 });
        }
        Ok(())
    }

    /// Removes tokens that are known to be there.
    pub fn take(&mut self, token: &Token, count: i64) {
        let Some(at) = self.find(token) else { return };
        self.entries[at].count -= count;

        // The last entry moves into the gap, and the index must follow it.
        if self.entries[at].count == 0 {
            self.entries.swap_remove(at);
            let Some(index) = &mut self.index else { return };
            index.remove(token);
            if let Some(moved) = self.entries.get(at).and_then(|last| index.get_mut(&last.token)) {
                *moved = at;
            }
        }
    }

    pub fn take_all(&mut self) -> Vec<TokenCount> {
        self.index = None;
        std::mem::take(&mut self.entries)
    }
}

/// As PNtalk writes a marking.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, TokenCount { token, count, .. }) in self.entries.iter().enumerate() {
            f.write_str(if at == 0 { "" } else { ", " })?;
            if *count > 1 {
                write!(f, "{count}`")?;
            }
            write!(f, "{token}")?;
        }
        Ok(())
    }
}
