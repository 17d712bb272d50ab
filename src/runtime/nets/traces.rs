//! The traces that speak of a net's places and transitions.

use super::view::{Effect, NetView, Reporter};
use crate::runtime::kernel::atomic::{Atomic, Port};
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::structure::TOP;
use crate::runtime::traces::outputs::totals;
use crate::runtime::traces::{MappedNet, Trace, TraceBuffer, TraceKind};
use crate::runtime::values::csv;
use crate::runtime::values::data::{Data, Real};

impl MappedNet for NetView {
    fn trace<A: Atomic>(&self, kind: TraceKind) -> Option<Box<dyn Trace<A> + '_>> {
        match kind {
            TraceKind::Markings => Some(Box::new(Markings::new(self))),
            TraceKind::Firings => Some(Box::new(Firings(self))),
            TraceKind::Summary => Some(Box::new(NetSummary::new(self))),
            _ => None,
        }
    }

    #[inline]
    fn transition_of(&self, port: Port) -> Option<usize> {
        match self.reporter(port) {
            Reporter::Transition(transition) => Some(transition),
            Reporter::Place(_) => None,
        }
    }
}

/// The marking, followed through a run, with each place's tokens integrated over time.
#[derive(Debug)]
struct Marking<'a> {
    net: &'a NetView,
    places: Vec<Occupancy>,
    /// The markings that have come out with this step's firings, as results of them.
    results: Vec<(usize, i64)>,
}

/// The tokens of one place.
#[derive(Clone, Copy, Debug)]
struct Occupancy {
    tokens: i64,
    /// When they last changed.
    since: f64,
    /// Their integral over the time until then.
    area: f64,
}

impl Occupancy {
    fn area_until(&self, time: f64) -> f64 {
        self.area + self.tokens as f64 * (time - self.since)
    }

    fn set(&mut self, time: f64, tokens: i64) {
        if tokens != self.tokens {
            *self = Occupancy { tokens, since: time, area: self.area_until(time) };
        }
    }
}

impl<'a> Marking<'a> {
    fn new(net: &'a NetView) -> Self {
        let occupancy = |tokens: i64| Occupancy { tokens, since: 0.0, area: 0.0 };
        let places = net.places.iter().map(|place| occupancy(place.tokens)).collect();
        Self { net, places, results: Vec::new() }
    }

    /// Takes in what places reported in this step, which is the marking before its firings.
    /// Gives whether that was news, as it is when a parent has set a place.
    fn follow_reports<A: Atomic>(&mut self, simulation: &Simulation<A>, fired: &[usize]) -> bool {
        let mut changed = false;
        self.results.clear();
        for &transition in fired {
            let effects = self.net.transitions[transition].effects.iter();
            let varying = effects.filter(|effect| **effect == Effect::as_reported(effect.place));
            self.results.extend(varying.map(|it| (it.place, self.places[it.place].tokens)));
        }

        for (port, message) in simulation.kernel().outputs() {
            let Reporter::Place(place) = self.net.reporter(port) else { continue };
            let Data::Int(tokens) = simulation.encode(TOP, port, message) else { continue };
            if let Some(result) = self.results.iter_mut().find(|result| result.0 == place) {
                result.1 = tokens;
                continue;
            }
            changed |= self.places[place].tokens != tokens;
            self.places[place].set(simulation.kernel().now(), tokens);
        }
        changed
    }

    fn fire(&mut self, time: f64, transition: usize) {
        for &Effect { place, reset, change } in &self.net.transitions[transition].effects {
            let occupancy = &mut self.places[place];
            let tokens = match self.results.iter().find(|result| result.0 == place) {
                Some(&(_, reported)) => reported,
                None if reset => change,
                None => occupancy.tokens.saturating_add(change),
            };
            occupancy.set(time, tokens);
        }
    }
}

/// Text that is safe on a terminal and stays on its line.
fn printable(label: &str) -> String {
    label.replace(char::is_control, " ")
}

/// The `markings` trace.
#[derive(Debug)]
struct Markings<'a> {
    marking: Marking<'a>,
    /// That of the column `fired`.
    width: usize,
}

