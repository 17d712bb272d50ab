//! Points, lines and rectangles. As in SVG, y grows downwards.

use crate::model::net::Point;

/// An upright rectangle.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub centre: Point,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    /// A frame with no size.
    pub fn at(centre: Point) -> Self {
        Self { centre, width: 0.0, height: 0.0 }
    }

    pub fn left(self) -> f64 {
        self.centre.0 - self.width / 2.0
    }

    pub fn right(self) -> f64 {
        self.centre.0 + self.width / 2.0
    }

    pub fn top(self) -> f64 {
        self.centre.1 - self.height / 2.0
    }

    pub fn bottom(self) -> f64 {
        self.centre.1 + self.height / 2.0
    }
}

/// The smallest rectangle around the frames that it has been shown.
#[derive(Default)]
pub(super) struct Bounds(Option<(Point, Point)>);

impl Bounds {
    pub fn cover(&mut self, frame: Frame) {
        let (least, most) = self.0.unwrap_or((frame.centre, frame.centre));
        let least = Point(least.0.min(frame.left()), least.1.min(frame.top()));
        let most = Point(most.0.max(frame.right()), most.1.max(frame.bottom()));
        self.0 = Some((least, most));
    }

    /// The top left corner, and the bottom right one.
    pub fn corners(&self) -> (Point, Point) {
        self.0.unwrap_or((Point(0.0, 0.0), Point(0.0, 0.0)))
    }
}

/// A square root is rounded alike everywhere, which `hypot` is not.
pub(super) fn distance(from: Point, to: Point) -> f64 {
    ((to.0 - from.0) * (to.0 - from.0) + (to.1 - from.1) * (to.1 - from.1)).sqrt()
}

/// The point that lies `share` of the distance from `from` to `to`.
pub(super) fn between(from: Point, to: Point, share: f64) -> Point {
    Point(from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share)
}

/// The point `length` from `from` in the direction of `towards`.
pub(super) fn along(from: Point, towards: Point, length: f64) -> Point {
    between(from, towards, length / distance(from, towards).max(0.01))
}

/// The point `gap` to the left of the middle of a line.
pub(super) fn beside(from: Point, to: Point, gap: f64) -> Point {
    let share = gap / distance(from, to).max(1.0);
    Point(
        (from.0 + to.0) / 2.0 + (to.1 - from.1) * share,
        (from.1 + to.1) / 2.0 - (to.0 - from.0) * share,
    )
}
