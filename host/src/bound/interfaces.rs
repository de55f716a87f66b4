//! The least that interfaces must cost: a pipe has to change to each product that needs it.

use polyduct_kernel::MAX_PRODUCTS;

use crate::infeasible::{NodeSet, Outlook, reachable_from_any};

/// A cost between every two products; `FORBIDDEN` or more where there is no way.
type Distances = [[u64; MAX_PRODUCTS]; MAX_PRODUCTS];
const FORBIDDEN: u64 = 1 << 62;

/// In thousandths. It leaves pipes out once `in_time` says no.
pub fn least_cost(outlook: &Outlook<'_>, in_time: &dyn Fn() -> bool) -> i128 {
    if outlook.instance.interfaces.is_empty() {
        return 0;
    }
    let (distances, ends) = (distances(outlook), sources_and_sinks(outlook));
    let of_pipe = |ducts: Vec<usize>| {
        let mut products = unavoidable(outlook, ducts[0], &ends);
        products.extend(outlook.last_pumped[ducts[0]].map(usize::from));
        spanning_cost(products, &distances)
    };
    outlook.pipes().take_while(|_| in_time()).map(of_pipe).sum()
}

/// The cheapest change from each product to each other, by way of any others.
fn distances(outlook: &Outlook<'_>) -> Distances {
    let mut distances = [[0; MAX_PRODUCTS]; MAX_PRODUCTS];
    for pair in &outlook.instance.interfaces {
        let ([a, b], cost) = (pair.products.map(usize::from), pair.cost.unwrap_or(FORBIDDEN));
        (distances[a][b], distances[b][a]) = (cost, cost);
    }
    let products = usize::from(outlook.instance.products());
    for via in 0..products {
        for (a, b) in (0..products).flat_map(|a| (0..products).map(move |b| (a, b))) {
            distances[a][b] = distances[a][b].min(distances[a][via] + distances[via][b]);
        }
    }
    distances
}

/// For each product, the nodes that can give some by the horizon, and those that must get some.
fn sources_and_sinks(outlook: &Outlook<'_>) -> Vec<(NodeSet, NodeSet)> {
    let instance = outlook.instance;
    let mut ends = vec![(0, 0); instance.products().into()];
    for (tank, level) in outlook.tanks.iter().zip(outlook.closing_levels()) {
        let (sources, sinks) = &mut ends[usize::from(tank.product)];
        if instance.makes(tank.node, tank.product) || level > tank.min.into() {
            *sources |= 1 << tank.node;
        } else if level < tank.min.into() {
            *sinks |= 1 << tank.node;
        }
    }
    for (index, duct) in instance.ducts.iter().enumerate() {
        if let Some(product) = outlook.contents[instance.pipe(index)] {
            ends[usize::from(product)].0 |= 1 << duct.to;
        }
    }
    ends
}

/// The products that some node can get only through this pipe.
fn unavoidable(outlook: &Outlook<'_>, pipe: usize, ends: &[(NodeSet, NodeSet)]) -> Vec<usize> {
    let instance = outlook.instance;
    let others = instance.ducts.iter().enumerate().filter(|&(duct, _)| instance.pipe(duct) != pipe);
    let links: Vec<(u16, u16)> = others.map(|(_, duct)| (duct.from, duct.to)).collect();
    let is_cut_off = |&product: &usize| {
        let (sources, sinks) = ends[product];
        sinks & !reachable_from_any(sources, links.iter().copied()) != 0
    };
    (0..ends.len()).filter(is_cut_off).collect()
}

/// The cheapest tree over the products (Prim), which no sequence of them can be below.
fn spanning_cost(mut products: Vec<usize>, distances: &Distances) -> i128 {
    let (mut nearest, mut cost) = ([FORBIDDEN; MAX_PRODUCTS], 0);
    while let Some(joined) = products.pop() {
        for &product in &products {
            nearest[product] = nearest[product].min(distances[joined][product]);
        }
        products.sort_by_key(|&product| std::cmp::Reverse(nearest[product]));
        let next = products.last().map(|&product| nearest[product]);
        cost += i128::from(next.filter(|&step| step < FORBIDDEN).unwrap_or(0));
    }
    cost
}
