use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use shoptune_core::cancel::Cancel;
use shoptune_core::error::Result;
use shoptune_core::space::Settings;

use super::*;
use crate::engine::{Dispatch, Ending, Engine, FixedRuns, Host, PhaseRules};
use crate::runner::{Call, FunctionCall, Report, Runner, Ticket};
use crate::store::Store;

const PAIRS: u32 = 30;

/// One worker, whose runs end at once.
struct Scripted<'a> {
    /// By the number of calls before, and the instance.
    works: &'a dyn Fn(usize, u32) -> bool,
    instances_run: Vec<u32>,
    reports: VecDeque<Report>,
}

impl Runner for Scripted<'_> {
    fn submit(&mut self, ticket: Ticket, call: Call) {
        let Call::Function(FunctionCall { instance, .. }) = call else { unreachable!() };
        let outcome = if (self.works)(self.instances_run.len(), instance) { success() } else { failure() };
        self.instances_run.push(instance);
        self.reports.push_back(Report::Finished { ticket, outcome });
    }

    fn next(&mut self, _: Duration) -> Result<Option<Report>> {
        Ok(self.reports.pop_front())
    }

    fn cancel_all(&mut self) {}

    fn workers(&self) -> usize {
        1
    }

    fn runs_wanted(&self) -> usize {
        1
    }
}

struct AsFunction;

impl Dispatch for AsFunction {
    fn call(&self, Request { id, .. }: &Request, settings: Settings) -> Call {
        Call::Function(FunctionCall {
            settings,
            is_test: false,
            instance: id.instance,
            seed: id.seed,
            ..FunctionCall::default()
        })
    }
}

/// Also returns the instances that were run.
fn drive(store: &Store, works: &dyn Fn(usize, u32) -> bool) -> (Result<Ending>, Vec<u32>) {
    let mut runner = Scripted { works, instances_run: Vec::new(), reports: VecDeque::new() };
    let mut runs = FixedRuns::new((0..PAIRS).map(request).collect(), HashMap::new());
    let mut host = Host { runner: &mut runner, cancel: &Cancel::default(), events: &mut |_| {} };
    let ending = Engine::new(&mut host, store, &AsFunction, None)
        .and_then(|engine| engine.watching_health(PAIRS as usize))
        .and_then(|mut engine| engine.drive(&mut runs, &PhaseRules::fixed(Phase::Train)));
    (ending, runner.instances_run)
}

/// How many runs the store holds that succeeded, and that failed.
fn stored(store: &Store) -> [u32; 2] {
    let mut counts = [0; 2];
    let count = store.each_run(Phase::Train, |stored| {
        counts[usize::from(stored.run.status.is_fault())] += 1;
        Ok(())
    });
    count.map(|()| counts).unwrap()
}

#[test]
fn an_outage_leaves_no_failure_in_the_store_and_resuming_makes_only_the_missing_runs() {
    let store = Store::temporary().unwrap();
    let (ending, _) = drive(&store, &|calls, _| calls < 10);
    assert!(ending.unwrap_err().to_string().contains("stopped working"));
    assert_eq!(stored(&store), [10, 0]);

    let (ending, instances_run) = drive(&store, &|_, _| true);
    assert_eq!((ending.unwrap(), instances_run), (Ending::Finished, (10..PAIRS).collect()));
    assert_eq!(stored(&store), [PAIRS, 0]);
}

#[test]
fn hard_instances_keep_their_failures_and_the_check_is_not_stored() {
    let store = Store::temporary().unwrap();
    let (ending, instances_run) = drive(&store, &|_, instance| !(10..20).contains(&instance));
    assert_eq!((ending.unwrap(), instances_run.len()), (Ending::Finished, PAIRS as usize + 1));
    assert_eq!(stored(&store), [PAIRS - 10, 10]);
}
