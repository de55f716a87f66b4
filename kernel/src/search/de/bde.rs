//! Binary differential evolution: the paper's Algorithm 1, on 32 bits at a time.

use super::coins::{Coins, is_chance};
use super::population::Population;
use crate::Bde;
use crate::arena::Arena;
use crate::bits::{Pair, low_bits};
use crate::model::{Model, Sizes};
use crate::random::Random;

pub(super) struct Binary<'w> {
    settings: Bde,
    perturbed: Coins<'w>,
    inverted: Coins<'w>,
}

impl<'w> Binary<'w> {
    pub fn accepts(settings: &Bde) -> bool {
        settings.population >= 2 && is_chance(settings.mutation) && is_chance(settings.perturbation)
    }

    pub fn carve(settings: &Bde, sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        Self {
            settings: *settings,
            perturbed: Coins::carve(sizes, arena),
            inverted: Coins::carve(sizes, arena),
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
        self.perturbed.toss(model.isa, random, self.settings.perturbation);
        self.perturbed.set(random.below(model.variables()));
        self.inverted.toss(model.isa, random, self.settings.mutation);
        model.for_each_word(|word, first, count| {
            let (perturbed, inverted) =
                (self.perturbed.get(first, count), self.inverted.get(first, count));
            let changed = inverted & !parent[word] | !inverted & donor[word];
            trial[word] = perturbed & changed | !perturbed & parent[word];
        });
    }
}
