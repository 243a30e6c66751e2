//! What new days need in a job shop, or in a flow plant with rules: whole trees of parts, and one list of resources.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use shoptune_core::random::Random;

use super::smoother::Smoother;
use crate::plant::{Need, Order, PlantShop, Resource, Step};
use crate::scale::gcd;
use crate::{Instance, Shop, Time};

/// The orders that links join, each group ascending. An order without links is a group by itself.
pub fn trees(shop: &PlantShop) -> Vec<Vec<usize>> {
    let mut neighbours: Vec<Vec<usize>> = vec![Vec::new(); shop.jobs()];
    for (job, order) in shop.orders.iter().enumerate() {
        for link in order.steps.iter().flat_map(|step| &step.after) {
            neighbours[job].push(link.job);
            neighbours[link.job].push(job);
        }
    }
    let (mut trees, mut is_met) = (Vec::new(), vec![false; shop.jobs()]);
    for first in 0..shop.jobs() {
        let (mut tree, mut ahead) = (Vec::new(), vec![first]);
        while let Some(job) = ahead.pop() {
            if !std::mem::replace(&mut is_met[job], true) {
                tree.push(job);
                ahead.extend(&neighbours[job]);
            }
        }
        tree.sort_unstable();
        trees.extend((!tree.is_empty()).then_some(tree));
    }
    trees
}

/// The resources of all days by name, each as the first day that lists it has it.
pub fn all_resources(real: &[Instance]) -> IndexMap<String, Resource> {
    let mut all = IndexMap::new();
    for instance in real {
        let Shop::Plant(shop) = &instance.shop else { continue };
        for (name, resource) in instance.names.resources.iter().zip(&shop.resources) {
            all.entry(name.clone()).or_insert_with(|| resource.clone());
        }
    }
    all
}

/// Makes a day's resources, which have these `names`, a list of `all`.
pub fn renumber_resources(shop: &mut PlantShop, names: &[String], all: &IndexMap<String, Resource>) {
    let numbers: Vec<usize> = names.iter().filter_map(|name| all.get_index_of(name)).collect();
    let own = std::mem::replace(&mut shop.resources, all.values().cloned().collect());
    numbers.iter().zip(own).for_each(|(&number, resource)| shop.resources[number] = resource);
    let modes = shop.orders.iter_mut().flat_map(|order| &mut order.steps).flat_map(|step| &mut step.modes);
    for needs in modes.map(|mode| &mut mode.needs).chain(shop.machines.iter_mut().map(|it| &mut it.crew)) {
        needs.iter_mut().for_each(|need| need.resource = numbers[need.resource]);
    }
}

/// An order from a day with more people than this one may need more than there are.
pub fn provide_for_needs(shop: &mut PlantShop) {
    let modes = shop.orders.iter().flat_map(|order| &order.steps).flat_map(|step| &step.modes);
    for &Need { resource, count } in modes.flat_map(|mode| &mode.needs) {
        shop.resources[resource].count = shop.resources[resource].count.max(count);
    }
}

/// The real steps' times by work centre. Routes differ, so the place in a route says nothing about a step.
pub struct StepTimes {
    /// By the first of a step's machines, which stands for its work centre. Each row has one time.
    by_centre: BTreeMap<usize, Smoother>,
}

fn centre_of(step: &Step) -> Option<usize> {
    step.modes.iter().map(|mode| mode.machine).min()
}

impl StepTimes {
    pub fn new(shops: &[PlantShop]) -> Self {
        let steps = || shops.iter().flat_map(PlantShop::steps);
        let grain = steps().flat_map(|step| &step.modes).fold(0, |grain, mode| gcd(grain, mode.time));
        let mut rows: BTreeMap<usize, Vec<Vec<Time>>> = BTreeMap::new();
        for step in steps().filter(|step| step.shortest_time() > 0) {
            centre_of(step)
                .into_iter()
                .for_each(|it| rows.entry(it).or_default().push(vec![step.shortest_time()]));
        }
        let by_centre = rows.into_iter().map(|(centre, rows)| (centre, Smoother::with_grain(rows, grain)));
        Self { by_centre: by_centre.collect() }
    }

