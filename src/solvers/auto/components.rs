//! The pool: annealing, the two descents, rebuilding, a perturbation and the return to the best.

use super::POOL;
use super::cooling::Cooling;
use super::workspace::{Placing, Pressure, Step, Workspace};
use crate::shop::{Instance, Time};
use crate::solvers::chain::{self, Matrices, Solution, State};
use crate::solvers::{Run, Tuning};

/// Construction may take this share of the budget; what it has not placed by then is appended.
const CONSTRUCTION_SHARE: f64 = 0.2;
/// A kick's temperature, in mean processing times: any move passes.
const KICK_HEAT: f32 = 1e5;
/// A call makes at least so many moves, so that its own bookkeeping stays small.
const FEWEST_MOVES: f64 = 8.0;

#[derive(Clone)]
struct Snapshot<L> {
    layout: L,
    /// In the workspace's ticks, and in the instance's.
    objective: (Time, Time),
    /// The energy, with the objective as the target.
    tie_breaker: i64,
}

impl<L: Clone> Solution for Snapshot<L> {
    fn objective(&self) -> i64 {
        self.objective.1
    }

    fn tie_breaker(&self) -> i64 {
        self.tie_breaker
    }
}

pub struct Components<'a> {
    tuning: &'a Tuning<'a>,
    matrices: Matrices,
    pub lower_bound: Time,
    jobs: usize,
}

impl<'a> Components<'a> {
    pub fn new(tuning: &'a Tuning<'a>, instance: &Instance) -> Self {
        Self {
            tuning,
            matrices: POOL.matrices(tuning.0),
            lower_bound: instance.lower_bound(),
            jobs: instance.size().jobs,
        }
    }

    pub fn solve<W: Placing>(&self, workspace: W, run: &mut Run) -> W {
        self.solve_until(workspace, 1.0, run)
    }

    /// Constructs and improves until that share of the budget is spent.
    pub fn solve_until<W: Placing>(&self, workspace: W, until: f64, run: &mut Run) -> W {
        let workspace = self.construct(workspace, run);
        self.improve(workspace, (1.0, until), Some(Search::rebuild), run)
    }

    /// Spends the rest of the budget on a fine encoding.
    pub fn refine<W: Placing>(&self, workspace: W, run: &mut Run) -> W {
        self.improve(workspace, (self.tuning.real("fine_heat"), 1.0), Some(Search::rebuild), run)
    }

    /// The same for an encoding whose detail rebuilding would destroy. A sweep takes its turns.
    pub fn refine_by_moves<W: Workspace>(&self, workspace: W, run: &mut Run) -> W {
        self.improve(workspace, (self.tuning.real("fine_heat"), 1.0), None, run)
    }

    fn pressure(&self, unit: f32, target: Time) -> Pressure {
        let real = |name| self.tuning.real(name) as f32;
        Pressure {
            target,
            slack_weight: real("slack_weight"),
            overload_weight: 1.0,
            curvature: real("imbalance") / unit,
            smoothing: real("smoothing"),
        }
    }

    fn construct<W: Placing>(&self, mut workspace: W, run: &mut Run) -> W {
        run.meter.pause_at(CONSTRUCTION_SHARE);
        // With the target at 0, loads are weighed by their squares, which spreads the items.
        let pressure = Pressure { curvature: 1.0, ..self.pressure(1.0, 0) };
        let items = workspace.unplaced();
        place(&mut workspace, &items, &pressure, run);
        workspace
    }

    /// Runs the chain until `until` of the budget is spent, and leaves the workspace at the best solution.
    fn improve<W: Workspace>(
        &self,
        workspace: W,
        (heat, until): (f64, f64),
        rebuild: Option<Rebuild<W>>,
        run: &mut Run,
    ) -> W {
        run.meter.pause_at(until);
        let (tuning, unit) = (self.tuning, workspace.unit().max(1.0));
        let moves = |name| (tuning.real(name) * workspace.items() as f64).max(FEWEST_MOVES) as usize;
        let mut search = Search {
            step: Step {
                temperature: 0.0,
                swap: false,
                between: false,
                reach: tuning.real("reach") as f32,
                pressure: self.pressure(unit, workspace.objective() - 1),
            },
            schedule: Cooling::new(
                heat * tuning.real("hot") * f64::from(unit),
                tuning.real("cooling"),
                until,
                self.jobs,
                &run.meter,
            ),
            between: tuning.real("between"),
            kept: W::Layout::default(),
            removed: Vec::new(),
            lengths: ["anneal_length", "insert_length", "swap_length"].map(moves),
            workspace,
        };
        let mut initial = Snapshot { layout: W::Layout::default(), objective: (0, 0), tie_breaker: 0 };
        search.photograph(&mut initial);
        let (swaps, rebuilt, kicked) =
            (tuning.real("anneal_swaps"), tuning.count("rebuild_size"), tuning.count("kick_size"));
        let slack_weight = search.step.pressure.slack_weight;
        let best = chain::drive(
            State::new(initial, Some(self.lower_bound)),
            &self.matrices,
            run,
            |component, state, run| {
                if search.schedule.has_had_enough() {
                    return run.meter.pause_at(0.0);
                }
                if search.schedule.reheat(&run.meter) {
                    search.step.pressure.slack_weight = slack_weight * search.schedule.slack();
                    search.sweep(4 * self.jobs, KICK_HEAT * unit, 0.5, state, run);
                }
                match (POOL.components[component], rebuild) {
                    ("rebuild", Some(rebuild)) => rebuild(&mut search, rebuilt, run),
                    ("anneal" | "rebuild", _) => search.sweep(
                        search.lengths[0],
                        search.schedule.temperature(&run.meter),
                        swaps,
                        state,
                        run,
                    ),
                    ("insert", _) => search.descend(search.lengths[1], false, state, run),
                    ("swap", _) => search.descend(search.lengths[2], true, state, run),

                    ("kick", _) => search.sweep(kicked, KICK_HEAT * unit, 0.5, state, run),
                    _ => search.workspace.load(&state.best().layout, &mut run.meter),
                }
                search.photograph(&mut state.current);
                search.step.pressure.target = search.step.pressure.target.min(state.current.objective.0 - 1);
                run.meter.charge(search.workspace.items());
            },
        );
        search.workspace.load(&best.layout, &mut run.meter);
        search.workspace
    }
}

