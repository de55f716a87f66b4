//! The schedule under search: edits to it are drafted, judged, and then committed or rolled back.

use super::draft::{Attempt, CellChange, Draft, Edit};
use super::penalties::Penalties;
use super::slots::{Load, Slots};
use super::{real, tuning};
use crate::arena::Arena;
use crate::bits::Pair;
use crate::fitness::full::Full;
use crate::fitness::ledger::Ledger;
use crate::lanes::Ramp;
use crate::model::{FROM, Link, Model, NONE, Sizes, TO};
use crate::search::best::Score;

pub(super) struct Board<'w> {
    pub slots: Slots<'w>,
    pub ledger: Ledger<'w>,
    pub draft: Draft<'w>,
    pub penalties: Penalties<'w>,
    /// The committed schedule's, as a full evaluation would give it.
    pub score: Score,
    /// Whether the last commit sent volume another way, at another cost.
    pub rerouted: bool,
}

impl<'w> Board<'w> {
    pub fn carve(sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        Self {
            ledger: Ledger::carve(sizes, arena),
            penalties: Penalties::carve(sizes, arena),
            slots: Slots::carve(sizes, arena),
            draft: Draft::carve(sizes, arena),
            score: Score::WORST,
            rerouted: false,
        }
    }

    pub fn load(&mut self, model: &Model<'_>, full: &mut Full<'_>, x: &[Pair], kept_until: u16) {
        self.slots.load(model, x, kept_until);
        self.recount(model, full);
    }

    /// Derives everything else from the slots.
    pub fn recount(&mut self, model: &Model<'_>, full: &mut Full<'_>) {
        let fitness = full.evaluate(model, self.slots.x).unwrap_or_default();
        self.score = fitness.into();
        self.ledger.load(model, full, self.slots.x);
        self.penalties.recount(model, &self.ledger, fitness.interface);
        self.draft.clear();
    }

    /// Drafts a new load for an open slot. `link` is the pipe's, here and below.
    pub fn set(&mut self, model: &Model<'_>, link: &Link, slot: usize, new: Load) -> Attempt {
        let old = self.slots.at(link, slot);
        if old == new {
            return Some(());
        }
        self.draft.edits.push(Edit { pipe: link.pipe, slot: slot as u16, old, padding: 0 })?;
        self.slots.write(model, link, slot, new);
        self.retally(model, link, old, new);
        let standing = if model.batches_touch() { self.slots.standing(link, slot) } else { 0 };
        for (load, sign) in [(old, -1), (new, 1)] {
            if !load.is_idle() {
                let duct = &model.links[load.duct(link)];
                self.draft.cost += i64::from(sign) * model.slot_cost(duct, slot) as i64;
                self.move_stock(model, duct, FROM, slot, load.product(), sign)?;
                let delivered = if model.is_linefill() { standing } else { load.product() };
                self.move_stock(model, duct, TO, slot, delivered, sign)?;
            }
        }
        if model.batches_touch() {
            self.update_neighbours(model, link, slot, standing, [old, new])?;
        }
        Some(())
    }

    #[inline]
    fn retally(&mut self, model: &Model<'_>, link: &Link, old: Load, new: Load) {
        self.slots.tally(model, old.duct(link), old.product(), -i16::from(!old.is_idle()));
        self.slots.tally(model, new.duct(link), new.product(), i16::from(!new.is_idle()));
    }

    /// Drafts the contacts on both sides of a changed slot, and what the next batch pushes out.
    fn update_neighbours(
        &mut self,
        model: &Model<'_>,
        link: &Link,
        slot: usize,
        standing: usize,
        loads: [Load; 2],
    ) -> Attempt {
        let left = loads.map(|load| if load.is_idle() { standing } else { load.product() });
        let next = self.slots.busy_after(link, slot).map(|slot| (slot, self.slots.at(link, slot)));
        for ((load, left), sign) in loads.into_iter().zip(left).zip([-1, 1]) {
            if !load.is_idle() {
                self.add_contact(model, standing, left, sign);
            }
            if let Some((_, next)) = next {
                self.add_contact(model, left, next.product(), sign);
            }
        }
        if let Some((slot, next)) = next.filter(|_| model.is_linefill() && left[0] != left[1]) {
            let duct = &model.links[next.duct(link)];
            self.move_stock(model, duct, TO, slot, left[0], -1)?;
            self.move_stock(model, duct, TO, slot, left[1], 1)?;
        }
        Some(())
    }

