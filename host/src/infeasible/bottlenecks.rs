//! Finds a region of the network that needs more by some hour than the ducts into it can bring.

use super::{
    outlook::{Outlook, batch_volume},
    reach::{NodeSet, contains, first_deliveries, reachable},
};
use crate::{
    Amount, Instance,
    words::{counted, listed},
};

/// About how many steps one family of regions may take; beyond it, only some due hours are tried.
const WORK: usize = 2_000_000;

pub fn causes(outlook: &Outlook<'_>) -> Vec<String> {
    let first = first_deliveries(outlook);
    let nodes = (0..outlook.instance.nodes.len()).map(|node| 1 << node).collect();
    // A single node gives the plainest cause, so the larger regions come second.
    let causes = search(outlook, &first, nodes);
    if causes.is_empty() {
        search(outlook, &first, regions(outlook)).into_iter().take(1).collect()
    } else {
        causes
    }
}

/// Regions that are likely to hang on few ducts, smallest first.
fn regions(outlook: &Outlook<'_>) -> Vec<NodeSet> {
    let instance = outlook.instance;
    let links = instance.ducts.iter().map(|duct| (duct.from, duct.to));
    let nodes_that = |test: &dyn Fn(u16) -> bool| -> NodeSet {
        (0..instance.nodes.len() as u16).filter(|&node| test(node)).map(|node| 1 << node).sum()
    };
    let behind_ducts =
        links.clone().map(|(from, to)| reachable(to, links.clone().filter(|link| link.1 != from)));
    let mut regions: Vec<NodeSet> = behind_ducts.collect();
    let customers = instance.demands.iter().fold(0, |set: NodeSet, d| set | 1 << d.node);
    regions.extend([customers, nodes_that(&|node| instance.nodes[usize::from(node)].makes == 0)]);
    let upstream: Vec<NodeSet> = members(customers)
        .map(|node| reachable(node, links.clone().map(|(from, to)| (to, from))))
        .collect();
    for product in 0..instance.products() {
        let others = nodes_that(&|node| !instance.makes(node, product));
        regions.push(others);
        regions.extend(upstream.iter().map(|set| set & others));
    }
    regions.sort_unstable_by_key(|&set| (set.count_ones(), set));
    regions.dedup();
    regions
}

fn members(set: NodeSet) -> impl Iterator<Item = u16> + Clone {
    (0..(NodeSet::BITS - set.leading_zeros()) as u16).filter(move |&node| contains(set, node))
}

/// The causes found at the first hour that has any.
fn search(outlook: &Outlook<'_>, first: &[Vec<usize>], regions: Vec<NodeSet>) -> Vec<String> {
    let instance = outlook.instance;
    let size = |set: &NodeSet| set.count_ones() as usize + instance.ducts.len();
    let work = regions.iter().map(size).sum::<usize>() * usize::from(instance.products());
    let mut hours: Vec<u16> =
        outlook.events.iter().filter(|event| event.volume <= 0).map(|event| event.hour).collect();
    hours.dedup();
    let stride = hours.len().div_ceil((WORK / work.max(1)).max(1)).max(1);

    let (mut levels, mut pending) = (outlook.opening_levels(), &outlook.events[..]);
    for &hour in hours.iter().rev().step_by(stride).rev() {
        let (due, later) = pending.split_at(pending.partition_point(|event| event.hour <= hour));
        outlook.apply(due, &mut levels);
        pending = later;
        let cause = |&nodes| Region { outlook, first, levels: &levels, nodes, hour }.cause();
        let causes: Vec<String> = regions.iter().filter_map(cause).collect();
        if !causes.is_empty() {
            return causes;
        }
    }
    Vec::new()
}

/// Some nodes at some hour, with the levels that they would have without any new batch.
struct Region<'a> {
    outlook: &'a Outlook<'a>,
    first: &'a [Vec<usize>],
    levels: &'a [i128],
    nodes: NodeSet,
    hour: u16,
}

/// A product, and how much of it must still enter a region.
type Need = (u8, i128);

/// The most that one duct can bring in time.
struct Inlet {
    duct: usize,
    /// The start of its first useful slot, in time or not.
    opens: u16,
    slots: i128,
    volume: i128,
}

