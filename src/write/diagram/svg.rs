//! SVG in black and grey, with plain attributes only, so that any converter takes it.

use super::layout::{
    DETAIL_SIZE, Frame, LINE, Layout, NAME_SIZE, Route, distance, layout, text_width, widest,
};
use super::{Diagram, Edge, Head, Node, Notation, Shape};
use crate::diagnostic::codes::uml::PLAIN_LAYOUT;
use crate::diagnostic::{Remarks, Span};
use crate::model::net::Point;
use crate::write::xml::{Within, escape};

const MARGIN: f64 = 16.0;
const TITLE_SIZE: f64 = 15.0;
const INK: &str = "#1a1a1a";
const SHADE: &str = "#f3f4f6";

pub(crate) fn write(diagrams: &[Diagram], remarks: &mut Remarks) -> String {
    let (mut width, mut height): (f64, f64) = (0.0, MARGIN);
    let mut body = String::new();
    for diagram in diagrams {
        let layout = layout(diagram);
        if let Some(fallback) = layout.fallback {
            remarks.add(PLAIN_LAYOUT, &fallback.cause(), &diagram.title, &Span::default());
        }
        let canvas = Canvas::of(diagram, &layout);
        let (least, most): (Point, Point) =
            canvas.bounds.unwrap_or((Point(0.0, 0.0), Point(0.0, 0.0)));
        body += &format!(
            "<text x=\"{MARGIN}\" y=\"{}\" font-size=\"{TITLE_SIZE}\" font-weight=\"bold\">{}</text>\n",
            n(height + 12.0),
            escape(&diagram.title, Within::Element)
        );
        height += 30.0;
        body += &format!(
            "<g transform=\"translate({} {})\">\n",
            n(MARGIN - least.0),
            n(height - least.1)
        );
        body += &format!(
            "<g stroke=\"{INK}\" stroke-width=\"1.1\" stroke-linejoin=\"round\" fill=\"none\">\n{}</g>\n",
            canvas.shapes
        );
        body += &format!(
            "<g font-size=\"{DETAIL_SIZE}\" text-anchor=\"middle\">\n{}</g>\n</g>\n",
            canvas.texts
        );
        width = width.max(most.0 - least.0).max(text_width(&diagram.title, TITLE_SIZE) * 1.1);
        height += most.1 - least.1 + 2.0 * MARGIN;
    }
    let (width, height) = ((width + 2.0 * MARGIN).ceil(), (height - MARGIN).ceil().max(1.0));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"Helvetica, Arial, sans-serif\" fill=\"{INK}\">\n<title>{}</title>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n",
        escape(diagrams.first().map_or("", |diagram| &diagram.title), Within::Element)
    )
}

/// Text lies above every shape.
#[derive(Default)]
struct Canvas {
    shapes: String,
    texts: String,
    bounds: Option<(Point, Point)>,
}

impl Canvas {
    fn of(diagram: &Diagram, layout: &Layout) -> Self {
        let mut canvas = Self::default();
        let members = diagram.members();
        let (clusters, leaves): (Vec<usize>, Vec<usize>) =
            (0..diagram.nodes.len()).partition(|at| !members[*at].is_empty());
        clusters
            .into_iter()
            .for_each(|at| canvas.node(&diagram.nodes[at], layout.frames[at], true));
        let radius =
            if matches!(diagram.notation, Notation::Net | Notation::Nets) { 24.0 } else { 7.0 };
        diagram
            .edges
            .iter()
            .zip(&layout.routes)
            .for_each(|(edge, route)| canvas.edge(edge, route, radius));
        leaves.into_iter().for_each(|at| canvas.node(&diagram.nodes[at], layout.frames[at], false));
        canvas
    }

    fn cover(&mut self, Point(x, y): Point, width: f64, height: f64) {
        let (least, most) = self.bounds.unwrap_or((Point(x, y), Point(x, y)));
        self.bounds = Some((
            Point(least.0.min(x - width / 2.0), least.1.min(y - height / 2.0)),
            Point(most.0.max(x + width / 2.0), most.1.max(y + height / 2.0)),
        ));
    }

