//! SVG in black and grey, with plain attributes only, so that any converter takes it.

use super::geometry::{Bounds, Frame, along, distance};
use super::layout::{Layout, Route, layout};
use super::metrics::{DETAIL_SIZE, LINE, NAME_SIZE, text_width};
use super::{Arrowhead, Diagram, DiagramNode, Edge, Notation, Shape};
use crate::diagnostic::codes::uml::PLAIN_LAYOUT;
use crate::diagnostic::{Remarks, Report, Span};
use crate::model::net::Point;
use crate::write::xml::{Within, escape};

const MARGIN: f64 = 16.0;
const TITLE_SIZE: f64 = 15.0;

const INK: &str = "#1a1a1a";
const GREY: &str = "#d9dbe0";
const SHADE: &str = "#f3f4f6";
const WHITE: &str = "#fff";

const BOLD: &str = r#" font-weight="bold""#;
const ITALIC: &str = r#" font-style="italic""#;
const DASHED: &str = r#" stroke-dasharray="5 3""#;

/// The diagrams one below the other, each under its title.
pub(crate) fn write(diagrams: &[Diagram], report: &mut Report) -> String {
    let mut remarks = Remarks::default();
    let mut page = Page { body: String::new(), width: 0.0, height: MARGIN };
    for diagram in diagrams {
        let layout = layout(diagram);
        if let Some(fallback) = layout.fallback {
            remarks.add(PLAIN_LAYOUT, &fallback.cause(), &diagram.title, &Span::default());
        }
        page.add(&diagram.title, Canvas::of(diagram, &layout));
    }

    remarks.report(report);
    page.finish(diagrams.first().map_or("", |diagram| &diagram.title))
}

struct Page {
    body: String,
    /// That of the widest diagram so far.
    width: f64,
    /// Where the next diagram starts.
    height: f64,
}

impl Page {
    fn add(&mut self, title: &str, Canvas { shapes, texts, bounds }: Canvas) {
        self.body += &format!(
            "<text x=\"{MARGIN}\" y=\"{}\" font-size=\"{TITLE_SIZE}\"{BOLD}>{}</text>\n",
            rounded(self.height + 12.0),
            escape(title, Within::Element)
        );
        self.height += 30.0;

        let (least, most) = bounds.corners();
        let x = rounded(MARGIN - least.0);
        let y = rounded(self.height - least.1);
        self.body += &format!(
            "<g transform=\"translate({x} {y})\">\n\
             <g stroke=\"{INK}\" stroke-width=\"1.1\" stroke-linejoin=\"round\" fill=\"none\">\n\
             {shapes}</g>\n\
             <g font-size=\"{DETAIL_SIZE}\" text-anchor=\"middle\">\n\
             {texts}</g>\n\
             </g>\n"
        );

        self.width = self.width.max(most.0 - least.0).max(text_width(title, TITLE_SIZE) * 1.1);
        self.height += most.1 - least.1 + 2.0 * MARGIN;
    }

    fn finish(self, title: &str) -> String {
        let width = (self.width + 2.0 * MARGIN).ceil();
        let height = (self.height - MARGIN).ceil().max(1.0);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" fill=\"{INK}\">\n\
             <title>{}</title>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"{WHITE}\"/>\n\
             {}</svg>\n",
            escape(title, Within::Element),
            self.body
        )
    }
}

/// One diagram. Text lies above every shape.
#[derive(Default)]
struct Canvas {
    shapes: String,
    texts: String,
    bounds: Bounds,
}

impl Canvas {
    fn of(diagram: &Diagram, layout: &Layout) -> Self {
        let members = diagram.members();
        let (clusters, leaves): (Vec<_>, Vec<_>) =
            (0..diagram.nodes.len()).partition(|&at| !members[at].is_empty());
        let corner_radius = match diagram.notation {
            Notation::Net | Notation::Nets => 24.0,
            Notation::Blocks | Notation::States => 7.0,
        };

        // Lines lie over the clusters that they cross, and under the other nodes.
        let mut canvas = Self::default();
        for at in clusters {
            canvas.node(&diagram.nodes[at], layout.frames[at], true);
        }
        for (edge, route) in diagram.edges.iter().zip(&layout.routes) {
            canvas.edge(edge, route, corner_radius);
        }
        for at in leaves {
            canvas.node(&diagram.nodes[at], layout.frames[at], false);
        }
        canvas
    }

    fn node(&mut self, node: &DiagramNode, frame: Frame, is_cluster: bool) {
        self.bounds.cover(frame);
        self.outline(node.shape, frame, is_cluster);
        self.caption(node, frame, is_cluster);
        self.ports(node, frame);
    }

