//! The runtime's source, as generated code carries it.

macro_rules! sources {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../runtime/", $name, ".rs")))),*]
    };
}

const SOURCES: &[(&str, &str)] = sources![
    "command_line/mod",
    "error",
    "kernel/agenda",
    "kernel/atomic",
    "kernel/builder",
    "kernel/flatten",
    "kernel/messages",
    "kernel/mod",
    "kernel/phases",
    "kernel/rules",
    "kernel/schedule",
    "kernel/simulation",
    "kernel/structure",
    "kernel/table",
    "mod",
    "nets/delay",
    "nets/mod",
    "nets/traces",
    "nets/view",
    "oopn/code",
    "oopn/collect",
    "oopn/fire",
    "oopn/host",
    "oopn/literal",
    "oopn/mod",
    "oopn/number",
    "oopn/place",
    "oopn/primitive",
    "oopn/search",
    "oopn/slab",
    "oopn/token",
    "oopn/world",
    "oopn/wrapper",
    "parallel/cluster",
    "parallel/mod",
    "parallel/pool",
    "parallel/ranks",
    "parallel/replicate",
    "parallel/statistics",
    "parallel/sync",
    "parallel/wire",
    "parallel/workers",
    "run/events",
    "run/mod",
    "run/realtime",
    "traces/cdpp",
    "traces/mod",
    "traces/vcd",
    "values/csv",
    "values/data",
    "values/json",
    "values/mod",
    "values/ops",
    "values/random",
    "values/value",
];

/// The body of the module `runtime`: each of its modules, written out in place.
pub(super) fn source(has_oopn: bool) -> String {
    let mut out = String::new();
    inline("", include_str!("../../runtime/mod.rs"), 0, has_oopn, &mut out);
    out
}

/// No string literal of the runtime may span lines, as indenting would change it.
fn inline(folder: &str, text: &str, depth: usize, has_oopn: bool, out: &mut String) {
    let indent = "    ".repeat(depth + 1);
    for line in text.lines() {
        let Some(name) = line.strip_prefix("pub mod ").and_then(|rest| rest.strip_suffix(';'))
        else {
            let line = line.replace("crate::runtime::", &"super::".repeat(depth));
            *out += format!("{indent}{line}").trim_end();
            out.push('\n');
            continue;
        };
        let paths = [format!("{folder}{name}"), format!("{folder}{name}/mod")];
        let file = SOURCES.iter().find(|(path, _)| paths.iter().any(|wanted| wanted == path));
        if let Some((_, text)) = file.filter(|_| has_oopn || name != "oopn") {
            *out += &format!("{indent}pub mod {name} {{\n");
            inline(&format!("{folder}{name}/"), text, depth + 1, has_oopn, out);
            *out += &format!("{indent}}}\n");
        }
    }
}
