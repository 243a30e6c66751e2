//! Drafts from a table with a row per operation: a flow plant if its routes and columns allow that, or else a job shop.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};
use shoptune_core::document::writing::string as quoted;
use shoptune_core::plural::listed;
use shoptune_core::text::{self, has_word_among};

use super::Drafter;
use super::roles::{Content, Evidence, Role};
use super::rule_roles::{self, RuleRole};
use super::stages::{Operations, Stage};
use super::vocabulary::{self as known, Words};
use crate::plant::{step_column, yes_no};

/// Among several columns of orders, the one that the shop works by has such a word.
const OF_PRODUCTION: &str =
    "manufacturing production prod mo fertigungsauftrag fabrication fabricación produzione";
/// What a draft calls the people that a column only counts.
const POOL: &str = "Operators";
/// And the one stage of orders that have one operation each.
const ONLY_STAGE: &str = "Processing";

/// The columns that say where an operation is done.
#[derive(Clone, Copy)]
struct Places {
    /// Of work centres, or of kinds of work.
    group: Option<usize>,
    machine: Option<usize>,
}

impl Drafter<'_> {
    fn rule_role(&self, column: usize) -> Option<RuleRole> {
        rule_roles::guess(self.table, column, self.guesses[column].content)
    }

    fn plain_with_role(&self, role: Role) -> impl Iterator<Item = usize> {
        let has_it = move |&it: &usize| {
            self.guesses[it].role == Some(role) && self.guesses[it].content != Content::Empty
        };
        self.free().filter(has_it).filter(|&column| self.rule_role(column).is_none())
    }

    fn is_repeated(&self, column: usize) -> bool {
        self.values(column).len() < self.rows().count()
    }

    /// An export may name the customer's order too, or call each step a work order. The right column has the fewest
    /// rows that share their order and their place.
    pub(super) fn job_column(&self) -> Option<usize> {
        let first = self.plain_with_role(Role::Job).next().or(self.with_role(Role::Job))?;
        let Places { group, machine } = self.places();
        let Some(station) = group.or(machine) else { return Some(first) };
        let is_of_production = |column: usize| has_word_among(self.table.name(column), OF_PRODUCTION);
        let may_be = |&column: &usize| {
            self.is_repeated(column) && (self.is_repeated(first) || is_of_production(column))
        };
        let merit = |&column: &usize| {
            let orders = Operations::new(self.rows(), column, station).by_order;
            let visits =
                orders.iter().map(|rows| rows.iter().map(|&(_, name)| name).collect::<HashSet<_>>().len());
            (is_of_production(column), visits.sum::<usize>(), std::cmp::Reverse(column))
        };
        self.plain_with_role(Role::Job).filter(may_be).max_by_key(merit).or(Some(first))
    }

    fn places(&self) -> Places {
        let first = |role: Role| self.plain_with_role(role).next();
        let (centre, machine) = (first(Role::WorkCentre), first(Role::Machine));
        // `OP10` numbers a step, and names no place.
        let is_numbered = |column: usize| {
            self.rows()
                .all(|row| row.cell(column).is_blank() || step_column::number(row.cell(column)).is_some())
        };
        let kind = self
            .plain_with_role(Role::Operation)
            .find(|&it| !is_numbered(it) || centre.or(machine).is_none());
        match (centre, machine) {
            (Some(_), Some(_)) => Places { group: centre, machine },
            _ => Places { group: kind, machine: centre.or(machine) },
        }
    }

    /// In any language: names that come again in other orders, and differ within one.
    fn place_by_its_cells(&self, job: usize) -> Option<usize> {
        let is_place = |&column: &usize| {
            let orders = Operations::new(self.rows(), job, column).by_order;
            let varies = orders.iter().any(|rows| rows.iter().any(|row| row.1 != rows[0].1));
            varies && self.is_repeated(column) && self.rule_role(column).is_none()
        };
        let is_unknown =
            |&it: &usize| self.guesses[it].content == Content::Words && self.guesses[it].role.is_none();
        self.free().filter(is_unknown).filter(is_place).min_by_key(|&column| self.values(column).len())
    }

    /// The columns that may hold an operation's time, the likeliest first.
    fn operation_times(&self, step: Option<usize>) -> Vec<usize> {
        let mut times = self.time_columns(Evidence::None);
        times.retain(|&it| Some(it) != step && self.rule_role(it).is_none());
        times.sort_by_cached_key(|&it| {
            let is_sum = Words::of(self.table.name(it)).has(known::SUMS);
            let guess = self.guesses[it];
            (
                guess.as_time == Evidence::None,
                is_sum,
                guess.role != Some(Role::Time),
                std::cmp::Reverse(guess.as_time),
            )
        });
        times
    }

    /// Returns the columns of times; `None`, with nothing drafted, if the table has a column per stage.
    pub(super) fn by_operation(&mut self, job: usize) -> Option<Vec<usize>> {
        let (mut places, has_routes) = (self.places(), self.is_repeated(job));
        let is_place_known = places.group.or(places.machine).is_some();
        if !is_place_known && has_routes {
            places.machine = self.place_by_its_cells(job);
        }
        let station =
            if has_routes { places.group.or(places.machine) } else { places.machine.or(places.group) }?;
        let operations = Operations::new(self.rows(), job, station);
        let step = self.step_column(&operations);
        let times = self.operation_times(step);
        let (time, fixed) = (*times.first()?, self.plain_with_role(Role::FixedTime).next());
        let rivals: Vec<usize> =
            times[1..].iter().copied().filter(|&it| self.guesses[it].as_time > Evidence::None).collect();
        if !has_routes && rivals.iter().any(|&it| !self.is_sum(it)) {
            return None;
        }

        let rules: Vec<(RuleRole, usize)> =
            self.free().filter_map(|it| Some((self.rule_role(it)?, it))).collect();
        let has_rules = rules
            .iter()
            .any(|&(role, it)| role != RuleRole::Status && self.guesses[it].content != Content::Empty);
        let stages = if has_routes {
            operations.stages(step, places.machine.filter(|_| places.group.is_some()))
        } else {
            places = Places { group: None, machine: Some(station) };
            let machines = operations.names.iter().cloned().collect();
            Some(vec![Stage { name: ONLY_STAGE.to_owned(), machines, orders: operations.by_order.len() }])
        };
        match stages.filter(|_| {
            !has_rules && self.values(station).iter().all(|it| self.listed(it, station).len() == 1)
        }) {
            Some(stages) => self.flow_plant(&operations, stages, places, has_routes && step.is_none()),
            None => self.job_shop(places, &rules),
        }
        if !is_place_known {
            let key = if self.draft.stages.is_empty() { "work_centre" } else { "stage" };
            self.draft.ask(key, "does this column say where each operation is done?");
        }
        step.into_iter().for_each(|column| self.name("step", column));
        self.name("time", time);
        if self.guesses[time].as_time == Evidence::None {
            self.draft.ask("time", "is this the time that the operation takes?");
        }
        fixed.into_iter().for_each(|column| self.name("fixed_time", column));
        self.draft.has_blanks |=
            self.rows().any(|row| row.cell(time).is_blank() && !row.cell(station).is_blank());
        if !self.draft.work_centres.is_empty() {
            self.name_rules(&rules);
        }
        self.name_status(&rules);
        Some([time].into_iter().chain(fixed).collect())
    }

    fn step_column(&self, operations: &Operations) -> Option<usize> {
        let has_no_role = |&column: &usize| {
            matches!(self.guesses[column].role, None | Some(Role::Figure | Role::Job | Role::Operation))
                && self.rule_role(column).is_none()
        };
        let is_unused = |&column: &usize| column != operations.station && self.table.unit(column).is_none();
        let unused: Vec<usize> = self.free().filter(has_no_role).filter(is_unused).collect();
        step_column::find(self.table, &unused, &operations.by_order)
    }

    fn flow_plant(
        &mut self,
        operations: &Operations,
        stages: Vec<Stage>,
        places: Places,
        lacks_numbers: bool,
    ) {
        self.name("stage", operations.station);
        self.draft.has_blanks = stages.iter().any(|stage| stage.orders < operations.by_order.len());
        let has_choice = stages.iter().any(|stage| stage.machines.len() > 1);
        if let Some(machine) = places.machine.filter(|_| places.group.is_some() && has_choice) {
            let question = format!(
                "may any machine of the stage do it? To keep to {}, name that here",
                self.header(machine)
            );
            self.draft.ask("stage", &question);
        }
        // Without step numbers, nothing tells two machines to choose from and two steps apart.
        for stage in
            stages.iter().filter(|it| lacks_numbers && places.group.is_none() && it.machines.len() > 1)
        {
            let names: Vec<String> = stage.machines.iter().map(|name| quoted(name)).collect();
            self.draft.ask("stages", &format!("does an order need only one of {}?", listed(&names)));
        }
        for stage in stages {
            self.draft.stages.push(quoted(&stage.name));
            self.draft.machines.push(machines_in_words(&stage.machines));
        }
        self.draft.first_station = self.draft.stages.first().cloned().unwrap_or_default();
    }

    fn job_shop(&mut self, places: Places, rules: &[(RuleRole, usize)]) {
        let is_centre = |column: &usize| self.guesses[*column].role == Some(Role::WorkCentre);
        let is_always_named = |machine: &usize| {
            self.rows().all(|row| {
                !row.cell(*machine).is_blank() || places.group.is_none_or(|it| row.cell(it).is_blank())
            })
        };
        // Kinds of work are no work centres where every row says where it is done.
        let (group, machine) = match (places.group.filter(is_centre), places.machine.filter(is_always_named))
        {
            (None, Some(only)) => (only, None),
            _ => (
                places.group.or(places.machine).unwrap_or_default(),
                places.machine.filter(|_| places.group.is_some()),
            ),
        };
        let mut centres: IndexMap<String, (String, IndexSet<String>)> = IndexMap::new();
        let alternatives =
            rules.iter().find(|(role, _)| *role == RuleRole::Alternatives).map(|&(_, column)| column);
        let cells = |column: usize| -> Vec<String> {
            self.values(column).iter().flat_map(|cell| self.listed(cell, column)).collect()
        };
        for name in cells(group) {
            centres.entry(text::key(&name)).or_insert((name, IndexSet::new()));
        }
        for (row, column) in
            self.rows().filter_map(|row| Some((row, machine.filter(|&it| !row.cell(it).is_blank())?)))
        {
            if let Some((_, machines)) = centres.get_mut(&text::key(&row.cell(group).text())) {
                machines.extend(self.listed(&row.cell(column).text(), column));
            }
        }
        for name in alternatives.into_iter().flat_map(cells) {
            if centres.values().all(|(_, machines)| !machines.contains(&name)) {
                centres.entry(text::key(&name)).or_insert((name, IndexSet::new()));
            }
        }
        centres.sort_keys();
        let (waits, centres): (Vec<_>, Vec<_>) = centres
            .into_values()
            .partition(|(name, machines)| machines.is_empty() && rule_roles::needs_no_machine(name));
        self.draft.wait_steps = waits.iter().map(|(name, _)| quoted(name)).collect();
        self.draft.ask("wait_steps", "do these need no machine, and only let time pass?");
        self.draft.first_station = centres.first().map(|(name, _)| quoted(name)).unwrap_or_default();
        self.draft.work_centres = centres
            .iter()
            .map(|(name, machines)| format!("{}: {}", quoted(name), machines_in_words(machines)))
            .collect();
        match machine {
            Some(machine)
                if self.rows().all(|row| row.cell(group).is_blank() || !row.cell(machine).is_blank()) =>
            {
                self.name("work_centre", machine);
                let group = quoted(self.table.name(group));
                self.draft
                    .remark("work_centre", &format!("name {group} here to let the plan choose the machines"));
            }
            Some(machine) => {
                self.name("work_centre", group);
                self.name("allowed", machine);
            }
            None => self.name("work_centre", group),
        }
    }

    /// The names in a cell of machines. A comma may also be part of a name, as in `Saw, large`.
    fn listed(&self, cell: &str, column: usize) -> Vec<String> {
        let parts: Vec<&str> = cell
            .split([',', ';', '|'])
            .flat_map(|it| it.split(" or "))
            .map(str::trim)
            .filter(|it| !it.is_empty())
            .collect();
        let stem = |name: &str| name.chars().take_while(|c| c.is_alphabetic()).collect::<String>();
        let stands_alone = |part: &&str| self.table.cells(column).any(|cell| cell.text() == *part);
        let is_list = parts.len() > 1
            && (!cell.contains(',')
                || self.rule_role(column).is_some()
                || parts.iter().all(|it| stem(it) == stem(parts[0]))
                || parts.iter().any(stands_alone));
        if is_list { parts.into_iter().map(str::to_owned).collect() } else { vec![cell.to_owned()] }
    }

    fn name_rules(&mut self, rules: &[(RuleRole, usize)]) {
        let all =
            |role: RuleRole| rules.iter().filter(move |(own, _)| *own == role).map(|&(_, column)| column);
        let first = |role: RuleRole| all(role).next();
        let parent_step = first(RuleRole::ParentStep).filter(|_| first(RuleRole::Parent).is_some());
        let single = [
            ("alternatives", first(RuleRole::Alternatives)),
            ("parent", first(RuleRole::Parent)),
            ("parent_step", parent_step),
            ("parts", first(RuleRole::Parts)),
            ("tool", first(RuleRole::Tool)),
            ("unbroken", first(RuleRole::Unbroken)),
        ];
        single
            .into_iter()
            .filter_map(|(key, column)| Some((key, column?)))
            .for_each(|(key, column)| self.name(key, column));
        self.draft.ask("parts", "do its cells name the orders that must have ended first?");
        self.draft.remark("tool", "there is one of each, unless `resources` gives another number");
        self.name_people(first(RuleRole::Operator), first(RuleRole::Headcount));
        let waits = [
            ("wait_before", RuleRole::WaitBefore, "after"),
            ("wait_after", RuleRole::WaitAfter, "before"),
            ("max_wait_before", RuleRole::MaxWaitBefore, "after"),
            ("max_wait_after", RuleRole::MaxWaitAfter, "before"),
        ];
        for (key, role, other_side) in waits.into_iter().filter(|&(_, role, _)| first(role).is_some()) {
            let headers: Vec<String> = all(role).map(|column| quoted(self.table.name(column))).collect();
            self.used.extend(all(role));
            self.draft.columns.push((
                key,
                if headers.len() == 1 { headers.concat() } else { format!("[{}]", headers.join(", ")) },
            ));
            let side = if other_side == "after" { "before" } else { "after" };
            self.draft.ask(
                key,
                &format!("does it lie {side} the step of its row? If not, end the key with _{other_side}"),
            );
        }
        let numbers = self.table.numbers(&[], None);
        let limits = all(RuleRole::MaxWaitBefore).chain(all(RuleRole::MaxWaitAfter));
        self.draft.has_zero_max_waits = limits
            .flat_map(|it| self.table.cells(it))
            .any(|cell| numbers.number(cell).is_ok_and(|it| it == 0.0));
        self.draft.ask(
            "zero_max_wait",
            "does a longest wait of 0 mean no limit? If the next step must follow at once, write no-wait",
        );
        self.used.extend(first(RuleRole::SendAhead));
        self.draft.send_ahead = first(RuleRole::SendAhead).map(|column| quoted(self.table.name(column)));
    }

    /// The table shows only how many one operation needs, so that is what the plant is given.
    fn name_people(&mut self, operator: Option<usize>, headcount: Option<usize>) {
        let numbers = self.table.numbers(&[], None);
        let mut counts: IndexMap<String, (String, u64)> = IndexMap::new();
        for row in self.rows().filter(|_| operator.or(headcount).is_some()) {
            let size =
                headcount.and_then(|it| numbers.number(row.cell(it)).ok()).map_or(1, |size| size as u64);
            let cell = operator
                .map_or(Some(POOL.to_owned()), |it| (!row.cell(it).is_blank()).then(|| row.cell(it).text()));
            let names = cell
                .iter()
                .flat_map(|it| it.split([',', ';', '|', '/', '+', '&']))
                .flat_map(|it| it.split(" or "));
            for name in names.flat_map(|it| it.split(" and ")).map(str::trim).filter(|it| !it.is_empty()) {
                let counted = name
                    .split_once(' ')
                    .and_then(|(count, name)| Some((count.parse().ok()?, name.trim_start_matches("x "))));
                let (count, name) = counted.unwrap_or((size, name));
                let (_, most) = counts.entry(text::key(name)).or_insert((name.to_owned(), 1));
                *most = count.max(*most);
            }
        }
        counts.sort_keys();
        self.draft.resources =
            counts.values().map(|(name, count)| format!("{}: {count}", quoted(name))).collect();
        self.draft.ask(
            "resources",
            "are there only so many of each? A list of names, as in `Welders: [Ann, Bob]`, is a choice",
        );
        match (operator, headcount) {
            (Some(operator), _) => {
                self.name("operator", operator);
                headcount.into_iter().for_each(|column| self.name("crew_size", column));
            }
            (None, Some(column)) => {
                self.used.push(column);
                self.draft
                    .columns
                    .push(("needs", format!("{{{POOL}: {}}}", quoted(self.table.name(column)))));
            }
            (None, None) => {}
        }
    }

    /// A status counts only if it calls some operation finished, or if all its words are known.
    fn name_status(&mut self, rules: &[(RuleRole, usize)]) {
        let mut columns: Vec<usize> =
            rules.iter().filter(|it| it.0 == RuleRole::Status).map(|it| it.1).collect();
        // An export may have the order's status too, which tells nothing where it is the same in every row.
        columns.sort_by_cached_key(|&column| self.values(column).len() < 2);
        for column in columns {
            let (values, content) = (self.values(column), self.guesses[column].content);
            // A system's status may be several words, such as `CNF REL`.
            let is_finished = |value: &&String| {
                let words: Vec<Option<bool>> = value.split(' ').map(yes_no::is_finished).collect();
                words.contains(&Some(true)) && (words.len() == 1 || value.to_uppercase() == **value)
            };
            let finished: Vec<String> =
                values.iter().filter(is_finished).map(|value| quoted(value)).collect();
            let is_understood = values.iter().all(|value| yes_no::is_finished(value).is_some());
            let has_open_rows =
                self.rows().any(|row| row.cell(column).is_blank() || !is_finished(&&row.cell(column).text()));
            let is_some_dates =
                content == Content::Dates && self.rows().any(|row| row.cell(column).is_blank());
            if is_some_dates
                || has_open_rows && (is_understood || !finished.is_empty() && content == Content::Words)
            {
                self.name("done", column);
                if !is_understood {
                    self.draft.ask("done", "does it say which operations are finished?");
                }
                self.draft.done_words = if is_understood { Vec::new() } else { finished };
                return;
            }
        }
    }
}

/// One, where none is named.
fn machines_in_words(names: &IndexSet<String>) -> String {
    let mut names: Vec<String> = names.iter().map(|name| quoted(name)).collect();
    names.sort();
    if names.is_empty() { "1".to_owned() } else { format!("[{}]", names.join(", ")) }
}