impl Region<'_> {
    fn instance(&self) -> &Instance {
        self.outlook.instance
    }

    fn cause(&self) -> Option<String> {
        let needs = (0..self.instance().products()).map(|product| (product, self.need(product)));
        let needs: Vec<Need> = needs.filter(|&(_, volume)| volume > 0).collect();
        let together = (needs.len() > 1).then_some(&needs[..]);
        needs.chunks(1).chain(together).find_map(|needs| self.overload(needs))
    }

    fn lack(&self, node: u16, product: u8) -> i128 {
        let index = self.instance().stock_index(node, product);
        i128::from(self.outlook.tanks[index].min) - self.levels[index]
    }

    fn need(&self, product: u8) -> i128 {
        if members(self.nodes).any(|node| self.instance().makes(node, product)) {
            return 0;
        }
        let pipes = self.instance().ducts.iter().zip(&self.outlook.contents);
        let in_own_pipes = pipes.filter(|&(duct, &contents)| {
            contents == Some(product)
                && contains(self.nodes, duct.from)
                && contains(self.nodes, duct.to)
        });
        members(self.nodes).map(|node| self.lack(node, product)).sum::<i128>()
            - in_own_pipes.map(|(duct, _)| batch_volume(duct)).sum::<i128>()
    }

    /// The ducts into the region that can ever bring one of the needed products.
    fn inlets(&self, needs: &[Need]) -> Vec<Inlet> {
        let ducts = self.instance().ducts.iter().enumerate();
        let entering = ducts
            .filter(|(_, duct)| contains(self.nodes, duct.to) && !contains(self.nodes, duct.from));
        let inlets = entering.filter_map(|(index, duct)| {
            let first = needs.iter().map(|need| self.first[usize::from(need.0)][index]).min()?;
            // A stored batch counts only once its slot has ended.
            let wasted = if self.outlook.is_stored() { self.hour % duct.hours } else { 0 };
            let (slots, hours) = self.outlook.slots_before(index, first, self.hour - wasted);
            let opens = *self.outlook.open[index].get(first)?;
            Some(Inlet { duct: index, opens, slots, volume: hours * i128::from(duct.rate) })
        });
        inlets.collect()
    }

    fn overload(&self, needs: &[Need]) -> Option<String> {
        let inlets = self.inlets(needs);
        let volume: i128 = inlets.iter().map(|inlet| inlet.volume).sum();
        let slots: i128 = inlets.iter().map(|inlet| inlet.slots).sum();
        let batch = |inlet: &Inlet| batch_volume(&self.instance().ducts[inlet.duct]);
        let obstacle = match inlets.iter().map(batch).max() {
            None => self.cut_off(needs[0].0),
            Some(_) if needs.iter().map(|need| need.1).sum::<i128>() > volume => {
                format!(
                    "but at most {} can arrive: {}",
                    Amount::clamped(volume),
                    self.tell(&inlets)
                )
            }
            Some(largest) => {
                let batches: i128 = needs.iter().map(|need| (need.1 + largest - 1) / largest).sum();
                (batches > slots)
                    .then(|| format!("which takes {batches} batches, but {}", self.tell(&inlets)))?
            }
        };
        Some(format!("{}, {obstacle}", self.tell_needs(needs)))
    }

    fn tell_needs(&self, needs: &[Need]) -> String {
        let instance = self.instance();
        let is_short = |&node: &u16| needs.iter().any(|need| self.lack(node, need.0) > 0);
        let short = members(self.nodes).filter(is_short);
        let verb = if short.clone().count() == 1 { "needs" } else { "need" };
        format!(
            "by hour {}, {} {verb} {} of {} beyond stocks and supplies",
            self.hour,
            listed(short.map(|node| instance.node_names.show(node))),
            Amount::clamped(needs.iter().map(|need| need.1).sum()),
            listed(needs.iter().map(|need| instance.product_names.show(need.0))),
        )
    }

    fn tell(&self, inlets: &[Inlet]) -> String {
        listed(inlets.iter().map(|inlet| {
            let name = self.instance().duct_names.show(inlet.duct);
            let slots = counted(inlet.slots as usize, "open slot", "open slots");
            match inlet.opens {
                0 => format!("{name} has {slots} in time"),
                hour => {
                    format!("{name} has {slots} in time (none can bring any before hour {hour})")
                }
            }
        }))
    }

    fn cut_off(&self, product: u8) -> String {
        let instance = self.instance();
        let name = instance.product_names.show(product);
        if (0..instance.nodes.len()).any(|node| instance.makes(node, product)) {
            format!("but {name} cannot reach there: no route is open in time from where it is made")
        } else {
            format!("but no more can reach there: no node makes {name}, so its supply is too small")
        }
    }
}
