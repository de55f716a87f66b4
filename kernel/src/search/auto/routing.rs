//! Decides how many batches of each product take each duct, with timing left aside.
//!
//! One changed count unbalances a whole route, so a change is followed through the network until
//! every stock ends at or above its minimum again and no batch is spare.

use bytemuck::{Pod, Zeroable};

use super::draft::Attempt;
use super::list::List;
use super::moves::Mover;
use super::{real, tuning};
use crate::arena::Arena;
use crate::bits::ones;
use crate::model::{FROM, Link, NONE, Port, Sizes, TO};

/// The price where a product cannot be had.
const UNREACHABLE: f32 = 1e30;

/// Batches added to a duct, or dropped if negative.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Transfer {
    pub duct: u16,
    pub product: u16,
    pub batches: i16,
}

pub(super) struct Routing<'w> {
    /// The change in hand. It is in the counts and balances, but not yet in any slot.
    pub transfers: List<'w, Transfer>,
    /// What it would add to Eq. 3 if every pipe were packed early.
    pub estimate: f32,
    /// The net batches that the change adds to each pipe.
    added: &'w mut [i16],
    /// What one more unit of a product costs at a node, as last seen.
    prices: &'w mut [f32],
    /// How far choices may stray from the cheapest.
    pub noise: f32,
    /// What a change might save besides Eq. 3 and penalties.
    pub hope: f32,
}

impl<'w> Routing<'w> {
    pub fn carve(sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        Self {
            prices: arena.take(sizes.cells()),
            transfers: List::carve(12 + sizes.nodes, arena),
            added: arena.take(sizes.shape.ducts),
            estimate: 0.0,
            noise: 0.0,
            hope: 0.0,
        }
    }
}

impl Mover<'_, '_> {
    /// Sets every price from the present counts, and returns the highest.
    pub fn settle_prices(&mut self) -> f32 {
        let model = self.model;
        for (cell, price) in self.routing.prices.iter_mut().enumerate() {
            let at_hand = model.cells[cell].stocked == 0 || model.cells[cell].balance > 0;
            *price = if at_hand { 0.0 } else { UNREACHABLE };
        }
        let mut falling = true;
        while core::mem::take(&mut falling) {
            for link in model.links.iter().filter(|link| link.slots > 0) {
                for product in 0..model.shape.products {
                    let offer = self.price_by(link, product);
                    let price = &mut self.routing.prices[model.cell(link.ends[TO], product)];
                    falling |= offer < *price;
                    *price = price.min(offer);
                }
            }
        }
        self.routing.prices.iter().copied().filter(|&price| price < UNREACHABLE).fold(0.0, f32::max)
    }

    /// The price of a unit of a product brought through a duct.
    #[inline]
    fn price_by(&self, link: &Link, product: usize) -> f32 {
        let pipe = &self.board.slots.pipes[usize::from(link.pipe)];
        // The 1 keeps routes short where delay is free.
        let batch = real(link.delay as i64) * f32::from(pipe.first + pipe.used + 1) + 1.0;
        let from = self.model.cell(link.ends[FROM], product);
        let spare = self.board.ledger.balance[from] >= link.volume;
        batch / link.volume as f32 + if spare { 0.0 } else { self.routing.prices[from] }
    }

    /// Adds a transfer to the change in hand.
    pub fn transfer(&mut self, duct: usize, product: usize, batches: i32) -> Attempt {
        let model = self.model;
        let link = &model.links[duct];
        // What can fail comes first, so that `withdraw` only meets transfers that were made whole.
        for node in link.ends {
            self.board.shift_balance(model, node, product, 0)?;
        }
        self.routing.transfers.push(Transfer {
            duct: duct as u16,
            product: product as u16,
            batches: batches as i16,
        })?;
        let pipe = self.board.slots.pipes[usize::from(link.pipe)];
        let added = &mut self.routing.added[usize::from(link.pipe)];
        let packed = i32::from(pipe.first + pipe.used) - i32::from(*added);
        // New batches may fill the gaps, and dropping one frees the last slot.
        let ends = |added: i32| {
            added * (2 * if added > 0 { packed } else { pipe.end.into() } + added + 1) / 2
        };
        let change = ends(i32::from(*added) + batches) - ends((*added).into());
        self.routing.estimate += real(link.delay as i64) * change as f32;
        *added += batches as i16;
        self.book(duct, product, batches as i16);
        Some(())
    }