    /// One factor per step keeps which of its modes are the faster. An unbroken step, and one that a longest wait binds
    /// to another, keep their times, since longer ones might fit no shift.
    pub fn vary(&self, order: &mut Order, random: &mut Random) {
        let mut binds_next = false;
        for step in order.steps.iter_mut().rev().filter(|step| step.size > 0) {
            let is_bound =
                std::mem::replace(&mut binds_next, step.max_wait.is_some()) || step.max_wait.is_some();
            let smoother = centre_of(step).and_then(|centre| self.by_centre.get(&centre));
            if let Some(smoother) = smoother.filter(|_| !is_bound && !step.is_unbroken) {
                let real = step.shortest_time();
                let varied = smoother.vary_times(&[real], random)[0];
                step.modes.iter_mut().for_each(|mode| mode.time = smoother.scaled(mode.time, varied, real));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::generate::Recipe;
    use crate::lookalike::Lookalikes;
    use crate::plant::{ensure_possible, job_shop_samples, samples};

    fn plant(instance: &Instance) -> &PlantShop {
        let Shop::Plant(shop) = &instance.shop else { panic!("no plant") };
        shop
    }

    /// All that a job is but for its times and dates, with names for numbers, and with its parts spelt out.
    fn outline(instance: &Instance, job: usize) -> String {
        let (shop, names) = (plant(instance), &instance.names);
        let mode = |mode: &crate::plant::Mode| {
            let needs = mode.needs.iter().map(|need| (&names.resources[need.resource], need.count));
            (mode.machine, mode.number, needs.collect::<Vec<_>>())
        };
        let step = |(index, step): (usize, &Step)| {
            let parts: Vec<_> =
                step.after.iter().map(|link| (outline(instance, link.job), link.wait)).collect();
            let rules = (step.min_wait, step.max_wait, step.first_part, step.is_unbroken);
            let modes: Vec<_> = step.modes.iter().map(mode).collect();
            (instance.step_family_name(job, index), instance.step_label(job, index), modes, rules, parts)
        };
        let steps = shop.orders[job].steps.iter().enumerate().map(step);
        steps.map(|step| format!("{step:?}").replace(['"', '\\'], "")).collect()
    }

    /// The same day, with its resources listed backwards.
    fn with_resources_reversed(mut day: Instance) -> Instance {
        let Shop::Plant(shop) = &mut day.shop else { panic!("no plant") };
        let listed = day.names.resources.iter().cloned().zip(shop.resources.clone());
        let reversed: IndexMap<String, Resource> = listed.rev().collect();
        renumber_resources(shop, &day.names.resources, &reversed);
        day.names.resources.reverse();
        day
    }

    #[test]
    fn new_days_keep_routes_waits_crews_and_whole_trees_and_fit_their_shifts() {
        let recipe = "{kind: job-shop, jobs: [40], machines: [8], count: 3, seed: 1, plant: \
            {shifts: one, workers: 0.5, parts: 0.5, max_waits: 0.5, unbroken: 0.5, forbidden: 0.2}}";
        let recipe: Recipe = serde_yaml::from_str(recipe).unwrap();
        let mut real: Vec<Instance> = recipe.instances().unwrap().map(|made| made.unwrap().1).collect();
        real[1] = with_resources_reversed(real[1].clone());
        // This day lists one more family, so that the changeovers are put together from all days.
        real[2].names.families.push("Unused".to_owned());
        let Shop::Plant(shop) = &mut real[2].shop else { panic!("no plant") };
        shop.changeovers = shop.changeovers.with_unknown_families(1);
        let label =
            |order: &Order| (1..=order.steps.len()).rev().map(|left| format!("{left} left")).collect();
        real.iter_mut().for_each(|day| day.names.steps = plant(day).orders.iter().map(label).collect());

        let products = |day: &Instance| -> Vec<String> {
            trees(plant(day)).iter().map(|tree| outline(day, tree[tree.len() - 1])).collect()
        };
        let known: HashSet<String> = real.iter().flat_map(products).collect();
        let lookalikes = Lookalikes::learn(&real.iter().collect::<Vec<_>>()).unwrap();
        let mut random = Random::new(1);
        let (mut new_times, mut links) = (0, 0);
        for _ in 0..20 {
            let day = lookalikes.draw(&mut random).unwrap();
            let (shop, first) = (plant(&day), plant(&real[0]));
            assert!(products(&day).iter().all(|product| known.contains(product)));
            assert!((30..=50).contains(&shop.jobs()));
            for (machine, own) in shop.machines.iter().enumerate() {
                assert_eq!(day.names.resources[own.crew[0].resource], "Setters");
                for (from, to) in (0..6).flat_map(|from| (0..6).map(move |to| (Some(from), to))) {
                    let entry =
                        |it: &PlantShop| (it.forbids(machine, from, to), it.changeover(machine, from, to));
                    assert_eq!(entry(shop), entry(first));
                }
            }
            assert_eq!(shop.first_misfit(shop.calendars[0].closed.last().unwrap().from), None);
            let is_real =
                |step: &&Step| real.iter().flat_map(|it| plant(it).steps()).any(|it| it.modes == step.modes);
            new_times += shop.steps().filter(|step| !is_real(step)).count();
            links += shop.steps().map(|step| step.after.len()).sum::<usize>();
        }
        assert!(new_times > 300 && links > 200, "{new_times} new times, {links} links");
    }

    #[test]
    fn days_like_an_awkward_shop_are_possible() {
        let mut random = Random::new(2);
        for _ in 0..300 {
            let real = samples::instance(job_shop_samples::job_shop(8, &mut random));
            let day = Lookalikes::learn(&[&real]).unwrap().draw(&mut random).unwrap();
            assert!(ensure_possible(&day).is_ok() || ensure_possible(&real).is_err());
        }
    }
}
