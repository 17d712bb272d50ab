//! Delays, priorities, choice weights and the firing policy, as each dialect states them.

mod laws;
mod mining;
mod routing;

use self::mining::Producer;
use super::PnmlFile;
use super::drawing::{Drawing, DrawnNode};
use super::expressions::{Expressions, Value};
use super::label::{Label, property, tool_blocks, tool_child};
use crate::diagnostic::codes::net::BAD_TIMING;
use crate::diagnostic::{Diagnostic, Failed, Outcome};
use crate::model::Delay;
use crate::model::net::{Choice, DelayFormula, Loops, Policy, Priority, Servers, Transition};
use crate::read::net::{complete_intervals, interval};
use crate::read::xml::Element;

const IMMEDIATE: Delay = Delay::Constant(0.0);

/// Fills in the timing, and gives the policy of the tool that stated it.
pub(super) fn read<'a>(
    drawing: &Drawing<'a>,
    transitions: &mut [Transition],
    expressions: &mut Expressions<'a, '_>,
    file: &mut PnmlFile<'a, '_>,
) -> Outcome<Policy> {
    let producer = Producer::of(drawing, file.dialect);
    let mut stated = Stated::default();
    for (transition, node) in transitions.iter_mut().zip(&drawing.transitions) {
        file.report.unless_full()?;
        let mut reader = TimingReader { node, transition, file };
        // An error is in the report, and the other transitions may have their own.
        reader.read(producer, expressions, &mut stated).ok();
    }
    let has_branches = routing::read(drawing, transitions, file)?;
    file.report.checkpoint()?;

    if stated.intervals {
        complete_intervals(transitions, false);
    }
    drop_defaults(transitions, &stated);

    let mut policy = Policy::default();
    if stated.mining {
        policy = mining::policy(producer, drawing, transitions, file);
    } else if stated.rates && transitions.iter().any(Transition::has_delay) {
        policy.priority = Priority::Global;
    }
    if has_branches || stated.service_times {
        policy.choice = Choice::Routing;
    }
    if stated.intervals {
        policy.loops = Loops::Restart;
    }
    Ok(policy)
}

/// Tools write priorities and delays that their users never set. Those leave the net untimed.
fn drop_defaults(transitions: &mut [Transition], stated: &Stated) {
    if transitions.windows(2).all(|pair| pair[0].priority == pair[1].priority) {
        for transition in transitions.iter_mut() {
            transition.priority = 0;
        }
    }

    let is_default = |t: &Transition| {
        t.delay.is_none_or(|delay| delay == IMMEDIATE)
            && t.priority == 0
            && t.weight.is_none()
            && t.weight_formula().is_none()
            && t.delay_formula().is_none()
    };
    if !stated.intervals && !stated.laws && transitions.iter().all(is_default) {
        for transition in transitions {
            transition.delay = None;
        }
    }
}

/// The kinds of timing that a net has.
#[derive(Default)]
struct Stated {
    /// TINA's.
    intervals: bool,
    /// Named distributions, which a tool writes only when asked to.
    laws: bool,
    /// The distributions or weights of ProM and pm4py.
    mining: bool,
    /// Those of PIPE and Storm, which may all be defaults.
    rates: bool,
    /// WoPeD's.
    service_times: bool,
}

/// Reads the timing of one transition.
struct TimingReader<'a, 'c, 'r> {
    node: &'c DrawnNode<'a>,
    transition: &'c mut Transition,
    file: &'c mut PnmlFile<'a, 'r>,
}

