//! The searches, and the state that they share.

pub(crate) mod auto;
pub(crate) mod best;

use crate::fitness::full::Full;
use crate::model::Model;
use crate::random::Random;
use best::Best;

/// What every search works with.
pub(crate) struct Context<'w> {
    pub model: Model<'w>,
    pub full: Full<'w>,
    pub best: Best<'w>,
    pub random: Random,
    /// Slots that start before this hour stay as they are in `best`.
    pub kept_until: u16,
}
