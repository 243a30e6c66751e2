//! The pool: annealing, the two descents, rebuilding, a perturbation and the return to the best.

use shoptune_core::chain;
use shoptune_core::chain::{Matrices, Solution, State};
use shoptune_core::run::Run;
use shoptune_core::team::Offer;
use shoptune_shop::{Instance, Time};

use super::POOL;
use super::cooling::{Cooling, Temperatures};
use super::workspace::{Placing, Pressure, Step, Workspace};
use crate::Parameters;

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

/// In the order of [`POOL`].
#[derive(Clone, Copy)]
enum Component {
    Anneal,
    Insert,
    Swap,
    Rebuild,
    Kick,
    Restore,
}

const COMPONENTS: [Component; 6] = {
    use Component::{Anneal, Insert, Kick, Rebuild, Restore, Swap};
    [Anneal, Insert, Swap, Rebuild, Kick, Restore]
};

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
    parameters: &'a Parameters<'a>,
    matrices: Matrices,
    lower_bound: Time,
    jobs: usize,
}

impl<'a> Components<'a> {
    pub fn new(parameters: &'a Parameters<'a>, instance: &Instance) -> Self {
        Self {
            parameters,
            matrices: POOL.matrices(parameters.settings),
            lower_bound: instance.lower_bound(),
            jobs: instance.size().jobs,
        }
    }

    /// A phase at the usual temperatures.
    pub fn until(&self, until: f64) -> Phase {
        let temperatures =
            Temperatures { hot: self.parameters.real("hot"), cooling: self.parameters.real("cooling") };
        Phase { temperatures, until }
    }

    /// The last phase, on a fine encoding.
    pub fn fine(&self) -> Phase {
        let mut phase = self.until(1.0);
        phase.temperatures.hot *= self.parameters.real("fine_heat");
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
        self.drive(workspace, phase, Some(Search::rebuild), run)
    }

    /// The same for an encoding whose detail rebuilding would destroy. A sweep takes its turns.
    pub fn improve_by_moves<W: Workspace>(&self, workspace: W, phase: Phase, run: &mut Run) -> W {
        self.drive(workspace, phase, None, run)
    }

    fn pressure(&self, unit: f32, target: Time) -> Pressure {
        let real = |name| self.parameters.real(name) as f32;
        Pressure {
            target,
            slack_weight: real("slack_weight"),
            overload_weight: 1.0,
            curvature: real("imbalance") / unit,
            smoothing: real("smoothing"),
        }
    }

