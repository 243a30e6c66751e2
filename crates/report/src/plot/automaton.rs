//! A CMCS configuration as states and arcs.

use std::f64::consts::{FRAC_PI_2, TAU};

use shoptune_figures::canvas::{Anchor, Canvas, Svg};
use shoptune_figures::colours::{BLUE, INK, RED};

use super::{WIDTH, datum};

/// The radii of a state, and of the circle on which the states lie.
const NODE: f64 = 30.0;
const RING: f64 = 108.0;
/// Arcs less likely than this are left out.
const FAINTEST: f64 = 0.1;

/// How the arcs of one matrix are drawn. Angles are in radians, and differ so that no arc hides another.
struct Look {
    label: &'static str,
    colour: &'static str,
    dashes: &'static str,
    bend: f64,
    /// Where a loop sits on its state, from straight outwards.
    loop_turn: f64,
}

const LOOKS: [Look; 2] = [
    Look { label: "success", colour: BLUE, dashes: "none", bend: 0.16, loop_turn: -0.55 },
    Look { label: "failure", colour: RED, dashes: "6 4", bend: 0.48, loop_turn: 0.55 },
];

type Point = (f64, f64);

fn towards((x, y): Point, angle: f64, distance: f64) -> Point {
    (x + distance * angle.cos(), y + distance * angle.sin())
}

/// `matrices` hold the success and failure probabilities between the `names`.
pub fn draw(names: &[&str], start: usize, matrices: &[Vec<Vec<f64>>; 2]) -> Svg {
    let centre = (WIDTH / 2.0, if names.len() > 2 { 190.0 } else { 90.0 });
    let first_angle = if names.len() == 2 { 2.0 * FRAC_PI_2 } else { -FRAC_PI_2 };
    let angle = |node: usize| first_angle + TAU * node as f64 / names.len() as f64;
    let place = |node: usize| towards(centre, angle(node), if names.len() > 1 { RING } else { 0.0 });
    let mut canvas = Canvas::default();
    let legend = (0..names.len()).map(|node| place(node).1).fold(0.0, f64::max) + NODE + 58.0;
    for (outcome, (matrix, Look { label, colour, dashes, bend, loop_turn })) in
        matrices.iter().zip(LOOKS).enumerate()
    {
        canvas.raw(format_args!(r#"<marker id="{label}" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="11" markerHeight="11" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L10 5L0 10z" fill="{colour}"/></marker>"#));
        let stroke = |chance: f64| {
            format!(
                r#"stroke-width="{:.1}" stroke-dasharray="{dashes}" marker-end="url(#{label})""#,
                0.8 + 1.4 * chance
            )
        };
        for (from, to, chance) in matrix
            .iter()
            .enumerate()
            .flat_map(|(from, row)| row.iter().enumerate().map(move |(to, &chance)| (from, to, chance)))
        {
            if chance >= FAINTEST {
                let [a, b, c, d] = if from == to {
                    self_loop(place(from), angle(from) + loop_turn)
                } else {
                    arc(place(from), place(to), bend)
                };
                canvas.raw(format_args!(r#"<path d="M{:.1} {:.1}C{:.1} {:.1} {:.1} {:.1} {:.1} {:.1}" fill="none" stroke="{colour}" {}/>"#, a.0, a.1, b.0, b.1, c.0, c.1, d.0, d.1, stroke(chance)));
            }
        }
        let left = 40.0 + 130.0 * outcome as f64;
        canvas.path(&[(left, legend), (left + 36.0, legend)], colour, &stroke(1.0));
        canvas.text((left + 42.0, legend), Anchor::Start, label);
    }
    let ring = |is_start: bool| {
        format!(r##"fill="#f5f7fa" stroke="{INK}" stroke-width="{}""##, if is_start { 3.5 } else { 1.2 })
    };
    for (node, name) in names.iter().enumerate() {
        canvas.dot(place(node), NODE, &ring(node == start));
        write_name(&mut canvas, place(node), name);
    }
    canvas.dot((310.0, legend), 8.0, &ring(true));
    canvas.text((326.0, legend), Anchor::Start, "start");
    let mut arcs = Vec::new();
    for (matrix, Look { label, .. }) in matrices.iter().zip(LOOKS) {
        for (from, row) in names.iter().zip(matrix) {
            let taken = names.iter().zip(row).filter(|&(_, &chance)| chance > 0.0);
            arcs.extend(
                taken
                    .map(|(to, &chance)| vec![from.to_string(), label.into(), to.to_string(), datum(chance)]),
            );
        }
    }
    canvas
        .finish((WIDTH, legend + 16.0), "The winner as an automaton")
        .with_data(["from", "after", "to", "chance"], arcs)
}

/// A long name is broken at the separator nearest to its middle, and set smaller until it fits its state.
fn write_name(canvas: &mut Canvas, (x, y): Point, name: &str) {
    /// A bold letter's width over its size, and the sizes between which names are set.
    const LETTER: f64 = 0.7;
    const SIZES: (f64, f64) = (7.0, 13.0);
    /// A name of more letters is broken if it can be.
    const ONE_LINE: usize = 8;
    let separators = name.match_indices(['_', '-', ' ']).map(|(at, _)| at + 1).filter(|&at| at < name.len());
    let middle = separators.min_by_key(|at| at.abs_diff(name.len() / 2)).filter(|_| name.len() > ONE_LINE);
    let lines = middle.map_or(vec![name], |at| vec![&name[..at], &name[at..]]);
    let letters = lines.iter().map(|line| line.chars().count()).max().unwrap_or(1);
    let size = (1.85 * NODE / (LETTER * letters as f64)).clamp(SIZES.0, SIZES.1);
    for (index, line) in lines.iter().enumerate() {
        let below = size * (index as f64 - (lines.len() - 1) as f64 / 2.0);
        let style = format!(r#"font-weight="600" font-size="{size:.1}""#);
        canvas.styled_text((x, y + below), Anchor::Middle, line, &style);
    }
}

/// A Bézier curve. It bends to its own left by `bend` radians, so that the arcs there and back stay apart.
fn arc(from: Point, to: Point, bend: f64) -> [Point; 4] {
    let heading = (to.1 - from.1).atan2(to.0 - from.0);
    let (out, back, reach) =
        (heading - bend, heading + TAU / 2.0 + bend, (to.0 - from.0).hypot(to.1 - from.1) * 0.4);
    [
        towards(from, out, NODE),
        towards(from, out, reach),
        towards(to, back, reach),
        towards(to, back, NODE + 1.0),
    ]
}

fn self_loop(node: Point, angle: f64) -> [Point; 4] {
    [
        towards(node, angle - 0.3, NODE),
        towards(node, angle - 0.45, NODE + 55.0),
        towards(node, angle + 0.45, NODE + 55.0),
        towards(node, angle + 0.3, NODE + 1.0),
    ]
}
