fn main() -> Result<(), devsmith::Error> {
    devsmith::compile(["models/greenhouse.devs", "models/watering.net"])
}
