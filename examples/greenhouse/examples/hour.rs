//! An hour in the greenhouse, through the typed API and as a trace.

use greenhouse::models::greenhouse::{Output, Parameters, Simulator};
use greenhouse::models::{watering, Error};
use greenhouse::Physics;

fn main() -> Result<(), Error> {
    let mut house = Simulator::new(Parameters { outside: 2.0 }, 0, &mut Physics)?;
    for (minute, Output::Heating(is_on)) in house.run_until(60.0)? {
        println!("minute {minute:4.1}: heater {}", if is_on { "on" } else { "off" });
    }

    let mut tank = watering::Simulator::new(Default::default(), 0)?;
    tank.trace(&Default::default(), &mut std::io::stdout())?;
    Ok(())
}
