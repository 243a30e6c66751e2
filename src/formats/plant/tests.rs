use super::*;
use crate::shop::Shop;

const HYBRID: &str = "problem: hybrid-flow-shop\nunit: minutes\nstages: [Cut, Weld]\nfactories: [{name: Nord, machines: [2, 1]}]\n";

fn read(plant: &str, orders: &str, setups: &str) -> Result<Instance> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("plant.yaml", plant), ("orders.csv", orders), ("setups.csv", setups)] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let plant = Plant::read(&folder.path().join("plant.yaml"), &TableOptions::default())?;
    plant.read_orders(&folder.path().join("orders.csv")).map(|(instance, _)| instance)
}

#[test]
fn a_row_per_job_and_a_row_per_operation_give_the_same_instance() {
    let by_job = format!(
        "{HYBRID}blank: skip\ncolumns: {{job: Order, times: {{Weld: Welding}}, sizes: {{Cut: Saws}}}}"
    );
    let by_job = read(&by_job, "Order;Cut;Saws;Welding\nA;12,5;2;0:45\nB;;;3\n", "").unwrap();
    let by_operation =
        format!("{HYBRID}blank: skip\ncolumns: {{job: Order, stage: Step, time: Minutes, size: Crew}}");
    let by_operation =
        read(&by_operation, "Order,Step,Minutes,Crew\nA,weld,45,\nB,Weld,3,1\nA,Cut,12.5,2\n", "").unwrap();
    assert_eq!((&by_job.shop, &by_job.names), (&by_operation.shop, &by_operation.names));
    let Shop::Hybrid(shop) = &by_job.shop else { panic!("not hybrid") };
    assert_eq!(
        (by_job.scale.ticks_per_unit, &shop.times, &shop.sizes),
        (2, &vec![25, 0, 90, 6], &vec![2, 0, 1, 1])
    );
}

#[test]
fn doubtful_rows_are_errors_that_name_the_cell() {
    let refusal = |orders: &str| {
        read(&format!("{HYBRID}columns: {{job: Order}}"), &format!("Order,Cut,Weld\nA,1,2\n{orders}"), "")
            .unwrap_err()
            .to_string()
    };
    assert!(
        refusal("B,,3").contains("orders.csv: cell B3 (row 3, column `Cut`): the cell is blank")
            && refusal("B,,3").contains("blank: skip")
    );
    assert!(refusal("A,1,2").contains("in row 2 already"));
    assert!(refusal("Total,7,9").contains("row of totals"));
    assert!(refusal("B,-1,2").contains("cell B3"));
}

#[test]
fn a_fault_of_the_plant_is_reported_in_the_plant_file() {
    let error = read(&format!("{}columns: {{job: Order}}", HYBRID.replace("[2, 1]", "[2, 0]")), "", "")
        .unwrap_err()
        .to_string();
    assert!(error.contains("plant.yaml: line 4: factories[0].machines"), "{error}");
}

#[test]
fn jobs_are_grouped_into_products() {
    let plant = "problem: assembly-flow-shop\nstages: [Mill]\nfactories: [East, West]\nassembly: central\ncolumns: {job: Part, product: Pump, assembly_time: Build}";
    let instance = read(plant, "Part,Pump,Build,Mill\na,P,7,1\nb,Q,8,2\nc,P,,3\n", "").unwrap();
    let Shop::Assembly(shop) = &instance.shop else { panic!("not assembly") };
    assert_eq!(
        (&shop.times, &shop.product_of, &shop.assembly_times),
        (&vec![1, 3, 2], &vec![0, 0, 1], &vec![7, 8])
    );
    assert!(
        read(plant, "Part,Pump,Build,Mill\na,P,7,1\nc,P,9,3\n", "")
            .unwrap_err()
            .to_string()
            .contains("another assembly time")
    );
}

#[test]
fn family_setups_come_from_a_matrix_or_a_list() {
    let plant = "problem: parallel-machines\nfactories: [{name: N, machines: [Press]}]\nsetups: {table: setups.csv}\ncolumns: {job: Lot, family: Colour}";
    let orders = "Lot,Colour,Press\na,red,10\nb,Red,10\nc,blue,10\n";
    for setups in [
        "from,red,blue\nred,,4\nblue,9,-\nstart,1,2\n",
        "From;To;Time\nred;blue;4\nblue;red;9\nstart;red;1\nstart;blue;2\n",
    ] {
        let Shop::Parallel(shop) = read(plant, orders, setups).unwrap().shop else { panic!("not parallel") };
        assert_eq!([shop.load(0, &[0, 1, 2]), shop.load(0, &[2, 0, 1])], [35, 41]);
    }
    assert!(
        read(plant, orders, "from,to,time\nred,blue,4\n")
            .unwrap_err()
            .to_string()
            .contains("no setup time from blue to red")
    );
}
