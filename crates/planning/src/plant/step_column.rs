//! Finds the column that numbers the steps, in a table with a row per operation.

use std::collections::HashMap;

use shoptune_core::text;
use shoptune_core::text::is_among;
use shoptune_sheets::{Cell, Row, Table, units};

const STEP_WORDS: &str = "op ops opn oper operation step activity task vorgang vrg avo arbeitsgang arbeitsfolge schritt \
                          arbeitsschritt vorgangsnummer vorgangsnr opno opnum opseq oprnum opr opération étape operación paso \
                          etapa fase phase operazione bewerking operacja operacji operace operação operasyon операция операции 工序 工程 工序号";
/// These may as well number an order's lines, or its place in a machine's queue.
const SEQUENCE_WORDS: &str =
    "seq sequence séquence secuencia sequenza folge reihenfolge pos position sıra sırası";
/// What else a header of steps may hold. `Operation cost` is no such header.
const FILLERS: &str = "no nr num number nummer numéro número n nº index order of de routing route process";
const DESCRIPTION_WORDS: &str =
    "description text name bezeichnung kurztext beschreibung désignation descripción";
/// What plants count their steps by.
const STRIDES: [f64; 4] = [1.0, 5.0, 10.0, 100.0];

/// The rows of one order or item, each with its stage.
pub type Operations<'a> = Vec<(&'a Row, usize)>;

/// The number in `20`, `0020`, `20.5`, `OP20` or `20 Drill`.
pub fn number(cell: &Cell) -> Option<f64> {
    let text = match cell {
        Cell::Number(number) => return Some(*number),
        Cell::Formatted(formatted) => return Some(formatted.number),
        Cell::Text(text) => text,
        _ => return None,
    };
    let (prefix, rest) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let prefix = text::key(prefix.trim_matches(|c: char| !c.is_alphabetic()));
    let digits = rest.split(|c: char| !c.is_ascii_digit() && c != '.' && c != ',').next()?;
    // `Lathe 2` is a name.
    let is_numbered = prefix.chars().count() <= 2 || is_among(&prefix, STEP_WORDS);
    digits.trim_end_matches(['.', ',']).replace(',', ".").parse().ok().filter(|_| is_numbered)
}

/// Whether the header has a word of the list, and otherwise only words for steps and their numbers.
fn is_headed(header: &str, list: &str) -> bool {
    let belongs = |word: &String| {
        [list, STEP_WORDS, SEQUENCE_WORDS, FILLERS].iter().any(|list| is_among(&text::key(word), list))
    };
    text::has_word_among(header, list) && text::words(header).iter().all(belongs)
}

/// As `Operation` and `Op no` do.
pub fn names_steps(header: &str) -> bool {
    is_headed(header, STEP_WORDS)
}

/// As `Description` and `Operation text` do.
pub fn describes_steps(header: &str) -> bool {
    is_headed(header, DESCRIPTION_WORDS)
}

/// Among the `unused` columns, by its header or else by its numbers.
pub fn find(table: &Table, unused: &[usize], orders: &[Operations]) -> Option<usize> {
    let holds_steps = |&column: &usize| {
        let cells =
            || orders.iter().flatten().map(|(row, _)| row.cell(column)).filter(|cell| !cell.is_blank());
        let numbered = cells().filter(|cell| number(cell).is_some()).count();
        2 * numbered > cells().count()
    };
    let numbers: Vec<(usize, Vec<Vec<NumberedStep>>)> = unused
        .iter()
        .copied()
        .filter(holds_steps)
        .map(|column| (column, orders.iter().map(|order| steps(order, column)).collect()))
        .collect();
    let first = |test: &dyn Fn(&str, &[Vec<NumberedStep>]) -> bool| {
        numbers.iter().find(|(column, orders)| test(table.name(*column), orders)).map(|(column, _)| *column)
    };
    let varies = |orders: &[Vec<NumberedStep>]| {
        orders.iter().any(|steps| steps.iter().any(|it| it.number != steps[0].number))
    };
    let is_sequence =
        |header: &str, orders: &[Vec<NumberedStep>]| is_headed(header, SEQUENCE_WORDS) && varies(orders);
    // `Operation` may hold a code for the kind of work, where `Op seq` has its place.
    first(&|header, orders| names_steps(header) && is_sequence(header, orders))
        .or_else(|| first(&|header, orders| names_steps(header) && varies(orders) && are_counted(orders)))
        .or_else(|| first(&|header, orders| names_steps(header) && varies(orders)))
        .or_else(|| first(&|header, orders| is_sequence(header, orders) && part_the_stages(orders)))
        .or_else(|| first(&|header, _| names_steps(header)))
        .or_else(|| {
            first(&|header, orders| may_be_any(header) && are_counted(orders) && part_the_stages(orders))
        })
}

/// Whether a header in any language could be that of steps, as one of times or amounts could not.
fn may_be_any(header: &str) -> bool {
    const FIGURES: &str = "time setup cost price qty quantity crew operators workers priority prio alt alternative \
                           preference rank shift line";
    units::of_header(header).is_none() && !text::has_word_among(header, FIGURES)
}

struct NumberedStep {
    number: f64,
    stage: usize,
}

/// In the order of their numbers.
fn steps(operations: &Operations, column: usize) -> Vec<NumberedStep> {
    let step =
        |&(row, stage): &(&Row, usize)| Some(NumberedStep { number: number(row.cell(column))?, stage });
    let mut steps: Vec<NumberedStep> = operations.iter().filter_map(step).collect();
    steps.sort_by(|a, b| a.number.total_cmp(&b.number));
    steps
}

/// Whether no order has one number at two stages.
fn part_the_stages(orders: &[Vec<NumberedStep>]) -> bool {
    let pairs = || orders.iter().flat_map(|steps| steps.windows(2));
    pairs().all(|pair| pair[0].number != pair[1].number || pair[0].stage == pair[1].stage)
}

/// Whether every order counts 1, 2, 3 or 10, 20, 30, and at least two do so across stages.
fn are_counted(orders: &[Vec<NumberedStep>]) -> bool {
    let counts_by = |stride: f64, steps: &Vec<NumberedStep>| {
        steps.first().is_none_or(|first| first.number == stride)
            && steps.windows(2).all(|pair| [0.0, stride].contains(&(pair[1].number - pair[0].number)))
    };
    let crosses_stages = |steps: &&Vec<NumberedStep>| steps.iter().any(|step| step.stage != steps[0].stage);
    // Numbers that go with the stage may be anything, such as the size of its crew.
    let mut by_stage = HashMap::new();
    let goes_with_stage =
        orders.iter().flatten().all(|it| *by_stage.entry(it.stage).or_insert(it.number) == it.number);
    orders.iter().filter(crosses_stages).count() >= 2
        && !goes_with_stage
        && STRIDES.into_iter().any(|stride| orders.iter().all(|steps| counts_by(stride, steps)))
}
