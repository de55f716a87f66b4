//! Follows every stock through the hours: the rules of order, demand and tanks.

use polyduct_kernel::{Demand, Tank, Transit};

use super::{Rule, Run, Violation};
use crate::{Amount, Instance};

/// A demand, and what stood ready for it.
#[derive(Clone, Copy, Debug)]
pub struct Delivery {
    pub demand: Demand,
    /// The stock above the minimum at the due hour, before this demand is taken.
    pub available: Amount,
}

impl Delivery {
    pub fn shortfall(&self) -> Amount {
        Amount(self.demand.volume.saturating_sub(self.available.0))
    }
}

struct Stocks<'a> {
    instance: &'a Instance,
    violations: &'a mut Vec<Violation>,
    hour: u16,
    // By `Instance::stock_index`.
    tanks: Vec<Tank>,
    levels: Vec<i128>,
    /// Whether the level was out of bounds an hour ago, and so has been reported.
    was_low: Vec<bool>,
    was_high: Vec<bool>,
    // By node.
    was_overfull: Vec<bool>,
    changed: Vec<bool>,
}

/// Runs the clock over `runs`, which are sorted by start.
pub fn follow(
    instance: &Instance,
    runs: &[Run],
    violations: &mut Vec<Violation>,
    mut watch: impl FnMut(u16, &[i128]),
) -> Vec<Delivery> {
    let (mut supplies, mut demands) = (instance.supplies.clone(), instance.demands.clone());
    supplies.sort_by_key(|supply| supply.at);
    demands.sort_by_key(|demand| demand.due);
    let mut supplies = supplies.into_iter().peekable();
    let mut demands = demands.into_iter().peekable();
    let mut waiting = runs.iter().peekable();

    let mut stocks = Stocks::new(instance, violations);
    let mut running: Vec<&Run> = Vec::new();
    let mut deliveries = Vec::new();
    for hour in 0..=instance.horizon {
        stocks.hour = hour;
        running.retain(|run| run.end >= hour);
        running.extend(std::iter::from_fn(|| waiting.next_if(|run| run.start == hour)));
        running.iter().for_each(|run| stocks.pump(run));
        while let Some(supply) = supplies.next_if(|supply| supply.at == hour) {
            stocks.add(supply.node, supply.product, supply.volume.into());
        }
        while let Some(demand) = demands.next_if(|demand| demand.due == hour) {
            deliveries.push(stocks.deliver(demand));
        }
        stocks.check_limits();
        watch(hour, &stocks.levels);
    }
    deliveries
}

impl<'a> Stocks<'a> {
    fn new(instance: &'a Instance, violations: &'a mut Vec<Violation>) -> Self {
        let tanks = instance.all_tanks();
        Self {
            instance,
            violations,
            hour: 0,
            levels: tanks.iter().map(|tank| tank.stock.into()).collect(),
            was_low: vec![false; tanks.len()],
            was_high: vec![false; tanks.len()],
            was_overfull: vec![false; instance.nodes.len()],
            changed: vec![true; instance.nodes.len()],
            tanks,
        }
    }

    fn add(&mut self, node: u16, product: u8, volume: i128) {
        if !self.instance.makes(node, product) {
            self.levels[self.instance.stock_index(node, product)] += volume;
            self.changed[usize::from(node)] = true;
        }
    }

    /// Moves what a running batch moves at this hour.
    fn pump(&mut self, run: &Run) {
        let duct = self.instance.ducts[usize::from(run.batch.duct)];
        let rate = i128::from(duct.rate);
        let (volume, leaves, arrives) = if self.instance.transit == Transit::Stored {
            (rate * i128::from(duct.hours), self.hour == run.start, self.hour == run.end)
        } else {
            (rate, self.hour > run.start, self.hour > run.start)
        };
        if leaves {
            self.add(duct.from, run.batch.product, -volume);
        }
        if arrives {
            self.add(duct.to, run.delivers, volume);
        }
    }

    fn deliver(&mut self, demand: Demand) -> Delivery {
        let Demand { node, product, volume, .. } = demand;
        if self.instance.makes(node, product) {
            return Delivery { demand, available: Amount(volume) };
        }
        let index = self.instance.stock_index(node, product);
        let (level, min) = (self.levels[index], self.tanks[index].min);
        let delivery = Delivery { demand, available: Amount::clamped(level - i128::from(min)) };
        self.add(node, product, -i128::from(volume));
        if delivery.shortfall() > Amount(0) {
            let (short, name) = (delivery.shortfall(), self.instance.product_names.show(product));
            let mut fault =
                format!("is {short} short of its demand for {} of {name}", Amount(volume));
            if min > 0 {
                fault += &format!(", as a minimum of {} must stay", Amount(min));
            }
            self.report(Rule::Demand, node, Some(product), &fault);
            self.was_low[index] = true;
        }
        delivery
    }

    fn check_limits(&mut self) {
        for node in 0..self.instance.nodes.len() {
            if std::mem::take(&mut self.changed[node]) {
                let first = self.instance.stock_index(node, 0);
                let stocks = first..first + usize::from(self.instance.products());
                stocks.clone().for_each(|index| self.check_tank(index));
                self.check_capacity(node, self.levels[stocks].iter().sum());
            }
        }
    }

    fn check_tank(&mut self, index: usize) {
        let (tank, level) = (self.tanks[index], self.levels[index]);
        let name = || self.instance.product_names.show(tank.product);
        let held = || format!("holds {} of {}", Amount::clamped(level), name());
        let falls_low = begins(&mut self.was_low[index], level < tank.min.into());
        let exceeded = tank.max.filter(|&max| level > max.into());
        let (rule, fault) = match (begins(&mut self.was_high[index], exceeded.is_some()), exceeded)
        {
            (true, Some(max)) => {
                (Rule::Maximum, format!("{}, above its maximum of {}", held(), Amount(max)))
            }
            _ if falls_low && level < 0 => {
                let lack = Amount::clamped(-level);
                (Rule::Order, format!("has pumped {lack} more of {} than it had in stock", name()))
            }
            _ if falls_low => {
                (Rule::Minimum, format!("{}, below its minimum of {}", held(), Amount(tank.min)))
            }
            _ => return,
        };
        self.report(rule, tank.node, Some(tank.product), &fault);
    }

    fn check_capacity(&mut self, node: usize, total: i128) {
        let Some(capacity) = self.instance.nodes[node].capacity else { return };
        if begins(&mut self.was_overfull[node], total > capacity.into()) {
            let (total, capacity) = (Amount::clamped(total), Amount(capacity));
            let fault = format!("holds {total} in all, above its capacity of {capacity}");
            self.report(Rule::Capacity, node as u16, None, &fault);
        }
    }

    fn report(&mut self, rule: Rule, node: u16, product: Option<u8>, fault: &str) {
        let violation = Violation::of_stock(self.instance, rule, node, product, self.hour, fault);
        self.violations.push(violation);
    }
}

/// Records whether something is wrong now, and says whether that is new.
fn begins(was_wrong: &mut bool, is_wrong: bool) -> bool {
    !std::mem::replace(was_wrong, is_wrong) && is_wrong
}
