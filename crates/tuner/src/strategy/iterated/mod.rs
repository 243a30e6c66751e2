//! Elitist iterated racing (López-Ibáñez et al. 2016), with irace's formulas for sizes and budgets.

mod elite_race;
mod sampling;
mod sizes;
mod vetting;

use shoptune_core::error::Result;
use shoptune_core::random::Random;

use self::elite_race::{EliteRace, Progress, Terms};
use self::sampling::Sampler;
pub use self::sizes::IteratedRules;
use self::sizes::{Sizes, plan_race};
use self::vetting::Vetting;
use super::batch::unasked;
use super::interface::{Cell, Choice, Decision, Strategy};
use super::provisional::{Provisional, fallback_ranking, rejecting_pairs};
use super::{Candidate, Ledger, dedup_in_order};

pub(super) struct IteratedRace<'a> {
    sizes: Sizes,
    sampler: Sampler<'a>,
    random: Random,
    /// The iterations begun.
    iteration: usize,
    /// Best first.
    elites: Vec<Candidate>,
    /// The elites of all iterations, the latest first.
    past_elites: Vec<Candidate>,
    /// The pairs that any race has used.
    seen: usize,
    race: Option<EliteRace>,
    stage: Stage,
    vetting: Option<Vetting>,
    /// How many runs had been asked for when the last race began.
    race_began: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Iterating,
    /// What is left goes to a race of the elites of all iterations.
    Selecting,
    Done,
}

impl<'a> IteratedRace<'a> {
    pub fn new(ledger: &Ledger<'a>, random: Random) -> Self {
        let options = &ledger.rules.iterated;
        let mut sizes = Sizes::new(ledger.rules, ledger.space.tunable().len(), ledger.pairs.block);
        // irace refuses a small budget; fewer iterations make the best of it.
        while sizes.iterations > 1 && sizes.least_budget(options.elitist) > ledger.planned() {
            sizes.iterations -= 1;
        }
        let mut race = Self {
            sizes,
            sampler: Sampler::new(ledger.space, options),
            random,
            iteration: 0,
            elites: Vec::new(),
            past_elites: Vec::new(),
            seen: 0,
            race: None,
            stage: Stage::Iterating,
            vetting: None,
            race_began: 0,
        };
        race.take_over(ledger);
        race
    }

    /// Earlier epochs' runs stand for the iterations that their share of the budget would have paid for.
    /// Fewer than one iteration's only give the first race its candidates.
    fn take_over(&mut self, ledger: &Ledger) {
        let planned = self.sizes.iterations;
        let covered = planned * ledger.used() / ledger.planned().max(1);
        if covered == 0 {
            return;
        }
        let mut elites: Vec<Candidate> =
            ledger.leader().into_iter().chain(fallback_ranking(ledger)).collect();
        dedup_in_order(&mut elites);
        elites.retain(|&elite| !ledger.is_rejected(elite));
        elites.truncate(self.sizes.survivors);
        let pairs_of = |&candidate: &Candidate| {
            (0..ledger.pairs.limit()).take_while(|&pair| ledger.is_asked(Cell { candidate, pair })).count()
        };
        // Newcomers must catch up on all these pairs, so one elite's long record must not set their number.
        self.seen = elites.iter().map(pairs_of).min().unwrap_or(0);
        self.iteration = covered.min(planned - 1).max(1);
        let count = (ledger.planned() / planned / self.sizes.mu).max(2);
        self.sampler.catch_up(ledger, &elites, count, self.iteration, planned.max(2));
        self.past_elites.clone_from(&elites);
        self.elites = elites;
    }

    /// `None` if the budget is too small for another iteration.
    fn next_iteration(&mut self, ledger: &mut Ledger) -> Result<Option<EliteRace>> {
        let (options, iteration) = (&ledger.rules.iterated, self.iteration + 1);
        if options.iterations.is_some_and(|last| iteration > last) {
            return Ok(None);
        }
        self.sizes.iterations = self.sizes.iterations.max(iteration);
        let share = ledger.remaining() / (self.sizes.iterations - iteration + 1);
        let budget = options.runs_per_iteration.unwrap_or(share).min(ledger.remaining());
        let Some(size) = plan_race(&mut self.sizes, options, budget, iteration, self.elites.len(), self.seen)
        else {
            return Ok(None);
        };
        let mut field = if self.elites.is_empty() {
            // Before the first race, or after one whose whole field was rejected.
            let known =
                fallback_ranking(ledger).into_iter().take(if iteration == 1 { size } else { size / 2 });
            let mut first: Vec<Candidate> = ledger.initial.iter().copied().chain(known).collect();
            dedup_in_order(&mut first);
            first.retain(|&candidate| !ledger.is_rejected(candidate));
            self.sampler.first_field(ledger, &first, size, &mut self.random)?
        } else {
            let (count, progress) = (size - self.elites.len(), (iteration, self.sizes.iterations));
            [
                self.elites.clone(),
                self.sampler.children(ledger, &self.elites, count, progress, &mut self.random),
            ]
            .concat()
        };
        dedup_in_order(&mut field);
        self.iteration = iteration;
        let terms = Terms {
            sizes: self.sizes,
            budget,
            elites: if options.elitist { self.elites.len() } else { 0 },
            fruitless_limit: options.fruitless_limit,
            may_hand_over: true,
        };
        Ok(Some(EliteRace::new(ledger, terms, field, self.seen, &mut self.random)))
    }

