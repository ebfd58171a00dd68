//! A chart's markup. Paths live in a stretched inner SVG; text and marks are placed in per cent.

use std::collections::HashSet;
use std::fmt::Write;

use maud::{Markup, html};

use super::axis::FittedAxis;
use super::{Anchor, Chart, Ink, Layer, Point, Shape, Stroke, Style};
use crate::text::{Lang, Text};

/// The side of the inner SVG, whose coordinates are whole numbers.
const GRID: f64 = 2000.0;
/// One dot is drawn in each cell of this width and height, in those coordinates.
const DOT_CELL: (i32, i32) = (8, 20);
/// A point is held within this many plots of the frame, which bounds its coordinates.
const FURTHEST_OUTSIDE: f64 = 20.0;
/// A point this close to the frame, as a share of the plot, is inside it.
const FRAME_TOLERANCE: f64 = 1e-6;
/// A note this near the top, as a share of the plot, goes under its point.
const TOP_BAND: f64 = 0.02;

struct Frame {
    x: FittedAxis,
    y: FittedAxis,
}

impl Frame {
    /// From the top left corner, as shares of the plot.
    fn place(&self, (x, y): Point) -> Option<Point> {
        let along = |axis: &FittedAxis, value: f64| {
            if value.is_infinite() {
                f64::from(u8::from(value > 0.0))
            } else {
                axis.place(value).clamp(-FURTHEST_OUTSIDE, 1.0 + FURTHEST_OUTSIDE)
            }
        };
        Some((along(&self.x, x), 1.0 - along(&self.y, y)))
            .filter(|at| !at.0.is_nan() && !at.1.is_nan())
    }

    fn inside(&self, point: Point) -> Option<Point> {
        self.place(point).filter(|at| {
            [at.0, at.1]
                .iter()
                .all(|share| (-FRAME_TOLERANCE..=1.0 + FRAME_TOLERANCE).contains(share))
        })
    }

    fn path(&self, layer: &Layer) -> String {
        let whole = |at: Point| ((GRID * at.0).round() as i32, (GRID * at.1).round() as i32);
        let mut path = String::new();
        if layer.style == Style::Dots {
            // Dots that would hide one another are drawn once, which bounds the size of the page.
            let mut seen = HashSet::new();
            let dots = layer.points.iter().filter_map(|&point| self.inside(point)).map(whole);
            for (x, y) in dots.filter(|(x, y)| seen.insert((x / DOT_CELL.0, y / DOT_CELL.1))) {
                let _ = write!(path, "M{x} {y}h.1");
            }
            return path;
        }
        let placed: Vec<_> =
            layer.points.iter().map(|&point| self.place(point).map(whole)).collect();
        for run in placed.split(Option::is_none).filter(|run| !run.is_empty()) {
            let mut run: Vec<_> = run.iter().flatten().collect();
            run.dedup();
            let pairs: Vec<String> = run.iter().map(|(x, y)| format!("{x} {y}")).collect();
            let end = if matches!(layer.style, Style::Line(_)) { "h.1" } else { "z" };
            let _ = write!(path, "M{}{end}", pairs.join(" "));
        }
        path
    }
}

fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

impl Chart {
    /// The chart as a figure; `caption` says how to read it.
    pub fn figure(&self, lang: Lang, title: &Text, caption: &Text) -> Markup {
        let points = || self.layers.iter().flat_map(|layer| &layer.points);
        let frame = Frame {
            x: self.x.fit(points().map(|point| point.0)),
            y: self.y.fit(points().map(|point| point.1)),
        };
        let (across, up) = (frame.x.ticks(lang), frame.y.ticks(lang));
        html! {
            figure {
                h3 { (lang.say(title)) }
                @if !self.y.title.en.is_empty() { div.y-title { (lang.say(&self.y.title)) } }
                div.plot.bare[up.is_empty()] {
                    svg role="img" aria-label=(lang.say(title)) width="100%" height=(self.height) {
                        @for (at, label) in &across {
                            line.grid x1=(percent(*at)) x2=(percent(*at)) y1="0" y2="100%" {}
                            text x=(percent(*at)) y="100%" dy="15" text-anchor="middle" { (lang.figure(label)) }
                        }
                        @for (at, label) in &up {
                            line.grid x1="0" x2="100%" y1=(percent(1.0 - at)) y2=(percent(1.0 - at)) {}
                            text x="-6" y=(percent(1.0 - at)) dy="4" text-anchor="end" { (lang.figure(label)) }
                        }
                        rect.border width="100%" height="100%" {}
                        (self.geometry(&frame))
                        (self.notes(&frame, lang))
                    }
                }
                @if !self.x.title.en.is_empty() { div.x-title { (lang.say(&self.x.title)) } }
                ul.legend {
                    @for layer in self.layers.iter().filter(|layer| !layer.label.en.is_empty()) {
                        li { (swatch(layer)) span { (lang.say(&layer.label)) } }
                    }
                }
                @if !caption.en.is_empty() { figcaption { (lang.say(caption)) } }
            }
        }
    }

