//! Binary differential evolution: the paper's Algorithm 1, on 32 bits at a time.

use super::coins::{Coins, is_chance};
use super::population::Population;
use crate::Bde;
use crate::bits::{Pair, low_bits};
use crate::model::Model;
use crate::random::Random;

pub(super) struct Binary {
    /// PR.
    perturbation: Coins,
    /// PM.
    mutation: Coins,
}

impl Binary {
    pub fn accepts(settings: &Bde) -> bool {
        settings.population >= 2 && is_chance(settings.mutation) && is_chance(settings.perturbation)
    }

    pub fn new(settings: &Bde) -> Self {
        Self {
            perturbation: Coins::new(settings.perturbation),
            mutation: Coins::new(settings.mutation),
        }
    }

    /// Perturbs each bit of the parent with chance PR, and bit `j_rand` for certain. A perturbed
    /// bit is inverted with chance PM, and else crossed over from another individual.
    pub fn make_trial(
        &mut self,
        model: &Model<'_>,
        random: &mut Random,
        population: &Population<'_>,
        trial: &mut [Pair],
    ) {
        let trial = trial.as_flattened_mut();
        let Some(parent) = population.parent().map(<[Pair]>::as_flattened) else {
            return model.for_each_word(|word, _, count| {
                trial[word] = random.bits() & low_bits(count) as u32;
            });
        };
        let other = population.turn() + 1 + random.below(population.size() - 1);
        let donor = population.member(other % population.size()).as_flattened();
        let j_rand = random.below(model.variables());
        model.for_each_word(|word, first, count| {
            let certain =
                if (first..first + count).contains(&j_rand) { 1 << (j_rand - first) } else { 0 };
            let perturbed = self.perturbation.take(random, count) | certain;
            let inverted = self.mutation.take(random, count);
            let changed = inverted & !parent[word] | !inverted & donor[word];
            trial[word] = perturbed & changed | !perturbed & parent[word];
        });
    }
}
