//! A plant's dates, shifts and work in progress on the way in, and its lists and charts on the way out.

use calamine::{Data, Reader, Xlsx};
use rust_xlsxwriter::{Format, Workbook};
use serde_json::json;

use crate::support::Folder;

const PLANT: &str = "problem: hybrid-flow-shop
unit: minutes
stages: [Cut, Paint]
factories: [{name: Main, machines: [[Laser, Saw], [Booth]]}]
timezone: Europe/Berlin
";

fn plant(keys: &str, orders: &str) -> Folder {
    let folder = Folder::new();
    folder.write("plant.yaml", format!("{PLANT}{keys}"));
    folder.write("orders.csv", orders);
    folder
}

#[test]
fn a_night_in_which_the_clocks_change_has_its_true_length() {
    let keys = "columns: {job: Order, due: Due}\nblank: skip\nshifts: [{days: Sat-Mon, from: '22:00', to: '06:00', breaks: 04:00-04:30}]";
    // With its break, the night has 6.5 hours of work in spring and 8.5 in autumn.
    for (start, due, end) in
        [("2027-03-27", "2027-03-28", "2027-03-28 23:30"), ("2027-10-30", "2027-10-31", "2027-10-31 05:30")]
    {
        let folder = plant(keys, &format!("Order,Cut,Paint,Due\nA,,480,{due} 05:00\n"));
        let schedule =
            folder.ok(&format!("solve orders.csv --start '{start} 22:00' --work 99 --out o --json")).json();
        assert!(
            folder.read("o/orders.schedule.csv").contains(&format!("{start} 22:00,{end},{due} 05:00")),
            "{}",
            folder.read("o/orders.schedule.csv")
        );
        assert_eq!(schedule["objective"], if start.contains("-03-") { 18 * 60 + 30 } else { 30 });
        ["csv", "xlsx", "json"]
            .into_iter()
            .for_each(|kind| _ = folder.ok(&format!("check orders.csv o/orders.schedule.{kind}")));
    }
}

#[test]
fn holidays_maintenance_and_shifts_of_their_own_close_the_right_machines() {
    let keys = "columns: {job: Order}\nstart: 2027-03-22 06:00
shifts: [{days: Mon-Fri, from: 6, to: 14}, {machines: Paint, from: '06:00', to: '06:00'}]
holidays: [2027-03-23 to 2027-03-24]
maintenance: [{machines: Saw, from: 2027-03-22 08:00, to: '09:00'}, {machines: Booth, days: Mon, from: '12:00', to: '13:00'}]";
    let closed = plant(keys, "Order,Cut,Paint\nA,1,1\n").ok("convert orders.csv").json()["closed"].clone();
    let expected = json!([
        {"from": 120, "to": 180, "machines": ["Saw"]},
        {"from": 360, "to": 420, "machines": ["Booth"]},
        {"from": 480, "to": 3 * 1440, "machines": ["Laser", "Saw"]},
        {"from": 1440, "to": 3 * 1440, "machines": ["Booth"]},
    ]);
    assert_eq!(closed.as_array().unwrap()[..4], expected.as_array().unwrap()[..]);
}

#[test]
fn a_routing_gives_times_by_item_and_machine() {
    let keys = "columns: {job: Order, item: Item, quantity: Qty, priority: Prio, allowed: Only}
routing: {table: routing.csv, machine: Machine, time: Run, fixed_time: Setup, family: Colour}
per_order: Paint\npriorities: {high: 2.5}\nsetups: {default: 20, machines: Booth}";
    let folder =
        plant(keys, "Order,Item,Qty,Prio,Only\nA,0071,10,High,\nB,door,4,,\nC,71,2,,Saw\nD,door,0,,\n");
    folder.write(
        "routing.csv",
        "Item,Colour,Machine,Run,Setup\n71,red,Laser,1.5,5\n,,Saw,2,\n,,Paint,30,\nDoor,blue,Saw,3,\n",
    );
    let instance = folder.ok("convert orders.csv").saying(&["left out 1 order"]).json();
    let expected = json!([
        {"name": "A", "family": "red", "times": [20, 30], "weight": 2.5},
        {"name": "B", "family": "blue", "times": [{"Saw": 12}, null]},
        {"name": "C", "family": "red", "times": [{"Saw": 4}, 30]},
    ]);
    assert_eq!(
        (&instance["jobs"], &instance["family_setups"]["between"][2]),
        (&expected, &json!([[0, 20], [20, 0]]))
    );
    folder.write("orders.csv", "Order,Item,Qty,Prio,Only\nA,dor,10,,\n");
    folder.refuses("convert orders.csv", &["cell B2", "did you mean `Door`"]);
}