fn place(workspace: &mut impl Placing, items: &[usize], pressure: &Pressure, run: &mut Run) {
    for (placed, &item) in items.iter().enumerate() {
        if run.meter.exhausted() {
            return workspace.append(&items[placed..], &mut run.meter);
        }
        workspace.insert_best(item, pressure, run);
    }
}

type Rebuild<W> = fn(&mut Search<W>, usize, &mut Run);

struct Search<W: Workspace> {
    workspace: W,
    step: Step,
    schedule: Cooling,
    between: f64,
    lengths: [usize; 3],
    kept: W::Layout,
    removed: Vec<usize>,
}

impl<W: Workspace> Search<W> {
    fn photograph(&self, snapshot: &mut Snapshot<W::Layout>) {
        let objective = self.workspace.objective();
        self.workspace.save(&mut snapshot.layout);
        snapshot.objective = (objective, self.workspace.exact(objective));
        snapshot.tie_breaker =
            (16.0 * self.workspace.energy(&Pressure { target: objective, ..self.step.pressure })) as i64;
    }

    /// Makes one step, and records a new best at once.
    #[inline]
    fn advance(&mut self, swap: bool, state: &mut State<Snapshot<W::Layout>>, run: &mut Run) -> bool {
        (self.step.swap, self.step.between) = (swap, run.random.chance(self.between));
        let changed = self.workspace.step(&self.step, run);
        if changed && self.workspace.objective() <= self.step.pressure.target {
            self.photograph(&mut state.current);
            state.record(run);
            self.step.pressure.target = state.current.objective.0 - 1;
        }
        changed
    }

    fn sweep(
        &mut self,
        moves: usize,
        temperature: f32,
        swaps: f64,
        state: &mut State<Snapshot<W::Layout>>,
        run: &mut Run,
    ) {
        self.step.temperature = temperature;
        for _ in 0..moves {
            if run.meter.exhausted() {
                return;
            }
            self.advance(run.random.chance(swaps), state, run);
        }
    }

    /// Takes moves that are no worse, until `patience` in a row have not been better.
    fn descend(
        &mut self,
        patience: usize,
        swap: bool,
        state: &mut State<Snapshot<W::Layout>>,
        run: &mut Run,
    ) {
        // Not quite zero, so that chance decides between equal moves.
        self.step.temperature = 1e-3;
        let (mut failures, mut least) = (0, self.workspace.energy(&self.step.pressure));
        while failures < patience && !run.meter.exhausted() {
            let target = self.step.pressure.target;
            failures += 1;
            if self.advance(swap, state, run) {
                let energy = self.workspace.energy(&self.step.pressure);
                if energy < least - 1e-3 || self.step.pressure.target < target {
                    (failures, least) = (0, energy);
                }
            }
        }
    }
}

impl<W: Placing> Search<W> {
    /// A step of iterated greedy, accepted at the annealing temperature.
    fn rebuild(&mut self, count: usize, run: &mut Run) {
        self.step.temperature = self.schedule.temperature(&run.meter);
        let limit =
            self.workspace.energy(&self.step.pressure) + f64::from(self.step.tolerance(&mut run.random));
        self.workspace.save(&mut self.kept);
        self.removed.clear();
        while self.removed.len() < count.min(self.workspace.items()) && !run.meter.exhausted() {
            self.removed.push(self.workspace.remove(run));
        }
        place(&mut self.workspace, &self.removed, &self.step.pressure, run);
        if self.workspace.energy(&self.step.pressure) > limit
            && self.workspace.objective() > self.step.pressure.target
        {
            self.workspace.load(&self.kept, &mut run.meter);
        }
    }
}
