//! `convert -o model.lp`. The ignored tests need the solvers themselves.

use shoptune_core::random::Random;
use shoptune_shop::{Form, Instance, Shop, samples};

use crate::support::{Folder, HYBRID};

const FORMS: [Form; 6] = [
    Form::Parallel,
    Form::CentralFlowtime,
    Form::CentralMakespan,
    Form::FactoryMakespan,
    Form::FactoryFlowtime,
    Form::Permutation,
];

/// How to have a solver solve `model.lp`, what it prints once it has proved an optimum, and what stands before the objective.
struct Milp {
    command: &'static str,
    proof: &'static str,
    before_objective: &'static str,
}

/// With zero times, single jobs, and more factories than jobs among them. Every third has times in tenths.
fn tiny_instances() -> Vec<Instance> {
    let mut random = Random::new(1);
    let mut instances = Vec::new();
    for form in FORMS {
        for turn in 0..12 {
            let mut instance = samples::instance(form, 4, &mut random);
            if turn % 3 == 0 {
                instance.scale.ticks_per_unit = 10;
            }
            instances.push(instance);
        }
    }
    instances
}

fn optimum(milp: &Milp, instance: &Instance) -> f64 {
    let folder = Folder::new();
    folder.write("shop.json", shoptune_planning::instance::to_json(instance));
    folder.ok("convert shop.json -o model.lp");
    let out = folder.shell(milp.command).with_status(0).saying(&[milp.proof]).out;
    let (_, after) = out.rsplit_once(milp.before_objective).unwrap();
    after.split_whitespace().next().unwrap().parse().unwrap()
}

fn reaches_the_brute_force_optimum(milp: &Milp) {
    for instance in tiny_instances() {
        let (found, expected) =
            (optimum(milp, &instance), instance.scale.units(samples::brute_force(&instance)));
        assert!((found - expected).abs() < 1e-3, "{found} for {expected} on {:?}", instance.shop);
    }
}

const CBC: Milp = Milp {
    command: "cbc model.lp solve",
    proof: "Optimal solution found",
    before_objective: "Objective value:",
};

#[test]
#[ignore = "needs cbc"]
fn cbc_reaches_the_brute_force_optimum() {
    reaches_the_brute_force_optimum(&CBC);
}

#[test]
#[ignore = "needs glpsol"]
fn glpk_reaches_the_brute_force_optimum() {
    let command = "glpsol --lp model.lp -o /dev/stdout";
    reaches_the_brute_force_optimum(&Milp {
        command,
        proof: "INTEGER OPTIMAL",
        before_objective: "objective =",
    });
}

#[test]
#[ignore = "needs highspy for python3"]
fn highs_reaches_the_brute_force_optimum() {
    let command = "python3 -c \"import highspy; h = highspy.Highs(); assert h.readModel('model.lp').name == 'kOk'; \
                   h.setOptionValue('mip_rel_gap', 0); h.run(); print(h.getModelStatus(), 'found', h.getObjectiveValue())\"";
    reaches_the_brute_force_optimum(&Milp { command, proof: "kOptimal", before_objective: "found" });
}

#[test]
#[ignore = "needs cbc"]
fn the_products_need_not_be_assembled_in_the_order_of_their_numbers() {
    let mut shop = samples::central_example();
    (shop.times, shop.product_of) = (vec![1, 1, 1, 1], vec![0, 1]);
    // Both are ready at 2. The second takes 130 and the first 226, and the printed Eq. 9 would give 586.
    assert_eq!(optimum(&CBC, &Instance::unnamed(Shop::Assembly(shop)).unwrap()).round(), 132.0 + 358.0);
}

#[test]
fn a_shop_without_a_model_or_too_large_for_one_is_refused() {
    let folder = Folder::new();
    folder.write("shop.yaml", HYBRID);
    folder.refuses("convert shop.yaml -o model.lp", &["shop.yaml", "no exact model of hybrid-flow-shop"]);
    folder.ok(
        "generate dabfsp-flowtime --jobs 500 --machines 2 --factories 4 --products 5 --count 1 --out large",
    );
    folder
        .shell("shoptune convert large/*.json -o model.lp")
        .with_status(2)
        .saying(&["1,000,000 binary variables"]);
    assert!(!folder.path("model.lp").exists());
}
