use shoptune_core::random::Random;

use super::clock::OpenClock;
use super::samples::{self, instance};
use super::*;
use crate::generate::Recipe;
use crate::{Shop, check};

#[test]
fn a_clock_agrees_with_counting_open_ticks() {
    let mut random = Random::new(1);
    for _ in 0..200 {
        let mut calendar = samples::calendar(100, &mut random);
        // A far period puts all the others into one bucket.
        calendar.closed.extend(random.chance(0.3).then_some(Period { from: 1 << 30, to: 1 << 31 }));
        let clock = OpenClock::new(&calendar);
        let is_open =
            |tick: &Time| calendar.closed.iter().all(|period| !(period.from..period.to).contains(tick));
        let open: Vec<Time> = (0..200).filter(is_open).collect();
        for moment in 0..200 {
            assert_eq!(clock.reading(moment), open.partition_point(|&tick| tick < moment) as Time);
        }
        for (reading, &tick) in (0..).zip(&open) {
            assert_eq!((clock.last_moment(reading), clock.first_moment(reading + 1)), (tick, tick + 1));
            assert_eq!((calendar.finish(0, reading + 1), calendar.begin(tick + 1, 1)), (tick + 1, tick));
        }
    }
}

/// Unless it misses a pin, what the search's floor tallies must be what the checker finds in the real schedule.
fn assert_agrees_with_checker(floor: &Floor, queues: &Queues, tally: &Tally) {
    if tally.missed == 0 {
        let (real, instance) = (Floor::in_real_time(floor.shop), instance(floor.shop.clone()));
        let checked = check::measures(&instance, &Sequences::new(&real, queues).schedule());
        assert_eq!(checked, Ok(floor.measures(tally)), "{:?}", floor.shop);
    }
}

#[test]
fn a_placed_list_has_the_measures_that_the_checker_finds() {
    let mut random = Random::new(2);
    for _ in 0..600 {
        let shop = samples::maybe_resumed(8, &mut random);
        let floor = Floor::for_search(&shop);
        let mut placer = Placer::recording(&floor);
        for job in floor.open_jobs() {
            placer.place_job(
                Route::new(job, floor.factories_for(job).last().unwrap(), None),
                Aversions::new(1.0, 0.5),
            );
        }
        placer.finish();
        let (tally, queues) = (placer.tally, placer.into_queues());
        let timed = Sequences::new(&floor, &queues).tally();
        // A job that misses its pin can end after it. The last end then has no one meaning.
        let last_end = if tally.missed > 0 { tally.last_end } else { timed.last_end };
        assert_eq!(Tally { last_end, ..timed }, tally, "{shop:?}");
        assert_agrees_with_checker(&floor, &queues, &tally);
    }
}

fn with_some_ramps<'a>(floor: &Floor<'a>, random: &mut Random) -> Floor<'a> {
    let length = random.between(0, 30);
    floor.with_ramps(if random.chance(0.7) {
        Ramps { closed: length, late: 0 }
    } else {
        Ramps { closed: 0, late: length }
    })
}

#[test]
fn a_night_counts_gradually_over_its_ramp() {
    // The first shift ends at 480, and the second begins at 1,440.
    let shop = generated("shifts: one");
    let floor = Floor::for_search(&shop).with_ramps(Ramps { closed: 96, late: 0 });
    let ramped = [480, 481, 528, 576, 600].map(|reading| floor.moments(reading).ramped);
    assert_eq!(ramped, [480, 481 + 10, 528 + 480, 576 + 960, 600 + 960]);
}

#[test]
fn a_list_with_its_own_habits_gives_its_schedule_again_whatever_the_aversions() {
    let (mut random, mut changed) = (Random::new(7), 0);
    for _ in 0..300 {
        let shop = samples::maybe_resumed(8, &mut random);
        let floor = Floor::for_search(&shop);
        let place = |routes: &mut [Route], aversions| {
            let mut placer = Placer::recording(&floor);
            for route in routes {
                placer.place_job(*route, aversions);
                route.habits = placer.habits;
            }
            placer.into_queues()
        };
        let route = |job| Route::new(job, floor.factories_for(job).next().unwrap(), None);
        let mut routes: Vec<Route> = floor.open_jobs().map(route).collect();
        let (first, other) = (place(&mut routes, Aversions::default()), Aversions::new(9.0, 9.0));
        assert_eq!(place(&mut routes, other.with_habit(1e6)), first, "{shop:?}");
        changed += usize::from(place(&mut routes, other) != first);
    }
    assert!(changed > 30, "{changed}");
}

