//! New instances like a few real ones, by a smoothed bootstrap.
//!
//! A new job is a real one, moved on the log scale along the difference of two others and drawn a little
//! towards the mean. That keeps each stage's mean and spread, the stages' correlations, and which
//! stages a job skips, without repeating real jobs. Where routes differ, each step is moved among those of its work centre.

mod plant;
mod rules;
mod smoother;

use shoptune_core::error::{Error, Result};
use shoptune_core::random::Random;
use shoptune_stats::{mean, variance};

pub use self::plant::open_time_until;
use self::plant::{Days, Pick};
use self::smoother::Smoother;
use super::assembly::AssemblyShop;
use super::hybrid::HybridShop;
use super::parallel::{ParallelShop, Setups};
use super::scale::gcd;
use super::{Details, Instance, Job, Names, Shop, Time, numbered};

/// Real instances of one plant, in ticks of one size.
pub struct Lookalikes {
    real: Vec<Instance>,
    /// Each real job as (instance, job).
    jobs: Vec<(usize, usize)>,
    times: Smoother,
    /// Each real product's jobs, as indices into `jobs`.
    products: Vec<Vec<usize>>,
    assembly_times: Smoother,
    days: Days,
}

/// A job's time per stage or machine; 0 where it skips. In a plant, that of each step's fastest mode.
pub fn job_times(instance: &Instance, job: usize) -> Vec<Time> {
    match &instance.shop {
        Shop::Hybrid(shop) => (0..shop.stages).map(|stage| shop.time(job as Job, stage)).collect(),
        Shop::Assembly(shop) => shop.times_of(job as Job).to_vec(),
        Shop::Parallel(shop) => (0..shop.machines()).map(|machine| shop.time(job as Job, machine)).collect(),
        Shop::Plant(shop) => shop.orders[job].steps.iter().map(|step| step.shortest_time()).collect(),
    }
}

/// Whether two instances are days of one plant.
pub fn same_plant(first: &Instance, second: &Instance) -> bool {
    let alike = match (&first.shop, &second.shop) {
        (Shop::Hybrid(a), Shop::Hybrid(b)) => a.machines == b.machines,
        (Shop::Assembly(a), Shop::Assembly(b)) => {
            (a.factories, a.machines, a.blocking, a.central, a.flowtime)
                == (b.factories, b.machines, b.blocking, b.central, b.flowtime)
        }
        (Shop::Parallel(a), Shop::Parallel(b)) => a.factory_of == b.factory_of,
        (Shop::Plant(a), Shop::Plant(b)) => {
            // A job shop's machines are told apart by their names alone.
            let has_same_machines = first.is_job_shop() == second.is_job_shop()
                && (!first.is_job_shop() || first.names.machines == second.names.machines);
            has_same_machines && a.layout == b.layout && a.objectives == b.objectives
        }
        _ => false,
    };
    // A plant's day lists only the families that it has, unless a table of changeovers names all.
    let has_same_families =
        first.names.families == second.names.families || matches!(first.shop, Shop::Plant(_));
    alike && first.scale.unit == second.scale.unit && has_same_families
}

impl Lookalikes {
    /// `real` must not be empty, and all of it of the [same plant](same_plant).
    pub fn learn(real: &[&Instance]) -> Result<Self> {
        let common_multiple = |all: i64, own: i64| all / gcd(all, own) * own;
        // A plant's times are all multiples of the parts of its weights.
        let parts_of =
            |instance: &Instance| if let Shop::Plant(shop) = &instance.shop { shop.weights.parts } else { 1 };
        let parts = real.iter().map(|instance| parts_of(instance)).fold(1, common_multiple);
        let ticks =
            parts * real.iter().map(|it| it.scale.ticks_per_unit / parts_of(it)).fold(1, common_multiple);
        let real: Vec<Instance> = real
            .iter()
            .map(|instance| instance.with_finer_ticks(ticks / instance.scale.ticks_per_unit))
            .collect::<Result<_>>()?;
        let (mut jobs, mut products, mut assembly_times) = (Vec::new(), Vec::new(), Vec::new());
        for (index, instance) in real.iter().enumerate() {
            if let Shop::Assembly(shop) = &instance.shop {
                products.extend(
                    shop.jobs_by_product()
                        .iter()
                        .map(|own| own.iter().map(|&job| jobs.len() + job as usize).collect()),
                );
                assembly_times.extend(shop.assembly_times.iter().map(|&time| vec![time]));
            }
            jobs.extend((0..instance.size().jobs).map(|job| (index, job)));
        }
        let days = Days::new(&real, parts);
        let by_stage = jobs.iter().filter(|_| !days.has_rules());
        let times = Smoother::new(by_stage.map(|&(instance, job)| job_times(&real[instance], job)).collect());
        Ok(Self { days, real, jobs, times, products, assembly_times: Smoother::new(assembly_times) })
    }

