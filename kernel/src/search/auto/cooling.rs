//! Steers heat and penalty rates, stage by stage and cycle by cycle.
//!
//! Everything is a multiple of a scale measured on the problem, so no unit of cost or volume is
//! better than another. Nothing depends on the budget: each cycle is a little longer than the last.

use super::board::Board;
use super::moves::Heat;
use super::penalties::Rates;
use super::scales::Scales;
use super::tuning;
use crate::random::Random;
use crate::search::best::Score;

/// Bounds that keep every rate finite, however long a run meets no valid schedule.
const MAX_FACTOR: f32 = 1e3;
const MAX_BOLDNESS: f32 = 2.0;

#[derive(Default)]
pub(super) struct Cooling {
    pub scales: Scales,
    /// The moves until the next stage.
    pub moves_left: u32,
    /// Whether the stage changed counts, and whether the cycle met a valid schedule.
    pub rerouted: bool,
    pub met_valid: bool,
    /// The share of moves that overwrite a slot, among those that do not mend.
    pub overwrite: f32,
    heat: Heat,
    /// What each stage multiplies the heat of counts by.
    decay: f32,
    /// Multiplies the heat of counts. It grows while they stand still.
    stir: f32,
    /// Multiplies the rate of shortage. It grows while the schedule is cheaper than the best but
    /// not valid, and shrinks while it is valid but no cheaper.
    pressure: f32,
    /// Whether the pressure is being raised just to get a first valid plan.
    in_haste: bool,
    shortage_rate: f32,
    /// Makes cost count for less. It grows while cycles meet no valid schedule.
    strictness: f32,
    /// Counts down past 0 while a promising schedule gets time to become valid.
    stages_left: i32,
    overtime: i32,
    /// The last valid cost seen at the end of a stage, and how often in a row.
    stuck: (u64, u32),
    cycle_moves: f32,
    cycles: u32,
}

impl Cooling {
    pub fn new(scales: Scales) -> Self {
        let cycle_moves = tuning::CYCLE_MOVES * (scales.batches + 20.0);
        Self { scales, cycle_moves, strictness: 1.0, met_valid: true, ..Self::default() }
    }

    #[inline]
    pub fn heat(&self) -> Heat {
        Heat { counts: self.heat.counts * self.stir, ..self.heat }
    }

    pub fn begin_cycle(&mut self, board: &mut Board<'_>, random: &mut Random) {
        self.strictness = match core::mem::take(&mut self.met_valid) {
            true => 1.0 + (self.strictness - 1.0) * (1.0 - tuning::STRICTNESS_FADE),
            false => (self.strictness * (1.0 + tuning::STRICTNESS_GROWTH)).min(MAX_FACTOR),
        };
        let (scales, strict) = (self.scales, self.strictness);
        // No one setting suits all problems, so cycles stray ever further from the usual one.
        let boldness = (tuning::JITTER_GROWTH * self.cycles as f32).min(MAX_BOLDNESS);
        let mut jitter =
            |spread: f32| libm::exp2f((spread + boldness) * (2.0 * random.fraction() - 1.0));
        let hotter = libm::powf(strict, tuning::STRICT_HEAT_SCALE);
        let first_counts = tuning::FIRST_COUNT_HEAT * jitter(tuning::COUNT_HEAT_JITTER);
        self.heat = Heat {
            order: scales.step_cost * hotter * tuning::ORDER_HEAT * jitter(tuning::HEAT_JITTER),
            counts: scales.batch_cost * hotter * first_counts,
        };
        self.shortage_rate = strict
            * scales.shortage_price
            * tuning::SHORTAGE_WEIGHT
            * jitter(tuning::WEIGHT_JITTER);
        board.penalties.rates = Rates {
            shortage: self.shortage_rate,
            deficit: libm::powf(strict, tuning::STRICT_DEFICIT_SCALE)
                * scales.unit_price
                * tuning::DEFICIT_WEIGHT
                * jitter(tuning::DEFICIT_JITTER),
            fault: strict * scales.batch_cost * tuning::FAULT_WEIGHT,
        };
        self.overwrite = (tuning::OVERWRITE * jitter(tuning::OVERWRITE_JITTER)).min(0.5);
        let stages = self.cycle_moves / scales.stage_moves as f32 + 1.0;
        self.decay = libm::powf(tuning::LAST_COUNT_HEAT / first_counts, 1.0 / stages);
        (self.stages_left, self.overtime) = (stages as i32, (stages * tuning::OVERTIME) as i32);
        (self.stir, self.pressure, self.stuck, self.moves_left) =
            (1.0, 1.0, (0, 0), scales.stage_moves);
        self.cycle_moves = (self.cycle_moves * (1.0 + tuning::CYCLE_GROWTH)).min(1e9);
        self.cycles = self.cycles.saturating_add(1);
    }

    /// Goes on to the next stage, or says that the cycle is over.
    pub fn next_stage(&mut self, board: &mut Board<'_>, best: Score) -> bool {
        let valid = board.score.penalty == 0;
        let promising = best.penalty > 0 || board.score.cost < best.cost;
        self.moves_left = self.scales.stage_moves;
        self.stages_left -= 1;
        self.adjust_pressure(valid, promising, best.penalty > 0 && self.cycles == 1);
        board.penalties.rates.shortage = self.shortage_rate * self.pressure;
        if self.stages_left < 0 {
            return promising && !valid && -self.stages_left < self.overtime;
        }
        self.heat.counts *= self.decay;
        let growth = tuning::STIR_GROWTH * if promising { tuning::PROMISING_STIR } else { 1.0 };
        self.stir = match core::mem::take(&mut self.rerouted) {
            true => 1.0 + (self.stir - 1.0) * (1.0 - tuning::STIR_FADE),
            false => (self.stir * (1.0 + growth)).min(MAX_FACTOR),
        };
        if valid {
            let repeats = if board.score.cost == self.stuck.0 { self.stuck.1 + 1 } else { 0 };
            self.stuck = (board.score.cost, repeats);
        }
        self.stuck.1 as f32 <= tuning::STUCK_STAGES
    }

    fn adjust_pressure(&mut self, valid: bool, promising: bool, in_haste: bool) {
        if core::mem::replace(&mut self.in_haste, in_haste) && !in_haste {
            self.pressure = 1.0;
        }
        let factor = match (valid, promising) {
            _ if in_haste => 1.0 + tuning::HASTE_GROWTH,
            _ if self.stages_left < 0 => 1.0 + tuning::OVERTIME_GROWTH,
            (_, true) => 1.0 + tuning::PRESS_GROWTH,
            (true, false) => 1.0 / (1.0 + tuning::EASE_GROWTH),
            (false, false) => 1.0,
        };
        self.pressure = (self.pressure * factor).clamp(1.0 / MAX_FACTOR, MAX_FACTOR);
    }
}
