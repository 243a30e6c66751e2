//! What the chain's components need from a way to write down a solution.

use shoptune_core::budget::Meter;
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_shop::Time;
use shoptune_shop::plant::Queues;

use super::energy::{Energy, Priced, Rank};
use crate::auto::noise;

/// The share of moves that may go anywhere, whatever the reach.
const FAR_SHARE: f64 = 0.1;
/// The work charged for drawing a move and taking it back, which costs as much as timing so many operations.
pub const WORK_PER_MOVE: usize = 30;
/// A move looks past so many operations for one of its own family.
pub const KIN_SEARCH: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub enum MoveKind {
    /// A job goes elsewhere, or changes places with another.
    Job,
    /// Jobs of one family that run together move together.
    Batch,
    /// An operation goes to another machine or place.
    Machine,
    /// A late job goes earlier.
    Late,
    /// Something moves that holds up the last job, or a late one.
    Critical,
}

/// How moves are drawn. Each field is the [parameter](super::parameters) of its name.
#[derive(Clone, Copy)]
pub struct Style {
    pub reach: f64,
    pub between: f64,
    pub kinship: f64,
    pub swaps: f64,
    pub trades: f64,
}

impl Style {
    /// How many places a move goes among `count`: 1 at least, and mostly few.
    #[inline]
    pub fn distance(&self, count: usize, random: &mut Random) -> usize {
        let draw = random.unit();
        if draw < FAR_SHARE {
            return 1 + random.below(count);
        }
        1 + (2.0 * draw * f64::from(noise::exponential(random)) * self.reach) as usize
    }
}

/// A job that rebuilding has taken out.
#[derive(Clone, Copy)]
pub struct RemovedJob {
    pub job: usize,
    /// Where it was, as a position or a moment.
    pub home: Time,
}

/// Annealing moves of one kind.
pub struct Sweep<'a> {
    pub kind: MoveKind,
    pub moves: usize,
    pub style: &'a Style,
    pub energy: &'a Energy<'a>,
    pub temperature: f64,
}

/// The best solution of a phase so far.
pub struct Best<S> {
    pub rank: Rank,
    pub saved: S,
}

/// A solution that takes a move on trial. A move is proposed, priced, and then kept or undone.
pub trait Encoding {
    /// Just enough to come back to a solution.
    type Saved: Default + Send + Sync + 'static;

    /// How many proposals rebuilding compares for each job.
    const PLACES_TRIED: usize = 8;

    fn save(&self, saved: &mut Self::Saved);
    /// The solution must be priced and kept before the next proposal.
    fn load(&mut self, saved: &Self::Saved, meter: &mut Meter);
    /// The solution as a sequence per machine.
    fn queues(&mut self) -> Queues;

    /// Finds what the next moves of this kind are aimed at.
    fn aim(&mut self, _kind: MoveKind, _energy: &Energy, _random: &mut Random) {}
    /// Makes the whole sweep if it has a quicker way than move by move, and returns the price that it ends on.
    fn sweep_at_once(
        &mut self,
        _sweep: &Sweep,
        _best: &mut Best<Self::Saved>,
        _run: &mut Run,
    ) -> Option<Priced> {
        None
    }
    /// Returns whether it has changed anything.
    fn propose(&mut self, kind: MoveKind, style: &Style, random: &mut Random) -> bool;
    /// `None` if the proposal cannot be timed, or if it seems at first sight to raise the energy by more than the
    /// `tolerance`. Without a proposal, the price of the solution itself.
    fn price(&mut self, energy: &Energy, tolerance: f64, meter: &mut Meter) -> Option<Priced>;
    fn keep(&mut self);
    fn undo(&mut self);

    /// Proposes to put a random job last, out of the others' way. With `near`, one that is close to that.
    fn take_out(&mut self, near: Option<RemovedJob>, style: &Style, random: &mut Random) -> RemovedJob;
    /// Proposes a place for it near its home.
    fn put_back(&mut self, removed: RemovedJob, style: &Style, random: &mut Random);
}
