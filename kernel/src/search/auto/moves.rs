//! Chooses a move, and holds what the two families of moves share.

use super::board::Board;
use super::draft::Attempt;
use super::routing::Routing;
use super::tuning;
use crate::model::{Link, Model};
use crate::random::Random;

/// All that a move needs.
pub(super) struct Mover<'m, 'w> {
    pub model: &'m Model<'w>,
    pub board: &'m mut Board<'w>,
    pub routing: &'m mut Routing<'w>,
    pub random: &'m mut Random,
}

/// The temperatures of the annealing. Adding a batch costs far more than delaying one, so changes
/// of counts need a heat of their own.
#[derive(Clone, Copy, Default)]
pub(super) struct Heat {
    pub order: f32,
    pub counts: f32,
}

impl<'m> Mover<'m, '_> {
    /// Drafts a random move, and commits it or rolls it back. Says whether it was committed.
    #[inline]
    pub fn try_move(&mut self, heat: Heat, overwrite: f32) -> bool {
        // Metropolis's rule, with the luck drawn first so that a dear move can be given up early.
        let luck = self.random.exponential();
        let allowance =
            |order: f32, counts: f32| (heat.order * order + heat.counts * counts) * luck;
        let penalties = &self.board.penalties;
        let (attempt, allowance) = if !penalties.short_rows.is_empty()
            && self.random.chance(tuning::MEND)
        {
            let allowances =
                [0.0, tuning::MEND_COUNT_HEAT].map(|counts| allowance(tuning::MEND_HEAT, counts));
            (self.mend(allowances[1]), allowances[usize::from(!self.board.draft.cells.is_empty())])
        } else {
            let mut draw = self.random.fraction();
            let mut falls_to = |share: f32| {
                draw -= share;
                draw < 0.0
            };
            if falls_to(tuning::REROUTE) {
                (self.reroute(allowance(0.0, 1.0)), allowance(0.0, 1.0))
            } else if falls_to(overwrite) {
                let allowance = allowance(1.0, tuning::OVERWRITE_HEAT);
                (self.overwrite(allowance), allowance)
            } else if falls_to(tuning::COMPACT) {
                (self.compact(), allowance(1.0, 0.0))
            } else if falls_to(tuning::SUPPLY) && penalties.deficit > 0 {
                (self.supply_deficit(), allowance(1.0, 0.0))
            } else {
                (self.shuffle(), allowance(tuning::SHUFFLE_HEAT, 0.0))
            }
        };
        self.judge(attempt, allowance)
    }

    #[inline]
    fn judge(&mut self, attempt: Attempt, allowance: f32) -> bool {
        let drafted = attempt.is_some() && !self.board.draft.is_empty();
        let committed = drafted && self.board.commit_within(self.model, allowance);
        if !committed {
            self.board.roll_back(self.model);
        }
        committed
    }

    /// The duct that stands for a duct's pipe.
    #[inline]
    pub fn pipe_of(&self, duct: usize) -> &'m Link {
        let links = &*self.model.links;
        &links[usize::from(links[duct].pipe)]
    }

    /// One past a pipe's last batch.
    #[inline]
    pub fn end_of(&self, link: &Link) -> usize {
        self.board.slots.pipes[usize::from(link.pipe)].end.into()
    }
}
