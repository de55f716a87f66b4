//! The controller's state, and what each request does to it.

use polyduct_kernel::{
    Schedule,
    image::{Outcome, PlanImage},
};

use crate::frame::{self, MAX_FRAME};
use crate::order::Order;
use crate::protocol::{Change, Effort, Refusal, Reply, Request, Search, Status};
use crate::pumping::RunningPlan;
use crate::{Event, Hardware};

pub struct Station<H> {
    pub hardware: H,
    pub running: Option<RunningPlan>,
    /// A new problem. A search without one is a replan of the running plan.
    pub candidate: Option<Order>,
    /// The tag of the request that waits for a search.
    pub waiting: Option<u8>,
    /// Whether the solver at work was set up for something that no longer holds.
    pub outdated: bool,
    pub effort: Effort,
    workspace: usize,
}

impl<H: Hardware> Station<H> {
    pub fn new(hardware: H, workspace: usize) -> Self {
        let (running, candidate, waiting, effort) = Default::default();
        Self { hardware, running, candidate, waiting, outdated: false, effort, workspace }
    }

    pub fn is_replanning(&self) -> bool {
        self.waiting.is_some() && self.candidate.is_none()
    }

    /// The problem that a search is about.
    pub fn subject(&self) -> Option<&Order> {
        self.candidate.as_ref().or(self.running.as_ref().map(|plan| &plan.order))
    }

    pub fn answer(&mut self, tag: u8, request: Result<Request<'_>, Refusal>) {
        let reply = request.and_then(|request| match request {
            Request::Solve(search, image) => self.solve(tag, search, image),
            Request::Change(change) => self.change(tag, &change),
            Request::Advance(hour) => {
                self.running.as_mut().ok_or(Refusal::NoPlan)?.advance_to(hour);
                Ok(Some(Reply::Accepted))
            }
            Request::Status => Ok(Some(Reply::Status(self.status()))),
            Request::Plan => {
                let plan = self.running.as_ref().ok_or(Refusal::NoPlan)?;
                send_plan(&mut self.hardware, tag, &plan.order, &plan.words, &plan.outcome)?;
                Ok(None)
            }
            Request::Stop => {
                self.end_search(Refusal::Cancelled);
                self.end_plan();
                Ok(Some(Reply::Accepted))
            }
        });
        if let Some(reply) = reply.unwrap_or_else(|refusal| Some(Reply::Refused(refusal))) {
            self.reply(tag, &reply);
        }
    }

    #[inline(never)]
    fn solve(&mut self, tag: u8, search: Search, image: &[u8]) -> Answer {
        if self.is_replanning() {
            return Err(Refusal::Busy);
        }
        Order::check(image, &search, self.workspace)?;
        self.end_search(Refusal::Cancelled);
        Order::store(&mut self.candidate, image, search);
        self.waiting = Some(tag);
        Ok(Some(Reply::Accepted))
    }

    /// A change is about the running plan's problem or, if none runs, the one being solved.
    #[inline(never)]
    fn change(&mut self, tag: u8, change: &Change) -> Answer {
        if let Some(plan) = &mut self.running {
            let applied = plan.order.apply(change, self.workspace);
            plan.outcome.cost = plan.outcome.cost.filter(|_| applied.is_err());
            plan.heed_outages(&mut self.hardware);
            // A new problem that was sent before this news must not take over without it.
            if applied.is_ok() || (self.candidate.is_some() && !change.outages.is_empty()) {
                self.end_search(Refusal::Cancelled);
            }
            applied?;
        } else {
            self.candidate.as_mut().ok_or(Refusal::NoPlan)?.apply(change, self.workspace)?;
            self.dismiss(Refusal::Cancelled);
        }
        self.waiting = Some(tag);
        Ok(Some(Reply::Accepted))
    }

    fn status(&mut self) -> Status {
        Status {
            hour: self.running.as_ref().map(|plan| plan.next_hour.saturating_sub(1)),
            valid: self.running.as_ref().is_some_and(|plan| plan.outcome.cost.is_some()),
            searching: self.waiting.is_some(),
            stack: self.hardware.stack_used(),
            effort: self.effort,
        }
    }

    pub fn hour_is_due(&mut self) -> bool {
        self.running.as_ref().is_some_and(|plan| plan.hour_is_due(self.hardware.now()))
    }

    /// Begins every hour that is due. That adds to the past which a replan must keep.
    pub fn keep_time(&mut self) {
        while self.hour_is_due() {
            self.outdated |= self.is_replanning();
            if !self.running.as_mut().is_some_and(|plan| plan.begin_hour(&mut self.hardware)) {
                self.end_plan();
            }
        }
    }

    pub fn end_plan(&mut self) {
        if self.is_replanning() {
            self.end_search(Refusal::NoPlan);
        }
        if let Some(plan) = &mut self.running {
            plan.stop(&mut self.hardware);
        }
        self.running = None;
    }

    pub fn end_search(&mut self, why: Refusal) {
        self.candidate = None;
        self.dismiss(why);
    }

    /// Tells the request that waits for a search, if one does, that it will get no plan.
    fn dismiss(&mut self, why: Refusal) {
        self.outdated = true;
        if let Some(tag) = self.waiting.take() {
            self.reply(tag, &Reply::Refused(why));
        }
    }

    fn reply(&mut self, tag: u8, reply: &Reply<'_>) {
        if let Reply::Refused(refusal) = *reply {
            self.hardware.log(Event::Refused(refusal));
        }
        // Only a plan could be too long for a frame, and that goes through `send_plan`.
        let _ = send(&mut self.hardware, tag, reply);
    }
}

/// The reply to a request, unless it has been sent already.
type Answer = Result<Option<Reply<'static>>, Refusal>;

fn send(hardware: &mut impl Hardware, tag: u8, reply: &Reply<'_>) -> Result<(), Refusal> {
    frame::send(tag, reply, |bytes| hardware.send(bytes))
}

#[inline(never)]
pub fn send_plan(
    hardware: &mut impl Hardware,
    tag: u8,
    order: &Order,
    words: &[u32],
    outcome: &Outcome,
) -> Result<(), Refusal> {
    let (mut image, mut length) = ([0; MAX_FRAME], 0);
    order.with_problem(&mut |problem| {
        length = PlanImage::write(problem, Schedule::new(problem, words)?, outcome, &mut image)?;
        Ok(())
    })?;
    send(hardware, tag, &Reply::Plan(image.get(..length).ok_or(Refusal::TooLarge)?))
}
