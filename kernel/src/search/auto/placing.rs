//! Gives slots to a change of counts.

use super::draft::Attempt;
use super::moves::Mover;
use super::routing::Transfer;
use super::slots::Load;
use super::tuning;
use crate::bits;
use crate::model::Link;

/// The slots emptied by this move: each one's pipe and index.
type Gaps = heapless::Vec<(u16, u16), 64>;

/// How a gap is closed.
#[derive(Clone, Copy, PartialEq)]
enum Closing {
    Leave,
    /// The last batch jumps into it.
    Fill,
    /// Every later batch takes its predecessor's slot.
    Shift,
}

impl<'m> Mover<'m, '_> {
    /// Drafts the withdrawn transfers near an hour, or at the ends of their pipes.
    pub fn place(&mut self, near: Option<usize>) -> Attempt {
        let mut gaps = Gaps::new();
        let hurry = self.random.chance(tuning::HURRY);
        self.drop_batches(near, &mut gaps)?;
        self.add_batches(near, hurry, &mut gaps)?;
        self.close_gaps(&mut gaps)
    }

    /// A transfer's pipe, its load, and its number of batches.
    fn transfer_at(&self, index: usize) -> (&'m Link, Load, i16) {
        let Transfer { duct, product, batches } = self.routing.transfers[index];
        let load = Load::new(&self.model.links[usize::from(duct)], duct.into(), product.into());
        (self.pipe_of(duct.into()), load, batches)
    }

    fn drop_batches(&mut self, near: Option<usize>, gaps: &mut Gaps) -> Attempt {
        for index in 0..self.routing.transfers.len() {
            let (link, load, batches) = self.transfer_at(index);
            for _ in batches..0 {
                let slot =
                    self.slot_to_drop(link, load, near.map(|hour| hour / usize::from(link.hours)))?;
                self.board.set(self.model, link, slot, Load::IDLE)?;
                gaps.push((link.pipe, slot as u16)).ok()?;
            }
        }
        Some(())
    }

    /// Transfers are listed from downstream up, so each is needed by the time the one before starts.
    fn add_batches(&mut self, near: Option<usize>, hurry: bool, gaps: &mut Gaps) -> Attempt {
        let mut needed_by = near;
        for index in 0..self.routing.transfers.len() {
            let (link, load, batches) = self.transfer_at(index);
            let (hours, mut earliest) = (usize::from(link.hours), usize::MAX);
            for _ in 0..batches {
                let slot = match gaps.iter().position(|gap| gap.0 == link.pipe) {
                    Some(gap) => {
                        let slot = gaps.swap_remove(gap).1.into();
                        self.displace(link, load, slot, slot)
                    }
                    None => self.insert(link, load, needed_by.map(|hour| hour / hours), hurry),
                }?;
                earliest = earliest.min(slot * hours);
            }
            if batches > 0 && near.is_none() {
                needed_by = Some(earliest);
            }
        }
        Some(())
    }

    fn close_gaps(&mut self, gaps: &mut Gaps) -> Attempt {
        let model = self.model;
        let draw = self.random.fraction();
        let shift = if model.batches_touch() { tuning::SHIFT_TOUCHING } else { tuning::SHIFT };
        let closing = if draw < shift {
            Closing::Shift
        } else if draw < 1.0 - tuning::LEAVE_GAP {
            Closing::Fill
        } else {
            Closing::Leave
        };
        // Latest first, so that closing one gap never moves a batch into another.
        while let Some((latest, _)) = gaps.iter().enumerate().max_by_key(|(_, gap)| gap.1) {
            let (pipe, slot) = gaps.swap_remove(latest);
            self.close(&model.links[usize::from(pipe)], slot.into(), closing)?;
        }
        Some(())
    }

    fn slot_to_drop(&self, link: &Link, load: Load, near: Option<usize>) -> Option<usize> {
        let slots = &self.board.slots;
        let holding = |index: usize| slots.holding(self.model, link, load, index);
        let all = usize::from(link.slots);
        // Under line fill the last batch is never delivered, and dropping it would strand another.
        let end = if self.model.is_linefill() { slots.busy_before(link, all)? } else { all };
        near.and_then(|slot| bits::next_one(holding, slot, end))
            .or_else(|| bits::last_one(holding, end))
            .or_else(|| bits::last_one(holding, all))
    }

    /// Drafts one more batch, in time for slot `wanted` if in a hurry, and returns its slot.
    fn insert(
        &mut self,
        link: &Link,
        load: Load,
        wanted: Option<usize>,
        hurry: bool,
    ) -> Option<usize> {
        let (model, slots) = (self.model, &self.board.slots);
        let all = usize::from(link.slots);
        let last = slots.busy_before(link, all);
        let idle = |index: usize| slots.idle(link, index);
        let tail = last.map_or(0, |last| last + 1);
        let from = match wanted {
            Some(wanted) => {
                wanted.saturating_sub(self.random.below(tuning::LEAD_SLOTS as usize + 1)).min(tail)
            }
            None if self.random.chance(tuning::INSERT_IN_GAP) => self.random.below(tail + 1),
            None => tail,
        };
        let free = bits::next_one(idle, from, all).or_else(|| bits::last_one(idle, all))?;
        let mut slot = free;
        if let Some(wanted) = wanted.filter(|&wanted| hurry && wanted < free) {
            let other = |index: usize| slots.not_holding(model, link, load, index);
            slot = bits::last_one(other, wanted + 1).unwrap_or(free);
        }
        if model.is_linefill() && free >= tail && slots.standing(link, free) != load.product() {
            // The batch arrives only if another follows it: the present last one, or else a copy.
            match last.filter(|&last| slots.is_open(link, last)) {
                Some(last) => {
                    let pusher = slots.at(link, last);
                    self.board.set(model, link, free, pusher)?;
                    return self.displace(link, load, slot.min(last), last);
                }
                None => {
                    let next = bits::next_one(idle, free + 1, all)?;
                    self.board.set(model, link, next, load)?;
                }
            }
        }
        self.displace(link, load, slot, free)
    }

    /// Puts `load` in `slot`, and what was there in `refuge`.
    fn displace(&mut self, link: &Link, load: Load, slot: usize, refuge: usize) -> Option<usize> {
        if slot != refuge {
            self.board.set(self.model, link, refuge, self.board.slots.at(link, slot))?;
        }
        self.board.set(self.model, link, slot, load).map(|()| slot)
    }

    fn close(&mut self, link: &Link, mut gap: usize, closing: Closing) -> Attempt {
        let model = self.model;
        let Some(last) = self.board.slots.busy_before(link, link.slots.into()) else {
            return Some(());
        };
        if closing == Closing::Leave || last < gap || !self.board.slots.at(link, gap).is_idle() {
            return Some(());
        }
        while gap < last {
            let slots = &self.board.slots;
            let source = match closing {
                Closing::Shift => slots.busy_after(link, gap)?,
                _ if model.is_linefill() => {
                    slots.busy_before(link, last).filter(|&slot| slot > gap).unwrap_or(last)
                }
                _ => last,
            };
            self.board.set(model, link, gap, slots.at(link, source))?;
            gap = source;
        }
        self.board.set(model, link, last, Load::IDLE)
    }
}
