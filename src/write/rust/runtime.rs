//! The copy of the runtime that generated code carries.

use std::collections::BTreeSet;

/// A part of the runtime that not all generated code needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Feature {
    /// Atomics written in the `.devs` language.
    Rules,
    /// Coupled models that are built from a table.
    PartTables,
    Net,
    Oopn,
    /// `main`, and what it alone uses: event files, replications and runs over several processes.
    CommandLine,
}

/// A file of `src/runtime`.
struct SourceFile {
    /// Without its extension.
    path: &'static str,
    text: &'static str,
    /// None for a file that every module's functions need.
    feature: Option<Feature>,
}

macro_rules! source_files {
    ($($feature:expr => [$($path:literal),* $(,)?])*) => {
        &[$($(SourceFile {
            path: $path,
            text: include_str!(concat!("../../runtime/", $path, ".rs")),
            feature: $feature,
        }),*),*]
    };
}

const FILES: &[SourceFile] = source_files! {
    None => [
        "mod", "error",
        "kernel/mod", "kernel/agenda", "kernel/atomic", "kernel/builder", "kernel/flatten",
        "kernel/messages", "kernel/phases", "kernel/schedule", "kernel/simulation",
        "kernel/structure", "kernel/table",
        "nets/mod", "nets/view",
        "parallel/mod", "parallel/pool", "parallel/sync", "parallel/workers",
        "run/mod", "run/inputs", "run/realtime",
        "traces/mod", "traces/cadmium", "traces/cdpp", "traces/jsonl", "traces/outputs",
        "traces/vcd",
        "values/mod", "values/csv", "values/data", "values/json", "values/ops", "values/random",
        "values/time", "values/value",
    ]
    Some(Feature::Rules) => ["kernel/rules"]
    Some(Feature::PartTables) => ["kernel/parts"]
    Some(Feature::Net) => ["nets/table", "nets/traces"]
    Some(Feature::Oopn) => [
        "oopn/mod", "oopn/code", "oopn/collect", "oopn/fire", "oopn/form", "oopn/host",
        "oopn/literal", "oopn/load", "oopn/number", "oopn/place", "oopn/primitive", "oopn/search",
        "oopn/slab", "oopn/token", "oopn/world", "oopn/wrapper",
    ]
    Some(Feature::CommandLine) => [
        "command_line/mod", "command_line/console", "command_line/request",
        "command_line/text_file",
        "nets/delay",
        "parallel/cluster", "parallel/ranks", "parallel/replicate", "parallel/statistics",
        "parallel/wire",
        "run/events",
    ]
};

/// The items of the runtime that stay compatible, named beside it.
pub(super) const EXPORTS: &str = "\
#[allow(unused_imports)]
pub use self::runtime::{
    error::{Error, ErrorKind, Fault},
    kernel::Counts,
    nets::view::NetView,
    run::{Ending, Options},
    traces::TraceKind,
    values::{data::Data, ops::List, random::Random},
};
";

/// What stands for the runtime in a module whose parent has it.
pub(super) const SHARED: &str = "pub use super::runtime;\n";

const HEAD: &str = "\
/// The simulation kernel, with as much else of devsmith's runtime as is needed here.
#[allow(dead_code, unused_imports, clippy::all, clippy::pedantic)]
#[rustfmt::skip]
pub mod runtime {
";

/// Some types that [`EXPORTS`] take and give, such as `net::PlaceView`, have no name outside
/// `runtime`. Users' code names them by these paths, which therefore stay.
const SHORT_PATHS: &str = "
    #[doc(hidden)]
    pub use self::{kernel::atomic, nets::view as net, traces as trace};
    #[doc(hidden)]
    pub use self::values::{data, ops, random, value};
";
const SHORT_PATH_OF_RANKS: &str = "    #[doc(hidden)]\n    pub use self::parallel::ranks;\n";

/// The module `runtime`, with the files that these features need.
pub(super) fn module(features: &BTreeSet<Feature>) -> String {
    let mut out = HEAD.to_owned();
    inline(&FILES[0], 0, features, &mut out);

    out += SHORT_PATHS;
    if features.contains(&Feature::CommandLine) {
        out += SHORT_PATH_OF_RANKS;
    }
    out + "}\n"
}

/// Copies a file that is `depth` modules below `runtime`. Each `pub mod name;` becomes that module,
/// written out in place, or else nothing.
///
/// No string literal of the runtime may span lines, as indenting would change it.
fn inline(file: &SourceFile, depth: usize, features: &BTreeSet<Feature>, out: &mut String) {
    let indent = "    ".repeat(depth + 1);
    // The copy may be anywhere in its crate, so its paths must be relative.
    let root = "super::".repeat(depth);

    for line in file.text.lines() {
        match submodule(file, line) {
            Some((_, inner)) if inner.feature.is_some_and(|its| !features.contains(&its)) => {}
            Some((name, inner)) => {
                *out += &format!("{indent}pub mod {name} {{\n");
                inline(inner, depth + 1, features, out);
                *out += &format!("{indent}}}\n");
            }
            None if line.is_empty() => out.push('\n'),
            None => *out += &format!("{indent}{}\n", line.replace("crate::runtime::", &root)),
        }
    }
}

/// The name and the file of the module that a line of `parent` declares, if it declares one.
fn submodule<'a>(parent: &SourceFile, line: &'a str) -> Option<(&'a str, &'static SourceFile)> {
    let name = line.strip_prefix("pub mod ")?.strip_suffix(';')?;
    let path = format!("{}{name}", parent.path.strip_suffix("mod")?);
    let file = FILES.iter().find(|file| file.path.trim_end_matches("/mod") == path)?;
    Some((name, file))
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    fn paths_below(folder: &Path, prefix: &str) -> Vec<String> {
        let mut paths = Vec::new();
        for entry in std::fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let name = format!("{prefix}{}", path.file_stem().unwrap().to_str().unwrap());
            if path.is_dir() {
                paths.extend(paths_below(&path, &format!("{name}/")));
            } else {
                paths.push(name);
            }
        }
        paths
    }

    #[test]
    fn every_file_of_the_runtime_is_listed_once_and_copied() {
        let mut found = paths_below(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/runtime"), "");
        let mut listed: Vec<_> = FILES.iter().map(|file| file.path).collect();
        found.sort_unstable();
        listed.sort_unstable();
        assert_eq!(listed, found);

        let copy = module(&FILES.iter().filter_map(|file| file.feature).collect());
        let modules = copy.lines().filter(|line| line.trim_start().starts_with("pub mod "));
        assert_eq!(modules.filter(|line| line.ends_with('{')).count(), FILES.len());
        assert!(!copy.contains("crate::"));
    }
}