    /// A race of as many past elites as can catch up with the rest.
    fn selection(&mut self, ledger: &mut Ledger) -> Option<EliteRace> {
        let options = &ledger.rules.iterated;
        if !options.post_selection || !options.elitist || ledger.spending.allowance.reported_time.is_some() {
            return None;
        }
        let (mut field, mut left) = (self.past_elites.clone(), ledger.remaining());
        dedup_in_order(&mut field);
        field.retain(|&elite| unasked(ledger, &[elite], rejecting_pairs(ledger)) == 0);
        field.retain(|&elite| {
            let need = unasked(ledger, &[elite], 0..self.seen) + self.sizes.each_test;
            let is_affordable = need <= left && !ledger.is_rejected(elite);
            left -= if is_affordable { need } else { 0 };
            is_affordable
        });
        let terms = Terms {
            sizes: Sizes { survivors: 1, new_instances: 0, first_test: self.seen.max(1), ..self.sizes },
            budget: ledger.remaining(),
            elites: field.len(),
            fruitless_limit: 0,
            may_hand_over: false,
        };
        (field.len() > 1).then(|| EliteRace::new(ledger, terms, field, self.seen, &mut self.random))
    }

    /// Whether the best elite has yet to pass a pair that rejected others.
    fn needs_vetting(&self, ledger: &Ledger) -> bool {
        let pairs = rejecting_pairs(ledger);
        let has_passed = |&candidate: &Candidate| {
            !ledger.is_rejected(candidate)
                && pairs.iter().all(|&pair| ledger.status(Cell { candidate, pair }).is_some())
        };
        !pairs.is_empty() && !self.elites.first().is_some_and(has_passed)
    }

    fn start_race(&mut self, ledger: &mut Ledger) -> Result<()> {
        self.race_began = ledger.used();
        if self.stage == Stage::Iterating {
            self.race = self.next_iteration(ledger)?;
            if self.race.is_none() {
                self.stage = Stage::Selecting;
            }
        }
        if self.stage == Stage::Selecting {
            self.race = self.selection(ledger);
            if self.race.is_none() {
                self.stage = Stage::Done;
            }
        }
        Ok(())
    }

    fn end_race(&mut self, ledger: &mut Ledger, elites: Vec<Candidate>) {
        self.seen = self.seen.max(self.race.take().map_or(0, |race| race.pairs_seen()));
        self.past_elites.splice(..0, elites.iter().copied());
        self.elites = elites;
        if let Some(&leader) = self.elites.first() {
            ledger.lead(leader);
        }
        if self.needs_vetting(ledger) {
            let mut ranking =
                [self.elites.clone(), Provisional::of_all(ledger).cautious_ranking(ledger)].concat();
            dedup_in_order(&mut ranking);
            self.vetting = Some(Vetting::new(ranking));
        }
        self.stage = match self.stage {
            // A race that needed no run means that the space is used up, unless earlier epochs had made its runs.
            Stage::Iterating if ledger.used() > self.race_began || self.iteration == 1 => Stage::Iterating,
            Stage::Iterating => Stage::Selecting,
            Stage::Selecting | Stage::Done => Stage::Done,
        };
    }
}

impl Strategy for IteratedRace<'_> {
    fn ask(&mut self, ledger: &mut Ledger) -> Result<Decision> {
        loop {
            if let Some(next) = self.vetting.as_mut().and_then(|vetting| vetting.ask(ledger)) {
                return Ok(next);
            }
            if let Some(vetted) = self.vetting.take().and_then(|vetting| vetting.best()) {
                self.elites.retain(|&elite| !ledger.is_rejected(elite) && elite != vetted);
                self.elites.insert(0, vetted);
                ledger.lead(vetted);
            }
            if self.race.is_none() {
                self.start_race(ledger)?;
            }
            match self.race.as_mut().map(|race| race.ask(ledger)) {
                Some(Progress::Going(next)) => return Ok(next),
                Some(Progress::Over(elites)) => self.end_race(ledger, elites),
                None => {
                    // The last race may have handed over before its elites' slowest runs had ended.
                    let is_open = |cell| ledger.is_asked(cell) && ledger.status(cell).is_none();
                    let waits =
                        |&candidate: &Candidate| (0..self.seen).any(|pair| is_open(Cell { candidate, pair }));
                    return Ok(if self.elites.iter().any(waits) { Decision::Wait } else { Decision::Done });
                }
            }
        }
    }

    fn conclude(&mut self, ledger: &mut Ledger) -> Option<Choice> {
        let ranking = match &self.race {
            Some(race) => race.provisional_ranking(ledger),
            None if ledger.rules.is_eager() && self.elites.len() > 1 => {
                let pairs = ledger.cells().last().map_or(0, |cell| cell.pair + 1);
                Provisional::of(ledger, &self.elites, 0..pairs).cautious_ranking(ledger)
            }
            None => self.elites.clone(),
        };
        let vetted = self.vetting.as_ref().and_then(Vetting::best);
        let winner = vetted
            .into_iter()
            .chain(ranking)
            .chain(self.elites.iter().copied())
            .find(|&elite| !ledger.is_rejected(elite))?;
        Some(Choice::of(winner, self.stage != Stage::Iterating || self.iteration >= self.sizes.iterations))
    }
}
