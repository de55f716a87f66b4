//! The full, bit-parallel evaluation of any X.

use super::pipes;
use super::stocks::{self, Movements};
use crate::arena::Arena;
use crate::bits::Pair;
use crate::lanes::{Job, Lanes};
use crate::model::{Model, Sizes};
use crate::{Error, Fitness};

/// The scratch of full evaluations.
pub(crate) struct Full<'w> {
    /// What each slot delivers, laid out like X. Empty unless that differs from what it pumps.
    delivered: &'w mut [Pair],
}

impl<'w> Full<'w> {
    pub fn carve(sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        Self { delivered: arena.take(if sizes.linefill { sizes.shape.pairs() } else { 0 }) }
    }

    /// The fitness of `x`, its cost in the model's unit.
    pub fn evaluate(&mut self, model: &Model<'_>, x: &[Pair]) -> Result<Fitness, Error> {
        model.flow_isa.run(Evaluation { full: self, model, x })
    }

    /// What leaves and what arrives under `x`.
    pub fn movements<'a>(&'a mut self, model: &Model<'_>, x: &'a [Pair]) -> Movements<'a> {
        if model.is_linefill() { self.follow(model, x, |_, _, _, _| ()) } else { [x, x] }
    }

    /// As [`Full::movements`], and reports the contacts; see [`pipes::follow_contents`].
    #[inline(always)]
    pub fn follow<'a>(
        &'a mut self,
        model: &Model<'_>,
        x: &'a [Pair],
        contact: impl FnMut(usize, [usize; 2], usize, u64),
    ) -> Movements<'a> {
        if model.batches_touch() {
            pipes::follow_contents(model, x, self.delivered, contact);
        }
        [x, if model.is_linefill() { self.delivered } else { x }]
    }
}

struct Evaluation<'a, 'f, 'm> {
    full: &'a mut Full<'f>,
    model: &'a Model<'m>,
    x: &'a [Pair],
}

impl Job for Evaluation<'_, '_, '_> {
    type Output = Result<Fitness, Error>;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> Self::Output {
        let Self { full, model, x } = self;
        let mut fitness = Fitness::default();
        if !pipes::add_slots(model, x, &mut fitness) {
            return Err(Error::Batch);
        }
        let movements = full.follow(model, x, |_, [before, after], _, slots| {
            let (cost, faults) = model.contact(before, after);
            fitness.cost += cost * u64::from(slots.count_ones());
            fitness.interface += faults * u64::from(slots.count_ones());
        });
        stocks::add_stocks(lanes, model, movements, &mut fitness);
        Ok(fitness)
    }
}
