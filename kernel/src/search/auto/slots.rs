//! A schedule with at most one batch in each slot of a pipe, indexed for the questions moves ask.

use bytemuck::{Pod, Zeroable};

use crate::arena::Arena;
use crate::bits::{self, Pair, below, join, ones};
use crate::model::{Link, Model, Sizes};

/// What a pipe does in a slot: nothing, or pump a product in one of its two directions.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Load(u8);

impl Load {
    pub const IDLE: Self = Self(64);

    #[inline]
    pub fn new(link: &Link, duct: usize, product: usize) -> Self {
        Self(product as u8 | u8::from(usize::from(link.pipe) != duct) << 5)
    }

    #[inline]
    pub fn is_idle(self) -> bool {
        self == Self::IDLE
    }

    #[inline]
    pub fn product(self) -> usize {
        usize::from(self.0 & 31)
    }

    /// The duct that pumps it; `link` is the pipe's.
    #[inline]
    pub fn duct(self, link: &Link) -> usize {
        usize::from(if self.0 & 32 == 0 { link.pipe } else { link.partner })
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Pipe {
    /// The first slot that is not kept.
    pub first: u16,
    /// One past the last batch, and at least `first`. Edits leave it alone until they are committed.
    pub end: u16,
    /// The slots that the search may use, and those it does.
    pub open: u16,
    pub used: u16,
}

/// Tables by pipe are indexed by the duct that stands for it.
pub(super) struct Slots<'w> {
    pub x: &'w mut [Pair],
    pub pipes: &'w mut [Pipe],
    /// The batches that are not kept, by duct and product.
    pub counts: &'w mut [u16],
    loads: &'w mut [Load],
    busy: &'w mut [u64],
    open: &'w mut [u64],
    blocks: usize,
}

impl<'w> Slots<'w> {
    pub fn carve(sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        let shape = sizes.shape;
        Self {
            busy: arena.take(shape.ducts * shape.blocks),
            open: arena.take(shape.ducts * shape.blocks),
            x: arena.take(shape.pairs()),
            pipes: arena.take(shape.ducts),
            counts: arena.take(shape.ducts * shape.products),
            loads: arena.take(sizes.slots),
            blocks: shape.blocks,
        }
    }

    /// Takes the kept slots of `x` as they are. Of the rest it drops batches that are in a closed
    /// slot or share one. An empty `x` leaves every pipe idle.
    pub fn load(&mut self, model: &Model<'_>, x: &[Pair], kept_until: u16) {
        self.x.fill([0; 2]);
        self.busy.fill(0);
        self.counts.fill(0);
        self.loads.fill(Load::IDLE);
        for (pipe, link) in model.pipes() {
            let first = link.kept_slots(kept_until);
            self.pipes[pipe] = Pipe { first: first as u16, ..Pipe::zeroed() };
            for index in 0..self.blocks {
                let kept = below(first, index);
                let open = model.open(link, kept_until, index);
                self.open[pipe * self.blocks + index] = open;
                self.pipes[pipe].open += open.count_ones() as u16;
                for duct in link.directions(pipe) {
                    for product in 0..model.shape.products {
                        let at = model.shape.first_pair(duct, product) + index;
                        let wanted = x.get(at).map_or(0, |&pair| join(pair));
                        let taken = wanted & (kept | open & !self.busy(pipe, index));
                        self.x[at] = bits::split(taken);
                        self.busy[pipe * self.blocks + index] |= taken;
                        self.tally(model, duct, product, (taken & open).count_ones() as i16);
                        for slot in ones(taken) {
                            self.loads[link.first_slot as usize + index * 64 + slot] =
                                Load::new(&model.links[duct], duct, product);
                        }
                    }
                }
            }
            self.update_end(link);
        }
    }

    #[inline]
    pub fn at(&self, link: &Link, slot: usize) -> Load {
        self.loads[link.first_slot as usize + slot]
    }