impl<'a> Markings<'a> {
    fn new(net: &'a NetView) -> Self {
        let widths = net.transitions.iter().map(|transition| transition.label.chars().count());
        Self { marking: Marking::new(net), width: widths.max().unwrap_or(0).clamp(9, 32) }
    }

    fn write(&self, time: f64, cause: &str, buffer: &mut TraceBuffer) {
        let places = self.marking.net.places.iter().zip(&self.marking.places);
        let marked: Vec<_> = places
            .filter(|(_, occupancy)| occupancy.tokens != 0)
            .map(|(place, occupancy)| format!("{}: {}", printable(&place.label), occupancy.tokens))
            .collect();

        let cause = printable(cause);
        let width = self.width;
        buffer.line(format_args!("{time:>10.4}  {cause:width$}  {{{}}}", marked.join(", ")));
    }
}

impl<A: Atomic> Trace<A> for Markings<'_> {
    fn start(&mut self, _: &Simulation<A>, buffer: &mut TraceBuffer) {
        buffer.line(format_args!(
            "{:>10}  {:width$}  marking",
            "time",
            "fired",
            width = self.width
        ));
        self.write(0.0, "(initial)", buffer);
    }

    fn step(&mut self, simulation: &Simulation<A>, fired: &[usize], buffer: &mut TraceBuffer) {
        let now = simulation.kernel().now();
        if self.marking.follow_reports(simulation, fired) {
            self.write(now, "(InitP)", buffer);
        }
        for &transition in fired {
            self.marking.fire(now, transition);
            self.write(now, &self.marking.net.transitions[transition].label, buffer);
        }
    }
}

/// The `firings` trace.
#[derive(Debug)]
struct Firings<'a>(&'a NetView);

impl<A: Atomic> Trace<A> for Firings<'_> {
    fn start(&mut self, _: &Simulation<A>, buffer: &mut TraceBuffer) {
        buffer.line("time,transition");
    }

    fn step(&mut self, simulation: &Simulation<A>, fired: &[usize], buffer: &mut TraceBuffer) {
        for &transition in fired {
            let id = csv::text(&self.0.transitions[transition].id, ',');
            buffer.line(format_args!("{},{id}", Real(simulation.kernel().now())));
        }
    }
}

/// The `summary` trace of a net.
#[derive(Debug)]
struct NetSummary<'a> {
    marking: Marking<'a>,
    firings: Vec<i64>,
}

impl<'a> NetSummary<'a> {
    fn new(net: &'a NetView) -> Self {
        Self { marking: Marking::new(net), firings: vec![0; net.transitions.len()] }
    }
}

impl<A: Atomic> Trace<A> for NetSummary<'_> {
    fn step(&mut self, simulation: &Simulation<A>, fired: &[usize], _: &mut TraceBuffer) {
        self.marking.follow_reports(simulation, fired);
        for &transition in fired {
            self.marking.fire(simulation.kernel().now(), transition);
            self.firings[transition] += 1;
        }
    }

    fn finish(&mut self, simulation: &Simulation<A>, time: f64, buffer: &mut TraceBuffer) {
        let net = self.marking.net;
        let per_time = |amount| if time > 0.0 { Data::Real(amount / time) } else { Data::Unit };

        let places = net.places.iter().zip(&self.marking.places).map(|(place, occupancy)| {
            let mean = per_time(occupancy.area_until(time));
            let figures = [("tokens", Data::Int(occupancy.tokens)), ("mean_tokens", mean)];
            (place.id.as_str(), Data::record(figures))
        });
        let transitions = net.transitions.iter().zip(&self.firings).map(|(transition, &count)| {
            let figures = [("firings", Data::Int(count)), ("throughput", per_time(count as f64))];
            (transition.id.as_str(), Data::record(figures))
        });

        let mut fields = totals(simulation.kernel(), time);
        fields.push(("firings", Data::Int(self.firings.iter().sum())));
        fields.push(("places", Data::record(places)));
        fields.push(("transitions", Data::record(transitions)));
        buffer.line(Data::record(fields));
    }
}
