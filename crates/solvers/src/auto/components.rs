//! The pool for the papers' shops: annealing, the two descents, rebuilding, a perturbation and the return to the best.

use shoptune_core::budget::Meter;
use shoptune_core::chain::{Matrices, Solution, State};
use shoptune_core::run::Run;
use shoptune_core::team::{Offer, OfferKey};
use shoptune_shop::{Instance, Time};

use super::annealer::{self, Annealer, Component, Search};
use super::cooling::{Cooling, Temperatures};
use super::settings::Settings;
use super::workspace::{Attempt, Placing, Pressure, Workspace};

/// Construction may take this share of the budget; what it has not placed by then is appended.
const CONSTRUCTION_SHARE: f64 = 0.2;
/// A kick's temperature, in mean processing times: any move passes.
const KICK_HEAT: f32 = 1e5;
/// A kick draws swaps and insertions alike.
const KICK_SWAPS: f64 = 0.5;
/// A new cycle begins with so many random moves per job, which leave nothing of the last one's solution.
const SCRAMBLING_MOVES: usize = 4;
/// A descent's temperature. It is not quite zero, so that chance decides between equal moves.
const DESCENT_HEAT: f32 = 1e-3;
/// A descent counts a fall in energy only beyond this, which is above the rounding of a sum of floats.
const LEAST_GAIN: f64 = 1e-3;
/// A call makes at least so many moves, so that its own bookkeeping stays small.
const FEWEST_MOVES: f64 = 8.0;
/// The chain compares whole numbers, and gets energies in so many parts of a tick.
const ENERGY_PARTS: f64 = 16.0;
/// With few jobs per factory, the least total load can be far from the least makespan. So cycles take turns at these
/// multiples of the slack's weight.
const SLACKS: [f32; 5] = [1.0, 0.1, 0.3, 1.0, 0.03];

#[derive(Clone, Copy)]
enum Operator {
    Anneal,
    Insert,
    Swap,
    Rebuild,
    Kick,
}

#[derive(Clone, Default)]
struct Snapshot<L> {
    layout: L,
    /// The objective in the workspace's ticks.
    in_ticks: Time,
    /// The same in the instance's.
    objective: Time,
    /// The energy, with the objective as the target.
    tie_breaker: i64,
}

impl<L: Clone> Solution for Snapshot<L> {
    fn objective(&self) -> i64 {
        self.objective
    }

    fn tie_breaker(&self) -> i64 {
        self.tie_breaker
    }
}

/// One stretch of the budget, in which the chain works on one encoding.
#[derive(Clone, Copy)]
pub struct Phase {
    pub temperatures: Temperatures,
    /// The share of the budget at which it ends.
    pub until: f64,
}

pub struct Components<'a> {
    settings: &'a Settings,
    matrices: Matrices,
    lower_bound: Time,
    jobs: usize,
}

impl<'a> Components<'a> {
    pub fn new(settings: &'a Settings, matrices: Matrices, instance: &Instance) -> Self {
        Self { settings, matrices, lower_bound: instance.lower_bound(), jobs: instance.size().jobs }
    }

    /// A phase at the usual temperatures.
    pub fn until(&self, until: f64) -> Phase {
        let temperatures = Temperatures { hot: self.settings.hot, cooling: self.settings.cooling };
        Phase { temperatures, until }
    }

    /// The last phase, on a fine encoding.
    pub fn fine(&self) -> Phase {
        let mut phase = self.until(1.0);
        phase.temperatures.hot *= self.settings.fine_heat;
        phase
    }

    /// Inserts each item that has no place yet where it is best.
    pub fn construct<W: Placing>(&self, mut workspace: W, run: &mut Run) -> W {
        let begun = run.meter.progress();
        run.meter.pause_at(begun + (1.0 - begun) * CONSTRUCTION_SHARE);
        // With the target at 0, loads are weighed by their squares, which spreads the items.
        let pressure = Pressure { curvature: 1.0, ..self.pressure(1.0, 0) };
        let items = workspace.unplaced();
        place(&mut workspace, &items, &pressure, run);
        workspace
    }

    /// Runs the chain, and leaves the workspace at the best solution.
    pub fn improve<W: Placing>(&self, workspace: W, phase: Phase, run: &mut Run) -> W {
        self.anneal(workspace, phase, Some(ShopSearch::rebuild), run)
    }

    /// The same for an encoding whose detail rebuilding would destroy. A sweep takes its turns.
    pub fn improve_by_moves<W: Workspace>(&self, workspace: W, phase: Phase, run: &mut Run) -> W {
        self.anneal(workspace, phase, None, run)
    }

