//! The load for people and for programs.

use serde_json::{Value, json};
use shoptune_figures::table::Table;

use super::{Load, LoadRow, Usage};

/// A terminal has room for so many days.
const MOST_DAYS_SHOWN: usize = 5;

pub(super) fn percent(usage: Usage) -> String {
    usage.share().map_or_else(|| "–".to_owned(), |share| format!("{:.0}%", 100.0 * share))
}

impl Load<'_> {
    /// Names the bottleneck.
    pub fn headline(&self) -> String {
        let Some(row) = self.busiest() else { return "The plan has no work left.".to_owned() };
        let (total, spoken) = (row.total(), |time| self.instance.scale.spoken(time));
        let changeovers =
            (total.changeovers > 0).then(|| format!(", with {} of changeovers", spoken(total.changeovers)));
        format!(
            "The busiest is {}: {} of its open time{}.",
            row.name,
            percent(total),
            changeovers.unwrap_or_default()
        )
    }

    pub fn to_text(&self) -> String {
        let (scale, shown) = (self.instance.scale, self.days.len().min(MOST_DAYS_SHOWN));
        let hours = |time| format!("{:.1}", scale.hours(time));
        let row = |row: &LoadRow| {
            let (total, queue) =
                (row.total(), if row.is_resource { String::new() } else { hours(row.queue) });
            let own = [row.name.clone(), percent(total), hours(total.work), hours(total.changeovers), queue];
            own.into_iter().chain(row.by_day[..shown].iter().map(|&usage| percent(usage))).collect()
        };
        let unit = if scale.unit.is_some() { " (h)" } else { "" };
        let times = ["work", "changeovers", "queue"].map(|name| format!("{name}{unit}"));
        let days = self.days[..shown].iter().map(|day| day.label.clone());
        let header = [String::new(), "load".to_owned()].into_iter().chain(times).chain(days);
        let longest_queue = self.rows.iter().rev().max_by_key(|row| row.queue).filter(|row| row.queue > 0);
        let queue =
            longest_queue.map(|row| format!(" Orders wait longest for {}.", row.name)).unwrap_or_default();
        let mut text = format!(
            "{}{queue}\n\n{}",
            self.headline(),
            Table::new("", "", header, self.rows.iter().map(row))
        );
        if shown < self.days.len() {
            text += &format!(
                "\n\nThese are the first {shown} of {} days. The load is that of all.",
                self.days.len()
            );
        }
        text
    }

    pub fn to_json(&self) -> Value {
        let number = |time| self.instance.scale.number(time);
        let usage = |it: Usage| json!({"load": it.share(), "work": number(it.work), "changeovers": number(it.changeovers), "open": number(it.open)});
        let row = |it: &LoadRow| {
            let mut row = usage(it.total());
            row["name"] = json!(it.name);
            if !it.is_resource {
                row["queue"] = json!(number(it.queue));
            }
            row["days"] = it.by_day.iter().map(|&day| usage(day)).collect();
            row
        };
        let days = self
            .days
            .iter()
            .map(|it| json!({"label": it.label, "from": number(it.period.from), "to": number(it.period.to)}));
        json!({
            "bottleneck": self.busiest().map(|row| &row.name),
            "unit": self.instance.scale.unit,
            "days": days.collect::<Value>(),
            "machines": self.rows.iter().filter(|it| !it.is_resource).map(row).collect::<Value>(),
            "resources": self.rows.iter().filter(|it| it.is_resource).map(row).collect::<Value>(),
        })
    }
}