    #[inline]
    fn book(&mut self, duct: usize, product: usize, batches: i16) {
        let (model, link) = (self.model, &self.model.links[duct]);
        self.board.slots.tally(model, duct, product, batches);
        for (end, sign) in [(FROM, -1), (TO, 1)] {
            let cell = model.cell(link.ends[end], product);
            self.board.ledger.balance[cell] +=
                sign * link.volume * i32::from(batches) * i32::from(model.cells[cell].stocked);
        }
    }

    /// Takes the change in hand out of the counts and balances. The list of transfers stays.
    pub fn withdraw(&mut self) {
        for index in 0..self.routing.transfers.len() {
            let Transfer { duct, product, batches } = self.routing.transfers[index];
            self.routing.added[usize::from(self.model.links[usize::from(duct)].pipe)] = 0;
            self.book(duct.into(), product.into(), -batches);
        }
        self.routing.estimate = 0.0;
    }

    /// Keeps or discards a change that gets no slots. A kept one counts as packed early.
    pub fn conclude(&mut self, keep: bool) {
        if !keep {
            self.withdraw();
        }
        while let Some(transfer) = self.routing.transfers.pop() {
            let pipe = usize::from(self.model.links[usize::from(transfer.duct)].pipe);
            self.routing.added[pipe] = 0;
            let pipe = &mut self.board.slots.pipes[pipe];
            pipe.end = pipe.first + pipe.used;
        }
        self.routing.estimate = 0.0;
        self.board.draft.clear();
    }

    /// Follows the change in hand until no stock is shorter for it, then drops what is spare.
    pub fn rebalance(&mut self, trim: bool) -> Attempt {
        let mut trimmed = if trim { 0 } else { usize::MAX };
        loop {
            let (model, board) = (self.model, &*self.board);
            let short = board.draft.cells.iter().find_map(|change| {
                let balance = board.ledger.balance[model.cell(change.node, change.product.into())];
                let lack = change.old_balance.min(0) - balance;
                (lack > 0).then_some((*change, lack))
            });
            if let Some((change, lack)) = short {
                self.cover(change.node, change.product.into(), lack)?;
            } else if let Some(change) = board.draft.cells.get(trimmed).copied() {
                let before = self.routing.transfers.len();
                self.trim(change.node, change.product.into())?;
                trimmed = if self.routing.transfers.len() == before { trimmed + 1 } else { 0 };
            } else {
                return Some(());
            }
        }
    }

    /// Whether the change in hand already moves this duct's count the other way.
    #[inline]
    fn would_undo(&self, duct: u16, product: usize, adding: bool) -> bool {
        let partner = self.model.links[usize::from(duct)].partner;
        self.routing.transfers.iter().fold(false, |undoes, transfer| {
            let same_way = (transfer.batches > 0) == adding;
            let opposed = (transfer.duct == duct) & !same_way
                | (transfer.duct == partner) & same_way & adding;
            undoes | opposed & (usize::from(transfer.product) == product)
        })
    }

    /// Starts a change that brings one more batch to a cell.
    pub fn cover_cell(&mut self, cell: usize) -> Attempt {
        let products = self.model.shape.products;
        self.cover((cell / products) as u16, cell % products, 1)
    }