impl<'a> TimingReader<'a, '_, '_> {
    fn read(
        &mut self,
        producer: Producer,
        expressions: &mut Expressions<'a, '_>,
        stated: &mut Stated,
    ) -> Outcome<()> {
        let element = self.node.element;
        let priority = Label::find(element, "priority").or_else(|| property(element, "priority"));
        if let Some(label) = priority {
            self.transition.priority = self.priority(label)?;
        }
        if let Some(label) = property(element, "weight") {
            self.set_weight(label)?;
            stated.mining |= self.transition.weight.is_some();
        }
        self.note_rival_forms();

        self.transition.delay = if let Some(delay) = element.child("delay") {
            stated.intervals |= delay.child("interval").is_some();
            self.tina(delay)?
        } else if let Some(law) = property(element, "distributionType") {
            stated.laws = true;
            stated.mining = true;
            self.prom(law, producer)?
        } else if let Some(law) = Label::attribute(element, "distribution") {
            let delay = self.tapaal(law)?;
            stated.laws |= delay.is_some();
            delay
        } else if let Some(time) = tool_child(element, "WoPeD", "time").and_then(Label::of) {
            let delay = self.woped(time)?;
            stated.service_times |= delay.is_some();
            delay
        } else if let Some(time) = tool_child(element, "Yasper", "processingTime") {
            self.yasper(time)?
        } else {
            let delay = self.pipe(expressions)?;
            stated.rates |= delay.is_some() || self.transition.has_delay();
            delay
        };
        Ok(())
    }

    fn note_rival_forms(&mut self) {
        let element = self.node.element;
        let forms = [
            element.child("delay").is_some(),
            property(element, "distributionType").is_some(),
            element.attribute("distribution").is_some(),
            tool_child(element, "WoPeD", "time").is_some(),
            tool_child(element, "Yasper", "processingTime").is_some(),
            element.child("rate").is_some(),
        ];
        if forms.into_iter().filter(|&is_there| is_there).count() > 1 {
            self.unmodelled("timing is given in the forms of two tools, and one is read", element);
        }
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

    fn pipe(&mut self, expressions: &mut Expressions<'a, '_>) -> Outcome<Option<Delay>> {
        let rate = Label::child(self.node.element, "rate");
        let Some(timed) = self.flag("timed")?.or(rate.map(|_| true)) else { return Ok(None) };

        let rate = self.rate(rate, expressions)?;
        let fixed = rate.number();

        // The rate of an immediate transition is its weight in a choice.
        if !timed {
            if fixed == Some(0.0) {
                let cause = "a weight of 0 loses to any other, and among such the first is taken";
                self.unmodelled(cause, self.node.element);
            }
            match fixed {
                Some(weight) => self.transition.weight = (weight != 1.0).then_some(weight),
                None => self.transition.formulas_mut().weight = Some(rate.formula),
            }
            return Ok(Some(IMMEDIATE));
        }

        if self.flag("infiniteServer")? == Some(true) {
            self.transition.servers = Servers::Infinite;
        }
        if fixed.is_none() {
            self.transition.formulas_mut().delay = Some(DelayFormula::exponential(rate.formula));
        }
        Ok(fixed.map(|rate| Delay::Exponential { rate }))
    }

    /// Where a transition uses a named rate, its label has only the value that this had when saved.
    fn rate(
        &mut self,
        label: Option<Label<'a>>,
        expressions: &mut Expressions<'a, '_>,
    ) -> Outcome<Value> {
        let element = self.node.element;
        let named =
            tool_blocks(element, "PIPE").find_map(|it| Label::attribute(it, "rateDefinition"));
        let named = named.or_else(|| Label::child(element, "parameter"));
        let (text, at) = match named.filter(|name| expressions.defines(name.text)).or(label) {
            Some(label) => (label.text, label.span()),
            None => ("1", element.span()),
        };

        expressions.read(text, &at).map_err(|cause| {
            let message =
                format!("the timing of transition `{}` has `{text}`, {cause}", self.node.id);
            self.file.report.error(Diagnostic::new(BAD_TIMING, message).at(&at))
        })
    }

    fn flag(&mut self, name: &str) -> Outcome<Option<bool>> {
        match Label::child(self.node.element, name) {
            Some(label) if !label.is_true() && !label.is_false() => {
                let cause = format!("has `{}` for `{name}`, not true or false", label.text);
                Err(self.refuse(&cause, label.element))
            }
            label => Ok(label.map(Label::is_true)),
        }
    }

    fn set_weight(&mut self, label: Label<'a>) -> Outcome<()> {
        self.transition.weight = Some(self.number(label)?).filter(|weight| *weight != 1.0);
        Ok(())
    }

    fn priority(&mut self, label: Label<'a>) -> Outcome<i64> {
        // Storm reads a priority in the form of a marking.
        label.text.trim_start_matches("Default,").trim_end_matches(".0").parse().map_err(|_| {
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
