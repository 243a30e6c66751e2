//! The model of Behnamian and Asgari (2022, section 3). Jobs and machines count from 1, and job 0 is the dummy before a machine's first.

use shoptune_shop::parallel::ParallelShop;
use shoptune_shop::{Job, Time, TimeScale};

use super::model::Model;

const LEGEND: [&str; 5] = [
    "Distributed unrelated parallel machines (Behnamian and Asgari 2022), written by shoptune.",
    "Jobs and machines count from 1, in the order of the instance. Job 0 stands before a machine's first.",
    "x_h_i_j: job j directly follows job i on machine h.   y_h_j: job j runs on machine h.",
    "C_j: job j ends.   Cmax: the makespan.",
    "u_j, where present: job j's place on its machine.",
];

fn follows(machine: usize, previous: usize, job: usize) -> String {
    format!("x_{}_{previous}_{job}", machine + 1)
}

fn runs_on(machine: usize, job: usize) -> String {
    format!("y_{}_{job}", machine + 1)
}

/// Eq. 7: from the end of `previous` to the end of `job`, with the setup and the round trip.
fn span(shop: &ParallelShop, machine: usize, previous: usize, job: usize) -> Time {
    shop.added_load(machine, previous.checked_sub(1).map(|it| it as Job), job as Job - 1, None)
}

pub fn model(shop: &ParallelShop, scale: TimeScale) -> Model {
    let (jobs, machines) = (shop.jobs(), 0..shop.machines());
    let before = |job: usize| (0..=jobs).filter(move |&previous| previous != job);
    let mut model = Model::minimising("Cmax", &LEGEND, scale);
    for job in 1..=jobs {
        // Eq. 2.
        model.exactly(format!("assigned_{job}"), machines.clone().map(|it| (1, runs_on(it, job))), 1);
        for machine in machines.clone() {
            // Eqs. 3, 4 and 6: on its own machine, a job has one predecessor and at most one successor.
            let (name, own) = (format!("{}_{job}", machine + 1), [(-1, runs_on(machine, job))]);
            let predecessors = before(job).map(|previous| (1, follows(machine, previous, job)));
            model.exactly(format!("predecessor_{name}"), predecessors.chain(own.clone()), 0);
            let successors = before(job).skip(1).map(|next| (1, follows(machine, job, next)));
            model.at_most(format!("successor_{name}"), successors.chain(own), 0);
            model.binary(runs_on(machine, job));
            before(job).for_each(|previous| model.binary(follows(machine, previous, job)));
        }
        // Eq. 9.
        model.at_least(format!("makespan_{job}"), [(1, "Cmax".into()), (-1, format!("C_{job}"))], 0);
    }
    for machine in machines {
        model.at_most(
            format!("first_{}", machine + 1),
            (1..=jobs).map(|job| (1, follows(machine, 0, job))),
            1,
        );
        // Not in the paper, and true of every schedule. Without it the relaxation bounds next to nothing.
        let arcs = (1..=jobs).flat_map(|job| before(job).map(move |previous| (previous, job)));
        let load = arcs
            .map(|(previous, job)| (-span(shop, machine, previous, job), follows(machine, previous, job)));
        model.at_least(format!("load_{}", machine + 1), [(1, "Cmax".into())].into_iter().chain(load), 0);
    }
    add_completions(&mut model, shop);
    model
}

/// Eq. 7, summed over the machines: C_j ≥ C_i + Σ span · x − L (1 − Σ x). It rules cycles out, and so makes Eq. 5 needless.
fn add_completions(model: &mut Model, shop: &ParallelShop) {
    let (jobs, machines) = (shop.jobs(), 0..shop.machines());
    // The whole set on the machine where it is done first. No job of an optimal schedule ends later.
    let all: Vec<Job> = (0..jobs as Job).collect();
    let horizon = machines.clone().map(|machine| shop.load(machine, &all)).min().unwrap_or(0);
    for job in 1..=jobs {
        let ends = (1, format!("C_{job}"));
        let as_first = machines.clone().map(|it| (-span(shop, it, 0, job), follows(it, 0, job)));
        model.at_least(format!("completion_0_{job}"), [ends.clone()].into_iter().chain(as_first), 0);
        for previous in (1..=jobs).filter(|&previous| previous != job) {
            let arcs = machines
                .clone()
                .map(|it| (-(span(shop, it, previous, job) + horizon), follows(it, previous, job)));
            let terms = [ends.clone(), (-1, format!("C_{previous}"))].into_iter().chain(arcs);
            model.at_least(format!("completion_{previous}_{job}"), terms, -horizon);
            // Jobs that take no time could form a cycle and skip a first setup, so those are numbered along their machine.
            if machines.clone().any(|machine| span(shop, machine, previous, job) == 0) {
                let arcs = machines.clone().map(|it| (-(jobs as Time), follows(it, previous, job)));
                let terms = [(1, format!("u_{job}")), (-1, format!("u_{previous}"))].into_iter().chain(arcs);
                model.at_least(format!("place_{previous}_{job}"), terms, 1 - jobs as Time);
            }
        }
    }
}
