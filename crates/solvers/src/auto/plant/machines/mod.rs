//! The fine encoding: a sequence per machine. This file chooses what moves; the others carry it out.

mod aims;
mod batches;
mod homing;
mod planned;
mod shifting;
mod targets;
mod trials;

use std::ops::Range;

use shoptune_core::budget::Meter;
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_shop::Time;
use shoptune_shop::plant::{Floor, Gap, Objective, Queues, Relocation, Sequences};

use self::planned::PlannedMove;
use self::shifting::Routing;
use self::targets::Target;
use self::trials::TrialSet;
use super::encoding::{Best, Encoding, MoveKind, RemovedJob, Style, Sweep};
use super::energy::{Energy, Priced};
use crate::auto::repair::HOMING_SHARE;

/// Of the moves of a job, so many take all its stages. The others take those before or after one.
const WHOLE_JOB_SHARE: f64 = 0.6;
/// Of the moves on a critical path, so many take a job and not one operation.
const CRITICAL_JOB_SHARE: f64 = 0.3;
/// Where only the number of late jobs counts, so many moves of a late one put it last.
const GIVING_UP_SHARE: f64 = 0.3;

pub struct Machines<'a> {
    floor: &'a Floor<'a>,
    sequences: Sequences<'a>,
    /// The seats that are not pinned; never empty.
    movable: Vec<usize>,
    /// What the moves of this call are aimed at; all seats if it is empty.
    aimed: Vec<usize>,
    gives_up_on_late_jobs: bool,
    planned: PlannedMove,
    /// Without it, moves are priced one by one.
    trials: Option<TrialSet<'a>>,
    /// Room for carrying out a move of several seats.
    successors: Vec<Option<usize>>,
    /// Per seat; all false between moves.
    is_moving: Vec<bool>,
}

impl<'a> Machines<'a> {
    /// The floor must have a seat that is not pinned.
    pub fn new(floor: &'a Floor<'a>, queues: &Queues) -> Self {
        Self {
            floor,
            sequences: Sequences::new(floor, queues),
            movable: (0..floor.seats.len()).filter(|&seat| floor.seats[seat].pin.is_none()).collect(),
            aimed: Vec::new(),
            gives_up_on_late_jobs: false,
            planned: PlannedMove::default(),
            trials: TrialSet::new(floor),
            successors: Vec::new(),
            is_moving: vec![false; floor.seats.len()],
        }
    }

    pub fn sequences(&self) -> &Sequences<'a> {
        &self.sequences
    }

    fn all_stages(&self) -> Range<usize> {
        self.floor.stages.clone()
    }

    fn own_stage(&self, seat: usize) -> Range<usize> {
        self.floor.seats[seat].stage..self.floor.seats[seat].stage + 1
    }

    fn some_stages(&self, seat: usize, random: &mut Random) -> Range<usize> {
        let (all, own) = (self.all_stages(), self.own_stage(seat));
        match random.unit() {
            draw if draw < WHOLE_JOB_SHARE => all,
            draw if draw < f64::midpoint(WHOLE_JOB_SHARE, 1.0) => all.start..own.end,
            _ => own.start..all.end,
        }
    }

    fn plan(&mut self, kind: MoveKind, style: &Style, random: &mut Random) {
        self.planned.clear();
        let seat = random.pick(if self.aimed.is_empty() { &self.movable } else { &self.aimed });
        match kind {
            MoveKind::Batch => self.move_batch(seat, style, random),
            MoveKind::Late if !self.aimed.is_empty() => self.move_late_job(seat, style, random),
            MoveKind::Critical if !random.chance(CRITICAL_JOB_SHARE) => {
                self.move_job(seat, self.own_stage(seat), None, style, random);
            }
            MoveKind::Machine => self.move_job(seat, self.own_stage(seat), None, style, random),
            _ => self.move_job(seat, self.some_stages(seat, random), None, style, random),
        }
    }

    /// Moves a seat and its job's others at `stages`, to somewhere near where it is or near a `moment`.
    fn move_job(
        &mut self,
        seat: usize,
        stages: Range<usize>,
        moment: Option<Time>,
        style: &Style,
        random: &mut Random,
    ) {
        let target = self.target(seat, stages == self.all_stages(), moment, style, random);
        match target.anchor {
            Some(other) if random.chance(style.swaps) => self.swap_jobs(seat, other, stages, random),
            // One seat of several can change its machine alone.
            _ if stages.len() == 1
                && self.stays_in_factory(seat, target)
                && self.moves_alone(seat, random) =>
            {
                self.planned.relocations.push(Relocation { seat, gap: target.gap });
            }
            _ => self.plan_shift(seat, target, stages, Routing::draw(style, random), random),
        }
    }

    fn stays_in_factory(&self, seat: usize, target: Target) -> bool {
        self.factory_of(seat) == self.floor.machines[target.gap.machine].factory
    }

    fn moves_alone(&self, seat: usize, random: &mut Random) -> bool {
        self.floor.seats[seat].size == 1 || random.chance(0.5)
    }

    fn factory_of(&self, seat: usize) -> usize {
        self.floor.machines[self.sequences.seat(seat).machine()].factory
    }

    /// Moves a job to about where it would be on time.
    fn move_late_job(&mut self, seat: usize, style: &Style, random: &mut Random) {
        let job = self.floor.seats[seat].job;
        if self.gives_up_on_late_jobs && random.chance(GIVING_UP_SHARE) {
            return self.put_last(job);
        }
        let own = &self.floor.jobs[job];
        let lateness = (self.sequences.seat(own.seats.end - 1).end + own.tail).saturating_sub(own.due).max(0);
        let earlier_by = (1.5 * random.unit() * lateness as f64) as Time;
        let moment = (self.sequences.seat(seat).start() - earlier_by).max(own.ready);
        self.move_job(seat, self.all_stages(), Some(moment), style, random);
    }

    fn put_last(&mut self, job: usize) {
        for seat in self.floor.jobs[job].seats.clone().filter(|&seat| self.floor.seats[seat].pin.is_none()) {
            let machine = self.sequences.seat(seat).machine();
            let gap = Gap { machine, position: self.sequences.len_of(machine) };
            self.planned.relocations.push(Relocation { seat, gap });
        }
    }

    fn first_movable(&self, job: usize) -> usize {
        let seats = self.floor.jobs[job].seats.clone();
        seats.clone().find(|&seat| self.floor.seats[seat].pin.is_none()).unwrap_or(seats.start)
    }
}

