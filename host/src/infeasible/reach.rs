//! Where products can get to, and how soon.

use polyduct_kernel::{Duct, Transit};

use super::outlook::Outlook;

/// Bit `n` stands for node `n`.
pub type NodeSet = u128;

const NEVER: u16 = u16::MAX;

pub fn contains(set: NodeSet, node: u16) -> bool {
    set >> node & 1 == 1
}

/// The nodes that `links`, each from one node to another, lead to from `start`, itself included.
pub fn reachable(start: u16, links: impl Iterator<Item = (u16, u16)> + Clone) -> NodeSet {
    reachable_from_any(1 << start, links)
}

/// The same from a whole set of nodes.
pub fn reachable_from_any(
    mut set: NodeSet,
    links: impl Iterator<Item = (u16, u16)> + Clone,
) -> NodeSet {
    loop {
        let onward = |set, (from, to)| set | NodeSet::from(contains(set, from)) << to;
        let grown = links.clone().fold(set, onward);
        if grown == set {
            return set;
        }
        set = grown;
    }
}

/// For each product and duct, the first of the duct's open slots that could deliver the product.
/// Where none can, it is the number of open slots.
pub fn first_deliveries(outlook: &Outlook<'_>) -> Vec<Vec<usize>> {
    let instance = outlook.instance;
    let spare = first_spare_hours(outlook);
    let in_loop: Vec<bool> = (0..instance.ducts.len()).map(|duct| in_loop(outlook, duct)).collect();
    let of_product = |product| {
        let nodes = 0..instance.nodes.len();
        let mut spread = Spread {
            outlook,
            in_loop: &in_loop,
            at_node: nodes.map(|node| spare[instance.stock_index(node, product)]).collect(),
            in_pipe: (outlook.contents.iter())
                .map(|&contents| if contents == Some(product) { 0 } else { NEVER })
                .collect(),
            first: outlook.open.iter().map(Vec::len).collect(),
        };
        while spread.advance() {}
        spread.first
    };
    (0..instance.products()).map(of_product).collect()
}

/// For each duct, the first of its open slots that any valid plan can use.
pub fn first_useful_slots(outlook: &Outlook<'_>) -> Vec<usize> {
    let by_product = first_deliveries(outlook);
    let first = |duct: usize| by_product.iter().map(|first| first[duct]).min().unwrap_or(0);
    (0..outlook.open.len())
        .map(|duct| if feeds_itself(outlook, duct) { 0 } else { first(duct) })
        .collect()
}

/// For each duct, the products that it may ever pump.
pub fn cargoes(outlook: &Outlook<'_>) -> Vec<Vec<u8>> {
    let instance = outlook.instance;
    let spare = first_spare_hours(outlook);
    let links = instance.ducts.iter().map(|duct| (duct.from, duct.to));
    let nodes = 0..instance.nodes.len() as u16;
    let spread = |product| {
        let stocked =
            nodes.clone().filter(|&node| spare[instance.stock_index(node, product)] != NEVER);
        let filled = (0..instance.ducts.len())
            .filter(|&duct| outlook.contents[instance.pipe(duct)] == Some(product))
            .map(|duct| instance.ducts[duct].to);
        reachable_from_any(
            stocked.chain(filled).fold(0, |set, node| set | 1 << node),
            links.clone(),
        )
    };
    let spreads: Vec<NodeSet> = (0..instance.products()).map(spread).collect();
    let cargo = |(index, duct): (usize, &Duct)| {
        let any = feeds_itself(outlook, index);
        let is_at_hand = |&product: &u8| any || contains(spreads[usize::from(product)], duct.from);
        (0..instance.products()).filter(is_at_hand).collect()
    };
    instance.ducts.iter().enumerate().map(cargo).collect()
}

/// Whether the duct can circulate a product that no node holds.
fn feeds_itself(outlook: &Outlook<'_>, duct: usize) -> bool {
    outlook.instance.transit == Transit::Through && in_loop(outlook, duct)
}

/// For each stock, the first hour at which it has anything to spare without a new batch.
fn first_spare_hours(outlook: &Outlook<'_>) -> Vec<u16> {
    let instance = outlook.instance;
    let mut hours: Vec<u16> = (outlook.tanks.iter())
        .map(|tank| if instance.makes(tank.node, tank.product) { 0 } else { NEVER })
        .collect();
    let mut levels = outlook.opening_levels();
    for events in outlook.events.chunk_by(|a, b| a.hour == b.hour) {
        outlook.apply(events, &mut levels);
        for event in events {
            let index = instance.stock_index(event.node, event.product);
            if levels[index] > outlook.tanks[index].min.into() {
                hours[index] = hours[index].min(event.hour);
            }
        }
    }
    hours
}

/// Whether other pipes lead from the duct's end back to its start. Under `through`, the ducts of
/// such a loop can feed each other, and so start a batch before the product has reached them.
fn in_loop(outlook: &Outlook<'_>, duct: usize) -> bool {
    let instance = outlook.instance;
    let others = instance.ducts.iter().enumerate();
    let others = others.filter(|&(other, _)| instance.pipe(other) != instance.pipe(duct));
    let Duct { from, to, .. } = instance.ducts[duct];
    contains(reachable(to, others.map(|(_, other)| (other.from, other.to))), from)
}

/// The earliest hours at which one product can be anywhere, if it had every pipe to itself.
struct Spread<'a> {
    outlook: &'a Outlook<'a>,
    in_loop: &'a [bool],
    at_node: Vec<u16>,
    in_pipe: Vec<u16>,
    first: Vec<usize>,
}

impl Spread<'_> {
    /// Moves the product along every duct once, and says whether it got anywhere sooner.
    fn advance(&mut self) -> bool {
        let instance = self.outlook.instance;
        let mut sooner = false;
        let mut lower = |known: &mut u16, hour: u16| {
            sooner |= hour < *known;
            *known = hour.min(*known);
        };
        for (index, duct) in instance.ducts.iter().enumerate() {
            let open = &self.outlook.open[index];
            let first_from = |hour: u16| open.partition_point(|&start| start < hour);
            let start_of = |slot: usize| open.get(slot).copied().unwrap_or(NEVER);
            let ready = self.at_node[usize::from(duct.from)];
            let (slot, arrival) = match instance.transit {
                Transit::Stored => {
                    let slot = first_from(ready);
                    (slot, start_of(slot).saturating_add(duct.hours))
                }
                Transit::Linefill => {
                    let loaded = &mut self.in_pipe[instance.pipe(index)];
                    let loading = start_of(first_from(ready.saturating_sub(1)));
                    lower(loaded, loading.saturating_add(duct.hours));
                    let slot = first_from(*loaded);
                    (slot, start_of(slot).saturating_add(1))
                }
                _ => {
                    let lead = if self.in_loop[index] { duct.hours } else { 1 };
                    let slot = first_from(ready.saturating_sub(lead));
                    (slot, start_of(slot).saturating_add(1).max(ready))
                }
            };
            self.first[index] = slot;
            lower(&mut self.at_node[usize::from(duct.to)], arrival);
        }
        sooner
    }
}
