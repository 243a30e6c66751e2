use super::encoding::{Encoding, Move};
use super::*;
use crate::budget::Budget;
use crate::random::Random;
use crate::shop::generate::Recipe;
use crate::shop::plant::{replan, samples};
use crate::shop::{Form, Instance, Shop, check};
use crate::solvers::auto::SOLVER;
use crate::space;

const MOVES: [Move; 5] = [Move::Job, Move::Batch, Move::Machine, Move::Late, Move::Critical];

fn defaults(changes: &[(&str, &str)]) -> space::Settings {
    let changes = changes.iter().map(|&(name, value)| (name.to_owned(), value.into())).collect();
    SOLVER.complete(Form::Plant, &changes).unwrap()
}

fn solve(instance: &Instance, work: u64) -> Schedule {
    SOLVER.solve(instance, &defaults(&[]), Budget::Work(work), 1).schedule
}

/// Holds the price of every proposal, kept or not, against timing it in full. `queues` gives a solution's sequences.
fn assert_prices<E: Encoding>(
    floor: &Floor,
    mut encoding: E,
    queues: impl Fn(&E::Saved) -> Queues,
    levels: usize,
) -> usize {
    let (settings, mut run) = (Settings::new(&Tuning(&defaults(&[]))), Run::new(Budget::Work(u64::MAX), 1));
    let tally = |saved: &E::Saved| Sequences::new(floor, &queues(saved)).tally();
    let first = tally(encoding.saved());
    let energy = Energy::new(floor, &settings, &Units::new(floor, &first), 0, Rank::of(floor, &first), 0);
    let assert_rank = |rank: Rank, saved: &E::Saved| {
        let full = Rank::of(floor, &tally(saved));
        assert_eq!(
            (rank.missed, &rank.values[..levels]),
            (full.missed, &full.values[..levels]),
            "{:?}",
            floor.shop
        );
    };
    let mut proposals = 0;
    for kind in MOVES.into_iter().cycle().take(30) {
        encoding.aim(kind, &energy, &mut run.random);
        let mut stream = run.random.clone();
        if !encoding.propose(kind, &settings.style, &mut run.random) {
            continue;
        }
        let priced = encoding.price(&energy, &mut run.meter);
        encoding.undo();
        assert_rank(encoding.price(&energy, &mut run.meter).unwrap().rank, encoding.saved());
        let Some(priced) = priced else { continue };
        encoding.propose(kind, &settings.style, &mut stream);
        encoding.price(&energy, &mut run.meter);
        encoding.keep(&mut run.meter);
        assert_rank(priced.rank, encoding.saved());
        proposals += 1;
    }
    proposals
}

#[test]
fn every_move_of_an_order_or_of_sequences_is_priced_as_full_timing_would() {
    let (mut random, aversions) = (Random::new(1), Settings::new(&Tuning(&defaults(&[]))).aversions);
    let (mut coarse, mut fine) = (0, 0);
    for _ in 0..250 {
        let shop = samples::maybe_resumed(12, &mut random);
        let floor = Floor::for_search(&shop);
        if floor.seats.iter().all(|seat| seat.pin.is_some()) {
            continue;
        }
        let (queues, levels) = (samples::random_queues(&floor, &mut random), shop.objectives.len());
        let order = Order::new(&floor, &Entry::in_order_of(&Sequences::new(&floor, &queues)), aversions);
        coarse += assert_prices(&floor, order, |entries| order::queues(&floor, entries, aversions), levels);
        let checked = |queues: &Queues| {
            let real = Floor::in_real_time(&shop);
            let sequences = Sequences::new(&real, queues);
            let verdict = check::verify(&samples::instance(shop.clone()), &sequences.schedule());
            assert!(verdict.is_ok() || sequences.tally().missed > 0, "{verdict:?}: {shop:?}");
            queues.clone()
        };
        fine += assert_prices(&floor, Machines::new(&floor, &queues), checked, levels);
    }
    assert!(coarse > 3000 && fine > 2000, "{coarse} and {fine} proposals");
}

#[test]
fn heads_and_tails_price_a_line_as_full_timing_would() {
    let mut random = Random::new(2);
    let mut proposals = 0;
    for _ in 0..150 {
        let shop = samples::line(12, &mut random);
        let floor = Floor::for_search(&shop);
        assert!(Line::suits(&floor));
        let entries: Vec<Entry> = floor.open_jobs().map(|job| Entry { job, factory: 0 }).collect();
        let queues = |entries: &Vec<Entry>| order::queues(&floor, entries, Default::default());
        proposals += assert_prices(&floor, Line::new(&floor, &entries), queues, 1);
    }
    assert!(proposals > 3000, "{proposals}");
}

#[test]
fn finds_the_optimum_of_tiny_plants_in_every_objective_at_once() {
    let mut random = Random::new(3);
    let mut solved = 0;
    while solved < 120 {
        let instance = samples::instance(samples::maybe_resumed(4, &mut random));
        let Some(optimum) = samples::brute_force(&instance) else { continue };
        let found = check::measures(&instance, &solve(&instance, 1_500_000)).unwrap();
        assert_eq!(found.ranked(instance.objectives()), optimum, "{instance:?}");
        solved += 1;
    }
}

fn generated(jobs: usize) -> Instance {
    let recipe = format!("{{kind: plant, jobs: [{jobs}], machines: [3], count: 1, seed: 1}}");
    serde_yaml::from_str::<Recipe>(&recipe).unwrap().instances().unwrap().next().unwrap().unwrap().1
}

#[test]
fn searching_beats_the_dispatching_rules_and_atcs_beats_the_due_date() {
    let instance = generated(40);
    let tardiness =
        |changes| SOLVER.solve(&instance, &defaults(changes), Budget::Work(10_000_000), 1).schedule.objective;
    let by_due_date = tardiness(&[("rule", "due-date"), ("dispatch_share", "1")]);
    let by_atcs = tardiness(&[("rule", "atcs"), ("dispatch_share", "1")]);
    assert!(tardiness(&[]) < by_atcs && by_atcs < by_due_date, "{by_atcs} {by_due_date}");
}

#[test]
fn replanning_starts_from_the_earlier_schedule_and_moves_nothing_for_nothing() {
    let instance = generated(30);
    let Shop::Plant(shop) = &instance.shop else { panic!("not a plant") };
    let schedule = solve(&instance, 10_000_000);
    let earlier = samples::planned(shop, &schedule);
    let again = solve(&replan::resume(&instance, &earlier, 200).unwrap(), 1);
    let changes = replan::changes(shop, &earlier, 200, &again);
    assert!(changes.started > 0 && changes.kept > 0 && changes.moved == 0, "{changes:?}");
}
