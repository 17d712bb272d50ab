//! Delays as TINA's intervals, whose bounds are whole numbers.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::net::INEXPRESSIBLE;
use crate::model::Delay;
use crate::model::net::{Net, Transition};
use crate::write::net::NetLosses;

/// The most decimal places by which times are shifted to make them whole.
const MOST_DECIMALS: usize = 9;

/// The times at which a transition may fire, with its bounds in decimal.
struct DecimalInterval {
    earliest: String,
    latest: Option<String>,
    open_start: bool,
    open_end: bool,
}

impl DecimalInterval {
    fn decimals(&self) -> usize {
        self.latest.iter().chain([&self.earliest]).map(|time| decimals(time)).max().unwrap_or(0)
    }

    /// With a space before it; the interval that TINA assumes is left out.
    fn written(&self, decimals: usize) -> String {
        let start = if self.open_start { ']' } else { '[' };
        let end = if self.open_end { '[' } else { ']' };
        match (shift(&self.earliest, decimals), &self.latest) {
            (earliest, Some(latest)) => {
                format!(" {start}{earliest},{}{end}", shift(latest, decimals))
            }
            (earliest, None) if earliest == "0" && !self.open_start => String::new(),
            (earliest, None) => format!(" {start}{earliest},w["),
        }
    }
}

/// The interval of each transition.
pub(super) fn intervals(net: &Net, losses: &mut NetLosses) -> Result<Vec<String>, Diagnostic> {
    if !net.is_timed() {
        return Ok(vec![String::new(); net.transitions.len()]);
    }

    let intervals: Vec<_> =
        net.transitions.iter().map(|transition| interval_of(transition, losses)).collect();

    // One factor scales every time, so the finest of them decides it.
    let finest = intervals
        .iter()
        .map(DecimalInterval::decimals)
        .zip(&net.transitions)
        .max_by_key(|(n, _)| *n);
    let decimals = match finest {
        Some((decimals, Transition { id, .. })) if decimals > MOST_DECIMALS => {
            let message = format!(
                "TINA's times are whole numbers, and the delay of `{id}` has {decimals} decimal places"
            );
            let hint = format!("round it to {MOST_DECIMALS} places or fewer");
            return Err(Diagnostic::new(INEXPRESSIBLE, message).at(&id.span).help(hint));
        }
        Some((decimals @ 1.., _)) => {
            let how = format!(
                "to make them whole, all times are multiplied by {} in",
                shift("1", decimals)
            );
            losses.encoded(&how, &net.name);
            decimals
        }
        _ => 0,
    };

    Ok(intervals.iter().map(|interval| interval.written(decimals)).collect())
}

fn interval_of(transition: &Transition, losses: &mut NetLosses) -> DecimalInterval {
    // Of a formula, nothing is known but that it is a time.
    let unstated = match transition.delay_formula() {
        Some(_) => {
            Delay::Interval { earliest: 0.0, latest: None, open_start: false, open_end: true }
        }
        None => Delay::Constant(0.0),
    };
    let delay = transition.delay.unwrap_or(unstated);
    let is_law = !matches!(delay, Delay::Constant(_) | Delay::Interval { .. });
    losses.dropped_if(is_law, "the distribution, beyond its range to 3 decimals,", &transition.id);

    let (earliest, latest, open_start, open_end) = match delay {
        Delay::Constant(time) => (time, Some(time), false, false),
        Delay::Interval { earliest, latest, open_start, open_end } => {
            (earliest, latest, open_start, open_end)
        }
        Delay::Uniform { low, high } | Delay::Triangular { low, high, .. } => {
            (coarsen(low, f64::floor), Some(coarsen(high, f64::ceil)), false, false)
        }
        Delay::Exponential { .. }
        | Delay::Normal { .. }
        | Delay::Lognormal { .. }
        | Delay::Gamma { .. }
        | Delay::Weibull { .. } => (0.0, None, false, true),
    };

    // `abs` turns -0 into 0.
    let decimal = |time: f64| time.abs().to_string();
    DecimalInterval {
        earliest: decimal(earliest),
        latest: latest.map(decimal),
        open_start,
        open_end,
    }
}

fn decimals(time: &str) -> usize {
    time.split_once('.').map_or(0, |(_, fraction)| fraction.len())
}

/// Rounds a bound of a distribution to three decimal places. Fitted bounds have many more.
fn coarsen(bound: f64, outwards: fn(f64) -> f64) -> f64 {
    if decimals(&bound.to_string()) > 3 { outwards(bound * 1e3) / 1e3 } else { bound }
}

/// Moves the decimal point to the right. Doing so in the text avoids rounding.
fn shift(time: &str, decimals: usize) -> String {
    let (whole, fraction) = time.split_once('.').unwrap_or((time, ""));
    let digits = format!("{whole}{fraction:0<decimals$}");
    format!("{:0>1}", digits.trim_start_matches('0'))
}
