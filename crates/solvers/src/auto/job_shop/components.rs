//! The pool for job shops: what each component does to the present schedule.

use shoptune_core::budget::Meter;
use shoptune_core::chain::State;
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_core::team::{Offer, OfferKey};
use shoptune_shop::Time;
use shoptune_shop::plant::Objective;
use shoptune_shop::plant::network::{Entry, Network};

use super::dispatch::Rule;
use super::elites::{self, Elites};
use super::energy::Energy;
use super::list::{Grain, List, Mix, MoveKind};
use super::settings::Settings;
use super::solution::Solution;
use super::starts::Starts;
use super::tabu::{self, Tabu};
use crate::auto::annealer::{self, Component, Search};
use crate::auto::cooling::Cooling;
use crate::auto::rank::Standing;
use crate::auto::repair;

/// The work charged for drawing a move.
const WORK_PER_MOVE: usize = 25;
/// Rebuilding a window costs about as much as so many other moves.
const MOVES_PER_REBUILDING: usize = 2;
/// The [noise](Rule::noise) in dispatching a window anew, and in making a schedule afresh.
const REBUILDING_NOISE: f64 = 0.7;
const FRESH_NOISE: f64 = 3.0;
/// The energy's [blur](Energy::blur) has faded to nothing by this share of a phase.
const SHARP_FROM: f64 = 0.75;
/// With no two schedules to recombine, the best goes this share of the way to a fresh one.
const LONE_SHARE: f64 = 0.1;

#[derive(Clone, Copy)]
pub enum Operator {
    /// Annealing moves of one kind.
    Sweep(MoveKind),
    Rebuild,
    Tabu,
    Recombine,
}

/// What a phase begins with.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    /// The best schedule of the whole run.
    Best,
    /// The best since the search last began anew.
    Recent,
    Recombined,
}

/// One cooling, for one objective.
#[derive(Clone, Copy)]
pub struct Phase {
    /// The objective's place in the list.
    pub level: usize,
    pub round: usize,
    pub grain: Grain,
    pub start: Start,
    /// It ends when its objective is down to this.
    pub bound: Time,
}

pub struct JobShopSearch<'a> {
    network: &'a Network<'a>,
    settings: &'a Settings,
    /// Its `best` is that of the whole run.
    starts: Starts<'a>,
    list: List<'a>,
    /// Made when it is first called for.
    tabu: Option<Tabu<'a>>,
    elites: Elites,
    /// The best since the search last began anew.
    recent_best: Solution,

    energy: Energy,
    /// These two are the [`Phase`]'s.
    bound: Time,
    grain: Grain,
    /// Whether the threads gain by going on from the best of them.
    works_in_team: bool,
    /// It is set together with the energy's guidance, and holds for a whole call.
    temperature: f64,
    /// When this call began.
    energy_before: f64,
    /// The sum of all changes in energy. Energies of different calls cannot be compared, since guidance fades.
    drift: f64,
}

impl<'a> JobShopSearch<'a> {
    pub fn new(network: &'a Network<'a>, settings: &'a Settings, starts: Starts<'a>, run: &mut Run) -> Self {
        let search = Self {
            network,
            settings,
            list: List::new(network, settings.mix(), &starts.best),
            tabu: None,
            elites: Elites::default(),
            recent_best: starts.best.clone(),
            energy: Energy::new(network, settings, 0, starts.best.rank, 0),
            grain: Grain::Fine,
            bound: 0,
            works_in_team: false,
            temperature: 0.0,
            energy_before: 0.0,
            drift: 0.0,
            starts,
        };
        search.hand_over_best(run);
        search
    }

    pub fn best(&self) -> &Solution {
        &self.starts.best
    }

