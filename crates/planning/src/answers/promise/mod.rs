//! When can I promise this order? The earliest end that costs no other order its date, and what earlier ends cost whom.
//!
//! Each other order has a *limit*: its due date, or its end in the base plan if that is late already. The base plan is made
//! without regard to the order in question, so it keeps every limit. Searches then pull the order forward. Every end in the
//! answer is that of a checked schedule, so it can be kept; a longer search may find an earlier one.

mod wording;

use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Kind, Result};
use shoptune_core::random::derive_seed;
use shoptune_shop::plant::{Objective, PlantShop};
use shoptune_shop::{Schedule, Time, check};

use super::trial::{self, starting_from};
use super::why::end_alone;
use super::{ends, order_called, shop_of};
use crate::events::EventReader;
use crate::solve::{Effort, Plan, Request};

/// How often the time between the order's end alone and its best promise is halved.
const HALVINGS: usize = 4;
/// A date that is being tried outweighs all other orders' together by so much, since keeping it may cost them a night.
const OVERWEIGHT: i64 = 20;

pub struct Promise<'a> {
    pub job: usize,
    /// The earliest that was found to keep every other order's limit.
    pub end: Time,
    /// A plan with that end.
    pub plan: Plan<'a>,
    /// With the plant to itself.
    pub end_alone: Time,
    /// Earlier ends, the latest first. Each costs more than the one before.
    pub offers: Vec<Offer>,
    /// The date that the caller asked about.
    pub wanted: Option<Time>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Offer {
    pub end: Time,
    /// The largest first.
    pub delays: Vec<Delay>,
}

/// An order that ends after its limit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Delay {
    pub job: usize,
    pub limit: Time,
    pub end: Time,
}

struct Candidate {
    schedule: Schedule,
    offer: Offer,
    /// The weighted sum of its delays.
    cost: Time,
}

struct Inquiry<'a> {
    request: Request<'a>,
    cancel: &'a Cancel,
    /// The plant with the limits for due dates, and none for the job.
    shop: PlantShop,
    job: usize,
    /// The first is the base plan.
    candidates: Vec<Candidate>,
}

/// `wanted` is a date to try besides, as a user writes it. The request's budget is that of each of up to eight searches,
/// and its instance must be [a plant](super::ensure_plant).
pub fn promise<'a>(
    request: Request<'a>,
    order: &str,
    wanted: Option<&str>,
    cancel: &Cancel,
) -> Result<Promise<'a>> {
    let instance = &request.loaded.instance;
    let (shop, job) = (shop_of(instance)?, order_called(instance, order)?);
    if shop.route(job).next().is_none() {
        return Err(Error::input(format!("order {order} has no work left"), "name an open order"));
    }
    let wanted = wanted
        .map(|text| deadline(request, text).map_err(|error| error.at("the wanted date")))
        .transpose()?;
    let end_alone = end_alone(instance, job)?;
    let mut inquiry = Inquiry::new(request, job, cancel)?;
    inquiry.pull_forward()?;
    for date in [end_alone].into_iter().chain(wanted) {
        inquiry.try_date(date)?;
    }
    let mut too_early = end_alone;
    for _ in 0..HALVINGS {
        let middle = too_early.midpoint(inquiry.best().offer.end);
        inquiry.try_date(middle)?;
        too_early = if inquiry.best().offer.end > middle { middle } else { end_alone };
    }
    let (end, mut schedule) = (inquiry.best().offer.end, inquiry.best().schedule.clone());
    schedule.objective = check::measures(instance, &schedule).map_or(0, |it| it[instance.objectives()[0]]);
    let plan = Plan::checked(request, schedule, Effort::default())?;
    let offers = inquiry.offers();
    let end_alone = offers.iter().map(|offer| offer.end).fold(end_alone.min(end), Time::min);
    Ok(Promise { job, end, plan, end_alone, offers, wanted })
}

fn deadline(request: Request, text: &str) -> Result<Time> {
    let scale = request.loaded.instance.scale;
    let now = request.replanning.map_or(0.0, |replanning| scale.units(replanning.now));
    Ok(scale.ticks(EventReader::new(request.loaded, now)?.deadline(text)?))
}

