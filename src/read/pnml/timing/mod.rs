//! Delays, priorities and choice weights, as each dialect states them.

mod laws;

use self::laws::Producer;
use super::PnmlFile;
use super::drawing::{Drawing, DrawnNode};
use super::label::{Label, property, tool_blocks, tool_child};
use crate::diagnostic::codes::net::BAD_TIMING;
use crate::diagnostic::{Diagnostic, Failed, Outcome};
use crate::model::Delay;
use crate::model::net::Transition;
use crate::read::net::{complete_intervals, interval};
use crate::read::xml::Element;

const IMMEDIATE: Delay = Delay::Constant(0.0);

pub(super) fn read<'a>(
    drawing: &Drawing<'a>,
    transitions: &mut [Transition],
    file: &mut PnmlFile<'a, '_>,
) -> Outcome<()> {
    let has_prom_header = tool_blocks(drawing.net, "StochasticPetriNet").next().is_some();
    let mut stated = Stated::default();
    for (transition, node) in transitions.iter_mut().zip(&drawing.transitions) {
        file.report.unless_full()?;
        let mut reader = TimingReader { node, transition, file };
        // An error is in the report, and the other transitions may have their own.
        reader.read(has_prom_header, &mut stated).ok();
    }
    branch_probabilities(drawing, transitions, file)?;

    if stated.intervals {
        complete_intervals(transitions);
    }
    drop_defaults(transitions, &stated);
    file.report.checkpoint()
}

/// Tools write priorities and delays that their users never set. Those leave the net untimed.
fn drop_defaults(transitions: &mut [Transition], stated: &Stated) {
    if transitions.windows(2).all(|pair| pair[0].priority == pair[1].priority) {
        for transition in transitions.iter_mut() {
            transition.priority = 0;
        }
    }

    let is_default = |t: &Transition| {
        t.delay.is_none_or(|delay| delay == IMMEDIATE) && t.priority == 0 && t.weight.is_none()
    };
    if !stated.intervals && !stated.laws && transitions.iter().all(is_default) {
        for transition in transitions {
            transition.delay = None;
        }
    }
}

/// Timing that a tool writes only when asked to, unlike PIPE's defaults.
#[derive(Default)]
struct Stated {
    intervals: bool,
    laws: bool,
}

/// Reads the timing of one transition.
struct TimingReader<'a, 'c, 'r> {
    node: &'c DrawnNode<'a>,
    transition: &'c mut Transition,
    file: &'c mut PnmlFile<'a, 'r>,
}

impl<'a> TimingReader<'a, '_, '_> {
    fn read(&mut self, has_prom_header: bool, stated: &mut Stated) -> Outcome<()> {
        let element = self.node.element;
        let priority = Label::find(element, "priority").or_else(|| property(element, "priority"));
        if let Some(label) = priority {
            self.transition.priority = self.priority(label)?;
        }
        if let Some(label) = property(element, "weight") {
            self.set_weight(label)?;
        }

        self.transition.delay = if let Some(delay) = element.child("delay") {
            stated.intervals |= delay.child("interval").is_some();
            self.tina(delay)?
        } else if let Some(law) = property(element, "distributionType") {
            stated.laws = true;
            self.prom(law, Producer::of(element, has_prom_header))?
        } else if let Some(law) = Label::attribute(element, "distribution") {
            let delay = self.tapaal(law)?;
            stated.laws |= delay.is_some();
            delay
        } else if let Some(time) = tool_child(element, "WoPeD", "time").and_then(Label::of) {
            self.woped(time)?
        } else if let Some(time) = tool_child(element, "Yasper", "processingTime") {
            self.yasper(time)?
        } else {
            self.pipe()?
        };
        Ok(())
    }

    fn tina(&mut self, delay: Element<'a>) -> Outcome<Option<Delay>> {
        let Some(range) = delay.child("interval") else {
            return Label::of(delay).map(|time| self.number(time).map(Delay::Constant)).transpose();
        };

        let bounds: Vec<_> = range.children().filter_map(Label::of).collect();
        let [earliest, latest] = bounds[..] else {
            return Err(self.refuse("needs an interval with two bounds", range));
        };

        let (open_start, open_end) = match range.attribute("closure").unwrap_or("closed") {
            "closed" => (false, false),
            "open" => (true, true),
            "closed-open" => (false, true),
            "open-closed" => (true, false),
            other => return Err(self.refuse(&format!("has the unknown closure `{other}`"), range)),
        };

        let latest = (latest.text != "infty").then(|| self.number(latest)).transpose()?;
        Ok(Some(interval(self.number(earliest)?, latest, open_start, open_end)))
    }

    /// The service time, in seconds.
    fn woped(&mut self, time: Label<'a>) -> Outcome<Option<Delay>> {
        const DAY: f64 = 86_400.0;
        const UNITS: [f64; 7] = [1.0, 60.0, 3_600.0, DAY, 7.0 * DAY, 30.0 * DAY, 365.0 * DAY];

        let amount = self.number(time)?;
        if amount == 0.0 {
            return Ok(None);
        }

        let unit = tool_child(self.node.element, "WoPeD", "timeUnit").map_or("0", Element::text);
        match unit.parse::<usize>().ok().and_then(|code| UNITS.get(code)) {
            Some(seconds) => Ok(Some(Delay::Constant(amount * seconds))),
            None => Err(self.refuse(&format!("has the unknown time unit `{unit}`"), time.element)),
        }
    }

