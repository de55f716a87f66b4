//! Many random bits at once, each set with the same chance.

use crate::bits::low_bits;
use crate::random::Random;

pub(super) fn is_chance(value: f32) -> bool {
    (0.0..=1.0).contains(&value)
}

pub(super) struct Coins {
    /// The chance, out of 2^16.
    chance: u32,
    /// Bits drawn but not yet handed out.
    spare: u64,
    count: usize,
}

impl Coins {
    pub fn new(chance: f32) -> Self {
        Self { chance: (chance * 65536.0 + 0.5) as u32, spare: 0, count: 0 }
    }

    /// Compares 32 random numbers with the chance, digit by digit from the top, until all differ.
    #[inline(always)]
    pub fn word(&self, random: &mut Random) -> u32 {
        if self.chance >> 16 != 0 {
            return u32::MAX;
        }
        let (mut below, mut equal, mut digits) = (0, u32::MAX, self.chance << 16);
        while equal != 0 && digits != 0 {
            let (drawn, digit) = (random.bits(), (digits as i32 >> 31) as u32);
            below |= equal & digit & !drawn;
            equal &= !(drawn ^ digit);
            digits <<= 1;
        }
        below
    }

    /// Up to 32 bits.
    #[inline(always)]
    pub fn take(&mut self, random: &mut Random, count: usize) -> u32 {
        if self.count < count {
            self.spare |= u64::from(self.word(random)) << self.count;
            self.count += 32;
        }
        let taken = self.spare & low_bits(count);
        self.spare >>= count;
        self.count -= count;
        taken as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_are_set_as_often_as_asked() {
        for chance in [0.0, 0.15, 0.5, 0.8, 1.0] {
            let (mut coins, mut random) = (Coins::new(chance), Random::new(1));
            let set: u32 = (0..10_000).map(|_| coins.take(&mut random, 20).count_ones()).sum();
            assert!((set as f32 / 200_000.0 - chance).abs() < 0.005, "{chance}: {set}");
        }
    }
}
