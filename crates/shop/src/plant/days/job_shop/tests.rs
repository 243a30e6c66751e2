use std::collections::HashSet;

use shoptune_core::random::Random;

use crate::generate::Recipe;
use crate::plant::network::{Builder, Network, WayAversions};
use crate::plant::{PlantShop, Step, ensure_possible};
use crate::{Instance, Schedule, Shop, Time, check};

fn recipe(sizes: &str, features: &str) -> Recipe {
    serde_yaml::from_str(&format!("{{kind: job-shop, count: 2, seed: 1, {sizes}, plant: {{{features}}}}}"))
        .unwrap()
}

fn instances(recipe: &Recipe) -> Vec<Instance> {
    recipe.instances().unwrap().map(|made| made.unwrap().1).collect()
}

fn plant(instance: &Instance) -> &PlantShop {
    let Shop::Plant(shop) = &instance.shop else { panic!("no plant") };
    shop
}

fn shop(features: &str) -> PlantShop {
    plant(&instances(&recipe("jobs: [200], machines: [12]", features))[0]).clone()
}

/// Job by job in the order of their families, which no forbidden sequence stands against.
fn plain_schedule(shop: &PlantShop) -> Schedule {
    let network = Network::new(shop);
    let mut jobs: Vec<usize> = (0..shop.jobs()).collect();
    jobs.sort_by_key(|&job| shop.orders[job].family);
    let mut builder = Builder::new(&network);
    network
        .parts_first(&jobs)
        .into_iter()
        .for_each(|job| builder.push_job(job, WayAversions::default(), &mut Vec::new()));
    builder.schedule()
}

fn makespan(schedule: &Schedule) -> Time {
    schedule.operations.iter().map(|operation| operation.end).fold(0, Time::max)
}

#[test]
fn every_mix_of_rules_has_a_schedule_within_its_shifts() {
    let mut random = Random::new(1);
    let shares = "setters forbidden operators workers tools late_staff min_waits max_waits no_waits first_parts \
        unbroken parts releases tightness speed_spread";
    for seed in 0..120 {
        let style =
            random.pick(&["machine-shop", "machine-shop", "bare", "taillard", "brandimarte", "hurink"]);
        let shifts = random.pick(&["always", "one", "two", "three"]);
        let mut features =
            format!("style: {style}, shifts: {shifts}, changeover_ratio: {}", random.pick(&[0.2, 3.0]));
        for name in shares.split_whitespace() {
            if random.chance(0.6) {
                features += &format!(", {name}: {}", random.pick(&[0.0, 0.3, 1.0]));
            }
        }
        let (jobs, machines, factories) = (1 + random.below(25), 1 + random.below(8), 1 + random.below(2));
        let sizes = format!("jobs: [{jobs}], machines: [{machines}], factories: [{factories}]");
        let instance = &instances(&Recipe { seed, count: 1, ..recipe(&sizes, &features) })[0];
        let (shop, case) = (plant(instance), format!("seed {seed}, {sizes}, {features}"));
        assert_eq!(shop.jobs(), jobs, "{case}");
        ensure_possible(instance).unwrap_or_else(|error| panic!("{case}: {error}"));
        let schedule = plain_schedule(shop);
        check::measures(instance, &schedule).unwrap_or_else(|broken| panic!("{case}: {broken}"));
        let closings = shop.calendars.iter().filter_map(|calendar| calendar.closed.last().copied());
        let absences = shop.resources.iter().filter_map(|resource| Some(resource.absences.last()?.period));
        for last in closings.chain(absences) {
            assert!(makespan(&schedule) <= last.to, "{case}: {} is after {last:?}", makespan(&schedule));
        }
    }
}

#[test]
fn each_rule_is_off_in_a_bare_shop_until_its_knob_is_set() {
    fn any_step(shop: &PlantShop, test: fn(&Step) -> bool) -> bool {
        shop.steps().any(test)
    }
    type IsOn = fn(&PlantShop) -> bool;
    let rules: [(&str, IsOn); 16] = [
        ("changeover_ratio: 1", |shop| shop.changeovers.times.iter().any(|&time| time > 0)),
        ("changeover_ratio: 1, setters: 0.2", |shop| shop.machines.iter().any(|it| !it.crew.is_empty())),
        ("forbidden: 0.3", |shop| !shop.changeovers.forbidden.is_empty()),
        ("operators: 0.5", |shop| shop.resources.iter().any(|resource| resource.count == 6)),
        ("workers: 0.5", |shop| any_step(shop, |step| step.modes[0].number.is_some())),
        ("tools: 0.5", |shop| any_step(shop, |step| !step.modes[0].needs.is_empty())),
        ("shifts: one", |shop| !shop.calendars[0].closed.is_empty()),
        ("operators: 0.5, late_staff: 0.5", |shop| {
            shop.resources.iter().any(|it| it.shortages().count() > 0)
        }),
        ("min_waits: 0.2", |shop| any_step(shop, |step| step.min_wait > 0)),
        ("max_waits: 0.2", |shop| any_step(shop, |step| step.max_wait > Some(0))),
        ("no_waits: 0.2", |shop| any_step(shop, |step| step.max_wait == Some(0))),
        ("first_parts: 0.2", |shop| any_step(shop, |step| step.first_part.is_some())),
        ("unbroken: 0.2", |shop| any_step(shop, |step| step.is_unbroken)),
        ("parts: 0.3", |shop| any_step(shop, |step| !step.after.is_empty())),
        ("releases: 0.3", |shop| shop.orders.iter().any(|order| order.release > 0)),
        ("tightness: 0.3", |shop| shop.orders.iter().any(|order| order.due.is_some())),
    ];
    let bare = shop("style: bare");
    for (knob, is_on) in rules {
        assert!(!is_on(&bare), "{knob}");
        assert!(is_on(&shop(&format!("style: bare, {knob}"))), "{knob}");
    }
}

