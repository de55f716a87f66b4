//! The effects of a move that is not yet accepted.
//!
//! Most moves are rejected, so their ramps are only collected here, row by row; the ledger's rows
//! are written when one is accepted.

use bytemuck::{Pod, Zeroable};

use super::list::List;
use super::slots::Load;
use crate::arena::Arena;
use crate::lanes::{Ramp, Span};
use crate::model::Sizes;

/// The most ramps that a move adds to one row, after neighbours have merged.
const MAX_RAMPS: usize = 13;

/// A move that cannot be made, or that outgrew the draft.
pub(super) type Attempt = Option<()>;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct RowChange {
    /// What the ramps add to the weighted shortage, once probed.
    pub growth: i64,
    pub row: u16,
    count: u16,
    span: Span,
    /// Where the ramps leave the row in the end.
    net: i32,
    padding: u32,
    ramps: [Ramp; MAX_RAMPS],
}

impl RowChange {
    #[inline]
    pub fn ramps(&self) -> &[Ramp] {
        &self.ramps[..self.count.into()]
    }

    #[inline]
    pub fn span(&self, horizon: usize) -> Span {
        Span { end: if self.net == 0 { self.span.end } else { horizon as u16 + 1 }, ..self.span }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Edit {
    pub pipe: u16,
    pub slot: u16,
    pub old: Load,
    pub padding: u8,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct CellChange {
    pub node: u16,
    pub product: u16,
    pub old_balance: i32,
}

pub(super) struct Draft<'w> {
    pub cost: i64,
    /// The change in forbidden contacts.
    pub faults: i64,
    /// Slots that are already written.
    pub edits: List<'w, Edit>,
    /// Slots that are still to be exchanged: a pipe and two of its slots.
    pub swaps: List<'w, [u16; 3]>,
    pub rows: List<'w, RowChange>,
    pub cells: List<'w, CellChange>,
    /// Each row's and each cell's place in its list. Stale entries are told by looking there.
    row_places: &'w mut [u16],
    cell_places: &'w mut [u16],
}

impl<'w> Draft<'w> {
    pub fn carve(sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        // Room for a route through every node, and for some reordering along it.
        Self {
            cost: 0,
            faults: 0,
            rows: List::carve((16 + 3 * sizes.nodes).min(sizes.rows), arena),
            cells: List::carve((16 + 2 * sizes.nodes).min(sizes.cells()), arena),
            edits: List::carve(32 + 4 * sizes.nodes + 16 * sizes.shape.blocks, arena),
            swaps: List::carve(24, arena),
            row_places: arena.take(sizes.rows),
            cell_places: arena.take(sizes.cells()),
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        (self.cost, self.faults) = (0, 0);
        self.edits.clear();
        self.swaps.clear();
        self.rows.clear();
        self.cells.clear();
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.edits.is_empty() & self.swaps.is_empty()
    }

    /// A row's change, widened to cover the hours of two ramps.
    #[inline]
    fn change(&mut self, row: u16, [a, b]: [Ramp; 2]) -> Option<&mut RowChange> {
        let first = (a.before.min(b.before) + 1) as u16;
        let end = (a.before.max(b.before) + 1 + a.width) as u16;
        let (place, len) = (&mut self.row_places[usize::from(row)], self.rows.len());
        if self.rows.get(usize::from(*place)).is_none_or(|change| change.row != row) {
            *place = len as u16;
            let change = self.rows.grow()?;
            (change.row, change.count, change.span, change.net) = (row, 0, Span { first, end }, 0);
            return Some(change);
        }
        let change = &mut self.rows[usize::from(*place)];
        change.span = Span { first: change.span.first.min(first), end: change.span.end.max(end) };
        Some(change)
    }

    #[inline]
    pub fn add_ramp(&mut self, row: u16, ramp: Ramp) -> Attempt {
        let change = self.change(row, [ramp; 2])?;
        change.net += ramp.step * i32::from(ramp.width);
        match change.ramps.get_mut(usize::from(change.count).wrapping_sub(1)) {
            Some(last) if *last == ramp.negated() => change.count -= 1,
            Some(last) if last.step == ramp.step && adjoin(*last, ramp) => {
                (last.before, last.width) = (last.before.min(ramp.before), last.width + ramp.width);
            }
            _ => {
                *change.ramps.get_mut(usize::from(change.count))? = ramp;
                change.count += 1;
            }
        }
        Some(())
    }

    /// Adds the two ramps of a batch that changes slots.
    #[inline]
    pub fn add_shift(&mut self, row: u16, ramps: [Ramp; 2]) -> Attempt {
        let change = self.change(row, ramps)?;
        *change.ramps.get_mut(change.count.into()..)?.first_chunk_mut()? = ramps;
        change.count += 2;
        Some(())
    }

    /// Notes a cell's balance before its first change.
    #[inline]
    pub fn note_cell(&mut self, cell: usize, change: CellChange) -> Attempt {
        let place = &mut self.cell_places[cell];
        let noted = self.cells.get(usize::from(*place));
        if noted.is_some_and(|noted| (noted.node, noted.product) == (change.node, change.product)) {
            return Some(());
        }
        *place = self.cells.len() as u16;
        self.cells.push(change)
    }
}

#[inline]
fn adjoin(a: Ramp, b: Ramp) -> bool {
    (a.before + a.width == b.before) | (b.before + b.width == a.before)
}
