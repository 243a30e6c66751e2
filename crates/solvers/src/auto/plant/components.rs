//! The pool for plants: its components are written once, for every encoding.

use shoptune_core::budget::Meter;
use shoptune_core::chain::{Matrices, State};
use shoptune_core::run::Run;
use shoptune_core::team::{Offer, OfferKey};
use shoptune_shop::Time;

use super::encoding::{Best, Encoding, MoveKind, RemovedJob, Style, Sweep, WORK_PER_MOVE};
use super::energy::{Energy, Priced};
use super::settings::Settings;
use crate::auto::annealer::{self, Annealer, Component, Search};
use crate::auto::cooling::{Cooling, Temperatures};
use crate::auto::rank::Standing;
use crate::auto::span::Span;

/// One cooling, for one objective.
pub struct Phase<'a> {
    pub settings: &'a Settings,
    pub matrices: &'a Matrices,
    pub energy: Energy<'a>,
    /// The phase ends when its objective is down to this. `None` if its prices are of a part of the plant only.
    pub bound: Option<Time>,
    pub temperatures: Temperatures,
    /// The energy's [blur](Energy::blur) at first. It fades to nothing.
    pub blur: f64,
    pub span: Span,
    /// What other threads must be searching too, for their solutions to be of use here. `None` to search alone.
    pub team_key: Option<OfferKey>,
}

impl Phase<'_> {
    /// Returns the encoding with the best solution that it has met.
    pub fn anneal<E: Encoding>(self, mut encoding: E, run: &mut Run) -> E {
        let Some(current) = encoding.price(&self.energy, f64::INFINITY, &mut run.meter) else {
            return encoding;
        };
        let Self { settings, matrices, energy, bound, temperatures, blur, span, team_key } = self;
        let mut search = PlantSearch {
            settings,
            style: settings.style(),
            energy,
            bound,
            first_blur: blur,
            team_key,
            temperature: 0.0,
            current,
            is_restored: false,
            best: Best { rank: current.rank, saved: E::Saved::default() },
            energy_before: current.energy,
            drift: 0.0,
            intact: E::Saved::default(),
            removed: Vec::new(),
            encoding,
        };
        search.encoding.keep();
        search.encoding.save(&mut search.best.saved);
        let initial = search.standing();
        let annealer = Annealer { matrices, cooling: Cooling::once(temperatures, span), lower_bound: None };
        annealer.anneal(&mut search, initial, run);
        search.encoding
    }
}

#[derive(Clone, Copy)]
enum Operator {
    /// Annealing moves of one kind.
    Sweep(MoveKind),
    Rebuild,
}

struct PlantSearch<'a, E: Encoding> {
    settings: &'a Settings,
    style: Style,
    energy: Energy<'a>,
    /// These three are the [`Phase`]'s.
    bound: Option<Time>,
    first_blur: f64,
    team_key: Option<OfferKey>,
    encoding: E,
    /// It is set together with the energy's guidance, and holds for a whole call.
    temperature: f64,
    current: Priced,
    /// The best solution has been loaded, and `current` is not yet its price.
    is_restored: bool,
    best: Best<E::Saved>,
    /// When this call began.
    energy_before: f64,
    /// The sum of all changes in energy. Energies of different calls cannot be compared, since guidance fades.
    drift: f64,
    /// The solution before rebuilding began, and the jobs that it took out.
    intact: E::Saved,
    removed: Vec<RemovedJob>,
}