#[test]
fn people_and_tools_bind() {
    for knob in
        ["operators: 0.4", "workers: 0.4", "changeover_ratio: 1, setters: 0.1", "tools: 0.5, families: 4"]
    {
        let scarce = shop(&format!("style: bare, {knob}"));
        let mut plenty = scarce.clone();
        plenty.resources.iter_mut().for_each(|resource| resource.count = 100);
        let [scarce, plenty] = [scarce, plenty].map(|shop| makespan(&plain_schedule(&shop)));
        assert!(scarce as f64 > 1.1 * plenty as f64, "{knob}: {scarce} against {plenty}");
    }
}

#[test]
fn the_days_of_a_size_share_their_shop_and_not_their_orders() {
    let days = instances(&recipe("jobs: [40], machines: [10]", ""));
    let [monday, tuesday] = [plant(&days[0]), plant(&days[1])];
    assert_eq!((&monday.machines, &monday.changeovers), (&tuesday.machines, &tuesday.changeovers));
    assert_eq!(days[0].names, days[1].names);
    assert_ne!(monday.orders, tuesday.orders);
    let routes = |shop: &PlantShop| -> HashSet<Vec<usize>> {
        shop.orders
            .iter()
            .map(|order| order.steps.iter().map(|step| step.modes[0].machine).collect())
            .collect()
    };
    assert!(routes(monday).intersection(&routes(tuesday)).count() >= 5);
}

#[test]
fn the_classic_styles_have_their_sets_shapes() {
    let times = |step: &Step| step.modes.iter().map(|mode| mode.time).collect::<Vec<_>>();
    let spread = |step: &Step| times(step).iter().max().unwrap() - step.shortest_time();
    let flexibility = |shop: &PlantShop| {
        shop.steps().map(|step| step.modes.len()).sum::<usize>() as f64 / shop.steps().count() as f64
    };
    let taillard = shop("style: taillard");
    for order in &taillard.orders {
        let machines: HashSet<usize> = order.steps.iter().map(|step| step.modes[0].machine).collect();
        assert_eq!((order.steps.len(), machines.len()), (12, 12));
    }
    let all: Vec<Time> = taillard.steps().flat_map(times).collect();
    assert_eq!((all.len(), all.iter().min(), all.iter().max()), (2400, Some(&1), Some(&99)));
    for (style, choice, widest) in [("hurink", 2.0, 0), ("dauzere-paulli", 2.5, 10), ("brandimarte", 2.5, 18)]
    {
        let shop = shop(&format!("style: {style}"));
        assert!((flexibility(&shop) - choice).abs() < 0.1, "{style}: {}", flexibility(&shop));
        assert_eq!(shop.steps().map(spread).max(), Some(widest), "{style}");
    }
}

#[test]
fn settings_that_mean_nothing_are_refused() {
    let refusal = |recipe: Recipe| recipe.instances().err().unwrap().to_string();
    let sizes = "jobs: [10], machines: [4]";
    for (features, words) in [
        ("skips: 0.1", "no stages"),
        ("parts: 1.5", "`parts` is 1.5"),
        ("flexibility: 0.5", "`flexibility` is 0.5"),
        ("steps: 0", "`steps` is 0"),
        ("style: taillard, steps: 5", "each of 4 machines once"),
        ("style: hurink, eligibility: 0.5", "no work centres"),
        ("style: bare, setters: 0.2", "no changeovers"),
    ] {
        assert!(refusal(recipe(sizes, features)).contains(words), "{features}");
    }
    let flow = Recipe { kind: crate::generate::Kind::Plant, ..recipe(sizes, "operators: 0.5") };
    assert!(refusal(flow).contains("`plant` has no `operators`"));
}
