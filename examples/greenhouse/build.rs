use devsmith::build_script::Config;

fn main() -> Result<(), devsmith::Error> {
    Config::new()
        .include_file("models.rs")
        .command_line(false)
        .compile(["models/greenhouse.devs", "models/watering.net"])
}