    fn drive<W: Workspace>(
        &self,
        workspace: W,
        phase: Phase,
        rebuild: Option<Rebuild<W>>,
        run: &mut Run,
    ) -> W {
        run.meter.pause_at(phase.until);
        let (parameters, unit) = (self.parameters, workspace.unit().max(1.0));
        let moves = |name| (parameters.real(name) * workspace.items() as f64).max(FEWEST_MOVES) as usize;
        let pressure = self.pressure(unit, workspace.objective() - 1);
        let temperatures =
            Temperatures { hot: phase.temperatures.hot * f64::from(unit), ..phase.temperatures };
        let mut search = Search {
            step: Step {
                temperature: 0.0,
                swap: false,
                between: false,
                reach: parameters.real("reach") as f32,
                pressure,
            },
            cooling: Cooling::new(temperatures, phase.until, self.jobs, &run.meter),
            sizes: Sizes {
                anneal: moves("anneal_length"),
                insert: moves("insert_length"),
                swap: moves("swap_length"),
                rebuild: parameters.count("rebuild_size"),
                kick: parameters.count("kick_size"),
                scramble: SCRAMBLING_MOVES * self.jobs,
            },
            between: parameters.real("between"),
            swaps: parameters.real("anneal_swaps"),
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
        let state = State::new(initial, Some(self.lower_bound));
        let best = chain::drive(state, &self.matrices, run, |component, state, run| {
            search.call(COMPONENTS[component], state, run);
        });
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

type Rebuild<W> = fn(&mut Search<W>, &mut Run);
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

struct Search<W: Workspace> {
    workspace: W,
    step: Step,
    cooling: Cooling,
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

impl<W: Workspace> Search<W> {
    fn call(&mut self, component: Component, state: &mut ChainState<W>, run: &mut Run) {
        if self.cooling.has_had_enough() {
            return run.meter.pause_at(0.0);
        }
        self.workspace.prepare(self.cooling.progress(&run.meter), &mut run.meter);
        if self.cooling.reheat(&run.meter) {
            self.step.pressure.slack_weight = self.slack_weight * self.cooling.slack();
            self.sweep(self.sizes.scramble, self.kick_heat, KICK_SWAPS, state, run);
        }
        if run.is_expected() {
            self.meet_team(run);
        }
        match (component, self.rebuild) {
            (Component::Rebuild, Some(rebuild)) => rebuild(self, run),
            (Component::Anneal | Component::Rebuild, _) => {
                self.sweep(self.sizes.anneal, self.cooling.temperature(&run.meter), self.swaps, state, run)
            }
            (Component::Insert, _) => self.descend(self.sizes.insert, false, state, run),
            (Component::Swap, _) => self.descend(self.sizes.swap, true, state, run),
            (Component::Kick, _) => self.sweep(self.sizes.kick, self.kick_heat, KICK_SWAPS, state, run),
            (Component::Restore, _) => self.workspace.load(&state.best().layout, &mut run.meter),
        }
        self.snapshot(&mut state.current);
        self.step.pressure.target = self.step.pressure.target.min(state.current.in_ticks - 1);
        run.meter.charge(self.workspace.items());
    }

    /// Goes on from the best solution of all threads. Once the search starts over in cycles, each is better off alone.
    fn meet_team(&mut self, run: &mut Run) {
        let offer = (W::CAN_BE_SHARED && self.cooling.is_first_cycle()).then(|| {
            let mut solution = W::Layout::default();
            self.workspace.save(&mut solution);
            // Energies can be compared only under one target.
            let cost = match self.team_objective {
                Some(target) => self.workspace.energy(&Pressure { target, ..self.step.pressure }),
                None => self.workspace.objective() as f64,
            };
            Offer { topic: [usize::from(self.team_objective.is_some()), 0], cost, solution }
        });
        self.team_objective = run.meet(offer).map(|best| {
            self.workspace.load(&best, &mut run.meter);
            self.workspace.objective()
        });
    }

    fn snapshot(&self, snapshot: &mut Snapshot<W::Layout>) {
        let objective = self.workspace.objective();
        let energy = self.workspace.energy(&Pressure { target: objective, ..self.step.pressure });
        self.workspace.save(&mut snapshot.layout);
        snapshot.in_ticks = objective;
        snapshot.objective = self.workspace.exact(objective);
        snapshot.tie_breaker = (ENERGY_PARTS * energy) as i64;
    }

    /// Makes one step, and records a new best at once.
    #[inline]
    fn advance(&mut self, swap: bool, state: &mut ChainState<W>, run: &mut Run) -> bool {
        (self.step.swap, self.step.between) = (swap, run.random.chance(self.between));
        let changed = self.workspace.step(&self.step, run);
        if changed && self.workspace.objective() <= self.step.pressure.target {
            self.snapshot(&mut state.current);
            state.record(run);
            self.step.pressure.target = state.current.in_ticks - 1;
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
        self.step.temperature = temperature;
        for _ in 0..moves {
            if run.meter.exhausted() {
                return;
            }
            self.advance(run.random.chance(swaps), state, run);
        }
    }

    /// Takes moves that are no worse, until `patience` in a row have not been better.
    fn descend(&mut self, patience: usize, swap: bool, state: &mut ChainState<W>, run: &mut Run) {
        self.step.temperature = DESCENT_HEAT;
        let (mut failures, mut least) = (0, self.workspace.energy(&self.step.pressure));
        while failures < patience && !run.meter.exhausted() {
            let target = self.step.pressure.target;
            failures += 1;
            if self.advance(swap, state, run) {
                let energy = self.workspace.energy(&self.step.pressure);
                if energy < least - LEAST_GAIN || self.step.pressure.target < target {
                    (failures, least) = (0, energy);
                }
            }
        }
    }
}

impl<W: Placing> Search<W> {
    /// A step of iterated greedy, accepted at the annealing temperature.
    fn rebuild(&mut self, run: &mut Run) {
        self.step.temperature = self.cooling.temperature(&run.meter);
        let limit =
            self.workspace.energy(&self.step.pressure) + f64::from(self.step.tolerance(&mut run.random));
        self.workspace.save(&mut self.kept);
        self.removed.clear();
        while self.removed.len() < self.sizes.rebuild.min(self.workspace.items()) && !run.meter.exhausted() {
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
