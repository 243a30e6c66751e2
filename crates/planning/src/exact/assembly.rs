//! The model of Zhao et al. (2022, section 3), which puts jobs into positions. It also serves the shops that do not block, that
//! assemble in each factory, or that minimise the makespan.

use shoptune_shop::assembly::AssemblyShop;
use shoptune_shop::{Job, Time, TimeScale};

use super::model::{Model, Term};

const LEGEND: [&str; 7] = [
    "Distributed assembly flow shop (Zhao et al. 2022), written by shoptune.",
    "Jobs, positions, factories, machines and products count from 1, in the order of the instance.",
    "X_i_k_f: job i has position k in factory f.   D_f_k_j: that position leaves machine j.",
    "DA_h: the assembly of product h ends.   Total: the objective.",
    "Central assembly has R_h: product h is ready, and Z_g_h: product g is assembled before product h.",
    "Assembly per factory has B_h_k_f: product h begins at position k of factory f,",
    "and A_f_k: the product at that position is assembled, at the earliest.",
];

/// A place in a factory's order of jobs. Both count from 0.
#[derive(Clone, Copy)]
struct Position {
    factory: usize,
    rank: usize,
}

impl Position {
    fn previous(self) -> Option<Self> {
        Some(Self { rank: self.rank.checked_sub(1)?, ..self })
    }

    fn name(self) -> String {
        format!("{}_{}", self.factory + 1, self.rank + 1)
    }

    fn holds(self, job: Job) -> String {
        format!("X_{}_{}_{}", job + 1, self.rank + 1, self.factory + 1)
    }

    fn leaves(self, machine: usize) -> String {
        format!("D_{}_{}", self.name(), machine + 1)
    }

    fn begins(self, product: usize) -> String {
        format!("B_{}_{}_{}", product + 1, self.rank + 1, self.factory + 1)
    }

    fn assembled(self) -> String {
        format!("A_{}", self.name())
    }
}

fn assembly_ends(product: usize) -> String {
    format!("DA_{}", product + 1)
}

struct Builder<'a> {
    shop: &'a AssemblyShop,
    positions: Vec<Position>,
    jobs_by_product: Vec<Vec<Job>>,
    /// The paper's L: all times one after another, by when an optimal schedule has ended.
    horizon: Time,
    model: Model,
}

pub fn model(shop: &AssemblyShop, scale: TimeScale) -> Model {
    let of_factory = |factory| (0..shop.jobs()).map(move |rank| Position { factory, rank });
    let mut builder = Builder {
        shop,
        positions: (0..shop.factories).flat_map(of_factory).collect(),
        jobs_by_product: shop.jobs_by_product(),
        horizon: shop.times.iter().chain(&shop.assembly_times).sum(),
        model: Model::minimising("Total", &LEGEND, scale),
    };
    builder.assign_jobs();
    builder.time_positions();
    if shop.central {
        builder.assemble_centrally();
    } else {
        builder.assemble_in_factories();
    }
    builder.total();
    builder.model
}

