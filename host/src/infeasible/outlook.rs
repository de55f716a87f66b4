//! What is fixed before any new batch is chosen, and which slots are still free.

use polyduct_kernel::{Duct, Tank, Transit};

use crate::{Instance, check::Run};

/// A change of stock that no choice affects: a supply, a demand, or part of a kept batch.
#[derive(Clone, Copy)]
pub struct Event {
    pub hour: u16,
    pub node: u16,
    pub product: u8,
    pub volume: i128,
}

pub struct Outlook<'a> {
    pub instance: &'a Instance,
    /// By `Instance::stock_index`.
    pub tanks: Vec<Tank>,
    /// By hour, then node.
    pub events: Vec<Event>,
    /// For each duct, the starts of the slots that are neither closed nor kept.
    pub open: Vec<Vec<u16>>,
    /// For each pipe under line fill, the product that the first new batch pushes out.
    pub contents: Vec<Option<u8>>,
}

pub fn batch_volume(duct: &Duct) -> i128 {
    i128::from(duct.rate) * i128::from(duct.hours)
}

impl<'a> Outlook<'a> {
    pub fn new(instance: &'a Instance, kept: &[Run], until: u16) -> Self {
        let mut contents = vec![None; instance.ducts.len()];
        if instance.transit == Transit::Linefill {
            contents = instance.ducts.iter().map(|duct| duct.contains).collect();
            for run in kept {
                contents[instance.pipe(run.batch.duct)] = Some(run.batch.product);
            }
        }
        let open =
            (0..instance.ducts.len()).map(|duct| open_slots(instance, duct, until)).collect();
        let (tanks, events) = (instance.all_tanks(), events(instance, kept));
        Self { instance, tanks, events, open, contents }
    }

    pub fn is_stored(&self) -> bool {
        self.instance.transit == Transit::Stored
    }

    /// The levels before hour 0, by `Instance::stock_index`.
    pub fn opening_levels(&self) -> Vec<i128> {
        self.tanks.iter().map(|tank| tank.stock.into()).collect()
    }

    pub fn apply(&self, events: &[Event], levels: &mut [i128]) {
        for event in events {
            levels[self.instance.stock_index(event.node, event.product)] += event.volume;
        }
    }

    /// How many of a duct's open slots, from index `first` on, start before `hour`,
    /// and how many of their hours lie before it.
    pub fn slots_before(&self, duct: usize, first: usize, hour: u16) -> (i128, i128) {
        let starts = self.open[duct].get(first..).unwrap_or_default();
        let starts = &starts[..starts.partition_point(|&start| start < hour)];
        let length = self.instance.ducts[duct].hours;
        let overhang = starts.last().map_or(0, |start| (start + length).saturating_sub(hour));
        let count = starts.len() as i128;
        (count, count * i128::from(length) - i128::from(overhang))
    }
}

fn open_slots(instance: &Instance, duct: usize, until: u16) -> Vec<u16> {
    let hours = instance.ducts[duct].hours;
    let closed = instance.closed_hours(duct);
    let slots = closed.chunks_exact(hours.into()).zip(0..);
    let open = slots.filter(|(closed, _)| !closed.contains(&true)).map(|(_, slot)| slot * hours);
    open.filter(|&start| start >= until).collect()
}

fn events(instance: &Instance, kept: &[Run]) -> Vec<Event> {
    let mut events = Vec::new();
    let mut add = |hour, node, product, volume| {
        if !instance.makes(node, product) {
            events.push(Event { hour, node, product, volume });
        }
    };
    for tank in &instance.tanks {
        add(0, tank.node, tank.product, 0); // So that hour 0 is looked at.
    }
    for supply in &instance.supplies {
        add(supply.at, supply.node, supply.product, supply.volume.into());
    }
    for demand in &instance.demands {
        add(demand.due, demand.node, demand.product, -i128::from(demand.volume));
    }
    for run in kept {
        let duct = &instance.ducts[usize::from(run.batch.duct)];
        if instance.transit == Transit::Stored {
            add(run.start, duct.from, run.batch.product, -batch_volume(duct));
            add(run.end, duct.to, run.delivers, batch_volume(duct));
        } else {
            for hour in run.start + 1..=run.end {
                add(hour, duct.from, run.batch.product, -i128::from(duct.rate));
                add(hour, duct.to, run.delivers, duct.rate.into());
            }
        }
    }
    events.sort_unstable_by_key(|event| (event.hour, event.node));
    events
}
