//! From an instance to a checked plan: proofs first, then a method, then the checker.

mod memory;
mod options;
mod past;
mod search;
#[cfg(test)]
mod tests;

use std::{sync::atomic::Ordering, time::Instant};

pub use options::{Keep, Method, Options, Progress};
pub(crate) use past::Past;
use polyduct_kernel::{self as kernel, Batch};

use crate::{Amount, Error, Instance, Plan, Result, Status, Stopped, check::simulate, infeasible};

/// Looks for the cheapest valid plan. A plan that it returns has passed the checker.
///
/// The same instance, seed, thread count and evaluation budget give the same plan.
pub fn solve(instance: &Instance, options: &Options) -> Result<Plan> {
    solve_with_progress(instance, options, |_| ())
}

/// As [`solve`], and calls `progress` on this thread: often at first, then every few milliseconds.
pub fn solve_with_progress(
    instance: &Instance,
    options: &Options,
    mut progress: impl FnMut(&Progress),
) -> Result<Plan> {
    let started = Instant::now();
    let past = options.keep.as_ref().map(|keep| Past::new(instance, keep)).transpose()?;
    let job = Job { instance, options, past: past.unwrap_or_default(), started };
    let causes = infeasible::causes(instance, &job.past);
    let mut plan = if causes.is_empty() {
        job.judge(job.run_method(&mut progress)?)?
    } else {
        job.impossible(causes)
    };
    plan.seed = options.seed;
    plan.seconds = started.elapsed().as_secs_f64();
    Ok(plan)
}

/// One call of `solve`: what every method works from.
struct Job<'a> {
    instance: &'a Instance,
    options: &'a Options,
    past: Past,
    started: Instant,
}

/// What a method found, before the checker has seen it.
struct Outcome {
    /// The best valid plan, or else the nearest to valid.
    batches: Vec<Batch>,
    /// The cost, if the method holds the plan to be valid.
    cost: Option<Amount>,
    /// A cost that the method proved no plan to be below.
    bound: Option<Amount>,
    evaluations: u64,
    stopped: Stopped,
}

impl Job<'_> {
    fn run_method(&self, progress: &mut dyn FnMut(&Progress)) -> Result<Outcome> {
        match self.options.method {
            Method::Auto => search::run(self, kernel::Method::Auto, progress),
            Method::Bde(bde) => search::run(self, kernel::Method::Bde(bde), progress),
            Method::Dde(dde) => search::run(self, kernel::Method::Dde(dde), progress),
            Method::Milp => Err(Error::new("this build has no MILP solver")),
        }
    }

    /// The stops that the kernel cannot see.
    fn interruption(&self) -> Option<Stopped> {
        if self.options.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Some(Stopped::Cancelled)
        } else {
            let limit = self.options.time_limit?;
            (self.started.elapsed() >= limit).then_some(Stopped::TimeLimit)
        }
    }

    fn impossible(&self, causes: Vec<String>) -> Plan {
        let mut plan = Plan::of(self.instance, &[]);
        plan.status = Status::Infeasible;
        plan.stopped = Some(Stopped::Proof);
        plan.reasons = causes;
        plan
    }

    /// Lets the checker decide what an outcome is worth.
    fn judge(&self, outcome: Outcome) -> Result<Plan> {
        let verdict = simulate(self.instance, &outcome.batches);
        let cost = verdict.is_valid().then(|| verdict.cost.total());
        if cost != outcome.cost || !self.past.is_kept_by(self.instance, &outcome.batches) {
            return Err(Error::new(
                "the search and the checker disagree about the plan, so it is withheld; this is a \
                 fault in polyduct: please report it with the instance and the options",
            ));
        }
        let mut plan = Plan::of(self.instance, if cost.is_some() { &outcome.batches } else { &[] });
        plan.status = match (cost, outcome.bound) {
            (None, _) => Status::Unknown,
            (Some(cost), Some(bound)) if bound >= cost => Status::Optimal,
            (Some(_), _) => Status::Feasible,
        };
        plan.cost = cost;
        plan.bound = outcome.bound;
        plan.evaluations = outcome.evaluations;
        plan.stopped = Some(outcome.stopped);
        plan.reasons = verdict.violations.into_iter().map(|violation| violation.message).collect();
        Ok(plan)
    }
}