impl Builder<'_> {
    /// Σ coefficient(job) · X over all jobs.
    fn over_jobs(&self, position: Position, coefficient: impl Fn(Job) -> Time) -> Vec<Term> {
        (0..self.shop.jobs() as Job).map(|job| (coefficient(job), position.holds(job))).collect()
    }

    fn assign_jobs(&mut self) {
        for job in 0..self.shop.jobs() as Job {
            // Eq. 2.
            self.model.exactly(
                format!("assigned_{}", job + 1),
                self.positions.iter().map(|it| (1, it.holds(job))),
                1,
            );
            self.positions.iter().for_each(|position| self.model.binary(position.holds(job)));
        }
        for &position in &self.positions {
            // Eq. 3, and no job stands behind an empty position, which would hold it up like a job of no length.
            let (mut taken, name) = (self.over_jobs(position, |_| 1), format!("filled_{}", position.name()));
            taken.extend(position.previous().into_iter().flat_map(|it| self.over_jobs(it, |_| -1)));
            self.model.at_most(name, taken, if position.rank == 0 { 1 } else { 0 });
        }
    }

    /// Eqs. 4 to 7.
    fn time_positions(&mut self) {
        let shop = self.shop;
        for &position in &self.positions {
            for machine in 0..shop.machines {
                let name = format!("{}_{}", position.name(), machine + 1);
                let mut work = vec![(1, position.leaves(machine))];
                work.extend(self.over_jobs(position, |job| -shop.times_of(job)[machine]));
                let after = |earlier: Option<String>| work.iter().cloned().chain(earlier.map(|it| (-1, it)));
                let arrives = machine.checked_sub(1).map(|earlier| position.leaves(earlier));
                self.model.at_least(format!("route_{name}"), after(arrives), 0);
                let Some(previous) = position.previous() else { continue };
                // Under blocking a job arrives at a later machine only once that is free.
                if machine == 0 || !shop.blocking {
                    self.model.at_least(format!("machine_{name}"), after(Some(previous.leaves(machine))), 0);
                }
                if shop.blocking && machine + 1 < shop.machines {
                    let terms = [(1, position.leaves(machine)), (-1, previous.leaves(machine + 1))];
                    self.model.at_least(format!("blocked_{name}"), terms, 0);
                }
            }
        }
    }

    /// later ≥ earlier − L (1 − Σ X), over the product's jobs at the position.
    fn bind_to_position(
        &mut self,
        name: &str,
        product: usize,
        position: Position,
        [later, earlier]: [String; 2],
    ) {
        let horizon = self.horizon;
        let holds = self.jobs_by_product[product].iter().map(|&job| (-horizon, position.holds(job)));
        let terms = [(1, later), (-1, earlier)].into_iter().chain(holds);
        self.model.at_least(format!("{name}_{}_{}", product + 1, position.name()), terms, -horizon);
    }

    fn assemble_centrally(&mut self) {
        let shop = self.shop;
        for product in 0..shop.products() {
            let (ready, time) = (format!("R_{}", product + 1), shop.assembly_times[product]);
            // Eqs. 8 and 10.
            for position in self.positions.clone() {
                self.bind_to_position(
                    "ready",
                    product,
                    position,
                    [ready.clone(), position.leaves(shop.machines - 1)],
                );
            }
            let terms = [(1, assembly_ends(product)), (-1, ready)];
            self.model.at_least(format!("assembly_{}", product + 1), terms, time);
            // In place of Eq. 9, which would assemble the products in the order of their numbers.
            for other in 0..product {
                let (pair, horizon) = (format!("{}_{}", other + 1, product + 1), self.horizon);
                let is_first = format!("Z_{pair}");
                let apart = |sign: Time| {
                    [
                        (sign, assembly_ends(product)),
                        (-sign, assembly_ends(other)),
                        (-sign * horizon, is_first.clone()),
                    ]
                };
                self.model.at_least(format!("after_{pair}"), apart(1), time - self.horizon);
                self.model.at_least(format!("before_{pair}"), apart(-1), shop.assembly_times[other]);
                // With no time at all the variable stands in no row, and a reader would not know it.
                if self.horizon > 0 {
                    self.model.binary(is_first);
                }
            }
        }
    }

    /// A product's jobs run back to back, since it begins only once. Its factory assembles it in that order.
    fn assemble_in_factories(&mut self) {
        let shop = self.shop;
        for product in 0..shop.products() {
            let beginnings = self.positions.iter().map(|position| (1, position.begins(product)));
            self.model.exactly(format!("once_{}", product + 1), beginnings, 1);
            for position in self.positions.clone() {
                let at = |position: Position, sign: Time| {
                    self.jobs_by_product[product].iter().map(move |&job| (sign, position.holds(job)))
                };
                let change = at(position, -1).chain(position.previous().into_iter().flat_map(|it| at(it, 1)));
                let terms = [(1, position.begins(product))].into_iter().chain(change);
                self.model.at_least(format!("begins_{}_{}", product + 1, position.name()), terms, 0);
                self.bind_to_position(
                    "assembly",
                    product,
                    position,
                    [assembly_ends(product), position.assembled()],
                );
            }
        }
        for &position in &self.positions {
            let mut ready = vec![(1, position.assembled()), (-1, position.leaves(shop.machines - 1))];
            ready.extend(self.over_jobs(position, |job| -shop.assembly_times[shop.product_of[job as usize]]));
            self.model.at_least(format!("ready_{}", position.name()), ready, 0);
            if let Some(previous) = position.previous() {
                let begun = (0..shop.products()).map(|it| (-shop.assembly_times[it], position.begins(it)));
                let terms = [(1, position.assembled()), (-1, previous.assembled())].into_iter().chain(begun);
                self.model.at_least(format!("free_{}", position.name()), terms, 0);
            }
        }
    }

    /// Eq. 11, or the makespan.
    fn total(&mut self) {
        let (total, products) = ((1, "Total".to_owned()), 0..self.shop.products());
        if self.shop.flowtime {
            let ends = products.map(|product| (-1, assembly_ends(product)));
            return self.model.at_least("flowtime".into(), [total].into_iter().chain(ends), 0);
        }
        for product in products {
            self.model.at_least(
                format!("makespan_{}", product + 1),
                [total.clone(), (-1, assembly_ends(product))],
                0,
            );
        }
    }
}
