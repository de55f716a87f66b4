//! The typical sizes of a problem's costs and volumes.

use super::board::Board;
use super::{real, tuning};
use crate::model::{FORBIDDEN, Model};

#[derive(Clone, Copy, Default)]
pub(super) struct Scales {
    pub batches: f32,
    /// The moves between two adjustments: enough to spread a pass over all rows.
    pub stage_moves: u32,
    /// The cost of a small change: one batch one slot later, or one more contact.
    pub step_cost: f32,
    /// The cost of one more batch.
    pub batch_cost: f32,
    /// What it costs to make up for a charged unit of shortage by delaying a batch.
    pub shortage_price: f32,
    /// What it costs to bring one more unit of volume to where that is dearest.
    pub unit_price: f32,
    /// What a change of counts might save in contacts and tariffs.
    pub hope: f32,
}

impl Scales {
    pub fn measure(model: &Model<'_>, board: &Board<'_>, dearest_price: f32) -> Self {
        let (mut pipes, mut batches) = (0.0_f32, 0.0);
        let (mut delay, mut next_batch, mut late_volume, mut volume) = (0.0, 0.0, 0.0_f32, 0.0_f32);
        for (pipe, link) in model.pipes().filter(|(_, link)| link.slots > 0) {
            let pipe = &board.slots.pipes[pipe];
            pipes += 1.0;
            batches += f32::from(pipe.used);
            delay += real(link.delay as i64);
            next_batch += real(link.delay as i64) * f32::from(pipe.first + pipe.used + 1);
            late_volume += link.volume as f32 * f32::from(link.hours);
            volume += link.volume as f32;
        }
        let pipes = pipes.max(1.0);
        let (contact, tariff) = (mean(model.contacts), mean(model.tariffs));
        let step_cost =
            (delay / pipes + tuning::CONTACT_STEP * contact + tuning::TARIFF_STEP * tariff)
                .max(0.1);
        let batch_cost = next_batch / pipes + contact + tuning::TARIFF_STEP * tariff + step_cost;
        let charged_unit = (1 << board.penalties.shift) as f32;
        Self {
            batches,
            stage_moves: (model.rows.len() as u32).max(tuning::STAGE_MOVES as u32),
            step_cost,
            batch_cost,
            shortage_price: step_cost * charged_unit / (late_volume / pipes).max(1.0),
            unit_price: dearest_price.max(batch_cost / (volume / pipes).max(1.0)),
            hope: tuning::CONTACT_HOPE * contact + tuning::TARIFF_HOPE * tariff,
        }
    }
}

/// The mean of the costs that are neither 0 nor a ban.
fn mean(costs: &[u64]) -> f32 {
    let costs = costs.iter().filter(|&&cost| cost != 0 && cost != FORBIDDEN);
    let (sum, count) =
        costs.fold((0.0, 0.0_f32), |(sum, count), &cost| (sum + real(cost as i64), count + 1.0));
    sum / count.max(1.0)
}
