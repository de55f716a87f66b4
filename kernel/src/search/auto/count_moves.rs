//! The moves that change how many batches a duct pumps.

use super::draft::Attempt;
use super::moves::Mover;
use super::slots::Load;
use super::{real, tuning};
use crate::bits::ones;
use crate::model::{FROM, Link, NONE};

impl Mover<'_, '_> {
    /// Starts a change of counts at a random duct.
    pub fn perturb_counts(&mut self) -> Attempt {
        let duct = self.random.below(self.model.links.len());
        let carries = u64::from(self.model.links[duct].carries);
        let product = self.random.set_bit(carries)?;
        // Ducts differ in length, so it often takes a few batches of one to match another's.
        let draw = self.random.fraction();
        let batches =
            1 + i32::from(draw < tuning::TWO_BATCHES) + i32::from(draw < tuning::THREE_BATCHES);
        let held = self.board.slots.count(self.model, duct, product);
        if held == 0 || self.random.chance(tuning::START_BY_ADDING) {
            return self.add(duct, product, batches);
        }
        self.transfer(duct, product, -batches.min(held))?;
        if self.random.chance(tuning::REPLACE_PRODUCT) {
            let other = self.random.set_bit(carries & !(1 << product))?;
            self.transfer(duct, other, batches.min(held))?;
        }
        Some(())
    }

    /// Sends some of a product another way.
    pub fn reroute(&mut self, allowance: f32) -> Attempt {
        let started = self.perturb_counts();
        let first =
            self.routing.transfers.first().map(|transfer| self.pipe_of(transfer.duct.into()));
        let near = first.filter(|_| self.random.chance(tuning::REROUTE_MIDWAY));
        let near = near.map(|link| self.random.below(self.end_of(link) * usize::from(link.hours)));
        self.complete(started, near, allowance)
    }

    /// Brings some of what a node lacks at the horizon.
    pub fn supply_deficit(&mut self) -> Attempt {
        let balance = &*self.board.ledger.balance;
        let start = self.random.below(balance.len());
        let cell = (start..balance.len()).chain(0..start).find(|&cell| balance[cell] < 0)?;
        let started = self.cover_cell(cell);
        self.complete(started, None, f32::MAX)
    }

    /// Puts any load in a slot. This alone reaches every schedule.
    pub fn overwrite(&mut self, allowance: f32) -> Attempt {
        let index = self.random.below(self.model.links.len());
        let (duct, link) = (&self.model.links[index], self.pipe_of(index));
        let end = self.end_of(link);
        let slot = match self.random.below(8) {
            0 => self.random.below(link.slots.into()),
            1..=3 => end.saturating_sub(self.random.below(2)),
            _ => self.random.below(end + 1),
        };
        self.board.slots.is_open(link, slot).then_some(())?;
        let old = self.board.slots.at(link, slot);
        let load = if !old.is_idle() && self.random.chance(tuning::OVERWRITE_IDLE) {
            Load::IDLE
        } else {
            let in_stock = self.random.chance(tuning::OVERWRITE_IN_STOCK);
            let products = if in_stock { self.in_stock(duct, slot) } else { duct.carries };
            Load::new(duct, index, self.random.set_bit(products.into())?)
        };
        (load != old).then_some(())?;
        self.board.set(self.model, link, slot, load)?;
        if self.random.chance(tuning::SKIP_REBALANCE) {
            return Some(());
        }
        let near = self.random.coin().then_some(slot * usize::from(link.hours));
        self.complete(Some(()), near, allowance)
    }

    /// The products that a duct could begin to pump in a slot without running short at once.
    fn in_stock(&self, duct: &Link, slot: usize) -> u32 {
        let model = self.model;
        let hour = slot * usize::from(duct.hours) + usize::from(duct.lag[FROM]);
        ones(duct.carries.into()).fold(0, |products, product| {
            let floor = model.cells[model.cell(duct.ends[FROM], product)].floor;
            let enough =
                floor == NONE || self.board.ledger.slack(model, floor.into(), hour) >= duct.step;
            products | u32::from(enough) << product
        })
    }

    /// Rebalances the change in hand and, unless it is plainly too dear, gives it slots near an hour.
    pub fn complete(&mut self, started: Attempt, near: Option<usize>, allowance: f32) -> Attempt {
        let trim = !self.random.chance(tuning::KEEP_SPARE);
        let promising = started.and_then(|()| self.rebalance(trim)).is_some() && {
            let excess = self.routing.estimate + real(self.board.draft.cost) - allowance;
            excess <= self.routing.hope
                || excess <= self.routing.hope + self.board.penalties_at_stake(self.model)
        };
        self.withdraw();
        let placed = if promising { self.place(near) } else { None };
        self.routing.transfers.clear();
        placed
    }
}
