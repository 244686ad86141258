//! A chart as SVG.

use super::chart::{Chart, Shape, Step};
use super::layout::{CORNER, LINE_HEIGHT, Layout, PADDING, Place, Point};
use crate::escape::markup;

/// The style sheet that [`element`] needs.
pub const STYLE: &str = include_str!("svg.css");

/// A file of its own.
pub fn document(chart: &Chart) -> String {
    draw(chart, " xmlns=\"http://www.w3.org/2000/svg\"", &format!("<style>\n{STYLE}</style>\n"))
}

/// An element for an HTML page that has [`STYLE`].
pub fn element(chart: &Chart) -> String {
    draw(chart, "", "")
}

fn draw(chart: &Chart, namespace: &str, style: &str) -> String {
    let layout = Layout::new(chart);
    let (width, height) = layout.size;
    let size = format!("width=\"{width}\" height=\"{height}\"");
    let mut out = format!(
        "<svg{namespace} class=\"cfg\" {size} viewBox=\"0 0 {width} {height}\" \
         role=\"img\" aria-label=\"Control-flow graph\">\n{style}<rect class=\"paper\" {size}/>\n"
    );
    for (_, steps) in &chart.clusters {
        out += &frame(&layout.places[steps.clone()], width);
    }
    // A jump passes behind the boxes.
    for (index, step) in chart.steps.iter().enumerate() {
        for arrow in step.arrows.iter().filter(|arrow| layout.is_detour(index, **arrow)) {
            out += &format!(
                "<g class=\"jump\">{}</g>",
                line(&layout.route(index, *arrow), arrow.when)
            );
        }
    }
    for (index, step) in chart.steps.iter().enumerate() {
        out += &shape(step, layout.places[index]);
        for arrow in step.arrows.iter().filter(|arrow| !layout.is_detour(index, **arrow)) {
            out += &line(&layout.route(index, *arrow), arrow.when);
        }
    }
    out + "</svg>\n"
}

/// The ground of a function.
fn frame(places: &[Place], width: i64) -> String {
    let top = places.iter().map(|place| place.top).min().unwrap_or(0) - PADDING;
    let bottom = places.iter().map(|place| place.top + place.height).max().unwrap_or(0) + PADDING;
    let (width, height) = (width - 4, bottom - top);
    format!(
        "<rect class=\"cluster\" x=\"2\" y=\"{top}\" width=\"{width}\" height=\"{height}\" rx=\"6\"/>\n"
    )
}

fn shape(step: &Step, Place { x, top, half_width, height, .. }: Place) -> String {
    let (left, width) = (x - half_width, 2 * half_width);
    let rectangle = |class: &str, radius: i64| {
        let place = format!("x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\"");
        format!("<rect class=\"{class}\" {place} rx=\"{radius}\"/>")
    };
    let mut out = match step.shape {
        Shape::Terminal => rectangle("terminal", 15),
        Shape::Statement => rectangle("statement", 3),
        Shape::Test | Shape::Until => {
            let (up, down, side) = (height / 2, height - height / 2, width - 2 * CORNER);
            let upper = format!("l{CORNER} -{up}h{side}l{CORNER} {up}");
            let lower = format!("l-{CORNER} {down}h-{side}z");
            format!("<path class=\"test\" d=\"M{left} {}{upper}{lower}\"/>", top + up)
        }
    };
    let invariant = step.invariant.iter().map(|text| (" class=\"invariant\"", text));
    for ((class, text), row) in invariant.chain(step.label.iter().map(|text| ("", text))).zip(1..) {
        let baseline = top + PADDING + row * LINE_HEIGHT - 4;
        out += &format!("<text{class} x=\"{x}\" y=\"{baseline}\">{}</text>", markup(text));
    }
    out + "\n"
}

/// An arrow ends pointing down, or to the right at the head of a loop.
fn line(points: &[Point], when: Option<bool>) -> String {
    let ([first, second, ..], [.., before, (x, y)]) = (points, points) else {
        return String::new();
    };
    let corners: Vec<_> = points.iter().map(|(x, y)| format!("{x} {y}")).collect();
    let head = if before.0 == *x { "l-4 -8h8z" } else { "l-8 -4v8z" };
    let outcome = when.map_or(String::new(), |truth| {
        let baseline = if first.1 == second.1 { first.1 - 5 } else { first.1 + 13 };
        format!("<text class=\"outcome\" x=\"{}\" y=\"{baseline}\">{truth}</text>", first.0 + 6)
    });
    let path = corners.join("L");
    format!(
        "<path class=\"arrow\" d=\"M{path}\"/><path class=\"head\" d=\"M{x} {y}{head}\"/>{outcome}\n"
    )
}
