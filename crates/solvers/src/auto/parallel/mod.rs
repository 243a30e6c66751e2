//! Parallel machines: every move is priced by its setups alone, in constant time per slot.

pub mod links;

use shoptune_core::budget::Meter;
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_shop::parallel::ParallelShop;
use shoptune_shop::{Job, Schedule, Time};

use super::workspace::{Attempt, Placing, Pressure, Workspace, largest_first, random_place};

/// On a long sequence, a move looks at so many slots.
const WINDOW: usize = 48;
/// The fixed cost of a move, as work.
const MOVE_WORK: usize = 16;

pub struct Machines<'a> {
    shop: &'a ParallelShop,
    sequences: Vec<Vec<Job>>,
    loads: Vec<Time>,
    /// Per job, the machines from the quickest to the slowest.
    preferences: Vec<u16>,
}

impl<'a> Machines<'a> {
    pub fn new(shop: &'a ParallelShop) -> Self {
        let ranking = |job: usize| {
            largest_first(shop.machines(), move |machine| -shop.occupation(job as Job, machine))
                .into_iter()
                .map(|machine| machine as u16)
        };
        Self {
            shop,
            sequences: vec![Vec::new(); shop.machines()],
            loads: vec![0; shop.machines()],
            preferences: (0..shop.jobs()).flat_map(ranking).collect(),
        }
    }

    pub fn sequences(&self) -> &[Vec<Job>] {
        &self.sequences
    }

    pub fn set_sequences(&mut self, sequences: Vec<Vec<Job>>) {
        self.loads =
            sequences.iter().enumerate().map(|(machine, jobs)| self.shop.load(machine, jobs)).collect();
        self.sequences = sequences;
    }

    /// What the job at `position` adds to its machine's load.
    #[inline]
    fn share(&self, machine: usize, position: usize) -> Time {
        let sequence = &self.sequences[machine];
        self.shop.added_load(
            machine,
            sequence[..position].last().copied(),
            sequence[position],
            sequence.get(position + 1).copied(),
        )
    }

    /// The least added load for `job`, and its slot, with the job at `without` taken out.
    #[inline]
    fn cheapest_slot(
        &self,
        machine: usize,
        job: Job,
        without: Option<usize>,
        window: usize,
        run: &mut Run,
    ) -> (Time, usize) {
        let sequence = &self.sequences[machine];
        let count = sequence.len() - usize::from(without.is_some());
        let at = |index: usize| {
            sequence.get(index + usize::from(without.is_some_and(|gone| index >= gone))).copied()
        };
        let first = if count > window { run.random.below(count - window + 1) } else { 0 };
        let (mut before, mut best) = (first.checked_sub(1).and_then(at), (Time::MAX, 0));
        for slot in first..=count.min(first.saturating_add(window)) {
            let after = at(slot);
            best = best.min((self.shop.added_load(machine, before, job, after), slot));
            before = after;
        }
        run.meter.charge(2 * count.min(window) + 2);
        best
    }

    /// Mostly one that is quick for the job.
    fn other_machine(&self, job: Job, home: usize, reach: f32, random: &mut Random) -> usize {
        let machines = self.shop.machines();
        let rank = (super::noise::exponential(random) * reach * machines as f32) as usize % (machines - 1);
        let preferred = self.preferences[job as usize * machines..][..machines]
            .iter()
            .map(|&machine| usize::from(machine));
        preferred.filter(|&machine| machine != home).nth(rank).unwrap_or(home)
    }

    fn between(&mut self, (home, position): (usize, usize), attempt: &Attempt, run: &mut Run) -> bool {
        let (job, pressure) = (self.sequences[home][position], &attempt.pressure);
        let away = self.other_machine(job, home, attempt.reach, &mut run.random);
        let partner = (attempt.swap && !self.sequences[away].is_empty())
            .then(|| run.random.below(self.sequences[away].len()));
        let mut loads = [
            self.loads[home] - self.share(home, position),
            self.loads[away] - partner.map_or(0, |partner| self.share(away, partner)),
        ];
        let limit = pressure.of(self.loads[home])
            + pressure.of(self.loads[away])
            + attempt.tolerance(&mut run.random);
        // Most moves fail on their processing times, before any setup is looked at.
        let returning =
            partner.map_or(0, |partner| self.shop.occupation(self.sequences[away][partner], home));
        if pressure.of(loads[0] + returning) + pressure.of(loads[1] + self.shop.occupation(job, away))
            > limit + 4.0 * attempt.temperature
        {
            return false;
        }
        let (added, slot) = self.cheapest_slot(away, job, partner, WINDOW, run);
        let back = partner.map(|partner| {
            self.cheapest_slot(home, self.sequences[away][partner], Some(position), WINDOW, run)
        });
        loads = [loads[0] + back.map_or(0, |back| back.0), loads[1] + added];
        if pressure.of(loads[0]) + pressure.of(loads[1]) > limit {
            return false;
        }
        self.sequences[home].remove(position);
        if let Some((partner, (_, slot))) = partner.zip(back) {
            let returned = self.sequences[away].remove(partner);
            self.sequences[home].insert(slot, returned);
        }
        self.sequences[away].insert(slot, job);
        (self.loads[home], self.loads[away]) = (loads[0], loads[1]);
        true
    }

