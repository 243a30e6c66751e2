//! The three-row string of section 4.2, and the four neighbourhoods of section 4.3.
//! A machine's index implies its factory, so the second and third rows are one here.

use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_shop::parallel::ParallelShop;
use shoptune_shop::{Job, Schedule, Time};

#[derive(Debug, Default)]
pub struct Encoding {
    pub cells: Vec<Cell>,
    pub makespan: Time,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cell {
    pub job: Job,
    pub machine: u32,
}

impl Clone for Encoding {
    fn clone(&self) -> Self {
        Self { cells: self.cells.clone(), makespan: self.makespan }
    }

    fn clone_from(&mut self, source: &Self) {
        self.cells.clone_from(&source.cells);
        self.makespan = source.makespan;
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Neighbourhood {
    KnowledgeSharing,
    Diversification,
    BetweenFactories,
    BetweenMachines,
}

impl Neighbourhood {
    pub const ALL: [Self; 4] =
        [Self::KnowledgeSharing, Self::Diversification, Self::BetweenFactories, Self::BetweenMachines];
}

/// Part of the way through an evaluation.
#[derive(Clone, Default)]
struct Machine {
    load: Time,
    last: Option<Job>,
}

/// Evaluates and changes encodings, and remembers the best.
pub struct Workshop<'a> {
    shop: &'a ParallelShop,
    machines: Vec<Machine>,
    loose: Vec<Job>,
    best: Encoding,
}

impl<'a> Workshop<'a> {
    pub fn new(shop: &'a ParallelShop) -> Self {
        let best = Encoding { cells: Vec::new(), makespan: Time::MAX };
        Self { shop, machines: vec![Machine::default(); shop.machines()], loose: Vec::new(), best }
    }

    pub fn random(&mut self, run: &mut Run) -> Encoding {
        let jobs = run.random.permutation(self.shop.jobs());
        let cell = |job| Cell { job: job as Job, machine: run.random.below(self.shop.machines()) as u32 };
        let mut encoding = Encoding { cells: jobs.into_iter().map(cell).collect(), makespan: 0 };
        self.evaluate(&mut encoding, run);
        encoding
    }

    pub fn evaluate(&mut self, encoding: &mut Encoding, run: &mut Run) {
        run.meter.charge(encoding.cells.len());
        self.machines.fill(Machine::default());
        for &Cell { job, machine } in &encoding.cells {
            let Machine { load, last } = &mut self.machines[machine as usize];
            *load += self.shop.added_load(machine as usize, last.replace(job), job, None);
        }
        encoding.makespan = self.machines.iter().map(|machine| machine.load).max().unwrap_or(0);
        if encoding.makespan < self.best.makespan {
            self.best.clone_from(encoding);
            run.meter.reached(encoding.makespan);
        }
    }

    /// A random neighbour, not yet evaluated. As in the paper's figures, machines stay with their cells.
    pub fn change(&mut self, neighbourhood: Neighbourhood, cells: &mut [Cell], random: &mut Random) {
        let (first, last) = random.two_positions(cells.len());
        let chosen = random.below(cells.len());
        let machine = cells[chosen].machine as usize;
        match neighbourhood {
            Neighbourhood::KnowledgeSharing => {
                // The order of a random second string is a random order.
                let outside = || (0..first).chain(last + 1..self.shop.jobs());
                self.loose.clear();
                self.loose.extend(outside().map(|position| cells[position].job));
                random.shuffle(&mut self.loose);
                outside().zip(&self.loose).for_each(|(position, &job)| cells[position].job = job);
            }
            Neighbourhood::Diversification => {
                (cells[first].job, cells[last].job) = (cells[last].job, cells[first].job)
            }
            Neighbourhood::BetweenFactories => {
                let machines = self
                    .shop
                    .machines_of(random.other_than(self.shop.factory_of[machine], self.shop.factories()));
                cells[chosen].machine = (machines.start + random.below(machines.len())) as u32;
            }
            Neighbourhood::BetweenMachines => {
                let machines = self.shop.machines_of(self.shop.factory_of[machine]);
                cells[chosen].machine =
                    (machines.start + random.other_than(machine - machines.start, machines.len())) as u32;
            }
        }
    }

    /// A random one of the three small moves.
    pub fn mutate(&mut self, cells: &mut [Cell], random: &mut Random) {
        self.change(random.pick(&Neighbourhood::ALL[1..]), cells, random);
    }

    pub fn hand_over_best(&self, run: &mut Run) {
        run.hand_over(&[self.best.makespan], || self.best_schedule());
    }

    pub fn best_schedule(&self) -> Schedule {
        let mut sequences = vec![Vec::new(); self.shop.machines()];
        for cell in &self.best.cells {
            sequences[cell.machine as usize].push(cell.job);
        }
        let schedule = self.shop.schedule(&sequences);
        debug_assert!(schedule.objective == self.best.makespan);
        schedule
    }
}
