//! What a workbook's formats and drawings mean for its cells, in each kind of workbook.

use rust_xlsxwriter::{Format, Workbook};
use serde_json::{Value, json};

use crate::support::Folder;

const HEADER: [&str; 4] = ["Order", "Qty", "Saw", "Due"];
/// 5 June 2027, as spreadsheets count.
const SATURDAY: f64 = 46_543.0;

/// A number and the code of its format.
type Shown = (f64, &'static str);

fn shop() -> Folder {
    let folder = Folder::new();
    folder.write(
        "plant.yaml",
        "problem: hybrid-flow-shop\nunit: minutes\nstages: [Saw]\nfactories: [{name: Main, machines: [1]}]
columns: {job: Order, quantity: Qty, due: Due}\ntimezone: UTC\nstart: 2027-06-04\ndue_time: '16:00'",
    );
    folder
}

#[track_caller]
fn jobs(folder: &Folder, file: &str) -> Value {
    let instance = folder.ok(&format!("convert {file}")).json();
    instance["jobs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|job| json!([job["name"], job["times"][0], job["due"]]))
        .collect()
}

fn xml_cell(kind: &str, value: impl std::fmt::Display, attributes: &str) -> String {
    format!(r#"<Cell {attributes}><Data ss:Type="{kind}">{value}</Data></Cell>"#)
}

fn xml_sheet(name: &str, columns: &str, rows: &str, options: &str) -> String {
    let header = HEADER.map(|name| xml_cell("String", name, "")).concat();
    format!(
        r#"<Worksheet ss:Name="{name}"><Table>{columns}<Row>{header}</Row>{rows}</Table>{options}</Worksheet>"#
    )
}

/// Orders of 10 pieces, each with a time and a due date, as `orders.xlsx` and as Excel's XML in `orders.xls`.
fn with_workbooks(orders: &[[Shown; 2]]) -> Folder {
    let (folder, mut workbook) = (shop(), Workbook::new());
    let sheet = workbook.add_worksheet().write_row(0, 0, HEADER).unwrap();
    let (mut styles, mut rows) = (String::new(), String::new());
    for (row, cells) in (1..).zip(orders) {
        sheet.write(row, 0, format!("A{row}")).unwrap().write(row, 1, 10).unwrap();
        rows += &format!("<Row>{}{}", xml_cell("String", format!("A{row}"), ""), xml_cell("Number", 10, ""));
        for (column, &(number, code)) in (2..).zip(cells) {
            let format = match code {
                "General Date" => Format::new().set_num_format_index(22),
                _ => Format::new().set_num_format(code),
            };
            sheet.write_with_format(row, column, number, &format).unwrap();
            let (id, code) = (format!("s{row}-{column}"), code.replace('"', "&quot;"));
            styles += &format!(r#"<Style ss:ID="{id}"><NumberFormat ss:Format="{code}"/></Style>"#);
            rows += &xml_cell("Number", number, &format!(r#"ss:StyleID="{id}""#));
        }
        rows += "</Row>";
    }
    workbook.save(folder.path("orders.xlsx")).unwrap();
    folder.write(
        "orders.xls",
        format!("<Workbook><Styles>{styles}</Styles>{}</Workbook>", xml_sheet("S", "", &rows, "")),
    );
    folder
}

#[test]
fn a_formats_unit_counts_for_times_and_dates() {
    let folder = with_workbooks(&[
        [(0.05, r#"0.00 "h/pc""#), (2.0, r#"0 "days""#)],
        [(20.0, r#"0 "pcs/h""#), (48.0, r"0.0\ \h")],
        [(3.0 / 1440.0, "[h]:mm"), (2.0, "[h]:mm")],
    ]);
    for file in ["orders.xlsx", "orders.xls"] {
        assert_eq!(
            jobs(&folder, file),
            json!([["A1", 30, 2880], ["A2", 30, 2880], ["A3", 30, 2880]]),
            "{file}"
        );
    }
    with_workbooks(&[[(20.0, r#"0 "pcs/shift""#), (1.0, "0")]])
        .refuses("convert orders.xlsx", &["cell C2", "pcs/shift"]);
}

#[test]
fn the_format_tells_a_midnight_from_a_whole_day() {
    let dates = [
        (SATURDAY, "yyyy-mm-dd hh:mm"),
        (SATURDAY, "General Date"),
        (SATURDAY, "dd.mm.yyyy"),
        (SATURDAY + 0.25, "d/m/yy h:mm"),
    ];
    let folder = with_workbooks(&dates.map(|due| [(1.0, "0"), due]));
    for file in ["orders.xlsx", "orders.xls"] {
        let expected = json!([["A1", 10, 1440], ["A2", 10, 1440], ["A3", 10, 2400], ["A4", 10, 1800]]);
        assert_eq!(jobs(&folder, file), expected, "{file}");
    }
}

#[test]
fn excels_xml_has_durations_inherited_styles_and_hidden_sheets() {
    let styles = r#"<Styles><Style ss:ID="hours"><NumberFormat ss:Format="0.0\ \h"/></Style>
        <Style ss:ID="bold" ss:Parent="hours"><Font ss:Bold="1"/></Style>
        <Style ss:ID="span"><NumberFormat ss:Format="[h]:mm"/></Style></Styles>"#;
    let row = |name: &str, time: String| {
        format!("<Row>{}{}{time}</Row>", xml_cell("String", name, ""), xml_cell("Number", 1, ""))
    };
    let rows = [
        row("A1", xml_cell("Number", 1.5, "")),
        row("A2", xml_cell("DateTime", "1899-12-31T01:30:00.000", r#"ss:StyleID="span""#)),
        row("A3", xml_cell("DateTime", "1900-01-01T02:00:00.000", r#"ss:StyleID="span""#)),
    ]
    .concat();
    let hidden =
        xml_sheet("Old", "", &rows, "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>");
    let shown = xml_sheet("New", r#"<Column ss:Index="3" ss:StyleID="bold"/>"#, &rows, "");
    let folder = shop();
    folder.write("orders.xls", format!("<Workbook>{styles}{hidden}{shown}</Workbook>"));
    assert_eq!(jobs(&folder, "orders.xls"), json!([["A1", 90, null], ["A2", 90, null], ["A3", 1560, null]]));
    assert_eq!(jobs(&folder, "orders.xls --sheet Old")[0][1], 1.5);
}

#[test]
fn drawings_in_an_open_document_are_no_part_of_its_cells() {
    let cell = |attributes: &str, drawing: &str, text: &str| {
        format!("<table:table-cell {attributes}>{drawing}<text:p>{text}</text:p></table:table-cell>")
    };
    let own_table =
        format!("<table:table><table:table-row>{}</table:table-row></table:table>", cell("", "", "Series"));
    let chart = format!(
        "<draw:frame><draw:object><office:document>{own_table}</office:document></draw:object></draw:frame>"
    );
    let order = [
        cell("", "<draw:g><draw:ellipse><text:p>ask <text:s/>first</text:p></draw:ellipse></draw:g>", "A1"),
        cell("", &chart, "10"),
        cell(
            r#"office:value-type="float" office:value="20""#,
            "<draw:rect><text:p>7</text:p></draw:rect>",
            "20 pcs/h",
        ),
        cell("", "", "60"),
    ];
    let rows = [HEADER.map(|name| cell("", "", name)), order]
        .map(|cells| format!("<table:table-row>{}</table:table-row>", cells.concat()));
    let folder = shop();
    folder.write(
        "orders.fods",
        format!("<office:spreadsheet><table:table><table:shapes>{chart}</table:shapes>{}</table:table></office:spreadsheet>", rows.concat()),
    );
    assert_eq!(jobs(&folder, "orders.fods"), json!([["A1", 30, 60]]));
}
