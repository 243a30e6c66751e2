//! The pool's components, written once for every encoding, and the chain that calls them.

use shoptune_core::chain::State;
use shoptune_core::run::Run;
use shoptune_core::team::Offer;
use shoptune_core::{chain, limits};
use shoptune_shop::Time;

use super::encoding::{Aside, Encoding, Move, WORK_PER_MOVE};
use super::energy::{Energy, Priced, Rank};
use super::settings::{COMPONENTS, Component, Settings, Temperatures};
use super::span::Span;
use crate::auto::noise;

/// The chain compares whole numbers, and gets energies in so many parts of a typical step.
const ENERGY_PARTS: f64 = 1000.0;
/// Closed periods come into full view by this share of a phase.
const SHARP_FROM: f64 = 0.75;

/// One cooling, for one objective.
pub struct Phase<'a> {
    pub settings: &'a Settings,
    pub energy: Energy<'a>,
    /// The phase ends when its objective is down to this. `None` if its prices are of a part of the plant only.
    pub bound: Option<Time>,
    pub temperatures: Temperatures,
    /// The energy's [blur](Energy::blur) at first.
    pub blur: f64,
    pub span: Span,
    /// What other threads must be searching too, for their solutions to be of use here. `None` to search alone.
    pub topic: Option<[usize; 2]>,
}

impl Phase<'_> {
    /// Returns the encoding with the best solution that it has met.
    pub fn anneal<E: Encoding>(self, mut encoding: E, run: &mut Run) -> E {
        let Some(current) = encoding.price(&self.energy, f64::INFINITY, &mut run.meter) else {
            return encoding;
        };
        let settings = self.settings;
        let mut search = Search {
            phase: self,
            temperature: 0.0,
            current,
            best: current.rank,
            saved: E::Saved::default(),
            drift: 0.0,
            intact: E::Saved::default(),
            asides: Vec::new(),
            encoding,
        };
        search.encoding.keep();
        search.encoding.save(&mut search.saved);
        chain::drive(
            State::new(search.standing(), None),
            &settings.matrices,
            run,
            |component, state, run| {
                search.call(COMPONENTS[component], run);
                state.current = search.standing();
            },
        );
        search.encoding.load(&search.saved, &mut run.meter);
        search.encoding
    }
}

/// What the chain sees of the search. A call has succeeded if it found a better first objective or lowered the energy.
#[derive(Clone)]
struct Standing {
    best_objective: Time,
    drift: i64,
}

impl chain::Solution for Standing {
    fn objective(&self) -> i64 {
        self.best_objective
    }

    fn tie_breaker(&self) -> i64 {
        self.drift
    }
}

struct Search<'a, E: Encoding> {
    phase: Phase<'a>,
    encoding: E,
    temperature: f64,
    current: Priced,
    best: Rank,
    /// The solution of rank `best`.
    saved: E::Saved,
    /// The sum of all changes in energy. Energies of different calls cannot be compared, since guidance fades.
    drift: f64,
    /// The solution before rebuilding began.
    intact: E::Saved,
    asides: Vec<Aside>,
}

