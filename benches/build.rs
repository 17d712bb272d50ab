fn main() -> Result<(), devsmith::Error> {
    let devstone =
        ["li", "hi", "ho", "homod"].map(|name| format!("../fixtures/devstone/{name}.devs"));
    let own = ["token", "timers", "workers"].map(|name| format!("models/{name}.devs"));

    let config = devsmith::build_script::Config::new().include_file("models.rs");
    config.command_line(false).compile(devstone.iter().chain(&own))
}
