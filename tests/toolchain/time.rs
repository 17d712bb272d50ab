//! Decimal times against a simulation in whole numbers, and drawn times against sums of doubles.

use std::fmt::Write;

use devsmith::{Format, Model, Options, Run};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::common::{Compiled, converted, devs, fixture, run, seeded, trace};

const BEATS: usize = 8;

/// Beats at a date and then after its delays in turn, and tells what the latest poke found.
const STATION: &str = "
atomic Station(start: real, delays: [real], beats: int) {
    in poke
    out beat
    out found: [real]
    state count: int = 0
    state seen: [real] = []
    on poke { seen = [elapsed, remaining, now + delays[0]]; resume; }
    at start when count == 0 { count = 1; emit beat; emit found(seen); }
    after delays[count % delays.len()] when count < beats { count += 1; emit beat; emit found(seen); }
}
";

/// Stations that each poke the next. All times are counts of units of `10^-places`.
#[derive(Clone, Debug)]
struct Ring {
    places: u32,
    /// Each station's start and delays.
    stations: Vec<(i64, Vec<i64>)>,
}

/// Small multiples of one step make many ties.
fn ring() -> impl Strategy<Value = Ring> {
    let short = (prop_oneof![Just(0), 0..1000_i64, 0..900_000_000_000_i64], 1..1_000_000_i64);
    let long = (0..900_000_000_000_000_i64, 1..100_i64);
    let sizes = prop_oneof![3 => (0..=22_u32, short), 1 => (0..=6_u32, long)];
    let stations = prop::collection::vec((0..6_i64, prop::collection::vec(1..6_i64, 1..4)), 2..5);

    (sizes, stations).prop_map(|((places, (epoch, step)), stations)| {
        let scaled = |(start, delays): (i64, Vec<i64>)| {
            (epoch + start * step, delays.iter().map(|delay| delay * step).collect())
        };
        Ring { places, stations: stations.into_iter().map(scaled).collect() }
    })
}

/// A time, and the values that are output then.
type Line = (f64, Vec<f64>);

impl Ring {
    fn real(&self, units: i64) -> f64 {
        format!("{units}e-{}", self.places).parse().unwrap()
    }

    fn to_devs(&self, name: &str) -> String {
        let mut text = format!("coupled {name} {{ out found: [real]\n");
        for (at, (start, delays)) in self.stations.iter().enumerate() {
            let delays: Vec<_> = delays.iter().map(|&delay| self.real(delay)).collect();
            let next = (at + 1) % self.stations.len();
            let start = self.real(*start);
            writeln!(text, "part s{at}: Station({start:?}, {delays:?}, {BEATS})").unwrap();
            writeln!(text, "s{at}.beat -> s{next}.poke  s{at}.found -> found").unwrap();
        }
        text + "}\n"
    }

    /// The outputs, by Parallel DEVS on whole numbers.
    fn exact_outputs(&self) -> Vec<Line> {
        let size = self.stations.len();
        let mut due: Vec<_> = self.stations.iter().map(|&(start, _)| Some(start)).collect();
        let (mut last, mut beats) = (vec![0; size], vec![0; size]);
        let mut seen = vec![Vec::new(); size];
        let mut lines = Vec::new();

        while let Some(&now) = due.iter().flatten().min() {
            let imminent: Vec<_> = (0..size).filter(|&at| due[at] == Some(now)).collect();
            for &at in &imminent {
                lines.push((self.real(now), seen[at].clone()));
                let delays = &self.stations[at].1;
                beats[at] += 1;
                due[at] = (beats[at] < BEATS).then(|| now + delays[beats[at] % delays.len()]);
                last[at] = now;
            }
            for at in imminent.iter().map(|at| (at + 1) % size) {
                let left = due[at].map_or(f64::INFINITY, |due| self.real(due - now));
                let ahead = now + self.stations[at].1[0];
                seen[at] = vec![self.real(now - last[at]), left, self.real(ahead)];
                last[at] = now;
            }
        }
        lines
    }
}

/// The lines of one port in a trace of outputs.
fn lines(trace: &str, port: &str) -> Vec<Line> {
    let line = |line: &str| {
        let (time, list) = line.split_once(&format!(",{port},"))?;
        let items = list.split(['"', '[', ']', ',']).filter(|item| !item.is_empty());
        Some((time.parse().unwrap(), items.map(|item| item.parse().unwrap()).collect()))
    };
    trace.lines().filter_map(line).collect()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn decimal_times_are_exact(ring in ring()) {
        let model = devs(&format!("{STATION}{}", ring.to_devs("Ring")));
        let expected = ring.exact_outputs();
        let (end, _) = expected[expected.len() - 1];
        prop_assert_eq!(lines(&trace(&model, &Run::new().until(end)), "found"), expected);
    }
}

#[test]
fn decimal_times_are_exact_in_generated_rust_on_threads_and_through_uml() {
    let mut runner = TestRunner::new(seeded(1));
    let rings: Vec<_> = (0..30).map(|_| ring().new_tree(&mut runner).unwrap().current()).collect();

    let mut text = STATION.to_owned();
    let mut top = String::new();
    for (at, ring) in rings.iter().enumerate() {
        text += &ring.to_devs(&format!("Ring{at}"));
        writeln!(top, "out o{at}: [real]  part r{at}: Ring{at}  r{at}.found -> o{at}").unwrap();
    }
    let model = devs(&format!("{text}coupled All {{ {top} }}"));
    let back = Model::parse("back.uml", converted(&model, Format::Uml)).unwrap();

    let traces = [
        run(&mut Compiled::simulator(&model).command()).ok(),
        trace(&model, &Run::new().threads(2)),
        trace(&back, &Run::new()),
    ];
    for (at, ring) in rings.iter().enumerate() {
        for trace in &traces {
            assert_eq!(lines(trace, &format!("o{at}")), ring.exact_outputs(), "{ring:?}");
        }
    }
}

#[test]
fn generated_rust_has_dates_and_the_time_left() {
    let model = Model::load(fixture("timetable.devs")).unwrap();
    assert_eq!(run(&mut Compiled::simulator(&model).command()).ok(), trace(&model, &Run::new()));
}

/// The draw is kept in a variable, so only its digits can tell that it is no decimal.
#[test]
fn drawn_times_add_as_doubles() {
    let text = "atomic Source(mean: real = 1.0) {
        out drew: [real]
        state delay: real = exponential(1 / mean)
        state count: int = 0
        after delay when count < 5000 {
            emit drew([delay, elapsed]);
            delay = exponential(1 / mean);
            count += 1;
        }
    }";

    for mean in ["1e-9", "1", "1e7"] {
        let model = Options::new().set("mean", mean).parse("source.devs", text).unwrap();
        let lines = lines(&trace(&model, &Run::new().until(f64::INFINITY)), "drew");
        assert_eq!(lines.len(), 5000);

        let mut last = 0.0;
        for (now, values) in lines {
            assert_eq!([now, values[1]], [last + values[0], now - last], "mean {mean}");
            last = now;
        }
    }
}
