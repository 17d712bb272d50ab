//! Pruning, renaming and merging documents, as imports and the mappings' libraries need.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::visit::{EachReferenceMut, VisitorMut};
use super::{Definition, Document, Name};

impl Document {
    /// Drops the definitions that the main model does not use.
    pub fn prune(&mut self) {
        let mut unused = self.by_name();
        let mut pending: Vec<_> = self.main.iter().map(Name::as_str).collect();
        while let Some(name) = pending.pop() {
            if let Some(definition) = unused.remove(name) {
                pending.extend(definition.references());

                // Without its enum, this variant would turn into the built-in value of its name.
                if definition.has_unbound_remaining() {
                    let owners = unused.iter().filter(|(_, other)| {
                        matches!(other, Definition::Enum(_)) && other.has_variant_remaining()
                    });
                    pending.extend(owners.map(|(&name, _)| name));
                }
            }
        }

        let unused: HashSet<_> = unused.into_keys().map(str::to_owned).collect();
        self.definitions.retain(|definition| !unused.contains(definition.name().as_str()));
    }

    /// Renames a definition and every reference to it.
    pub fn rename(&mut self, old: &str, new: &str) {
        let mut replace = |name: &mut Name| {
            if name.text == old {
                new.clone_into(&mut name.text);
            }
        };

        if let Some(main) = &mut self.main {
            replace(main);
        }
        for definition in &mut self.definitions {
            change_names(definition, &mut replace);
        }
    }

    /// Frees `name`, if a definition has it, by calling that one `prefix_name`.
    pub fn make_way(&mut self, name: &str, prefix: &str) {
        if self.find(name).is_some() {
            let new = prefixed(name, prefix, |new| self.find(new).is_some());
            self.rename(name, &new);
        }
    }

    /// Puts the definitions of `other` ahead of this document's own.
    ///
    /// One that this document has already, to the letter, is shared. One whose name is taken by
    /// something else becomes `prefix_name`. Gives each such name with its replacement.
    pub fn absorb(&mut self, other: Document, prefix: &str) -> HashMap<String, String> {
        let own = self.by_name();
        let mut theirs = other.definitions;

        let renamed = rename_clashes(&mut theirs, &own, prefix);
        theirs.retain(|definition| !own.contains_key(definition.name().as_str()));
        self.definitions.splice(0..0, theirs);
        renamed
    }
}

/// Renames each of `theirs` that differs from the one of its name in `own`.
///
/// A renaming changes the definitions that refer to it, which may then clash in their turn. Only
/// those are looked at again, and the rest are brought up to date once, at the end.
fn rename_clashes(
    theirs: &mut [Definition],
    own: &HashMap<&str, &Definition>,
    prefix: &str,
) -> HashMap<String, String> {
    let mut renamed = HashMap::new();
    let own_version = |definition: &Definition| own.get(definition.name().as_str()).copied();
    let clashes = |definition: &_| own_version(definition).is_some_and(|own| own != definition);
    if !theirs.iter().any(clashes) {
        return renamed;
    }

    let mut taken: HashSet<_> = theirs.iter().map(|item| item.name().to_string()).collect();
    let mut suspects: BTreeSet<_> =
        (0..theirs.len()).filter(|&at| own_version(&theirs[at]).is_some()).collect();
    let mut users: HashMap<String, Vec<usize>> = HashMap::new();
    for &user in &suspects {
        for name in theirs[user].references() {
            users.entry(name.to_owned()).or_default().push(user);
        }
    }

    while let Some(at) = suspects.pop_first() {
        let suspect = &mut theirs[at];
        // One that was renamed is settled, and need not be walked again.
        if renamed.contains_key(suspect.name().as_str()) {
            continue;
        }
        apply(&renamed, suspect);
        if clashes(suspect) {
            let old = suspect.name().to_string();
            let new = prefixed(&old, prefix, |new| own.contains_key(new) || taken.contains(new));
            suspects.extend(users.remove(&old).unwrap_or_default());
            taken.insert(new.clone());
            renamed.insert(old, new);
        }
    }

    // Every old name is in `own` and no new one is, so applying a renaming twice does no harm.
    for definition in theirs {
        apply(&renamed, definition);
    }
    renamed
}

fn apply(renamed: &HashMap<String, String>, definition: &mut Definition) {
    change_names(definition, &mut |name| {
        if let Some(new) = renamed.get(name.as_str()) {
            name.text.clone_from(new);
        }
    });
}

/// Calls `change` for a definition's own name, and for each that it refers to.
fn change_names(definition: &mut Definition, change: &mut dyn FnMut(&mut Name)) {
    change(definition.name_mut());
    EachReferenceMut(change).visit_definition(definition);
}

/// `prefix_name`, with underscores added until it is free.
fn prefixed(name: &str, prefix: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut new = format!("{prefix}_{name}");
    while is_taken(&new) {
        new.push('_');
    }
    new
}

#[cfg(test)]
mod tests;
