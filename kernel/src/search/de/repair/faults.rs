//! Where an individual's stocks go wrong, noted once so that each of its trials can try to mend it.

use bytemuck::{Pod, Zeroable};

use crate::bits::Pair;
use crate::fitness::stocks;
use crate::random::Random;
use crate::search::Context;

/// The most faults noted for an individual.
const NOTED: usize = 4;

/// The hour at which a row's slack turns negative.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Fault {
    pub row: u16,
    pub hour: u16,
}

/// An even sample of a schedule's faults.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Faults {
    sample: [Fault; NOTED],
    count: u32,
}

impl Faults {
    pub fn find(Context { model, full, random, .. }: &mut Context<'_>, x: &[Pair]) -> Self {
        let mut faults = Self::zeroed();
        stocks::for_each_fault(model, full.movements(model, x), &mut |row, hour| {
            let seen = faults.count as usize;
            let place = if seen < NOTED { seen } else { random.below(seen + 1) };
            if let Some(noted) = faults.sample.get_mut(place) {
                *noted = Fault { row: row as u16, hour: hour as u16 };
            }
            faults.count += 1;
        });
        faults
    }

    pub fn pick(&self, random: &mut Random) -> Option<Fault> {
        random.pick(&self.sample[..NOTED.min(self.count as usize)]).copied()
    }
}