    #[inline]
    fn add_contact(&mut self, model: &Model<'_>, before: usize, after: usize, sign: i64) {
        let (cost, faults) = model.contact(before, after);
        self.draft.cost += sign * cost as i64;
        self.draft.faults += sign * faults as i64;
    }

    /// Drafts the exchange of two open slots' loads. The draft must not edit those slots again.
    #[inline]
    pub fn swap(&mut self, model: &Model<'_>, link: &Link, a: usize, b: usize) -> Attempt {
        let (at_a, at_b) = (self.slots.at(link, a), self.slots.at(link, b));
        if at_a == at_b {
            return Some(());
        }
        if model.batches_touch() {
            self.set(model, link, a, at_b)?;
            return self.set(model, link, b, at_a);
        }
        // Counts and balances stay as they are, and the slots are written only on commit.
        self.draft.swaps.push([link.pipe, a as u16, b as u16])?;
        let one_duct = !at_a.is_idle() & !at_b.is_idle() & (at_a.duct(link) == at_b.duct(link));
        for (load, other, from, to) in [(at_a, at_b, a, b), (at_b, at_a, b, a)] {
            if load.is_idle() {
                continue;
            }
            let duct = &model.links[load.duct(link)];
            self.draft.cost +=
                model.slot_cost(duct, to) as i64 - model.slot_cost(duct, from) as i64;
            for end in [FROM, TO] {
                let cell = &model.cells[model.cell(duct.ends[end], load.product())];
                let ramps = [duct.ramp(end, from, -1), duct.ramp(end, to, 1)];
                if cell.floor != NONE {
                    self.draft.add_shift(cell.floor, ramps)?;
                }
                if cell.ceilings == [NONE; 2] {
                    continue;
                }
                // Two stocked products that trade places leave their node's total as it was.
                let offset = one_duct
                    && model.cells[model.cell(duct.ends[end], other.product())].stocked == 1;
                for row in [cell.ceilings[0], if offset { NONE } else { cell.ceilings[1] }] {
                    if row != NONE {
                        self.draft.add_shift(row, ramps.map(Ramp::negated))?;
                    }
                }
            }
        }
        Some(())
    }

    #[inline]
    fn move_stock(
        &mut self,
        model: &Model<'_>,
        duct: &Link,
        end: usize,
        slot: usize,
        product: usize,
        sign: i32,
    ) -> Attempt {
        let ramp = duct.ramp(end, slot, sign);
        self.shift_balance(model, duct.ends[end], product, ramp.step * i32::from(ramp.width))?;
        self.add_ramps(model, model.cell(duct.ends[end], product), ramp)
    }

    #[inline]
    pub fn shift_balance(
        &mut self,
        model: &Model<'_>,
        node: u16,
        product: usize,
        volume: i32,
    ) -> Attempt {
        let cell = model.cell(node, product);
        if model.cells[cell].stocked == 1 {
            let old_balance = self.ledger.balance[cell];
            self.draft
                .note_cell(cell, CellChange { node, product: product as u16, old_balance })?;
            self.ledger.balance[cell] += volume;
        }
        Some(())
    }

    #[inline]
    fn add_ramps(&mut self, model: &Model<'_>, cell: usize, ramp: Ramp) -> Attempt {
        let cell = &model.cells[cell];
        if cell.floor != NONE {
            self.draft.add_ramp(cell.floor, ramp)?;
        }
        if cell.ceilings != [NONE; 2] {
            for row in cell.ceilings.into_iter().filter(|&row| row != NONE) {
                self.draft.add_ramp(row, ramp.negated())?;
            }
        }
        Some(())
    }

