//! A user's program around models that share a runtime. `build_script.rs` compiles and runs it.

#![deny(missing_docs)]

/// All the models.
pub mod models {
    include!(concat!(env!("OUT_DIR"), "/models.rs"));
}

use models::{Data, Error, Fault, Random, runtime_, shop, twice, two_tanks, type_};

/// Reports its level once, at time 1.
struct Sensor(bool);

impl type_::SensorBehaviour for Sensor {
    fn time_advance(&self) -> f64 {
        if self.0 { 1.0 } else { f64::INFINITY }
    }

    fn output(&self, outputs: &mut Vec<type_::SensorOutput>) {
        outputs.push(type_::SensorOutput::Level(2.5));
    }

    fn internal(&mut self) {
        self.0 = false;
    }

    fn external(&mut self, _: f64, _: &[type_::SensorInput]) {}
}

struct Sensors;

impl type_::Externs for Sensors {
    fn sensor(&mut self, _: type_::SensorParameters, _: Random) -> Result<Box<dyn type_::SensorBehaviour>, Fault> {
        Ok(Box::new(Sensor(true)))
    }
}

/// `?` takes the errors of all five, and what one model gives another takes.
fn run() -> Result<(), Error> {
    let mut shop = shop::Simulator::new(Default::default(), 0)?;
    shop.send(0.0, shop::Input::Order(1))?;
    println!("{:?}", shop.run_until(f64::INFINITY)?);

    let mut options = shop::Options::default();
    options.trace = Some(models::TraceKind::Firings);
    two_tanks::Simulator::new(Default::default(), 0)?.trace(&options, &mut std::io::stdout())?;

    let mut sensor = type_::Simulator::new(Default::default(), 0, &mut Sensors)?;
    println!("{:?}", sensor.run_until(5.0)?);

    let mut oopn = twice::Simulator::new(Default::default(), 0)?;
    let (answer, _): (Data, _) = oopn.call("of:", &[shop::Data::Int(21)], 10.0)?;
    println!("{answer}");

    runtime_::Simulator::new(Default::default(), 0)?.run_until(10.0)?;
    Ok(())
}

fn main() {
    println!("{}", run().unwrap_err());
}
