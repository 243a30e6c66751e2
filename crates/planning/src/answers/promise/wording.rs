//! A promise for people and for programs.

use serde_json::{Value, json};
use shoptune_core::plural::{counted, listed};
use shoptune_figures::table::Table;
use shoptune_shop::Time;

use super::{Delay, Offer, Promise};
use crate::answers::{due_text, set_moment};

/// A row names no more of the orders that it delays.
const MOST_NAMED: usize = 4;

impl Promise<'_> {
    /// The cheapest that ends by the wanted date.
    fn offer_for(&self, wanted: Time) -> Option<&Offer> {
        self.offers.iter().find(|offer| offer.end <= wanted)
    }

    pub fn to_text(&self) -> String {
        let instance = self.plan.instance();
        let moment = |time| instance.moment_text(time);
        let mut lines = vec![format!(
            "{} can be promised for {}. No other order then ends later than promised, or if it is late already, later than planned.",
            instance.names.jobs[self.job],
            moment(self.end)
        )];
        if let Some(wanted) = self.wanted {
            let verdict = match self.offer_for(wanted) {
                _ if self.end <= wanted => "can be kept".to_owned(),
                Some(offer) => format!("would delay {}", self.delayed(offer)),
                None if wanted < self.end_alone => "cannot be kept, even with the plant to itself".to_owned(),
                None => "was kept by no plan that was found".to_owned(),
            };
            lines.push(format!("The wanted date, {}, {verdict}.", due_text(instance, wanted)));
        }
        lines.push(format!("Alone in the plant it would end at {}.", moment(self.end_alone)));
        if !self.offers.is_empty() {
            let row = |offer: &Offer| {
                let in_all = offer.delays.iter().map(|it| it.end - it.limit).sum();
                vec![moment(offer.end), instance.scale.spoken(in_all), self.delayed(offer)]
            };
            let table = Table::new(
                "",
                "",
                ["an earlier end", "costs in all", "and delays"],
                self.offers.iter().map(row),
            );
            lines.push(format!("\n{table}"));
        }
        lines.join("\n")
    }

    fn delayed(&self, offer: &Offer) -> String {
        let instance = self.plan.instance();
        let named = |it: &Delay| {
            format!("{} by {}", instance.names.jobs[it.job], instance.scale.spoken(it.end - it.limit))
        };
        let mut orders: Vec<String> = offer.delays.iter().take(MOST_NAMED).map(named).collect();
        orders.extend(
            (offer.delays.len() > MOST_NAMED).then(|| counted(offer.delays.len() - MOST_NAMED, "other")),
        );
        listed(&orders)
    }

    pub fn to_json(&self) -> Value {
        let instance = self.plan.instance();
        let delay = |it: &Delay| {
            let mut delay =
                json!({"job": instance.names.jobs[it.job], "by": instance.scale.number(it.end - it.limit)});
            set_moment(&mut delay, "end", instance, it.end);
            delay
        };
        let offer = |it: &Offer| {
            let mut offer = json!({});
            set_moment(&mut offer, "end", instance, it.end);
            offer["delays"] = it.delays.iter().map(delay).collect();
            offer
        };
        let mut answer = json!({"job": instance.names.jobs[self.job], "unit": instance.scale.unit});
        let moments = [("end", self.end), ("end_alone", self.end_alone)];
        for (key, moment) in moments.into_iter().chain(self.wanted.map(|wanted| ("wanted", wanted))) {
            set_moment(&mut answer, key, instance, moment);
        }
        answer["earlier"] = self.offers.iter().map(offer).collect();
        answer
    }
}
