//! What `init` takes for times, what it asks, and how its questions are settled.

use crate::support::Folder;

const SOLVE: &str = "solve orders.csv --start 2027-04-12 --work 9999 --json";

#[track_caller]
fn drafted(orders: &str, said: &[&str]) -> Folder {
    let folder = Folder::new();
    folder.write("orders.csv", orders.replace(" / ", "\n") + "\n");
    folder.ok("init orders.csv").saying(said);
    folder
}

fn makespan(folder: &Folder) -> f64 {
    folder.ok(SOLVE).json()["measures"]["makespan"].as_f64().unwrap()
}

#[test]
fn a_guess_stops_solve_until_its_line_is_edited_or_its_question_deleted() {
    let folder = drafted(
        "Order,Saw,Drill / A,1,2 / B,3,4",
        &["`solve` waits", "are the numbers under Saw and Drill in minutes?"],
    );
    folder.refuses(SOLVE, &["plant.yaml", "1 question", "line 5"]);
    folder.ok("convert orders.csv").saying(&["1 question"]);
    let draft = folder.read("plant.yaml");
    folder.edit("plant.yaml", "unit: minutes", "unit: hours");
    assert_eq!(folder.ok(SOLVE).json()["unit"], "hours");
    let without_comment = |line: &str| format!("{}\n", line.split("  # CONFIRM").next().unwrap());
    folder.write("plant.yaml", draft.lines().map(without_comment).collect::<String>());
    assert_eq!(folder.ok(SOLVE).json()["unit"], "minutes");
}

#[test]
fn energy_temperature_and_penalties_are_no_stages_and_an_actual_end_is_no_due_date() {
    let orders = "Order,Machine,Processing time (min),Energy use,Oven temp C,Penalty,Actual end \
                  / K1,Mill 1,40,12.5,200,3,2027-02-01 09:00 / K2,Mill 2,55,9.1,210,1,2027-02-01 10:00 \
                  / K3,Mill 1,30,14.2,190,5,2027-02-01 11:30";
    let folder = drafted(orders, &["1 stage", "Energy use, Oven temp C, Penalty, Actual end"]);
    assert_eq!(makespan(&folder), 70.0);
}

#[test]
fn a_time_with_a_unit_is_work_even_if_its_name_begins_like_a_cost() {
    let orders = "Pedido;Corte (min);Costura (min);Importe / P1;30;90;400,50 / P2;20;70;210,00";
    assert_eq!(makespan(&drafted(orders, &["Corte > Costura"])), 180.0);
}

#[test]
fn times_that_are_no_work_are_left_out_or_asked_about() {
    let orders = "Order,Cut (min),Weld (min),Days late,Shelf life (days),Warranty (months) / A,10,20,0,90,12 / B,15,25,2,60,24";
    assert_eq!(makespan(&drafted(orders, &["2 stages"])), 55.0);
    for header in ["Transit (h)", "Quarantine (days)"] {
        let folder = drafted(&format!("Order,Cut (min),{header} / A,10,2 / B,15,3"), &[]);
        folder.refuses(SOLVE, &["does an order hold a machine during", header]);
    }
}

#[test]
fn a_loosely_stated_unit_is_written_out() {
    for header in ["Ore previste", "\"Трудоёмкость, ч\"", "Tid (tim)"] {
        let folder = drafted(
            &format!("Order,Machine,{header} / W1,Saw,2 / W2,Saw,3"),
            &["W1 takes Processing 2.0 hours"],
        );
        assert_eq!(makespan(&folder), 5.0);
    }
}

#[test]
fn a_quantity_multiplies_the_times_only_on_evidence() {
    let with = |header: &str| drafted(&format!("Order,Machine,Qty,{header} / A,Saw,10,2 / B,Saw,5,4"), &[]);
    for header in ["Run (min/pc)", "Temps unitaire (min)"] {
        assert_eq!(makespan(&with(header)), 40.0);
    }
    with("Run (min)").refuses(SOLVE, &["are the times for the whole order?"]);
}

#[test]
fn a_weight_beside_due_dates_is_not_passed_over_in_silence() {
    let with = |header: &str| {
        drafted(&format!("Order,Cut (min),Due,{header} / A,10,2027-04-13,3 / B,15,2027-04-14,1"), &[])
    };
    with("Weight").refuses(SOLVE, &["can the plan do without Weight?"]);
    with("Weight (kg)").ok(SOLVE);
}

#[test]
fn a_header_in_camel_case_names_the_machine_that_an_order_returns_to() {
    let orders = "Order,Step,MachineRequired,Cycle time (h) / K1,OP10,Lathe,4 / K1,OP20,Mill,2 / K1,OP30,Lathe,4 / K2,OP10,Lathe,4";
    assert_eq!(makespan(&drafted(orders, &["2 machines"])), 12.0);
}

#[test]
fn the_order_is_the_manufacturing_order_where_each_step_is_called_a_work_order() {
    let orders = "Work Order,Work Center,Manufacturing Order,Expected Duration,Real Duration,Status \
                  / Cutting,Saw,MO/1,90,88,Finished / Drilling,Drill,MO/1,60,0,Ready / Cutting,Saw,MO/2,30,0,Ready / Drilling,Drill,MO/2,20,0,Ready";
    drafted(orders, &["job: Manufacturing Order", "Saw > Drill", "time: Expected Duration", "done: Status"]);
}

#[test]
fn metres_are_no_minutes_and_a_speed_is_no_stage_without_a_question() {
    let with = |header: &str, cell: &str| {
        drafted(&format!("Order,Cut (m),Sew (min),{header} / A,10,5,{cell} / B,15,7,{cell}"), &[])
    };
    for header in ["Fabric consumption (m)", "Cut length (m)"] {
        assert_eq!(makespan(&with(header, "113")), 30.0);
    }
    with("Fabric (m)", "113").refuses(SOLVE, &["can the plan do without", "Fabric (m)"]);
    with("Fabric", "113 m").refuses(SOLVE, &["can the plan do without Fabric?"]);
    with("Belt speed (m/min)", "12").refuses(SOLVE, &["times of work?"]);
}

#[test]
fn a_quantity_is_asked_about_where_only_some_times_are_per_piece() {
    let folder = drafted("Order,Qty,Cut (min/pc),Oven (min) / A,10,2,60 / B,5,3,45", &[]);
    folder.refuses(SOLVE, &["are all times per piece?"]);
}
