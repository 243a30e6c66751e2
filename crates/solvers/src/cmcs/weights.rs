//! Weight and impact (section 3.2).

use shoptune_shop::Job;
use shoptune_shop::hybrid::HybridShop;

pub struct Weights {
    /// `[stage][job]`, Eq. 2.
    by_stage: Vec<Vec<f64>>,
    /// Eq. 3.
    totals: Vec<f64>,
}

impl Weights {
    pub fn new(shop: &HybridShop) -> Self {
        let at_stage = |stage: usize| -> Vec<f64> {
            let machines = shop.machines.iter().map(|machines| machines[stage]).max().unwrap_or(1) as f64;
            let longest = shop.all_jobs().map(|job| shop.time(job, stage)).fold(1, i64::max) as f64;
            shop.all_jobs()
                .map(|job| shop.size(job, stage) as f64 / machines + shop.time(job, stage) as f64 / longest)
                .collect()
        };
        let by_stage: Vec<Vec<f64>> = (0..shop.stages).map(at_stage).collect();
        let totals = (0..shop.jobs).map(|job| by_stage.iter().map(|weights| weights[job]).sum()).collect();
        Self { by_stage, totals }
    }

    pub fn at(&self, job: Job, stage: usize) -> f64 {
        self.by_stage[stage][job as usize]
    }

    pub fn total(&self, job: Job) -> f64 {
        self.totals[job as usize]
    }

    /// Eq. 4, per job: min-max normalised weights, discounted by `decay` per stage.
    pub fn impacts(&self, decay: f64) -> Vec<f64> {
        let mut impacts = vec![0.0; self.totals.len()];
        for weights in self.by_stage.iter().rev() {
            let (least, most) =
                weights.iter().fold((f64::MAX, f64::MIN), |(least, most), &w| (least.min(w), most.max(w)));
            for (impact, weight) in impacts.iter_mut().zip(weights) {
                *impact =
                    decay * *impact + if most > least { (weight - least) / (most - least) } else { 0.0 };
            }
        }
        impacts
    }
}
