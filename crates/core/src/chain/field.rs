//! The distinct chains that a space holds. Two chains are one if they differ only in components that neither can reach.

use std::collections::HashMap;
use std::ops::ControlFlow;

use super::pool::{Entry, MatrixKind, Pool, Row};
use crate::error::{Error, Result};
use crate::plural::count;
use crate::space::{Configuration, Domain, Pin, Space, Structure, Value};

pub(super) struct Field {
    pool: Pool,
    /// The most components that one chain may use.
    most: usize,
    /// Where the chain's parameters stand in the space, which may lack the weights.
    positions: HashMap<Entry, usize>,
    /// Per parameter of the space, the component without which it has no effect.
    owners: Vec<Option<usize>>,
}

/// A value that `start` or a row may take.
#[derive(Clone, Copy)]
struct Successor {
    component: usize,
    coordinate: f64,
}

/// A parameter that names a component, with the values that the space allows it.
struct Options {
    position: usize,
    successors: Vec<Successor>,
}

/// A deterministic chain, grown arc by arc. Rows are filled in the order in which their components are reached.
struct Growing<'a, Stop> {
    /// Per component, after a success and after a failure.
    rows: &'a [[Options; 2]],
    most: usize,
    reached: Vec<usize>,
    /// The position and the coordinate of `start` and of each row so far.
    chosen: Vec<(usize, f64)>,
    visit: Visitor<'a, Stop>,
}

/// Gets a whole chain's `reached` and `chosen`.
type Visitor<'a, Stop> = &'a mut dyn FnMut(&[usize], &[(usize, f64)]) -> ControlFlow<Stop>;

impl<Stop> Growing<'_, Stop> {
    fn choose(&mut self, options: &Options) -> ControlFlow<Stop> {
        for &Successor { component, coordinate } in &options.successors {
            let known = self.reached.len();
            if !self.reached.contains(&component) {
                if known == self.most {
                    continue;
                }
                self.reached.push(component);
            }
            self.chosen.push((options.position, coordinate));
            let (rows, filled_rows) = (self.rows, self.chosen.len() - 1);
            match self.reached.get(filled_rows / 2) {
                Some(&from) => self.choose(&rows[from][filled_rows % 2])?,
                None => (self.visit)(&self.reached, &self.chosen)?,
            }
            self.chosen.pop();
            self.reached.truncate(known);
        }
        ControlFlow::Continue(())
    }
}

impl Field {
    pub fn new(pool: Pool, space: &Space, most: Option<usize>) -> Self {
        let placed = |entry| Some((entry, space.find(&pool.name(entry))?));
        Self {
            pool,
            most: most.unwrap_or(usize::MAX).min(pool.size()),
            positions: pool.entries().filter_map(placed).collect(),
            owners: space.parameters().iter().map(|parameter| pool.owner(&parameter.name)).collect(),
        }
    }

    fn value(&self, space: &Space, configuration: &Configuration, entry: Entry) -> Option<Value> {
        space.value(configuration, *self.positions.get(&entry)?)
    }

    /// With their coordinates.
    fn values<'a>(&self, space: &'a Space, entry: Entry) -> impl Iterator<Item = (&'a Value, f64)> + use<'a> {
        let values = match &space.parameters()[self.positions[&entry]].domain {
            Domain::Choice { values, .. } => values.as_slice(),
            Domain::Range(_) => &[],
        };
        values.iter().zip((0_u32..).map(f64::from))
    }

    fn options(&self, space: &Space, entry: Entry) -> Options {
        let successor =
            |(name, coordinate)| Some(Successor { component: self.pool.component(name)?, coordinate });
        Options {
            position: self.positions[&entry],
            successors: self.values(space, entry).filter_map(successor).collect(),
        }
    }

    fn each_chain<Stop>(&self, space: &Space, visit: Visitor<Stop>) -> ControlFlow<Stop> {
        let rows: Vec<[Options; 2]> = (0..self.pool.size())
            .map(|from| Row::both_of(from).map(|row| self.options(space, Entry::Successor(row))))
            .collect();
        Growing { rows: &rows, most: self.most, reached: Vec::new(), chosen: Vec::new(), visit }
            .choose(&self.options(space, Entry::Start))
    }

    /// The combinations of levels among the parameters of `owner` that no condition can switch off.
    fn levels_of(&self, space: &Space, owner: Option<usize>) -> u64 {
        let own = space.parameters().iter().zip(&self.owners).filter(|(parameter, its_owner)| {
            **its_owner == owner && !Pool::shapes_chain(&parameter.name) && parameter.condition.is_none()
        });
        own.filter_map(|(parameter, _)| parameter.domain.size()).fold(1, u64::saturating_mul)
    }

    fn too_many_chains(&self, space: &Space, limit: u64) -> Error {
        let of_rows = (0..self.pool.size()).flat_map(Row::both_of).map(Entry::Successor);
        let widest = of_rows.chain([Entry::Start]).map(|entry| self.values(space, entry).count()).max();
        let components = widest.unwrap_or(0);
        let chains = |most: usize| chains_of_at_most(most, components);
        let fitting: Vec<String> = (2..self.most.min(components))
            .filter(|&most| chains(most) <= limit as f64)
            .map(|most| format!("{most} for {} chains", amount(chains(most))))
            .collect();
        Error::input(
            format!(
                "{components} components make {} chains{}, and at most {} can be enumerated",
                amount(chains(self.most)),
                if self.most < components { format!(" of up to {}", self.most) } else { String::new() },
                count(limit as usize)
            ),
            format!(
                "set `pool_size` to {}; or list fewer components, or use `strategy: search`",
                fitting.join(", or ")
            ),
        )
    }
}

