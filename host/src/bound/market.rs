//! The batch counts with a price on each stock in place of its balance.
//!
//! A plan must bring each stock a certain volume, which is worth its price. No pipe can earn more
//! by carrying products from low prices to high ones than if it chose its batches for that alone.
//! So the plan costs at least that worth, less those profits.

use super::{
    cuts::{self, Cut},
    pipe::{Pipe, Trip},
};
use crate::infeasible::{Outlook, cargoes, first_useful_slots, gcd};

/// Costs are scaled up until the dearest slot has this many bits, so that whole prices are fine.
const COST_BITS: u32 = 48;
/// A valid instance moves less than 2^30 units through a node, so no sum can overflow.
const MOST_PRICE: f64 = (1u64 << 61) as f64;

/// Its prices are those of the stocks, and then those of the cuts.
pub struct Market {
    /// By `Instance::stock_index`.
    needs: Vec<Need>,
    cuts: Vec<Cut>,
    pipes: Vec<Pipe>,
    /// The number of ducts times that of products.
    arrivals: usize,
    /// Every slot's cost is a multiple of this many thousandths.
    cost_unit: i128,
    /// What `cost_unit` counts as here.
    scale: i128,
}

/// What new batches must add to a stock by the horizon, in units of the rates' common divisor.
#[derive(Clone, Copy)]
enum Need {
    /// The node makes the product, so its price is 0.
    None,
    AtLeast(i64),
    Between(i64, i64),
}

impl Market {
    pub fn new(outlook: &Outlook<'_>) -> Self {
        let unit = outlook.instance.ducts.iter().map(|duct| duct.rate.into()).fold(0, gcd);
        let (cargoes, first) = (cargoes(outlook), first_useful_slots(outlook));
        let pipe = |ducts: Vec<usize>| Pipe::new(outlook, &ducts, &cargoes, &first, unit);
        let mut pipes: Vec<Pipe> = outlook.pipes().filter_map(pipe).collect();
        let costs = pipes.iter().flat_map(|pipe| &pipe.costs).copied();
        let cost_unit = costs.clone().fold(0, |unit, cost| gcd(cost, unit)).max(1);
        let scale = ((1 << COST_BITS) / (costs.max().unwrap_or(0) / cost_unit).max(1)).max(1);
        pipes.iter_mut().for_each(|pipe| pipe.reprice(|cost| cost / cost_unit * scale));
        let needs = needs(outlook, &pipes, unit);
        let arrivals = cargoes.len() * usize::from(outlook.instance.products());
        let mut volumes = vec![0; arrivals];
        for pipe in &pipes {
            pipe.all_trips().for_each(|trip| volumes[trip.arrival] = pipe.volume);
        }
        let least: Vec<Option<i64>> = needs.iter().map(|need| need.least()).collect();
        let cuts = cuts::find(outlook, &least, &volumes);
        Self { needs, cuts, pipes, arrivals, cost_unit, scale }
    }

    pub fn free_of_cost(mut self) -> Self {
        self.pipes.iter_mut().for_each(|pipe| pipe.reprice(|_| 0));
        self
    }

    /// The lowest and highest that each price may be.
    pub fn price_ranges(&self) -> Vec<(f64, f64)> {
        let range = |need: &Need| match need {
            Need::None => (0.0, 0.0),
            Need::AtLeast(_) => (0.0, MOST_PRICE),
            Need::Between(..) => (-MOST_PRICE, MOST_PRICE),
        };
        self.needs.iter().map(range).chain(self.cuts.iter().map(|_| (0.0, MOST_PRICE))).collect()
    }

    /// The most that moving one unit of volume can cost, or a stand-in where all is free.
    pub fn price_scale(&self) -> f64 {
        let dearest = |pipe: &Pipe| pipe.costs[pipe.costs.len() - 1] / i128::from(pipe.volume);
        let most = self.pipes.iter().map(dearest).max().filter(|&most| most > 0);
        most.unwrap_or(1 << COST_BITS) as f64
    }

