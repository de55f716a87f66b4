//! Demands that fit the network: random in proportion, and scaled to a load.

use polyduct_kernel::Demand;

use super::{Dice, network::Tiers};
use crate::{Instance, amount::UNIT};

pub fn add(instance: &mut Instance, tiers: &Tiers, load: f64, dice: &mut Dice) {
    let mut shares = Vec::new();
    // The hours that each pipe would pump if every share were a volume.
    let mut busy = vec![0.0; instance.ducts.len()];
    for product in 0..instance.products() {
        let last_ducts = shortest_routes(instance, product);
        for centre in tiers.centres.clone() {
            let share = f64::from(dice.roll(50..=150));
            let mut node = centre;
            while let Some(index) = last_ducts[usize::from(node)] {
                let duct = instance.ducts[index];
                busy[instance.pipe(index)] += share / (duct.rate / UNIT) as f64;
                node = duct.from;
            }
            shares.push((centre, product, share));
        }
    }
    let scale = load * f64::from(instance.horizon) / busy.into_iter().fold(1.0, f64::max);
    shares.sort_by_key(|&(centre, product, _)| (centre, product));
    for (centre, product, share) in shares {
        let volume = (share * scale).round() as u64 * UNIT;
        if volume > 0 {
            instance.demands.push(Demand::new(centre, product, volume, instance.horizon));
        }
    }
}

/// For each node, the last duct of the quickest route from a node that makes the product.
fn shortest_routes(instance: &Instance, product: u8) -> Vec<Option<usize>> {
    let nodes = 0..instance.nodes.len();
    let mut hours: Vec<u16> = nodes
        .clone()
        .map(|node| if instance.makes(node, product) { 0 } else { u16::MAX })
        .collect();
    let mut last_ducts = vec![None; hours.len()];
    for _ in nodes {
        for (index, duct) in instance.ducts.iter().enumerate() {
            let arrival = hours[usize::from(duct.from)].saturating_add(duct.hours);
            if arrival < hours[usize::from(duct.to)] {
                hours[usize::from(duct.to)] = arrival;
                last_ducts[usize::from(duct.to)] = Some(index);
            }
        }
    }
    last_ducts
}