    /// The gamma law has the stated mean and deviation, and no negative values.
    fn yasper(&mut self, time: Element<'a>) -> Outcome<Option<Delay>> {
        let mut get = |name: &'static str| {
            Label::find(time, name).map_or(Ok(0.0), |label| self.number(label))
        };
        let mean = get("mean")?;
        let deviation = get("deviation")?;
        if mean == 0.0 {
            return Ok(None);
        }

        let cause = "a processing time is read as a delay, during which no token is held";
        self.unmodelled(cause, time);
        let scale = deviation * deviation / mean;
        Ok(Some(if deviation == 0.0 {
            Delay::Constant(mean)
        } else {
            Delay::Gamma { shape: mean / scale, scale }
        }))
    }

    fn pipe(&mut self) -> Outcome<Option<Delay>> {
        let element = self.node.element;
        let rate = Label::child(element, "rate");
        let timed = match Label::child(element, "timed") {
            Some(label) if label.is_true() => true,
            Some(label) if label.is_false() => false,
            Some(label) => {
                let cause = format!("has `{}` for `timed`, not true or false", label.text);
                return Err(self.refuse(&cause, label.element));
            }
            None if rate.is_some() => true,
            None => return Ok(None),
        };

        let rate = match rate {
            Some(label) if reads_marking(self.file.resolve(label.text)) => {
                self.unmodelled("a rate that reads the marking is taken as 1", label.element);
                1.0
            }
            Some(label) => self.number(label)?,
            None => 1.0,
        };

        // The rate of an immediate transition is its weight in a choice.
        if !timed {
            self.transition.weight = (rate != 1.0).then_some(rate);
            return Ok(Some(IMMEDIATE));
        }

        if let Some(label) = Label::child(element, "infiniteServer").filter(|label| label.is_true())
        {
            self.unmodelled("infinite servers are read as single servers", label.element);
        }
        Ok(Some(Delay::Exponential { rate }))
    }

    fn set_weight(&mut self, label: Label<'a>) -> Outcome<()> {
        self.transition.weight = Some(self.number(label)?).filter(|weight| *weight != 1.0);
        Ok(())
    }

    fn priority(&mut self, label: Label<'a>) -> Outcome<i64> {
        label.text.trim_end_matches(".0").parse().map_err(|_| {
            let cause = format!("has the priority `{}`, not a whole number", label.text);
            self.refuse(&cause, label.element)
        })
    }

    fn number(&mut self, label: Label<'a>) -> Outcome<f64> {
        self.evaluate(label.text, label)
    }

    /// A number, a named constant, or a product or quotient of these.
    fn evaluate(&mut self, text: &'a str, label: Label<'a>) -> Outcome<f64> {
        let file = &*self.file;
        let number = |text: &'a str| file.resolve(text.trim()).parse().ok();
        let quotient = |text: &'a str| -> Option<f64> {
            text.split('/').map(number).reduce(|left, right| Some(left? / right?))?
        };

        let value: Option<f64> = file.resolve(text).split('*').map(quotient).product();
        value.filter(|value| value.is_finite()).ok_or_else(|| {
            let message =
                format!("the timing of transition `{}` has `{text}`, not a number", self.node.id);
            self.file.report.error(Diagnostic::new(BAD_TIMING, message).at(&label.span()))
        })
    }

    fn unmodelled(&mut self, cause: &str, at: Element<'a>) {
        self.file.unmodelled(cause, self.node.id.as_str(), at);
    }

    fn refuse(&mut self, cause: &str, at: Element<'a>) -> Failed {
        let message = format!("the timing of transition `{}` {cause}", self.node.id);
        self.file.report.error(Diagnostic::new(BAD_TIMING, message).at(&at.span()))
    }
}

/// Whether one of PIPE's rates, such as `2*#(P0)`, depends on a place.
fn reads_marking(expression: &str) -> bool {
    expression.contains('#') || expression.contains("cap(")
}

/// WoPeD puts the chance of a branch on an arc of its transition, and 0 or 1 where none is set.
fn branch_probabilities<'a>(
    drawing: &Drawing<'a>,
    transitions: &mut [Transition],
    file: &mut PnmlFile<'a, '_>,
) -> Outcome<()> {
    for edge in &drawing.edges {
        let Some(label) = tool_child(edge.element, "WoPeD", "probability").and_then(Label::of)
        else {
            continue;
        };

        let node = &drawing.transitions[edge.transition];
        let transition = &mut transitions[edge.transition];
        let mut reader = TimingReader { node, transition, file };
        let chance = reader.number(label)?;
        if chance != 0.0 && chance != 1.0 {
            *reader.transition.weight.get_or_insert(1.0) *= chance;
            let cause = "a branch probability decides only among transitions due at one instant";
            reader.unmodelled(cause, label.element);
        }
    }
    Ok(())
}