    fn outline(&mut self, shape: Shape, frame: Frame, is_cluster: bool) {
        let centre @ Point(x, y) = frame.centre;
        let radius = frame.width / 2.0;
        match shape {
            Shape::Place { tokens } => {
                self.circle(centre, radius, WHITE);
                self.tokens(centre, tokens);
            }
            Shape::Initial => self.circle(centre, radius, INK),
            Shape::Final => {
                self.circle(centre, radius, WHITE);
                self.circle(centre, radius - 4.0, INK);
            }
            Shape::Mark => self.circle(centre, radius, WHITE),

            Shape::Transition { is_filled: true } | Shape::Bar => self.rectangle(frame, 0.0, INK),
            Shape::Transition { is_filled: false } => self.rectangle(frame, 0.0, GREY),
            Shape::Inscribed { is_port: true } => self.rectangle(frame, 12.0, WHITE),
            Shape::Inscribed { is_port: false } | Shape::Block => self.rectangle(frame, 0.0, SHADE),
            Shape::State => self.rectangle(frame, 10.0, if is_cluster { WHITE } else { SHADE }),
            Shape::Region => self.shapes += &rectangle(frame, 0.0, "none", DASHED),

            Shape::Choice => {
                let corners = [
                    Point(x, frame.top()),
                    Point(frame.right(), y),
                    Point(x, frame.bottom()),
                    Point(frame.left(), y),
                ];
                self.polygon(&corners, WHITE);
            }
            Shape::Terminal => {
                let corners = [
                    Point(frame.left(), frame.top()),
                    Point(frame.right() - 9.0, frame.top()),
                    Point(frame.right(), y),
                    Point(frame.right() - 9.0, frame.bottom()),
                    Point(frame.left(), frame.bottom()),
                ];
                self.polygon(&corners, WHITE);
            }
        }
    }

    /// A node's name, and its details under that.
    fn caption(&mut self, node: &DiagramNode, frame: Frame, is_cluster: bool) {
        let (mut at, style) = name_spot(node, frame, is_cluster);
        let line = |canvas: &mut Self, at: &mut Point, text: &str, size, attributes: &str| {
            if node.has_text_below() {
                canvas.backing(*at, text_width(text, size));
            }
            canvas.text(*at, text, size, attributes);
            at.1 += LINE;
        };

        if !node.name.is_empty() {
            let attributes = format!(" font-size=\"{NAME_SIZE}\"{style}");
            line(self, &mut at, &node.name, NAME_SIZE, &attributes);
        }

        let is_divided = matches!(node.shape, Shape::State | Shape::Inscribed { .. });
        if is_divided && !node.details.is_empty() {
            let start = xy(Point(frame.left(), at.1 - 3.0));
            let end = rounded(frame.right());
            self.shapes += &format!("<path d=\"M{start}H{end}\" stroke-width=\"0.6\"/>\n");
            at.1 += 7.0;
        }

        for detail in &node.details {
            line(self, &mut at, detail, DETAIL_SIZE, " fill=\"#444\"");
        }
    }

    fn ports(&mut self, node: &DiagramNode, frame: Frame) {
        let [inputs, outputs] = &node.ports;
        for (names, side, inward) in [(inputs, frame.left(), 1.0), (outputs, frame.right(), -1.0)] {
            for (port, name) in names.iter().enumerate() {
                let y = frame.centre.1 + node.port_offset(port);
                let socket =
                    Frame { centre: Point(side + inward * 3.0, y), width: 6.0, height: 7.0 };
                self.rectangle(socket, 0.0, WHITE);

                let x = side + inward * (10.0 + text_width(name, DETAIL_SIZE) / 2.0);
                self.text(Point(x, y), name, DETAIL_SIZE, "");
            }
        }
    }

    /// Up to four tokens are dots, and more are a number that fits the place.
    fn tokens(&mut self, centre: Point, count: i64) {
        let dots: &[(f64, f64)] = match count {
            0 => &[],
            1 => &[(0.0, 0.0)],
            2 => &[(-5.0, 0.0), (5.0, 0.0)],
            3 => &[(0.0, -5.5), (-5.0, 3.5), (5.0, 3.5)],
            4 => &[(-5.0, -5.0), (5.0, -5.0), (-5.0, 5.0), (5.0, 5.0)],
            _ => {
                let number = count.to_string();
                let size = NAME_SIZE.min(28.0 / text_width(&number, 1.0));
                let attributes = format!(" font-size=\"{}\"", rounded(size));
                return self.text(centre, &number, size, &attributes);
            }
        };

        for (x, y) in dots {
            self.circle(Point(centre.0 + x, centre.1 + y), 2.8, INK);
        }
    }

    fn edge(&mut self, edge: &Edge, route: &Route, corner_radius: f64) {
        // A leg with no length has no direction for a corner or an arrowhead.
        let mut points = route.points.clone();
        points.dedup_by(|second, first| distance(*first, *second) < 0.05);
        let [.., before, tip] = points[..] else { return };

        for &centre in &points {
            self.bounds.cover(Frame { centre, width: 8.0, height: 8.0 });
        }
        let dashes = if edge.is_dashed { DASHED } else { "" };
        self.shapes += &format!("<path d=\"{}\"{dashes}/>\n", path(&points, corner_radius));

        match edge.head {
            Arrowhead::Arrow => self.arrow(tip, before, 1.0),
            Arrowhead::DoubleArrow => {
                self.arrow(tip, before, 1.0);
                self.arrow(tip, before, 8.0);
            }
            Arrowhead::Circle => self.circle(along(tip, before, 4.5), 4.0, WHITE),
            Arrowhead::None => {}
        }

        if let Some(centre) = route.label.filter(|_| !edge.label.is_empty()) {
            self.label(&edge.label, edge.label_frame(centre));
        }
    }

