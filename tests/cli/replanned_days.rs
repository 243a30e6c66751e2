//! Days of replans, held against a simulation of what the machines really do. It knows nothing of shoptune but the
//! list that it is handed. Times are minutes from 06:00.

use std::collections::HashMap;
use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::support::Folder;

/// Enough for each habit of a plant to meet each other one.
const DAYS: u64 = 4;
const REPLANS: usize = 7;
const KINDS: [&str; 3] = ["json", "csv", "xlsx"];
const COLOURS: [&str; 5] = ["white", "sand", "red", "blue", "black"];
const STAGES: [&str; 2] = ["Prime", "Paint"];
/// Every machine stands still from 08:00 to 08:25.
const BREAK: Range<i64> = 120..145;
const PLANT: &str = "problem: hybrid-flow-shop
stages: [Prime, Paint]
factories: [{name: East, machines: [[E1, E2], [E3]]}, {name: West, machines: [[W1], [W2]]}]
timezone: Europe/Berlin
start: 2027-03-22 06:00
maintenance: [{from: 2027-03-22 08:00, to: '08:25'}]
";

/// How one day's plant and exports differ from another's.
#[derive(Clone, Copy)]
struct Habits {
    /// Whether the export tells what is done and what is running. Only then may work take longer than planned.
    reports_progress: bool,
    /// Whether changeovers come from a table, or all take the same time.
    has_table: bool,
    /// In the plant's unit.
    minutes: f64,
}

#[derive(Clone)]
struct Order {
    name: String,
    colour: usize,
    due: i64,
    times: [i64; 2],
    /// The stages that have begun.
    runs: Vec<Run>,
}

#[derive(Clone)]
struct Run {
    machine: String,
    factory: String,
    end: i64,
}

#[derive(Clone, Default)]
struct Machine {
    colour: Option<usize>,
    free: i64,
    /// To which colour it has begun to change over, and when.
    changing: Option<(usize, i64)>,
}

/// A row of the plan's CSV.
struct Line {
    job: String,
    stage: usize,
    run: Run,
    start: i64,
    setup: i64,
    setup_start: i64,
}

#[derive(Clone)]
struct Works {
    habits: Habits,
    now: i64,
    orders: Vec<Order>,
    machines: HashMap<String, Machine>,
}

/// How often the days met what they are there to test.
#[derive(Debug, Default)]
struct Met {
    cancelled_while_running: usize,
    left_in_a_gone_colour: usize,
    changeovers_under_way: usize,
    overruns: usize,
}

fn open_time(from: i64, to: i64) -> i64 {
    (from..to).filter(|minute| !BREAK.contains(minute)).count() as i64
}

fn finish(from: i64, minutes: i64) -> i64 {
    (from..).find(|&to| open_time(from, to) >= minutes).unwrap()
}

fn clock(minute: i64) -> String {
    let minute = minute + 6 * 60;
    format!("2027-03-{} {:02}:{:02}", 22 + minute / 1440, minute / 60 % 24, minute % 60)
}

impl Habits {
    /// In the table a detour can be quicker than the direct changeover, and so can a machine's first.
    fn changeover(self, from: Option<usize>, to: usize) -> i64 {
        match from {
            _ if !self.has_table => 25 * i64::from(from.is_some_and(|from| from != to)),
            None => 9 * to as i64,
            Some(from) if from > to => 7 * (from - to).pow(2) as i64,
            Some(from) => 2 + 6 * (to - from) as i64,
        }
    }

    fn write_plant(self, folder: &Folder) {
        let unit = if self.minutes == 1.0 { "minutes" } else { "hours" };
        let progress = ", done: Done, running_on: On, remaining: Left, factory: Site";
        let progress = if self.reports_progress { progress } else { "" };
        let setups = match self.has_table {
            true => "table: setups.csv".to_owned(),
            false => format!("default: {}", 25.0 / self.minutes),
        };
        let columns = format!("columns: {{job: Order, family: Colour, due: Due{progress}}}");
        folder.write("plant.yaml", format!("{PLANT}unit: {unit}\n{columns}\nsetups: {{{setups}}}\n"));
        let mut table = "from,to,time\n".to_owned();
        for from in (0..COLOURS.len()).map(Some).chain([None]) {
            for (to, colour) in COLOURS.iter().enumerate() {
                let time = self.changeover(from, to) as f64 / self.minutes;
                table += &format!("{},{colour},{time}\n", from.map_or("start", |from| COLOURS[from]));
            }
        }
        folder.write("setups.csv", table);
    }

