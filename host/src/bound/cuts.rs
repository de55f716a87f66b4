//! What whole batches add to the balances: 5 units take two batches of 3, not one and two thirds.

use std::collections::BTreeSet;

use polyduct_kernel::Transit;

use crate::infeasible::{NodeSet, Outlook, contains, reachable};

/// Keeps each step of the ascent short on a huge network.
const MAX_TERMS: usize = 4000;

/// A least weighted number of batches that carry one product over the border of a region.
pub struct Cut {
    /// An index of `volumes`, and the weight of each such batch: negative if it leaves.
    pub terms: Vec<(usize, i64)>,
    pub least: i64,
}

/// `needs` are by `Instance::stock_index`, and none where the node makes the product. `volumes`
/// are those of the batches that can arrive, by duct and then product, or else 0.
pub fn find(outlook: &Outlook<'_>, needs: &[Option<i64>], volumes: &[i64]) -> Vec<Cut> {
    let (instance, products) = (outlook.instance, usize::from(outlook.instance.products()));
    let (mut cuts, mut size) = (Vec::new(), 0);
    for region in regions(outlook) {
        let nodes = (0..instance.nodes.len() as u16).filter(|&node| contains(region, node));
        let border = border(outlook, region);
        for product in 0..instance.products() {
            let need = nodes.clone().map(|node| needs[instance.stock_index(node, product)]).sum();
            let Some(need @ 1..) = need else { continue };
            let term = |&(duct, sign): &(usize, i64)| {
                let arrival = duct * products + usize::from(product);
                (volumes[arrival] > 0).then(|| (arrival, sign * volumes[arrival]))
            };
            let terms: Vec<_> = border.iter().filter_map(term).collect();
            let divisors: BTreeSet<i64> = terms.iter().map(|&(_, volume)| volume.abs()).collect();
            for cut in divisors.into_iter().filter_map(|divisor| round(&terms, need, divisor)) {
                size += cut.terms.len();
                if size > MAX_TERMS {
                    return cuts;
                }
                cuts.push(cut);
            }
        }
    }
    cuts
}

/// The ducts into the region, with 1, and out of it, with -1. Under line fill only the former, as
/// what arrives through a duct is not what left.
fn border(outlook: &Outlook<'_>, region: NodeSet) -> Vec<(usize, i64)> {
    let inside = |node| i64::from(contains(region, node));
    let signs = outlook.instance.ducts.iter().map(|duct| inside(duct.to) - inside(duct.from));
    let counts_outlets = outlook.instance.transit != Transit::Linefill;
    signs.enumerate().filter(|&(_, sign)| sign > 0 || (sign < 0 && counts_outlets)).collect()
}

/// Smallest first: each node alone, with those that only it supplies, with a neighbour's too, and
/// with all downstream. Under line fill only the first, as pipes inside a region hold products.
fn regions(outlook: &Outlook<'_>) -> Vec<NodeSet> {
    let instance = outlook.instance;
    let links = instance.ducts.iter().map(|duct| (duct.from, duct.to));
    let nodes = 0..instance.nodes.len() as u16;
    let mut regions: Vec<NodeSet> = nodes.clone().map(|node| 1 << node).collect();
    if instance.transit != Transit::Linefill {
        let is_sole = |&(from, to): &_| links.clone().all(|(a, b)| b != to || a == from);
        let sole: Vec<(u16, u16)> = links.clone().filter(is_sole).collect();
        let wards: Vec<NodeSet> =
            nodes.clone().map(|node| reachable(node, sole.iter().copied())).collect();
        regions.extend(links.clone().map(|(a, b)| wards[usize::from(a)] | wards[usize::from(b)]));
        regions.extend(nodes.map(|node| reachable(node, links.clone())).chain(wards));
    }
    regions.sort_unstable_by_key(|&region| (region.count_ones(), region));
    regions.dedup();
    regions
}

/// The mixed-integer rounding of "the volumes add up to `need` or more", kept at about that scale.
fn round(terms: &[(usize, i64)], need: i64, divisor: i64) -> Option<Cut> {
    let rest = Some(need % divisor).filter(|&rest| rest > 0)?;
    let weight = |volume: i64| {
        (volume.div_euclid(divisor) * rest + rest.min(volume.rem_euclid(divisor)))
            * (divisor / rest)
    };
    let terms = terms.iter().map(|&(arrival, volume)| (arrival, weight(volume))).collect();
    Some(Cut { terms, least: weight(need) })
}