    /// Two neighbouring segments change places, which covers moving one job or a block.
    fn within(&mut self, (machine, start): (usize, usize), attempt: &Attempt, run: &mut Run) -> bool {
        let sequence = &self.sequences[machine];
        let other = run.random.below(sequence.len() + 1);
        let length = if attempt.swap { 1 + run.random.below(sequence.len() - start) } else { 1 };
        let mut cuts = [start, start + length, other];
        cuts.sort_unstable();
        let [first, middle, end] = cuts;
        if first == middle || middle == end {
            return false;
        }
        let link = |before: Option<usize>, after: usize| {
            sequence
                .get(after)
                .map_or(0, |&job| self.shop.setups.between(machine, before.map(|index| sequence[index]), job))
        };
        let old =
            link(first.checked_sub(1), first) + link(Some(middle - 1), middle) + link(Some(end - 1), end);
        let load = self.loads[machine] - old
            + link(first.checked_sub(1), middle)
            + link(Some(end - 1), first)
            + link(Some(middle - 1), end);
        let pressure = attempt.pressure.among(self.loads.len());
        if pressure.of(load) - pressure.of(self.loads[machine]) > attempt.tolerance(&mut run.random) {
            return false;
        }
        self.sequences[machine][first..end].rotate_left(middle - first);
        self.loads[machine] = load;
        true
    }
}

impl Workspace for Machines<'_> {
    type Layout = (Vec<Vec<Job>>, Vec<Time>);

    fn save(&self, layout: &mut Self::Layout) {
        layout.0.clone_from(&self.sequences);
        layout.1.clone_from(&self.loads);
    }

    fn load(&mut self, layout: &Self::Layout, _: &mut Meter) {
        self.sequences.clone_from(&layout.0);
        self.loads.clone_from(&layout.1);
    }

    fn schedule(&mut self) -> Schedule {
        self.shop.schedule(&self.sequences)
    }

    fn items(&self) -> usize {
        self.shop.jobs()
    }

    /// What a job takes in a decent solution, which is far less than on an average machine.
    fn unit(&self) -> f32 {
        self.loads.iter().sum::<Time>() as f32 / self.items() as f32
    }

    fn objective(&self) -> Time {
        self.loads.iter().copied().max().unwrap_or(0)
    }

    fn energy(&self, pressure: &Pressure) -> f64 {
        self.loads.iter().map(|&load| f64::from(pressure.among(self.loads.len()).of(load))).sum()
    }

    fn attempt(&mut self, attempt: &Attempt, run: &mut Run) -> bool {
        run.meter.charge(MOVE_WORK);
        let machine = run.random.below(self.sequences.len());
        if self.sequences[machine].is_empty() {
            return false;
        }
        let place = (machine, run.random.below(self.sequences[machine].len()));
        if attempt.between && self.sequences.len() > 1 {
            self.between(place, attempt, run)
        } else {
            self.within(place, attempt, run)
        }
    }
}

impl Placing for Machines<'_> {
    fn unplaced(&self) -> Vec<usize> {
        largest_first(self.items(), |job| {
            self.shop.occupation(job as Job, self.preferences[job * self.loads.len()].into())
        })
    }

    fn remove(&mut self, run: &mut Run) -> usize {
        let (machine, position) = random_place(self.sequences.iter().map(Vec::len), &mut run.random);
        self.loads[machine] -= self.share(machine, position);
        self.sequences[machine].remove(position) as usize
    }

    fn insert_best(&mut self, item: usize, pressure: &Pressure, run: &mut Run) {
        let option = |machine: usize| {
            let (added, slot) = self.cheapest_slot(machine, item as Job, None, usize::MAX, run);
            (
                pressure.of(self.loads[machine] + added) - pressure.of(self.loads[machine]),
                machine,
                slot,
                added,
            )
        };
        let (_, machine, slot, added) =
            (0..self.loads.len()).map(option).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        self.sequences[machine].insert(slot, item as Job);
        self.loads[machine] += added;
    }

    fn append(&mut self, items: &[usize], meter: &mut Meter) {
        meter.charge(items.len() * self.loads.len());
        for job in items.iter().map(|&item| item as Job) {
            let load = |machine: usize| {
                (
                    self.loads[machine]
                        + self.shop.added_load(machine, self.sequences[machine].last().copied(), job, None),
                    machine,
                )
            };
            let (load, machine) = (0..self.loads.len()).map(load).min().unwrap_or_default();
            self.sequences[machine].push(job);
            self.loads[machine] = load;
        }
    }
}
