use shoptune_core::budget::Budget;
use shoptune_core::random::Random;
use shoptune_core::space;
use shoptune_shop::generate::Recipe;
use shoptune_shop::plant::job_shop_samples::{constrained, job_shop, random_list};
use shoptune_shop::plant::network::{Builder, WayAversions};
use shoptune_shop::plant::{Objective, replan, samples};
use shoptune_shop::{Form, Instance, Shop, check};

use super::dispatch::{Dispatcher, Rule};
use super::energy::Energy;
use super::list::{List, MoveKind};
use super::solution::Solution;
use super::*;
use crate::auto::SOLVER;

const MOVES: [MoveKind; 6] = [
    MoveKind::Shift,
    MoveKind::Critical,
    MoveKind::Reassign,
    MoveKind::Late,
    MoveKind::Reinsert,
    MoveKind::Batch,
];

fn defaults(changes: &[(&str, &str)]) -> space::Settings {
    let changes = changes.iter().map(|&(name, value)| (name.to_owned(), value.into())).collect();
    SOLVER.complete(Form::JobShop, &changes).unwrap()
}

fn solve(instance: &Instance, changes: &[(&str, &str)], work: u64) -> Schedule {
    SOLVER.solve(instance, &defaults(changes), Budget::Work(work), 1).schedule
}

fn generated(keys: &str) -> Instance {
    let recipe: Recipe =
        serde_yaml::from_str(&format!("{{kind: job-shop, count: 1, seed: 1, {keys}}}")).unwrap();
    recipe.instances().unwrap().next().unwrap().unwrap().1
}

fn plant(instance: &Instance) -> &PlantShop {
    let Shop::Plant(shop) = &instance.shop else { panic!("not a plant") };
    shop
}

#[test]
fn every_move_is_priced_as_its_whole_list_is_and_as_the_checker_finds() {
    let settings: Settings = crate::settings::typed(&defaults(&[])).unwrap();
    let (mut run, mut kept, mut moved) = (Run::new(Budget::Work(u64::MAX), 1), 0, 0);
    for _ in 0..150 {
        let shop = PlantShop { move_price: run.random.pick(&[0.0, 1.5]), ..constrained(12, &mut run.random) };
        let (network, instance) = (Network::new(&shop), samples::instance(shop.clone()));
        if network.tasks.is_empty() {
            continue;
        }
        let first = Solution::build(&network, &random_list(&network, &mut run.random), &mut run.meter);
        let energy = Energy::new(&network, &settings, 0, first.rank, 0);
        let mut list = List::new(&network, settings.mix().varied(&mut run.random), &first);
        list.load(&first.list, &energy, &mut run.meter);
        for kind in MOVES.into_iter().cycle().take(40) {
            let grain = run.random.pick(&[Grain::Coarse, Grain::Fine, Grain::Fine]);
            let is_proposed = list.propose(kind, grain, &energy, &mut run.random);
            let priced = is_proposed.then(|| list.price(&energy, f64::INFINITY, &mut run.meter)).flatten();
            match priced.filter(|_| run.random.chance(0.7)) {
                Some(priced) => list.keep(priced),
                None if run.random.chance(0.1) => list.tidy(&energy, &mut run.meter),
                None => continue,
            }
            let whole = Solution::build(&network, &list.solution().list, &mut run.meter);
            assert_eq!(
                (list.priced.rank, list.solution().starts),
                (whole.rank, whole.starts.clone()),
                "{shop:?}"
            );
            let checked = check::measures(&instance, &whole.schedule(&network));
            let expected = (whole.rank.missed == 0).then_some(whole.rank.values);
            assert_eq!(checked.ok().map(|it| it.ranked(&shop.objectives)), expected, "{shop:?}");
            assert_eq!(
                whole.rank.cost,
                shop.cost(whole.rank.values[0], shop.moves_in(&whole.schedule(&network))),
                "{shop:?}"
            );
            (kept, moved) = (kept + 1, moved + usize::from(whole.rank.price_of_moves() > 0.0));
        }
    }
    assert!(kept > 2000 && moved > 100, "{kept} and {moved}");
}

#[test]
fn no_random_list_beats_the_search_of_a_tiny_shop() {
    let mut random = Random::new(2);
    for _ in 0..80 {
        let shop = constrained(3, &mut random);
        let (network, instance) = (Network::new(&shop), samples::instance(shop.clone()));
        let found = check::measures(&instance, &solve(&instance, &[], 2_000_000));
        let found = found.unwrap_or_else(|rule| panic!("{rule}: {shop:?}")).ranked(&shop.objectives);
        let mut meter = shoptune_core::budget::Meter::unlimited();
        for _ in 0..200 {
            let rank = Solution::build(&network, &random_list(&network, &mut random), &mut meter).rank;
            assert!(rank.missed > 0 || found <= rank.values, "{found:?} against {rank:?}: {shop:?}");
        }
    }
}