    /// Each cell that the draft changes, and how much it adds to its deficit at the horizon.
    #[inline]
    pub fn deficit_growths(&self, model: &Model<'_>) -> impl Iterator<Item = (usize, i32)> {
        self.draft.cells.iter().map(|change| {
            let cell = model.cell(change.node, change.product.into());
            (cell, change.old_balance.min(0) - self.ledger.balance[cell].min(0))
        })
    }

    /// The penalties of the stocks that the draft changes: the most that it could save.
    pub fn penalties_at_stake(&self, model: &Model<'_>) -> f32 {
        let (mut charge, mut deficits) = (0, 0.0);
        for change in self.draft.cells.iter() {
            let index = model.cell(change.node, change.product.into());
            let cell = &model.cells[index];
            let rows = cell.ceilings.into_iter().chain([cell.floor]).filter(|&row| row != NONE);
            charge += rows.map(|row| self.penalties.charge(row)).sum::<i64>();
            deficits += self.penalties.of_deficit(index, -change.old_balance.min(0));
        }
        tuning::PENALTY_HOPE * self.penalties.of_charge(charge)
            + deficits
            + self.penalties.of_faults(self.penalties.faults)
    }

    /// Commits the draft if it raises cost and penalties by at most `allowance`, and says whether.
    #[inline]
    pub fn commit_within(&mut self, model: &Model<'_>, allowance: f32) -> bool {
        let penalties = &self.penalties;
        let mut left = allowance - real(self.draft.cost) - penalties.of_faults(self.draft.faults);
        for (cell, growth) in self.deficit_growths(model) {
            left -= penalties.of_deficit(cell, growth);
        }
        // Credit all that the rows could gain, then take it back row by row: most moves fail early.
        let mut growth =
            -self.draft.rows.iter().map(|change| penalties.charge(change.row)).sum::<i64>();
        for change in self.draft.rows.iter_mut() {
            if penalties.of_charge(growth) > left {
                return false;
            }
            change.growth = penalties.probe(model, &self.ledger, change);
            growth += change.growth + penalties.charge(change.row);
        }
        let accepted = penalties.of_charge(growth) <= left;
        if accepted {
            self.commit(model);
        }
        accepted
    }

    fn commit(&mut self, model: &Model<'_>) {
        let (mut penalty, mut deficit) = (self.draft.faults, 0);
        for (cell, growth) in self.deficit_growths(model) {
            deficit += i64::from(growth);
            penalty += if model.cells[cell].floor == NONE { growth.into() } else { 0 };
        }
        for change in self.draft.rows.iter() {
            let span = change.span(model.horizon);
            penalty += self.ledger.apply(model, change.row.into(), span, change.ramps());
            self.penalties.grow_row(change.row, change.growth);
        }
        self.penalties.deficit += deficit;
        self.rerouted = self.draft.edits.len() > 2 && self.draft.cost != 0;
        self.penalties.faults += self.draft.faults;
        self.score.penalty = self.score.penalty.wrapping_add_signed(penalty);
        self.score.cost = self.score.cost.wrapping_add_signed(self.draft.cost);
        for &[pipe, a, b] in self.draft.swaps.iter() {
            let link = &model.links[usize::from(pipe)];
            let at_b = self.slots.write(model, link, b.into(), self.slots.at(link, a.into()));
            self.slots.write(model, link, a.into(), at_b);
            self.slots.update_end(link);
        }
        for edit in self.draft.edits.iter() {
            self.slots.update_end(&model.links[usize::from(edit.pipe)]);
        }
        self.draft.clear();
    }

    #[inline]
    pub fn roll_back(&mut self, model: &Model<'_>) {
        while let Some(edit) = self.draft.edits.pop() {
            let link = &model.links[usize::from(edit.pipe)];
            let new = self.slots.write(model, link, edit.slot.into(), edit.old);
            self.retally(model, link, new, edit.old);
        }
        for change in self.draft.cells.iter() {
            self.ledger.balance[model.cell(change.node, change.product.into())] =
                change.old_balance;
        }
        self.draft.clear();
    }
}
