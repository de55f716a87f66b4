//! Discretized differential evolution: the paper's Algorithm 2.

use super::coins::{Coins, is_chance};
use super::genes::{self, Breeding, CHUNK, Genes};
use super::population::Population;
use crate::arena::Arena;
use crate::bits::{self, Pair, low_bits, ones};
use crate::model::{Model, Sizes};
use crate::random::Random;
use crate::{Crossover, Dde, Mutation};

/// The most other individuals that a strategy draws on.
const PARTNERS: usize = 5;

pub(super) struct Discretized<'w> {
    settings: Dde,
    /// CR.
    crossover: Coins,
    /// The genomes, one after another. The genes lie in the order of X, without its padding.
    genomes: &'w mut [Genes],
    trial: &'w mut [Genes],
    /// The trial's genes as Eq. 5 sees them. Before that, which genes come from the mutant.
    bits: &'w mut [Pair],
}

impl<'w> Discretized<'w> {
    pub fn accepts(settings: &Dde) -> bool {
        settings.population > PARTNERS as u32
            && (0.0..=2.0).contains(&settings.weight)
            && is_chance(settings.crossover_rate)
    }

    pub fn carve(settings: &Dde, sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        let chunks = (sizes.slots * sizes.shape.products).div_ceil(CHUNK);
        Self {
            settings: *settings,
            crossover: Coins::new(settings.crossover_rate),
            genomes: arena.take(chunks.saturating_mul(settings.population as usize)),
            trial: arena.take(chunks),
            bits: arena.take(chunks.div_ceil(2)),
        }
    }

    /// Mutation, crossover and discretization; in the first generation, random genes.
    pub fn make_trial(
        &mut self,
        model: &Model<'_>,
        random: &mut Random,
        population: &Population<'_>,
        x: &mut [Pair],
    ) {
        if population.parent().is_some() {
            let mutant = self.choose_mutant(random, population);
            self.choose_crossover(random, model.variables());
            self.breed(model, population.turn(), mutant);
        } else {
            self.draw(random);
        }
        let x = x.as_flattened_mut();
        model.for_each_word(|word, first, count| x[word] = word_of(self.bits, first, count));
    }

    fn draw(&mut self, random: &mut Random) {
        for (genes, bits) in self.trial.iter_mut().zip(self.bits.as_flattened_mut()) {
            *genes = Genes::draw(random);
            *bits = genes.discretize();
        }
    }

    /// The individuals of the mutant `base + F * (a - b + c - d)`. `Rand1` is Eq. 4.
    fn choose_mutant(
        &self,
        random: &mut Random,
        population: &Population<'_>,
    ) -> (usize, [usize; 4]) {
        let (parent, best) = (population.turn(), population.fittest());
        let [r1, r2, r3, r4, r5] = distinct_others(random, parent, population.size());
        match self.settings.mutation {
            Mutation::Rand1 => (r3, [r1, r2, parent, parent]),
            Mutation::Best1 => (best, [r1, r2, parent, parent]),
            Mutation::RandToBest1 => (parent, [best, parent, r1, r2]),
            Mutation::Rand2 => (r5, [r1, r2, r3, r4]),
            Mutation::Best2 => (best, [r1, r2, r3, r4]),
        }
    }

    /// Marks the genes that come from the mutant: always at least one.
    fn choose_crossover(&mut self, random: &mut Random, variables: usize) {
        let words = self.bits.as_flattened_mut();
        let first = random.below(variables);
        let length = match self.settings.crossover {
            Crossover::Binomial => {
                words.fill_with(|| self.crossover.word(random));
                1
            }
            Crossover::Exponential => {
                words.fill(0);
                1 + (1..variables).take_while(|_| self.crossover.take(random, 1) == 1).count()
            }
        };
        for gene in (first..variables).chain(0..first).take(length) {
            words[gene / CHUNK] |= 1 << (gene % CHUNK);
        }
    }

    fn breed(
        &mut self,
        model: &Model<'_>,
        parent: usize,
        (base, differences): (usize, [usize; 4]),
    ) {
        let chunks = self.trial.len();
        let genome = |index: usize| &self.genomes[index * chunks..][..chunks];
        model.isa.run(Breeding {
            parent: genome(parent),
            base: genome(base),
            differences: differences.map(genome),
            weight: self.settings.weight,
            trial: self.trial,
            bits: self.bits.as_flattened_mut(),
        });
    }

    /// Stores the trial as individual `index`, mirroring the genes whose bits differ in `x`, the
    /// schedule that was evaluated.
    pub fn adopt(&mut self, model: &Model<'_>, index: usize, x: &[Pair]) {
        let genome = &mut self.genomes[index * self.trial.len()..][..self.trial.len()];
        genome.copy_from_slice(self.trial);
        let x = x.as_flattened();
        model.for_each_word(|word, first, count| {
            for bit in ones((word_of(self.bits, first, count) ^ x[word]).into()) {
                genes::mirror(genome, first + bit);
            }
        });
    }
}

/// Up to 32 bits from position `first` on.
#[inline(always)]
fn word_of(bits: &[Pair], first: usize, count: usize) -> u32 {
    (bits::window(bits, first) & low_bits(count)) as u32
}

fn distinct_others(random: &mut Random, parent: usize, size: usize) -> [usize; PARTNERS] {
    let mut chosen = [parent; PARTNERS];
    for count in 0..PARTNERS {
        // Places not yet filled still hold the parent.
        let mut other = parent;
        while chosen.contains(&other) {
            other = random.below(size);
        }
        chosen[count] = other;
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn partners_differ_from_each_other_and_the_parent() {
        let mut random = Random::new(1);
        for _ in 0..100 {
            let mut chosen = distinct_others(&mut random, 2, 6);
            chosen.sort_unstable();
            assert_eq!(chosen, [0, 1, 3, 4, 5]);
        }
    }
}