#[test]
fn each_trial_comes_to_what_its_move_does_alone() {
    let mut random = Random::new(8);
    let with_many_families =
        [20, 90].map(|families| generated(&format!("families: {families}, shifts: one")));
    let shops: Vec<PlantShop> =
        (0..1500).map(|_| samples::maybe_resumed(8, &mut random)).chain(with_many_families).collect();
    let mut compared = 0;
    for shop in &shops {
        let floor = with_some_ramps(&Floor::for_search(shop), &mut random);
        let movable: Vec<usize> =
            (0..floor.seats.len()).filter(|&seat| floor.seats[seat].pin.is_none()).collect();
        let Some(mut trials) = Trials::new(&floor).filter(|_| !movable.is_empty()) else { continue };
        let queues = samples::random_queues(&floor, &mut random);
        let (mut sequences, mut expected) = (Sequences::new(&floor, &queues), vec![queues.clone()]);
        while !trials.is_full() {
            let mut seats = movable.clone();
            random.shuffle(&mut seats);
            seats.truncate(1 + random.below(3));
            let relocation = |&seat: &usize| {
                let own = &floor.machines[sequences.seat(seat).machine()];
                let machine = random
                    .pick(&floor.able(floor.seats[seat].job, own.factory, own.stage).collect::<Vec<_>>());
                let position =
                    random.between(floor.machines[machine].started as i64, queues[machine].len() as i64);
                Relocation { seat, gap: Gap { machine, position: position as usize } }
            };
            let relocations: Vec<Relocation> = seats.iter().map(relocation).collect();
            trials.add(&sequences, &relocations);
            expected.push(relocated(&queues, &relocations));
        }
        trials.time(&mut sequences);
        for (lane, queues) in expected.iter().enumerate() {
            let alone = Sequences::new(&floor, queues);
            assert_eq!(trials.tally(lane), alone.tally(), "lane {lane} of {shop:?}");
            assert!(trials.machine_ends(lane).eq(alone.machine_ends()), "lane {lane} of {shop:?}");
        }
        compared += 1;
    }
    assert!(compared > 150, "{compared}");
}

fn relocated(queues: &Queues, relocations: &[Relocation]) -> Queues {
    let mut moved = vec![Vec::new(); queues.len()];
    for (machine, queue) in queues.iter().enumerate() {
        for position in 0..=queue.len() {
            let arrivals = relocations.iter().filter(|it| it.gap == Gap { machine, position });
            moved[machine].extend(arrivals.map(|it| it.seat as u32));
            let stays = |&&seat: &&u32| relocations.iter().all(|it| it.seat != seat as usize);
            moved[machine].extend(queue.get(position).filter(stays));
        }
    }
    moved
}

#[test]
fn lists_placed_abreast_come_to_what_each_does_alone() {
    let (mut random, aversions) = (Random::new(6), Aversions::new(1.5, 0.5).with_habit(4.0));
    let with_many_families =
        [20, 90].map(|families| generated(&format!("families: {families}, shifts: one")));
    let shops: Vec<PlantShop> =
        (0..1500).map(|_| samples::maybe_resumed(8, &mut random)).chain(with_many_families).collect();
    let mut compared = 0;
    for shop in &shops {
        let floor = with_some_ramps(&Floor::for_search(shop), &mut random);
        let Some(mut abreast) = Abreast::new(&floor, aversions) else { continue };
        let mut earlier = Placer::new(&floor);
        let lane_job = |job: usize| {
            let factory = random.pick(&floor.factories_for(job).collect::<Vec<_>>());
            let stage = floor.seats[floor.jobs[job].seats.start].stage;
            let machine = floor.able(job, factory, stage).last().filter(|_| random.chance(0.3));
            let mut route = Route::new(job, factory, machine);
            earlier.place_job(route, Aversions::new(0.0, 5.0));
            route.habits = earlier.habits;
            LaneJob { route, lanes: random.below(1 << 16) as u16 }
        };
        let (lane_jobs, idle): (Vec<LaneJob>, _) =
            (floor.open_jobs().map(lane_job).collect(), Placer::new(&floor));
        abreast.place(&idle.states, idle.tally, &lane_jobs);
        for lane in 0..shoptune_core::lanes::LANES {
            let mut placer = Placer::new(&floor);
            lane_jobs
                .iter()
                .filter(|lane_job| lane_job.lanes >> lane & 1 == 1)
                .for_each(|lane_job| _ = placer.place_job(lane_job.route, aversions));
            assert_eq!(abreast.tally(lane), placer.tally, "{shop:?}");
            assert!(abreast.machine_ends(lane).eq(placer.states.iter().map(|state| state.free)), "{shop:?}");
        }
        compared += 1;
    }
    assert!(compared > 150, "{compared}");
}