    fn geometry(&self, frame: &Frame) -> Markup {
        let paths = self.layers.iter().filter(|layer| !matches!(layer.style, Style::Marks(_)));
        html! {
            svg viewBox=(format!("0 0 {GRID} {GRID}")) preserveAspectRatio="none" {
                @for layer in paths { path class=(class(layer)) d=(frame.path(layer)) {} }
            }
            @for layer in &self.layers {
                @if let Style::Marks(shape) = layer.style {
                    g class=(class(layer)) {
                        @for (x, y) in layer.points.iter().filter_map(|&point| frame.inside(point)) {
                            svg.free x=(percent(x)) y=(percent(y)) { path d=(outline(shape)) {} }
                        }
                    }
                }
            }
        }
    }

    /// In an SVG of their own, which cuts a long name off at the edge of the plot.
    fn notes(&self, frame: &Frame, lang: Lang) -> Markup {
        html! {
            svg {
                @for (point, anchor, words) in &self.notes {
                    @if let Some((x, y)) = frame.inside(*point) {
                        @let (dx, side) = match anchor { Anchor::Above => (0, "middle"), Anchor::AboveRight => (5, "start") };
                        text.note x=(percent(x)) y=(percent(y)) dx=(dx) dy=(if y < TOP_BAND { 14 } else { -8 }) text-anchor=(side) { (lang.say(words)) }
                    }
                }
            }
        }
    }
}

fn swatch(layer: &Layer) -> Markup {
    let path = match layer.style {
        Style::Line(_) => "M-13 0h26",
        Style::Area | Style::Shade => "M-10-5h20v10h-20z",
        Style::Dots => "M-6 2h.1M0-2h.1M6 1h.1",
        Style::Marks(shape) => outline(shape),
    };
    html! { svg aria-hidden="true" width="28" height="16" viewBox="-14 -8 28 16" { g class=(class(layer)) { path d=(path) {} } } }
}

fn outline(shape: Shape) -> &'static str {
    match shape {
        Shape::Disc | Shape::Ring => "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
        Shape::Triangle => "M0-6l6 11h-12z",
        Shape::Diamond => "M0-5l5 5-5 5-5-5z",
        Shape::Cross => "M-4-4l8 8m0-8l-8 8",
        Shape::ArrowDown => "M0-7v9m0 5l4-6h-8z",
        Shape::ArrowUp => "M0 7v-9m0-5l4 6h-8z",
    }
}

fn class(layer: &Layer) -> String {
    let ink = match layer.ink {
        Ink::Blue => "blue",
        Ink::Orange => "orange",
        Ink::Green => "green",
        Ink::Purple => "purple",
        Ink::Sky => "sky",
        Ink::Red => "red",
        Ink::Grey => "grey",
        Ink::Black => "black",
    };
    let style = match layer.style {
        Style::Line(Stroke::Solid) => "line",
        Style::Line(Stroke::Dashed) => "line dashed",
        Style::Line(Stroke::Dotted) => "line dotted",
        Style::Line(Stroke::DashDot) => "line dash-dot",
        Style::Line(Stroke::Thin) => "line thin",
        Style::Area => "area",
        Style::Shade => "shade",
        Style::Dots => "dots",
        Style::Marks(Shape::Ring) => "mark hollow",
        Style::Marks(_) => "mark",
    };
    format!("{ink} {style}")
}