    fn node(&mut self, node: &Node, Frame { centre, width, height }: Frame, is_cluster: bool) {
        self.cover(centre, width, height);
        let Point(x, y) = centre;
        let (left, top, right, bottom) =
            (x - width / 2.0, y - height / 2.0, x + width / 2.0, y + height / 2.0);
        match node.shape {
            Shape::Place { tokens } => {
                self.circle(centre, width / 2.0, "#fff");
                self.tokens(centre, tokens);
            }
            Shape::Transition { is_filled } => {
                self.shapes +=
                    &rectangle(centre, width, height, 0.0, if is_filled { INK } else { "#d9dbe0" })
            }
            Shape::Initial => self.circle(centre, width / 2.0, INK),
            Shape::Final => {
                self.circle(centre, width / 2.0, "#fff");
                self.circle(centre, width / 2.0 - 4.0, INK);
            }
            Shape::Mark => self.circle(centre, width / 2.0, "#fff"),
            Shape::Bar => self.shapes += &rectangle(centre, width, height, 0.0, INK),
            Shape::Region => {
                self.shapes += &rectangle(centre, width, height, 0.0, "none")
                    .replace("/>", " stroke-dasharray=\"5 3\"/>")
            }
            Shape::State if is_cluster => {
                self.shapes += &rectangle(centre, width, height, 10.0, "#fff")
            }
            Shape::Choice => self.polygon(
                &[Point(x, top), Point(right, y), Point(x, bottom), Point(left, y)],
                "#fff",
            ),
            Shape::Terminal => {
                let corners = [
                    Point(left, top),
                    Point(right - 9.0, top),
                    Point(right, y),
                    Point(right - 9.0, bottom),
                    Point(left, bottom),
                ];
                self.polygon(&corners, "#fff");
            }
            Shape::State => self.shapes += &rectangle(centre, width, height, 10.0, SHADE),
            Shape::Inscribed { is_port } => {
                self.shapes += &rectangle(
                    centre,
                    width,
                    height,
                    if is_port { 12.0 } else { 0.0 },
                    if is_port { "#fff" } else { SHADE },
                )
            }
            Shape::Block => self.shapes += &rectangle(centre, width, height, 0.0, SHADE),
        }
        let (mut at, weight) = match node.shape {
            _ if node.has_text_below() => (Point(x, bottom + 10.0), ""),
            Shape::Terminal => (Point(x - 3.0, y), ""),
            Shape::Mark => (centre, ""),
            Shape::State if is_cluster => (
                Point(left + 12.0 + node.text_size().0 * 0.53, top + 15.0),
                " font-weight=\"bold\"",
            ),
            Shape::Region => (Point(x, top + 13.0), " font-style=\"italic\""),
            Shape::State if node.details.is_empty() => {
                (Point(x, top + 18.0), " font-weight=\"bold\"")
            }
            _ => (Point(x, top + 15.0), " font-weight=\"bold\""),
        };
        if !node.name.is_empty() {
            self.text(
                at,
                &node.name,
                NAME_SIZE,
                &format!(" font-size=\"{NAME_SIZE}\"{weight}"),
                node.has_text_below(),
            );
            at.1 += LINE;
        }
        if matches!(node.shape, Shape::State | Shape::Inscribed { .. }) && !node.details.is_empty()
        {
            self.shapes += &format!(
                "<path d=\"M{}H{}\" stroke-width=\"0.6\"/>\n",
                xy(Point(left, at.1 - 3.0)),
                n(right)
            );
            at.1 += 7.0;
        }
        for line in &node.details {
            self.text(at, line, DETAIL_SIZE, " fill=\"#444\"", node.has_text_below());
            at.1 += LINE;
        }
        for (ports, edge, inward) in [(&node.ports[0], left, 1.0), (&node.ports[1], right, -1.0)] {
            for (port, name) in ports.iter().enumerate() {
                let y = y + node.port_offset(port);
                self.shapes += &rectangle(Point(edge + inward * 3.0, y), 6.0, 7.0, 0.0, "#fff");
                self.text(
                    Point(edge + inward * (10.0 + text_width(name, DETAIL_SIZE) / 2.0), y),
                    name,
                    DETAIL_SIZE,
                    "",
                    false,
                );
            }
        }
    }

    fn tokens(&mut self, Point(x, y): Point, count: i64) {
        let dots: &[(f64, f64)] = match count {
            0 => &[],
            1 => &[(0.0, 0.0)],
            2 => &[(-5.0, 0.0), (5.0, 0.0)],
            3 => &[(0.0, -5.5), (-5.0, 3.5), (5.0, 3.5)],
            4 => &[(-5.0, -5.0), (5.0, -5.0), (-5.0, 5.0), (5.0, 5.0)],
            _ => {
                let size = NAME_SIZE.min(28.0 / text_width(&count.to_string(), 1.0));
                return self.text(
                    Point(x, y),
                    &count.to_string(),
                    size,
                    &format!(" font-size=\"{}\"", n(size)),
                    false,
                );
            }
        };
        dots.iter().for_each(|dot| self.circle(Point(x + dot.0, y + dot.1), 2.8, INK));
    }

