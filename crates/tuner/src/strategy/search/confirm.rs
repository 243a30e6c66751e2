//! The final race. The model ranks the finalists with their new runs taken in, and tests can overrule it.

use super::hazards::Hazards;
use super::model::{Group, Model};
use crate::strategy::batch::{Batch, Stand};
use crate::strategy::elimination::Evidence;
use crate::strategy::interface::{Cell, Decision};
use crate::strategy::{Candidate, Feasibility, Ledger, exact};

/// A finalist that cannot have this many runs is not worth its place.
pub const FEWEST_RUNS: usize = 3;
/// With fewer runs in the budget than this per instance, hardly a candidate meets all instances.
const RUNS_PER_INSTANCE_TO_CLOSE: usize = 6;

/// The runs that are kept so that the winner can meet every instance. Where costs are exact, that settles whether it
/// beats the earlier leaders, which have met them all. Under constraints, it shows that it keeps to them.
pub fn closing_runs(ledger: &Ledger) -> usize {
    let instances = ledger.pairs.case_count();
    let is_affordable = instances * RUNS_PER_INSTANCE_TO_CLOSE <= ledger.planned();
    let is_wanted = exact::are_costs_exact(ledger) || !ledger.rules.criterion.constraints.is_empty();
    if is_wanted && is_affordable { instances } else { 0 }
}

pub struct FinalRace {
    /// Best first.
    live: Vec<Candidate>,
    next_pair: usize,
    /// The finalists on the instances that are known hazards, or nearest to a limit.
    trial: Batch,
    /// The runs of each stage. A stage halves the field, and the last leaves one finalist.
    stages: Vec<Batch>,
    /// The stage that is running, if it has yet to be judged.
    running: Option<Running>,
    /// The winner on every instance, once the stages are over.
    closing: Option<Batch>,
}

#[derive(Clone, Copy)]
struct Running {
    is_last: bool,
}

impl FinalRace {
    pub fn new(
        ledger: &mut Ledger,
        mut finalists: Vec<Candidate>,
        unseen_pair: usize,
        trial_pairs: Vec<usize>,
    ) -> Self {
        let (left, closing) = (ledger.remaining(), closing_runs(ledger));
        finalists.truncate(
            (left.saturating_sub(closing) / FEWEST_RUNS.max(ledger.pairs.block))
                .max(usize::from((1..=left).contains(&closing))),
        );
        ledger.record_round(0, finalists.len(), 0, 0);
        Self {
            trial: Batch::by_pair(finalists.clone(), trial_pairs),
            live: finalists,
            next_pair: if ledger.pairs.deterministic { 0 } else { unseen_pair },
            stages: Vec::new(),
            running: None,
            closing: None,
        }
    }

    pub fn next_pair(&self) -> usize {
        self.next_pair
    }

    /// The winner's runs on every instance, if constraints were checked by them.
    pub fn closing_groups(&self, ledger: &Ledger) -> Vec<Group> {
        let closing = self.closing.iter().filter(|_| !ledger.rules.criterion.constraints.is_empty());
        let groups = |batch: &Batch| {
            let on_pair = |pair: usize| Group { pairs: vec![pair], members: batch.field.clone() };
            batch.complete_pairs(ledger).into_iter().map(on_pair).collect::<Vec<_>>()
        };
        closing.flat_map(groups).collect()
    }

    /// Whether every finalist has turned out to fail somewhere.
    pub fn has_lost_all(&self) -> bool {
        self.live.is_empty() && !self.trial.field.is_empty()
    }

    /// The winner, if it has won any stage.
    pub fn winner(&self) -> Option<Candidate> {
        self.live.first().copied().filter(|_| !self.stages.is_empty())
    }

    pub fn ask(&mut self, ledger: &mut Ledger, model: &mut Model, hazards: &mut Hazards) -> Decision {
        let trial = self.trial.stand(ledger);
        let trial_is_open = matches!(trial, Stand::Open);
        if let Some(next) = trial.into_decision() {
            return next;
        }
        loop {
            if self.running.is_none() && (self.closing.is_some() || !self.start_stage(ledger)) {
                return self.close(ledger);
            }
            let (Some(Running { is_last }), Some(stage)) = (self.running, self.stages.last_mut()) else {
                return Decision::Done;
            };
            match stage.stand(ledger) {
                Stand::Due(cell) => return Decision::Run(cell),
                Stand::Unscored(cells) => return Decision::Score(cells),
                Stand::Complete if !trial_is_open => self.judge(ledger, model, hazards),
                Stand::Open if ledger.rules.is_eager() && !is_last => {
                    // A worker is free. With half the rows in, they decide; with fewer, all stay for the next stage.
                    if 2 * stage.complete_pairs(ledger).len() >= stage.pairs.len() {
                        self.judge(ledger, model, hazards);
                    } else if !self.start_stage(ledger) {
                        return Decision::Wait;
                    }
                }
                Stand::Open | Stand::Complete => return Decision::Wait,
            }
        }
    }

