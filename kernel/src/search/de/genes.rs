//! DDE's real numbers, in fixed point: exact on every target, and half the size of floats.

use bytemuck::{Pod, Zeroable};

use crate::lanes::{Job, Lanes};
use crate::random::Random;

/// A gene of 1.
const ONE: i32 = 1 << 14;
/// The fraction bits of F.
const WEIGHT_BITS: u32 = 12;
/// The genes that make one word of bits.
pub(super) const CHUNK: usize = 32;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Genes([i16; CHUNK]);

impl Genes {
    /// Genes from -1 to 1.
    pub fn draw(random: &mut Random) -> Self {
        Self(core::array::from_fn(|_| (random.below(2 * ONE as usize + 1) as i32 - ONE) as i16))
    }

    /// Eq. 5. Its sigmoid is tanh, which is positive exactly where its argument is.
    #[inline(always)]
    pub fn discretize(&self, lanes: impl Lanes) -> u32 {
        lanes.positive(&self.0)
    }
}

/// Mirrors a gene, so that Eq. 5 gives the other bit.
pub(super) fn mirror(genome: &mut [Genes], index: usize) {
    let gene = &mut genome[index / CHUNK].0[index % CHUNK];
    *gene = if *gene == 0 { 1 } else { -*gene };
}

/// Mutation, crossover and Eq. 5 in one pass, as plain loops that the compiler vectorises.
pub(super) struct Breeding<'a> {
    pub parent: &'a [Genes],
    /// The mutant is `base + weight * (a - b + c - d)`, cut off at -1 and 1.
    pub base: &'a [Genes],
    pub differences: [&'a [Genes]; 4],
    pub weight: f32,
    pub trial: &'a mut [Genes],
    /// Which genes come from the mutant; afterwards, the discretized trial.
    pub bits: &'a mut [u32],
}

impl Job for Breeding<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let weight = (self.weight * (1 << WEIGHT_BITS) as f32 + 0.5) as i32;
        for (chunk, (trial, bits)) in self.trial.iter_mut().zip(self.bits).enumerate() {
            let (parent, base) = (self.parent[chunk].0, self.base[chunk].0);
            let [a, b, c, d] = self.differences;
            let [a, b, c, d] = [a[chunk].0, b[chunk].0, c[chunk].0, d[chunk].0];
            let from_mutant = *bits;
            for lane in 0..CHUNK {
                let difference = i32::from(a[lane]) - i32::from(b[lane]) + i32::from(c[lane])
                    - i32::from(d[lane]);
                let scaled = (difference * weight + (1 << (WEIGHT_BITS - 1))) >> WEIGHT_BITS;
                let mutant = (i32::from(base[lane]) + scaled).clamp(-ONE, ONE) as i16;
                trial.0[lane] = if from_mutant & 1 << lane != 0 { mutant } else { parent[lane] };
            }
            *bits = trial.discretize(lanes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::Portable;

    #[test]
    fn the_sign_test_is_equation_5() {
        for gene in -ONE..=ONE {
            let real = f64::from(gene) / f64::from(ONE);
            let sigmoid = 2.0 / (1.0 + libm::exp(-2.0 * real)) - 1.0;
            assert_eq!(Genes([gene as i16; CHUNK]).discretize(Portable) == u32::MAX, sigmoid > 0.0);
        }
    }

    #[test]
    fn breeding_follows_equation_4() {
        let mut random = Random::new(1);
        let [parent, base, a, b, mut trial] = [(); 5].map(|()| [Genes::draw(&mut random)]);
        let (from_mutant, weight) = (0x0F0F_3355, 0.75);
        let (differences, bits) = ([&a[..], &b, &parent, &parent], &mut [from_mutant]);
        Breeding { parent: &parent, base: &base, differences, weight, trial: &mut trial, bits }
            .run(Portable);
        for lane in 0..CHUNK {
            let real = |genome: [Genes; 1]| f32::from(genome[0].0[lane]) / ONE as f32;
            let mutant = (real(base) + weight * (real(a) - real(b))).clamp(-1.0, 1.0);
            let expected = if from_mutant >> lane & 1 == 1 { mutant } else { real(parent) };
            assert!((real(trial) - expected).abs() < 1e-4, "gene {lane}");
        }
    }
}