impl<'a> Inquiry<'a> {
    fn new(request: Request<'a>, job: usize, cancel: &'a Cancel) -> Result<Self> {
        let instance = &request.loaded.instance;
        let mut shop = shop_of(instance)?.clone();
        shop.orders[job].due = None;
        shop.objectives = vec![Objective::WeightedTardiness];
        // What the earlier plan has told of late orders holds, as far as it still can.
        let told = request.replanning.map(|replanning| replanning.earlier_ends(instance)).unwrap_or_default();
        for (order, end) in shop.orders.iter_mut().zip(told) {
            order.due = order.due.map(|due| due.max(end.unwrap_or(due)));
        }
        let base = trial::search(request, shop.clone(), cancel)?.schedule;
        let ends = ends(&shop, &base);
        for (order, end) in shop.orders.iter_mut().zip(ends) {
            order.due = order.due.map(|due| due.max(end));
            // An order whose lateness counts nothing has been promised all the same.
            order.weight = order.weight.max(1);
        }
        let mut inquiry = Self { request, cancel, shop, job, candidates: Vec::new() };
        inquiry.add(base);
        Ok(inquiry)
    }

    fn add(&mut self, schedule: Schedule) {
        let ends = ends(&self.shop, &schedule);
        let limits = self.shop.orders.iter().enumerate().filter_map(|(job, order)| Some((job, order.due?)));
        let mut delays: Vec<Delay> = limits
            .map(|(job, limit)| Delay { job, limit, end: ends[job] })
            .filter(|it| it.end > it.limit)
            .collect();
        delays.sort_by_key(|it| it.limit - it.end);
        let cost = delays.iter().map(|it| self.shop.orders[it.job].weight * (it.end - it.limit)).sum();
        self.candidates.push(Candidate { schedule, offer: Offer { end: ends[self.job], delays }, cost });
    }

    /// The earliest that keeps every limit.
    fn best(&self) -> &Candidate {
        let harmless = self.candidates.iter().filter(|it| it.offer.delays.is_empty());
        harmless.min_by_key(|it| it.offer.end).unwrap_or(&self.candidates[0])
    }

    /// The job is late whatever is done, so the first objective keeps the others in time, and the second is the job's end.
    fn pull_forward(&mut self) -> Result<()> {
        let mut shop = starting_from(&self.shop, &self.best().schedule);
        shop.objectives = vec![Objective::LateJobs, Objective::WeightedTardiness];
        shop.orders[self.job].due = Some(shop.orders[self.job].ready() - shop.weights.parts);
        self.search(shop)
    }

    /// Ends the job by the date if that can be, at the least cost to the others.
    fn try_date(&mut self, date: Time) -> Result<()> {
        if date >= self.best().offer.end {
            return Ok(());
        }
        let mut shop = starting_from(&self.shop, &self.best().schedule);
        let all_weights: i64 = shop.orders.iter().map(|order| order.weight).sum();
        shop.orders[self.job].due = Some(date - date.rem_euclid(shop.weights.parts));
        shop.orders[self.job].weight = OVERWEIGHT * all_weights;
        self.search(shop)
    }

    fn search(&mut self, shop: PlantShop) -> Result<()> {
        let seed = derive_seed(self.request.seed, "promise", self.candidates.len() as u64);
        match trial::search(Request { seed, ..self.request }, shop, self.cancel) {
            Ok(trial) => self.add(trial.schedule),
            // A search that cannot keep a longest wait or a pin has only found no offer.
            Err(error) if error.kind() == Kind::Failure => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Those that no other beats in both end and cost.
    fn offers(&self) -> Vec<Offer> {
        let mut earlier: Vec<&Candidate> =
            self.candidates.iter().filter(|it| it.offer.end < self.best().offer.end).collect();
        earlier.sort_by_key(|it| (it.offer.end, it.cost));
        let mut cheapest = Time::MAX;
        earlier.retain(|it| {
            let is_cheaper = it.cost < cheapest;
            cheapest = cheapest.min(it.cost);
            is_cheaper
        });
        earlier.into_iter().rev().map(|it| it.offer.clone()).collect()
    }
}
