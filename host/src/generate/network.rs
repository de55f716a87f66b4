//! The nodes and ducts of a generated instance.

use std::ops::{Range, RangeInclusive};

use polyduct_kernel::{Duct, Node, Transit};

use super::{Dice, Layout};
use crate::{Instance, Result, amount::UNIT};

/// The indices of each kind of node.
pub struct Tiers {
    pub refineries: Range<u16>,
    pub depots: Range<u16>,
    pub centres: Range<u16>,
}

pub fn build(instance: &mut Instance, layout: Layout, dice: &mut Dice) -> Result<Tiers> {
    let (refineries, depots, centres) = match layout {
        Layout::Paper => (2, 2, 3),
        Layout::Layered { refineries, depots, centres } => (refineries, depots, centres),
    };
    let tiers = Tiers {
        refineries: add_nodes(instance, 'R', refineries)?,
        depots: add_nodes(instance, 'D', depots)?,
        centres: add_nodes(instance, 'C', centres)?,
    };
    // Products are dealt out until each is made somewhere and each refinery makes one.
    let products = usize::from(instance.products());
    for turn in 0..products.max(refineries.into()) {
        instance.nodes[turn % usize::from(refineries)].makes |= 1 << (turn % products);
    }
    let mut builder = Builder { instance, dice };
    match layout {
        Layout::Paper => builder.paper_ducts(),
        Layout::Layered { .. } => builder.layered_ducts(&tiers),
    }
    for number in 1..=instance.ducts.len() {
        instance.duct_names.add(&format!("P{number}"))?;
    }
    Ok(tiers)
}

fn add_nodes(instance: &mut Instance, letter: char, count: u16) -> Result<Range<u16>> {
    let first = instance.nodes.len() as u16;
    for number in 1..=count {
        instance.node_names.add(&format!("{letter}{number}"))?;
        instance.nodes.push(Node::new(0));
    }
    Ok(first..first + count)
}

struct Builder<'a> {
    instance: &'a mut Instance,
    dice: &'a mut Dice,
}

impl Builder<'_> {
    fn paper_ducts(&mut self) {
        let [r1, r2, d1, d2, c1, c2, c3] = [0, 1, 2, 3, 4, 5, 6];
        for (from, to) in [(r1, d1), (r1, d2), (r2, d1), (r2, d2), (d1, d2)] {
            self.lay(from, to, 1..=4, 1);
        }
        self.reverse_last();
        for (from, to) in [(d1, c1), (d1, c2), (d2, c2), (d2, c3)] {
            self.lay(from, to, 1..=4, 1);
        }
    }

    fn layered_ducts(&mut self, tiers: &Tiers) {
        let (first, count) = (tiers.depots.start, tiers.depots.len() as u16);
        for refinery in tiers.refineries.clone() {
            for depot in self.dice.distinct(3, count) {
                self.lay(refinery, first + depot, 1..=3, 2);
            }
        }
        for depot in first + 1..tiers.depots.end {
            self.lay(depot - 1, depot, 2..=3, 2);
            self.reverse_last();
        }
        for centre in tiers.centres.clone() {
            let inlets = self.dice.roll(1..=2).into();
            for depot in self.dice.distinct(inlets, count) {
                self.lay(first + depot, centre, 2..=4, 1);
            }
        }
    }

    fn lay(&mut self, from: u16, to: u16, hours: RangeInclusive<u16>, rate: u64) {
        let mut duct = Duct::new(from, to, self.dice.roll(hours), rate * UNIT);
        if self.instance.transit == Transit::Linefill {
            let all = 0..self.instance.products();
            let made: Vec<u8> = all.clone().filter(|&p| self.instance.makes(from, p)).collect();
            let choices = if made.is_empty() { all.collect() } else { made };
            duct.contains = Some(choices[self.dice.below(choices.len())]);
        }
        self.instance.ducts.push(duct);
    }

    fn reverse_last(&mut self) {
        let index = self.instance.ducts.len() - 1;
        let last = self.instance.ducts[index];
        let mut duct = Duct::new(last.to, last.from, last.hours, last.rate);
        duct.reverse_of = Some(index as u16);
        self.instance.ducts.push(duct);
    }
}
