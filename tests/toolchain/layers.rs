//! The layers of docs/architecture.md, held against the source.

use std::collections::BTreeSet;
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};

use crate::common::{files_in, root};

/// The top modules with their rows, from the table in the manual.
fn rows() -> Vec<(String, usize)> {
    let manual = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();

    let mut rows = Vec::new();
    for line in manual.lines() {
        let cells: Vec<_> = line.split('|').map(str::trim).collect();
        if let ["", row, module, ..] = cells[..]
            && let Ok(row) = row.parse()
        {
            rows.push((module.trim_matches('`').to_owned(), row));
        }
    }
    rows
}

fn may_import(rows: &[(String, usize)], from: &str, to: &str) -> bool {
    let row = |module| rows.iter().find(|(name, _)| name == module).map(|&(_, row)| row);
    match (from, to) {
        _ if from == to => true,
        // A transform neither parses nor prints.
        ("transform", "read" | "write") => false,
        // A format opens files.
        ("formats", "files") => true,
        // These are clients of the public API, which the crate's root gives by name.
        ("build_script" | "cli", _) if row(to).is_none() => true,
        _ => row(to).is_some_and(|to| Some(to) < row(from)),
    }
}

/// What code `depth` modules below the crate's root names in that root. Comments, strings and
/// unit tests do not count.
fn imports(code: TokenStream, depth: usize, found: &mut BTreeSet<String>) {
    let tokens: Vec<_> = code.into_iter().collect();
    let word = |at: usize| tokens.get(at).map(ToString::to_string).unwrap_or_default();

    let mut at = 0;
    while at < tokens.len() {
        if word(at) == "#" && word(at + 1).replace(' ', "") == "[cfg(test)]" {
            while !(word(at) == ";" || word(at).starts_with('{')) {
                at += 1;
            }
        } else if let TokenTree::Group(group) = &tokens[at] {
            let is_module = at >= 2 && word(at - 2) == "mod";
            imports(group.stream(), depth + usize::from(is_module), found);
        } else if word(at + 1) == ":" && ["crate", "super"].contains(&word(at).as_str()) {
            // Each step of a path is three tokens: a name and two colons.
            let is_absolute = word(at) == "crate";
            let steps = (0..).take_while(|step| word(at + 3 * step) == "super").count().max(1);
            at += 3 * steps;
            if is_absolute || steps >= depth {
                found.extend(first_names(&tokens[at]));
            }
            continue;
        }
        at += 1;
    }
}

/// `a` of `a`, and `a` and `c` of `{a::b, c}`.
fn first_names(token: &TokenTree) -> Vec<String> {
    let TokenTree::Group(group) = token else { return vec![token.to_string()] };
    let words: Vec<_> = group.stream().into_iter().map(|token| token.to_string()).collect();
    words.split(|word| word == ",").filter_map(|path| path.first().cloned()).collect()
}

/// What the file at `path` below `src` imports and must not.
fn breaches(path: &Path, code: &str) -> Vec<String> {
    let module = path.with_extension("");
    let steps: Vec<_> = module.iter().map(|step| step.to_str().unwrap()).collect();
    let depth = steps.iter().filter(|step| **step != "mod").count();

    let mut found = BTreeSet::new();
    imports(code.parse().unwrap(), depth, &mut found);

    let rows = rows();
    found.into_iter().filter(|to| !may_import(&rows, steps[0], to)).collect()
}

/// The files of the library and the command, but for tests and the two roots.
fn sources() -> Vec<(std::path::PathBuf, String)> {
    let folder = root().join("src");
    let mut sources = Vec::new();
    for file in files_in(&folder, &["rs"]) {
        let path = file.strip_prefix(&folder).unwrap();
        let is_test = path.iter().any(|step| step.to_string_lossy().starts_with("test"));
        if !is_test && path != Path::new("lib.rs") && path != Path::new("main.rs") {
            sources.push((path.to_owned(), std::fs::read_to_string(&file).unwrap()));
        }
    }
    sources
}

#[test]
fn a_module_imports_only_from_the_rows_above_its_own() {
    let mut found = Vec::new();
    for (path, code) in sources() {
        found.extend(breaches(&path, &code).iter().map(|to| format!("{} -> {to}", path.display())));
    }
    assert_eq!(found, [""; 0]);
}

#[test]
fn the_manual_gives_every_module_a_row() {
    let top = |path: &Path| path.with_extension("").iter().next().unwrap().display().to_string();
    let modules: BTreeSet<_> = sources().iter().map(|(path, _)| top(path)).collect();
    assert_eq!(modules, rows().into_iter().map(|(module, _)| module).collect());
}

#[test]
fn a_breach_is_found_however_it_is_spelled() {
    for (path, code, expected) in [
        ("read/a.rs", "use crate::write::File;", &["write"][..]),
        ("read/a.rs", "use crate::{model::{Name, Delay}, check, write::b};", &["check", "write"]),
        ("read/a/mod.rs", "fn f() { super::super::check::unique() }", &["check"]),
        ("read/a.rs", "mod inner { use super::super::super::files; }", &["files"]),
        ("transform/a.rs", "fn f() { vec![crate::read::g(), crate::check::g()]; }", &["read"]),
        ("fidelity/a.rs", "use crate::Model;", &["Model"]),
        ("runtime/mod.rs", "pub(crate) use super::model;", &["model"]),
        ("read/a/b.rs", "use super::super::write;", &[]),
        ("read/a.rs", "/// [`crate::write`]\n#[cfg(test)] mod tests { use crate::write; }", &[]),
    ] {
        assert_eq!(breaches(Path::new(path), code), expected, "{code}");
    }
}

#[test]
fn below_the_clients_only_files_touches_the_file_system() {
    // Generated programs open their own event files, through the runtime.
    let may = ["files.rs", "files", "cli", "build_script", "runtime"];
    for (path, code) in sources() {
        let touches = ["fs::", "std::env", ".exists()", ".canonicalize()"];
        let code = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let is_allowed = may.iter().any(|module| path.starts_with(module));
        assert!(is_allowed || touches.iter().all(|it| !code.contains(it)), "{}", path.display());
    }
}