    pub fn begin_phase(&mut self, phase: Phase, run: &mut Run) -> Standing {
        self.energy = Energy::new(self.network, self.settings, phase.level, self.best().rank, phase.round);
        (self.bound, self.grain) = (phase.bound, phase.grain);
        self.works_in_team = phase.round == 0 && phase.level == 0;
        let has_lost_ground = |recent: &Solution, best: &Solution| {
            phase.level > 0 && !recent.rank.ties_before(phase.level, &best.rank)
        };
        self.list.mix = self.mix_for(phase, &mut run.random);
        if phase.start == Start::Recombined {
            self.recombine(run);
        }
        if phase.start == Start::Best || has_lost_ground(&self.recent_best, self.best()) {
            self.recent_best.clone_from(&self.starts.best);
        }
        match phase.grain {
            Grain::Fine => self.load_recent_best(&mut run.meter),
            Grain::Coarse => {
                let list = self.starts.job_by_job(&self.recent_best, &mut run.meter).list;
                self.go_on_from(&list, &mut run.meter);
                self.recent_best = self.list.solution();
            }
        }
        Standing::new(self.best().rank, self.drift)
    }

    fn mix_for(&self, phase: Phase, random: &mut Random) -> Mix {
        let mut mix = self.settings.mix();
        if phase.round > 0 {
            return mix.varied(random);
        }
        if repair::applies(self.network.shop) {
            // A delayed task that looks for another way is a move that nobody asked for.
            mix.adapt = 0.0;
        }
        // A task that falls into the first gap cannot wait for others of its family.
        let counts_changeovers = self.network.shop.objectives[..=phase.level].contains(&Objective::SetupTime);
        Mix { fills_gaps: mix.fills_gaps && !counts_changeovers, ..mix }
    }

    fn load_recent_best(&mut self, meter: &mut Meter) {
        if self.list.mix.fills_gaps {
            self.list.load(&self.recent_best.list, &self.energy, meter);
        } else {
            // Only a list in the order of time then gives the same schedule again.
            self.list.load(&self.recent_best.in_order_of_time(self.network), &self.energy, meter);
        }
    }

    fn hand_over_best(&self, run: &mut Run) {
        if self.best().rank.missed == 0 {
            run.hand_over(&self.best().rank.values, || self.best().schedule(self.network));
        }
    }

    /// Remembers the list's schedule if it is the best of late, or of all.
    fn record(&mut self) {
        let rank = self.list.priced.rank;
        if rank < self.recent_best.rank {
            self.recent_best = self.list.solution();
        }
        if rank < self.best().rank {
            self.starts.best = self.list.solution();
        }
    }

    /// Prices the move on trial, and makes it by Metropolis's rule. A new best passes whatever its energy.
    fn judge(&mut self, run: &mut Run) {
        let tolerance = annealer::tolerance(self.temperature, &mut run.random);
        if let Some(priced) = self.list.price(&self.energy, tolerance, &mut run.meter)
            && (priced.energy <= self.list.priced.energy + tolerance || priced.rank < self.best().rank)
        {
            self.list.keep(priced);
            self.record();
        }
    }

    fn sweep(&mut self, kind: MoveKind, run: &mut Run) {
        annealer::sweep(self.settings.sweep, run, |run| {
            run.meter.charge(WORK_PER_MOVE);
            if self.list.propose(kind, self.grain, &self.energy, &mut run.random) {
                self.judge(run);
            }
        });
    }

    fn rebuild(&mut self, run: &mut Run) {
        // `rebuild_size` is set whenever the chain can reach this component.
        let size = self.settings.rebuild_size.unwrap_or(1);
        let rule = Rule { noise: REBUILDING_NOISE, ..self.starts.rule() };
        annealer::sweep(self.settings.sweep.div_ceil(MOVES_PER_REBUILDING), run, |run| {
            run.meter.charge(WORK_PER_MOVE);
            if self.list.propose_rebuilding(size, &mut self.starts.dispatcher, &rule, run) {
                self.judge(run);
            }
        });
    }

    /// Where tabu search does not apply it fails at once, so that one chain can serve every shop.
    fn search_by_tabu(&mut self, run: &mut Run) {
        let aims_at_makespan = self.energy.level == 0 && self.energy.focus == Objective::Makespan;
        if !aims_at_makespan || self.tabu.is_none() && !tabu::applies(self.network) {
            return;
        }
        self.works_in_team = false;
        let tabu = self.tabu.get_or_insert_with(|| Tabu::new(self.network, self.settings));
        let list = tabu.search(&self.list.solution(), self.bound, run);
        self.go_on_from(&list, &mut run.meter);
    }

