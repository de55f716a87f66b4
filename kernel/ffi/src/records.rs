//! Adds and changes a problem's records.

use polyduct_kernel::{
    Demand, Duct, Interface, MAX_DUCTS, MAX_NODES, MAX_VALUE, Node, Outage, Supply, Tank, Tariff,
};

use crate::pointers::object_mut;
use crate::problem::polyduct_problem;
use crate::result::*;

fn index<T: TryFrom<u32>>(index: u32, count: usize) -> Result<T> {
    require((index as usize) < count, POLYDUCT_ERROR_INDEX)?;
    narrow(index, POLYDUCT_ERROR_INDEX)
}

fn amount(value: u64) -> Result<u64> {
    require(value <= MAX_VALUE, POLYDUCT_ERROR_VALUE).map(|()| value)
}

fn optional_amount(value: u64) -> Result<Option<u64>> {
    (value != u64::MAX).then(|| amount(value)).transpose()
}

fn window(from: u32, to: u32) -> Result<(u16, u16)> {
    require(from < to, POLYDUCT_ERROR_VALUE)?;
    Ok((narrow(from, POLYDUCT_ERROR_VALUE)?, narrow(to, POLYDUCT_ERROR_VALUE)?))
}

impl polyduct_problem {
    fn node(&self, node: u32) -> Result<u16> {
        index(node, self.nodes.count)
    }

    fn duct(&self, duct: u32) -> Result<u16> {
        index(duct, self.ducts.count)
    }

    fn product(&self, product: u32) -> Result<u8> {
        index(product, self.rules.products.into())
    }

    fn hour(&self, hour: u32) -> Result<u16> {
        require(hour <= self.rules.horizon.into(), POLYDUCT_ERROR_VALUE).map(|()| hour as u16)
    }

    fn push_duct(&mut self, duct: Duct) -> Result<()> {
        require(self.ducts.count < MAX_DUCTS, POLYDUCT_ERROR_FULL)?;
        self.ducts.push(duct)
    }

    /// The first record that matches takes the volume, and any others become empty.
    fn set_demand(&mut self, demand: Demand) -> Result<()> {
        let key = |demand: &Demand| (demand.node, demand.product, demand.due);
        let known = self.demands.room.iter_mut().take(self.demands.count);
        let mut volume = Some(demand.volume);
        for same in known.filter(|known| key(known) == key(&demand)) {
            same.volume = volume.take().unwrap_or(0);
        }
        volume.map_or(Ok(()), |_| self.demands.push(demand))
    }
}

/// Adds a node; the first is node 0. Bit p of `makes` is set if it makes product p. `capacity`
/// limits the sum of its stocks, or is POLYDUCT_NONE64.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_add_node(
    problem: *mut polyduct_problem,
    makes: u32,
    capacity: u64,
) -> polyduct_result {
    boundary! {
        let problem = object_mut(problem)?;
        require(u64::from(makes) >> problem.rules.products == 0, POLYDUCT_ERROR_INDEX)?;
        require(problem.nodes.count < MAX_NODES, POLYDUCT_ERROR_FULL)?;
        let mut node = Node::new(makes);
        node.capacity = optional_amount(capacity)?;
        problem.nodes.push(node)?;
    }
}

/// Adds a duct; the first is duct 0. A batch takes `hours` and moves `rate` in each. `contains` is
/// the product in the pipe before hour 0, or POLYDUCT_NONE32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_add_duct(
    problem: *mut polyduct_problem,
    from: u32,
    to: u32,
    hours: u32,
    rate: u64,
    contains: u32,
) -> polyduct_result {
    boundary! {
        let problem = object_mut(problem)?;
        let hours = narrow(hours, POLYDUCT_ERROR_VALUE)?;
        let mut duct = Duct::new(problem.node(from)?, problem.node(to)?, hours, amount(rate)?);
        require(from != to && hours > 0 && rate > 0, POLYDUCT_ERROR_VALUE)?;
        duct.contains = (contains != u32::MAX).then(|| problem.product(contains)).transpose()?;
        problem.push_duct(duct)?;
    }
}

