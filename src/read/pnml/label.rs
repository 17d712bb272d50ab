//! The values that PNML attaches to a node, however the dialect spells them.

use crate::diagnostic::Span;
use crate::model::net::Point;
use crate::read::xml::Element;

/// A value that is not empty, and where it was written.
#[derive(Clone, Copy)]
pub(super) struct Label<'a> {
    pub text: &'a str,
    pub element: Element<'a>,
    attribute: Option<&'a str>,
}

impl<'a> Label<'a> {
    /// The content of a label element: the first that it has of a `text` child, a `value` child,
    /// text of its own and a `value` attribute.
    pub fn of(label: Element<'a>) -> Option<Self> {
        let content = |element: Element<'a>| {
            Some(Self { text: element.text(), element, attribute: None })
                .filter(|label| !label.text.is_empty())
        };
        (label.child("text").and_then(content))
            .or_else(|| content(label.child("value")?))
            .or_else(|| content(label))
            .or_else(|| Self::attribute(label, "value"))
    }

    #[inline(always)]
    pub fn child(owner: Element<'a>, name: &str) -> Option<Self> {
        Self::of(owner.child(name)?)
    }

    #[inline(always)]
    pub fn attribute(element: Element<'a>, name: &'a str) -> Option<Self> {
        let text = element.attribute(name)?.trim_ascii();
        (!text.is_empty()).then_some(Self { text, element, attribute: Some(name) })
    }

    /// The label `name`, written as a child or as an attribute.
    #[inline(always)]
    pub fn find(owner: Element<'a>, name: &'a str) -> Option<Self> {
        Self::child(owner, name).or_else(|| Self::attribute(owner, name))
    }

    pub fn span(self) -> Span {
        self.attribute.map_or_else(|| self.element.text_span(), |a| self.element.attribute_span(a))
    }

    pub fn is_true(self) -> bool {
        self.text.eq_ignore_ascii_case("true") || self.text == "1"
    }

    pub fn is_false(self) -> bool {
        self.text.eq_ignore_ascii_case("false") || self.text == "0"
    }
}

/// Whether an inscription is one of TAPAAL's intervals of token ages, such as `[0,inf)`.
pub(super) fn is_age_interval(inscription: &str) -> bool {
    let bounds = inscription.strip_prefix(['[', '(']).and_then(|rest| rest.split_once([']', ')']));
    bounds.is_some_and(|(bounds, rest)| {
        let is_bound = |bound: &str| !bound.contains(['#', '(', ',']);
        bounds.split_once(',').is_some_and(|(from, to)| is_bound(from) && is_bound(to))
            && (rest.is_empty() || rest.trim_start().starts_with(':'))
    })
}

/// Whether a `toolspecific` block is of a tool whose settings bear on the net.
pub(super) fn is_read_block(block: Element<'_>) -> bool {
    let tools = ["devsmith", "StochasticPetriNet", "WoPeD", "Yasper"];
    tools.iter().any(|tool| block.attribute_is("tool", tool))
}

/// The blocks that the tool called `name` has attached to `owner`.
#[inline]
pub(super) fn tool_blocks<'a>(owner: Element<'a>, name: &str) -> impl Iterator<Item = Element<'a>> {
    owner.children_named("toolspecific").filter(move |block| block.attribute_is("tool", name))
}

/// The first element called `name` in any of those blocks.
#[inline(always)]
pub(super) fn tool_child<'a>(owner: Element<'a>, tool: &str, name: &str) -> Option<Element<'a>> {
    tool_blocks(owner, tool).find_map(|block| block.child(name))
}

/// A property of ProM's and pm4py's stochastic nets.
pub(super) fn property<'a>(owner: Element<'a>, key: &str) -> Option<Label<'a>> {
    let mut properties = tool_blocks(owner, "StochasticPetriNet").flat_map(Element::children);
    Label::of(properties.find(|property| property.attribute("key") == Some(key))?)
}

/// The point in two attributes. Layout never stops a net from being read.
pub(super) fn point(element: Element<'_>, x: &str, y: &str) -> Option<Point> {
    let coordinate = |name: &str| -> Option<f64> {
        element.attribute(name)?.trim_ascii().parse().ok().filter(|value: &f64| value.is_finite())
    };
    Some(Point(coordinate(x)?, coordinate(y)?))
}