impl Encoding for Machines<'_> {
    type Saved = Queues;

    fn save(&self, saved: &mut Queues) {
        saved.clone_from(self.sequences.queues());
    }

    fn queues(&mut self) -> Queues {
        self.sequences.queues().clone()
    }

    fn load(&mut self, saved: &Queues, meter: &mut Meter) {
        self.sequences.load(saved);
        meter.charge(self.floor.seats.len());
    }

    fn aim(&mut self, kind: MoveKind, energy: &Energy, random: &mut Random) {
        self.aimed.clear();
        self.gives_up_on_late_jobs = energy.focus == Objective::LateJobs;
        match kind {
            MoveKind::Late => self.aim_at_late_jobs(),
            MoveKind::Critical => self.aim_at_critical_path(energy.focus, random),
            MoveKind::Job | MoveKind::Batch | MoveKind::Machine => {}
        }
    }

    fn sweep_at_once(&mut self, sweep: &Sweep, best: &mut Best<Queues>, run: &mut Run) -> Option<Priced> {
        let mut set = self.trials.take()?;
        let priced = self.sweep_in_lanes(&mut set, sweep, best, run);
        self.trials = Some(set);
        Some(priced)
    }

    fn propose(&mut self, kind: MoveKind, style: &Style, random: &mut Random) -> bool {
        if !self.floor.homes.is_empty() && random.chance(HOMING_SHARE) && self.send_home(random) {
            return true;
        }
        self.plan(kind, style, random);
        self.carry_out();
        self.sequences.is_edited()
    }

    fn price(&mut self, energy: &Energy, _tolerance: f64, meter: &mut Meter) -> Option<Priced> {
        let tally = self.sequences.price();
        meter.charge(self.sequences.take_work());
        Some(energy.price(&tally?, self.sequences.machine_ends()))
    }

    fn keep(&mut self) {
        self.sequences.keep();
    }

    fn undo(&mut self) {
        self.sequences.undo();
    }

    fn take_out(&mut self, near: Option<RemovedJob>, style: &Style, random: &mut Random) -> RemovedJob {
        let neighbour = near.and_then(|other| {
            self.target(self.first_movable(other.job), true, Some(other.home), style, random).anchor
        });
        let seat = neighbour.filter(|&seat| !self.sequences.seat(seat).pinned);
        let job = self.floor.seats[seat.unwrap_or_else(|| random.pick(&self.movable))].job;
        let home = self.sequences.seat(self.first_movable(job)).start();
        self.planned.clear();
        self.put_last(job);
        self.carry_out();
        RemovedJob { job, home }
    }

    fn put_back(&mut self, removed: RemovedJob, style: &Style, random: &mut Random) {
        let style = Style { swaps: 0.0, ..*style };
        self.planned.clear();
        self.move_job(self.first_movable(removed.job), self.all_stages(), Some(removed.home), &style, random);
        self.carry_out();
    }
}
