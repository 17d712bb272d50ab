//! Everything that counts tokens: markings, weights and capacities.

use hashbrown::{HashMap, HashSet};
use indexmap::IndexSet;

use super::drawing::{Drawing, Edge};
use super::inscriptions::Computed;
use super::label::{Label, is_age_interval};
use super::{PnmlFile, snakes};
use crate::diagnostic::codes::net::{BAD_ARC, BAD_COUNT};
use crate::diagnostic::{Diagnostic, Outcome};
use crate::model::Name;
use crate::model::coloured::{Colours, Inscription, Operator, Sort, Term};
use crate::model::net::{ArcKind, Count, Net};
use crate::read::net::{bad_count, parse_count};
use crate::read::xml::Element;

/// What the counts of a net say, beyond their numbers.
pub(super) struct Counts<'a> {
    /// PIPE's token colours that are in use.
    pub palette: Vec<String>,
    /// Where there are two or more of those.
    pub colours: Option<Colours>,
    /// The arcs whose weights are still to be read.
    pub computed: Vec<Computed<'a>>,
}

/// Fills in the counts.
pub(super) fn read<'a>(
    drawing: &Drawing<'a>,
    origins: &[usize],
    net: &mut Net,
    file: &mut PnmlFile<'a, '_>,
) -> Outcome<Counts<'a>> {
    let mut reader = CountReader { renew: drawing.is_renew(), palette: IndexSet::new(), file };

    let mut markings = ColourCounts::new();
    for (index, (place, node)) in net.places.iter_mut().zip(&drawing.places).enumerate() {
        reader.file.report.unless_full()?;
        let subject = || node.id.text.clone();
        let tokens = reader.marking(node.element, &subject).unwrap_or_default();
        place.tokens = tokens.total;
        place.capacity = reader.capacity(node.element, &subject);
        if !tokens.colours.is_empty() {
            markings.insert(index, tokens.colours);
        }
    }

    let mut weights = ColourCounts::new();
    let mut computed = Vec::new();
    for (index, (arc, &origin)) in net.arcs.iter_mut().zip(origins).enumerate() {
        reader.file.report.unless_full()?;
        let edge = &drawing.edges[origin];
        let subject = || drawing.describe(edge);
        let label = weight_labels(edge.element).next();
        let stated = match label.and_then(|label| Some((label, reader.expression(label)?))) {
            _ if arc.kind == ArcKind::Reset => None,
            Some((label, text)) => {
                computed.push(Computed { arc: index, edge: origin, text, label });
                None
            }
            None => reader.weight(edge, &subject),
        };
        let tokens = stated.unwrap_or(Tokens::plain(1));
        arc.weight = tokens.total;
        if !tokens.colours.is_empty() {
            weights.insert(index, tokens.colours);
        }
    }

    net.final_markings = reader.final_markings(drawing);
    reader.file.report.checkpoint()?;

    for &colour in drawing.labels.iter().filter(|label| label.is("token")) {
        let id = colour.attribute("id").unwrap_or_default();
        if colour.attribute_is("enabled", "false") && reader.palette.contains(id) {
            reader.file.unmodelled(
                "a colour that is switched off counts like any other",
                id,
                colour,
            );
        }
    }

    let mut palette = reader.palette;
    let colours = (palette.len() > 1).then(|| colours(&mut palette, net, &markings, &weights));
    Ok(Counts { palette: palette.into_iter().map(str::to_owned).collect(), colours, computed })
}

