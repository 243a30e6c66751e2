//! Guesses what each column of an order file is for, from its header, its unit and its cells together.

use shoptune_core::text;
use shoptune_sheets::dates::{DateOrder, Dates, When};
use shoptune_sheets::{Cell, Duration, Table, units};

use super::vocabulary::{self as known, Words};
use crate::plant::time_column::{holds_units, unit_column_named_for};

/// So many of a column's filled cells must be of a kind for the column to be. The rest may be notes or totals.
const MOST: f64 = 0.7;
/// Fewer numbers may count up by chance.
const SHORTEST_COUNT: usize = 4;

/// What else the header of a column of numbered work centres or machines may hold.
const CODE_WORDS: &str = "work no nr number nummer id code de di da travail trabajo lavoro charge";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Release,
    Due,
    Quantity,
    Priority,
    Family,
    Operation,
    WorkCentre,
    Machine,
    FixedTime,
    Time,
    /// A number or a date that planning has no use for, such as a price or an actual end.
    Figure,
    Item,
    Job,
}

/// A header has the first role that has one of its words, and that its cells allow.
const WORDS: [(Role, &str); 13] = [
    (Role::Quantity, known::QUANTITY),
    (Role::Release, known::RELEASE),
    (Role::Due, known::DUE),
    (Role::Priority, known::PRIORITY),
    (Role::Family, known::FAMILY),
    (Role::Operation, known::OPERATION),
    (Role::WorkCentre, known::WORK_CENTRE),
    (Role::Machine, known::MACHINE),
    (Role::FixedTime, known::FIXED_TIME),
    (Role::Time, known::TIME),
    (Role::Figure, known::FIGURE),
    (Role::Item, known::ITEM),
    (Role::Job, known::JOB),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Content {
    Empty,
    Dates,
    Numbers,
    Words,
}

/// What speaks for a column's numbers being times of work. More is better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// It holds something else.
    Against,
    None,
    /// Its header has a word for a time or for a kind of work.
    Word,
    /// Its header, its cells or a column beside it give a unit of time.
    Unit,
}

#[derive(Clone, Copy)]
pub struct Guess {
    pub role: Option<Role>,
    pub content: Content,
    pub as_time: Evidence,
}

/// Words that mark a row as the header.
pub fn header_words() -> Vec<&'static str> {
    let lists = WORDS.iter().filter(|(role, _)| *role != Role::Figure);
    lists.flat_map(|(_, words)| words.split_whitespace()).map(|word| word.trim_matches('*')).collect()
}

pub fn guess(table: &Table, column: usize) -> Guess {
    let (content, header) = (content(table, column), Words::of(table.name(column)));
    let has_unit =
        content == Content::Numbers && has_unit_of_time(table, column) && !may_be_metres(table, column);
    let role = match (named_role(table, column, content), content) {
        (_, Content::Dates | Content::Numbers) if header.has(known::PAST) => Some(Role::Figure),
        (None | Some(Role::Due), Content::Dates) if header.has(known::OTHER_DATES) => Some(Role::Figure),
        // As `Order date` is.
        (None, Content::Dates) if header.has(known::JOB) => Some(Role::Figure),
        (own @ Some(Role::FixedTime | Role::Due | Role::Release), _) if has_unit => own,
        // `Run (min/pc)` is a time, whatever else its words say.
        (Some(_), _) if has_unit => Some(Role::Time),
        (None | Some(Role::Time | Role::FixedTime), Content::Numbers)
            if !has_unit && is_other_figure(table, column) =>
        {
            Some(Role::Figure)
        }
        (named, _) => named,
    };
    let as_time = match role {
        _ if content != Content::Numbers => Evidence::Against,
        None | Some(Role::Time | Role::FixedTime) if has_unit => Evidence::Unit,
        Some(Role::Time | Role::FixedTime) => Evidence::Word,
        None if header.has(known::KINDS_OF_WORK) => Evidence::Word,
        None if !table.name(column).is_empty() => Evidence::None,
        _ => Evidence::Against,
    };
    Guess { role, content, as_time }
}

