//! Operating rules for a generated instance, mild enough to leave it a plan.

use clap::ValueEnum;
use polyduct_kernel::{Interface, Outage, Supply, Tank, Tariff};

use super::{Dice, network::Tiers};
use crate::{Instance, amount::UNIT};

/// A kind of operating rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Extra {
    /// Depots get a capacity, an opening stock, a minimum and a maximum
    Tanks,
    /// Some depots receive a supply
    Supplies,
    /// Some demands are due before the horizon
    Due,
    /// Some pipes close for a while
    Outages,
    /// Pumping costs extra each evening
    Tariffs,
    /// Products cost something when they touch, and one pair must not
    Interfaces,
}

pub fn add(instance: &mut Instance, tiers: &Tiers, extras: &[Extra], dice: &mut Dice) {
    for extra in Extra::value_variants().iter().filter(|extra| extras.contains(extra)) {
        match extra {
            Extra::Tanks => tanks(instance, tiers, dice),
            Extra::Supplies => supplies(instance, tiers, dice),
            Extra::Due => due_hours(instance, dice),
            Extra::Outages => outages(instance, dice),
            Extra::Tariffs => tariffs(instance, dice),
            Extra::Interfaces => interfaces(instance, dice),
        }
    }
}

fn units(dice: &mut Dice, least: u16, most: u16) -> u64 {
    u64::from(dice.roll(least..=most)) * UNIT
}

fn any_product(instance: &Instance, dice: &mut Dice) -> u8 {
    dice.below(instance.products().into()) as u8
}

fn tanks(instance: &mut Instance, tiers: &Tiers, dice: &mut Dice) {
    let room = 12 + 4 * u16::from(instance.products());
    for depot in tiers.depots.clone() {
        instance.nodes[usize::from(depot)].capacity = Some(units(dice, room, room + 8));
        let mut tank = Tank::new(depot, any_product(instance, dice), units(dice, 2, 4));
        tank.min = UNIT;
        tank.max = Some(units(dice, 10, 14));
        instance.tanks.push(tank);
    }
}

fn supplies(instance: &mut Instance, tiers: &Tiers, dice: &mut Dice) {
    for depot in tiers.depots.clone().step_by(2) {
        let (product, at) = (any_product(instance, dice), dice.roll(0..=instance.horizon / 2));
        instance.supplies.push(Supply::new(depot, product, units(dice, 2, 6), at));
    }
}

fn due_hours(instance: &mut Instance, dice: &mut Dice) {
    let horizon = instance.horizon;
    for demand in &mut instance.demands {
        if dice.one_in(3) {
            demand.due = dice.roll(horizon - horizon / 2..=horizon);
        }
    }
}

fn outages(instance: &mut Instance, dice: &mut Dice) {
    let (ducts, horizon) = (instance.ducts.len(), instance.horizon);
    let mut closed = dice.distinct(ducts.div_ceil(6), ducts as u16);
    closed.sort_unstable();
    for duct in closed {
        let from = dice.roll(0..=horizon / 2);
        instance.outages.push(Outage::new(duct, from, from + dice.roll(1..=horizon.div_ceil(8))));
    }
}

fn tariffs(instance: &mut Instance, dice: &mut Dice) {
    let cost = units(dice, 3, 8);
    let evenings = (17..instance.horizon).step_by(24);
    instance.tariffs.extend(evenings.map(|from| Tariff::new(from, from + 4, cost)));
}

fn interfaces(instance: &mut Instance, dice: &mut Dice) {
    let products = instance.products();
    for (a, b) in (0..products).flat_map(|a| (a + 1..products).map(move |b| (a, b))) {
        // A forbidden pair needs a third product to go between them.
        instance.interfaces.push(match (a, b) {
            (1, 2) => Interface::forbidden(a, b),
            _ => Interface::priced(a, b, units(dice, 1, 9)),
        });
    }
}