#[test]
fn every_edit_is_priced_as_full_timing_and_the_checker_would_and_can_be_undone() {
    let mut random = Random::new(3);
    let (mut priced, mut deadlocks) = (0, 0);
    for _ in 0..300 {
        let shop = samples::maybe_resumed(7, &mut random);
        let floor = with_some_ramps(&Floor::for_search(&shop), &mut Random::new(shop.jobs() as u64));
        let mut sequences = Sequences::new(&floor, &samples::random_queues(&floor, &mut random));
        let movable: Vec<usize> =
            (0..floor.seats.len()).filter(|&seat| floor.seats[seat].pin.is_none()).collect();
        for _ in movable.iter().cycle().take(20) {
            let (queues, tally) = (sequences.queues().clone(), sequences.tally());
            for _ in 0..=random.below(3) {
                let seat = random.pick(&movable);
                let own = &floor.machines[sequences.seat(seat).machine()];
                let machine = random
                    .pick(&floor.able(floor.seats[seat].job, own.factory, own.stage).collect::<Vec<_>>());
                let position =
                    random.between(floor.machines[machine].started as i64, sequences.len_of(machine) as i64);
                let gap = Gap { machine, position: position as usize };
                let fits_here = |&other: &usize| {
                    floor.time(floor.seats[other].job, sequences.seat(seat).machine()).is_some()
                };
                match sequences.after(gap).filter(|other| movable.contains(other) && fits_here(other)) {
                    Some(other) if random.chance(0.5) => sequences.exchange(seat, other),
                    _ => sequences.relocate(seat, gap),
                }
            }
            let edited = sequences.price();
            if let Some(edited) = edited {
                assert_eq!(Sequences::new(&floor, sequences.queues()).tally(), edited, "{shop:?}");
                assert_agrees_with_checker(&floor, sequences.queues(), &edited);
            }
            (priced, deadlocks) =
                (priced + usize::from(edited.is_some()), deadlocks + usize::from(edited.is_none()));
            if edited.is_some() && random.chance(0.5) {
                sequences.keep();
            } else {
                sequences.undo();
                assert_eq!((sequences.price(), sequences.queues()), (Some(tally), &queues));
            }
        }
    }
    assert!(priced > 3000 && deadlocks > 100, "{priced} priced, {deadlocks} deadlocks");
}

#[test]
fn replanning_keeps_what_has_started_and_with_no_news_all_the_rest() {
    let mut random = Random::new(4);
    for _ in 0..300 {
        let shop = PlantShop { pins: Vec::new(), ..samples::plant(8, &mut random) };
        let floor = Floor::in_real_time(&shop);
        let queues = samples::random_queues(&floor, &mut random);
        let schedule = Sequences::new(&floor, &queues).schedule();
        let (earlier, now) = (samples::planned(&shop, &schedule), random.between(0, 100));
        let resumed = replan::resume(&instance(shop.clone()), &earlier, now).unwrap();
        assert_eq!(check::verify(&resumed, &schedule), Ok(schedule.objective), "{now} {shop:?}");

        let Shop::Plant(bound) = &resumed.shop else { panic!("not a plant") };
        let floor = Floor::in_real_time(bound);
        let again = Sequences::new(&floor, &samples::random_queues(&floor, &mut random)).schedule();
        assert_eq!(check::verify(&instance(shop.clone()), &again), Ok(again.objective));
        let started = schedule.operations.iter().filter(|operation| operation.start < now).count();
        assert_eq!(again.operations.iter().filter(|operation| operation.start < now).count(), started);
        let changes = replan::changes(bound, &earlier, now, &again);
        assert_eq!((changes.started, changes.kept + changes.moved), (started, earlier.len() - started));
    }
}

#[test]
fn no_lower_bound_exceeds_the_optimum() {
    let mut random = Random::new(5);
    let (mut tried, mut tight) = (0, 0);
    for objective in Objective::ALL.into_iter().cycle().take(400) {
        let shop = PlantShop { objectives: vec![objective], ..samples::maybe_resumed(3, &mut random) };
        let bound = shop.lower_bounds()[objective];
        let Some([optimum, ..]) = samples::brute_force(&instance(shop.clone())) else { continue };
        assert!(bound <= optimum, "{objective:?} is {optimum}, not {bound}: {shop:?}");
        (tried, tight) = (tried + 1, tight + usize::from(optimum > 0 && bound == optimum));
    }
    assert!(tried > 150 && tight > 40, "{tight} tight of {tried}");
}

fn generated(features: &str) -> PlantShop {
    let recipe =
        format!("{{kind: plant, jobs: [300], machines: [4], count: 1, seed: 1, plant: {{{features}}}}}");
    match serde_yaml::from_str::<Recipe>(&recipe)
        .unwrap()
        .instances()
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .1
        .shop
    {
        Shop::Plant(shop) => shop,
        _ => panic!("not a plant"),
    }
}

#[test]
fn a_generated_plant_has_the_features_asked_for() {
    let due_dates = |shop: PlantShop| shop.orders.iter().filter_map(|order| order.due).sum::<Time>();
    assert!(2 * due_dates(generated("tightness: 0.8")) < due_dates(generated("tightness: 0.2")));

    let shop = generated("changeover_ratio: 2");
    assert!((1.8..2.2).contains(&(shop.changeovers.mean() / Floor::for_search(&shop).mean_time)));
    assert_eq!(generated("changeover_ratio: 0").changeovers.tables(), 0);

    let able = |shop: PlantShop| {
        let times = shop.time_table();
        times.iter().filter(|&&time| time != CANNOT).count() as f64 / times.len() as f64
    };
    assert!((0.4..0.65).contains(&able(generated("eligibility: 0.5, skips: 0"))));
    assert_eq!(able(generated("eligibility: 1, skips: 0")), 1.0);

    let week = 7 * 24 * 60;
    let hours = ["one", "two", "three", "always"].map(|shifts| {
        OpenClock::new(&generated(&format!("shifts: {shifts}")).calendars[0]).reading(week) / 60
    });
    assert_eq!(hours, [40, 80, 120, 168]);
}