    pub fn draw(&self, random: &mut Random) -> Result<Instance> {
        let day = random.below(self.real.len());
        let template = &self.real[day];
        let sizes: Vec<f64> = self.real.iter().map(|instance| instance.size().jobs as f64).collect();
        let spread = variance(&sizes).sqrt();
        let count = (mean(&sizes) + spread * random.normal().clamp(-2.0, 2.0))
            .round()
            .clamp(1.0, shoptune_core::limits::JOBS as f64) as usize;
        if self.days.has_rules() {
            return self.plant_with_rules(day, count, random);
        }
        let picks: Vec<usize> = (0..count).map(|_| random.below(self.jobs.len())).collect();
        let shop = match &template.shop {
            Shop::Hybrid(shop) => Shop::Hybrid(self.hybrid(shop, &picks, random)),
            Shop::Assembly(shop) => Shop::Assembly(self.assembly(shop, count, random)),
            Shop::Parallel(shop) => {
                Shop::Parallel(self.parallel(shop, &picks, !template.names.families.is_empty(), random)?)
            }
            Shop::Plant(_) => {
                let pick = |&row: &usize| (Pick { day: self.jobs[row].0, job: self.jobs[row].1 }, row);
                let picks: Vec<_> = picks.iter().map(pick).collect();
                Shop::Plant(self.days.draw(day, &picks, &self.times, random))
            }
        };
        let (jobs, products) =
            if let Shop::Assembly(shop) = &shop { (shop.jobs(), shop.products()) } else { (count, 0) };
        let families = if let Shop::Plant(_) = shop { &self.days.families } else { &template.names.families };
        let names = Names {
            jobs: numbered("J", jobs),
            products: numbered("P", products),
            families: families.clone(),
            details: Details::default(),
            ..template.names.clone()
        };
        Instance::new(shop, names, template.scale)
    }

    fn plant_with_rules(&self, day: usize, count: usize, random: &mut Random) -> Result<Instance> {
        let (shop, picks) = self.days.draw_trees(day, count, random);
        let steps = |pick: &Pick| self.real[pick.day].names.steps.get(pick.job).cloned().unwrap_or_default();
        let names = Names {
            jobs: numbered("J", picks.len()),
            families: self.days.families.clone(),
            resources: self.days.resources.clone(),
            steps: picks.iter().map(steps).collect(),
            details: Details::default(),
            ..self.real[day].names.clone()
        };
        Instance::new(Shop::Plant(shop), names, self.real[day].scale)
    }

    fn hybrid(&self, template: &HybridShop, picks: &[usize], random: &mut Random) -> HybridShop {
        let row = |&pick: &usize| {
            let (instance, job) = self.jobs[pick];
            let size = |stage| {
                if let Shop::Hybrid(shop) = &self.real[instance].shop {
                    shop.size(job as Job, stage) as u16
                } else {
                    1
                }
            };
            self.times
                .vary(pick, random)
                .into_iter()
                .enumerate()
                .map(|(stage, time)| (time, size(stage)))
                .collect()
        };
        HybridShop::from_rows(template.machines.clone(), &picks.iter().map(row).collect::<Vec<_>>())
    }

