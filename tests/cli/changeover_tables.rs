//! A table of changeovers is read for what it is, and never passed over in silence.

use serde_json::{Value, json};

use crate::support::Folder;

const CONVERT: &str = "convert orders.csv";

fn shop(setups: &str, table: &str, [first, second]: [&str; 2]) -> Folder {
    let folder = Folder::new();
    folder.write(
        "plant.yaml",
        format!(
            "problem: hybrid-flow-shop\nunit: minutes\nstages: [Dye]\nfactories: [{{name: Main, machines: [[Vat]]}}]
columns: {{job: Order, family: Tone}}\nsetups: {setups}"
        ),
    );
    folder.write("orders.csv", format!("Order,Tone,Dye\nA,{first},1\nB,{second},1\n"));
    folder.write("setups.csv", table);
    folder
}

const WITH_DEFAULT: &str = "{table: setups.csv, default: 7}";

/// From the first family to the second, and back.
#[track_caller]
fn changeovers(setups: &str, table: &str, families: [&str; 2]) -> Value {
    let instance = shop(setups, table, families).ok(CONVERT).json();
    let (listed, between) =
        (&instance["family_setups"]["families"], &instance["family_setups"]["between"][0]);
    let [first, second] =
        families.map(|name| listed.as_array().unwrap().iter().position(|it| it == name).unwrap());
    json!([between[first][second], between[second][first]])
}

#[test]
fn a_list_is_known_by_its_headers_or_by_its_cells() {
    let tables = [
        "From tone,To tone,Setup time\nred,blue,30\nblue,red,90\n",
        "From,To,Minutes\nred,blue,30\nblue,red,90\n",
        "NextTone,PreviousTone,Changeover (h)\nblue,red,0.5\nred,blue,1.5\n",
        "Mistä,Mihin,Kesto\nred,blue,30\nblue,red,90\n",
        "Line,Von,Nach,Kosten,Rüstzeit,Notiz\nVat,red,blue,4,30,rinse\nVat,blue,red,5,90,\n",
        "Rinses\n\nOld tone,New tone,Time to change,Unit\nred,blue,30,min\nblue,red,1.5,h\n",
    ];
    for table in tables {
        assert_eq!(changeovers(WITH_DEFAULT, table, ["red", "blue"]), json!([30, 90]), "{table}");
    }
    for header in ["from_tone,to_tone,setup_time", "Mistä,Mihin,Kesto"] {
        assert_eq!(
            changeovers(WITH_DEFAULT, &format!("{header}\n1,2,30\n2,1,90\n"), ["1", "2"]),
            json!([30, 90])
        );
    }
}

#[test]
fn a_matrix_stays_one_whatever_its_families_are_called() {
    for [first, second] in [["old", "new"], ["1", "2"], ["Size (m)", "Hours"]] {
        let table = format!("From / to,{first},{second}\n{first},0,2\n{second},1,0\n");
        assert_eq!(changeovers(WITH_DEFAULT, &table, [first, second]), json!([2, 1]), "{table}");
    }
}

#[test]
fn a_unit_counts_in_the_corner_in_the_headers_and_beside_a_lone_default() {
    for header in ["h,red,blue", "Tone (hours),red,blue", ",red (h),blue (h)"] {
        let table = format!("{header}\nred,0,0.5\nblue,1.5,0\n");
        assert_eq!(changeovers(WITH_DEFAULT, &table, ["red", "blue"]), json!([30, 90]), "{table}");
    }
    assert_eq!(changeovers("{default: 0.5, unit: hours}", "", ["red", "blue"]), json!([30, 30]));
}

#[test]
fn a_table_of_which_nothing_is_used_is_refused() {
    let cases = [
        ("from,to,time\nRD,BL,30\nBL,RD,90\n", "the orders have `red`, `blue`"),
        (",RD,BL\nred,0,30\nblue,90,0\n", "no changeover of this table is used"),
        ("Tone,Wash\nred,30\nblue,90\n", "`from`, `to` and `time`"),
        ("from,to,time\nred,blue,\n", "holds no time"),
        ("From,To,Staff,Water\nred,blue,1,2\n", "which column has their times"),
    ];
    for (table, cause) in cases {
        shop(WITH_DEFAULT, table, ["red", "blue"]).refuses(CONVERT, &["setups.csv", cause]);
    }
    let list = "from,to,time\nred,blue,30\nblue,red,90\n";
    shop("[{table: setups.csv}, {table: setups.csv, unit: hours}]", list, ["red", "blue"])
        .refuses(CONVERT, &["another table has them all"]);
    shop("{sheet: Changeovers, default: 7}", "", ["red", "blue"]).refuses(CONVERT, &["no changeover"]);
}

#[test]
fn exceptions_that_do_not_arise_today_leave_the_default() {
    let list = "from,to,time\nblack,red,90\n";
    assert_eq!(changeovers(WITH_DEFAULT, list, ["red", "blue"]), json!([7, 7]));
    shop(WITH_DEFAULT, list, ["red", "blue"]).ok(CONVERT).saying(&["no changeover of the table arises"]);
}

#[test]
fn families_that_look_alike_draw_a_warning() {
    let list = "from,to,time\nred.,blue,30\nblue,red,90\n";
    shop(WITH_DEFAULT, list, ["red", "blue"])
        .ok(CONVERT)
        .saying(&["`red.` and `red` are taken as two families"]);
}

#[test]
fn a_plan_is_made_again_after_the_tables_families_have_left() {
    let folder = shop(WITH_DEFAULT, "from,to,time\nblack,white,90\n", ["red", "blue"]);
    let open = folder.read("orders.csv");
    folder.write("orders.csv", format!("{open}C,black,1\nD,white,1\n"));
    folder.ok("solve orders.csv --work 999 --out plan");
    folder.write("orders.csv", open);
    folder
        .ok("solve orders.csv --work 999 --from plan/orders.schedule.json")
        .saying(&["no changeover of the table arises"]);
}
