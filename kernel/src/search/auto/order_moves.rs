//! The moves that change when a pipe pumps its batches.

use super::draft::Attempt;
use super::moves::Mover;
use super::slots::Load;
use super::tuning;
use crate::bits::{last_one, next_one};
use crate::lanes::HOURS;
use crate::model::{Link, Port, Row, TO};

/// How often a random choice that leads nowhere is drawn again.
const DRAWS: usize = 4;

impl<'m> Mover<'m, '_> {
    /// A random pipe and one of its open slots, no later than its last batch.
    #[inline]
    fn random_slot(&mut self) -> Option<(&'m Link, usize)> {
        (0..DRAWS).find_map(|_| {
            let duct = self.random.below(self.model.links.len());
            let link = self.pipe_of(duct);
            let pipe = &self.board.slots.pipes[usize::from(link.pipe)];
            let slot = usize::from(pipe.first) + self.random.below((pipe.end - pipe.first).into());
            (pipe.used > 0 && self.board.slots.is_open(link, slot)).then_some((link, slot))
        })
    }

    /// A number of slots, mostly small; 0 unless it `happens`.
    #[inline]
    fn distance(&mut self, link: &Link, happens: f32) -> usize {
        let hours = (self.random.exponential() * tuning::DISTANCE_HOURS) as u16;
        usize::from(hours / link.hours) * usize::from(self.random.chance(happens))
    }

    /// Moves a batch into an earlier gap.
    pub fn compact(&mut self) -> Attempt {
        let (link, start) = self.random_slot()?;
        let (slots, end) = (&self.board.slots, self.end_of(link));
        let idle = |index: usize| slots.idle(link, index);
        let gap = next_one(idle, start, end).or_else(|| last_one(idle, start))?;
        let skip = self.random.below(tuning::COMPACT_REACH as usize);
        let nearby = slots
            .busy_after(link, gap + skip)
            .filter(|_| !self.random.chance(tuning::COMPACT_LAST));
        let batch = nearby.unwrap_or(end - 1);
        slots.is_open(link, batch).then_some(())?;
        self.exchange(link, gap, batch)
    }

    /// Exchanges a random slot with one nearby that differs.
    pub fn shuffle(&mut self) -> Attempt {
        let (link, slot) = self.random_slot()?;
        let distance = self.distance(link, 1.0);
        let (model, slots, end) = (self.model, &self.board.slots, self.reach(link));
        let load = slots.at(link, slot);
        let other = |index: usize| slots.not_holding(model, link, load, index);
        let partner = if self.random.coin() {
            next_one(other, slot + distance, end).or_else(|| last_one(other, end))
        } else {
            last_one(other, slot.saturating_sub(distance)).or_else(|| next_one(other, 0, end))
        }?;
        self.exchange(link, slot.min(partner), slot.max(partner))
    }

    /// The slots worth moving a batch to: those up to the first after the last batch.
    #[inline]
    fn reach(&self, link: &Link) -> usize {
        (self.end_of(link) + 1).min(link.slots.into())
    }

    /// Picks an hour at which a row is short, and moves a batch across it, or adds or drops one.
    pub fn mend(&mut self, allowance: f32) -> Attempt {
        let model = self.model;
        let (row, hour) = self.random_shortage()?;
        let (port, product) = self.random_port(row)?;
        let (duct, end) = (usize::from(port.duct), usize::from(port.end) & 1);
        let (link, load) = (self.pipe_of(duct), Load::new(&model.links[duct], duct, product));
        let edge = self.slots_moved_by(link, end, hour);
        let wants_more = (end == TO) == (row.kind == Row::FLOOR);
        let back = self.distance(link, tuning::MEND_BACK);
        let ahead = self.distance(link, tuning::MEND_AHEAD);
        // Another product would fill a shared tank just as well.
        let idle_only =
            (row.kind == Row::CAPACITY) | !wants_more & self.random.chance(tuning::MEND_IDLE);
        let slots = &self.board.slots;
        let side = |holds: bool| {
            move |index: usize| {
                let same = slots.holding(model, link, load, index);
                let others = if idle_only {
                    slots.idle(link, index)
                } else {
                    slots.open(link, index) & !same
                };
                if holds { same } else { others }
            }
        };
        let (early, late) = (side(!wants_more), side(wants_more));
        let early = last_one(early, edge.saturating_sub(back)).or_else(|| last_one(early, edge))?;
        let late = next_one(late, edge + ahead, self.reach(link))
            .or_else(|| next_one(late, edge, link.slots.into()));
        if let Some(late) = late.filter(|_| !self.random.chance(tuning::MEND_BY_COUNT)) {
            return self.exchange(link, early, late);
        }
        let started = match wants_more {
            true if model.links[duct].carries >> product & 1 == 0 => return None,
            true => self.add(duct, product, 1),
            false => self.transfer(duct, product, -1),
        };
        self.complete(started, Some(early * usize::from(link.hours)), allowance)
    }

    #[inline]
    fn random_shortage(&mut self) -> Option<(&'m Row, u16)> {
        let model = self.model;
        let row = usize::from(*self.random.pick(&self.board.penalties.short_rows)?);
        let blocks = self.board.ledger.row(model, row);
        let mut block = if blocks.len() > 1 { self.random.below(blocks.len()) } else { 0 };
        for _ in 0..blocks.len() {
            if let Some(hour) = self.random.set_bit(model.ramp_isa.short_hours(&blocks[block])) {
                return Some((&model.rows[row], (block * HOURS + hour) as u16));
            }
            block = if block + 1 < blocks.len() { block + 1 } else { 0 };
        }
        None
    }

    /// A duct at a row's node and one of the row's products: preferably one that the duct pumps.
    #[inline]
    fn random_port(&mut self, row: &Row) -> Option<(&'m Port, usize)> {
        let (model, mut draws) = (self.model, 0);
        loop {
            let port = self.random.pick(model.ports(row.node))?;
            let product = self.random.set_bit(row.products.into())?;
            if draws == DRAWS || self.board.slots.count(model, port.duct.into(), product) > 0 {
                return Some((port, product));
            }
            draws += 1;
        }
    }

    /// The number of slots whose own product has begun to move at one end of a pipe by an hour.
    #[inline]
    fn slots_moved_by(&self, link: &Link, end: usize, hour: u16) -> usize {
        let begun =
            ((hour + link.hours).saturating_sub(link.lag[end]) / link.hours).min(link.slots).into();
        if self.model.is_linefill() && end == TO {
            return self.board.slots.busy_before(link, begun).unwrap_or(0);
        }
        begun
    }
}
