//! The schedule of temperatures and penalty weights, scaled to the problem.

use super::board::Board;
use super::penalties::{Penalties, Rates};
use super::real;
use super::tuning;
use crate::model::{FORBIDDEN, Model};
use crate::random::Random;
use crate::search::best::Score;

#[derive(Default)]
pub(super) struct Cooling {
    pub heat: f32,
    pub count_heat: f32,
    pub hope: f32,
    /// The moves until the next stage.
    pub moves_left: u32,
    stage_moves: u32,
    stages_left: u32,
    grace_left: u32,
    /// The factors by which each stage changes the heats and the weight of shortage.
    factors: [f32; 3],
    cycle_moves: f32,
    first_cycle_moves: f32,
    cycles: u32,
    /// Grows while cycles meet no valid schedule, and makes cost count for less.
    strictness: f32,
    pub met_valid: bool,
    /// The cost of a small change: one batch one slot later, or one more contact.
    step_cost: f32,
    /// The cost of one more batch.
    batch_cost: f32,
    /// The volume times hours that one batch one slot late is short.
    step_shortage: f32,
    unit_price: f32,
}

impl Cooling {
    pub fn new(model: &Model<'_>, board: &Board<'_>, prices: &[f32]) -> Self {
        let (mut pipes, mut batches) = (0.0, 0.0);
        let (mut delay, mut batch_cost, mut shortage, mut volume) = (0.0, 0.0, 0.0, 0.0);
        for (pipe, link) in model.pipes().filter(|(_, link)| link.slots > 0) {
            let pipe = &board.slots.pipes[pipe];
            pipes += 1.0;
            batches += f32::from(pipe.used);
            delay += real(link.delay as i64);
            batch_cost += real(link.delay as i64) * f32::from(pipe.first + pipe.used + 1);
            shortage += link.volume as f32 * f32::from(link.hours);
            volume += link.volume as f32;
        }
        let pipes = f32::max(pipes, 1.0);
        let contact = mean(model.contacts.iter().filter(|&&cost| cost != FORBIDDEN));
        let tariff = mean(model.tariffs.iter());
        let step_cost =
            (delay / pipes + tuning::CONTACT_STEP * contact + tuning::TARIFF_STEP * tariff)
                .max(0.1);
        let batch_cost = batch_cost / pipes + contact + tuning::TARIFF_STEP * tariff + step_cost;
        let dearest = prices.iter().copied().filter(|&price| price < 1e20).fold(0.0, f32::max);
        let first_cycle_moves = tuning::CYCLE_MOVES * (batches + 20.0);
        Self {
            hope: tuning::CONTACT_HOPE * contact + tuning::TARIFF_HOPE * tariff,
            count_heat: tuning::FIRST_COUNT_HEAT * batch_cost,
            stage_moves: (model.rows.len() as u32).max(50),
            cycle_moves: first_cycle_moves,
            first_cycle_moves,
            step_cost,
            batch_cost,
            step_shortage: (shortage / pipes).max(1.0) / (1 << board.penalties.shift) as f32,
            unit_price: dearest.max(batch_cost * pipes / f32::max(volume, 1.0)),
            ..Self::default()
        }
    }

    pub fn begin_cycle(&mut self, penalties: &mut Penalties<'_>, random: &mut Random) {
        let boldness = (tuning::JITTER_GROWTH * self.cycles as f32).min(2.0);
        let mut jitter =
            |spread: f32| libm::exp2f((spread + boldness) * (2.0 * random.fraction() - 1.0));
        self.strictness = if core::mem::take(&mut self.met_valid) {
            1.0 + (self.strictness - 1.0) * (1.0 - tuning::STRICTNESS_FADE)
        } else {
            (self.strictness * (1.0 + tuning::STRICTNESS_GROWTH)).clamp(1.0, 1e3)
        };
        let strict = self.strictness;
        let hotter = libm::powf(strict, tuning::STRICT_HEAT_SCALE);
        let warmth = hotter * jitter(tuning::HEAT_JITTER);
        let heat =
            [tuning::FIRST_HEAT, tuning::LAST_HEAT].map(|heat| heat * self.step_cost * warmth);
        let count_heat =
            [tuning::FIRST_COUNT_HEAT * jitter(tuning::COUNT_HEAT_JITTER), tuning::LAST_COUNT_HEAT]
                .map(|heat| heat * self.batch_cost * hotter);
        let unit = strict * self.step_cost / self.step_shortage;
        let weight = [tuning::FIRST_WEIGHT * jitter(tuning::WEIGHT_JITTER), tuning::LAST_WEIGHT]
            .map(|weight| weight * unit);
        self.cycles += 1;
        self.stages_left = (self.cycle_moves / self.stage_moves as f32) as u32 + 1;
        self.grace_left = (self.stages_left as f32 * tuning::GRACE) as u32;
        self.cycle_moves =
            (self.cycle_moves * (1.0 + tuning::CYCLE_GROWTH)).min(self.first_cycle_moves * 1e3);
        self.factors = [heat, count_heat, weight]
            .map(|[first, last]| libm::powf(last / first, 1.0 / self.stages_left as f32));
        (self.heat, self.count_heat, self.moves_left) = (heat[0], count_heat[0], self.stage_moves);
        penalties.rates = Rates {
            shortage: weight[0],
            deficit: tuning::DEFICIT_WEIGHT * self.unit_price * strict,
            fault: tuning::FAULT_WEIGHT * self.batch_cost * strict,
        };
    }

    /// Goes on to the next stage, if the cycle has one.
    pub fn cool(&mut self, penalties: &mut Penalties<'_>, score: Score, best: Score) -> bool {
        self.moves_left = self.stage_moves;

        if self.stages_left > 0 {
            self.stages_left -= 1;
            self.heat *= self.factors[0];
            self.count_heat *= self.factors[1];
            penalties.rates.shortage *= self.factors[2];
            return true;
        }
        // A cycle that ends cheap but not valid gets some time to mend.
        let promising = score.penalty > 0 && (best.penalty > 0 || score.cost < best.cost);
        self.grace_left = self.grace_left.saturating_sub(1);
        penalties.rates.shortage *= 1.0 + tuning::LATE_GROWTH;
        promising && self.grace_left > 0
    }
}

/// The mean of the costs that are not 0.
fn mean<'a>(costs: impl Iterator<Item = &'a u64>) -> f32 {
    let (sum, count) = costs
        .filter(|&&cost| cost > 0)
        .fold((0.0, 0.0), |(sum, count), &cost| (sum + real(cost as i64), count + 1.0));
    sum / f32::max(count, 1.0)
}
