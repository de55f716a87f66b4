//! Random choices that are the same for a seed on every platform.

use std::ops::RangeInclusive;

use rand_xoshiro::{
    SplitMix64,
    rand_core::{Rng, SeedableRng},
};

pub struct Dice(SplitMix64);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(SplitMix64::seed_from_u64(seed))
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.0.next_u64() % count as u64) as usize
    }

    pub fn roll(&mut self, range: RangeInclusive<u16>) -> u16 {
        range.start() + self.below(range.len()) as u16
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    /// Up to `count` different numbers below `limit`.
    pub fn distinct(&mut self, count: usize, limit: u16) -> Vec<u16> {
        let mut pool: Vec<u16> = (0..limit).collect();
        (0..count.min(pool.len())).map(|_| pool.swap_remove(self.below(pool.len()))).collect()
    }
}
