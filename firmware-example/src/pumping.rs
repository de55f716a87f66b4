//! Walks a plan hour by hour.

use polyduct_kernel::{Batch, Problem, Schedule, image::Outcome};

use crate::order::{MAX_DUCTS, Order, PLAN_WORDS};
use crate::protocol::Refusal;
use crate::{Event, Hardware};

const HOUR: u64 = 3_600_000_000_000;

/// The product that each duct pumps.
type Pumps = [Option<u8>; MAX_DUCTS];

pub struct RunningPlan {
    pub order: Order,
    /// The words of the schedule. A batch that was never started is taken out.
    pub words: [u32; PLAN_WORDS],
    /// It has a cost only while the plan is known to be valid.
    pub outcome: Outcome,
    /// The first hour that has not begun: slots that start before it are history.
    pub next_hour: u16,
    /// The time at which that hour begins.
    next_hour_at: u64,
    /// Hours before this one begin at once.
    hurry_until: u16,
    pumps: Pumps,
}

impl RunningPlan {
    /// An idle plan whose hour 0 is due.
    pub fn new(order: Order, now: u64) -> Self {
        Self {
            order,
            words: [0; PLAN_WORDS],
            outcome: Outcome::default(),
            next_hour: 0,
            next_hour_at: now,
            hurry_until: 0,
            pumps: Pumps::default(),
        }
    }

    pub fn advance_to(&mut self, hour: u16) {
        self.hurry_until = hour.saturating_add(1);
    }

    pub fn hour_is_due(&self, now: u64) -> bool {
        self.next_hour < self.hurry_until || now >= self.next_hour_at
    }

    /// Begins the next hour, and says whether the plan goes on.
    pub fn begin_hour(&mut self, hardware: &mut impl Hardware) -> bool {
        hardware.log(Event::Hour(self.next_hour));
        self.next_hour_at = self.next_hour_at.min(hardware.now()).saturating_add(HOUR);
        self.next_hour += 1;
        self.steer(hardware, true)
    }

    /// Stops the pumps of pipes that are closed in the present hour.
    pub fn heed_outages(&mut self, hardware: &mut impl Hardware) {
        self.steer(hardware, false);
    }

    pub fn stop(&mut self, hardware: &mut impl Hardware) {
        self.switch(hardware, Pumps::default());
        hardware.log(Event::PlanEnded);
    }

    /// Sets the pumps for the present hour, and says whether it is before the horizon.
    fn steer(&mut self, hardware: &mut impl Hardware, hour_is_new: bool) -> bool {
        let Self { order, words, outcome, pumps, .. } = self;
        let hour = self.next_hour.saturating_sub(1);
        let (mut wanted, mut goes_on) = (Pumps::default(), false);
        let steered = order.with_problem(&mut |problem| {
            let mut schedule = Schedule::new(problem, &mut words[..])?;
            for ((duct, record), wanted) in (0..).zip(problem.ducts).zip(&mut wanted) {
                let starts = hour_is_new && hour.is_multiple_of(record.hours);
                let slot = hour.checked_div(record.hours).ok_or(Refusal::Invalid)?;
                let (product, hours) = if starts {
                    (planned(problem, schedule.view(), duct, slot), record.hours)
                } else {
                    (pumps[usize::from(duct)], 1)
                };
                let Some(product) = product else { continue };
                if order.is_closed(problem, duct, hour..hour.saturating_add(hours)) {
                    hardware.log(Event::Withheld(duct));
                    outcome.cost = None;
                    schedule.set(Batch { duct, slot, product }, !starts)?;
                } else {
                    *wanted = Some(product);
                }
            }
            goes_on = hour < problem.horizon;
            Ok(())
        });
        self.switch(hardware, wanted);
        steered.is_ok() && goes_on
    }

    /// All stops come first, so a pipe that turns round is never pumped from both ends.
    fn switch(&mut self, hardware: &mut impl Hardware, wanted: Pumps) {
        let changes =
            (0..).zip(self.pumps.iter().zip(wanted)).filter(|(_, (old, new))| *old != new);
        for (duct, _) in changes.clone().filter(|(_, (old, _))| old.is_some()) {
            hardware.stop_pump(duct);
        }
        for (duct, product) in changes.filter_map(|(duct, (_, new))| Some((duct, new?))) {
            hardware.start_pump(duct, product);
        }
        self.pumps = wanted;
    }
}

fn planned(problem: &Problem<'_>, schedule: Schedule<&[u32]>, duct: u16, slot: u16) -> Option<u8> {
    (0..problem.products).find(|&product| schedule.get(Batch { duct, slot, product }))
}
