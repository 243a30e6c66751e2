//! What the charts and the dispatch lists show of a plant with nights and colours.

use calamine::Reader;
use serde_json::{Value, json};

use crate::support::Folder;

/// The booth works through a break, and then over a night. The oven never closes, but has no work until the morning.
const SHOP: &str = "problem: hybrid-flow-shop
unit: minutes
objective: weighted-tardiness
factories: [{name: F, machines: [2, 1], machine_names: [Booth, Spare, Oven]}]
family_setups: {families: [Black, Red matt, Red gloss], between: [[[0, 15, 15], [15, 0, 15], [15, 15, 0]]]}
closed: [{from: 50, to: 53, machines: [Booth, Spare]}, {from: 200, to: 2000, machines: [Booth, Spare]}]
jobs:
  - {name: A, family: Black, due: 0, weight: 9, times: [{Booth: 100}, null]}
  - {name: B, family: Red matt, due: 0, times: [{Booth: 200}, 100]}
";

fn planned() -> Folder {
    let folder = Folder::new();
    folder.write("shop.yaml", SHOP);
    folder.ok("solve shop.yaml --work 9999 --out plan");
    folder
}

#[test]
fn a_night_is_folded_but_no_break_and_a_family_gets_the_colour_that_it_alone_names() {
    let folder = planned();
    let page = folder.read("plan/shop.schedule.html");
    let data = page.split("application/json\">").nth(1).unwrap().split("</script>").next().unwrap();
    let data: Value = serde_json::from_str(data).unwrap();
    assert_eq!(data["folds"]["periods"], json!([[200, 2000]]));
    assert_eq!(data["namedColours"], json!([{"fill": "#141414", "isDark": true}, null, null]));

    let chart = folder.read("plan/shop.schedule.svg");
    let width = |tooltip: &str| -> f64 {
        let bar = chart.split("<rect").find(|bar| bar.contains(tooltip)).unwrap();
        bar.split("width=\"").nth(1).unwrap().split('"').next().unwrap().parse().unwrap()
    };
    assert!(width("closed: 200 to 2000") < width("#141414") / 5.0, "{chart}");
}

#[test]
fn every_dispatch_list_has_the_same_columns_with_each_changeovers_length() {
    let folder = planned();
    let mut workbook = calamine::open_workbook_auto(folder.path("plan/shop.schedule.xlsx")).unwrap();
    let [booth, spare] = ["Booth", "Spare"].map(|name| workbook.worksheet_range(name).unwrap());
    let header = booth.rows().nth(2).unwrap();
    assert_eq!(Some(header), spare.rows().nth(2));
    let column = header.iter().position(|name| name == "Changeover (minutes)").unwrap();
    assert_eq!(booth.rows().next_back().unwrap()[column], 15.0);
}