    fn pressure(&self, unit: f32, target: Time) -> Pressure {
        Pressure {
            target,
            slack_weight: self.settings.slack_weight as f32,
            overload_weight: 1.0,
            curvature: self.settings.imbalance as f32 / unit,
            smoothing: self.settings.smoothing as f32,
        }
    }

    fn anneal<W: Workspace>(
        &self,
        workspace: W,
        phase: Phase,
        rebuild: Option<Rebuild<W>>,
        run: &mut Run,
    ) -> W {
        let (settings, unit) = (self.settings, workspace.unit().max(1.0));
        // A component that the chain cannot reach has no settings. If that is `anneal`, the sweep that stands in for
        // rebuilding makes the fewest moves, and no swaps.
        let moves = |per_item: Option<f64>| {
            (per_item.unwrap_or(0.0) * workspace.items() as f64).max(FEWEST_MOVES) as usize
        };
        let pressure = self.pressure(unit, workspace.objective() - 1);
        let temperatures =
            Temperatures { hot: phase.temperatures.hot * f64::from(unit), ..phase.temperatures };
        let cooling = Cooling::in_cycles(temperatures, phase.until, self.jobs, &mut run.meter);
        let mut search = ShopSearch {
            attempt: Attempt {
                temperature: 0.0,
                swap: false,
                between: false,
                reach: settings.reach as f32,
                pressure,
            },
            sizes: Sizes {
                anneal: moves(settings.anneal_length),
                insert: moves(settings.insert_length),
                swap: moves(settings.swap_length),
                rebuild: settings.rebuild_size.unwrap_or(0),
                kick: settings.kick_size.unwrap_or(0),
                scramble: SCRAMBLING_MOVES * self.jobs,
            },
            between: settings.between,
            swaps: settings.anneal_swaps.unwrap_or(0.0),
            slack_weight: pressure.slack_weight,
            kick_heat: KICK_HEAT * unit,
            rebuild,
            kept: W::Layout::default(),
            removed: Vec::new(),
            team_objective: None,
            workspace,
        };
        let mut initial = Snapshot::default();
        search.snapshot(&mut initial);
        search.hand_over(&initial, run);
        let annealer = Annealer { matrices: &self.matrices, cooling, lower_bound: Some(self.lower_bound) };
        annealer.anneal(&mut search, initial, run);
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

type Rebuild<W> = fn(&mut ShopSearch<W>, f32, &mut Run);
type ChainState<W> = State<Snapshot<<W as Workspace>::Layout>>;

/// How much one call of each component does, in moves or items.
struct Sizes {
    anneal: usize,
    insert: usize,
    swap: usize,
    rebuild: usize,
    kick: usize,
    scramble: usize,
}

struct ShopSearch<W: Workspace> {
    workspace: W,
    attempt: Attempt,
    sizes: Sizes,
    /// The shares of the moves that go between factories, and of the annealing moves that are swaps.
    between: f64,
    swaps: f64,
    /// Before a cycle's own factor.
    slack_weight: f32,
    kick_heat: f32,
    rebuild: Option<Rebuild<W>>,
    /// The solution before rebuilding began, and the items that it took out.
    kept: W::Layout,
    removed: Vec<usize>,
    /// Of the solution that all threads went on from at their last meeting.
    team_objective: Option<Time>,
}

impl<W: Workspace> Search for ShopSearch<W> {
    type Operator = Operator;
    type Standing = Snapshot<W::Layout>;
    type Shared = W::Layout;

    const COMPONENTS: &'static [Component<Operator>] = &[
        Component::Apply(Operator::Anneal),
        Component::Apply(Operator::Insert),
        Component::Apply(Operator::Swap),
        Component::Apply(Operator::Rebuild),
        Component::Apply(Operator::Kick),
        Component::Restore,
    ];

    fn follow(&mut self, cooling: &Cooling, meter: &mut Meter) {
        self.workspace.prepare(cooling.progress(meter), meter);
    }

    fn begin_cycle(&mut self, cycle: usize, state: &mut ChainState<W>, run: &mut Run) {
        self.attempt.pressure.slack_weight = self.slack_weight * SLACKS[cycle % SLACKS.len()];
        self.sweep(self.sizes.scramble, self.kick_heat, KICK_SWAPS, state, run);
    }

    fn offer(&mut self) -> Option<Offer<W::Layout>> {
        if !W::CAN_BE_SHARED {
            return None;
        }
        let mut solution = W::Layout::default();
        self.workspace.save(&mut solution);
        // Energies can be compared only under one target, which the threads have if they agreed at the last meeting.
        let common_target = self.team_objective.take();
        let cost = match common_target {
            Some(target) => self.workspace.energy(&Pressure { target, ..self.attempt.pressure }),
            None => self.workspace.objective() as f64,
        };
        Some(Offer { key: OfferKey { part: None, cost_is_energy: common_target.is_some() }, cost, solution })
    }

    fn adopt(&mut self, best: &W::Layout, meter: &mut Meter) {
        self.workspace.load(best, meter);
        self.team_objective = Some(self.workspace.objective());
    }

    fn apply(&mut self, operator: Operator, cooling: &Cooling, state: &mut ChainState<W>, run: &mut Run) {
        match (operator, self.rebuild) {
            (Operator::Rebuild, Some(rebuild)) => rebuild(self, cooling.temperature(&run.meter) as f32, run),
            (Operator::Anneal | Operator::Rebuild, _) => {
                self.sweep(self.sizes.anneal, cooling.temperature(&run.meter) as f32, self.swaps, state, run)
            }
            (Operator::Insert, _) => self.descend(self.sizes.insert, false, state, run),
            (Operator::Swap, _) => self.descend(self.sizes.swap, true, state, run),
            (Operator::Kick, _) => self.sweep(self.sizes.kick, self.kick_heat, KICK_SWAPS, state, run),
        }
    }

    fn restore(&mut self, best: &Self::Standing, meter: &mut Meter) {
        self.workspace.load(&best.layout, meter);
    }

    fn end_call(&mut self, standing: &mut Self::Standing, run: &mut Run) {
        self.snapshot(standing);
        self.hand_over(standing, run);
        self.attempt.pressure.target = self.attempt.pressure.target.min(standing.in_ticks - 1);
        run.meter.charge(self.workspace.items());
    }
}

impl<W: Workspace> ShopSearch<W> {
    fn snapshot(&self, snapshot: &mut Snapshot<W::Layout>) {
        let objective = self.workspace.objective();
        let energy = self.workspace.energy(&Pressure { target: objective, ..self.attempt.pressure });
        self.workspace.save(&mut snapshot.layout);
        snapshot.in_ticks = objective;
        snapshot.objective = self.workspace.exact(objective);
        snapshot.tie_breaker = (ENERGY_PARTS * energy) as i64;
    }