    fn close(&mut self, ledger: &Ledger) -> Decision {
        let winner = self.live.iter().copied().take(1).collect();
        match self
            .closing
            .get_or_insert_with(|| Batch::by_pair(winner, 0..closing_runs(ledger)))
            .stand(ledger)
        {
            Stand::Complete => Decision::Done,
            stand => stand.into_decision().unwrap_or(Decision::Wait),
        }
    }

    /// Returns whether there is a field and a budget for one.
    fn start_stage(&mut self, ledger: &Ledger) -> bool {
        let field = self.live.len();
        if field < 2 {
            return false;
        }
        // The last stage takes up to four finalists.
        let stages_left = (field.next_power_of_two().trailing_zeros() as usize - 1).max(1);
        let left = ledger.remaining().saturating_sub(closing_runs(ledger).saturating_sub(self.next_pair));
        let share = if self.running.is_some() { left } else { left / stages_left };
        let block = ledger.pairs.block;
        let steps = ((share / field / block).max(1) * block).min(ledger.pairs.limit() - self.next_pair);
        if steps == 0 || steps * field > left {
            return false;
        }
        let is_exhaustive = self.next_pair + steps == ledger.pairs.limit();
        self.running = Some(Running { is_last: stages_left == 1 || self.running.is_some() || is_exhaustive });
        self.stages.push(Batch::in_drawn_order(self.live.clone(), self.next_pair..self.next_pair + steps));
        self.next_pair += steps;
        true
    }

    /// Judges the running stage on the rows that are complete, and leaves one finalist.
    pub fn cut_short(&mut self, ledger: &mut Ledger, model: &mut Model, hazards: &mut Hazards) {
        if self.running.is_some() {
            self.running = Some(Running { is_last: true });
            self.judge(ledger, model, hazards);
        }
    }

    fn judge(&mut self, ledger: &mut Ledger, model: &mut Model, hazards: &mut Hazards) {
        let (rules, field) = (ledger.rules, self.live.len());
        let is_last = self.running.take().is_none_or(|running| running.is_last);
        let group =
            |stage: &Batch| Group { pairs: stage.complete_pairs(ledger), members: stage.field.clone() };
        let groups: Vec<Group> = self.stages.iter().map(group).collect();
        let pairs: Vec<usize> = groups.iter().flat_map(|group| group.pairs.iter().copied()).collect();
        model.set_final_groups(groups);
        model.refit(ledger);
        hazards.update(ledger, model);
        self.live.retain(|&candidate| {
            !ledger.is_rejected(candidate) && !hazards.threaten(ledger.space, ledger.configuration(candidate))
        });
        let evidence = Evidence::on_pairs(
            ledger.ranking_table(&self.live, pairs.iter().copied()),
            ledger,
            pairs.iter().copied(),
        );
        let worse = if pairs.len() >= rules.first_test {
            evidence.worse(1.0 - rules.confidence)
        } else {
            vec![false; self.live.len()]
        };
        let scores = if pairs.len() == ledger.pairs.limit() {
            // Every instance of a deterministic target has run: there is nothing left to predict.
            evidence.totals().to_vec()
        } else {
            model.means(ledger.space, self.live.iter().map(|&candidate| ledger.configuration(candidate)))
        };
        let mut passed: Vec<usize> = (0..self.live.len()).filter(|&column| !worse[column]).collect();
        passed.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
        // To the model a penalty is merely the worst of its group, which many slightly cheaper runs would outweigh.
        passed.sort_by_cached_key(|&column| {
            let costs =
                pairs.iter().filter_map(|&pair| ledger.cost(Cell { candidate: self.live[column], pair }));
            costs.filter(|&cost| model.penalties.include(cost)).count()
        });
        let feasibility = Feasibility::of(ledger);
        passed.sort_by_key(|&column| feasibility.is_broken_by(self.live[column]));
        let kept = if is_last { 1 } else { field.div_ceil(2) };
        self.live = passed.iter().take(kept).map(|&column| self.live[column]).collect();
        ledger.record_round(
            pairs.len(),
            self.live.len(),
            field - passed.len(),
            passed.len() - self.live.len(),
        );
        if let Some(&leader) = self.live.first() {
            // The study is nearly over, so it is not stopped for want of a better leader.
            ledger.lead_with(leader, true);
        }
    }
}
