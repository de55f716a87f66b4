//! The neighbourhood: each move drafts a few edits on the board.

use super::Mover;
use super::draft::Attempt;
use super::routing::cell_parts;
use super::slots::Load;
use super::tuning;
use crate::bits;
use crate::lanes::HOURS;
use crate::model::{FROM, Link, NONE, Row, TO};

/// The ducts at a node that are asked to follow a change.
const FOLLOW_TRIES: usize = 8;

impl<'m> Mover<'m, '_> {
    /// Drafts a random move and says whether to accept it.
    pub fn propose(&mut self, heat: f32, count_heat: f32) -> bool {
        let luck = self.random.exponential();
        let mut draw = self.random.fraction();
        let mut is = |share: f32| {
            draw -= share;
            draw < 0.0
        };
        let penalties = &self.board.penalties;
        let (allowance, attempt) = if is(tuning::REROUTE) {
            (count_heat * luck, self.reroute(count_heat * luck))
        } else if is(tuning::OVERWRITE) {
            {
                let a = (heat + count_heat * tuning::OVERWRITE_HEAT) * luck;
                (a, self.overwrite(a))
            }
        } else if is(tuning::COMPACT) {
            (heat * luck, self.compact())
        } else if is(tuning::SUPPLY) && penalties.deficit > 0 {
            (heat * luck, self.supply_deficit())
        } else if is(tuning::MEND) && !penalties.short_rows.is_empty() {
            {
                let a = heat * tuning::MEND_HEAT * luck;
                let b = a + count_heat * tuning::MEND_COUNT_HEAT * luck;
                let r = self.mend(b);
                (if self.board.draft.cells.is_empty() { a } else { b }, r)
            }
        } else {
            (heat * tuning::SHUFFLE_HEAT * luck, self.shuffle())
        };
        attempt.is_some()
            && !self.board.draft.is_empty()
            && self.board.commit_within(self.model, allowance)
    }

    fn random_pipe(&mut self) -> &'m Link {
        let links = &*self.model.links;
        &links[usize::from(links[self.random.below(links.len())].pipe)]
    }

    /// A random pipe with a slot, no later than its last batch, that the search may change.
    fn random_slot(&mut self) -> Option<(&'m Link, usize)> {
        for _ in 0..3 {
            let link = self.random_pipe();
            let pipe = &self.board.slots.pipes[usize::from(link.pipe)];
            if pipe.used > 0 {
                let slot =
                    usize::from(pipe.first) + self.random.below((pipe.end - pipe.first).into());
                return self.board.slots.is_open(link, slot).then_some((link, slot));
            }
        }
        None
    }

    fn batch_count(&mut self) -> i32 {
        let draw = self.random.fraction();
        1 + i32::from(draw < tuning::TWO_BATCHES) + i32::from(draw < tuning::THREE_BATCHES)
    }

    /// Starts a change of counts at a random duct, and returns its product.
    pub fn perturb_counts(&mut self) -> Option<usize> {
        let model = self.model;
        let duct = self.random.below(model.links.len());
        let carries = u64::from(model.links[duct].carries);
        let product = self.random.set_bit(carries)?;
        let (batches, held) = (self.batch_count(), self.board.slots.count(model, duct, product));
        if held == 0 || self.random.chance(tuning::START_BY_ADDING) {
            self.add(duct, product, batches)?;
        } else {
            let batches = batches.min(held);
            self.transfer(duct, product, -batches)?;
            if self.random.chance(tuning::REPLACE_PRODUCT) {
                let other = self.random.set_bit(carries & !(1 << product))?;
                self.transfer(duct, other, batches)?;
            }
        }
        Some(product)
    }

    /// Sends some of a product another way.
    fn reroute(&mut self, allowance: f32) -> Attempt {
        let product = self.perturb_counts();
        let near = self.random.chance(tuning::REROUTE_MIDWAY).then(|| {
            let duct = self.routing.transfers.first().map_or(0, |transfer| transfer.duct);
            let link = &self.model.links[usize::from(duct)];
            let end = self.board.slots.pipes[usize::from(link.pipe)].end;
            self.random.below((end * link.hours).into())
        });
        self.finish(product, near, allowance)
    }

    /// Rebalances the change in hand and, unless it is plainly too dear, gives it slots.
    fn finish(&mut self, product: Option<usize>, near: Option<usize>, allowance: f32) -> Attempt {
        let trim = self.random.chance(1.0 - tuning::KEEP_SPARE);
        let promising = product.is_some_and(|product| {
            self.rebalance(trim).is_some() && {
                let excess = self.routing.estimate + super::real(self.board.draft.cost) - allowance;
                excess <= 0.0
                    || excess
                        <= self.hope
                            + tuning::PENALTY_HOPE
                                * self.board.penalties.of_product(self.model, product)
            }
        });
        self.withdraw();
        let placed = if promising { self.place(near) } else { None };
        self.routing.transfers.clear();
        placed
    }

    /// Puts any load in a slot. This alone reaches every schedule.
    fn overwrite(&mut self, allowance: f32) -> Attempt {
        let model = self.model;
        let duct = self.random.below(model.links.len());
        let link = &model.links[usize::from(model.links[duct].pipe)];
        let end = usize::from(self.board.slots.pipes[usize::from(link.pipe)].end);
        let slot = match self.random.below(8) {
            0 => self.random.below(link.slots.into()),
            1..=3 => (end + 1).saturating_sub(1 + self.random.below(2)),
            _ => self.random.below(end + 1),
        };
        self.board.slots.is_open(link, slot).then_some(())?;
        let mut products = model.links[duct].carries;
        if self.random.chance(tuning::OVERWRITE_IN_STOCK) {
            products = self.in_stock(&model.links[duct], slot);
        }
        let product = self.random.set_bit(products.into())?;
        let old = self.board.slots.at(link, slot);
        let empties = !old.is_idle() && self.random.chance(tuning::OVERWRITE_IDLE);
        let load = if empties { Load::IDLE } else { Load::new(&model.links[duct], duct, product) };
        (load != old).then_some(())?;
        self.board.set(model, link, slot, load)?;
        if self.random.chance(tuning::SKIP_REBALANCE) {
            return Some(());
        }
        let near = self.random.coin().then_some(slot * usize::from(link.hours));
        self.finish(Some(product), near, allowance)
    }

    /// The products of which a duct could take a batch in a slot without running short just then.
    fn in_stock(&self, duct: &Link, slot: usize) -> u32 {
        let (model, hour) =
            (self.model, slot * usize::from(duct.hours) + usize::from(duct.lag[FROM]));
        bits::ones(duct.carries.into()).fold(0, |products, product| {
            let floor = model.cells[model.cell(duct.ends[FROM], product)].floor;
            let enough =
                floor == NONE || self.board.ledger.slack(model, floor.into(), hour) >= duct.step;
            products | u32::from(enough) << product
        })
    }

    /// Brings some of what a node lacks at the horizon.
    fn supply_deficit(&mut self) -> Attempt {
        let balance = &*self.board.ledger.balance;
        let start = self.random.below(balance.len());
        let cell = (start..balance.len()).chain(0..start).find(|&cell| balance[cell] < 0)?;
        let (node, product) = cell_parts(self.model, cell);
        let started = self.cover(node, product, 1).map(|()| product);
        self.finish(started, None, f32::MAX)
    }

    /// Moves a batch into an earlier gap.
    fn compact(&mut self) -> Attempt {
        let (model, (link, start)) = (self.model, self.random_slot()?);
        let slots = &self.board.slots;
        let end = usize::from(slots.pipes[usize::from(link.pipe)].end);
        let idle = |index: usize| slots.holding(model, link, Load::IDLE, index);
        let gap = bits::next_one(idle, start, end).or_else(|| bits::last_one(idle, start))?;
        let batch = if self.random.chance(tuning::COMPACT_LAST) {
            end - 1
        } else {
            slots
                .busy_after(link, gap + self.random.below(tuning::COMPACT_REACH as usize))
                .unwrap_or(end - 1)
        };
        slots.is_open(link, batch).then_some(())?;
        self.exchange(link, gap, batch)
    }

    /// Exchanges a random slot with one nearby that differs.
    fn shuffle(&mut self) -> Attempt {
        let (model, (link, slot)) = (self.model, self.random_slot()?);
        let distance = self.distance(link);
        let slots = &self.board.slots;
        let load = slots.at(link, slot);
        let end = usize::from(slots.pipes[usize::from(link.pipe)].end + 1).min(link.slots.into());
        let other = |index: usize| {
            slots.open(link.pipe.into(), index) & !slots.holding(model, link, load, index)
        };
        let partner = if self.random.coin() {
            bits::next_one(other, slot + distance, end).or_else(|| bits::last_one(other, end))
        } else {
            bits::last_one(other, slot.saturating_sub(distance))
                .or_else(|| bits::next_one(other, 0, end))
        }?;
        self.exchange(link, slot, partner)
    }

    /// A number of slots, mostly small.
    fn distance(&mut self, link: &Link) -> usize {
        (self.random.exponential() * tuning::DISTANCE_HOURS) as usize / usize::from(link.hours)
    }

    /// Picks an hour at which a row is short, and shifts a batch across it.
    fn mend(&mut self, allowance: f32) -> Attempt {
        let model = self.model;
        let index = usize::from(*self.random.pick(&self.board.penalties.short_rows)?);
        let (row, blocks) = (&model.rows[index], self.board.ledger.row(model, index));
        let start = self.random.below(blocks.len());
        let (block, hours) = (start..blocks.len())
            .chain(0..start)
            .map(|block| (block, model.ramp_isa.short_hours(&blocks[block])))
            .find(|&(_, hours)| hours != 0)?;
        let hour = block * HOURS + self.random.set_bit(hours)?;
        let ports = model.ports(row.node);
        let (port, product) = (0..4)
            .find_map(|_| {
                let port = self.random.pick(ports)?;
                let product = self.random.set_bit(row.products.into())?;
                (self.board.slots.count(model, port.duct.into(), product) > 0)
                    .then_some((port, product))
            })
            .or_else(|| {
                Some((self.random.pick(ports)?, self.random.set_bit(row.products.into())?))
            })?;
        let (duct, end) = (usize::from(port.duct), usize::from(port.end) & 1);
        let link = &model.links[usize::from(model.links[duct].pipe)];
        let load = Load::new(&model.links[duct], duct, product);
        // The slots below `edge` have moved volume by that hour.
        let mut edge = ((hour + usize::from(link.hours)).saturating_sub(link.lag[end].into())
            / usize::from(link.hours))
        .min(link.slots.into());
        if model.is_linefill() && end == TO {
            edge = self.board.slots.busy_before(link, edge).unwrap_or(0);
        }
        let wants_more = (end == TO) == (row.kind == Row::FLOOR);
        let far = tuning::MEND_BACK;
        let back = if self.random.chance(far) { self.distance(link) } else { 0 };
        let ahead = if self.random.chance(tuning::MEND_AHEAD) { self.distance(link) } else { 0 };
        let slots = &self.board.slots;
        let same = |index: usize| slots.holding(model, link, load, index);
        let idle_only =
            row.kind == Row::CAPACITY || !wants_more && self.random.chance(tuning::MEND_IDLE);
        let other = |index: usize| {
            if idle_only {
                slots.holding(model, link, Load::IDLE, index)
            } else {
                slots.open(link.pipe.into(), index) & !same(index)
            }
        };
        let early = |index: usize| if wants_more { other(index) } else { same(index) };
        let late = |index: usize| if wants_more { same(index) } else { other(index) };
        let limit = usize::from(slots.pipes[usize::from(link.pipe)].end + 1).min(link.slots.into());
        let early = bits::last_one(early, edge.saturating_sub(back))
            .or_else(|| bits::last_one(early, edge));
        let late = bits::next_one(late, edge + ahead, limit)
            .or_else(|| bits::next_one(late, edge, link.slots.into()));
        match (early, late) {
            (Some(early), Some(late)) if !self.random.chance(tuning::MEND_BY_COUNT) => {
                self.exchange(link, early, late)
            }
            (Some(early), _) => {
                (model.links[duct].carries >> product & 1 == 1
                    && self.random.chance(tuning::MEND_COUNT_TRY))
                .then_some(())?;
                let started = if wants_more {
                    self.add(duct, product, 1)
                } else {
                    self.transfer(duct, product, -1)
                };
                self.finish(
                    started.map(|()| product),
                    Some(early * usize::from(link.hours)),
                    allowance,
                )
            }
            _ => None,
        }
    }

    /// Exchanges two slots, or moves one's load to the other and shifts those between. Neighbouring
    /// pipes may follow suit, since with no stock to spare one pipe cannot change alone.
    fn exchange(&mut self, link: &Link, a: usize, b: usize) -> Attempt {
        let model = self.model;
        let (early, late) = (a.min(b), a.max(b));
        let rotate = if model.batches_touch() { tuning::ROTATE_TOUCHING } else { tuning::ROTATE };
        if late - early > 1 && self.random.chance(rotate) {
            self.rotate(link, early, late)?;
        } else {
            let loads = [early, late].map(|slot| self.board.slots.at(link, slot));
            let extra =
                if self.random.chance(tuning::SWAP_RUN) { 1 + self.random.below(2) } else { 0 };
            let length = self.swap_runs(link, [early, late], 1 + extra)?;
            let lead = loads[usize::from(loads[0].is_idle())].duct(link);
            let products =
                loads.map(|load| if load.is_idle() { NONE } else { load.product() as u16 });
            for end in [FROM, TO] {
                if self.random.chance(tuning::FOLLOW) {
                    let starts = [early, late].map(|slot| slot as u16 * link.hours);
                    self.follow(
                        &model.links[lead],
                        end,
                        products,
                        starts,
                        length as u16 * link.hours,
                    )?;
                }
            }
        }
        if model.is_linefill() && self.board.deficit_growths(model).any(|(_, growth)| growth > 0) {
            self.random.chance(tuning::REBALANCE_LINEFILL).then_some(())?;
            return self.finish(Some(0), None, 0.0);
        }
        Some(())
    }

    /// Swaps up to `most` pairs of slots from `starts` on, and returns how many.
    fn swap_runs(&mut self, link: &Link, [early, late]: [usize; 2], most: usize) -> Option<usize> {
        let mut length = 0;
        while length < most.min(late - early)
            && self.board.slots.is_open(link, early + length)
            && self.board.slots.is_open(link, late + length)
        {
            self.board.swap(self.model, link, early + length, late + length)?;
            length += 1;
        }
        Some(length)
    }

    fn rotate(&mut self, link: &Link, early: usize, late: usize) -> Attempt {
        let forward = self.random.coin();
        let (mut at, last) = if forward { (early, late) } else { (late, early) };
        let moved = self.board.slots.at(link, at);
        let mut next = at;
        while at != last {
            next = if forward { next + 1 } else { next - 1 };
            if self.board.slots.is_open(link, next) {
                self.board.set(self.model, link, at, self.board.slots.at(link, next))?;
                at = next;
            }
        }
        self.board.set(self.model, link, last, moved)
    }

    /// `duct` used to pump `products[0]` at `hours[0]` and `products[1]` at `hours[1]`, and now does
    /// the opposite. Makes another duct at that end offset it, and goes on from there.
    fn follow(
        &mut self,
        mut duct: &'m Link,
        mut end: usize,
        mut products: [u16; 2],
        mut hours: [u16; 2],
        length: u16,
    ) -> Attempt {
        let model = self.model;
        for _ in 0..4 {
            let (node, lag) = (duct.ends[end], duct.lag[end]);
            let site = &model.sites[usize::from(node)];
            let timed = |product: u16| {
                (site.stocked & !site.untimed).unbounded_shr(product.into()) & 1 == 1
            };
            if !timed(products[0]) & !timed(products[1]) {
                break;
            }
            let ports = model.ports(node);
            let start = self.random.below(ports.len());
            let found = (start..start + ports.len().min(FOLLOW_TRIES)).find_map(|index| {
                let port = &ports[if index < ports.len() { index } else { index - ports.len() }];
                let (next, next_end) =
                    (&model.links[usize::from(port.duct)], usize::from(port.end) & 1);
                let link = &model.links[usize::from(next.pipe)];
                // A duct that works the node the same way must do the opposite; any other, the same.
                let wanted = if next_end == end { [products[1], products[0]] } else { products };
                let slots =
                    hours.map(|hour| (hour + lag).saturating_sub(next.lag[next_end]) / link.hours);
                if (next.pipe == duct.pipe) | (slots[1] >= link.slots) {
                    return None;
                }
                let loads = slots.map(|slot| self.board.slots.at(link, slot.into()));
                let holds = |side: usize| {
                    (wanted[side] == NONE)
                        | (loads[side] == Load::new(next, port.duct.into(), wanted[side].into()))
                };
                (holds(0) & holds(1) & (loads[0] != loads[1]))
                    .then_some((next, next_end, link, slots, wanted))
            });
            let Some((next, next_end, link, slots, wanted)) = found else { break };
            if self.board.draft.swaps.iter().any(|swap| swap[0] == link.pipe) {
                break;
            }
            self.swap_runs(link, slots.map(usize::from), length.div_ceil(link.hours).into())?;
            (duct, end, products) = (next, 1 - next_end, wanted);
            hours = slots.map(|slot| slot * link.hours);
            if !self.random.chance(tuning::FOLLOW_FURTHER) {
                break;
            }
        }
        Some(())
    }
}
