//! Takes a written date apart: its numbers, its month's name, its time of day and its offset from UTC.

use shoptune_core::text;

use super::DateOrder;

/// How the months begin in English, German, French, Spanish, Italian, Portuguese, Dutch, the Nordic languages,
/// Polish, Turkish and Russian.
const MONTHS: [&str; 12] = [
    "jan jän ene gen sty oca янв",
    "feb fév fev lut şub фев",
    "mar mär mrz mrt maa maer мар",
    "apr avr abr kwi nis апр",
    "may mai mag mei maj май мая",
    "jun juin giu cze haz июн",
    "jul juil lug lip tem июл",
    "aug aoû aou ago sie ağu авг",
    "sep set wrz eyl сен",
    "oct okt ott out paź eki окт",
    "nov lis kas ноя",
    "dec dez déc dic des gru ara дек",
];
const WEEKS: [&str; 10] = ["w", "wk", "week", "kw", "cw", "woche", "sem", "semaine", "semana", "settimana"];
const MORNING: [&str; 5] = ["am", "a", "午前", "上午", "오전"];
const AFTERNOON: [&str; 5] = ["pm", "p", "午後", "下午", "오후"];
const AFTER_HOURS: [&str; 8] = ["h", "uhr", "am", "pm", "時", "时", "点", "시"];
const UNIVERSAL: [&str; 3] = ["z", "utc", "gmt"];

#[derive(Debug, Clone, Copy)]
pub struct Number {
    pub value: i64,
    pub digits: usize,
    /// The character before it.
    before: Option<char>,
    /// A colon or a word such as `pm` follows.
    is_hour: bool,
}

pub struct Words {
    /// The numbers of the date, as written.
    pub date: Vec<Number>,
    /// What stands between the first two.
    pub separator: Option<char>,
    pub month: Option<i64>,
    pub is_week: bool,
    /// Since midnight.
    pub seconds: Option<i64>,
    pub offset_seconds: Option<i32>,
}

impl Number {
    pub fn as_year(self) -> i64 {
        if self.digits <= 2 { 2000 + self.value } else { self.value }
    }

    /// `20270322` and `1430` as so many numbers of two digits, after a first of `leading` digits.
    fn split(self, leading: usize) -> impl Iterator<Item = Self> {
        (leading..=self.digits).step_by(2).map(move |end| {
            let digits = if end == leading { leading } else { 2 };
            let value = self.value / 10_i64.pow((self.digits - end) as u32) % 10_i64.pow(digits as u32);
            Self { value, digits, before: Some(':'), is_hour: false }
        })
    }
}

impl Words {
    /// `None` if it has a number or a time that no date has.
    pub fn of(text: &str) -> Option<Self> {
        // A zone's name in brackets follows an offset, which says enough.
        let text = text::key(text.split('[').next()?);
        let (mut date, words) = tokens(&text)?;
        let has = |list: &[&str]| words.iter().any(|word| list.contains(word));
        let month = words.iter().rev().find_map(|word| {
            (1..)
                .zip(MONTHS)
                .find(|(_, starts)| starts.split(' ').any(|start| word.starts_with(start)))
                .map(|it| it.0)
        });
        let mut clock = take_clock(&mut date, month.is_some());
        let offset_seconds = take_offset(&mut clock).or(has(&UNIVERSAL).then_some(0));
        // `am 22.03.` is German for "on".
        let is_morning = has(&MORNING) && !MORNING.contains(&text.split(' ').next()?);
        let half_day = if has(&AFTERNOON) { Some(12) } else { is_morning.then_some(0) };
        let seconds = if clock.is_empty() { None } else { Some(seconds(&clock, half_day)?) };
        let is_week = has(&WEEKS) && date.len() <= 2;
        let separator = date.get(1).and_then(|second| second.before);
        Some(Self {
            month: month.filter(|_| date.len() < 3),
            date,
            separator,
            is_week,
            seconds,
            offset_seconds,
        })
    }

