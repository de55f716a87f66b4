//! Finds a tank that is too small for what must pass through it.

use polyduct_kernel::{Duct, MAX_PRODUCTS};

use super::outlook::{Event, Outlook, batch_volume, gcd};
use crate::Amount;

/// A bound on one product at a node, or on all of them together.
struct Limit {
    node: u16,
    product: Option<u8>,
    most: i128,
}

/// At most one cause: the earliest.
pub fn causes(outlook: &Outlook<'_>) -> Vec<String> {
    let limits: Vec<Vec<Limit>> =
        (0..outlook.instance.nodes.len() as u16).map(|node| limits(outlook, node)).collect();
    let mut levels = outlook.opening_levels();
    for events in outlook.events.chunk_by(|a, b| (a.hour, a.node) == (b.hour, b.node)) {
        outlook.apply(events, &mut levels);
        let cause = limits[usize::from(events[0].node)].iter().find_map(|limit| {
            let fault = limit.overflow(outlook, &levels, events[0].hour);
            Some(limit.tell(outlook, &fault.or_else(|| limit.jump(outlook, events))?))
        });
        if let Some(cause) = cause {
            return vec![cause];
        }
    }
    let at_end = |limit: &Limit| Some(limit.tell(outlook, &limit.leftover(outlook, &levels)?));
    limits.iter().flatten().find_map(at_end).into_iter().collect()
}

fn limits(outlook: &Outlook<'_>, node: u16) -> Vec<Limit> {
    let instance = outlook.instance;
    let max = |product| outlook.tanks[instance.stock_index(node, product)].max;
    let maxima = (0..instance.products()).map(|product| (Some(product), max(product)));
    let all = maxima.chain([(None, instance.nodes[usize::from(node)].capacity)]);
    all.filter_map(|(product, most)| Some(Limit { node, product, most: most?.into() })).collect()
}

impl Limit {
    /// The stocks that it bounds, by `Instance::stock_index`.
    fn stocks(&self, outlook: &Outlook<'_>) -> std::ops::Range<usize> {
        let first = outlook.instance.stock_index(self.node, self.product.unwrap_or(0));
        first..first + self.product.map_or(outlook.instance.products().into(), |_| 1)
    }

    fn minimum(&self, outlook: &Outlook<'_>) -> i128 {
        outlook.tanks[self.stocks(outlook)].iter().map(|tank| i128::from(tank.min)).sum()
    }

    fn tell(&self, outlook: &Outlook<'_>, fault: &str) -> String {
        let instance = outlook.instance;
        let (node, most) = (instance.node_names.show(self.node), Amount::clamped(self.most));
        let limit = self.product.map_or_else(
            || format!("its capacity is {most}"),
            |product| format!("its maximum of {} is {most}", instance.product_names.show(product)),
        );
        format!("the tank at {node} is too small: {limit}, but {fault}")
    }

    /// More is given than the ducts can have taken away.
    fn overflow(&self, outlook: &Outlook<'_>, levels: &[i128], hour: u16) -> Option<String> {
        let minimum = self.minimum(outlook);
        if minimum > self.most {
            return Some(format!("its minimum stocks add up to {}", Amount::clamped(minimum)));
        }
        let given: i128 = levels[self.stocks(outlook)].iter().sum();
        if given <= self.most {
            return None;
        }
        let ducts = outlook.instance.ducts.iter().enumerate();
        let taken = ducts.filter(|(_, duct)| duct.from == self.node).map(|(index, duct)| {
            if outlook.is_stored() {
                outlook.slots_before(index, 0, hour + 1).0 * batch_volume(duct)
            } else {
                outlook.slots_before(index, 0, hour).1 * i128::from(duct.rate)
            }
        });
        let least = given - taken.sum::<i128>();
        (least > self.most)
            .then(|| format!("at hour {hour} it holds at least {}", Amount::clamped(least)))
    }

    /// One hour's demands or supplies are more than the tank and that hour's pumping can cover.
    fn jump(&self, outlook: &Outlook<'_>, events: &[Event]) -> Option<String> {
        // The opening stock has no limit, so nothing bounds the step to hour 0.
        let hour = Some(events[0].hour).filter(|&hour| hour > 0)?;
        let mut changes = [0; MAX_PRODUCTS];
        for event in events.iter().filter(|event| self.product.is_none_or(|p| p == event.product)) {
            changes[usize::from(event.product)] += event.volume;
        }
        let room = self.most - self.minimum(outlook);
        let exceeds = |volume: i128, end: fn(&Duct) -> u16, fate: &str| {
            let ducts = outlook.instance.ducts.iter().filter(|duct| end(duct) == self.node);
            let moved =
                |duct| if outlook.is_stored() { batch_volume(duct) } else { duct.rate.into() };
            let pumped: i128 = ducts.map(moved).sum();
            (volume > room + pumped).then(|| {
                let [volume, room, pumped] = [volume, room, pumped].map(Amount::clamped);
                format!(
                    "{volume} {fate} at hour {hour}, when it has room for {room} and its ducts \
                     can move {pumped}"
                )
            })
        };
        exceeds(-changes.iter().filter(|&&change| change < 0).sum::<i128>(), |d| d.to, "is due")
            .or_else(|| exceeds(changes.iter().sum(), |duct| duct.from, "arrives"))
    }

    /// By the horizon only whole batches have moved, and they leave too much behind.
    fn leftover(&self, outlook: &Outlook<'_>, levels: &[i128]) -> Option<String> {
        let ducts = outlook.instance.ducts.iter();
        let own = ducts.filter(|duct| duct.from == self.node || duct.to == self.node);
        let step = own.map(batch_volume).reduce(gcd)?;
        let lowest = |index: usize| {
            let min = i128::from(outlook.tanks[index].min);
            min + (levels[index] - min).rem_euclid(step)
        };
        let least: i128 = self.stocks(outlook).map(lowest).sum();
        (least > self.most).then(|| {
            let (step, least) = (Amount::clamped(step), Amount::clamped(least));
            format!("batches come in multiples of {step}, which leaves at least {least} at the end")
        })
    }
}
