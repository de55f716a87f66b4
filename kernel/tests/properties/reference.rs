//! The fitness of any X by a plain simulation, in the caller's units.

use polyduct_kernel::{Batch, Duct, Fitness, Problem, Schedule, Transit};

pub fn fitness(problem: &Problem<'_>, plan: Schedule<&[u32]>) -> Fitness {
    let hours = vec![0; usize::from(problem.horizon) + 1];
    let moved = vec![vec![hours; problem.products.into()]; problem.nodes.len()];
    let mut simulation = Simulation { problem, plan, moved, fitness: Fitness::default() };
    for (pipe, duct) in (0..).zip(problem.ducts) {
        if duct.reverse_of.is_none() {
            simulation.run_pipe(pipe, duct);
        }
    }
    for supply in problem.supplies {
        simulation.add(supply.node, supply.product, supply.at, supply.volume as i64);
    }
    for demand in problem.demands {
        simulation.add(demand.node, demand.product, demand.due, -(demand.volume as i64));
    }
    (0..problem.nodes.len() as u16).for_each(|node| simulation.run_node(node));
    simulation.fitness
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

struct Simulation<'a> {
    problem: &'a Problem<'a>,
    plan: Schedule<&'a [u32]>,
    /// By node, product and hour.
    moved: Vec<Vec<Vec<i64>>>,
    fitness: Fitness,
}

impl Simulation<'_> {
    fn add(&mut self, node: u16, product: u8, hour: u16, volume: i64) {
        self.moved[usize::from(node)][usize::from(product)][usize::from(hour)] += volume;
    }

    fn run_pipe(&mut self, pipe: u16, record: &Duct) {
        let problem = self.problem;
        let reverse = problem.ducts.iter().position(|duct| duct.reverse_of == Some(pipe));
        let ducts: Vec<u16> = [pipe].into_iter().chain(reverse.map(|duct| duct as u16)).collect();
        let mut standing = Vec::from_iter(record.contains);
        for slot in 0..problem.slots(pipe.into()) {
            let pumped: Vec<Vec<u8>> =
                ducts.iter().map(|&duct| self.run_slot(duct, slot, &standing)).collect();
            self.fitness.reversible +=
                u64::from(pumped.iter().filter(|p| !p.is_empty()).count() == 2);
            let mut pumped = pumped.concat();
            let (start, end) = (slot * record.hours, (slot + 1) * record.hours);
            if problem
                .outages
                .iter()
                .any(|o| ducts.contains(&o.duct) && o.from < end && start < o.to)
            {
                self.fitness.outage += pumped.len() as u64;
            }
            pumped.sort_unstable();
            pumped.dedup();
            if !pumped.is_empty() {
                self.touch(&standing, &pumped);
                standing = pumped;
            }
        }
    }

    /// Moves and prices the batches in a slot of a duct, and returns their products.
    fn run_slot(&mut self, duct: u16, slot: u16, standing: &[u8]) -> Vec<u8> {
        let (problem, record) = (self.problem, self.problem.ducts[usize::from(duct)]);
        let is_pumped = |&product: &u8| self.plan.get(Batch { duct, slot, product });
        let pumped: Vec<u8> = (0..problem.products).filter(is_pumped).collect();
        let pushes = problem.transit == Transit::Linefill && !pumped.is_empty();
        let delivered = if pushes { standing } else { &pumped };
        let (start, end) = (slot * record.hours, (slot + 1) * record.hours);
        let mut price = problem.delay_cost * u64::from(end);
        for hour in start..end {
            let [leaves, arrives] =
                if problem.transit == Transit::Stored { [start, end] } else { [hour + 1; 2] };
            pumped.iter().for_each(|&p| self.add(record.from, p, leaves, -(record.rate as i64)));
            delivered.iter().for_each(|&p| self.add(record.to, p, arrives, record.rate as i64));
            let tariffs = problem.tariffs.iter().filter(|t| t.duct.unwrap_or(duct) == duct);
            price +=
                tariffs.filter(|t| (t.from..t.to).contains(&hour)).map(|t| t.cost).sum::<u64>();
        }
        self.fitness.cost += price * pumped.len() as u64;
        self.fitness.uniqueness += pumped.len().saturating_sub(1) as u64;
        pumped
    }

    fn touch(&mut self, before: &[u8], after: &[u8]) {
        for interface in self.problem.interfaces {
            let [a, b] = interface.products;
            let follows =
                |first, second| u64::from(before.contains(&first) && after.contains(&second));
            let contacts = follows(a, b) + follows(b, a);
            match interface.cost {
                Some(cost) => self.fitness.cost += cost * contacts,
                None => self.fitness.interface += contacts,
            }
        }
    }

    fn run_node(&mut self, node: u16) {
        let (problem, record) = (self.problem, self.problem.nodes[usize::from(node)]);
        let unit = problem.ducts.iter().fold(0, |unit, duct| gcd(unit, duct.rate));
        let units = |excess: i64| (excess.max(0) as u64).div_ceil(unit);
        let above =
            |level: i64, limit: Option<u64>| limit.map_or(0, |most| units(level - most as i64));
        let (mut totals, mut short) = (vec![0; usize::from(problem.horizon) + 1], 0);
        for product in (0..problem.products).filter(|product| record.makes >> product & 1 == 0) {
            let tank =
                problem.tanks.iter().find(|tank| (tank.node, tank.product) == (node, product));
            let tank = tank.copied().unwrap_or_default();
            let mut level = tank.stock as i64;
            for (total, moved) in
                totals.iter_mut().zip(&self.moved[usize::from(node)][usize::from(product)])
            {
                level += moved;
                *total += level;
                short += units(tank.min as i64 - level);
                self.fitness.tank += above(level, tank.max);
            }
        }
        self.fitness.tank += totals.iter().map(|&total| above(total, record.capacity)).sum::<u64>();
        if problem.ducts.iter().any(|duct| duct.from == node) {
            self.fitness.order += short;
        } else {
            self.fitness.demand += short;
        }
    }
}
