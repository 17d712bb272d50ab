fn main() -> Result<(), devsmith::Error> {
    let devstone =
        ["li", "hi", "ho", "homod"].map(|name| format!("../fixtures/devstone/{name}.devs"));
    devsmith::compile(devstone)?;
    devsmith::compile(["models/token.devs", "models/timers.devs", "models/workers.devs"])
}