impl<E: Encoding> Search for PlantSearch<'_, E> {
    type Operator = Operator;
    type Standing = Standing;
    type Shared = E::Saved;

    const COMPONENTS: &'static [Component<Operator>] = &[
        Component::Apply(Operator::Sweep(MoveKind::Job)),
        Component::Apply(Operator::Sweep(MoveKind::Batch)),
        Component::Apply(Operator::Sweep(MoveKind::Machine)),
        Component::Apply(Operator::Sweep(MoveKind::Late)),
        Component::Apply(Operator::Sweep(MoveKind::Critical)),
        Component::Apply(Operator::Rebuild),
        Component::Restore,
    ];

    fn has_met_bound(&self) -> bool {
        let level = self.energy.level;
        let keeps_earlier_objectives = self.best.rank.values[..level] <= self.energy.won.values[..level];
        keeps_earlier_objectives && self.bound.is_some_and(|bound| self.best.rank.meets(level, bound))
    }

    fn follow(&mut self, cooling: &Cooling, meter: &mut Meter) {
        let cooled = cooling.cooled(meter);
        self.temperature = cooling.hot() * cooled;
        // Guidance fades too, so that the objective has the last word, but more slowly than the heat.
        self.energy.guidance = cooled.sqrt();
        self.energy.blur = self.first_blur * (1.0 - cooling.progress(meter));
    }

    /// Threads measure energy in units of their own, so the objective decides.
    fn offer(&mut self) -> Option<Offer<E::Saved>> {
        let key = self.team_key.filter(|_| self.current.rank.missed == 0)?;
        let mut solution = E::Saved::default();
        self.encoding.save(&mut solution);
        Some(Offer { key, cost: self.current.rank.value(self.energy.level), solution })
    }

    fn adopt(&mut self, best: &E::Saved, meter: &mut Meter) {
        self.encoding.load(best, meter);
    }

    /// The energy has changed with the cooling, so the solution is priced anew.
    fn begin_call(&mut self, run: &mut Run) {
        self.price_and_keep(run);
        self.energy_before = self.current.energy;
    }

    fn apply(&mut self, operator: Operator, _: &Cooling, _: &mut State<Standing>, run: &mut Run) {
        match operator {
            Operator::Sweep(kind) => {
                self.encoding.aim(kind, &self.energy, &mut run.random);
                let (moves, temperature) = (self.settings.sweep, self.temperature);
                let sweep = Sweep { kind, moves, style: &self.style, energy: &self.energy, temperature };
                match self.encoding.sweep_at_once(&sweep, &mut self.best, run) {
                    Some(priced) => self.current = priced,
                    None => annealer::sweep(moves, run, |run| self.try_move(kind, run)),
                }
            }
            Operator::Rebuild => self.rebuild(run),
        }
    }

    /// The chain knows only the first objective, so the search keeps the best solution itself.
    fn restore(&mut self, _: &Standing, meter: &mut Meter) {
        self.encoding.load(&self.best.saved, meter);
        self.is_restored = true;
    }

    fn end_call(&mut self, standing: &mut Standing, run: &mut Run) {
        if std::mem::take(&mut self.is_restored) {
            self.price_and_keep(run);
        }
        self.drift += self.current.energy - self.energy_before;
        *standing = self.standing();
    }
}

impl<E: Encoding> PlantSearch<'_, E> {
    fn standing(&self) -> Standing {
        // The chain reports its objective as reached, so that must be a real schedule's.
        let real = if self.bound.is_some() { self.best.rank } else { self.energy.won };
        Standing::new(real, self.drift)
    }

    #[inline]
    fn try_move(&mut self, kind: MoveKind, run: &mut Run) {
        run.meter.charge(WORK_PER_MOVE);
        if !self.encoding.propose(kind, &self.style, &mut run.random) {
            return;
        }
        let tolerance = annealer::tolerance(self.temperature, &mut run.random);
        match self.encoding.price(&self.energy, tolerance, &mut run.meter) {
            // A new best passes whatever its energy.
            Some(priced)
                if priced.energy <= self.current.energy + tolerance || priced.rank < self.best.rank =>
            {
                self.keep(priced)
            }
            _ => self.encoding.undo(),
        }
    }

    fn keep(&mut self, priced: Priced) {
        self.encoding.keep();
        self.current = priced;
        if priced.rank < self.best.rank {
            self.best.rank = priced.rank;
            self.encoding.save(&mut self.best.saved);
        }
    }

    /// Keeps whatever has been proposed, if it can be timed.
    fn price_and_keep(&mut self, run: &mut Run) {
        match self.encoding.price(&self.energy, f64::INFINITY, &mut run.meter) {
            Some(priced) => self.keep(priced),
            None => self.encoding.undo(),
        }
    }

    /// As in iterated greedy, some neighbouring jobs go last, and then each to the best of a few places.
    fn rebuild(&mut self, run: &mut Run) {
        let before = self.current;
        self.encoding.save(&mut self.intact);
        self.removed.clear();
        // `rebuild_size` is set whenever the chain can reach this component.
        while self.removed.len() < self.settings.rebuild_size.unwrap_or(0) && !run.meter.exhausted() {
            let removed = self.encoding.take_out(self.removed.first().copied(), &self.style, &mut run.random);
            self.removed.push(removed);
            run.meter.charge(WORK_PER_MOVE);
            self.price_and_keep(run);
        }
        run.random.shuffle(&mut self.removed);
        for index in 0..self.removed.len() {
            self.put_back(self.removed[index], run);
        }
        if self.current.energy > before.energy + annealer::tolerance(self.temperature, &mut run.random) {
            self.encoding.load(&self.intact, &mut run.meter);
            self.price_and_keep(run);
        }
    }

    fn put_back(&mut self, removed: RemovedJob, run: &mut Run) {
        let style = &self.style;
        // A proposal is a function of the random stream, so a copy of the stream repeats it.
        let (mut best_stream, mut least) = (None, self.current.energy);
        for _ in 0..E::PLACES_TRIED {
            if run.meter.exhausted() {
                return;
            }
            run.meter.charge(WORK_PER_MOVE);
            let stream = run.random.clone();
            self.encoding.put_back(removed, style, &mut run.random);
            let priced = self.encoding.price(&self.energy, 0.0, &mut run.meter);
            if let Some(priced) = priced.filter(|priced| priced.energy < least) {
                (best_stream, least) = (Some(stream), priced.energy);
            }
            self.encoding.undo();
        }
        if let Some(mut stream) = best_stream {
            self.encoding.put_back(removed, style, &mut stream);
            self.price_and_keep(run);
        }
    }
}
