//! The runtime's source, as generated code carries it.

macro_rules! sources {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../runtime/", $name, ".rs")))),*]
    };
}

/// The body of the module `runtime`: each of its modules, written out in place.
pub(super) fn source(has_oopn: bool) -> String {
    #[rustfmt::skip]
    let modules = &sources![
        "agenda", "atomic", "builder", "cluster", "command_line", "crew", "csv", "data", "delay",
        "error", "events", "flatten", "json", "kernel", "mail", "net", "ops", "phases", "pool",
        "random", "ranks", "realtime", "replicate", "rules", "run", "schedule", "simulation",
        "statistics", "structure", "sync", "table", "trace", "trace_cdpp", "trace_net", "trace_vcd",
        "value", "wire",
    ];
    #[rustfmt::skip]
    let engine = &sources![
        "oopn/code", "oopn/collect", "oopn/fire", "oopn/host", "oopn/literal", "oopn/number", "oopn/place",
        "oopn/primitive", "oopn/search", "oopn/slab", "oopn/token", "oopn/world", "oopn/wrapper",
    ];
    let engine = has_oopn.then(|| format!("//! Object Oriented Petri Nets.\n\n{}", inline(engine)));
    let engine = engine.as_deref().map(|text| ("oopn", text));
    indented(&inline(&[modules, engine.as_slice()].concat()))
}

fn inline(modules: &[(&str, &str)]) -> String {
    let module = |(path, text): &(&str, &str)| {
        format!("pub mod {} {{\n{}}}\n", path.trim_start_matches("oopn/"), indented(text))
    };
    modules.iter().map(module).collect::<Vec<String>>().join("\n")
}

/// No string literal of the runtime may span lines, as this would change it.
fn indented(text: &str) -> String {
    text.lines()
        .map(|line| if line.is_empty() { "\n".to_owned() } else { format!("    {line}\n") })
        .collect()
}
