//! The `.ma` file: its template's variables, with long lists broken into lines.

use serde::Serialize;

use crate::diagnostic::{Outcome, Report};
use crate::model::cdpp::project::{
    LinkClause, ListedComponent, ParameterClause, Section, SectionBody, Symbol,
};
use crate::write::template::{LazyList, Template};

/// The column at which a list goes on under a repeated key.
const WIDTH: usize = 100;

#[derive(Serialize)]
struct MaView<'a> {
    stem: &'a str,
    sections: LazyList<SectionView>,
    other_sections: &'a str,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum SectionView {
    Coupled {
        name: Symbol,
        components: LazyList<ListedComponent>,
        inputs: LazyList<Symbol>,
        outputs: LazyList<Symbol>,
        links: LazyList<LinkClause>,
        lines: ListLines,
    },
    Atomic {
        name: Symbol,
        parameters: Vec<ParameterLine>,
        unread: Vec<String>,
    },
    Cell {
        name: Symbol,
        text: String,
    },
}

/// The lists of a coupled model again, a line's worth at a time.
#[derive(Serialize)]
struct ListLines {
    components: LazyList<Vec<ListedComponent>>,
    inputs: LazyList<Vec<Symbol>>,
    outputs: LazyList<Vec<Symbol>>,
}

#[derive(Serialize)]
struct ParameterLine {
    key: String,
    value: String,
}

pub(super) fn write(
    stem: &str,
    sections: Vec<Section>,
    other_sections: &str,
    report: &mut Report,
) -> Outcome<String> {
    let sections = LazyList::new(sections.into_iter().map(section).collect());
    Template("cdpp/model.ma.j2").render(&MaView { stem, sections, other_sections }, report)
}

fn section(Section { name, body }: Section) -> SectionView {
    match body {
        SectionBody::Coupled { components, inputs, outputs, links } => SectionView::Coupled {
            name,
            lines: ListLines {
                components: list_lines("components", &components, component_width),
                inputs: list_lines("in", &inputs, |port| port.len()),
                outputs: list_lines("out", &outputs, |port| port.len()),
            },
            components: LazyList::new(components),
            inputs: LazyList::new(inputs),
            outputs: LazyList::new(outputs),
            links: LazyList::new(links),
        },
        SectionBody::Atomic { parameters, unread } => {
            let parameters = parameters.iter().flat_map(parameter_lines).collect();
            SectionView::Atomic { name, parameters, unread }
        }
        SectionBody::CellSpace(text) => SectionView::Cell { name, text },
    }
}

fn component_width(ListedComponent { name, class }: &ListedComponent) -> usize {
    name.len() + class.as_ref().map_or(0, |class| "@".len() + class.len())
}

fn parameter_lines(clause: &ParameterClause) -> impl Iterator<Item = ParameterLine> {
    let lines = wrap(&clause.key, &clause.words, String::len);
    lines.map(|words| ParameterLine { key: clause.key.clone(), value: words.join(" ") })
}

fn list_lines<T: Clone>(key: &str, words: &[T], width: fn(&T) -> usize) -> LazyList<Vec<T>> {
    LazyList::new(wrap(key, words, width).map(<[T]>::to_vec).collect())
}

/// Splits `words` so that each `key : word word ...` fits in [`WIDTH`] bytes, or has just one word.
fn wrap<'a, T>(
    key: &str,
    mut words: &'a [T],
    width: fn(&T) -> usize,
) -> impl Iterator<Item = &'a [T]> {
    std::iter::from_fn(move || {
        let mut column = key.len() + " :".len();
        let fitting = words.iter().take_while(|word| {
            column += " ".len() + width(word);
            column <= WIDTH
        });
        words.split_off(..fitting.count().max(1))
    })
}
