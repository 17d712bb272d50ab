//! Prints the seconds that a generated net takes for one firing, once it is under way.

mod model;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let firings = std::env::args().nth(1).ok_or("give a number of firings")?.parse()?;
    let mut net = model::Simulator::new(model::Parameters::default(), 0)?;
    net.run_until(0.0)?;
    let start = std::time::Instant::now();
    let mut fired = 0;
    while fired < firings {
        net.step()?;
        fired += net.outputs().filter(|output| matches!(output, model::Output::Fired(_))).count();
    }
    println!("{} NaN", start.elapsed().as_secs_f64() / fired as f64);
    Ok(())
}