    /// Whole products are drawn, for as long as one more brings the jobs closer to `count`.
    fn assembly(&self, template: &AssemblyShop, count: usize, random: &mut Random) -> AssemblyShop {
        let mut shop = AssemblyShop {
            times: Vec::new(),
            product_of: Vec::new(),
            assembly_times: Vec::new(),
            ..*template
        };
        loop {
            let product = random.below(self.products.len());
            if shop.jobs() > 0 && 2 * shop.jobs() + self.products[product].len() > 2 * count {
                return shop;
            }
            for &job in &self.products[product] {
                shop.times.extend(self.times.vary(job, random));
                shop.product_of.push(shop.assembly_times.len());
            }
            shop.assembly_times.extend(self.assembly_times.vary(product, random));
        }
    }

    /// Setups by family carry over. Setups by job are drawn from the machine's real ones.
    fn parallel(
        &self,
        template: &ParallelShop,
        picks: &[usize],
        by_family: bool,
        random: &mut Random,
    ) -> Result<ParallelShop> {
        let source = |&pick: &usize| match (&self.real[self.jobs[pick].0].shop, self.jobs[pick].1) {
            (Shop::Parallel(shop), job) => (shop.origins[job], shop.setups.class_of[job]),
            _ => (0, 0),
        };
        let (origins, classes): (Vec<usize>, Vec<usize>) = picks.iter().map(source).unzip();
        let setups = if by_family {
            Setups::new(classes, template.setups.classes, template.setups.table.clone())
        } else if template.setups.table.iter().all(|&setup| setup == 0) {
            Setups::none(picks.len())
        } else {
            Setups::per_job(picks.len(), template.machines(), |machine, previous, next| {
                let real = random.below(template.jobs());
                let before = (previous != next).then(|| random.other_than(real, template.jobs()) as Job);
                Ok::<_, Error>(template.setups.between(machine, before, real as Job))
            })?
        };
        let times = picks.iter().flat_map(|&pick| self.times.vary(pick, random)).collect();
        Ok(ParallelShop {
            factory_of: template.factory_of.clone(),
            transport: template.transport.clone(),
            origins,
            times,
            setups,
        })
    }
}

#[cfg(test)]
mod tests {
    use shoptune_stats::correlation;

    use super::*;
    use crate::{Form, samples};

    #[test]
    fn keeps_means_spreads_correlation_and_skips() {
        let mut random = Random::new(1);
        let mut row = |job: usize| {
            let base = (5.0 + 0.5 * random.normal()).exp();
            vec![
                (base as Time, 1),
                ((2.0 * base * (0.3 * random.normal()).exp()) as Time, 1),
                if job.is_multiple_of(4) { (0, 0) } else { (50, 2) },
            ]
        };
        let real = Instance::unnamed(Shop::Hybrid(HybridShop::from_rows(
            vec![vec![2; 3]],
            &(0..200).map(&mut row).collect::<Vec<_>>(),
        )))
        .unwrap();
        let lookalikes = Lookalikes::learn(&[&real]).unwrap();
        let made: Vec<Instance> = (0..40).map(|_| lookalikes.draw(&mut random).unwrap()).collect();
        let profile = |instances: &[Instance]| {
            let column = |stage: usize| {
                instances
                    .iter()
                    .flat_map(|one| (0..200).map(move |job| job_times(one, job)[stage] as f64))
                    .collect::<Vec<_>>()
            };
            [
                mean(&column(0)),
                variance(&column(1)).sqrt(),
                correlation(&column(0), &column(1)).unwrap(),
                mean(&column(2)),
            ]
        };
        let (found, expected) = (profile(&made), profile(std::slice::from_ref(&real)));
        assert!(
            found.iter().zip(expected).all(|(found, expected)| (found / expected - 1.0).abs() < 0.06),
            "{found:?} against {expected:?}"
        );
        assert!(
            (0..200)
                .filter(|&job| (0..200).any(|other| job_times(&made[0], job) == job_times(&real, other)))
                .count()
                < 20
        );
    }

    #[test]
    fn a_lookalike_is_of_the_same_plant() {
        let mut random = Random::new(2);
        for form in Form::ALL.into_iter().cycle().take(160) {
            let real = samples::instance(form, 8, &mut random);
            assert!(same_plant(&real, &Lookalikes::learn(&[&real]).unwrap().draw(&mut random).unwrap()));
        }
    }
}
