//! The schedule under search: edits to it are drafted, judged, and then committed or rolled back.

use super::draft::{Attempt, CellChange, Draft, Edit};
use super::penalties::Penalties;
use super::slots::{Load, Slots};
use crate::arena::Arena;
use crate::bits::Pair;
use crate::fitness::full::Full;
use crate::fitness::ledger::Ledger;
use crate::model::{FROM, Link, Model, NONE, Sizes, TO};
use crate::search::best::Score;

pub(super) struct Board<'w> {
    pub slots: Slots<'w>,
    pub ledger: Ledger<'w>,
    pub draft: Draft<'w>,
    pub penalties: Penalties<'w>,
    /// The committed schedule's, as a full evaluation would give it.
    pub score: Score,
}

impl<'w> Board<'w> {
    pub fn carve(sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        Self {
            ledger: Ledger::carve(sizes, arena),
            penalties: Penalties::carve(sizes, arena),
            slots: Slots::carve(sizes, arena),
            draft: Draft::carve(sizes, arena),
            score: Score::WORST,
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
        self.draft.edits.push(Edit { pipe: link.pipe, slot: slot as u16, old, tallied: 1 })?;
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

    #[inline(always)]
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

    #[inline(always)]
    fn add_contact(&mut self, model: &Model<'_>, before: usize, after: usize, sign: i64) {
        let (cost, faults) = model.contact(before, after);
        self.draft.cost += sign * cost as i64;
        self.draft.faults += sign * faults as i64;
    }

    /// Drafts the exchange of two open slots' loads.
    #[inline(always)]
    pub fn swap(&mut self, model: &Model<'_>, link: &Link, a: usize, b: usize) -> Attempt {
        let (at_a, at_b) = (self.slots.at(link, a), self.slots.at(link, b));
        if at_a == at_b {
            return Some(());
        }
        if model.batches_touch() {
            self.set(model, link, a, at_b)?;
            return self.set(model, link, b, at_a);
        }
        // Counts and balances stay as they are, which spares most of `set`'s work.
        for (load, from, to, old) in [(at_a, a, b, at_b), (at_b, b, a, at_a)] {
            self.draft.edits.push(Edit { pipe: link.pipe, slot: to as u16, old, tallied: 0 })?;
            self.slots.write(model, link, to, load);
            if !load.is_idle() {
                let duct = &model.links[load.duct(link)];
                self.draft.cost +=
                    model.slot_cost(duct, to) as i64 - model.slot_cost(duct, from) as i64;
                for end in [FROM, TO] {
                    let cell = model.cell(duct.ends[end], load.product());
                    self.add_ramps(model, cell, duct.ramp(end, from, -1))?;
                    self.add_ramps(model, cell, duct.ramp(end, to, 1))?;
                }
            }
        }
        Some(())
    }

    #[inline(always)]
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

    #[inline(always)]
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

    #[inline(always)]
    fn add_ramps(&mut self, model: &Model<'_>, cell: usize, ramp: crate::lanes::Ramp) -> Attempt {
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

    /// How much the draft adds to the deficits at the horizon: in all cells, and in those with no row.
    #[inline(always)]
    fn deficit_growth(&self, model: &Model<'_>) -> (i64, i64) {
        let (mut all, mut untimed) = (0, 0);
        for change in self.draft.cells.iter() {
            let cell = model.cell(change.node, change.product.into());
            let growth = i64::from(change.old_balance.min(0) - self.ledger.balance[cell].min(0));
            all += growth;
            untimed += if model.cells[cell].floor == NONE { growth } else { 0 };
        }
        (all, untimed)
    }

    /// Whether the draft raises cost and weighted penalties by at most `allowance`.
    #[inline(always)]
    pub fn is_within(&self, model: &Model<'_>, allowance: f32) -> bool {
        let penalties = &self.penalties;
        // Credit all that the rows could gain, then take it back row by row: most moves fail early.
        let mut left = allowance
            - super::real(self.draft.cost)
            - penalties.of_deficit(self.deficit_growth(model).0)
            - penalties.of_faults(self.draft.faults);
        for change in self.draft.rows.iter() {
            left += penalties.of_row(change.row, 0);
        }
        for change in self.draft.rows.iter() {
            if left < 0.0 {
                return false;
            }
            let row = self.ledger.row(model, change.row.into());
            let growth = model.ramp_isa.probe(row, change.span(model.horizon), change.ramps());
            left -= penalties.of_row(change.row, growth);
        }
        left >= 0.0
    }

    pub fn commit(&mut self, model: &Model<'_>) {
        let (deficit, untimed) = self.deficit_growth(model);
        let mut penalty = untimed + self.draft.faults;
        for change in self.draft.rows.iter() {
            let growth = self.ledger.apply(
                model,
                change.row.into(),
                change.span(model.horizon),
                change.ramps(),
            );
            self.penalties.grow_row(change.row, growth);
            penalty += growth;
        }
        self.penalties.deficit += deficit;
        self.penalties.faults += self.draft.faults;
        self.score.penalty = self.score.penalty.wrapping_add_signed(penalty);
        self.score.cost = self.score.cost.wrapping_add_signed(self.draft.cost);
        for edit in self.draft.edits.iter() {
            self.slots.update_end(&model.links[usize::from(edit.pipe)]);
        }
        self.draft.clear();
    }

    #[inline(always)]
    pub fn roll_back(&mut self, model: &Model<'_>) {
        while let Some(edit) = self.draft.edits.pop() {
            let link = &model.links[usize::from(edit.pipe)];
            let new = self.slots.write(model, link, edit.slot.into(), edit.old);
            if edit.tallied == 1 {
                self.retally(model, link, new, edit.old);
            }
        }
        for change in self.draft.cells.iter() {
            self.ledger.balance[model.cell(change.node, change.product.into())] =
                change.old_balance;
        }
        self.draft.clear();
    }
}
