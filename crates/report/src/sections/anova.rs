//! ANOVA tables with their checks, and main-effect and interaction plots.

use shoptune_figures::canvas::Svg;
use shoptune_figures::table::{Table, number, optional, p_clause, p_value};
use shoptune_stats::anova::{Anova, Factor, MainEffect, Term};
use shoptune_stats::{Test, mean};

use crate::page::Block;
use crate::plot::lines::{Lines, Series};

const MOST_EFFECT_PLOTS: usize = 24;
const MOST_INTERACTION_PLOTS: usize = 6;
const MOST_LINES: usize = 8;
const NAMES_LISTED: usize = 12;

/// The table, what it leaves out, and the checks of its assumptions.
pub fn table(name: &str, caption: &str, anova: &Anova) -> Vec<Block> {
    let row = |term: &Term| {
        let p = term.p.map_or_else(|| optional(None), p_value);
        vec![
            term.term.clone(),
            term.df.to_string(),
            number(term.ss),
            number(term.ms),
            optional(term.f),
            p,
            optional(term.eta_squared),
            optional(term.partial_eta_squared),
        ]
    };
    let closing = [
        ("residual", anova.residual, optional(anova.residual.mean_square())),
        ("total", anova.total, String::new()),
    ];
    let closing = closing.map(|(label, variation, ms)| {
        [vec![label.to_owned(), variation.df.to_string(), number(variation.ss), ms], vec![String::new(); 4]]
            .concat()
    });
    let header = ["term", "df", "sum of squares", "mean square", "F", "p", "eta²", "partial eta²"];
    let mut blocks =
        vec![Block::Table(Table::new(name, caption, header, anova.terms.iter().map(row).chain(closing)))];
    if !anova.not_estimable.is_empty() {
        let (listed, more) = anova.not_estimable.split_at(anova.not_estimable.len().min(NAMES_LISTED));
        let more = if more.is_empty() { String::new() } else { format!(" and {} more", more.len()) };
        blocks.push(Block::Text(format!("Not estimable from this design: {}{more}.", listed.join(", "))));
    }
    let check = |name: &str, symbol: &str, test: Option<Test>| {
        test.map(|test| format!("{name} {symbol} = {}, {}", number(test.statistic), p_clause(test.p)))
    };
    let checks: Vec<String> =
        [check("Shapiro–Wilk", "W", anova.shapiro_wilk), check("Levene", "F", anova.levene)]
            .into_iter()
            .flatten()
            .collect();
    blocks.extend((!checks.is_empty()).then(|| Block::Text(format!("Residuals: {}.", checks.join("; ")))));
    blocks.extend(anova.notes.iter().cloned().map(Block::Warning));
    blocks
}

pub fn levels(anova: &Anova) -> Block {
    let rows = anova.effects.iter().flat_map(|effect| {
        let best = effect.levels.iter().map(|level| level.mean).fold(f64::INFINITY, f64::min);
        effect.levels.iter().map(move |level| {
            let standing = if level.mean == best {
                "lowest"
            } else if level.worse_than_best {
                "higher"
            } else if level.half_width.is_some() {
                "not told apart"
            } else {
                ""
            };
            vec![
                effect.factor.clone(),
                level.level.clone(),
                level.rows.to_string(),
                number(level.mean),
                optional(level.half_width),
                standing.to_owned(),
            ]
        })
    });
    let caption = "Level means, adjusted for the other factors, with the half widths of Tukey's intervals.";
    Block::Table(Table::new(
        "levels",
        caption,
        ["factor", "level", "rows", "mean", "half width", "against the lowest"],
        rows,
    ))
}

pub fn tukey(anova: &Anova) -> Option<Block> {
    let comparisons =
        anova.effects.iter().flat_map(|effect| effect.tukey.iter().map(move |pair| (effect, pair)));
    let rows: Vec<_> = comparisons
        .map(|(effect, pair)| {
            vec![
                effect.factor.clone(),
                pair.level.clone(),
                pair.against.clone(),
                number(pair.difference),
                number(pair.low),
                number(pair.high),
                p_value(pair.p),
            ]
        })
        .collect();
    (!rows.is_empty()).then(|| {
        Block::Table(Table::new(
            "tukey",
            "Tukey's honestly significant differences.",
            ["factor", "level", "minus level", "difference", "low", "high", "p"],
            rows,
        ))
    })
}

