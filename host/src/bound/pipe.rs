//! The most that one pipe can earn by carrying products from low prices to high ones.

use polyduct_kernel::Transit;

use crate::infeasible::{Outlook, batch_volume};

/// One thing that a batch can do.
#[derive(Clone, Copy, Default)]
pub struct Trip {
    /// The stocks that it takes from and adds to, by `Instance::stock_index`.
    pub from: usize,
    pub to: usize,
    /// What arrives, by duct and then product.
    pub arrival: usize,
}

pub struct Pipe {
    /// Of a batch, in units of the rates' common divisor.
    pub volume: i64,
    trips: Vec<Trip>,
    /// Under line fill, one batch delivers the pipe's contents, and one product stays behind.
    /// They count as one trip, and each other product as a trip of its own.
    first_trips: Option<Vec<Trip>>,
    /// The slots' costs, cheapest first; never empty.
    pub costs: Vec<i128>,
    /// The sum of the first `n` of them.
    totals: Vec<i128>,
}

impl Pipe {
    /// Nothing if the pipe can never pump.
    pub fn new(
        outlook: &Outlook<'_>,
        ducts: &[usize],
        cargoes: &[Vec<u8>],
        first_slots: &[usize],
        unit: i128,
    ) -> Option<Self> {
        let instance = outlook.instance;
        let cheaper = |a: Vec<u64>, b: Vec<u64>| a.iter().zip(b).map(|(a, b)| b.min(*a)).collect();
        let costs = ducts.iter().map(|&duct| outlook.slot_costs(duct)).reduce(cheaper)?;
        let first = ducts.iter().map(|&duct| first_slots[duct]).min()?;
        let mut costs: Vec<i128> = costs[first..].iter().map(|&cost| cost.into()).collect();
        costs.sort_unstable();

        let contents = outlook.contents[ducts[0]];
        let (mut trips, mut first_trips) = (Vec::new(), Vec::new());
        for &duct in ducts {
            // Under line fill, a later batch from the other end may push a product back out.
            let exits = if instance.transit == Transit::Linefill { ducts } else { &[duct] };
            for &exit in exits {
                let trip = |pumped, delivered| Trip {
                    from: instance.stock_index(instance.ducts[duct].from, pumped),
                    to: instance.stock_index(instance.ducts[exit].to, delivered),
                    arrival: exit * usize::from(instance.products()) + usize::from(delivered),
                };
                for &product in &cargoes[duct] {
                    trips.push(trip(product, product));
                    first_trips.extend(contents.map(|contents| trip(product, contents)));
                }
            }
        }
        (!costs.is_empty() && !trips.is_empty()).then(|| Self {
            volume: (batch_volume(&instance.ducts[ducts[0]]) / unit) as i64,
            trips,
            first_trips: contents.map(|_| first_trips),
            costs,
            totals: Vec::new(),
        })
    }

    pub fn all_trips(&self) -> impl Iterator<Item = &Trip> {
        self.trips.iter().chain(self.first_trips.iter().flatten())
    }

    pub fn reprice(&mut self, new_cost: impl Fn(i128) -> i128) {
        self.totals = vec![0];
        let mut total = 0;
        for cost in &mut self.costs {
            *cost = new_cost(*cost);
            total += *cost;
            self.totals.push(total);
        }
    }

    /// The highest profit when each trip earns its `gain`, and how often which trips make it.
    pub fn best_use(&self, gain: impl Fn(&Trip) -> i128) -> (i128, [(Trip, i64); 2]) {
        let best_of = |trips: &[Trip]| {
            let gains = trips.iter().map(|trip| (gain(trip), *trip));
            gains.max_by_key(|&(gain, _)| gain).unwrap_or_default()
        };
        let (gain, trip) = best_of(&self.trips);
        let (first_gain, first_trip) = self.first_trips.as_deref().map_or((gain, trip), best_of);
        let more = self.costs[1..].partition_point(|&cost| cost < gain);
        let profit = first_gain + gain * more as i128 - self.totals[more + 1];
        if profit > 0 {
            (profit, [(first_trip, 1), (trip, more as i64)])
        } else {
            Default::default()
        }
    }
}
