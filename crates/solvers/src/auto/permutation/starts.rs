//! The first solution of a flow shop without assembly. What it leaves out is then inserted as NEH does.

use shoptune_core::run::Run;
use shoptune_shop::assembly::Line;
use shoptune_shop::{Job, Time};

use super::Permutations;
use super::beam::{Beam, Guide};
use crate::auto::settings::{Construction, Settings, Ties};

/// Profile fitting is left with the jobs that fit nowhere, so its last ones are placed by insertion (PF-NEH).
const REINSERTED: usize = 25;
/// The prizes are learnt in at most so many passes of this width, and this part of the beam's share.
const LEARNING_PASSES: usize = 30;
const LEARNING_WIDTH: usize = 2;
const LEARNING_SHARE: f64 = 0.3;
/// A pass is at most so many times as wide as the last, whose time is all that it can go by.
const LARGEST_GROWTH: f64 = 40.0;
/// Until one pass can take all that is left, each is so much wider than the last.
const TRIAL_GROWTH: f64 = 6.0;
/// The last pass is planned for this much of the time left, since wider beams are slower per node.
const PLANNED_SHARE: f64 = 0.85;
/// A pass that is not so much wider than the last is not worth its time.
const LEAST_GROWTH: f64 = 1.5;

pub fn begin<'a>(line: &'a Line<'a>, settings: &Settings, run: &mut Run) -> Permutations<'a> {
    let mut workspace = Permutations::new(line, settings.ties == Some(Ties::IdleTime));
    // Insertion has no share of its own: it is what follows anyway.
    let share = settings.beam_share.unwrap_or(0.0);
    run.meter.pause_at(share);
    let order = match settings.construction {
        Some(Construction::Profile) => {
            Beam::new(line, Guide::Waste, false).pass(1, &mut run.meter).map(|mut order| {
                order.truncate(order.len().saturating_sub(REINSERTED));
                order
            })
        }
        Some(Construction::Beam) => widening_passes(line, share, run),
        Some(Construction::Insertion) | None => None,
    };
    // A factory takes a stretch of the order, so that jobs which fit each other stay neighbours.
    let (order, factories) = (order.unwrap_or_default(), workspace.factories.len());
    for (factory, sequence) in workspace.factories.iter_mut().enumerate() {
        sequence.jobs =
            order[factory * order.len() / factories..(factory + 1) * order.len() / factories].to_vec();
        sequence.refresh(line, 0..0, true, &mut run.meter);
    }
    workspace
}

/// The best order of beam searches that grow until `share` of the budget is spent. `None` if it pays for none.
fn widening_passes(line: &Line, share: f64, run: &mut Run) -> Option<Vec<Job>> {
    let guide = if line.shop.blocking { Guide::Waste } else { Guide::Bound };
    // A line has the same makespan backwards, and the choice gives threads and seeds different orders.
    let mut beam = Beam::new(line, guide, run.random.chance(0.5));
    let mut best: Option<(Time, Vec<Job>)> = None;
    let (mut width, mut passes) = (1, 0);
    loop {
        let before = run.meter.fresh_progress();
        let Some(order) = beam.pass(width, &mut run.meter) else { break };
        let after = run.meter.fresh_progress();
        passes += 1;
        let is_learning =
            guide == Guide::Waste && passes <= LEARNING_PASSES && after < LEARNING_SHARE * share;
        if is_learning {
            beam.learn_prizes(&order);
        }
        let makespan = makespan(line, &order);
        if best.as_ref().is_none_or(|(least, _)| makespan < *least) {
            best = Some((makespan, order));
        }
        let affordable = PLANNED_SHARE * (share - after) / (after - before).max(f64::EPSILON);
        let growth = if affordable > LARGEST_GROWTH { TRIAL_GROWTH } else { affordable };
        let wider = ((width as f64 * growth) as usize).min(beam.largest_width());
        match is_learning {
            true => width = LEARNING_WIDTH,
            false if wider as f64 >= LEAST_GROWTH * width as f64 => width = wider,
            false => break,
        }
    }
    best.map(|(_, order)| order)
}

fn makespan(line: &Line, order: &[Job]) -> Time {
    let mut head = vec![0; line.machines];
    order.iter().fold(0, |_, &job| line.advance(&mut head, job)).into()
}