fn marking_labels(place: Element<'_>) -> impl Iterator<Item = Label<'_>> {
    let children =
        place.children().filter(|child| child.is("initialMarking") || child.is("marking"));
    children.filter_map(Label::of).chain(Label::attribute(place, "initialMarking"))
}

fn weight_labels(arc: Element<'_>) -> impl Iterator<Item = Label<'_>> {
    // TAPAAL's `inscription` attribute is an age interval or, in older files, the weight.
    let attribute = Label::attribute(arc, "weight").or_else(|| {
        Label::attribute(arc, "inscription").filter(|label| !label.text.starts_with(['[', '(']))
    });

    let children = arc.children_named("inscription").filter_map(Label::of);
    let counts = children.filter(move |label| attribute.is_none() && !is_age_interval(label.text));
    attribute.into_iter().chain(counts)
}

/// A marking or a weight.
#[derive(Default)]
struct Tokens {
    total: Count,
    /// How the total divides among the colours of the palette, if the label says.
    colours: Vec<(usize, Count)>,
}

impl Tokens {
    fn plain(total: Count) -> Self {
        Self { total, colours: Vec::new() }
    }
}

/// [`Tokens::colours`] by the index of the place or arc, for those whose labels name colours.
type ColourCounts = HashMap<usize, Vec<(usize, Count)>>;

struct CountReader<'a, 'c, 'r> {
    /// Renew lists tokens, where other tools count them.
    renew: bool,
    /// The PIPE colours of which a token has been seen.
    palette: IndexSet<&'a str>,
    file: &'c mut PnmlFile<'a, 'r>,
}

impl<'a> CountReader<'a, '_, '_> {
    fn marking(&mut self, place: Element<'a>, subject: &dyn Fn() -> String) -> Option<Tokens> {
        self.tokens(marking_labels(place), "the marking", subject).or_else(|| {
            let label = place.child("initialMarking")?;
            Some(self.without_values(&snakes::marking(label)?, label, subject))
        })
    }

    fn weight(&mut self, edge: &Edge<'a>, subject: &dyn Fn() -> String) -> Option<Tokens> {
        self.tokens(weight_labels(edge.element), "the weight", subject).or_else(|| {
            let label = edge.element.child("inscription")?;
            let reading = snakes::inscription(label, true)?;
            if reading.kind.is_some() && !edge.from_place {
                let message = format!("the output arc `{}` tests or flushes its place", subject());
                self.file.report.error(Diagnostic::new(BAD_ARC, message).at(&label.span()));
            }
            Some(self.without_values(&reading, label, subject))
        })
    }

    /// The expression in a weight such as `Default,#(P0)`, if it has one.
    fn expression(&mut self, label: Label<'a>) -> Option<&'a str> {
        let is_expression = |text: &str| {
            text.contains(['#', '(', '+', '-', '*', '/'])
                && self.file.resolve(text).parse::<f64>().is_err()
        };
        if self.renew || label.text.starts_with('[') || !is_expression(label.text) {
            return None;
        }
        let Some(pairs) = colour_list(label.text) else { return Some(label.text) };

        let (_, text) = *pairs.iter().find(|(_, text)| is_expression(text))?;
        self.palette
            .extend(pairs.iter().filter(|(_, text)| *text != "0").map(|(colour, _)| *colour));
        Some(text)
    }

    fn without_values(
        &mut self,
        reading: &snakes::Reading,
        label: Element<'a>,
        subject: &dyn Fn() -> String,
    ) -> Tokens {
        if reading.has_values {
            let cause = "Python values are ignored, and each counts as one plain token";
            self.file.unmodelled(cause, &subject(), label);
        }
        Tokens::plain(reading.count)
    }

    /// PIPE writes 0 for a place with no capacity. Storm writes `Default,n`, and means any n.
    fn capacity(&mut self, place: Element<'a>, subject: &dyn Fn() -> String) -> Option<Count> {
        let label = Label::find(place, "capacity")?;
        let of_storm = label.text.strip_prefix("Default,").map(str::trim);
        let capacity =
            self.count(of_storm.unwrap_or(label.text), label, "the capacity", subject)?;
        (capacity > 0 || of_storm.is_some()).then_some(capacity)
    }

    /// What the first of `labels` says, or in Renew all of them together.
    fn tokens(
        &mut self,
        labels: impl Iterator<Item = Label<'a>>,
        what: &str,
        subject: &dyn Fn() -> String,
    ) -> Option<Tokens> {
        let mut sum = None;
        for label in labels.take(if self.renew { usize::MAX } else { 1 }) {
            let tokens: &mut Tokens = sum.get_or_insert_default();

            // Added up in a wider type, so that one test finds any overflow.
            let mut total = i128::from(tokens.total);
            if self.renew || label.text.starts_with("[]") {
                total += self.listed(label, subject) as i128;
            } else if let Some(pairs) = colour_list(label.text) {
                for (colour, text) in pairs {
                    let count = self.count(text, label, what, subject)?;
                    if count > 0 {
                        tokens.colours.push((self.palette.insert_full(colour).0, count));
                    }
                    total += i128::from(count);
                }
            } else {
                total += i128::from(self.count(label.text, label, what, subject)?);
            }

            let Ok(total) = Count::try_from(total) else {
                let message = format!("{what} of `{}` is above {}", subject(), Count::MAX);
                self.file.report.error(Diagnostic::new(BAD_COUNT, message).at(&label.span()));
                return None;
            };
            tokens.total = total;
        }
        sum
    }

    /// The number of tokens in a list such as `[];[]`.
    fn listed(&mut self, label: Label<'a>, subject: &dyn Fn() -> String) -> usize {
        let items = label.text.split(';').map(str::trim).filter(|item| !item.is_empty());
        if items.clone().any(|item| item != "[]") {
            let cause = "Java values are ignored, and each counts as one plain token";
            self.file.unmodelled(cause, &subject(), label.element);
        }
        items.count()
    }

    /// A number or a named constant. Anything else is reported.
    fn count(
        &mut self,
        text: &'a str,
        label: Label<'a>,
        what: &str,
        subject: &dyn Fn() -> String,
    ) -> Option<Count> {
        parse_count(text).or_else(|| parse_count(self.file.resolve(text))).or_else(|| {
            let what = format!("{what} of `{}`", subject());
            self.file.report.error(bad_count(&what, text, &label.span()));
            None
        })
    }

    fn final_markings(&mut self, drawing: &Drawing<'a>) -> Vec<Vec<(Name, Count)>> {
        let lists = drawing.labels.iter().filter(|label| label.is("finalmarkings"));
        let markings = lists.flat_map(|list| list.children_named("marking"));
        let mut markings: Vec<_> =
            markings.map(|marking| self.final_marking(marking, drawing)).collect();

        // ProM's data nets state a final marking on the places, and may list it as well.
        let on_places = self.final_marking_on_places(drawing);
        let marked = |marking: &[(Name, Count)]| -> HashSet<(String, Count)> {
            let entries = marking.iter().filter(|(_, count)| *count > 0);
            entries.map(|(place, count)| (place.text.clone(), *count)).collect()
        };
        if !on_places.is_empty() && !markings.iter().any(|it| marked(it) == marked(&on_places)) {
            markings.push(on_places);
        }
        markings
    }

    fn final_marking_on_places(&mut self, drawing: &Drawing<'a>) -> Vec<(Name, Count)> {
        let mut counts = Vec::new();
        for node in &drawing.places {
            let Some(label) = Label::find(node.element, "finalMarking") else { continue };
            let count = self.count(label.text, label, "the final marking", &|| node.id.to_string());
            counts.extend(count.filter(|count| *count > 0).map(|count| (node.id.clone(), count)));
        }
        counts
    }

    fn final_marking(&mut self, marking: Element<'a>, drawing: &Drawing<'a>) -> Vec<(Name, Count)> {
        let mut counts = Vec::new();
        let mut listed = HashSet::new();
        for entry in marking.children_named("place") {
            let Some((place, count)) = self.final_tokens(entry, drawing) else { continue };
            if listed.insert(place.text.clone()) {
                counts.push((place, count));
            } else {
                let cause = "a final marking lists a place more than once, and only one is read";
                self.file.unmodelled(cause, place.as_str(), entry);
            }
        }
        counts
    }

    fn final_tokens(&mut self, entry: Element<'a>, drawing: &Drawing<'a>) -> Option<(Name, Count)> {
        let id = entry.attribute("idref").unwrap_or_default();
        let mut name = Name::new(id, entry.attribute_span("idref"));
        let Some(&place) = drawing.marked.get(id) else {
            let message = format!("a final marking names `{id}`, which is not a place");
            self.file.report.error(Diagnostic::new(BAD_ARC, message).at(&name.span));
            return None;
        };
        name.text.clone_from(&drawing.places[place].id.text);

        let count = match Label::of(entry) {
            Some(label) => self.count(label.text, label, "the final marking", &|| id.to_owned())?,
            None => 1,
        };
        Some((name, count))
    }
}

/// The pairs of a PIPE list such as `Red,1,Default,0`. A decimal comma, as in `1,5`, is no list.
fn colour_list(text: &str) -> Option<Vec<(&str, &str)>> {
    let (first, _) = text.split_once(',')?;

    // A comma within parentheses is that of `#(place,colour)`.
    let mut depth = 0;
    let separates = |c: char| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        c == ',' && depth == 0
    };
    let items: Vec<_> = text.split(separates).map(str::trim).collect();
    let is_decimal = items.len() == 2 && first.parse::<f64>().is_ok();
    if is_decimal || !items.len().is_multiple_of(2) {
        return None;
    }
    Some(items.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect())
}

/// Every place holds every colour, and a plain number counts tokens of the default one.
fn colours(
    palette: &mut IndexSet<&str>,
    net: &Net,
    markings: &ColourCounts,
    weights: &ColourCounts,
) -> Colours {
    let mut term = |total: Count, counts: Option<&Vec<(usize, Count)>>| {
        let part =
            |&(index, count): &(usize, Count)| Term::Constant { sort: 0, index }.times(count);
        let parts = match counts {
            Some(counts) => counts.iter().map(part).collect(),
            None if total > 0 => vec![part(&(palette.insert_full("Default").0, total))],
            None => Vec::new(),
        };
        Term::Apply(Operator::Add, parts)
    };

    let places = net.places.iter().enumerate();
    let markings = places.map(|(at, place)| term(place.tokens, markings.get(&at))).collect();
    let inscriptions = net.arcs.iter().enumerate().map(|(at, arc)| match weights.get(&at) {
        // PIPE 5 names no colour on an inhibitor arc, and any token blocks it.
        None if arc.kind == ArcKind::Inhibitor => Inscription::Total(arc.weight),
        counts => Inscription::Tokens(term(arc.weight, counts)),
    });

    Colours {
        domains: vec![vec![0]; net.places.len()],
        markings,
        inscriptions: inscriptions.collect(),
        sorts: vec![Sort::Enumeration(palette.iter().map(|&name| name.to_owned()).collect())],
        ..Colours::default()
    }
}