/// The samples have changeovers, least waits, machines that come again, and times of 0.
#[test]
fn tabu_search_keeps_the_makespan_that_a_builder_gives_its_list() {
    let settings: Settings = crate::settings::typed(&defaults(&[("tabu_steps", "3")])).unwrap();
    let (mut run, mut improved) = (Run::new(Budget::Work(u64::MAX), 3), 0);
    for _ in 0..600 {
        let mut shop = PlantShop { objectives: vec![Objective::Makespan], ..job_shop(8, &mut run.random) };
        shop.calendars.iter_mut().for_each(|calendar| calendar.closed.clear());
        shop.machines.iter_mut().for_each(|machine| machine.crew.clear());
        for step in shop.orders.iter_mut().flat_map(|order| &mut order.steps) {
            (step.max_wait, step.first_part, step.after) = (None, None, Vec::new());
            step.modes.iter_mut().for_each(|mode| mode.needs.clear());
        }
        let network = Network::new(&shop);
        if network.tasks.is_empty() || !tabu::applies(&network) {
            continue;
        }
        let first = Solution::build(&network, &random_list(&network, &mut run.random), &mut run.meter);
        let mut tabu = tabu::Tabu::new(&network, &settings);
        let found = Solution::build(&network, &tabu.search(&first, 0, &mut run), &mut run.meter);
        let done_until = network.jobs.iter().filter(|job| job.tasks.is_empty()).map(|job| job.least_end);
        let makespan = check::verify(&samples::instance(shop.clone()), &found.schedule(&network));
        assert_eq!(makespan, Ok(done_until.fold(tabu.best, i64::max)), "{shop:?}");
        improved += usize::from(found.rank < first.rank);
    }
    assert!(improved > 250, "{improved}");
}

#[test]
fn the_search_beats_the_rules_with_their_weights_searched() {
    for plant in ["{}", "{style: taillard}", "{style: brandimarte}", "{forbidden: 0.15, workers: 0.5}"] {
        let instance = generated(&format!("jobs: [15], machines: [8], plant: {plant}"));
        let [searched, dispatched] =
            [&[][..], &[("dispatch_share", "1")]].map(|changes| solve(&instance, changes, 2_000_000));
        let searched = check::verify(&instance, &searched).unwrap();
        assert!(searched < dispatched.objective, "{plant}: {searched} against {}", dispatched.objective);
    }
}

/// The result of each rule for a whole shop.
fn dispatched<const N: usize>(instance: &Instance, rules: [Rule; N]) -> [Measures; N] {
    let (network, mut run) = (Network::new(plant(instance)), Run::new(Budget::Work(u64::MAX), 1));
    let mut dispatcher = Dispatcher::new(&network);
    rules.map(|rule| {
        let mut builder = Builder::new(&network);
        assert!(dispatcher.dispatch_all(&rule, &mut builder, &mut Vec::new(), &mut run));
        check::measures(instance, &builder.schedule()).unwrap()
    })
}

const EVEN_AVERSIONS: WayAversions = WayAversions { changeover: 1.0, slowness: 1.0 };

#[test]
fn a_gate_beats_every_classic_rule_in_a_crowded_shop() {
    let instance = generated("jobs: [400], machines: [20], plant: {steps: 8, max_waits: 0, no_waits: 0}");
    let least = |all: &[Measures]| all.iter().map(|it| it[Objective::WeightedTardiness]).min().unwrap();
    let gated = least(&dispatched(&instance, Rule::gated(EVEN_AVERSIONS)));
    let classic = least(&dispatched(&instance, Rule::classics(EVEN_AVERSIONS)));
    assert!(gated < classic, "{gated} against {classic}");
}

#[test]
fn every_job_gets_through_the_narrowest_gate() {
    let mut random = Random::new(4);
    let [wide, ..] = Rule::gated(EVEN_AVERSIONS);
    for _ in 0..300 {
        // The checker refuses a schedule that lacks an operation.
        dispatched(&samples::instance(job_shop(10, &mut random)), [Rule { workload: Some(1e-9), ..wide }]);
    }
}

#[test]
fn no_gaps_are_filled_where_changeover_time_is_the_aim() {
    let instance = generated(
        "jobs: [30], machines: [6], plant: {style: bare, objective: [setup-time], changeover_ratio: 0.6, operators: 0.5}",
    );
    let [filling, keeping] = ["true", "false"].map(|it| solve(&instance, &[("fills_gaps", it)], 300_000));
    assert_eq!(filling, keeping);
}

#[test]
fn a_replan_with_no_news_and_no_budget_is_no_worse_than_the_earlier_plan() {
    let instance = generated("jobs: [15], machines: [8]");
    let mut schedule = solve(&instance, &[], 2_000_000);
    let mut current = instance;
    // The second turn is a replan of a replan.
    for share in [4, 2] {
        let now = schedule.operations[schedule.operations.len() / share].start;
        let earlier = samples::planned(plant(&current), &schedule);
        current = replan::resume(&generated("jobs: [15], machines: [8]"), &earlier, now).unwrap();
        let again = solve(&current, &[], 0);
        assert!(check::verify(&current, &again).unwrap() <= schedule.objective, "from {now}");
        schedule = again;
    }
}