/// Adds the duct that pumps through the pipe of `duct` in the other direction.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_add_reverse_duct(
    problem: *mut polyduct_problem,
    duct: u32,
) -> polyduct_result {
    boundary! {
        let problem = object_mut(problem)?;
        let (ducts, link) = (problem.ducts.all(), Some(problem.duct(duct)?));
        let partner = ducts.get(duct as usize).ok_or(Refusal(POLYDUCT_ERROR_INDEX))?;
        let taken = ducts.iter().any(|other| other.reverse_of == link);
        require(partner.reverse_of.is_none() && !taken, POLYDUCT_ERROR_VALUE)?;
        let mut reverse = Duct::new(partner.to, partner.from, partner.hours, partner.rate);
        reverse.reverse_of = link;
        problem.push_duct(reverse)?;
    }
}

/// Gives a node's product an opening stock and limits, once. `max` may be POLYDUCT_NONE64.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_add_tank(
    problem: *mut polyduct_problem,
    node: u32,
    product: u32,
    stock: u64,
    min: u64,
    max: u64,
) -> polyduct_result {
    boundary! {
        let problem = object_mut(problem)?;
        let mut tank = Tank::new(problem.node(node)?, problem.product(product)?, amount(stock)?);
        (tank.min, tank.max) = (amount(min)?, optional_amount(max)?);
        let same = |other: &Tank| (other.node, other.product) == (tank.node, tank.product);
        require(min <= max && !problem.tanks.all().iter().any(same), POLYDUCT_ERROR_VALUE)?;
        problem.tanks.push(tank)?;
    }
}

/// Sets the volume of a product that is taken from a node at hour `due`, in place of any earlier
/// demand for that node, product and hour. A volume of 0 cancels it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_set_demand(
    problem: *mut polyduct_problem,
    node: u32,
    product: u32,
    volume: u64,
    due: u32,
) -> polyduct_result {
    boundary! {
        let problem = object_mut(problem)?;
        let (node, product) = (problem.node(node)?, problem.product(product)?);
        problem.set_demand(Demand::new(node, product, amount(volume)?, problem.hour(due)?))?;
    }
}

/// Adds a volume to a node's stock at hour `at`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_add_supply(
    problem: *mut polyduct_problem,
    node: u32,
    product: u32,
    volume: u64,
    at: u32,
) -> polyduct_result {
    boundary! {
        let problem = object_mut(problem)?;
        let (node, product) = (problem.node(node)?, problem.product(product)?);
        problem.supplies.push(Supply::new(node, product, amount(volume)?, problem.hour(at)?))?;
    }
}

/// Closes a duct's pipe, in both directions, over the hours [from, to).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_add_outage(
    problem: *mut polyduct_problem,
    duct: u32,
    from: u32,
    to: u32,
) -> polyduct_result {
    boundary! {
        let (problem, (from, to)) = (object_mut(problem)?, window(from, to)?);
        problem.outages.push(Outage::new(problem.duct(duct)?, from, to))?;
    }
}

/// Charges `cost` for each pumping hour in [from, to), on one duct or, for POLYDUCT_NONE32, on all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_add_tariff(
    problem: *mut polyduct_problem,
    duct: u32,
    from: u32,
    to: u32,
    cost: u64,
) -> polyduct_result {
    boundary! {
        let (problem, (from, to)) = (object_mut(problem)?, window(from, to)?);
        let mut tariff = Tariff::new(from, to, amount(cost)?);
        tariff.duct = (duct != u32::MAX).then(|| problem.duct(duct)).transpose()?;
        problem.tariffs.push(tariff)?;
    }
}

/// Charges `cost` whenever two products touch in a pipe. POLYDUCT_NONE64 forbids the contact.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyduct_add_interface(
    problem: *mut polyduct_problem,
    product: u32,
    other: u32,
    cost: u64,
) -> polyduct_result {
    boundary! {
        let problem = object_mut(problem)?;
        let (a, b) = (problem.product(product)?, problem.product(other)?);
        let same = |pair: &Interface| pair.products == [a, b] || pair.products == [b, a];
        require(a != b && !problem.interfaces.all().iter().any(same), POLYDUCT_ERROR_VALUE)?;
        let mut interface = Interface::forbidden(a, b);
        interface.cost = optional_amount(cost)?;
        problem.interfaces.push(interface)?;
    }
}