    fn edge(&mut self, edge: &Edge, route: &Route, radius: f64) {
        let mut points = route.points.clone();
        points.dedup_by(|second, first| distance(*first, *second) < 0.05);
        let [start, .., tip] = points[..] else { return };
        points.iter().for_each(|point| self.cover(*point, 8.0, 8.0));
        let mut path = format!("M{}", xy(start));
        for corner in points.windows(3) {
            let cut = radius
                .min(distance(corner[0], corner[1]) / 2.0)
                .min(distance(corner[1], corner[2]) / 2.0);
            path += &format!(
                "L{}Q{} {}",
                xy(along(corner[1], corner[0], cut)),
                xy(corner[1]),
                xy(along(corner[1], corner[2], cut))
            );
        }
        let dashes = if edge.is_dashed { " stroke-dasharray=\"5 3\"" } else { "" };
        self.shapes += &format!("<path d=\"{path}L{}\"{dashes}/>\n", xy(tip));
        let before = points[points.len() - 2];
        let setbacks: &[f64] = match edge.head {
            Head::Arrow => &[1.0],
            Head::DoubleArrow => &[1.0, 8.0],
            Head::Circle | Head::None => &[],
        };
        for setback in setbacks {
            let (point, base) = (along(tip, before, *setback), along(tip, before, setback + 7.0));
            let (x, y) = ((point.1 - base.1) * 0.38, (base.0 - point.0) * 0.38);
            self.polygon(
                &[point, Point(base.0 + x, base.1 + y), Point(base.0 - x, base.1 - y)],
                INK,
            );
        }
        if edge.head == Head::Circle {
            self.circle(along(tip, before, 4.5), 4.0, "#fff");
        }
        if let Some(centre) = route.label.filter(|_| !edge.label.is_empty()) {
            let height = edge.label.len() as f64 * LINE;
            self.texts += &rectangle(centre, widest(&edge.label) + 4.0, height, 0.0, "#fff");
            for (row, line) in edge.label.iter().enumerate() {
                self.text(
                    Point(centre.0, centre.1 - height / 2.0 + (row as f64 + 0.5) * LINE),
                    line,
                    DETAIL_SIZE,
                    "",
                    false,
                );
            }
        }
    }

    /// One line with its middle at `at`. `is_backed` pales the lines that run behind it.
    fn text(&mut self, at: Point, text: &str, size: f64, attributes: &str, is_backed: bool) {
        let width = text_width(text, size);
        self.cover(at, width, LINE);
        if is_backed {
            self.texts +=
                &rectangle(at, width, LINE - 2.0, 0.0, "#fff").replace("/>", " opacity=\"0.8\"/>");
        }
        self.texts += &format!(
            "<text x=\"{}\" y=\"{}\"{attributes}>{}</text>\n",
            n(at.0),
            n(at.1 + size * 0.35),
            escape(text, Within::Element)
        );
    }

    fn circle(&mut self, Point(x, y): Point, radius: f64, fill: &str) {
        self.shapes +=
            &format!("<circle cx=\"{}\" cy=\"{}\" r=\"{radius}\" fill=\"{fill}\"/>\n", n(x), n(y));
    }

    fn polygon(&mut self, corners: &[Point], fill: &str) {
        let corners: Vec<String> = corners.iter().copied().map(xy).collect();
        self.shapes += &format!("<polygon points=\"{}\" fill=\"{fill}\"/>\n", corners.join(" "));
    }
}

fn rectangle(Point(x, y): Point, width: f64, height: f64, radius: f64, fill: &str) -> String {
    let rounding = if radius > 0.0 { format!(" rx=\"{radius}\"") } else { String::new() };
    let (x, y) = (n(x - width / 2.0), n(y - height / 2.0));
    format!(
        "<rect x=\"{x}\" y=\"{y}\" width=\"{}\" height=\"{}\"{rounding} fill=\"{fill}\"/>\n",
        n(width),
        n(height)
    )
}

/// The point `length` from `from` in the direction of `towards`.
fn along(from: Point, towards: Point, length: f64) -> Point {
    let share = length / distance(from, towards).max(0.01);
    Point(from.0 + (towards.0 - from.0) * share, from.1 + (towards.1 - from.1) * share)
}

/// A number to one decimal. Adding zero turns -0 into 0.
fn n(number: f64) -> f64 {
    (number * 10.0).round() / 10.0 + 0.0
}

fn xy(Point(x, y): Point) -> String {
    format!("{},{}", n(x), n(y))
}
