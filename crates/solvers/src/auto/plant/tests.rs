use shoptune_core::budget::Budget;
use shoptune_core::random::Random;
use shoptune_core::space;
use shoptune_shop::generate::Recipe;
use shoptune_shop::plant::{replan, samples};
use shoptune_shop::{Form, Instance, Shop, check};

use super::bottleneck::Bottleneck;
use super::encoding::{Best, MoveKind, Sweep};
use super::line::Line;
use super::order::JobOrder;
use super::*;
use crate::auto::SOLVER;

const MOVES: [MoveKind; 5] =
    [MoveKind::Job, MoveKind::Batch, MoveKind::Machine, MoveKind::Late, MoveKind::Critical];

fn defaults(changes: &[(&str, &str)]) -> space::Settings {
    let changes = changes.iter().map(|&(name, value)| (name.to_owned(), value.into())).collect();
    SOLVER.complete(Form::Plant, &changes).unwrap()
}

fn typed_defaults() -> Settings {
    crate::settings::typed(&defaults(&[])).unwrap()
}

fn solve(instance: &Instance, work: u64) -> Schedule {
    SOLVER.solve(instance, &defaults(&[]), Budget::Work(work), 1).schedule
}

/// Holds the price of every proposal, kept or not, against the checker's verdict on the full schedule, in so many
/// objectives. Returns the number of proposals.
fn assert_prices(floor: &Floor, mut encoding: impl Encoding, levels: usize) -> usize {
    let (settings, mut run) = (typed_defaults(), Run::new(Budget::Work(u64::MAX), 1));
    let (real, instance) = (Floor::in_real_time(floor.shop), samples::instance(floor.shop.clone()));
    let first = Sequences::new(floor, &encoding.queues()).tally();
    let energy = Energy::new(floor, &settings, &Units::new(floor, &first), 0, Rank::of(floor, &first), 0);
    let assert_rank = |rank: Rank, queues: Queues| {
        let sequences = Sequences::new(&real, &queues);
        assert_eq!(rank.missed == 0, sequences.tally().missed == 0, "{instance:?}");
        if rank.missed == 0 {
            let checked =
                check::measures(&instance, &sequences.schedule()).unwrap().ranked(instance.objectives());
            assert_eq!(rank.values[..levels], checked[..levels], "{instance:?}");
        }
    };
    let mut proposals = 0;
    for kind in MOVES.into_iter().cycle().take(25) {
        encoding.aim(kind, &energy, &mut run.random);
        let (mut stream, before) = (run.random.clone(), encoding.queues());
        if !encoding.propose(kind, &settings.style(), &mut run.random) {
            continue;
        }
        let priced = encoding.price(&energy, f64::INFINITY, &mut run.meter);
        encoding.undo();
        assert_rank(encoding.price(&energy, f64::INFINITY, &mut run.meter).unwrap().rank, before);
        let Some(priced) = priced else { continue };
        encoding.propose(kind, &settings.style(), &mut stream);
        encoding.price(&energy, f64::INFINITY, &mut run.meter);
        encoding.keep();
        assert_rank(priced.rank, encoding.queues());
        proposals += 1;
    }
    proposals
}

#[test]
fn every_move_at_one_stage_or_at_all_is_priced_as_the_checker_would() {
    let (mut random, settings) = (Random::new(1), typed_defaults());
    let (mut coarse, mut fine, mut ordered) = (0, 0, 0);
    for _ in 0..200 {
        let shop = samples::maybe_resumed(12, &mut random);
        let (floor, levels) = (Floor::for_search(&shop), shop.objectives.len());
        let start = Sequences::new(&floor, &samples::random_queues(&floor, &mut random));
        let Some(&stage) = bottleneck::busiest_stages(&start).first() else { continue };
        let alone = floor.at_stage(stage);
        let queues = bottleneck::queues_at(&alone, &start);
        coarse += assert_prices(&floor, Bottleneck::new(&alone, &queues, &start, &settings), levels);
        fine += assert_prices(&floor, Machines::new(&floor, start.queues()), levels);
        ordered += assert_prices(
            &floor,
            JobOrder::new(&floor, order::order_of(&start), settings.aversions(&floor)),
            levels,
        );
    }
    assert!(coarse > 1500 && fine > 1500 && ordered > 1500, "{coarse}, {fine} and {ordered} proposals");
}