    #[inline]
    pub fn at_or_idle(&self, link: &Link, slot: usize) -> Load {
        let load =
            self.loads.get(link.first_slot as usize + slot).filter(|_| slot < link.slots.into());
        load.copied().unwrap_or(Load::IDLE)
    }

    /// Replaces a slot's load, and returns the old one. The counts are left to [`Slots::tally`].
    #[inline]
    pub fn write(&mut self, model: &Model<'_>, link: &Link, slot: usize, new: Load) -> Load {
        let old = core::mem::replace(&mut self.loads[link.first_slot as usize + slot], new);
        for load in [old, new] {
            let at = model.shape.first_pair(load.duct(link), load.product()) + slot / 64;
            self.x[at] = bits::split(join(self.x[at]) ^ u64::from(!load.is_idle()) << (slot % 64));
        }
        let toggles = u64::from(old.is_idle() != new.is_idle());
        self.busy[usize::from(link.pipe) * self.blocks + slot / 64] ^= toggles << (slot % 64);
        old
    }

    #[inline]
    pub fn tally(&mut self, model: &Model<'_>, duct: usize, product: usize, batches: i16) {
        let count = &mut self.counts[duct * model.shape.products + product];
        *count = count.wrapping_add_signed(batches);
        let pipe = &mut self.pipes[usize::from(model.links[duct].pipe)];
        pipe.used = pipe.used.wrapping_add_signed(batches);
    }

    #[inline]
    pub fn count(&self, model: &Model<'_>, duct: usize, product: usize) -> i32 {
        self.counts[duct * model.shape.products + product].into()
    }

    #[inline]
    pub fn update_end(&mut self, link: &Link) {
        let end = self.busy_before(link, link.slots.into()).map_or(0, |last| last as u16 + 1);
        let pipe = &mut self.pipes[usize::from(link.pipe)];
        pipe.end = end.max(pipe.first);
    }

    #[inline]
    pub fn busy(&self, pipe: usize, index: usize) -> u64 {
        self.busy[pipe * self.blocks + index]
    }

    #[inline]
    pub fn open(&self, link: &Link, index: usize) -> u64 {
        self.open[usize::from(link.pipe) * self.blocks + index]
    }

    /// Word `index` of the open slots that are idle.
    #[inline]
    pub fn idle(&self, link: &Link, index: usize) -> u64 {
        self.open(link, index) & !self.busy(link.pipe.into(), index)
    }

    #[inline]
    pub fn is_open(&self, link: &Link, slot: usize) -> bool {
        slot < link.slots.into() && self.open(link, slot / 64) >> (slot % 64) & 1 == 1
    }

    /// Word `index` of the open slots that hold `load`.
    #[inline]
    pub fn holding(&self, model: &Model<'_>, link: &Link, load: Load, index: usize) -> u64 {
        let pipe = usize::from(link.pipe);
        let pumping = join(self.x[model.shape.first_pair(load.duct(link), load.product()) + index]);
        self.open(link, index) & if load.is_idle() { !self.busy(pipe, index) } else { pumping }
    }

    #[inline]
    pub fn not_holding(&self, model: &Model<'_>, link: &Link, load: Load, index: usize) -> u64 {
        self.open(link, index) & !self.holding(model, link, load, index)
    }

    /// The last batch before a slot, kept or not.
    #[inline]
    pub fn busy_before(&self, link: &Link, slot: usize) -> Option<usize> {
        bits::last_one(|index| self.busy(link.pipe.into(), index), slot)
    }

    #[inline]
    pub fn busy_after(&self, link: &Link, slot: usize) -> Option<usize> {
        bits::next_one(|index| self.busy(link.pipe.into(), index), slot + 1, link.slots.into())
    }

    /// The product in the pipe as a slot starts, or `NONE`.
    #[inline]
    pub fn standing(&self, link: &Link, slot: usize) -> usize {
        let previous = self.busy_before(link, slot);
        previous.map_or(link.contains.into(), |slot| self.at(link, slot).product())
    }
}