    /// In the order of time.
    fn lines(self, csv: &str) -> Vec<Line> {
        let line = |row: HashMap<String, String>| {
            let time =
                |name: &str| row[name].parse().ok().map(|time: f64| (time * self.minutes).round() as i64);
            let (machine, factory) = (row["machines"].clone(), row["factory"].clone());
            Line {
                job: row["job"].clone(),
                stage: STAGES.iter().position(|stage| *stage == row["stage"]).unwrap(),
                run: Run { machine, factory, end: time("end").unwrap() },
                start: time("start").unwrap(),
                setup: time("setup").unwrap(),
                setup_start: time("setup_start").or(time("start")).unwrap(),
            }
        };
        let mut reader = csv::Reader::from_reader(csv.as_bytes());
        let mut lines: Vec<Line> = reader.deserialize().map(|row| line(row.unwrap())).collect();
        lines.sort_by_key(|line| line.start);
        lines
    }
}

impl Works {
    fn export(&self) -> String {
        let in_unit = |minutes: i64| minutes as f64 / self.habits.minutes;
        let mut table = "Order,Colour,Due,Prime,Paint,Done,On,Left,Site\n".to_owned();
        for Order { name, colour, due, times, runs } in &self.orders {
            let done = runs.iter().rposition(|run| run.end <= self.now).map_or("", |stage| STAGES[stage]);
            let running = runs.last().filter(|run| run.end > self.now);
            let running =
                running.map(|run| format!("{},{}", run.machine, in_unit(open_time(self.now, run.end))));
            let (running, site) =
                (running.unwrap_or(",".into()), runs.first().map_or("", |run| &run.factory));
            let (colour, due, [prime, paint]) = (COLOURS[*colour], clock(*due), times.map(in_unit));
            table += &format!("{name},{colour},{due},{prime},{paint},{done},{running},{site}\n");
        }
        table
    }

    /// Works by the list `until` then, and fails on any line that cannot be followed or makes a machine wait in vain.
    fn follow(&mut self, lines: &[Line], until: i64) {
        let mut waiting = Vec::new();
        for line in lines {
            let order = self.orders.iter_mut().find(|order| order.name == line.job).unwrap();
            let at =
                format!("{} on {} at {}, planned at {}", line.job, line.run.machine, line.start, self.now);
            if let Some(run) = order.runs.get(line.stage) {
                assert_eq!(
                    (&run.machine, run.end),
                    (&line.run.machine, line.run.end),
                    "the past changed: {at}"
                );
                continue;
            }
            if waiting.contains(&&line.run.machine) {
                continue;
            }
            let machine = self.machines.entry(line.run.machine.clone()).or_default();
            let (needed, free) =
                (self.habits.changeover(machine.colour, order.colour), machine.free.max(self.now));
            assert_eq!(line.setup, needed, "the wrong changeover is shown: {at}");
            let begun = machine.changing.take().filter(|&(colour, _)| colour == order.colour);
            let since = begun.map_or(line.setup_start, |(_, since)| since);
            assert!(begun.is_some() || since >= free, "the changeover cannot begin so early: {at}");
            assert!(line.start >= free && open_time(since, line.start) >= needed, "too early: {at}");
            if line.start >= until {
                machine.changing = (since < until).then_some((order.colour, since));
                waiting.push(&line.run.machine);
                continue;
            }
            let arrival = order.runs.last().map_or(0, |run| run.end);
            assert!(order.runs.len() == line.stage && arrival <= line.start, "the order is not there: {at}");
            assert!(order.runs.iter().all(|run| run.factory == line.run.factory), "another factory: {at}");
            assert_eq!(open_time(arrival.max(finish(free, needed)), line.start), 0, "a needless wait: {at}");
            assert_eq!(
                open_time(line.start, line.run.end),
                order.times[line.stage],
                "the wrong length: {at}"
            );
            (machine.colour, machine.free) = (Some(order.colour), line.run.end);
            order.runs.push(line.run.clone());
        }
        self.now = until;
    }

