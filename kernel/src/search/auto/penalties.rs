//! What the committed schedule breaks, and what the search currently charges for it.

use bytemuck::{Pod, Zeroable};

use super::draft::List;
use super::real;
use super::tuning;
use crate::arena::Arena;
use crate::fitness::ledger::Ledger;
use crate::model::{Model, Sizes};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct RowPenalty {
    shortage: i64,
    /// Grows while the row stays short, and fades back to 1.
    emphasis: f32,
    /// Its place in `short_rows`, while it is short.
    place: u32,
}

/// The price of a unit of each kind of violation, before emphasis.
#[derive(Clone, Copy, Default)]
pub(super) struct Weights {
    pub shortage: f32,
    pub deficit: f32,
    pub fault: f32,
}

pub(super) struct Penalties<'w> {
    pub weights: Weights,
    pub short_rows: List<'w, u16>,
    /// The volume missing at the horizon. Few hours of shortage would make it look too cheap.
    pub deficit: i64,
    /// The forbidden contacts.
    pub faults: i64,
    rows: &'w mut [RowPenalty],
    deficit_emphasis: f32,
    fault_emphasis: f32,
}

/// Far past any cost, yet finite however it is multiplied.
const MAX_EMPHASIS: f32 = 1e6;

impl<'w> Penalties<'w> {
    pub fn carve(sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        Self {
            weights: Weights::default(),
            rows: arena.take(sizes.rows),
            short_rows: List::carve(sizes.rows, arena),
            deficit: 0,
            faults: 0,
            deficit_emphasis: 1.0,
            fault_emphasis: 1.0,
        }
    }

    pub fn recount(&mut self, model: &Model<'_>, ledger: &Ledger<'_>, faults: u64) {
        let lack =
            |slacks: &[i32]| slacks.iter().map(|&slack| i64::from(-slack.min(0))).sum::<i64>();
        self.rows.fill(RowPenalty::zeroed());
        self.short_rows.clear();
        for row in 0..model.rows.len() {
            self.grow_row(row as u16, lack(bytemuck::cast_slice(ledger.row(model, row))));
        }
        (self.deficit, self.faults) = (lack(ledger.balance), faults as i64);
        self.forget_emphasis();
    }

    #[inline(always)]
    pub fn grow_row(&mut self, row: u16, growth: i64) {
        let state = &mut self.rows[usize::from(row)];
        let was_short = state.shortage != 0;
        state.shortage += growth;
        if was_short == (state.shortage != 0) {
            return;
        }
        if was_short {
            let place = state.place;
            if let Some(last) = self.short_rows.pop().filter(|&last| last != row) {
                self.short_rows[place as usize] = last;
                self.rows[usize::from(last)].place = place;
            }
        } else {
            state.place = self.short_rows.len() as u32;
            self.short_rows.push(row);
        }
    }

    /// The charge for a row if its shortage grew by `growth`.
    #[inline(always)]
    pub fn of_row(&self, row: u16, growth: i64) -> f32 {
        let state = &self.rows[usize::from(row)];
        real(state.shortage + growth) * state.emphasis * self.weights.shortage
    }

    #[inline(always)]
    pub fn of_deficit(&self, volume: i64) -> f32 {
        real(volume) * self.deficit_emphasis * self.weights.deficit
    }

    #[inline(always)]
    pub fn of_faults(&self, faults: i64) -> f32 {
        real(faults) * self.fault_emphasis * self.weights.fault
    }

    /// The charge for all that is broken of one product, or in no product's name.
    pub fn of_product(&self, model: &Model<'_>, product: usize) -> f32 {
        let rows = self
            .short_rows
            .iter()
            .filter(|&&row| model.rows[usize::from(row)].products >> product & 1 == 1);
        rows.map(|&row| self.of_row(row, 0)).sum::<f32>()
            + self.of_deficit(self.deficit)
            + self.of_faults(self.faults)
    }

    /// Stresses what is broken now, and lets the rest fade.
    pub fn adapt(&mut self) {
        let adapt = |emphasis: &mut f32, broken: bool| {
            *emphasis = if broken {
                (*emphasis * (1.0 + tuning::EMPHASIS_GROWTH)).min(MAX_EMPHASIS)
            } else {
                1.0 + (*emphasis - 1.0) * (1.0 - tuning::EMPHASIS_FADE)
            };
        };
        for row in self.rows.iter_mut() {
            adapt(&mut row.emphasis, row.shortage != 0);
        }
        adapt(&mut self.deficit_emphasis, self.deficit != 0);
        adapt(&mut self.fault_emphasis, self.faults != 0);
    }

    pub fn forget_emphasis(&mut self) {
        self.rows.iter_mut().for_each(|row| row.emphasis = 1.0);
        (self.deficit_emphasis, self.fault_emphasis) = (1.0, 1.0);
    }
}
