//! The individuals, whose turn it is, and selection.

use bytemuck::{Pod, Zeroable};

use super::tuning;
use crate::Fitness;
use crate::arena::Arena;
use crate::bits::Pair;
use crate::model::{Link, Model, Sizes};

/// Cost is scaled by this, so that the penalty weight can be a fraction and stay a whole number.
const COST_SCALE: u128 = 1 << 24;

/// The two parts of an individual's fitness, kept apart because the weight between them changes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Merit {
    cost: u64,
    penalty: u64,
}

impl Merit {
    fn of(model: &Model<'_>, fitness: &Fitness) -> Self {
        // These two add up over the hours; the others are put on a par with them.
        let hourly = fitness.order + fitness.tank;
        let once = (fitness.penalty() - hourly).saturating_mul(model.horizon as u64);
        Self { cost: fitness.cost, penalty: hourly.saturating_add(once) }
    }

    /// Lower is fitter.
    fn weighed(self, weight: u64) -> u128 {
        (u128::from(self.cost) * COST_SCALE)
            .saturating_add(u128::from(self.penalty) * u128::from(weight))
    }
}

pub(super) struct Population<'w> {
    members: &'w mut [Pair],
    merits: &'w mut [Merit],
    /// The length of a member.
    pairs: usize,
    turn: usize,
    /// Whether the first generation has been made.
    full: bool,
    fittest: usize,
    /// What a unit of penalty costs, times [`COST_SCALE`].
    weight: u64,
}

impl<'w> Population<'w> {
    pub fn carve(size: usize, sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        let pairs = sizes.shape.pairs();
        let (merits, members) = (arena.take(size), arena.take(size.saturating_mul(pairs)));
        Self { members, merits, pairs, turn: 0, full: false, fittest: 0, weight: 0 }
    }

    /// Forgets all members.
    pub fn start(&mut self, model: &Model<'_>) {
        // What it costs to hold a unit of volume back for an hour, by delaying its batch.
        let delay =
            |link: &Link| (link.delay + 1) as f32 / (link.volume as f32 * f32::from(link.hours));
        let mean = model.links.iter().map(delay).sum::<f32>() / model.links.len() as f32;
        self.weight = (mean * tuning::START_WEIGHT * COST_SCALE as f32) as u64;
        (self.turn, self.full, self.fittest) = (0, false, 0);
    }

    pub fn size(&self) -> usize {
        self.merits.len()
    }

    /// The individual that the next trial challenges.
    pub fn turn(&self) -> usize {
        self.turn
    }

    /// The fittest as the present generation began.
    pub fn fittest(&self) -> usize {
        self.fittest
    }

    pub fn member(&self, index: usize) -> &[Pair] {
        &self.members[index * self.pairs..][..self.pairs]
    }

    /// The individual whose turn it is. The first generation has no parents.
    pub fn parent(&self) -> Option<&[Pair]> {
        self.full.then(|| self.member(self.turn))
    }

    /// Lets a trial replace its parent if it is fitter, and says whether it did.
    pub fn challenge(&mut self, model: &Model<'_>, trial: &[Pair], fitness: &Fitness) -> bool {
        let merit = Merit::of(model, fitness);
        let wins =
            !self.full || merit.weighed(self.weight) < self.merits[self.turn].weighed(self.weight);
        if wins {
            self.merits[self.turn] = merit;
            self.members[self.turn * self.pairs..][..self.pairs].copy_from_slice(trial);
        }
        wins
    }

    pub fn pass_turn(&mut self) {
        self.turn += 1;
        if self.turn == self.size() {
            (self.turn, self.full) = (0, true);
            self.adapt_weight();
            let fitness = |&index: &usize| self.merits[index].weighed(self.weight);
            self.fittest = (0..self.size()).min_by_key(fitness).unwrap_or(0);
        }
    }

    /// Raises the penalty weight while few individuals are valid, and lowers it while many are.
    fn adapt_weight(&mut self) {
        let valid = self.merits.iter().filter(|merit| merit.penalty == 0).count();
        let pace = if valid == 0 { tuning::URGENT_PACE } else { tuning::PACE };
        let change = (self.weight as f32 * pace) as u64 + 1;
        self.weight = if (valid as f32) < self.size() as f32 * tuning::VALID_SHARE {
            self.weight.saturating_add(change)
        } else {
            self.weight.saturating_sub(change)
        };
    }
}