    /// The order of day and month, if a number above 12 shows it.
    pub fn evident_order(&self) -> Option<DateOrder> {
        let [first, second, ..] = self.date[..] else { return None };
        if self.month.is_some() || self.is_week || first.digits > 2 || second.digits > 2 {
            return None;
        }
        match (first.value > 12, second.value > 12) {
            (true, false) => Some(DateOrder::DayFirst),
            (false, true) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }
}

/// The numbers, with a compact date taken apart, and the words.
fn tokens(text: &str) -> Option<(Vec<Number>, Vec<&str>)> {
    let (mut numbers, mut words, mut rest, mut before) = (Vec::new(), Vec::new(), text, None);
    let run = |text: &str, holds: fn(char) -> bool| text.find(|c| !holds(c)).unwrap_or(text.len());
    while let Some(first) = rest.chars().next() {
        let (digits, letters) = (run(rest, |c| c.is_ascii_digit()), run(rest, char::is_alphabetic));
        let (token, after) = rest.split_at(digits.max(letters).max(first.len_utf8()));
        if digits > 0 {
            let next_word = &after.trim_start()[..run(after.trim_start(), char::is_alphabetic)];
            let is_hour = after.starts_with(':') || AFTER_HOURS.contains(&next_word);
            let number = Number { value: token.parse().ok()?, digits, before, is_hour };
            match (numbers.len(), digits) {
                (0, 8 | 12 | 14) => numbers.extend(number.split(4)),
                (3, 4 | 6) if before == Some('t') || before == Some(' ') => numbers.extend(number.split(2)),
                _ => numbers.push(number),
            }
        } else if letters > 0 {
            words.push(token);
        }
        (rest, before) = (after, token.chars().next_back());
    }
    Some((numbers, words))
}

/// Takes the numbers of the time of day and of its offset out of those of the date.
fn take_clock(numbers: &mut Vec<Number>, has_month_name: bool) -> Vec<Number> {
    let is_whole_date =
        numbers.get(2).is_some_and(|third| third.before == numbers[1].before && third.before != Some(' '));
    let of_date = if has_month_name && !is_whole_date { 2 } else { 3 };
    let first = numbers
        .iter()
        .position(|number| number.is_hour)
        .unwrap_or(usize::MAX)
        .min(of_date)
        .min(numbers.len());
    // After the time comes the rest of the date, if it has not come yet.
    let rest =
        (first + 1..numbers.len()).find(|&index| first < of_date && numbers[index].before == Some(' '));
    numbers.drain(first..rest.unwrap_or(numbers.len())).collect()
}

fn take_offset(clock: &mut Vec<Number>) -> Option<i32> {
    let first = (2..clock.len()).find(|&index| matches!(clock[index].before, Some('+' | '-')))?;
    let offset = clock.split_off(first);
    let (hours, minutes) = match offset[..] {
        [both] if both.digits == 4 => (both.value / 100, both.value % 100),
        _ => (offset[0].value, offset.get(1).map_or(0, |minutes| minutes.value)),
    };
    let seconds = (hours.min(99) * 3600 + minutes.min(99) * 60) as i32;
    Some(if offset[0].before == Some('-') { -seconds } else { seconds })
}

/// `half_day` is the hour at which the half of the day begins, on a clock of 12 hours.
fn seconds(clock: &[Number], half_day: Option<i64>) -> Option<i64> {
    let part = |index: usize| clock.get(index).map_or(0, |number| number.value);
    let (hours, minutes, seconds) = (part(0), part(1), part(2));
    let hours = half_day.filter(|_| hours <= 12).map_or(hours, |first| first + hours % 12);
    let is_valid =
        clock.len() <= 4 && minutes < 60 && seconds < 60 && (hours < 24 || (hours, minutes) == (24, 0));
    is_valid.then(|| hours * 3600 + minutes * 60 + seconds)
}