fn named_role(table: &Table, column: usize, content: Content) -> Option<Role> {
    let header = Words::of(table.name(column));
    let is_machine_group = header.has(known::MACHINE) && header.has("group") && content == Content::Words;
    if is_machine_group {
        return Some(Role::WorkCentre);
    }
    // Numbers under `Work center no` are names, and under `Machine 2` or `Machine time` they are times.
    let is_code_word = |word: &String| {
        [known::WORK_CENTRE, known::MACHINE, CODE_WORDS].iter().any(|list| Words::of(word).has(list))
    };
    let holds_codes =
        || text::words(table.name(column)).iter().all(is_code_word) && table.unit(column).is_none();
    // `Hours required` and `Delivery cost` are no dates, and `Due (days)` is one.
    let counts_from_start = || {
        let is_plainly_a_date = header.has("due deadline release termin date");
        is_plainly_a_date
            || !header.has(known::FIGURE) && !header.has(known::TIME) && table.unit(column).is_none()
    };
    let suits = |role: Role| match role {
        Role::Release | Role::Due => {
            content != Content::Words && (content != Content::Numbers || counts_from_start())
        }
        // As `Unit price` and `Scrap quantity` are not.
        Role::Quantity => content == Content::Numbers && !header.has(known::FIGURE),
        Role::FixedTime | Role::Time => content == Content::Numbers,
        Role::Figure => content == Content::Numbers && !header.has(known::ITEM) && !header.has(known::JOB),
        // `Operation work centre` is a work centre.
        Role::Operation | Role::Family => content == Content::Words && !header.has(known::WORK_CENTRE),
        Role::WorkCentre | Role::Machine => {
            content == Content::Words || content == Content::Numbers && holds_codes()
        }
        Role::Priority | Role::Item | Role::Job => content != Content::Dates,
    };
    WORDS.iter().find(|(role, words)| header.has(words) && suits(*role)).map(|(role, _)| *role)
}

fn has_unit_of_time(table: &Table, column: usize) -> bool {
    let numbers = table.numbers(&[column], None);
    let states_unit = |cell: &Cell| {
        matches!(numbers.duration(cell, None, None), Ok(Duration::Seconds(_) | Duration::Stated(..)))
    };
    let is_money = has_sign_of_other_unit(table.name(column))
        || Words::of(table.name(column)).has("eur usd cost costs kosten*");
    // `EUR/h` reads as a rate.
    table.unit(column).is_some() && !is_money
        || super::loose_units::of(table, column).is_some()
        || table.cells(column).any(states_unit)
        || unit_column_named_for(table, column).is_some()
        || holds_units(table, column + 1)
}

/// `m` means minutes only beside a word for a time or for a kind of work.
fn may_be_metres(table: &Table, column: usize) -> bool {
    let header = Words::of(table.name(column));
    let is_named_as_work =
        [known::TIME, known::FIXED_TIME, known::KINDS_OF_WORK].iter().any(|list| header.has(list));
    let has_only_m = text::words(table.name(column)).last().is_some_and(|word| word == "m")
        || table.cells(column).any(|cell| cell.suffix() == "m");
    has_only_m && (!is_named_as_work || header.has(known::FIGURE))
}

fn has_sign_of_other_unit(text: &str) -> bool {
    text.contains(['%', '°', '€', '$', '£', '¥', '℃'])
}

/// Whether a unit, a word or the numbers themselves show that they are no times.
fn is_other_figure(table: &Table, column: usize) -> bool {
    let name = table.name(column);
    let bracketed = name.rsplit_once(['(', '[', '（']).map_or("", |(_, unit)| unit);
    let reader = table.numbers(&[column], None);
    let numbers: Vec<f64> = table.cells(column).filter_map(|cell| reader.number(cell).ok()).collect();
    let counts_rows =
        numbers.len() >= SHORTEST_COUNT && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
    let header = Words::of(name);
    let is_named_as_work = header.has(known::TIME) || header.has(known::KINDS_OF_WORK);
    has_sign_of_other_unit(name)
        || Words::of(bracketed).has(known::OTHER_UNITS)
        || header.has("cost costs price *kosten")
        || units::is_unreadable(name)
        || table.cells(column).any(|cell| {
            has_sign_of_other_unit(&cell.text()) || Words::of(cell.suffix()).has(known::OTHER_UNITS)
        })
        || !is_named_as_work && (counts_rows || numbers.iter().any(|&number| number < 0.0))
}

fn content(table: &Table, column: usize) -> Content {
    let (numbers, filled) =
        (table.numbers(&[column], None), || table.cells(column).filter(|cell| !cell.is_blank()));
    let is_date = |cell: &Cell| {
        [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter().any(|order| {
            let read = Dates::alone(Some(order), jiff::civil::date(2025, 1, 1)).read(cell, &numbers);
            matches!(read, Ok(Some(When::Days { .. } | When::Local(_) | When::Exact(_))))
        })
    };
    let is_number = |cell: &Cell| {
        cell.is_numeric() && (numbers.duration(cell, None, None).is_ok() || !cell.text().contains(['-', '/']))
    };
    let mostly = |holds: &dyn Fn(&Cell) -> bool| {
        filled().filter(|cell| holds(cell)).count() as f64 >= MOST * filled().count() as f64
    };
    // `W12` is a week, or the name of an order or a machine.
    let header = Words::of(table.name(column));
    let may_have_dates = filled().any(Cell::is_numeric)
        || [known::DUE, known::RELEASE].iter().any(|list| header.has(list))
        || ![known::JOB, known::ITEM, known::MACHINE, known::WORK_CENTRE].iter().any(|list| header.has(list));
    if filled().next().is_none() {
        Content::Empty
    } else if may_have_dates && mostly(&|cell| is_date(cell) && numbers.duration(cell, None, None).is_err()) {
        Content::Dates
    } else if mostly(&is_number) {
        Content::Numbers
    } else {
        Content::Words
    }
}
