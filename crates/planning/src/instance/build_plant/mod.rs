//! From a document to a plant: a job shop, or a hybrid shop with any of the keys that a plain one lacks.

mod closed;
mod keys;
mod naming;
mod orders;
mod setups;
mod steps;

use std::collections::HashMap;

use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::shape::Entries;
use shoptune_shop::plant::{Changeovers, Kind, Layout, Machine, Need, PlantShop, WeightScale};
use shoptune_shop::{Time, TimeScale};

use super::build::{Builder, each, required};
use super::file::{JobEntry, Span};

impl Builder<'_> {
    pub(super) fn plant(&mut self) -> Result<PlantShop> {
        let (file, kind) = (self.file, self.file.kind());
        let counts =
            if kind == Kind::JobShop { self.name_job_shop_machines()? } else { self.machine_counts()? };
        let layout = Layout::new(&counts);
        let jobs = required("jobs", &file.jobs)?;
        self.name_jobs("jobs", &jobs.iter().collect::<Vec<_>>(), layout.stages)?;
        if kind == Kind::JobShop {
            self.name_steps(jobs)?;
        } else {
            PlantShop::ensure_size(jobs.len(), layout.machines()).map_err(|error| error.under("jobs"))?;
            self.name_flow_machines(&layout)?;
        }
        self.name_families(jobs)?;
        self.name_resources()?;
        let weight_scale = weight_scale(jobs)?;
        let weights =
            WeightScale { parts: weight_scale.ticks_per_unit, ticks_per_part: self.scale.ticks_per_unit };
        self.scale.ticks_per_unit *= weights.parts;

        let reader = Reader {
            builder: self,
            kind,
            layout: &layout,
            counts: &counts,
            jobs: positions(&self.names.jobs),
            machines: positions(&self.names.machines),
            families: positions(&self.names.families),
            resources: positions(&self.names.resources),
            weight_scale,
        };
        let mut machines = vec![Machine::default(); layout.machines()];
        let changeovers = match &file.family_setups {
            Some(setups) => {
                reader.changeovers(setups, &mut machines).map_err(|error| error.under("family_setups"))?
            }
            None => Changeovers::none(self.names.families.len().max(1)),
        };
        reader.crews(&mut machines)?;
        reader.machine_states(&mut machines)?;
        let availability = reader.availability(&mut machines)?;
        let (orders, pins) = reader.orders(jobs, &availability)?;
        Ok(PlantShop {
            kind,
            objectives: file.objectives().to_vec(),
            layout,
            machines,
            calendars: availability.calendars,
            changeovers,
            orders,
            resources: availability.resources,
            pins,
            weights,
            earlier: Vec::new(),
            move_price: 0.0,
        })
    }
}

fn positions(names: &[String]) -> HashMap<&str, usize> {
    names.iter().map(String::as_str).zip(0..).collect()
}

/// Parts fine enough for every weight, found as ticks are for times.
fn weight_scale(jobs: &[JobEntry]) -> Result<TimeScale> {
    let mut scale = TimeScale::default();
    each("jobs", jobs, |job| {
        let Some(Span(weight)) = job.weight else { return Ok(()) };
        scale.admit(weight).map_err(|_| {
            let remedy = "give a number from 0 to some millions, with at most six decimals";
            Error::input(format!("{weight} cannot be a weight"), remedy).under("weight")
        })
    })?;
    Ok(scale)
}

/// Reads what refers to jobs, machines, families and resources, once they are named.
struct Reader<'a> {
    builder: &'a Builder<'a>,
    kind: Kind,
    layout: &'a Layout,
    /// The number of machines per factory and stage.
    counts: &'a [Vec<usize>],
    jobs: HashMap<&'a str, usize>,
    machines: HashMap<&'a str, usize>,
    families: HashMap<&'a str, usize>,
    resources: HashMap<&'a str, usize>,
    weight_scale: TimeScale,
}

impl Reader<'_> {
    fn machine(&self, name: &str) -> Result<usize> {
        self.machines
            .get(name)
            .copied()
            .ok_or_else(|| Error::unknown("machine", name, &self.builder.names.machines))
    }

    /// Those under the key `machines`; `None` if it is left out, which stands for all.
    fn listed_machines(&self, names: Option<&[String]>) -> Result<Option<Vec<usize>>> {
        if names.is_some_and(<[String]>::is_empty) {
            let remedy = "name some, or leave the key out to mean all";
            return Err(Error::input("no machine is listed", remedy).under("machines"));
        }
        names.map(|names| each("machines", names, |name| self.machine(name))).transpose()
    }

    fn family(&self, name: &str) -> Result<usize> {
        let unknown = || Error::unknown("family", name, &self.builder.names.families).under("family");
        self.families.get(name).copied().ok_or_else(unknown)
    }

    fn resource(&self, name: &str) -> Result<usize> {
        self.resources.get(name).copied().ok_or_else(|| match &self.builder.names.resources[..] {
            [] => Error::input(
                format!("there is no resource `{name}`"),
                format!("say how many there are, as in `resources: {{{name}: 1}}`"),
            ),
            known => Error::unknown("resource", name, known),
        })
    }

    /// In the order of the resources. A need of 0 is none.
    fn needs(&self, entries: Option<&Entries<u64>>) -> Result<Vec<Need>> {
        let need = |(name, &count): (&String, &u64)| {
            limits::ensure(&format!("of {name} are needed"), count, limits::HEADCOUNT)?;
            Ok(Need { resource: self.resource(name)?, count: count as u32 })
        };
        let needs: Result<Vec<Need>> = entries.iter().flat_map(|entries| &entries.0).map(need).collect();
        let mut needs = needs.map_err(|error| error.under("needs"))?;
        needs.retain(|need| need.count > 0);
        needs.sort_by_key(|need| need.resource);
        Ok(needs)
    }

    /// A moment, which may lie before 0.
    fn date(&self, key: &str, Span(date): Span) -> Result<Time> {
        if date.is_nan() {
            return Err(Error::input("the time is missing", "give a number").under(key));
        }
        let distance = self.builder.ticks(&Span(date.abs())).map_err(|error| error.under(key))?;
        Ok(if date < 0.0 { -distance } else { distance })
    }

    fn optional_date(&self, key: &str, date: Option<Span>) -> Result<Option<Time>> {
        date.map(|date| self.date(key, date)).transpose()
    }

    fn machine_states(&self, machines: &mut [Machine]) -> Result<()> {
        let mut stated = vec![false; machines.len()];
        each("machine_states", self.builder.file.machine_states.iter().flatten(), |state| {
            let machine = self.machine(&state.machine).map_err(|error| error.under("machine"))?;
            if std::mem::replace(&mut stated[machine], true) {
                return Err(Error::input(
                    format!("machine {} is listed twice", state.machine),
                    "keep one entry",
                ));
            }
            machines[machine].free = self.optional_date("free", state.free)?.unwrap_or(0).max(0);
            machines[machine].family = state.family.as_deref().map(|name| self.family(name)).transpose()?;
            Ok(())
        })
        .map(drop)
    }
}
