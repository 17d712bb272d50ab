//! The delays that a net gives its transitions in a marking.

use crate::model::Delay;
use crate::model::net::Scalar;
use crate::model::net::{
    Checked, Count, DelayFormula, Law, Link, Net, Scope, Servers, Sort, Term, Transition,
};
use crate::runtime::error::Fault;
use crate::runtime::values::random::Random;

/// The delay and the servers of one transition.
pub(super) struct Clocks {
    /// One law, or the parts of a mixture.
    parts: Vec<Part>,
    servers: Servers,
    /// Whether an interval has an open start.
    opens_late: bool,
}

struct Part {
    share: Term,
    law: Law,
    parameters: Vec<Term>,
}

/// Whether two delays are equal but for rounding, which grows with the time `now` that ends them.
pub(super) fn is_same_delay(one: f64, other: f64, now: f64) -> bool {
    one == other || now.is_finite() && (one - other).abs() <= 1e-14 * now
}

fn constant(value: f64) -> Term {
    Term::Constant(Scalar::Real(value))
}

impl Clocks {
    /// Those of each transition of a bound net. `delay` is for a net with no timing.
    pub fn all(net: &Net, delay: Delay) -> Checked<Vec<Self>> {
        let scope = Scope::new(net)?;
        let usual = if net.is_timed() { Delay::Constant(0.0) } else { delay };
        net.transitions.iter().map(|transition| Self::new(transition, usual, &scope)).collect()
    }

    fn new(transition: &Transition, usual: Delay, scope: &Scope<'_>) -> Checked<Self> {
        let real = |formula| scope.compile(formula, Sort::Real);
        let delay = transition.delay.unwrap_or(usual);

        let mut parts = Vec::new();
        let mut pending: Vec<_> =
            transition.delay_formula().map(|it| (None, it)).into_iter().collect();
        while let Some((share, formula)) = pending.pop() {
            match formula {
                DelayFormula::Mixture(mixed) => {
                    pending.extend(mixed.iter().rev().map(|(share, part)| (Some(share), part)));
                }
                DelayFormula::Law { law, parameters } => parts.push(Part {
                    share: share.map_or(Ok(constant(1.0)), real)?,
                    law: *law,
                    parameters: parameters.iter().map(real).collect::<Checked<_>>()?,
                }),
            }
        }
        if parts.is_empty() {
            let (name, parameters) = delay.law();
            parts.push(Part {
                share: constant(1.0),
                law: Law::named(name).unwrap_or_else(|| unreachable!("every delay has a law")),
                parameters: parameters.into_iter().map(constant).collect(),
            });
        }

        let opens_late = matches!(delay, Delay::Interval { open_start: true, .. });
        Ok(Self { parts, servers: transition.servers, opens_late })
    }

    /// The clocks that run while the places hold `tokens`, if they allow the firing at all.
    pub fn running(&self, links: &[Link], tokens: impl Fn(usize) -> Count) -> Count {
        let inputs = links.iter().filter(|link| link.take > 0);
        let degree = inputs.map(|link| tokens(link.place) / link.take).min().unwrap_or(1);
        match self.servers {
            Servers::Finite(servers) => degree.min(servers),
            Servers::Infinite => degree,
        }
    }

    /// The delay, if no draw decides it.
    pub fn fixed(&self, marking: &[Count]) -> Option<f64> {
        let [part] = self.parts.as_slice() else { return None };
        let [first, second, _] = part.values(marking).ok()?;
        (part.law == Law::Constant || part.law == Law::Interval && first == second).then_some(first)
    }

    /// Whether to restart a clock changes nothing.
    pub fn is_memoryless(&self, marking: &[Count]) -> bool {
        self.rate(marking).is_some() || self.fixed(marking) == Some(0.0)
    }

    /// Whether it has a firing interval, which is open `time` after its clock started.
    pub fn is_open(&self, marking: &[Count], time: f64) -> bool {
        let [part @ Part { law: Law::Interval, .. }] = self.parts.as_slice() else { return false };
        let is_open = |[start, ..]: [f64; 3]| start < time || start == time && !self.opens_late;
        part.values(marking).is_ok_and(is_open)
    }

    /// The rate of one clock, if the delay is exponential.
    pub fn rate(&self, marking: &[Count]) -> Option<f64> {
        let [part] = self.parts.as_slice() else { return None };
        match (part.law, part.values(marking).ok()?) {
            (Law::Exponential, [rate, ..]) => Some(rate),
            (Law::Interval, [0.0, f64::INFINITY, _]) => Some(1.0),
            _ => None,
        }
    }

    /// When the first of so many clocks, started together, runs out.
    pub fn draw(&self, clocks: Count, marking: &[Count], random: &Random) -> Result<f64, Fault> {
        match (self.rate(marking), self.fixed(marking)) {
            (Some(0.0), _) => Ok(f64::INFINITY),
            (Some(rate), _) => random.exponential(clocks as f64 * rate),
            (_, Some(delay @ 0.0..)) => Ok(delay),
            (_, Some(delay)) => Err(Fault::new(format!("a delay is {delay}"))),
            _ => (0..clocks).try_fold(f64::INFINITY, |first, _| {
                Ok(first.min(self.choose(marking, random)?.draw(marking, random)?))
            }),
        }
    }

    /// One part, with a chance in proportion to its share: the first in a race of exponentials.
    fn choose(&self, marking: &[Count], random: &Random) -> Result<&Part, Fault> {
        if let [only] = self.parts.as_slice() {
            return Ok(only);
        }

        let (mut first, mut earliest) = (None, f64::INFINITY);
        for part in &self.parts {
            let time = random.exponential(1.0)? / part.share.real(&|place| marking[place])?;
            if time < earliest {
                (first, earliest) = (Some(part), time);
            }
        }
        first.filter(|_| earliest >= 0.0).ok_or_else(|| Fault::new("a mixture has a bad weight"))
    }
}

impl Part {
    fn values(&self, marking: &[Count]) -> Result<[f64; 3], Fault> {
        let mut values = [0.0; 3];
        for (value, parameter) in values.iter_mut().zip(&self.parameters) {
            *value = parameter.real(&|place| marking[place])?;
        }
        Ok(values)
    }

    fn draw(&self, marking: &[Count], random: &Random) -> Result<f64, Fault> {
        let [a, b, c] = self.values(marking)?;
        match self.law {
            Law::Constant => Ok(a),
            Law::Interval if a == b => Ok(a),
            Law::Interval if b == f64::INFINITY => Ok(a + random.exponential(1.0)?),
            Law::Interval | Law::Uniform => random.uniform(a, b),
            Law::Exponential => random.exponential(a),
            Law::Normal => Ok(random.normal(a, b)?.max(0.0)),
            Law::Lognormal => random.lognormal(a, b),
            Law::Gamma => random.gamma(a, b),
            Law::Weibull => random.weibull(a, b),
            Law::Triangular => random.triangular(a, b, c),
            // An exponential forgets, so what is left of it past whole limits has this law.
            Law::TruncatedExponential => Ok(random.exponential(a)? % b),
            Law::Pareto => Ok(a * random.exponential(b)?.exp()),
        }
    }
}