#[test]
fn a_sweep_in_lanes_ends_on_the_price_of_its_sequences_and_saves_its_best() {
    let (mut run, settings, mut swept) = (Run::new(Budget::Work(u64::MAX), 5), typed_defaults(), 0);
    for _ in 0..400 {
        let shop = samples::maybe_resumed(40, &mut run.random);
        let floor = Floor::for_search(&shop);
        let rank_of = |queues: &Queues| Rank::of(&floor, &Sequences::new(&floor, queues).tally());
        let mut machines = Machines::new(&floor, &samples::random_queues(&floor, &mut run.random));
        let first = machines.sequences().tally();
        let mut best = Best { rank: Rank::of(&floor, &first), saved: machines.queues() };
        let energy = Energy::new(&floor, &settings, &Units::new(&floor, &first), 0, best.rank, 0);
        for kind in MOVES {
            machines.aim(kind, &energy, &mut run.random);
            let sweep =
                Sweep { kind, moves: 20, style: &settings.style(), energy: &energy, temperature: 1.0 };
            let Some(priced) = machines.sweep_at_once(&sweep, &mut best, &mut run) else { break };
            assert_eq!(priced.rank, rank_of(&machines.queues()), "{shop:?}");
            assert_eq!(best.rank, rank_of(&best.saved), "{shop:?}");
            // Moves that are priced one by one can go on from there.
            assert_eq!(machines.price(&energy, f64::INFINITY, &mut run.meter).unwrap().rank, priced.rank);
            swept += usize::from(best.rank < Rank::of(&floor, &first));
        }
    }
    assert!(swept > 25, "{swept}");
}

#[test]
fn the_terms_for_long_queues_leave_plain_atcs_behind_in_a_large_plant() {
    for seed in 1..=3 {
        let recipe =
            format!("{{kind: plant, jobs: [600], machines: [3], factories: [1], count: 1, seed: {seed}}}");
        let recipe: Recipe = serde_yaml::from_str(&recipe).unwrap();
        let (_, instance) = recipe.instances().unwrap().next().unwrap().unwrap();
        let [with_them, plain] = ["both", "atcs"].map(|rule| {
            let settings = defaults(&[("rule", rule), ("dispatch_share", "1")]);
            let schedule = SOLVER.solve(&instance, &settings, Budget::Work(5_000_000), 1).schedule;
            check::measures(&instance, &schedule).unwrap();
            schedule.objective
        });
        assert!(with_them < plain, "seed {seed}: {with_them} against {plain}");
    }
}

#[test]
fn moved_operations_are_counted_as_the_whole_schedule_has_them() {
    let (mut run, settings, mut counted) = (Run::new(Budget::Work(u64::MAX), 4), typed_defaults(), 0);
    for _ in 0..300 {
        let shop = PlantShop { move_price: 1.5, ..samples::maybe_resumed(12, &mut run.random) };
        let floor = Floor::in_real_time(&shop);
        if floor.homes.is_empty() {
            continue;
        }
        let mut machines = Machines::new(&floor, &samples::random_queues(&floor, &mut run.random));
        let first = machines.sequences().tally();
        let energy =
            Energy::new(&floor, &settings, &Units::new(&floor, &first), 0, Rank::of(&floor, &first), 0);
        for kind in MOVES.into_iter().cycle().take(40) {
            machines.propose(kind, &settings.style(), &mut run.random);
            match machines.price(&energy, f64::INFINITY, &mut run.meter).filter(|_| run.random.chance(0.7)) {
                Some(_) => machines.keep(),
                None => machines.undo(),
            }
            let sequences = machines.sequences();
            assert_eq!(sequences.tally().moves, shop.moves_in(&sequences.schedule()), "{shop:?}");
            counted += sequences.tally().moves;
        }
    }
    assert!(counted > 5000, "{counted}");
}

#[test]
fn heads_and_tails_price_a_line_as_the_checker_would() {
    let mut random = Random::new(2);
    let mut proposals = 0;
    for _ in 0..100 {
        let shop = samples::line(12, &mut random);
        let floor = Floor::for_search(&shop);
        assert!(Line::suits(&floor));
        proposals +=
            assert_prices(&floor, Line::new(&floor, &samples::random_queues(&floor, &mut random)), 1);
    }
    assert!(proposals > 1500, "{proposals}");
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
