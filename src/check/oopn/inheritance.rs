//! The hierarchy of an OOPN's classes.

use std::collections::HashMap;

use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::oopn::{BAD_SUPERCLASS, MALFORMED_CLASS};
use crate::diagnostic::{Diagnostic, Outcome, Report};
use crate::model::oopn::{Class, Oopn, ROOT_CLASS};

const DEEPEST_INHERITANCE: usize = 100;

/// The classes by their number of ancestors, so that each comes after its superclass.
pub(super) fn parents_first<'a>(oopn: &'a Oopn, report: &mut Report) -> Outcome<Vec<&'a Class>> {
    let by_name = oopn.classes.iter().map(|class| (class.name.as_str(), class)).collect();

    let mut ranked = Vec::new();
    for class in &oopn.classes {
        match count_ancestors(class, &by_name) {
            Ok(ancestors) => ranked.push((ancestors, class)),
            Err(error) => {
                report.error(error.or_at(&class.superclass.span));
            }
        }
    }
    report.checkpoint()?;

    ranked.sort_by_key(|&(ancestors, _)| ancestors);
    Ok(ranked.into_iter().map(|(_, class)| class).collect())
}

/// `PN` is not counted.
fn count_ancestors(class: &Class, by_name: &HashMap<&str, &Class>) -> Result<usize, Diagnostic> {
    let Class { name, superclass, .. } = class;
    if name.text == ROOT_CLASS || !name.text.starts_with(char::is_uppercase) {
        let message = "a class's name starts with a capital, and is not `PN`";
        return Err(Diagnostic::new(MALFORMED_CLASS, message).at(&name.span));
    }

    // The limit also ends the climb from a class that only leads into a cycle.
    let parent = |child: &&Class| by_name.get(child.superclass.as_str()).copied();
    let ancestors: Vec<_> =
        std::iter::successors(parent(&class), parent).take(DEEPEST_INHERITANCE).collect();

    if ancestors.is_empty() && superclass.text != ROOT_CLASS {
        Err(Diagnostic::new(BAD_SUPERCLASS, format!("there is no class `{superclass}`"))
            .help("name the file that defines it with --with FILE")
            .suggest(superclass.as_str(), by_name.keys().copied()))
    } else if ancestors.iter().any(|ancestor| ancestor.name == *name) {
        Err(Diagnostic::new(BAD_SUPERCLASS, format!("`{name}` inherits from itself")))
    } else if ancestors.len() == DEEPEST_INHERITANCE {
        Err(Diagnostic::new(LIMIT, format!("`{name}` has {DEEPEST_INHERITANCE} ancestors or more")))
    } else {
        Ok(ancestors.len())
    }
}
