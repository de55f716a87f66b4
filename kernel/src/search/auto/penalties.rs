//! What the committed schedule breaks, and what the search currently charges for it.
//!
//! Each hour of each row has a weight of its own, which grows while that hour is short and fades
//! afterwards. So the few hard places, such as the first hours at a depot, get dear, while the rest
//! of the schedule stays free to move.

use bytemuck::{Pod, Zeroable};

use super::draft::RowChange;
use super::list::List;
use super::{real, tuning};
use crate::arena::Arena;
use crate::bits::ones;
use crate::fitness::ledger::Ledger;
use crate::lanes::{MAX_WEIGHT, Pricing, Weights};
use crate::model::{Model, Sizes};

/// The weight of an hour that has not been short lately.
const BASE_WEIGHT: u16 = 16;
/// Weights fade once in this many lessons, which spares most passes over them.
const LESSONS_PER_FADE: u32 = 8;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct RowState {
    /// The weighted shortage. It is 0 only if the row is nowhere short.
    charge: i64,
    /// Its place in `short_rows`, while it is short.
    place: u32,
    /// 0 if all its weights are at the base.
    stressed: u32,
}

/// The cost of a unit of each kind of violation, at the base weight.
#[derive(Clone, Copy, Default)]
pub(super) struct Rates {
    pub shortage: f32,
    pub deficit: f32,
    pub fault: f32,
}

pub(super) struct Penalties<'w> {
    pub rates: Rates,
    pub short_rows: List<'w, u16>,
    /// The volume missing at the horizon. One hour of shortage would make it look too cheap.
    pub deficit: i64,
    /// The forbidden contacts.
    pub faults: i64,
    /// Shortage is charged in units of `1 << shift`, so that real volumes weigh like small ones.
    pub shift: u32,
    rows: &'w mut [RowState],
    weights: &'w mut [Weights],
    /// What each cell's deficit and any fault weigh above 1.
    deficit_stress: &'w mut [f32],
    fault_stress: f32,
    lessons: u32,
}

impl<'w> Penalties<'w> {
    pub fn carve(sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        Self {
            weights: arena.take(sizes.rows * sizes.row_blocks),
            rows: arena.take(sizes.rows),
            deficit_stress: arena.take(sizes.cells()),
            short_rows: List::carve(sizes.rows, arena),
            rates: Rates::default(),
            deficit: 0,
            faults: 0,
            shift: 0,
            fault_stress: 0.0,
            lessons: 0,
        }
    }

    pub fn start(&mut self, model: &Model<'_>) {
        let steps: u64 = model.links.iter().map(|link| link.step as u64).sum();
        self.shift = (steps / (4 * model.links.len() as u64)).checked_ilog2().unwrap_or(0);
        self.weights.fill(Weights([BASE_WEIGHT; 64]));
    }

    pub fn recount(&mut self, model: &Model<'_>, ledger: &Ledger<'_>, faults: u64) {
        (0..model.rows.len()).for_each(|row| self.recharge(model, ledger, row));
        self.deficit = ledger.balance.iter().map(|&slack| i64::from(-slack.min(0))).sum();
        self.faults = faults as i64;
    }

    #[inline]
    fn pricing(&self, model: &Model<'_>, row: usize) -> Pricing<'_> {
        Pricing {
            weights: &self.weights[row * model.row_blocks..][..model.row_blocks],
            shift: self.shift,
        }
    }

    /// How much a drafted change would add to its row's weighted shortage.
    #[inline]
    pub fn probe(&self, model: &Model<'_>, ledger: &Ledger<'_>, change: &RowChange) -> i64 {
        let row = usize::from(change.row);
        let span = change.span(model.horizon);
        model.ramp_isa.probe(ledger.row(model, row), self.pricing(model, row), span, change.ramps())
    }

    fn recharge(&mut self, model: &Model<'_>, ledger: &Ledger<'_>, row: usize) {
        let charge = model.ramp_isa.charge(ledger.row(model, row), self.pricing(model, row));
        self.grow_row(row as u16, charge - self.rows[row].charge);
    }

    #[inline]
    pub fn grow_row(&mut self, row: u16, growth: i64) {
        let state = &mut self.rows[usize::from(row)];
        let was_short = state.charge != 0;
        state.charge += growth;
        if was_short == (state.charge != 0) {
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

    #[inline]
    pub fn charge(&self, row: u16) -> i64 {
        self.rows[usize::from(row)].charge
    }

    #[inline]
    pub fn of_charge(&self, charge: i64) -> f32 {
        real(charge) * self.rates.shortage / f32::from(BASE_WEIGHT)
    }

    #[inline]
    pub fn of_deficit(&self, cell: usize, volume: i32) -> f32 {
        volume as f32 * (1.0 + self.deficit_stress[cell]) * self.rates.deficit
    }

    #[inline]
    pub fn of_faults(&self, faults: i64) -> f32 {
        real(faults) * (1.0 + self.fault_stress) * self.rates.fault
    }

    /// Stresses what is broken now, and lets the rest fade.
    pub fn learn(&mut self, model: &Model<'_>, ledger: &Ledger<'_>) {
        self.lessons = (self.lessons + 1) % LESSONS_PER_FADE;
        if self.lessons == 0 {
            self.fade(1.0 - tuning::STRESS_FADE);
        }
        let stress = (tuning::STRESS_GROWTH * f32::from(BASE_WEIGHT)) as u16;
        for place in 0..self.short_rows.len() {
            let row = usize::from(self.short_rows[place]);
            let weights = &mut self.weights[row * model.row_blocks..];
            for (block, weights) in ledger.row(model, row).iter().zip(weights) {
                for hour in ones(model.ramp_isa.short_hours(block)) {
                    weights.0[hour] = (weights.0[hour] + stress).min(MAX_WEIGHT);
                }
            }
            self.rows[row].stressed = 1;
            self.recharge(model, ledger, row);
        }
        if self.deficit > 0 {
            for (stress, &balance) in self.deficit_stress.iter_mut().zip(&*ledger.balance) {
                *stress += if balance < 0 { tuning::DEFICIT_GROWTH } else { 0.0 };
            }
        }
        self.fault_stress += if self.faults > 0 { tuning::FAULT_GROWTH } else { 0.0 };
    }

    /// Keeps a share of all stress. The rows that are short must be recharged afterwards.
    fn fade(&mut self, share: f32) {
        let blocks = (self.weights.len() / self.rows.len().max(1)).max(1);
        let kept = (share * 65536.0) as u16;
        for (state, weights) in self.rows.iter_mut().zip(self.weights.chunks_mut(blocks)) {
            if state.stressed != 0 {
                let mut left = 0;
                for weight in bytemuck::cast_slice_mut::<_, u16>(weights) {
                    let stress =
                        ((u32::from(*weight - BASE_WEIGHT) * u32::from(kept)) >> 16) as u16;
                    *weight = BASE_WEIGHT + stress;
                    left |= stress;
                }
                state.stressed = left.into();
            }
        }
        // The subtraction ends the decay short of denormal numbers, which are slow.
        for stress in self.deficit_stress.iter_mut().chain([&mut self.fault_stress]) {
            *stress = (*stress * share - 1e-3).max(0.0);
        }
    }
}
