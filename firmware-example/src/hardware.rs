//! All that the controller needs of a board.

use crate::protocol::Refusal;

/// A link, a clock, pumps and a log.
pub trait Hardware {
    /// The next byte from the link, without waiting. Bytes that come during a step must be kept.
    fn receive(&mut self) -> Option<u8>;

    /// Sends bytes over the link.
    fn send(&mut self, bytes: &[u8]);

    /// The nanoseconds since start-up.
    fn now(&mut self) -> u64;

    /// Starts a duct's pump, which is idle, on a product.
    fn start_pump(&mut self, duct: u16, product: u8);

    /// Stops a duct's pump, which is running.
    fn stop_pump(&mut self, duct: u16);

    /// May sleep until a byte comes, for up to about a second.
    fn wait(&mut self) {}

    /// The most bytes of stack used so far, if the board can tell.
    fn stack_used(&mut self) -> u32 {
        0
    }

    /// Records an event.
    fn log(&mut self, _: Event) {}
}

/// Something worth a line in the log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A search for a new problem began.
    Solving,
    /// A search began that keeps what starts before this hour.
    Replanning(u16),
    /// A search ended after these evaluations, with the cost of a valid plan or without.
    Searched(u64, Option<u64>),
    /// This hour of the running plan began.
    Hour(u16),
    /// A planned batch of this duct was left out or cut short, because its pipe is closed.
    Withheld(u16),
    /// The running plan reached its horizon, or was dropped.
    PlanEnded,
    /// A request was refused.
    Refused(Refusal),
}

#[cfg(target_os = "none")]
impl Event {
    /// Writes the event to the defmt log.
    pub fn defmt(self) {
        use defmt::{info, warn};
        match self {
            Self::Solving => info!("solving a new problem"),
            Self::Replanning(hour) => info!("replanning from hour {}", hour),
            Self::Searched(spent, Some(cost)) => info!("cost {} after {} evaluations", cost, spent),
            Self::Searched(spent, None) => warn!("no valid plan after {} evaluations", spent),
            Self::Hour(hour) => info!("hour {}", hour),
            Self::Withheld(duct) => warn!("duct {} is closed, so its batch is withheld", duct),
            Self::PlanEnded => info!("the plan has ended"),
            Self::Refused(refusal) => warn!("refused: {}", refusal),
        }
    }
}
