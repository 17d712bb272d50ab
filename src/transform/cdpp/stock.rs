//! The classes that come with CD++: their keys, and which components of a document they are.

use std::collections::HashMap;

use crate::model::devs::Component;
use crate::model::{Definition, Delay, Document};
use crate::program::Value;

/// The source of the stock classes.
pub(crate) const LIBRARY: &str = include_str!("../../../templates/devs/cdpp.devs");

pub(super) const PLACE: &str = "pnPlace";
pub(super) const TRANSITION: &str = "pnTrans";
/// The key of a pnTrans that bounds the number of its input places.
pub(super) const INPUT_PLACES: &str = "inputplaces";
/// The parameter of every stock class that holds the keys which it does not read.
pub(super) const UNREAD: &str = "unread";

/// The class that runs a DEVS graph, and the key that names the graph's file.
pub(super) const GRAPH_CLASS: &str = "ggad";
pub(super) const GRAPH_SOURCE: &str = "source";

/// The stock class of each component that is one, by the component's name.
pub(crate) type StockClasses = HashMap<String, String>;

/// How a key's value is spelled.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spelling {
    Count,
    Whole,
    Number,
    Time,
    Word,
}

/// The keys that a stock class reads. Each is also the name of its parameter.
pub(super) fn keys(class: &str) -> &'static [(&'static str, Spelling)] {
    use Spelling::*;
    const GENERATOR: &[(&str, Spelling)] = &[
        ("distribution", Word),
        ("value", Number),
        ("mean", Number),
        ("deviation", Number),
        ("degreesfreedom", Number),
        ("initial", Whole),
        ("increment", Whole),
    ];

    match class {
        PLACE => &[("tokens", Count)],
        TRANSITION => &[(INPUT_PLACES, Count)],
        "Queue" => &[("preparation", Time)],
        "Generator" => GENERATOR,
        // It draws its times as a Generator does, and has no values of its own to count through.
        "CPU" => &GENERATOR[..5],
        // The Transducer, in CD++'s own spelling.
        _ => &[("frecuence", Time), ("timeunit", Time)],
    }
}

/// The keys without which an instance of `class` cannot be the stock one. `None` if it names a
/// distribution that CD++ does not have.
pub(super) fn required(class: &str, distribution: &str) -> Option<&'static [&'static str]> {
    Some(match (class, distribution) {
        ("Queue", _) => &["preparation"],
        ("Generator" | "CPU", "constant") => &["value"],
        ("Generator" | "CPU", "exponential" | "poisson") => &["mean"],
        ("Generator" | "CPU", "normal") => &["mean", "deviation"],
        ("Generator" | "CPU", "chi") => &["degreesfreedom"],
        ("Generator" | "CPU", _) => return None,
        _ => &[],
    })
}

/// The distribution among the arguments of a stock class, or nothing if the class has none.
pub(super) fn distribution(arguments: &[Value]) -> &str {
    match arguments.first() {
        Some(Value::String(name)) => name,
        _ => "",
    }
}

/// The arguments of a pnTrans: `inputplaces`, `law`, `a`, `b`, `c`, `recorded` and `unread`.
pub(super) struct TransitionArguments<'a>(pub &'a [Value]);

impl TransitionArguments<'_> {
    fn law(&self) -> &str {
        self.0[1].text()
    }

    /// Whether it waits as CD++'s own pnTrans does.
    pub fn has_stock_delay(&self) -> bool {
        let recorded = self.0[5].items();
        self.law() == "stock" && recorded.is_empty()
    }

    /// The delay that it has in place of the stock one.
    pub fn delay(&self) -> Option<Delay> {
        let parameters: Vec<_> = self.0[2..5].iter().map(Value::real).collect();
        match self.law() {
            // The library mapping writes an interval with no end as a shifted exponential.
            "exponential" if parameters[1] != 0.0 => Some(Delay::Interval {
                earliest: parameters[1],
                latest: None,
                open_start: false,
                open_end: true,
            }),
            // A law takes only its own number of parameters, and the rest are padding.
            law => (1..=3).find_map(|count| Delay::of_law(law, &parameters[..count])),
        }
    }
}

/// The components of `document` that are a class of `library` to the letter, whatever their names.
pub(crate) fn classes_in(document: &Document, library: &Document) -> StockClasses {
    // A class that calls an edited function is no longer the stock one.
    let is_edited = |helper: &Definition| {
        !helper.is_model() && document.find(helper.name().as_str()).is_some_and(|own| own != helper)
    };
    if library.definitions.iter().any(is_edited) {
        return StockClasses::new();
    }

    let class_of = |own: &Component| {
        let stock = library.components().find(|stock| super::behave_alike(stock, own))?;
        Some((own.name.to_string(), stock.name.to_string()))
    };
    document.components().filter_map(class_of).collect()
}
