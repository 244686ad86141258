//! Where a chart's boxes and arrows go.
//!
//! Programs are structured, so one pass gives a flowchart without crossings: steps run down an axis,
//! an `else` stands to the right of its `then`, arrows that skip pass on the right, and a loop's
//! way back is on the left. Only a jump may find a box in its way: it then takes a lane in the right
//! margin. Lengths are in pixels.

use std::collections::BTreeMap;
use std::ops::Range;

use implint_syntax::stack;
use unicode_width::UnicodeWidthStr;

use super::chart::{Arrow, Chart, Shape, Step};

pub const LINE_HEIGHT: i64 = 17;
pub const PADDING: i64 = 7;
/// How far the corners of a test stick out.
pub const CORNER: i64 = 10;
/// A little more than any monospace font needs at the size in the style sheet.
const CHARACTER_WIDTH: i64 = 8;
/// Between two boxes, one above the other.
const GAP: i64 = 32;
/// Between an arrow and what it passes.
const CLEARANCE: i64 = 16;
/// For the word on an arrow.
const LABEL_WIDTH: i64 = 46;
const MOST_LANES: i64 = 12;

pub type Point = (i64, i64);

/// One step's box.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    /// The middle.
    pub x: i64,
    pub top: i64,
    pub half_width: i64,
    pub height: i64,
    /// How far right of `x` its side arrows run down.
    side_lane: i64,
    /// For a loop's first step, how far left of `x` the way back runs up, and from where.
    back_lane: i64,
    loop_bottom: i64,
}

impl Place {
    /// Whether the upright or level line from `a` to `b` runs through the box.
    fn is_crossed(&self, a: Point, b: Point) -> bool {
        a.0.max(b.0) > self.x - self.half_width
            && a.0.min(b.0) < self.x + self.half_width
            && a.1.max(b.1) > self.top
            && a.1.min(b.1) < self.top + self.height
    }
}

pub struct Layout<'a> {
    steps: &'a [Step],
    pub places: Vec<Place>,
    pub size: Point,
    /// How far each step's axis lies right of the one before.
    shifts: Vec<i64>,
    /// The arrows that take a lane in the margin, by source, each with that lane.
    detours: BTreeMap<(usize, Arrow), i64>,
}

/// The room that a range of steps takes around its axis.
#[derive(Clone, Copy)]
struct Extent {
    left: i64,
    right: i64,
    /// The top of whatever comes next.
    bottom: i64,
    /// Where control goes after it, if anywhere.
    next: Option<usize>,
}