    /// Finished orders leave, one may be cancelled, and work may overrun.
    fn meet_with_events(&mut self, random: &mut Pcg64, met: &mut Met) {
        let now = self.now;
        self.orders.retain(|order| order.runs.get(1).is_none_or(|run| run.end > now));
        if !self.orders.is_empty() && random.random_bool(0.6) {
            let cancelled = self.orders.remove(random.random_range(0..self.orders.len()));
            met.cancelled_while_running += usize::from(cancelled.runs.iter().any(|run| run.end > now));
        }
        let running =
            self.orders.iter_mut().filter_map(|order| order.runs.last_mut()).filter(|run| run.end > now);
        for run in running.filter(|_| self.habits.reports_progress) {
            if random.random_bool(0.4) {
                run.end = finish(run.end, random.random_range(1..=40));
                self.machines.get_mut(&run.machine).unwrap().free = run.end;
                met.overruns += 1;
            }
        }
        for machine in self.machines.values() {
            let is_gone = |colour: usize| self.orders.iter().all(|order| order.colour != colour);
            met.left_in_a_gone_colour += usize::from(machine.colour.is_some_and(is_gone));
            met.changeovers_under_way += usize::from(machine.changing.is_some());
        }
    }

    fn take_orders(&mut self, count: usize, random: &mut Pcg64) {
        for number in 0..count {
            self.orders.push(Order {
                name: format!("A{}-{number}", self.now),
                colour: random.random_range(0..COLOURS.len()),
                due: self.now + random.random_range(30..=240),
                times: [random.random_range(10..=60), random.random_range(10..=50)],
                runs: Vec::new(),
            });
        }
    }
}

fn live_through_a_day(day: u64, met: &mut Met) {
    let (folder, mut random) = (Folder::new(), Pcg64::seed_from_u64(day));
    let minutes = if day % 4 < 2 { 1.0 } else { 60.0 };
    let habits = Habits { reports_progress: day % 2 == 1, has_table: !day.is_multiple_of(3), minutes };
    habits.write_plant(&folder);
    let mut works = Works { habits, now: 0, orders: Vec::new(), machines: HashMap::new() };
    works.take_orders(6, &mut random);
    let mut flags = String::new();
    for round in 0..=REPLANS {
        folder.write("orders.csv", works.export());
        let solve = format!("solve orders.csv {flags} --work 3000");
        folder.ok(&format!("{solve} --out p{round}"));
        let lines = habits.lines(&folder.read(&format!("p{round}/orders.schedule.csv")));
        if random.random_bool(0.2) {
            folder.ok(&format!("{solve} --out p{round} --csv semicolon"));
        }

        let mut undisturbed = works.clone();
        undisturbed.follow(&lines, i64::MAX);
        assert!(undisturbed.orders.iter().all(|order| order.runs.len() == STAGES.len()), "work has vanished");

        let mut plan = || format!("p{round}/orders.schedule.{}", KINDS[random.random_range(0..KINDS.len())]);
        let alone = folder.ok(&format!("check orders.csv {}", plan())).out;
        assert_eq!(
            alone,
            folder.ok(&format!("check orders.csv {} {flags}", plan())).out,
            "day {day}, {flags}"
        );

        let earlier = plan();
        works.follow(&lines, works.now + random.random_range(1..=70));
        works.meet_with_events(&mut random, met);
        works.take_orders(random.random_range(1..=2), &mut random);
        flags = format!("--from {earlier} --now '{}'", clock(works.now));
    }
}

#[test]
fn every_plan_of_a_day_of_replans_can_be_followed_by_the_machines() {
    let mut met = Met::default();
    (0..DAYS).for_each(|day| live_through_a_day(day, &mut met));
    let counts =
        [met.cancelled_while_running, met.left_in_a_gone_colour, met.changeovers_under_way, met.overruns];
    assert!(counts.iter().all(|&count| count >= 5), "{met:?}");
}