impl Structure for Field {
    fn prune(&self, space: &Space, configuration: &mut Configuration) -> bool {
        let reached = self.pool.reached(&|entry| self.value(space, configuration, entry));
        for (position, owner) in self.owners.iter().enumerate() {
            if owner.is_some_and(|component| !reached.contains(&component)) {
                configuration.deactivate(position);
            }
        }
        reached.len() <= self.most
    }

    /// Keeps the components nearest the start, and turns each arc that leaves them back to the nearest that it may take.
    fn repair(&self, space: &Space, configuration: &mut Configuration) {
        if self.most == self.pool.size() {
            return;
        }
        let mut kept = self.pool.reached(&|entry| self.value(space, configuration, entry));
        kept.truncate(self.most);
        for entry in kept.iter().copied().flat_map(Row::both_of).map(Entry::Successor) {
            let successor =
                self.value(space, configuration, entry).and_then(|name| self.pool.component(&name));
            if successor.is_some_and(|successor| !kept.contains(&successor)) {
                let Options { position, successors } = self.options(space, entry);
                let allowed = |component: &usize| successors.iter().find(|it| it.component == *component);
                if let Some(nearest) = kept.iter().find_map(allowed) {
                    configuration.set(position, nearest.coordinate);
                }
            }
        }
    }

    fn ensure_grid_fits(&self, space: &Space, most: u64) -> Result<()> {
        let mut kinds = self.values(space, Entry::Kind).map(|(kind, _)| MatrixKind::of(Some(kind)));
        let shared = self.levels_of(space, None);
        let (mut chains, mut configurations) = (0_u64, 0_u64);
        if kinds.any(|kind| kind == MatrixKind::Deterministic) {
            let levels: Vec<u64> = (0..self.pool.size()).map(|it| self.levels_of(space, Some(it))).collect();
            let counted = self.each_chain(space, &mut |reached, _| {
                let of_chain = reached.iter().map(|&it| levels[it]).fold(shared, u64::saturating_mul);
                (chains, configurations) = (chains + 1, configurations.saturating_add(of_chain));
                if chains > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            if counted.is_break() {
                return Err(self.too_many_chains(space, most));
            }
        }
        let configurations = configurations.max(shared);
        if configurations <= most {
            return Ok(());
        }
        let of_chains =
            if chains > 1 { format!("{} chains and ", count(chains as usize)) } else { String::new() };
        Err(Error::input(
            format!(
                "{of_chains}the levels of the parameters make {} configurations, past the limit of {}",
                amount(configurations as f64),
                count(most as usize)
            ),
            "list fewer values or components, lower `pool_size`, or use `strategy: search`",
        ))
    }

    fn each_outline(&self, space: &Space, visit: &mut dyn FnMut(&[Pin]) -> Result<()>) -> Result<()> {
        let mut pins = vec![Pin::Free; self.owners.len()];
        for (kind, coordinate) in self.values(space, Entry::Kind) {
            let kind_pin = (self.positions[&Entry::Kind], coordinate);
            if MatrixKind::of(Some(kind)) != MatrixKind::Deterministic {
                pins.fill(Pin::Free);
                pins[kind_pin.0] = Pin::At(kind_pin.1);
                visit(&pins)?;
                continue;
            }
            let visited = self.each_chain(space, &mut |reached, chosen| {
                for (pin, owner) in pins.iter_mut().zip(&self.owners) {
                    let is_idle = owner.is_some_and(|component| !reached.contains(&component));
                    *pin = if is_idle { Pin::Inactive } else { Pin::Free };
                }
                for &(position, coordinate) in chosen.iter().chain([&kind_pin]) {
                    pins[position] = Pin::At(coordinate);
                }
                visit(&pins).map_or_else(ControlFlow::Break, ControlFlow::Continue)
            });
            if let ControlFlow::Break(error) = visited {
                return Err(error);
            }
        }
        Ok(())
    }
}

/// How many deterministic chains use at most `most` of so many `components`.
///
/// Let r(k) be the ways to fill the 2k rows of k components so that a given start reaches them all. Every filling reaches some j of
/// them and leaves the other rows free, so k^2k = Σ C(k − 1, j − 1) · r(j) · k^2(k − j). The chains are Σ C(components, k) · k · r(k).
pub(super) fn chains_of_at_most(most: usize, components: usize) -> f64 {
    let binomial = |n: usize, k: usize| (0..k).fold(1.0, |ways, i| ways * (n - i) as f64 / (i + 1) as f64);
    let mut reaching_all: Vec<f64> = Vec::new();
    let mut chains = 0.0;
    for k in 1..=most.min(components) {
        let free_rows = |components: usize| (k as f64).powi(2 * components as i32);
        let reaching_fewer: f64 =
            (1..k).map(|j| binomial(k - 1, j - 1) * reaching_all[j - 1] * free_rows(k - j)).sum();
        reaching_all.push(free_rows(k) - reaching_fewer);
        chains += binomial(components, k) * k as f64 * reaching_all[k - 1];
    }
    chains
}

/// In full while a float holds every digit.
fn amount(value: f64) -> String {
    if value < 1e15 { count(value as usize) } else { format!("about {value:.1e}") }
}
