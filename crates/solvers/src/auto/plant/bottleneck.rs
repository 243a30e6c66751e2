//! The coarse encoding: a sequence per machine at the busiest stage alone. The jobs pass the other stages in the
//! order of their times there, and take the best machine that they find.
//!
//! A move is first priced at that stage alone, as if the others never kept a job waiting. That takes a small part
//! of the time, and most moves are too bad to need more.

use shoptune_core::budget::Meter;
use shoptune_core::random::Random;
use shoptune_shop::Time;
use shoptune_shop::plant::{Floor, Habits, Queues, Route, Sequences};

use super::encoding::{Encoding, MoveKind, RemovedJob, Style};
use super::energy::{Energy, Priced};
use super::listing::Listing;
use super::machines::Machines;
use super::settings::Settings;

/// A job's place in the list is a moment in its operation, in so many parts of its time.
const PARTS: Time = 16;

/// The stages by how long their machines are busy in a schedule, the busiest first. Stages with nothing to move are left out.
pub fn busiest_stages(sequences: &Sequences) -> Vec<usize> {
    let (floor, layout) = (sequences.floor, &sequences.floor.shop.layout);
    let mut loads = vec![None; layout.stages];
    for (seat, own) in floor.seats.iter().enumerate().filter(|(_, seat)| seat.pin.is_none()) {
        // Changeovers count half, since a stage with time to spare makes more than it would have to.
        *loads[own.stage].get_or_insert(0) += sequences.seat(seat).time + sequences.seat(seat).changeover / 2;
    }
    let mut stages: Vec<usize> = (0..layout.stages).filter(|&stage| loads[stage].is_some()).collect();
    stages.sort_by_cached_key(|&stage| {
        loads[stage].map(|load: Time| -load / layout.at_stage(stage).count() as Time)
    });
    stages
}

/// Per stage, the shortest processing time per machine, as a share of the highest.
pub fn loads(floor: &Floor) -> Vec<f64> {
    let layout = &floor.shop.layout;
    let mut loads = vec![0.0; layout.stages];
    for (seat, own) in floor.seats.iter().enumerate().filter(|(_, seat)| seat.pin.is_none()) {
        loads[own.stage] += floor.shortest_time(seat) as f64;
    }
    for (stage, load) in loads.iter_mut().enumerate() {
        *load /= layout.at_stage(stage).count().max(1) as f64;
    }
    let highest = loads.iter().copied().fold(0.0, f64::max);
    loads.into_iter().map(|load| if highest > 0.0 { load / highest } else { 1.0 }).collect()
}

/// The second highest of the [`loads`], or 1 without two.
pub fn second_load(floor: &Floor) -> f64 {
    let mut loads = loads(floor);
    loads.sort_by(f64::total_cmp);
    loads.iter().rev().nth(1).copied().unwrap_or(1.0)
}

/// What a schedule of the whole plant has at the stage of `alone`, in the seats of that floor.
pub fn queues_at(alone: &Floor, whole: &Sequences) -> Queues {
    let (floor, stage) = (whole.floor, alone.stages.start);
    let own_seat = |&seat: &u32| {
        let job = floor.seats[seat as usize].job;
        (alone.jobs[job].seats.start + seat as usize - floor.seats_at(job, stage).start) as u32
    };
    let mut queues = vec![Vec::new(); floor.machines.len()];
    for machine in floor.shop.layout.at_stage(stage) {
        queues[machine] = whole.queues()[machine].iter().map(own_seat).collect();
    }
    queues
}

/// A job that skips the stage or has done it. It has a moment of its own, which places it in the list.
#[derive(Clone, Copy)]
struct Passer {
    job: usize,
    factory: usize,
    moment: Time,
}

#[derive(Clone, Default)]
pub struct Saved {
    queues: Queues,
    passers: Vec<Passer>,
    habits: Vec<Habits>,
}

#[derive(Clone, Copy)]
enum Member {
    /// The lead of an operation at the stage.
    Lead(u32),
    Passer(u32),
}

#[derive(Clone, Copy)]
struct Listed {
    moment: Time,
    member: Member,
}

pub struct Bottleneck<'a> {
    floor: &'a Floor<'a>,
    /// The stage alone.
    alone: &'a Floor<'a>,
    machines: Machines<'a>,
    passers: Vec<Passer>,
    /// The passer that the proposal has changed, as it was.
    former_passer: Option<(usize, Passer)>,
    /// Sorted as last priced, and so nearly sorted for the next time.
    list: Vec<Listed>,
    listing: Listing<'a>,
    /// Per job, without the proposal.
    habits: Vec<Habits>,
    /// How many [`PARTS`] before its end an operation counts: earlier stages are to follow the starts, and later
    /// ones the ends.
    parts_before_end: Time,
    trust: f64,
    /// The energy of the stage alone, without the proposal and with it.
    kept_alone: f64,
    tried_alone: f64,
}

