//! LBC's three searches within factories: block, machine-based and weight-based (sections 4.3.2.1 to 4.3.2.3).

use shoptune_core::chain::Solution;
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_shop::Job;
use shoptune_shop::hybrid::{Decoder, HybridShop};

use super::Settings;
use super::weights::Weights;
use crate::job_orders::JobOrders;

/// Blocks have two to four jobs (section 4.3.2.1).
const LONGEST_BLOCK: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Search {
    Block,
    MachineBased,
    WeightBased,
}

/// How a job's weights lie against each stage's mean.
#[derive(Clone, Copy, Default)]
struct Pattern {
    starts_heavy: bool,
    /// Heavy and light take turns over all stages.
    alternates: bool,
}

pub struct LocalSearch {
    block_iterations: usize,
    machine_iterations: usize,
    weight_iterations: usize,
    input: JobOrders,
    result: JobOrders,
    trial: Vec<Job>,
    rows: Vec<Job>,
    sublist: Vec<Job>,
    placed: Vec<bool>,
    /// Per job.
    patterns: Vec<Pattern>,
    heavy: Vec<Job>,
    light: Vec<Job>,
}

impl LocalSearch {
    pub(super) fn new(shop: &HybridShop, settings: &Settings) -> Self {
        Self {
            block_iterations: settings.lbc_block_iterations.unwrap_or_default() * shop.factories(),
            machine_iterations: settings.lbc_machine_iterations.unwrap_or_default(),
            weight_iterations: settings.lbc_weight_iterations.unwrap_or_default(),
            input: JobOrders::empty(0),
            result: JobOrders::empty(0),
            trial: Vec::new(),
            rows: Vec::new(),
            sublist: Vec::new(),
            placed: vec![false; shop.jobs],
            patterns: vec![Pattern::default(); shop.jobs],
            heavy: Vec::new(),
            light: Vec::new(),
        }
    }

    /// Runs each search on the same solution, and keeps the best of the three results.
    pub fn improve(
        &mut self,
        solution: &mut JobOrders,
        decoder: &mut Decoder,
        weights: &Weights,
        run: &mut Run,
    ) {
        self.input.clone_from(solution);
        for search in [Search::Block, Search::MachineBased, Search::WeightBased] {
            self.result.clone_from(&self.input);
            for factory in (0..solution.factories()).filter(|&factory| solution.orders[factory].len() > 1) {
                match search {
                    Search::Block => self.block_search(factory, decoder, run),
                    Search::MachineBased => self.machine_search(factory, decoder, run),
                    Search::WeightBased => self.weight_search(factory, decoder, weights, run),
                }
            }
            if search == Search::Block || self.result.objective() < solution.objective() {
                solution.clone_from(&self.result);
            }
        }
    }

    /// Keeps the trial order if it is better. False once the budget has ended.
    fn try_order(&mut self, factory: usize, decoder: &mut Decoder, run: &mut Run) -> bool {
        if run.meter.exhausted() {
            return false;
        }
        let makespan = decoder.makespan(factory, &self.trial, &mut run.meter);
        if makespan < self.result.makespans[factory] {
            self.result.makespans[factory] = makespan;
            self.result.orders[factory].clone_from(&self.trial);
        }
        true
    }

    /// Takes a random block to the front, then slides it through every other position.
    fn block_search(&mut self, factory: usize, decoder: &mut Decoder, run: &mut Run) {
        let jobs = self.result.orders[factory].len();
        for _ in 0..self.block_iterations {
            let length = (2 + run.random.below(LONGEST_BLOCK - 1)).min(jobs - 1);
            let start = run.random.below(jobs - length + 1);
            self.trial.clone_from(&self.result.orders[factory]);
            self.trial[..start + length].rotate_right(length);
            for position in 0..=jobs - length {
                if position > 0 {
                    self.trial[position - 1..position + length].rotate_right(1);
                }
                if position != start && !self.try_order(factory, decoder, run) {
                    return;
                }
            }
        }
    }

    /// Tries orders made of sublists: jobs that fill the first stage's machines together.
    fn machine_search(&mut self, factory: usize, decoder: &mut Decoder, run: &mut Run) {
        self.rows.clone_from(&self.result.orders[factory]);
        for _ in 0..self.machine_iterations {
            run.random.shuffle(&mut self.rows);
            self.trial.clear();
            for &job in &self.rows {
                draw_sublist(decoder.shop, factory, job, &self.rows, &mut self.sublist, &mut run.random);
                self.trial.extend(
                    self.sublist
                        .iter()
                        .filter(|&&job| !std::mem::replace(&mut self.placed[job as usize], true)),
                );
            }
            for &job in &self.rows {
                self.placed[job as usize] = false;
            }
            if !self.try_order(factory, decoder, run) {
                return;
            }
        }
    }

    fn weight_search(&mut self, factory: usize, decoder: &mut Decoder, weights: &Weights, run: &mut Run) {
        self.rows.clone_from(&self.result.orders[factory]);
        for stage in 0..decoder.shop.stages {
            let mean =
                self.rows.iter().map(|&job| weights.at(job, stage)).sum::<f64>() / self.rows.len() as f64;
            for &job in &self.rows {
                let (heavy, pattern) = (weights.at(job, stage) >= mean, &mut self.patterns[job as usize]);
                if stage == 0 {
                    *pattern = Pattern { starts_heavy: heavy, alternates: true };
                } else {
                    pattern.alternates &= (heavy == pattern.starts_heavy) == (stage % 2 == 0);
                }
            }
        }
        for _ in 0..self.weight_iterations {
            self.pair_complements(&mut run.random);
            if !self.try_order(factory, decoder, run) {
                return;
            }
        }
    }

    /// Pairs of jobs whose weights alternate in opposite ways come first; the rest follow at random.
    fn pair_complements(&mut self, random: &mut Random) {
        let Self { rows, patterns, heavy, light, trial, .. } = self;
        trial.clear();
        heavy.clear();
        light.clear();
        rows.iter().for_each(|&job| {
            if patterns[job as usize].starts_heavy { heavy.push(job) } else { light.push(job) }
        });
        for _ in 0..2 * rows.len() {
            if heavy.is_empty() || light.is_empty() {
                break;
            }
            let (first, second) = (random.below(heavy.len()), random.below(light.len()));
            if patterns[heavy[first] as usize].alternates && patterns[light[second] as usize].alternates {
                trial.extend([heavy.swap_remove(first), light.swap_remove(second)]);
            }
        }
        let paired = trial.len();
        trial.extend(heavy.iter().chain(light.iter()));
        random.shuffle(&mut trial[paired..]);
    }
}

/// One sublist of the job's row of the PF-table (Eq. 6). The table is sampled, as it grows exponentially.
pub fn draw_sublist(
    shop: &HybridShop,
    factory: usize,
    job: Job,
    jobs: &[Job],
    sublist: &mut Vec<Job>,
    random: &mut Random,
) {
    sublist.clear();
    sublist.push(job);
    let mut used = shop.size(job, 0);
    loop {
        let companion = random.pick(jobs);
        used += shop.size(companion, 0);
        if used > shop.machines[factory][0] || sublist.contains(&companion) {
            return;
        }
        sublist.push(companion);
    }
}