    /// `current` is the snapshot of the workspace's solution.
    fn hand_over(&mut self, current: &Snapshot<W::Layout>, run: &mut Run) {
        run.hand_over(&[current.objective], || self.workspace.schedule());
    }

    /// Tries one move, and records a new best at once.
    #[inline]
    fn advance(&mut self, swap: bool, state: &mut ChainState<W>, run: &mut Run) -> bool {
        (self.attempt.swap, self.attempt.between) = (swap, run.random.chance(self.between));
        let changed = self.workspace.attempt(&self.attempt, run);
        if changed && self.workspace.objective() <= self.attempt.pressure.target {
            self.snapshot(&mut state.current);
            state.record(run);
            self.hand_over(&state.current, run);
            self.attempt.pressure.target = state.current.in_ticks - 1;
        }
        changed
    }

    fn sweep(
        &mut self,
        moves: usize,
        temperature: f32,
        swaps: f64,
        state: &mut ChainState<W>,
        run: &mut Run,
    ) {
        self.attempt.temperature = temperature;
        annealer::sweep(moves, run, |run| {
            self.advance(run.random.chance(swaps), state, run);
        });
    }

    /// Takes moves that are no worse, until `patience` in a row have not been better.
    fn descend(&mut self, patience: usize, swap: bool, state: &mut ChainState<W>, run: &mut Run) {
        self.attempt.temperature = DESCENT_HEAT;
        let (mut failures, mut least) = (0, self.workspace.energy(&self.attempt.pressure));
        while failures < patience && !run.meter.exhausted() {
            let target = self.attempt.pressure.target;
            failures += 1;
            if self.advance(swap, state, run) {
                let energy = self.workspace.energy(&self.attempt.pressure);
                if energy < least - LEAST_GAIN || self.attempt.pressure.target < target {
                    (failures, least) = (0, energy);
                }
            }
        }
    }
}

impl<W: Placing> ShopSearch<W> {
    /// Takes some items out and puts each back in its best place, as iterated greedy does. The result is accepted as a move is.
    fn rebuild(&mut self, temperature: f32, run: &mut Run) {
        self.attempt.temperature = temperature;
        let limit = self.workspace.energy(&self.attempt.pressure)
            + f64::from(self.attempt.tolerance(&mut run.random));
        self.workspace.save(&mut self.kept);
        self.removed.clear();
        while self.removed.len() < self.sizes.rebuild.min(self.workspace.items()) && !run.meter.exhausted() {
            self.removed.push(self.workspace.remove(run));
        }
        place(&mut self.workspace, &self.removed, &self.attempt.pressure, run);
        if self.workspace.energy(&self.attempt.pressure) > limit
            && self.workspace.objective() > self.attempt.pressure.target
        {
            self.workspace.load(&self.kept, &mut run.meter);
        }
    }
}
