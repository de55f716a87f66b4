//! The paper's two differential evolutions, and the population and repair that they share.

mod bde;
mod coins;
mod dde;
mod genes;
mod population;
mod repair;
mod tuning;

use super::Context;
use crate::arena::Arena;
use crate::bits::Pair;
use crate::model::Sizes;
use crate::{Bde, Dde, Error, Method};
use bde::Binary;
use dde::Discretized;
use population::Population;
use repair::Repair;

enum Variant<'w> {
    Binary(Binary<'w>),
    Discretized(Discretized<'w>),
}

pub(crate) struct Evolution<'w> {
    variant: Variant<'w>,
    population: Population<'w>,
    repair: Option<Repair<'w>>,
    trial: &'w mut [Pair],
}

impl<'w> Evolution<'w> {
    pub fn check(method: &Method) -> Result<(), Error> {
        let valid = match method {
            Method::Auto => true,
            Method::Bde(bde) => Binary::accepts(bde),
            Method::Dde(dde) => Discretized::accepts(dde),
        };
        valid.then_some(()).ok_or(Error::Settings)
    }

    pub fn carve_binary(bde: &Bde, sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        let variant = Variant::Binary(Binary::carve(bde, sizes, arena));
        Self::carve(variant, bde.population, bde.repair, sizes, arena)
    }

    pub fn carve_discretized(dde: &Dde, sizes: &Sizes, arena: &mut Arena<'w>) -> Self {
        let variant = Variant::Discretized(Discretized::carve(dde, sizes, arena));
        Self::carve(variant, dde.population, dde.repair, sizes, arena)
    }

    fn carve(
        variant: Variant<'w>,
        size: u32,
        repair: bool,
        sizes: &Sizes,
        arena: &mut Arena<'w>,
    ) -> Self {
        Self {
            variant,
            population: Population::carve(size as usize, sizes, arena),
            repair: repair.then(|| Repair::carve(size as usize, sizes, arena)),
            trial: arena.take(sizes.shape.pairs()),
        }
    }

    /// Begins a new population.
    pub fn start(&mut self, context: &Context<'w>) {
        self.population.start(&context.model);
        if let Some(repair) = &mut self.repair {
            repair.start(context);
        }
    }

    /// Begins a new population, with `x` as its first member.
    pub fn warm_start(&mut self, context: &mut Context<'w>, x: &[Pair]) {
        self.start(context);
        self.make_trial(context);
        self.trial.copy_from_slice(x);
        self.select(context);
    }

    /// Spends up to `budget` trials, and fewer if one improves on the best. Returns their number.
    pub fn run(&mut self, context: &mut Context<'w>, budget: u32) -> u32 {
        let best = context.best.score;
        let mut spent = 0;
        while spent < budget && context.best.score == best {
            self.make_trial(context);
            match &mut self.repair {
                Some(repair) => repair.run(context, &self.population, self.trial),
                None => context.restore_kept(self.trial),
            }
            self.select(context);
            spent += 1;
        }
        spent
    }

    fn make_trial(&mut self, Context { model, random, .. }: &mut Context<'w>) {
        match &mut self.variant {
            Variant::Binary(bde) => bde.make_trial(model, random, &self.population, self.trial),
            Variant::Discretized(dde) => {
                dde.make_trial(model, random, &self.population, self.trial)
            }
        }
    }

    /// Evaluates the trial, lets it challenge its parent, and passes the turn on.
    fn select(&mut self, context: &mut Context<'w>) {
        let Ok(fitness) = context.full.evaluate(&context.model, self.trial) else { return };
        context.best.offer(self.trial, fitness.into());
        if self.population.challenge(&context.model, self.trial, &fitness) {
            let index = self.population.turn();
            if let Variant::Discretized(dde) = &mut self.variant {
                dde.adopt(&context.model, index, self.trial);
            }
            if let Some(repair) = &mut self.repair {
                repair.note_faults(context, index, self.trial, &fitness);
            }
        }
        self.population.pass_turn();
    }
}