impl<'a> Bottleneck<'a> {
    /// `alone` is the floor [at one stage](Floor::at_stage), which must have a seat that is not pinned, and
    /// `queues` are its sequences. The jobs that do not come there keep their times in `start`.
    pub fn new(alone: &'a Floor<'a>, queues: &Queues, start: &Sequences<'a>, settings: &Settings) -> Self {
        let (floor, stage) = (start.floor, alone.stages.start);
        let stages = floor.shop.layout.stages as Time;
        let passer = |job: usize| {
            let later = floor.leads(job).find(|&lead| floor.seats[lead].stage > stage);
            let last = start.seat(floor.jobs[job].seats.end - 1);
            let moment = later.map_or(last.end, |lead| start.seat(lead).start());
            Passer { job, factory: floor.machines[last.machine()].factory, moment }
        };
        let passers: Vec<Passer> =
            floor.open_jobs().filter(|&job| alone.jobs[job].seats.is_empty()).map(passer).collect();
        let leads = alone.open_jobs().map(|job| Member::Lead(alone.jobs[job].seats.start as u32));
        let members = leads.chain((0..passers.len() as u32).map(Member::Passer));
        Self {
            floor,
            alone,
            machines: Machines::new(alone, queues),
            passers,
            former_passer: None,
            list: members.map(|member| Listed { moment: 0, member }).collect(),
            listing: Listing::new(floor, settings.aversions(floor)),
            habits: vec![Habits::default(); floor.jobs.len()],
            parts_before_end: PARTS * stage as Time / (stages - 1).max(1),
            trust: settings.trust,
            kept_alone: 0.0,
            tried_alone: 0.0,
        }
    }

    /// Lists the jobs by their moments and prices that. Returns the work done.
    fn price_list(&mut self) -> usize {
        let (sequences, passers) = (self.machines.sequences(), &self.passers);
        for listed in &mut self.list {
            listed.moment = match listed.member {
                Member::Lead(lead) => {
                    let placed = sequences.seat(lead as usize);
                    placed.end - placed.time * self.parts_before_end / PARTS
                }
                Member::Passer(index) => passers[index as usize].moment,
            };
        }
        sort_nearly_sorted(&mut self.list);
        let route = |listed: &Listed| match listed.member {
            Member::Lead(lead) => {
                let placed = sequences.seat(lead as usize);
                let machine = (self.alone.seats[lead as usize].size == 1).then_some(placed.machine());
                Route::new(placed.job(), self.floor.machines[placed.machine()].factory, machine)
            }
            Member::Passer(index) => {
                Route::new(passers[index as usize].job, passers[index as usize].factory, None)
            }
        };
        let with_habits = |mut route: Route| {
            route.habits = self.habits[route.job()];
            route
        };
        self.listing.price(self.list.iter().map(route).map(with_habits))
    }

    /// The jobs as listed, each bound to its machine at the stage.
    pub fn routes(&mut self) -> Vec<Route> {
        self.price_list();
        self.listing.keep();
        self.listing.routes().to_vec()
    }

    fn move_passer(&mut self, index: usize, style: &Style, random: &mut Random) {
        let passer = &mut self.passers[index];
        self.former_passer = Some((index, *passer));
        let places = style.distance(self.list.len(), random) as f64 * (2.0 * random.unit() - 1.0);
        let last_end = self.machines.sequences().tally().last_end + self.floor.mean_time as Time;
        passer.moment = (passer.moment + (places * self.floor.mean_time) as Time).clamp(0, last_end);
        let factory = random.below(self.floor.shop.layout.factories());
        if random.chance(style.between) && self.floor.allows(passer.job, factory) {
            passer.factory = factory;
        }
    }
}

/// By moment, and then by member, so that the result does not depend on the order before.
fn sort_nearly_sorted(list: &mut [Listed]) {
    let key = |listed: &Listed| match listed.member {
        Member::Lead(lead) => (listed.moment, lead),
        Member::Passer(index) => (listed.moment, u32::MAX - index),
    };
    for unsorted in 1..list.len() {
        let (listed, mut position) = (list[unsorted], unsorted);
        while position > 0 && key(&list[position - 1]) > key(&listed) {
            list[position] = list[position - 1];
            position -= 1;
        }
        list[position] = listed;
    }
}

impl Encoding for Bottleneck<'_> {
    type Saved = Saved;

    fn save(&self, saved: &mut Saved) {
        self.machines.save(&mut saved.queues);
        saved.passers.clone_from(&self.passers);
        saved.habits.clone_from(&self.habits);
    }

    fn load(&mut self, saved: &Saved, meter: &mut Meter) {
        self.machines.load(&saved.queues, meter);
        self.passers.clone_from(&saved.passers);
        self.habits.clone_from(&saved.habits);
    }

    fn queues(&mut self) -> Queues {
        self.price_list();
        self.listing.keep();
        self.listing.queues()
    }

    fn aim(&mut self, kind: MoveKind, energy: &Energy, random: &mut Random) {
        self.machines.aim(kind, energy, random);
    }

    fn propose(&mut self, kind: MoveKind, style: &Style, random: &mut Random) -> bool {
        let index = random.below(self.list.len());
        if kind == MoveKind::Job && index < self.passers.len() {
            self.move_passer(index, style, random);
            return true;
        }
        self.machines.propose(kind, style, random)
    }

    fn price(&mut self, energy: &Energy, tolerance: f64, meter: &mut Meter) -> Option<Priced> {
        self.tried_alone = self.machines.price(energy, tolerance, meter)?.energy;
        if self.trust * (self.tried_alone - self.kept_alone) > tolerance {
            return None;
        }
        meter.charge(self.price_list());
        Some(self.listing.priced(energy))
    }

    fn keep(&mut self) {
        self.machines.keep();
        self.listing.keep();
        for route in self.listing.routes() {
            self.habits[route.job()] = route.habits;
        }
        self.kept_alone = self.tried_alone;
        self.former_passer = None;
    }

    fn undo(&mut self) {
        self.machines.undo();
        if let Some((index, passer)) = self.former_passer.take() {
            self.passers[index] = passer;
        }
    }

    fn take_out(&mut self, near: Option<RemovedJob>, style: &Style, random: &mut Random) -> RemovedJob {
        self.machines.take_out(near, style, random)
    }

    fn put_back(&mut self, removed: RemovedJob, style: &Style, random: &mut Random) {
        self.machines.put_back(removed, style, random);
    }
}
