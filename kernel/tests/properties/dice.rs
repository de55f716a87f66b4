//! Seeded random choices.

use std::ops::RangeInclusive;

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn within<T: Into<u64> + TryFrom<u64>>(&mut self, range: RangeInclusive<T>) -> T {
        let [low, high] = <[T; 2]>::from(range.into_inner()).map(Into::into);
        T::try_from(low + self.0.next_u64() % (high - low + 1)).ok().unwrap()
    }

    pub fn one_in(&mut self, count: u64) -> bool {
        self.within(1..=count) == 1
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.0.next_u64() as usize % items.len()]
    }
}
