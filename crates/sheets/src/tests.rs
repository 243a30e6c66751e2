use super::*;

fn times(text: &str, decimal: Option<Decimal>) -> Result<Vec<f64>> {
    let table = Table::read(
        &Contents::new("orders.csv", text),
        &Wanted::columns(&["Job", "Time"]),
        &Notices::default(),
    )?;
    let column = table.column("Time")?;
    let numbers = table.numbers(&[column], decimal);
    table
        .rows
        .iter()
        .map(|row| match numbers.duration(row.cell(column), Some(TimeUnit::Minutes), None) {
            Ok(Duration::Plain(minutes)) => Ok(minutes),
            Ok(Duration::Seconds(seconds)) => Ok(seconds / 60.0),
            Ok(Duration::Stated(time, unit)) => Ok(time * unit.time_unit().unwrap().seconds() / 60.0),
            Err(error) => Err(table.at(error, row, column)),
        })
        .collect()
}

fn refusal(text: &str) -> String {
    times(text, None).unwrap_err().to_string()
}

#[test]
fn exports_as_they_come_give_the_clean_result() {
    let variants = [
        "Job,Time\na,12.5\nb,1250\n",
        "sep=;\nJob;Time\na;12,5\nb;1.250\n",
        "Orders, week 3\n\n\tJOB \t time\t\n\t\t\t\n\ta\t12,5\n\tb\t1\u{a0}250\n",
        "Job,Time\na,\"12,5\"\nJob,Time\nb,20:50\n,\n",
        "Job|Note|Time\na|\"two\nlines\"|0:12:30\nb||1,250.00\n",
        "\"Job\", \"Time\"\n\"a\", \"750 s\"\n\"b\", \"1.25e3\"\n",
        "Job,Time\na,12 Min. 30 Sek.\nb,20h50\n",
        "Job,Time\na,PT12M30S\nb,１２５０\n",
        "Job,Times\n,Time\na,12.5\nb,1250\n",
        "Week 3\n|Job|Time (min)|\n|---|----|\n|a|12.5|\nWeek 3\n|Job|Time (min)|\n|b|1250|\n",
        "<html><table><tr><th>Job<th>Time<tr><td>a&nbsp;</td><td><b>12,5</b></td><tr><td>b<td>1250</table>",
        r#"<Workbook><Worksheet ss:Name="W"><Table><Row><Cell ss:Index="2"><Data>Job</Data></Cell><Cell ss:Index="4"><Data>Time</Data></Cell></Row>
           <Row><Cell/><Cell><Data>a</Data></Cell><Cell/><Cell><Data ss:Type="Number">12.5</Data></Cell></Row>
           <Row><Cell/><Cell ss:MergeAcross="1"><Data>b</Data></Cell><Cell><Data ss:Type="Number">1250</Data></Cell></Row></Table></Worksheet></Workbook>"#,
    ];
    variants.into_iter().for_each(|text| assert_eq!(times(text, None).unwrap(), [12.5, 1250.0], "{text}"));
}

#[test]
fn an_ambiguous_number_names_its_cell_and_the_argument() {
    let ambiguous = "Title\n\nJob;Time\na;7\nb;1,250\n";
    assert!(
        refusal(ambiguous).contains("cell B5 (row 5, column `Time`): `1,250` is ambiguous")
            && refusal(ambiguous).contains("pass `decimal` point")
    );
    assert_eq!(
        [Decimal::Point, Decimal::Comma].map(|decimal| times(ambiguous, Some(decimal)).unwrap()[1]),
        [1250.0, 1.25]
    );
    assert!(refusal("Job,Time\na,\"1,250\"\n").contains("ambiguous"));
    assert_eq!(times("Job,Time\na,1.250\n", None).unwrap(), [1.25]);
}

#[test]
fn what_could_be_misread_is_refused() {
    assert!(refusal("Job,Time\na,12,5\n").contains("row 2: the row has 3 cells"));
    assert!(refusal("Job,Time,Note\na,1,\"open\nb,2,x\n").contains("not closed"));
    assert!(refusal("Job,Time,Time\na,1,2\n").contains("several columns"));
    assert!(refusal("Job,Tme\na,1\n").contains("did you mean `Tme`"));
    ["1:75", "12 5", "inf", "NaN", "1,2,3", "-", "2 days", "5 kg"]
        .into_iter()
        .for_each(|cell| assert!(refusal(&format!("Job;Time\na;{cell}\n")).contains("cell B2"), "{cell}"));
}

#[test]
fn a_guessed_code_page_is_a_notice_also_when_the_table_is_refused() {
    let notices = Notices::default();
    let contents = Contents::new("orders.csv", b"Gr\xf6\xdfe\n1\n");
    assert!(Table::read(&contents, &Wanted::columns(&["Job"]), &notices).is_err());
    assert!(notices.take()[0].text.starts_with("orders.csv is not UTF-8"));
}
