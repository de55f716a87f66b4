//! Exchanges two slots of a pipe, and lets its neighbours follow suit.
//!
//! Good plans keep no stock to spare, so one pipe can seldom change alone.

use super::draft::Attempt;
use super::moves::Mover;
use super::slots::Load;
use super::tuning;
use crate::model::{FROM, Link, NONE, TO};

/// The most pipes that follow in each direction, and the most ducts asked at each node.
const FOLLOWERS: usize = 4;
const ASKED: usize = 8;

/// An exchange as one end of a duct sees it.
#[derive(Clone, Copy)]
struct Exchange<'m> {
    duct: &'m Link,
    end: usize,
    /// What the duct pumped, or [`NONE`], from each of the `hours`, before they traded places.
    products: [u16; 2],
    hours: [u16; 2],
}

impl<'m> Mover<'m, '_> {
    /// Exchanges two open slots, or moves one's load to the other and shifts those between.
    #[inline]
    pub fn exchange(&mut self, link: &'m Link, early: usize, late: usize) -> Attempt {
        let model = self.model;
        let rotation = if model.batches_touch() { tuning::ROTATE_TOUCHING } else { tuning::ROTATE };
        if self.random.chance(rotation) {
            self.rotate(link, early, late)?;
        } else {
            self.swap_with_neighbours(link, early, late)?;
        }
        // Under line fill the order decides which batch stays in the pipe.
        if model.is_linefill() && self.board.deficit_growths(model).any(|(_, growth)| growth > 0) {
            self.random.chance(tuning::REBALANCE_LINEFILL).then_some(())?;
            return self.complete(Some(()), None, 0.0);
        }
        Some(())
    }

    #[inline]
    fn swap_with_neighbours(&mut self, link: &'m Link, early: usize, late: usize) -> Attempt {
        let loads = [early, late].map(|slot| self.board.slots.at(link, slot));
        let extra = if self.random.chance(tuning::SWAP_RUN) { 1 + self.random.below(2) } else { 0 };
        let length = self.swap_runs(link, [early, late], 1 + extra)? as u16 * link.hours;
        let duct = &self.model.links[loads[usize::from(loads[0].is_idle())].duct(link)];
        let products = loads.map(|load| if load.is_idle() { NONE } else { load.product() as u16 });
        let hours = [early, late].map(|slot| slot as u16 * link.hours);
        for end in [FROM, TO] {
            let exchange = Exchange { duct, end, products, hours };
            if self.upsets_stock(exchange) && self.random.chance(tuning::FOLLOW) {
                self.follow(exchange, length)?;
            }
        }
        Some(())
    }

    /// Swaps up to `most` pairs of slots from two starts on, and returns how many.
    fn swap_runs(&mut self, link: &Link, [early, late]: [usize; 2], most: usize) -> Option<usize> {
        let (mut length, most) = (0, most.min(late - early));
        while length < most
            && self.board.slots.is_open(link, early + length)
                & self.board.slots.is_open(link, late + length)
        {
            self.board.swap(self.model, link, early + length, late + length)?;
            length += 1;
        }
        Some(length)
    }

    fn rotate(&mut self, link: &Link, early: usize, late: usize) -> Attempt {
        let forward = self.random.coin();
        let (mut at, last) = if forward { (early, late) } else { (late, early) };
        let (moved, mut next) = (self.board.slots.at(link, at), at);
        while at != last {
            next = if forward { next + 1 } else { next - 1 };
            if self.board.slots.is_open(link, next) {
                self.board.set(self.model, link, at, self.board.slots.at(link, next))?;
                at = next;
            }
        }
        self.board.set(self.model, link, last, moved)
    }

    /// Whether timing matters to either product at that node.
    #[inline]
    fn upsets_stock(&self, exchange: Exchange<'_>) -> bool {
        let site = &self.model.sites[usize::from(exchange.duct.ends[exchange.end])];
        let timed = exchange
            .products
            .map(|product| (site.stocked & !site.untimed).unbounded_shr(product.into()));
        (timed[0] | timed[1]) & 1 == 1
    }

    /// Makes another duct at the node offset an exchange of `length` hours, and goes on from there.
    fn follow(&mut self, mut exchange: Exchange<'m>, length: u16) -> Attempt {
        for _ in 0..FOLLOWERS {
            let Some((next, slots)) = self.follower(exchange) else { break };
            let link = &self.model.links[usize::from(next.duct.pipe)];
            if self.board.draft.swaps.iter().any(|swap| swap[0] == link.pipe) {
                break;
            }
            self.swap_runs(link, slots.map(usize::from), length.div_ceil(link.hours).into())?;
            exchange = next;
            if !self.upsets_stock(exchange) || !self.random.chance(tuning::FOLLOW_FURTHER) {
                break;
            }
        }
        Some(())
    }

    /// A duct that can offset an exchange: how its far end would see that, and the two slots.
    #[inline]
    fn follower(&mut self, exchange: Exchange<'m>) -> Option<(Exchange<'m>, [u16; 2])> {
        let Exchange { duct, end, products: [a, b], hours } = exchange;
        let (model, hours) = (self.model, hours.map(|hour| hour + duct.lag[end]));
        let ports = model.ports(duct.ends[end]);
        let mut index = self.random.below(ports.len());
        for _ in 0..ports.len().min(ASKED) {
            index = if index + 1 < ports.len() { index + 1 } else { 0 };
            let (port, link) = (&ports[index], self.pipe_of(ports[index].duct.into()));
            let (next, near) = (&model.links[usize::from(port.duct)], usize::from(port.end) & 1);
            // A duct that works the node the same way must do the opposite; any other, the same.
            let products = if near == end { [b, a] } else { [a, b] };
            let slots = hours.map(|hour| hour.saturating_sub(next.lag[near]) / next.hours);
            let loads = slots.map(|slot| self.board.slots.at_or_idle(link, slot.into()));
            let fits = |side: usize| {
                (products[side] == NONE)
                    | (loads[side] == Load::new(next, port.duct.into(), products[side].into()))
            };
            if fits(0) & fits(1) & (loads[0] != loads[1]) & (next.pipe != duct.pipe) {
                let hours = slots.map(|slot| slot * next.hours);
                return Some((Exchange { duct: next, end: 1 - near, products, hours }, slots));
            }
        }
        None
    }
}
