use jiff::civil::date;

use super::*;

const NEAR: Date = date(2027, 3, 1);

fn column(texts: &[&str], stated: Option<DateOrder>) -> Result<Vec<Option<When>>> {
    let cells: Vec<Cell> = texts.iter().map(|text| Cell::of_text(text)).collect();
    let (dates, numbers) = (Dates::new(cells.iter(), stated, NEAR), Numbers::new(cells.iter(), None, false));
    cells.iter().map(|cell| dates.read(cell, &numbers)).collect()
}

fn day(year: i16, month: i8, day: i8) -> Option<When> {
    Some(When::Days { first: date(year, month, day), last: date(year, month, day) })
}

#[test]
fn a_day_is_read_in_every_spelling() {
    let spellings = "2027-03-22|2027/3/22|2027.03.22|20270322|22.03.2027|22.3.27|22/03/2027|3/22/27|22-Mar-27|22-Mar|\
        22.03.|Mon, 22 March 2027|March 22nd, 2027|22. März 2027|lundi 22 mars 2027|22 de marzo de 2027|22 marca 2027|\
        22 марта 2027 г.|2027年3月22日|２０２７／０３／２２|2027-03-22 00:00:00.000|2027-Mar-22|46468|22MAR2027";
    for text in spellings.split('|') {
        assert_eq!(column(&[text], None).unwrap(), [day(2027, 3, 22)], "{text}");
    }
}

#[test]
fn a_time_of_day_is_read_in_every_spelling() {
    let spellings = "2027-03-22 14:30|2027-03-22T14:30:00|22.03.2027 14.30|22.03.2027, 14:30 Uhr|3/22/2027 2:30 PM|\
        March 22, 2027 2:30 p.m.|22/03/2027 14h30|202703221430|20270322T143000|14:30 22.03.2027|\
        Mon Mar 22 14:30:00 2027|2027/3/22 下午 2:30|mar. 22/03/2027 14:30|46468.6041666667";
    for text in spellings.split('|') {
        let expected = When::Local(date(2027, 3, 22).at(14, 30, 0, 0));
        assert_eq!(column(&[text], None).unwrap(), [Some(expected)], "{text}");
    }
    let exact = Some(When::Exact("2027-03-22T13:30:00Z".parse().unwrap()));
    let zoned = ["2027-03-22T13:30:00Z", "2027-03-22 14:30+01:00", "2027-03-22T08:30:00.000-0500"];
    assert_eq!(column(&zoned, None).unwrap(), [exact; 3]);
}

#[test]
fn the_rest_of_a_column_settles_day_and_month() {
    assert_eq!(column(&["03/04/2027", "13/04/2027"], None).unwrap()[0], day(2027, 4, 3));
    assert_eq!(column(&["03/04/2027", "03/13/2027"], None).unwrap()[0], day(2027, 3, 4));
    assert_eq!(column(&["03/04/2027"], Some(DateOrder::MonthFirst)).unwrap()[0], day(2027, 3, 4));
    assert_eq!(column(&["27-04-03"], Some(DateOrder::YearFirst)).unwrap()[0], day(2027, 4, 3));
}

#[test]
fn what_could_be_misread_is_refused_with_the_way_out() {
    let refusal = |texts: &[&str]| column(texts, None).unwrap_err().to_string();
    assert!(refusal(&["03/04/2027", "05/04/2027"]).contains("dates: day-first"));
    assert!(refusal(&["13/04/2027", "04/13/2027"]).contains("with the month first"));
    assert!(refusal(&["27-03-22"]).contains("year-first"));
    for text in ["ASAP", "2027-02-30", "2027-03-22 25:00", "March 2027", "03/2027"] {
        assert!(refusal(&[text]).contains("is not a date"), "{text}");
    }
}

#[test]
fn weeks_placeholders_and_plain_numbers_are_told_apart() {
    let week = Some(When::Days { first: date(2027, 3, 22), last: date(2027, 3, 28) });
    assert_eq!(column(&["2027-W12", "KW 12/2027", "week 12"], None).unwrap(), [week; 3]);
    assert_eq!(
        column(&["9999-12-31", "00.00.0000", "00000000", "1900-01-01", "-"], None).unwrap(),
        [None; 5]
    );
    assert_eq!(
        column(&["500", "46468", "-1,5"], None).unwrap(),
        [500.0, 46468.0, -1.5].map(|it| Some(When::After(it)))
    );
}