/// `factors` and `response` are the rows that interaction means are taken over.
pub fn plots(anova: &Anova, factors: &[Factor], response: &[f64], y_label: &str) -> Vec<Block> {
    let ends = anova
        .effects
        .iter()
        .flat_map(|effect| &effect.levels)
        .flat_map(|level| [-1.0, 1.0].map(|side| level.mean + side * level.half_width.unwrap_or(0.0)));
    let shared_range: Vec<f64> = ends.collect();
    let main = |effect: &MainEffect| {
        let points =
            effect.levels.iter().enumerate().map(|(index, level)| (index as f64, level.mean)).collect();
        let series = vec![Series {
            name: String::new(),
            points,
            half_widths: effect.levels.iter().filter_map(|level| level.half_width).collect(),
        }];
        let categories = effect.levels.iter().map(|level| level.level.clone()).collect();
        Lines {
            x_label: effect.factor.clone(),
            y_label: y_label.into(),
            categories,
            series,
            y_includes: shared_range.clone(),
            narrow: true,
            ..Lines::default()
        }
        .draw()
    };
    let sum_of_squares = |first: &Factor, second: &Factor| {
        anova
            .terms
            .iter()
            .find(|term| term.term == format!("{}:{}", first.name, second.name))
            .map(|term| term.ss)
    };
    let pairs = factors.iter().enumerate().flat_map(|(index, first)| {
        factors[index + 1..]
            .iter()
            .filter_map(move |second| Some((sum_of_squares(first, second)?, first, second)))
    });
    let mut pairs: Vec<_> = pairs
        .filter(|(_, first, second)| first.levels.len().min(second.levels.len()) <= MOST_LINES)
        .collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let interactions = pairs
        .iter()
        .take(MOST_INTERACTION_PLOTS)
        .map(|&(_, first, second)| interaction([first, second], response, y_label));
    let numbered = |name: &str, figures: Vec<Svg>| {
        figures
            .into_iter()
            .enumerate()
            .map(|(index, figure)| (format!("{name}-{}", index + 1), figure))
            .collect::<Vec<_>>()
    };
    let groups = [
        (
            "Main effects, on one scale. Levels whose Tukey intervals do not overlap differ significantly.",
            numbered("main-effect", anova.effects.iter().take(MOST_EFFECT_PLOTS).map(main).collect()),
        ),
        (
            "The largest interactions. Lines that run parallel mean none.",
            numbered("interaction", interactions.collect()),
        ),
    ];
    groups
        .into_iter()
        .filter(|group| !group.1.is_empty())
        .map(|(caption, figures)| Block::Figures(caption.into(), figures))
        .collect()
}

fn interaction(mut pair: [&Factor; 2], response: &[f64], y_label: &str) -> Svg {
    pair.sort_by_cached_key(|factor| std::cmp::Reverse(factor.levels.len()));
    let [across, lines] = pair;
    let mut cells = vec![vec![Vec::new(); across.levels.len()]; lines.levels.len()];
    response
        .iter()
        .enumerate()
        .for_each(|(row, &value)| cells[lines.codes[row] as usize][across.codes[row] as usize].push(value));
    let series = |(level, cells): (&String, &Vec<Vec<f64>>)| {
        let points = cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| !cell.is_empty())
            .map(|(index, cell)| (index as f64, mean(cell)))
            .collect();
        Series { name: format!("{} {level}", lines.name), points, half_widths: Vec::new() }
    };
    let series = lines.levels.iter().zip(&cells).map(series).collect();
    Lines {
        x_label: across.name.clone(),
        y_label: y_label.into(),
        categories: across.levels.clone(),
        series,
        narrow: true,
        ..Lines::default()
    }
    .draw()
}
