//! The `.ma` file: its template's variables, with long lists broken into lines.

use serde::Serialize;

use crate::diagnostic::{Outcome, Report};
use crate::model::cdpp::project::{
    LinkClause, ListedComponent, ParameterClause, Section, SectionBody,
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
        name: String,
        components: LazyList<ListedComponent>,
        inputs: LazyList<String>,
        outputs: LazyList<String>,
        links: LazyList<LinkClause>,
        lines: ListLines,
    },
    Atomic {
        name: String,
        parameters: Vec<ParameterLine>,
        unread: Vec<String>,
    },
    Cell {
        name: String,
        text: String,
    },
}

/// The lists of a coupled model again, a line's worth at a time.
#[derive(Serialize)]
struct ListLines {
    components: LazyList<Vec<ListedComponent>>,
    inputs: LazyList<Vec<String>>,
    outputs: LazyList<Vec<String>>,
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
                components: LazyList::new(wrap("components", &components, component_width)),
                inputs: LazyList::new(wrap("in", &inputs, String::len)),
                outputs: LazyList::new(wrap("out", &outputs, String::len)),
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
    lines.into_iter().map(|words| ParameterLine { key: clause.key.clone(), value: words.join(" ") })
}

/// Splits `words` so that each `key : word word ...` fits in [`WIDTH`] bytes, or has just one word.
fn wrap<T: Clone>(key: &str, words: &[T], width: fn(&T) -> usize) -> Vec<Vec<T>> {
    let mut lines = Vec::new();
    let mut rest = words;
    while !rest.is_empty() {
        let mut column = key.len() + " :".len();
        let fitting = rest.iter().take_while(|word| {
            column += " ".len() + width(word);
            column <= WIDTH
        });

        let (line, after) = rest.split_at(fitting.count().max(1));
        lines.push(line.to_vec());
        rest = after;
    }
    lines
}