#[test]
fn work_in_progress_stays_where_it_is() {
    let keys = "columns: {job: Order, done: Done, running_on: On, remaining: Left, due: Due, release: Ready}\nstart: 2027-03-22 06:00
machine_states: [{machine: Laser, free: '07:00'}]";
    let orders = "Order,Laser,Saw,Paint,Done,On,Left,Due,Ready\nA,5,9,30,Cut,,,19/03/2027,\nB,5,40,10,,Saw,15,03/04/2027,\nC,5,,10,,,,,22/03/2027 06:30\nD,5,5,5,Paint,,,,\n";
    let schedule = plant(keys, orders).ok("solve orders.csv --work 99999 --json").json();
    let operations = schedule["operations"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| json!([it["job"], it["machine_name"], it["start"], it["end"]]));
    let mut operations: Vec<String> = operations.map(|it| it.to_string()).collect();
    operations.sort();
    assert_eq!(operations[..1], [r#"["A","Booth",0,30]"#]);
    assert!(
        [r#"["B","Saw",0,15]"#, r#"["C","Laser",60,65]"#]
            .iter()
            .all(|it| operations.contains(&(*it).to_owned()))
            && operations.len() == 5,
        "{operations:?}"
    );
    // A was due when Friday ended, 54 hours before the start.
    assert_eq!(schedule["objective"], 54 * 60 + 30);
}

#[test]
fn a_date_that_could_be_read_both_ways_is_refused_with_the_way_to_say_which() {
    let folder = plant(
        "columns: {job: Order, due: Due}\nstart: 2027-03-01",
        "Order,Cut,Paint,Due\nA,1,1,03/04/2027\n",
    );
    folder.refuses("convert orders.csv", &["cell D2", "dates: day-first", "--dates"]);
    assert_eq!(folder.ok("convert orders.csv --dates month-first").json()["jobs"][0]["due"], 4 * 1440);
}

const HOSTILE: &str = "=1+1</script><b>";

fn solved() -> Folder {
    let keys = "columns: {job: Order, due: Due, family: Colour}\nsetups: {default: 10, machines: Paint}\nstart: 2027-03-22 06:00\ncan_run: {Saw: red}";
    let orders = format!(
        "Order;Colour;Cut;Paint;Due;Note\n007;blue;10;100;23.03.2027;\n{HOSTILE};red;12,5;20;22.03.2027 06:30;@SUM(1)\n"
    );
    let folder = plant(keys, &orders);
    let ending = folder.ok("solve orders.csv --work 99999 --out o --csv like-input");
    ending.saying(&[
        "carried into the output: `Note`",
        "1 of 2 orders late, by 2.5 minutes",
        "orders as listed",
        "orders by due date",
    ]);
    folder
}

#[test]
fn the_csv_has_clock_times_and_order_data_in_the_inputs_style() {
    let csv = solved().read("o/orders.schedule.csv");
    let row = format!(
        "Main;Paint;Booth;'{HOSTILE};12,5;32,5;red;0;;0;30;2,5;minutes;2027-03-22 06:12:30;2027-03-22 06:32:30;2027-03-22 06:30;"
    );
    assert!(
        csv.starts_with("\u{feff}factory;stage;machines;job;start;end;")
            && csv.contains(&row)
            && csv.contains(";'@SUM(1)"),
        "{csv}"
    );
}

#[test]
fn users_text_stays_text_in_the_workbook_and_the_page() {
    let folder = solved();
    let mut workbook: Xlsx<_> = calamine::open_workbook(folder.path("o/orders.schedule.xlsx")).unwrap();
    assert_eq!(workbook.sheet_names(), ["Summary", "Orders", "Laser", "Saw", "Booth"]);
    assert!(workbook.sheet_names().iter().all(|name| workbook.worksheet_formula(name).unwrap().is_empty()));
    let orders = workbook.worksheet_range("Orders").unwrap();
    assert_eq!(
        [orders[(1, 0)].clone(), orders[(2, 0)].clone()],
        [HOSTILE, "007"].map(|name| Data::String(name.into()))
    );
    assert!(
        matches!(orders[(1, 2)], Data::DateTime(end) if end.to_ymd_hms_milli() == (2027, 3, 22, 6, 32, 30, 0)),
        "{orders:?}"
    );
    assert!(!folder.read("o/orders.schedule.html").contains("</script><b>"));
}

#[test]
fn check_takes_an_edited_csv_whichever_column_was_edited() {
    let folder = solved();
    let clean = folder.read("o/orders.schedule.csv");
    let check = |edits: &[(&str, &str)]| {
        folder.write("edited.csv", &clean);
        edits.iter().for_each(|(old, new)| folder.edit("edited.csv", old, new));
        folder.run("check orders.csv edited.csv")
    };
    // As a spreadsheet saves it.
    let resaved = [("2027-03-22 ", "22.03.2027 "), (":30;22.03", ";22.03"), (";007;", ";7;")];
    check(&resaved).with_status(0).saying(&["makespan 142.5 minutes"]);
    check(&[("Booth;007;42,5;142,5", "Booth;007;60;160")]).with_status(0).saying(&["makespan 160 minutes"]);
    check(&[("2027-03-22 06:42:30;2027-03-22 08:22:30", "2027-03-22 07:00;")])
        .with_status(0)
        .saying(&["ends 2027-03-22 08:40"]);
    let too_early =
        check(&[("2027-03-22 06:42:30;2027-03-22 08:22:30", "2027-03-22 06:35;2027-03-22 08:15")]);
    too_early
        .with_status(1)
        .saying(&["job 007 at Paint starts at 2027-03-22 06:35 on machine Booth", "changeover of 10"]);
    check(&[("Laser;007", "Saw;007")])
        .with_status(1)
        .saying(&["job 007 at Cut is on machine Saw, which cannot run it"]);
    let both = check(&[("Booth;007;42,5", "Booth;007;60"), ("2027-03-22 06:42:30", "2027-03-22 09:00")]);
    both.with_status(2).saying(&["they disagree"]);
}

#[test]
fn check_takes_a_workbook_with_a_row_moved_to_another_machine() {
    let folder = solved();
    let mut source: Xlsx<_> = calamine::open_workbook(folder.path("o/orders.schedule.xlsx")).unwrap();
    let mut edited = Workbook::new();
    for (name, moved_to) in [("Laser", "Saw"), ("Saw", "Laser"), ("Booth", "Booth")] {
        let sheet = edited.add_worksheet().set_name(moved_to).unwrap();
        for (row, column, value) in source.worksheet_range(name).unwrap().used_cells() {
            let (row, column) = (row as u32, column as u16);
            match value {
                Data::DateTime(days) => sheet.write_with_format(
                    row,
                    column,
                    days.as_f64(),
                    &Format::new().set_num_format("d.m.yy h:mm"),
                ),
                Data::Float(number) => sheet.write(row, column, *number),
                other => sheet.write(row, column, other.to_string()),
            }
            .unwrap();
        }
    }
    edited.save(folder.path("edited.xlsx")).unwrap();
    folder
        .run("check orders.csv edited.xlsx")
        .with_status(1)
        .saying(&["job 007 at Cut is on machine Saw, which cannot run it"]);
}

#[test]
fn a_new_plan_goes_on_from_the_workbook_at_a_time_of_day() {
    let folder = solved();
    folder.edit("plant.yaml", "start: 2027-03-22 06:00", "");
    folder.write("orders.csv", folder.read("orders.csv") + "N;red;5;5;22.03.2027 06:45;\n");
    let schedule = folder
        .ok("solve orders.csv --from o/orders.schedule.xlsx --now '2027-03-22 06:20' --work 99999 --json")
        .json();
    assert_eq!(
        (&schedule["now"], &schedule["changes"]["started"], &schedule["changes"]["new"]),
        (&json!(20), &json!(3), &json!(2))
    );
}

#[test]
fn every_kind_of_shop_passes_check_from_its_csv_and_its_workbook() {
    let folder = Folder::new();
    folder.copy_in("tests/samples/.", ".");
    let instances = [
        "hybrid.yaml",
        "assembly.json",
        "parallel.yaml",
        "orders.csv",
        "hatami.txt --as dabfsp-makespan",
        "hatami.txt --as dabfsp-flowtime",
    ];
    for instance in instances {
        folder.ok(&format!("solve {instance} --work 999 --out o"));
        let check = |kind: &str| {
            folder
                .ok(&format!("check {instance} o/{}.schedule.{kind}", instance.split('.').next().unwrap()))
                .out
        };
        assert_eq!([check("csv"), check("xlsx")], [check("json"), check("json")], "{instance}");
    }
}