    /// Hands the best of late to the elites, and begins anew: afresh while they are too few, and then between two of them.
    fn recombine(&mut self, run: &mut Run) {
        let network = self.network;
        self.elites.admit(network, self.recent_best.clone(), self.settings, &mut run.meter);
        let list = match self.elites.parents(&mut run.random).filter(|_| !self.elites.is_filling()) {
            Some(parents) => elites::blend(network, parents, 0.3 + 0.2 * run.random.unit(), &mut run.random),
            None => {
                let rule = Rule { noise: FRESH_NOISE, ..self.starts.rule() };
                match self.starts.dispatched(&rule, run) {
                    Some(fresh) if self.elites.is_filling() => fresh.list,
                    Some(fresh) => elites::blend(network, [self.best(), &fresh], LONE_SHARE, &mut run.random),
                    None => self.best().list.clone(),
                }
            }
        };
        self.go_on_from(&list, &mut run.meter);
        self.recent_best = self.list.solution();
    }

    fn go_on_from(&mut self, list: &[Entry], meter: &mut Meter) {
        self.list.load(list, &self.energy, meter);
        self.record();
    }
}

impl Search for JobShopSearch<'_> {
    type Operator = Operator;
    type Standing = Standing;
    type Shared = Vec<Entry>;

    const COMPONENTS: &'static [Component<Operator>] = &[
        Component::Apply(Operator::Sweep(MoveKind::Shift)),
        Component::Apply(Operator::Sweep(MoveKind::Critical)),
        Component::Apply(Operator::Sweep(MoveKind::Reassign)),
        Component::Apply(Operator::Sweep(MoveKind::Late)),
        Component::Apply(Operator::Sweep(MoveKind::Reinsert)),
        Component::Apply(Operator::Sweep(MoveKind::Batch)),
        Component::Apply(Operator::Rebuild),
        Component::Apply(Operator::Tabu),
        Component::Apply(Operator::Recombine),
        Component::Restore,
    ];

    fn has_met_bound(&self) -> bool {
        self.best().rank.meets(self.energy.level, self.bound)
    }

    fn follow(&mut self, cooling: &Cooling, meter: &mut Meter) {
        let cooled = cooling.cooled(meter);
        self.temperature = cooling.hot() * cooled;
        // Guidance fades too, so that the objective has the last word, but more slowly than the heat.
        self.energy.guidance = cooled.sqrt();
        let first_blur = if self.grain == Grain::Coarse { self.settings.blur } else { 0.0 };
        self.energy.blur = first_blur * (1.0 - cooling.progress(meter) / SHARP_FROM).max(0.0);
    }

    fn offer(&mut self) -> Option<Offer<Vec<Entry>>> {
        let rank = self.list.priced.rank;
        (self.works_in_team && rank.missed == 0).then(|| Offer {
            key: OfferKey { part: None, cost_is_energy: false },
            cost: rank.value(0),
            solution: self.list.solution().list,
        })
    }

    fn adopt(&mut self, best: &Vec<Entry>, meter: &mut Meter) {
        self.go_on_from(best, meter);
    }

    fn begin_call(&mut self, run: &mut Run) {
        match self.grain {
            Grain::Coarse => self.list.price_anew(&self.energy, &mut run.meter),
            Grain::Fine => self.list.tidy(&self.energy, &mut run.meter),
        }
        self.record();
        self.energy_before = self.list.priced.energy;
    }

    fn apply(&mut self, operator: Operator, _: &Cooling, _: &mut State<Standing>, run: &mut Run) {
        match operator {
            Operator::Sweep(kind) => self.sweep(kind, run),
            // The others would part the jobs' tasks.
            _ if self.grain == Grain::Coarse => {}
            Operator::Rebuild => self.rebuild(run),
            Operator::Tabu => self.search_by_tabu(run),
            Operator::Recombine => self.recombine(run),
        }
    }

    /// The chain knows only the first objective, so the search keeps the best solution itself.
    fn restore(&mut self, _: &Standing, meter: &mut Meter) {
        self.load_recent_best(meter);
    }

    fn end_call(&mut self, standing: &mut Standing, run: &mut Run) {
        self.drift += self.list.priced.energy - self.energy_before;
        *standing = Standing::new(self.best().rank, self.drift);
        self.hand_over_best(run);
    }
}