    /// A triangle on the leg from `before` to `tip`, which stops `setback` short of it.
    fn arrow(&mut self, tip: Point, before: Point, setback: f64) {
        let point = along(tip, before, setback);
        let base = along(tip, before, setback + 7.0);
        let x = (point.1 - base.1) * 0.38;
        let y = (base.0 - point.0) * 0.38;
        self.polygon(&[point, Point(base.0 + x, base.1 + y), Point(base.0 - x, base.1 - y)], INK);
    }

    fn label(&mut self, lines: &[String], frame: Frame) {
        self.texts += &rectangle(frame, 0.0, WHITE, "");
        for (row, line) in lines.iter().enumerate() {
            let y = frame.top() + (row as f64 + 0.5) * LINE;
            self.text(Point(frame.centre.0, y), line, DETAIL_SIZE, "");
        }
    }

    /// Pales the lines that run behind one line of text.
    fn backing(&mut self, centre: Point, width: f64) {
        let frame = Frame { centre, width, height: LINE - 2.0 };
        self.texts += &rectangle(frame, 0.0, WHITE, " opacity=\"0.8\"");
    }

    fn text(&mut self, centre: Point, text: &str, size: f64, attributes: &str) {
        self.bounds.cover(Frame { centre, width: text_width(text, size), height: LINE });

        // SVG places text by its baseline.
        let x = rounded(centre.0);
        let y = rounded(centre.1 + size * 0.35);
        let text = escape(text, Within::Element);
        self.texts += &format!("<text x=\"{x}\" y=\"{y}\"{attributes}>{text}</text>\n");
    }

    fn rectangle(&mut self, frame: Frame, radius: f64, fill: &str) {
        self.shapes += &rectangle(frame, radius, fill, "");
    }

    fn circle(&mut self, centre: Point, radius: f64, fill: &str) {
        let x = rounded(centre.0);
        let y = rounded(centre.1);
        self.shapes += &format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" fill=\"{fill}\"/>\n");
    }

    fn polygon(&mut self, corners: &[Point], fill: &str) {
        let corners: Vec<_> = corners.iter().copied().map(xy).collect();
        self.shapes += &format!("<polygon points=\"{}\" fill=\"{fill}\"/>\n", corners.join(" "));
    }
}

/// The centre of a node's name, and its style.
fn name_spot(node: &DiagramNode, frame: Frame, is_cluster: bool) -> (Point, &'static str) {
    let Point(x, y) = frame.centre;
    match node.shape {
        _ if node.has_text_below() => (Point(x, frame.bottom() + 10.0), ""),
        Shape::Terminal => (Point(x - 3.0, y), ""),
        Shape::Mark => (frame.centre, ""),
        Shape::Region => (Point(x, frame.top() + 13.0), ITALIC),
        Shape::State if is_cluster => {
            (Point(frame.left() + 12.0 + node.text_size().0 * 0.53, frame.top() + 15.0), BOLD)
        }
        Shape::State if node.details.is_empty() => (Point(x, frame.top() + 18.0), BOLD),
        _ => (Point(x, frame.top() + 15.0), BOLD),
    }
}

/// The path through two or more points, with its corners rounded.
fn path(points: &[Point], radius: f64) -> String {
    let mut path = format!("M{}", xy(points[0]));
    for leg_pair in points.windows(3) {
        let &[before, corner, after] = leg_pair else { continue };
        // A curve takes at most half of a leg, which leaves the other half for the next.
        let cut = radius.min(distance(before, corner) / 2.0).min(distance(corner, after) / 2.0);
        let [start, end] = [before, after].map(|towards| xy(along(corner, towards, cut)));
        path += &format!("L{start}Q{} {end}", xy(corner));
    }
    format!("{path}L{}", xy(points[points.len() - 1]))
}

fn rectangle(frame: Frame, radius: f64, fill: &str, attributes: &str) -> String {
    let [x, y, width, height] = [frame.left(), frame.top(), frame.width, frame.height].map(rounded);
    let rounding = if radius > 0.0 { format!(" rx=\"{radius}\"") } else { String::new() };
    format!(
        "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"{rounding} \
         fill=\"{fill}\"{attributes}/>\n"
    )
}

/// A number to one decimal. Adding zero turns -0 into 0.
fn rounded(number: f64) -> f64 {
    (number * 10.0).round() / 10.0 + 0.0
}

fn xy(Point(x, y): Point) -> String {
    format!("{},{}", rounded(x), rounded(y))
}
