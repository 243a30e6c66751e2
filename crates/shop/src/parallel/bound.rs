use super::ParallelShop;
use crate::{Job, Time};

impl ParallelShop {
    /// Every job costs at least its cheapest machine and predecessor; only one per machine can be a first job.
    pub(crate) fn lower_bound(&self) -> Time {
        let (mut following, mut anywhere) = (vec![Time::MAX; self.jobs()], vec![Time::MAX; self.jobs()]);
        let mut cheapest = Vec::new();
        for machine in 0..self.machines() {
            if machine == 0 || !self.setups.is_shared() {
                cheapest = self.cheapest_setups(machine);
            }
            for (job, &class) in self.setups.class_of.iter().enumerate() {
                let occupation = self.occupation(job as Job, machine);
                let first = self.setups.row(machine, None)[class];
                following[job] = following[job].min(occupation + cheapest[class].unwrap_or(first));
                anywhere[job] = anywhere[job].min(following[job]).min(occupation + first);
            }
        }
        let mut savings: Vec<Time> =
            following.iter().zip(&anywhere).map(|(following, anywhere)| following - anywhere).collect();
        savings.sort_by(|a, b| b.cmp(a));
        let total = following.iter().sum::<Time>() - savings.iter().take(self.machines()).sum::<Time>();
        let machines = self.machines() as Time;
        anywhere.into_iter().fold((total + machines - 1) / machines, Time::max)
    }

    /// Per class, the least setup after another job.
    fn cheapest_setups(&self, machine: usize) -> Vec<Option<Time>> {
        let mut members = vec![0; self.setups.classes];
        for &class in &self.setups.class_of {
            members[class] += 1;
        }
        let mut cheapest = vec![Time::MAX; members.len()];
        for previous in (0..members.len()).filter(|&class| members[class] > 0) {
            let own = cheapest[previous];
            cheapest
                .iter_mut()
                .zip(self.setups.row(machine, Some(previous)))
                .for_each(|(least, &setup)| *least = setup.min(*least));
            if members[previous] == 1 {
                cheapest[previous] = own;
            }
        }
        cheapest.into_iter().map(|setup| Some(setup).filter(|&setup| setup < Time::MAX)).collect()
    }
}