impl<'a> Layout<'a> {
    pub fn new(chart: &'a Chart) -> Layout<'a> {
        let steps = &*chart.steps;
        let (places, shifts) = (steps.iter().map(measure).collect(), vec![0; steps.len() + 1]);
        let mut layout = Layout { steps, places, size: (0, 0), shifts, detours: BTreeMap::new() };
        let all = layout.sequence(0..steps.len(), CLEARANCE);
        let mut axis = CLEARANCE + all.left;
        layout.size = (axis + all.right + CLEARANCE, all.bottom - GAP + CLEARANCE);
        for (place, shift) in layout.places.iter_mut().zip(&layout.shifts) {
            axis += shift;
            place.x = axis;
        }
        if chart.has_jumps {
            layout.plan_detours();
        }
        layout
    }

    /// Arrows to one step share a lane.
    fn plan_detours(&mut self) {
        let mut lanes = BTreeMap::new();
        let mut by_top = self.places.clone();
        by_top.sort_by_key(|place| place.top);
        let tallest = by_top.iter().map(|place| place.height).max().unwrap_or(0);
        let is_blocked = |a: Point, b: Point| {
            let near = &by_top[by_top.partition_point(|it| it.top + tallest <= a.1.min(b.1))..];
            near.iter().take_while(|it| it.top < a.1.max(b.1)).any(|it| it.is_crossed(a, b))
        };
        for (from, step) in self.steps.iter().enumerate() {
            for &arrow in &step.arrows {
                if self.route(from, arrow).windows(2).any(|line| is_blocked(line[0], line[1])) {
                    let next = self.size.0 + lanes.len() as i64 % MOST_LANES * CORNER;
                    self.detours.insert((from, arrow), *lanes.entry(arrow.target).or_insert(next));
                }
            }
        }
        self.size.0 = lanes.values().map(|lane| lane + CLEARANCE).fold(self.size.0, i64::max);
    }

    pub fn is_detour(&self, from: usize, arrow: Arrow) -> bool {
        self.detours.contains_key(&(from, arrow))
    }

    /// The corners of `arrow`, which leaves the step `from`.
    pub fn route(&self, from: usize, arrow: Arrow) -> Vec<Point> {
        let (source, target) = (self.places[from], self.places[arrow.target]);
        if let Some(&lane) = self.detours.get(&(from, arrow)) {
            let (bottom, above) = (source.top + source.height, target.top - GAP / 2 + 4);
            let below = bottom + GAP / 4;
            let way = [(source.x, below), (lane, below), (lane, above), (target.x, above)];
            return [&[(source.x, bottom)], &way[..], &[(target.x, target.top)]].concat();
        }
        let middle = |place: Place| place.top + place.height / 2;
        let (mut points, x) = if self.leaves_sideways(from, arrow) {
            let (lane, y) = (source.x + source.side_lane, middle(source));
            (vec![(source.x + source.half_width, y), (lane, y)], lane)
        } else {
            (vec![(source.x, source.top + source.height)], source.x)
        };
        if arrow.target <= from {
            let (lane, low, high) =
                (target.x - target.back_lane, target.loop_bottom, middle(target));
            points.extend([
                (x, low),
                (lane, low),
                (lane, high),
                (target.x - target.half_width, high),
            ]);
        } else {
            if x != target.x {
                let gutter = target.top - GAP / 2;
                points.extend([(x, gutter), (target.x, gutter)]);
            }
            points.push((target.x, target.top));
        }
        points
    }

    /// Of several arrows, the one that goes on with a branch or a loop leaves from the bottom.
    fn leaves_sideways(&self, from: usize, arrow: Arrow) -> bool {
        let step = &self.steps[from];
        match arrow.when {
            Some(truth) => truth == (step.shape == Shape::Until),
            None => step.arrows.len() > 1 && arrow.target != from + 1,
        }
    }

    fn sequence(&mut self, range: Range<usize>, top: i64) -> Extent {
        let mut all = Extent { left: 0, right: 0, bottom: top, next: None };
        let mut index = range.start;
        while index < range.end {
            let (part, end) = stack::with_little_room(|| self.part(index, range.end, all.bottom));
            all =
                Extent { left: all.left.max(part.left), right: all.right.max(part.right), ..part };
            index = end;
        }
        all
    }

    /// Places the step `index` with all that it governs, and says where that ends.
    fn part(&mut self, index: usize, limit: usize, top: i64) -> (Extent, usize) {
        self.places[index].top = top;
        let Place { half_width, height, .. } = self.places[index];
        let (step, below) = (&self.steps[index], top + height + GAP);
        let side = step.arrows.iter().find(|arrow| self.leaves_sideways(index, **arrow));
        let side = side.map(|arrow| arrow.target);
        // A target that is not ahead in this range is reached from the range's end.
        let within =
            |target: usize| if (index + 1..limit).contains(&target) { target } else { limit };
        let end = step.loop_end.or(side.map(within)).unwrap_or(index + 1).min(limit);
        let inner = self.sequence(index + 1..end, below);
        let mut extent = Extent {
            left: inner.left.max(half_width),
            right: inner.right.max(half_width),
            bottom: inner.bottom,
            next: side.or(inner.next).or(step.arrows.first().map(|arrow| arrow.target)),
        };
        if step.loop_end.is_some() {
            extent.left += CLEARANCE + CORNER;
            self.places[index].back_lane = extent.left;
            self.places[index].loop_bottom = extent.bottom - GAP + CLEARANCE;
            extent.bottom += CLEARANCE;
        }
        let Some(side) = side else { return (extent, end) };
        let join = inner.next.filter(|&next| next != side && step.loop_end.is_none());
        let else_end = join.map_or(end, within).max(end);
        let otherwise = self.sequence(end..else_end, below);
        let lane = (inner.right + CLEARANCE + otherwise.left).max(half_width + LABEL_WIDTH);
        self.places[index].side_lane = lane;
        self.shifts[end] += lane;
        self.shifts[else_end] -= lane;
        extent.right = lane + otherwise.right;
        extent.bottom = extent.bottom.max(otherwise.bottom);
        extent.next = join.or(extent.next);
        (extent, else_end)
    }
}

fn measure(step: &Step) -> Place {
    let lines = || step.invariant.iter().chain(&step.label);
    let columns = lines().map(|line| line.width()).max().unwrap_or(0) as i64;
    let ends = if step.shape == Shape::Statement { 0 } else { CORNER };
    Place {
        half_width: columns * CHARACTER_WIDTH / 2 + PADDING + ends + 3,
        height: lines().count() as i64 * LINE_HEIGHT + 2 * PADDING,
        ..Place::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Init;
    use implint_syntax::generate;
    use implint_syntax::{ParseOptions, Scoping, parse};

    #[test]
    fn no_box_touches_another_or_is_crossed_by_an_arrow() {
        let repeats =
            "while a > 0 do (repeat if b > 0 then abort else repeat skip until ? until c > 0)";
        let random = (0..300).map(|seed| generate::program(seed, &generate::Shape::default()));
        let whole =
            (0..150).map(|seed| generate::program(seed, &generate::Shape::everything(seed)));
        for text in random.chain(whole).chain([repeats.to_owned()]) {
            let parsed = parse(&text, &ParseOptions::default());
            assert!(parsed.errors.is_empty(), "{text}");
            let cfg = implint_ir::build(&parsed.ast, Scoping::default(), &Init::default());
            let chart = Chart::new(&parsed.ast, &cfg, None);
            let layout = Layout::new(&chart);
            let corners =
                |p: &Place| [(p.x - p.half_width, p.top), (p.x + p.half_width, p.top + p.height)];
            let boxes: Vec<[Point; 2]> = layout.places.iter().map(corners).collect();
            let hits = |a: Point, b: Point| {
                let is_hit = |[low, high]: &&[Point; 2]| {
                    a.0.max(b.0) > low.0
                        && a.0.min(b.0) < high.0
                        && a.1.max(b.1) > low.1
                        && a.1.min(b.1) < high.1
                };
                assert!([a, b].iter().all(
                    |p| (0..layout.size.0).contains(&p.0) && (0..layout.size.1).contains(&p.1)
                ));
                boxes.iter().filter(is_hit).count()
            };
            for (index, step) in chart.steps.iter().enumerate() {
                assert_eq!(hits(boxes[index][0], boxes[index][1]), 1, "step {index} of\n{text}");
                let direct = step.arrows.iter().filter(|arrow| !layout.is_detour(index, **arrow));
                for route in direct.map(|arrow| layout.route(index, *arrow)) {
                    assert!(
                        route.windows(2).all(|p| hits(p[0], p[1]) == 0),
                        "step {index} of\n{text}"
                    );
                }
            }
        }
    }
}
