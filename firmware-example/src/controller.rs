//! The main loop: short steps of a search, with the link and the pumps served in between.

use polyduct_kernel::{Error, Problem, Schedule, Settings, Solver, StopReason, image::Outcome};

use crate::frame::{Inbox, MAX_FRAME};
use crate::protocol::{Effort, Method, Refusal};
use crate::pumping::RunningPlan;
use crate::station::{Station, send_plan};
use crate::{Event, Hardware};

/// The evaluations of `auto` between two looks at the link and the clock. Those of BDE and DDE
/// include a repair, so one of them takes about as long.
const AUTO_STEP: u64 = 16;

type Place<'w> = Result<Solver<'w>, Error>;

/// A station controller on some hardware.
pub struct Controller<'w, H> {
    station: Station<H>,
    inbox: Inbox,
    workspace: &'w mut [u8],
}

impl<'w, H: Hardware> Controller<'w, H> {
    /// A controller without a plan, whose searches work in `workspace`.
    pub fn new(hardware: H, workspace: &'w mut [u8]) -> Self {
        Self {
            station: Station::new(hardware, workspace.len()),
            inbox: Inbox::default(),
            workspace,
        }
    }

    /// The hardware.
    pub fn hardware(&mut self) -> &mut H {
        &mut self.station.hardware
    }

    /// Runs one search, or else answers one request or waits. Call it for ever.
    pub fn turn(&mut self) {
        let Self { station, inbox, workspace } = self;
        if station.waiting.is_some() {
            if let Err(refusal) = search(station, inbox, workspace) {
                station.end_search(refusal);
            }
        } else if !serve(station, inbox) {
            station.hardware.wait();
        }
        station.keep_time();
    }
}

/// Answers a request, if one has come. A line that babbles cannot hold it for long.
#[inline(never)]
fn serve(station: &mut Station<impl Hardware>, inbox: &mut Inbox) -> bool {
    let bytes = core::iter::from_fn(|| station.hardware.receive());
    let complete = bytes.take(2 * MAX_FRAME).any(|byte| inbox.push(byte));
    if complete {
        let (tag, request) = inbox.open();
        station.answer(tag, request);
    }
    complete
}

/// Searches until the search ends, or is outdated.
fn search(
    station: &mut Station<impl Hardware>,
    inbox: &mut Inbox,
    workspace: &mut [u8],
) -> Result<(), Refusal> {
    let mut place = Err(Error::Settings);
    set_up(station, workspace, &mut place)?;
    let solver = place.as_mut().map_err(|error| *error)?;
    while !station.outdated {
        let stopped = step(station, solver);
        serve(station, inbox);
        // A replan that is valid is worth more now than a better one after the hour has begun.
        let needed_now =
            station.is_replanning() && solver.cost().is_some() && station.hour_is_due();
        if !station.outdated && (stopped.is_some() || needed_now) {
            return conclude(station, solver, stopped);
        }
        station.keep_time();
    }
    Ok(())
}

#[inline(never)]
fn set_up<'w>(
    station: &mut Station<impl Hardware>,
    workspace: &'w mut [u8],
    place: &mut Place<'w>,
) -> Result<(), Refusal> {
    let began = station.hardware.now();
    let order = station.subject().ok_or(Refusal::NoPlan)?;
    let past = station.running.as_ref().filter(|_| station.is_replanning());
    let (mut workspace, mut bytes) = (workspace, 0);
    order.with_problem(&mut |problem| {
        let settings = order.search.settings(problem);
        bytes = Solver::workspace_size(problem, &settings)?;
        let solver = make_solver(place, problem, &settings, core::mem::take(&mut workspace))?;
        if let Some(plan) = past {
            solver.keep(Schedule::new(problem, &plan.words[..])?, plan.next_hour)?;
        }
        Ok(())
    })?;
    let event = past.map_or(Event::Solving, |plan| Event::Replanning(plan.next_hour));
    let setup = station.hardware.now().saturating_sub(began);
    station.effort = Effort { workspace: bytes as u32, setup, total: setup, ..Effort::default() };
    station.outdated = false;
    station.hardware.log(event);
    Ok(())
}

/// Makes the solver in `place`, which spares the stack a copy of it.
#[inline(never)]
fn make_solver<'p, 'w>(
    place: &'p mut Place<'w>,
    problem: &Problem<'_>,
    settings: &Settings,
    workspace: &'w mut [u8],
) -> Result<&'p mut Solver<'w>, Error> {
    *place = Solver::new(problem, settings, workspace);
    place.as_mut().map_err(|error| *error)
}

fn step(station: &mut Station<impl Hardware>, solver: &mut Solver<'_>) -> Option<StopReason> {
    let is_auto = station.subject().is_some_and(|order| order.search.method == Method::Auto);
    let began = station.hardware.now();
    let stopped = solver.step(if is_auto { AUTO_STEP } else { 1 });
    let (took, effort) = (station.hardware.now().saturating_sub(began), &mut station.effort);
    (effort.evaluations, effort.cost) = (solver.evaluations(), solver.cost());
    effort.total += took;
    effort.longest_step = effort.longest_step.max(took);
    effort.first_valid = effort.first_valid.or(effort.cost.map(|_| effort.total));
    stopped
}

/// Sends the best plan and, if it is valid, makes it the running one.
#[inline(never)]
fn conclude(
    station: &mut Station<impl Hardware>,
    solver: &Solver<'_>,
    stopped: Option<StopReason>,
) -> Result<(), Refusal> {
    let running = station.running.as_ref().map(|plan| &plan.order);
    let (order, tag) =
        station.candidate.as_ref().or(running).zip(station.waiting).ok_or(Refusal::NoPlan)?;
    let (best, mut outcome) = (solver.best(), Outcome::default());
    (outcome.cost, outcome.evaluations) = (solver.cost(), solver.evaluations());
    (outcome.seed, outcome.stopped) = (order.search.seed, stopped);
    station.hardware.log(Event::Searched(outcome.evaluations, outcome.cost));
    send_plan(&mut station.hardware, tag, order, best.words(), &outcome)?;
    station.waiting = None;
    if outcome.cost.is_some() {
        adopt(station, best.words(), outcome);
    }
    station.candidate = None;
    Ok(())
}

#[inline(never)]
fn adopt(station: &mut Station<impl Hardware>, words: &[u32], outcome: Outcome) {
    if let Some(order) = station.candidate.take() {
        station.end_plan();
        station.running = Some(RunningPlan::new(order, station.hardware.now()));
    }
    if let Some(plan) = &mut station.running {
        plan.words.iter_mut().zip(words).for_each(|(word, new)| *word = *new);
        plan.outcome = outcome;
    }
}
