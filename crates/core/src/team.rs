//! Threads that search one instance together.
//!
//! They meet at equal steps of the budget. Each offers its present solution, and all go on from the best. A thread
//! waits there for the others, so under a work budget the result does not depend on which is quicker.

use std::any::Any;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// Meetings in a run. With more, the threads have no time to drift apart, and the best is no better than the others.
const MEETINGS: f64 = 200.0;

/// What two offers must have in common for their costs to be compared.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct OfferKey {
    /// The part of the problem that the solution covers. `None` for all of it.
    pub part: Option<usize>,
    /// Whether the cost is the search's own energy, and not the objective.
    pub cost_is_energy: bool,
}

/// A solution that the other threads may go on from.
pub struct Offer<T> {
    /// Only offers of one type and key compete, since threads can be in different phases of a search.
    pub key: OfferKey,
    pub cost: f64,
    pub solution: T,
}

type AnyOffer = Offer<Arc<dyn Any + Send + Sync>>;

/// What one thread has brought to the meetings.
#[derive(Default)]
struct Attendance {
    /// The last meeting that its thread has come to.
    reached: u64,
    /// By meeting.
    offers: Vec<(u64, AnyOffer)>,
}

struct Team {
    threads: Mutex<Vec<Attendance>>,
    someone_arrived: Condvar,
}

/// One thread's place in the team. Once it is dropped, nobody waits for that thread.
pub struct Member {
    team: Arc<Team>,
    number: usize,
    last_meeting: u64,
}

pub fn members(count: usize) -> Vec<Member> {
    let threads = Mutex::new((0..count).map(|_| Attendance::default()).collect());
    let team = Arc::new(Team { threads, someone_arrived: Condvar::new() });
    (0..count).map(|number| Member { team: team.clone(), number, last_meeting: 0 }).collect()
}

fn meeting_at(progress: f64) -> u64 {
    (progress * MEETINGS) as u64
}

impl Member {
    /// `progress` is the share of the budget that this thread has used.
    pub fn is_expected(&self, progress: f64) -> bool {
        meeting_at(progress) > self.last_meeting
    }

    /// The best of the offers that compete with this one, which may be itself. `None` if it has no rival.
    ///
    /// A thread with nothing to offer must come too, or the others would wait until it next does.
    pub fn meet<T: Any + Send + Sync>(&mut self, progress: f64, offer: Option<Offer<T>>) -> Option<Arc<T>> {
        let (meeting, key) = (meeting_at(progress), offer.as_ref().map(|offer| offer.key));
        self.last_meeting = meeting;
        let mut threads = self.arrive(meeting);
        if let Some(Offer { key, cost, solution }) = offer {
            threads[self.number].offers.push((meeting, Offer { key, cost, solution: Arc::new(solution) }));
        }
        let key = key?;
        let is_someone_missing =
            |threads: &mut Vec<Attendance>| threads.iter().any(|thread| thread.reached < meeting);
        let threads = self.team.someone_arrived.wait_while(threads, is_someone_missing);
        let threads = threads.unwrap_or_else(PoisonError::into_inner);
        let rivals: Vec<&AnyOffer> = threads
            .iter()
            .flat_map(|thread| &thread.offers)
            .filter(|(made_at, offer)| *made_at == meeting && offer.key == key && offer.solution.is::<T>())
            .map(|(_, offer)| offer)
            .collect();
        if rivals.len() < 2 {
            return None;
        }
        let best = rivals.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost))?;
        best.solution.clone().downcast().ok()
    }

    fn arrive(&self, meeting: u64) -> MutexGuard<'_, Vec<Attendance>> {
        let mut threads = self.team.threads.lock().unwrap_or_else(PoisonError::into_inner);
        threads[self.number].reached = meeting;
        // Whoever has come to a meeting has done with the earlier ones.
        let earliest = threads.iter().map(|thread| thread.reached).min().unwrap_or(0);
        threads.iter_mut().for_each(|thread| thread.offers.retain(|(made_at, _)| *made_at >= earliest));
        self.team.someone_arrived.notify_all();
        threads
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        drop(self.arrive(u64::MAX));
    }
}

impl std::fmt::Debug for Member {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "thread {} of a team", self.number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_go_on_from_the_cheapest_offer_of_their_key_and_nobody_waits_for_a_thread_that_has_ended() {
        let offers = [Some((0, 3.0)), Some((0, 2.0)), Some((1, 1.0)), None];
        let mut members = members(offers.len() + 1);
        members.pop();
        let taken: Vec<Option<f64>> = std::thread::scope(|scope| {
            let start = |(mut member, offer): (Member, Option<(usize, f64)>)| {
                let offer = offer.map(|(part, cost)| Offer {
                    key: OfferKey { part: Some(part), ..OfferKey::default() },
                    cost,
                    solution: cost,
                });
                scope.spawn(move || member.meet(0.5, offer).map(|best| *best))
            };
            let threads: Vec<_> = members.into_iter().zip(offers).map(start).collect();
            threads.into_iter().map(|thread| thread.join().unwrap()).collect()
        });
        assert_eq!(taken, [Some(2.0), Some(2.0), None, None]);
    }
}