impl<E: Encoding> Search<'_, E> {
    fn standing(&self) -> Standing {
        // The chain reports its objective as reached, so that must be a real schedule's.
        let real = if self.phase.bound.is_some() { self.best } else { self.phase.energy.won };
        let best_objective = if real.missed > 0 { limits::OBJECTIVE as Time } else { real.values[0] };
        Standing { best_objective, drift: (self.drift * ENERGY_PARTS) as i64 }
    }

    fn call(&mut self, component: Component, run: &mut Run) {
        let Phase { energy, bound, span, temperatures, blur, .. } = &mut self.phase;
        let progress = span.progress(&run.meter);
        let holds_its_ground = self.best.values[..energy.level] <= energy.won.values[..energy.level];
        if progress >= 1.0
            || holds_its_ground && bound.is_some_and(|bound| self.best.meets(energy.level, bound))
        {
            return run.meter.pause_at(0.0);
        }
        let cooled = temperatures.cooled(progress);
        self.temperature = temperatures.hot * cooled;
        // Guidance fades too, so that the objective has the last word, but more slowly than the heat.
        energy.guidance = cooled.sqrt();
        energy.blur = *blur * (1.0 - progress / SHARP_FROM).max(0.0);
        if run.is_expected() {
            self.meet_team(run);
        }
        self.price_and_keep(run);
        let before = self.current.energy;
        match component {
            Component::Sweep(kind) => self.sweep(kind, run),
            Component::Rebuild => self.rebuild(run),
            Component::Restore => {
                self.encoding.load(&self.saved, &mut run.meter);
                self.price_and_keep(run);
            }
        }
        self.drift += self.current.energy - before;
    }

    /// Goes on from the best solution of all threads. They measure energy in units of their own, so the objective decides.
    fn meet_team(&mut self, run: &mut Run) {
        let offer = self.phase.topic.filter(|_| self.current.rank.missed == 0).map(|topic| {
            let mut solution = E::Saved::default();
            self.encoding.save(&mut solution);
            Offer { topic, cost: self.current.rank.values[self.phase.energy.level] as f64, solution }
        });
        if let Some(best) = run.meet(offer) {
            self.encoding.load(&best, &mut run.meter);
        }
    }

    fn sweep(&mut self, kind: Move, run: &mut Run) {
        let settings = self.phase.settings;
        self.encoding.aim(kind, &self.phase.energy, &mut run.random);
        for _ in 0..settings.sweep {
            if run.meter.exhausted() {
                return;
            }
            run.meter.charge(WORK_PER_MOVE);
            if !self.encoding.propose(kind, &settings.style, &mut run.random) {
                continue;
            }
            let tolerance = self.tolerance(run);
            match self.encoding.price(&self.phase.energy, tolerance, &mut run.meter) {
                // A new best passes whatever its energy.
                Some(priced)
                    if priced.energy <= self.current.energy + tolerance || priced.rank < self.best =>
                {
                    self.keep(priced)
                }
                _ => self.encoding.undo(),
            }
        }
    }

    /// The largest rise in energy that Metropolis's rule accepts this time.
    #[inline]
    fn tolerance(&self, run: &mut Run) -> f64 {
        self.temperature * f64::from(noise::exponential(&mut run.random))
    }

    fn keep(&mut self, priced: Priced) {
        self.encoding.keep();
        self.current = priced;
        if priced.rank < self.best {
            self.best = priced.rank;
            self.encoding.save(&mut self.saved);
        }
    }

    /// Keeps whatever has been proposed, if it can be timed.
    fn price_and_keep(&mut self, run: &mut Run) {
        match self.encoding.price(&self.phase.energy, f64::INFINITY, &mut run.meter) {
            Some(priced) => self.keep(priced),
            None => self.encoding.undo(),
        }
    }

    /// A step of iterated greedy: some neighbouring jobs go last, and then each to the best of a few places.
    fn rebuild(&mut self, run: &mut Run) {
        let (settings, before) = (self.phase.settings, self.current);
        self.encoding.save(&mut self.intact);
        self.asides.clear();
        while self.asides.len() < settings.rebuild_size && !run.meter.exhausted() {
            let aside =
                self.encoding.set_aside(self.asides.first().copied(), &settings.style, &mut run.random);
            self.asides.push(aside);
            run.meter.charge(WORK_PER_MOVE);
            self.price_and_keep(run);
        }
        run.random.shuffle(&mut self.asides);
        for index in 0..self.asides.len() {
            self.put_back(self.asides[index], run);
        }
        if self.current.energy > before.energy + self.tolerance(run) {
            self.encoding.load(&self.intact, &mut run.meter);
            self.price_and_keep(run);
        }
    }

    fn put_back(&mut self, aside: Aside, run: &mut Run) {
        let style = &self.phase.settings.style;
        // A proposal is a function of the random stream, so a copy of the stream repeats it.
        let (mut best_stream, mut least) = (None, self.current.energy);
        for _ in 0..E::PLACES_TRIED {
            if run.meter.exhausted() {
                return;
            }
            run.meter.charge(WORK_PER_MOVE);
            let stream = run.random.clone();
            self.encoding.put_back(aside, style, &mut run.random);
            let priced = self.encoding.price(&self.phase.energy, 0.0, &mut run.meter);
            if let Some(priced) = priced.filter(|priced| priced.energy < least) {
                (best_stream, least) = (Some(stream), priced.energy);
            }
            self.encoding.undo();
        }
        if let Some(mut stream) = best_stream {
            self.encoding.put_back(aside, style, &mut stream);
            self.price_and_keep(run);
        }
    }
}
