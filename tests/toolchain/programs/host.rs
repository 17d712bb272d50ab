//! A user's program around four generated modules. `generated.rs` compiles and runs it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

mod mutex;
mod pump;
mod shop;
mod unused;

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: both functions pass their arguments on to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Ordering::Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Half a time unit after a tap is opened, reports on it how long the valve was shut.
struct Valve(Option<(u32, f64)>);

impl pump::ValveBehaviour for Valve {
    fn time_advance(&self) -> f64 {
        if self.0.is_some() { 0.5 } else { f64::INFINITY }
    }

    fn output(&self, outputs: &mut Vec<pump::ValveOutput>) {
        outputs.extend(self.0.map(|(tap, shut)| pump::ValveOutput::Flow(tap, shut)));
    }

    fn internal(&mut self) {
        self.0 = None;
    }

    fn external(&mut self, elapsed: f64, inputs: &[pump::ValveInput]) {
        let pump::ValveInput::Open(tap) = inputs[0];
        self.0 = Some((tap, elapsed));
    }
}

struct Plumbing;

impl pump::Externs for Plumbing {
    fn valve(&mut self, _: pump::ValveParameters, _: pump::Random) -> Result<Box<dyn pump::ValveBehaviour>, pump::Fault> {
        Ok(Box::new(Valve(None)))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut shop = shop::Simulator::new(shop::Parameters::default(), 0)?;
    shop.send(0.25, shop::Input::Order(2))?;
    shop.send(0.0, shop::Input::Order(1))?;
    println!("{:?}", shop.run_until(f64::INFINITY)?);
    println!("{}", shop.send(1.0, shop::Input::Order(3)).unwrap_err());

    let mut pump = pump::Simulator::new(pump::Parameters {}, 0, &mut Plumbing)?;
    pump.send(3.0, pump::Input::Open)?;
    println!("{:?}", std::thread::spawn(move || pump.run_until(10.0)).join().unwrap()?);

    let mut mutex = mutex::Simulator::new(mutex::Parameters::default(), 0)?;
    let outputs = mutex.run_until(100.0)?;
    let before = ALLOCATIONS.load(Ordering::Relaxed);
    (0..100_000).try_for_each(|_| mutex.step())?;
    println!("{} allocations in 100000 steps", ALLOCATIONS.load(Ordering::Relaxed) - before);
    if [0, 2].iter().all(|&at| outputs.iter().any(|output| output.1 == mutex::Output::Fired(at))) {
        let transitions = &mutex.net().unwrap().transitions;
        println!("{} and {} both fired", transitions[0].id, transitions[2].id);
    }
    Ok(())
}
