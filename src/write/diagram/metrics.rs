//! How much room text, nodes and labels take.

use super::geometry::Frame;
use super::{DiagramNode, Edge, Shape};
use crate::model::net::Point;

pub(super) const NAME_SIZE: f64 = 13.0;
pub(super) const DETAIL_SIZE: f64 = 11.0;
/// The distance between lines of text.
pub(super) const LINE: f64 = 14.0;
/// The distance between the ports of a block.
pub(super) const PORT_PITCH: f64 = 20.0;
/// How much wider text is in bold.
const BOLD: f64 = 1.06;

/// The width of text in Helvetica, near enough.
pub(super) fn text_width(text: &str, size: f64) -> f64 {
    let share = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'I' | ' ' | '.' | ',' | ':' | ';' | '!' | '|' | '[' | ']'
        | '/' => 0.28,
        'r' | '(' | ')' | '-' | '{' | '}' => 0.34,
        'm' | 'w' | 'M' | 'W' => 0.84,
        'A'..='Z' | '&' => 0.69,
        '\u{2000}'.. => 1.0,
        _ => 0.56,
    };
    text.chars().map(share).sum::<f64>() * size
}

/// The width of lines of small text.
pub(super) fn widest(lines: &[String]) -> f64 {
    lines.iter().map(|line| text_width(line, DETAIL_SIZE)).fold(0.0, f64::max)
}

impl DiagramNode {
    /// The width and height of its name and details.
    pub(super) fn text_size(&self) -> (f64, f64) {
        let width = text_width(&self.name, NAME_SIZE).max(widest(&self.details));
        (width, self.lines().count() as f64 * LINE)
    }

    pub(super) fn has_text_below(&self) -> bool {
        matches!(self.shape, Shape::Place { .. } | Shape::Transition { .. })
    }

    /// The width and height of its shape, without any text below it.
    pub(super) fn size(&self) -> (f64, f64) {
        let (width, height) = self.text_size();
        // A line divides the name from the details.
        let divider = if self.details.is_empty() { 0.0 } else { 6.0 };

        match self.shape {
            Shape::Place { .. } => (32.0, 32.0),
            Shape::Transition { .. } => (14.0, 34.0),
            Shape::Initial => (14.0, 14.0),
            Shape::Final => (20.0, 20.0),
            Shape::Bar => (64.0, 6.0),
            Shape::Choice | Shape::Mark => (24.0, 24.0),
            Shape::Terminal => (width + 26.0, 22.0),
            Shape::State | Shape::Region => {
                ((width * BOLD + 28.0).max(80.0), height + 22.0 + divider)
            }
            Shape::Inscribed { .. } => ((width * BOLD + 18.0).max(36.0), height + 16.0 + divider),
            Shape::Block => {
                let [left, right] = &self.ports;
                let ports_width = widest(left) + widest(right) + 16.0;
                let rows = left.len().max(right.len()) as f64;
                ((width * BOLD).max(ports_width) + 24.0, height + 20.0 + rows * PORT_PITCH)
            }
        }
    }

    /// How far below the centre a block's port lies.
    pub(super) fn port_offset(&self, port: usize) -> f64 {
        self.text_size().1 + 14.0 + (port as f64 + 0.5) * PORT_PITCH - self.size().1 / 2.0
    }
}

impl Edge {
    pub(super) fn label_frame(&self, centre: Point) -> Frame {
        Frame { centre, width: widest(&self.label) + 4.0, height: self.label.len() as f64 * LINE }
    }
}