    /// Brings up to `lack` more of a product to a node, or sends less of it on.
    fn cover(&mut self, node: u16, product: usize, lack: i32) -> Attempt {
        let model = self.model;
        let (mut cheapest, mut choice) = (UNREACHABLE, None);
        let mut price = UNREACHABLE;
        for port in model.arrivals(node) {
            let link = &model.links[usize::from(port.duct)];
            if link.carries >> product & 1 == 0 {
                continue;
            }
            let pipe = &self.board.slots.pipes[usize::from(link.pipe)];
            let crowding = if pipe.used < pipe.open { 1.0 } else { tuning::FULL_PIPE_MARKUP };
            let offer = self.price_by(link, product).min(UNREACHABLE / 1e6) * crowding;
            price = price.min(offer);
            let offer = offer * (1.0 + self.routing.noise * self.random.exponential());
            if offer < cheapest && pipe.open > 0 && !self.would_undo(port.duct, product, true) {
                (cheapest, choice) = (offer, Some(usize::from(port.duct)));
            }
        }
        self.routing.prices[model.cell(node, product)] = price;
        if (choice.is_none() || self.random.chance(tuning::SEND_LESS * self.routing.noise))
            && let Some(duct) = self.pick_droppable(model.departures(node), product, i32::MAX)
        {
            let needed = batches_for(lack, &model.links[duct]);
            return self.transfer(
                duct,
                product,
                -needed.min(self.board.slots.count(model, duct, product)),
            );
        }
        let duct = choice?;
        let link = &model.links[duct];
        let mut batches = batches_for(lack, link);
        if batches > 1 && self.random.chance(tuning::SPLIT_ROUTE * self.routing.noise) {
            batches = 1 + self.random.below(batches as usize - 1) as i32;
        }
        self.add(duct, product, batches)
    }

    /// Adds up to `batches`; in a full pipe they take the place of others.
    pub fn add(&mut self, duct: usize, product: usize, batches: i32) -> Attempt {
        let model = self.model;
        let link = &model.links[duct];
        let pipe = &self.board.slots.pipes[usize::from(link.pipe)];
        let mut room = i32::from(pipe.open - pipe.used);
        if room == 0 {
            let direction =
                if link.partner != NONE && self.random.coin() { link.partner.into() } else { duct };
            let others = (0..model.shape.products).fold(0, |others, other| {
                let held = self.board.slots.count(model, direction, other) > 0
                    && (direction, other) != (duct, product);
                others | u64::from(held) << other
            });
            let other = self.random.set_bit(others)?;
            room = batches.min(self.board.slots.count(model, direction, other));
            self.transfer(direction, other, -room)?;
        }
        self.transfer(duct, product, batches.min(room))
    }

    /// Drops arrivals that a node has to spare.
    fn trim(&mut self, node: u16, product: usize) -> Attempt {
        let model = self.model;
        let spare = self.board.ledger.balance[model.cell(node, product)];
        if spare > 0
            && let Some(duct) = self.pick_droppable(model.arrivals(node), product, spare)
        {
            let batches = (spare / model.links[duct].volume)
                .min(self.board.slots.count(model, duct, product));
            self.transfer(duct, product, -batches)?;
        }
        Some(())
    }

    /// One of the ducts that has a batch of the product no larger than `most`.
    #[inline]
    fn pick_droppable(&mut self, ports: &[Port], product: usize, most: i32) -> Option<usize> {
        let start = if ports.len() > 64 { self.random.below(ports.len() - 63) } else { 0 };
        let ports = &ports[start..];
        let fit = ports.iter().take(64).enumerate().fold(0, |fit, (index, port)| {
            let duct = usize::from(port.duct);
            let has = self.board.slots.count(self.model, duct, product) > 0;
            let fits = has & (self.model.links[duct].volume <= most)
                && !self.would_undo(port.duct, product, false);
            fit | u64::from(fits) << index
        });
        let index = ones(fit).nth(self.random.below(fit.count_ones() as usize))?;
        Some(ports[index].duct.into())
    }
}

#[inline]
fn batches_for(volume: i32, link: &Link) -> i32 {
    (volume + link.volume - 1) / link.volume
}
