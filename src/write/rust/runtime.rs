//! The runtime's source, as generated code carries it.

macro_rules! sources {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../runtime/", $name, ".rs")))),*]
    };
}

/// The body of the module `runtime`: each of its modules, written out in place.
pub(super) fn source() -> String {
    #[rustfmt::skip]
    let modules: &[(&str, &str)] = &sources![
        "agenda", "crew", "phases", "pool", "sync", "atomic", "builder", "command_line", "csv", "data", "delay", "error", "events",
        "flatten", "json", "kernel", "mail", "net", "ops", "random", "rules", "run", "schedule",
        "simulation", "structure", "table", "trace", "trace_cdpp", "trace_net", "trace_vcd", "value",
    ];
    let module = |(name, text): &(&str, &str)| -> String {
        format!("pub mod {name} {{\n{}}}\n", indented(text))
    };
    indented(&modules.iter().map(module).collect::<Vec<String>>().join("\n"))
}

/// No string literal of the runtime may span lines, as this would change it.
fn indented(text: &str) -> String {
    text.lines()
        .map(|line| if line.is_empty() { "\n".to_owned() } else { format!("    {line}\n") })
        .collect()
}