    /// The bound at `prices`, which lie in their ranges. `lacks` gets its slope along each price:
    /// what the stock or the cut would lack if every pipe went for profit alone.
    pub fn value(&self, prices: &[i64], lacks: &mut [i64]) -> i128 {
        let (stock_lacks, cut_lacks) = lacks.split_at_mut(self.needs.len());
        let mut value = 0;
        for ((need, &price), lack) in self.needs.iter().zip(prices).zip(&mut *stock_lacks) {
            *lack = need.at(price);
            value += times(price, *lack);
        }
        let mut premiums = vec![0; self.arrivals];
        for (cut, &price) in self.cuts.iter().zip(&prices[self.needs.len()..]) {
            value += times(price, cut.least);
            cut.terms
                .iter()
                .for_each(|&(arrival, weight)| premiums[arrival] += times(price, weight));
        }
        let mut arrived = vec![0; self.arrivals];
        for pipe in &self.pipes {
            let (profit, trips) = pipe.best_use(|&Trip { from, to, arrival }| {
                times(prices[to] - prices[from], pipe.volume) + premiums[arrival]
            });
            value -= profit;
            for (Trip { from, to, arrival }, batches) in trips {
                stock_lacks[from] += batches * pipe.volume;
                stock_lacks[to] -= batches * pipe.volume;
                arrived[arrival] += batches;
            }
        }
        for (Cut { terms, least }, lack) in self.cuts.iter().zip(cut_lacks) {
            *lack = least - terms.iter().map(|&(at, weight)| arrived[at] * weight).sum::<i64>();
        }
        value
    }

    /// What each stock's need adds to the value.
    pub fn stakes(&self, prices: &[i64]) -> Vec<i128> {
        let stake = |(need, &price): (&Need, &i64)| times(price, need.at(price));
        self.needs.iter().zip(prices).map(stake).collect()
    }

    /// A value in thousandths, rounded up to the next cost that slots can add up to.
    pub fn cost_of(&self, value: i128) -> i128 {
        ((value.max(0) + self.scale - 1) / self.scale).min(u64::MAX.into()) * self.cost_unit
    }
}

fn times(price: i64, volume: i64) -> i128 {
    i128::from(price) * i128::from(volume)
}

impl Need {
    fn least(self) -> Option<i64> {
        (!matches!(self, Self::None)).then(|| self.at(0))
    }

    /// The volume allowed that is worth least at `price`.
    fn at(self, price: i64) -> i64 {
        match self {
            Self::None => 0,
            Self::Between(_, most) if price < 0 => most,
            Self::AtLeast(least) | Self::Between(least, _) => least,
        }
    }
}

/// Each is rounded to what the whole batches of the pipes at its stock can add up to.
fn needs(outlook: &Outlook<'_>, pipes: &[Pipe], unit: i128) -> Vec<Need> {
    /// More than can pass through a node, so a limit beyond it never binds.
    const MOST_VOLUME: i128 = 1 << 32;
    let instance = outlook.instance;
    let mut steps = vec![0; outlook.tanks.len()];
    for pipe in pipes {
        for &Trip { from, to, .. } in pipe.all_trips() {
            for stock in [from, to] {
                steps[stock] = gcd(steps[stock], pipe.volume.into());
            }
        }
    }
    let need = |(stock, level): (usize, i128)| {
        let (tank, step) = (outlook.tanks[stock], steps[stock].max(1));
        let volume = |batches: i128| (batches * step).clamp(-MOST_VOLUME, MOST_VOLUME) as i64;
        match outlook.leeway(stock, level, step * unit) {
            _ if instance.makes(tank.node, tank.product) => Need::None,
            (least, None) => Need::AtLeast(volume(least)),
            (least, Some(most)) => Need::Between(volume(least), volume(most)),
        }
    };
    outlook.closing_levels().into_iter().enumerate().map(need).collect()
}
