use super::{Checker, Demand, Verdict, require};
use crate::assembly::AssemblyShop;
use crate::{Assembly, Job, Operation, Time};

type Route<'a> = Vec<&'a Operation>;

impl Checker<'_> {
    pub(super) fn assembly(&self, shop: &AssemblyShop) -> Verdict<Time> {
        let mut routes = self.routes(shop.machines, |operation| Demand {
            time: Some(shop.times_of(operation.job as Job)[operation.stage]),
            size: 1,
            available: 1,
            may_overlap: false,
        })?;
        self.complete(&routes, shop.machines, |_, _| true)?;
        self.machine_queues()?;
        // If one order serves all of a factory's machines, this is it.
        routes.sort_by_cached_key(timing);
        for pair in routes.windows(2).filter(|pair| pair[0][0].factory == pair[1][0].factory) {
            self.follows(&pair[0], &pair[1], shop.blocking)?;
        }
        let mut by_product: Vec<Vec<&Route>> = vec![Vec::new(); shop.products()];
        for route in routes.iter() {
            by_product[shop.product_of[route[0].job]].push(route);
        }
        if !shop.central {
            self.back_to_back(&by_product)?;
        }
        self.assemblies(shop, &by_product)?;
        let ends = self.schedule.assemblies.iter().map(|assembly| assembly.end);
        Ok(if shop.flowtime { ends.fold(0, Time::saturating_add) } else { ends.max().unwrap_or(0) })
    }

    fn follows(&self, before: &Route, after: &Route, blocking: bool) -> Verdict<()> {
        for (stage, operation) in after.iter().enumerate() {
            let (name, other) = (|| self.operation(operation), || self.job(before[0].job));
            require!(
                operation.start >= before[stage].end,
                "{} overtakes {}: all machines take one order",
                name(),
                other()
            );
            if let Some(next) = before.get(stage + 1).filter(|_| blocking) {
                let (start, leaves) = (self.time(operation.start), self.time(next.start));
                require!(
                    operation.start >= next.start,
                    "{} starts at {start}, but {} blocks the machine until {leaves}",
                    name(),
                    other()
                );
            }
        }
        Ok(())
    }

    fn back_to_back(&self, by_product: &[Vec<&Route>]) -> Verdict<()> {
        let mut spans = Vec::new();
        for (product, routes) in by_product.iter().enumerate() {
            let (first, last) = (timing(routes[0]), timing(routes[routes.len() - 1]));
            require!(first.0 == last.0, "{} is split between factories", self.product(product));
            spans.push((first, last, product));
        }
        spans.sort_by(Ord::cmp);
        for pair in spans.windows(2) {
            let (outer, inner) = (self.product(pair[0].2), self.product(pair[1].2));
            require!(
                pair[0].1 <= pair[1].0,
                "the jobs of {outer} do not run back to back: {inner} comes between them"
            );
        }
        Ok(())
    }

    fn assemblies(&self, shop: &AssemblyShop, by_product: &[Vec<&Route>]) -> Verdict<()> {
        let mut assembled = vec![false; shop.products()];
        for assembly in &self.schedule.assemblies {
            let (product, routes) = (self.product(assembly.product), &by_product[assembly.product]);
            require!(
                !std::mem::replace(&mut assembled[assembly.product], true),
                "{product} is assembled twice"
            );
            require!(
                shop.central || assembly.factory == routes[0][0].factory,
                "{product} is assembled away from its jobs"
            );
            let ready = routes.iter().map(|route| route[shop.machines - 1].end).max().unwrap_or(0);
            let start = self.time(assembly.start);
            require!(
                assembly.start >= ready,
                "{product} is assembled from {start}, before its jobs end at {}",
                self.time(ready)
            );
            let time = shop.assembly_times[assembly.product];
            require!(
                assembly.end.saturating_sub(assembly.start) == time,
                "the assembly of {product} must last {}",
                self.time(time)
            );
        }
        if let Some(missing) = assembled.iter().position(|assembled| !assembled) {
            return Err(format!("{} is never assembled", self.product(missing)));
        }
        let machine = |assembly: &Assembly| if shop.central { 0 } else { assembly.factory };
        let mut queue: Vec<&Assembly> = self.schedule.assemblies.iter().collect();
        queue.sort_by_cached_key(|assembly| (machine(assembly), assembly.start, assembly.end));
        for pair in queue.windows(2).filter(|pair| machine(pair[0]) == machine(pair[1])) {
            let (first, second) = (self.product(pair[0].product), self.product(pair[1].product));
            require!(pair[0].end <= pair[1].start, "the assemblies of {first} and {second} overlap");
        }
        Ok(())
    }

    fn product(&self, product: usize) -> String {
        format!("product {}", self.instance.names.products[product])
    }
}

fn timing(route: &Route) -> (usize, Vec<(Time, Time)>) {
    (route[0].factory, route.iter().map(|operation| (operation.start, operation.end)).collect())
}
